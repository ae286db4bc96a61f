//! The graph that the antichain search and the bidirectional search explore, pruned by subsumption.
//!
//! A node is a pair (q, X): after some observation the left side can be in q, and X is all the states in which the
//! right side can be. A pair of the last stage is a counterexample if q is a left goal and X has no right goal.
//!
//! If X ⊆ Y, whatever leads from (q, Y) to a counterexample also leads there from (q, X). So (q, X) *subsumes*
//! (q, Y), which need not be explored. Under a bound K, a pair subsumes another only if it has used no more of the
//! bound. A pair is also dropped if q cannot reach its goal in time, or if the right side can copy q's every move.
//!
//! **Invariant.** For each stage and left state, the pairs that are kept form an antichain: none subsumes another.
//!
//! **Cost.** Offering a pair takes one pass over that antichain. Signatures settle most comparisons in a few
//! instructions, and a pair that subsumes the new one moves towards the front, where it is found sooner next time.
//! Expanding pairs in batches gains at most 3%, so they are expanded one at a time.
//!
//! **Source.** De Wulf, Doyen, Henzinger and Raskin (see `antichain.rs`).

use super::back_link::BackLink;
use super::recent_pairs::RecentPairs;
use super::short_lists::ShortLists;
use super::strategy::{FIRST_ROOM, MOST_NODES};
use crate::automaton::{Edge, StateId};
use crate::opacity::inclusion::distances::UNREACHABLE;
use crate::opacity::inclusion::sets::{SetStore, Signature, StateSetId};
use crate::opacity::inclusion::stages::{Counterexample, DirectedInclusion, DirectedStage};

/// Under a bound, the same pair can come back once for each depth, which would make the cost grow with K. So only
/// a bound up to this one is followed from the start. With a larger one, a search starts as if there were none.
const SMALL_BOUND: u32 = 8;

pub(super) fn has_large_bound(directed: &DirectedInclusion) -> bool {
    directed.stages.iter().any(|this_stage| this_stage.bound.is_some_and(|bound| bound > SMALL_BOUND))
}

/// Tells whether the left side can still reach its goals from a state, `depth` events into the window.
#[inline]
fn liveness<'a>(
    this_stage: &DirectedStage<'a>,
    follows_bound: bool,
    depth: u32,
) -> impl Fn(StateId) -> bool + use<'a> {
    let (distance, too_far) = match this_stage.bound.filter(|_| follows_bound) {
        Some(bound) => {
            (this_stage.to_goal, bound.checked_sub(depth).map_or(0, |room| room.saturating_add(1)))
        }
        None => (this_stage.to_end, UNREACHABLE),
    };
    move |state| distance[state.index()] < too_far
}

/// A pair, with how the search came to it.
#[derive(Clone, Copy)]
pub(super) struct PairNode {
    pub state: StateId,
    pub set: StateSetId,
    pub link: BackLink,
    /// The observed events that lead to it.
    pub length: u32,
    /// How many of those are in the bounded stage.
    pub depth: u32,
    pub stage: u8,
    /// Whether a pair that came later makes it needless.
    pub subsumed: bool,
}

/// A pair in an antichain.
#[derive(Clone, Copy)]
pub(super) struct AntichainEntry {
    pub signature: Signature,
    pub set: StateSetId,
    size: u32,
    /// The depth of the node if its stage has a bound that is followed, and otherwise 0.
    pub depth: u32,
    pub node: u32,
}

impl AntichainEntry {
    #[inline(always)]
    fn subsumes(&self, other: &AntichainEntry, sets: &SetStore, work: &mut usize) -> bool {
        self.signature.may_be_within(other.signature)
            && self.depth <= other.depth
            && (self.set == other.set
                || (self.size < other.size && sets.is_subset(self.set, other.set, work)))
    }
}

