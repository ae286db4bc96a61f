//! Systems that are too large for their products, and the choice of an engine.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::{OFFICE, Sandbox, endless};

/// Offices on a ring. A key gives the vault away, but turns only while the next office has a token too.
const RING: &str = "const N = 60
const SECOND = 30
automaton Office(i: 0..N - 1) {
    observable badge[i], door[i], pass[i], key[i], pass[(i + N - 1) % N], key[(i + N - 1) % N]
    unobservable stairs[i]
    states hall[0..1], lab[0..1], vault[0..1]
    if i == 0 | i == SECOND { initial hall[1] } else { initial hall[0] }
    secret vault[0..1]
    hall[1] -key[i]-> vault[1]
    for t in 0..1 {
        hall[t] -badge[i]-> lab[t], vault[t]
        lab[t], vault[t] -door[i]-> hall[t]
        lab[t] -stairs[i]-> hall[t]
    }
    hall[1] -pass[i]-> hall[0]
    hall[0] -pass[(i + N - 1) % N]-> hall[1]
    hall[1] -key[(i + N - 1) % N]-> hall[1]
}
system Ring = Office(0..N - 1) { check k_step(3) }
";

const ROBOT: &str = "var mode: {calm, alert} = calm
automaton Robot {
    observe step, jump as noise
    var battery: 0..2 = 2
    initial on
    secret off
    on -step-> on when battery == 2 do battery := 1
    on -jump-> off when battery == 1 do mode := alert
}
automaton Bell { observe jump as noise; initial quiet; quiet -jump-> rung }
system Lab = Robot || Bell { check current_state }
";

fn ring() -> Sandbox {
    Sandbox::new(&[("ring.des", RING)])
}

fn summary(check: &Value) -> (&str, &str) {
    (check["verdict"].as_str().unwrap(), check["engine"].as_str().unwrap())
}

#[test]
fn a_ring_of_sixty_is_decided_by_its_parts_under_every_notion_about_states() {
    for notion in [
        "current_state",
        "k_step(3)",
        "infinite_step",
        "strong_k_step(2)",
        "strong_infinite_step",
        "joint(inf,2)",
        "separate(1,1)",
    ] {
        let [leaks, holds] =
            ["", "--set SECOND=0"].map(|set| ring().checks(&format!("--notion {notion} {set}")).remove(0));
        assert_eq!(
            [summary(&leaks), summary(&holds)],
            [("not_opaque", "parts"), ("opaque", "parts")],
            "{notion}"
        );
        let observation = leaks["witness"]["observation"].as_array().unwrap();
        assert!(
            observation.len() >= 30
                && observation.iter().any(|look| look.as_str().unwrap().starts_with("key"))
        );
    }
}

#[test]
fn the_engines_agree_and_say_which_it_was() {
    for (engine, used) in [("auto", "product"), ("product", "product"), ("parts", "parts")] {
        let check = &ring().checks(&format!("--set N=3 --set SECOND=1 --margin --engine {engine}"))[0];
        assert_eq!(summary(check), ("not_opaque", used));
        assert_eq!(
            (&check["witness"]["observation"], &check["least_leaking_k"]),
            (&json!(["key[0]"]), &json!(0))
        );
    }
}

#[test]
fn parts_alone_leave_anonymity_unknown() {
    let sandbox = Sandbox::new(&[("m.des", &OFFICE.replace("k_step(1)", "anonymity"))]);
    let check = &sandbox.checks("--engine parts")[1];
    assert_eq!((&check["verdict"], &check["reason"]), (&json!("unknown"), &json!("unsupported")));
    assert_eq!(sandbox.run("check --engine parts").code, 3);
}

#[test]
fn a_large_system_has_a_margin_and_repairs() {
    assert_eq!(ring().checks("--margin --set SECOND=0")[0]["least_leaking_k"], "never");
    let sandbox = Sandbox::new(&[(
        "ring.des",
        &RING.replace(
            "hall[1] -key[i]-> vault[1]",
            "if i == 7 { vault[0] -alarm-> hall[0]; observable alarm }",
        ),
    )]);
    assert_eq!(sandbox.checks("--margin")[0]["least_leaking_k"], 1);
    assert_eq!(
        sandbox.run("repair ring.des --format json").json()["checks"][0]["hide"],
        json!([["badge[7]"], ["alarm"]])
    );
}

