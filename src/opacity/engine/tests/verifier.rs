//! The verifier as its callers use it.

use std::time::Duration;

use super::query;
use crate::budget::{Budget, Meter, Stop};
use crate::opacity::{Decision, Effort, Engine, FoundLeak, Vacuity, Verifier};
use crate::testing::meter;

/// A system with few reachable states, in which the diagrams of some guards have millions of nodes.
const COSTLY_GUARDS: &str = include_str!("costly_guards.des");

/// The limit is too small for the diagrams, and for the search on the fly with a rival beside it.
#[test]
fn a_costly_preparation_holds_up_no_other_method() {
    let query = query(COSTLY_GUARDS);
    let mut verifier = Verifier::new(&query, Engine::Auto);
    let decision = meter().within(1 << 24, |meter| verifier.decide(Effort::Shortest, meter).finding());
    assert!(decision.unwrap().unwrap().is_opaque());
    assert_eq!(verifier.engine, Engine::Product);
}

#[test]
fn a_costly_preparation_does_not_outlast_a_limit() {
    let query = query(COSTLY_GUARDS);
    let decide =
        |meter: &Meter| Verifier::new(&query, Engine::Parts).decide(Effort::Shortest, meter).finding();
    assert_eq!(meter().within(1 << 16, decide), Ok(None));
}

#[test]
fn a_leak_is_shortest_if_few_states_are_reachable() {
    let query = query(include_str!("small_ring.des"));
    assert!(query.network.state_bits() > 24.0);
    for engine in [Engine::Auto, Engine::Parts, Engine::Product] {
        let (length, is_shortest) = match Verifier::new(&query, engine).decide(Effort::Shortest, &meter()) {
            Decision::Leaks(FoundLeak::InProduct(witness)) => (witness.observation.len(), witness.shortest),
            Decision::Leaks(FoundLeak::InNetwork(witness)) => {
                (witness.observation(&query.network.alphabet).len(), witness.shortest)
            }
            other => panic!("{other:?}"),
        };
        assert_eq!((length, is_shortest), (6, true), "{engine:?}");
    }
}

#[test]
fn the_verifier_names_the_method_and_knows_the_size_of_a_product() {
    let query = query(
        "automaton Lamp(i: 1..3) { observable flip[i]; initial on, off; secret on; on -flip[i]-> off; off -flip[i]-> on }
        system Hall = Lamp(1..3) { check current_state }",
    );
    let mut verifier = Verifier::new(&query, Engine::Product);
    assert!(matches!(verifier.decide(Effort::Any, &meter()), Decision::Opaque(_)));
    assert_eq!((verifier.provenance.method, verifier.provenance.states), (Some("explicit search"), Some(8)));

    let mut verifier = Verifier::new(&query, Engine::Parts);
    assert!(matches!(verifier.decide(Effort::Any, &meter()), Decision::Opaque(_)));
    assert!(verifier.provenance.method.is_some_and(|method| method != "explicit search"));

    let out_of_time = Budget::default().with_timeout(Duration::ZERO).start();
    assert_eq!(verifier.decide(Effort::Any, &out_of_time), Decision::stopped(Stop::Timeout));
    assert_eq!(verifier.provenance.method, None);
}

#[test]
fn a_test_for_vacuity_that_is_stopped_says_so() {
    for (secret, expected) in [("2", Vacuity::Vacuous), ("1", Vacuity::NotVacuous)] {
        let query = query(&format!(
            "automaton G {{ observable a; var x: 0..1 = 0; initial 0; secret {secret}; 0 -a-> 1, 3; 0 -a-> 2 when x == 1; check current_state }}"
        ));
        let vacuity = |meter: &Meter| Verifier::new(&query, Engine::Parts).vacuity(meter);
        assert_eq!(vacuity(&meter()), expected);
        for polls in 1.. {
            let meter = Meter::stopping_at(polls, Stop::Cancelled);
            let answer = vacuity(&meter);
            assert_eq!(answer, if meter.has_stopped() { Vacuity::NotExamined } else { expected });
            if answer == expected {
                break;
            }
        }
    }
}
