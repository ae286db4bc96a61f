//! The actions that enforce a check, on fixtures and on random models.

use insta::assert_snapshot;

use super::*;
use crate::ide::tests::{OFFICE, fixture, statuses};
use crate::testing::naive::is_opaque;
use crate::testing::random::{self, for_all_problems};
use crate::testing::{Memory, load, print, problems};

fn find<'p>(program: &'p Program, range: Span, title: &str) -> Option<Action<'p>> {
    let all = enforcing_actions(program, &statuses(program), range);
    all.into_iter().find(|action| action.title.starts_with(title))
}

/// The text after "Add a supervisor" at the cursor, or why it cannot be done.
#[track_caller]
fn supervised(text: &str) -> Result<String, String> {
    let (program, offset) = fixture(text);
    let edits = find(&program, Span::at(offset), "Add a supervisor").unwrap().edits(Patience::Chosen)?;
    Ok(apply(&program.root().text, &edits))
}

/// The moved check, which is the last statement of the result.
#[track_caller]
fn moved_check(text: &str) -> String {
    let result = supervised(text).unwrap();
    result[result.rfind("\ncheck ").unwrap()..].trim().to_owned()
}

#[test]
fn adds_the_supervisor_and_moves_the_check() {
    let result = supervised(&OFFICE.replace("k_step", "$0k_step")).unwrap();
    assert_eq!(load(&result).diagnostics, []);
    assert_snapshot!(result, @r"
    automaton Office {
        observable badge, door
        unobservable stairs
        initial hall
        /// Where the <gold> is.
        secret vault

        hall -badge-> lab, vault
        vault -door-> hall
        lab -stairs-> hall
    }

    // Made by `desc enforce --by disabling` from k_step(1) of Office.
    // The supervisor makes a deadlock: after `badge`, the system may be stuck in `vault`.
    // To rule that out, mark the states in which it may stop, and use `--nonblocking`.
    automaton OfficeSupervisor {
        // desc: allow(unused-event) An event with no transition is always disabled.
        observable badge, door
        initial 0
        marked 0

        0 -badge-> 0
    }

    system SupervisedOffice = Office || OfficeSupervisor

    check k_step(1) of SupervisedOffice
    ");
}

#[test]
fn the_moved_check_names_the_automaton_of_each_state_and_variable() {
    let robot = "var alarm: 0..1 = 0
automaton Robot(id: 1..2) {
    observable go[id], rest
    var battery: 0..2 = 2
    states at[0..1], \"far away\"
    initial at[0]
    at[0] -go[id]-> at[1], \"far away\" do battery := battery - 1
    at[1] -rest-> at[0]
}
";
    let check = "$0check current_state \"low\" of Robot(2) {
    secret (at[1] | \"far away\") & battery < 1 + alarm, count(at[i] for i in 0..1) > 1 + battery
    nonsecret Robot(2).battery == 2
}";
    assert_snapshot!(moved_check(&format!("{robot}{check}")), @r#"
    check current_state "low" of SupervisedRobot {
        secret (Robot(2).at[1] | Robot(2)."far away") & Robot(2).battery < 1 + alarm, count(Robot(2).at[i] for i in 0..1) > 1 + Robot(2).battery
        nonsecret Robot(2).battery == 2
    }
    "#);

    let rooms = "automaton G { observable a; initial hall; hall -a-> lab; $0check current_state { for r in {lab} { secret r } } }";
    assert!(moved_check(rooms).contains("secret G.r"));
    let pairs =
        "automaton G { observable a; initial s, n; s -a-> t; $0check initial_final { secret (s, t) } }";
    assert_eq!(moved_check(pairs), "check initial_final of SupervisedG { secret (G.s, G.t) }");
}

/// The model hides `u` and shows `tap` as `noise`, and the check sees both as `click`.
#[test]
fn the_supervisor_has_the_looks_of_the_model_and_acts_on_those_of_the_check() {
    let text = "automaton G {
    observe tap as noise; observable b; unobservable u
    initial 0; secret 2
    0 -b-> 1; 0 -tap-> 3; 1 -u-> 2
    $0check current_state { observe tap, u as click }
}";
    assert_snapshot!(supervised(text).unwrap().split_once("\n\n").unwrap().1, @r"
    // Made by `desc enforce --by disabling` from current_state of G.
    // The supervisor makes a deadlock: after `b`, the system may be stuck in `1`.
    // To rule that out, mark the states in which it may stop, and use `--nonblocking`.
    automaton GSupervisor {
        observable b
        observe tap as noise
        unobservable u
        initial 0
        marked 0, 1

        0 -tap, u-> 0
        0 -b-> 1
        1 -b-> 1
    }

    system SupervisedG = G || GSupervisor

    check current_state of SupervisedG { observe tap, u as click }
    ");
}

#[test]
fn keeps_the_other_implied_checks_and_avoids_names_that_are_taken() {
    let text = "automaton G { observable a; initial 0; secret $01; 0 -a-> 1 }\nautomaton GSupervisor { initial 0; secret 0 }\n";
    let result = supervised(text).unwrap();
    assert!(result.contains("system SupervisedG = G || GSupervisor_2\n"), "{result}");
    assert_eq!(problems(&result).iter().map(is_opaque).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn supervises_a_model_that_is_imported() {
    let main = "import \"lib/door.des\"; check current_state of Door // Leaks.";
    let door = "automaton Door { observable a, b; initial 0; secret 1; 0 -a-> 1; 0 -b-> 0 }";
    let program = Memory(&[("main.des", main), ("lib/door.des", door)]).load("main.des");
    let action = find(&program, program.checks[0].site.span, "Add a supervisor").unwrap();
    let result = apply(main, &action.edits(Patience::Chosen).unwrap());
    assert!(result.ends_with("\ncheck current_state of SupervisedDoor // Leaks."), "{result}");
}

#[test]
fn says_why_there_is_no_supervisor() {
    let forced = OFFICE.replace("check k_step", "uncontrollable badge, door; check $0k_step");
    assert_snapshot!(supervised(&forced).unwrap_err(), @r"No supervisor with the intruder's view can keep the secret: `badge door` leaks it, and no event of that can be disabled. A supervisor that disables an unobservable event, such as `stairs`, was not considered, and may do better.");
}

#[test]
fn offers_nothing_that_cannot_work() {
    let (at_once, offset) = fixture("automaton G { initial 0; secret $00 }");
    assert!(find(&at_once, Span::at(offset), "").is_none());
    let (looped, offset) = fixture(&OFFICE.replace("check k_step(1)", "for k in 1..2 { check $0k_step(k) }"));
    assert!(find(&looped, Span::at(offset), "Add a supervisor").is_none());
    assert!(find(&looped, Span::at(offset), "Show an edit function for k_step(2) [k = 2]").is_some());
}

#[test]
fn the_page_erases_only_where_inserting_is_not_enough() {
    let page = |text: &str| {
        let (program, offset) = fixture(text);
        find(&program, Span::at(offset), "Show an edit function").unwrap().page().unwrap()
    };
    assert_snapshot!(page(&OFFICE.replace("k_step", "$0k_step")), @r"
    An edit function for k_step(1) of Office (test.des:12)

    If it may only insert events
    ----------------------------

    No edit function can keep the secret: the system can produce `badge door`.
    Every edit of that either leaks, or is something that the system cannot produce.
    An editor that may erase more, by `--erasable`, can do it.

    If it may also erase any event
    ------------------------------

    This edit function of 1 state keeps the secret:
      state  sees   emits      goes to
      0      badge  badge      0
      0      door   (nothing)  0
    On the observation that leaks:
      the system produces  badge  door
      the intruder sees    badge  (nothing)
    This holds only against an intruder who does not know that there is an editor.

    For other events, a larger budget, JSON or a picture, run `desc enforce --by editing`.
    ");
    let inserting =
        page("automaton G { observable a, b; initial 0; secret $01; 0 -a-> 1; 0 -b-> 2; 2 -a-> 3 }");
    assert!(inserting.contains("the intruder sees    b a") && !inserting.contains("erase"), "{inserting}");
}

#[test]
fn the_supervised_check_holds_for_every_notion_and_mask() {
    let leaks_later = |problem: &_| crate::testing::naive::shortest_leak(problem) > Some(0);
    let leaking =
        proptest::strategy::Strategy::prop_filter(random::problems(|_| true), "it must leak", leaks_later);
    for_all_problems(150, leaking, |problem| {
        let text = print(problem).replace('\n', "\r\n");
        let program = load(&text);
        let action = find(&program, program.checks[0].site.span, "Add a supervisor").unwrap();
        let result = apply(&text, &action.edits(Patience::Chosen).unwrap());
        assert_eq!(problems(&result).iter().map(is_opaque).collect::<Vec<_>>(), [true], "{result}");
        assert_eq!(result.matches('\n').count(), result.matches("\r\n").count());
    });
}

#[test]
fn a_supervisor_names_the_check_that_it_breaks() {
    let text = "automaton G {\n observable a, b\n initial 0\n 0 -a-> x; 0 -b-> y
 check current_state { secret y; observe a, b as beep }\n $0check current_state { secret x }\n}";
    let warning = "// warning[breaks-check]: this supervisor makes the check current_state on line 5 leak";
    assert!(supervised(text).unwrap().contains(warning));
}
