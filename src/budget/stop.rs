//! The reasons for which work can end early.

/// Why work ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("the time limit passed")]
    Timeout,
    /// The memory limit was reached.
    #[error("the memory limit was reached")]
    Memory,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    #[error("it was cancelled")]
    Cancelled,
    /// desc caught itself in a fault, such as a witness that does not replay.
    #[error("desc hit an internal fault")]
    Fault,
    /// The engine that was asked for has no method for this notion.
    #[error("this engine has no method for the notion")]
    Unsupported,
}
