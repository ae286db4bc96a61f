//! Verifies what enforcement has found, before anybody sees it. Nothing here reads the monitor: each claim goes to the
//! ordinary checker, or is followed state by state on the model. A claim that fails is [`Stop::Fault`].

use std::hash::Hash;

use hashbrown::HashSet;

use super::looks::{LookId, LookTable};
use super::machine::Machine;
use super::supervisor::Supervisor;
use crate::automaton::{Automaton, AutomatonBuilder, Secrecy, StateId, StateSet};
use crate::budget::{Meter, Stop};
use crate::network::{BuildError, Network};
use crate::opacity::{Effort, Notion, Problem, SecretBehaviour, StatePairs, StateValues, find_leak};

fn require(claim: bool) -> Result<(), Stop> {
    if claim { Ok(()) } else { Err(Stop::Fault) }
}

/// The same question about the model composed with `supervisor`, whose states must be marked and non-secret.
pub(crate) fn restricted(problem: &Problem, supervisor: &Automaton, meter: &Meter) -> Result<Problem, Stop> {
    let [model, supervisor] =
        [&problem.automaton, supervisor].map(|part| Network::of_automaton(part.clone()));
    let system = Network::of_system(&model.name, &[&model, &supervisor]).0;
    let automaton = system.build(meter).map_err(|error| match error {
        BuildError::Stopped(stop) => stop,
        BuildError::Conflict(_) => Stop::Fault,
    })?;
    let mut memory = meter.lease();
    let mut lift_pairs = |pairs: &StatePairs| -> Result<StatePairs, Stop> {
        memory.resize(memory.bytes() + pairs.len() * automaton.state_count() / 4)?;
        let lift = |states: &StateSet| {
            StateSet::matching(automaton.state_count(), |state| {
                states.contains(automaton.part_state(state, 0))
            })
        };
        pairs.iter().map(|(from, to)| meter.poll().map(|()| (lift(from), lift(to)))).collect()
    };
    let secret = match &problem.secret {
        SecretBehaviour::Pairs { secret, nonsecret } => SecretBehaviour::Pairs {
            secret: lift_pairs(secret)?,
            nonsecret: nonsecret.as_ref().map(lift_pairs).transpose()?,
        },
        SecretBehaviour::Values(values) => {
            let value = |state| values.of_state[automaton.part_state(state, 0).index()];
            SecretBehaviour::Values(StateValues::new(&automaton, value, &mut meter.lease())?)
        }
        SecretBehaviour::States | SecretBehaviour::Strings { .. } => problem.secret.clone(),
    };
    Ok(Problem { automaton, notion: problem.notion, secret })
}

fn is_opaque(problem: &Problem, meter: &Meter) -> Result<bool, Stop> {
    let mut memory = meter.lease();
    memory.resize(problem.automaton.product_bytes())?;
    Ok(find_leak(problem, Effort::Any, meter)?.is_opaque())
}

/// Whether the supervised system is opaque. The supervisor must disable only what it may, and if that is asked, the
/// system must be nonblocking.
pub(super) fn keeps_secret(
    problem: &Problem,
    supervisor: &Supervisor,
    nonblocking: bool,
    meter: &Meter,
) -> Result<bool, Stop> {
    let automaton = supervisor.automaton();
    let uncontrollable: Vec<_> =
        automaton.events().filter(|&event| !automaton.is_controllable(event)).collect();
    let allows_them =
        |state| uncontrollable.iter().all(|&event| !automaton.graph.row_on(state, event).is_empty());
    require(automaton.states().all(allows_them))?;
    let supervised = restricted(problem, automaton, meter)?;
    if nonblocking {
        let system = &supervised.automaton;
        let can_finish = system.graph.roughly_reversed().reach(system.marked.iter(), |_| true);
        require(can_finish.len() == system.state_count())?;
    }
    is_opaque(&supervised, meter)
}

