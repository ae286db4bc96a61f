//! Algorithm 1 of Balun and Masopust, "K-Step Opacity in Discrete Event Systems: Verification, Complexity, and
//! Relations", Section III. It is run on the fly, and stops at the first counterexample.
//!
//! | In the paper | Here |
//! |---|---|
//! | Line 2: the observer of G | `Algorithm1Phase::Explore` of stage 0. A node is a state estimate X. |
//! | Line 3: the projected automaton P(G) | Never built: `offer` follows the unobservable transitions of each pair. |
//! | Lines 4 to 6: Y has (x, X ∩ Q_NS) for each secret x in X | `Algorithm1Phase::Seed` |
//! | Lines 7 and 8: breadth-first search of P(G) × G^obs from Y, for K steps | `Algorithm1Phase::Explore` of stage 1 |
//! | Line 9: is some (q, ∅) marked? | The test in `advance`, on each node as it is expanded |
//!
//! X is closed under unobservable events, but X ∩ Q_NS is not, so `SetStore::enter` closes it before the first step.
//!
//! The same code serves the other notions, and runs backward. Where the two sides of the first stage have different
//! graphs or starts, one estimate cannot stand for both, and that stage is a search of pairs like the second.
//!
//! **Invariant.** Within a stage the nodes are in order of depth, and no pair comes twice. So each pair is met at its
//! least depth, and cutting the search off at depth K loses nothing.
//!
//! **Cost.** There are at most 2^n estimates and n 2^n pairs, and each is expanded once. That is O((n + m) 2^n) time
//! for n states and m transitions of P(G), whatever K is (the last theorem of Section III). Nothing is pruned by
//! subsumption, which could cost more than it saves, so this strategy is the one that guarantees the bound. In
//! practice it wins going backward, on large models that are nearly deterministic.

use super::back_link::BackLink;
use super::strategy::{MOST_NODES, Strategy, TurnResult};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{EventId, StateId};
use crate::opacity::inclusion::distances::UNREACHABLE;
use crate::opacity::inclusion::sets::{SetStore, StateSetId};
use crate::opacity::inclusion::stages::DirectedInclusion;

/// A state of the left side, with the set of states in which the right side can be after the same observation.
#[derive(Clone, Copy)]
struct ProductNode {
    state: StateId,
    set: StateSetId,
    link: BackLink,
    /// Observed events in this stage.
    depth: u32,
}

/// The left state of a node of the observer, which stands for every state of its set.
const EVERY: StateId = StateId(u32::MAX);

pub(super) struct Algorithm1<'a> {
    directed: DirectedInclusion<'a>,
    sets: Vec<SetStore<'a>>,
    /// In the order of the search, so that the list is its own queue.
    nodes: Vec<ProductNode>,
    /// The nodes of the stage being filled.
    table: IdTable,
    phase: Algorithm1Phase,
    /// The next node to work on.
    next: usize,
    work: usize,
}

#[derive(Clone, Copy)]
enum Algorithm1Phase {
    /// Expands the nodes of one stage, breadth first.
    Explore { stage: usize },
    /// Makes the first nodes of the second stage from the nodes of the first, which end at `until`.
    Seed { until: usize },
}

impl<'a> Algorithm1<'a> {
    pub(super) fn new(directed: DirectedInclusion<'a>) -> Algorithm1<'a> {
        let mut stages = directed.stages.clone();
        let is_observer =
            std::ptr::eq(stages[0].left, stages[0].right) && directed.start.left == directed.start.right;
        if is_observer {
            stages[0] = stages[0].for_both_sides();
        }
        let mut search = Algorithm1 {
            sets: stages.into_iter().map(SetStore::new).collect(),
            nodes: Vec::new(),
            table: IdTable::default(),
            phase: Algorithm1Phase::Explore { stage: 0 },
            next: 0,
            work: 0,
            directed: directed.clone(),
        };
        let set = search.sets[0].of(&directed.start.right);
        let start = ProductNode { state: EVERY, set, link: BackLink::START, depth: 0 };
        if is_observer {
            search.nodes.push(start);
        } else {
            directed.left_start().for_each(|state| search.offer(0, ProductNode { state, ..start }));
        }
        search
    }

    /// Queues a pair, and with it all that it reaches unobserved, which keeps the queue in order of depth.
    fn offer(&mut self, stage: usize, node: ProductNode) {
        let mut unclosed = self.nodes.len();
        self.insert(stage, node);
        while let Some(&ProductNode { state, .. }) = self.nodes.get(unclosed) {
            for state in self.directed.stages[stage].left.silent(state) {
                self.insert(stage, ProductNode { state, ..node });
            }
            unclosed += 1;
        }
    }

    /// Adds a pair, unless it is known, or its left state cannot reach the last goal, or the right side can copy it.
    fn insert(&mut self, stage: usize, node: ProductNode) {
        let this_stage = &self.directed.stages[stage];
        self.work += 40;
        if this_stage.to_end[node.state.index()] == UNREACHABLE
            || (this_stage.copies && self.sets[stage].contains(node.set, node.state))
        {
            return;
        }
        let hash = hash_words([u64::from(node.state.0) << 32 | u64::from(node.set.0)]);
        let same =
            |id: u32| self.nodes[id as usize].state == node.state && self.nodes[id as usize].set == node.set;
        if self.table.find_or_insert(hash, self.nodes.len() as u32, same).is_none() {
            self.nodes.push(node);
        }
    }

    /// The left states of a node that are at the goal of `stage`.
    fn at_goal(&self, stage: usize, node: ProductNode) -> impl Iterator<Item = StateId> + '_ {
        let goal = self.directed.stages[stage].left_goal;
        let every = (node.state == EVERY).then(|| self.sets[stage].members_in(node.set, goal));
        every
            .into_iter()
            .flatten()
            .chain((node.state != EVERY && goal.contains(node.state)).then_some(node.state))
    }

