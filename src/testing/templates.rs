//! Random templates as `.des` text, with variables, guards, assignments, loops and every operator.
//!
//! The tests of `semantic` hold their products against a naive interpreter. The tests of the engine hold every method
//! against those products.

use std::fmt::{self, Write};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::networks::ModelText;
use super::random::all_notions;

#[derive(Clone, Debug)]
pub(crate) enum RandomExpression {
    Number(i64),
    Name(&'static str),
    /// `f[INDEX % 2]`, a shared variable.
    Flag(Box<RandomExpression>),
    /// `s[INDEX % 3]`, a state.
    State(Box<RandomExpression>),
    Prefix(&'static str, Box<RandomExpression>),
    Infix(Box<RandomExpression>, &'static str, Box<RandomExpression>),
    Call(&'static str, Vec<RandomExpression>),
    /// `NUMBER in LOW..HIGH`.
    Within(Box<RandomExpression>, i64, i64),
    /// `FUNCTION(BODY for k in 0..HIGH if FILTER)`.
    Over(&'static str, Box<RandomExpression>, i64, Box<RandomExpression>),
}

fn binding_power(operator: &str) -> u8 {
    match operator {
        "|" => 1,
        "&" => 2,
        "+" | "-" => 6,
        "*" | "/" | "%" => 7,
        _ => 4,
    }
}

impl RandomExpression {
    /// With only the parentheses that an operator of this binding power needs round it.
    fn text(&self, outer: u8) -> String {
        let (text, power) = match self {
            RandomExpression::Number(number) => (number.to_string(), 8),
            RandomExpression::Name(name) => (name.to_string(), 9),
            RandomExpression::Flag(index) => (format!("f[{} % 2]", index.text(7)), 9),
            RandomExpression::State(index) => (format!("s[{} % 3]", index.text(7)), 9),
            RandomExpression::Prefix("!", inner) => (format!("!{}", inner.text(3)), 3),
            RandomExpression::Prefix(_, inner) => (format!("-{}", inner.text(8)), 8),
            RandomExpression::Infix(left, operator, right) => {
                let power = binding_power(operator);
                (format!("{} {operator} {}", left.text(power), right.text(power + 1)), power)
            }
            RandomExpression::Call(name, arguments) => (
                format!(
                    "{name}({})",
                    arguments.iter().map(|inner| inner.text(0)).collect::<Vec<_>>().join(", ")
                ),
                9,
            ),
            RandomExpression::Within(inner, low, high) => (format!("{} in {low}..{high}", inner.text(5)), 4),
            RandomExpression::Over(function, body, high, filter) => {
                (format!("{function}({} for k in 0..{high} if {})", body.text(0), filter.text(0)), 9)
            }
        };
        if power < outer { format!("({text})") } else { text }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum RandomStatement {
    /// The event is `link[INDEX % 2]`, which both instances share, or else `own[i]`. With no target, it has all.
    Transition {
        source: RandomExpression,
        link: Option<RandomExpression>,
        target: Option<RandomExpression>,
        guard: RandomExpression,
        assignments: Vec<(RandomExpression, RandomExpression)>,
    },
    For {
        high: RandomExpression,
        filter: RandomExpression,
        body: Vec<RandomStatement>,
    },
    If {
        condition: RandomExpression,
        then: Vec<RandomStatement>,
        otherwise: Vec<RandomStatement>,
    },
}

impl RandomStatement {
    fn text(&self) -> String {
        let all = |body: &[RandomStatement]| body.iter().map(RandomStatement::text).collect::<String>();
        match self {
            RandomStatement::Transition { source, link, target, guard, assignments } => {
                let event =
                    link.as_ref().map_or("own[i]".into(), |index| format!("link[{} % 2]", index.text(7)));
                let target = target.as_ref().map_or("s[0..2]".into(), |target| target.text(0));
                let writes: Vec<String> = assignments
                    .iter()
                    .map(|(left, right)| format!("{} := {}", left.text(0), right.text(0)))
                    .collect();
                let effect =
                    if writes.is_empty() { String::new() } else { format!(" do {}", writes.join(", ")) };
                format!("{} -{event}-> {target} when {}{effect}\n", source.text(0), guard.text(0))
            }
            RandomStatement::For { high, filter, body } => {
                format!("for j in 0..min({}, 2) if {} {{\n{}}}\n", high.text(0), filter.text(0), all(body))
            }
            RandomStatement::If { condition, then, otherwise } => {
                format!("if {} {{\n{}}} else {{\n{}}}\n", condition.text(0), all(then), all(otherwise))
            }
        }
    }
}

/// The body of a template `Unit(i)`. It shows as a file with a system of two instances.
#[derive(Clone)]
pub(crate) struct RandomTemplate {
    pub statements: Vec<RandomStatement>,
    pub secret: RandomExpression,
}

/// The variables that the instances share, unless each is to have its own.
const SHARED_VARIABLES: &str = "var g: -1..1 = 0\nvar f[0..1]: 0..1 = {0, 1}\n";

impl RandomTemplate {
    /// The definition of `Unit`, for this many instances, with `more` statements in its body.
    fn definition(&self, instances: usize, more: &str) -> String {
        format!(
            "const j = 1; const k = 2\n\
             automaton Unit(i: 0..{}) {{\nobservable own[i], link[0..1]\nstates s[0..2]\ninitial s[i % 2]\n\
             var x: {{2, 0, 1}} = i % 3\n{more}marked g + f[0] > f[1]\n{}}}\n",
            instances - 1,
            self.statements.iter().map(RandomStatement::text).collect::<String>()
        )
    }
}

impl fmt::Debug for RandomTemplate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = self.definition(2, &format!("secret {}\n", self.secret.text(0)));
        writeln!(formatter, "{SHARED_VARIABLES}{unit}system Both = Unit(0..1) {{ check current_state }}")
    }
}

fn infix(
    operand: BoxedStrategy<RandomExpression>,
    operators: &'static [&'static str],
) -> impl Strategy<Value = RandomExpression> {
    (operand.clone(), select(operators), operand)
        .prop_map(|(left, operator, right)| RandomExpression::Infix(left.into(), operator, right.into()))
}

/// Numbers, which read variables if `vary`. Where no loop declares `j` or `k`, they are constants.
fn numbers(vary: bool) -> BoxedStrategy<RandomExpression> {
    let names = if vary { &["i", "j", "k", "x", "g", "x", "g"][..] } else { &["i", "j", "k"] };
    let mut leaves = vec![
        (-1..3i64).prop_map(RandomExpression::Number).boxed(),
        select(names).prop_map(RandomExpression::Name).boxed(),
    ];
    leaves
        .extend(vary.then(|| numbers(false).prop_map(|index| RandomExpression::Flag(index.into())).boxed()));
    let grow = |inner: BoxedStrategy<RandomExpression>| {
        let comparison = infix(inner.clone(), &["==", "<", ">="]).boxed();
        prop_oneof![
            3 => infix(inner.clone(), &["+", "-", "*"]),
            1 => (inner.clone(), select(&["/", "%"][..]), select(&[-2, 2, 3][..]))
                .prop_map(|(left, operator, right)| RandomExpression::Infix(left.into(), operator, RandomExpression::Number(right).into())),
            1 => inner.clone().prop_map(|inner| RandomExpression::Prefix("-", inner.into())),
            1 => inner.clone().prop_map(|inner| RandomExpression::Call("abs", vec![inner])),
            1 => (select(&["min", "max"][..]), vec(inner.clone(), 2)).prop_map(|(name, arguments)| RandomExpression::Call(name, arguments)),
            1 => over(&["sum"], inner, comparison.clone()),
            1 => over(&["count"], comparison.clone(), comparison),
        ]
    };
    proptest::strategy::Union::new(leaves).prop_recursive(2, 6, 2, grow).boxed()
}

fn over(
    functions: &'static [&'static str],
    body: BoxedStrategy<RandomExpression>,
    filter: BoxedStrategy<RandomExpression>,
) -> impl Strategy<Value = RandomExpression> {
    (select(functions), body, -1..2i64, filter).prop_map(|(function, body, high, filter)| {
        RandomExpression::Over(function, body.into(), high, filter.into())
    })
}

fn states() -> impl Strategy<Value = RandomExpression> {
    numbers(false).prop_map(|index| RandomExpression::State(index.into()))
}

fn conditions(vary: bool, name_states: bool) -> BoxedStrategy<RandomExpression> {
    let within = (numbers(vary), -1..2i64, 0..3i64)
        .prop_map(|(inner, low, high)| RandomExpression::Within(inner.into(), low, high));
    let mut leaves =
        vec![infix(numbers(vary), &["==", "!=", "!=", "<", "<=", ">", ">="]).boxed(), within.boxed()];
    leaves.extend(name_states.then(|| states().boxed()));
    let grow = |inner: BoxedStrategy<RandomExpression>| {
        let denied = inner.clone().prop_map(|inner| RandomExpression::Prefix("!", inner.into()));
        prop_oneof![
            infix(inner.clone(), &["&", "|", "|"]),
            denied,
            over(&["any", "all"], inner.clone(), inner)
        ]
    };
    proptest::strategy::Union::new(leaves).prop_recursive(2, 4, 2, grow).boxed()
}

pub(crate) fn templates() -> impl Strategy<Value = RandomTemplate> {
    let variables = prop_oneof![
        select(&["x", "g"][..]).prop_map(RandomExpression::Name),
        numbers(false).prop_map(|index| RandomExpression::Flag(index.into()))
    ];
    let pieces = (
        states(),
        proptest::option::of(numbers(false)),
        proptest::option::of(states()),
        conditions(true, false),
        vec((variables, numbers(true)), 0..3),
    );
    let transition = pieces.prop_map(|(source, link, target, guard, assignments)| {
        RandomStatement::Transition { source, link, target, guard, assignments }
    });
    let statement = transition.prop_recursive(2, 6, 2, |inner| {
        prop_oneof![
            (numbers(false), conditions(false, false), vec(inner.clone(), 1..3))
                .prop_map(|(high, filter, body)| RandomStatement::For { high, filter, body }),
            (conditions(false, false), vec(inner.clone(), 0..3), vec(inner, 0..2))
                .prop_map(|(condition, then, otherwise)| RandomStatement::If { condition, then, otherwise }),
        ]
    });
    (vec(statement, 1..10), conditions(true, true))
        .prop_map(|(statements, secret)| RandomTemplate { statements, secret })
}

/// Systems of two to four instances of a random template, with one check of any notion that needs no pairs and no
/// specification. They may have unobservable events, masks and neutral states. Now and then a reachable state is both
/// secret and non-secret.
pub(crate) fn systems() -> impl Strategy<Value = ModelText> {
    const VIEWS: [&str; 8] = [
        "",
        "unobservable own[0]",
        "unobservable own[0..1]",
        "unobservable link[0]",
        "unobservable link[0..1], own[1]",
        "observe own[0..1] as l",
        "observe own[0], link[1] as l\nunobservable own[1]",
        "observe link[0..1] as l\nunobservable own[0]",
    ];
    // Random guards seldom hold, so some transitions have none. Without them most runs would end at once.
    let events = select(&["own[i]", "own[i]", "link[0]", "link[1]", "link[i % 2]"][..]);
    let plain = vec((0..3u8, events, select(&["0", "1", "2", "0..1", "1..2"][..])), 2..7);
    let secrecy = (0..4u8, 0..8u8, conditions(true, true));
    let notions: Vec<_> = all_notions().into_iter().filter(|notion| notion.is_about_states()).collect();
    let system = (2..=4usize, any::<bool>(), select(&VIEWS[..]), select(notions));
    (templates(), plain, secrecy, system).prop_map(|(template, plain, secrecy, system)| {
        let (instances, shares_variables, view, notion) = system;
        let (secret_form, nonsecret_form, cover) = secrecy;
        let secret = match secret_form {
            0 => template.secret.text(0),
            1 => "s[2]".into(),
            _ => format!("s[2] & {}", template.secret.text(3)),
        };
        let mut more = format!("secret {secret}\n");
        if matches!(nonsecret_form, 1 | 2) {
            writeln!(more, "nonsecret !({secret}) & (s[0] | {})", cover.text(3)).unwrap();
        }
        let careless = if nonsecret_form == 0 { "nonsecret Unit(0).s[0] & Unit(1).s[0..1]" } else { "" };
        for (source, event, target) in plain {
            writeln!(more, "s[{source}] -{event}-> s[{target}]").unwrap();
        }
        let shared = if shares_variables { SHARED_VARIABLES } else { "" };
        if !shares_variables {
            more.insert_str(0, "var g: -1..1 = 0\nvar f[0..1]: 0..1 = i % 2\n");
        }
        let unit = template.definition(instances, &more);
        ModelText(format!(
            "{shared}{unit}system S = Unit(0..{}) {{\n{view}\n{careless}\ncheck {notion}\n}}\n",
            instances - 1
        ))
    })
}
