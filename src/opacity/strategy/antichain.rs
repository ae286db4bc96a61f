//! Pairs of a left state and a set of right states, pruned by subsumption.
//!
//! A pair with a smaller set leaks whenever one with a larger set does, so for each left state only the
//! least sets are kept. Under a bound K, a pair subsumes another only if it is no deeper in the window.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::trail::Link;
use super::{MOST_NODES, Progress, Strategy};
use crate::automaton::StateId;
use crate::opacity::inclusion::{FAR, View};
use crate::opacity::sets::{SetId, Sets};

/// Which pair comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::opacity) enum Order {
    /// The one with the smallest set, which subsumes the most.
    Smallest,
    /// A*: the one that can end in the shortest observation. The first leak is then a shortest one.
    Shortest,
}

/// How the search deals with a bound. In any order a pair can come back once for each depth, so only a
/// small bound is simply followed. None of the three lets the cost grow with K.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Window {
    Followed,
    /// Search as if there were no bound. If that finds no leak, or one within the bound, it is the answer.
    Ignored,
    /// Otherwise start again level by level, so that each pair is first met at its least depth.
    ByLevel,
}

const SMALL_BOUND: u32 = 8;

#[derive(Clone, Copy)]
struct Node {
    state: StateId,
    set: SetId,
    link: Link,
    /// Observed events in all, and in the bounded stage.
    length: u32,
    depth: u32,
    stage: u8,
    subsumed: bool,
}

/// A pair in an antichain. It subsumes those with a larger set that are no better in `length` and `depth`.
#[derive(Clone, Copy)]
struct Entry {
    signature: u64,
    set: SetId,
    size: u32,
    length: u32,
    depth: u32,
    node: u32,
}

pub(super) struct Antichain<'a> {
    view: View<'a>,
    order: Order,
    window: Window,
    sets: Vec<Sets<'a>>,
    nodes: Vec<Node>,
    queue: BinaryHeap<(Reverse<u64>, u32)>,
    /// For each stage and left state, the number of its chain; 0 for none yet.
    chain_of: Vec<u32>,
    chains: Vec<Vec<Entry>>,
    entries: usize,
    work: usize,
}

