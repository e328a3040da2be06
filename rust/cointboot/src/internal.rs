//! What the Python bindings need beyond the public API. It may change in any release.

pub use crate::bootstrap::Settings;
pub use crate::estimate::relation_summary;
pub use crate::methods::diagnostics::test_residuals;
pub use crate::methods::dynamics::long_run_effects;
pub use crate::methods::unit_root::looks_stationary;
pub use crate::model::ModelSettings;
pub use crate::note::Note;
pub use crate::screen::{Lead, Round, Rule, Schedule, Tally, most_replications};
