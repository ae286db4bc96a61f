//! Tests what a remedy takes for granted about the uncontrollable events of a network.
//!
//! A specification is *controllable* if it never blocks an uncontrollable event that the plant can do (Ramadge and
//! Wonham, 1987). The test is a breadth-first search of the product. In each state it compares the steps with those of a
//! second network, in which the specifications take no part in such events. The cost is linear in the product.

use crate::automaton::{Alphabet, ComponentKind, EventId, StateId};
use crate::budget::{Meter, Stop};
use crate::network::{Network, PartialProduct, Wiring};

/// An uncontrollable event, and the parts that do not treat it as one.
pub(crate) struct DisputedEvent {
    pub event: EventId,
    pub parts: Vec<usize>,
}

/// The observable events that some parts declare to be uncontrollable, each with the parts that do not.
pub(crate) fn mixed_controllability(network: &Network) -> Vec<DisputedEvent> {
    let wiring = Wiring::of(network);
    let dispute = |event: EventId| {
        let movers = wiring.movers(event);
        let dissenters = movers.iter().filter(|&&(part, own)| network.parts[part].is_controllable(own));
        let parts: Vec<usize> = dissenters.map(|&(part, _)| part).collect();
        (1..movers.len()).contains(&parts.len()).then_some(DisputedEvent { event, parts })
    };
    network.alphabet.observable_events().filter_map(dispute).collect()
}

/// An uncontrollable event that the plants allow in some reachable state and the whole network does not, with the
/// specifications and supervisors that declare it.
pub(crate) fn blocked_uncontrollable(
    network: &Network,
    meter: &Meter,
) -> Result<Option<DisputedEvent>, Stop> {
    let Some(unchecked) = with_plants_unchecked(network) else { return Ok(None) };
    let wirings = [Wiring::of(network), Wiring::of(&unchecked)];
    let mut product = PartialProduct::new(network, &wirings[0], meter);
    let mut plants = PartialProduct::new(&unchecked, &wirings[1], meter);
    // The product numbers its states in the order in which it meets them.
    let mut met = product.initial()?.len();
    let mut expanded = 0;
    let mut allowed = Vec::new();
    let mut possible = Vec::new();
    while expanded < met {
        let state = StateId(expanded as u32);
        product.steps(state, &mut allowed)?;
        let same_state = plants.state_of(&product.components(state))?;
        plants.steps(same_state, &mut possible)?;
        let is_blocked = |event: &EventId| {
            event.index() < network.alphabet.len() && allowed.iter().all(|edge| edge.event != *event)
        };
        if let Some(event) = possible.drain(..).map(|edge| edge.event).find(is_blocked) {
            let movers = wirings[0].movers(event).iter().map(|&(part, _)| part);
            let parts = movers.filter(|&part| network.parts[part].kind != ComponentKind::Plant).collect();
            return Ok(Some(DisputedEvent { event, parts }));
        }
        met = allowed.drain(..).fold(met, |met, edge| met.max(edge.target.index() + 1));
        expanded += 1;
    }
    Ok(None)
}

/// The network in which each part that is no plant has events of its own in place of the uncontrollable ones. The
/// other events keep their numbers. It is `None` if that changes nothing.
fn with_plants_unchecked(network: &Network) -> Option<Network> {
    let mut unchecked = network.clone();
    for part in unchecked.parts.iter_mut().filter(|part| part.kind != ComponentKind::Plant) {
        let mut alphabet = Alphabet::default();
        for own in part.events() {
            let mut name = part.event_name(own).to_owned();
            if network.alphabet.find(&name).is_some_and(|event| !network.alphabet.is_controllable(event)) {
                name = format!("{name} {}", unchecked.alphabet.len());
                while unchecked.alphabet.find(&name).is_some() {
                    name.push('\'');
                }
                unchecked.alphabet.declare(&name, false);
            }
            alphabet.declare(&name, part.is_observable(own));
        }
        part.alphabet = alphabet;
    }
    (unchecked.alphabet.len() > network.alphabet.len()).then_some(unchecked)
}
