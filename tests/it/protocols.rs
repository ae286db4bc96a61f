//! The protocols of the benchmarks, at sizes that no listing of states or estimates reaches.

use serde_json::Value;

use crate::sandbox::Sandbox;

fn check(protocol: &str, parties: u32, flags: &str) -> Value {
    let path = format!("{}/benches/protocols/{protocol}.des", env!("CARGO_MANIFEST_DIR"));
    let sandbox = Sandbox::new(&[("protocol.des", &std::fs::read_to_string(path).unwrap())]);
    sandbox.checks(&format!("protocol.des --timeout 600 --engine parts --set N={parties} {flags}")).remove(0)
}

#[test]
fn each_protocol_holds_and_its_flawed_variant_leaks() {
    let protocols =
        ["ballot", "cache", "crowd", "dining", "mix", "mutex", "pad", "philosophers", "robots", "shares"];
    for protocol in protocols {
        let parties = if protocol == "robots" { 12 } else { 20 };
        assert_eq!(check(protocol, parties, "--set Leak=0")["verdict"], "opaque", "{protocol}");
        assert_eq!(check(protocol, parties, "--set Leak=1")["verdict"], "not_opaque", "{protocol}");
    }
}

#[test]
fn margins_and_covers_use_the_methods_for_protocols() {
    let found = check("dining", 40, "--notion current_state --margin --why");
    assert_eq!(
        (&found["method"], &found["least_leaking_k"]),
        (&"two-way simulation".into(), &"never".into())
    );
    assert!(found["cover"]["cover_run"].is_object(), "{found}");
}

#[test]
fn a_secret_value_is_simulated_one_value_at_a_time() {
    let model = include_str!("../../benches/protocols/dining.des");
    let model = model.replace("secret payer == N - 1", "secret value of payer when payer != N");
    let found = Sandbox::new(&[("g.des", &model)]).checks("g.des --timeout 600 --set N=24").remove(0);
    assert_eq!((&found["verdict"], &found["method"]), (&"opaque".into(), &"two-way simulation".into()));
}

#[test]
fn a_deep_leak_does_not_claim_to_be_shortest() {
    let witness = check("pad", 40, "--set Leak=1")["witness"].take();
    assert_eq!((witness["observation"].as_array().unwrap().len(), &witness["shortest"]), (40, &false.into()));
}

#[test]
fn an_unknown_verdict_says_what_each_method_ran_into() {
    let sandbox = Sandbox::new(&[("huge.des", &crate::sandbox::endless())]);
    let run = sandbox.run("check huge.des --format short --max-memory 12");
    for obstacle in ["the two-way simulation", "the product is too large", "decision diagram"] {
        assert!(run.code == 3 && run.stdout.contains(obstacle), "{obstacle}: {run}");
    }
}
