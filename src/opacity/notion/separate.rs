//! Separate opacity: for every run, and each of its last K + 1 epochs, some run with the same observation has that
//! epoch not secret. Each epoch may have a cover of its own. `epochs.rs` says what an epoch is, and gives the source.
//!
//! With type 2 this is K-step opacity with no neutral states, which does the work. With type 1 the inclusion has two
//! stages on the flagged model. The first ends in the epoch in question: in a secret state on the left, and with
//! the epoch innocent so far on the right. The second has at most K events. In it the right side must finish that
//! epoch without a secret state, and is free from the next observed event on.

use super::cover::Cover;
use super::definition::{Conclusion, NotionDefinition, Reduction, no_secret_is_reachable, stage_bound};
use super::entry::{NotionArguments, NotionEntry, Parameter, SecretKind};
use super::epochs::{self, FlaggedModel, innocent_ends};
use super::k_step;
use super::variants::{EpochType, Notion};
use crate::automaton::{Edge, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::diagnostic::count;
use crate::opacity::inclusion::{Counterexample, Inclusion, Sides, Stage};
use crate::opacity::problem::Problem;
use crate::opacity::witness::{SecretRuns, StateEstimate, Witness};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "separate",
    parameters: &[Parameter::KOrInfinity, Parameter::Type],
    secret: SecretKind::States,
    ignores_nonsecret: true,
    only_initial_secrets: false,
    is_k_step: false,
    has_leak_per_state: true,
    vacuity: "no run reaches a secret state",
    make: |arguments| Notion::Separate(arguments.k, arguments.epoch_type.expect("TYPE is a parameter")),
};

pub(super) struct Separate(pub Option<u64>, pub EpochType);

impl NotionDefinition for Separate {
    fn arguments(&self) -> NotionArguments {
        NotionArguments { k: self.0, epoch_type: Some(self.1) }
    }

    fn claim(&self) -> String {
        format!("{} {}", epochs::deed(self.1), epochs::recent_epoch("a known", self.0))
    }

    fn reduce(&self, problem: &Problem, asked: &StateSet, memory: &mut Lease) -> Result<Reduction, Stop> {
        let &Separate(window, epoch_type) = self;
        let automaton = &problem.automaton;
        if epoch_type == EpochType::AllSecret {
            let covers = automaton.secret.complement(automaton.state_count());
            return Ok(k_step::reduce(automaton, asked, &covers, window));
        }
        let model = FlaggedModel { automaton, epoch_type };
        let before = Stage {
            graphs: Sides::both(
                model.graph(memory, |is_secret, edge| Some(model.flag_after(is_secret, edge)))?,
            ),
            goal: Sides {
                left: model.matching(|(state, _)| asked.contains(state)),
                right: model.matching(|(_, is_secret)| !is_secret),
            },
            bound: None,
        };
        // In the second stage the secret copies serve as the plain model, in which a run is free.
        let finish_innocently = |is_free: bool, edge: Edge| {
            if is_free || automaton.is_observable(edge.event) {
                Some(true)
            } else {
                (!automaton.secret.contains(edge.target)).then_some(false)
            }
        };
        let after = Stage {
            graphs: Sides::both(model.graph(memory, finish_innocently)?),
            goal: Sides::both(model.matching(|_| true)),
            bound: stage_bound(window),
        };
        let start = Sides::both(model.initial());
        let inclusion =
            Inclusion::new(model.state_count(), automaton.alphabet.len(), start, vec![before, after]);
        Ok(Reduction {
            inclusion,
            runs: SecretRuns { through: Some(asked.clone()), ..SecretRuns::all(automaton) },
        })
    }

    fn cover(&self) -> Option<Cover> {
        Some(Cover::InOneEpoch(self.1))
    }

    fn witness(
        &self,
        problem: &Problem,
        runs: &SecretRuns,
        counterexample: Counterexample,
    ) -> Option<Witness> {
        k_step::witness(problem, runs, counterexample)
    }

    fn gives_away(&self, problem: &Problem, witness: &Witness) -> bool {
        let automaton = &problem.automaton;
        let (before, after) = witness.observed_around_secret(automaton);
        let mut covers = innocent_ends(automaton, StateEstimate::entered_by(automaton, &before), self.1);
        if let Some((&next, rest)) = after.split_first() {
            covers = StateEstimate::from(automaton, covers.arrivals(next), None).after(rest);
        }
        automaton.secret.contains(witness.secret_state())
            && witness.secret_is_within(automaton, self.0)
            && covers.states().is_empty()
    }

    fn conclusion(&self, problem: &Problem, witness: &Witness) -> Conclusion {
        if self.1 == EpochType::AllSecret {
            return k_step::conclusion(problem, witness);
        }
        // Every run passed a secret state in that epoch, but it may have passed other states too.
        let automaton = &problem.automaton;
        let (before, after) = witness.observed_around_secret(automaton);
        let mut suspects = StateEstimate::initial(automaton).after(&before).in_hindsight(&after);
        suspects.retain(|&state| automaton.secret.contains(state));
        let when = match (before.len(), after.len()) {
            (0, 0) => " at some moment".into(),
            (_, 0) => " at some moment since the last event".into(),
            (_, ago) => format!(" {} earlier", count(ago, "event")),
        };
        Conclusion::OneOf { verb: "was", suspects, when }
    }

    fn is_vacuous(&self, problem: &Problem, _: &Meter) -> Result<bool, Stop> {
        Ok(no_secret_is_reachable(problem))
    }

    fn hiding_can_break(&self) -> bool {
        match self.1 {
            // Hiding joins epochs, and two epochs that each had a cover of their own may have none together.
            EpochType::SomeSecret => true,
            EpochType::AllSecret => self.0.is_some_and(|k| k > 0),
        }
    }

    fn hiding_is_monotone_on(&self, problem: &Problem, witness: &Witness) -> bool {
        self.1 == EpochType::AllSecret && witness.secret_is_within(&problem.automaton, self.0)
    }
}
