//! Prints a network with variables as `.des` text, with `var`, `when` and `do`.

use std::collections::HashMap;

use super::des::{Additions, Printer, free_name};
use super::des_expression::{ExpressionPrinter, family, value_name};
use super::extended::Extended;
use crate::automaton::{Automaton, Transition};
use crate::network::{Condition, Network, Owner};
use crate::syntax::show;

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

/// The network's parts must have distinct names, and its view of their events. A refusal says what is in the way.
pub(super) fn model(network: &Network) -> Result<String, String> {
    let network = &with_every_variable_held(network);
    let model = Extended::new(network);
    let mut text = ExpressionPrinter::new(&model, value_name);

    let mut printer = Printer::default();
    for line in
        text.constants().into_iter().chain(text.declarations(|owner| matches!(owner, Owner::Shared(_))))
    {
        printer.text += &(line + "\n");
    }
    let secrets = |text: &ExpressionPrinter| {
        let secret = match text.secret_value() {
            Some(items) => Some(("secret value of", items)),
            None => Some(("secret", text.items(&model.secret()))).filter(|list| !list.1.is_empty()),
        };
        secret.into_iter().chain(model.nonsecret().map(|covers| ("nonsecret", text.items(&covers))))
    };
    for (at, part) in model.parts.iter().enumerate() {
        text.home = Some(at);
        let (mut automaton, mut lists) = (part.automaton.clone(), Vec::new());
        if !part.markings.is_empty() {
            let states = std::mem::replace(&mut automaton.marked, automaton.secret.clone());
            let all = Condition::All([vec![Condition::In(at, states)], part.markings.clone()].concat());
            lists.extend(Some(("marked", text.items(&model.folded(&all)))).filter(|list| !list.1.is_empty()));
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
        text.home = None;
        let lists: Vec<_> = secrets(&text).collect();
        if !lists.is_empty() {
            printer.text += " {\n";
            lists.iter().for_each(|(keyword, items)| printer.list(1, keyword, items));
            printer.text += "}";
        }
        printer.text.push('\n');
    }
    match text.misread_truth_word() {
        Some(word) => Err(format!("the model has truth values, and something else that is called `{word}`")),
        None => Ok(printer.text),
    }
}

/// The `secret value of` statement of a system that has the text of [`model`] as a part, if the network has one.
pub(crate) fn secret_value_statement(network: &Network) -> Option<String> {
    let network = &with_every_variable_held(network);
    let items = ExpressionPrinter::new(&Extended::new(network), value_name).secret_value()?;
    Some(format!("secret value of {}", items.join(", ")))
}

/// What a picture of a system's parts says in the words of the language.
pub(super) struct Annotations {
    /// Whole `const` statements for the tables, and whole `var` statements.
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

/// The network may lack parts that it reads.
pub(super) fn annotations(network: &Network) -> Annotations {
    let closed = network.with_stand_ins();
    let model = Extended::new(&closed);
    let mut text = ExpressionPrinter::new(&model, |name| show(name).into_owned());
    let mut parts = Vec::new();
    for (at, part) in model.parts.iter().enumerate().take(network.parts.len()) {
        text.home = Some(at);
        parts.push(AnnotatedPart {
            automaton: part.automaton.clone(),
            guarded: text.guarded(at),
            clauses: part.clauses.iter().map(|clause| Some(text.effect(clause.as_ref()?))).collect(),
            variables: text.declarations(|owner| owner == Owner::Part(at)),
        });
    }
    text.home = None;
    let mut shared_variables = text.tables();
    shared_variables.extend(text.declarations(|owner| matches!(owner, Owner::Shared(_))));
    let mut conditions = match model.secret() {
        Condition::Any(inner) => inner,
        only => vec![only],
    };
    conditions.retain(|condition| !matches!(condition, Condition::In(..) | Condition::At(..)));
    let secret = match text.secret_value() {
        Some(items) => vec![format!("value of {}", items.join(", "))],
        None => text.items(&Condition::Any(conditions)),
    };
    let nonsecret = model.nonsecret().map(|covers| text.items(&covers));
    Annotations { shared_variables, parts, secret, nonsecret }
}
