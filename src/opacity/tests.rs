//! Property tests against the naive checker.

use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::prelude::{Strategy as _, any};

use super::decide::{gives_away, is_vacuous};
use super::inclusion::portfolio;
use super::inclusion::strategies::{StrategyKind, TurnResult};
use super::*;
use crate::automaton::{AutomatonBuilder, EventId, Secrecy, StateSet};
use crate::budget::{Budget, Monitor, Stop};
use crate::enforce::{Repairs, find_repairs};
use crate::testing::meter;
use crate::testing::naive::{self, is_opaque, shortest_leak};
use crate::testing::random::{self, for_all_problems, problems};

fn kinds() -> impl Iterator<Item = StrategyKind> {
    portfolio::STRATEGIES.iter().map(|strategy| strategy.0)
}

/// Counts a case of the kind that a test is about, so that the test can insist on enough of them.
fn count(counter: &Cell<usize>, is_of_the_kind: bool) {
    counter.set(counter.get() + usize::from(is_of_the_kind));
}

/// Those that leak at exactly K and at K + 1, on both sides of every way to treat a bound.
fn chains() -> Vec<Problem> {
    let mut problems = Vec::new();
    for k in 0..14 {
        let notions = [
            Notion::KStep(k),
            Notion::Joint(Some(k), EpochType::AllSecret),
            Notion::Separate(Some(k), EpochType::SomeSecret),
        ];
        for steps in [k, k + 1] {
            problems.extend(notions.map(|notion| Problem::new(&random::chain(steps, 2), notion).unwrap()));
        }
    }
    problems
}

/// The same problem among unreachable states, so that its sets of states span many words.
fn diluted(problem: &Problem, gap: usize) -> Problem {
    let (model, mut builder) = (&problem.automaton, AutomatonBuilder::new("Wide"));
    let state = |state: crate::StateId| {
        (0..gap).for_each(|filler| _ = builder.state(&format!("filler {} {filler}", state.index())));
        let new = builder.state(&model.state_name(state));
        builder.set_secrecy(new, model.secrecy(state));
        new
    };
    let states: Vec<_> = model.states().map(state).collect();
    model.events().for_each(|event| _ = builder.event(model.event_name(event), model.is_observable(event)));
    model
        .events()
        .for_each(|event| model.look(event).into_iter().for_each(|look| builder.observe(event, look)));
    model.initial.iter().for_each(|state| builder.initial(states[state.index()]));
    model.transitions().for_each(|(source, event, target)| {
        builder.transition(states[source.index()], event, states[target.index()])
    });
    Problem::new(&builder.build(), problem.notion).unwrap()
}

/// Runs one strategy alone in small turns. It gives the answer, if any, and the number of turns.
fn run_alone(problem: &Problem, kind: StrategyKind) -> (Option<Option<Witness>>, usize) {
    let meter = meter();
    let reduction =
        problem.notion.definition().reduce(problem, &problem.automaton.secret, &mut meter.lease()).unwrap();
    let mut search = kind.start(&reduction.inclusion);
    for turns in 1.. {
        let answer = match search.advance(200) {
            TurnResult::Pending => continue,
            TurnResult::GaveUp => None,
            TurnResult::Holds => Some(None),
            TurnResult::Fails(leak) => Some(Some(
                problem
                    .notion
                    .definition()
                    .witness(problem, &reduction.runs, leak)
                    .expect("a leak has a run"),
            )),
        };
        return (answer, turns);
    }
    unreachable!()
}

#[test]
fn verdicts_and_witness_lengths_agree_with_the_definitions() {
    let leaks = Cell::new(0);
    let test = |problem: &Problem| {
        let length = match check(problem, &Budget::default()) {
            Verdict::Opaque => None,
            Verdict::NotOpaque(witness) => {
                assert!(witness.is_shortest());
                if let Conclusion::OneOf { suspects, .. } = conclusion(problem, &witness) {
                    assert!(suspects.contains(&witness.secret_state()));
                }
                Some(witness.observation().len())
            }
            Verdict::Unknown(stop) => panic!("{stop}"),
        };
        assert_eq!(length, shortest_leak(problem));
        assert!(length.is_none() || is_vacuous(problem, &meter()) == Ok(false));
        count(&leaks, length > Some(0));
    };
    for_all_problems(5000, problems(|_| true), test);
    assert!(leaks.get() > 500, "the models are too tame to test anything: {leaks:?}");
    chains().iter().for_each(test);
}

