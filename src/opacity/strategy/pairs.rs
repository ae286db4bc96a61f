//! Pairs of a left state and a set of right states, pruned by subsumption. Two strategies are built on them.
//!
//! A pair with a smaller set leaks whenever one with a larger set does, so for each left state only the
//! least sets are kept. Under a bound K, a pair subsumes another only if it is no deeper in the window.

use super::MOST_NODES;
use super::chains::Chains;
use super::recent::Recent;
use super::trail::Link;
use crate::automaton::{Edge, StateId};
use crate::opacity::inclusion::{FAR, Leak, Leg, View};
use crate::opacity::sets::{SetId, Sets, Signature};

/// In any order of search a pair can come back once for each depth, so only a bound this small is simply
/// followed. With a larger one a search starts as if there were none, and its cost does not grow with K.
const SMALL_BOUND: u32 = 8;

pub(super) fn has_large_bound(view: &View) -> bool {
    view.legs.iter().any(|leg| leg.bound.is_some_and(|bound| bound > SMALL_BOUND))
}

/// Tells whether the left side can still reach its goals from a state, `depth` events into the window.
#[inline]
fn liveness<'a>(leg: &Leg<'a>, follows_bound: bool, depth: u32) -> impl Fn(StateId) -> bool + use<'a> {
    let (distance, too_far) = match leg.bound.filter(|_| follows_bound) {
        Some(bound) => (leg.to_goal, bound.checked_sub(depth).map_or(0, |room| room.saturating_add(1))),
        None => (leg.to_end, FAR),
    };
    move |state| distance[state.index()] < too_far
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub state: StateId,
    pub set: SetId,
    pub link: Link,
    /// Observed events in all, and in the bounded stage.
    pub length: u32,
    pub depth: u32,
    pub stage: u8,
    /// Whether a pair that came later makes it needless.
    pub subsumed: bool,
}

/// A pair in an antichain.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub signature: Signature,
    pub set: SetId,
    size: u32,
    /// 0 outside a bound that is followed.
    pub depth: u32,
    pub node: u32,
}

impl Entry {
    #[inline(always)]
    fn subsumes(&self, other: &Entry, sets: &Sets, work: &mut usize) -> bool {
        self.signature.may_be_within(other.signature)
            && self.depth <= other.depth
            && (self.set == other.set
                || (self.size < other.size && sets.is_subset(self.set, other.set, work)))
    }
}

pub(super) struct Pairs<'a> {
    pub view: View<'a>,
    pub sets: Vec<Sets<'a>>,
    pub nodes: Vec<Node>,
    pub follows_bound: bool,
    /// Whether a pair stays needed when only a longer observation subsumes it.
    keeps_shorter: bool,
    /// The antichain of each stage and left state.
    chains: Chains<Entry>,
    recent: Recent,
    /// Room for the moves of one node, each with the set that it leads to.
    moves: Vec<(Edge, SetId)>,
    pub work: usize,
}

