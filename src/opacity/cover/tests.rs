//! Covers against a naive search of the product, which is written from the definitions.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::replay::is_cover;
use super::secret_run::by_any_method;
use super::{CoverExample, CoverFinding, SecretOnTheWay};
use crate::automaton::{Automaton, StateId};
use crate::network::{Network, Run, Wiring};
use crate::opacity::decide::{gives_away, is_vacuous};
use crate::opacity::{Cover, CoverRule, Decision, Effort, Engine, EpochType, Query, SecretKind, Verifier};
use crate::testing::networks::{Features, networks, secret_values};
use crate::testing::random::{for_all, problems};
use crate::testing::{load, meter, print};

/// The states of a run in the product, with a list for each epoch.
fn epochs(network: &Network, product: &Automaton, run: &Run) -> Vec<Vec<StateId>> {
    let states = run.states_in(network, product).expect("it is a run of the product");
    let mut epochs = vec![vec![states[0]]];
    for (step, &state) in run.steps.iter().zip(&states[1..]) {
        epochs.extend(product.is_observable(step.0).then(Vec::new));
        epochs.last_mut().unwrap().push(state);
    }
    epochs
}

fn looks<'n>(network: &'n Network, run: &Run) -> Vec<&'n str> {
    run.steps.iter().filter_map(|step| network.alphabet.look(step.0)).collect()
}

/// What one epoch of a run has held so far.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct EpochSoFar {
    has_secret: bool,
    has_public: bool,
    has_nonsecret: bool,
}

impl EpochSoFar {
    fn with(self, product: &Automaton, state: StateId) -> EpochSoFar {
        EpochSoFar {
            has_secret: self.has_secret || product.secret.contains(state),
            has_public: self.has_public || !product.secret.contains(state),
            has_nonsecret: self.has_nonsecret || product.nonsecret.contains(state),
        }
    }

    fn is_innocent(self, cover: Cover) -> bool {
        match cover {
            Cover::AtStart => true,
            Cover::AtMoment => self.has_nonsecret,
            Cover::InOneEpoch(EpochType::AllSecret) | Cover::InEveryEpoch(EpochType::AllSecret) => {
                self.has_public
            }
            Cover::InOneEpoch(_) | Cover::InEveryEpoch(_) => !self.has_secret,
        }
    }
}

/// Whether some run that starts in `starts` has these looks, and `accepts` each of its epochs.
fn has_run(
    product: &Automaton,
    starts: &[StateId],
    looks: &[&str],
    accepts: impl Fn(usize, EpochSoFar) -> bool,
) -> bool {
    let mut open: Vec<_> = starts.iter().map(|&state| (state, 0, EpochSoFar::default())).collect();
    let mut met = BTreeSet::new();
    while let Some(place @ (state, seen, before)) = open.pop() {
        let epoch = before.with(product, state);
        if seen == looks.len() && accepts(seen, epoch) {
            return true;
        }
        for edge in product.graph.row(state).iter().filter(|_| !met.contains(&place)) {
            match product.look(edge.event) {
                None => open.push((edge.target, seen, epoch)),
                Some(look) if looks.get(seen) == Some(&look) && accepts(seen, epoch) => {
                    open.push((edge.target, seen + 1, EpochSoFar::default()))
                }
                Some(_) => {}
            }
        }
        met.insert(place);
    }
    false
}