/// That some prefix of `observation` leaks.
pub(super) fn leaks_within(
    problem: &Problem,
    looks: &LookTable,
    observation: &[LookId],
    meter: &Meter,
) -> Result<(), Stop> {
    let line = (0..).zip(observation).map(|(at, &look)| (at, look, at + 1));
    let only_this = looks.automaton(observation.len() + 1, line, meter)?;
    require(!is_opaque(&restricted(problem, &only_this, meter)?, meter)?)
}

/// That the editor `machine`, whose outputs stand for the strings in `outputs`, has an answer to every observation of
/// the model, and emits only safe observations.
///
/// The proof is two deterministic automata of observations. The model stays within `produced`. The editor answers all
/// of that, and stays within `shown`. The model can produce each observation of `shown`, and none of them leaks.
pub(super) fn editor(
    problem: &Problem,
    looks: &LookTable,
    (machine, outputs): (&Machine, &[Vec<LookId>]),
    (produced, shown): (&Machine, &Machine),
    meter: &Meter,
) -> Result<(), Stop> {
    let model = &problem.automaton;
    let step = |within: &Machine, at: u32, look: LookId| Some(within.on(at, look)?.target);
    never_fails(model.initial.iter().map(|&state| (state, 0)), meter, |(state, at)| {
        model.graph.row(state).iter().map(move |edge| {
            Some((edge.target, looks.of_event(edge.event).map_or(Some(at), |look| step(produced, at, look))?))
        })
    })?;
    never_fails([(0, 0, 0)], meter, |(real, editor, emitted)| {
        produced.row(real).iter().map(move |seen| {
            let answer = machine.on(editor, seen.look)?;
            let emitted = outputs[answer.output as usize]
                .iter()
                .try_fold(emitted, |at, &look| step(shown, at, look))?;
            Some((seen.target, answer.target, emitted))
        })
    })?;
    require(is_opaque(&production_problem(model, looks, shown)?, meter)?)?;
    let transitions = shown.moves().map(|(source, step)| (source, step.look, step.target));
    let only_shown = looks.automaton(shown.state_count(), transitions, meter)?;
    require(is_opaque(&restricted(problem, &only_shown, meter)?, meter)?)
}

/// That no step fails from any node that `start` leads to. `steps` gives `None` for one that does.
fn never_fails<N: Copy + Eq + Hash, I: Iterator<Item = Option<N>>>(
    start: impl IntoIterator<Item = N>,
    meter: &Meter,
    steps: impl Fn(N) -> I,
) -> Result<(), Stop> {
    let mut open: Vec<N> = start.into_iter().collect();
    let (mut met, mut memory): (HashSet<N>, _) = (open.iter().copied().collect(), meter.lease());
    while let Some(node) = open.pop() {
        for next in steps(node) {
            let next = next.ok_or(Stop::Fault)?;
            open.extend(met.insert(next).then_some(next));
            memory.tick(4, || 2 * size_of::<N>() * met.capacity())?;
        }
    }
    Ok(())
}

/// A problem that is opaque exactly if the model can produce every observation of `shown`: the two side by side, with
/// the start of `shown` as the secret initial state.
fn production_problem(model: &Automaton, looks: &LookTable, shown: &Machine) -> Result<Problem, Stop> {
    let mut builder = AutomatonBuilder::new("Shown");
    for event in model.events() {
        builder.event(model.event_name(event), model.is_observable(event));
    }
    (0..model.state_count() + shown.state_count()).for_each(|number| _ = builder.state(&number.to_string()));
    for (source, event, target) in model.transitions() {
        builder.transition(source, looks.of_event(event).unwrap_or(event), target);
    }
    let own = |state: u32| StateId(model.state_count() as u32 + state);
    shown.moves().for_each(|(source, step)| builder.transition(own(source), step.look, own(step.target)));
    model.initial.iter().chain([&own(0)]).for_each(|&state| builder.initial(state));
    builder.set_secrecy(own(0), Secrecy::Secret);
    Problem::new(&builder.build(), Notion::InitialState).map_err(|_| Stop::Fault)
}
