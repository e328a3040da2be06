//! The models that make samples.

pub(crate) mod fractional;
pub(crate) mod process;
pub(crate) mod vecm;
