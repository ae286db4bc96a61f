//! Whatever `convert` writes gives the same verdicts when it is read again, or a loss has said what is missing.
//!
//! A loss excuses only what it names. So the test does to the original what the losses say, such as taking its secret
//! away, and the text must then have the same product, and the same checks with the same verdicts.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;

use super::{ConvertOptions, convert};
use crate::app::subject::main_model;
use crate::automaton::{Automaton, Secrecy};
use crate::budget::Budget;
use crate::formats::{Format, Written};
use crate::opacity::{Notion, Problem, Query, Verdict, check};
use crate::semantic::{self, Check, Flags, ModelId, Program, parse_notion};
use crate::testing::natural::natural_systems;
use crate::testing::networks::{Features, ModelText, secret_values};
use crate::testing::random::for_all;
use crate::testing::{Memory, meter};

const NOTIONS: [&str; 11] = [
    "current_state",
    "current_state",
    "k_step(1)",
    "infinite_step",
    "initial_state",
    "strong_k_step(1)",
    "strong_infinite_step",
    "joint(1, 2)",
    "separate(inf, 1)",
    "anonymity",
    "anonymity",
];

/// Makes the text of a file with the automata `A`, `B` and `C`, and systems of them.
struct RandomFile {
    rng: Rng,
    has_variables: bool,
    has_masks: bool,
}

impl RandomFile {
    fn one_of<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn maybe<'a>(&mut self, one_in: u8, choices: &[&'a str]) -> &'a str {
        if self.rng.u8(..one_in) == 0 { self.one_of(choices) } else { "" }
    }

    /// It has the events `e` and `u`, which all share, and one of its own.
    fn automaton(&mut self, name: &str, own: &str) -> String {
        let mut text = format!("automaton {name} {{\nstates p, q, r\nobservable e\nunobservable u\n");
        text += &match self.has_masks && self.rng.bool() {
            true => format!("observe {own} as {}\n", self.one_of(&["e", "noise", "u"])),
            false => format!("observable {own}\n"),
        };
        text += self.one_of(&["initial p\n", "initial p\n", "initial p, q\n"]);
        text += self.maybe(2, &["marked p\n", "marked q, r\n"]);
        text += self.one_of(&["", "secret q\n", "secret q, r\n", "secret r\nnonsecret p\n", "nonsecret p\n"]);
        if self.has_variables {
            text += self.maybe(2, &["var x: 0..1 = *\n", "var x: 0..1 = 0\n", "var y[0..1]: {0, 2} = *\n"]);
        }
        let has_x = text.contains("var x");
        for _ in 0..self.rng.u8(2..6) {
            let [source, target] = [(); 2].map(|()| self.one_of(&["p", "p", "q", "r"]));
            text += &format!("{source} -{}-> {target}", self.one_of(&["e", "u", own]));
            if self.has_variables {
                text += self
                    .maybe(4, &[" when g == 1", " do g := 1 - g", " when lamp == off", " when lamp != dim"]);
            }
            if has_x && !text.ends_with('g') {
                text += self.maybe(4, &[" do x := 1"]);
            }
            text.push('\n');
        }
        text + "}\n"
    }

    /// The statements of a block about `model`. Every system has the part `A`.
    fn overrides(&mut self, is_system: bool) -> String {
        let part = if is_system { "A." } else { "" };
        let mut text = String::from(self.maybe(2, &["unobservable e; ", "observable e, u; "]));
        if self.has_masks {
            text += self.maybe(4, &["observe u as e; "]);
        }
        let secret = if self.has_variables { self.maybe(2, &[" & g == 0", " & lamp != dim"]) } else { "" };
        match self.rng.u8(..4) {
            0 => text + &format!("secret {part}q{secret}"),
            1 => text + &format!("secret {part}r{secret}; nonsecret {part}p"),
            _ => text,
        }
    }

    fn check(&mut self, model: &str) -> String {
        let is_system = model.starts_with(['S', 'T']);
        let part = if is_system { "A." } else { "" };
        let label = self.maybe(6, &[" \"label\""]);
        match self.rng.u8(..12) {
            0 => format!("check language{label} of {model} {{ secret Spec }}\n"),
            1 => format!("check initial_final{label} of {model} {{ secret ({part}p, {part}q) }}\n"),
            2..5 => format!(
                "check {}{label} of {model} {{ {} }}\n",
                self.one_of(&NOTIONS),
                self.overrides(is_system)
            ),
            _ => format!("check {}{label} of {model}\n", self.one_of(&NOTIONS)),
        }
    }

    /// The text, and the names of its models.
    fn file(&mut self) -> (String, Vec<&'static str>) {
        let mut text =
            String::from("const Levels = {on, off, dim}\nvar g: 0..1 = *\nvar lamp: {on, off} = *\n");
        let (automata, system) = match self.rng.u8(..8) {
            0 => (1, ""),
            1 => (2, ""),
            2 => (3, "system S = A || B"),
            3 => (3, "system T = A || B\nsystem S = T || C"),
            4 => (1, "system S = A"),
            5 => (2, "system S = A || B || B"),
            _ => (2, "system S = A || B"),
        };
        let mut models = ["A", "B", "C"][..automata].to_vec();
        for (name, own) in models.iter().zip(["a", "\"b[1]\"", "\"c-c\""]) {
            text += &self.automaton(name, own);
        }
        text += system;
        if !system.is_empty() && self.rng.bool() {
            text += &format!(" {{ {} }}", self.overrides(true));
        }
        text.push('\n');
        models.extend(["T", "S", "S"].into_iter().filter(|name| system.contains(&format!("system {name}"))));
        for _ in 0..self.rng.u8(..4) {
            let model = self.one_of(&models);
            text += &self.check(model);
        }
        if text.contains("Spec") {
            text += "automaton Spec { observable e; initial 0; marked 1; 0 -e-> 1 }\n";
        }
        (text, models)
    }

    fn flags(&mut self) -> Flags {
        let mut list = |choices: &[&str]| {
            let names = self.maybe(7, choices);
            (!names.is_empty()).then(|| names.split(',').map(str::to_owned).collect())
        };
        Flags {
            secret: list(&["A.q", "A.r,B.r", "A.q & g == 1"]),
            nonsecret: list(&["A.p"]),
            initial: list(&["A.q", "A.p,B.r"]),
            observable: list(&["e,a"]),
            unobservable: list(&["e", "a,b[1]"]),
            notion: parse_notion(self.maybe(7, &NOTIONS)).ok(),
            ..Flags::default()
        }
    }
}