impl<'a> Antichain<'a> {
    pub(super) fn new(view: View<'a>, order: Order) -> Antichain<'a> {
        let large = view.legs.iter().any(|leg| leg.bound.is_some_and(|bound| bound > SMALL_BOUND));
        Antichain::with_window(view, order, if large { Window::Ignored } else { Window::Followed })
    }

    fn with_window(view: View<'a>, order: Order, window: Window) -> Antichain<'a> {
        let mut search = Antichain {
            order,
            window,
            sets: view.legs.iter().map(|&leg| Sets::new(leg)).collect(),
            nodes: Vec::new(),
            queue: BinaryHeap::new(),
            chain_of: vec![0; view.legs.len() * view.states],
            chains: vec![Vec::new()],
            entries: 0,
            work: 0,
            view: view.clone(),
        };
        let set = search.sets[0].of(&view.start.right);
        for state in view.left_start() {
            search.offer(Node {
                state,
                set,
                link: Link::START,
                length: 0,
                depth: 0,
                stage: 0,
                subsumed: false,
            });
        }
        search
    }

    /// Whether the left side can still reach its goals from `state`, `depth` events into the window.
    #[inline]
    fn is_live(&self, stage: u8, state: StateId, depth: u32) -> bool {
        let leg = &self.view.legs[stage as usize];
        match leg.bound.filter(|_| self.window != Window::Ignored) {
            Some(bound) => leg.to_goal[state.index()].saturating_add(depth) <= bound,
            None => leg.to_end[state.index()] != FAR,
        }
    }

    /// Queues a live pair, unless it is subsumed.
    fn offer(&mut self, node: Node) {
        let (leg, sets) = (&self.view.legs[node.stage as usize], &mut self.sets[node.stage as usize]);
        self.work += 20;
        if leg.copies && sets.contains(node.set, node.state) {
            return;
        }
        let new = Entry {
            signature: sets.signature(node.set),
            set: node.set,
            size: sets.size(node.set),
            length: if self.order == Order::Shortest { node.length } else { 0 },
            depth: if leg.bound.is_some() && self.window != Window::Ignored { node.depth } else { 0 },
            node: self.nodes.len() as u32,
        };
        let number = &mut self.chain_of[node.stage as usize * self.view.states + node.state.index()];
        if *number == 0 {
            *number = self.chains.len() as u32;
            self.chains.push(Vec::with_capacity(1));
            self.entries += 1;
        }
        let chain = &mut self.chains[*number as usize];
        let mut subsumes = |small: &Entry, large: &Entry| {
            small.signature & !large.signature == 0
                && (small.size < large.size || small.set == large.set)
                && small.length <= large.length
                && small.depth <= large.depth
                && sets.is_subset(small.set, large.set)
        };
        if let Some(at) = chain.iter().position(|old| subsumes(old, &new)) {
            // What subsumed once tends to do so again.
            chain.swap(at, at / 2);
            self.work += at;
            return;
        }
        self.work += 60 + 2 * chain.len();
        chain.retain(|old| {
            let subsumed = subsumes(&new, old);
            if subsumed {
                self.nodes[old.node as usize].subsumed = true;
            }
            !subsumed
        });
        self.entries -= chain.capacity();
        chain.push(new);
        self.entries += chain.capacity();

        let to_end = leg.to_end[node.state.index()];
        let (first, second, third) = match (self.order, self.window) {
            (Order::Shortest, _) => (node.length.saturating_add(to_end), to_end, new.size),
            (Order::Smallest, Window::ByLevel) => (u32::from(node.stage) << 31 | new.depth, new.size, to_end),
            (Order::Smallest, _) => (new.size, to_end, node.length),
        };
        let key = u64::from(first) << 32 | u64::from(second.min(0xffff)) << 16 | u64::from(third.min(0xffff));
        self.queue.push((Reverse(key), new.node));
        self.nodes.push(node);
    }

    /// Offers all that follows a pair, and tells whether the pair itself leaks.
    fn expand(&mut self, id: u32, node: Node) -> bool {
        let (stage, leg) = (node.stage as usize, self.view.legs[node.stage as usize]);
        if leg.left_goal.contains(node.state) {
            if stage + 1 == self.sets.len() {
                if !self.sets[stage].meets_goal(node.set) {
                    return true;
                }
            } else if self.is_live(node.stage + 1, node.state, 0) {
                let (before, after) = self.sets.split_at_mut(stage + 1);
                let set = after[0].enter(&before[stage], node.set);
                self.offer(Node { set, link: Link::through_goal(id), stage: node.stage + 1, ..node });
            }
        }
        for state in leg.left.silent(node.state) {
            if self.is_live(node.stage, state, node.depth) {
                self.offer(Node { state, link: Link::silent(id), ..node });
            }
        }
        let (length, depth) = (node.length + 1, node.depth + u32::from(leg.bound.is_some()));
        for edges in leg.left.seen.row(node.state).chunk_by(|a, b| a.event == b.event) {
            let mut stepped = None;
            for edge in edges {
                if self.is_live(node.stage, edge.target, depth) {
                    let set = *stepped.get_or_insert_with(|| self.sets[stage].step(node.set, edge.event));
                    self.offer(Node {
                        state: edge.target,
                        set,
                        link: Link::observed(id, edge.event),
                        length,
                        depth,
                        ..node
                    });
                }
            }
        }
        false
    }
}

impl Strategy for Antichain<'_> {
    fn advance(&mut self, fuel: usize) -> Progress {
        self.work = 0;
        while self.work < fuel {
            let Some((_, id)) = self.queue.pop() else { return Progress::Holds };
            let node = self.nodes[id as usize];
            self.work += 40;
            if !node.subsumed && self.expand(id, node) {
                if self.view.legs.iter().all(|leg| leg.bound.is_none_or(|bound| node.depth <= bound)) {
                    return Progress::Leaks(node.link.leak(&self.view, |id| self.nodes[id as usize].link));
                }
                *self = Antichain::with_window(self.view.clone(), self.order, Window::ByLevel);
            }
            self.work += self.sets.iter_mut().map(|sets| std::mem::take(&mut sets.work)).sum::<usize>();
        }
        let most = self.sets.iter().map(Sets::count).fold(self.nodes.len(), usize::max);
        if most < MOST_NODES { Progress::Pending } else { Progress::GaveUp }
    }

    fn bytes(&self) -> usize {
        let chains = size_of_val(&self.chain_of[..])
            + size_of_val(&self.chains[..])
            + self.entries * size_of::<Entry>();
        let nodes = size_of_val(&self.nodes[..]) + size_of_val(self.queue.as_slice());
        chains + nodes + self.sets.iter().map(Sets::bytes).sum::<usize>()
    }
}
