//! Reachability by a breadth-first search of the product, which makes each state only when it comes to it.
//!
//! The invariant is that every state that has been met has been tested. The cost is linear in the states that are
//! nearer to the start than the one that is sought, and in their steps.

use std::collections::VecDeque;

use hashbrown::HashSet;

use crate::automaton::{EventId, StateId};
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, PartialProduct, Wiring};

/// Whether the events that `allows` accepts lead to a state in which `condition` holds.
pub(super) fn reaches(
    network: &Network,
    wiring: &Wiring,
    condition: &Condition,
    allows: impl Fn(EventId) -> bool,
    meter: &Meter,
) -> Result<bool, Stop> {
    let mut product = PartialProduct::new(network, wiring, meter);
    let mut targets = product.initial()?;
    let mut met = HashSet::new();
    let mut queue = VecDeque::new();
    let mut row = Vec::new();
    loop {
        for state in targets.drain(..).filter(|&state| met.insert(state)) {
            if product.holds(condition, state)? {
                return Ok(true);
            }
            queue.push_back(state);
        }
        let Some(state) = queue.pop_front() else { return Ok(false) };
        product.steps(state, &mut row)?;
        targets.extend(row.drain(..).filter(|edge| allows(edge.event)).map(|edge| edge.target));
    }
}

/// Whether the network has at most this many reachable states.
pub(crate) fn has_at_most(
    network: &Network,
    wiring: &Wiring,
    most: usize,
    meter: &Meter,
) -> Result<bool, Stop> {
    let mut product = PartialProduct::new(network, wiring, meter);
    // The product numbers its states in the order in which it meets them.
    let mut met = product.initial()?.len();
    let mut expanded = 0;
    let mut row = Vec::new();
    while expanded < met && met <= most {
        product.steps(StateId(expanded as u32), &mut row)?;
        met = row.drain(..).fold(met, |met, edge| met.max(edge.target.index() + 1));
        expanded += 1;
    }
    Ok(met <= most)
}
