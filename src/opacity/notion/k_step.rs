//! K-step opacity (Balun and Masopust, "K-Step Opacity in Discrete Event Systems").
//!
//! Take a run through a secret state, with the observation s before it and t after it. If t has at most K events,
//! some run must pass a non-secret state with the same s before it and the same t after it.
//!
//! That is an inclusion in two stages. The first reads s, and ends in a secret state on the left and a non-secret
//! one on the right. The second reads t, and may end anywhere. K is only the bound of the second stage, so the
//! reduction has the size of the model whatever K is.

use super::cover::Cover;
use super::definition::{
    Conclusion, NotionDefinition, Reduction, counted, no_secret_is_reachable, stage_bound,
};
use super::entry::{NotionArguments, NotionEntry, Parameter, SecretKind};
use super::variants::Notion;
use crate::automaton::{Automaton, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::diagnostic::count;
use crate::opacity::inclusion::{Counterexample, Inclusion, ReversibleGraph, Sides, Stage};
use crate::opacity::problem::Problem;
use crate::opacity::witness::{SecretRuns, StateEstimate, Witness};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "k_step",
    parameters: &[Parameter::K],
    secret: SecretKind::States,
    ignores_nonsecret: false,
    only_initial_secrets: false,
    is_k_step: true,
    has_leak_per_state: true,
    vacuity: "no run reaches a secret state",
    make: |arguments| Notion::KStep(arguments.k.expect("K is a parameter")),
};

/// The three notions that differ only in K.
pub(super) enum KStep {
    /// Current-state opacity, for which K is 0.
    Present,
    Within(u64),
    /// Infinite-step opacity.
    Unbounded,
}

impl NotionDefinition for KStep {
    fn arguments(&self) -> NotionArguments {
        NotionArguments { k: if let KStep::Within(k) = *self { Some(k) } else { None }, epoch_type: None }
    }

    fn window(&self) -> Option<u64> {
        if let KStep::Present = self { Some(0) } else { self.arguments().k }
    }

    fn claim(&self) -> String {
        match self.window() {
            Some(0) => "is in a secret state at that moment".into(),
            Some(k) => format!(
                "was in a secret state at a known moment, at most {} ago",
                counted(k, "observed event")
            ),
            None => "was in a secret state at a known moment, however long ago".into(),
        }
    }

    fn reduce(&self, problem: &Problem, asked: &StateSet, _: &mut Lease) -> Result<Reduction, Stop> {
        Ok(reduce(&problem.automaton, asked, &problem.automaton.nonsecret, self.window()))
    }

    fn cover(&self) -> Option<Cover> {
        Some(Cover::AtMoment)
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
        gives_away(problem, witness, self.window())
    }

    fn conclusion(&self, problem: &Problem, witness: &Witness) -> Conclusion {
        conclusion(problem, witness)
    }

    fn is_vacuous(&self, problem: &Problem, _: &Meter) -> Result<bool, Stop> {
        Ok(no_secret_is_reachable(problem))
    }

    fn hiding_can_break(&self) -> bool {
        // With fewer events observed, K of them span more of a run.
        self.window().is_some_and(|k| k > 0)
    }

    fn hiding_is_monotone_on(&self, problem: &Problem, witness: &Witness) -> bool {
        matches!(self, KStep::Present | KStep::Unbounded)
            || witness.secret_is_within(&problem.automaton, self.window())
    }
}

/// The inclusion for the secret states `asked`, the non-secret states `covers`, and this K.
pub(super) fn reduce(
    automaton: &Automaton,
    asked: &StateSet,
    covers: &StateSet,
    window: Option<u64>,
) -> Reduction {
    let graphs = Sides::both(ReversibleGraph::new(&automaton.graph, &automaton.alphabet));
    let goal = Sides { left: asked.clone(), right: covers.clone() };
    let mut stages = vec![Stage { graphs: graphs.clone(), goal, bound: None }];
    let mut runs = SecretRuns::all(automaton);
    if window == Some(0) {
        runs.end = asked.clone();
    } else {
        let anywhere = Sides::both(StateSet::full(automaton.state_count()));
        stages.push(Stage { graphs, goal: anywhere, bound: stage_bound(window) });
        runs.through = Some(asked.clone());
    }
    let start = Sides::both(automaton.initial_set());
    Reduction {
        inclusion: Inclusion::new(automaton.state_count(), automaton.alphabet.len(), start, stages),
        runs,
    }
}

/// The moment of the secret is where the first stage ends.
pub(super) fn witness(
    problem: &Problem,
    runs: &SecretRuns,
    counterexample: Counterexample,
) -> Option<Witness> {
    Some(Witness { secret_at: Some(counterexample.split), ..runs.find(&problem.automaton, &counterexample)? })
}

/// Whether the run passes a secret state within the window, and no run that is in a non-secret state at that
/// moment can produce the rest of the observation.
pub(super) fn gives_away(problem: &Problem, witness: &Witness, window: Option<u64>) -> bool {
    let automaton = &problem.automaton;
    let (before, after) = witness.observed_around_secret(automaton);
    let then = StateEstimate::initial(automaton).after(&before);
    let covers = then.states().iter().copied().filter(|&state| automaton.nonsecret.contains(state));
    automaton.secret.contains(witness.secret_state())
        && witness.secret_is_within(automaton, window)
        && StateEstimate::from(automaton, covers, None).after(&after).states().is_empty()
}

/// The intruder knows the moment, and the states in which the system can have been then.
pub(super) fn conclusion(problem: &Problem, witness: &Witness) -> Conclusion {
    let (before, after) = witness.observed_around_secret(&problem.automaton);
    let suspects = StateEstimate::initial(&problem.automaton).after(&before).in_hindsight(&after);
    match after.len() {
        0 => Conclusion::OneOf { verb: "is", suspects, when: String::new() },
        ago => Conclusion::OneOf { verb: "was", suspects, when: format!(" {} earlier", count(ago, "event")) },
    }
}
