//! The answers of the engine, in types that cannot be misread.

use super::super::modular::NetworkWitness;
use super::super::problem::Problem;
use super::super::witness::Witness;
use super::method::Obstacles;
use crate::budget::Stop;

/// How a check ended.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub(crate) enum Decision {
    Opaque(Proof),
    Leaks(FoundLeak),
    Undecided(Why),
}

/// What a method established when it found a query opaque.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Proof {
    /// The reason in words, as a clause that can follow "because".
    pub grounds: &'static str,
}

/// A leak that has been replayed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FoundLeak {
    /// Its states are those of the product, which has the same numbers for them whenever it is built.
    InProduct(Witness),
    /// Its states are those of this problem, which has only the runs of the product that are about as short.
    NearStart(Witness, Box<Problem>),
    InNetwork(NetworkWitness),
}

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Why {
    Stopped(Stop, Obstacles),
    /// The reachable state or pair of this name is both secret and non-secret, so the check is in error.
    Conflict(String),
}

impl Why {
    /// The reason alone, for a query that is known to have no conflict.
    pub(crate) fn stop(&self) -> Stop {
        match self {
            Why::Stopped(stop, _) => *stop,
            Why::Conflict(_) => Stop::Fault,
        }
    }
}

/// What the engine can tell about a decision, besides the decision itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Provenance {
    /// The name of the method that gave the verdict, for people. It is `None` if there is no verdict.
    pub method: Option<&'static str>,
    /// The number of reachable states of the model, if some method came to know it.
    pub states: Option<usize>,
    /// A fault that desc caught in itself, as a clause. A leak stands in spite of it, since that was replayed.
    pub fault: Option<String>,
}

/// Whether a check that holds does so only because no run has the secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Vacuity {
    Vacuous,
    NotVacuous,
    /// The test was stopped, or it would have taken more work than a warning is worth.
    NotExamined,
}
