//! Holds truth values, tables, variable indices, choices and reads of other parts against a naive interpreter.
//!
//! The interpreter folds nothing. In each state it evaluates each transition as it is written, and an expression with no
//! value is `None`.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::automaton::StateId;
use crate::network::Network;
use crate::testing::natural::{
    GRID, NaturalAction, NaturalModel, NaturalTerm, NaturalTransition, OTHER_NUMBER, OTHER_STATE, ROW,
    natural_models,
};
use crate::testing::random::for_all;
use crate::testing::{load, meter};

const COMPONENTS: [&str; 9] =
    ["Unit(0)", "Unit(1)", "Unit(0).x", "Unit(1).x", "m[0]", "m[1]", "c[0]", "c[1]", "g"];
/// The places of some of them.
const X: usize = 2;
const M: usize = 4;
const C: usize = 6;
const G: usize = 8;

/// The value of each component. A truth value is 0 or 1.
type Snapshot = [i64; COMPONENTS.len()];
type Steps = BTreeSet<(Snapshot, String, Snapshot)>;
/// A component, and the values that one assignment allows it.
type Demand = (usize, Vec<i64>);

/// The place that an index picks among `count`.
fn picked(index: i64, count: usize) -> Option<usize> {
    usize::try_from(index).ok().filter(|&index| index < count)
}

impl NaturalTerm {
    /// The component that it names, as the instance `i` reads it.
    fn component(&self, i: usize, state: &Snapshot) -> Option<usize> {
        Some(match self {
            NaturalTerm::Element("m", index) => M + picked(index[0].value(i, state)?, 2)?,
            NaturalTerm::Element("c", index) => C + picked(index[0].value(i, state)?, 2)?,
            NaturalTerm::Leaf("g") => G,
            NaturalTerm::Leaf("x") => X + i,
            NaturalTerm::Leaf(OTHER_NUMBER) => X + 1 - i,
            NaturalTerm::Leaf(OTHER_STATE) => 1 - i,
            _ => unreachable!("{self} is no component"),
        })
    }

    fn value(&self, i: usize, state: &Snapshot) -> Option<i64> {
        let of = |term: &NaturalTerm| term.value(i, state);
        Some(match self {
            NaturalTerm::Leaf("0" | "false") => 0,
            NaturalTerm::Leaf("1" | "true") => 1,
            NaturalTerm::Element("T", index) => ROW[picked(of(&index[0])?, 3)?],
            NaturalTerm::Element("U", index) => GRID[picked(of(&index[0])?, 2)?][picked(of(&index[1])?, 2)?],
            NaturalTerm::Leaf(_) | NaturalTerm::Element(..) => state[self.component(i, state)?],
            NaturalTerm::Call("!", terms) => 1 - of(&terms[0])?,
            NaturalTerm::Call("xor", terms) => of(&terms[0])? ^ of(&terms[1])?,
            NaturalTerm::Call("below", terms) => (of(&terms[0])? < state[G]).into(),
            NaturalTerm::Call(_, terms) => ROW[picked(of(&terms[0])? + 1, 3)?],
            NaturalTerm::Conditional(terms) => of(&terms[if of(&terms[0])? == 1 { 1 } else { 2 }])?,
            NaturalTerm::Over(function, shift) => {
                let element = |k| Some(state[C + picked(k + of(shift)?, 2)?]);
                let deciding = i64::from(*function == "any");
                if element(0)? == deciding { deciding } else { element(1)? }
            }
            NaturalTerm::Infix(left, operator, right) => match (of(left)?, *operator) {
                (0, "&") => 0,
                (1, "|") => 1,
                (_, "&" | "|") => of(right)?,
                (left, "+") => left + of(right)?,
                (left, "-") => left - of(right)?,
                // The divisors are never negative.
                (left, "/") => left.checked_div_euclid(of(right)?)?,
                (left, "%") => left.checked_rem_euclid(of(right)?)?,
                (left, "==") => (left == of(right)?).into(),
                (left, "!=") => (left != of(right)?).into(),
                (left, _) => (left <= of(right)?).into(),
            },
        })
    }
}

impl NaturalAction {
    fn demands(&self, i: usize, state: &Snapshot) -> Option<Vec<Demand>> {
        let (target, values) = match self {
            NaturalAction::Assign(target, ":=", value) => (target, vec![value.value(i, state)?]),
            NaturalAction::Assign(target, "+=", value) => {
                (target, vec![target.value(i, state)? + value.value(i, state)?])
            }
            NaturalAction::Assign(target, _, value) => {
                (target, vec![target.value(i, state)? - value.value(i, state)?])
            }
            NaturalAction::Any(target) => (target, vec![0, 1, 2]),
            NaturalAction::Either(target, first, second) => (target, vec![*first, *second]),
            NaturalAction::Fill(value) => {
                let value = value.value(i, state)?;
                return Some(vec![(C, vec![value]), (C + 1, vec![value])]);
            }
        };
        Some(vec![(target.component(i, state)?, values)])
    }
}

