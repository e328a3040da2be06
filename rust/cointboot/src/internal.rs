//! What the Python bindings need beyond the public API. It may change in any release.

pub use crate::bootstrap::Settings;
pub use crate::kernels::dickey_fuller::dickey_fuller;
pub use crate::methods::diagnostics::test_residuals;
pub use crate::methods::dynamics::long_run_effects;
pub use crate::model::ModelSettings;
pub use crate::note::Note;