#[test]
fn a_repair_leaves_the_kept_events_visible() {
    let sandbox = Sandbox::new(&[("m.des", OFFICE)]);
    assert_eq!(
        sandbox.run("repair m.des --keep badge --format json").json()["checks"][0]["hide"],
        json!([["door"]])
    );
    assert_snapshot!(sandbox.run("repair m.des --keep badge,door"), @r"
    exit 1
    ✗ leaks   Office k_step(1)  m.des:12
      No set of events helps, as long as the kept ones stay visible.
    ");
    assert_snapshot!(sandbox.run("repair m.des --keep bagde"), @r"
    exit 2
    --- stderr
    error: --keep: no checked model has an event `bagde`; did you mean `badge`?
    ");
}

#[test]
fn a_state_that_is_secret_and_non_secret_is_an_error_for_every_engine() {
    let text = RING.replace(
        "check k_step(3)",
        "secret Office(1).hall[1]; nonsecret Office(0).hall[0]; check current_state",
    );
    let sandbox = Sandbox::new(&[("ring.des", &text)]);
    for flags in ["--engine parts", "--engine auto", "--engine product --set N=3"] {
        let run = sandbox.run(&format!("check --format short {flags}"));
        assert!(run.code == 2 && run.stdout.contains("secrecy-conflict"), "{run}");
    }
}

#[test]
fn a_secret_that_no_run_reaches_is_vacuous_in_a_large_system_too() {
    let text = RING.replace(
        "check k_step(3)",
        "secret count(Office(i).hall[1] for i in 0..N - 1) == 3; check current_state",
    );
    assert!(Sandbox::new(&[("ring.des", &text)]).run("check").stdout.contains("only vacuously"));
}

#[test]
fn unknown_says_what_ties_the_parts_together() {
    let run = Sandbox::new(&[("huge.des", &endless())]).run("check --format short --max-memory 2");
    assert!(run.stdout.contains("the product is too large to build"), "{run}");
    assert!(
        run.stdout.contains(
            "`Diner(3)` and 97 more cannot be checked apart, since they share the variables `payer`, "
        ),
        "{run}"
    );
}

#[test]
fn a_run_of_a_system_has_only_what_each_step_changes() {
    let sandbox = Sandbox::new(&[("lab.des", ROBOT)]);
    for engine in ["product", "parts"] {
        let witness = &sandbox.checks(&format!("--engine {engine}"))[0]["witness"];
        assert_eq!(witness["observation"], json!(["noise", "noise"]));
        assert_eq!(
            witness["run"]["start_values"],
            json!({"Robot": "on", "Bell": "quiet", "Robot.battery": 2, "mode": "calm"})
        );
        assert_eq!(witness["run"]["steps"][0]["changes"], json!({"Robot.battery": 1}));
        assert_eq!(
            witness["run"]["steps"][1]["changes"],
            json!({"Robot": "off", "Bell": "rung", "mode": "alert"})
        );
    }
    assert_snapshot!(sandbox.run("check --engine parts"), @r"
    exit 1
    ✗ leaks   Lab current_state  lab.des:11

    warning[not-opaque]: Lab leaks under current_state
        ╭─[ lab.des:6:12 ]
        │
      6 │     secret off
        │            ─┬─
        │             ╰─── this secret leaks
      7 │     on -step-> on when battery == 2 do battery := 1
        │     ───────────────────────┬───────────────────────
        │                            ╰───────────────────────── step 1
      8 │     on -jump-> off when battery == 1 do mode := alert
        │     ────────────────────────┬────────────────────────
        │                             ╰────────────────────────── step 2 (the secret)
        │
     10 │ automaton Bell { observe jump as noise; initial quiet; quiet -jump-> rung }
        │                                                        ─────────┬────────
        │                                                                 ╰────────── step 2 (the secret)
     11 │ system Lab = Robot || Bell { check current_state }
        │                              ─────────┬─────────
        │                                       ╰─────────── the check that fails
    ────╯

      The intruder sees: noise noise

        step  the system                                               intruder sees   and believes possible
           0  starts in Robot: on, Bell: quiet,
              Robot.battery = 2 and 1 more
           1  -step-> Robot.battery = 1                                noise           Robot.battery = 1
           2  -jump-> Robot: off, Bell: rung, mode = alert  ◀ secret   noise           Robot: off, Bell: rung, mode = alert

      The intruder now knows that the system is in a secret state (in this run, `Robot: off`).

    To mend a leak: `desc repair` hides events, `desc enforce --by disabling` forbids some, and
    `desc enforce --by editing` changes what the intruder sees.
    1 check: 1 leaking.
    ");
}

#[test]
fn a_model_that_a_folder_walk_skips_is_a_warning() {
    let fine = OFFICE.replace("(1)", "(0)");
    let sandbox = Sandbox::new(&[
        (".ignore", "leak*\nold/\n"),
        ("leak.des", OFFICE),
        ("old/m.des", OFFICE),
        ("fine.des", &fine),
    ]);
    assert_snapshot!(sandbox.run("check"), @r"
    exit 0
    ✓ opaque  Office current_state  fine.des:11
    ✓ opaque  Office k_step(0)  fine.des:12
    2 checks: 2 opaque; 1 warning; 1 ignored folder not entered.
    --- stderr
    warning[skipped-file]: leak.des is left out; name it to include it
    ");
    assert_eq!([sandbox.run("check --deny-warnings").code, sandbox.run("check leak.des").code], [2, 1]);
}

#[test]
fn a_part_that_shares_nothing_is_a_warning_unless_that_is_plainly_meant() {
    let parts = "var x: 0..1 = 0
        automaton A { observable go; initial 0; 0 -go-> 1 do x := 1 }
        automaton Lone { observable start; initial 0; 0 -start-> 1 }
        automaton Reader { observable read; initial 0; 0 -read-> 1 when x == 1 }
        automaton Fixed { initial 0, 1 }
        automaton Lamp(i: 1..2) { observable flip[i]; initial 0; 0 -flip[i]-> 1 }\n";
    for (system, is_isolated) in [
        ("A || Lone", true),
        ("A || Reader", false),
        ("A || Fixed", false),
        ("Lamp(1..2)", false),
        ("A || Lone { observe go, start as noise }", false),
    ] {
        let run = Sandbox::new(&[]).pipe("check - --format short", &format!("{parts}system S = {system}"));
        assert_eq!((run.stdout.contains("isolated-part"), run.code), (is_isolated, 0), "{system}: {run}");
    }
}

#[test]
fn a_long_leak_beside_a_part_with_many_runs_needs_little_memory() {
    let text = "automaton A { observable t; states a[0..1000]; initial a[0]; secret a[1000]; for i in 0..999 { a[i] -t-> a[i + 1] } }
        automaton B { observable t; states b[1..1000]; initial *; for i in 1..1000 { b[i] -t-> b[i] } }
        system S = A || B { check current_state }";
    let check = &Sandbox::new(&[("m.des", text)]).checks("--engine parts --max-memory 16")[0];
    assert_eq!(check["witness"]["observation"].as_array().map(Vec::len), Some(1000));
}

#[test]
fn a_shallow_leak_is_found_in_a_large_system_under_the_notions_that_need_the_product() {
    let text =
        "automaton Lamp(i: 1..50) { observable flip[i]; initial off; off -flip[i]-> on; on -flip[i]-> off }
        automaton Twice { observable flip[1]; initial 0; marked 2; 0 -flip[1]-> 1; 1 -flip[1]-> 2 }
        system Hall = Lamp(1..50) { check anonymity; check language { secret Twice } }";
    let checks = Sandbox::new(&[("m.des", text)]).checks("");
    assert_eq!(
        checks.iter().map(|check| &check["witness"]["observation"]).collect::<Vec<_>>(),
        [&json!([]), &json!(["flip[1]", "flip[1]"])]
    );
}

#[test]
fn a_repair_speaks_of_looks_and_keeps_looks_and_families() {
    let text = "automaton G { observe tap[1..2] as noise; observable bell[1..2]; initial 0; secret 2
        0 -tap[1]-> 1; 0 -tap[2]-> 1; 0 -bell[1]-> 3; 1 -bell[1]-> 2; 0 -bell[2]-> 3 }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    let sets = |keep: &str| {
        sandbox.run(&format!("repair m.des --format json --keep {keep}")).json()["checks"][0]["hide"].clone()
    };
    assert_eq!([sets("bell[1..2]"), sets("noise")], [json!([["tap[1]", "tap[2]"]]), json!([["bell[1]"]])]);
    assert!(
        sandbox
            .run("repair m.des")
            .stdout
            .ends_with("hide 1 look, as in any one of these lines:\n    noise\n    bell[1]\n")
    );
}

#[test]
fn a_comparison_that_never_holds_is_a_warning() {
    for (guard, is_doubted) in [
        ("x == 4", true),
        ("x > 3", true),
        ("0 > x", true),
        ("x == 2", false),
        ("x != 4", false),
        ("x == i + 4", false),
    ] {
        let text = format!(
            "automaton G {{ observable a; var x: 0..3 = 0; initial 0; for i in 0..0 {{ 0 -a-> 0 when {guard} }} }}"
        );
        assert_eq!(
            Sandbox::new(&[]).pipe("check - --format short", &text).stdout.contains("impossible-comparison"),
            is_doubted,
            "{guard}"
        );
    }
}