fn load(name: &str, text: &str, flags: &Flags) -> Program {
    semantic::load(name.as_ref(), text.into(), &Memory(&[]), flags)
}

fn says(written: &Written, words: &str) -> bool {
    written.losses.iter().any(|loss| loss.contains(words))
}

/// Whether the check holds, or `None` if it has a state that is both secret and non-secret.
fn holds(query: &Query) -> Option<bool> {
    query.build(&meter()).ok().map(|problem| is_opaque(&problem))
}

fn is_opaque(problem: &Problem) -> bool {
    match check(problem, &Budget::default()) {
        Verdict::Opaque => true,
        Verdict::NotOpaque(_) => false,
        Verdict::Unknown(stop) => panic!("a small problem is left undecided: {stop}"),
    }
}

/// The reachable states, each as a hash of what can follow it, with `secrecy` applied to each. It leaves out the names
/// of states and the order of everything, so two automata with equal shapes get the same verdict under every notion.
/// A variable that keeps one value changes no shape.
fn shape(automaton: &Automaton, secrecy: impl Fn(Secrecy) -> Secrecy) -> Vec<u64> {
    fn hash(value: impl Hash) -> u64 {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        hasher.finish()
    }
    let own = |state| hash((automaton.is_initial(state), secrecy(automaton.secrecy(state))));
    let mut colours: Vec<u64> = automaton.states().map(own).collect();
    for _ in 0..4 {
        let refined = automaton.states().map(|state| {
            let row = automaton.graph.row(state).iter();
            // A format may rename an event, so only which steps look alike is kept.
            let mut by_look = BTreeMap::<_, BTreeSet<u64>>::new();
            row.for_each(|edge| {
                _ = by_look
                    .entry(automaton.look(edge.event))
                    .or_default()
                    .insert(colours[edge.target.index()])
            });
            let mut steps: Vec<u64> =
                by_look.iter().map(|(look, targets)| hash((look.is_some(), targets))).collect();
            steps.sort_unstable();
            hash((colours[state.index()], steps))
        });
        colours = refined.collect();
    }
    let mut reachable: Vec<u64> = automaton.reachable().iter().map(|state| colours[state.index()]).collect();
    reachable.sort_unstable();
    reachable
}

/// One conversion, and what reading its text gives.
struct RoundTrip<'a> {
    original: &'a Program,
    named: Option<ModelId>,
    format: Format,
    written: &'a Written,
    again: &'a Program,
    /// All that is needed to repeat it, for a failure to show.
    story: String,
}

