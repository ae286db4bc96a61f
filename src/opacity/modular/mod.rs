//! The engine for networks, which decides opacity without building their product.
//!
//! Opacity of a composition is EXPSPACE-complete (Masopust and Yin, 2017), so no method always works. These
//! complement each other, and `docs/systems.md` says which suits what.
//!
//! - [`local`] builds an observer for each part, and combines them by compositional abstraction and by decision
//!   diagrams. It is for systems whose parts are loosely coupled, however many there are.
//! - [`symbolic`] holds each state estimate of the whole system as a decision diagram. It is exact for every
//!   network, and is for those in which unobservable events or variables tie everything together.
//! - [`on_the_fly`] lists only the states of the estimates that it meets, and so finds a shallow leak at once.
//! - [`simulation`] and [`images`] list no estimates. They prove opacity where the covers have a short description, as in
//!   a protocol: other coins, or two parties swapped.
//! - [`counting`] merges the states that differ only in which of some like instances is where.
//! - [`deep_leak`] guesses long observations.
//!
//! [`replay`] holds each leak against the definition, with code of its own.

mod concealment;
pub(super) mod counting;
pub(super) mod deep_leak;
mod diagram_estimates;
mod estimate_search;
mod groups;
pub(super) mod images;
pub(super) mod local;
pub(super) mod on_the_fly;
pub(super) mod problem;
pub(super) mod replay;
mod route;
pub(super) mod simulation;
pub(super) mod symbolic;

#[cfg(test)]
pub(super) mod tests;

pub(crate) use groups::{Tie, largest_tangle};
pub(crate) use problem::NetworkWitness;
