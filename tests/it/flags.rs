//! The names that the flags take, and the models that they reach.

use insta::assert_snapshot;
use serde_json::Value;

use crate::sandbox::{Run, Sandbox};

const COLONS: &str = include_str!("inputs/colon_names.wmod");
const CONSTANTS: &str = include_str!("inputs/constant_in_secret.wmod");

/// Checks a file with one more flag, whose value may hold spaces.
fn check_with(sandbox: &Sandbox, arguments: &str, value: &str) -> Run {
    Run::of(sandbox.command(&format!("check --format json {arguments}")).arg(value), b"")
}

/// The observation that gives the secret away in the last check.
#[track_caller]
fn leak(run: &Run) -> String {
    assert_eq!(run.code, 1, "{run}");
    let report = run.json();
    let check = report["files"][0]["checks"].as_array().unwrap().last().unwrap();
    let looks = check["witness"]["observation"].as_array().unwrap().iter().filter_map(Value::as_str);
    looks.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_printed_name_can_be_given_back_in_a_condition() {
    let sandbox = Sandbox::new(&[("m.wmod", COLONS), ("odd.wmod", &COLONS.replace("\"p\"", "\"I|p-1\""))]);
    for secret in [
        "tank:n == 2",
        "\"tank:n\"==2",
        "p & tank:n-1 == 1",
        "tank:n in {2,3}",
        "(p,tank:n=2)",
        "!(p,tank:n=0) & !(p,tank:n=1)",
    ] {
        assert_eq!(leak(&check_with(&sandbox, "m.wmod --secret", secret)), "put put", "{secret}");
    }
    assert_eq!(leak(&check_with(&sandbox, "odd.wmod --secret", "tank.I|p-1 & tank:n>1")), "put put");
    assert_eq!(leak(&check_with(&sandbox, "m.wmod --secret tank:n==2 --initial", "(p,tank:n=1)")), "put");
    let run = check_with(&sandbox, "m.wmod --secret", "tank:n == full");
    assert!(run.code == 2 && run.stdout.contains("no constant, variable or symbol `full`"), "{run}");
}

#[test]
fn a_state_of_a_system_can_be_given_back() {
    let text = r#"automaton A { observable a; initial "0,0"; "0,0" -a-> 1; 1 -a-> 2 }
        automaton "B-1" { observable a; initial x; x -a-> y; y -a-> x }
        system S = A || "B-1" || A"#;
    let sandbox = Sandbox::new(&[
        ("m.des", text),
        ("t.fsm", "2\n(0,1)\t0\t1\n(\t(1,1)\tc\to\n(1,1)\t0\t1\n)\t(0,1)\tc\to\n"),
    ]);
    for (secret, observation) in
        [("(1,y,1),(2,x,2)", "a"), ("(\"0,0\",x,\"0,0\")", ""), ("A#2.2", "a a"), ("!B-1.x", "a")]
    {
        assert_eq!(leak(&check_with(&sandbox, "m.des --secret", secret)), observation, "{secret}");
    }
    // The mixtures of two states of the product must not become initial too.
    assert_eq!(check_with(&sandbox, "m.des --secret B-1.y --initial", "(1,y,1),(2,x,2)").code, 2);
    assert_eq!(sandbox.run("check t.fsm --secret (1,1)").code, 1);
    assert_eq!(sandbox.run("check t.fsm --secret (1,1) --unobservable (,)").code, 0);
}

#[test]
fn the_constants_of_a_module_are_known_to_flags_and_to_importers() {
    let other = CONSTANTS
        .replace("Value=\"1\"", "Value=\"2\"")
        .replace("Name=\"n\"", "Name=\"k\"")
        .replace("\"G\"", "\"H\"");
    let sandbox = Sandbox::new(&[
        ("m.wmod", CONSTANTS),
        ("other.wmod", &other),
        ("use.des", "import \"m.wmod\"\nconst Top = CAP\ncheck current_state of G { secret n == Top }"),
        (
            "own.des",
            "import \"m.wmod\"\nconst CAP = 1\nvar v: {HALF} = HALF\ncheck current_state of G { secret n == CAP }",
        ),
        ("both.des", "import \"m.wmod\"\nimport \"other.wmod\"\ncheck current_state of G { secret n == 1 }"),
        (
            "torn.des",
            "import \"m.wmod\"\nimport \"other.wmod\"\ncheck current_state of G { secret n == CAP }",
        ),
    ]);
    assert_eq!(leak(&check_with(&sandbox, "m.wmod --secret", "n == CAP")), "t t");
    assert_eq!(leak(&check_with(&sandbox, "m.wmod --set HALF=2 --secret", "n == CAP")), "t t t t");
    for (file, observation) in [("use.des", "t t"), ("own.des", "t"), ("both.des", "t")] {
        assert_eq!(leak(&check_with(&sandbox, "", file)), observation, "{file}");
    }
    assert!(
        sandbox
            .run("check --format short torn.des")
            .stdout
            .contains("give the constant `CAP` different values")
    );
}

#[test]
fn a_part_takes_its_share_of_a_flag_that_its_system_takes() {
    let parts = "automaton A { observable a; initial 0; 0 -a-> 1 }\nautomaton B { observable b; initial 0; 0 -b-> 1 }\n";
    let sandbox = Sandbox::new(&[
        ("m.des", &format!("{parts}system S = A || B {{ check current_state {{ secret A.1 }} }}")),
        ("apart.des", parts),
    ]);
    for flags in [
        "--secret A.1 --unobservable a,b",
        "--secret A.1,B.1 --observable a,b --initial A.0,B.0 --unobservable a,b",
    ] {
        let run = sandbox.run(&format!("check m.des --notion infinite_step {flags}"));
        assert_eq!(run.code, 0, "{run}");
    }
    assert_eq!(sandbox.run("check m.des --notion infinite_step --secret A.1 --unobservable a,c").code, 2);
    assert_eq!(sandbox.run("check apart.des --secret A.1,B.1").code, 2);
}

#[test]
fn an_instance_is_composed_before_it_takes_the_flags() {
    let text = "automaton Door { observable open; initial shut; shut -open-> shut }
        automaton Robot(id: 1..2) { observable open; initial p; secret q; p -open-> q }
        system Yard(id: 1..2) = Door || Robot(id)\n";
    for checks in ["", "check current_state of Yard(1)"] {
        let sandbox = Sandbox::new(&[("m.des", &format!("{text}{checks}"))]);
        let written = sandbox.run("convert m.des --model Yard(2) --unobservable open --to des").ok();
        assert_eq!(written.matches("unobservable open").count(), 2, "{written}");
    }
}

#[test]
fn a_value_that_a_later_one_replaces_gets_a_warning() {
    let text = "const N = 2\nautomaton G { states s[0..N]; initial s[0..N]; secret s[0] }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    let warning = "`N` is set again, so 1 is dropped and 4 holds";
    for command in ["check --format short", "convert --to json", "transform trim", "estimate", "repair"] {
        let run = sandbox.run(&format!("{command} m.des --set N=1 --set N=4"));
        assert!(run.to_string().contains(warning), "{command}: {run}");
    }
    assert!(!sandbox.run("check m.des --set N=4 --set N=4").to_string().contains("set again"));

    let mut options = desc::LoadOptions::default();
    options.set = vec![("N".into(), "1".into()), ("N".into(), "4".into())];
    let warnings = options.load_text("m.des", text).unwrap().warnings();
    assert!(warnings.iter().any(|notice| notice.message.contains(warning)), "{warnings:?}");
}

#[test]
fn a_secret_that_anonymity_ignores_still_adds_its_variables() {
    let model = "var g: 0..1 = *\nautomaton A { observable a; initial p; p -a-> p }\n";
    let checks =
        "check anonymity of A\ncheck anonymity of A { secret g == 0 }\ncheck anonymity of A { secret p }";
    let sandbox = Sandbox::new(&[("m.des", &format!("{model}{checks}")), ("bare.des", model)]);
    let warnings = |arguments: &str| {
        let report = sandbox.run(&format!("check --format short {arguments}")).stdout;
        report
            .lines()
            .filter(|line| line.contains("ignored-nonsecret"))
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    };
    assert_snapshot!(warnings("m.des") + &warnings("bare.des --notion anonymity --secret g==0"), @r"
    m.des:4:24: warning[ignored-nonsecret]: `anonymity` is about no secret, but this adds `g` to the state, and states that differ only there then hide each other
    m.des:5:24: warning[ignored-nonsecret]: `anonymity` is about no secret, so this has no effect on it
    bare.des:1:1: warning[ignored-nonsecret]: `anonymity` is about no secret, but the flags' secret adds `g` to the state, and states that differ only there then hide each other
    ");
    let verdicts: Vec<Value> = sandbox.checks("m.des").iter().map(|check| check["verdict"].clone()).collect();
    assert_eq!(verdicts, ["not_opaque", "opaque", "not_opaque"]);
}