    /// Queues what follows a node by one observed event, unless that would pass the bound.
    fn expand(&mut self, stage: usize, id: u32, node: ProductNode) {
        let (this_stage, depth) = (self.directed.stages[stage], node.depth + 1);
        if this_stage.bound.is_some_and(|bound| depth > bound) {
            return;
        }
        if node.state == EVERY {
            // The observer's sets are its nodes, and the store already knows which are new.
            for event in self.sets[stage].events_from(node.set) {
                let set = self.sets[stage].step_afresh(node.set, event);
                if set.0 as usize == self.nodes.len() {
                    self.nodes.push(ProductNode {
                        state: EVERY,
                        set,
                        link: BackLink::observed(id, event),
                        depth,
                    });
                }
            }
            return;
        }
        for edges in this_stage.left.seen.row(node.state).chunk_by(|a, b| a.event == b.event) {
            let event: EventId = edges[0].event;
            let set = self.sets[stage].step(node.set, event);
            for edge in edges {
                self.offer(
                    stage,
                    ProductNode { state: edge.target, set, link: BackLink::observed(id, event), depth },
                );
            }
        }
    }

    /// Lines 5 and 6: pairs each left goal state of a node with the right goal states of its set.
    fn seed(&mut self, id: u32, node: ProductNode) {
        let states: Vec<StateId> = self.at_goal(0, node).collect();
        if let ([before, after], false) = (&mut self.sets[..], states.is_empty()) {
            let set = after.enter(before, node.set);
            states.into_iter().for_each(|state| {
                self.offer(1, ProductNode { state, set, link: BackLink::through_goal(id), depth: 0 })
            });
        }
    }
}

impl Strategy for Algorithm1<'_> {
    fn advance(&mut self, fuel: usize) -> TurnResult {
        self.work = 0;
        while self.work < fuel {
            let (id, last) = (self.next as u32, self.sets.len() - 1);
            match (self.phase, self.nodes.get(self.next).copied()) {
                (Algorithm1Phase::Seed { until }, _) if self.next == until => {
                    self.phase = Algorithm1Phase::Explore { stage: 1 }
                }
                (Algorithm1Phase::Seed { .. }, Some(node)) => {
                    self.seed(id, node);
                    self.next += 1;
                }
                (Algorithm1Phase::Explore { stage }, Some(node)) => {
                    // Line 9. If the left side is at its goal and the right side cannot be, nothing covers this
                    // observation. In the first stage that counts only if the left side may also end here.
                    let ends_here = |state: StateId| {
                        stage == last || self.directed.stages[last].to_end[state.index()] == 0
                    };
                    if !self.sets[stage].meets_goal(node.set) && self.at_goal(stage, node).any(ends_here) {
                        return TurnResult::Fails(
                            node.link.counterexample(&self.directed, |id| self.nodes[id as usize].link),
                        );
                    }
                    debug_assert!(self.nodes.get(self.next + 1).is_none_or(|next| next.depth >= node.depth));
                    self.expand(stage, id, node);
                    self.next += 1;
                }
                (Algorithm1Phase::Explore { stage }, None) if stage < last => {
                    (self.phase, self.next) = (Algorithm1Phase::Seed { until: self.nodes.len() }, 0);
                    self.table = IdTable::default();
                }
                (_, None) => return TurnResult::Holds,
            }
            self.work += 10 + self.sets.iter_mut().map(|sets| std::mem::take(&mut sets.work)).sum::<usize>();
        }
        let most = self.sets.iter().map(SetStore::count).fold(self.nodes.len(), usize::max);
        if most < MOST_NODES { TurnResult::Pending } else { TurnResult::GaveUp }
    }

    fn backlog(&self) -> (usize, usize) {
        (self.nodes.len() - self.next, self.nodes.len())
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + self.table.bytes()
            + self.sets.iter().map(SetStore::bytes).sum::<usize>()
    }
}
