//! `desc enforce`, and its page in the manual.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::{OFFICE, Run, Sandbox, endless};

const MANUAL: &str = include_str!("../../docs/enforcement.md");

/// The blocks of the manual that are fenced as `language`.
fn blocks(language: &str) -> impl Iterator<Item = &'static str> {
    let opening = format!("{language}\n");
    MANUAL.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(&opening))
}

fn bank(more: &str) -> Sandbox {
    let model = blocks("des").next().unwrap();
    Sandbox::new(&[("bank.des", &model.replace("    initial", &format!("{more}    initial")))])
}

#[test]
fn the_manual_shows_what_each_command_prints() {
    let (sandbox, mut commands) = (bank(""), 0);
    for block in blocks("console") {
        let (command, shown) = block.strip_prefix("$ desc ").unwrap().split_once('\n').unwrap();
        assert_eq!(sandbox.run(command).stdout, shown, "desc {command}");
        commands += 1;
    }
    assert!(commands >= 7);
}

#[test]
fn says_when_everything_is_disabled_and_when_nothing_helps() {
    assert_snapshot!(bank("uncontrollable door\n").run("enforce bank.des --by disabling"), @r"
    exit 0
    ✓ enforced  Bank current_state  bank.des:14
      The most permissive supervisor that keeps the secret has 1 state:
        at all times, disable `gate`
      warning: The supervisor disables everything: no observable event can ever happen.
               The supervisor makes a deadlock: at the start, the system may be stuck in `street`.
               That state is marked, so `--nonblocking` lets the system stop there too.
    ");
    let forced = bank("uncontrollable gate, door\n");
    assert_snapshot!(forced.run("enforce bank.des --by disabling --format des"), @r"
    exit 1
    --- stderr
    ✗ cannot be enforced  Bank current_state  bank.des:14
      No supervisor with the intruder's view can keep the secret: `gate door` leaks it, and no event of that can be disabled.
    ");
    assert_snapshot!(forced.run("enforce bank.des --by disabling --format json"), @r#"
    exit 1
    {"version":1,"checks":[{"model":"Bank","line":14,"by":"disabling","enforceable":false,"supervisor":null,"obstacle":{"kind":"forced_leak","observation":["gate","door"]}}]}
    "#);
}

#[test]
fn warns_of_a_deadlock_that_nonblocking_avoids() {
    let model =
        "automaton G { observable a, b, c; initial 0; marked 0; secret 2; 0 -a-> 1; 1 -b-> 2; 2, 0 -c-> 0 }";
    let sandbox = Sandbox::new(&[
        ("g.des", model),
        ("forced.des", &model.replace("initial", "uncontrollable a; initial")),
    ]);
    assert_snapshot!(sandbox.run("enforce g.des --by disabling"), @r"
    exit 0
    ✓ enforced  G current_state  g.des:1
      The most permissive supervisor that keeps the secret has 1 state:
        at all times, such as after `a`, disable `b`
      warning: The supervisor makes a deadlock: after `a`, the system may be stuck in `1`.
               `--nonblocking` looks for one that always lets it go on to a marked state.
    ");
    assert_snapshot!(sandbox.run("enforce g.des --by disabling --nonblocking"), @r"
    exit 0
    ✓ enforced  G current_state  g.des:1
      The most permissive nonblocking supervisor that keeps the secret has 1 state:
        at all times, disable `a`
    ");
    assert_snapshot!(sandbox.run("enforce forced.des --by disabling --nonblocking"), @r"
    exit 1
    ✗ cannot be enforced  G current_state  forced.des:1
      No supervisor with the intruder's view can keep the secret without blocking.
      The system may be in `1` after `a`, which cannot be disabled.
      From there, every way to a marked state risks a leak or a block, if there is a way at all.
    ");
}

#[test]
fn json_has_each_check_that_was_asked_for() {
    let sandbox = Sandbox::new(&[("office.des", OFFICE)]);
    let checks = |options: &str| {
        sandbox.run(&format!("enforce office.des --format json {options}")).json()["checks"].take()
    };
    let all = checks("--by disabling");
    assert_eq!(
        all[0]["supervisor"],
        json!({"initial": "0", "transitions": [["0", "badge", "0"], ["0", "door", "0"]]})
    );
    assert_eq!(all[1]["supervisor"], json!({"initial": "0", "transitions": [["0", "badge", "0"]]}));
    assert_eq!(all[1]["deadlock"], json!({"observation": ["badge"], "state": "vault"}));

    let erasing = checks("--by editing --erasable door --insertable= --check 2");
    assert_eq!(erasing.as_array().unwrap().len(), 1);
    assert_eq!(
        erasing[0]["editor"]["transitions"],
        json!([["0", "badge", ["badge"], "0"], ["0", "door", [], "0"]])
    );
    let inserting = checks("--by editing");
    assert_eq!(
        (&inserting[1]["enforceable"], inserting[1].get("editor")),
        (&json!(false), Some(&Value::Null))
    );
}

#[test]
fn a_spent_budget_is_unknown_and_writes_nothing() {
    let sandbox = Sandbox::new(&[("huge.des", &endless())]);
    let run = sandbox.run("enforce huge.des --by disabling --max-memory 1 --format json -o out.gen");
    let check = &run.json()["checks"][0];
    assert_eq!(
        (run.code, check.get("enforceable"), &check["reason"]),
        (3, Some(&Value::Null), &json!("memory"))
    );
    assert!(!sandbox.path("out.gen").exists());
}

/// Supervises a check that leaks, makes sure that the file which comes out holds, and gives that file.
#[track_caller]
fn supervised(sandbox: &Sandbox, arguments: &str) -> String {
    let text = sandbox.run(&format!("enforce {arguments} --by disabling --format des")).ok();
    let elsewhere = Sandbox::new(&[("out.des", &text)]);
    let verdicts: Vec<Value> =
        elsewhere.checks("out.des").iter_mut().map(|check| check["verdict"].take()).collect();
    assert_eq!(verdicts, ["opaque"], "{text}");
    assert_eq!(elsewhere.run("fmt --check out.des").code, 0, "{text}");

    // Without its supervisor it must leak again, or it would have lost its secret.
    let system = text.lines().rfind(|line| line.starts_with("system ")).unwrap();
    elsewhere.write("free.des", text.replace(system, system.rsplit_once(" || ").unwrap().0));
    assert_eq!(elsewhere.checks("free.des")[0]["verdict"], "not_opaque", "{text}");
    text
}

#[test]
fn the_file_for_each_leak_of_the_examples_holds() {
    let (sandbox, mut leaks) = (Sandbox::new(&[]), 0);
    for name in [
        "ballot",
        "cache",
        "clinic",
        "courier",
        "dining_cryptographers",
        "login",
        "petri_net",
        "smart_meter",
        "token_ring",
    ] {
        let file = format!("{name}.des");
        sandbox
            .write(&file, std::fs::read(format!("{}/examples/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap());
        for (number, _) in
            (1..).zip(sandbox.checks(&file)).filter(|(_, check)| check["verdict"] == "not_opaque")
        {
            let text = supervised(&sandbox, &format!("{file} --check {number}"));
            assert!(text.starts_with("//"), "the model keeps its text, with its comments:\n{text}");
            // An import makes it write the model anew.
            sandbox.write("empty.des", "");
            sandbox.write("imports.des", [b"import \"empty.des\"\n".to_vec(), sandbox.read(&file)].concat());
            assert!(!supervised(&sandbox, &format!("imports.des --check {number}")).starts_with("//"));
            leaks += 1;
        }
    }
    assert!(leaks >= 7);
}

#[test]
fn the_file_has_what_flags_loops_and_other_tools_say() {
    let chain = "const N = 1
        automaton \"the chain\" { observe \"a,b\", c as \"x y\"; observable d; states at[0..N]; initial at[0]
            for i in 1..N { at[i - 1] -\"a,b\"-> at[i] }; at[0] -d-> at[0]
            for i in N..N { check k_step(i) \"end\" { secret at[i] } }
        }";
    let plant = "2\n\nshut 0 2\nopen ajar c o\nwait shut uc o\n\najar 0 0\n".replace(' ', "\t");
    let sandbox = Sandbox::new(&[("chain.des", chain), ("plant.fsm", &plant)]);
    assert_snapshot!(supervised(&sandbox, "chain.des --set N=2"), @r#"
    automaton "the chain" {
        observable d
        observe "a,b", c as "x y"
        initial "at[0]"
        secret "at[2]"

        "at[0]" -"a,b"-> "at[1]"
        "at[0]" -d-> "at[0]"
        "at[1]" -"a,b"-> "at[2]"
    }

    // Made by `desc enforce --by disabling` from k_step(2) "end" [i = 2] of "the chain".
    // The supervisor makes a deadlock: after `"x y"`, the system may be stuck in `at[1]`.
    // To rule that out, mark the states in which it may stop, and use `--nonblocking`.
    automaton "the chainSupervisor" {
        observable d
        observe "a,b", c as "x y"
        initial 0
        marked 0, 1

        0 -"a,b", c-> 1
        0 -d-> 0
        1 -d-> 1
    }

    system "Supervisedthe chain" = "the chain" || "the chainSupervisor"

    check k_step(2) "end" of "Supervisedthe chain"
    "#);
    assert!(
        supervised(&sandbox, "plant.fsm --secret ajar --notion infinite_step")
            .contains("uncontrollable wait")
    );
    assert!(
        supervised(
            &Sandbox::new(&[("g.des", "automaton G { observable a; initial 0, 1; 0 -a-> 0 }")]),
            "g.des --notion anonymity"
        )
        .contains("check anonymity")
    );
}

/// `door` is always disabled, so a format that forgot it would leave it free.
#[test]
fn a_supervisor_still_works_after_a_trip_through_another_tools_format() {
    let sandbox = Sandbox::new(&[("office.des", OFFICE)]);
    for ending in ["gen", "fsm", "wmod"] {
        assert!(
            sandbox
                .run(&format!("enforce office.des --by disabling -o s.{ending}"))
                .ok()
                .contains("disable `door`")
        );
        let system = format!(
            "import \"office.des\"\nimport \"s.{ending}\" as S\nsystem Both = Office || S {{ check k_step(1) }}"
        );
        sandbox.write("both.des", system);
        assert_eq!(sandbox.checks("both.des")[0]["verdict"], "opaque", "{ending}");
    }
}

#[test]
fn another_tool_gets_the_real_events_of_each_look() {
    let masked = "automaton G { observe tap, knock as noise; initial 0; secret 2; 0 -tap-> 1; 1 -tap-> 2 }";
    let run = Sandbox::new(&[("g.des", masked)]).run("enforce g.des --by disabling --format gen");
    assert!(run.stderr.contains("the supervisor has the real events"), "{run}");
    assert!(run.stdout.contains("\"0\" \"knock\" \"1\"") && !run.stdout.contains("noise"), "{run}");
}

#[test]
fn pictures_say_what_is_disabled_and_what_is_edited() {
    let sandbox = bank("");
    assert!(sandbox.run("enforce bank.des --by disabling --format dot").ok().contains(": no door\""));
    sandbox.run("enforce bank.des --by editing -o editor.svg").ok();
    assert!(String::from_utf8(sandbox.read("editor.svg")).unwrap().contains("gate/gate, door/lift door"));
}

#[test]
fn wrong_usage_names_its_cause() {
    let twice = OFFICE.replace("check current_state", "check infinite_step { observe badge as beep }");
    let sandbox = Sandbox::new(&[("office.des", &twice), ("plain.des", "automaton G { initial 0 }")]);
    let error = |options: &&str| {
        let run = sandbox.run(&format!("enforce {options}"));
        assert_eq!((run.code, &*run.stdout), (2, ""), "{run}");
        run.stderr
    };
    let wrong = [
        "office.des --by editing --nonblocking",
        "office.des --by disabling --erasable door",
        "office.des --by editing --erasable dor",
        "office.des --by editing --erasable stairs",
        "office.des --by editing --insertable badge --check 1",
        "office.des --by editing --format des",
        "office.des --by disabling --format des",
        "office.des --by disabling --check 3",
        "office.des --by disabling -o out.txt",
    ];
    assert_snapshot!(wrong.iter().map(error).collect::<String>(), @r"
    error: --nonblocking is for --by disabling
    error: --insertable and --erasable are for --by editing
    error: --erasable: the intruder sees no `dor`; did you mean `door`?
    error: --erasable: `stairs` is unobservable, so an editor never sees it
    error: --insertable: `badge` is seen as `beep`, so name that
    error: the des format cannot hold an edit function; choose human, json or a picture
    error: several checks need enforcing; choose one with --check N:
      1: infinite_step of Office, on line 11
      2: k_step(1) of Office, on line 12
    error: --check 3: checks count from 1, and there are 2
      1: infinite_step of Office, on line 11
      2: k_step(1) of Office, on line 12
    error: the ending of the output names no format; give one with --format
    ");
    assert!(error(&"plain.des --by disabling").contains("has no check to enforce"));
}

/// The two models of VEiP's own tests, where that corpus is at hand.
#[test]
fn veip_models_have_their_known_answers() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/formats/veip");
    for (name, code) in [("test1_G.fsm", 1), ("test2_G.fsm", 0)].into_iter().filter(|_| folder.is_dir()) {
        let run = Run::of(Sandbox::new(&[]).command("enforce --by editing").arg(folder.join(name)), b"");
        assert_eq!(run.code, code, "{run}");
    }
}