/// Holds each strategy that comes to an answer against the naive checker, and counts the answers of each.
fn assert_strategies_agree(problem: &Problem, expected: Option<usize>, answers: &[Cell<usize>]) {
    for (kind, answers) in kinds().zip(answers) {
        let Some(answer) = run_alone(problem, kind).0 else { continue };
        count(answers, true);
        assert_eq!(answer.is_some(), expected.is_some(), "{kind:?}");
        assert!(answer.as_ref().is_none_or(|witness| decide::replays(problem, witness)), "{kind:?}");
        if kind == StrategyKind::Bidirectional {
            assert_eq!(answer.map(|witness| witness.observation.len()), expected);
        }
    }
}

#[test]
fn each_strategy_alone_agrees_with_the_definitions() {
    let answers: Vec<Cell<usize>> = kinds().map(|_| Cell::new(0)).collect();
    let test = |problem: &Problem| assert_strategies_agree(problem, shortest_leak(problem), &answers);
    for_all_problems(2200, problems(|_| true), test);
    assert!(answers.iter().all(|answers| answers.get() > 500), "{answers:?}");
    chains().iter().for_each(test);
}

#[test]
fn each_strategy_alone_agrees_on_deep_and_on_wide_models() {
    let answers: Vec<Cell<usize>> = kinds().map(|_| Cell::new(0)).collect();
    let deep = || random::problems_on(random::deep_automata(), Notion::is_about_states);
    for_all_problems(300, deep(), |problem| {
        assert_strategies_agree(problem, shortest_leak(problem), &answers)
    });
    for gap in [20, 70, 150] {
        let test = |problem: &Problem| {
            assert_strategies_agree(&diluted(problem, gap), shortest_leak(problem), &answers)
        };
        for_all_problems(70, problems(Notion::is_about_states), test);
        for_all_problems(12, deep(), test);
    }
    assert!(answers.iter().all(|answers| answers.get() > 50), "{answers:?}");
}

#[test]
fn a_huge_k_takes_the_work_of_no_k() {
    let mut pairs = vec![
        (Notion::KStep(10u64.pow(18)), Notion::InfiniteStep),
        (Notion::StrongKStep(u64::MAX), Notion::StrongInfiniteStep),
    ];
    for epoch_type in [EpochType::SomeSecret, EpochType::AllSecret] {
        pairs.extend(
            [Notion::Joint, Notion::Separate]
                .map(|notion| (notion(Some(u64::MAX), epoch_type), notion(None, epoch_type))),
        );
    }
    for_all_problems(100, problems(Notion::is_k_step), |problem| {
        for (&(huge, infinite), kind) in pairs.iter().flat_map(|pair| kinds().map(move |kind| (pair, kind))) {
            assert_eq!(
                run_alone(&problem.with_notion(huge), kind),
                run_alone(&problem.with_notion(infinite), kind)
            );
        }
    });
}

#[test]
fn work_does_not_grow_with_k() {
    for_all_problems(400, problems(|notion| notion.k().is_some()), |problem| {
        for kind in kinds() {
            let turns = |k| run_alone(&problem.with_notion(problem.notion.with_k(k)), kind).1;
            assert_eq!(turns(10_000), turns(1_000_000_000), "{kind:?}");
        }
    });
}

#[test]
fn the_margin_is_the_least_k_that_leaks() {
    let test = |problem: &Problem| {
        let expected =
            problem.notion.is_k_step().then(|| match is_opaque(&problem.with_notion(Notion::InfiniteStep)) {
                true => Margin::Never,
                false => Margin::LeaksAt(
                    (0..).find(|&k| !is_opaque(&problem.with_notion(Notion::KStep(k)))).unwrap(),
                ),
            });
        assert_eq!(find_margin(problem, &Budget::default()), Ok(expected));
    };
    for_all_problems(400, problems(Notion::is_k_step), test);
    chains().iter().for_each(test);
}

