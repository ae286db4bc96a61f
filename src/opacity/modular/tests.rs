//! Each method alone, and each way of replaying, against the product on random networks.

use std::cell::Cell;

use proptest::prelude::*;

use super::replay::{Thoroughness, confirms, each_opinion};
use super::{NetworkProblem, NetworkWitness, local, on_the_fly, symbolic};
use crate::network::Run;
use crate::opacity::decide::{gives_away, replays};
use crate::opacity::{Effort, Problem, Query, Witness, find_leak};
use crate::testing::networks::{Features, ModelText, networks};
use crate::testing::random::for_all;
use crate::testing::templates::systems;
use crate::testing::{load, meter};

/// No feature, each alone, and all together.
fn all_features() -> [Features; 8] {
    let none = Features::default();
    [
        none,
        Features { shared_unobservables: true, ..none },
        Features { neutral_states: true, ..none },
        Features { shared_unobservables: true, neutral_states: true, ..none },
        Features { masks: true, ..none },
        Features { variables: true, ..none },
        Features { joint_secret: true, ..none },
        Features::ALL,
    ]
}

struct Case<'q> {
    network: NetworkProblem<'q>,
    product: Problem,
    /// A shortest leak of the product.
    leak: Option<Witness>,
}

fn with_case(text: &ModelText, test: impl FnOnce(&Case)) {
    let program = load(&text.0);
    assert!(!program.has_errors(), "{:#?}", program.diagnostics);
    let query: &Query = &program.checks[0].query;
    let product = query.build(&meter()).unwrap();
    let leak = find_leak(&product, Effort::Shortest, &meter()).unwrap().leak();
    test(&Case {
        network: NetworkProblem::new(&query.network, query.notion.cover_rule().unwrap()),
        product,
        leak,
    });
}

impl Case<'_> {
    fn in_product(&self, witness: &NetworkWitness) -> Witness {
        let network = self.network.network;
        let states = witness.run.states_in(network, &self.product.automaton).expect("the run is real");
        Witness {
            observation: witness.observation(&network.alphabet),
            secret_at: witness.secret_at(&network.alphabet),
            shortest: witness.shortest,
            start: states[0],
            steps: witness.run.steps.iter().map(|step| step.0).zip(states[1..].iter().copied()).collect(),
            secret_step: witness.secret_step,
        }
    }

    /// The verdict is the product's, and a leak replays on the product too.
    fn agrees_with(&self, found: Option<&NetworkWitness>) {
        assert_eq!(found.is_some(), self.leak.is_some());
        let Some((found, shortest)) = found.zip(self.leak.as_ref()) else { return };
        let witness = self.in_product(found);
        assert!(replays(&self.product, &witness), "{witness:?}");
        assert_eq!(witness.secret_at.is_some(), shortest.secret_at.is_some());
        assert!(!found.shortest || witness.observation.len() == shortest.observation.len());
        assert_eq!(confirms(&self.network, found, Thoroughness::Exact, &meter()), Ok(true));
    }
}

/// `method` gives a verdict or none. With each set of features, it must give some of either kind.
fn holds_against_the_product(cases: u32, method: impl Fn(&NetworkProblem) -> Option<Option<NetworkWitness>>) {
    for features in all_features() {
        let (opaque, leaking) = (Cell::new(0), Cell::new(0));
        for_all(cases, networks(features), |text| {
            with_case(&text, |case| {
                if let Some(found) = method(&case.network) {
                    case.agrees_with(found.as_ref());
                    let count = if found.is_some() { &leaking } else { &opaque };
                    count.set(count.get() + 1);
                }
            });
        });
        assert!(
            opaque.get().min(leaking.get()) >= cases / 10,
            "{features:?}: {opaque:?} opaque, {leaking:?} leaking"
        );
    }
}

