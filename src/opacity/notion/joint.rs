//! Joint opacity: for every run, some run with the same observation has none of its last K + 1 epochs secret. One
//! cover must serve for all of them. `epochs.rs` says what an epoch is, and gives the source.
//!
//! With type 1 this is strong K-step opacity, which does the work. With type 2 the inclusion has two stages on the
//! flagged model. The first ends somewhere in the first epoch of the window. In the second, which has at most K
//! events, the right side may leave an epoch, or stop, only if that epoch is innocent. A leak in a shorter window
//! is one in the full window too, so the bound need not be met exactly.
//!
//! The left side enters the window only in an epoch that is secret so far. That loses no leak: the shortest window
//! that leaks starts with an epoch that is secret in some run, or else it could start an epoch later.

use super::cover::{Cover, CoverRule};
use super::definition::{Conclusion, NotionDefinition, Reduction, no_secret_is_reachable, stage_bound};
use super::entry::{NotionArguments, NotionEntry, Parameter, SecretKind};
use super::epochs::{self, FlaggedModel, innocent_ends};
use super::strong_k_step;
use super::variants::{EpochType, Notion};
use crate::automaton::StateSet;
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Counterexample, Inclusion, Sides, Stage};
use crate::opacity::problem::Problem;
use crate::opacity::witness::split_at_window;
use crate::opacity::witness::{SecretRuns, StateEstimate, Witness};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "joint",
    parameters: &[Parameter::KOrInfinity, Parameter::Type],
    secret: SecretKind::States,
    ignores_nonsecret: true,
    only_initial_secrets: false,
    is_k_step: false,
    has_leak_per_state: false,
    vacuity: "no run reaches a secret state",
    make: |arguments| Notion::Joint(arguments.k, arguments.epoch_type.expect("TYPE is a parameter")),
};

pub(super) struct Joint(pub Option<u64>, pub EpochType);

impl NotionDefinition for Joint {
    fn arguments(&self) -> NotionArguments {
        NotionArguments { k: self.0, epoch_type: Some(self.1) }
    }

    fn claim(&self) -> String {
        format!("{} {}", epochs::deed(self.1), epochs::recent_epoch("some", self.0))
    }

    fn reduce(&self, problem: &Problem, _: &StateSet, memory: &mut Lease) -> Result<Reduction, Stop> {
        let &Joint(window, epoch_type) = self;
        let automaton = &problem.automaton;
        if epoch_type == EpochType::SomeSecret {
            return strong_k_step::reduce(automaton, window, memory);
        }
        let model = FlaggedModel { automaton, epoch_type };
        let anywhere = model.graph(memory, |is_secret, edge| Some(model.flag_after(is_secret, edge)))?;
        let innocent = model.graph(memory, |is_secret, edge| {
            let ends_secret_epoch = is_secret && automaton.is_observable(edge.event);
            (!ends_secret_epoch).then(|| model.flag_after(is_secret, edge))
        })?;
        let (all, bound) = (model.matching(|_| true), stage_bound(window));

        // With no bound the window is the whole run, and there is no stage before it.
        let mut stages = Vec::new();
        if bound.is_some() {
            let goal = Sides { left: model.matching(|(_, is_secret)| is_secret), right: all.clone() };
            stages.push(Stage { graphs: Sides::both(anywhere.clone()), goal, bound: None });
        }
        let goal = Sides { left: all, right: model.matching(|(_, is_secret)| !is_secret) };
        stages.push(Stage { graphs: Sides { left: anywhere, right: innocent }, goal, bound });
        let inclusion = Inclusion::new(
            model.state_count(),
            automaton.alphabet.len(),
            Sides::both(model.initial()),
            stages,
        );
        Ok(Reduction { inclusion, runs: SecretRuns::all(automaton) })
    }

    fn cover(&self) -> Option<Cover> {
        Some(Cover::InEveryEpoch(self.1))
    }

    fn witness(
        &self,
        problem: &Problem,
        runs: &SecretRuns,
        counterexample: Counterexample,
    ) -> Option<Witness> {
        if self.1 == EpochType::SomeSecret {
            return strong_k_step::witness(problem, runs, counterexample);
        }
        // Every run with a leaking observation has a secret epoch in the window. This points at the end of its last
        // one.
        let automaton = &problem.automaton;
        let run = runs.find(automaton, &counterexample)?;
        let (mut is_secret, mut secret_step) = (true, None);
        for at in 0..=run.steps.len() {
            is_secret &= automaton.secret.contains(run.state_after(at));
            let ends_epoch = run.steps.get(at).is_none_or(|&(event, _)| automaton.is_observable(event));
            if ends_epoch {
                secret_step = is_secret.then_some(at).or(secret_step);
                is_secret = true;
            }
        }
        Some(Witness { secret_step: secret_step?, ..run })
    }

    fn gives_away(&self, problem: &Problem, witness: &Witness) -> bool {
        let automaton = &problem.automaton;
        let observation = witness.observed(automaton);
        let (before, within) = split_at_window(&observation, self.0);
        let mut covers = innocent_ends(automaton, StateEstimate::entered_by(automaton, before), self.1);
        for &event in within {
            covers = innocent_ends(automaton, covers.arrivals(event), self.1);
        }
        automaton.secret.contains(witness.secret_state())
            && witness.secret_is_within(automaton, self.0)
            && covers.states().is_empty()
    }

    fn conclusion(&self, _: &Problem, witness: &Witness) -> Conclusion {
        let rule = CoverRule { cover: Cover::InEveryEpoch(self.1), window: self.0 };
        Conclusion::Clause(rule.conclusion([witness.observation.len(), 0], false))
    }

    fn is_vacuous(&self, problem: &Problem, _: &Meter) -> Result<bool, Stop> {
        Ok(no_secret_is_reachable(problem))
    }

    fn hiding_can_break(&self) -> bool {
        // Hiding joins epochs. With no K a cover stays one, since innocent epochs join into an innocent one.
        self.0.is_some()
    }

    fn hiding_is_monotone_on(&self, problem: &Problem, witness: &Witness) -> bool {
        // A K that spans the whole run acts like no K.
        self.0.is_none_or(|k| witness.observed(&problem.automaton).len() as u64 <= k)
    }
}
