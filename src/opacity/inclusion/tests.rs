//! Property tests of the methods that small models never reach through the portfolio: the opening, the quotient, and
//! the search for copies. `opacity/tests.rs` runs each strategy alone on the inclusion as it is.

use std::cell::Cell;

use fastrand::Rng;
use proptest::prelude::{Strategy as _, any};

use super::graphs::Direction::{Backward, Forward};
use super::opening::{self, Opening};
use super::partition::{BisimilarityPartition, TwoWayGraph};
use super::plan::PortfolioPlan;
use super::portfolio::STRATEGIES;
use super::quotient::{Persistence, quotient};
use super::strategies::{Strategy, StrategyKind, TurnResult};
use super::{Counterexample, ReversibleGraph};
use crate::automaton::{Automaton, AutomatonBuilder, Secrecy, StateId};
use crate::budget::{Budget, Monitor, Stop};
use crate::opacity::notion::Reduction;
use crate::opacity::{Notion, Problem, Verdict, check, decide};
use crate::testing::meter;
use crate::testing::naive::shortest_leak;
use crate::testing::random::{self, for_all, for_all_problems, problems, problems_on};

fn count(counter: &Cell<usize>, is_of_the_kind: bool) {
    counter.set(counter.get() + usize::from(is_of_the_kind));
}

fn reduce(problem: &Problem) -> Reduction {
    problem.notion.definition().reduce(problem, &problem.automaton.secret, &mut meter().lease()).unwrap()
}

/// Runs a search to its end, in small turns.
fn finish(mut search: Box<dyn Strategy + '_>) -> TurnResult {
    std::iter::repeat_with(|| search.advance(200))
        .find(|result| !matches!(result, TurnResult::Pending))
        .unwrap()
}

/// The length of a counterexample's observation, once its run has been replayed against the definition.
fn replayed_length(problem: &Problem, reduction: &Reduction, counterexample: Counterexample) -> usize {
    let witness = problem.notion.definition().witness(problem, &reduction.runs, counterexample).unwrap();
    assert!(decide::replays(problem, &witness));
    witness.observation.len()
}

/// A builder with the events of `model`, and no states.
fn with_events_of(model: &Automaton) -> AutomatonBuilder {
    let mut builder = AutomatonBuilder::new("G");
    model.events().for_each(|event| _ = builder.event(model.event_name(event), model.is_observable(event)));
    for event in model.events() {
        model.look(event).into_iter().for_each(|look| builder.observe(event, look));
    }
    builder
}

/// The model beside a shuffled copy of itself. Only the first has secret states, and their copies are non-secret.
/// Each of the `slips` changes the copy a little: it loses a transition, or a state's secrecy changes.
fn beside_a_copy(model: &Automaton, rng: &mut Rng, slips: usize) -> Automaton {
    let (mut builder, states) = (with_events_of(model), model.state_count());
    let mut all: Vec<StateId> = (0..2 * states).map(|number| builder.state(&number.to_string())).collect();
    rng.shuffle(&mut all);
    let (first, copy) = all.split_at(states);
    let others = [Secrecy::Neutral, Secrecy::NonSecret][rng.usize(..2)];
    for state in model.states() {
        let pair =
            if model.secret.contains(state) { [Secrecy::Secret, Secrecy::NonSecret] } else { [others; 2] };
        builder.set_secrecy(first[state.index()], pair[0]);
        builder.set_secrecy(copy[state.index()], pair[1]);
    }
    let mut copied: Vec<_> = model.transitions().collect();
    for _ in 0..slips {
        if rng.bool() && !copied.is_empty() {
            copied.swap_remove(rng.usize(..copied.len()));
        } else {
            builder
                .set_secrecy(copy[rng.usize(..states)], [Secrecy::Secret, Secrecy::Neutral][rng.usize(..2)]);
        }
    }
    for (side, transitions) in [(first, model.transitions().collect()), (copy, copied)] {
        model.initial.iter().for_each(|state| builder.initial(side[state.index()]));
        for (source, event, target) in transitions {
            builder.transition(side[source.index()], event, side[target.index()]);
        }
    }
    builder.build()
}

/// Problems on a small automaton beside its copy, each with its number of slips.
fn copy_problems() -> impl proptest::strategy::Strategy<Value = (Problem, usize)> {
    (problems(Notion::is_about_states), any::<u64>(), 0..3usize).prop_map(|(problem, seed, slips)| {
        let model = beside_a_copy(&problem.automaton, &mut Rng::with_seed(seed), slips);
        (Problem::new(&model, problem.notion).unwrap(), slips)
    })
}