fn cases(usual: u32) -> u32 {
    usual * std::env::var("DESC_CASES").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn local_observers_agree_with_the_product() {
    holds_against_the_product(cases(150), |problem| {
        local::decide(problem, &meter(), &mut Default::default()).unwrap()
    });
}

#[test]
fn decision_diagrams_agree_with_the_product() {
    holds_against_the_product(cases(100), |problem| {
        Some(symbolic::find_leak(problem, &meter(), &mut 0).unwrap())
    });
}

#[test]
fn the_search_on_the_fly_agrees_with_the_product() {
    holds_against_the_product(cases(60), |problem| Some(on_the_fly::find_leak(problem, &meter()).unwrap()));
}

#[test]
fn every_method_agrees_with_the_product_on_random_templates() {
    let counts = std::cell::RefCell::new([0; 4]);
    for_all(cases(200), systems(), |text| {
        let program = load(&text.0);
        assert!(!program.has_errors(), "{:#?}", program.diagnostics);
        let query = &program.checks[0].query;
        let is_small = matches!(meter().within(1 << 15, |meter| query.build(meter)), Ok(Some(_)));
        if !is_small || query.notion.cover_rule().is_none() {
            return;
        }
        with_case(&text, |case| {
            let local = local::decide(&case.network, &meter(), &mut Default::default()).unwrap();
            local.iter().for_each(|found| case.agrees_with(found.as_ref()));
            case.agrees_with(symbolic::find_leak(&case.network, &meter(), &mut 0).unwrap().as_ref());
            case.agrees_with(on_the_fly::find_leak(&case.network, &meter()).unwrap().as_ref());
            let mut counts = counts.borrow_mut();
            counts[case.leak.as_ref().map_or(0, |leak| 1 + leak.observation.len().min(1))] += 1;
            counts[3] += usize::from(local.is_some());
        });
    });
    assert!(counts.borrow().iter().all(|&count| count >= 15), "{counts:?}");
}

#[test]
fn a_replay_confirms_only_real_leaks_and_the_exact_one_confirms_all() {
    let counts = [Cell::new(0), Cell::new(0)];
    for features in all_features() {
        for_all(
            cases(60),
            (networks(features), proptest::collection::vec(0..60usize, 2..8)),
            |(text, choices)| {
                with_case(&text, |case| {
                    let (automaton, network) = (&case.product.automaton, case.network.network);
                    let (start, mut steps) =
                        (automaton.initial[choices[0] % automaton.initial.len()], Vec::new());
                    for choice in &choices[2..] {
                        let row = automaton.graph.row(steps.last().map_or(start, |&(_, state)| state));
                        steps
                            .extend(row.get(choice % row.len().max(1)).map(|edge| (edge.event, edge.target)));
                    }
                    let moment = if case.network.rule.cover == crate::opacity::notion::Cover::AtStart {
                        0
                    } else {
                        choices[1] % (steps.len() + 1)
                    };
                    let Some(witness) =
                        case.network.witness(Run::in_product(network, automaton, start, &steps), moment)
                    else {
                        return;
                    };
                    let in_product = case.in_product(&witness);
                    let is_secret = automaton.secret.contains(in_product.secret_state());
                    let leaks = is_secret && gives_away(&case.product, &in_product);
                    let [finest, tied, exact] =
                        each_opinion(&case.network, &witness, &meter()).map(|opinion| opinion && is_secret);
                    assert!(
                        exact == leaks && tied == leaks && (leaks || !finest),
                        "{in_product:?}: {leaks} {finest} {tied} {exact}"
                    );
                    assert_eq!(confirms(&case.network, &witness, Thoroughness::Exact, &meter()), Ok(leaks));
                    counts[usize::from(leaks)].set(counts[usize::from(leaks)].get() + 1);
                });
            },
        );
    }
    assert!(counts.iter().all(|count| count.get() > 30), "{counts:?}");
}

#[test]
fn a_run_that_is_changed_anywhere_is_real_only_if_the_product_has_it() {
    let refused = Cell::new(0);
    for_all(cases(300), (networks(Features::ALL), any::<[u8; 3]>()), |(text, [step, component, number])| {
        with_case(&text, |case| {
            let Some(mut witness) = symbolic::find_leak(&case.network, &meter(), &mut 0).unwrap() else {
                return;
            };
            let (network, run) = (case.network.network, &mut witness.run);
            let component = usize::from(component) % network.component_count();
            let number = u32::from(number) % network.component_size(component) as u32;
            match (usize::from(step) % (run.steps.len() + 1)).checked_sub(1) {
                Some(at) => {
                    run.steps[at].1.retain(|change| change.0 != component);
                    run.steps[at].1.push((component, number));
                }
                None => run.start[component] = number,
            }
            if run.states_in(network, &case.product.automaton).is_none() {
                assert_eq!(confirms(&case.network, &witness, Thoroughness::Exact, &meter()), Ok(false));
                refused.set(refused.get() + 1);
            }
        });
    });
    assert!(refused.get() > 20, "{refused:?}");
}

/// The first part alone is opaque, but its cover needs `u` before `a`, which the second part never allows.
#[test]
fn a_shared_unobservable_event_can_take_a_cover_away() {
    let text = "automaton P { observable a; unobservable u; initial p0; secret p1; p0 -a-> p1; p0 -u-> p2; p2 -a-> p3 }
        automaton R { observable a; unobservable u; initial r0; r0 -a-> r1; r1 -u-> r1 }
        automaton Idle { observable a; initial i; i -a-> i }
        system S = P || R || Idle { check current_state }";
    with_case(&ModelText(text.replace("; ", "\n")), |case| {
        let found = local::decide(&case.network, &meter(), &mut Default::default()).unwrap().unwrap();
        assert!(found.is_some());
        case.agrees_with(found.as_ref());
    });
}

#[test]
fn a_leak_near_the_start_is_a_shortest_leak_of_the_product() {
    let found = Cell::new(0);
    for_all(cases(150), (networks(Features::ALL), any::<bool>()), |(text, is_anonymity)| {
        let mut query = load(&text.0).checks[0].query.clone();
        query.notion = if is_anonymity { crate::Notion::Anonymity } else { query.notion };
        let product = query.build(&meter()).unwrap();
        let shortest = find_leak(&product, Effort::Shortest, &meter())
            .unwrap()
            .leak()
            .map(|leak| leak.observation.len());
        for depth in 0..4 {
            let part =
                query.posed_on(query.network.build_to_depth(depth, &meter()).unwrap(), &meter()).unwrap();
            let near = find_leak(&part, Effort::Shortest, &meter())
                .unwrap()
                .leak()
                .map(|leak| leak.observation.len());
            assert_eq!(near.filter(|&length| length <= depth), shortest.filter(|&length| length <= depth));
        }
        found.set(found.get() + usize::from(shortest > Some(0)));
    });
    assert!(found.get() > 10, "{found:?}");
}
