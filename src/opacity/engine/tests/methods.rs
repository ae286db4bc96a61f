//! Every method of the table, alone, against the product on random networks.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use proptest::strategy::Strategy;

use super::super::table::{METHODS, Method};
use super::query;
use crate::budget::{Meter, Stop};
use crate::network::BuildError;
use crate::opacity::decide::replays;
use crate::opacity::modular::tests::{all_features, cases, in_product};
use crate::opacity::modular::{counting, symbolic};
use crate::opacity::task::Task;
use crate::opacity::{
    Decision, Effort, Engine, FoundLeak, NetworkWitness, Problem, Query, Verifier, Why, Witness, find_leak,
};
use crate::testing::natural::natural_systems;
use crate::testing::networks::{Features, ModelText, networks, secret_values};
use crate::testing::protocols::{Likeness, protocols};
use crate::testing::random::for_all;
use crate::testing::templates::systems;
use crate::testing::{meter, problems};

/// A query with its true answer.
struct SolvedQuery {
    query: Query,
    /// The product and its shortest leak, if it leaks. It is `None` if a state is both secret and non-secret.
    solution: Option<(Problem, Option<Witness>)>,
}

impl SolvedQuery {
    /// It is `None` if the product is too large for a quick test.
    fn new(text: &str) -> Option<SolvedQuery> {
        let query = query(text);
        let solution = match meter().within(1 << 15, |meter| query.build(meter)) {
            Ok(product) => {
                let leak = find_leak(product.as_ref()?, Effort::Shortest, &meter()).unwrap().leak();
                Some((product?, leak))
            }
            Err(BuildError::Conflict(_)) => None,
            Err(BuildError::Stopped(stop)) => panic!("{stop}"),
        };
        Some(SolvedQuery { query, solution })
    }

    fn decide(&self, method: &Method, meter: &Meter) -> Decision {
        (method.decide)(&Task::new(&self.query, Engine::Auto, Effort::Shortest), meter)
    }

    /// A verdict must be the product's, and a leak must replay on the product too.
    #[track_caller]
    fn assert_allows(&self, decision: &Decision, name: &str) {
        let network = &self.query.network;
        match (decision, &self.solution) {
            (Decision::Undecided(Why::Stopped(stop, _)), _) => assert_ne!(*stop, Stop::Fault, "{name}"),
            (Decision::Undecided(Why::Conflict(_)), None) | (Decision::Opaque(_), Some((_, None))) => {}
            // The part of the product near the start may have a real leak, and not yet the conflict.
            (Decision::Leaks(FoundLeak::NearStart(..)), None) => {}
            (Decision::Leaks(leak), Some((product, Some(shortest)))) => {
                let witness = match leak {
                    FoundLeak::InProduct(witness) => witness.clone(),
                    FoundLeak::InNetwork(witness) => in_product(network, product, witness),
                    FoundLeak::NearStart(witness, part) => in_product(
                        network,
                        product,
                        &NetworkWitness::from_product(network, &part.automaton, witness),
                    ),
                };
                assert!(replays(product, &witness), "{name}: {witness:?}");
                assert_eq!(witness.secret_at.is_some(), shortest.secret_at.is_some(), "{name}");
                assert!(
                    !witness.shortest || witness.observation.len() == shortest.observation.len(),
                    "{name}"
                );
            }
            _ => panic!("{name} is wrong: {decision:?}"),
        }
    }
}

/// The search on diagrams as it goes on when it has not ended soon, which no small model makes it do by itself.
const ORBIT_SEARCH: Method = Method {
    name: "decision diagrams with symmetry",
    engine: Engine::Parts,
    proves: true,
    refutes: true,
    role: |_, _| None,
    gets_second_try: false,
    decide: |task, meter| {
        let search = || {
            let finding = symbolic::search(task.problem_without_conflict(meter)?, true, meter, &mut 0)?;
            Ok(finding.try_map(|witness| task.replayed(witness, meter))?)
        };
        Decision::of(search(), "", || None)
    },
};

