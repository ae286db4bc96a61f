//! Balun and Masopust's Algorithm 1, on the fly: the observer first, then pairs of a state and an estimate,
//! breadth first. It prunes nothing by subsumption, and so keeps the bound O((n + m) 2^n) for every K.

use super::trail::Link;
use super::{MOST_NODES, Progress, Strategy};
use crate::automaton::{EventId, StateId};
use crate::opacity::inclusion::{FAR, View};
use crate::opacity::sets::{SetId, Sets};
use crate::table::{IdTable, hash_words};

#[derive(Clone, Copy)]
struct Node {
    state: StateId,
    set: SetId,
    link: Link,
    /// Observed events in this stage.
    depth: u32,
}

/// The left state of a node of the observer, which stands for every state of its set.
const EVERY: StateId = StateId(u32::MAX);

pub(super) struct Estimates<'a> {
    view: View<'a>,
    sets: Vec<Sets<'a>>,
    /// In the order of the search, so that the list is its own queue.
    nodes: Vec<Node>,
    /// The nodes of the stage being filled.
    table: IdTable,
    phase: Phase,
    /// The next node to work on.
    next: usize,
    work: usize,
}

#[derive(Clone, Copy)]
enum Phase {
    Explore {
        stage: usize,
    },
    /// Carry the first stage's nodes, which end at `until`, through its goal.
    Carry {
        until: usize,
    },
}

impl<'a> Estimates<'a> {
    pub(super) fn new(view: View<'a>) -> Estimates<'a> {
        let mut legs = view.legs.clone();
        let is_observer = std::ptr::eq(legs[0].left, legs[0].right) && view.start.left == view.start.right;
        if is_observer {
            legs[0] = legs[0].for_both_sides();
        }
        let mut search = Estimates {
            sets: legs.into_iter().map(Sets::new).collect(),
            nodes: Vec::new(),
            table: IdTable::default(),
            phase: Phase::Explore { stage: 0 },
            next: 0,
            work: 0,
            view: view.clone(),
        };
        let set = search.sets[0].of(&view.start.right);
        let start = Node { state: EVERY, set, link: Link::START, depth: 0 };
        if is_observer {
            search.nodes.push(start);
        } else {
            view.left_start().for_each(|state| search.offer(0, Node { state, ..start }));
        }
        search
    }

    /// Queues a pair, and with it all that it reaches unobserved, which keeps the queue in order of depth.
    fn offer(&mut self, stage: usize, node: Node) {
        let mut unclosed = self.nodes.len();
        self.insert(stage, node);
        while let Some(&Node { state, .. }) = self.nodes.get(unclosed) {
            for state in self.view.legs[stage].left.silent(state) {
                self.insert(stage, Node { state, ..node });
            }
            unclosed += 1;
        }
    }

    fn insert(&mut self, stage: usize, node: Node) {
        let leg = &self.view.legs[stage];
        self.work += 40;
        if leg.to_end[node.state.index()] == FAR
            || (leg.copies && self.sets[stage].contains(node.set, node.state))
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
    fn at_goal(&self, stage: usize, node: Node) -> impl Iterator<Item = StateId> + '_ {
        let goal = self.view.legs[stage].left_goal;
        let every = (node.state == EVERY).then(|| self.sets[stage].members_in(node.set, goal));
        every
            .into_iter()
            .flatten()
            .chain((node.state != EVERY && goal.contains(node.state)).then_some(node.state))
    }

    fn expand(&mut self, stage: usize, id: u32, node: Node) {
        let (leg, depth) = (self.view.legs[stage], node.depth + 1);
        if leg.bound.is_some_and(|bound| depth > bound) {
            return;
        }
        if node.state == EVERY {
            // The observer's sets are its nodes, and the store already knows which are new.
            for event in self.sets[stage].events_from(node.set) {
                let set = self.sets[stage].step_afresh(node.set, event);
                if set.0 as usize == self.nodes.len() {
                    self.nodes.push(Node { state: EVERY, set, link: Link::observed(id, event), depth });
                }
            }
            return;
        }
        for edges in leg.left.seen.row(node.state).chunk_by(|a, b| a.event == b.event) {
            let event: EventId = edges[0].event;
            let set = self.sets[stage].step(node.set, event);
            for edge in edges {
                self.offer(stage, Node { state: edge.target, set, link: Link::observed(id, event), depth });
            }
        }
    }

    /// Starts the second stage from a node of the first.
    fn carry(&mut self, id: u32, node: Node) {
        let states: Vec<StateId> = self.at_goal(0, node).collect();
        if let ([before, after], false) = (&mut self.sets[..], states.is_empty()) {
            let set = after.enter(before, node.set);
            states
                .into_iter()
                .for_each(|state| self.offer(1, Node { state, set, link: Link::through_goal(id), depth: 0 }));
        }
    }
}

impl Strategy for Estimates<'_> {
    fn advance(&mut self, fuel: usize) -> Progress {
        self.work = 0;
        while self.work < fuel {
            let (id, last) = (self.next as u32, self.sets.len() - 1);
            match (self.phase, self.nodes.get(self.next).copied()) {
                (Phase::Carry { until }, _) if self.next == until => self.phase = Phase::Explore { stage: 1 },
                (Phase::Carry { .. }, Some(node)) => {
                    self.carry(id, node);
                    self.next += 1;
                }
                (Phase::Explore { stage }, Some(node)) => {
                    // With no cover at a goal, the rest cannot be followed: a leak, if it may end here.
                    let ends_here =
                        |state: StateId| stage == last || self.view.legs[last].to_end[state.index()] == 0;
                    if !self.sets[stage].meets_goal(node.set) && self.at_goal(stage, node).any(ends_here) {
                        return Progress::Leaks(
                            node.link.leak(&self.view, |id| self.nodes[id as usize].link),
                        );
                    }
                    self.expand(stage, id, node);
                    self.next += 1;
                }
                (Phase::Explore { stage }, None) if stage < last => {
                    (self.phase, self.next) = (Phase::Carry { until: self.nodes.len() }, 0);
                    self.table = IdTable::default();
                }
                (_, None) => return Progress::Holds,
            }
            self.work += 10 + self.sets.iter_mut().map(|sets| std::mem::take(&mut sets.work)).sum::<usize>();
        }
        let most = self.sets.iter().map(Sets::count).fold(self.nodes.len(), usize::max);
        if most < MOST_NODES { Progress::Pending } else { Progress::GaveUp }
    }

    fn backlog(&self) -> (usize, usize) {
        (self.nodes.len() - self.next, self.nodes.len())
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + self.table.bytes() + self.sets.iter().map(Sets::bytes).sum::<usize>()
    }
}