fn assert_is_as_defined(network: &Network, product: &Automaton, rule: CoverRule, example: &CoverExample) {
    let observation = looks(network, &example.secret_run);
    assert_eq!(observation, looks(network, &example.cover_run));
    let secret_state = example.secret_run.states_in(network, product).unwrap()[example.secret_step];
    let before = &example.secret_run.steps[..example.secret_step];
    let moment = before.iter().filter(|step| product.is_observable(step.0)).count();
    assert!(product.secret.contains(secret_state));
    assert_eq!(example.secret_at, (!matches!(rule.cover, Cover::InEveryEpoch(_))).then_some(moment));

    let later = (observation.len() - moment) as u64;
    let unseen = product.graph.reach([secret_state], |edge| !product.is_observable(edge.event));
    let can_go_on =
        unseen.iter().any(|state| product.graph.row(state).iter().any(|it| product.is_observable(it.event)));
    assert_eq!(later > 0, can_go_on && rule.window != Some(0));
    assert!(rule.window.is_none_or(|k| later <= k));

    let matters = |seen: usize| match rule.cover {
        Cover::InEveryEpoch(_) => rule.window.is_none_or(|k| (observation.len() - seen) as u64 <= k),
        _ => seen == moment,
    };
    let may_start = |state: &StateId| rule.cover != Cover::AtStart || product.nonsecret.contains(*state);
    let of_cover = epochs(network, product, &example.cover_run);
    let summary = |states: &Vec<StateId>| {
        states.iter().fold(EpochSoFar::default(), |it, &state| it.with(product, state))
    };
    let relevant = || of_cover.iter().map(summary).enumerate().filter(|(seen, _)| matters(*seen));
    assert!(may_start(&of_cover[0][0]) && relevant().all(|(_, epoch)| epoch.is_innocent(rule.cover)));

    let starts: Vec<StateId> = product.initial.iter().copied().filter(may_start).collect();
    let keeps_out =
        |seen, epoch: EpochSoFar| !matters(seen) || epoch.is_innocent(rule.cover) && !epoch.has_secret;
    let has_better = has_run(product, &starts, &observation, keeps_out);
    assert_eq!(relevant().any(|(_, epoch)| epoch.has_secret), !has_better);
    assert_eq!(
        example.secret_on_the_way,
        if has_better { SecretOnTheWay::No } else { SecretOnTheWay::InEveryCover }
    );
}

/// The example of a query that holds and is not vacuous. It also asserts that only such a query must have one.
fn example_of(query: &Query, engine: Engine) -> Option<CoverExample> {
    let mut verifier = Verifier::new(query, engine);
    let holds = matches!(verifier.decide(Effort::Any, &meter()), Decision::Opaque(_));
    let finding = verifier.cover(&meter()).unwrap();
    let problem = query.build(&meter()).unwrap();
    assert_eq!(finding == CoverFinding::NoSecretRun, is_vacuous(&problem, &meter()).unwrap());
    assert!(!holds || finding != CoverFinding::Uncovered);
    if let CoverFinding::Covered(example) = finding { Some(example) } else { None }
}

#[test]
fn the_cover_of_a_network_is_as_its_notion_defines_it() {
    let counts = [Cell::new(0), Cell::new(0)];
    for_all(400, networks(Features::ALL), |text| {
        let program = load(&text.0);
        let query = &program.checks[0].query;
        let product = query.network.build(&meter()).unwrap();
        for example in [Engine::Product, Engine::Parts].into_iter().filter_map(|it| example_of(query, it)) {
            assert_is_as_defined(&query.network, &product, query.notion.cover_rule().unwrap(), &example);
            counts[usize::from(example.secret_on_the_way != SecretOnTheWay::No)].update(|count| count + 1);
        }
    });
    assert!(counts[0].get() > 100 && counts[1].get() > 0, "{counts:?}");
}

#[test]
fn the_cover_of_a_secret_value_is_one_for_the_value_of_its_secret_run() {
    let counts = [Cell::new(0), Cell::new(0), Cell::new(0)];
    for_all(150, secret_values(Features::ALL), |text| {
        let program = load(&text.0);
        let query = &program.checks[0].query;
        for example in [Engine::Product, Engine::Parts].into_iter().filter_map(|it| example_of(query, it)) {
            let secret_state = example.secret_run.state_after(example.secret_step);
            let network = query.network.for_state(&secret_state);
            let product = network.build(&meter()).unwrap();
            assert_is_as_defined(&network, &product, query.notion.cover_rule().unwrap(), &example);
            counts[2].update(|count| count + 1);
        }
        if let Some(leaks) = Verifier::new(query, Engine::Auto).leaks_without_condition(&meter()) {
            let when = text
                .0
                .lines()
                .find(|line| line.contains("value of"))
                .unwrap()
                .split(" when ")
                .nth(1)
                .unwrap();
            let plain = load(&text.0.replacen(&format!(" when {when}"), " }", 1));
            let decision =
                Verifier::new(&plain.checks[0].query, Engine::Product).decide(Effort::Any, &meter());
            assert_eq!(leaks, Ok(matches!(decision, Decision::Leaks(_))));
            counts[usize::from(leaks == Ok(true))].update(|count| count + 1);
        }
    });
    assert!(counts.iter().all(|count| count.get() > 5), "{counts:?}");
}