pub(super) struct PairGraph<'a> {
    pub directed: DirectedInclusion<'a>,
    pub sets: Vec<SetStore<'a>>,
    pub nodes: Vec<PairNode>,
    /// Whether the search stops at the bound. If not, its owner tests a counterexample with [`PairGraph::admits`].
    pub follows_bound: bool,
    /// Whether a pair is still expanded when the pair that subsumes it has a longer observation. A search for a
    /// shortest counterexample needs that.
    keeps_shorter: bool,
    /// The antichain of each stage and left state.
    antichains: ShortLists<AntichainEntry>,
    recent: RecentPairs,
    /// Room for the moves of one node, each with the set that it leads to.
    moves: Vec<(Edge, StateSetId)>,
    /// Work done since the owner last took it, in units of roughly a nanosecond.
    pub work: usize,
}

impl<'a> PairGraph<'a> {
    pub(super) fn new(
        directed: DirectedInclusion<'a>,
        follows_bound: bool,
        keeps_shorter: bool,
    ) -> PairGraph<'a> {
        let mut pairs = PairGraph {
            sets: directed.stages.iter().map(|&this_stage| SetStore::new(this_stage)).collect(),
            nodes: Vec::with_capacity(directed.states.min(FIRST_ROOM)),
            follows_bound,
            keeps_shorter,
            antichains: ShortLists::new(
                directed.stages.len() * directed.states,
                directed.states.min(FIRST_ROOM),
            ),
            recent: RecentPairs::new(directed.states),
            moves: Vec::new(),
            work: 0,
            directed: directed.clone(),
        };
        let set = pairs.sets[0].of(&directed.start.right);
        for state in directed.left_start() {
            pairs.offer(PairNode {
                state,
                set,
                link: BackLink::START,
                length: 0,
                depth: 0,
                stage: 0,
                subsumed: false,
            });
        }
        pairs
    }

    pub(super) fn antichain(&self, stage: usize, state: StateId) -> &[AntichainEntry] {
        self.antichains.get(stage * self.directed.states + state.index())
    }

    /// A depth, as far as it tells pairs apart.
    #[inline]
    fn counted(&self, this_stage: &DirectedStage, depth: u32) -> u32 {
        if this_stage.bound.is_some() && self.follows_bound { depth } else { 0 }
    }

    /// Adds a pair to the nodes, unless it is subsumed. Most are, so that path is kept short.
    #[inline(always)]
    fn offer(&mut self, node: PairNode) {
        let (this_stage, sets) =
            (&self.directed.stages[node.stage as usize], &self.sets[node.stage as usize]);
        self.work += 15;
        if this_stage.copies && sets.contains(node.set, node.state) {
            return;
        }
        let new = AntichainEntry {
            signature: sets.signature(node.set),
            set: node.set,
            size: sets.size(node.set),
            depth: self.counted(this_stage, node.depth),
            node: self.nodes.len() as u32,
        };
        let number = node.stage as usize * self.directed.states + node.state.index();
        let antichain = self.antichains.get_mut(number);
        let mut at = 0;
        while let Some(old) = antichain.get(at) {
            if old.subsumes(&new, sets, &mut self.work) {
                antichain.swap(at, at / 2);
                self.work += at;
                return;
            }
            at += 1;
        }
        self.insert(number, new, node);
    }

    /// Puts a pair in its antichain, in the place of those that it subsumes.
    #[inline(never)]
    fn insert(&mut self, number: usize, new: AntichainEntry, node: PairNode) {
        let (sets, mut at) = (&self.sets[node.stage as usize], 0);
        let mut antichain = self.antichains.get(number);
        while let Some(old) = antichain.get(at) {
            if new.subsumes(old, sets, &mut self.work) {
                let old = &mut self.nodes[self.antichains.swap_remove(number, at).node as usize];
                old.subsumed = !self.keeps_shorter || old.length == node.length;
                antichain = self.antichains.get(number);
            } else {
                at += 1;
            }
        }
        debug_assert_eq!(new.node as usize, self.nodes.len());
        self.work += 50 + 2 * at;
        self.antichains.push(number, new);
        self.nodes.push(node);
    }

    /// Offers the pairs that follow a node with nothing observed: by a silent move, or through its stage's goal.
    pub(super) fn follow_unobserved(&mut self, id: u32) {
        let node = self.nodes[id as usize];
        let (stage, this_stage) = (node.stage as usize, &self.directed.stages[node.stage as usize]);
        let (left, is_live) = (this_stage.left, liveness(this_stage, self.follows_bound, node.depth));
        if stage + 1 < self.sets.len()
            && this_stage.left_goal.contains(node.state)
            && liveness(&self.directed.stages[stage + 1], self.follows_bound, 0)(node.state)
        {
            let (before, after) = self.sets.split_at_mut(stage + 1);
            let set = after[0].enter(&before[stage], node.set);
            self.offer(PairNode { set, link: BackLink::through_goal(id), stage: node.stage + 1, ..node });
        }
        for state in left.silent(node.state).filter(|&state| is_live(state)) {
            self.offer(PairNode { state, link: BackLink::silent(id), ..node });
        }
    }

    /// Offers the pairs that follow a node by one observed event. Repeats are dropped in a pass of their own, since
    /// the processor could not predict a branch on them.
    pub(super) fn follow_observed(&mut self, id: u32) {
        let node = self.nodes[id as usize];
        let (stage, this_stage) = (node.stage as usize, &self.directed.stages[node.stage as usize]);
        let (length, depth) = (node.length + 1, node.depth + u32::from(this_stage.bound.is_some()));
        let (is_live, counted) =
            (liveness(this_stage, self.follows_bound, depth), self.counted(this_stage, depth));
        let (row, sets, mut count) = (this_stage.left.seen.row(node.state), &mut self.sets[stage], 0);
        self.work += 8 * row.len();
        if self.moves.len() < row.len() {
            self.moves.resize(row.len(), (row[0], node.set));
        }
        for &edge in row.iter().filter(|edge| is_live(edge.target)) {
            let set = sets.step(node.set, edge.event);
            self.moves[count] = (edge, set);
            count += usize::from(self.recent.note(node.stage, edge.target, set, counted));
        }
        for at in 0..count {
            let (Edge { event, target: state }, set) = self.moves[at];
            let link = BackLink::observed(id, event);
            self.offer(PairNode { state, set, link, length, depth, subsumed: false, ..node });
        }
    }

    /// Whether the left side has reached its last goal in this node, and the right side cannot have.
    #[inline]
    pub(super) fn is_counterexample(&self, node: &PairNode) -> bool {
        let stage = node.stage as usize;
        stage + 1 == self.sets.len()
            && self.directed.stages[stage].left_goal.contains(node.state)
            && !self.sets[stage].meets_goal(node.set)
    }

    /// Whether a counterexample with this many events in the bounded stage is within the bound.
    pub(super) fn admits(&self, depth: u32) -> bool {
        self.directed.stages.iter().all(|this_stage| this_stage.bound.is_none_or(|bound| depth <= bound))
    }

    /// The observation that leads to a node, in the direction of time.
    pub(super) fn counterexample(&self, id: u32) -> Counterexample {
        self.nodes[id as usize].link.counterexample(&self.directed, |id| self.nodes[id as usize].link)
    }

    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
            + self.sets.iter_mut().map(|sets| std::mem::take(&mut sets.work)).sum::<usize>()
    }

    pub(super) fn is_full(&self) -> bool {
        self.sets.iter().map(SetStore::count).fold(self.nodes.len(), usize::max) >= MOST_NODES
    }

    pub(super) fn bytes(&self) -> usize {
        self.antichains.bytes()
            + self.recent.bytes()
            + size_of_val(&self.nodes[..])
            + self.sets.iter().map(SetStore::bytes).sum::<usize>()
    }
}
