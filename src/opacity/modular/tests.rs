//! Each way of replaying against the product, on random networks. The tests of `engine` do the same for the methods.

use std::cell::Cell;

use proptest::prelude::*;

use super::problem::{NetworkProblem, NetworkWitness};
use super::replay::{Thoroughness, confirms, each_opinion};
use super::symbolic;
use crate::network::{Network, Run};
use crate::opacity::decide::gives_away;
use crate::opacity::{Effort, Problem, Query, Witness, find_leak};
use crate::testing::networks::{Features, ModelText, networks};
use crate::testing::random::for_all;
use crate::testing::{load, meter};

/// No feature, each alone, and all together.
pub(in crate::opacity) fn all_features() -> [Features; 8] {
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
}

fn with_case(text: &ModelText, test: impl FnOnce(&Case)) {
    let program = load(&text.0);
    assert!(!program.has_errors(), "{:#?}", program.diagnostics);
    let query: &Query = &program.checks[0].query;
    let product = query.build(&meter()).unwrap();
    test(&Case { network: NetworkProblem::new(&query.network, query.notion.cover_rule().unwrap()), product });
}

impl Case<'_> {
    fn in_product(&self, witness: &NetworkWitness) -> Witness {
        in_product(self.network.network, &self.product, witness)
    }
}

/// The same leak as one of the product. It panics unless the product has the run.
pub(in crate::opacity) fn in_product(
    network: &Network,
    product: &Problem,
    witness: &NetworkWitness,
) -> Witness {
    let states = witness.run.states_in(network, &product.automaton).expect("the run is real");
    Witness {
        observation: witness.observation(&network.alphabet),
        secret_at: witness.secret_at(&network.alphabet),
        shortest: witness.shortest,
        start: states[0],
        steps: witness.run.steps.iter().map(|step| step.0).zip(states[1..].iter().copied()).collect(),
        secret_step: witness.secret_step,
    }
}

pub(in crate::opacity) fn cases(usual: u32) -> u32 {
    usual * std::env::var("DESC_CASES").map_or(1, |factor| factor.parse().unwrap())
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
            let Some(mut witness) = symbolic::find_leak(&case.network, &meter(), &mut 0).unwrap().leak()
            else {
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
