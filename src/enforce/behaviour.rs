//! Explores the observations that the most permissive supervisor allows.
//!
//! Often only a small part of the monitor can lead to a leak at all, since a large estimate seldom shrinks to the
//! secret. So the smallest estimates are explored first, and the exploration can be cut short with a guess: that
//! nothing needs to be disabled in the rest. The guess allows all that the largest solution allows. So if the ordinary
//! checker finds it opaque, it is the largest solution.
//!
//! **Invariant.** Every state that is explored, or waits to be, is one that the supervisor allows. Nothing is built
//! behind a look that is disabled, except to find out that it must be.
//!
//! **Cost.** O(m log n) for the n states and m transitions of the monitor that are explored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::doomed::Fates;
use super::looks::LookTable;
use super::machine::{ALLOW, DISABLE, Machine, Move, NONE};
use crate::automaton::{Graph, StateId, Transition};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::{SafetyMonitor, SubsetId};

/// What a supervisor does, before it is made small.
pub(super) struct Behaviour {
    /// Its states are numbered breadth-first.
    pub machine: Machine,
    /// The estimate in each state. A state that stands for the unexplored rest has none.
    pub estimates: Vec<Option<SubsetId>>,
}

impl Behaviour {
    /// It allows everything.
    pub(super) fn free() -> Behaviour {
        let mut machine = Machine::new();
        machine.push_row([]);
        Behaviour { machine, estimates: vec![None] }
    }

    /// Drops the states that are no longer reachable, and numbers the others afresh.
    pub(super) fn trim(&mut self) {
        let (machine, number_of) = self.machine.quotient(&self.machine.states().collect::<Vec<_>>());
        let mut estimates = vec![None; machine.state_count()];
        for (&number, &estimate) in
            number_of.iter().zip(&self.estimates).filter(|(number, _)| **number != NONE)
        {
            estimates[number as usize] = estimate;
        }
        *self = Behaviour { machine, estimates };
    }

    pub(super) fn bytes(&self) -> usize {
        self.machine.bytes() + size_of_val(&self.estimates[..])
    }
}

pub(super) struct Exploration<'a> {
    looks: &'a LookTable,
    fates: Fates<'a>,
    /// The states of the monitor that wait to be explored, each with the size of its estimate.
    waiting: BinaryHeap<Reverse<(u32, u32)>>,
    /// For each state of the monitor, whether it has been put among those that wait.
    is_met: Vec<bool>,
    /// The explored states in order, and their moves, whose targets are still states of the monitor.
    order: Vec<u32>,
    moves: Machine,
    memory: Lease<'a>,
}

impl<'a> Exploration<'a> {
    /// The start of the monitor must not be doomed.
    pub(super) fn new(monitor: &SafetyMonitor, looks: &'a LookTable, meter: &'a Meter) -> Exploration<'a> {
        let mut exploration = Exploration {
            looks,
            fates: Fates::new(looks, meter),
            waiting: BinaryHeap::new(),
            is_met: Vec::new(),
            order: Vec::new(),
            moves: Machine::new(),
            memory: meter.lease(),
        };
        exploration.meet(monitor, monitor.start);
        exploration
    }

    pub(super) fn is_complete(&self) -> bool {
        self.waiting.is_empty()
    }

    fn meet(&mut self, monitor: &SafetyMonitor, state: u32) {
        self.is_met.resize(monitor.state_count(), false);
        if !std::mem::replace(&mut self.is_met[state as usize], true) {
            self.waiting.push(Reverse((monitor.size(monitor.estimate(state)), state)));
        }
    }

    /// Goes on until `states` are explored, or all. It tells whether it met a look that must be disabled.
    pub(super) fn advance(&mut self, monitor: &mut SafetyMonitor, states: usize) -> Result<bool, Stop> {
        let (mut row, mut has_disabled) = (Vec::new(), false);
        while self.order.len() < states
            && let Some(Reverse((_, state))) = self.waiting.pop()
        {
            for at in 0..monitor.row(state)?.len() {
                let (look, target) = monitor.row(state)?[at];
                if self.fates.is_doomed(monitor, target)? {
                    row.push(Move { look, output: DISABLE, target: monitor.start });
                    has_disabled = true;
                } else {
                    row.push(Move { look, output: ALLOW, target });
                    self.meet(monitor, target);
                }
            }
            self.memory.tick(1 + row.len(), || self.moves.bytes() + 16 * self.is_met.len())?;
            self.order.push(state);
            self.moves.push_row(row.drain(..));
        }
        Ok(has_disabled)
    }

    /// The behaviour so far. If the exploration is not complete, one state that allows everything stands for all that
    /// is not explored, and for the explored states from which nothing is ever disabled.
    pub(super) fn behaviour(&self, monitor: &SafetyMonitor) -> Behaviour {
        let free = self.order.len() as u32;
        let mut number_of = vec![free; monitor.state_count()];
        (0..).zip(&self.order).for_each(|(number, &state)| number_of[state as usize] = number);
        let mut machine = self.moves.clone();
        machine.moves_mut().iter_mut().for_each(|step| step.target = number_of[step.target as usize]);
        machine.push_row(self.looks.all().map(|look| Move { look, output: ALLOW, target: free }));

        if !self.is_complete() {
            let turned =
                machine.moves().map(|(source, step)| (StateId(step.target), step.look, StateId(source)));
            let predecessors = Graph::new(machine.state_count(), &turned.collect::<Vec<Transition>>());
            let disabling = machine.moves().filter(|(_, step)| step.output == DISABLE);
            let wary = predecessors.reach(disabling.map(|(source, _)| StateId(source)), |_| true);
            let needless = machine.moves_mut().iter_mut().filter(|step| !wary.contains(StateId(step.target)));
            needless.for_each(|step| step.target = free);
        }
        let estimates = self.order.iter().map(|&state| Some(monitor.estimate(state))).chain([None]).collect();
        let mut behaviour = Behaviour { machine, estimates };
        behaviour.trim();
        behaviour
    }
}
