//! The project's one error type.

/// Why a computation gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data or the options cannot be used. The message names the cause and the remedy.
    #[error("{0}")]
    Input(String),
    /// The system will not give the memory that the computation needs.
    #[error(
        "this needs about {megabytes} MB more memory than is in use, and the system refuses it; use fewer rows, series, lags or replications"
    )]
    OutOfMemory {
        /// An estimate of what was needed.
        megabytes: usize,
    },
    /// The caller stopped the run through its [`Control`](crate::Control).
    #[error("the computation was cancelled")]
    Cancelled,
}

impl Error {
    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }
}

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;