impl RoundTrip<'_> {
    fn loses_secret(&self) -> bool {
        says(self.written, "secret states are left out") || says(self.written, "secret is left out")
    }

    /// The name in the original of a model of the text. A format that holds one model need not keep its name.
    fn original_name(&self, id: ModelId) -> &str {
        let only = self.named.or(main_model(self.original).ok());
        match only.filter(|_| self.format != Format::Des && self.again.root().own.len() == 1) {
            Some(only) => &self.original.model(only).name,
            None => &self.again.model(id).name,
        }
    }

    /// Each model of the text that the file asked for is the original, less what the losses name.
    fn assert_same_models(&self) {
        let after_losses = |secrecy| match secrecy {
            Secrecy::Secret if self.loses_secret() => Secrecy::NonSecret,
            Secrecy::Neutral if says(self.written, "holds no neutral states") => Secrecy::NonSecret,
            other => other,
        };
        for id in self.again.outer_models() {
            let before = &self.original.model(self.original.root().scope[self.original_name(id)]).network;
            let Ok(before) = before.build(&meter()) else { continue };
            let after = self.again.model(id).network.build(&meter()).unwrap();
            assert_eq!(shape(&before, after_losses), shape(&after, |same| same), "{}", self.story);
            let anonymity = |automaton| is_opaque(&Problem::new(&automaton, Notion::Anonymity).unwrap());
            assert_eq!(anonymity(before), anonymity(after), "{}", self.story);
        }
    }

    /// Whether a loss names this check of the original, or its secret.
    fn names_as_lost(&self, check: &Check) -> bool {
        let place =
            format!("{} (line {})", self.original.check_subject(check), self.original.line(check.site));
        let is_about_secret = check.query.notion == Notion::CurrentState;
        says(self.written, &place)
            || (self.format != Format::Des && says(self.written, "the checks are left out"))
            || (is_about_secret && self.loses_secret())
    }

    /// Each check is there with its verdict, or is named as lost; and each new check is announced. Gives the verdicts.
    fn assert_same_checks(&self) -> Vec<Option<bool>> {
        let title = |check: &Check| (check.query.notion, check.label.clone());
        let checks =
            self.original.checks.iter().filter(|check| self.named.is_none_or(|id| id == check.model));
        let before: Vec<_> = checks
            .map(|check| {
                (check, (title(check), &*self.original.model(check.model).name, holds(&check.query)))
            })
            .collect();
        let after = self.again.checks.iter();
        let after: Vec<_> =
            after.map(|check| (title(check), self.original_name(check.model), holds(&check.query))).collect();
        let loses_neutral = says(self.written, "holds no neutral states");
        let agree = |one: &(_, &str, _), other: &(_, &str, _)| {
            one.0 == other.0 && one.1 == other.1 && (one.2 == other.2 || loses_neutral)
        };
        for (check, asked) in &before {
            let is_kept = after.iter().any(|found| agree(asked, found));
            assert!(is_kept || self.names_as_lost(check), "{asked:?} is lost in silence\n{}", self.story);
        }
        for found in &after {
            let announces = |loss: &String| {
                loss.contains("will test current_state unless")
                    || (loss.contains("will test current_state of")
                        && loss.contains(&format!("`{}`", found.1)))
            };
            let is_announced =
                found.0 == (Notion::CurrentState, None) && self.written.losses.iter().any(announces);
            let is_asked = before.iter().any(|(_, asked)| agree(asked, found));
            assert!(is_asked || is_announced, "{found:?} is new in silence\n{}", self.story);
        }
        after.into_iter().map(|found| found.2).collect()
    }
}

/// What the round trips have covered, so that the test cannot pass by skipping.
#[derive(Default)]
struct RoundTripCounts {
    trips: usize,
    lossless: usize,
    holding: usize,
    leaking: usize,
}

