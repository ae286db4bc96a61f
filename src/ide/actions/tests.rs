//! Each quick fix on a fixture, and every action on random models.

use insta::assert_snapshot;

use super::*;
use crate::ide::tests::{OFFICE, fixture, statuses};
use crate::testing::naive::is_opaque;
use crate::testing::{Memory, load, meter, print, problems, random};

/// The actions for a range, once everything about the file is known.
fn offered(program: &Program, range: Span) -> Vec<Action<'_>> {
    let statuses = statuses(program);
    let holds: Vec<bool> = statuses.iter().map(|status| status.key() == "holds").collect();
    let repairs = program.checks.iter().zip(&statuses).enumerate().map(|(at, (check, status))| {
        let sets = status
            .outcome()
            .map(|outcome| {
                let mut checking = crate::app::check::Checking::resume(&check.query, outcome.clone());
                crate::app::repair::find_repairs(&mut checking, &[], &meter())
            })
            .unwrap_or_default()
            .sets;
        let names = |set: &Vec<_>| {
            set.iter().map(|&event| check.query.network.alphabet.name(event).to_owned()).collect()
        };
        sets.iter()
            .filter_map(|set| vet_repair(program, (at, names(set)), &holds, &Memory(&[]), &meter()))
            .collect()
    });
    actions(program, &statuses, &repairs.collect::<Vec<_>>(), range)
}

/// The text after the first action at the cursor whose title holds `title`.
#[track_caller]
fn after(text: &str, title: &str) -> String {
    let (program, offset) = fixture(text);
    let all = offered(&program, Span::at(offset));
    let titles: Vec<&String> = all.iter().map(|action| &action.title).collect();
    let action =
        all.iter().find(|action| action.title.contains(title)).unwrap_or_else(|| panic!("{titles:#?}"));
    apply(&program.root().text, &action.edits(Patience::Chosen).unwrap())
}

#[test]
fn declares_an_event_either_way() {
    let text = "automaton G {\r\n\tobservable a // seen\r\n\tinitial 0\r\n\t0 -a, $0go-> 0\r\n}";
    assert_eq!(
        after(text, "as observable"),
        "automaton G {\r\n\tobservable a, go // seen\r\n\tinitial 0\r\n\t0 -a, go-> 0\r\n}"
    );
    assert_eq!(
        after(text, "as unobservable"),
        "automaton G {\r\n\tobservable a // seen\r\n\tunobservable go\r\n\tinitial 0\r\n\t0 -a, go-> 0\r\n}"
    );
    assert_eq!(
        after("automaton G { initial 0; 0 -$0go-> 0 }", "as observable"),
        "automaton G { observable go; initial 0; 0 -go-> 0 }"
    );
}

#[test]
fn takes_a_suggestion_or_adds_the_state() {
    assert_eq!(
        after("automaton G { initial vault; secret $0valut }", "Change to"),
        "automaton G { initial vault; secret vault }"
    );
    assert_eq!(
        after("automaton G { initial a; secret $0b }", "Add the state"),
        "automaton G { states a, b; initial a; secret b }"
    );
    assert_eq!(
        after("automaton G { observable a; initial 0; 0 -a$0→ 0 }", "Change to"),
        "automaton G { observable a; initial 0; 0 -a-> 0 }"
    );
}