impl<'a> Pairs<'a> {
    pub(super) fn new(view: View<'a>, follows_bound: bool, keeps_shorter: bool) -> Pairs<'a> {
        let mut pairs = Pairs {
            sets: view.legs.iter().map(|&leg| Sets::new(leg)).collect(),
            nodes: Vec::new(),
            follows_bound,
            keeps_shorter,
            chains: Chains::new(view.legs.len() * view.states),
            recent: Recent::new(view.states),
            moves: Vec::new(),
            work: 0,
            view: view.clone(),
        };
        let set = pairs.sets[0].of(&view.start.right);
        for state in view.left_start() {
            pairs.offer(Node {
                state,
                set,
                link: Link::START,
                length: 0,
                depth: 0,
                stage: 0,
                subsumed: false,
            });
        }
        pairs
    }

    pub(super) fn chain(&self, stage: usize, state: StateId) -> &[Entry] {
        self.chains.get(stage * self.view.states + state.index())
    }

    /// A depth, as far as it tells pairs apart.
    #[inline]
    fn counted(&self, leg: &Leg, depth: u32) -> u32 {
        if leg.bound.is_some() && self.follows_bound { depth } else { 0 }
    }

    /// Adds a live pair to the nodes, unless it is subsumed. Most are, so that path is kept short.
    #[inline(always)]
    fn offer(&mut self, node: Node) {
        let (leg, sets) = (&self.view.legs[node.stage as usize], &self.sets[node.stage as usize]);
        self.work += 15;
        if leg.copies && sets.contains(node.set, node.state) {
            return;
        }
        let new = Entry {
            signature: sets.signature(node.set),
            set: node.set,
            size: sets.size(node.set),
            depth: self.counted(leg, node.depth),
            node: self.nodes.len() as u32,
        };
        let number = node.stage as usize * self.view.states + node.state.index();
        let chain = self.chains.get_mut(number);
        let mut at = 0;
        while let Some(old) = chain.get(at) {
            if old.subsumes(&new, sets, &mut self.work) {
                chain.swap(at, at / 2);
                self.work += at;
                return;
            }
            at += 1;
        }
        self.insert(number, new, node);
    }

    /// Puts a pair in its antichain, in the place of those that it subsumes.
    #[inline(never)]
    fn insert(&mut self, number: usize, new: Entry, node: Node) {
        let (sets, mut at) = (&self.sets[node.stage as usize], 0);
        let mut chain = self.chains.get(number);
        while let Some(old) = chain.get(at) {
            if new.subsumes(old, sets, &mut self.work) {
                let old = &mut self.nodes[self.chains.swap_remove(number, at).node as usize];
                old.subsumed = !self.keeps_shorter || old.length == node.length;
                chain = self.chains.get(number);
            } else {
                at += 1;
            }
        }
        self.work += 50 + 2 * at;
        self.chains.push(number, new);
        self.nodes.push(node);
    }

    /// Offers the pairs that follow a node with nothing observed: by a silent move, or through its stage's goal.
    pub(super) fn follow_unseen(&mut self, id: u32) {
        let node = self.nodes[id as usize];
        let (stage, leg) = (node.stage as usize, &self.view.legs[node.stage as usize]);
        let (left, is_live) = (leg.left, liveness(leg, self.follows_bound, node.depth));
        if stage + 1 < self.sets.len()
            && leg.left_goal.contains(node.state)
            && liveness(&self.view.legs[stage + 1], self.follows_bound, 0)(node.state)
        {
            let (before, after) = self.sets.split_at_mut(stage + 1);
            let set = after[0].enter(&before[stage], node.set);
            self.offer(Node { set, link: Link::through_goal(id), stage: node.stage + 1, ..node });
        }
        for state in left.silent(node.state).filter(|&state| is_live(state)) {
            self.offer(Node { state, link: Link::silent(id), ..node });
        }
    }

    /// Offers the pairs that follow a node by one observed event. Repeats are dropped in a pass of their own, since
    /// the processor could not predict a branch on them.
    pub(super) fn follow_seen(&mut self, id: u32) {
        let node = self.nodes[id as usize];
        let (stage, leg) = (node.stage as usize, &self.view.legs[node.stage as usize]);
        let (length, depth) = (node.length + 1, node.depth + u32::from(leg.bound.is_some()));
        let (is_live, counted) = (liveness(leg, self.follows_bound, depth), self.counted(leg, depth));
        let (row, sets, mut count) = (leg.left.seen.row(node.state), &mut self.sets[stage], 0);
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
            let link = Link::observed(id, event);
            self.offer(Node { state, set, link, length, depth, subsumed: false, ..node });
        }
    }

    /// Whether the left side has reached its last goal in this node, and the right side cannot have.
    #[inline]
    pub(super) fn leaks(&self, node: &Node) -> bool {
        let stage = node.stage as usize;
        stage + 1 == self.sets.len()
            && self.view.legs[stage].left_goal.contains(node.state)
            && !self.sets[stage].meets_goal(node.set)
    }

    /// Whether a leak with this many events in the bounded stage is within the bound.
    pub(super) fn admits(&self, depth: u32) -> bool {
        self.view.legs.iter().all(|leg| leg.bound.is_none_or(|bound| depth <= bound))
    }

    /// The observation that leads to a node, in the direction of time.
    pub(super) fn trail(&self, id: u32) -> Leak {
        self.nodes[id as usize].link.leak(&self.view, |id| self.nodes[id as usize].link)
    }

    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
            + self.sets.iter_mut().map(|sets| std::mem::take(&mut sets.work)).sum::<usize>()
    }

    pub(super) fn is_full(&self) -> bool {
        self.sets.iter().map(Sets::count).fold(self.nodes.len(), usize::max) >= MOST_NODES
    }

    pub(super) fn bytes(&self) -> usize {
        self.chains.bytes()
            + self.recent.bytes()
            + size_of_val(&self.nodes[..])
            + self.sets.iter().map(Sets::bytes).sum::<usize>()
    }
}
