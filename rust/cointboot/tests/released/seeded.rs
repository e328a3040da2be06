//! Holds the cases to the numbers of the release, which `format-1.txt` has by name.
//!
//! Processors agree to rounding only. On the kind that wrote the file (x86-64 Linux with FMA),
//! `COINTBOOT_EXACT=1` asks for the same bits in all draws, and `COINTBOOT_EXACT=all` in every
//! number. With `COINTBOOT_PIN=FILE` the test also writes today's numbers, to pin a new release.

use std::{env, fs};

use super::cases;

const RELEASED: &str = include_str!("format-1.txt");

#[test]
fn seeded_numbers_are_those_of_the_release() {
    let today = cases::all().unwrap();
    if let Some(file) = env::var_os("COINTBOOT_PIN") {
        let lines = today.iter().map(|(name, numbers)| format!("{name}: {numbers:?}\n"));
        fs::write(file, lines.collect::<String>()).unwrap();
    }

    let setting = env::var("COINTBOOT_EXACT").unwrap_or_default();
    let mut changed = Vec::new();
    for line in RELEASED.lines() {
        let (name, numbers) = line.split_once(": ").unwrap();
        let numbers = numbers.trim_matches(['[', ']']).split_terminator(", ");
        let expected: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
        let exact = match setting.as_str() {
            "" | "0" => false,
            "all" => true,
            _ => name.ends_with("draws"),
        };
        let found = &today[name];
        if found.len() != expected.len()
            || !expected.iter().zip(found).all(|(&was, &is)| same(was, is, exact))
        {
            changed.push(format!("{name}\n  was {expected:?}\n  is  {found:?}"));
        }
    }
    assert!(!RELEASED.is_empty() && changed.is_empty(), "{}", changed.join("\n"));
}

fn same(was: f64, is: f64, exact: bool) -> bool {
    let close = was.is_finite() && (was - is).abs() <= (1e-9 * was.abs()).max(1e-12);
    was == is || (was.is_nan() && is.is_nan()) || (close && !exact)
}
