//! The variables of a network.

use std::sync::Arc;

use crate::automaton::ValueSet;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    /// Without the name of its owner.
    pub name: Arc<str>,
    pub owner: Owner,
    /// It is not empty, and a position in it fits in 32 bits.
    pub values: ValueSet,
    /// The possible first values: some or all of `values`.
    pub initial: ValueSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    /// The part with this number has it to itself.
    Part(usize),
    /// It is one variable in all networks that have it under this name and this number, which tells apart the
    /// variables of different files.
    Shared(u32),
}
