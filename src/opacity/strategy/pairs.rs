//! Pairs of a left state and a set of right states, pruned by subsumption. Two strategies are built on them.
//!
//! A pair with a smaller set leaks whenever one with a larger set does, so for each left state only the
//! least sets are kept. Under a bound K, a pair subsumes another only if it is no deeper in the window.

use smallvec::SmallVec;

use super::MOST_NODES;
use super::trail::Link;
use crate::automaton::StateId;
use crate::opacity::inclusion::{FAR, Leak, View};
use crate::opacity::sets::{SetId, Sets, Signature};

/// In any order of search a pair can come back once for each depth, so only a bound this small is simply
/// followed. With a larger one a search starts as if there were none, and its cost does not grow with K.
const SMALL_BOUND: u32 = 8;

pub(super) fn has_large_bound(view: &View) -> bool {
    view.legs.iter().any(|leg| leg.bound.is_some_and(|bound| bound > SMALL_BOUND))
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

pub(super) struct Pairs<'a> {
    pub view: View<'a>,
    pub sets: Vec<Sets<'a>>,
    pub nodes: Vec<Node>,
    pub follows_bound: bool,
    /// Whether a pair stays needed when only a longer observation subsumes it.
    keeps_shorter: bool,
    /// For each stage and left state, the number of its chain; 0 for none yet.
    chain_of: Vec<u32>,
    chains: Vec<SmallVec<[Entry; 1]>>,
    /// Room for entries outside `chains` itself.
    entries: usize,
    pub work: usize,
}

impl<'a> Pairs<'a> {
    pub(super) fn new(view: View<'a>, follows_bound: bool, keeps_shorter: bool) -> Pairs<'a> {
        let mut pairs = Pairs {
            sets: view.legs.iter().map(|&leg| Sets::new(leg)).collect(),
            nodes: Vec::new(),
            follows_bound,
            keeps_shorter,
            chain_of: vec![0; view.legs.len() * view.states],
            chains: vec![SmallVec::new()],
            entries: 0,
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
        &self.chains[self.chain_of[stage * self.view.states + state.index()] as usize]
    }

    /// Whether the left side can still reach its goals from `state`, `depth` events into the window.
    #[inline]
    fn is_live(&self, stage: u8, state: StateId, depth: u32) -> bool {
        let leg = &self.view.legs[stage as usize];
        match leg.bound.filter(|_| self.follows_bound) {
            Some(bound) => leg.to_goal[state.index()].saturating_add(depth) <= bound,
            None => leg.to_end[state.index()] != FAR,
        }
    }

    /// Adds a live pair to the nodes, unless it is subsumed.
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
            depth: if leg.bound.is_some() && self.follows_bound { node.depth } else { 0 },
            node: self.nodes.len() as u32,
        };
        let number = &mut self.chain_of[node.stage as usize * self.view.states + node.state.index()];
        if *number == 0 {
            *number = self.chains.len() as u32;
            self.chains.push(SmallVec::new());
        }
        let (chain, work) = (&mut self.chains[*number as usize], &mut self.work);
        let mut confirms = |small: &Entry, large: &Entry| {
            small.depth <= large.depth
                && (small.set == large.set
                    || (small.size < large.size && sets.is_subset(small.set, large.set, work)))
        };
        if let Some(at) =
            chain.iter().position(|old| old.signature.may_be_within(new.signature) && confirms(old, &new))
        {
            // What subsumed once tends to do so again.
            chain.swap(at, at / 2);
            self.work += at;
            return;
        }
        let mut from = 0;
        while let Some(at) = chain[from..]
            .iter()
            .position(|old| new.signature.may_be_within(old.signature) && confirms(&new, old))
        {
            from += at;
            let old = &mut self.nodes[chain.swap_remove(from).node as usize];
            old.subsumed = !self.keeps_shorter || old.length == node.length;
        }
        self.work += 50 + 2 * chain.len();
        let spilled = |chain: &SmallVec<_>| if chain.spilled() { chain.capacity() } else { 0 };
        self.entries -= spilled(chain);
        chain.push(new);
        self.entries += spilled(chain);
        self.nodes.push(node);
    }

    /// Offers the pairs that follow a node with nothing observed: by a silent move, or through its stage's goal.
    pub(super) fn follow_unseen(&mut self, id: u32) {
        let node = self.nodes[id as usize];
        let (stage, leg) = (node.stage as usize, &self.view.legs[node.stage as usize]);
        let left = leg.left;
        if stage + 1 < self.sets.len()
            && leg.left_goal.contains(node.state)
            && self.is_live(node.stage + 1, node.state, 0)
        {
            let (before, after) = self.sets.split_at_mut(stage + 1);
            let set = after[0].enter(&before[stage], node.set);
            self.offer(Node { set, link: Link::through_goal(id), stage: node.stage + 1, ..node });
        }
        for state in left.silent(node.state) {
            if self.is_live(node.stage, state, node.depth) {
                self.offer(Node { state, link: Link::silent(id), ..node });
            }
        }
    }

    /// Offers the pairs that follow a node by one observed event.
    pub(super) fn follow_seen(&mut self, id: u32) {
        let node = self.nodes[id as usize];
        let (stage, leg) = (node.stage as usize, &self.view.legs[node.stage as usize]);
        let (length, depth) = (node.length + 1, node.depth + u32::from(leg.bound.is_some()));
        let mut stepped = None;
        for edge in leg.left.seen.row(node.state) {
            if self.is_live(node.stage, edge.target, depth) {
                stepped.take_if(|(event, _)| *event != edge.event);
                let (_, set) =
                    *stepped.get_or_insert_with(|| (edge.event, self.sets[stage].step(node.set, edge.event)));
                self.offer(Node {
                    state: edge.target,
                    set,
                    link: Link::observed(id, edge.event),
                    length,
                    depth,
                    subsumed: false,
                    ..node
                });
            }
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
        let chains = size_of_val(&self.chain_of[..])
            + size_of_val(&self.chains[..])
            + self.entries * size_of::<Entry>();
        chains + size_of_val(&self.nodes[..]) + self.sets.iter().map(Sets::bytes).sum::<usize>()
    }
}