#[test]
fn removes_what_is_unreachable_unused_or_duplicate() {
    let text = "automaton G {\n  observable a,  // first\n    b\n  initial 0\n  nonsecret 9\n  0, 9 -a-> 0, 1\n  9 -a-> 8\n  0 -a-> 1, 2\n}\n";
    assert_snapshot!(after(&text.replace("0, 9", "0, $09"), "Remove the unreachable"), @r"
    automaton G {
      observable a,  // first
        b
      initial 0
      nonsecret
      0 -a-> 0, 1
      0 -a-> 1, 2
    }
    ");
    assert!(
        after(&text.replace("    b", "    $0b"), "Remove the unused")
            .starts_with("automaton G {\n  // first\n  observable a\n  initial")
    );
    assert!(after(&text.replace("1, 2", "$01, 2"), "Remove the duplicate").ends_with("  0 -a-> 2\n}\n"));
}

#[test]
fn a_fix_keeps_the_comments_of_a_statement_of_several_lines() {
    let model =
        |body: &str| format!("automaton G {{\n observable a, // one\n b // two\n initial 0\n{body}\n}}");
    assert!(
        after(&model(" 0, // note\n $09 -a, b-> 0"), "Remove the unreachable")
            .ends_with(" // note\n 0 -a, b-> 0\n}")
    );
    assert!(
        after(&model(" 0 -a-> 1\n 0, // note\n $01 -a, b-> 1"), "Remove the duplicate")
            .ends_with(" // note\n 0 -b-> 1; 1 -a-> 1; 1 -b-> 1\n}")
    );
    assert!(
        after(&model(" secret $01; 0 -a-> 1; 0 -b-> 1"), "Make `a`, `b`")
            .contains(" // one\n unobservable a, b // two\n")
    );
}

#[test]
fn a_view_says_that_it_drops_the_check() {
    assert!(
        !after(&OFFICE.replace("check", "$0check"), "(`project`): replace the original, dropping 1 check")
            .contains("check")
    );
}

#[test]
fn adds_a_check_and_keeps_the_implied_ones() {
    assert_snapshot!(after("automaton $0A {\n    initial 0\n}\nautomaton B { initial 0; secret 0 }\n", "Add a check"), @r"
    automaton A {
        initial 0

        check current_state
    }

    check current_state of B
    automaton B { initial 0; secret 0 }
    ");
}

#[test]
fn lowers_k_to_the_largest_that_holds() {
    assert!(after(&OFFICE.replace("k_step(1)", "$0k_step(7)"), "Lower K to 0").contains("check k_step(0)"));
    assert!(
        after(&OFFICE.replace("k_step(1)", "$0infinite_step"), "Lower K to 0").contains("check k_step(0)")
    );
}

#[test]
fn a_repair_hides_the_event_where_it_can() {
    let office = OFFICE.replace("secret vault", "secret $0vault");
    assert!(
        after(&office, "Make `door` unobservable")
            .contains("    observable badge\n    unobservable stairs, door\n")
    );
    let shared = format!(
        "{office}automaton Door {{ observable door; initial 0; 0 -door-> 0 }}\nsystem S = Office || Door\n"
    );
    assert!(
        after(&shared, "Make `door` unobservable in the check")
            .contains("check k_step(1) { unobservable door }")
    );
    let own_view = office.replace("k_step(1)", "k_step(1) { observable door, badge }");
    assert!(
        after(&own_view, "Make `door` unobservable in the check")
            .contains("check k_step(1) { observable badge }")
    );
}

#[test]
fn a_repair_says_which_check_it_breaks() {
    let text = "automaton G {\n observable a, b, c\n initial s, n, 0\n s -a-> s1; n -a-> n1; s1 -b-> s2; 0 -a-> leak\n 0 -c-> 0
 check k_step(1) { secret s; nonsecret n }\n $0check current_state { secret leak; nonsecret 0 }\n}";
    assert!(after(text, "Make `a` unobservable (breaks k_step(1) on line 6)").contains("unobservable a"));
}

/// Hiding never breaks current-state opacity, unless it takes only some of the events that look alike.
#[test]
fn a_repair_can_break_a_check_that_has_another_mask() {
    let text = "automaton G {\n observable a, b\n initial 0\n 0 -a-> x; 0 -b-> y
 check current_state { secret y; observe b as a }\n $0check current_state { secret x }\n}";
    assert!(after(text, "Make `a` unobservable (breaks current_state on line 5)").contains("unobservable a"));
}

