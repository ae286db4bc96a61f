//! The name of a stored set.

/// A set of states in one store. The ids of different stores have nothing to do with each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StateSetId(pub u32);
