//! Constants, templates, variables and masks, through the command.

use serde_json::json;

use crate::sandbox::Sandbox;

const CHAIN: &str = "import \"size.des\"
automaton Chain(n: 1..9) {
    observable a
    states s[0..n], t[0..n]
    initial s[0], t[0]
    secret s[0]
    for i in 0..n - 1 {
        s[i] -a-> s[i + 1]
        if i < n - 1 { t[i] -a-> t[i + 1] }
    }
}
check k_step(3) of Chain(N)
";

fn chain() -> Sandbox {
    Sandbox::new(&[("chain.des", CHAIN), ("size.des", "const N = 4\n")])
}

#[test]
fn set_replaces_a_constant_of_an_import() {
    let outcome = |flags: &str| {
        let check = chain().checks(&format!("chain.des {flags}")).remove(0);
        (check["model"].clone(), check["verdict"].clone())
    };
    assert_eq!(outcome(""), (json!("Chain(4)"), json!("opaque")));
    assert_eq!(outcome("--set N=9 --set N=3"), (json!("Chain(3)"), json!("not_opaque")));
}

#[test]
fn set_refuses_a_name_that_no_file_defines() {
    let sandbox = chain();
    for command in ["check chain.des", "check .", "repair chain.des", "convert chain.des --to json"] {
        let run = sandbox.run(&format!("{command} --set n=3"));
        assert!(run.code == 2 && run.to_string().contains("no file defines a constant `n`"), "{run}");
    }
    assert!(!sandbox.run("check chain.des --set n=3").stdout.contains("opaque"));
    sandbox.write("other.des", "automaton G { initial 0, 1; secret 1 }");
    assert_eq!(sandbox.run("check other.des chain.des --set N=5").code, 0);
}

#[test]
fn set_takes_sets_of_symbols() {
    let text = "const Rooms = {lab}\nautomaton G { observable a; initial hall; secret lab; for r in Rooms { hall -a-> r } }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    assert_eq!(
        [sandbox.run("check m.des").code, sandbox.run("check m.des --set Rooms={lab,shop}").code],
        [1, 0]
    );
    assert_eq!(sandbox.run("check m.des --set Rooms=shop").code, 2);
}

#[test]
fn flags_take_indices_instances_and_conditions() {
    let text = "var turn: 0..1 = *
        automaton Desk(f: 0..1, d: 0..1) { observable sit[f, d]; initial free; free -sit[f, d]-> taken }
        system Floor = Desk(0, 0..1) { check current_state }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    let verdict = |flags: &str| sandbox.checks(&format!("m.des {flags}"))[0]["verdict"].clone();
    assert_eq!(verdict("--secret Desk(0,1).taken"), "not_opaque");
    assert_eq!(verdict("--secret Desk(0,1).taken --observable sit[0,0]"), "opaque");
    assert_eq!(verdict("--secret Desk(0,0).taken,Desk(0,1).taken --unobservable sit[0,0..1]"), "opaque");
    assert_eq!(verdict("--secret Desk(0,1).taken&turn==1"), "opaque");
    assert_eq!(sandbox.run("check m.des --secret Desk(1,1).taken").code, 2);
}

#[test]
fn the_checks_of_a_loop_are_told_apart_by_their_bindings() {
    let text = "const R = {a, b}
        automaton G { observable go; initial 0; 0 -go-> a; a -go-> b }
        for r in R, k in 1..1 { check k_step(k) of G { secret r } }
        check anonymity of G";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    let bindings: Vec<_> =
        sandbox.checks("m.des").iter().map(|check| check["bindings"].to_string()).collect();
    assert_eq!(bindings, [r#"{"k":1,"r":"a"}"#, r#"{"k":1,"r":"b"}"#, "{}"]);
    let sarif = sandbox.run("check m.des --format sarif").json();
    assert_eq!(sarif["runs"][0]["results"][1]["properties"]["bindings"]["r"], "b");

    let file = desc::load_str(text).unwrap();
    let expected = [("r".into(), desc::Value::Name("a".into())), ("k".into(), desc::Value::Number(1))];
    assert_eq!(file.checks().next().unwrap().bindings(), expected);
}