/// These methods can tell nothing of a network that has no symmetry.
fn needs_symmetry(method: &Method) -> bool {
    ["symmetry", "counting of like instances"].contains(&method.name)
}

/// Each method must also give every kind of verdict that it claims, for a fair share of the cases. One that needs
/// symmetry must do so only if the cases `are_symmetric`.
fn hold_each_method_against_the_product(
    cases: u32,
    are_symmetric: bool,
    texts: impl Strategy<Value = ModelText>,
) {
    let methods: Vec<&Method> = METHODS.iter().chain([&ORBIT_SEARCH]).collect();
    let verdicts = RefCell::new(vec![[0; 2]; methods.len()]);
    for_all(cases, texts, |text| {
        let Some(solved) = SolvedQuery::new(&text.0) else { return };
        for (method, [proofs, leaks]) in methods.iter().zip(verdicts.borrow_mut().iter_mut()) {
            // A few cases have too many estimates for a quick test.
            let limited = meter().within(1 << 17, |meter| Ok::<_, Stop>(solved.decide(method, meter)));
            let decision = limited.unwrap().unwrap();
            solved.assert_allows(&decision, method.name);
            *proofs += u32::from(matches!(decision, Decision::Opaque(_)));
            *leaks += u32::from(matches!(decision, Decision::Leaks(_)));
        }
    });
    for (method, &[proofs, leaks]) in methods.iter().zip(verdicts.borrow().iter()) {
        let [least_proofs, least_leaks] = match needs_symmetry(method) {
            true if are_symmetric => [cases / 40, 1],
            true => [0, 0],
            // Few symmetric systems leak, and in most of those all parts are tied, which leaves local observers nothing.
            false if are_symmetric => [cases / 12, cases / 30],
            false => [cases / 12; 2],
        };
        let is_as_claimed = |claims, count, least| if claims { count >= least } else { count == 0 };
        assert!(
            is_as_claimed(method.proves, proofs, least_proofs)
                && is_as_claimed(method.refutes, leaks, least_leaks),
            "{}: {proofs} proofs and {leaks} leaks",
            method.name
        );
    }
}

#[test]
fn each_method_agrees_with_the_product_on_random_networks() {
    for features in all_features() {
        hold_each_method_against_the_product(cases(120), false, networks(features));
    }
}

#[test]
fn each_method_agrees_with_the_product_on_random_templates() {
    hold_each_method_against_the_product(cases(200), false, systems());
}

#[test]
fn each_method_agrees_with_the_product_on_tables_choices_and_reads() {
    hold_each_method_against_the_product(cases(120), false, natural_systems());
}

#[test]
fn each_method_agrees_with_the_product_on_secret_values() {
    let features = Features { masks: true, ..Features::default() };
    hold_each_method_against_the_product(cases(150), false, secret_values(features));
}

#[test]
fn a_secret_value_leaks_as_soon_as_the_first_of_its_values() {
    let leaks = Cell::new(0);
    for_all(cases(200), secret_values(Features::ALL), |text| {
        let shortest = |problem| find_leak(problem, Effort::Shortest, &meter()).unwrap().leak();
        let problems = problems(&text.0);
        let lengths: Vec<_> =
            problems.iter().map(|problem| Some(shortest(problem)?.observation.len())).collect();
        assert_eq!(lengths[0], lengths[1..].iter().flatten().min().copied());
        leaks.set(leaks.get() + u32::from(lengths[0].is_some()));
    });
    assert!((cases(200) / 8..cases(200) * 7 / 8).contains(&leaks.get()), "{leaks:?} leaks");
}

#[test]
fn each_method_agrees_with_the_product_on_symmetric_systems() {
    hold_each_method_against_the_product(cases(150), true, protocols(Likeness::Symmetric));
}

#[test]
fn each_method_agrees_with_the_product_on_nearly_symmetric_systems() {
    hold_each_method_against_the_product(cases(150), false, protocols(Likeness::NearlySymmetric));
}

#[test]
fn each_method_agrees_with_the_product_on_instances_that_all_differ() {
    hold_each_method_against_the_product(cases(60), false, protocols(Likeness::Asymmetric));
}

