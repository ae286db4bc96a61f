//! Remembers recent steps from one set to another, since many pairs of a search share their set.
//!
//! Each step has one slot, and a new step overwrites whatever is there. That is safe, because a forgotten step is
//! only worked out again. It also keeps the cache within a fixed size.

use super::id::StateSetId;
use crate::automaton::id_table::scatter;

const SMALLEST: usize = 256;
const LARGEST: usize = 1 << 18;
const EMPTY: (StateSetId, StateSetId) = (StateSetId(u32::MAX), StateSetId(0));

/// The steps of one set lie side by side, in the order of their labels. There are never fewer slots than labels,
/// so a slot and a set imply the label, and a slot holds only the two sets.
pub(super) struct SuccessorCache {
    slots: Vec<(StateSetId, StateSetId)>,
}

impl SuccessorCache {
    pub(super) fn new(labels: usize) -> SuccessorCache {
        SuccessorCache { slots: vec![EMPTY; labels.next_power_of_two().max(SMALLEST)] }
    }

    #[inline]
    fn slot(&self, set: StateSetId, label: usize) -> usize {
        (scatter(u64::from(set.0)) + label) & (self.slots.len() - 1)
    }

    #[inline]
    pub(super) fn get(&self, set: StateSetId, label: usize) -> Option<StateSetId> {
        let (known, next) = self.slots[self.slot(set, label)];
        (known == set).then_some(next)
    }

    /// Notes a step. The cache grows with the number of `sets`, and forgets everything when it does.
    pub(super) fn put(&mut self, set: StateSetId, label: usize, next: StateSetId, sets: usize) {
        if self.slots.len() < (4 * sets).min(LARGEST) {
            self.slots = vec![EMPTY; 4 * self.slots.len()];
        }
        let at = self.slot(set, label);
        self.slots[at] = (set, next);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
