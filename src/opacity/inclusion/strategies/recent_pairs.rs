//! A small cache of the pairs that a search has offered lately. Half of all offers can repeat one of them. A repeat is
//! subsumed whatever became of the first, so it can be dropped without a look at the antichain.

use crate::automaton::StateId;
use crate::automaton::id_table::scatter;
use crate::opacity::inclusion::sets::StateSetId;

/// It stays within the first-level cache.
const MOST_SLOTS: usize = 2048;

pub(super) struct RecentPairs {
    /// Whole pairs, so that a clash can only make one look new. 0 is a free slot.
    slots: Vec<u128>,
}

impl RecentPairs {
    pub(super) fn new(states: usize) -> RecentPairs {
        RecentPairs { slots: vec![0; (4 * states).next_power_of_two().min(MOST_SLOTS)] }
    }

    /// Notes a pair, and tells whether it looks new. It has no branch.
    #[inline]
    pub(super) fn note(&mut self, stage: u8, state: StateId, set: StateSetId, depth: u32) -> bool {
        let pair = u64::from(set.0) << 32 | u64::from(state.0);
        let key = u128::from(stage + 1) << 96 | u128::from(depth) << 64 | u128::from(pair);
        let at = scatter(pair) & (self.slots.len() - 1);
        std::mem::replace(&mut self.slots[at], key) != key
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
