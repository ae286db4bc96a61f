//! The deterministic automaton of the safe observations, built as far as it is asked for.
//!
//! A state is the intruder's estimate, with the suspicions that are still open and the number of events for which
//! each stays so. For current-state opacity there is at most one, which the estimate determines, so the monitor is
//! the observer. The other notions need the rest, since two observations with one estimate may differ in what can
//! leak after them.
//!
//! **Invariant.** After a safe observation, a continuation leaks exactly if it confirms a suspicion that is open or
//! that it raises. A suspicion is dropped only when it is harmless, or when another one implies it.
//!
//! **Cost.** A state for each estimate and set of open suspicions that is reached, so at least the observer's size.
//! Unlike a check it can grow with K, because a supervisor may really have to count to K.

use std::cmp::Reverse;

use super::rows::{LazyRows, next_number};
use super::subsets::SubsetId;
use super::suspicions::{FOREVER, SuspicionId, Suspicions};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{EventId, StateId};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::decide::{find_leak, replays};
use crate::opacity::finding::Finding;
use crate::opacity::inclusion::ReversibleGraph;
use crate::opacity::inclusion::portfolio::{self, Effort};
use crate::opacity::notion::Reduction;
use crate::opacity::problem::{Problem, StateValues};
use crate::opacity::witness::Witness;

/// Stands for the state of the monitor after an observation that leaks. It has no row.
pub(crate) const LEAK: u32 = u32::MAX;
/// Up to this many open suspicions are compared with each other.
const MOST_COMPARED: usize = 16;

/// A suspicion, and for how many more events it stays open.
type OpenSuspicion = (SuspicionId, u32);

/// Its states are numbered from 0 as they are met. Under a mask, each look is named by the first event that has it.
pub(crate) struct SafetyMonitor<'m> {
    /// The state after the empty observation, or [`LEAK`].
    pub start: u32,
    /// What the ordinary check found. It is `None` if every observation is safe.
    pub witness: Option<Witness>,
    /// Its first subset construction is that of the model.
    suspicions: Suspicions<'m>,
    estimates: Vec<SubsetId>,
    /// The open suspicions of state `m` are `open[starts[m]..starts[m + 1]]`, in order.
    starts: Vec<usize>,
    open: Vec<OpenSuspicion>,
    table: IdTable,
    rows: LazyRows<u32>,
    memory: Lease<'m>,
}

impl<'m> SafetyMonitor<'m> {
    /// Checks `problem`, and sets up its monitor.
    pub(crate) fn new(problem: &Problem, meter: &'m Meter) -> Result<SafetyMonitor<'m>, Stop> {
        meter.poll()?;
        let model = &problem.automaton;
        let (mut suspicions, split) =
            (Suspicions::new(meter), ReversibleGraph::new(&model.graph, &model.alphabet));
        suspicions.subsets_of(&split.forward.seen, &split.forward.silent, model.alphabet.len());
        let estimate = suspicions.subsets[0].closure(&mut model.initial.clone())?;
        let (witness, first) = match problem.values() {
            Some(values) => start_for_values(problem, values, &mut suspicions, meter)?,
            None => start(problem, &mut suspicions, meter)?,
        };
        let mut monitor = SafetyMonitor {
            start: LEAK,
            witness,
            suspicions,
            estimates: Vec::new(),
            starts: vec![0],
            open: Vec::new(),
            table: IdTable::default(),
            rows: LazyRows::new(),
            memory: meter.lease(),
        };
        let mut open = first.into_iter().map(|first| (first, monitor.suspicions.bound(first))).collect();
        monitor.start = monitor.state_of(estimate, &mut open)?;
        Ok(monitor)
    }

    /// How many states have been met.
    pub(crate) fn state_count(&self) -> usize {
        self.estimates.len()
    }

    /// The states of the model that are possible in a state of the monitor.
    pub(crate) fn estimate(&self, state: u32) -> SubsetId {
        self.estimates[state as usize]
    }

    /// The states of an estimate, in order.
    pub(crate) fn members(&self, estimate: SubsetId) -> impl Iterator<Item = StateId> + '_ {
        self.suspicions.subsets[0].members(estimate)
    }

    /// How many states an estimate has.
    pub(crate) fn size(&self, estimate: SubsetId) -> u32 {
        self.suspicions.subsets[0].size(estimate)
    }

    /// The row of the model's observer, which goes on whether or not the observation leaks.
    pub(crate) fn observer_row(&mut self, estimate: SubsetId) -> Result<&[(EventId, SubsetId)], Stop> {
        self.suspicions.subsets[0].row(estimate)
    }

    /// The looks that the model can produce next, in order, each with the next state or [`LEAK`].
    pub(crate) fn row(&mut self, state: u32) -> Result<&[(EventId, u32)], Stop> {
        if !self.rows.has(state) {
            self.expand(state)?;
        }
        Ok(self.rows.row(state))
    }

    /// The state after `look`, if the model can produce it and it does not leak.
    pub(crate) fn safe_step(&mut self, state: u32, look: EventId) -> Result<Option<u32>, Stop> {
        self.row(state)?;
        Ok(self.rows.target(state, look).filter(|&next| next != LEAK))
    }

