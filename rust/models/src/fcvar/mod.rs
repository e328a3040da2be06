//! The fractionally cointegrated VAR: its likelihood, the search for the maximum, and its samples.

pub mod filtered;
pub mod likelihood;
pub mod recursion;
pub mod samples;
pub mod search;
pub mod standard_errors;
