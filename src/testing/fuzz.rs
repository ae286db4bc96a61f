//! What must hold for any input at all. The cargo-fuzz targets in `tests/fuzz` call these functions.
//!
//! Nothing may panic, every span must lie in the text, and what is read must survive being written and read again.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::{Memory, load};
use crate::automaton::Automaton;
use crate::budget::Budget;
use crate::diagnostic::Span;
use crate::explain::CheckStatus;
use crate::formats::{Format, decode, write_extended};
use crate::ide::actions::{Patience, actions};
use crate::ide::{completion, highlight, hover, navigation, outline};
use crate::network::Network;
use crate::semantic::{Flags, Program, parse_notion, split_names};
use crate::syntax::{Kind, format, raw_tokens};

/// Larger automata are read but not written again. A short range can declare millions of states.
const MOST_STATES: usize = 100;

/// The files that a `.des` input can import.
const IMPORTS: [(&str, &str); 2] =
    [("lib.des", "automaton L { observable a; initial l; marked l; l -a-> l }"), ("p.fsm", "1\np\t0\t0\n")];

#[cfg(test)]
use crate::cli::render as rendered;
#[cfg(not(test))]
fn rendered(program: &Program, diagnostic: &crate::diagnostic::Diagnostic) -> String {
    program.render(diagnostic)
}

fn assert_sound(program: &Program) {
    for diagnostic in &program.diagnostics {
        for location in diagnostic.related.iter().map(|related| related.0).chain([diagnostic.location]) {
            assert!(
                program.source(location.file).text.get(location.span.range()).is_some(),
                "{diagnostic:?}"
            );
        }
        assert!(rendered(program, diagnostic).contains(diagnostic.code.as_str()));
    }
    assert!(!program.has_errors() || program.checks.is_empty());
}

/// All that an automaton says, by name.
fn facts(automaton: &Automaton) -> Vec<String> {
    let name = |state| automaton.state_name(state);
    let states = automaton.states().map(|s| {
        format!("{:?}", (name(s), automaton.secrecy(s), automaton.is_initial(s), automaton.is_marked(s)))
    });
    let events = automaton
        .events()
        .map(|e| format!("{:?}", (automaton.event_name(e), automaton.look(e), automaton.is_controllable(e))));
    let moves =
        automaton.transitions().map(|(p, e, q)| format!("{:?}", (name(p), automaton.event_name(e), name(q))));
    let mut facts: Vec<String> = states.chain(events).chain(moves).collect();
    facts.sort();
    facts
}

/// A number below `count` that depends only on the input, so that a failure can be replayed.
fn pick(text: &str, count: usize) -> usize {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish() as usize % count.max(1)
}

/// Loads `text` as a file of `format`.
fn open(format: Format, text: &str) -> Program {
    let name = format!("model.{}", if format == Format::Veip { Format::Fsm } else { format }.name());
    Memory(&[(&name, text), IMPORTS[0], IMPORTS[1]]).load(&name)
}

/// Reads `text` as another tool's file, and writes each of its automata in every format.
pub fn reader(format: Format, text: &str) {
    let program = open(format, text);
    assert_sound(&program);
    if program.has_errors() {
        return;
    }
    assert_variables_can_be_written(&program);
    let automata = program.models.iter().filter_map(|model| Some(&model.located.as_ref()?.automaton));
    for automaton in automata.filter(|automaton| automaton.state_count() < MOST_STATES) {
        Format::ALL.iter().for_each(|&format| assert_round_trip(automaton, format));
    }
}

/// What is written must open, and must be the same automaton unless the writer said what it lost.
fn assert_round_trip(automaton: &Automaton, format: Format) {
    let Ok(written) = format.write(automaton) else { return };
    if format.is_picture() || automaton.initial.is_empty() {
        return;
    }
    let again = open(format, &written.text);
    assert!(!again.has_errors(), "{}\n{:?}", written.text, again.diagnostics);
    if written.losses.is_empty() {
        assert_eq!(facts(&again.models[0].network.parts[0]), facts(automaton), "{}", written.text);
    }
}

/// A model with variables must open again, and reach as many states unless a variable was of no use and is gone.
fn assert_variables_can_be_written(program: &Program) {
    let budget =
        Budget::default().with_timeout(std::time::Duration::from_millis(200)).with_max_memory_mib(64);
    let size = |network: &Network| {
        network.build(&budget.start()).ok().map(|product| (product.state_count(), product.transition_count()))
    };
    for id in program.outer_models().into_iter().filter(|_| !program.has_errors()).take(2) {
        let network = program.network_to_write(id);
        if !(1..MOST_STATES).contains(&network.variables.len()) || network.parts.len() > MOST_STATES {
            continue;
        }
        for format in [Format::Des, Format::Wmod] {
            let Ok(written) = write_extended(format, &network) else { continue };
            let again = open(format, &written.text);
            assert!(!again.has_errors(), "{}\n{:?}", written.text, again.diagnostics);
            let other = &again.model(again.outer_models()[0]).network;
            if let (true, Some(before), Some(after)) =
                (other.variables.len() == network.variables.len(), size(&network), size(other))
            {
                assert_eq!(before, after, "{}", written.text);
            }
        }
    }
}

/// Reads `text` as a `.des` file, formats it, runs its checks, and asks for each editor feature at one place.
pub fn des(text: &str) {
    let program = open(Format::Des, text);
    assert_sound(&program);
    assert_formatting_keeps_meaning(text, &program);
    assert_variables_can_be_written(&program);
    // A short text can be a huge system, so a check may end as unknown. It may not panic.
    let budget = Budget::default().with_timeout(std::time::Duration::from_secs(1)).with_max_memory_mib(256);
    for check in &program.checks {
        if let Ok(problem) = check.query.build(&budget.start()) {
            let started = std::time::Instant::now();
            let outcome = crate::app::check::verify(&check.query, &budget.start());
            let is_unknown = matches!(outcome.answer, crate::explain::Answer::Unknown(_));
            assert!(
                !is_unknown
                    || started.elapsed().as_secs() >= 1
                    || problem.automaton.state_count() > MOST_STATES
            );
        }
    }
    assert_editor_features(text, &program);
}

