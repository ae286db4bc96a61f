//! The warnings about what never happens, on small files and against a naive search of the product.

use std::cell::Cell;
use std::collections::BTreeSet;

use insta::assert_snapshot;

use super::{Surveyed, survey_warnings};
use crate::app::check::{VerifyOptions, check};
use crate::app::survey::add_survey;
use crate::diagnostic::{Code, Diagnostic};
use crate::opacity::Engine;
use crate::semantic::Program;
use crate::testing::networks::{Features, networks};
use crate::testing::random::for_all;
use crate::testing::{Memory, load, meter};

fn found(program: &Program, engine: Engine) -> Vec<Diagnostic> {
    assert!(!program.has_errors(), "{:?}", program.diagnostics);
    let outcomes: Vec<_> = (program.checks.iter())
        .map(|one| {
            let mut outcome =
                check(&one.query, VerifyOptions { engine, ..VerifyOptions::default() }, &meter());
            add_survey(program, one, &mut outcome, [], false, &meter());
            outcome
        })
        .collect();
    survey_warnings(program, &Surveyed::all(program, outcomes.iter().map(Some)), false)
}

fn warnings_in(files: &[(&str, &str)]) -> String {
    let program = Memory(files).load(files[0].0);
    found(&program, Engine::Auto)
        .iter()
        .map(|warning| program.one_line(warning).replace("m.des:", "") + "\n")
        .collect()
}

fn warnings(text: &str) -> String {
    warnings_in(&[("m.des", text)])
}

/// A line fires exactly if the product changes when the line gets a further target, which nothing else leads to.
#[test]
fn a_statement_gets_a_warning_exactly_if_it_never_fires_from_a_reached_source() {
    let count = Cell::new(0);
    for_all(60, networks(Features::ALL), |text| {
        let program = load(&text.0);
        let product = program.checks[0].query.network.build(&meter()).unwrap();
        let lines: Vec<&str> = text.0.lines().collect();
        let is_dead = |&at: &usize| {
            let Some((source, _)) = lines[at].split_once(" -").filter(|_| lines[at].contains("-> ")) else {
                return false;
            };
            let part = lines[..at].iter().filter(|line| line.starts_with("automaton")).count() - 1;
            let source = program.checks[0].query.network.parts[part].find_state(source).unwrap();
            let marked = format!("states fired\n{}", lines[at].replace("-> ", "-> fired, "));
            let probe = load(&[&lines[..at], &[&*marked], &lines[at + 1..]].concat().join("\n"));
            let network = &probe.checks[0].query.network;
            let fired = network.parts[part].find_state("fired").unwrap();
            let probed =
                crate::network::Network { secret: crate::network::Condition::FALSE, ..network.clone() };
            let probed = probed.build(&meter()).unwrap();
            product.states().any(|state| product.part_state(state, part) == source)
                && probed.states().all(|state| probed.part_state(state, part) != fired)
        };
        let dead: BTreeSet<u32> = (0..lines.len()).filter(is_dead).map(|at| at as u32 + 1).collect();
        count.update(|count| count + dead.len());
        for engine in [Engine::Product, Engine::Parts] {
            let warned = found(&program, engine).into_iter().filter(|it| it.code == Code::DeadTransition);
            assert_eq!(warned.map(|it| program.line(it.location)).collect::<BTreeSet<_>>(), dead);
        }
    });
    assert!(count.get() > 100, "{count:?}");
}

