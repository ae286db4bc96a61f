//! Anonymity: after every observation that the model can produce, at least two states are possible. It needs no
//! secret.
//!
//! So every run needs a cover that has the same observation and ends in *another* state. The first stage of the
//! inclusion reads the observation, and may end anywhere. In the second, the left side spells the number of its
//! state in binary, and the right side accepts every string of that length but the number of its own. The right
//! side can follow, then, exactly if it can be in another state than the left.
//!
//! Every counterexample ends in the same number of bits, so a shortest one gives a shortest leak. The states share
//! the ends of their numbers, so the second stage adds at most 2n + 1 states to a model of n. Running two copies of
//! the model side by side would take n^2.

use std::sync::Arc;

use super::cover::Cover;
use super::definition::{Conclusion, NotionDefinition, Reduction};
use super::entry::{NotionArguments, NotionEntry, SecretKind};
use super::variants::Notion;
use crate::automaton::{Alphabet, Edge, EventId, Graph, StateId, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Counterexample, Inclusion, ReversibleGraph, Sides, Stage};
use crate::opacity::problem::Problem;
use crate::opacity::witness::{SecretRuns, StateEstimate, Witness};

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "anonymity",
    parameters: &[],
    secret: SecretKind::None,
    ignores_nonsecret: true,
    only_initial_secrets: false,
    is_k_step: false,
    has_leak_per_state: false,
    vacuity: "the model has no runs",
    make: |_| Notion::Anonymity,
};

pub(super) struct Anonymity;

impl NotionDefinition for Anonymity {
    fn arguments(&self) -> NotionArguments {
        NotionArguments::default()
    }

    fn claim(&self) -> String {
        "is in any one particular state".into()
    }

    fn reduce(&self, problem: &Problem, _: &StateSet, memory: &mut Lease) -> Result<Reduction, Stop> {
        let automaton = &problem.automaton;
        let speller = Speller::new(automaton.state_count());
        let states = speller.differs().index() + 1;
        memory.resize(automaton.graph.bytes() + 3 * states * (size_of::<Edge>() + size_of::<u32>()))?;

        // All stages number their states alike, so the model gets an empty row for each state of the speller.
        let mut model = Graph::clone(&automaton.graph);
        while model.state_count() < states {
            model.push_row(&mut Vec::new());
        }
        let observe = Stage {
            graphs: Sides::both(ReversibleGraph::new(&Arc::new(model), &automaton.alphabet)),
            goal: Sides::both(StateSet::of(states, automaton.states())),
            bound: None,
        };

        // The bits borrow the numbers of the first two events. No stage has both bits and events.
        let mut bits = Alphabet::default();
        bits.declare("0", true);
        bits.declare("1", true);
        let spell = Stage {
            graphs: Sides {
                left: ReversibleGraph::new(&Arc::new(speller.graph(false)), &bits),
                right: ReversibleGraph::new(&Arc::new(speller.graph(true)), &bits),
            },
            goal: Sides {
                left: StateSet::of(states, [speller.rest(0, 0)]),
                right: StateSet::of(states, [speller.differs()]),
            },
            bound: None,
        };
        let start = Sides::both(StateSet::of(states, automaton.initial.iter().copied()));
        let inclusion = Inclusion::new(states, automaton.alphabet.len().max(2), start, vec![observe, spell]);
        Ok(Reduction { inclusion, runs: SecretRuns::all(automaton) })
    }

    fn cover(&self) -> Option<Cover> {
        None
    }

    fn witness(
        &self,
        problem: &Problem,
        runs: &SecretRuns,
        mut counterexample: Counterexample,
    ) -> Option<Witness> {
        counterexample.observation.truncate(counterexample.split);
        Some(Witness {
            secret_at: Some(counterexample.split),
            ..runs.find(&problem.automaton, &counterexample)?
        })
    }

    fn gives_away(&self, problem: &Problem, witness: &Witness) -> bool {
        let automaton = &problem.automaton;
        StateEstimate::initial(automaton).after(&witness.observed(automaton)).states()
            == [witness.secret_state()]
    }

    fn conclusion(&self, _: &Problem, witness: &Witness) -> Conclusion {
        Conclusion::OneOf { verb: "is", suspects: vec![witness.secret_state()], when: String::new() }
    }

    fn is_vacuous(&self, problem: &Problem, _: &Meter) -> Result<bool, Stop> {
        Ok(problem.automaton.initial.is_empty())
    }

    fn hiding_can_break(&self) -> bool {
        false
    }
}

/// The automaton that spells the number of a state, highest bit first. Each of its states stands for the bits
/// that are still to be spelt. Those with all bits to go are the states of the model.
struct Speller {
    model_states: u32,
    /// The bits in a number.
    width: u32,
}

impl Speller {
    fn new(model_states: usize) -> Speller {
        Speller { model_states: model_states as u32, width: model_states.max(2).next_power_of_two().ilog2() }
    }

    /// The state that has `length` bits to go, fewer than all, and they are `value`.
    fn rest(&self, length: u32, value: u32) -> StateId {
        StateId(self.model_states + (1 << length) - 1 + value)
    }

    /// The last state, in which the right side stays once it has read a bit that is not its own.
    fn differs(&self) -> StateId {
        self.rest(self.width, 0)
    }

    /// The transitions of the left side, or with `may_differ` those of the right.
    fn graph(&self, may_differ: bool) -> Graph {
        let whole = (0..self.model_states).map(|value| (self.width, value));
        let partial = (0..self.width).flat_map(|length| (0..1 << length).map(move |value| (length, value)));
        let (mut graph, mut row) = (Graph::default(), Vec::new());
        for (length, value) in whole.chain(partial) {
            if let Some(shorter) = length.checked_sub(1) {
                let (bit, rest) = (value >> shorter, value & ((1 << shorter) - 1));
                row.push(Edge { event: EventId(bit), target: self.rest(shorter, rest) });
                row.extend(may_differ.then_some(Edge { event: EventId(1 - bit), target: self.differs() }));
            }
            graph.push_row(&mut row);
        }
        row.extend([0, 1].map(|bit| Edge { event: EventId(bit), target: self.differs() }));
        graph.push_row(&mut row);
        graph
    }
}
