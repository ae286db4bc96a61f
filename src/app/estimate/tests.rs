//! Each sentence that an estimate or the explanation of a leak prints about a secret is true by the definitions.
//!
//! The tests read the printed sentences, so a sentence that they do not know fails them.

use std::collections::BTreeSet;

use proptest::collection::vec;

use super::{Viewpoint, estimate};
use crate::app::check::{VerifyOptions, check};
use crate::automaton::{Automaton, EventId, Secrecy, StateId};
use crate::explain::leak_table;
use crate::opacity::{Engine, Problem, SecretBehaviour};
use crate::semantic::Check;
use crate::syntax::show;
use crate::testing::naive::{first_leak_along, runs_with, specifications_mark};
use crate::testing::networks::{Features, networks};
use crate::testing::random::{for_all, problems};
use crate::testing::{load, meter, print};

/// What the sentences ask of one run: its ends, and for each epoch whether some and whether all of its states are in
/// a given set.
struct Passage {
    start: StateId,
    end: StateId,
    epochs: Vec<(bool, bool)>,
}

/// The runs of a problem that have one observation.
#[derive(Clone, Copy)]
struct Observed<'a> {
    problem: &'a Problem,
    events: &'a [EventId],
}

impl Observed<'_> {
    fn automaton(&self) -> &Automaton {
        self.problem.automaton()
    }

    fn prefix(self, length: usize) -> Self {
        Observed { events: &self.events[..length], ..self }
    }

    fn runs(&self, is_in: impl Fn(StateId) -> bool) -> Vec<Passage> {
        let remember = |(start, epochs): &(StateId, Vec<(bool, bool)>), event, state| {
            let mut epochs = epochs.clone();
            let last = if self.automaton().is_observable(event) { None } else { epochs.pop() };
            let (some, all) = last.unwrap_or((false, true));
            epochs.push((some || is_in(state), all && is_in(state)));
            (*start, epochs)
        };
        let start = |state| (state, vec![(is_in(state), is_in(state))]);
        let runs = runs_with(self.automaton(), self.events, start, &remember);
        runs.into_iter().map(|(end, (start, epochs))| Passage { start, end, epochs }).collect()
    }

    /// Whether some run is in a state of this kind after `now` events.
    fn has(&self, secrecy: Secrecy, now: usize) -> bool {
        self.runs(|state| self.automaton().secrecy(state) == secrecy).iter().any(|run| run.epochs[now].0)
    }

    fn reveals(&self, now: usize) -> bool {
        self.has(Secrecy::Secret, now) && !self.has(Secrecy::NonSecret, now)
    }

    /// The states that `words` describe, such as "a secret state" or "`p` or `q`".
    fn states(&self, words: &str) -> BTreeSet<StateId> {
        let automaton = self.automaton();
        let is_named = |state| {
            let name = automaton.state_name(state);
            words.contains(&format!("`{}`", show(&name))) || words.contains(&format!("`{name}`"))
        };
        // A list that is cut short, and an example from one run, name only some of the states.
        let is_list = words.contains('`') && !words.contains(" others") && !words.contains("in this run");
        let fits = |&state: &StateId| {
            let kind = match automaton.secrecy(state) {
                _ if !words.contains("secret state") && !words.contains("neutral state") => true,
                Secrecy::Secret => true,
                Secrecy::Neutral => words.contains("or neutral"),
                Secrecy::NonSecret => false,
            };
            kind && (!is_list || is_named(state))
        };
        automaton.states().filter(fits).collect()
    }

    /// Whether `clause` is true of every run.
    fn knows(&self, clause: &str) -> bool {
        let Some(claim) = clause.strip_prefix("the system ") else { return self.knows_of_runs(clause) };
        let states = self.states(claim);
        let last = self.events.len();
        let test = |run: &Passage| {
            let recent = |events: usize| &run.epochs[last.saturating_sub(events)..];
            if claim.starts_with("started in ") {
                states.contains(&run.start)
            } else if claim.starts_with("is in ") {
                states.contains(&run.end)
            } else if claim.contains(" earlier") {
                run.epochs[last - number_before(claim, " earlier")].0
            } else if claim.contains(" ago") {
                recent(number_before(claim, " ago")).iter().any(|epoch| epoch.0)
            } else if claim.starts_with("has been in secret states only") {
                run.epochs[last].1 && (last == 0 || claim.contains("since the last event"))
            } else if claim.starts_with("spent one of its last") {
                recent(number_before(claim, " in secret") - 1).iter().any(|epoch| epoch.1)
            } else if claim.starts_with("has spent some epoch") {
                run.epochs.iter().any(|epoch| epoch.1)
            } else if claim.contains("since the last event") {
                run.epochs[last].0
            } else if claim.starts_with("has passed") || claim.contains(" at some moment") {
                run.epochs.iter().any(|epoch| epoch.0)
            } else {
                panic!("an unknown claim: {claim}")
            }
        };
        let runs = self.runs(|state| states.contains(&state));
        !runs.is_empty() && runs.iter().all(test)
    }

    /// The same for a clause about pairs of states, or about strings.
    fn knows_of_runs(&self, clause: &str) -> bool {
        let all_pairs = |pairs: &crate::opacity::StatePairs, wanted: bool| {
            let has = |run: &Passage| {
                pairs.iter().any(|pair| pair.0.contains(run.start) && pair.1.contains(run.end))
            };
            self.runs(|_| false).iter().all(|run| has(run) == wanted)
        };
        let all_strings = |specs: &[Automaton], wanted: bool| {
            specifications_mark(self.automaton(), specs, self.events).into_iter().all(|marks| marks == wanted)
        };
        match (clause, &self.problem.secret) {
            (
                "the system's first and present states form a secret pair",
                SecretBehaviour::Pairs { secret, .. },
            ) => all_pairs(secret, true),
            (
                "the system's first and present states form no non-secret pair",
                SecretBehaviour::Pairs { nonsecret: Some(covers), .. },
            ) => all_pairs(covers, false),
            ("the string of events so far is secret", SecretBehaviour::Strings { secret, .. }) => {
                all_strings(secret, true)
            }
            (
                "the string of events so far is none of the non-secret ones",
                SecretBehaviour::Strings { nonsecret: Some(covers), .. },
            ) => all_strings(covers, false),
            _ => panic!("an unknown claim: {clause}"),
        }
    }

    /// Whether a remark of `estimate` on these events is true.
    fn bears_out(&self, remark: &str) -> bool {
        let text = remark.strip_suffix('.').unwrap();
        let moments = || 0..=self.events.len();
        let first_leak = || first_leak_along(self.problem, self.events);
        if let Some(claim) = text.strip_prefix("The intruder knows that the system ") {
            let (fact, why) = claim.split_once(": ").unwrap_or((claim, ""));
            let now = if fact.starts_with("is in") { self.events.len() } else { moment_in(fact) };
            let states = self.states(fact);
            let is_ruled_out =
                |event: usize| self.prefix(event).reveals(now) && !self.prefix(event - 1).reveals(now);
            self.runs(|state| states.contains(&state)).iter().all(|run| run.epochs[now].1)
                && self.reveals(now)
                && (why.is_empty() || is_ruled_out(number_before(why, " out the last cover")))
        } else if text.starts_with("The table marks") {
            moments().filter(|&now| self.reveals(now)).count() == 3 + number_before(text, " moment")
        } else if text.ends_with("each secret state has a cover at the same moment") {
            moments().all(|now| !self.reveals(now))
        } else if text.ends_with("passes a secret state") {
            moments().all(|now| !self.has(Secrecy::Secret, now))
        } else if let Some((_, clause)) = text.split_once(" tell that ") {
            self.knows(clause)
        } else if let Some((failure, clause)) = text.split_once(": the intruder then knows that ") {
            first_leak() == Some(moment_in(failure)) && self.prefix(moment_in(failure)).knows(clause)
        } else if text.contains(" does not fail along ") {
            first_leak().is_none()
        } else {
            assert_eq!(text, "This check has no secret");
            match &self.problem.secret {
                SecretBehaviour::States | SecretBehaviour::Values(_) => {
                    self.problem.notion() == crate::Notion::Anonymity || self.automaton().secret.is_empty()
                }
                SecretBehaviour::Pairs { secret, .. } => secret.is_empty(),
                SecretBehaviour::Strings { secret, .. } => secret.is_empty(),
            }
        }
    }
}

