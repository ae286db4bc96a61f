use proptest::collection::vec;
use proptest::sample::select;

use crate::diagnostic::{Diagnostic, Diagnostics, FileId, Fix};
use crate::testing::load;
use crate::testing::random::for_all;

/// A file that has all the names of the slips, with one more statement in its automaton or after it.
fn file_with(statement: &str) -> String {
    let is_top = ["system", "S =", "check G", "const", "let", "automata", "include"]
        .iter()
        .any(|word| statement.starts_with(word))
        || statement.contains("G.")
        || statement.ends_with(" G");
    let (inner, top) = if is_top { ("", statement) } else { (statement, "") };
    let initial = if statement.ends_with(" first") { "" } else { "initial a" };
    format!(
        "const K = 2\nautomaton G {{\nobservable e, f\n{initial}\nsecret b\nvar x: 0..3 = 0\nvar y: 0..3 = 0\na -e-> b, first\n{inner}\n}}\n\
         automaton H {{ observable e; initial h; h -e-> h }}\n{top}\n"
    )
}

fn errors(text: &str) -> Vec<Diagnostic> {
    load(text).diagnostics.into_iter().filter(Diagnostic::is_error).collect()
}

/// The slip is one error, whose hint and first fix give `meant`, and that has no error.
#[track_caller]
fn mends(slip: &str, meant: &str) {
    let text = file_with(slip);
    let [error] = &errors(&text)[..] else { panic!("{slip}: {:#?}", errors(&text)) };
    let (span, new) = match error.fixes.first() {
        Some(Fix::Rewrite(edit)) => (edit.span, &edit.text),
        Some(Fix::Replace(new)) => (error.location.span, new),
        other => panic!("{slip}: {other:?}, {error:#?}"),
    };
    let mut mended = text.clone();
    mended.replace_range(span.range(), new);
    assert_eq!(mended, text.replace(&format!("\n{slip}\n"), &format!("\n{meant}\n")), "{slip}");
    assert!(
        error.help.as_ref().is_some_and(|help| help.contains(&format!("`{new}")) || new.is_empty()),
        "{error:#?}"
    );
    assert_eq!(errors(&mended), [], "{meant}");
}

#[test]
fn transitions_of_other_languages() {
    for slip in [
        "a -> b : e",
        "a->b:e",
        "a --> b : e",
        "a -e> b",
        "a --e--> b",
        "a -- e --> b",
        "a -e--> b",
        "a -e- b",
        "a =e=> b",
        "a -(e)-> b",
        "a -[e]-> b",
        "a -> e -> b",
        "a -> b on e",
        "a -> b [label=e]",
        "a -> b [e]",
        "(a, e, b)",
        "transition a -e-> b",
    ] {
        mends(slip, "a -e-> b");
    }
    mends("a, b -> b, a : e, f when x = 1 do y = 2", "a, b -e, f-> b, a when x == 1 do y := 2");
    mends("observable g[1]; a -> b : g[1]", "observable g[1]; a -g[1]-> b");
}

#[test]
fn keywords_and_lists() {
    for slip in [
        "init first",
        "start first",
        "start: first",
        "initial: first",
        "initial = first",
        "initial state first",
        "intial first",
    ] {
        mends(slip, "initial first");
    }
    for slip in [
        "observable: g, h",
        "events g, h",
        "events: g h",
        "alphabet = {g, h}",
        "observable g h",
        "observable g and h",
    ] {
        mends(slip, "observable g, h");
    }
    for slip in ["final a", "accepting a", "Accepting: a"] {
        mends(slip, "marked a");
    }
    mends("hidden u", "unobservable u");
    mends("non-secret a", "nonsecret a");
    mends("non_secret a", "nonsecret a");
    mends("secret first and a", "secret first, a");
    assert_eq!(super::mending::mend("let M := 3", false), Some(("let M = 3".into(), None)));
    mends("system S = G | H", "system S = G || H");
    mends("automata M { initial m }", "automaton M { initial m }");
}

#[test]
fn no_keyword_is_corrected_to_its_opposite() {
    mends("controllable e", "");
    mends("controlable: e", "");
    mends("uncontrolable e", "uncontrollable e");
    mends("unobservible u", "unobservable u");
    mends("observible g", "observable g");
    for slip in ["controllable", "unmarked a", "insecret a", "unsecret a"] {
        let [error] = &errors(&file_with(slip))[..] else { panic!("{slip}") };
        let hint = format!("{:?}", error.fixes);
        assert!(
            !["uncontrollable", "\"marked", "\"secret"].iter().any(|opposite| hint.contains(opposite)),
            "{slip}: {hint}"
        );
    }
}

#[test]
fn notions_as_papers_name_them() {
    for slip in [
        "current-state",
        "current state",
        "current-state opacity",
        "opacity",
        "opaque",
        "CSO",
        "CurrentState",
        "current_state_opacity",
    ] {
        mends(&format!("check {slip}"), "check current_state");
    }
    for slip in [
        "k_step 2",
        "k-step(2)",
        "2-step",
        "2-step opacity",
        "k_step(k=2)",
        "k_step = 2",
        "k_step k=2",
        "kstep(2)",
        "k_step[2]",
    ] {
        mends(&format!("check {slip}"), "check k_step(2)");
    }
    for slip in ["k_step(inf)", "k_step inf", "infinite-step"] {
        mends(&format!("check {slip}"), "check infinite_step");
    }
    mends("check k_step K", "check k_step(K)");
    mends("check k_step", "check k_step(1)");
    mends("check strong_current_state", "check strong_k_step(0)");
    mends("check strong_k_step(inf)", "check strong_infinite_step");
    mends("check initial-state \"who\"", "check initial_state \"who\"");
    mends("check current-state on G", "check current_state of G");
    mends("check k_step(1) G", "check k_step(1) of G");
}

