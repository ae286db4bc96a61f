//! Cases whose answers are known from the literature, or can be worked out by hand.

use std::time::Duration;

use crate::automaton::EventId;
use crate::budget::{Budget, Stop};
use crate::enforce::looks::LookTable;
use crate::enforce::machine::{Machine, Move};
use crate::enforce::{
    EditOptions, Editor, Enforcement, Obstacle, Supervisor, SupervisorOptions, edit, supervise, verify,
};
use crate::opacity::Problem;
use crate::testing::{meter, problems};

fn problem(body: &str) -> Problem {
    problems(&format!("automaton G {{ {body} }}")).remove(0)
}

#[track_caller]
fn supervisor(body: &str) -> Supervisor {
    match supervise(&problem(body), &SupervisorOptions::default(), &Budget::default()) {
        Enforcement::Enforced(supervisor) => supervisor,
        other => panic!("{other:?}"),
    }
}

fn inserting(body: &str) -> Enforcement<Editor> {
    edit(&problem(body), &EditOptions::default(), &Budget::default()).unwrap()
}

fn owned(looks: &[&str]) -> Vec<String> {
    looks.iter().map(|&look| look.to_owned()).collect()
}

#[test]
fn a_secret_that_every_event_enters_allows_nothing() {
    let found = supervisor("observable e; initial 0; secret 1; 0, 1 -e-> 1; check strong_k_step(1)");
    assert!(found.disables_everything() && !found.allows(["e"]));
}

#[test]
fn two_secrets_that_cover_each_other_allow_only_the_first_event() {
    let found = supervisor(
        "observable a, b; initial 0; secret 1, 4; 0 -a-> 1, 3; 1 -b-> 2; 0, 3 -b-> 4; check strong_k_step(1)",
    );
    assert_eq!([&["a"][..], &["b"], &["a", "b"]].map(|seen| found.allows(seen)), [true, false, false]);
}

/// To disable `c2` would take away the cover of `q2`.
#[test]
fn an_unobservable_event_is_never_disabled() {
    let found = supervisor(
        "observable a, b; unobservable c1, c2; initial q0; secret q2, q5
         q0 -c1-> q1; q1 -a-> q2; q0 -c2-> q3; q3 -a-> q4; q4 -b-> q5",
    );
    assert!(found.allows(["a"]) && !found.allows(["a", "b"]));
    assert_eq!(found.automaton().find_event("c2"), None);
}

#[test]
fn a_look_with_one_uncontrollable_event_cannot_be_disabled() {
    let masked =
        problem("observe tap, knock as noise; uncontrollable knock; initial 0; secret 1; 0 -tap-> 1");
    let found = supervise(&masked, &SupervisorOptions::default(), &Budget::default());
    assert!(
        matches!(found, Enforcement::Impossible(Obstacle::ForcedLeak { observation }) if observation == ["noise"])
    );
}

#[test]
fn a_supervisor_counts_to_k_only_where_it_must() {
    let counting = supervisor(
        "observable a, b; initial s, n; secret s; s -a-> p; p -a, b-> p; n -a-> n; check k_step(40)",
    );
    let waiting = |events| std::iter::repeat_n("a", events).chain(["b"]);
    assert!(!counting.allows(waiting(39)) && counting.allows(waiting(40)));

    // Here `p` and `n` can follow each other for ever, and only `b` at the start leaks.
    let small = supervisor(
        "observable a, b; initial s, n; secret s; s -a, b-> p; p -a-> p; n -a-> n; check k_step(1000000000)",
    );
    assert_eq!(small.state_count(), 1);
}

#[test]
fn a_supervisor_does_not_repeat_the_model() {
    let ring = "observable next, peek; states at[0..99], vault; initial at[0]; secret vault
        for i in 0..99 { at[i] -next-> at[(i + 1) % 100] }; at[50] -peek-> vault";
    assert_eq!(supervisor(ring).transitions().collect::<Vec<_>>(), [(0, "next", 0)]);
}

#[test]
fn an_editor_inserts_what_makes_the_rest_innocent() {
    let Enforcement::Enforced(editor) =
        inserting("observable a, b; initial 0; secret 1; 0 -a-> 1; 0 -b-> 2; 2 -a-> 3")
    else {
        panic!("`b a` is safe");
    };
    assert_eq!(editor.apply(["a"]), Some(vec!["b", "a"]));
    assert_eq!(editor.apply(["b", "a"]), Some(vec!["b", "a"]));
    assert_eq!(editor.apply(["c"]), None);
}