impl NaturalTransition {
    /// Its event and what it demands of the next state, if the instance `i` can take it.
    fn offer(&self, i: usize, state: &Snapshot) -> Option<(String, Vec<Demand>)> {
        if state[i] != self.source || self.guard.value(i, state)? == 0 {
            return None;
        }
        let event = match &self.link {
            Some(index) => format!("link[{}]", picked(index.value(i, state)?, 2)?),
            None => format!("own[{i}]"),
        };
        let mut demands = vec![(i, vec![self.target])];
        for action in &self.actions {
            demands.extend(action.demands(i, state)?);
        }
        Some((event, demands))
    }
}

/// The states that meet all demands, and differ from `state` in nothing else.
fn successors(state: &Snapshot, demands: &[Demand]) -> Vec<Snapshot> {
    let mut allowed: BTreeMap<usize, Vec<i64>> = BTreeMap::new();
    for (component, values) in demands {
        let whole_set = || (0..if *component == G { 3 } else { 2 }).collect();
        allowed.entry(*component).or_insert_with(whole_set).retain(|value| values.contains(value));
    }
    allowed.into_iter().fold(vec![*state], |states, (component, values)| {
        let with = |state: Snapshot, value| {
            std::array::from_fn(|at| if at == component { value } else { state[at] })
        };
        states.into_iter().flat_map(|state| values.iter().map(move |&value| with(state, value))).collect()
    })
}

impl NaturalModel {
    fn steps(&self) -> Steps {
        let mut open: Vec<Snapshot> = (0..2).map(|g| [0, 0, 0, 1, 0, 1, 0, 0, g]).collect();
        let mut seen: BTreeSet<Snapshot> = open.iter().copied().collect();
        let mut steps = Steps::new();
        while let Some(state) = open.pop() {
            let [first, second] =
                [0, 1].map(|i| self.0.iter().filter_map(|one| one.offer(i, &state)).collect::<Vec<_>>());
            let alone = first.iter().chain(&second).filter(|offer| offer.0.starts_with("own")).cloned();
            let together = first.iter().flat_map(|(event, own)| {
                let partners = second.iter().filter(move |offer| offer.0 == *event);
                partners.map(move |(_, other)| (event.clone(), [&own[..], other].concat()))
            });
            for (event, demands) in alone.chain(together) {
                for next in successors(&state, &demands) {
                    open.extend(seen.insert(next).then_some(next));
                    steps.insert((state, event.clone(), next));
                }
            }
        }
        steps
    }
}

fn product_steps(network: &Network) -> Steps {
    let names = network.component_names();
    let product = network.build(&meter()).unwrap();
    let places = COMPONENTS.map(|component| names.iter().position(|name| name == component).unwrap());
    let snapshot = |state: StateId| {
        places.map(|place| match place.checked_sub(2) {
            Some(variable) => product.variable_value(state, variable),
            None => product.part_state(state, place).index() as i64,
        })
    };
    product
        .transitions()
        .map(|(p, event, q)| (snapshot(p), product.event_name(event).to_owned(), snapshot(q)))
        .collect()
}

#[test]
fn a_model_and_its_formatted_text_behave_as_the_interpreter_says() {
    let (accepted, steps) = (Cell::new(0), Cell::new(0));
    for_all(300, natural_models(), |model| {
        let written = format!("{model:?}check current_state of Both {{ secret g == 2 }}\n");
        let formatted = crate::syntax::format(&written).unwrap();
        assert_eq!(crate::syntax::format(&formatted).as_ref(), Ok(&formatted));
        let [program, again] = [&written, &formatted].map(|text| load(text));
        // A constant may be out of range, and two increments may surely meet.
        if program.has_errors() {
            return;
        }
        assert!(again.checks[0].query == program.checks[0].query);
        let (network, expected) = (&program.checks[0].query.network, model.steps());
        assert_eq!(product_steps(network), expected);
        accepted.set(accepted.get() + 1);
        steps.set(steps.get() + expected.len());
    });
    assert!(accepted.get() > 200 && steps.get() > 5_000, "{accepted:?} models with {steps:?} steps");
}
