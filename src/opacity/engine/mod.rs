//! Chooses how a query is decided: on its product, on its parts, or by whichever is done first.

mod decision;
mod method;
mod race;
mod verifier;

pub(crate) use decision::{Decision, FoundLeak, Provenance, Vacuity, Why};
pub use method::Engine;
pub(crate) use method::Obstacles;
pub(crate) use verifier::Verifier;
