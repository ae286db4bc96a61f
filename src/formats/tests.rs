//! Random models with variables keep their reachable product, and so their verdicts, through `.des` and `.wmod`.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Format, write_extended};
use crate::automaton::StateId;
use crate::network::Network;
use crate::opacity::Notion;
use crate::semantic::{self, Flags, Program};
use crate::testing::{Memory, meter};

fn one_of<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// `own` is the variable that only this automaton has.
fn number(rng: &mut Rng, own: &str, depth: u32) -> String {
    let inner = |rng: &mut Rng| number(rng, own, depth - 1);
    match rng.u8(..if depth == 0 { 3 } else { 9 }) {
        0 => rng.i8(-2..4).to_string(),
        1 | 2 => one_of(rng, &["x", "gaps", "flag[0]", "flag[1]", own]).to_owned(),
        3 | 4 => format!("({} {} {})", inner(rng), one_of(rng, &["+", "-", "*"]), inner(rng)),
        5 => {
            format!("({} {} {})", inner(rng), one_of(rng, &["/", "%"]), one_of(rng, &["2", "3", "-2", "-3"]))
        }
        6 => format!("{}({}, {})", one_of(rng, &["min", "max"]), inner(rng), inner(rng)),
        7 => format!("{}({})", one_of(rng, &["abs", "-"]), inner(rng)),
        _ => format!("count(flag[k] == 1 | {} for k in 0..1)", condition(rng, own, 0)),
    }
}

fn condition(rng: &mut Rng, own: &str, depth: u32) -> String {
    let inner = |rng: &mut Rng| condition(rng, own, depth - 1);
    match rng.u8(..if depth == 0 { 4 } else { 7 }) {
        0 | 1 => {
            let sign = one_of(rng, &["==", "!=", "<", "<=", ">", ">="]);
            format!("{} {sign} {}", number(rng, own, depth), number(rng, own, depth))
        }
        2 => format!("{} in {}", number(rng, own, depth), one_of(rng, &["0..2", "{-1, 1, 3}", "1..0"])),
        3 => one_of(rng, &["light == red", "green != light", "light != blue", "light in {red, blue}"])
            .to_owned(),
        4 => format!("!({})", inner(rng)),
        _ => format!("({} {} {})", inner(rng), one_of(rng, &["&", "|"]), inner(rng)),
    }
}

fn automaton(rng: &mut Rng, name: &str, own: &str) -> String {
    let marked = one_of(rng, &["p", "p, q", "q & x > 0", "light == red", ""]);
    let mut text = format!(
        "automaton {name} {{\nobservable e, {own}_e\nunobservable u\nstates p, q\ninitial p\nmarked {marked}\nvar {own}: 0..1 = 0\n"
    );
    for _ in 0..6 {
        let (source, target) = (one_of(rng, &["p", "q"]), one_of(rng, &["p", "q"]));
        text += &format!("{source} -{}-> {target}", one_of(rng, &["e", "u", &format!("{own}_e")]));
        if rng.bool() {
            text += &format!(" when {}", condition(rng, own, 2));
        }
        let assignments =
            (0..rng.u8(..3)).map(|_| match one_of(rng, &["x", "x", "gaps", "flag[1]", "light", own]) {
                "light" => format!("light := {}", one_of(rng, &["red", "green", "blue", "light"])),
                variable => format!("{variable} := {}", number(rng, own, 2)),
            });
        let assignments: Vec<String> = assignments.collect();
        text +=
            &if assignments.is_empty() { "\n".into() } else { format!(" do {}\n", assignments.join(", ")) };
    }
    text + "}\n"
}

fn load(name: &str, text: &str, secret: Option<String>) -> Program {
    let flags = Flags { secret: secret.map(|secret| vec![secret]), ..Flags::default() };
    let program = semantic::load(name.as_ref(), text.into(), &Memory(&[]), &flags);
    assert!(!program.has_errors(), "{text}\n{:#?}", program.diagnostics);
    program
}

/// The states and transitions of the product, by names that do not depend on the order or the owners of variables.
fn facts(network: &Network) -> BTreeSet<String> {
    let product = network.build(&meter()).unwrap();
    let name = |state: StateId| {
        let name = product.state_name(state).replace("A.", "").replace("B.", "");
        let mut pieces: Vec<&str> = name[1..name.len() - 1].split(',').collect();
        pieces[network.parts.len()..].sort_unstable();
        pieces.join(",")
    };
    let states = product.states().map(|state| {
        format!(
            "{:?}",
            (name(state), product.secrecy(state), product.is_initial(state), product.is_marked(state))
        )
    });
    let moves = product.transitions().map(|(source, event, target)| {
        format!("{:?}", (name(source), product.event_name(event), product.look(event), name(target)))
    });
    states.chain(moves).collect()
}

#[test]
fn variables_and_guards_survive_both_formats_that_hold_them() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        // It mentions every shared variable, so that none drops out of the product.
        let secret = format!(
            "({} | x == 2) & x + gaps + flag[0] + flag[1] < 9 & light == light",
            condition(rng, "x", 1)
        );
        let text = format!(
            "const Colours = {{red, green, blue}}\nvar x: -2..2 = {}\nvar gaps: {{3, 0, 1}} = 1\nvar flag[0..1]: 0..1 = {}\n\
             var light: {{red, green}} = {}\n{}{}system S = A || B {{ secret A.q & ({secret}) }}\n",
            one_of(rng, &["0", "-1..1", "{-2, 2}"]),
            one_of(rng, &["0", "*"]),
            one_of(rng, &["green", "*"]),
            automaton(rng, "A", "a"),
            automaton(rng, "B", "b"),
        );
        let secret = format!("A.q & ({secret})").replace("light != blue", "0 == 0").replace(", blue", "");
        let system = |program: &Program| program.network_to_write(program.outer_models()[0]);
        let answers = |program: &Program| {
            let mut query = program.checks.last().unwrap().query.clone();
            [Notion::CurrentState, Notion::InitialState].map(|notion| {
                query.notion = notion;
                std::mem::discriminant(&crate::app::check::verify(&query, &meter()).answer)
            })
        };
        let original = load("m.des", &text, None);
        verdicts.insert(format!("{:?}", answers(&original)));
        for (format, name, secret) in [(Format::Des, "m.des", None), (Format::Wmod, "m.wmod", Some(secret))] {
            let written = write_extended(format, &system(&original)).unwrap().text;
            let again = load(name, &written, secret);
            assert_eq!(facts(&system(&again)), facts(&system(&original)), "{text}\n{written}");
            assert_eq!(answers(&again), answers(&original), "{text}\n{written}");
            if format == Format::Des {
                assert_eq!(crate::syntax::format(&written).unwrap(), written);
            }
        }
    }
    assert!(verdicts.len() > 1);
}
