//! Holds a leak of a network against the definition before anybody sees it, with code that no search uses.
//!
//! [`steps`] shows that the run is real. [`covers`] says what it means that the run has no cover, for any way of
//! holding the states that are still possible. [`by_parts`] lists them for each group of parts, which is quick and
//! may keep too many. [`bdd`] holds them exactly, in the binary decision diagrams of another crate. Too many states
//! can only make a leak look covered, so either may confirm one.

mod bdd;
mod by_parts;
mod confirm;
mod covers;
mod estimates;
mod satisfy;
mod steps;

pub(super) use confirm::confirms_by;
#[cfg(test)]
pub(super) use confirm::each_opinion;
pub(in crate::opacity) use confirm::{Thoroughness, confirms};
pub(crate) use estimates::{each_local_estimate, tied_to};
pub(in crate::opacity) use steps::is_real;