/// `a x` can pass for `p a x`, and `a y` for `q a y`. But the editor must choose when it sees `a`.
#[test]
fn an_editor_cannot_see_the_future() {
    let found = inserting(
        "observable a, x, y, p, q; initial 0; secret s; 0 -a-> s; s -x, y-> end
         0 -p-> 1; 1 -a-> 2; 2 -x-> end; 0 -q-> 3; 3 -a-> 4; 4 -y-> end",
    );
    let play = Obstacle::Outplayed { observation: owned(&["a", "y"]), emitted: owned(&["p", "a"]) };
    assert!(matches!(&found, Enforcement::Impossible(obstacle) if *obstacle == play), "{found:?}");
}

#[test]
fn a_name_that_is_no_look_is_refused() {
    let masked = problem("observe tap as noise; initial 0; secret 1; 0 -tap-> 1");
    let found = edit(&masked, &EditOptions::default().erasable(["tap"]), &Budget::default());
    assert_eq!(found.unwrap_err().name, "tap");
}

#[test]
fn a_spent_budget_gives_no_answer() {
    let counting = problem(
        "observable a, b; initial s, n; secret s; s -a-> p; p -a, b-> p; n -a-> n; check k_step(4000000000)",
    );
    let found =
        supervise(&counting, &SupervisorOptions::default(), &Budget::default().with_max_memory_mib(1));
    assert!(matches!(found, Enforcement::Unknown(Stop::Memory)));
    let found = edit(&counting, &EditOptions::default(), &Budget::default().with_timeout(Duration::ZERO));
    assert!(matches!(found, Ok(Enforcement::Unknown(Stop::Timeout))));
}

/// Verification must be able to fail, so it is given a supervisor that allows the leak and editors that are wrong in
/// each way.
#[test]
fn verification_refuses_what_is_wrong() {
    let leaky = problem("observable a, b; initial 0; secret 1; 0 -a-> 1; 0 -b-> 2; 2 -a-> 3");
    let (looks, meter, [a, b]) =
        (LookTable::of(&leaky.automaton.alphabet), meter(), [EventId(0), EventId(1)]);
    let machine = |rows: &[&[(EventId, u32, u32)]]| {
        let mut machine = Machine::new();
        for row in rows {
            machine.push_row(row.iter().map(|&(look, output, target)| Move { look, output, target }));
        }
        machine
    };
    let free = supervisor("observable a, b; initial 0; check current_state");
    assert_eq!(verify::keeps_secret(&leaky, &free, false, &meter), Ok(false));

    let outputs = [vec![a], vec![b], vec![b, a]];
    let verdict = |editor: &Machine, produced: &Machine, shown: &Machine| {
        verify::editor(&leaky, &looks, (editor, &outputs), (produced, shown), &meter).is_ok()
    };
    let all = machine(&[&[(a, 0, 2), (b, 0, 1)], &[(a, 0, 2)], &[]]);
    let safe = machine(&[&[(b, 0, 1)], &[(a, 0, 2)], &[]]);
    let right = machine(&[&[(a, 2, 0), (b, 1, 1)], &[(a, 0, 0)]]);
    let (passing, partial) = (machine(&[&[(a, 0, 0), (b, 1, 0)]]), machine(&[&[(b, 1, 0)]]));
    let impossible = machine(&[&[(b, 0, 1)], &[(a, 0, 1)]]);
    assert!(verdict(&right, &all, &safe));
    assert!(!verdict(&passing, &all, &all), "what is shown leaks");
    assert!(!verdict(&passing, &all, &safe), "it emits more than is shown");
    assert!(!verdict(&passing, &safe, &safe), "the model produces more than is claimed");
    assert!(!verdict(&partial, &all, &safe), "it lacks an answer");
    assert!(!verdict(&right, &all, &impossible), "the model cannot produce what is shown");
}

/// The last 30 events make 2^30 estimates, none of which can lead to the leak.
#[test]
fn what_cannot_lead_to_a_leak_is_not_explored() {
    let found = supervisor(
        "observable a, b, peek; states start, vault, wait, at[1..30]; initial start; secret vault
         start -peek-> vault; start -a-> wait; wait -a, b-> wait; wait -a-> at[1]
         for i in 1..29 { at[i] -a, b-> at[i + 1] }",
    );
    assert!(!found.allows(["peek"]) && found.allows(["a", "b", "a", "a"]) && found.state_count() <= 2);
}
