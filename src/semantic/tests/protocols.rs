//! Truth values, named expressions, tables, reads of other parts and secret values: their errors, and the corners of
//! their meaning.

use insta::assert_snapshot;

use super::check;
use crate::testing::load;

#[test]
fn each_slip_in_a_transition_gets_one_error() {
    assert_snapshot!(check("const Box = [3, 0, 2]
var n: 0..2 = 0
var flag: bool = false
var row[0..1]: 0..1 = [0, 1, 0]
let loop = !loop
automaton Other { observable a; var own: 0..1 = 0; initial o; o -a-> o }
automaton G {
  observable a, e[0..1]
  initial p
  p -a-> p when flag == 1
  p -a-> p do n := flag
  p -a-> p do n := Box[3]
  p -a-> p do n := flag ? 1 : true
  p -a-> p do Other.own := 1
  p -a-> p do for i in 0..1 { n += i }
  p -a-> p when Other.gone
  p -f[n]-> p
}"), @r"
    4:23: error[invalid-variable]: `row[0..1]` needs 2 values here, and [0, 1, 0] has 3
    5:13: error[cyclic-definition]: `loop` is defined by itself; a `let` cannot recur; `sum`, `count`, `any` and `all` go over a set
    10:25: error[invalid-expression]: `1` is a number, and a truth value is needed here; write `true`
    11:20: error[invalid-expression]: `flag` is a truth value, and a number is needed here; truth values are no numbers; write `(flag ? 1 : 0)`, or declare the variable as `bool`
    12:24: error[invalid-expression]: `Box` has no entry 3; it has 3 values there, counted from 0
    13:31: error[invalid-expression]: `true` is a truth value, and a number is needed here; truth values are no numbers; write `(true ? 1 : 0)`, or declare the variable as `bool`
    14:15: error[invalid-expression]: only `Other` itself assigns its variables; let it do so on an event that both have, or declare the variable at the top level to share it
    15:31: error[invalid-expression]: `n += i` meets another `+=` or `-=` on its variable, and they do not add up (where i = 1); all assignments read the old value; write one, as in `x += sum(y[i] for i in S)`
    16:23: error[undeclared-state]: `gone` is not a state of `Other`
    17:6: error[undeclared-event]: `f[n]` is no declared event, whatever the variables hold; check its name, and the number, the types and the known values of its indices
    ");
}

#[test]
fn a_secret_must_have_a_value_in_every_state() {
    let with = |secret: &str| {
        check(&format!(
            "const Box = [3, 0, 2]\nautomaton G {{ observable a; var n: 0..3 = *; initial p; p -a-> p\nsecret {secret} }}"
        ))
    };
    for guarded in ["n < 3 & Box[n] == 0", "n == 0 | 6 / n == 2", "value of Box[n] when n < 3"] {
        assert_eq!(with(guarded), "");
    }
    assert_snapshot!(["Box[n] == 0 & n < 3", "6 / n == 2", "value of Box[n]"].map(with).concat(), @r"
    3:8: error[invalid-secret]: where `n == 3`, `Box[n] == 0 & n < 3` needs an index with no element, or a divisor that is 0; rule that out first, as in `i < 2 & bit[i]` or `value of bit[i] when i < 2`, even if no run has such values
    3:8: error[invalid-secret]: where `n == 0`, `6 / n == 2` needs an index with no element, or a divisor that is 0; rule that out first, as in `i < 2 & bit[i]` or `value of bit[i] when i < 2`, even if no run has such values
    3:17: error[invalid-secret]: where `n == 3`, `Box[n]` needs an index with no element, or a divisor that is 0; rule that out first, as in `i < 2 & bit[i]` or `value of bit[i] when i < 2`, even if no run has such values
    ");
}

#[test]
fn a_secret_value_is_refused_where_it_has_no_meaning() {
    assert_snapshot!(check("automaton Lock { observable a; var pin: 0..3 = *; initial p; p -a-> p; secret value of pin }
automaton Door { observable a; initial d; d -a-> d when Lock.pin > 0 }
system Both = Lock || Door
check strong_k_step(1) of Lock
check current_state of Both
check current_state of Door { secret d }
check current_state of Lock { secret value of Lock.pin; secret p }"), @r"
    4:1: error[invalid-secret]: `strong_k_step` takes no secret value; only `current_state`, `k_step`, `infinite_step` and `initial_state` do; give this check a `secret` of its own
    5:1: error[invalid-secret]: `Both` states no secret, and a system does not take over the secret value of a part; state one in the system or the check, as in `secret value of Part.x`
    6:1: error[unknown-model]: `Door` reads `Lock`, so it runs only in a system that has both; check a system that has each part that is read, once
    7:57: error[invalid-secret]: `secret value of` must be the only `secret` of its block, which can have no `nonsecret`; list values together, as in `secret value of a, b[0..3]`; narrow the secret with `when`; or give each secret a check of its own
    ");
}

#[test]
fn a_variable_index_and_a_choice_stay_one_transition() {
    let entries: Vec<String> = (0..256).map(|at| (at * 7 % 256).to_string()).collect();
    let program = load(&format!(
        "const Box = [{}]\nvar key: 0..255 = 0\nvar seen[0..255]: bool = false\n\
         automaton G {{ observable a; initial p; secret seen[key]; p -a-> p do seen[Box[key]] := true, key := * }}",
        entries.join(", ")
    ));
    assert_eq!(program.checks[0].query.network.parts[0].transition_count(), 1);
}

#[test]
fn a_part_that_reads_another_is_not_isolated() {
    let text = "automaton Door { observable swing; initial shut; shut -swing-> open }
        automaton Cat { observable meow; initial out; out -meow-> inside when Door.open; secret inside }
        system Home = Door || Cat { check current_state }";
    assert_eq!(check(text), "");
    assert!(check(&text.replace("when Door.open", "")).contains("isolated-part"));
}
