//! Both searches for a run against the product, on random networks and itineraries.

use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::collection::vec;

use super::{Itinerary, Leg, by_diagrams, by_states};
use crate::automaton::{Automaton, EventId, StateId};
use crate::network::{Condition, Wiring};
use crate::testing::networks::{Features, networks};
use crate::testing::random::for_all;
use crate::testing::{load, meter};

/// Whether a run of the product follows the itinerary. If `only` is given, it must have just these steps.
fn is_followed(product: &Automaton, itinerary: &Itinerary, only: Option<(&[StateId], &[EventId])>) -> bool {
    let holds = |condition: Option<&Condition>, state| condition.is_none_or(|it| it.holds(&(product, state)));
    let starts = product.initial.iter().filter(|&&state| only.is_none_or(|(states, _)| states[0] == state));
    let mut open: Vec<_> =
        starts.filter(|&&state| holds(itinerary.start, state)).map(|&state| (state, 0, false, 0)).collect();
    let mut met = BTreeSet::new();
    while let Some(place @ (state, leg, had_passed, taken)) = open.pop() {
        if !met.insert(place) || !holds(itinerary.legs[leg].stays_in, state) {
            continue;
        }
        let has_passed = had_passed || holds(itinerary.legs[leg].passes, state);
        if has_passed
            && leg + 1 == itinerary.legs.len()
            && only.is_none_or(|(_, events)| taken == events.len())
        {
            return true;
        }
        for edge in product.graph.row(state) {
            if only.is_some_and(|(states, events)| {
                events.get(taken) != Some(&edge.event) || states[taken + 1] != edge.target
            }) {
                continue;
            }
            let taken = taken + usize::from(only.is_some());
            if itinerary.is_free[edge.event.index()] {
                open.push((edge.target, leg, has_passed, taken));
            }
            if has_passed
                && itinerary.legs.get(leg + 1).is_some_and(|next| next.entered_by.contains(&edge.event))
            {
                open.push((edge.target, leg + 1, false, taken));
            }
        }
    }
    false
}

#[test]
fn a_run_is_found_exactly_if_one_follows_the_itinerary() {
    let counts = [Cell::new(0), Cell::new(0)];
    let legs = vec((0..u32::MAX, 0..8usize, 0..6usize), 1..4);
    for_all(300, (networks(Features::ALL), 0..8usize, 0..u32::MAX, legs), |(text, start, free, legs)| {
        let program = load(&text.0);
        let network = &program.checks[0].query.network;
        let (wiring, product) = (Wiring::of(network), network.build(&meter()).unwrap());
        let conditions =
            [network.secret.clone().negated(), network.nonsecret.clone(), Condition::At(0, StateId(1))];
        let among = |bits: u32| network.alphabet.events().filter(move |event| bits >> event.0 & 1 == 1);
        let leg = |&(events, stays_in, passes): &(u32, usize, usize)| Leg {
            entered_by: among(events).collect(),
            stays_in: conditions.get(stays_in),
            passes: conditions.get(passes),
        };
        let itinerary = Itinerary {
            start: conditions.get(start),
            is_free: network.alphabet.events().map(|event| free >> event.0 & 1 == 1).collect(),
            legs: legs.iter().map(leg).collect(),
        };
        let exists = is_followed(&product, &itinerary, None);
        counts[usize::from(exists)].update(|count| count + 1);
        for found in [
            by_states::follow(network, &wiring, &itinerary, &meter()).unwrap(),
            by_diagrams::follow(network, &wiring, &itinerary, None, &meter()).unwrap(),
        ] {
            assert_eq!(found.is_some(), exists);
            if let Some(run) = found {
                let states = run.states_in(network, &product).unwrap();
                let events: Vec<EventId> = run.steps.iter().map(|step| step.0).collect();
                assert!(is_followed(&product, &itinerary, Some((&states, &events))), "{run:?}");
            }
        }
    });
    assert!(counts.iter().all(|count| count.get() > 60), "{counts:?}");
}
