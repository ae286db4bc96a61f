//! A secret value is one check, with one witness and one remedy for all its values.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::Sandbox;

const LOCK: &str = "automaton Lock {
    observable wrong[0..2]
    var pin: 0..2 = *
    var tries: 0..2 = 0
    var armed: bool = true
    initial ask
    for guess in 0..2 { ask -wrong[guess]-> ask when guess != pin & tries < 2 do tries += 1 }
    secret value of pin, armed
}";

#[test]
fn a_witness_says_what_the_intruder_learns() {
    let sandbox = Sandbox::new(&[("m.des", LOCK)]);
    for engine in ["product", "parts"] {
        let witness = sandbox.checks(&format!("m.des --engine {engine}"))[0]["witness"].take();
        assert_eq!(witness["values"], json!([witness["run"]["start_values"]["Lock.pin"], true]));
    }
    assert_snapshot!(sandbox.run("check m.des --all-leaks --format short").stdout, @r"
    m.des:8:5: warning[not-opaque]: Lock leaks under current_state: after `wrong[0] wrong[1]` the intruder knows that `pin` is 2 and `armed` is true
    m.des:8:5: warning[not-opaque]: Lock leaks under current_state: after `wrong[0] wrong[2]` the intruder knows that `pin` is 1 and `armed` is true
    m.des:8:5: warning[not-opaque]: Lock leaks under current_state: after `wrong[1] wrong[2]` the intruder knows that `pin` is 0 and `armed` is true
    ");
}

#[test]
fn a_repair_holds_for_all_values() {
    let sandbox = Sandbox::new(&[("m.des", LOCK)]);
    let repairs = sandbox.run("repair m.des --format json").json()["checks"][0]["hide"].take();
    assert_eq!(
        repairs,
        json!([["wrong[0]", "wrong[1]"], ["wrong[0]", "wrong[2]"], ["wrong[1]", "wrong[2]"]])
    );
}
