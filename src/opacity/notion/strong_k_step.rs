//! Strong K-step opacity: for every run, some run with the same observation is in no secret state at any moment
//! that is followed by at most K observed events. One cover must serve for the whole window.
//!
//! The inclusion has a stage before the window and one for the window. In the second the right side keeps out of
//! the secret states, and the left side goes anywhere.
//!
//! The window opens just after an observed event, before any unobservable one. So an observed event leads to an
//! *entry* copy of its target, from which an unobservable step leads on, and only an entry state ends the first
//! stage. A leak in a window shorter than K is one in the full window too, so the bound need not be met exactly.
//! The reduction is at most twice the size of the model, whatever K is.

use std::sync::Arc;

use super::cover::{Cover, CoverRule};
use super::definition::{
    Conclusion, NotionDefinition, Reduction, counted, no_secret_is_reachable, stage_bound,
};
use super::entry::{NotionArguments, NotionEntry, Parameter, SecretKind};
use super::variants::{EpochType, Notion};
use crate::automaton::{Automaton, Edge, Graph, StateId, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Counterexample, Inclusion, ReversibleGraph, Sides, Stage};
use crate::opacity::problem::Problem;
use crate::opacity::witness::split_at_window;
use crate::opacity::witness::{SecretRuns, StateEstimate, Witness};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "strong_k_step",
    parameters: &[Parameter::K],
    secret: SecretKind::States,
    ignores_nonsecret: true,
    only_initial_secrets: false,
    is_k_step: false,
    has_leak_per_state: false,
    vacuity: "no run reaches a secret state",
    make: |arguments| Notion::StrongKStep(arguments.k.expect("K is a parameter")),
};

/// It has K, or `None` for strong infinite-step opacity.
pub(super) struct StrongKStep(pub Option<u64>);

impl NotionDefinition for StrongKStep {
    fn arguments(&self) -> NotionArguments {
        NotionArguments { k: self.0, epoch_type: None }
    }

    fn claim(&self) -> String {
        match self.0 {
            None => "ever passed a secret state, even without knowing when".into(),
            Some(0) => "has been in a secret state since the last observed event".into(),
            Some(k) => format!(
                "passed a secret state within the last {}, even without knowing when",
                counted(k, "observed event")
            ),
        }
    }

    fn reduce(&self, problem: &Problem, _: &StateSet, memory: &mut Lease) -> Result<Reduction, Stop> {
        reduce(&problem.automaton, self.0, memory)
    }

    fn cover(&self) -> Option<Cover> {
        Some(Cover::InEveryEpoch(EpochType::SomeSecret))
    }

    fn witness(
        &self,
        problem: &Problem,
        runs: &SecretRuns,
        counterexample: Counterexample,
    ) -> Option<Witness> {
        witness(problem, runs, counterexample)
    }

    fn gives_away(&self, problem: &Problem, witness: &Witness) -> bool {
        gives_away(problem, witness, self.0)
    }

    fn conclusion(&self, _: &Problem, witness: &Witness) -> Conclusion {
        conclusion(witness, self.0)
    }

    fn is_vacuous(&self, problem: &Problem, _: &Meter) -> Result<bool, Stop> {
        Ok(no_secret_is_reachable(problem))
    }

    fn hiding_can_break(&self) -> bool {
        self.0.is_some()
    }

    fn hiding_is_monotone_on(&self, problem: &Problem, witness: &Witness) -> bool {
        // A wider window can open on the secrets of the covers too, so only a K that spans the whole run is safe.
        self.0.is_none_or(|k| witness.observed(&problem.automaton).len() as u64 <= k)
    }
}

/// The inclusion for this K. With no K, the window is the whole run and the only stage.
pub(super) fn reduce(
    automaton: &Automaton,
    window: Option<u64>,
    memory: &mut Lease,
) -> Result<Reduction, Stop> {
    let (count, alphabet) = (automaton.state_count(), &automaton.alphabet);
    let bound = stage_bound(window);

    // Entry copies are needed only if there is both a window and an unobservable event. Otherwise each state is
    // its own entry copy.
    let silent = alphabet.events().find(|&event| !alphabet.is_observable(event)).filter(|_| bound.is_some());
    let states = if silent.is_some() { 2 * count } else { count };
    memory.resize(3 * automaton.graph.bytes())?;
    let entry = |state: StateId| StateId(state.0 + (states - count) as u32);
    let is_secret = |state: StateId| automaton.secret.contains(StateId(state.0 % count as u32));
    let mut graph = Arc::clone(&automaton.graph);
    if let Some(silent) = silent {
        let (mut doubled, mut row) = (Graph::default(), Vec::new());
        for state in automaton.states() {
            row.extend(graph.row(state).iter().map(|&edge| match alphabet.is_observable(edge.event) {
                true => Edge { target: entry(edge.target), ..edge },
                false => edge,
            }));
            doubled.push_row(&mut row);
        }
        for target in automaton.states() {
            row.push(Edge { event: silent, target });
            doubled.push_row(&mut row);
        }
        graph = Arc::new(doubled);
    }

    let anywhere = ReversibleGraph::new(&graph, alphabet);
    let careful = graph.filtered(|source, edge| !is_secret(source) && !is_secret(edge.target));
    let graphs =
        Sides { left: Arc::clone(&anywhere), right: ReversibleGraph::new(&Arc::new(careful), alphabet) };
    let public = StateSet::matching(states, |state| !is_secret(state));
    let within = Stage { graphs, goal: Sides { left: StateSet::full(states), right: public.clone() }, bound };
    let start = Sides::both(StateSet::of(states, automaton.initial.iter().map(|&state| entry(state))));
    let entries = StateSet::of(states, automaton.states().map(entry));
    let goal = Sides { right: entries.intersection(&public), left: entries };
    let before = bound.map(|_| Stage { graphs: Sides::both(anywhere), goal, bound: None });
    let inclusion =
        Inclusion::new(states, alphabet.len(), start, before.into_iter().chain([within]).collect());
    Ok(Reduction { inclusion, runs: SecretRuns::all(automaton) })
}

/// Every run with a leaking observation has a secret state in the window. The witness points at its last one.
pub(super) fn witness(
    problem: &Problem,
    runs: &SecretRuns,
    counterexample: Counterexample,
) -> Option<Witness> {
    let run = runs.find(&problem.automaton, &counterexample)?;
    let secret_step =
        (0..=run.steps.len()).rfind(|&at| problem.automaton.secret.contains(run.state_after(at)))?;
    Some(Witness { secret_step, ..run })
}

/// Whether the run passes a secret state within the window, and no run with its observation avoids them there.
pub(super) fn gives_away(problem: &Problem, witness: &Witness, window: Option<u64>) -> bool {
    let automaton = &problem.automaton;
    let observation = witness.observed(automaton);
    let (before, within) = split_at_window(&observation, window);
    let entered = StateEstimate::entered_by(automaton, before);
    automaton.secret.contains(witness.secret_state())
        && witness.secret_is_within(automaton, window)
        && StateEstimate::from(automaton, entered, Some(&automaton.secret)).after(within).states().is_empty()
}

/// The intruder knows neither the moment nor the state.
pub(super) fn conclusion(witness: &Witness, window: Option<u64>) -> Conclusion {
    let rule = CoverRule { cover: Cover::InEveryEpoch(EpochType::SomeSecret), window };
    Conclusion::Clause(rule.conclusion([witness.observation.len(), 0], false))
}
