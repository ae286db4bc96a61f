//! Reduction by bisimulation in one pass: it merges states that have the same future, within each side of an
//! inclusion and across the two.
//!
//! A *node* is a state together with a side and a stage. A depth-first search gives each node a *class* after it has
//! given one to the node's successors. The node's *signature* is its moves, with classes for targets, and the class in
//! which it goes on if it is at a goal. Nodes with the same signature share a class, and the classes are the states of
//! the quotient. Both sides then move in one graph towards one goal, so a search drops every pair in which the right
//! side can be in the class of the left side. Where the two sides are alike, little is left to search.
//!
//! A self-loop is written in a signature as "to itself". A move that closes a longer cycle has no class for its target
//! yet, and names the node instead. Such a signature seldom equals another, so the pass gives up on a model with many
//! cycles. `strategies/copies.rs` deals with those.
//!
//! **Invariant.** A node and its class are bisimilar, if all unobservable events count as one and the states that
//! cannot reach the last goal are left out. So the quotient has exactly the counterexamples of the inclusion.
//!
//! **Cost.** Each node's moves are sorted once and looked up in a hash table: O(m log d) for m transitions, of which
//! at most d leave one state.
//!
//! **Source.** Signatures are those of partition refinement (see `partition.rs`). Taking successors first is what
//! makes one round enough.

use std::sync::Arc;

use super::distances::UNREACHABLE;
use super::graphs::{Direction, ReversibleGraph, SplitGraph};
use super::signature::{pack, sort_moves};
use super::stages::{Counterexample, DirectedInclusion, Inclusion, Sides, Stage};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{Edge, EventId, Graph, StateId, StateSet};
use crate::budget::{Lease, Stop};

/// What stands for a class where there is none: the search has not met the node; the node cannot reach the last goal;
/// the node is the one whose signature is being written.
const UNSEEN: u32 = u32::MAX;
const DEAD: u32 = u32::MAX - 1;
const ITSELF: u32 = u32::MAX - 2;
/// A node whose successors are being searched has this bit, with its own number, in the place of a class.
const OPEN: u32 = 1 << 31;

/// Two labels of a signature that are no events: any unobservable event, and passing the goal of the stage.
const SILENT: EventId = EventId(u32::MAX - 1);
const GOAL: EventId = EventId(u32::MAX);

/// The pass gives up once more than this share of the nodes so far, and a few more, have closed a cycle.
const CYCLE_SHARE: usize = 4;
const FEW_CYCLES: usize = 16;
/// It also gives up if the right side has less than this share of the states.
const SMALL_SHARE: usize = 5;

/// An inclusion with its bisimilar states merged. It runs forward in the direction in which it was reduced.
pub(super) struct Quotient {
    pub inclusion: Inclusion,
    pub direction: Direction,
}

impl Quotient {
    /// Turns a counterexample of the quotient into one of the inclusion that it came from.
    pub(super) fn counterexample(&self, found: Counterexample) -> Counterexample {
        found.read(self.direction, self.inclusion.stage_count())
    }
}

/// Whether a pass may end with no quotient.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Persistence {
    /// It gives up if the model has many cycles, if the right side is much smaller than the model, or if the quotient
    /// grows larger than the model.
    WhileItPays,
    #[cfg(test)]
    ToTheEnd,
}

/// The nodes of one side in one stage. Node `first + q` is state `q`.
#[derive(Clone, Copy)]
struct Layer<'a> {
    moves: &'a SplitGraph,
    goal: &'a StateSet,
    stage: u8,
    first: u32,
    /// The first node of the layer in which a run goes on after the goal, unless this is the last stage.
    next: Option<u32>,
}

/// Why a pass ended early.
enum PassEnding {
    DoesNotPay,
    Stopped(Stop),
}

struct Merger<'a> {
    directed: &'a DirectedInclusion<'a>,
    persistence: Persistence,
    /// The class of each node, or one of the marks above.
    class_of: Vec<u32>,
    /// The signature of each class, as its row.
    signatures: Graph,
    stage_of: Vec<u8>,
    table: IdTable,
    /// Room for the signature in hand, with each move as one number so that it sorts quickly.
    moves: Vec<u64>,
    /// How many nodes the search has met, and how many of them close a cycle.
    nodes: usize,
    cycles: usize,
}

/// The quotient of an inclusion, unless making it does not pay or does not fit in memory.
pub(super) fn quotient(
    directed: &DirectedInclusion,
    persistence: Persistence,
    memory: &mut Lease,
) -> Result<Option<Box<Quotient>>, Stop> {
    if 2 * directed.stages.len() * directed.states >= (ITSELF - OPEN) as usize {
        return Ok(None);
    }
    match Merger::new(directed, persistence).merge(memory) {
        Ok(inclusion) => Ok(Some(Box::new(Quotient { inclusion, direction: directed.direction }))),
        Err(PassEnding::DoesNotPay | PassEnding::Stopped(Stop::Memory)) => Ok(None),
        Err(PassEnding::Stopped(stop)) => Err(stop),
    }
}

