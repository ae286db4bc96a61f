//! The reachable states as a list, from a breadth-first search of the product. A question goes through the list until
//! it finds a state that answers it, so its cost is at most linear in the product.

use std::rc::Rc;

use super::reached::{ReachedStates, Way};
use crate::automaton::StateId;
use crate::budget::{Lease, Meter, Stop};
use crate::network::{Assignment, Condition, Network, NewValues, PartialProduct, Valuation, Wiring};

pub(super) struct StateRoll<'n, 'm> {
    network: &'n Network,
    /// The initial states come first.
    states: Vec<Vec<u32>>,
    initial_count: usize,
    fired: Vec<Vec<bool>>,
    lease: Lease<'m>,
}

impl<'n, 'm> StateRoll<'n, 'm> {
    pub(super) fn new(network: &'n Network, wiring: &Wiring, meter: &'m Meter) -> Result<Self, Stop> {
        let mut product = PartialProduct::new(network, wiring, meter);
        let mut lease = meter.lease();
        let mut states: Vec<Vec<u32>> =
            product.initial()?.into_iter().map(|it| product.components(it)).collect();
        let initial_count = states.len();
        let mut fired: Vec<_> =
            network.parts.iter().map(|part| vec![false; part.transition_count()]).collect();
        let width = network.component_count();
        let mut row = Vec::new();
        // The product numbers its states in the order in which it meets them.
        let mut next = 0;
        while next < states.len() {
            product.steps(StateId(next as u32), &mut row)?;
            for edge in row.drain(..) {
                if edge.target.index() == states.len() {
                    states.push(product.components(edge.target));
                    lease.tick(8 + width, || states.len() * (40 + 4 * width))?;
                }
                for &(part, own) in wiring.movers(edge.event) {
                    let [from, to] = [next, edge.target.index()].map(|state| StateId(states[state][part]));
                    fired[part][network.parts[part].graph.position((from, own, to)).ok_or(Stop::Fault)?] =
                        true;
                }
                lease.spend(2 * wiring.movers(edge.event).len())?;
            }
            next += 1;
        }
        Ok(StateRoll { network, states, initial_count, fired, lease })
    }
}

impl ReachedStates for StateRoll<'_, '_> {
    type Alternatives = (usize, Rc<[Way]>);

    fn state_bits(&self) -> f64 {
        (self.states.len() as f64).log2()
    }

    fn numbers(&self, component: usize) -> Vec<u32> {
        let mut numbers: Vec<u32> = self.states.iter().map(|state| state[component]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    fn meets(&mut self, condition: &Condition) -> Result<[bool; 2], Stop> {
        for (number, state) in self.states.iter().enumerate() {
            self.lease.spend(4)?;
            if condition.holds(&(self.network, &state[..])) {
                return Ok([true, number < self.initial_count]);
            }
        }
        Ok([false, false])
    }

    fn fired(&mut self) -> Result<Vec<Vec<bool>>, Stop> {
        Ok(self.fired.clone())
    }

    fn alternatives(&mut self, part: usize, ways: &[Way]) -> Result<Self::Alternatives, Stop> {
        Ok((part, ways.into()))
    }

    fn has_step(&mut self, parts: &[Self::Alternatives]) -> Result<bool, Stop> {
        for state in &self.states {
            if can_step(self.network, state, parts, &mut self.lease)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether each of `parts` can take one of its ways from `state`, so that all their assignments fit and agree.
fn can_step(
    network: &Network,
    state: &[u32],
    parts: &[(usize, Rc<[Way]>)],
    lease: &mut Lease,
) -> Result<bool, Stop> {
    let before = (network, state);
    // Each is a number of parts that have chosen, with the assignments of their choices.
    let mut open: Vec<(usize, Vec<&Assignment>)> = vec![(0, Vec::new())];
    while let Some((chosen, assignments)) = open.pop() {
        let Some((part, ways)) = parts.get(chosen) else { return Ok(true) };
        lease.spend(2 + 2 * ways.len())?;
        let is_enabled =
            |way: &&Way| way.sources.contains(&before.state(*part)) && way.clause.is_enabled(&before);
        for way in ways.iter().filter(is_enabled) {
            let all: Vec<&Assignment> = assignments.iter().copied().chain(&way.clause.assignments).collect();
            if have_values(network, &before, &all, lease)? {
                open.push((chosen + 1, all));
            }
        }
    }
    Ok(false)
}

/// Whether each variable that `assignments` write has a value that all of its assignments allow.
fn have_values(
    network: &Network,
    before: &impl Valuation,
    assignments: &[&Assignment],
    lease: &mut Lease,
) -> Result<bool, Stop> {
    let mut writes: Vec<_> = assignments.iter().map(|it| (it.target.variable(before), &it.values)).collect();
    writes.sort_by_key(|&(variable, values)| (variable, !matches!(values, NewValues::One(_))));
    for alike in writes.chunk_by(|a, b| a.0 == b.0) {
        let set = &network.variables[alike[0].0.ok_or(Stop::Fault)?].values;
        let suits =
            |value: i64| set.contains(value) && alike.iter().all(|write| write.1.allows(value, before));
        let tried = match alike[0].1 {
            NewValues::One(term) => suits(term.value(before)).then_some(1),
            _ => (0..set.len()).position(|at| suits(set.get(at))),
        };
        lease.spend(4 * alike.len() + tried.unwrap_or(0))?;
        if tried.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}