#[test]
fn the_cover_of_one_automaton_is_as_its_notion_defines_it() {
    let counts = [Cell::new(0), Cell::new(0)];
    for_all(1500, problems(|notion| notion.entry().secret != SecretKind::None), |problem| {
        let program = load(&print(&problem));
        let query = &program.checks[0].query;
        let Some(example) = example_of(query, Engine::Auto) else { return };
        let problem = query.build(&meter()).unwrap();
        counts[usize::from(query.notion.is_about_states())].update(|count| count + 1);
        if let Some(rule) = query.notion.cover_rule() {
            return assert_is_as_defined(&query.network, &problem.automaton, rule, &example);
        }
        // The observation has a secret run, so it leaks unless it has a cover.
        let states = example.secret_run.states_in(&query.network, &problem.automaton).unwrap();
        let steps: Vec<_> =
            example.secret_run.steps.iter().map(|step| step.0).zip(states[1..].iter().copied()).collect();
        let observation = example.secret_run.observed(&query.network.alphabet).collect();
        let secret_step = steps.len();
        let run = crate::Witness {
            observation,
            secret_at: None,
            shortest: true,
            start: states[0],
            steps,
            secret_step,
        };
        assert!(!gives_away(&problem, &run));
        assert_eq!(looks(&query.network, &example.secret_run), looks(&query.network, &example.cover_run));
        assert!(example.secret_run != example.cover_run || example.secret_on_the_way != SecretOnTheWay::No);
    });
    assert!(counts.iter().all(|count| count.get() > 20), "{counts:?}");
}

#[test]
fn the_methods_find_a_run_to_the_secret_exactly_if_there_is_one() {
    for_all(100, networks(Features::ALL), |text| {
        let program = load(&text.0);
        let query = &program.checks[0].query;
        let product = query.network.build(&meter()).unwrap();
        for engine in [Engine::Product, Engine::Parts] {
            let run = by_any_method(&Verifier::new(query, engine), &meter()).unwrap();
            let end = run.map(|run| run.states_in(&query.network, &product).unwrap().pop().unwrap());
            assert!(end.map_or(product.secret.is_empty(), |state| product.secret.contains(state)));
        }
    });
}

#[test]
fn the_replay_refuses_what_is_no_cover() {
    let program = load(
        "automaton G { observable a, b; initial 0; secret 1; 0 -a-> 1, 2; 0 -b-> 2; 1, 2 -b-> 0 }\ncheck k_step(1) of G",
    );
    let query = &program.checks[0].query;
    let example = example_of(query, Engine::Auto).unwrap();
    let is_accepted = |example: &CoverExample| {
        let rule = query.notion.cover_rule().unwrap();
        is_cover(&query.network, &Wiring::of(&query.network), rule, example, &meter()).unwrap()
    };
    assert!(is_accepted(&example));
    let faults: [fn(&mut CoverExample); 6] = [
        |example| example.cover_run = example.secret_run.clone(),
        |example| example.secret_run = example.cover_run.clone(),
        |example| example.cover_run.steps[0].0 = example.cover_run.steps[1].0,
        |example| example.cover_run.steps[0].1.clear(),
        |example| example.cover_step = 0,
        |example| example.secret_at = Some(2),
    ];
    for fault in faults {
        let mut broken = example.clone();
        fault(&mut broken);
        assert!(!is_accepted(&broken), "{broken:?}");
    }
}
