//! Remarks to the user. Each is worded where it arises, and code branches on its kind only.

use std::fmt::{self, Display, Formatter};

/// Something that the reader of a result should know.
#[derive(Debug, Clone, PartialEq)]
pub struct Note {
    kind: &'static str,
    text: String,
}

impl Note {
    /// `kind` names the remark in snake case, whatever its numbers and its wording.
    pub fn new(kind: &'static str, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }

    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// The same remark, said of one series among several.
    pub fn about(&self, name: &str) -> Self {
        Self::new(self.kind, format!("{name}: {}", self.text))
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The notes as the public results give them.
pub fn texts(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::to_string).collect()
}

/// Adds the notes of `more` that are not there yet.
pub fn merge(notes: &mut Vec<Note>, more: impl IntoIterator<Item = Note>) {
    for note in more {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
}

/// Adds the notes of `more`. Each takes the place of an earlier one of its kind.
pub fn update(notes: &mut Vec<Note>, more: impl IntoIterator<Item = Note>) {
    for note in more {
        match notes.iter_mut().find(|earlier| earlier.kind == note.kind) {
            Some(earlier) => *earlier = note,
            None => notes.push(note),
        }
    }
}
