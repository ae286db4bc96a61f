//! Looks for a leak of a secret value in one pass over the estimates, however many values there are.
//!
//! It is Algorithm 1 of Balun and Masopust, with one *window* in place of a pair of sets for each value. A window opens at
//! an estimate. It then labels each state that follows with the value that all runs to that state had when it opened, or
//! with none if they disagree or one of them was not secret then. A state with no label covers every value, and one with a
//! label covers all others. So the value is known exactly when all states of a window have one label.
//!
//! The invariant is that windows are queued in the order of the lengths of their observations, so the first leak is a
//! shortest one. A window is queued again only if it is met with fewer events behind it. If no step changes the value or
//! its condition, a window that moves on is the one that opens at the next estimate, and the cost is that of the
//! observer. Otherwise there may be a window for each pair of estimates.

use std::sync::Arc;

use super::finding::Finding;
use super::inclusion::{Counterexample, ReversibleGraph};
use super::notion::{Cover, CoverRule};
use super::problem::StateValues;
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{Automaton, EventId, StateId};
use crate::budget::{Lease, Meter, Stop};

/// A state, with the number of a value or [`StateValues::NONE`].
type Labelled = (StateId, u32);

/// An observation that gives a value away, and the number of that value.
pub(super) struct ValueLeak {
    pub counterexample: Counterexample,
    pub value: u32,
}

#[derive(Clone, Copy)]
struct QueuedWindow {
    /// The number of its set of labelled states.
    set: u32,
    /// The events since it opened. With none it holds a whole estimate, and the next windows open after it.
    age: u32,
    /// The window before it, and the look between them.
    parent: Option<(u32, EventId)>,
}

pub(super) struct ValueSearch<'a> {
    graph: Arc<ReversibleGraph>,
    /// The label that each state gets when a window opens.
    labels: Vec<u32>,
    rule: CoverRule,
    /// The members of set `s` are `members[starts[s]..starts[s + 1]]`, in order.
    members: Vec<Labelled>,
    starts: Vec<usize>,
    table: IdTable,
    /// For each set, the least age with which it is queued.
    least_ages: Vec<u32>,
    queue: Vec<QueuedWindow>,
    /// How many windows of the queue have been followed.
    followed: usize,
    leak: Option<(QueuedWindow, u32)>,
    /// For each look, the states that it enters from the window at hand. They are empty between two windows.
    arrivals: Vec<Vec<Labelled>>,
    /// The label of each state in the set that is being closed. They are `None` between two sets.
    reached: Vec<Option<u32>>,
    work: u64,
    memory: Lease<'a>,
}