#[test]
fn operators_of_programming_languages() {
    for (slip, meant) in [
        ("when x == 1 && y == 2 && x < y", "when x == 1 & y == 2 & x < y"),
        ("when x == 1 and y == 2", "when x == 1 & y == 2"),
        ("when x == 1 or y == 2", "when x == 1 | y == 2"),
        ("when x == 1 || y == 2", "when x == 1 | y == 2"),
        ("when not x == 1", "when !x == 1"),
        ("when x = 1", "when x == 1"),
        ("when x <> 1", "when x != 1"),
        ("when x => 1", "when x >= 1"),
        ("if x > 1", "when x > 1"),
        ("do x = 1", "do x := 1"),
        ("do x == 1", "do x := 1"),
        ("do x := 1 and y=min(x, 2)", "do x := 1, y :=min(x, 2)"),
        ("do x *= 2", "do x := x * 2"),
    ] {
        mends(&format!("a -f-> a {slip}"), &format!("a -f-> a {meant}"));
    }
    mends("system S = G || H { secret G.b and H.h }", "system S = G || H { secret G.b & H.h }");
    mends("var z in 0..3 := 0", "var z: 0..3 = 0");
    mends("for i = 1 to 3 { a -f-> a }", "for i in 1..3 { a -f-> a }");
}

#[test]
fn declarations_and_effects_of_other_tools() {
    mends("a -f-> a when x < 3 / x := x + 1", "a -f-> a when x < 3 do x := x + 1");
    mends("a -f-> a / x := 1", "a -f-> a do x := 1");
    mends("a -f-> a guard x < 3 update x := 1", "a -f-> a when x < 3 do x := 1");
    mends("b -e|f-> a", "b -e, f-> a");
    assert_eq!(super::mending::mend("bool z = true", false), Some(("var z: bool = true".into(), None)));
    mends("int[0,3] z = 2", "var z: 0..3 = 2");
    mends("z: 0..3 = 0", "var z: 0..3 = 0");
    mends("sensor m = {e, f}", "observe e, f as m");
    mends("observable e, f as m", "observe e, f as m");
    mends("unobservable {u, v}", "unobservable u, v");
    mends("S = G || H", "system S = G || H");
    mends("system S = G || H { secret G.state = b }", "system S = G || H { secret G.b }");
    mends("check G k_step(1)", "check k_step(1) of G");
}

#[test]
fn what_cannot_be_mended_is_shown_its_form() {
    for (slip, form) in [
        ("a -f [x < 3] / x := x + 1-> a", "when x < 2 do"),
        ("a -f[x < 3]-> a", "when x < 2"),
        ("marked a; when x < 3", "follow their transition"),
        ("a -f-> a do x := y > 0 ? 1", "x > 0 ? 1 : 2"),
        ("a -f-> a do x := x ^ y", "xor(x, y)"),
        ("a -f-> a do for i in 0..1 x := i", "assignments in a loop"),
        ("let f(1 + 2) = 3", "a named expression"),
        ("x := 1", "when x < 2 do"),
        ("int z = 0", "var x: 0..3 = 0"),
        ("secret forall i in 1..3: a", "all("),
        ("for i in 0..2: a", "a loop is written"),
        ("system S = H(i) for i in 1..3", "Worker(1..N)"),
        ("secret G.b", "system S = A || B { ... }"),
        ("check current_state, infinite_step", "one notion"),
        ("var z: bool = 0", "write `false`"),
    ] {
        let errors = errors(&file_with(slip));
        assert!(
            errors.iter().any(|error| error.help.as_ref().is_some_and(|help| help.contains(form))),
            "{slip}: {errors:#?}"
        );
    }
}

#[test]
fn nothing_is_offered_that_is_a_guess() {
    for slip in ["a -> b", "a e b", "a -f-> a do x *= y + 1", "frobnicate a"] {
        let [error] = &errors(&file_with(slip))[..] else { panic!("{slip}") };
        assert_eq!(error.fixes, [], "{slip}");
    }
}

#[test]
fn any_statement_is_mended_to_one_that_parses_or_left_alone() {
    const STARTS: &str = "a a-e->b a-e->b\twhen a-e->b\tdo a-> secret observable observe check system var const for int bool sensor init ( / let secret\tvalue {";
    const WORDS: &str = "a é x 1 K inf k_step state not and or to on as in if do when label guard - -> > < = == := : , . .. / | || & + += ? ; for of ( ) [ ] { } \"q\" //c\n";
    let words = |text: &'static str| select(text.split(' ').collect::<Vec<_>>());
    for_all(4_000, (words(STARTS), vec(words(WORDS), 0..7)), |(start, rest)| {
        let spaced =
            |(at, word): (usize, &&str)| if at % 3 == 2 { word.to_string() } else { format!(" {word}") };
        let text = start.to_owned() + &rest.iter().enumerate().map(spaced).collect::<String>();
        load(&text);
        if let Some((mended, _)) = super::mending::mend(&text, false) {
            let mut errors = Diagnostics::default();
            crate::syntax::parse(&mended, FileId::ROOT, &mut errors);
            assert!(!errors.has_errors(), "{text} became {mended}");
        }
    });
}
