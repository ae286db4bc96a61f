//! Searches from both ends, a level at a time, preferring the end that has fewer moves to follow. Its first leak is a
//! shortest one, and it is the same on every run.
//!
//! A forward pair holds the right states that an observation leads to; a backward pair, those from which the
//! rest of one can be produced. Two pairs with the same left state and disjoint sets join into a leak. Once f
//! levels forward and b backward are complete and nothing has joined, no leak has f + b events or fewer.

use super::pairs::{Pairs, has_large_bound};
use super::{Progress, Strategy};
use crate::opacity::inclusion::{Direction, Inclusion, Leak};

/// The search changes ends only for a level that is this many times smaller, since every further level at one end
/// makes each join at the other dearer.
const RELUCTANCE: usize = 4;
/// The work of setting up an end, for each transition; and that of following one move.
const SETUP_WORK: usize = 20;
const MOVE_WORK: usize = 50;

struct End<'a> {
    pairs: Pairs<'a>,
    /// The nodes before these have been put in a level to follow, and have been closed and joined.
    followed: usize,
    joined: usize,
    /// The observed moves of the level that waits to be followed.
    moves: usize,
}

impl<'a> End<'a> {
    fn new(inclusion: &'a Inclusion, direction: Direction, follows_bound: bool) -> End<'a> {
        End {
            pairs: Pairs::new(inclusion.view(direction), follows_bound, true),
            followed: 0,
            joined: 0,
            moves: 0,
        }
    }
}

pub(super) struct Meeting<'a> {
    inclusion: &'a Inclusion,
    /// The forward end, and in time the backward one.
    ends: Vec<End<'a>>,
    /// The end whose level is being followed, and the nodes left of that level, the next one last.
    side: usize,
    level: Vec<u32>,
    /// The transitions into the first goal, once counted.
    goal_moves: Option<usize>,
    work: usize,
}

impl<'a> Meeting<'a> {
    pub(super) fn new(inclusion: &'a Inclusion) -> Meeting<'a> {
        Meeting::with(inclusion, !has_large_bound(&inclusion.view(Direction::Forward)))
    }

    fn with(inclusion: &'a Inclusion, follows_bound: bool) -> Meeting<'a> {
        Meeting {
            inclusion,
            ends: vec![End::new(inclusion, Direction::Forward, follows_bound)],
            side: 0,
            level: Vec::new(),
            goal_moves: None,
            work: 0,
        }
    }

    /// Whether it would get a level, by an estimate; and the forward end is about to do more work than setting it up takes.
    fn needs_backward_end(&mut self) -> bool {
        let End { pairs, moves, .. } = &self.ends[0];
        let leg = &pairs.view.legs[0];
        let into_goal =
            || leg.left.seen.edges().iter().filter(|edge| leg.left_goal.contains(edge.target)).count();
        self.work + MOVE_WORK * moves > SETUP_WORK * leg.left.seen.edge_count()
            && *moves > RELUCTANCE * *self.goal_moves.get_or_insert_with(into_goal)
    }

    /// Small sets go first, since what follows them subsumes the most; and equal sets together, to share their steps.
    fn next_level(&mut self) {
        if self
            .ends
            .get(1 - self.side)
            .is_some_and(|other| self.ends[self.side].moves > RELUCTANCE * other.moves)
        {
            self.side = 1 - self.side;
        }
        let End { pairs, followed, joined, moves } = &mut self.ends[self.side];
        let live =
            (*followed as u32..).zip(&pairs.nodes[*followed..*joined]).filter(|(_, node)| !node.subsumed);
        let rank = |size: u32, set: u32, id: u32| {
            u64::from(size.min(0xfff)) << 52 | u64::from(set & 0xf_ffff) << 32 | u64::from(id)
        };
        let mut ranked: Vec<u64> = live
            .map(|(id, node)| rank(pairs.sets[node.stage as usize].size(node.set), node.set.0, id))
            .collect();
        ranked.sort_unstable();
        self.level.extend(ranked.into_iter().rev().map(|rank| rank as u32));
        self.work += 20 * self.level.len();
        (*followed, *moves) = (*joined, 0);
    }

    /// Closes the next new node of an end. If it ends a leak, this gives that, with its events in the bounded stage.
    fn settle(&mut self, side: usize) -> Option<(Leak, u32)> {
        let end = &mut self.ends[side];
        let (id, node) = (end.joined, end.pairs.nodes[end.joined]);
        end.joined += 1;
        if node.subsumed {
            return None;
        }
        end.moves += end.pairs.view.legs[node.stage as usize].left.seen.row(node.state).len();
        end.pairs.follow_unseen(id as u32);
        if end.pairs.leaks(&node) {
            return Some((end.pairs.trail(id as u32), node.depth));
        }
        // The other end's first level would only find what has just been ruled out.
        let mut work = 0;
        let other = self
            .ends
            .get(1 - side)
            .filter(|other| other.followed > 0)
            .and_then(|_| self.partner(side, id, &mut work));
        self.work += work;
        other.map(|other| self.join(if side == 0 { [id as u32, other] } else { [other, id as u32] }))
    }

    /// A node of the other end that joins this one into a leak.
    fn partner(&self, side: usize, id: usize, work: &mut usize) -> Option<u32> {
        let (ours, theirs) = (&self.ends[side].pairs, &self.ends.get(1 - side)?.pairs);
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

    /// The leak of a forward and a backward node, with its events in the bounded stage.
    fn join(&self, ids: [u32; 2]) -> (Leak, u32) {
        let [ahead, behind] = [0, 1].map(|side| self.ends[side].pairs.nodes[ids[side] as usize]);
        let [head, tail] = [0, 1].map(|side| self.ends[side].pairs.trail(ids[side]));
        let split = if ahead.stage == 0 { head.observation.len() + tail.split } else { head.split };
        (
            Leak { observation: [head.observation, tail.observation].concat(), split },
            ahead.depth + behind.depth,
        )
    }
}

impl Strategy for Meeting<'_> {
    fn advance(&mut self, fuel: usize) -> Progress {
        let stop = self.work + fuel;
        while self.work < stop {
            if let Some(side) = self.ends.iter().position(|end| end.joined < end.pairs.nodes.len()) {
                match self.settle(side) {
                    Some((leak, depth)) if self.ends[0].pairs.admits(depth) => return Progress::Leaks(leak),
                    Some(_) => *self = Meeting { work: self.work, ..Meeting::with(self.inclusion, true) },
                    None => {}
                }
            } else if let Some(id) = self.level.pop() {
                self.ends[self.side].pairs.follow_seen(id);
            } else if self.ends.iter().any(|end| end.moves == 0) {
                return Progress::Holds;
            } else if self.ends.len() == 1 && self.needs_backward_end() {
                self.ends.push(End::new(
                    self.inclusion,
                    Direction::Backward,
                    self.ends[0].pairs.follows_bound,
                ));
            } else {
                self.next_level();
            }
            self.work += 10 + self.ends.iter_mut().map(|end| end.pairs.take_work()).sum::<usize>();
        }
        if self.ends.iter().any(|end| end.pairs.is_full()) { Progress::GaveUp } else { Progress::Pending }
    }

    fn backlog(&self) -> (usize, usize) {
        let End { pairs, followed, .. } = &self.ends[self.side];
        (self.level.len() + pairs.nodes.len() - followed, pairs.nodes.len())
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.level[..]) + self.ends.iter().map(|end| end.pairs.bytes()).sum::<usize>()
    }
}
