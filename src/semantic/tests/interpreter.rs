//! Holds the parser, the elaborator and the product against a naive interpreter, on random templates.
//!
//! The interpreter unrolls nothing and folds nothing. In each state it runs the statements of each instance
//! afresh, with the values of that state, straight from the definition of the language.

use std::collections::{BTreeMap, BTreeSet};

use crate::automaton::{Automaton, StateId};
use crate::network::Network;
use crate::testing::random::for_all;
use crate::testing::templates::{RandomExpression, RandomStatement, RandomTemplate, templates};
use crate::testing::{load, meter};

/// The value of each name: the parameter `i`, the loop variables, the variables, and the state `s` of an instance.
type NamedValues = BTreeMap<String, i64>;

impl RandomExpression {
    /// A truth value is 0 or 1.
    fn value(&self, scope: &NamedValues) -> i64 {
        let floor = |a: i64, b: i64| (a as f64 / b as f64).floor() as i64;
        match self {
            RandomExpression::Number(number) => *number,
            RandomExpression::Name(name) => scope[*name],
            RandomExpression::Flag(index) => scope[&format!("f[{}]", index.value(scope).rem_euclid(2))],
            RandomExpression::State(index) => (scope["s"] == index.value(scope).rem_euclid(3)).into(),
            RandomExpression::Prefix("!", inner) => 1 - inner.value(scope),
            RandomExpression::Prefix(_, inner) => -inner.value(scope),
            RandomExpression::Infix(left, operator, right) => {
                match (left.value(scope), *operator, right.value(scope)) {
                    (a, "+", b) => a + b,
                    (a, "-", b) => a - b,
                    (a, "*" | "&", b) => a * b,
                    (a, "/", b) => floor(a, b),
                    (a, "%", b) => a - b * floor(a, b),
                    (a, "|", b) => a.max(b),
                    (a, "==", b) => (a == b).into(),
                    (a, "!=", b) => (a != b).into(),
                    (a, "<", b) => (a < b).into(),
                    (a, "<=", b) => (a <= b).into(),
                    (a, ">", b) => (a > b).into(),
                    (a, _, b) => (a >= b).into(),
                }
            }
            RandomExpression::Call("abs", arguments) => arguments[0].value(scope).abs(),
            RandomExpression::Call("min", arguments) => {
                arguments[0].value(scope).min(arguments[1].value(scope))
            }
            RandomExpression::Call(_, arguments) => arguments[0].value(scope).max(arguments[1].value(scope)),
            RandomExpression::Within(inner, low, high) => (*low..=*high).contains(&inner.value(scope)).into(),
            RandomExpression::Over(function, body, high, filter) => {
                let scopes =
                    (0..=*high).map(|k| with(scope, "k", k)).filter(|scope| filter.value(scope) == 1);
                let mut values = scopes.map(|scope| body.value(&scope));
                match *function {
                    "any" => values.any(|value| value == 1).into(),
                    "all" => values.all(|value| value == 1).into(),
                    _ => values.sum(),
                }
            }
        }
    }
}

fn with(scope: &NamedValues, name: &str, value: i64) -> NamedValues {
    scope.clone().into_iter().chain([(name.to_owned(), value)]).collect()
}

/// An event, a target, and the new values of some variables.
type InterpretedMove = (String, i64, Vec<(String, i64)>);

impl RandomStatement {
    fn moves(&self, scope: &NamedValues) -> Vec<InterpretedMove> {
        let all = |body: &[RandomStatement], scope: &NamedValues| {
            body.iter().flat_map(|inner| inner.moves(scope)).collect::<Vec<_>>()
        };
        match self {
            RandomStatement::Transition { source, guard, .. }
                if source.value(scope) * guard.value(scope) == 0 =>
            {
                Vec::new()
            }
            RandomStatement::Transition { link, target, assignments, .. } => {
                let event = link.as_ref().map_or(format!("own[{}]", scope["i"]), |index| {
                    format!("link[{}]", index.value(scope).rem_euclid(2))
                });
                let variable = |node: &RandomExpression| match node {
                    RandomExpression::Flag(index) => format!("f[{}]", index.value(scope).rem_euclid(2)),
                    RandomExpression::Name("x") => format!("Unit({}).x", scope["i"]),
                    _ => "g".to_owned(),
                };
                let writes: Vec<_> =
                    assignments.iter().map(|(left, right)| (variable(left), right.value(scope))).collect();
                let targets = (0..3).filter(|&state| {
                    target.as_ref().is_none_or(|target| target.value(&with(scope, "s", state)) == 1)
                });
                targets.map(|state| (event.clone(), state, writes.clone())).collect()
            }
            RandomStatement::For { high, filter, body } => {
                let turns = (0..=high.value(scope).min(2)).map(|j| with(scope, "j", j));
                turns.filter(|scope| filter.value(scope) == 1).flat_map(|scope| all(body, &scope)).collect()
            }
            RandomStatement::If { condition, then, otherwise } => {
                all(if condition.value(scope) == 1 { then } else { otherwise }, scope)
            }
        }
    }
}