/// Converts `original` to a format and compares. It gives the program that the text reads as.
fn round_trip(
    original: &Program,
    named: Option<ModelId>,
    format: Format,
    story: &str,
    counts: &mut RoundTripCounts,
) -> Option<Program> {
    // The text of a `.des` file would only be formatted, which other tests cover.
    let options = ConvertOptions { format, model: named, is_overridden: true, leaves_folder: false };
    let written = convert(original, options, &Budget::default()).ok()?;
    let ending = if format == Format::Veip { "fsm" } else { format.name() };
    let again = load(&format!("out.{ending}"), &written.text, &Flags::default());
    let story = format!("{story}\n--- as {format:?}, with {:#?}\n{}", written.losses, written.text);
    assert!(!again.has_errors(), "{story}\n{:#?}", again.diagnostics);
    if says(&written, "these become one system") {
        assert!(again.checks.is_empty(), "{story}");
        return None;
    }
    let trip = RoundTrip { original, named, format, written: &written, again: &again, story };
    trip.assert_same_models();
    let verdicts = trip.assert_same_checks();
    counts.trips += 1;
    counts.lossless += usize::from(written.losses.is_empty());
    counts.holding += verdicts.iter().filter(|&&verdict| verdict == Some(true)).count();
    counts.leaking += verdicts.iter().filter(|&&verdict| verdict == Some(false)).count();
    Some(again)
}

/// `DESC_CONVERSIONS` sets how many files are tried.
#[test]
fn what_is_written_has_the_same_verdicts_or_says_what_it_lost() {
    let files = std::env::var("DESC_CONVERSIONS").map_or(200, |files| files.parse().unwrap());
    let mut counts = RoundTripCounts::default();
    for seed in 0..files {
        let mut rng = Rng::with_seed(seed);
        let mut random = RandomFile { has_variables: rng.u8(..3) == 0, has_masks: rng.u8(..3) == 0, rng };
        let (text, models) = random.file();
        let flags = random.flags();
        let original = load("m.des", &text, &flags);
        if original.has_errors() {
            continue;
        }
        let model = random.maybe(2, &models);
        let named = original.root().scope.get(model).copied();
        let story = format!("seed {seed}, model {model:?}, {flags:?}\n{text}");
        for &format in Format::ALL.iter().filter(|format| !format.is_picture()) {
            let Some(again) = round_trip(&original, named, format, &story, &mut counts) else { continue };
            // Other tools' files are sources too. They have checks only by default or by a flag.
            if format != Format::Des {
                let source = again.root();
                let notion = parse_notion(random.maybe(2, &NOTIONS)).ok();
                let flags = Flags { notion, ..Flags::default() };
                let again = load(source.path.to_str().unwrap(), &source.text, &flags);
                let story = format!("{story}\n--- then {notion:?} of\n{}", source.text);
                round_trip(&again, None, Format::Des, &story, &mut counts);
            }
        }
    }
    let RoundTripCounts { trips, lossless, holding, leaking } = counts;
    let enough = files as usize / 2;
    assert!(
        trips > 8 * enough && lossless.min(holding).min(leaking) > enough,
        "{trips} {lossless} {holding} {leaking}"
    );
}

/// The model of the first check of `text`, written in `format` and read again.
fn written_and_read(text: &str, format: Format) -> [Program; 2] {
    let program = Memory(&[("m.des", text)]).load("m.des");
    let model = Some(program.checks[0].model);
    let options = ConvertOptions { format, model, is_overridden: false, leaves_folder: false };
    let written = convert(&program, options, &Budget::default()).unwrap().text;
    let name = format!("out.{}", format.name());
    let again = Memory(&[(&name, &written)]).load(&name);
    assert!(!again.has_errors(), "{written}\n{:#?}", again.diagnostics);
    [program, again]
}

#[test]
fn des_keeps_the_verdicts_of_tables_choices_reads_and_secret_values() {
    let compare = |ModelText(text)| {
        let answer = |found: &Check| {
            let problem = found.query.build(&meter()).unwrap();
            let is_opaque = check(&problem, &Budget::default()) == Verdict::Opaque;
            (problem.automaton.state_count(), problem.automaton.transition_count(), is_opaque)
        };
        let [before, after] = written_and_read(&text, Format::Des).map(|program| answer(&program.checks[0]));
        assert_eq!(before, after);
    };
    for_all(60, natural_systems(), compare);
    for_all(30, secret_values(Features::ALL), compare);
}

#[test]
fn a_module_keeps_the_steps_of_tables_choices_and_reads() {
    for_all(60, natural_systems(), |ModelText(text)| {
        // A mask would make it write the product.
        let unmasked = text.replace("observe own[0..1] as l", "");
        let [program, again] = written_and_read(&unmasked, Format::Wmod);
        let size = |program: &Program, model| {
            let product = program.model(model).network.build(&meter()).unwrap();
            (product.state_count(), product.transition_count())
        };
        assert_eq!(size(&program, program.checks[0].model), size(&again, main_model(&again).unwrap()));
    });
}
