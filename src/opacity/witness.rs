//! A leak as users see it: an observation, the moment of the secret, and a real run.

use super::inclusion::Leak;
use super::reduce::SecretRuns;
use super::{Notion, Problem};
use crate::automaton::{EventId, StateId, StateSet};

/// An observation that gives the secret away, and a run that produces it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub(crate) observation: Vec<EventId>,
    pub(crate) secret_at: Option<usize>,
    pub(crate) shortest: bool,
    pub(crate) start: StateId,
    pub(crate) steps: Vec<(EventId, StateId)>,
    /// How many of `steps` lead up to the state that makes the run secret.
    pub(crate) secret_step: usize,
}

impl Witness {
    /// The events that the intruder sees. It may be empty.
    pub fn observation(&self) -> &[EventId] {
        &self.observation
    }

    /// How many events had been observed when the run was in the secret. It is `None` for the notions that
    /// have no such moment: the strong ones, initial-and-final-state and language-based opacity.
    pub fn secret_at(&self) -> Option<usize> {
        self.secret_at
    }

    /// Whether no shorter observation leaks. Such a witness is the same on every run. It is false only on a
    /// large model, when the search for the shortest passed a fixed amount of work or the budget.
    pub fn is_shortest(&self) -> bool {
        self.shortest
    }

    /// The initial state of the run.
    pub fn start(&self) -> StateId {
        self.start
    }

    /// Each event of the run, unobservable ones included, with the state that it leads to.
    pub fn steps(&self) -> &[(EventId, StateId)] {
        &self.steps
    }

    /// The state after this many steps.
    pub(crate) fn state_after(&self, steps: usize) -> StateId {
        steps.checked_sub(1).map_or(self.start, |last| self.steps[last].1)
    }

    /// The state that makes the run secret: a secret state, or the last one for pairs and strings.
    pub(crate) fn secret_state(&self) -> StateId {
        self.state_after(self.secret_step)
    }

    /// Each step as a source, an event and a target.
    pub(crate) fn transitions(&self) -> impl Iterator<Item = (StateId, EventId, StateId)> + '_ {
        self.steps.iter().enumerate().map(|(at, &(event, target))| (self.state_after(at), event, target))
    }

    /// Finds a run for `leak`. There is one unless the search was wrong.
    pub(super) fn of(problem: &Problem, runs: &SecretRuns, leak: Leak, shortest: bool) -> Option<Witness> {
        let automaton = &problem.automaton;
        let mut search = RunSearch {
            runs,
            problem,
            visits: Vec::new(),
            layer: 0,
            seen: StateSet::empty(runs.graph.state_count()),
        };
        search.next_layer(runs.start.iter().map(|state| Visit { state, parent: None, by: None }).collect());
        for at in 0..=leak.observation.len() {
            if let Some(through) = runs.through.as_ref().filter(|_| at == leak.split) {
                let stay = |(id, visit): (usize, &Visit)| Visit { parent: Some(id), by: None, ..*visit };
                search.next_layer(
                    search.current().filter(|(_, visit)| through.contains(visit.state)).map(stay).collect(),
                );
            }
            if let Some(&event) = leak.observation.get(at) {
                let moves = search.current().flat_map(|(id, visit)| {
                    runs.graph.targets(visit.state, event).map(move |state| Visit {
                        state,
                        parent: Some(id),
                        by: Some(event),
                    })
                });
                search.next_layer(moves.collect());
            }
        }

        let mut visit = *search.current().find(|(_, visit)| runs.end.contains(visit.state))?.1;
        let origin = |state: StateId| runs.origin.as_ref().map_or(state, |origin| origin[state.index()]);
        let (mut steps, mut after_secret) = (Vec::new(), 0);
        while let Some(parent) = visit.parent {
            match visit.by {
                Some(event) => steps.push((event, origin(visit.state))),
                None => after_secret = steps.len(),
            }
            visit = search.visits[parent];
        }
        steps.reverse();
        let (secret_at, secret_step) = match problem.notion {
            Notion::InitialState => (Some(0), 0),
            notion => (notion.is_k_step().then_some(leak.split), steps.len() - after_secret),
        };
        let mut witness = Witness {
            observation: leak.observation,
            secret_at,
            shortest,
            start: origin(visit.state),
            steps,
            secret_step,
        };
        if problem.notion.is_strong() {
            witness.secret_step =
                (0..=secret_step).rfind(|&at| automaton.secret.contains(witness.state_after(at)))?;
        }
        Some(witness)
    }
}

/// A state that some run is in, and how it came there. `by` is `None` where the run passes the secret.
#[derive(Clone, Copy)]
struct Visit {
    state: StateId,
    parent: Option<usize>,
    by: Option<EventId>,
}

/// Follows all runs with one observation, a layer for each event.
struct RunSearch<'a> {
    runs: &'a SecretRuns,
    problem: &'a Problem,
    visits: Vec<Visit>,
    /// Where the last layer starts.
    layer: usize,
    /// The states of the last layer.
    seen: StateSet,
}

impl RunSearch<'_> {
    fn current(&self) -> impl Iterator<Item = (usize, &Visit)> {
        (self.layer..).zip(&self.visits[self.layer..])
    }

    /// Starts a layer with `arrivals`, and closes it under unobservable events.
    fn next_layer(&mut self, arrivals: Vec<Visit>) {
        self.visits[self.layer..].iter().for_each(|visit| self.seen.remove(visit.state));
        self.layer = self.visits.len();
        self.visits.extend(arrivals.into_iter().filter(|visit| self.seen.insert(visit.state)));
        let mut id = self.layer;
        while let Some(&Visit { state, .. }) = self.visits.get(id) {
            for edge in self.runs.graph.row(state) {
                if !self.problem.automaton.is_observable(edge.event) && self.seen.insert(edge.target) {
                    self.visits.push(Visit { state: edge.target, parent: Some(id), by: Some(edge.event) });
                }
            }
            id += 1;
        }
    }
}
