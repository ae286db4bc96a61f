//! Each construction against the naive checker, through printing and parsing; and the paper's own facts.

use std::collections::BTreeSet;

use proptest::prelude::{Strategy, any};

use super::counter::{add_block, counter, with_letters};
use super::*;
use crate::automaton::{EventId, Secrecy, StateId};
use crate::testing::naive::{is_opaque, shortest_leak};
use crate::testing::random::{self, Shape, for_all_problems};
use crate::testing::{print, problems};

fn options(allow_neutral: bool, keep_event_count: bool) -> Options {
    Options { allow_neutral, keep_event_count }
}

fn observable(problem: &Problem) -> usize {
    problem.automaton.alphabet.observable_events().count()
}

/// The result as a user gets it: printed in the canonical style, and read again.
#[track_caller]
fn through_text(transform: Transform, problem: &Problem) -> Problem {
    let text = print(&transform.apply(problem, RESULT_SIZE).unwrap());
    assert_eq!(crate::syntax::format(&text).as_ref(), Ok(&text));
    problems(&text).remove(0)
}

#[track_caller]
fn assert_keeps_verdict(transform: Transform, problem: &Problem) -> Problem {
    let result = through_text(transform, problem);
    assert_eq!(
        is_opaque(&result),
        is_opaque(problem),
        "{transform:?}\n{}\n{}",
        print(problem),
        print(&result)
    );
    result
}

/// Random problems with up to `events` observable events, of the notions that `transform` takes. One in sixteen
/// has no observable event.
fn covered(transform: Transform, events: usize, neutral: bool) -> impl Strategy<Value = Problem> {
    let automata =
        (0..16, 1..=events, any::<bool>()).prop_flat_map(move |(silent, observable, has_neutral)| {
            let observable = if silent == 15 { 0 } else { observable };
            random::automata(Shape { most_states: 5, observable, neutral: neutral && has_neutral })
        });
    let problems =
        random::problems_on(automata, move |notion| notion.is_k_step() && transform.covers(notion).is_ok());
    // The naive checker is slow on the counter of a large K.
    problems.prop_map(|problem| {
        problem.with_notion(problem.notion.with_k(problem.notion.k().unwrap_or(0).min(4)))
    })
}

#[test]
fn to_cso_keeps_the_verdict() {
    for allow_neutral in [false, true] {
        let transform = Transform::new(&to_cso::ENTRY, None, options(allow_neutral, false));
        for_all_problems(400, covered(transform, 2, true), |problem| {
            let result = assert_keeps_verdict(transform, problem);
            assert_eq!(result.notion, Notion::CurrentState);
            assert!(allow_neutral || !result.automaton.has_neutral_states());
        });
    }
}

#[test]
fn to_k_step_keeps_the_verdict_with_one_secret_state() {
    for k in [Some(0), Some(2), None] {
        let transform = Transform::new(&to_k_step::ENTRY, k, Options::default());
        for_all_problems(150, covered(transform, 2, true), |problem| {
            let result = assert_keeps_verdict(transform, problem);
            assert_eq!((result.notion.window(), result.automaton.secret.len()), (k, 1));
            assert!(problem.automaton.has_neutral_states() || !result.automaton.has_neutral_states());
        });
    }
}

#[test]
fn the_event_count_is_kept_when_asked() {
    let few = options(false, true);
    for transform in [
        Transform::new(&to_cso::ENTRY, None, few),
        Transform::new(&to_cso::ENTRY, None, options(true, true)),
        Transform::new(&to_k_step::ENTRY, Some(1), few),
        Transform::new(&to_k_step::ENTRY, None, few),
    ] {
        let test = |problem: &Problem| {
            if observable(problem) == 1 && problem.automaton.has_neutral_states() {
                assert!(matches!(
                    transform.apply(problem, RESULT_SIZE),
                    Err(TransformError::NeutralState(_))
                ));
            } else {
                assert!(observable(&assert_keeps_verdict(transform, problem)) <= observable(problem));
            }
        };
        for_all_problems(500, covered(transform, 1, false), test);
        for_all_problems(40, covered(transform, 3, true), test);
    }
}

#[test]
fn a_mask_is_kept_or_replaced_by_its_looks() {
    for &entry in TRANSFORMS {
        let transform = Transform::new(entry, Some(1), Options::default());
        let masked = (covered(transform, 3, true), random::looks())
            .prop_map(|(problem, looks)| random::masked(problem, &looks));
        for_all_problems(40, masked, |problem| {
            let result = transform.apply(problem, RESULT_SIZE).unwrap();
            let (before, after) = (&problem.automaton, &result.automaton);
            if entry.result == ResultKind::SameModel {
                assert!(before.events().all(|event| after.look(event) == before.look(event)));
            } else {
                assert!(!after.alphabet.has_mask());
            }
            // A view has no check, but its secret states tell of one notion.
            let notion = match entry.name {
                "two-way-observer" => Notion::InfiniteStep,
                _ if transform.is_view() => Notion::CurrentState,
                _ => problem.notion,
            };
            assert_eq!(is_opaque(&result), is_opaque(&problem.with_notion(notion)), "{}", entry.name);
        });
    }
}

