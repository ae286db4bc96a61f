//! Random systems with truth values, named expressions, tables, variables in indices and divisors, choices of values,
//! and parts that read each other. Many of their expressions have no value in some states.

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::networks::ModelText;
use super::random::all_notions;

/// The tables `T` and `U`.
pub(crate) const ROW: [i64; 3] = [2, 0, 1];
pub(crate) const GRID: [[i64; 2]; 2] = [[1, 0], [2, 1]];

/// A number or a truth value.
#[derive(Clone, Debug)]
pub(crate) enum NaturalTerm {
    /// A number, `true`, `false`, `g`, `x`, or what the other instance has: its `x` or its state `s1`.
    Leaf(&'static str),
    /// An element of the tables `T` and `U`, or of the variables `m` and `c`.
    Element(&'static str, Vec<NaturalTerm>),
    /// `xor`, `!`, or one of the named expressions `below` and `after`.
    Call(&'static str, Vec<NaturalTerm>),
    Infix(Box<NaturalTerm>, &'static str, Box<NaturalTerm>),
    Conditional(Box<[NaturalTerm; 3]>),
    /// `FUNCTION(c[k + SHIFT] for k in 0..1)`.
    Over(&'static str, Box<NaturalTerm>),
}

pub(crate) const OTHER_NUMBER: &str = "Unit(1 - i).x";
pub(crate) const OTHER_STATE: &str = "Unit(1 - i).s1";

impl fmt::Display for NaturalTerm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |terms: &[NaturalTerm]| terms.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        match self {
            NaturalTerm::Leaf(text) => write!(out, "{text}"),
            NaturalTerm::Element(name, indices) => write!(out, "{name}[{}]", list(indices)),
            NaturalTerm::Call("!", operand) => write!(out, "(!{})", list(operand)),
            NaturalTerm::Call(name, arguments) => write!(out, "{name}({})", list(arguments)),
            NaturalTerm::Infix(left, operator, right) => write!(out, "({left} {operator} {right})"),
            NaturalTerm::Conditional(terms) => write!(out, "({} ? {} : {})", terms[0], terms[1], terms[2]),
            NaturalTerm::Over(function, shift) => write!(out, "{function}(c[k + {shift}] for k in 0..1)"),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum NaturalAction {
    /// A target, one of `:=`, `+=` and `-=`, and a value.
    Assign(NaturalTerm, &'static str, NaturalTerm),
    /// `TARGET := *`.
    Any(NaturalTerm),
    /// `TARGET := {FIRST, SECOND}`.
    Either(NaturalTerm, i64, i64),
    /// `for k in 0..1 { c[k] := VALUE }`.
    Fill(NaturalTerm),
}

impl fmt::Display for NaturalAction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NaturalAction::Assign(target, operator, value) => write!(out, "{target} {operator} {value}"),
            NaturalAction::Any(target) => write!(out, "{target} := *"),
            NaturalAction::Either(target, first, second) => write!(out, "{target} := {{{first}, {second}}}"),
            NaturalAction::Fill(value) => write!(out, "for k in 0..1 {{ c[k] := {value} }}"),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct NaturalTransition {
    pub source: i64,
    /// The event is `link[INDEX]`, which both instances share, or else `own[i]`.
    pub link: Option<NaturalTerm>,
    pub target: i64,
    pub guard: NaturalTerm,
    pub actions: Vec<NaturalAction>,
}

/// The transitions of a template `Unit(i)`. It shows as a file with a system of two instances, and no check.
#[derive(Clone)]
pub(crate) struct NaturalModel(pub Vec<NaturalTransition>);

impl fmt::Debug for NaturalModel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "const T = {ROW:?}\nconst U = {GRID:?}")?;
        writeln!(out, "var g: 0..2 = {{0, 1}}\nvar m[0..1]: 0..1 = [0, 1]\nvar c[0..1]: bool = false")?;
        writeln!(out, "let below(p) = p < g\nlet after(p) = T[p + 1]")?;
        writeln!(
            out,
            "automaton Unit(i: 0..1) {{\nobservable own[i], link[0..1]\nstates s0, s1\ninitial s0"
        )?;
        writeln!(out, "var x: 0..1 = i\nmarked c[m[x]]")?;
        for NaturalTransition { source, link, target, guard, actions } in &self.0 {
            let event = link.as_ref().map_or("own[i]".into(), |index| format!("link[{index}]"));
            writeln!(out, "s{source} -{event}-> s{target}\nwhen {guard}")?;
            if !actions.is_empty() {
                writeln!(
                    out,
                    "do {}",
                    actions.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
                )?;
            }
        }
        writeln!(out, "}}\nsystem Both = Unit(0..1)")
    }
}

fn leaves(texts: &'static [&'static str]) -> BoxedStrategy<NaturalTerm> {
    select(texts).prop_map(NaturalTerm::Leaf).boxed()
}

fn infix(
    left: BoxedStrategy<NaturalTerm>,
    operators: &'static [&'static str],
    right: BoxedStrategy<NaturalTerm>,
) -> impl Strategy<Value = NaturalTerm> {
    (left, select(operators), right)
        .prop_map(|(left, operator, right)| NaturalTerm::Infix(left.into(), operator, right.into()))
}

fn element(name: &'static str, indices: usize, depth: u32) -> impl Strategy<Value = NaturalTerm> {
    vec(numbers(depth), indices).prop_map(move |indices| NaturalTerm::Element(name, indices))
}

fn conditional(depth: u32, branches: BoxedStrategy<NaturalTerm>) -> impl Strategy<Value = NaturalTerm> {
    (truths(depth), branches.clone(), branches)
        .prop_map(|terms| NaturalTerm::Conditional(Box::new(terms.into())))
}

fn numbers(depth: u32) -> BoxedStrategy<NaturalTerm> {
    let variables = leaves(&["g", "g", "x", OTHER_NUMBER]);
    let Some(less) = depth.checked_sub(1) else {
        return prop_oneof![2 => variables, 1 => leaves(&["0", "1"])].boxed();
    };
    prop_oneof![
        6 => numbers(0),
        2 => element("m", 1, less),
        1 => element("T", 1, less),
        1 => element("U", 2, less),
        1 => infix(numbers(less), &["+", "-"], variables.clone()),
        1 => infix(numbers(less), &["/", "%"], variables),
        1 => vec(numbers(less), 2).prop_map(|terms| NaturalTerm::Call("xor", terms)),
        1 => vec(numbers(less), 1).prop_map(|terms| NaturalTerm::Call("after", terms)),
        1 => conditional(less, numbers(less)),
    ]
    .boxed()
}

fn truths(depth: u32) -> BoxedStrategy<NaturalTerm> {
    let comparison = |depth| infix(numbers(depth), &["==", "!=", "!=", "<="], numbers(0));
    let Some(less) = depth.checked_sub(1) else {
        return prop_oneof![3 => comparison(0), 1 => leaves(&["true", "false", OTHER_STATE])].boxed();
    };
    let over = (select(&["any", "all"][..]), leaves(&["x", "g"]));
    prop_oneof![
        3 => comparison(depth),
        2 => element("c", 1, less),
        2 => vec(truths(less), 1).prop_map(|terms| NaturalTerm::Call("!", terms)),
        3 => infix(truths(less), &["&", "|", "|", "==", "!="], truths(less)),
        1 => vec(numbers(less), 1).prop_map(|terms| NaturalTerm::Call("below", terms)),
        1 => conditional(less, truths(less)),
        1 => over.prop_map(|(function, shift)| NaturalTerm::Over(function, shift.into())),
    ]
    .boxed()
}

pub(crate) fn natural_models() -> impl Strategy<Value = NaturalModel> {
    let target = prop_oneof![leaves(&["g", "x"]), element("m", 1, 1)].boxed();
    let action = prop_oneof![
        4 => (target.clone(), select(&[":=", ":=", ":=", "+=", "-="][..]), numbers(1))
            .prop_map(|(target, operator, value)| NaturalAction::Assign(target, operator, value)),
        2 => (element("c", 1, 1), truths(1)).prop_map(|(target, value)| NaturalAction::Assign(target, ":=", value)),
        1 => prop_oneof![target.clone(), element("c", 1, 0)].prop_map(NaturalAction::Any),
        1 => (target, 0..2i64).prop_map(|(target, first)| NaturalAction::Either(target, first, 1)),
        1 => truths(1).prop_map(NaturalAction::Fill),
    ];
    let guard = prop_oneof![2 => truths(2), 1 => leaves(&["true"])];
    let transition = (0..2i64, proptest::option::of(numbers(1)), 0..2i64, guard, vec(action, 0..3)).prop_map(
        |(source, link, target, guard, actions)| NaturalTransition { source, link, target, guard, actions },
    );
    vec(transition, 2..7).prop_map(NaturalModel)
}

/// Such models with one check about states. None has an error, such as an index that is known to have no element.
pub(crate) fn natural_systems() -> impl Strategy<Value = ModelText> {
    const SECRETS: [&str; 4] =
        ["Unit(0).s1", "c[m[0]] | Unit(1).s1", "Unit(1).s1 & below(0)", "T[g] != 1 & Unit(0).s1"];
    // The instances are one group of parts. The clock is a second one, so that the methods for groups apply.
    const CLOCK: &str = "automaton Clock { observable tick; initial 0; 0 -tick-> 1 }";
    const VIEWS: [&str; 4] =
        ["", "unobservable own[0]", "observe own[0..1] as l", "unobservable link[0], own[1]"];
    let notions: Vec<_> = all_notions().into_iter().filter(|notion| notion.cover_rule().is_some()).collect();
    (natural_models(), select(&SECRETS[..]), select(&VIEWS[..]), select(notions))
        .prop_map(|(mut model, secret, view, notion)| {
            // Random transitions are seldom possible, and without this one few checks would leak.
            let guard = NaturalTerm::Leaf("true");
            model.0.push(NaturalTransition { source: 0, link: None, target: 1, guard, actions: Vec::new() });
            format!("{model:?}{CLOCK}\nsystem Timed = Both || Clock {{\nsecret {secret}\n{view}\ncheck {notion}\n}}\n")
        })
        .prop_filter_map("it has an error", |text| {
            (!super::load(&text).has_errors()).then_some(ModelText(text))
        })
}
