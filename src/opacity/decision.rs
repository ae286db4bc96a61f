//! The answer of a method, and of the whole engine, in types that cannot be misread.

use super::finding::Finding;
use super::modular::problem::NetworkWitness;
use super::problem::Problem;
use super::witness::Witness;
use crate::budget::Stop;
use crate::network::BuildError;

/// How a method, or a whole check, ended.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub(crate) enum Decision {
    Opaque(Proof),
    Leaks(FoundLeak),
    Undecided(Why),
}

impl Decision {
    /// The decision of a method whose search ended with `result`. `grounds` are those of its proof, and `obstacle`
    /// says what grew too large, in case it ran out of time or memory.
    pub(super) fn of(
        result: Result<Finding<FoundLeak>, BuildError>,
        grounds: &'static str,
        obstacle: impl FnOnce() -> Option<String>,
    ) -> Decision {
        match result {
            Ok(Finding::Opaque) => Decision::Opaque(Proof { grounds }),
            Ok(Finding::Leaks(leak)) => Decision::Leaks(leak),
            Err(error) => Decision::interrupted(error, obstacle),
        }
    }

    /// The decision of a method that an error ended. `obstacle` is as for [`Decision::of`].
    pub(super) fn interrupted(error: BuildError, obstacle: impl FnOnce() -> Option<String>) -> Decision {
        match error {
            BuildError::Conflict(name) => Decision::Undecided(Why::Conflict(name)),
            BuildError::Stopped(stop @ (Stop::Timeout | Stop::Memory)) => {
                let clauses = Vec::from_iter(obstacle());
                Decision::Undecided(Why::Stopped(stop, Obstacles { clauses, ..Obstacles::default() }))
            }
            BuildError::Stopped(stop) => Decision::stopped(stop),
        }
    }

    /// The verdict alone, for a query that is known to have no conflict.
    pub(crate) fn finding(self) -> Result<Finding<FoundLeak>, Stop> {
        match self {
            Decision::Opaque(_) => Ok(Finding::Opaque),
            Decision::Leaks(leak) => Ok(Finding::Leaks(leak)),
            Decision::Undecided(Why::Stopped(stop, _)) => Err(stop),
            Decision::Undecided(Why::Conflict(_)) => Err(Stop::Fault),
        }
    }

    pub(super) fn stopped(stop: Stop) -> Decision {
        Decision::Undecided(Why::Stopped(stop, Obstacles::default()))
    }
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
    /// A method that cannot tell, however long it runs, stops with [`Stop::Unsupported`].
    Stopped(Stop, Obstacles),
    /// The reachable state or pair of this name is both secret and non-secret, so the check is in error.
    Conflict(String),
}

/// How far the methods had come when they ran out of time or memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Obstacles {
    /// What grew too large, as a clause from each method that has something to say.
    pub clauses: Vec<String>,
    /// Whether the user ruled out the methods that need no product.
    pub is_product_only: bool,
}