/// The initial states, the transitions and the secret states, each state by the values of its components.
#[derive(Debug, Default, PartialEq)]
struct InterpretedBehaviour {
    initial: BTreeSet<NamedValues>,
    transitions: BTreeSet<(NamedValues, String, NamedValues)>,
    secret: BTreeSet<NamedValues>,
}

impl RandomTemplate {
    fn interpret(&self) -> InterpretedBehaviour {
        let start = |flags: i64| {
            let values = [
                ("Unit(0)", 0),
                ("Unit(1)", 1),
                ("Unit(0).x", 0),
                ("Unit(1).x", 1),
                ("g", 0),
                ("f[0]", flags % 2),
                ("f[1]", flags / 2),
            ];
            values.map(|(name, value)| (name.to_owned(), value)).into()
        };
        let mut found =
            InterpretedBehaviour { initial: (0..4).map(start).collect(), ..InterpretedBehaviour::default() };
        let (mut open, mut seen): (Vec<NamedValues>, _) =
            (found.initial.iter().cloned().collect(), found.initial.clone());
        while let Some(state) = open.pop() {
            let scopes = [0, 1].map(|i| {
                let own = [
                    ("i", i),
                    ("j", 1),
                    ("k", 2),
                    ("s", state[&format!("Unit({i})")]),
                    ("x", state[&format!("Unit({i}).x")]),
                ];
                state
                    .clone()
                    .into_iter()
                    .chain(own.map(|(name, value)| (name.to_owned(), value)))
                    .collect::<NamedValues>()
            });
            found
                .secret
                .extend(scopes.iter().any(|scope| self.secret.value(scope) == 1).then(|| state.clone()));
            let moves = scopes.map(|scope| {
                self.statements
                    .iter()
                    .flat_map(|statement| statement.moves(&scope))
                    .collect::<BTreeSet<InterpretedMove>>()
            });
            let alone = (0..2).flat_map(|i| {
                moves[i].iter().filter(|one| one.0.starts_with("own")).map(move |one| vec![(i, one)])
            });
            let together = moves[0].iter().flat_map(|first| {
                moves[1]
                    .iter()
                    .filter(|second| second.0 == first.0)
                    .map(move |second| vec![(0, first), (1, second)])
            });
            for step in alone.chain(together) {
                let writes: Vec<&(String, i64)> = step.iter().flat_map(|(_, one)| &one.2).collect();
                let fits = |(name, value): &(String, i64)| match name.chars().next() {
                    Some('g') => (-1..=1).contains(value),
                    Some('f') => (0..=1).contains(value),
                    _ => (0..=2).contains(value),
                };
                if writes.iter().all(|write| {
                    fits(write) && writes.iter().all(|other| other.0 != write.0 || other.1 == write.1)
                }) {
                    let targets = step.iter().map(|(i, one)| (format!("Unit({i})"), one.1));
                    let next: NamedValues =
                        state.clone().into_iter().chain(writes.into_iter().cloned()).chain(targets).collect();
                    open.extend(seen.insert(next.clone()).then(|| next.clone()));
                    found.transitions.insert((state.clone(), step[0].1.0.clone(), next));
                }
            }
        }
        found
    }
}

fn behaviour(network: &Network, product: &Automaton) -> InterpretedBehaviour {
    let names = network.component_names();
    let state = |state: StateId| -> NamedValues {
        let parts = (0..2).map(|part| product.part_state(state, part).index() as i64);
        names
            .iter()
            .cloned()
            .zip(parts.chain((0..network.variables.len()).map(|at| product.variable_value(state, at))))
            .collect()
    };
    InterpretedBehaviour {
        initial: product.initial.iter().copied().map(state).collect(),
        transitions: product
            .transitions()
            .map(|(p, event, q)| (state(p), product.event_name(event).to_owned(), state(q)))
            .collect(),
        secret: product.secret.iter().map(state).collect(),
    }
}

#[test]
fn a_template_and_its_formatted_text_behave_as_the_interpreter_says() {
    let transitions = std::cell::Cell::new(0);
    for_all(200, templates(), |template| {
        let (written, expected) = (format!("{template:?}"), template.interpret());
        let formatted = crate::syntax::format(&written).unwrap();
        assert_eq!(crate::syntax::format(&formatted).as_ref(), Ok(&formatted));
        let [program, again] = [&written, &formatted].map(|text| load(text));
        assert!(!program.has_errors(), "{:#?}", program.diagnostics);
        assert!(again.checks[0].query == program.checks[0].query);
        let network = &program.checks[0].query.network;
        assert_eq!(behaviour(network, &network.build(&meter()).unwrap()), expected);
        transitions.set(transitions.get() + expected.transitions.len());
    });
    assert!(transitions.get() > 2_000, "the random templates hardly move: {}", transitions.get());
}
