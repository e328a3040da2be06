//! The crate's one error type.

/// Why a computation gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data or the options cannot be used. The message names the cause and the remedy.
    #[error("{0}")]
    Input(String),
    /// The caller stopped the run through its [`Control`](crate::Control).
    #[error("the computation was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }
}

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;
