//! `cointboot._core`: conversions between Python and the library crate, and nothing else.

// A function takes Python's arguments one for one.
#![allow(clippy::too_many_arguments)]

mod convert;
mod equations;
mod fcvar;
mod fit;
mod fractional;
mod module;
mod options;
mod output;
mod panel;
mod restrictions;
mod run;
mod screen;
mod simulate;
mod values;