/// The same problem with `width` bisimilar states in the place of each.
fn widened(problem: &Problem, rng: &mut Rng, width: usize) -> Problem {
    let (model, mut builder) = (&problem.automaton, with_events_of(&problem.automaton));
    let all: Vec<StateId> =
        (0..width * model.state_count()).map(|at| builder.state(&at.to_string())).collect();
    let twin = |state: StateId, number: usize| all[state.index() * width + number];
    for number in 0..width {
        model.states().for_each(|state| builder.set_secrecy(twin(state, number), model.secrecy(state)));
        model.initial.iter().for_each(|&state| builder.initial(twin(state, number)));
        for (source, event, target) in model.transitions() {
            let other = if source == target { number } else { rng.usize(..width) };
            builder.transition(twin(source, number), event, twin(target, other));
        }
    }
    Problem::new(&builder.build(), problem.notion).unwrap()
}

/// Holds each strategy that searches a quotient against the naive checker, in both directions.
fn assert_quotients_agree(problem: &Problem) {
    let (expected, reduction) = (shortest_leak(problem), reduce(problem));
    for direction in [Forward, Backward] {
        let directed = reduction.inclusion.directed(direction);
        let quotient = quotient(&directed, Persistence::ToTheEnd, &mut meter().lease()).unwrap();
        let plan = PortfolioPlan { quotient: Some(quotient.unwrap()), ..PortfolioPlan::default() };
        for &(kind, _) in STRATEGIES {
            let Some(quotient) = plan.quotient_for(kind) else { continue };
            match finish(plan.start(kind, &reduction.inclusion)) {
                TurnResult::Holds => assert_eq!(expected, None, "{kind:?} {direction:?}"),
                TurnResult::Fails(found) => {
                    let length = replayed_length(problem, &reduction, quotient.counterexample(found));
                    assert!(kind != StrategyKind::Bidirectional || Some(length) == expected, "{direction:?}");
                }
                _ => assert_eq!(kind, StrategyKind::Simulation(direction)),
            }
        }
    }
}

#[test]
fn a_quotient_has_the_counterexamples_of_its_inclusion() {
    for_all_problems(2000, problems(|_| true), assert_quotients_agree);
    for_all_problems(
        100,
        problems_on(random::deep_automata(), Notion::is_about_states),
        assert_quotients_agree,
    );
    for_all_problems(500, copy_problems().prop_map(|case| case.0), assert_quotients_agree);
}

#[test]
fn a_copy_with_only_self_loops_is_merged_with_its_original() {
    let mut builder = AutomatonBuilder::new("Line");
    let states: Vec<StateId> = (0..50).map(|number| builder.state(&number.to_string())).collect();
    let (on, stay) = (builder.event("on", true), builder.event("stay", false));
    for pair in states.windows(2) {
        builder.transition(pair[0], on, pair[1]);
        builder.transition(pair[1], stay, pair[1]);
    }
    builder.initial(states[0]);
    builder.set_secrecy(states[49], Secrecy::Secret);
    let mut model = beside_a_copy(&builder.build(), &mut Rng::with_seed(1), 0);
    model.nonsecret = crate::automaton::StateSet::matching(100, |state| {
        !model.secret.contains(state) && model.graph.targets(state, on).next().is_none()
    });
    let inclusion = reduce(&Problem::new(&model, Notion::CurrentState).unwrap()).inclusion;
    for direction in [Forward, Backward] {
        let merged = quotient(&inclusion.directed(direction), Persistence::WhileItPays, &mut meter().lease());
        assert_eq!(merged.unwrap().unwrap().inclusion.states, 50);
    }
}

#[test]
fn the_probe_finds_a_shortest_counterexample() {
    for_all_problems(2000, problems(|_| true), |problem| {
        let reduction = reduce(problem);
        let length = match opening::probe(&reduction.inclusion, usize::MAX / 2) {
            TurnResult::Holds => None,
            TurnResult::Fails(found) => Some(replayed_length(problem, &reduction, found)),
            _ => panic!("the probe had enough fuel"),
        };
        assert_eq!(length, shortest_leak(problem));
    });
}

/// Which states are bisimilar, as the greatest fixed point of the definition.
fn naive_bisimilarity(model: &Automaton, labels: &[u32]) -> Vec<Vec<bool>> {
    let mut related: Vec<Vec<bool>> =
        labels.iter().map(|p| labels.iter().map(|q| p == q).collect()).collect();
    loop {
        let answers = |p: StateId, q: StateId| {
            model.graph.row(p).iter().all(|ours| {
                model.graph.row(q).iter().any(|theirs| {
                    model.look(ours.event) == model.look(theirs.event)
                        && related[ours.target.index()][theirs.target.index()]
                })
            })
        };
        let stays = |p: StateId, q: StateId| related[p.index()][q.index()] && answers(p, q) && answers(q, p);
        let next: Vec<Vec<bool>> =
            model.states().map(|p| model.states().map(|q| stays(p, q)).collect()).collect();
        if next == related {
            return related;
        }
        related = next;
    }
}

