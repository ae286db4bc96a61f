use std::collections::BTreeSet;

use proptest::collection::vec;

use super::{Estimates, gives_secret_away};
use crate::automaton::{Automaton, EventId, Secrecy, StateId};
use crate::network::Network;
use crate::testing::networks::{Features, networks};
use crate::testing::random::{for_all, small_automata};
use crate::testing::{load, meter};

/// The states in which a run from `start` can be after `observation`, by the definition.
fn reached(automaton: &Automaton, start: &[StateId], observation: &[EventId]) -> BTreeSet<StateId> {
    let step = |states: &BTreeSet<StateId>, look: Option<&str>| -> BTreeSet<StateId> {
        let edges = states.iter().flat_map(|&state| automaton.graph.row(state));
        edges.filter(|edge| automaton.look(edge.event) == look).map(|edge| edge.target).collect()
    };
    let close = |mut states: BTreeSet<StateId>| loop {
        let more = step(&states, None);
        if more.is_subset(&states) {
            return states;
        }
        states.extend(more);
    };
    let start = close(start.iter().copied().collect());
    observation.iter().fold(start, |states, &event| close(step(&states, automaton.look(event))))
}

/// Makes an observation from `picks`. It mostly takes a look that can come next, so that it is long enough to matter.
fn observation(automaton: &Automaton, picks: &[usize]) -> Vec<EventId> {
    let mut observation = Vec::new();
    for &pick in picks {
        let can_come = |&event: &EventId| {
            !reached(automaton, &automaton.initial, &[&observation[..], &[event]].concat()).is_empty()
        };
        let events: Vec<EventId> =
            automaton.alphabet.observable_events().filter(|event| pick >= 55 || can_come(event)).collect();
        observation.extend(pick.checked_rem(events.len()).map(|at| events[at]));
    }
    observation
}

fn agrees_with_the_definition(network: &Network, picks: &[usize]) {
    let Ok(automaton) = network.build(&meter()) else { return };
    let whole = observation(&automaton, picks);
    let estimates = Estimates::along(network, &whole, &meter()).unwrap();
    let after = |events: &[EventId]| reached(&automaton, &automaton.initial, events);
    let seen = (0..=whole.len()).rfind(|&length| !after(&whole[..length]).is_empty()).unwrap();
    assert_eq!(estimates.seen(), seen);

    for now in 0..=seen {
        let ruled_out =
            |state| (now + 1..=seen).find(|&end| reached(&automaton, &[state], &whole[now..end]).is_empty());
        let then = after(&whole[..now]);
        let mut expected: Vec<_> = then
            .iter()
            .map(|&state| {
                (network.components_of(&automaton, state), automaton.is_initial(state), ruled_out(state))
            })
            .collect();
        let mut found: Vec<_> = estimates
            .after(now)
            .map(|(state, event)| (state.numbers.clone(), state.is_initial, event))
            .collect();
        expected.sort();
        found.sort();
        assert_eq!(found, expected);

        let has =
            |kind| then.iter().any(|&state| ruled_out(state).is_none() && automaton.secrecy(state) == kind);
        assert_eq!(
            gives_secret_away(estimates.in_hindsight(now)),
            has(Secrecy::Secret) && !has(Secrecy::NonSecret)
        );
    }
    let next = automaton
        .alphabet
        .observable_events()
        .filter(|&event| !after(&[&whole[..seen], &[event]].concat()).is_empty());
    let looks =
        |events: &[EventId]| events.iter().map(|&event| automaton.look(event)).collect::<BTreeSet<_>>();
    assert_eq!(looks(&estimates.next), looks(&next.collect::<Vec<_>>()));
}

#[test]
fn estimates_of_automata_agree_with_the_definition() {
    for_all(400, (small_automata(), vec(0..60usize, 0..7)), |(automaton, picks)| {
        agrees_with_the_definition(&Network::of_automaton(automaton), &picks);
    });
}

#[test]
fn estimates_of_networks_agree_with_the_definition() {
    let all = Features::ALL;
    for features in [Features::default(), all] {
        for_all(80, (networks(features), vec(0..60usize, 0..5)), |(text, picks)| {
            load(&text.0)
                .checks
                .iter()
                .for_each(|check| agrees_with_the_definition(&check.query.network, &picks));
        });
    }
}
