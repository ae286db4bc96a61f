//! Multi-valued decision diagrams, the order of their levels, and a network's steps as relations on them. This module
//! knows no opacity.
//!
//! A diagram has one [`Level`] for each component of a network, and [`LevelOrder`] says which. There are three kinds
//! of diagram: [`Functions`] for conditions and terms, [`Relations`] for events, and [`Sets`] for sets of states. No
//! node is freed before its whole store is. [`NetworkEncoding`] turns a network into these.
//!
//! The diagrams are desc's own because saturation works on the nodes of one level at a time, with all the values of
//! a component at one node, and the crates for binary diagrams offer neither. The replay of a leak does use such a
//! crate, and so shares no diagram code with the searches.

mod encoding;
mod functions;
mod order;
mod relations;
mod sets;
mod stack;
mod trace;

pub(crate) use encoding::NetworkEncoding;
pub(crate) use functions::{FunctionId, Functions, LevelMap};
pub(crate) use order::{Level, LevelOrder};
pub(crate) use relations::{RelationId, Relations};
pub(crate) use sets::{SetId, Sets};
pub(crate) use stack::{on_deep_stack, stack_bytes};
pub(crate) use trace::Trace;