#[test]
fn a_dead_transition_has_its_reason() {
    assert_snapshot!(warnings("var x: 0..2 = 0
var y: 0..1 = 0
automaton A {
    observable a, b, c, d, e, f, g
    initial 0
    0 -a-> 0 when y == 1
    0 -a-> 0 do y := 0, x := x - 1
    0 -a-> 0 do x := 1, x := 2
    0 -b-> 0
    0 -c-> 1
    0 -d-> 0 do y := 1
    0 -e-> 0
    1 -a-> 0
}
automaton B {
    observable b, c, d, e, f
    initial 0
    0 -f-> 1; 2 -c-> 0
    0 -d-> 0 do y := 0  // desc: allow(dead-transition)
    1 -e-> 1  // desc: allow(dead-transition)
}
automaton C { observable e; initial 0; 0 -e-> 0 }  // desc: allow(dead-transition)
system S = A || B || C { check anonymity }"), @r"
    6:5: warning[dead-transition]: `0 -a-> 0` never fires in `S`: its guard is never true in `0`; `y` is always 0
    7:5: warning[dead-transition]: `0 -a-> 0` never fires in `S`: `x` would leave its set 0..2
    8:5: warning[dead-transition]: `0 -a-> 0` never fires in `S`: its assignments disagree on `x`
    9:5: warning[dead-transition]: `0 -b-> 0` never fires in `S`: `B` never takes part, since it declares `b` and has no transition on it
    10:5: warning[dead-transition]: `0 -c-> 1` never fires in `S`: `B` never takes part in `c` at such a moment
    11:5: warning[dead-transition]: `0 -d-> 0` never fires in `S`: its assignments and those of `B` disagree on `y`
    12:5: warning[dead-transition]: `0 -e-> 0` never fires in `S`: `B` never takes part in `e` at such a moment
    18:5: warning[dead-transition]: `0 -f-> 1` never fires in `S`: `A` never takes part, since it declares `f` and has no transition on it
    ");
}

#[test]
fn partners_that_are_never_ready_together_are_named() {
    assert_snapshot!(warnings("automaton A { observable go; initial 0; 0 -go-> 0 }
automaton P(i: 0..1) {
    observable go, turn
    initial 0
    0 -turn-> 1; 1 -turn-> 0
    i -go-> i  // desc: allow(dead-transition)
}
system S = A || P(0..1) { check anonymity }"), @r"1:41: warning[dead-transition]: `0 -go-> 0` never fires in `S`: `P(0)` and `P(1)` never all take part in `go` at such a moment");
}

const DESK: &str = "var turn: 0..1 = 0
automaton Desk(i: 0..1) {
    observable serve[i]
    initial on
    on -serve[i]-> on when turn == i
}
";

#[test]
fn a_statement_that_fires_in_some_instance_or_model_gets_no_warning() {
    assert_eq!(warnings(&format!("{DESK}system Both = Desk(0..1) {{ check anonymity }}")), "");
    assert_eq!(warnings(&format!("{DESK}check anonymity of Desk(1)\ncheck anonymity of Desk(0)")), "");
    assert_snapshot!(warnings(&format!("{DESK}check anonymity of Desk(1)")), @r"5:5: warning[dead-transition]: `on -serve[1]-> on` never fires in `Desk(1)`: its guard is never true in `on`; `turn` is always 0");
}

#[test]
fn a_model_that_was_not_surveyed_may_fire_the_transition() {
    let program = load(&format!("{DESK}check anonymity of Desk(1)\ncheck anonymity of Desk(0)"));
    let mut outcome = check(&program.checks[0].query, VerifyOptions::default(), &meter());
    add_survey(&program, &program.checks[0], &mut outcome, [], false, &meter());
    assert_eq!(outcome.survey().unwrap().idle.len(), 1);
    assert_eq!(survey_warnings(&program, &Surveyed::all(&program, [Some(&outcome), None]), false), []);
}

#[test]
fn a_statement_that_writes_a_live_transition_again_is_live() {
    let text = "automaton A { observable a, b; initial 0; 0 -a-> 0\n0 -a, b-> 0 }
automaton B { observable b; initial 0 }
system S = A || B { check anonymity }";
    assert_eq!(warnings(text), "");
}

#[test]
fn a_warning_about_an_imported_file_stands_at_the_import() {
    let main = ("m.des", "import \"desk.des\"\ncheck anonymity of Desk(1)");
    assert_snapshot!(warnings_in(&[main, ("desk.des", DESK)]), @r"1:8: warning[dead-transition]: desk.des:5: `on -serve[1]-> on` never fires in `Desk(1)`: its guard is never true in `on`; `turn` is always 0");
    let allowed = DESK.replace("== i", "== i  // desc: allow(dead-transition)");
    assert_eq!(warnings_in(&[main, ("desk.des", &allowed)]), "");
}

#[test]
fn a_bound_is_reached_only_where_it_alone_stops_a_step_of_a_check_that_holds() {
    let counter = |effect: &str, targets: &str| {
        warnings(&format!(
            "var n, m: 0..2 = 0\nautomaton G {{ observable a; initial 0; secret 1\n0, 1 -a-> {targets} {effect} }}"
        ))
    };
    assert_snapshot!(counter("do m := 0, n := n + 1", "0, 1"), @r"3:27: warning[bound-reached]: a step of `G` is cut off only because `n` would rise above its set 0..2; a leak that needs a larger value stays hidden; widen the set, or if the limit is meant, say so in a guard");
    assert_eq!(counter("do n := n + 1", "1"), "");
    assert_eq!(counter("when n < 2 do n := n + 1", "0, 1"), "");
    assert_eq!(counter("do n := n + 1, m := m + 1", "0, 1"), "");
    assert_eq!(counter("do n := 2 - n - m, m := 1", "0, 1"), "");
}

#[test]
fn a_condition_of_the_secret_that_no_run_reaches_is_named() {
    assert_snapshot!(warnings("automaton G {
    observable a
    var n: 0..3 = 0
    initial 0, 1
    0, 1 -a-> 2, 3 do n := 1
    check current_state { secret 1, n == 2, 2 & n == 0, 2 & n == 1 }
    check initial_state { secret 1, 3 }
    check current_state { secret n == 2, n == 3 }
}"), @r"
    6:37: warning[vacuous-check]: no run of `G` reaches the secret `n == 2`, so nothing has been checked about it
    6:45: warning[vacuous-check]: no run of `G` reaches the secret `2 & n == 0`, so nothing has been checked about it
    7:37: warning[vacuous-check]: no run of `G` starts in the secret `3`, so nothing has been checked about it
    ");
    let shared = "automaton G { observable a; initial 0, 1; secret 1, 2; 0, 1 -a-> 2, 3; check initial_state; check current_state }";
    assert_eq!(warnings(shared), "");
}

#[test]
fn a_system_with_no_product_gets_its_warnings() {
    assert_snapshot!(warnings("automaton Lamp(i: 0..99) {
    observable flick[i], pass[i], pass[(i + 1) % 100], clash[i], clash[(i + 1) % 100]
    var tint: 0..1 = 0
    if i == 0 { initial holding } else { initial empty }
    empty, holding -flick[i]-> empty, holding when i == 200
    holding -flick[i]-> holding do tint := 1 - tint
    holding -pass[(i + 1) % 100]-> empty
    empty -pass[i]-> holding
    holding -clash[i], clash[(i + 1) % 100]-> holding
}
system Ring = Lamp(0..99) { secret Lamp(1).tint == 1, Lamp(3).holding & Lamp(60).holding; check current_state }"), @r"
    9:5: warning[dead-transition]: no transition of this statement fires in `Ring`: for `holding -clash[0]-> holding` of `Lamp(0)`, `Lamp(99)` never takes part in `clash[0]` at such a moment
    11:55: warning[vacuous-check]: no run of `Ring` reaches the secret `Lamp(3).holding & Lamp(60).holding`, so nothing has been checked about it
    ");
}

#[test]
fn an_index_with_no_element_is_a_bound_or_a_reason() {
    assert_snapshot!(warnings("var slot[0..1]: 0..2 = 0
var n: 0..3 = 0
automaton G {
    observable put, all, peek, tell[0..2]
    initial 0, 1; secret 1
    0, 1 -put-> 0, 1 when n < 3 do slot[n] := 1, n += 1
    0, 1 -all-> 0, 1 do n := n, for i in 0..1 { slot[i] += 1 }
    0, 1 -peek-> 0, 1 when n == 2 do n := slot[n]
    0 -tell[n + 1]-> 0 when n == 2
}"), @r"
    6:36: warning[bound-reached]: a step of `G` is cut off only because this assignment has an index with no element, or divides by 0; a leak that needs this step stays hidden; if the limit is meant, say so in a guard
    7:49: warning[bound-reached]: a step of `G` is cut off only because `slot[0]` would rise above its set 0..2; a leak that needs a larger value stays hidden; widen the set, or if the limit is meant, say so in a guard
    8:5: warning[dead-transition]: no transition of this statement fires in `G`: for `0 -peek-> 0`, an assignment always has an index with no element, or divides by 0
    8:38: warning[bound-reached]: a step of `G` is cut off only because this assignment has an index with no element, or divides by 0; a leak that needs this step stays hidden; if the limit is meant, say so in a guard
    9:5: warning[dead-transition]: no transition of this statement fires in `G`: for `0 -tell[1]-> 0`, its guard is never true in `0` while the index picks this event
    ");
}
