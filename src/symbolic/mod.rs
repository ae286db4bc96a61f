//! Multi-valued decision diagrams, the order of their levels, and a network's steps as relations on them. This module
//! knows no opacity.
//!
//! A diagram has one [`Level`] for each component of a network, and [`LevelOrder`] says which. There are three kinds
//! of diagram: [`Functions`] for conditions and terms, [`Relations`] for events, and [`Sets`] for sets of states. Only
//! sets have their garbage collected. [`NetworkEncoding`] turns a network into these, or two copies of it for [`pairs`].
//! [`Symmetries`] tests permutations on that encoding, and [`Orbits`] and [`CountedNetwork`] use them.
//!
//! The diagrams are desc's own because saturation works on the nodes of one level at a time, with all the values of
//! a component at one node, and the crates for binary diagrams offer neither. The replay of a leak does use such a
//! crate, and so shares no diagram code with the searches.

mod algebra;
mod alternatives;
mod cache;
mod census;
mod closing;
mod collection;
mod counting;
mod encoding;
mod functions;
mod layered;
mod orbits;
mod order;
mod pairs;
mod relations;
mod renaming;
mod sets;
mod stack;
mod symmetry;
mod trace;

#[cfg(test)]
mod tests;

pub(crate) use cache::ClosingId;
pub(crate) use census::Census;
pub(crate) use closing::Closing;
pub(crate) use counting::{CountedNetwork, CountedState};
pub(crate) use encoding::NetworkEncoding;
pub(crate) use functions::{FunctionId, Functions, LevelMap};
pub(crate) use layered::LayeredSet;
pub(crate) use orbits::Orbits;
pub(crate) use order::{Level, LevelOrder};
pub(crate) use pairs::{FirstNumbers, PairedSteps};
pub(crate) use relations::{RelationId, Relations};
pub(crate) use sets::{SetId, Sets};
pub(crate) use stack::{on_deep_stack, stack_bytes};
pub(crate) use symmetry::{Symmetries, Symmetry};
pub(crate) use trace::Trace;