fn assert_formatting_keeps_meaning(text: &str, program: &Program) {
    let Ok(formatted) = format(text) else { return };
    let comments = |text: &str| -> Vec<String> {
        raw_tokens(text)
            .filter(|token| token.kind == Kind::Comment)
            .map(|token| text[token.span.range()].trim_end().into())
            .collect()
    };
    let meaning = |program: &Program| {
        let models: Vec<_> = program.models.iter().map(|model| model.network.clone()).collect();
        (
            program.has_errors(),
            models,
            program.checks.iter().map(|check| check.query.clone()).collect::<Vec<_>>(),
        )
    };
    assert_eq!(format(&formatted).as_ref(), Ok(&formatted));
    assert_eq!(comments(&formatted), comments(text));
    assert!(meaning(&open(Format::Des, &formatted)) == meaning(program), "{formatted}");
}

fn assert_editor_features(text: &str, program: &Program) {
    let offset = text.floor_char_boundary(pick(text, text.len() + 1)) as u32;
    let statuses = vec![CheckStatus::OutOfDate; program.all_checks().len()];
    hover::hover(program, &statuses, offset);
    navigation::definition(program, offset);
    navigation::NamedThing::at(program, offset, &[], &Memory(&[])).map(|symbol| symbol.rename("fresh"));
    let completions = completion::complete(program, offset);
    assert!(completions.proposals.is_empty() || completions.span.touches(offset));
    assert!(highlight::highlights(program).is_sorted_by(|a, b| a.span.end <= b.span.start));
    drop((outline::symbols(program), outline::folds(program)));
    let offered = actions(program, &statuses, &[], Span::at(offset));
    if let Some(Ok(edits)) =
        offered.get(pick(text, offered.len())).map(|action| action.edits(Patience::Listing))
    {
        let mut after = text.to_owned();
        edits.iter().rev().for_each(|edit| after.replace_range(edit.span.range(), &edit.text));
        assert!(program.has_errors() || !open(Format::Des, &after).has_errors(), "{after}");
    }
}

/// Reads `text` as the value of `--notion`, `--secret` and `--initial`.
pub fn flags(text: &str) {
    let names = split_names(text).ok();
    let flags = Flags {
        notion: parse_notion(text).ok(),
        secret: names.clone(),
        initial: names.filter(|_| pick(text, 2) == 0),
        ..Default::default()
    };
    if let Some(notion) = flags.notion {
        assert_eq!(parse_notion(&notion.to_string()).ok(), Some(notion));
    }
    let model = "automaton A { initial a, x }; automaton B { initial y }; system S = A || B; check current_state of S";
    assert_sound(&crate::semantic::load("m.des".as_ref(), model.into(), &Memory(&[]), &flags));
}

/// Decodes `bytes`. Encoding the text again must give the same bytes, or `desc fmt` would damage a file.
pub fn encoding(bytes: &[u8]) {
    if let Ok((text, encoding)) = decode(bytes.to_vec()) {
        assert_eq!(encoding.encode(&text), bytes);
        assert_sound(&load(&text));
    }
}

/// Examines texts in which one stretch of a sample is replaced. It serves code that no target can reach.
#[cfg(test)]
pub(crate) fn fuzz(sample: impl Fn(()) -> String, examine: impl Fn((), &str)) {
    use proptest::test_runner::{Config, RngSeed, TestRunner};

    let sample = sample(());
    let config = Config { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::with_cases(600) };
    let edits = (0..=sample.len(), 0..16_usize, r#"([ -~\r\né]|\\ud800|99999999999){0,4}"#);
    let outcome = TestRunner::new(config).run(&edits, |(start, length, new)| {
        let mut text = sample.clone();
        text.replace_range(text.floor_char_boundary(start)..text.floor_char_boundary(start + length), &new);
        examine((), &text);
        Ok(())
    });
    outcome.unwrap();
}

/// This keeps the targets' code compiling and their seeds meaningful, without libFuzzer.
#[test]
fn the_seeds_pass() {
    let seeds = |target: &str| {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/seeds").join(target);
        std::fs::read_dir(folder).unwrap().map(|entry| std::fs::read(entry.unwrap().path()).unwrap())
    };
    let texts = |target| seeds(target).map(|bytes| String::from_utf8(bytes).unwrap());
    for format in [Format::Fsm, Format::Gen, Format::Wmod, Format::Json] {
        for text in texts(format.name()) {
            assert!(!open(format, &text).has_errors(), "{text}");
            reader(format, &text);
        }
    }
    texts("des").for_each(|text| des(&text));
    texts("flags").for_each(|text| flags(&text));
    seeds("encoding").for_each(|bytes| encoding(&bytes));
}

#[test]
fn random_automata_survive_every_format() {
    for seed in 0..100 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let shape = super::random::Shape::any(rng);
        let automaton = super::random::automaton(rng, "G", shape);
        Format::ALL.iter().for_each(|&format| assert_round_trip(&automaton, format));
    }
}

#[test]
fn a_transition_in_a_system_that_has_no_parts_can_be_renamed() {
    let text = "system S = Missing { start -e-> end }";
    let offset = text.find("start").unwrap() as u32;
    let program = open(Format::Des, text);
    assert!(program.has_errors());
    navigation::NamedThing::at(&program, offset, &[], &Memory(&[])).map(|symbol| symbol.rename("fresh"));
}
