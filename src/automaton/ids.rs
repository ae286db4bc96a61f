//! The numbers of states and events.

/// A state of one [`Automaton`](crate::Automaton).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(pub(crate) u32);

/// An event of one [`Automaton`](crate::Automaton).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EventId(pub(crate) u32);

impl StateId {
    /// The state's number, from 0 in the order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn all(count: usize) -> impl ExactSizeIterator<Item = StateId> + Clone {
        (0..count as u32).map(StateId)
    }
}

impl EventId {
    /// The event's number, from 0 in the order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
