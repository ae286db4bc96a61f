//! Enforcement by disabling: the most permissive supervisor.
//!
//! The supervisor sees what the intruder sees, and disables only looks. So it keeps or cuts all runs with one
//! observation together, and what the intruder knows after a kept observation does not change. Hence there is one
//! largest solution for every notion: the safe observations from which no string of uncontrollable looks leads to a
//! leak.
//!
//! `behaviour.rs` explores that solution and `nonblocking.rs` narrows it. This file makes it into a small supervisor,
//! and has that verified.

use hashbrown::HashSet;

use super::behaviour::{Behaviour, Exploration};
use super::doomed::forced_leak;
use super::looks::{LookId, LookTable};
use super::machine::{AccessTree, DISABLE, Machine};
use super::merge::shrink;
use super::nonblocking::remove_blocking;
use super::outcome::{Enforcement, Obstacle};
use super::supervisor::{Deadlock, Supervisor, allowed_steps};
use super::verify;
use crate::automaton::{Alphabet, Automaton, Edge, StateId};
use crate::budget::{Budget, Meter, Stop};
use crate::opacity::{Problem, SafetyMonitor, guarded};

/// The states of the monitor that are explored before the rest is ever guessed. A complete exploration gives the
/// smaller supervisor, since it shows which looks cannot occur.
const FIRST_TRY_STATES: usize = 5_000;

/// What is asked of a supervisor besides opacity. The default asks nothing more.
#[derive(Clone, Debug, Default)]
pub struct SupervisorOptions {
    pub(crate) nonblocking: bool,
    /// Takes the place of [`FIRST_TRY_STATES`], so that tests can reach the guesses with small models.
    pub(super) first_try: Option<usize>,
}

impl SupervisorOptions {
    /// Whether the supervised system must always be able to go on to a marked state.
    #[must_use]
    pub fn nonblocking(self, nonblocking: bool) -> SupervisorOptions {
        SupervisorOptions { nonblocking, ..self }
    }
}

/// Finds the most permissive supervisor under which `problem` is opaque, even to an intruder who knows it.
///
/// It may disable a look if all events with that look are controllable, and never disables an unobservable event.
/// The supervised system has been checked. If desc panics on the way, the answer is [`Stop::Fault`].
pub fn supervise(problem: &Problem, options: &SupervisorOptions, budget: &Budget) -> Enforcement<Supervisor> {
    find_supervisor(problem, options, &budget.start())
}

/// Like [`supervise`], on a budget that is already being spent.
pub(crate) fn find_supervisor(
    problem: &Problem,
    options: &SupervisorOptions,
    meter: &Meter,
) -> Enforcement<Supervisor> {
    guarded(|| synthesise(problem, options, meter)).unwrap_or_else(Enforcement::Unknown)
}

fn synthesise(
    problem: &Problem,
    options: &SupervisorOptions,
    meter: &Meter,
) -> Result<Enforcement<Supervisor>, Stop> {
    let (model, looks) = (&problem.automaton, LookTable::of(&problem.automaton.alphabet));
    let mut monitor = SafetyMonitor::new(problem, meter)?;
    if monitor.witness.is_none() && !options.nonblocking {
        return permissive_supervisor(&model.alphabet, meter).map(Enforcement::Enforced);
    }
    if let Some(observation) = forced_leak(&mut monitor, &looks, meter)? {
        verify::leaks_within(problem, &looks, &observation, meter)?;
        return Ok(Enforcement::Impossible(Obstacle::ForcedLeak { observation: looks.names(&observation) }));
    }

    // Blocking can lie anywhere, so no guess will do for it.
    let mut states =
        if options.nonblocking { usize::MAX } else { options.first_try.unwrap_or(FIRST_TRY_STATES) };
    let (mut exploration, mut memory) = (Exploration::new(&monitor, &looks, meter), meter.lease());
    let mut has_rules = false;
    loop {
        // A guess is worth its check only once the looks to disable have stopped coming.
        let has_disabled = exploration.advance(&mut monitor, states)?;
        states = states.saturating_mul(2);
        has_rules |= has_disabled;
        if !exploration.is_complete() && (has_disabled || !has_rules) {
            continue;
        }
        let mut behaviour = exploration.behaviour(&monitor);
        memory.resize(2 * behaviour.bytes())?;
        if options.nonblocking
            && let Some(obstacle) = remove_blocking(model, &looks, &monitor, &mut behaviour, meter)?
        {
            return Ok(Enforcement::Impossible(obstacle));
        }
        let deadlock = find_deadlock(model, &looks, &monitor, &behaviour, meter)?;
        let supervisor = supervisor_for(&looks, &behaviour, deadlock, meter)?;
        if verify::keeps_secret(problem, &supervisor, options.nonblocking, meter)? {
            return Ok(Enforcement::Enforced(supervisor));
        }
        if exploration.is_complete() {
            return Err(Stop::Fault);
        }
    }
}

