//! Diagnostics, from small files.

mod interpreter;
mod natural_interpreter;
mod protocols;
mod templates;

use insta::assert_snapshot;

use crate::app::check::verify;
use crate::app::survey::add_survey;
use crate::budget::Budget;
use crate::diagnostic::Code;
use crate::explain::{Surveyed, outcome_diagnostics, survey_warnings};
use crate::testing::{Memory, load, meter};

fn lines(files: &[(&str, &str)]) -> String {
    let program = Memory(files).load(files[0].0);
    program.diagnostics.iter().map(|diagnostic| program.one_line(diagnostic) + "\n").collect()
}

fn check(text: &str) -> String {
    lines(&[("m.des", text)]).replace("m.des:", "")
}

#[test]
fn each_explanation_has_a_bad_example_that_gets_its_code_and_a_good_one_that_does_not() {
    let codes = |text: &str| {
        let program = load(text);
        let examine = |check: &super::Check| {
            let mut outcome = verify(&check.query, &meter());
            add_survey(&program, check, &mut outcome, [], false, &meter());
            outcome
        };
        let outcomes: Vec<_> = program.checks.iter().map(examine).collect();
        let verdicts =
            program.checks.iter().zip(&outcomes).flat_map(|(check, outcome)| {
                outcome_diagnostics(&program, check, outcome, &Budget::default())
            });
        let slips = survey_warnings(&program, &Surveyed::all(&program, outcomes.iter().map(Some)), false);
        let all = program.diagnostics.iter().cloned().chain(verdicts).chain(slips);
        let mut codes: Vec<Code> = all.map(|diagnostic| diagnostic.code).collect();
        codes.extend((codes.is_empty() && program.checks.is_empty()).then_some(Code::NothingToCheck));
        codes
    };
    for (&code, (bad, good)) in Code::ALL.iter().filter_map(|code| Some((code, code.example()?))) {
        assert!(codes(bad).contains(&code), "{code:?}: {:?}", codes(bad));
        assert!(
            codes(good).iter().all(|&other| other == Code::NothingToCheck && other != code),
            "{code:?}: {:?}",
            codes(good)
        );
    }
}

#[test]
fn the_reference_page_is_current() {
    let mut page = String::from(
        "# Diagnostics\n\n<!-- Generated from src/diagnostic/code.rs by `DESC_BLESS=1 cargo test reference_page`. -->\n\n",
    );
    page += "`desc explain CODE` prints these texts. An error stops a file's checks; a warning does not.\n";
    page +=
        "The summary line of `desc check` counts the warnings, and `--deny-warnings` makes them fail it.\n";
    page += "A comment can allow a warning on one statement: see [invalid-allow](#invalid-allow-warning).\n";
    page.extend(Code::ALL.iter().map(|code| {
        format!("\n## {} ({})\n\n{}", code.as_str(), code.severity().as_str(), code.explanation())
    }));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/diagnostics.md");
    if std::env::var_os("DESC_BLESS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap().replace("\r\n", "\n") == page,
        "run `DESC_BLESS=1 cargo test reference_page`"
    );
}

