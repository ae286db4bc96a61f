//! Initial-state opacity: every observation that is possible from a secret initial state is possible from a
//! non-secret initial state. That is an inclusion in one stage, whose sides differ only in where they start.

use super::cover::Cover;
use super::definition::{Conclusion, NotionDefinition, Reduction};
use super::entry::{NotionArguments, NotionEntry, SecretKind};
use super::variants::Notion;
use crate::automaton::StateSet;
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Counterexample, Inclusion, ReversibleGraph, Sides, Stage};
use crate::opacity::problem::Problem;
use crate::opacity::witness::{SecretRuns, StateEstimate, Witness};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "initial_state",
    parameters: &[],
    secret: SecretKind::States,
    ignores_nonsecret: false,
    only_initial_secrets: true,
    is_k_step: false,
    has_leak_per_state: true,
    vacuity: "no initial state is secret",
    make: |_| Notion::InitialState,
};

pub(super) struct InitialState;

impl NotionDefinition for InitialState {
    fn arguments(&self) -> NotionArguments {
        NotionArguments::default()
    }

    fn claim(&self) -> String {
        "started in a secret state".into()
    }

    fn reduce(&self, problem: &Problem, asked: &StateSet, _: &mut Lease) -> Result<Reduction, Stop> {
        let automaton = &problem.automaton;
        let (states, initial) = (automaton.state_count(), automaton.initial_set());
        let start =
            Sides { left: initial.intersection(asked), right: initial.intersection(&automaton.nonsecret) };
        let runs = SecretRuns { start: start.left.clone(), ..SecretRuns::all(automaton) };
        let graphs = Sides::both(ReversibleGraph::new(&automaton.graph, &automaton.alphabet));
        let stage = Stage { graphs, goal: Sides::both(StateSet::full(states)), bound: None };
        Ok(Reduction {
            inclusion: Inclusion::new(states, automaton.alphabet.len(), start, vec![stage]),
            runs,
        })
    }

    fn cover(&self) -> Option<Cover> {
        Some(Cover::AtStart)
    }

    fn witness(
        &self,
        problem: &Problem,
        runs: &SecretRuns,
        counterexample: Counterexample,
    ) -> Option<Witness> {
        Some(Witness {
            secret_at: Some(0),
            secret_step: 0,
            ..runs.find(&problem.automaton, &counterexample)?
        })
    }

    fn gives_away(&self, problem: &Problem, witness: &Witness) -> bool {
        let automaton = &problem.automaton;
        let covers = automaton.initial.iter().copied().filter(|&state| automaton.nonsecret.contains(state));
        witness.secret_step == 0
            && automaton.secret.contains(witness.start)
            && StateEstimate::from(automaton, covers, None)
                .after(&witness.observed(automaton))
                .states()
                .is_empty()
    }

    fn conclusion(&self, problem: &Problem, witness: &Witness) -> Conclusion {
        let mut suspects = StateEstimate::initial(&problem.automaton).in_hindsight(&witness.observation);
        suspects.retain(|&state| problem.automaton.is_initial(state));
        Conclusion::OneOf { verb: "started", suspects, when: String::new() }
    }

    fn is_vacuous(&self, problem: &Problem, _: &Meter) -> Result<bool, Stop> {
        Ok(!problem.automaton.initial.iter().any(|&state| problem.automaton.secret.contains(state)))
    }

    fn hiding_can_break(&self) -> bool {
        false
    }
}
