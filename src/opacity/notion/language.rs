//! Language-based opacity: every observation of a secret string is that of a non-secret string. Specifications
//! say which strings are which, and move on the real events, whatever the intruder sees of them.
//!
//! A monitor that runs the specifications makes this current-state opacity of a product.

use std::collections::{BTreeSet, HashSet};

use super::cover::Cover;
use super::definition::{Conclusion, NotionDefinition, Reduction};
use super::entry::{NotionArguments, NotionEntry, SecretKind};
use super::monitor::{SecretMonitor, reduce_product};
use super::variants::Notion;
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{Automaton, EventId, StateId, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Counterexample, Sides};
use crate::opacity::problem::{Problem, SecretBehaviour};
use crate::opacity::witness::{SecretRuns, Witness, events_that_look_like};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "language",
    parameters: &[],
    secret: SecretKind::Strings,
    ignores_nonsecret: false,
    only_initial_secrets: false,
    is_k_step: false,
    has_leak_per_state: false,
    vacuity: "no string of the model is secret",
    make: |_| Notion::Language,
};

pub(super) struct Language;

impl NotionDefinition for Language {
    fn arguments(&self) -> NotionArguments {
        NotionArguments::default()
    }

    fn claim(&self) -> String {
        "produced a secret string of events".into()
    }

    fn reduce(&self, problem: &Problem, _: &StateSet, memory: &mut Lease) -> Result<Reduction, Stop> {
        let SecretBehaviour::Strings { secret, nonsecret } = &problem.secret else { return Err(Stop::Fault) };
        with_specs(&problem.automaton, secret, nonsecret.as_deref(), memory)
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
        let SecretBehaviour::Strings { secret, nonsecret } = &problem.secret else { return false };
        let (automaton, observation) = (&problem.automaton, witness.observed(&problem.automaton));
        let step =
            |reading: SpecReading, &(event, _): &(EventId, StateId)| reading.step(automaton, secret, event);
        witness.steps.iter().fold(SpecReading::start(secret), step).is_marked(secret)
            && match nonsecret {
                Some(covers) => {
                    !readings(automaton, covers, &observation).any(|reading| reading.is_marked(covers))
                }
                None => readings(automaton, secret, &observation).all(|reading| reading.is_marked(secret)),
            }
    }

    fn conclusion(&self, problem: &Problem, _: &Witness) -> Conclusion {
        // Where the covers are listed, a string that is no cover need not be secret.
        let lists_covers = matches!(problem.secret, SecretBehaviour::Strings { nonsecret: Some(_), .. });
        let status = if lists_covers { "none of the non-secret ones" } else { "secret" };
        Conclusion::Clause(format!("the string of events so far is {status}"))
    }

    fn is_vacuous(&self, problem: &Problem, meter: &Meter) -> Result<bool, Stop> {
        let reduction = self.reduce(problem, &problem.automaton.secret, &mut meter.lease())?;
        Ok(reduction.inclusion.is_vacuous())
    }

    fn hiding_can_break(&self) -> bool {
        false
    }
}

/// The monitor runs the specifications. With covers, it follows any one state of any one of them. Without,
/// a string is non-secret when *no* run of a specification marks it, so it follows all their states at once.
fn with_specs(
    automaton: &Automaton,
    secret: &[Automaton],
    nonsecret: Option<&[Automaton]>,
    memory: &mut Lease,
) -> Result<Reduction, Stop> {
    let specs: Vec<&Automaton> = secret.iter().chain(nonsecret.unwrap_or_default()).collect();
    let own = |spec: &&Automaton| {
        automaton.events().map(|event| spec.find_event(automaton.event_name(event))).collect()
    };
    let initial =
        specs.iter().enumerate().flat_map(|(at, spec)| spec.initial.iter().map(move |&state| (at, state)));
    let initial: Vec<SpecState> = initial.collect();
    let mut monitor = Specs {
        events: specs.iter().map(own).collect(),
        specs,
        secret: secret.len(),
        all_at_once: nonsecret.is_none(),
        modes: Vec::new(),
        members: 0,
        table: IdTable::default(),
    };
    let mut modes = Vec::new();
    monitor.enter(initial, &mut modes);
    memory.resize(
        automaton.initial.len().saturating_mul(modes.len()).saturating_mul(size_of::<(StateId, u32)>()),
    )?;
    let start =
        automaton.initial.iter().flat_map(|&state| modes.iter().map(move |&mode| (state, mode))).collect();
    reduce_product(automaton, start, monitor, memory)
}