/// The first part alone is opaque, but its cover needs `u` before `a`, which the second part never allows.
#[test]
fn a_shared_unobservable_event_can_take_a_cover_away() {
    let text = "automaton P { observable a; unobservable u; initial p0; secret p1; p0 -a-> p1; p0 -u-> p2; p2 -a-> p3 }
        automaton R { observable a; unobservable u; initial r0; r0 -a-> r1; r1 -u-> r1 }
        automaton Idle { observable a; initial i; i -a-> i }
        system S = P || R || Idle { check current_state }";
    let solved = SolvedQuery::new(text).unwrap();
    for method in METHODS.iter().filter(|method| method.refutes && !needs_symmetry(method)) {
        let decision = solved.decide(method, &meter());
        assert!(matches!(decision, Decision::Leaks(_)), "{}", method.name);
        solved.assert_allows(&decision, method.name);
    }
}

/// The coins have 2^40 ways to take `toss`, and each ends at the gate.
#[test]
fn counting_does_not_try_each_way_into_a_dead_end() {
    for parts in ["Gate || Coin(1..40)", "Coin(1..40) || Gate"] {
        let query = query(&format!(
            "automaton Coin(i: 1..40) {{ observable toss; initial heads; heads -toss-> heads, tails }}
            automaton Gate {{ observable toss; initial shut; secret up; up -toss-> up }}
            system S = {parts} {{ check current_state }}"
        ));
        let decision = counting::decide(&Task::new(&query, Engine::Auto, Effort::Any), &meter());
        assert!(matches!(decision, Decision::Opaque(_)));
    }
}

/// Runs `decide` with a stop at its first poll, then at its second, and so on, until it ends before the stop. That takes
/// quadratic time, so a decision with very many polls is left out. It gives the number of stops that it tried.
fn stop_at_every_poll(solved: &SolvedQuery, name: &str, decide: impl Fn(&Meter) -> Decision) -> u32 {
    let is_stopped_at = |polls, stop| {
        let meter = Meter::stopping_at(polls, stop);
        solved.assert_allows(&decide(&meter), &format!("{name}, with {stop:?} at poll {polls},"));
        meter.has_stopped()
    };
    if is_stopped_at(80, Stop::Cancelled) {
        return 0;
    }
    let tried = |stop| (1..).take_while(|&polls| is_stopped_at(polls, stop)).count() as u32;
    [Stop::Cancelled, Stop::Timeout, Stop::Memory].map(tried).iter().sum()
}

#[test]
fn a_check_that_is_stopped_at_any_poll_gives_no_false_verdict() {
    let tried = RefCell::new(BTreeMap::new());
    let test = |solved: &SolvedQuery, name: &'static str, decide: &dyn Fn(&Meter) -> Decision| {
        let stops = stop_at_every_poll(solved, name, decide);
        *tried.borrow_mut().entry(name).or_insert(0) += stops;
    };
    for features in [Features { shared_unobservables: true, ..Features::default() }, Features::ALL] {
        for_all(cases(8), networks(features), |text| {
            let Some(solved) = SolvedQuery::new(&text.0) else { return };
            for method in METHODS {
                test(&solved, method.name, &|meter| solved.decide(method, meter));
            }
            for (name, engine) in [("auto", Engine::Auto), ("parts", Engine::Parts)] {
                test(&solved, name, &|meter| {
                    let mut verifier = Verifier::new(&solved.query, engine);
                    let decision = verifier.decide(Effort::Shortest, meter);
                    assert_eq!(verifier.provenance.fault, None);
                    decision
                });
            }
        });
    }
    for_all(cases(8), protocols(Likeness::Symmetric), |text| {
        let Some(solved) = SolvedQuery::new(&text.0) else { return };
        for method in METHODS.iter().filter(|method| needs_symmetry(method)).chain([&ORBIT_SEARCH]) {
            test(&solved, method.name, &|meter| solved.decide(method, meter));
        }
    });
    assert!(tried.borrow().values().all(|&stops| stops >= 100), "{tried:?}");
}