#[test]
fn one_event_does_not_hide_a_leak_behind_an_early_last_state() {
    let text = "automaton G { observable a; unobservable u; initial 0, 1; secret 0; 1 -a-> 0; 0 -u-> 0 }";
    assert!(!is_opaque(&assert_keeps_verdict(
        Transform::new(&to_k_step::ENTRY, Some(1), options(false, true)),
        &problems(text)[0]
    )));
}

#[test]
fn chains_that_leak_at_k_and_at_k_plus_one() {
    for k in 0..=40 {
        for steps in [k, k + 1] {
            let problem = Problem::new(&random::chain(steps, 1), Notion::KStep(k)).unwrap();
            assert_eq!(is_opaque(&problem), steps > k);
            for options in [options(false, false), options(true, false), options(false, true)] {
                let is_held =
                    is_opaque(&through_text(Transform::new(&to_cso::ENTRY, None, options), &problem));
                assert_eq!(is_held, steps > k, "K = {k}, {steps} steps, {options:?}");
            }
        }
    }
}

fn engine_holds(problem: &Problem) -> bool {
    crate::opacity::find_leak(problem, crate::opacity::Effort::Any, &crate::testing::meter())
        .unwrap()
        .is_opaque()
}

#[test]
fn binary_events_keeps_current_state_opacity() {
    for_all_problems(400, covered(Transform::plain(&binary::ENTRY), 6, true), |problem| {
        assert!(observable(&assert_keeps_verdict(Transform::plain(&binary::ENTRY), problem)) <= 2);
    });
}

#[test]
fn determinize_keeps_the_verdict_and_leaves_no_choice() {
    for_all_problems(600, covered(Transform::plain(&determinize::ENTRY), 3, true), |problem| {
        let result = assert_keeps_verdict(Transform::plain(&determinize::ENTRY), problem);
        let (model, moves) =
            (&result.automaton, result.automaton.transitions().map(|(source, event, _)| (source, event)));
        assert_eq!(
            (model.initial.len(), moves.collect::<BTreeSet<_>>().len()),
            (1, model.transition_count())
        );
        assert_eq!(shortest_leak(&result), shortest_leak(problem));
        assert!(problem.automaton.has_neutral_states() || !model.has_neutral_states());
    });
}

#[test]
fn trim_and_flatten_keep_every_notion() {
    for_all_problems(500, random::problems_on(random::small_automata(), |_| true), |problem| {
        assert_eq!(
            assert_keeps_verdict(Transform::plain(&trim::ENTRY), problem).automaton.state_count(),
            problem.automaton.reachable().len()
        );
        assert_eq!(
            assert_keeps_verdict(Transform::plain(&flatten::ENTRY), problem).automaton.state_count(),
            problem.automaton.state_count()
        );
    });
}

#[test]
fn the_views_show_what_the_intruder_sees() {
    for_all_problems(400, covered(Transform::plain(&determinize::ENTRY), 3, true), |problem| {
        let projected = Problem::new(&project(&problem.automaton).unwrap(), problem.notion).unwrap();
        assert_eq!(projected.automaton.alphabet.len(), observable(problem));
        assert_eq!(shortest_leak(&projected), shortest_leak(problem));
        let estimates = observer(&problem.automaton).unwrap();
        assert_eq!(estimates.secret.is_empty(), is_opaque(&problem.with_notion(Notion::CurrentState)));
    });
    let office = "automaton G { observable b; unobservable s; initial h; secret v; h -b-> l, v; l -s-> h }";
    let estimates = observer(&problems(office)[0].automaton).unwrap();
    assert_eq!(
        estimates.states().map(|state| estimates.state_name(state)).collect::<Vec<_>>(),
        ["{h}", "{h,l,v}"]
    );
}

/// The strings that `automaton` does not mark, by length. A string that it cannot read at all is a fault.
fn unmarked_strings(automaton: &Automaton, letters: &[EventId]) -> Vec<Vec<String>> {
    let (mut level, mut all) =
        (vec![(String::new(), automaton.initial.iter().copied().collect::<BTreeSet<StateId>>())], Vec::new());
    while !level.is_empty() {
        all.push(level.iter().map(|(string, _)| string.clone()).collect());
        let step = |(string, states): &(String, BTreeSet<StateId>), letter| {
            let next: BTreeSet<StateId> =
                states.iter().flat_map(|&state| automaton.graph.targets(state, letter)).collect();
            assert!(!next.is_empty(), "the runs die after {string}");
            (string.clone() + automaton.event_name(letter), next)
        };
        level = level.iter().flat_map(|node| letters.iter().map(move |&letter| step(node, letter))).collect();
        level.retain(|(_, states)| !states.iter().any(|&state| automaton.is_marked(state)));
        level.sort_by(|a, b| a.1.cmp(&b.1));
        level.dedup_by(|a, b| a.1 == b.1);
    }
    all
}