/// The last number in `text` before `end`.
fn number_before(text: &str, end: &str) -> usize {
    let words = text[..text.rfind(end).unwrap()].split([' ', ',']);
    words.rev().find_map(|word| word.parse().ok()).unwrap()
}

/// The moment at the end of `text`.
fn moment_in(text: &str) -> usize {
    if text.ends_with("at the start") {
        0
    } else {
        text.rsplit_once("after event ").unwrap().1.parse().unwrap()
    }
}

/// Holds the remarks on one observation against the definitions.
fn assert_true_remarks(check: &Check, problem: &Problem, events: &[EventId]) {
    let words: Vec<String> =
        events.iter().map(|&event| problem.automaton().look(event).unwrap().into()).collect();
    let knowledge = estimate(&Viewpoint::of_check(check), &words, &meter()).unwrap();
    let whole = Observed { problem, events };
    let possible =
        (0..=events.len()).rfind(|&length| !whole.prefix(length).runs(|_| false).is_empty()).unwrap();
    let mut remarks = knowledge.remarks();
    if possible < events.len() {
        let preface: Vec<String> = remarks.drain(..2).collect();
        assert!(preface[0].starts_with("No run has this observation") && preface[1].contains("prefix"));
        assert_eq!(moment_in(preface[0].trim_end_matches('.')), possible);
        assert!(
            remarks.iter().all(|it| !it.contains("this observation")
                && !it.starts_with("The intruder knows that the system is"))
        );
    }
    for remark in remarks {
        assert!(whole.prefix(possible).bears_out(&remark), "after {words:?}: {remark}");
    }
    assert_eq!(knowledge.leaks(), Some(first_leak_along(problem, &events[..possible]).is_some()));
}

