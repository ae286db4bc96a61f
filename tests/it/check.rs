//! `desc check`: its formats, flags and exit codes.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{OFFICE, Run, Sandbox, endless};

fn office() -> Sandbox {
    Sandbox::new(&[("office.des", OFFICE)])
}

#[test]
fn the_human_report_tells_the_leak() {
    assert_snapshot!(office().run("check office.des"), @r"
    exit 1
    ✓ opaque  Office current_state  office.des:11
    ✗ leaks   Office k_step(1)  office.des:12

    warning[not-opaque]: Office leaks under k_step(1)
        ╭─[ office.des:5:12 ]
        │
      5 │     secret vault
        │            ──┬──
        │              ╰──── this secret leaks
        │
      7 │     hall -badge-> lab, vault
        │     ────────────┬───────────
        │                 ╰───────────── step 1 (the secret)
      8 │     vault -door-> hall
        │     ─────────┬────────
        │              ╰────────── step 2
        │
     12 │     check k_step(1)
        │     ───────┬───────
        │            ╰───────── the check that fails
    ────╯

      The intruder sees: badge door

        step  the system                 intruder sees   and believes possible   in hindsight
           0  starts in hall                             hall                    hall
           1  -badge-> vault  ◀ secret   badge           vault, hall, lab        vault
           2  -door-> hall               door            hall                    hall

      `door` at step 2 rules out the covers `hall`, `lab`.
      The intruder now knows that the system was in `vault` 1 event earlier.

    To mend a leak: `desc repair` hides events, `desc enforce --by disabling` forbids some, and
    `desc enforce --by editing` changes what the intruder sees.
    2 checks: 1 opaque, 1 leaking.
    ");
}

#[test]
fn an_error_is_drawn_in_place_after_other_scripts() {
    assert_snapshot!(office().pipe("check -", "// 🌍\nautomaton Tür { initial σ, vault; secret valut }"), @r"
    exit 2
    error[undeclared-state]: `valut` is not a state of `Tür`
       ╭─[ <stdin>:2:42 ]
       │
     2 │ automaton Tür { initial σ, vault; secret valut }
       │                                          ──┬──
       │                                            ╰──── here
       │
       │ Help: did you mean `vault`?
    ───╯

    No check ran; 1 file with errors.
    ");
}

#[test]
fn the_json_report_is_that_of_the_contract() {
    let mut report = office().run("check --format json office.des").json();
    let file = &mut report["files"][0];
    assert!(file["checks"][1]["elapsed_ms"].take().as_f64().unwrap() > 0.0);
    assert!(file["checks"][1]["method"].take().is_string());
    assert!(file["diagnostics"][0]["message"].take().as_str().unwrap().contains("`badge door`"));
    let run = json!({"start": "hall", "steps": [{"event": "badge", "to": "vault"}, {"event": "door", "to": "hall"}]});
    let witness = json!({"observation": ["badge", "door"], "secret_at": 1, "secret_state": "vault", "secret_step": 1, "shortest": true, "run": run});
    let check = json!({"model": "Office", "label": null, "bindings": {}, "method": null, "line": 12, "notion": "k_step", "k": 1, "verdict": "not_opaque", "engine": "product", "elapsed_ms": null, "witness": witness});
    let warning = json!({"code": "not-opaque", "severity": "warning", "message": null, "line": 5, "column": 12, "end_line": 5, "end_column": 17});
    assert_eq!(
        (&file["checks"][1], &file["diagnostics"], &file["path"]),
        (&check, &json!([warning]), &json!("office.des"))
    );
    assert_eq!(report["version"], 1);
}

#[test]
fn short_and_github_are_a_line_for_each_diagnostic() {
    assert_snapshot!(office().run("check --format short --margin"), @r"
    exit 1
    office.des:5:12: warning[not-opaque]: Office leaks under k_step(1): after `badge door` the intruder knows that the system was in `vault` 1 event earlier
    office.des:11:5: note[margin]: current_state: holds up to K = 0
    office.des:12:5: note[margin]: k_step(1): leaks · holds up to K = 0
    ");
    let sandbox = Sandbox::new(&[(
        "a,b.des",
        "automaton G { initial \"50%\\n::error::x\"; secret \"50%\\n::error::x\" }",
    )]);
    assert_snapshot!(sandbox.run("check --format github"), @r#"
    exit 1
    ::warning file=a%2Cb.des,line=1,endLine=1,col=49,endColumn=66,title=not-opaque::G leaks under current_state: before any event the intruder knows that the system is in `"50%25\n::error::x"`
    "#);
}

#[test]
fn sarif_has_rules_results_and_the_run() {
    let report = Sandbox::new(&[("my office.des", OFFICE)]).run("check --format sarif").json();
    let (run, result) = (&report["runs"][0], &report["runs"][0]["results"][0]);
    assert!(
        run["tool"]["driver"]["rules"].as_array().unwrap().iter().any(|rule| rule["id"] == result["ruleId"])
    );
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "my%20office.des");
    assert_eq!(result["relatedLocations"][1]["physicalLocation"]["region"]["startLine"], 8);
}

#[test]
fn exit_codes_have_their_precedence() {
    let files = [
        ("leak.des", OFFICE),
        ("fine.des", &OFFICE.replace("(1)", "(0)")),
        ("bad.des", "automaton"),
        ("huge.des", &endless()),
    ];
    let sandbox = Sandbox::new(&files);
    for (paths, code) in [
        ("fine.des", 0),
        ("fine.des huge.des", 3),
        ("huge.des leak.des", 1),
        ("leak.des bad.des", 2),
        ("missing.des fine.des", 2),
    ] {
        assert_eq!(sandbox.run(&format!("check --max-memory 2 {paths}")).code, code, "{paths}");
    }
    assert!(
        sandbox
            .run("check bad.des leak.des")
            .stdout
            .ends_with("2 checks: 1 opaque, 1 leaking; 1 file with errors.\n")
    );
    assert_eq!(sandbox.run("check --timeout soon").code, 2);
}

#[test]
fn out_of_budget_is_unknown_with_its_reason() {
    let sandbox = Sandbox::new(&[("huge.des", &endless())]);
    for (budget, reason) in [("--timeout 0.05", "timeout"), ("--max-memory 2", "memory")] {
        let check = &sandbox.checks(&format!("{budget} --margin"))[0];
        assert_eq!(
            (&check["verdict"], &check["reason"], check.get("least_leaking_k")),
            (&json!("unknown"), &json!(reason), Some(&json!(null)))
        );
        assert!(!sandbox.run(&format!("check {budget}")).stdout.contains("opaque"));
    }
}

#[test]
fn nothing_to_check_never_says_opaque() {
    let sandbox = Sandbox::new(&[("plant.fsm", "1\nq\t0\t0\n"), ("empty/notes.txt", "")]);
    assert_snapshot!(sandbox.run("check plant.fsm"), @r"
    exit 0
    warning[nothing-to-check]: plant.fsm: nothing to check: the file names no secret
      help: name the secret states with `--secret`, as in `--secret 3,4`

    No check ran; 1 warning; 1 file with nothing to check.
    ");
    assert_eq!(sandbox.run("check plant.fsm --notion infinite_step").code, 2);
    assert_snapshot!(sandbox.run("check empty"), @r"
    exit 2
    No check ran; not every path could be checked.
    --- stderr
    error: there is no .des file in empty
    ");
}

#[test]
fn a_folder_is_reported_in_order_and_as_git_ignores() {
    let names = ["a.des", "b/c.DES", "b/d.des", "e.des", "f.des"];
    let sandbox = Sandbox::new(&[(".gitignore", "out/\n"), ("out/x.des", "junk"), ("b/notes.txt", "junk")]);
    names.iter().for_each(|name| sandbox.write(name, OFFICE));
    let report = sandbox.run("check --format json").json();
    let paths = report["files"]
        .as_array()
        .unwrap()
        .iter()
        .map(|file| file["path"].as_str().unwrap().replace('\\', "/"));
    assert_eq!(paths.collect::<Vec<_>>(), names);
}

#[test]
fn margins_and_all_leaks() {
    let text = "automaton G { observable a, b; initial 0; secret 1, 2, 3; 0 -a-> 1, 3, 4; 1 -b-> 2; check k_step(1); check current_state { secret 3 }
        check infinite_step { secret 1 }; check initial_state { secret 0 } }";
    let checks = Sandbox::new(&[("m.des", text)]).checks("--margin --all-leaks");
    assert_eq!(
        checks.iter().map(|check| check.get("least_leaking_k").cloned()).collect::<Vec<_>>(),
        [Some(json!(0)), Some(json!("never")), Some(json!(1)), None]
    );
    let mut states: Vec<_> = checks[0]["witnesses"]
        .as_array()
        .unwrap()
        .iter()
        .map(|witness| witness["secret_state"].as_str().unwrap())
        .collect();
    states.sort_unstable();
    assert_eq!(states, ["1", "2"]);
}

#[test]
fn flags_override_the_file_and_a_typo_in_one_is_an_error() {
    let verdicts = |flags| {
        office()
            .checks(flags)
            .iter()
            .map(|check| check["verdict"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(verdicts("--unobservable door"), "opaque opaque");
    assert_eq!(verdicts("--notion infinite_step"), "not_opaque");
    assert_eq!(verdicts("--nonsecret lab --initial vault"), "not_opaque not_opaque");
    assert_snapshot!(office().run("check --secret valut"), @r"
    exit 2
    error[undeclared-state]: office.des: --secret: `valut` is not a state of `Office`
      help: did you mean `vault`?

    No check ran; 1 file with errors.
    ");
}

#[test]
fn a_system_whose_conditions_overlap_is_an_error() {
    let run = office().pipe("check --format json -", "automaton A { initial x }\nsystem S = A || A2 { secret A.x; nonsecret A2.y }\nautomaton A2 { initial y }");
    let file = &run.json()["files"][0];
    assert_eq!(
        (run.code, &file["checks"], &file["diagnostics"][0]["code"]),
        (2, &json!([]), &json!("secrecy-conflict"))
    );
}

#[test]
fn a_long_witness_and_a_huge_estimate_stay_readable() {
    let crowd: Vec<String> = (0..10_000).map(|at| format!("idle{at}")).collect();
    let chain: String = (0..500).map(|at| format!("s{at} -tick-> s{}\n", at + 1)).collect();
    let text = format!(
        "automaton G {{\nobservable tick\ninitial {0}, s0\nsecret {0}, s500\n{chain}check current_state\n}}",
        crowd.join(", ")
    );
    let report = office().pipe("check -", &text).stdout;
    assert!(report.contains("500 events") && report.contains("9,995 more"), "{report}");
    assert!(
        report.lines().count() < 80 && report.lines().all(|line| line.chars().count() <= 120),
        "{report}"
    );
}

#[test]
fn colour_is_for_terminals_and_text_cannot_smuggle_it_in() {
    let sandbox = Sandbox::new(&[("m.des", "automaton G { initial 0; secret 0 } // \u{1b}[2J")]);
    let forced = |no_color| {
        String::from_utf8(
            sandbox
                .command("check")
                .env("CLICOLOR_FORCE", "1")
                .env("NO_COLOR", no_color)
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap()
    };
    assert!(forced("").contains("\u{1b}[") && !forced("").contains("\u{1b}[2J"));
    assert!(!forced("1").contains('\u{1b}') && !sandbox.run("check").stdout.contains('\u{1b}'));
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_exit_code() {
    let ((reader, writer), sandbox) = (std::io::pipe().unwrap(), office());
    drop(reader);
    let output = sandbox.command("check").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[test]
fn a_witness_points_into_the_file_of_each_part() {
    let files = [
        ("door.des", "automaton Door {\n    observable open\n    initial shut\n    shut -open-> ajar\n}\n"),
        (
            "m.des",
            "import \"door.des\"\nautomaton Cat { initial in }\nsystem Home = Door || Cat { secret Door.ajar }\n",
        ),
    ];
    let run: Run = Sandbox::new(&files).run("check m.des");
    assert_snapshot!(run, @r"
    exit 1
    ✗ leaks   Home current_state  m.des:3

    warning[not-opaque]: Home leaks under current_state
       ╭─[ m.des:3:36 ]
       │
     3 │ system Home = Door || Cat { secret Door.ajar }
       │                                    ────┬────
       │                                        ╰────── this secret leaks
       │
       ├─[ door.des:4:5 ]
       │
     4 │     shut -open-> ajar
       │     ────────┬────────
       │             ╰────────── step 1 (the secret)
    ───╯

      The intruder sees: open

        step  the system                      intruder sees   and believes possible (Door, Cat)
           0  starts in Door: shut, Cat: in                   (shut,in)
           1  -open-> Door: ajar  ◀ secret    open            (ajar,in)

      The intruder now knows that the system is in `(ajar,in)`.

    To mend a leak: `desc repair` hides events, `desc enforce --by disabling` forbids some, and
    `desc enforce --by editing` changes what the intruder sees.
    1 check: 1 leaking.
    ");
}

#[test]
fn a_flag_is_never_ignored_in_silence() {
    let plant = "automaton A { observable a, b; initial 0; 0 -a-> 1, 3; 0 -b-> 2 }\n";
    let sandbox = Sandbox::new(&[("a.des", plant)]);
    let cases = [
        (format!("{plant}check initial_final of A {{ secret (0, 1) }}"), "--secret 2", 2, "takes no states"),
        (
            format!("{plant}automaton B {{ initial p }}\nsystem S = A || B"),
            "--secret 1",
            2,
            "did you mean `A.1`?",
        ),
        ("import \"a.des\"".into(), "--secret 2", 1, "<stdin>:1:8: warning[not-opaque]"),
        ("import \"a.des\" as P".into(), "--secret typo", 2, "is not a state of `P`"),
        (
            "import \"a.des\"; check k_step(1) of A".into(),
            "--notion infinite_step --secret A.2",
            1,
            "infinite_step",
        ),
        (
            format!("{plant}check current_state of A {{ secret 2 }}"),
            "--notion infinite_step",
            2,
            "--notion replaces this check",
        ),
        (plant.into(), "--notion strong_k_step(1) --secret 1 --nonsecret 0", 0, "ignored-nonsecret"),
        (plant.into(), "--secret=", 2, "it names no state"),
        (String::new(), "", 2, "the input is empty"),
    ];
    for (text, flags, code, message) in cases {
        let run = sandbox.pipe(&format!("check --format short - {flags}"), &text);
        assert!(run.code == code && run.to_string().contains(message), "{flags}: {run}");
    }
    assert_eq!(sandbox.run("repair a.des --notion current_state").code, 2);
}
