//! The models that make samples.

pub mod fractional;
pub mod process;
pub mod vecm;
