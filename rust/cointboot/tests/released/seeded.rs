//! Holds the cases to the numbers of each release, which its `format-N.txt` has by name.
//!
//! Processors agree to rounding only. On the kind that wrote the files (x86-64 Linux with FMA),
//! `COINTBOOT_EXACT=1` asks for the same bits in all draws. `COINTBOOT_EXACT=all` also asks for
//! them in every number of the newest release, since releases differ in other last bits.
//!
//! To pin a release, write its numbers with `COINTBOOT_PIN=FILE`, and add the file to `RELEASED`.

use std::{env, fs};

use super::cases;

const RELEASED: [&str; 2] = [include_str!("format-1.txt"), include_str!("format-2.txt")];

/// The cases whose released numbers were wrong. docs/upgrading.md lists the corrections.
const CORRECTED: [(usize, &str); 1] = [(2, "granger, break")];

#[test]
fn seeded_numbers_are_those_of_each_release() {
    let today = cases::all().unwrap();
    if let Some(file) = env::var_os("COINTBOOT_PIN") {
        let lines = today.iter().map(|(name, numbers)| format!("{name}: {numbers:?}\n"));
        fs::write(file, lines.collect::<String>()).unwrap();
    }

    let setting = env::var("COINTBOOT_EXACT").unwrap_or_default();
    let mut changed = Vec::new();
    let lines = (1..).zip(RELEASED).flat_map(|(at, file)| file.lines().map(move |line| (at, line)));
    for (format, line) in lines {
        let (name, numbers) = line.split_once(": ").unwrap();
        let numbers = numbers.trim_matches(['[', ']']).split_terminator(", ");
        let expected: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
        let is_digest = name.ends_with("draws, bits");
        let exact = match setting.as_str() {
            "" | "0" => false,
            "all" if format == RELEASED.len() => true,
            _ => is_digest || name.ends_with("draws"),
        };
        let is_corrected =
            CORRECTED.iter().any(|&(at, case)| at == format && name.starts_with(case));
        if is_corrected || (is_digest && !exact) {
            continue;
        }
        let (found, tolerance) = (&today[name], if exact { 0.0 } else { rounding(name) });
        if found.len() != expected.len()
            || !expected.iter().zip(found).all(|(&was, &is)| same(was, is, tolerance))
        {
            changed.push(format!("format {format}: {name}\n  was {expected:?}\n  is  {found:?}"));
        }
    }
    assert!(changed.is_empty(), "{}", changed.join("\n"));
    assert!(RELEASED.iter().all(|file| !file.is_empty()));
}

/// A search for a maximum magnifies rounding, by stopping a step sooner or later.
fn rounding(name: &str) -> f64 {
    let searches = ["fcvar", "fractional", "shin", "memory", "restriction switching", "by column"];
    if searches.iter().any(|word| name.contains(word)) { 1e-5 } else { 1e-9 }
}

fn same(was: f64, is: f64, tolerance: f64) -> bool {
    let close = was.is_finite() && (was - is).abs() <= tolerance * was.abs().max(1e-3);
    was == is || (was.is_nan() && is.is_nan()) || close
}
