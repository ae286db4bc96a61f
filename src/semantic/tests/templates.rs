//! Constants, loops, templates, variables and masks: their errors, and the corners of their meaning.

use insta::assert_snapshot;

use super::{check, lines};
use crate::testing::naive::is_opaque;
use crate::testing::{load, problems};

fn verdicts(text: &str) -> Vec<bool> {
    problems(text).iter().map(is_opaque).collect()
}

#[test]
fn one_slip_in_a_loop_is_one_error_that_names_the_instance_and_the_values() {
    assert_snapshot!(check(
        "automaton Line(n: 1..500) {
  observable a
  states s[0..n]
  initial s[0]
  for i in 0..n, side in {left} { s[i] -a-> s[i + 2] }
}
system All = Line(1..500)"
    ), @r"5:45: error[undeclared-state]: `s[2]` is not a state of `Line(1)` (where i = 0, side = left); check its indices, or add it to `states`");
}

#[test]
fn an_error_in_an_imported_template_stands_at_the_instance_and_points_into_the_template() {
    let files = [
        ("a.des", "import \"b.des\"\nsystem S = Part(0..N)"),
        ("b.des", "const N = 2\nautomaton Part(i: 0..N) { observable e[6 / i]; initial 0 }"),
    ];
    assert_snapshot!(lines(&files), @r"a.des:2:12: error[invalid-expression]: this divides by zero (in `Part(0)`)");
    let program = crate::testing::Memory(&files).load("a.des");
    assert_eq!(program.line(program.diagnostics[0].related[0].0), 2);
}

#[test]
fn a_template_with_no_instance_is_checked_for_what_is_wrong_in_all_instances() {
    assert_snapshot!(check(
        "automaton Part(i: 0..9) {
  observable e[i]
  initial 0; marked 6 / i == 2
  0 -e[i + 1]-> 1
  if i > 99 { 0 -e[i]-> 1 when level > 0 }
  check current_state
}
automaton Other(i: 0..9) { observable e; 0 -e-> 1 when i == far }"
    ), @r"
    4:6: error[undeclared-event]: `e[1]` is not an event of `Part(0)`; check its indices, or declare it under `observable` or `unobservable`
    5:32: error[unknown-name]: there is no constant, variable or symbol `level`
    6:3: error[misplaced-statement]: a check cannot stand in a template; it belongs at the top level, as in `check current_state of Office(0)`
    8:11: error[no-initial-state]: `Other(0)` has no initial state; name one, as in `initial q0`
    8:61: error[unknown-name]: there is no constant, variable or symbol `far`
    ");
}

