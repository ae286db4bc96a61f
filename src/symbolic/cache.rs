//! The results of recent operations on sets.
//!
//! It has two generations. When the young one is full, the old one is dropped and the young one takes its place. So a
//! result lasts for at least as many others as a generation holds, and the memory stays in proportion to the nodes.

use hashbrown::HashMap;

/// A generation holds this many results, or two for each node if that is more. With fewer, saturation would compute
/// some nodes again and again. Checks that take under a second never fill one.
const LEAST_ROOM: usize = 1 << 22;

/// Which events a store closes its sets under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClosingId(pub(super) u8);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SetOperation {
    Union,
    Intersection,
    Difference,
    Image,
    Fire(ClosingId),
    Close(ClosingId),
    Keep,
    Includes,
    LeftStates,
    WithLeftIn,
    Exchange,
}

/// An operation, with the ids of its two operands.
pub(super) type CacheKey = (SetOperation, u32, u32);

#[derive(Default)]
pub(super) struct ResultCache {
    young: HashMap<CacheKey, u32>,
    old: HashMap<CacheKey, u32>,
}

impl ResultCache {
    #[inline]
    pub(super) fn get(&self, key: &CacheKey) -> Option<u32> {
        self.young.get(key).or_else(|| self.old.get(key)).copied()
    }

    /// `nodes` is the number of nodes in the store.
    #[inline]
    pub(super) fn insert(&mut self, key: CacheKey, result: u32, nodes: usize) {
        if self.young.len() == self.young.capacity() && self.young.len() >= LEAST_ROOM.max(2 * nodes) {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.clear();
        }
        self.young.insert(key, result);
    }

    pub(super) fn bytes(&self) -> usize {
        26 * (self.young.capacity() + self.old.capacity())
    }
}