#[test]
fn every_leaking_secret_state_gets_its_shortest_witness() {
    let several = Cell::new(0);
    for_all_problems(1000, problems(|_| true), |problem| {
        let (model, AllLeaks { witnesses, stopped }) =
            (&problem.automaton, find_all_leaks(problem, &Budget::default()));
        assert_eq!(stopped, None);
        if !problem.notion.entry().has_leak_per_state {
            return assert_eq!(witnesses.len(), usize::from(!is_opaque(problem)));
        }
        count(&several, witnesses.len() > 1);
        for state in model.secret.iter() {
            let asked = StateSet::of(model.state_count(), [state]);
            let expected = if let Notion::Separate(k, epoch_type) = problem.notion {
                naive::separate(model, k, epoch_type, &asked)
            } else {
                // The other secret states become neutral.
                let mut alone = problem.clone();
                alone.automaton.secret = asked;
                shortest_leak(&alone)
            };
            let found = witnesses.iter().filter(|witness| witness.secret_state() == state);
            assert_eq!(
                Vec::from_iter(found.map(|witness| witness.observation.len())),
                Vec::from_iter(expected)
            );
        }
    });
    assert!(several.get() > 15, "{several:?}");
}

/// Each set of looks, as its size and its events.
fn sets_of_looks(problem: &Problem) -> Vec<(u32, Vec<EventId>)> {
    let model = &problem.automaton;
    let looks: BTreeSet<&str> = model.events().filter_map(|event| model.look(event)).collect();
    let events = |bits: u32| {
        let is_chosen = |look| (0..).zip(&looks).any(|(at, &other)| bits >> at & 1 == 1 && other == look);
        model.events().filter(|&event| model.look(event).is_some_and(is_chosen)).collect()
    };
    (0..1u32 << looks.len()).map(|bits| (bits.count_ones(), events(bits))).collect()
}

#[test]
fn repairs_are_exactly_the_smallest_sets_of_looks_that_help() {
    let repaired = Cell::new(0);
    for_all_problems(2500, problems(|_| true), |problem| {
        let mut helpful = sets_of_looks(problem);
        let is_held = is_opaque(problem);
        helpful.retain(|(_, events)| {
            let helps = is_opaque(&problem.hiding(events.iter().copied()));
            assert!(helps || !is_held || problem.notion.hiding_can_break());
            helps
        });
        helpful.sort();
        let least = helpful.first().map(|set| set.0);
        let sets = helpful.into_iter().filter(|set| Some(set.0) == least).map(|set| set.1).collect();
        count(&repaired, least > Some(0));
        assert_eq!(find_repairs(problem, &Budget::default()), Repairs { sets, ..Repairs::default() });
    });
    assert!(repaired.get() > 200, "{repaired:?}");
}

/// The replay is the last guard, so it must refuse every run of an opaque problem, wherever the secret is claimed.
#[test]
fn the_replay_refuses_every_run_of_an_opaque_problem() {
    let refused = Cell::new(0);
    random::for_all(
        1500,
        (problems(|_| true), any::<[u8; 5]>()).prop_filter("opaque", |case| is_opaque(&case.0)),
        |(problem, choices)| {
            let model = &problem.automaton;
            let start = model.initial[usize::from(choices[0]) % model.initial.len()];
            let mut run = Witness {
                observation: Vec::new(),
                secret_at: None,
                shortest: true,
                start,
                steps: Vec::new(),
                secret_step: 0,
            };
            for choice in &choices[1..] {
                for secret_step in 0..=run.steps.len() {
                    let claim = Witness { secret_step, ..run.clone() };
                    count(&refused, model.secret.contains(claim.secret_state()));
                    assert!(!gives_away(&problem, &claim));
                }
                let row = model.graph.row(run.state_after(run.steps.len()));
                run.steps.extend(
                    row.get(usize::from(*choice) % row.len().max(1)).map(|edge| (edge.event, edge.target)),
                );
            }
        },
    );
    assert!(refused.get() > 200, "{refused:?}");
}