/// Whether so few states can matter to the right side that a pass does not pay. It goes by the stage that is the
/// earliest in time, since a later one may have few states only because a run is nearly over.
pub(super) fn has_small_right_side(directed: &DirectedInclusion) -> bool {
    let earliest = if directed.direction == Direction::Forward { 0 } else { directed.stages.len() - 1 };
    is_small(directed.stages[earliest].useful.len(), directed)
}

/// Whether a right side with this many nodes is too small to share much with the left side.
fn is_small(nodes: usize, directed: &DirectedInclusion) -> bool {
    SMALL_SHARE * nodes < directed.states
}

impl<'a> Merger<'a> {
    fn new(directed: &'a DirectedInclusion<'a>, persistence: Persistence) -> Merger<'a> {
        let mark = |is_live: bool| if is_live { UNSEEN } else { DEAD };
        let mut class_of = Vec::with_capacity(2 * directed.stages.len() * directed.states);
        for stage in &directed.stages {
            class_of.extend(stage.to_end.iter().map(|&distance| mark(distance != UNREACHABLE)));
            class_of.extend(StateId::all(directed.states).map(|state| mark(stage.useful.contains(state))));
        }
        Merger {
            directed,
            persistence,
            class_of,
            signatures: Graph::default(),
            stage_of: Vec::new(),
            table: IdTable::with_room_for(directed.states),
            moves: Vec::new(),
            nodes: 0,
            cycles: 0,
        }
    }

    fn layer(&self, stage: usize, is_right: bool) -> Layer<'a> {
        let this_stage = &self.directed.stages[stage];
        let first = |stage: usize| ((2 * stage + usize::from(is_right)) * self.directed.states) as u32;
        Layer {
            moves: if is_right { this_stage.right } else { this_stage.left },
            goal: if is_right { this_stage.right_goal } else { this_stage.left_goal },
            stage: stage as u8,
            first: first(stage),
            next: (stage + 1 < self.directed.stages.len()).then(|| first(stage + 1)),
        }
    }

    fn merge(mut self, memory: &mut Lease) -> Result<Inclusion, PassEnding> {
        let right = self.merge_side(true, memory)?;
        self.give_up_if(is_small(self.nodes, self.directed))?;
        let left = self.merge_side(false, memory)?;
        memory.resize(3 * self.bytes()).map_err(PassEnding::Stopped)?;
        Ok(self.into_inclusion(Sides { left, right }))
    }

    /// Gives a class to every node that one side can reach. It returns the classes in which that side starts.
    fn merge_side(&mut self, is_right: bool, memory: &mut Lease) -> Result<Vec<StateId>, PassEnding> {
        let start = if is_right { &self.directed.start.right } else { &self.directed.start.left };
        let (layer, mut stack) = (self.layer(0, is_right), start.iter().collect());
        self.search(layer, is_right, &mut stack, memory)?;
        let classes = start.iter().map(|state| self.class_of[(layer.first + state.0) as usize]);
        Ok(classes.filter(|&class| class != DEAD).map(StateId).collect())
    }

    /// Searches one layer from the states on `stack`. A state stays there while its successors are searched.
    fn search(
        &mut self,
        layer: Layer<'a>,
        is_right: bool,
        stack: &mut Vec<StateId>,
        memory: &mut Lease,
    ) -> Result<(), PassEnding> {
        let mut later = Vec::new();
        while let Some(&state) = stack.last() {
            let (node, height) = (layer.first + state.0, stack.len());
            let classes = &mut self.class_of[layer.first as usize..];
            if classes[state.index()] == UNSEEN {
                classes[state.index()] = ITSELF;
                let mut closes_cycle = push_unseen(stack, layer.moves.seen.row(state), classes);
                if let Some(silent) = &layer.moves.silent {
                    closes_cycle |= push_unseen(stack, silent.row(state), classes);
                }
                classes[state.index()] = OPEN | node;
                self.nodes += 1;
                self.cycles += usize::from(closes_cycle);
                self.give_up_if(self.cycles > FEW_CYCLES + self.nodes / CYCLE_SHARE)?;
                memory.tick(1, || self.bytes() + size_of_val(&stack[..])).map_err(PassEnding::Stopped)?;
                if stack.len() > height {
                    continue;
                }
            }
            stack.pop();
            if self.class_of[node as usize] != OPEN | node {
                continue;
            }
            if layer.next.is_some() && layer.goal.contains(state) {
                later.push(state);
                self.search(self.layer(layer.stage as usize + 1, is_right), is_right, &mut later, memory)?;
            }
            self.classify(layer, state);
            self.give_up_if(self.stage_of.len() > self.directed.stages.len() * self.directed.states)?;
            let bytes = || self.bytes() + size_of_val(&stack[..]);
            memory.tick(self.moves.len(), bytes).map_err(PassEnding::Stopped)?;
        }
        Ok(())
    }

    /// Finds the class of a node whose successors have all been met.
    #[inline]
    fn classify(&mut self, layer: Layer, state: StateId) {
        let node = (layer.first + state.0) as usize;
        self.class_of[node] = ITSELF;
        let (classes, moves) = (&self.class_of[layer.first as usize..], &mut self.moves);
        moves.clear();
        moves.extend(
            layer.moves.seen.row(state).iter().map(|edge| pack(edge.event.0, classes[edge.target.index()])),
        );
        moves.extend(layer.moves.silent(state).map(|target| pack(SILENT.0, classes[target.index()])));
        if layer.goal.contains(state) {
            let next = layer.next.map_or(ITSELF, |next| self.class_of[(next + state.0) as usize]);
            moves.push(pack(GOAL.0, next));
        }
        sort_moves(moves);

        // One pass drops the repeats and the dead ends, with no branch that the processor would have to predict.
        let (mut kept, mut previous) = (0, u64::MAX);
        for at in 0..moves.len() {
            let (packed, class) = (moves[at], moves[at] as u32);
            moves[kept] = packed;
            kept += usize::from((packed != previous) & (class != DEAD));
            previous = packed;
        }
        moves.truncate(kept);

        let edges = || {
            moves
                .iter()
                .map(|&packed| Edge { event: EventId((packed >> 32) as u32), target: StateId(packed as u32) })
        };
        let same = |class: u32| {
            self.stage_of[class as usize] == layer.stage
                && edges().eq(self.signatures.row(StateId(class)).iter().copied())
        };
        let new = self.stage_of.len() as u32;
        let known = self.table.find_or_insert(hash_words(moves.iter().copied()), new, same);
        if known.is_none() {
            self.signatures.push_sorted_row(edges());
            self.stage_of.push(layer.stage);
        }
        self.class_of[node] = known.unwrap_or(new);
    }

    fn give_up_if(&self, does_not_pay: bool) -> Result<(), PassEnding> {
        if does_not_pay && self.persistence == Persistence::WhileItPays {
            Err(PassEnding::DoesNotPay)
        } else {
            Ok(())
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.class_of[..]) + self.signatures.bytes() + self.stage_of.len() + self.table.bytes()
    }

    /// The inclusion on the classes. All stages of an inclusion number their states alike, so a class that passes the
    /// first goal takes an unobservable move, in the second stage, to the class in which it goes on.
    fn into_inclusion(self, start: Sides<Vec<StateId>>) -> Inclusion {
        let (classes, last) = (self.stage_of.len(), self.directed.stages.len() - 1);
        let resolve = |class: StateId, edge: Edge| match edge.target.0 {
            ITSELF => Edge { target: class, ..edge },
            OPEN.. => Edge { target: StateId(self.class_of[(edge.target.0 - OPEN) as usize]), ..edge },
            _ => edge,
        };
        let has_silent = self
            .directed
            .stages
            .iter()
            .any(|stage| stage.left.silent.is_some() || stage.right.silent.is_some());
        let mut signatures = self.signatures;
        let stage = |(stage, bound): (usize, Option<u32>)| {
            let stage_of = |class: StateId| self.stage_of[class.index()] as usize;
            let passes_goal =
                |class: StateId| signatures.row(class).last().is_some_and(|edge| edge.event == GOAL);
            let goal = StateSet::matching(classes, |class| stage_of(class) == stage && passes_goal(class));
            let silent = (has_silent || stage > 0).then(|| {
                signatures.clone().rewritten(|class, edge| {
                    let is_kept = match edge.event {
                        SILENT => stage_of(class) == stage,
                        GOAL => stage_of(class) + 1 == stage,
                        _ => false,
                    };
                    is_kept.then(|| Edge { event: EventId(0), ..resolve(class, edge) })
                })
            });
            let rows = if stage == last { std::mem::take(&mut signatures) } else { signatures.clone() };
            let seen = rows.rewritten(|class, edge| {
                (edge.event < SILENT && stage_of(class) == stage).then(|| resolve(class, edge))
            });
            let graph = ReversibleGraph::of_split(SplitGraph::new(Arc::new(seen), silent));
            Stage { graphs: Sides::both(graph), goal: Sides::both(goal), bound }
        };
        let stages = self.directed.stages.iter().map(|stage| stage.bound).enumerate().map(stage).collect();
        let start =
            Sides { left: StateSet::of(classes, start.left), right: StateSet::of(classes, start.right) };
        let inclusion = Inclusion::new(classes, self.directed.stages[0].events, start, stages);
        // Every class can reach the last goal, so with one stage and no bound there is nothing to look ahead for.
        if last == 0 && self.directed.stages[0].bound.is_none() {
            inclusion.without_lookahead()
        } else {
            inclusion
        }
    }
}

/// Pushes the targets that the search has not met, with no branch on which they are. It tells whether a target is
/// open, so that the move to it closes a cycle.
#[inline]
fn push_unseen(stack: &mut Vec<StateId>, row: &[Edge], classes: &[u32]) -> bool {
    let (mut height, mut closes_cycle) = (stack.len(), false);
    stack.resize(height + row.len(), StateId(0));
    for edge in row {
        let class = classes[edge.target.index()];
        stack[height] = edge.target;
        height += usize::from(class == UNSEEN);
        closes_cycle |= (OPEN..ITSELF).contains(&class);
    }
    stack.truncate(height);
    closes_cycle
}