/// The supervisor of one state that allows everything. It is the right one for a check that holds as it is.
pub(crate) fn permissive_supervisor(alphabet: &Alphabet, meter: &Meter) -> Result<Supervisor, Stop> {
    supervisor_for(&LookTable::of(alphabet), &Behaviour::free(), None, meter)
}

/// A small supervisor with this behaviour. `deadlock` is what [`find_deadlock`] gave for that behaviour.
fn supervisor_for(
    looks: &LookTable,
    behaviour: &Behaviour,
    deadlock: Option<(u32, StateId)>,
    meter: &Meter,
) -> Result<Supervisor, Stop> {
    let examples = AccessTree::of(&behaviour.machine);
    let deadlock =
        deadlock.map(|(at, state)| Deadlock { observation: looks.names(&examples.observation(at)), state });
    let ((machine, state_of), first) = (shrink(&behaviour.machine, meter)?, behaviour.machine.row(0));
    Ok(Supervisor {
        automaton: looks.automaton(machine.state_count(), allowed_steps(&machine, looks), meter)?,
        disables_everything: !first.is_empty() && first.iter().all(|step| step.output == DISABLE),
        rules: rules(&behaviour.machine, &state_of),
        looks: looks.clone(),
        machine,
        examples,
        deadlock,
    })
}

/// The first state of `behaviour` in which the model may be stuck though it has transitions, with the state of the
/// model. One that is not marked is preferred.
fn find_deadlock(
    model: &Automaton,
    looks: &LookTable,
    monitor: &SafetyMonitor,
    Behaviour { machine: behaviour, estimates }: &Behaviour,
    meter: &Meter,
) -> Result<Option<(u32, StateId)>, Stop> {
    let (mut in_marked_state, mut clock) = (None, meter.lease());
    for at in behaviour.states().filter(|&at| behaviour.row(at).iter().any(|step| step.output == DISABLE)) {
        let is_disabled = |edge: &Edge| {
            let step = looks.of_event(edge.event).and_then(|look| behaviour.on(at, look));
            step.is_some_and(|step| step.output == DISABLE)
        };
        for state in monitor.members(estimates[at as usize].ok_or(Stop::Fault)?) {
            clock.tick(1, || 0)?;
            let edges = model.graph.row(state);
            if !edges.is_empty() && edges.iter().all(is_disabled) {
                if !model.is_marked(state) {
                    return Ok(Some((at, state)));
                }
                in_marked_state.get_or_insert((at, state));
            }
        }
    }
    Ok(in_marked_state)
}

/// For each state of the small supervisor and each look that it disables, the first state of `behaviour` in which
/// that happens. Looks that share both are one rule.
fn rules(behaviour: &Machine, state_of: &[u32]) -> Vec<(u32, u32, Vec<LookId>)> {
    let (mut rules, mut told) = (Vec::new(), HashSet::new());
    for (example, &state) in behaviour.states().zip(state_of) {
        let disabled = behaviour.row(example).iter().filter(|step| step.output == DISABLE);
        let new: Vec<LookId> =
            disabled.map(|step| step.look).filter(|&look| told.insert((state, look))).collect();
        if !new.is_empty() {
            rules.push((state, example, new));
        }
    }
    rules
}
