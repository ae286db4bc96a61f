//! `desc estimate`, and the hindsight in the report of a leak.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{OFFICE, Sandbox, endless};

/// Offices that pass a baton on. Each keeps its secret until its door is seen.
const OFFICES: &str = "automaton Office(i: 0..29) {
    observable badge[i], door[i], go[i], go[i + 1]
    initial waiting
    secret vault
    waiting -go[i]-> hall
    hall -badge[i]-> lab, vault
    vault -door[i]-> hall
    hall -go[i + 1]-> waiting
}
system Street = Office(0..29) {
    check k_step(1)
}
";

#[test]
fn it_shows_the_estimates_then_and_in_hindsight() {
    let sandbox = Sandbox::new(&[("office.des", OFFICE)]);
    assert_snapshot!(sandbox.run("estimate office.des badge door"), @r"
    exit 0
    What the intruder knows of Office

        event  seen      possible then      in hindsight
            0  (start)   hall               hall
            1  badge     vault, hall, lab   vault  ◀ secret
            2  door      hall               hall

      The intruder knows that the system was in a secret state after event 1: `door`, event 2, rules out the last cover.
      The check k_step(1) fails after event 2: the intruder then knows that the system was in a secret state 1 event earlier.
      What can come next: `badge`.
    ");
    assert_eq!(
        sandbox.run("estimate office.des badge,door --format json").json(),
        json!({"version": 1, "model": "Office", "possible": true, "steps": [
            {"after": 0, "then": ["hall"], "hindsight": ["hall"], "reveals": false},
            {"after": 1, "then": ["hall", "lab", "vault"], "hindsight": ["vault"], "reveals": true},
            {"after": 2, "then": ["hall"], "hindsight": ["hall"], "reveals": false}]})
    );
}

#[test]
fn an_observation_that_no_run_has_gives_its_longest_prefix() {
    let run = Sandbox::new(&[("office.des", OFFICE)])
        .run("estimate office.des badge door door badge --format json");
    assert_eq!(
        (run.code, &run.json()["possible"], run.json()["steps"].as_array().unwrap().len()),
        (1, &json!(false), 3)
    );
}

#[test]
fn a_word_that_the_intruder_cannot_see_is_an_error() {
    let masked = OFFICE.replace("check k_step(1)", "check k_step(1) { observe badge, door as click }");
    let sandbox = Sandbox::new(&[("office.des", &masked)]);
    let errors = ["bagde", "stairs", "badge --check 2", "--check 3"]
        .map(|line| sandbox.run(&format!("estimate office.des {line}")));
    assert!(errors.iter().all(|run| run.code == 2 && run.stdout.is_empty()));
    assert_snapshot!(errors.map(|run| run.stderr).concat(), @r"
    error: `Office` has no observable event `bagde`; did you mean `badge`?
    error: `stairs` is unobservable in `Office`, so it is no part of an observation
    error: the intruder sees `badge` as `click`, so write that
    error: --check 3: checks count from 1, and there are 2
      1: current_state of Office, on line 11
      2: k_step(1) of Office, on line 12
    ");
    let steps = sandbox.run("estimate office.des click click --check 2 --format json").json()["steps"].take();
    assert_eq!(steps[1]["hindsight"], json!(["hall", "lab", "vault"]));
}

#[test]
fn a_large_system_needs_no_product_and_is_told_by_its_parts() {
    let sandbox = Sandbox::new(&[("street.des", OFFICES)]);
    assert_snapshot!(sandbox.run("estimate street.des go[0] badge[0] door[0]"), @r"
    exit 0
    What the intruder knows of Street

        event  seen       possible then                       in hindsight
            0  (start)    1 state                             1 state
            1  go[0]      1 state; Office(0): hall            1 state
            2  badge[0]   2 states; Office(0): lab or vault   1 state; Office(0): vault  ◀ secret
            3  door[0]    1 state; Office(0): hall            1 state

      The intruder knows that the system was in a secret state after event 2: `door[0]`, event 3, rules out the last cover.
      The check k_step(1) fails after event 3: the intruder then knows that the system was in a secret state 1 event earlier.
      What can come next: `badge[0]`, `go[1]`.
    ");
    let report = sandbox.run("check street.des").stdout;
    assert_snapshot!(&report[report.find("  The intruder sees").unwrap()..report.find("To mend").unwrap()], @r"
    The intruder sees: go[0] badge[0] door[0]

      step  the system                               intruder sees   and believes possible     in hindsight
         0  starts in Office(0): waiting,
            Office(1): waiting and 28 more
         1  -go[0]-> Office(0): hall                 go[0]           Office(0): hall
         2  -badge[0]-> Office(0): vault  ◀ secret   badge[0]        Office(0): lab or vault   Office(0): vault
         3  -door[0]-> Office(0): hall               door[0]         Office(0): hall

    `door[0]` at step 3 rules out the cover `Office(0): lab`.
    The intruder now knows that the system was in a secret state 1 event earlier (in this run, `Office(0): vault`).
    ");
}

#[test]
fn estimates_that_pass_the_budget_are_unknown() {
    let run = Sandbox::new(&[("m.des", &endless())]).run("estimate m.des --max-memory 8");
    assert!(run.code == 3 && run.stdout.is_empty() && run.stderr.contains("unknown"), "{run}");
}

#[test]
fn a_leak_of_the_initial_state_names_the_start_that_each_event_rules_out() {
    let text = "automaton G { observable a, b; unobservable u; initial s, p, q; secret s
        s -u-> t; t -a-> t; t -b-> end; p -b-> end; q -a-> q; check initial_state }";
    let report = Sandbox::new(&[]).pipe("check -", text).stdout;
    assert_snapshot!(&report[report.find("    step").unwrap()..report.find("To mend").unwrap()], @r"
      step  the system              intruder sees   and believes possible   in hindsight
         0  starts in s  ◀ secret                   s, p, q, t              s
         1  -u-> t                  (nothing)
         2  -a-> t                  a               q, t                    t
         3  -b-> end                b               end                     end

    `a` at step 2 rules out the cover `p`.
    `b` at step 3 rules out the cover `q`.
    The intruder now knows that the system started in `s`.
    ");
}

/// The sentences under the table, and what follows them.
fn remarks(text: &str, line: &str) -> String {
    let output = Sandbox::new(&[("m.des", text)]).run(&format!("estimate m.des {line}")).stdout;
    output.splitn(3, "\n\n").nth(2).unwrap().to_owned()
}

#[test]
fn with_checks_of_different_secrets_it_claims_nothing_of_a_secret() {
    let text = "automaton Office { observable badge, door; initial hall
        hall -badge-> lab, vault; vault -door-> street
        check current_state { secret lab }
        check current_state { secret street } }";
    assert_snapshot!(remarks(text, "badge door"), @r"
      The checks of this model differ in their secrets or views, so nothing is said of a secret.
      No observable event can follow.

    Some check has another secret or view than the model. Choose one with `--check N`:
      1: current_state of Office, on line 3
      2: current_state of Office, on line 4
    ");
    assert_snapshot!(remarks(text, "badge door --check 2"), @r"
    The intruder knows that the system is in a secret state.
    The check current_state fails after event 2: the intruder then knows that the system is in a secret state.
    No observable event can follow.
    ");
}

#[test]
fn a_check_that_needs_no_secret_is_said_to_have_none() {
    let text = "automaton A { observable a; initial p, r; secret q; p, r -a-> q; check anonymity }";
    assert_snapshot!(remarks(text, "a --check 1"), @r"
    This check has no secret.
    The check anonymity fails after event 1: the intruder then knows that the system is in `q`.
    No observable event can follow.
    ");
}

#[test]
fn an_observation_is_judged_by_the_notion_of_the_check() {
    let meter = include_str!("../../examples/smart_meter.des");
    assert_snapshot!(remarks(meter, "low_load low_load --check 1"), @r"
    The check language fails after event 2: the intruder then knows that the string of events so far is secret.
    What can come next: `high_load`, `low_load`.
    ");
    assert_snapshot!(remarks(include_str!("../../examples/courier.des"), "tunnel tunnel --check 1"), @r"
    The check initial_final fails after event 2: the intruder then knows that the system's first and present states form a secret pair.
    No observable event can follow.
    ");
    let strong = "automaton G { observable a; initial 0, 3; secret 1, 5
        0 -a-> 1; 1 -a-> 2; 3 -a-> 4; 4 -a-> 5; check k_step(1); check strong_k_step(1) }";
    assert_snapshot!(remarks(strong, "a a"), @r"
    Along this observation, each secret state has a cover at the same moment.
    The check strong_k_step(1) fails after event 2: the intruder then knows that the system was in some secret state at most 1 event ago.
    No observable event can follow.
    ");
    let sandbox = Sandbox::new(&[("m.des", strong)]);
    let leaks =
        |line: &str| sandbox.run(&format!("estimate m.des a a --format json {line}")).json()["leaks"].take();
    assert_eq!(["", "--check 1", "--check 2"].map(leaks), [json!(null), json!(false), json!(true)]);
}

#[test]
fn of_an_impossible_observation_it_says_only_what_holds_of_the_prefix() {
    let text = "automaton G { observable a, b; unobservable u; initial s; secret s; s -u-> t; t -a-> t }";
    assert_snapshot!(remarks(text, "a b"), @r"
    No run has this observation: `b` cannot come after event 1.
    What follows is about its prefix of 1 event.
    Along this prefix, each secret state has a cover at the same moment.
    But the intruder can tell that the system started in a secret state.
    What can come instead: `a`.
    ");
}
