//! What the search for a cover gives.

use crate::network::Run;

/// How a search for a cover ended, if it was not stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum CoverFinding {
    Covered(CoverExample),
    /// No run has the secret.
    NoSecretRun,
    /// A run through the secret has no cover, so the query is not opaque.
    Uncovered,
}

/// Two runs with one observation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CoverExample {
    pub secret_run: Run,
    /// How many steps lead up to the state that makes the first run secret.
    pub secret_step: usize,
    pub cover_run: Run,
    /// How many steps lead up to the state that makes the second run a cover.
    pub cover_step: usize,
    /// How many events have been observed at those two states, if the notion has such a moment.
    pub secret_at: Option<usize>,
    pub secret_on_the_way: SecretOnTheWay,
}

/// Whether a cover is itself in the secret, between two observed events at which its notion asks it to be innocent.
/// The weak notions allow that, and the strong ones do not. Under language-based opacity it says whether the string of
/// the cover is secret too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SecretOnTheWay {
    No,
    /// It is, and so is every other cover of the secret run.
    InEveryCover,
    /// It is, and it is not known whether there is a better cover.
    InThisCover,
}