#[test]
fn the_blocks_leave_exactly_the_strings_of_the_papers_table_unmarked() {
    let table =
        [["1", "12", "123"], ["11", "11212", "112123123"], ["111", "111211212", "1112112123112123123"]];
    for (k, n) in (1..=3).flat_map(|k| (1..=3).map(move |n| (k, n))) {
        let mut builder = with_letters(n);
        add_block(&mut builder, "B", k, n).initial.into_iter().for_each(|state| builder.initial(state));
        let block = builder.build();
        let word = table[k as usize - 1][n as usize - 1];
        let prefixes: Vec<Vec<String>> = (0..=word.len())
            .map(|end| vec![word[..end].chars().map(|digit| format!("a{digit}")).collect()])
            .collect();
        assert_eq!(block.state_count() as u32, n * (k + 2));
        assert_eq!(unmarked_strings(&block, &block.events().skip(1).collect::<Vec<_>>()), prefixes);
    }
}

#[test]
fn the_longest_unmarked_string_of_the_counter_has_length_k() {
    for k in (0..=90).chain([251, 252, 300]) {
        let counter = counter(k);
        assert_eq!(unmarked_strings(&counter, &counter.events().collect::<Vec<_>>()).len() as u64, k + 1);
    }
}

#[test]
fn the_counter_is_small_for_a_huge_k() {
    assert_eq!((counter(0).state_count(), counter(1_000_000).state_count()), (2, 868));
    let problem = Problem::new(&random::chain(2, 1), Notion::KStep(1_000_000)).unwrap();
    let result = to_cso(&problem, options(true, false)).unwrap();
    assert_eq!(result.automaton.state_count(), 3 + 3 + 2 + 868);
    assert!(!engine_holds(&result) && !engine_holds(&to_cso(&problem, Options::default()).unwrap()));
}

#[test]
fn the_papers_six_step_example() {
    for (states, leak) in [(8, None), (7, Some(7))] {
        let mut model = random::chain(states - 1, 1);
        let others_nonsecret = Problem::new(&model, Notion::KStep(6)).unwrap();
        model.nonsecret = crate::automaton::StateSet::of(model.state_count(), [StateId(1)]);
        assert_eq!(model.secrecy(StateId(2)), Secrecy::Neutral);
        let others_neutral = Problem::new(&model, Notion::KStep(6)).unwrap();
        assert_eq!(
            shortest_leak(&through_text(
                Transform::new(&to_cso::ENTRY, None, options(true, false)),
                &others_neutral
            )),
            leak
        );
        assert_eq!(
            shortest_leak(&through_text(
                Transform::new(&to_cso::ENTRY, None, options(false, false)),
                &others_nonsecret
            )),
            leak
        );
    }
}

#[test]
fn what_is_not_covered_or_too_large_is_refused() {
    let problem = Problem::new(&random::chain(30, 3), Notion::KStep(u64::MAX)).unwrap();
    assert_eq!(to_cso(&problem, Options::default()), Err(TransformError::TooLarge(RESULT_SIZE)));
    assert!(matches!(binary_events(&problem), Err(TransformError::Notion { .. })));
    assert!(matches!(
        determinize(&problem.with_notion(Notion::InitialState)),
        Err(TransformError::Notion { .. })
    ));
    for transform in [
        Transform::plain(&observer::ENTRY),
        Transform::plain(&project::ENTRY),
        Transform::plain(&trim::ENTRY),
        Transform::plain(&determinize::ENTRY),
    ] {
        assert_eq!(transform.apply(&problem, 20), Err(TransformError::TooLarge(20)));
    }
}

/// Yin and Lafortune's theorem: the shortest way to a secret pair has as many events (ε,e) as the least K that leaks.
#[test]
fn the_two_way_observer_decides_k_step_opacity_for_every_k() {
    random::for_all(200, random::small_automata(), |model| {
        let view = two_way_observer(&model).unwrap();
        let (mut level, mut least) = (BTreeSet::from([StateId(0)]), None);
        for k in 0..4 {
            let is_forward = |edge: crate::automaton::Edge| !view.event_name(edge.event).starts_with("(ε");
            let reached = view.graph.reach(level.iter().copied(), is_forward);
            least = least.or(reached.iter().any(|state| view.secrecy(state) == Secrecy::Secret).then_some(k));
            assert_eq!(least.is_none(), is_opaque(&Problem::new(&model, Notion::KStep(k)).unwrap()));
            level = reached
                .iter()
                .flat_map(|state| view.graph.row(state))
                .map(|edge| edge.target)
                .chain(reached.iter())
                .collect();
        }
        assert_eq!(view.secret.is_empty(), is_opaque(&Problem::new(&model, Notion::InfiniteStep).unwrap()));
    });
}
