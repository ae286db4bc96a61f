//! The steps of a network, straight from the definition.

use crate::automaton::{EventId, StateId};
use crate::budget::{Lease, Stop};
use crate::network::{Changes, Clause, Effects, Network, NewValues, Run, Valuation, Wiring, apply};

/// A state, as the number of each component.
pub(super) struct Reading<'n, F>(pub &'n Network, pub F);

impl<F: Fn(usize) -> u32> Valuation for Reading<'_, F> {
    fn state(&self, part: usize) -> StateId {
        StateId(self.1(part))
    }

    fn value(&self, variable: usize) -> i64 {
        self.0.variables[variable].values.get(self.1(self.0.parts.len() + variable).into())
    }
}

/// Each way in which `movers` can take an event together, as all that it writes, in order. A mover is a part with
/// its own number for the event. Ways that write something which `allows` refuses are left out.
pub(super) fn outcomes(
    before: &Reading<impl Fn(usize) -> u32>,
    movers: &[(usize, EventId)],
    allows: impl Fn(usize, u32) -> bool,
    lease: &mut Lease,
) -> Result<Vec<Changes>, Stop> {
    let mut all = vec![Changes::new()];
    for &(part, event) in movers {
        let mut combined = Vec::new();
        for own in &own_outcomes(before, part, event, &allows, lease)? {
            for earlier in &all {
                let mut writes: Changes = earlier.iter().chain(own).copied().collect();
                writes.sort_unstable();
                writes.dedup();
                let held = lease.bytes();
                lease.tick(writes.len(), || held.max(combined.len() * (48 + 16 * writes.len())))?;
                if writes.windows(2).all(|pair| pair[0].0 != pair[1].0) {
                    combined.push(writes);
                }
            }
        }
        combined.sort_unstable();
        combined.dedup();
        all = combined;
    }
    Ok(all)
}

fn own_outcomes(
    before: &Reading<impl Fn(usize) -> u32>,
    part: usize,
    event: EventId,
    allows: &impl Fn(usize, u32) -> bool,
    lease: &mut Lease,
) -> Result<Vec<Changes>, Stop> {
    let (network, source) = (before.0, before.state(part));
    let graph = &network.parts[part].graph;
    let mut all = Vec::new();
    for target in graph.targets(source, event).filter(|target| allows(part, target.0)) {
        let moved = Changes::from_slice(&[(part, target.0)]);
        let Some(effects) = &network.effects[part] else {
            all.push(moved);
            continue;
        };
        for (_, clause) in
            graph.position((source, event, target)).into_iter().flat_map(|at| effects.clauses_at(at))
        {
            if clause.is_enabled(&effects.reading(before)) {
                all.extend(clause_outcomes(before, (effects, clause), moved.clone(), allows, lease)?);
            }
        }
    }
    Ok(all)
}

/// Each way to add one write for each assignment of an enabled clause to `moved`. The writes may disagree.
fn clause_outcomes(
    before: &Reading<impl Fn(usize) -> u32>,
    (effects, clause): (&Effects, &Clause),
    moved: Changes,
    allows: &impl Fn(usize, u32) -> bool,
    lease: &mut Lease,
) -> Result<Vec<Changes>, Stop> {
    let (network, old) = (before.0, effects.reading(before));
    let mut ways = vec![moved];
    for assignment in &clause.assignments {
        let variable = effects.variables[assignment.target.variable(&old).ok_or(Stop::Fault)?];
        let (set, component) = (&network.variables[variable].values, network.parts.len() + variable);
        let tried = match &assignment.values {
            NewValues::One(term) => {
                set.position(term.value(&old)).map_or(0..0, |position| position..position + 1)
            }
            NewValues::Among(_) | NewValues::Any => 0..set.len(),
        };
        let mut longer = Vec::new();
        for position in tried {
            let write = (component, position as u32);
            if allows(write.0, write.1) && assignment.values.allows(set.get(position), &old) {
                longer.extend(ways.iter().map(|way| way.iter().copied().chain([write]).collect::<Changes>()));
            }
            let held = lease.bytes();
            lease
                .tick(ways.len().max(1), || held.max(longer.len() * (48 + 16 * clause.assignments.len())))?;
        }
        ways = longer;
    }
    Ok(ways)
}

/// Whether the run starts in an initial state, and each of its steps is a step of the network.
pub(in crate::opacity) fn is_real(
    network: &Network,
    wiring: &Wiring,
    run: &Run,
    lease: &mut Lease,
) -> Result<bool, Stop> {
    let is_initial = |(component, &number): (usize, &u32)| match component.checked_sub(network.parts.len()) {
        None => network.parts[component].is_initial(StateId(number)),
        Some(variable) => network.variables[variable]
            .initial
            .contains(network.variables[variable].values.get(number.into())),
    };
    if run.start.len() != network.component_count() || !run.start.iter().enumerate().all(is_initial) {
        return Ok(false);
    }
    let mut state = run.start.clone();
    for (event, changes) in &run.steps {
        let after = |component| {
            changes.iter().find(|change| change.0 == component).map_or(state[component], |change| change.1)
        };
        let ways = outcomes(
            &Reading(network, |component| state[component]),
            wiring.movers(*event),
            |component, number| after(component) == number,
            lease,
        )?;
        if !ways.iter().any(|writes| changes.iter().all(|change| writes.contains(change))) {
            return Ok(false);
        }
        apply(&mut state, changes);
    }
    Ok(true)
}
