//! Prints a network with variables as `.des` text, with `var`, `when` and `do`.

use std::collections::{HashMap, HashSet};

use super::des::{Additions, Printer, free_name};
use super::extended::{Extended, comparison_sign, operation_sign};
use crate::automaton::{Automaton, StateId, Transition, ValueSet};
use crate::network::{Arithmetic, Clause, Condition, Network, Owner, Term};
use crate::syntax::{quote, show, spell};

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// A text, in parentheses if it binds less tightly than is `needed`.
fn within((text, binding): (String, Binding), needed: Binding) -> String {
    if binding < needed { format!("({text})") } else { text }
}

/// A symbol or a variable as an expression. Digits would be a number, and a few words would end the expression.
fn value_name(name: &str) -> String {
    let is_misread =
        name.bytes().all(|byte| byte.is_ascii_digit()) || ["do", "for", "if", "in", "when"].contains(&name);
    if is_misread { quote(name) } else { spell(name).into_owned() }
}

/// A variable as an expression: `coin[1]` needs no quotes.
fn variable_name(name: &str) -> String {
    let is_number = |index: &str| index.parse::<i32>().is_ok_and(|number| number.to_string() == index);
    match name.strip_suffix(']').and_then(|name| name.split_once('[')) {
        Some((family, indices)) if indices.split(',').all(is_number) => {
            format!("{}[{}]", value_name(family), indices.replace(',', ", "))
        }
        _ => value_name(name),
    }
}

fn family(name: &str) -> &str {
    name.split_once('[').filter(|_| name.ends_with(']')).map_or(name, |split| split.0)
}

/// The least integer has no literal, since its digits alone do not fit.
fn number(value: i64) -> String {
    if value == i64::MIN { format!("({} - 1)", value + 1) } else { value.to_string() }
}

/// The members of `set`, which is `values` or a part of it.
fn members(set: &ValueSet, values: &ValueSet) -> Vec<String> {
    let one = |value| match values.position(value).filter(|_| values.holds_symbols()) {
        Some(position) => value_name(&values.name(position)),
        None => number(value),
    };
    (0..set.len()).map(|position| one(set.get(position))).collect()
}

fn set_text(set: &ValueSet, values: &ValueSet) -> String {
    match *set {
        ValueSet::Range(low, high) if !values.holds_symbols() => format!("{}..{}", number(low), number(high)),
        _ => format!("{{{}}}", members(set, values).join(", ")),
    }
}

/// A shared variable is in the state of a model only if the model mentions it. So one that nothing mentions goes to
/// the first automaton, if it has several first values: those make states that the intruder cannot tell apart.
fn with_every_variable_held(network: &Network) -> Network {
    let mut family_sizes = HashMap::<String, usize>::new();
    for variable in &network.variables {
        *family_sizes.entry(family(&variable.name).to_owned()).or_default() += 1;
    }
    let mut held = network.clone();
    for at in Extended::new(network).unmentioned_variables() {
        let variable = &mut held.variables[at];
        if matches!(variable.owner, Owner::Shared(_)) && variable.initial.len() > 1 {
            variable.owner = Owner::Part(0);
            // In that automaton, it would hide the other variables of its family.
            if family_sizes[family(&variable.name)] > 1 {
                let name = free_name(&variable.name.replace(['[', ']', ','], "_"), |name| {
                    family_sizes.contains_key(name)
                });
                variable.name = name.as_str().into();
                family_sizes.insert(name, 1);
            }
        }
    }
    held
}

/// The network's parts must have distinct names, and its view of their events.
pub(super) fn model(network: &Network) -> String {
    let network = &with_every_variable_held(network);
    let model = Extended::new(network);
    let mut text = ExpressionPrinter::new(&model);

    let mut printer = Printer::default();
    for line in text.declarations(|owner| matches!(owner, Owner::Shared(_))) {
        printer.text += &(line + "\n");
    }
    let secrets = |text: &ExpressionPrinter| {
        let secret = Some(("secret", text.items(&model.secret()))).filter(|list| !list.1.is_empty());
        secret.into_iter().chain(model.nonsecret().map(|covers| ("nonsecret", text.items(&covers))))
    };
    for (at, part) in model.parts.iter().enumerate() {
        let (mut automaton, mut lists) = (part.automaton.clone(), Vec::new());
        if !part.markings.is_empty() {
            let states = std::mem::replace(&mut automaton.marked, automaton.secret.clone());
            let all = Condition::All([vec![Condition::In(at, states)], part.markings.clone()].concat());
            lists.extend(
                Some(("marked", text.items(&model.folded(&all, None)))).filter(|list| !list.1.is_empty()),
            );
        }
        if !network.is_system {
            lists.extend(secrets(&text));
        }
        let additions = Additions {
            variables: text.declarations(|owner| owner == Owner::Part(at)),
            lists,
            guarded: text.guarded(at),
        };
        printer.extended(&automaton, &automaton.name, &additions, |_| {});
    }
    if network.is_system {
        printer.system(&network.name, &network.parts);
        text.qualifier = Some(value_name);
        let lists: Vec<_> = secrets(&text).collect();
        if !lists.is_empty() {
            printer.text += " {\n";
            lists.iter().for_each(|(keyword, items)| printer.list(1, keyword, items));
            printer.text += "}";
        }
        printer.text.push('\n');
    }
    printer.text
}