#[test]
fn the_replay_refuses_a_witness_that_is_wrong() {
    let problem = Problem::new(&random::chain(3, 1), Notion::KStep(3)).unwrap();
    let witness = find_leak(&problem, Effort::Shortest, &meter()).unwrap().leak().unwrap();
    assert!(decide::replays(&problem, &witness));
    assert!(!decide::replays(&problem.with_notion(Notion::KStep(2)), &witness));
    let covered = Witness {
        observation: witness.observation[..2].to_vec(),
        steps: witness.steps[..2].to_vec(),
        ..witness.clone()
    };
    let no_run = Witness { steps: witness.steps.iter().rev().copied().collect(), ..witness.clone() };
    let wrong_moment = Witness { secret_at: Some(1), ..witness };
    assert!([covered, no_run, wrong_moment].iter().all(|wrong| !decide::replays(&problem, wrong)));
}

#[test]
fn out_of_budget_is_unknown() {
    let problem = Problem::new(&random::chain(5, 1), Notion::KStep(2)).unwrap();
    let monitor = Monitor::default();
    monitor.cancel();
    assert_eq!(check(&problem, &Budget::default()), Verdict::Opaque);
    assert_eq!(
        check(&problem, &Budget::default().with_timeout(std::time::Duration::ZERO)),
        Verdict::Unknown(Stop::Timeout)
    );
    assert_eq!(check(&problem, &Budget::default().with_max_memory_mib(0)), Verdict::Unknown(Stop::Memory));
    assert_eq!(check(&problem, &Budget::default().with_monitor(monitor)), Verdict::Unknown(Stop::Cancelled));
}

#[test]
fn a_panic_is_unknown() {
    // No constructor allows an initial state that the automaton lacks.
    let mut problem = Problem::new(&random::chain(1, 1), Notion::CurrentState).unwrap();
    problem.automaton.initial.push(crate::StateId(1000));
    assert_eq!(check(&problem, &Budget::default()), Verdict::Unknown(Stop::Fault));
    assert_eq!(find_margin(&problem, &Budget::default()), Err(Stop::Fault));
    assert_eq!(find_all_leaks(&problem, &Budget::default()).stopped, Some(Stop::Fault));
    assert_eq!(find_repairs(&problem, &Budget::default()).stopped, Some(Stop::Fault));
}

#[test]
fn the_table_builds_each_notion_from_its_arguments() {
    for entry in NotionEntry::all() {
        let ones = vec![Argument::Number(1); entry.parameters.len()];
        assert_eq!(entry.build(&ones), Ok(entry.example()));
        assert_eq!(entry.example().name(), entry.name);
        assert_eq!(entry.example().to_string(), entry.signature().replace("TYPE", "1").replace('K', "1"));
        assert_eq!(entry.build(&[Argument::Number(1); 3]).unwrap_err().position, None);
    }
    let joint = NotionEntry::find("joint").unwrap();
    assert_eq!(joint.build(&[Argument::Infinity, Argument::Number(2)]).unwrap().to_string(), "joint(inf, 2)");
    assert_eq!(joint.build(&[Argument::Number(0), Argument::Number(3)]).unwrap_err().position, Some(1));
    let k_step = NotionEntry::find("k_step").unwrap();
    assert_eq!(k_step.snippet().unwrap(), "k_step(${1:1})");
    assert_eq!(k_step.build(&[]).unwrap_err().message, "`k_step` needs its K, as in `k_step(2)`");
    assert_eq!(k_step.build(&[Argument::Number(u64::MAX.into())]), Ok(Notion::KStep(u64::MAX)));
    for wrong in [Argument::Number(-1), Argument::Number(1 << 64), Argument::Infinity] {
        assert_eq!(k_step.build(&[wrong]).unwrap_err().position, Some(0));
    }
}

#[test]
fn a_problem_that_would_hold_for_no_reason_is_refused() {
    let mut builder = AutomatonBuilder::new("G");
    let state = builder.state("q");
    builder.set_secrecy(state, Secrecy::Secret);
    assert_eq!(
        Problem::new(&builder.build(), Notion::CurrentState),
        Err(ProblemError::NoInitialState("G".into()))
    );
    assert_eq!(
        Problem::new(&random::chain(1, 1), Notion::Language),
        Err(ProblemError::NotAboutStates(Notion::Language))
    );
}