impl<'a> ValueSearch<'a> {
    /// `labels` has for each state the number of its value, if a leak of that is looked for.
    pub(super) fn new(
        automaton: &Automaton,
        labels: Vec<u32>,
        rule: CoverRule,
        meter: &'a Meter,
    ) -> Result<ValueSearch<'a>, Stop> {
        let mut search = ValueSearch {
            graph: ReversibleGraph::new(&automaton.graph, &automaton.alphabet),
            labels,
            rule,
            members: Vec::new(),
            starts: vec![0],
            table: IdTable::default(),
            least_ages: Vec::new(),
            queue: Vec::new(),
            followed: 0,
            leak: None,
            arrivals: vec![Vec::new(); automaton.alphabet.len()],
            reached: vec![None; automaton.state_count()],
            work: 0,
            memory: meter.lease(),
        };
        let mut initial =
            automaton.initial.iter().map(|&state| (state, search.labels[state.index()])).collect();
        let first = search.closure(&mut initial)?;
        let first = if rule.cover == Cover::AtStart { first } else { search.opened(&first)? };
        search.enqueue(first, 0, None)?;
        Ok(search)
    }

    /// Goes on for about this much work. It is `None` if that was not enough.
    pub(super) fn advance(&mut self, work: u64) -> Result<Option<Finding<ValueLeak>>, Stop> {
        let limit = self.work.saturating_add(work);
        while self.leak.is_none() && self.followed < self.queue.len() {
            if self.work > limit {
                return Ok(None);
            }
            self.follow(self.followed)?;
            self.followed += 1;
        }
        Ok(Some(
            self.leak.map_or(Finding::Opaque, |(window, value)| Finding::Leaks(self.leak_at(window, value))),
        ))
    }

    fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work += work as u64;
        let ValueSearch { members, starts, table, queue, memory, .. } = self;
        memory.tick(work, || {
            size_of_val(&members[..]) + 12 * starts.len() + table.bytes() + size_of_val(&queue[..])
        })
    }

    /// Queues the windows that follow the one with this number on each look.
    fn follow(&mut self, at: usize) -> Result<(), Stop> {
        let QueuedWindow { set, age, .. } = self.queue[at];
        let (mut arrivals, mut looks) = (std::mem::take(&mut self.arrivals), Vec::new());
        let members = &self.members[self.starts[set as usize]..self.starts[set as usize + 1]];
        let size = members.len();
        for &(state, label) in members {
            for edge in self.graph.forward.seen.row(state) {
                looks.extend(arrivals[edge.event.index()].is_empty().then_some(edge.event));
                arrivals[edge.event.index()].push((edge.target, label));
            }
        }
        self.spend(1 + size / 4)?;
        looks.sort_unstable();
        for look in looks {
            let (moved, parent) = (self.closure(&mut arrivals[look.index()])?, Some((at as u32, look)));
            if age == 0 && self.rule.cover == Cover::AtMoment {
                let opened = self.opened(&moved)?;
                self.enqueue(opened, 0, parent)?;
            }
            if self.rule.window != Some(0) && moved.iter().any(|member| member.1 != StateValues::NONE) {
                self.enqueue(moved, age + 1, parent)?;
            }
        }
        self.arrivals = arrivals;
        Ok(())
    }

    /// The window that opens at the estimate which has the states of `set`.
    fn opened(&mut self, set: &[Labelled]) -> Result<Vec<Labelled>, Stop> {
        let mut fresh: Vec<Labelled> =
            set.iter().map(|&(state, _)| (state, self.labels[state.index()])).collect();
        // If each state has its own label already, closing the set would change nothing.
        if fresh == set { Ok(fresh) } else { self.closure(&mut fresh) }
    }

    /// The states that unobservable events lead to from `open`. It leaves `open` empty. A state is passed at
    /// most twice: when it gets a label, and when it loses that.
    fn closure(&mut self, open: &mut Vec<Labelled>) -> Result<Vec<Labelled>, Stop> {
        let (mut states, mut work) = (Vec::new(), 0);
        while let Some((state, label)) = open.pop() {
            work += 1;
            let reached = &mut self.reached[state.index()];
            let merged = if reached.is_none_or(|other| other == label) { label } else { StateValues::NONE };
            states.extend(reached.is_none().then_some(state));
            if reached.replace(merged) != Some(merged) {
                open.extend(self.graph.forward.silent(state).map(|target| (target, merged)));
            }
        }
        self.spend(2 * work)?;
        Ok(states
            .into_iter()
            .filter_map(|state| Some((state, self.reached[state.index()].take()?)))
            .collect())
    }

    fn enqueue(
        &mut self,
        mut set: Vec<Labelled>,
        age: u32,
        parent: Option<(u32, EventId)>,
    ) -> Result<(), Stop> {
        let Some(&(_, value)) = set.first().filter(|_| self.leak.is_none()) else { return Ok(()) };
        if value != StateValues::NONE && set.iter().all(|member| member.1 == value) {
            self.leak = Some((QueuedWindow { set: 0, age, parent }, value));
            return Ok(());
        }
        // A window that is as old as it can get has nothing more to show, unless others open after it.
        if age > 0 && self.rule.window == Some(age.into()) {
            return Ok(());
        }
        // Nor has one that no observable event can follow.
        if set.iter().all(|&(state, _)| self.graph.forward.seen.row(state).is_empty()) {
            return Ok(());
        }
        set.sort_unstable();
        let new = u32::try_from(self.queue.len())
            .map(|_| self.least_ages.len() as u32)
            .map_err(|_| Stop::Memory)?;
        let hash = hash_words(set.iter().map(|&(state, label)| u64::from(state.0) << 32 | u64::from(label)));
        let is_same = |id: u32| self.members[self.starts[id as usize]..self.starts[id as usize + 1]] == set;
        let id = self.table.find_or_insert(hash, new, is_same).unwrap_or_else(|| {
            self.members.extend_from_slice(&set);
            self.starts.push(self.members.len());
            self.least_ages.push(u32::MAX);
            new
        });
        // With no bound, all ages but 0 are alike.
        let rank = if self.rule.window.is_some() { age } else { age.min(1) };
        if rank < self.least_ages[id as usize] {
            self.least_ages[id as usize] = rank;
            self.queue.push(QueuedWindow { set: id, age, parent });
        }
        self.spend(1 + set.len() / 4)
    }

    fn leak_at(&self, window: QueuedWindow, value: u32) -> ValueLeak {
        let steps = std::iter::successors(window.parent, |&(parent, _)| self.queue[parent as usize].parent);
        let mut observation: Vec<EventId> = steps.map(|step| step.1).collect();
        observation.reverse();
        // The inclusion for initial-state opacity has one stage, which reads all of the observation.
        let later = if self.rule.cover == Cover::AtStart { 0 } else { window.age as usize };
        ValueLeak { counterexample: Counterexample { split: observation.len() - later, observation }, value }
    }
}