/// A specification's number, and one of its states.
type SpecState = (usize, StateId);

struct Specs<'a> {
    specs: Vec<&'a Automaton>,
    /// For each specification, its own id for each event of the checked automaton.
    events: Vec<Vec<Option<EventId>>>,
    /// This many specifications are of the secret; the rest are covers.
    secret: usize,
    all_at_once: bool,
    modes: Vec<Vec<SpecState>>,
    members: usize,
    table: IdTable,
}

impl Specs<'_> {
    fn enter(&mut self, mut states: Vec<SpecState>, next: &mut Vec<u32>) {
        if self.all_at_once {
            states.sort_unstable();
            states.dedup();
            next.push(self.mode(states));
        } else {
            next.extend(states.into_iter().map(|state| self.mode(vec![state])));
        }
    }

    fn mode(&mut self, states: Vec<SpecState>) -> u32 {
        let hash = hash_words(states.iter().map(|&(spec, state)| (spec as u64) << 32 | u64::from(state.0)));
        let new = self.modes.len() as u32;
        self.table.find_or_insert(hash, new, |mode| self.modes[mode as usize] == states).unwrap_or_else(
            || {
                self.members += states.capacity();
                self.modes.push(states);
                new
            },
        )
    }
}

impl SecretMonitor for Specs<'_> {
    fn step(&mut self, mode: u32, event: EventId, next: &mut Vec<u32>) {
        let mut states = Vec::new();
        for &(spec, state) in &self.modes[mode as usize] {
            match self.events[spec][event.index()] {
                Some(own) => {
                    states.extend(self.specs[spec].graph.targets(state, own).map(|target| (spec, target)))
                }
                None => states.push((spec, state)),
            }
        }
        self.enter(states, next);
    }

    fn status(&self, _: StateId, mode: u32) -> Sides<bool> {
        let mut marking =
            self.modes[mode as usize].iter().filter(|&&(spec, state)| self.specs[spec].is_marked(state));
        let left = marking.clone().any(|&(spec, _)| spec < self.secret);
        Sides {
            left,
            right: if self.all_at_once { !left } else { marking.any(|&(spec, _)| spec >= self.secret) },
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.modes[..]) + self.members * size_of::<SpecState>() + self.table.bytes()
    }
}

/// The states of each specification after one string. The replay uses this, and not the monitor.
#[derive(Clone, PartialEq, Eq, Hash)]
struct SpecReading(Vec<BTreeSet<StateId>>);

impl SpecReading {
    fn start(specs: &[Automaton]) -> SpecReading {
        SpecReading(specs.iter().map(|spec| spec.initial.iter().copied().collect()).collect())
    }

    fn step(&self, automaton: &Automaton, specs: &[Automaton], event: EventId) -> SpecReading {
        let step = |(spec, states): (&Automaton, &BTreeSet<StateId>)| match spec
            .find_event(automaton.event_name(event))
        {
            Some(own) => states.iter().flat_map(|&state| spec.graph.targets(state, own)).collect(),
            None => states.clone(),
        };
        SpecReading(specs.iter().zip(&self.0).map(step).collect())
    }

    fn is_marked(&self, specs: &[Automaton]) -> bool {
        specs.iter().zip(&self.0).any(|(spec, states)| states.iter().any(|&state| spec.is_marked(state)))
    }
}

/// What `specs` make of each string of `automaton` that has this observation.
fn readings(
    automaton: &Automaton,
    specs: &[Automaton],
    observation: &[EventId],
) -> impl Iterator<Item = SpecReading> {
    let close = |mut open: Vec<(StateId, SpecReading)>| {
        let mut all = HashSet::new();
        while let Some((state, reading)) = open.pop() {
            if all.insert((state, reading.clone())) {
                let silent =
                    automaton.graph.row(state).iter().filter(|edge| !automaton.is_observable(edge.event));
                open.extend(silent.map(|edge| (edge.target, reading.step(automaton, specs, edge.event))));
            }
        }
        all
    };
    let mut all = close(automaton.initial.iter().map(|&state| (state, SpecReading::start(specs))).collect());
    for &seen in observation {
        let mut moved = Vec::new();
        for event in events_that_look_like(automaton, seen) {
            for (state, reading) in &all {
                let targets = automaton.graph.targets(*state, event);
                moved.extend(targets.map(|target| (target, reading.step(automaton, specs, event))));
            }
        }
        all = close(moved);
    }
    all.into_iter().map(|(_, reading)| reading)
}