#[test]
fn one_run_reports_every_syntax_error() {
    assert_snapshot!(check("automaton G {\n  observable a b\n  initial 0\n  0 -a 1\n  0 -> 1\n  0 -a->\n  secrets 1\n  check k_step(\n  check\n}\n}\nautomaton {\n}\nsystem S = G ||\n"), @r"
    2:16: error[syntax-error]: expected `,` or the end of the statement, found `b`; write `observable a, b`
    4:8: error[syntax-error]: expected `,` or `->`, found `1`; a transition is written `p -a-> q`
    5:5: error[syntax-error]: expected `,` or `-`, found `->`; a transition is written `p -a-> q`
    6:7: error[syntax-error]: expected a state after `->`; a transition is written `p -a-> q`
    7:3: error[syntax-error]: `secrets` starts no statement; write `secret 1`
    8:15: error[syntax-error]: expected a number after `(`; write `check k_step(1)`
    9:3: error[syntax-error]: expected a notion such as `current_state` after `check`
    11:1: error[syntax-error]: this `}` closes nothing
    12:11: error[syntax-error]: expected a name, found `{`
    14:14: error[syntax-error]: expected a model after `||`; a system is written `system S = A || B`, and with copies of a template `system S = Worker(1..N)`
    ");
}

#[test]
fn a_missing_brace_is_reported_once() {
    assert_snapshot!(check("automaton G {\n  initial 0\nautomaton H { initial 0 }\n"), @r"1:13: error[syntax-error]: this `{` is never closed; add a `}` at the end of the block");
}

#[test]
fn pasted_text_is_named_for_what_it_is() {
    assert_snapshot!(check("# note\nAutomaton G {\n  observable a\n  initial “q 0”\n  “q 0” –a→ q’\n}\n"), @r#"
    1:1: error[foreign-comment]: `#` does not start a comment; comments start with `//`
    2:1: error[keyword-case]: keywords are lower case, but `Automaton` is not; did you mean `automaton`?
    4:11: error[pasted-character]: `“q 0”` is in curly quotes, as pasted from a paper or a word processor; write `"q 0"`
    5:3: error[pasted-character]: `“q 0”` is in curly quotes, as pasted from a paper or a word processor; write `"q 0"`
    5:9: error[pasted-character]: `–` is a typographic dash, as pasted from a paper or a word processor; write `-`
    5:11: error[pasted-character]: `→` is a typographic arrow, as pasted from a paper or a word processor; write `->`
    5:13: error[pasted-character]: `q’` is written with a curly prime, as pasted from a paper or a word processor; write `q'`
    "#);
}

#[test]
fn typos_are_errors_with_suggestions() {
    assert_snapshot!(check("automaton Office {\n  observable badge\n  initial hall\n  secret valut\n  hall -bagde-> vault\n  check curent_state\n}\ncheck k_step(1) of office { unobservable Badge }\n"), @r"
    4:10: error[undeclared-state]: `valut` is not a state of `Office`; did you mean `vault`?
    5:9: error[undeclared-event]: `bagde` is not an event of `Office`; did you mean `badge`?
    6:9: error[invalid-notion]: `curent_state` is not a notion of opacity; did you mean `current_state`?
    8:20: error[unknown-model]: there is no model `office`; did you mean `Office`?
    ");
}

#[test]
fn lints() {
    assert_snapshot!(check("automaton G {\n  observable a, b\n  initial hall\n  secret attic\n  hall -a-> lab\n  hall -a-> lab\n  attic -a-> hall\n}\n"), @r"
    2:17: warning[unused-event]: no transition has the event `b`
    4:10: warning[vacuous-check]: this check is vacuous: no run reaches a secret state
    6:3: warning[duplicate-transition]: `hall -a-> lab` is written twice
    7:3: warning[unreachable-state]: no run reaches `attic`
    ");
}

#[test]
fn conditions_are_checked_against_the_parts() {
    assert_snapshot!(check("automaton A { observable e; initial x }\nautomaton B { unobservable e; initial y }\nsystem S = A || B { secret A.y, C.x, x }\n"), @r"
    3:17: error[observability-conflict]: `e` is unobservable in `B`, but observable in `A`
    3:30: error[undeclared-state]: `y` is not a state of `A`
    3:33: error[unknown-model]: `S` has no automaton `C`
    3:38: error[invalid-secret]: `S` is a system, so a state needs its automaton, as in `Part.state`; did you mean `A.x`?
    ");
}

#[test]
fn an_imports_errors_are_reported_at_the_import() {
    let files = [
        ("a.des", "import \"sub/b.des\"\nimport \"none.des\"\nimport \"p.fsm\" as P\n"),
        ("sub/b.des", "import \"../a.des\"\n"),
        ("p.fsm", "1\nq\t0\t1\n"),
    ];
    assert_snapshot!(lines(&files), @r#"
    a.des:1:8: error[cyclic-definition]: "sub/b.des" has 1 error: b.des:1: importing "../a.des" makes a cycle
    a.des:2:8: error[invalid-import]: cannot import "none.des": there is no such file
    a.des:3:8: error[invalid-import]: "p.fsm" has 1 error: p.fsm:2: `q` has 0 transitions, but announces 1
    "#);
}

#[test]
fn an_import_brings_models_and_no_checks() {
    let files = [
        ("a.des", "import \"b.des\"\nsystem S = B || B\n"),
        ("b.des", "automaton B { initial 0; secret 0; check infinite_step }"),
    ];
    let program = Memory(&files).load("a.des");
    assert_eq!(
        program
            .checks
            .iter()
            .map(|check| (&*program.model(check.model).name, check.query.notion.name()))
            .collect::<Vec<_>>(),
        [("S", "current_state")]
    );
}

#[test]
fn composed_and_decomposed_accents_are_one_name() {
    assert_eq!(check("automaton G { initial caf\u{e9}, b; secret cafe\u{301} }"), "");
}

#[test]
fn a_comment_allows_one_lint_on_one_statement() {
    assert_snapshot!(check(
        "// desc: allow(unused-event)
automaton G {
  observable a  // desc: allow(unused-event) it comes later
  // desc: allow(unused-event)
  /// Documentation may stand in between.
  observable b,
    c
  observable d
  observable e  // desc: allow(unreachable-state)
  initial 0  // desc: allow(unused-evnet)
  check current_state  // desc: allow(not-opaque, vacuous-check)
}"
    ), @r"
    8:14: warning[unused-event]: no transition has the event `d`
    9:14: warning[unused-event]: no transition has the event `e`
    10:14: warning[invalid-allow]: `unused-evnet` is no lint that a comment can allow; did you mean `unused-event`?
    11:24: warning[invalid-allow]: `not-opaque` is no lint that a comment can allow; errors and verdicts cannot be allowed; `desc explain` lists all codes
    ");
}

#[test]
fn an_observable_list_that_was_meant_to_add_gets_a_warning() {
    let with = |block: &str| {
        check(&format!(
            "automaton G {{ observable a, c; unobservable b; initial 0; secret 1; 0 -a, b, c-> 1, 2 }}\n{block}"
        ))
    };
    assert_snapshot!(with("check current_state of G { observable b }\nsystem S = G { observable b; unobservable c }"), @r"
    2:28: warning[narrowed-view]: this list is all that the intruder sees, so it hides `a` and `c`; to show an event as well, write `observe b as b`; to hide the others on purpose, list them under `unobservable`
    3:16: warning[narrowed-view]: this list is all that the intruder sees, so it hides `a`; to show an event as well, write `observe b as b`; to hide the others on purpose, list them under `unobservable`
    ");
    for meant in
        ["observable a", "observable a, b", "observable b; unobservable a, c", "observe b as b", "observable"]
    {
        assert_eq!(with(&format!("check current_state of G {{ {meant} }}")), "", "{meant}");
    }
}

#[test]
fn a_look_that_was_meant_to_be_nothing_gets_a_warning() {
    assert_snapshot!(check("automaton G {
    observe a as ε
    for tau in 0..0 { observe b as tau }
    initial 0; secret 1; 0 -a, b-> 1, 2
    check current_state { observe b as EPS }
}"), @r"
    2:18: warning[visible-epsilon]: `ε` is a look like any other, so the intruder sees that something happens; for an event that leaves no trace, write `unobservable`
    5:40: warning[visible-epsilon]: `EPS` is a look like any other, so the intruder sees that something happens; for an event that leaves no trace, write `unobservable`
    ");
}

#[test]
fn an_event_that_blocks_a_specification_or_is_named_like_a_variable_gets_a_warning() {
    assert_snapshot!(check("var zone[0..1]: 0..1 = 0
automaton Car { observable zone[0], horn, stop; initial on; on -horn-> on }
automaton Road { observable horn, stop; initial dry; dry -horn, stop-> dry }
automaton Loud { observable horn, stop; initial 0; marked 0; 0 -horn-> 0 }
system Town = Car || Road { check language { secret Loud } }"), @r"
    2:28: warning[variable-as-event]: this declares an event `zone[0]` that has no transition, and says nothing of the variable; the intruder sees events only; to show a value, give each value an event of its own
    4:35: warning[blocked-event]: `Loud` declares `stop` and has no transition on it, so it marks no string with `stop`; to ignore the event, do not declare it
    ");
}
