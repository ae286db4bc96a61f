//! The editor's features on small fixtures, in which `$0` is the cursor.

use insta::assert_snapshot;

use super::navigation::NamedThing;
use super::*;
use crate::diagnostic::Edit;
use crate::explain::*;
use crate::opacity::guarded;
use crate::semantic::Program;
use crate::testing::{Memory, load, meter};

pub(super) fn fixture(text: &str) -> (Program, u32) {
    (load(&text.replace("$0", "")), text.find("$0").expect("the fixture has a cursor") as u32)
}

/// Each check verified, with all its leaks and its margin.
pub(super) fn statuses(program: &Program) -> Vec<CheckStatus> {
    let done = program.checks.iter().map(|check| {
        let options = crate::VerifyOptions { margin: true, all_leaks: true, why: true, ..Default::default() };
        let mut outcome = crate::app::check::check(&check.query, options, &meter());
        crate::app::survey::add_survey(program, check, &mut outcome, [], false, &meter());
        CheckStatus::Done(outcome.into())
    });
    done.chain(std::iter::repeat(CheckStatus::OutOfDate)).take(program.all_checks().len()).collect()
}

pub(super) const OFFICE: &str = "automaton Office {
    observable badge, door
    unobservable stairs
    initial hall
    /// Where the <gold> is.
    secret vault

    hall -badge-> lab, vault
    vault -door-> hall
    lab -stairs-> hall

    check k_step(1)
}
";

fn hover_at(text: &str) -> String {
    let (program, offset) = fixture(text);
    hover::hover(&program, &statuses(&program), offset).unwrap().1
}

fn completions(text: &str) -> String {
    let (program, offset) = fixture(text);
    completion::complete(&program, offset)
        .proposals
        .iter()
        .map(|proposal| &*proposal.label)
        .collect::<Vec<_>>()
        .join(" ")
}

fn conclusion(text: &str) -> String {
    statuses(&load(text))[0].outcome().unwrap().leaks()[0].conclusion.clone()
}

/// The files after renaming the symbol at the cursor in the first.
fn renamed(files: &[(&str, &str)], name: &str) -> Result<String, String> {
    let texts: Vec<String> = files.iter().map(|file| file.1.replace("$0", "")).collect();
    let plain: Vec<(&str, &str)> = files.iter().zip(&texts).map(|(file, text)| (file.0, &**text)).collect();
    let programs: Vec<Program> = files.iter().map(|file| Memory(&plain).load(file.0)).collect();
    let offset = files[0].1.find("$0").unwrap() as u32;
    let symbol =
        NamedThing::at(&programs[0], offset, &programs[1..].iter().collect::<Vec<_>>(), &Memory(&[]))
            .unwrap();
    let (uses, text) = symbol.rename(name)?;
    let each = uses.iter().map(|uses| {
        actions::apply(
            &uses.source.text,
            &uses.spans.keys().map(|&span| Edit::new(span, &text)).collect::<Vec<_>>(),
        )
    });
    Ok(each.collect::<Vec<_>>().join("\n--\n"))
}

