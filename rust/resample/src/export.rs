//! Results as trees of plain values, which the bindings convert without knowing any result.

pub use derive::Export;
use nalgebra::{Complex, DMatrix};

use crate::note::Note;

/// A result, or a part of one.
#[derive(Debug)]
pub enum Value {
    None,
    Flag(bool),
    Count(usize),
    Number(f64),
    Text(String),
    Note(Note),
    Vector(Vec<f64>),
    ComplexVector(Vec<Complex<f64>>),
    Matrix(DMatrix<f64>),
    List(Vec<Value>),
    Pair(Box<[Value; 2]>),
    Record(Record),
    /// A label and a row for each test.
    Table(Vec<(Value, Value)>),
}

/// Values by name, each name once.
#[derive(Debug, Default)]
pub struct Record(pub Vec<(&'static str, Value)>);

impl Record {
    /// The entries of what exports as a record. Anything else, such as None, has no entries.
    pub fn of(value: impl Export) -> Self {
        match value.export() {
            Value::Record(record) => record,
            _ => Self::default(),
        }
    }

    /// Adds an entry, or replaces the one of that name.
    pub fn with(self, key: &'static str, value: impl Export) -> Self {
        self.with_value(key, value.export())
    }

    fn with_value(mut self, key: &'static str, value: Value) -> Self {
        self.0.retain(|entry| entry.0 != key);
        self.0.push((key, value));
        self
    }

    /// Adds the entries of another record.
    pub fn with_entries_of(self, other: impl Export) -> Self {
        Self::of(other).0.into_iter().fold(self, |all, (key, value)| all.with_value(key, value))
    }

    /// Adds the table `tests`, from a label and a row for each test.
    pub fn with_tests(self, rows: impl IntoIterator<Item = (impl Export, impl Export)>) -> Self {
        let rows = rows.into_iter().map(|(label, row)| (label.export(), row.export()));
        self.with_value("tests", Value::Table(rows.collect()))
    }
}

/// Turns into a [`Value`]. Vectors and matrices are moved, since draws can be large.
pub trait Export: Sized {
    fn export(self) -> Value;

    /// How a vector of these is exported: as a list, unless they are numbers.
    fn export_all(values: Vec<Self>) -> Value {
        Value::List(values.into_iter().map(Self::export).collect())
    }
}

/// An enum whose variants have names outside Rust.
pub trait Named: Copy + 'static {
    const NAMES: &[(&str, Self)];
}

macro_rules! exported_as {
    ($($type:ty => $variant:ident $(or $vector:ident)?),+) => {$(
        impl Export for $type {
            fn export(self) -> Value {
                Value::$variant(self.into())
            }

            $(fn export_all(values: Vec<Self>) -> Value {
                Value::$vector(values)
            })?
        }
    )+};
}

exported_as!(
    bool => Flag, usize => Count, f64 => Number or Vector, &str => Text, String => Text,
    Note => Note, DMatrix<f64> => Matrix, Record => Record
);

impl Export for Value {
    fn export(self) -> Value {
        self
    }
}

impl Export for Vec<Complex<f64>> {
    fn export(self) -> Value {
        Value::ComplexVector(self)
    }
}

impl<T: Export> Export for Option<T> {
    fn export(self) -> Value {
        self.map_or(Value::None, T::export)
    }
}

impl<T: Export> Export for Vec<T> {
    fn export(self) -> Value {
        T::export_all(self)
    }
}

impl<T: Export, const N: usize> Export for [T; N] {
    fn export(self) -> Value {
        T::export_all(self.into())
    }
}

impl<A: Export, B: Export> Export for (A, B) {
    fn export(self) -> Value {
        Value::Pair(Box::new([self.0.export(), self.1.export()]))
    }
}
