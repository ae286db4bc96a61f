//! Sets of states, as the searches store them and step between them. Strategies use only `store.rs`, and the other
//! files are its parts.

mod builder;
mod id;
mod store;
mod successor_buffer;
mod successor_cache;
mod successors;
mod words;

pub(super) use id::StateSetId;
pub(super) use store::{SetStore, Signature};
