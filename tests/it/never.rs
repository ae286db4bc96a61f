//! The warnings about what never happens, as the command and the library give them.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

/// Nothing sets the latch, so the chime that would give the store away never comes.
pub const LATCH: &str = "var latch: 0..1 = 0
automaton Cart {
    observable roll, chime
    initial bay
    secret store
    bay -roll-> yard, store
    store -chime-> bay when latch == 1
}
";

/// With this, the chime can come in a second checked model.
const SETTER: &str =
    "automaton Hand { observable roll; initial 0; 0 -roll-> 0 do latch := 1 }\nsystem Site = Cart || Hand";

const BLOCKED: &str = r#"{"version": 1, "automata": [
    {"name": "A", "states": ["0", "1", "2"], "observable": ["a", "b"], "initial": ["0"], "secret": ["1"],
     "transitions": [["0", "a", "1"], ["0", "a", "2"], ["1", "b", "0"]]},
    {"name": "B", "states": ["0"], "observable": ["b"], "initial": ["0"], "transitions": []}]}"#;

#[test]
fn a_dead_transition_comes_after_the_verdict_that_it_casts_doubt_on() {
    let sandbox = Sandbox::new(&[("m.des", LATCH)]);
    assert_snapshot!(sandbox.run("check m.des"), @r"
    exit 0
    ✓ opaque  Cart current_state  m.des:5

    warning[dead-transition]: `store -chime-> bay` never fires in `Cart`: its guard is never true in `store`
       ╭─[ m.des:7:5 ]
       │
     7 │     store -chime-> bay when latch == 1
       │     ─────────────────┬────────────────
       │                      ╰────────────────── here
       │
       │ Help: `latch` is always 0
    ───╯

    1 check: 1 opaque; 1 warning.
    ");
    assert_eq!(sandbox.run("check --deny-warnings m.des").code, 2);
    for engine in ["product", "parts"] {
        let report = sandbox.run(&format!("check --format json --engine {engine} m.des")).json();
        assert_eq!(report["files"][0]["diagnostics"][0]["code"], "dead-transition");
    }
}

#[test]
fn the_file_of_another_tool_gets_these_warnings_only_on_request() {
    let system = "import \"parts.json\"\nsystem S = A || B";
    let sandbox = Sandbox::new(&[("parts.json", BLOCKED), ("m.des", system)]);
    assert_eq!(sandbox.run("check --format short m.des").ok(), "");
    let asked = sandbox.run("check --format short --why m.des").ok();
    assert!(asked.starts_with("m.des:1:8: warning[dead-transition]: parts.json:"), "{asked}");
}

#[test]
fn a_model_that_is_too_large_to_survey_gets_no_warning_and_says_so() {
    // The check ends at the start, where the secret leaks. The two counters have a million million states.
    let text = "automaton G {
        observable a, b
        var x, y: 0..999999 = 0
        initial 0; secret 0
        0 -a-> 0 do x := (x + y + 1) % 1000000
        0 -b-> 0 do y := (y + 1) % 1000000
        0 -b-> 0 when x + y < 0
    }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    let told = sandbox.run("check --why --max-memory 32 m.des").stdout;
    assert!(told.contains("It was not examined whether") && !told.contains("dead-transition"), "{told}");
}

#[test]
fn the_library_looks_at_the_other_checked_models_before_it_warns() {
    let codes = |text: &str| {
        let check = desc::load_str(text).unwrap().checks().next().unwrap().detach();
        let report = check.verify(desc::VerifyOptions::default(), &desc::Budget::default()).unwrap();
        report.notices().into_iter().map(|notice| notice.code).collect::<Vec<_>>()
    };
    assert_eq!(codes(LATCH), ["dead-transition"]);
    assert!(codes(&format!("{LATCH}{SETTER}")).is_empty());
}

#[test]
fn a_check_that_is_not_in_the_file_is_judged_alone() {
    let file = desc::load_str(&format!("{LATCH}{SETTER}")).unwrap();
    let check = file.model("Cart").unwrap().check("k_step(1)").unwrap();
    let report = check.verify(desc::VerifyOptions::default(), &desc::Budget::default()).unwrap();
    assert_eq!(report.notices()[0].code, "dead-transition");
}
