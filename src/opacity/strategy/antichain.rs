//! Takes the pair with the smallest set first, since that subsumes the most. It tends to be the quickest way
//! through all pairs, and so to "opaque"; its leaks can be long.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pairs::{Pairs, has_large_bound};
use super::{Progress, Strategy};
use crate::opacity::inclusion::View;

pub(super) struct Antichain<'a> {
    pairs: Pairs<'a>,
    /// After a leak that broke a large bound, the search starts again and goes level by level. Each pair is then
    /// first met at its least depth.
    is_by_level: bool,
    /// The rank of a node in the high bits, and its number in the low ones.
    queue: BinaryHeap<Reverse<u128>>,
    /// The nodes before this one have been queued.
    queued: usize,
}

impl<'a> Antichain<'a> {
    pub(super) fn new(view: View<'a>, is_by_level: bool) -> Antichain<'a> {
        let follows_bound = is_by_level || !has_large_bound(&view);
        Antichain {
            pairs: Pairs::new(view, follows_bound, false),
            is_by_level,
            queue: BinaryHeap::new(),
            queued: 0,
        }
    }

    /// Queues the new nodes, unless one of them leaks.
    fn enqueue(&mut self) -> Option<u32> {
        let pairs = &self.pairs;
        for (id, node) in (self.queued as u32..).zip(&pairs.nodes[self.queued..]) {
            let (stage, leg) = (node.stage as usize, &pairs.view.legs[node.stage as usize]);
            let (sets, to_end) = (&pairs.sets[stage], leg.to_end[node.state.index()]);
            if pairs.leaks(node) {
                return Some(id);
            }
            let level = if self.is_by_level {
                u32::from(node.stage) << 31 | if leg.bound.is_some() { node.depth } else { 0 }
            } else {
                0
            };
            let rank = [level, sets.size(node.set), to_end.min(0xffff) << 16 | node.length.min(0xffff), !id];
            self.queue.push(Reverse(rank.into_iter().fold(0, |key, part| key << 32 | u128::from(part))));
        }
        self.queued = pairs.nodes.len();
        None
    }
}

impl Strategy for Antichain<'_> {
    fn advance(&mut self, fuel: usize) -> Progress {
        let mut work = 0;
        while work < fuel {
            if let Some(id) = self.enqueue() {
                if self.pairs.admits(self.pairs.nodes[id as usize].depth) {
                    return Progress::Leaks(self.pairs.trail(id));
                }
                *self = Antichain::new(self.pairs.view.clone(), true);
                continue;
            }
            let Some(Reverse(key)) = self.queue.pop() else { return Progress::Holds };
            let id = !(key as u32);
            if !self.pairs.nodes[id as usize].subsumed {
                self.pairs.follow_unseen(id);
                self.pairs.follow_seen(id);
            }
            work += 40 + self.pairs.take_work();
        }
        if self.pairs.is_full() { Progress::GaveUp } else { Progress::Pending }
    }

    fn backlog(&self) -> (usize, usize) {
        (self.queue.len(), self.queued)
    }

    fn bytes(&self) -> usize {
        self.pairs.bytes() + size_of_val(self.queue.as_slice())
    }
}
