//! Composition against its definition.

use std::collections::BTreeSet;

use proptest::collection::vec;

use super::*;
use crate::automaton::StateId;
use crate::testing::{meter, random};

type Tuple = Vec<StateId>;

/// Every way to pick one state from each list.
fn tuples(choices: impl Iterator<Item = Vec<StateId>>) -> Vec<Tuple> {
    choices.fold(vec![Vec::new()], |heads, tails| {
        heads.iter().flat_map(|head| tails.iter().map(move |&tail| [&head[..], &[tail]].concat())).collect()
    })
}

#[test]
fn the_product_is_the_reachable_part_of_the_definition() {
    let part = random::automata(random::Shape { most_states: 4, observable: 2, neutral: true });
    random::for_all(400, vec(part, 2..4), |parts| {
        let networks: Vec<Network> = parts.iter().cloned().map(Network::of_automaton).collect();
        let product =
            Network::of_system("S", &networks.iter().collect::<Vec<_>>()).0.build(&meter()).unwrap();

        let initial = tuples(parts.iter().map(|part| part.initial.clone()));
        let (mut open, mut states, mut moves) = (initial.clone(), BTreeSet::new(), BTreeSet::new());
        while let Some(source) = open.pop() {
            for event in product.events().filter(|_| !states.contains(&source)) {
                let targets = parts.iter().zip(&source).map(|(part, &state)| {
                    match part.find_event(product.event_name(event)) {
                        Some(own) => {
                            part.transitions().filter(|t| (t.0, t.1) == (state, own)).map(|t| t.2).collect()
                        }
                        None => vec![state],
                    }
                });
                for target in tuples(targets) {
                    moves.insert((source.clone(), event, target.clone()));
                    open.push(target);
                }
            }
            states.insert(source);
        }

        let tuple = |state| (0..parts.len()).map(|part| product.part_state(state, part)).collect::<Tuple>();
        assert_eq!(product.state_count(), states.len());
        assert_eq!(product.initial.iter().map(|&state| tuple(state)).collect::<Vec<_>>(), initial);
        assert_eq!(
            product.transitions().map(|(p, e, q)| (tuple(p), e, tuple(q))).collect::<BTreeSet<_>>(),
            moves
        );
        for state in product.states() {
            let each = || parts.iter().zip(tuple(state));
            assert_eq!(product.secret.contains(state), each().any(|(part, own)| part.secret.contains(own)));
            assert_eq!(
                product.nonsecret.contains(state),
                each().all(|(part, own)| part.nonsecret.contains(own))
            );
            assert_eq!(product.is_marked(state), each().all(|(part, own)| part.is_marked(own)));
            assert_eq!(product.find_state(&product.state_name(state)), Some(state));
        }
    });
}

#[test]
fn a_footprint_has_what_a_clause_reads_and_writes() {
    let program = crate::testing::load(
        "var x: 0..2 = 0; var y: 0..2 = 0; var z: 0..2 = 0
        automaton Idle { observable b; initial 0; 0 -b-> 0 }
        automaton Busy { observable a; initial 0; 0 -a-> 0 when x == 0 do y := z }
        system S = Idle || Busy { check current_state }",
    );
    let network = &program.checks[0].query.network;
    let names = network.component_names();
    let named = |components: &[usize]| components.iter().map(|&at| &*names[at]).collect::<Vec<_>>().join(" ");
    let last = network.footprints(1).last().unwrap();
    assert_eq!([named(&last.reads), named(&last.writes)], ["Busy x z", "Busy y"]);
    assert_eq!(network.footprints(0).count(), 0);
    assert_eq!(network.dependences(), [(1, 2), (1, 3), (1, 4)]);
}