#[test]
fn hover_on_a_leaking_state_shows_its_status_moves_comment_and_witness() {
    assert_snapshot!(hover_at(&OFFICE.replace("secret vault", "secret va$0ult")), @r"
    state `vault` of `Office`: **secret**

    Where the \<gold\> is.

    - `vault -door-> hall`

    ---

    **Leak** under `k_step(1)`

    | | Intruder sees | Believes possible | In hindsight | Run is in |
    |--:|---|---|---|---|
    | 0 |  | `hall` | `hall` | `hall` |
    | 1 | `badge` | `vault, hall, lab` | `vault` | `vault` **secret** |
    | 2 | `door` | `hall` | `hall` | `hall` |

    door at step 2 rules out the covers hall, lab.

    The intruder knows that the system was in vault 1 event earlier.
    ");
}

#[test]
fn hover_on_an_event_a_model_and_a_notion() {
    assert_snapshot!(hover_at(&OFFICE.replace("-stairs", "-$0stairs")), @r"event `stairs` of `Office`: unobservable, on 1 transition");
    assert_snapshot!(hover_at(&OFFICE.replace("Office", "$0Office")), @r"automaton `Office`: 3 states, 4 transitions, 3 events (2 observable)");
    assert_snapshot!(hover_at(&OFFICE.replace("k_step(1)", "current$0_state")), @r#"
    `current_state`: **holds up to K = 0**

    The intruder can never be sure that the system is in a secret state at that moment.

    ---

    **Cover** under `current_state`

    | | Intruder sees | A run through the secret | Its cover |
    |--:|---|---|---|
    | 0 |  | `starts in hall` | `starts in hall` |
    | 1 | `badge` | `-badge-> vault  ◀ secret` | `-badge-> lab  ◀ not secret` |

    After badge the intruder cannot tell whether the system is in vault or in lab. This is one example, and no proof. The method "explicit search" decided the check: no observation of the product gives the secret away. The model has 3 states and 4 transitions.
    "#);
}

#[test]
fn hover_keeps_names_as_text() {
    let text = hover_at(
        "automaton G { observable \"a|b\"; initial 0; secret $0\"`x`<b>\"; 0 -\"a|b\"-> \"`x`<b>\" }",
    );
    assert!(
        text.contains("`` \"`x`<b>\" ``") && text.contains("| `\"a\\|b\"` |") && text.contains("\\<b\\>"),
        "{text}"
    );
}

#[test]
fn completion_knows_what_fits() {
    let inside = |line: &str| completions(&OFFICE.replace("    check k_step(1)", line));
    assert_eq!(inside("hall -$0"), "badge door stairs");
    assert_eq!(inside("hall -badge, d$0-> lab"), "badge door stairs");
    assert_eq!(inside("hall -door-> v$0"), "hall lab vault");
    assert_eq!(inside("marked lab,\n  $0"), "hall lab vault");
    assert_eq!(inside("// hall -$0"), "");
    assert_eq!(inside("check k_step(1) { $0 }"), "observable unobservable secret nonsecret observe for if");
    assert_eq!(inside("check k_step(1) { unobservable $0 }"), "badge door stairs");
    assert_eq!(inside("check language { secret $0 }"), "Office");
    assert!(inside("check $0").starts_with("current_state k_step infinite_step"));
    assert!(inside("$0").starts_with("check observable") && inside("$0").ends_with("hall lab vault"));
    assert_eq!(completions(&format!("{OFFICE}$0")), "automaton system import check const var for if let");
    assert_eq!(completions(&format!("{OFFICE}check current_state of $0")), "Office");
    assert_eq!(completions(&format!("{OFFICE}system S = Office {{ secret !Office.$0 }}")), "hall lab vault");
    assert_eq!(completions("automaton G {\n observable a\n initial 0\n 0 -$0"), "a");
}

#[test]
fn definition_leads_to_the_declaration() {
    for (from, to, declaration) in
        [("-door", "-$0door", "door\n"), ("-> hall\n    lab", "-> h$0all\n    lab", "hall\n    ///")]
    {
        let (program, offset) = fixture(&OFFICE.replace(from, to));
        assert_eq!(
            navigation::definition(&program, offset)[0].span.start as usize,
            OFFICE.find(declaration).unwrap()
        );
    }
}

#[test]
fn rename_keeps_namespaces_and_models_apart() {
    let text = "automaton x { observable x; initial $0x; \"x\" -x-> x }\nautomaton H { initial x }\ncheck current_state of x { secret x }";
    assert_snapshot!(renamed(&[("a.des", text)], "room 1").unwrap(), @r#"
    automaton x { observable x; initial "room 1"; "room 1" -x-> "room 1" }
    automaton H { initial x }
    check current_state of x { secret "room 1" }
    "#);
}

#[test]
fn rename_follows_an_event_through_the_systems_of_other_files() {
    let files = [
        (
            "a.des",
            "automaton A { observable $0go; initial 0; 0 -go-> 0 }\nautomaton Apart { observable go; initial 0 }",
        ),
        ("b.des", "automaton B { observable go, stop; initial 0 }"),
        ("s.des", "import \"a.des\"; import \"b.des\"; system S = A || B { unobservable go }"),
    ];
    assert_snapshot!(renamed(&files, "run").unwrap(), @r#"
    automaton A { observable run; initial 0; 0 -run-> 0 }
    automaton Apart { observable go; initial 0 }
    --
    automaton B { observable run, stop; initial 0 }
    --
    import "a.des"; import "b.des"; system S = A || B { unobservable run }
    "#);
    assert_eq!(renamed(&files, "stop"), Err("`B` already has an event `stop`".into()));
}

#[test]
fn rename_reaches_into_statements_with_errors() {
    let text = "automaton A { observable a; initial $0q; q -a-> q,, }\nsystem S = A || Nope { secret A.q }";
    assert_eq!(renamed(&[("a.des", text)], "z"), Ok(text.replace("$0", "").replace('q', "z")));
}

#[test]
fn rename_is_refused_with_its_reason() {
    assert_eq!(
        renamed(&[("a.des", &OFFICE.replace("lab,", "$0lab,"))], "hall"),
        Err("`Office` already has a state `hall`".into())
    );
    assert_eq!(
        renamed(&[("a.des", "automaton $0A { initial 0 }; automaton B { initial 0 }")], "B"),
        Err("there is already a model `B`".into())
    );
    let foreign = [
        ("a.des", "import \"p.fsm\" as P; check current_state of P { secret $0q }"),
        ("p.fsm", "1\nq\t0\t0"),
    ];
    assert_eq!(renamed(&foreign, "r"), Err("`q` comes from p.fsm, which is another tool's file".into()));
}

#[test]
fn the_outline_and_the_folds() {
    let program = load(&format!("// One.\n// Two.\n{OFFICE}"));
    let office = &outline::symbols(&program)[0];
    assert_eq!(
        office.children.iter().map(|child| &*child.name).collect::<Vec<_>>(),
        ["badge", "door", "stairs", "hall", "lab", "vault", "k_step(1)"]
    );
    assert_eq!(
        outline::folds(&program)
            .iter()
            .map(|fold| (fold.first, fold.last, fold.is_comment))
            .collect::<Vec<_>>(),
        [(0, 1, true), (2, 13, false)]
    );
}

#[test]
fn highlights_set_secrets_and_hidden_events_apart_and_reserve_no_word() {
    let text = "automaton G { unobservable check; initial secret; secret secret; secret -check-> of } // c";
    let each = highlight::highlights(&load(text))
        .into_iter()
        .map(|found| format!("{} {:?} {:?}\n", &text[found.span.range()], found.class, found.special));
    assert_snapshot!(each.collect::<String>(), @r"
    automaton Keyword None
    G Model None
    unobservable Keyword None
    check Event Some(Unobservable)
    initial Keyword None
    secret State Some(Secret)
    secret Keyword None
    secret State Some(Secret)
    secret State Some(Secret)
    check Event Some(Unobservable)
    of State None
    // c Comment None
    ");
}

#[test]
fn a_conclusion_claims_no_more_than_the_intruder_knows() {
    let model = |rest: &str| {
        conclusion(&format!(
            "automaton G {{ observable a, b; initial 0; 0 -a-> 1, 2, 3; 1, 2 -b-> 0; {rest} }}"
        ))
    };
    assert_eq!(
        model("secret 1, 2; check k_step(1)"),
        "the system was in some secret state 1 event earlier (`1` or `2`)"
    );
    assert_eq!(
        model("secret 1; nonsecret 3; check k_step(1)"),
        "the system was in a secret or neutral state 1 event earlier (`1` or `2`)"
    );
    assert_eq!(model("secret 0; check initial_state"), "the system started in `0`");
    assert_eq!(
        model("secret 1, 2; check strong_k_step(1)"),
        "the system was in some secret state at most 1 event ago"
    );
    assert_eq!(
        model("check initial_final { secret (0, 0) }"),
        "the system's first and present states form a secret pair"
    );
}

#[test]
fn the_status_holds_the_margin() {
    let program = load(&OFFICE.replace(
        "check k_step(1)",
        "check current_state; check k_step(4); check infinite_step { unobservable door }",
    ));
    assert_eq!(
        statuses(&program).iter().map(CheckStatus::text).collect::<Vec<_>>(),
        ["holds up to K = 0", "leaks · holds up to K = 0", "holds for every K"]
    );
}

#[test]
fn a_panic_is_undecided() {
    assert_eq!(guarded::<(), _>(|| panic!("a fault")), Err(crate::Stop::Fault));
}

#[test]
fn a_large_model_is_drawn_around_its_witness() {
    let problem =
        crate::Problem::new(&crate::testing::random::chain(400, 1), crate::Notion::KStep(400)).unwrap();
    let program = load(&crate::testing::print(&problem));
    let statuses = statuses(&program);
    let leak = &statuses[0].outcome().unwrap().leaks()[0];
    let (picture, notice) = diagram::picture(&leak.network.parts[0], &[leak.told()]);
    assert!(picture.node_id(crate::StateId(leak.secret_state()[0])).is_some() && picture.states.len() == 150);
    assert!(notice.unwrap().ends_with("the neighbourhood of the witness: 150 of 401 states."));
}

const TEMPLATE: &str = "const N = 2
var mode: {calm, alert} = calm
automaton Robot(id: 1..N) {
    observe move[id] as noise
    var battery: 0..3 = 3
    initial on
    secret battery == 2
    on -move[id]-> on when mode == calm do battery := battery - 1
}
system Lab = Robot(1..N) { check current_state }
";

/// The template with a cursor before the first `place`.
fn in_template(place: &str) -> String {
    TEMPLATE.replacen(place, &format!("$0{place}"), 1)
}

#[test]
fn hover_in_a_template_gives_values_sets_and_a_witness_by_parts() {
    assert_snapshot!(["N)", "battery -", "check"].map(|place| hover_at(&in_template(place))).join("\n====\n"), @r"
    constant `N` = `2`
    ====
    variable `battery`, of `Robot(1)`: in `0..3`, and starts as `3`
    ====
    `current_state`: **leaks · even at K = 0**

    The intruder can never be sure that the system is in a secret state at that moment.

    ---

    **Leak** under `current_state`

    | | Intruder sees | Believes possible | Run is in |
    |--:|---|---|---|
    | 0 |  |  | `Robot(1): on, Robot(2): on, Robot(1).battery = 3 and 2 more` |
    | 1 | `noise` (really `move[1]`) | `Robot(1).battery = 2 or 3, Robot(2).battery = 2 or 3` | `Robot(1).battery = 2` **secret** |

    The intruder knows that the system is in a secret state (in this run, Robot(1).battery = 2).
    ");
}

#[test]
fn completion_in_a_guard_offers_values() {
    assert_snapshot!(completions(&TEMPLATE.replace("mode == calm do battery := battery - 1", "$0")), @r"id battery N alert calm mode abs min max xor any all count sum Robot");
}

#[test]
fn rename_follows_constants_parameters_and_variables() {
    for (place, old) in [("N =", "N"), ("id:", "id"), ("battery -", "battery"), ("calm do", "calm")] {
        let renamed = renamed(&[("test.des", &in_template(place))], "fresh").unwrap();
        assert!(renamed.contains(&TEMPLATE.replace(old, "fresh")), "{renamed}");
    }
}

const PROTOCOL: &str = "const Box = [1, 0]
var armed: bool = false
let near(first, second) = abs(first - second) <= 1
automaton Door { unobservable swing; var width: 0..1 = *; initial shut; shut -swing-> open }
automaton Cat {
    observable meow[0..1]
    let fits = near(Door.width, 2)
    initial out
    out -meow[Box[Door.width]]-> inside when Door.open & fits do armed := true
}
system Home = Door || Cat { secret value of Door.width when armed }
";

fn in_protocol(place: &str) -> String {
    PROTOCOL.replacen(place, &format!("$0{place}"), 1)
}

#[test]
fn rename_follows_named_expressions_and_reads_of_other_parts() {
    for (place, old) in [
        ("near(D", "near"),
        ("first -", "first"),
        ("fits do", "fits"),
        ("width]", "width"),
        ("open &", "open"),
        ("Box[", "Box"),
        ("Door.open", "Door"),
    ] {
        let renamed = renamed(&[("test.des", &in_protocol(place))], "fresh").unwrap();
        assert!(renamed.contains(&PROTOCOL.replace(old, "fresh")), "{renamed}");
    }
}

#[test]
fn hover_and_completion_know_named_expressions_and_other_parts() {
    assert_snapshot!(["near(D", "fits do", "armed :=", "Box["].map(|place| hover_at(&in_protocol(place))).join("\n"), @r"
    `let near(first, second) = abs(first - second) <= 1`
    `let fits = near(Door.width, 2)`
    variable `armed`, shared: in `bool`, and starts as `false`
    constant `Box` = `[1, 0]` (2 values)
    ");
    assert_snapshot!(["$0", "Door.$0"].map(|guard| completions(&PROTOCOL.replace("Door.open & fits do armed := true", guard))).join("\n"), @r"
    fits Box armed near abs min max xor any all count sum Door
    shut open width
    ");
}
