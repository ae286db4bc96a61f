//! `desc check --why`: the cover of a check that holds, in the terminal, in JSON, in pictures and in the library.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::{OFFICE, Run, Sandbox};

const DINING: &str = "const N = 3
var payer: 0..N = *
var coin[0..N - 1]: 0..1 = *
automaton Diner(i: 0..N - 1) {
    observable say[i, 0..1]
    initial silent
    for bit in 0..1 {
        silent -say[i, bit]-> done when (coin[i] + coin[(i + 1) % N] + count(payer == j for j in i..i)) % 2 == bit
    }
}
system Table = Diner(0..N - 1) { secret payer == 1; check k_step(2) }
";

fn why(text: &str) -> String {
    Sandbox::new(&[("m.des", text)]).run("check --why m.des").stdout
}

fn cover(text: &str) -> Value {
    Sandbox::new(&[("m.des", text)]).checks("--why m.des")[0]["cover"].clone()
}

#[test]
fn a_check_that_holds_shows_two_runs_side_by_side() {
    let text = OFFICE.replace("    check current_state\n", "    lab -door-> hall\n");
    assert_snapshot!(why(&text), @r#"
    ✓ opaque  Office k_step(1)  m.des:12

        seen  intruder sees   a run through the secret   its cover
           0                  starts in hall             starts in hall
           1  badge           -badge-> vault  ◀ secret   -badge-> lab  ◀ not secret
           2  door            -door-> hall               -door-> hall

      After `badge door` the intruder cannot tell whether the system was in `vault` or in `lab` 1 event earlier.
      This is one example, and no proof.
      The method "explicit search" decided the check: no observation of the product gives the secret away.
      The model has 3 states and 5 transitions.

    1 check: 1 opaque.
    "#);
}

#[test]
fn the_json_has_a_cover_only_if_it_is_asked_for() {
    let sandbox = Sandbox::new(&[("m.des", OFFICE)]);
    let checks = sandbox.checks("--why m.des");
    let run = |to| json!({"start": "hall", "steps": [{"event": "badge", "to": to}]});
    assert_eq!(
        checks[0]["cover"],
        json!({
            "observation": ["badge"], "secret_at": 1, "secret_step": 1, "cover_step": 1, "passes_secret": false,
            "secret_run": run("vault"), "cover_run": run("lab"),
        })
    );
    assert_eq!(checks[1].get("cover"), Some(&Value::Null));
    assert!(
        sandbox
            .checks("m.des")
            .iter()
            .all(|check| check.get("cover").is_none() && check["method"].is_string())
    );
}

#[test]
fn a_system_shows_what_sets_the_runs_apart_and_fits_the_terminal() {
    let sandbox = Sandbox::new(&[("m.des", DINING)]);
    let narrow =
        Run::of(sandbox.command("check --why --engine product m.des").env("COLUMNS", "80"), b"").ok();
    assert_snapshot!(narrow, @r#"
    ✓ opaque  Table k_step(2)  m.des:11

        seen  intruder sees   a run through the secret     its cover
           0                  starts with payer = 1,       starts with payer = 2,
                              coin[2] = 0  ◀ secret        coin[2] = 1  ◀ not secret
           1  say[0,0]        -say[0,0]-> Diner(0): done   -say[0,0]-> Diner(0):
                                                           done
           2  say[1,1]        -say[1,1]-> Diner(1): done   -say[1,1]-> Diner(1):
                                                           done

      After `say[0,0] say[1,1]` the intruder cannot tell whether the system was in `payer = 1` or in `payer = 2` 2 events earlier.
      This is one example, and no proof.
      The method "explicit search" decided the check: no observation of the product gives the secret away.
      The model has 3 parts, 4 variables and 256 reachable states.

    1 check: 1 opaque.
    "#);
}

#[test]
fn a_cover_is_found_where_no_product_could_be_built() {
    let text = "automaton Lamp(i: 0..199) { observable flick[i]; initial off; off -flick[i]-> red, blue; red, blue -flick[i]-> off }
        system Hall = Lamp(0..199) { secret Lamp(77).red; check k_step(1) }";
    let cover = cover(text);
    assert_eq!(cover["observation"], json!(["flick[77]", "flick[77]"]));
    assert_eq!(cover["secret_run"]["steps"][0]["changes"], json!({"Lamp(77)": "red"}));
    assert_eq!(cover["cover_run"]["steps"][0]["changes"], json!({"Lamp(77)": "blue"}));
}

#[test]
fn a_cover_keeps_out_of_the_secret_if_it_can_and_else_says_so() {
    let model = "automaton G { observable a; unobservable u; initial 0; secret 1; 0 -a-> 1; 1 -u-> 2";
    assert_snapshot!(why(&format!("{model} }}")), @r#"
    ✓ opaque  G current_state  m.des:1

        seen  intruder sees   a run through the secret   its cover
           0                  starts in 0                starts in 0
           1  a               -a-> 1  ◀ secret           -a-> 1
              (nothing)                                  -u-> 2  ◀ not secret

      After `a` the intruder cannot tell whether the system is in `1` or in `2`.
      But every cover of this run is itself in the secret at another moment since the last observed event. `strong_k_step(0)` asks for one that is not.
      This is one example, and no proof.
      The method "explicit search" decided the check: no observation of the product gives the secret away.
      The model has 3 states and 2 transitions.

    1 check: 1 opaque.
    "#);
    let cover = cover(&format!("{model}; 0 -u-> 3; 3 -u-> 4; 4 -a-> 2 }}"));
    assert_eq!(cover["passes_secret"], false);
    assert_eq!(cover["cover_run"]["steps"].as_array().unwrap().len(), 3);
}

#[test]
fn a_string_that_covers_itself_is_called_so() {
    let text = "automaton G { observable a; initial 0; 0 -a-> 1; check language { secret S; nonsecret S } }
        automaton S { observable a; initial 0; marked 1; 0 -a-> 1 }";
    assert!(why(text).contains("But the string of this cover is secret too"), "{}", why(text));
}

#[test]
fn a_check_with_no_cover_says_why_it_has_none() {
    let text = "automaton G { initial 0, 1; check anonymity; check current_state }";
    assert_eq!(cover(text), Value::Null);
    let said = why(text);
    assert!(
        said.contains("`anonymity` is about no secret") && said.contains("since no run has the secret"),
        "{said}"
    );
}

#[test]
fn a_picture_of_a_check_that_holds_has_both_runs() {
    let sandbox = Sandbox::new(&[("m.des", OFFICE)]);
    let dot = sandbox.run("convert m.des --check 1 --to dot").ok();
    for piece in [
        "class=\"observable run\"",
        "class=\"observable cover\"",
        "label=\"1: badge\"",
        "label=\"1': badge\"",
    ] {
        assert!(dot.contains(piece), "{dot}");
    }
    assert!(!dot.contains("culprit"));
    assert!(sandbox.run("convert m.des --check 1 --to tikz").ok().contains("cover/.style"));
}

#[test]
fn the_library_gives_the_cover() {
    let file = desc::load_str(OFFICE).unwrap();
    let check = file.checks().next().unwrap().detach();
    let mut options = desc::VerifyOptions::default();
    assert_eq!(check.verify(options, &desc::Budget::default()).unwrap().cover(), None);
    options.why = true;
    let report = check.verify(options, &desc::Budget::default()).unwrap();
    let cover = report.cover().unwrap();
    assert_eq!((&cover.observation[..], cover.secret_at), (&["badge".to_owned()][..], Some(1)));
    assert_ne!(cover.secret_run.steps, cover.cover_run.steps);
    assert!(report.why().join(" ").contains(report.method().unwrap()));
}

#[test]
fn the_cover_of_a_secret_value_has_another_value() {
    let text =
        "var pin: 1..3 = *\nautomaton Pad { observable beep; initial 0; 0 -beep-> 1; secret value of pin }";
    assert_snapshot!(why(text), @r#"
    ✓ opaque  Pad current_state  m.des:2

        seen  intruder sees   a run through the secret   its cover
           0                  starts in 0, pin = 1       starts in 0, pin = 2
           1  beep            -beep-> 1  ◀ secret        -beep-> 1  ◀ not secret

      After `beep` the intruder cannot tell whether `pin` is 1, or `pin` is 2.
      This is one example, and no proof.
      The method "explicit search" decided the check: no observation of the product gives the secret away.
      The model has 1 variable and 6 reachable states.

    1 check: 1 opaque.
    "#);
}

#[test]
fn a_secret_value_that_holds_only_thanks_to_its_condition_says_so() {
    let text = "var vote: 0..1 = *
        automaton Booth {
            observable shout[0..1]
            initial outside
            outside -shout[vote]-> voted, outside
            secret value of vote when voted
        }";
    assert_snapshot!(why(text), @r#"
    ✓ opaque  Booth current_state  m.des:6

        seen  intruder sees   a run through the secret      its cover
           0                  starts in outside, vote = 0   starts in outside, vote = 0
           1  shout[0]        -shout[0]-> voted  ◀ secret   -shout[0]-> (no change)  ◀ not secret

      After `shout[0]` the intruder cannot tell whether `vote` is 0, or the condition of the secret is false.
      This is one example, and no proof.
      The check holds only thanks to its `when`, and would leak without it: a state in which that condition is false counts as a cover, even with the same value.
      The method "explicit search" decided the check: no observation of the product gives the secret away.
      The model has 1 variable and 4 reachable states.

    1 check: 1 opaque.
    "#);
    assert!(!why(&text.replace("shout[vote]", "shout[0]")).contains("`when`"));
}
