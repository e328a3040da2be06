//! The families of methods. None imports another: what two need lies in a layer below.

pub(crate) mod bounds;
pub(crate) mod break_test;
pub(crate) mod combined;
pub(crate) mod diagnostics;
pub(crate) mod dynamics;
pub(crate) mod fcvar;
pub(crate) mod fractional;
pub(crate) mod granger;
pub(crate) mod long_run;
pub(crate) mod panel;
pub(crate) mod rank;
pub(crate) mod relations;
pub(crate) mod restrictions;
pub(crate) mod stability;
pub(crate) mod unit_root;