/// Holds all that is said of the checks of `text` against the definitions: on their witnesses, and on an observation
/// that is made from `picks`.
fn assert_true_sentences(text: &str, picks: &[usize], engines: &[Engine]) {
    let program = load(text);
    for subject in &program.checks {
        let Ok(problem) = subject.query.build(&meter()) else { continue };
        let automaton = problem.automaton();
        let mut events = Vec::new();
        for &pick in picks {
            // Most picks take a look that can come next, so that the observation is long enough to matter.
            let can_come = |&event: &EventId| {
                let longer = [&events[..], &[event]].concat();
                pick >= 54 || !runs_with(automaton, &longer, |_| (), &|(), _, _| ()).is_empty()
            };
            let choices: Vec<EventId> = automaton.alphabet.observable_events().filter(can_come).collect();
            events.extend(pick.checked_rem(choices.len()).map(|at| choices[at]));
        }
        assert_true_remarks(subject, &problem, &events);

        for &engine in engines {
            let options =
                VerifyOptions { engine, all_leaks: engine == Engine::Product, ..Default::default() };
            for leak in check(&subject.query, options, &meter()).leaks() {
                let observed = Observed { problem: &problem, events: &leak.observation };
                assert!(
                    observed.knows(&leak.conclusion),
                    "after {}: {}",
                    leak.observation(),
                    leak.conclusion
                );
                assert_true_remarks(subject, &problem, &leak.observation);
                if subject.query.network.is_flat() {
                    let explanation = leak_table::explanation(leak);
                    explanation.iter().for_each(|sentence| assert_true_ruling(observed, leak, sentence));
                }
            }
        }
    }
}

/// A sentence such as "`door` at step 2 rules out the cover `lab`." must name states that were possible at the moment of
/// the secret until that very event.
fn assert_true_ruling(observed: Observed, leak: &crate::explain::Leak, sentence: &str) {
    let Some((_, covers)) = sentence.split_once(" rules out the cover") else { return };
    let steps = &leak.witness.run.steps[..number_before(sentence, " rules out the cover")];
    let event = steps.iter().filter(|step| observed.automaton().is_observable(step.0)).count();
    let is_about_start = observed.problem.notion() == crate::Notion::InitialState;
    for cover in observed.states(covers) {
        let is_possible = |length: usize| {
            let passes = |run: &Passage| {
                if is_about_start { run.start == cover } else { run.epochs[leak.secret_at.unwrap()].0 }
            };
            observed.prefix(length).runs(|state| state == cover).iter().any(passes)
        };
        assert!(is_possible(event - 1) && !is_possible(event), "{sentence}");
        assert_ne!(observed.automaton().secrecy(cover), Secrecy::Secret, "{sentence}");
    }
}

#[test]
fn what_is_said_of_an_automaton_is_true() {
    let texts = proptest::strategy::Strategy::prop_map(problems(|_| true), |problem| print(&problem));
    for_all(700, (texts, vec(0..60usize, 0..6)), |(text, picks)| {
        assert_true_sentences(&text, &picks, &[Engine::Product, Engine::Parts]);
    });
}

#[test]
fn what_is_said_of_a_network_is_true() {
    for_all(
        60,
        (
            networks(Features {
                shared_unobservables: true,
                neutral_states: true,
                masks: true,
                variables: true,
                joint_secret: true,
            }),
            vec(0..60usize, 0..4),
        ),
        |(text, picks)| {
            assert_true_sentences(&text.0, &picks, &[Engine::Product, Engine::Parts]);
        },
    );
}
