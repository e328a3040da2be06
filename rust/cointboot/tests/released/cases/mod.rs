//! The calls whose numbers are pinned, with a module for what each release added. Defaults may
//! change, so each call names all of its options.

use std::collections::BTreeMap;

use cointboot::{Control, Result};

mod format_1;
mod format_2;

/// Numbers by name. The names of bootstrap draws and simulated samples end in "draws", and those
/// of their digests in "draws, bits".
pub type Numbers = BTreeMap<String, Vec<f64>>;

pub fn all() -> Result<Numbers> {
    let (mut numbers, control) = (Numbers::new(), Control::new());
    for add in [format_1::add, format_2::add] {
        add(&mut numbers, &control)?;
    }
    Ok(numbers)
}
