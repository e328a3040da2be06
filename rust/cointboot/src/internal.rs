//! What the Python bindings need beyond the public API. It may change in any release.

pub use models::estimate::{Spreads, long_run_effects, relation_summary};
pub use models::model::ModelSettings;
pub use resample::Settings;
pub use resample::export::{Export, Named, Record, Value};
pub use resample::note::Note;

pub use crate::methods::diagnostics::test_residuals;
pub use crate::methods::rank::Reading;