/// What a picture of a system's parts says in the words of the language.
pub(super) struct Annotations {
    /// Whole `var` statements.
    pub shared_variables: Vec<String>,
    pub parts: Vec<AnnotatedPart>,
    /// The conditions of the secret that are more than one state of one part.
    pub secret: Vec<String>,
    /// The conditions for a non-secret state, unless every state that is not secret is one.
    pub nonsecret: Option<Vec<String>>,
}

pub(super) struct AnnotatedPart {
    /// It has only the transitions with no guard and no assignment, and `guarded` has the others.
    pub automaton: Automaton,
    pub guarded: Vec<(Transition, String)>,
    /// The text of each clause, by its number.
    pub clauses: Vec<Option<String>>,
    pub variables: Vec<String>,
}

pub(super) fn annotations(network: &Network) -> Annotations {
    let model = Extended::new(network);
    let mut text = ExpressionPrinter::new(&model);
    let parts = model.parts.iter().enumerate().map(|(at, part)| AnnotatedPart {
        automaton: part.automaton.clone(),
        guarded: text.guarded(at),
        clauses: part.clauses.iter().map(|clause| Some(text.effect(clause.as_ref()?))).collect(),
        variables: text.declarations(|owner| owner == Owner::Part(at)),
    });
    let (parts, shared_variables) =
        (parts.collect(), text.declarations(|owner| matches!(owner, Owner::Shared(_))));
    text.qualifier = Some(|name| show(name).into_owned());
    let mut secret = match model.secret() {
        Condition::Any(inner) => inner,
        only => vec![only],
    };
    secret.retain(|condition| !matches!(condition, Condition::In(..) | Condition::At(..)));
    let nonsecret = model.nonsecret().map(|covers| text.items(&covers));
    Annotations { shared_variables, parts, secret: text.items(&Condition::Any(secret)), nonsecret }
}

/// A name for each variable, and all the words that then stand for values. Variables from different files may have
/// one name, or that of a symbol, and one file cannot say that.
fn variable_names(model: &Extended) -> (Vec<String>, HashSet<String>) {
    let (variables, symbols) = (&model.network.variables, model.symbols());
    let shared = variables.iter().filter(|variable| matches!(variable.owner, Owner::Shared(_)));
    let shared: HashSet<&str> = shared.map(|variable| family(&variable.name)).collect();
    let mut taken: HashSet<String> =
        variables.iter().map(|variable| family(&variable.name).to_owned()).collect();
    taken.extend(symbols.iter().cloned());
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    for variable in variables {
        let clashes = match variable.owner {
            Owner::Shared(_) => !seen.insert(&variable.name),
            Owner::Part(_) => shared.contains(family(&variable.name)),
        };
        let mut name = variable.name.to_string();
        if clashes || symbols.contains(family(&name)) {
            name = free_name(&name.replace(['[', ']'], "_"), |name| taken.contains(name));
            taken.insert(name.clone());
        }
        names.push(variable_name(&name));
    }
    (names, taken)
}

struct ExpressionPrinter<'m> {
    model: &'m Extended<'m>,
    /// Each variable as it is written.
    names: Vec<String>,
    /// How to write the automaton before a state, if the text is about a system and so needs one.
    qualifier: Option<fn(&str) -> String>,
    /// A free word, for a loop whose variable is not used.
    dummy: String,
}

