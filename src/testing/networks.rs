//! Random networks as `.des` text, small enough for their products to be built.

use std::fmt::{self, Write};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::random::all_notions;
use crate::opacity::Notion;

/// What a random network may have.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub shared_unobservables: bool,
    pub neutral_states: bool,
    pub masks: bool,
    pub variables: bool,
    /// A secret that is a condition on several parts.
    pub joint_secret: bool,
}

impl Features {
    pub(crate) const ALL: Features = Features {
        shared_unobservables: true,
        neutral_states: true,
        masks: true,
        variables: true,
        joint_secret: true,
    };
}

/// It shows as it is, so that a failing case can be pasted into a file.
#[derive(Clone)]
pub(crate) struct ModelText(pub String);

impl fmt::Debug for ModelText {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{}", self.0)
    }
}

/// A source, an event, a target and a clause, each taken modulo how many there are.
type RandomTransition = [usize; 4];
/// Whether each state is secret, neutral or initial, and the transitions.
type RandomPart = (Vec<(u8, u8)>, Vec<RandomTransition>);

const CLAUSES: [&str; 8] = [
    " when x == 0",
    " do x := x + 1",
    " when x > 0 do x := 0",
    " do x := y, y := x % 2",
    " when x != y",
    " do y := 1 - y",
    " when y == 1 do x := 2 - x",
    " do x := 1",
];
const JOINT_SECRETS: [&str; 6] = [
    "secret P0.s1 & P1.s1",
    "secret P0.s1 & !P1.s0 | P1.s1 & P0.s0",
    "secret P1.s1\nnonsecret P1.s0 & P0.s0",
    "secret count(i == 0 & P0.s1 | i == 1 & P1.s1 | i == 2 & !P1.s0 for i in 0..2) >= 2",
    "secret count(i == 0 & P0.s0 | i == 1 & P1.s0 for i in 0..1) == 1\nnonsecret P0.s0 & P1.s0",
    "secret P0.s1 | P1.s1\nnonsecret !P0.s1 & P1.s0",
];

/// Networks of two to four parts, with one check of a notion that the engine for networks takes.
pub(crate) fn networks(features: Features) -> impl Strategy<Value = ModelText> {
    let part = (vec((0..8u8, 0..4u8), 2..=4), vec([0..12usize, 0..60, 0..12, 0..20], 2..10));
    let notions: Vec<Notion> =
        all_notions().into_iter().filter(|notion| notion.cover_rule().is_some()).collect();
    (vec(part, 2..=4), select(notions), 0..60usize).prop_map(move |(parts, notion, choice)| {
        let mut text =
            String::from(if features.variables { "var x: 0..2 = 0\nvar y: 0..1 = *\n" } else { "" });
        parts
            .iter()
            .enumerate()
            .for_each(|(number, part)| write_part(&mut text, number, part, features).unwrap());
        let names: Vec<String> = (0..parts.len()).map(|number| format!("P{number}")).collect();
        let mask = ["observe a, b as l", "observe e0, e1 as l", "observe a, e1 as l\nobserve b, e0 as m"]
            [choice % 3];
        let secret = match (features.joint_secret, features.variables && choice % 4 == 0) {
            (_, true) => "secret x == 1 & !P0.s0",
            (true, _) => JOINT_SECRETS[choice / 3 % JOINT_SECRETS.len()],
            _ => "",
        };
        let mask = if features.masks { mask } else { "" };
        ModelText(format!(
            "{text}system S = {} {{\n{mask}\n{secret}\ncheck {notion}\n}}\n",
            names.join(" || ")
        ))
    })
}

/// Networks whose first check is about a secret value. The other checks are the ordinary ones that it stands for.
pub(crate) fn secret_values(features: Features) -> impl Strategy<Value = ModelText> {
    const ITEMS: [(&str, &[&str]); 5] = [
        ("x", &["x == 0", "x == 1", "x == 2"]),
        ("y", &["y == 0", "y == 1"]),
        ("(x + y) % 2", &["(x + y) % 2 == 0", "(x + y) % 2 == 1"]),
        ("P1.s1", &["P1.s1", "!P1.s1"]),
        ("y, x > 0", &["y == 0 & x == 0", "y == 0 & x > 0", "y == 1 & x == 0", "y == 1 & x > 0"]),
    ];
    const CONDITIONS: [&str; 5] = ["true", "true", "!P0.s0", "P0.s1 | P1.s1", "y == 1"];
    let notions: Vec<Notion> =
        all_notions().into_iter().filter(|notion| notion.takes_secret_value()).collect();
    let models = networks(Features { variables: true, neutral_states: false, ..features });
    (models, select(&ITEMS[..]), select(&CONDITIONS[..]), select(notions)).prop_map(
        |(ModelText(text), (items, values), condition, notion)| {
            let mut text = format!("{}}}\n", &text[..text.rfind("check").unwrap()]);
            writeln!(text, "system V = S {{ check {notion}; secret value of {items} when {condition} }}")
                .unwrap();
            for value in values {
                writeln!(text, "check {notion} of S {{ secret ({condition}) & {value} }}").unwrap();
            }
            ModelText(text)
        },
    )
}

fn write_part(
    text: &mut String,
    number: usize,
    (states, transitions): &RandomPart,
    features: Features,
) -> fmt::Result {
    let (own, hidden) = (format!("e{number}"), format!("u{number}"));
    let shared_hidden = if features.shared_unobservables { ["v", "w"] } else { [&*hidden, "c"] };
    let events = ["a", "b", &own, &own, &hidden, shared_hidden[0], shared_hidden[1]];
    writeln!(text, "automaton P{number} {{\nobservable {own}\ninitial s0")?;
    // The masks name `a` and `b`, so some part must have them.
    if number < 2 {
        writeln!(text, "observable {}", events[number])?;
    }
    let mut nonsecret = Vec::new();
    for (state, &(secrecy, initial)) in states.iter().enumerate() {
        writeln!(text, "states s{state}")?;
        match secrecy {
            6 | 7 if state > 0 || number == 0 => writeln!(text, "secret s{state}")?,
            5 if features.neutral_states => {}
            _ => nonsecret.push(format!("s{state}")),
        }
        if initial == 3 && state > 0 {
            writeln!(text, "initial s{state}")?;
        }
    }
    if features.neutral_states && !nonsecret.is_empty() {
        writeln!(text, "nonsecret {}", nonsecret.join(", "))?;
    }
    for &[source, event, target, clause] in transitions {
        let event = events[event % events.len()];
        let kind = if event.starts_with(['u', 'v', 'w']) { "unobservable" } else { "observable" };
        let clause = CLAUSES.get(clause).filter(|_| features.variables && number != 1).unwrap_or(&"");
        writeln!(
            text,
            "{kind} {event}\ns{} -{event}-> s{}{clause}",
            source % states.len(),
            target % states.len()
        )?;
    }
    writeln!(text, "}}")
}
