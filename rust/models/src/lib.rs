//! The models: what they are, how they are estimated, and how they generate samples.
//!
//! Imports run down this list.
//!
//! - `evidence`: the finding on single series, which every verdict reads.
//! - `fcvar`, `statistics`: the FCVAR, and what several methods compute on the samples of a VECM.
//! - `generate`: the VECM and fractional generators, and simulated processes.
//! - `series`: single series, with their generator and their statistics.
//! - `estimate`: the lag order, the long run with and without restrictions, the fitted model.
//! - `kernels`, `tables`, `takes`: computations in the lanes, limit distributions, declared options.
//! - `model`, `notes`: the specification, the design and its factor.

pub mod estimate;
pub mod evidence;
pub mod fcvar;
pub mod generate;
pub mod kernels;
pub mod model;
pub mod notes;
pub mod series;
pub mod statistics;
pub mod tables;
pub mod takes;
