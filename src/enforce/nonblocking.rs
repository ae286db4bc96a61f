//! Cuts a supervisor's behaviour down to its largest nonblocking part.
//!
//! An observation *blocks* if some state that is possible after it can no longer reach a marked state. The supervisor
//! cannot tell that state from the others, so it must prevent the whole observation, and each one from which
//! uncontrollable looks lead there. That can make others block, so it is repeated until nothing changes.
//!
//! **Invariant.** No nonblocking supervisor that keeps the secret allows an observation that has been removed.
//!
//! **Cost.** Each round is linear in the pairs of a state of the behaviour and a state in its estimate, with their
//! transitions. Each round but the last removes a state of the behaviour.

use super::behaviour::Behaviour;
use super::looks::{LookId, LookTable};
use super::machine::{ALLOW, DISABLE, Move};
use super::outcome::Obstacle;
use crate::automaton::{Automaton, EventId, Graph, StateId, Transition};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::SafetyMonitor;

/// Why a state of the behaviour was removed.
#[derive(Clone, Copy)]
enum Removal {
    /// This state of the model is possible there, and cannot reach a marked one.
    Blocks(StateId),
    /// This uncontrollable look leads to a state that was removed earlier.
    Forced(LookId, u32),
}

/// Removes what blocks from a `behaviour` that is explored completely, or tells why nothing would be left.
pub(super) fn remove_blocking(
    model: &Automaton,
    looks: &LookTable,
    monitor: &SafetyMonitor,
    behaviour: &mut Behaviour,
    meter: &Meter,
) -> Result<Option<Obstacle>, Stop> {
    let mut memory = meter.lease();
    let pairs = Pairs::of(model, looks, monitor, behaviour, &mut memory)?;
    let forced = behaviour.machine.moves().filter(|(_, step)| !looks.is_controllable(step.look));
    let forced: Vec<Transition> =
        forced.map(|(source, step)| (StateId(step.target), step.look, StateId(source))).collect();
    let forced_from = Graph::new(behaviour.machine.state_count(), &forced);

    let mut removals: Vec<Option<Removal>> = vec![None; behaviour.machine.state_count()];
    while removals[0].is_none() {
        meter.poll()?;
        let is_left = |pair: StateId| removals[pairs.all[pair.index()].0 as usize].is_none();
        let marked = StateId::all(pairs.all.len())
            .filter(|&pair| is_left(pair) && model.is_marked(pairs.all[pair.index()].1));
        let can_finish = pairs.predecessors.reach(marked, |edge| is_left(edge.target));
        let mut removed = Vec::new();
        for (pair, &(at, state)) in StateId::all(pairs.all.len()).zip(&pairs.all) {
            if !can_finish.contains(pair) && removals[at as usize].is_none() {
                removals[at as usize] = Some(Removal::Blocks(state));
                removed.push(at);
            }
        }
        if removed.is_empty() {
            let steps = behaviour.machine.moves_mut().iter_mut();
            for step in steps.filter(|step| removals[step.target as usize].is_some()) {
                *step = Move { look: step.look, output: DISABLE, target: 0 };
            }
            behaviour.trim();
            return Ok(None);
        }
        let mut next = 0;
        while let Some(&at) = removed.get(next) {
            for edge in forced_from.row(StateId(at)) {
                if removals[edge.target.index()].is_none() {
                    removals[edge.target.index()] = Some(Removal::Forced(edge.event, at));
                    removed.push(edge.target.0);
                }
            }
            next += 1;
        }
    }

    let (mut observation, mut at) = (Vec::new(), 0);
    loop {
        match removals[at].ok_or(Stop::Fault)? {
            Removal::Blocks(state) => {
                return Ok(Some(Obstacle::ForcedBlocking { observation: looks.names(&observation), state }));
            }
            Removal::Forced(look, next) => {
                observation.push(look);
                at = next as usize;
            }
        }
    }
}

/// The supervised system, with its transitions turned round.
struct Pairs {
    /// Each state of the behaviour with each state in its estimate, in order.
    all: Vec<(u32, StateId)>,
    predecessors: Graph,
}

impl Pairs {
    fn of(
        model: &Automaton,
        looks: &LookTable,
        monitor: &SafetyMonitor,
        Behaviour { machine: behaviour, estimates }: &Behaviour,
        memory: &mut Lease,
    ) -> Result<Pairs, Stop> {
        let (mut all, mut starts) = (Vec::new(), vec![0]);
        for (at, &estimate) in behaviour.states().zip(estimates) {
            all.extend(monitor.members(estimate.ok_or(Stop::Fault)?).map(|state| (at, state)));
            starts.push(all.len());
            memory.tick(all.len() - starts[at as usize], || size_of_val(&all[..]))?;
        }
        let number = |at: u32, state: StateId| {
            let (start, end) = (starts[at as usize], starts[at as usize + 1]);
            let place = all[start..end].binary_search(&(at, state)).map_err(|_| Stop::Fault)?;
            Ok(StateId((start + place) as u32))
        };
        let mut turned: Vec<Transition> = Vec::new();
        for (source, &(at, state)) in all.iter().enumerate() {
            for edge in model.graph.row(state) {
                let next = match looks.of_event(edge.event) {
                    None => Some(at),
                    Some(look) => {
                        behaviour.on(at, look).filter(|step| step.output == ALLOW).map(|step| step.target)
                    }
                };
                if let Some(next) = next {
                    turned.push((number(next, edge.target)?, EventId(0), StateId(source as u32)));
                }
            }
            if turned.len().max(all.len()) > (u32::MAX / 2) as usize {
                return Err(Stop::Memory);
            }
            let bytes = || 2 * (size_of_val(&all[..]) + size_of_val(&turned[..]));
            memory.tick(1 + model.graph.row(state).len(), bytes)?;
        }
        Ok(Pairs { predecessors: Graph::new(all.len(), &turned), all })
    }
}
