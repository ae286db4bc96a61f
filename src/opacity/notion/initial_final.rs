//! Initial-and-final-state opacity: every observation that leads along a secret pair of an initial and a current
//! state also leads along a non-secret pair.
//!
//! A monitor that remembers where the run started makes this current-state opacity of a product.

use hashbrown::HashMap;

use super::cover::Cover;
use super::definition::{Conclusion, NotionDefinition, Reduction};
use super::entry::{NotionArguments, NotionEntry, SecretKind};
use super::monitor::{SecretMonitor, reduce_product};
use super::variants::Notion;
use crate::automaton::{Automaton, EventId, StateId, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Counterexample, Sides};
use crate::opacity::problem::{Problem, SecretBehaviour, StatePairs};
use crate::opacity::witness::{SecretRuns, StateEstimate, Witness};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "initial_final",
    parameters: &[],
    secret: SecretKind::Pairs,
    ignores_nonsecret: false,
    only_initial_secrets: false,
    is_k_step: false,
    has_leak_per_state: false,
    vacuity: "no run leads along a secret pair",
    make: |_| Notion::InitialFinal,
};

pub(super) struct InitialFinal;

impl NotionDefinition for InitialFinal {
    fn arguments(&self) -> NotionArguments {
        NotionArguments::default()
    }

    fn claim(&self) -> String {
        "went from the first state of a secret pair to the second".into()
    }

    fn reduce(&self, problem: &Problem, _: &StateSet, memory: &mut Lease) -> Result<Reduction, Stop> {
        let SecretBehaviour::Pairs { secret, nonsecret } = &problem.secret else { return Err(Stop::Fault) };
        with_origin(&problem.automaton, secret, nonsecret.as_ref(), memory)
    }

    fn cover(&self) -> Option<Cover> {
        None
    }

    fn witness(
        &self,
        problem: &Problem,
        runs: &SecretRuns,
        counterexample: Counterexample,
    ) -> Option<Witness> {
        runs.find(&problem.automaton, &counterexample)
    }

    fn gives_away(&self, problem: &Problem, witness: &Witness) -> bool {
        let SecretBehaviour::Pairs { secret, nonsecret } = &problem.secret else { return false };
        let (automaton, observation) = (&problem.automaton, witness.observed(&problem.automaton));
        let has = |pairs: &StatePairs, from, to| {
            pairs.iter().any(|pair| pair.0.contains(from) && pair.1.contains(to))
        };
        let is_cover = |from, to| {
            nonsecret.as_ref().map_or_else(|| !has(secret, from, to), |pairs| has(pairs, from, to))
        };
        // Initial states that stand in the same pairs are followed together.
        let pairs = || secret.iter().chain(nonsecret.iter().flatten());
        let mut starts: Vec<(Vec<bool>, StateId)> = automaton
            .initial
            .iter()
            .map(|&from| (pairs().map(|pair| pair.0.contains(from)).collect(), from))
            .collect();
        starts.sort_unstable();
        let covered = starts.chunk_by(|a, b| a.0 == b.0).any(|alike| {
            let ends =
                StateEstimate::from(automaton, alike.iter().map(|start| start.1), None).after(&observation);
            ends.states().iter().any(|&to| is_cover(alike[0].1, to))
        });
        has(secret, witness.start, witness.state_after(witness.steps.len())) && !covered
    }

    fn conclusion(&self, problem: &Problem, _: &Witness) -> Conclusion {
        // Where the covers are listed, a pair that is no cover need not be secret.
        let lists_covers = matches!(problem.secret, SecretBehaviour::Pairs { nonsecret: Some(_), .. });
        let status = if lists_covers { "no non-secret" } else { "a secret" };
        Conclusion::Clause(format!("the system's first and present states form {status} pair"))
    }

    fn is_vacuous(&self, problem: &Problem, meter: &Meter) -> Result<bool, Stop> {
        let reduction = self.reduce(problem, &problem.automaton.secret, &mut meter.lease())?;
        Ok(reduction.inclusion.is_vacuous())
    }

    fn hiding_can_break(&self) -> bool {
        false
    }
}

/// The monitor remembers where the run started. Initial states that are in the same pairs share a mode.
fn with_origin(
    automaton: &Automaton,
    secret: &StatePairs,
    nonsecret: Option<&StatePairs>,
    memory: &mut Lease,
) -> Result<Reduction, Stop> {
    let count = automaton.state_count();
    let (mut modes, mut ends, mut start) = (HashMap::new(), Ends(Vec::new()), Vec::new());
    for &initial in &automaton.initial {
        let within = |pairs: &StatePairs| {
            (0..pairs.len()).filter(|&at| pairs[at].0.contains(initial)).collect::<Vec<_>>()
        };
        let key = (within(secret), nonsecret.map(within).unwrap_or_default());
        let mode = *modes.entry(key).or_insert_with_key(|(secret_at, nonsecret_at)| {
            let union = |pairs: &StatePairs, at: &[usize]| {
                at.iter().fold(StateSet::empty(count), |all, &at| all.union(&pairs[at].1))
            };
            let left = union(secret, secret_at);
            let right = nonsecret.map_or_else(|| left.complement(count), |pairs| union(pairs, nonsecret_at));
            ends.0.push(Sides { left, right });
            ends.0.len() as u32 - 1
        });
        start.push((initial, mode));
        memory.tick(secret.len(), || ends.bytes())?;
    }
    reduce_product(automaton, start, ends, memory)
}

/// For each mode, the current states that make a secret and a non-secret pair.
struct Ends(Vec<Sides<StateSet>>);

impl SecretMonitor for Ends {
    fn step(&mut self, mode: u32, _: EventId, next: &mut Vec<u32>) {
        next.push(mode);
    }

    fn status(&self, state: StateId, mode: u32) -> Sides<bool> {
        let ends = &self.0[mode as usize];
        Sides { left: ends.left.contains(state), right: ends.right.contains(state) }
    }

    fn bytes(&self) -> usize {
        self.0.first().map_or(0, |ends| 2 * self.0.len() * size_of_val(ends.left.words()))
    }
}