impl<'m> ExpressionPrinter<'m> {
    fn new(model: &'m Extended<'m>) -> ExpressionPrinter<'m> {
        let (names, taken) = variable_names(model);
        let is_taken = |name: &str| {
            taken.contains(name) || model.network.parts.iter().any(|part| part.find_state(name).is_some())
        };
        ExpressionPrinter { model, names, qualifier: None, dummy: free_name("once", is_taken) }
    }

    /// The transitions of a part that have a guard or an assignment, each with its `when` and `do`.
    fn guarded(&self, part: usize) -> Vec<(Transition, String)> {
        self.model.parts[part]
            .guarded
            .iter()
            .map(|(transition, clause)| (*transition, self.effect(clause)))
            .collect()
    }

    fn declarations(&self, is_wanted: impl Fn(Owner) -> bool) -> Vec<String> {
        let variables = self.model.network.variables.iter().zip(&self.names);
        let lines = variables.filter(|(variable, _)| is_wanted(variable.owner)).map(|(variable, name)| {
            let (values, initial) = (&variable.values, &variable.initial);
            let first = match initial.len() {
                1 => members(initial, values).concat(),
                count if count == values.len() => "*".to_owned(),
                _ => set_text(initial, values),
            };
            format!("var {name}: {} = {first}", set_text(values, values))
        });
        lines.collect()
    }

    /// What follows the target of a transition.
    fn effect(&self, Clause { guard, assignments }: &Clause) -> String {
        let mut text = if *guard == Condition::TRUE {
            String::new()
        } else {
            format!(" when {}", self.condition(guard).0)
        };
        for (at, (variable, value)) in assignments.iter().enumerate() {
            let (lead, value) =
                (if at == 0 { " do" } else { "," }, self.beside(value, &Term::Variable(*variable)));
            text += &format!("{lead} {} := {value}", self.names[*variable]);
        }
        text
    }

    /// A condition as the items of a list, of which any may hold.
    fn items(&self, condition: &Condition) -> Vec<String> {
        match condition {
            Condition::Any(inner) => inner.iter().flat_map(|inner| self.items(inner)).collect(),
            Condition::In(part, states) => states.iter().map(|state| self.state(*part, state)).collect(),
            _ => vec![self.condition(condition).0],
        }
    }

    fn qualified(&self, part: usize, name: &str) -> String {
        match self.qualifier {
            Some(write) => format!("{}.{name}", write(&self.model.network.parts[part].name)),
            None => name.to_owned(),
        }
    }

    fn state(&self, part: usize, state: StateId) -> String {
        self.qualified(part, &spell(&self.model.network.parts[part].state_name(state)))
    }

    fn condition(&self, condition: &Condition) -> (String, Binding) {
        let joined = |inner: &[Condition], separator, binding| {
            let operands: Vec<String> =
                inner.iter().map(|inner| within(self.condition(inner), binding)).collect();
            (operands.join(separator), binding)
        };
        match condition {
            _ if let Some(holds) = condition.as_constant() => {
                (format!("1 == {}", u8::from(holds)), Binding::Comparison)
            }
            Condition::At(part, state) => (self.state(*part, *state), Binding::Atom),
            Condition::In(_, states) => (
                self.items(condition).join(" | "),
                if states.len() == 1 { Binding::Atom } else { Binding::Or },
            ),
            Condition::Compare(comparison, terms) => {
                let ([left, right], sign) = (&**terms, comparison_sign(*comparison));
                (
                    format!("{} {sign} {}", self.beside(left, right), self.beside(right, left)),
                    Binding::Comparison,
                )
            }
            Condition::Member(term, values) => {
                (format!("{} in {}", self.term(term).0, set_text(values, values)), Binding::Comparison)
            }
            Condition::Not(inner) => {
                (format!("!{}", within(self.condition(inner), Binding::Atom)), Binding::Not)
            }
            Condition::All(inner) => joined(inner, " & ", Binding::And),
            Condition::Any(inner) => joined(inner, " | ", Binding::Or),
        }
    }

    /// A term that is compared with `other`, or assigned to it. That tells a symbol from a number.
    fn beside(&self, term: &Term, other: &Term) -> String {
        self.model.symbol(term, other).map_or_else(|| self.term(term).0, |name| value_name(&name))
    }

    fn term(&self, term: &Term) -> (String, Binding) {
        let text = match term {
            Term::Constant(value) => number(*value),
            Term::Variable(variable) => match self.model.network.variables[*variable].owner {
                Owner::Part(part) => self.qualified(part, &self.names[*variable]),
                Owner::Shared(_) => self.names[*variable].clone(),
            },
            Term::Absolute(inner) => format!("abs({})", self.term(inner).0),
            Term::Indicator(condition) => {
                format!("count({} for {} in 1..1)", self.condition(condition).0, self.dummy)
            }
            Term::Chain(first, rest) => {
                return rest.iter().fold(self.term(first), |left, (operation, right)| {
                    let (sign, right) = (operation_sign(*operation), self.term(right));
                    let (binding, tighter) = match operation {
                        Arithmetic::Minimum | Arithmetic::Maximum => {
                            return (format!("{sign}({}, {})", left.0, right.0), Binding::Atom);
                        }
                        Arithmetic::Add | Arithmetic::Subtract => (Binding::Sum, Binding::Product),
                        _ => (Binding::Product, Binding::Atom),
                    };
                    (within(left, binding) + &format!(" {sign} {}", within(right, tighter)), binding)
                });
            }
        };
        (text, Binding::Atom)
    }
}