#[test]
fn a_transformation_goes_beside_the_model_or_in_its_place() {
    let text = "/// Kept.\nautomaton $0G { observable a; initial 0; secret 1; 0 -a-> 1, 2; check k_step(1); check infinite_step }  // too\n// End.\n";
    assert_snapshot!(after(text, "(`determinize`): replace"), @r"
    /// Kept.
    automaton G {
        // Made by `desc transform determinize` from k_step(1) of G.
        observable a
        unobservable u1, u2
        initial 0
        secret 1

        0 -u1-> 0_1
        0 -u2-> 0_2
        0_1 -a-> 1
        0_2 -a-> 2

        check k_step(1)
        check infinite_step
    }  // too
    // End.
    ");
    assert_snapshot!(after(text, "(`observer`): add beside"), @r#"
    /// Kept.
    automaton G { observable a; initial 0; secret 1; 0 -a-> 1, 2; check k_step(1); check infinite_step }  // too

    // Made by `desc transform observer` from G.
    automaton G_observer {
        observable a
        initial "{0}"

        "{0}" -a-> "{1,2}"
    }
    // End.
    "#);
}

#[test]
fn actions_work_in_a_file_with_errors_elsewhere() {
    let text = format!("automaton Broken {{ 0 -> }}\n{}", OFFICE.replace("check", "$0check"));
    assert!(after(&text, "(`to-cso`): add beside").contains("automaton Office_cso {"));
}

#[test]
fn every_offered_action_leaves_a_sound_file_with_the_same_verdict() {
    let applied = std::cell::Cell::new(0);
    let is_plain =
        |notion: crate::Notion| notion.epoch_type().is_none() && notion != crate::Notion::Anonymity;
    random::for_all_problems(120, random::problems_on(random::small_automata(), is_plain), |problem| {
        let mut problem = problem.clone();
        problem.notion = problem.notion.with_k(problem.notion.k().unwrap_or(0).min(2));
        let text = format!("// Before.\n{}// After.\n", print(&problem))
            .replace('\n', if problem.automaton.transition_count() % 2 == 0 { "\n" } else { "\r\n" });
        let (program, holds) = (load(&text), is_opaque(&problem));
        let model = program.model(program.checks[0].model).span;
        for action in offered(&program, model) {
            let result = apply(
                &text,
                &action
                    .edits(Patience::Chosen)
                    .unwrap_or_else(|why| panic!("{}: {why}\n{text}", action.title)),
            );
            let verdicts: Vec<bool> = problems(&result).iter().map(is_opaque).collect();
            let is_view = action.title.contains("`project`") || action.title.contains("observer`");
            let is_cure = action.title.starts_with("Make") || action.title.starts_with("Lower");
            match action.kind {
                ActionKind::Replace if is_view => {}
                ActionKind::Beside if !is_view => {
                    assert_eq!(verdicts, [holds, holds], "{}\n{result}", action.title)
                }
                _ if action.title.starts_with("Change to") => {}
                _ => assert_eq!(verdicts, [holds || is_cure], "{}\n{result}", action.title),
            }
            assert!(
                result.starts_with(&text[..model.start as usize])
                    && result.ends_with(&text[model.end as usize..]),
                "{result}"
            );
            assert_eq!(
                result.matches('\n').count(),
                result.matches(crate::syntax::line_ending(&text)).count()
            );
            applied.set(applied.get() + 1);
        }
    });
    assert!(applied.get() > 1000);
}

#[test]
fn mends_each_slip_that_a_lint_finds() {
    let target = "automaton G { observable a; initial hall; secret vault; hall -a-> vault, $0valut }";
    assert_eq!(after(target, "Change to"), target.replace("$0valut", "vault"));

    let parts = "automaton A { observable climb; initial 0 }\nautomaton B { observable $0clmib; initial 0; 0 -clmib-> 0 }\n";
    let system = format!("{parts}system S = A || B");
    assert_eq!(after(&system, "Change `clmib`"), system.replace("$0", "").replace("clmib", "climb"));

    let one = "automaton A { observable a; initial 0 }\n";
    assert_eq!(after(&format!("{one}system S = A || $0A"), "Take `A` out"), format!("{one}system S = A"));

    let checked = "automaton G { initial 0, 1; secret 1; check current_state }\n";
    assert_eq!(
        after(&format!("{checked}automaton H {{ initial 0; secret $00 }}"), "Add a check"),
        format!("{checked}automaton H {{ initial 0; secret 0; check current_state }}")
    );
}

#[test]
fn allows_a_lint_above_the_documentation_of_its_statement() {
    let allowed =
        after("automaton G {\n\t/// Later.\n\tobservable $0a\n\tinitial 0\n}", "Allow `unused-event`");
    assert_eq!(
        allowed,
        "automaton G {\n\t// desc: allow(unused-event)\n\t/// Later.\n\tobservable a\n\tinitial 0\n}"
    );
    assert_eq!(load(&allowed).diagnostics, []);
}

#[test]
fn a_dead_transition_can_be_removed_or_freed_of_the_part_that_blocks_it() {
    let text = "automaton A { observable a, b; initial 0; 0 -a-> 1; $01 -b-> 0 }
automaton B { observable a, b; uncontrollable b; initial 0; 0 -a-> 0 }
system S = A || B { check anonymity }";
    assert!(
        after(text, "Remove the transition")
            .starts_with("automaton A { observable a, b; initial 0; 0 -a-> 1; }")
    );
    assert!(
        after(text, "Take the event `b` out of `B`")
            .contains("automaton B { observable a; initial 0; 0 -a-> 0 }")
    );
    // Only this statement declares the state 2.
    let (program, offset) = fixture(&text.replace("-b-> 0", "-b-> 2"));
    assert!(offered(&program, Span::at(offset)).iter().all(|action| action.title != "Remove the transition"));
}

#[test]
fn a_bound_can_be_widened_or_written_as_a_guard() {
    let text = |effect: &str| {
        format!(
            "automaton G {{ observable a; var n: 0..2 = 0; initial 0; secret 1; 0, 1 -a-> 0, 1 {effect} }}"
        )
    };
    let guarded = |effect: &str| after(&text(effect), "Add the guard");
    assert_eq!(guarded("do $0n := n + 1"), text("when n + 1 <= 2 do n := n + 1"));
    assert_eq!(
        guarded("when n == 0 | n > 1 do $0n := n + 2"),
        text("when (n == 0 | n > 1) & n + 2 <= 2 do n := n + 2")
    );
    assert_eq!(after(&text("do $0n := n + 1"), "Widen"), text("do n := n + 1").replace("0..2", "0..3"));
}

#[test]
fn a_misread_view_is_rewritten_to_what_was_meant() {
    let text = |block: &str| {
        format!(
            "automaton G {{ observable a; unobservable b, c; initial 0; 0 -a, b, c-> 1; check anonymity {{ {block} }} }}"
        )
    };
    assert_eq!(after(&text("$0observable b, c"), "Change to"), text("observe b as b; observe c as c"));
    assert_eq!(after(&text("observe a, b as $0tau"), "Change to"), text("unobservable a, b"));
}