#[test]
fn the_blocks_of_a_partition_are_the_bisimilar_states() {
    for_all(1000, (copy_problems(), any::<u64>(), 1..3usize), |((problem, _), seed, width)| {
        let model = widened(&problem, &mut Rng::with_seed(seed), width).automaton;
        let labels: Vec<u32> = model.states().map(|state| u32::from(model.is_initial(state))).collect();
        let graph = ReversibleGraph::new(&model.graph, &model.alphabet);
        let graphs = vec![TwoWayGraph { forward: &graph.forward, backward: graph.moves(Backward) }];
        let mut partition = BisimilarityPartition::new(graphs, model.alphabet.len(), labels.clone());
        while !partition.refine(100) {}

        let expected = naive_bisimilarity(&model, &labels);
        let is_alone = |related: &&Vec<bool>| related.iter().filter(|&&is_related| is_related).count() == 1;
        assert_eq!(partition.singletons(), expected.iter().filter(is_alone).count());
        let blocks = partition.into_blocks();
        let found: Vec<Vec<bool>> = blocks.iter().map(|p| blocks.iter().map(|q| p == q).collect()).collect();
        assert_eq!(found, expected);
    });
}

#[test]
fn the_search_for_copies_proves_every_true_copy_and_no_leak() {
    let (proofs, leaks) = (Cell::new(0), Cell::new(0));
    for_all(2500, copy_problems(), |(problem, slips)| {
        let is_proved =
            matches!(finish(StrategyKind::Copies.start(&reduce(&problem).inclusion)), TurnResult::Holds);
        let is_leaking = shortest_leak(&problem).is_some();
        assert!(!(is_proved && is_leaking));
        assert!(is_proved || slips > 0 || !problem.notion.is_k_step());
        count(&proofs, is_proved && !problem.automaton.secret.is_empty());
        count(&leaks, is_leaking && slips > 0);
    });
    assert!(proofs.get() > 300 && leaks.get() > 200, "{proofs:?}, {leaks:?}");
}

#[test]
fn large_models_get_the_shortest_witness_and_always_the_same() {
    // How often the opening decided, reduced, and did neither.
    let outcomes = [Cell::new(0), Cell::new(0), Cell::new(0)];
    // Twins of a state would make any model anonymous.
    let cases = copy_problems().prop_map(|case| case.0).prop_filter("it can be widened", |problem| {
        problem.notion != Notion::Anonymity && problem.automaton.transition_count() >= 12
    });
    for_all_problems(150, cases, |small| {
        let problem = widened(small, &mut Rng::with_seed(1), 4_000 / small.automaton.transition_count());
        let (meter, inclusion) = (meter(), reduce(&problem).inclusion);
        let outcome = match opening::open(&inclusion, &meter, &mut meter.lease()).unwrap() {
            Opening::Decided(_) => 0,
            Opening::Undecided(plan, _) => 1 + usize::from(plan.quotient.is_none()),
        };
        count(&outcomes[outcome], opening::is_large(&inclusion));

        let verdict = check(&problem, &Budget::default());
        match (&verdict, shortest_leak(small)) {
            (Verdict::Opaque, None) => {}
            (Verdict::NotOpaque(witness), Some(length)) => {
                assert!(witness.is_shortest() && witness.observation().len() == length);
                assert_eq!(check(&problem, &Budget::default()), verdict);
            }
            (_, expected) => panic!("{verdict:?}, but the shortest leak is {expected:?}"),
        }
    });
    assert!(outcomes.iter().all(|outcome| outcome.get() >= 5), "{outcomes:?}");
}

#[test]
fn merging_stops_with_the_budget() {
    let problem = Problem::new(&random::chain(3_000, 2), Notion::InfiniteStep).unwrap();
    let inclusion = reduce(&problem).inclusion;
    let merge = |budget: Budget| {
        let merged =
            quotient(&inclusion.directed(Forward), Persistence::ToTheEnd, &mut budget.start().lease());
        merged.map(|merged| merged.is_some())
    };
    let monitor = Monitor::default();
    monitor.cancel();
    assert_eq!(merge(Budget::default()), Ok(true));
    assert_eq!(merge(Budget::default().with_monitor(monitor)), Err(Stop::Cancelled));
    assert_eq!(merge(Budget::default().with_timeout(std::time::Duration::ZERO)), Err(Stop::Timeout));
    // The search may still fit where the quotient does not.
    assert_eq!(merge(Budget::default().with_max_memory_mib(0)), Ok(false));
}