#[test]
fn each_wrong_expression_names_its_cause() {
    assert_snapshot!(check(
        "const Rooms = {hall, vault}
const A = B + 1; const B = A
const Big = 9223372036854775807 + 1
const Mixed = {1, hall}
const Truth = 1 < 2
const Order = min(hall, 2)
const Call = abs(1, 2) + maxx(1, 2)
var empty: 3..2 = *
var wide: 0..999999999 = {-1, 0}
var n: 0..999999999 = 0
var hall: 0..1 = 0
automaton G {
  observable e[Rooms]
  observe tap as sound[Rooms]
  initial 0
  0 -e[n]-> 0
  0 -tap-> 0 when n
  0 -tap-> 0 when 0 < n < 2
  0 -tap-> 0 when n * n * n > 0
  0 -tap-> 0 when 1 / n == 0
  0 -tap-> 0 do Rooms := 1
  if n == 0 { 0 -tap-> 0 }
  check k_step(1 - 2)
}"
    ), @r"
    2:28: error[cyclic-definition]: the constant `A` is defined by itself
    3:13: error[invalid-expression]: `9223372036854775807 + 1` does not fit in a 64-bit integer
    4:19: error[invalid-expression]: the members of a set have one type, and hall is not like 1
    7:14: error[invalid-expression]: `abs` is written `abs(x)`
    7:26: error[unknown-name]: there is no function `maxx`; did you mean `max`?
    8:12: error[invalid-variable]: a variable needs a value, and its set 3..2 is empty
    9:26: error[invalid-variable]: the first value -1 is not in the variable's set 0..999999999
    11:5: error[duplicate-name]: `hall` is both a variable and a symbol
    14:24: error[invalid-expression]: `Rooms` is a set, and one value is needed here
    17:19: error[invalid-expression]: `n` is a number, and a truth value is needed here; compare it with a value, as in `n == 1`
    18:19: error[invalid-expression]: comparisons do not chain; write `a < b & b < c`
    19:19: error[invalid-expression]: `n * n * n` may not fit in a 64-bit integer
    21:17: error[invalid-expression]: `Rooms` is no variable, so it cannot be assigned
    22:6: error[invalid-expression]: `n` changes as the model runs, and this must be known when the file is read; sets, constants, `if`, instances and the indices of states cannot depend on a variable; loop over its values with `for`, and compare in a `when`
    23:16: error[invalid-notion]: K must be a whole number from 0 to 18446744073709551615
    ");
}

#[test]
fn instances_must_fit_their_templates() {
    assert_snapshot!(check(
        "automaton Desk(f: 1..2, d: 1..f) { var used: 0..1 = 0; initial free }
automaton Lamp { initial off }
system A = Desk(1, 2)
system B = Desk(1) || Lamp(1)
system C = Desk(2..1, 1)
system D = Desk(2, 1..2) { secret Desk(1, 1).free, Desk(2, 1..2).used == 1, used == 1, Desk(2, 1).usde == 1, Desk(2, 1).used }
check current_state of Desk(1..1, 1)"
    ), @r"
    3:20: error[invalid-instance]: there is no `Desk(1, 2)`: 2 is not in 1..1, the set of `d`
    4:12: error[invalid-instance]: the template `Desk` takes 2 arguments, and has 1 here
    4:23: error[invalid-instance]: `Lamp` is no template, so it takes no arguments
    5:8: error[invalid-instance]: `C` has no parts, since their sets are empty
    6:35: error[unknown-model]: `D` has no automaton `Desk(1, 1)`; it has other instances of that template, such as `Desk(2, 1)`
    6:60: error[invalid-expression]: `1..2` is a set, and one value is needed here
    6:77: error[unknown-name]: there is no constant, variable or symbol `used`; a variable of a part needs its automaton, as in `Desk(...).used`
    6:99: error[unknown-name]: `usde` is not a variable of `Desk(2, 1)`; did you mean `used`?
    6:121: error[invalid-expression]: `used` is a number, and a truth value is needed here; compare it with a value, as in `used == 1`
    7:29: error[invalid-expression]: `1..1` is a set, and one value is needed here
    ");
}

#[test]
fn indexed_states_need_a_list_unless_they_are_quoted() {
    assert_snapshot!(check("automaton G { observable a; initial s[0]; s[0] -a-> s[1]; secret s[2] }"), @r"1:37: error[undeclared-state]: an automaton whose states have indices needs a `states` list; list them as in `states s[0..3]`, so that an index that is off by one is an error");
    assert_eq!(check("automaton G { observable a[0]; initial \"s[0]\"; \"s[0]\" -\"a[0]\"-> t }"), "");
}

#[test]
fn limits_on_unrolling_are_met_at_once() {
    let automaton = |body: &str| check(&format!("automaton G {{ observable a; initial 0\n{body} }}"));
    assert_snapshot!(automaton("for i in 0..99999, j in 0..99999 { 0 -a-> 0 }"), @r"2:5: error[limit-exceeded]: unrolling this takes the file past the limit of 100,000,000 steps");
    assert_snapshot!(automaton("observable e[0..9999, 0..9999]"), @r"2:12: error[limit-exceeded]: `e[0..9999, 0..9999]` stands for more names than the limit of 1,000,000");
    assert_snapshot!(automaton("var x: 0..9999999999 = 0"), @r"2:8: error[limit-exceeded]: the set of a variable is past the limit of 1,000,000,000 values");
    assert_snapshot!(check("automaton P(i: 0..99999) { initial 0 }\nsystem S = P(0..10000)"), @r"2:12: error[limit-exceeded]: `P(0..10000)` stands for more instances than the limit of 10,000");
}

#[test]
fn deep_and_long_expressions_overflow_no_stack() {
    let nested = format!("const N = {}1{}", "-(1 + abs(".repeat(31), "))".repeat(31));
    let long = format!(
        "var x: 0..1 = 0\nautomaton G {{ initial 0, 1; secret {}1 & x{} == 0 }}",
        "!".repeat(5_000),
        " * 1 / 1".repeat(5_000)
    );
    assert_eq!(check(&nested) + &check(&long), "");
}

#[test]
fn lints_speak_of_a_place_only_if_they_hold_of_all_that_it_stands_for() {
    assert_snapshot!(check(
        "automaton Part(i: 0..1) {
  observable go[0..1], idle[i]
  var x: 0..1 = 0
  states s[0..3], attic[0..1]
  initial s[0]
  secret s[1]
  for j in 0..1 { s[0] -go[i]-> s[1] do x := j + 2 * i }
  s[0] -go[i]-> s[1]
}
check current_state of Part(0)
check current_state of Part(1)
automaton Spare(i: 0..1) { initial 0, 1; secret i }"
    ), @r"
    2:24: warning[unused-event]: no transition has the event `idle[i]`
    4:19: warning[unreachable-state]: no run reaches `attic[0..1]`
    7:41: warning[impossible-assignment]: `x := j + 2 * i` never gives a value in 0..1, the set of `x` (in `Part(1)`, where j = 0); so this transition is never taken
    12:49: warning[unchecked-secret]: the secret of `Spare` is never checked; a template gets no check of its own, so check an instance, or a system that has one
    ");
}

#[test]
fn a_misspelt_family_of_events_is_reported_once() {
    assert_snapshot!(check(
        "automaton Sender(i: 0..99) { observable pass[i]; initial 0; 0 -pass[i]-> 0 }
automaton Receiver(i: 0..99) { observable psas[i]; initial 0; 0 -psas[i]-> 0 }
system S = Sender(0..99) || Receiver(0..99)"
    ), @r"2:43: warning[misspelt-event]: no other part of `S` has the event `psas[0]` of `Receiver(0)`, but `Sender(0)` has `pass[0]`; did you mean `pass[0]`?");
}

#[test]
fn a_constant_is_no_name_and_a_loop_variable_is() {
    let program = load(
        "const hall = 1\nautomaton G { observable a; initial hall; for r in {lab}, n in {-1} { hall -a-> r, n, \"r\" } }",
    );
    let automaton = &program.models[0].network.parts[0];
    assert_eq!(
        automaton.states().map(|state| automaton.state_name(state)).collect::<Vec<_>>(),
        ["hall", "lab", "-1"]
    );
}

#[test]
fn what_is_settled_is_not_evaluated_further() {
    let text = "var c[0..1]: 0..1 = *
        automaton G { observable a; initial 0; for i in 0..2 { 0 -a-> 0 when i > 0 & c[i - 1] == 0 } }";
    assert_eq!(check(text), "");
}

#[test]
fn a_shared_variable_is_part_of_the_state_only_where_it_is_mentioned() {
    let text = "var coin: 0..1 = *
        automaton G { observable a; initial 0; 0 -a-> 0 }
        check anonymity of G
        check current_state of G { secret coin == 1 }";
    assert_eq!(
        problems(text).iter().map(|problem| problem.automaton.state_count()).collect::<Vec<_>>(),
        [1, 2]
    );
}

#[test]
fn each_copy_of_an_automaton_has_its_own_variables() {
    let text = "automaton A { var x: 0..1 = *; initial 0 }\nsystem S = A || A\ncheck anonymity of S";
    assert_eq!(problems(text)[0].automaton.state_count(), 4);
    assert_eq!(load(text).checks[0].query.network.component_names(), ["A", "A#2", "A.x", "A#2.x"]);
}

#[test]
fn a_specification_reads_the_shared_variables_of_the_checked_model() {
    let model = "var armed: 0..1 = 0
        automaton G { observable open; unobservable arm; initial 0; 0 -arm-> 1 do armed := 1; 1 -open-> 2; COVER }
        automaton Spec { observable open; initial idle; marked hit; idle -open-> hit when armed == 1 }
        check language of G { secret Spec }";
    assert_eq!(verdicts(&model.replace("COVER", "")), [false]);
    assert_eq!(verdicts(&model.replace("COVER", "0 -open-> 2")), [true]);
    assert_snapshot!(check(&model.replace("COVER", "").replace("when armed == 1", "do armed := 0")), @r"4:38: error[invalid-secret]: `Spec` assigns the shared variable `armed`, but the models of a `language` check may assign only their own");
}

#[test]
fn the_looks_of_a_block_apply_after_its_lists() {
    let text =
        "automaton G { observe a, b as noise; observable b, c; unobservable u; initial 0; 0 -a, b, c, u-> 0 }
        check anonymity of G
        check anonymity of G { observe u as c; observable a }";
    let looks = |problem: &crate::Problem| {
        let automaton = problem.automaton();
        automaton.events().map(|event| automaton.look(event).unwrap_or("-")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(problems(text).iter().map(looks).collect::<Vec<_>>(), ["noise noise c -", "noise - - c"]);
    assert_snapshot!(check(&text.replace("observable a }", "unobservable u }")), @r"3:61: error[observability-conflict]: `u` is both observable and unobservable");
}

#[test]
fn a_check_in_a_loop_says_which_turn_it_is() {
    let program = load("automaton G { initial 0, 1; secret 0 }\nfor k in 1..2 { check k_step(2 * k) of G }");
    assert_eq!(
        program.checks.iter().map(|check| check.title()).collect::<Vec<_>>(),
        ["k_step(2) [k = 1]", "k_step(4) [k = 2]"]
    );
}

#[test]
fn an_import_brings_constants_symbols_and_shared_variables() {
    let library = ("b.des", "const Rooms = {hall, lab}\nvar at: Rooms = hall");
    let user =
        "import \"b.des\"\nautomaton G { observable a; initial 0; 0 -a-> 0 when at in Rooms do at := lab }";
    assert_eq!(lines(&[("a.des", user), library]), "");
    assert_snapshot!(lines(&[("a.des", &format!("{user}\nconst Rooms = 1..2\nvar lab: 0..1 = 0")), library]), @r"
    a.des:3:7: error[duplicate-name]: there are two constants called `Rooms`
    a.des:4:5: error[duplicate-name]: `lab` is both a symbol and a variable
    ");
}