    fn expand(&mut self, state: u32) -> Result<(), Stop> {
        let (estimate, mut row, mut open) = (self.estimate(state), Vec::new(), Vec::new());
        for at in 0..self.observer_row(estimate)?.len() {
            let (look, next_estimate) = self.observer_row(estimate)?[at];
            open.clear();
            for &(id, events) in &self.open[self.starts[state as usize]..self.starts[state as usize + 1]] {
                let left = if events == FOREVER { FOREVER } else { events - 1 };
                open.extend(self.suspicions.step(id, look)?.map(|next| (next, left)));
            }
            row.push((look, self.state_of(next_estimate, &mut open)?));
        }
        self.rows.set(state, &row)
    }

    /// The state with this estimate, the suspicions in `open`, and those that they raise.
    fn state_of(&mut self, estimate: SubsetId, open: &mut Vec<OpenSuspicion>) -> Result<u32, Stop> {
        let SafetyMonitor { suspicions, estimates, starts, open: stored, table, rows, memory, .. } = self;
        memory.tick(8 + open.len(), || {
            let states = size_of_val(&estimates[..]) + size_of_val(&starts[..]) + size_of_val(&stored[..]);
            states + table.bytes() + rows.bytes()
        })?;
        for at in 0..open.len() {
            open.extend(suspicions.get(open[at].0).raises.map(|raised| (raised, suspicions.bound(raised))));
        }
        if open.iter().any(|&(id, _)| suspicions.get(id).is_confirmed) {
            return Ok(LEAK);
        }
        drop_needless(suspicions, open)?;

        let words = open.iter().map(|&(id, events)| u64::from(id) << 32 | u64::from(events));
        let (hash, new) = (hash_words(words.chain([estimate.0.into()])), next_number(estimates.len())?);
        let is_same = |id: u32| {
            let id = id as usize;
            estimates[id] == estimate && stored[starts[id]..starts[id + 1]] == open[..]
        };
        Ok(table.find_or_insert(hash, new, is_same).unwrap_or_else(|| {
            estimates.push(estimate);
            stored.extend_from_slice(open);
            starts.push(stored.len());
            new
        }))
    }
}

/// The witness of `problem` if it leaks, and the suspicions with which its monitor then starts.
type MonitorStart = (Option<Witness>, Vec<SuspicionId>);

fn start(problem: &Problem, suspicions: &mut Suspicions, meter: &Meter) -> Result<MonitorStart, Stop> {
    let (definition, mut memory) = (problem.notion.definition(), meter.lease());
    let Reduction { inclusion, runs } = definition.reduce(problem, &problem.automaton.secret, &mut memory)?;
    memory.resize(memory.bytes() + inclusion.bytes())?;
    let Finding::Leaks((counterexample, shortest)) = portfolio::run(&inclusion, Effort::Shortest, meter)?
    else {
        return Ok((None, Vec::new()));
    };
    let letters = counterexample.observation.len();
    let found = definition.witness(problem, &runs, counterexample);
    let found = found.filter(|found| replays(problem, found)).ok_or(Stop::Fault)?;
    // A notion may fill its second stage with letters that nobody observes. Its witnesses leave those out.
    let first = suspicions.start(&inclusion, found.observation.len() == letters)?;
    Ok((Some(Witness { shortest, ..found }), Vec::from_iter(first)))
}

/// An observation is safe for a secret value if it is safe for each value. So each has suspicions of its own.
fn start_for_values(
    problem: &Problem,
    values: &StateValues,
    suspicions: &mut Suspicions,
    meter: &Meter,
) -> Result<MonitorStart, Stop> {
    let Finding::Leaks(witness) = find_leak(problem, Effort::Shortest, meter)? else {
        return Ok((None, Vec::new()));
    };
    let mut first = Vec::new();
    for value in 0..values.count {
        let (one, mut memory) = (problem.for_value(values, value), meter.lease());
        let inclusion =
            problem.notion.definition().reduce(&one, &one.automaton.secret, &mut memory)?.inclusion;
        memory.tick(one.automaton.transition_count() + one.automaton.state_count(), || inclusion.bytes())?;
        first.extend(suspicions.start(&inclusion, true)?);
    }
    Ok((Some(witness), first))
}

/// Sorts the suspicions, and drops those that are harmless and those that another implies for at least as long.
fn drop_needless(suspicions: &mut Suspicions, open: &mut Vec<OpenSuspicion>) -> Result<(), Stop> {
    open.sort_unstable_by_key(|&(id, events)| (id, Reverse(events)));
    open.dedup_by_key(|suspicion| suspicion.0);
    for at in (0..open.len()).rev() {
        let (id, events) = open[at];
        let is_stronger =
            |other: &OpenSuspicion| other.0 != id && other.1 >= events && suspicions.implies(id, other.0);
        if (open.len() <= MOST_COMPARED && open.iter().any(is_stronger))
            || suspicions.is_harmless(id, events)?
        {
            open.remove(at);
        }
    }
    Ok(())
}
