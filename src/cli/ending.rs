//! How a command ends: with an exit code, or with a failure that stops it early.

/// How a command ended, in rising precedence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    #[default]
    Fine,
    Unknown,
    Finding,
    Error,
}

/// Why a command could not go on.
pub(super) enum Failure {
    Message(String),
    /// Diagnostics have been shown.
    Reported,
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Message(message)
    }
}

pub(super) type Ending = Result<Exit, Failure>;
