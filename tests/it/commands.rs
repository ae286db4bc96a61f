//! `desc transform`, `repair`, `fmt`, `explain` and `completions`.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{OFFICE, Sandbox, endless};

fn office() -> Sandbox {
    Sandbox::new(&[("office.des", OFFICE)])
}

#[test]
fn a_transformation_prints_a_model_to_keep() {
    assert_snapshot!(office().run("transform to-cso office.des --check 2"), @r#"
    exit 0
    // Made by `desc transform to-cso` from k_step(1) of Office.
    automaton Office_cso {
        observable badge, door, "@", "(door,c)", "(badge,c)"
        unobservable stairs
        initial hall
        secret "(vault+,count)", "(hall+,B1)"

        hall -badge-> lab, vault
        hall -"@"-> "hall-"
        lab -stairs-> hall
        lab -"@"-> "lab-"
        vault -door-> hall
        vault -"@"-> "(vault+,count)"
        "(vault+,count)" -"(door,c)"-> "(hall+,B1)"
        "(hall+,B1)" -"(badge,c)"-> "(lab+,past)", "(vault+,past)"
        "(lab+,past)" -stairs-> "(hall+,past)"
        "(vault+,past)" -"(door,c)"-> "(hall+,past)"
        "(hall+,past)" -"(badge,c)"-> "(lab+,past)", "(vault+,past)"
        "hall-" -"(badge,c)"-> "lab-", "vault-"
        "lab-" -stairs-> "hall-"
        "vault-" -"(door,c)"-> "hall-"

        check current_state
    }
    "#);
}

#[test]
fn transformations_chain_through_pipes() {
    let sandbox = office();
    for (check, code) in [(1, 0), (2, 1)] {
        let mut text = sandbox.run(&format!("transform determinize office.des --check {check}")).ok();
        for step in
            ["to-k-step --k inf", "trim", "to-cso", "binary-events", "to-k-step --k 3 --keep-event-count"]
        {
            text = sandbox.pipe(&format!("transform {step} -"), &text).ok();
        }
        assert_eq!(sandbox.pipe("check -", &text).code, code);
    }
}

#[test]
fn overrides_are_applied_before_transforming() {
    let text = office().pipe("transform trim -", "automaton G { observable a, b; initial 0; 0 -a, b-> 1; check k_step(2) \"x\" { secret 1; observable b } }");
    assert_snapshot!(text, @r#"
    exit 0
    // Made by `desc transform trim` from k_step(2) "x" of G.
    automaton G {
        observable b
        unobservable a
        initial 0
        secret 1

        0 -a, b-> 1

        check k_step(2) "x"
    }
    "#);
}

#[test]
fn flatten_keeps_a_systems_check() {
    let text = "automaton A { observable a; initial 0; 0 -a-> 1 }\nautomaton B { initial x }\nsystem S = A || B\ncheck initial_final of S { secret (A.0, A.1) }";
    assert_snapshot!(office().pipe("transform flatten -", text), @r#"
    exit 0
    // Made by `desc transform flatten` from initial_final of S.
    automaton S {
        observable a
        initial "(0,x)"

        "(0,x)" -a-> "(1,x)"

        check initial_final {
            secret ("(0,x)", "(1,x)")
        }
    }
    "#);
}

#[test]
fn a_refusal_says_why_and_what_to_do() {
    let sandbox = office();
    let refusals = [
        "to-cso office.des",
        "to-cso office.des --check 3",
        "binary-events office.des --check 2",
        "trim office.des --model Ofice",
        "trim office.des --k 2",
    ];
    let neutral = "automaton G { observable a; initial 0; secret 0; nonsecret 1; 0 -a-> 1, 2 }";
    let runs = refusals
        .iter()
        .map(|line| sandbox.run(&format!("transform {line}")))
        .chain([sandbox.pipe("transform to-k-step --k 1 --keep-event-count -", neutral)]);
    assert_snapshot!(runs.map(|run| run.to_string()).collect::<String>(), @r"
    exit 2
    --- stderr
    error: there are 2 checks; choose one with --check N:
      1: current_state of Office, on line 11
      2: k_step(1) of Office, on line 12
    exit 2
    --- stderr
    error: --check 3: checks count from 1, and there are 2
      1: current_state of Office, on line 11
      2: k_step(1) of Office, on line 12
    exit 2
    --- stderr
    error: cannot apply `binary-events` to `Office`: it takes `current_state`, and this check is `k_step(1)`; the encoding keeps no other notion, so use `to-cso --keep-event-count`
    exit 2
    --- stderr
    error: --model: there is no model `Ofice`; did you mean `Office`?
    exit 2
    --- stderr
    error: --k is for `to-k-step`
    exit 2
    --- stderr
    error: cannot apply `to-k-step --k 1 --keep-event-count` to `G`: the construction for one observable event assumes no neutral states, and `2` is neutral; drop `--keep-event-count`, or make every state secret or non-secret
    ");
}

#[test]
fn a_failed_command_leaves_its_output_file_alone() {
    let sandbox = Sandbox::new(&[("office.des", OFFICE), ("out.des", "precious")]);
    assert_eq!(sandbox.run("transform binary-events office.des --check 2 -o out.des").code, 2);
    assert_eq!(sandbox.read("out.des"), b"precious");
    assert_eq!(sandbox.run("transform observer office.des -o out.des").ok(), "");
    assert!(sandbox.read("out.des").starts_with(b"// Made by `desc transform observer` from Office.\n"));
}

#[test]
fn repair_lists_the_smallest_sets() {
    assert_snapshot!(office().run("repair office.des"), @r"
    exit 0
    ✗ leaks   Office k_step(1)  office.des:12
      It holds if you hide 1 event, as in any one of these lines:
        badge
        door
    ");
    let expected = json!({"version": 1, "checks": [{"model": "Office", "line": 12, "hide": [["badge"], ["door"]], "complete": true}]});
    assert_eq!(office().run("repair office.des --format json").json(), expected);
}

#[test]
fn repair_says_when_nothing_helps_and_when_it_does_not_know() {
    assert_snapshot!(office().pipe("repair -", "automaton G { initial 0; secret 0 }"), @r"
    exit 1
    ✗ leaks   G current_state  <stdin>:1
      No set of events helps: it leaks even if the intruder sees nothing.
    ");
    let run = office().pipe("repair - --max-memory 2 --format json", &endless());
    assert_eq!((run.code, &run.json()["checks"][0]["complete"]), (3, &json!(false)));
}

#[test]
fn fmt_keeps_comments_and_line_ends_and_is_idempotent() {
    let untidy =
        "automaton   G{observable a , // one\r\n  // two\r\n b;initial 0\r\n\r\n\r\n0-a,b->0 //three\r\n}";
    let sandbox = Sandbox::new(&[("m.des", untidy)]);
    assert_snapshot!(sandbox.run("fmt --check"), @r"
    exit 1
    not formatted: m.des
    ");
    assert_eq!(sandbox.read("m.des"), untidy.as_bytes());
    sandbox.run("fmt").ok();
    let tidy = String::from_utf8(sandbox.read("m.des")).unwrap();
    assert_eq!(tidy.matches('\n').count(), tidy.matches("\r\n").count());
    assert_snapshot!(tidy.replace('\r', ""), @r"
    automaton G {
        observable a,  // one
            // two
            b
        initial 0

        0 -a, b-> 0  //three
    }
    ");
    assert_eq!((sandbox.run("fmt --check").ok(), sandbox.pipe("fmt -", untidy).ok()), (String::new(), tidy));
}

#[test]
fn fmt_leaves_a_file_with_syntax_errors_untouched_and_goes_on() {
    let sandbox =
        Sandbox::new(&[("a.des", "automaton  G { 0 -> }"), ("b.des", "automaton  G { secret typo }")]);
    assert_eq!(sandbox.run("fmt").code, 2);
    assert_eq!(
        (sandbox.read("a.des"), sandbox.read("b.des")),
        (b"automaton  G { 0 -> }".to_vec(), b"automaton G {\n    secret typo\n}\n".to_vec())
    );
}

#[cfg(unix)]
#[test]
fn fmt_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::new(&[("real.txt", "automaton  G { initial 0 }")]);
    std::fs::set_permissions(sandbox.path("real.txt"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.txt", sandbox.path("link.des")).unwrap();
    sandbox.run("fmt link.des").ok();
    assert!(
        sandbox.path("link.des").is_symlink() && sandbox.read("real.txt").starts_with(b"automaton G {\n")
    );
    assert_eq!(sandbox.path("real.txt").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn explain_and_completions() {
    assert!(office().run("explain not-opaque").ok().contains("```des"));
    assert!(office().run("explain").ok().contains("undeclared-event"));
    assert_snapshot!(office().run("explain not_opaque"), @r"
    exit 2
    --- stderr
    error: there is no code `not_opaque`; did you mean `not-opaque`?
    ");
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| office().run(&format!("completions {shell}")).ok().contains("all-leaks"))
    );
}
