//! Decides opacity. This module knows no text.
//!
//! `notion/` defines each notion, and reduces it to a language inclusion. `inclusion/` decides that inclusion.
//! `witness/` turns a counterexample into a real run, and replays it. `decide.rs` joins the three.
//!
//! A network has several methods: those of `explicit.rs` build its product, and those of `modular/` do not. Each takes
//! a `Task` and gives a `Decision`. `engine/` has the table of the methods, and runs them side by side.
//! `cover/` finds an example of why a check holds.

mod all_leaks;
mod cover;
mod decide;
mod decision;
mod engine;
mod estimation;
mod explicit;
mod finding;
mod hideable;
mod inclusion;
mod margin;
mod modular;
mod monitor;
mod notion;
mod problem;
mod query;
mod task;
mod value_search;
mod witness;

#[cfg(test)]
mod tests;

pub use all_leaks::{AllLeaks, find_all_leaks};
pub(crate) use cover::{CoverExample, CoverFinding, SecretOnTheWay};
pub use decide::{Verdict, check};
pub(crate) use decide::{conclusion, find_leak, guarded};
pub(crate) use decision::{Decision, FoundLeak, Obstacles, Why};
pub(crate) use engine::{Provenance, Vacuity, Verifier};
pub(crate) use estimation::{Estimates, PossibleState, gives_secret_away};
pub(crate) use finding::Finding;
pub(crate) use hideable::Hideable;
pub(crate) use inclusion::portfolio::Effort;
pub use margin::{Margin, find_margin};
pub(crate) use modular::replay::{each_local_estimate, tied_to};
pub(crate) use modular::{NetworkWitness, Tie, largest_tangle};
pub(crate) use monitor::{LEAK, SafetyMonitor, SubsetId};
#[cfg(test)]
pub(crate) use notion::Parameter;
pub(crate) use notion::{Argument, Conclusion, Cover, CoverRule, NotionEntry, SecretKind};
pub use notion::{EpochType, Notion};
pub use problem::{Problem, ProblemError};
pub(crate) use problem::{SecretBehaviour, StatePairs, StateValues};
pub(crate) use query::{Query, SecretConditions};
pub use task::Engine;
pub(crate) use witness::StateEstimate;
pub use witness::Witness;
