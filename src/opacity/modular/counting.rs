//! Decides a network whose like instances can be counted.
//!
//! If the permutations of some instances keep every look, the secret states and the covers, then the states of an orbit
//! are bisimilar. So the automaton of the orbits has the verdict of the product under every notion about states, and its
//! leaks are as short. This file builds that automaton, and gives it to the search for one automaton. The cost is that
//! of this search, on a number of states that is polynomial in the instances.

use hashbrown::HashMap;

use super::concealment::Concealment;
use super::problem::{NetworkProblem, NetworkWitness};
use crate::automaton::{AutomatonBuilder, Secrecy, StateId};
use crate::budget::{Meter, Stop};
use crate::diagnostic::count;
use crate::network::{Run, differences};
use crate::opacity::decide::find_leak;
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::problem::Problem;
use crate::opacity::task::Task;
use crate::opacity::witness::Witness;
use crate::symbolic::{CountedNetwork, CountedState, Functions, NetworkEncoding, Symmetries, Symmetry};

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("counting like instances");
    let mut met = 0;
    let mut search = || {
        let finding = find_counted_leak(task, task.problem_without_conflict(meter)?, &mut met, meter)?;
        Ok(finding.try_map(|witness| task.replayed(witness, meter))?)
    };
    Decision::of(
        search(),
        "no observation gives the secret away when like instances are only counted",
        || (met > 0).then(|| format!("counting like instances had left {}", count(met, "state"))),
    )
}

/// A leak is not yet replayed. `met` counts the counted states.
fn find_counted_leak(
    task: &Task,
    problem: &NetworkProblem,
    met: &mut usize,
    meter: &Meter,
) -> Result<Finding<NetworkWitness>, Stop> {
    let mut encoding = NetworkEncoding::new(problem.network, &problem.wiring, meter)?;
    let concealment = Concealment::of(problem, &mut encoding)?;
    if concealment.has_values() {
        return Err(Stop::Unsupported);
    }
    let keeps_check = |symmetry: &Symmetry, functions: &mut Functions| {
        Ok(problem.keeps_looks(&symmetry.permutation) && concealment.is_kept_by(symmetry, functions)?)
    };
    let classes = Symmetries::swaps(&mut encoding, &problem.wiring, keeps_check, meter)?;
    let rank = |event| encoding.rank(event, &problem.wiring);
    let network = CountedNetwork::new(&encoding, &classes, rank).ok_or(Stop::Unsupported)?;

    let mut quotient = CountedAutomaton::new(problem, &network, &concealment);
    let mut memory = meter.lease();
    let work = 16 + problem.network.component_count();
    network.each_initial_state(|state| {
        let state = quotient.state(state);
        quotient.builder.initial(state);
        memory.tick(work, || quotient.bytes())
    })?;
    let mut next = 0;
    while let Some(counted) = quotient.states.get(next) {
        let mut state = network.representative(counted);
        for event in network.events_from(&state) {
            network.each_target(&mut state, event, &mut |target| {
                let target = quotient.state(target);
                quotient.builder.transition(StateId(next as u32), event, target);
                memory.tick(work, || quotient.bytes())
            })?;
        }
        memory.spend(work + problem.network.alphabet.len() / 8)?;
        next += 1;
        *met = quotient.states.len();
    }
    let CountedAutomaton { builder, states, .. } = quotient;
    let counted = Problem::new(&builder.build(), task.query.notion).map_err(|_| Stop::Unsupported)?;
    find_leak(&counted, task.effort, meter)?.try_map(|witness| {
        Ok(NetworkWitness {
            run: real_run(problem, &encoding, &network, &states, &witness, meter)?,
            secret_step: witness.secret_step,
            has_moment: witness.secret_at.is_some(),
            shortest: witness.shortest,
        })
    })
}

/// The automaton of the orbits, while it is being built. It has the events of the network, with their numbers.
struct CountedAutomaton<'a> {
    network: &'a CountedNetwork<'a, 'a, 'a>,
    concealment: &'a Concealment,
    builder: AutomatonBuilder,
    states: Vec<CountedState>,
    ids: HashMap<CountedState, StateId>,
}

impl<'a> CountedAutomaton<'a> {
    fn new(problem: &NetworkProblem, network: &'a CountedNetwork, concealment: &'a Concealment) -> Self {
        let alphabet = &problem.network.alphabet;
        let mut builder = AutomatonBuilder::new(&problem.network.name);
        for event in alphabet.events() {
            builder.event(alphabet.name(event), false);
            alphabet.look(event).inspect(|look| builder.observe(event, look));
        }
        CountedAutomaton { network, concealment, builder, states: Vec::new(), ids: HashMap::new() }
    }

    /// The id of the orbit of a state, which is added if it is new.
    fn state(&mut self, state: &[u32]) -> StateId {
        *self.ids.entry(self.network.counted(state)).or_insert_with_key(|counted| {
            let id = self.builder.state(&self.states.len().to_string());
            if self.network.holds(self.concealment.secret, state) {
                self.builder.set_secrecy(id, Secrecy::Secret);
            } else if !self.network.holds(self.concealment.covers, state) {
                self.builder.set_secrecy(id, Secrecy::Neutral);
            }
            self.states.push(counted.clone());
            id
        })
    }

    fn bytes(&self) -> usize {
        let state = self.states.last().map_or(0, |counted| size_of_val(&**counted));
        self.states.len() * (160 + 2 * state) + 3 * size_of_val(self.builder.transitions())
    }
}

/// A run of the network that passes through the orbits of `witness`, with the same looks.
fn real_run(
    problem: &NetworkProblem,
    encoding: &NetworkEncoding,
    network: &CountedNetwork,
    states: &[CountedState],
    witness: &Witness,
    meter: &Meter,
) -> Result<Run, Stop> {
    let alphabet = &problem.network.alphabet;
    let mut lease = meter.lease();
    let mut state = network.representative(&states[witness.start.index()]);
    let mut run = Run { start: encoding.state(&state), steps: Vec::new() };
    for &(counted_event, orbit) in &witness.steps {
        let mut found = None;
        for event in alphabet.events().filter(|&event| alphabet.look(event) == alphabet.look(counted_event)) {
            network.each_target(&mut state, event, &mut |target| {
                if found.is_none() && network.counted(target) == states[orbit.index()] {
                    found = Some((event, target.to_vec()));
                }
                lease.spend(target.len())
            })?;
        }
        let (event, target) = found.ok_or(Stop::Fault)?;
        run.steps.push((event, differences(&encoding.state(&state), &encoding.state(&target))));
        state = target;
    }
    Ok(run)
}
