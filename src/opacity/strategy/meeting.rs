//! Searches from both ends, a level at a time, preferring the end that has fewer moves to follow. Its first leak is a
//! shortest one, and it is the same on every run.
//!
//! A forward pair holds the right states that an observation leads to; a backward pair, those from which the
//! rest of one can be produced. Two pairs with the same left state and disjoint sets join into a leak. Once f
//! levels forward and b backward are complete and nothing has joined, no leak has f + b events or fewer.

use super::pairs::{Pairs, has_large_bound};
use super::{Progress, Strategy};
use crate::opacity::inclusion::{Leak, View};

/// The search changes ends only for a level that is this many times smaller, since every further level at one end
/// makes each join at the other dearer.
const RELUCTANCE: usize = 4;

struct End<'a> {
    pairs: Pairs<'a>,
    /// The nodes before these have been put in a level to follow, and have been closed and joined.
    followed: usize,
    joined: usize,
    /// The observed moves of the level that waits to be followed.
    moves: usize,
}

pub(super) struct Meeting<'a> {
    /// Forward, then backward.
    ends: [End<'a>; 2],
    /// The end whose level is being followed, and the nodes left of that level, the next one last.
    side: usize,
    level: Vec<u32>,
}

impl<'a> Meeting<'a> {
    pub(super) fn new(forward: View<'a>, backward: View<'a>) -> Meeting<'a> {
        let follows_bound = !has_large_bound(&forward);
        Meeting::with([forward, backward], follows_bound)
    }

    fn with(views: [View<'a>; 2], follows_bound: bool) -> Meeting<'a> {
        let end =
            |view| End { pairs: Pairs::new(view, follows_bound, true), followed: 0, joined: 0, moves: 0 };
        Meeting { ends: views.map(end), side: 0, level: Vec::new() }
    }

    /// Small sets go first, since what follows them subsumes the most; and equal sets together, to share their steps.
    fn next_level(&mut self) {
        if self.ends[self.side].moves > RELUCTANCE * self.ends[1 - self.side].moves {
            self.side = 1 - self.side;
        }
        let End { pairs, followed, joined, moves } = &mut self.ends[self.side];
        let live =
            (*followed as u32..).zip(&pairs.nodes[*followed..*joined]).filter(|(_, node)| !node.subsumed);
        let mut ranked: Vec<_> =
            live.map(|(id, node)| (pairs.sets[node.stage as usize].size(node.set), node.set.0, id)).collect();
        ranked.sort_unstable();
        self.level.extend(ranked.into_iter().rev().map(|(.., id)| id));
        (*followed, *moves) = (*joined, 0);
    }

    /// A node of the other end that joins this one into a leak.
    fn partner(&self, side: usize, id: usize, work: &mut usize) -> Option<u32> {
        let (ours, theirs) = (&self.ends[side].pairs, &self.ends[1 - side].pairs);
        let node = ours.nodes[id];
        let (stage, mirrored) = (node.stage as usize, ours.sets.len() - 1 - node.stage as usize);
        let (sets, chain) = (&ours.sets[stage], theirs.chain(mirrored, node.state));
        let room = ours.view.legs[stage]
            .bound
            .filter(|_| ours.follows_bound)
            .map_or(u32::MAX, |bound| bound - node.depth);
        let signature = sets.signature(node.set);
        *work += 10 + chain.len();
        let mut candidates =
            chain.iter().filter(|entry| entry.signature.may_avoid(signature) && entry.depth <= room);
        candidates
            .find(|entry| sets.is_disjoint(node.set, &theirs.sets[mirrored], entry.set, work))
            .map(|entry| entry.node)
    }

    /// The leak of a forward and a backward node. It is `None` if it breaks a bound that was being ignored.
    fn join(&self, ids: [u32; 2]) -> Option<Leak> {
        let [ahead, behind] = [0, 1].map(|side| self.ends[side].pairs.nodes[ids[side] as usize]);
        let [head, tail] = [0, 1].map(|side| self.ends[side].pairs.trail(ids[side]));
        let stages = self.ends[0].pairs.sets.len();
        let split = match (stages, ahead.stage) {
            (1, _) | (_, 0) => head.observation.len() + tail.split,
            _ => head.split,
        };
        let leak = Leak { observation: [head.observation, tail.observation].concat(), split };
        self.ends[0].pairs.admits(ahead.depth + behind.depth).then_some(leak)
    }
}

impl Strategy for Meeting<'_> {
    fn advance(&mut self, fuel: usize) -> Progress {
        let mut work = 0;
        while work < fuel {
            if let Some(side) =
                (0..2).find(|&side| self.ends[side].joined < self.ends[side].pairs.nodes.len())
            {
                let id = self.ends[side].joined;
                let end = &mut self.ends[side];
                let node = end.pairs.nodes[id];
                end.joined += 1;
                if node.subsumed {
                    continue;
                }
                end.moves += end.pairs.view.legs[node.stage as usize].left.seen.row(node.state).len();
                end.pairs.follow_unseen(id as u32);
                if let Some(other) = self.partner(side, id, &mut work) {
                    match self.join(if side == 0 { [id as u32, other] } else { [other, id as u32] }) {
                        Some(leak) => return Progress::Leaks(leak),
                        None => {
                            *self = Meeting::with([0, 1].map(|side| self.ends[side].pairs.view.clone()), true)
                        }
                    }
                }
            } else if let Some(id) = self.level.pop() {
                self.ends[self.side].pairs.follow_seen(id);
            } else if self.ends.iter().any(|end| end.moves == 0) {
                return Progress::Holds;
            } else {
                self.next_level();
                work += 20 * self.level.len();
            }
            work += 10 + self.ends.iter_mut().map(|end| end.pairs.take_work()).sum::<usize>();
        }
        if self.ends.iter().any(|end| end.pairs.is_full()) { Progress::GaveUp } else { Progress::Pending }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.level[..]) + self.ends.iter().map(|end| end.pairs.bytes()).sum::<usize>()
    }
}
