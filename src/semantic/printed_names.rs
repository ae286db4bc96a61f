//! Lets a flag take names as desc prints them, which is not always as the language writes them.
//!
//! A report shows the variable `tank:n` of another tool's file with no quotes, and a state of a system as
//! `(hall,open,n=2)`.

use super::model::Model;
use super::program::Program;
use crate::automaton::{StateId, ValueKind};
use crate::network::{Comparison, Condition, Network, Owner, Term};
use crate::syntax::{quote, spell};

/// The longest name, in bytes, that is looked for inside a condition. It bounds the work for each of its places.
const LONGEST_NAME: usize = 400;

/// One state of a network's product.
pub(super) struct ProductState {
    /// By part.
    pub states: Vec<StateId>,
    /// By variable.
    pub values: Vec<i64>,
}

impl ProductState {
    /// The state whose printed name is `text`. This is the inverse of `Tuples::name`.
    pub(super) fn named(network: &Network, text: &str) -> Option<ProductState> {
        let items = tuple_items(text)
            .filter(|items| !network.is_flat() && items.len() == network.component_count())?;
        let (states, values) = items.split_at(network.parts.len());
        let states = network.parts.iter().zip(states).map(|(part, name)| part.find_state(name));
        let labels = network.variable_labels();
        let values = network.variables.iter().zip(&labels).zip(values).map(|((variable, label), item)| {
            let (written, values) = (item.strip_prefix(label)?.strip_prefix('=')?, &variable.values);
            match values.kind() {
                ValueKind::Number => written.parse().ok().filter(|&value| values.contains(value)),
                _ => (0..values.len()).find(|&at| values.name(at) == written).map(|at| values.get(at)),
            }
        });
        Some(ProductState { states: states.collect::<Option<_>>()?, values: values.collect::<Option<_>>()? })
    }

    pub(super) fn condition(&self) -> Condition {
        let states = self.states.iter().enumerate().map(|(part, &state)| Condition::At(part, state));
        let values = self.values.iter().enumerate().map(|(variable, &value)| {
            Condition::Compare(Comparison::Equal, Box::new([Term::Variable(variable), Term::Constant(value)]))
        });
        Condition::All(states.chain(values).collect())
    }

    /// The same condition in the language.
    fn text(&self, program: &Program, model: &Model) -> String {
        let network = &model.network;
        let of_part = |part: usize, name: &str| match network.is_system {
            true => format!("{}.{}", quote(&program.model(model.leaves[part].named).name), quote(name)),
            false => quote(name),
        };
        let states = self
            .states
            .iter()
            .enumerate()
            .map(|(at, &state)| of_part(at, &network.parts[at].state_name(state)));
        let values = network.variables.iter().zip(&self.values).map(|(variable, &value)| {
            let name = match variable.owner {
                Owner::Part(part) => of_part(part, &variable.name),
                Owner::Shared(_) => quote(&variable.name),
            };
            match variable.values.position(value).filter(|_| variable.values.kind() != ValueKind::Number) {
                Some(position) => format!("{name} == {}", quote(&variable.values.name(position))),
                None => format!("{name} == {value}"),
            }
        });
        format!("({})", states.chain(values).collect::<Vec<_>>().join(" & "))
    }
}

/// The length of the quoted name at the start of `text`, with its quotes.
fn quoted_length(text: &str) -> Option<usize> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    (text.starts_with('"') && strings.next()?.is_ok()).then(|| strings.byte_offset())
}

/// The items of `(a,"b,c")`. One that holds a comma or a quote is quoted.
fn tuple_items(text: &str) -> Option<Vec<String>> {
    let mut rest = text.strip_prefix('(')?.strip_suffix(')')?;
    let mut items = Vec::new();
    loop {
        let length = quoted_length(rest).unwrap_or_else(|| rest.find(',').unwrap_or(rest.len()));
        let (item, after) = rest.split_at(length);
        items.push(serde_json::from_str(item).unwrap_or_else(|_| item.to_owned()));
        if after.is_empty() {
            return Some(items);
        }
        rest = after.strip_prefix(',')?;
    }
}

/// `condition` as the language writes it: with quotes round each name of `model` that needs them, and with each state
/// of the product spelt out. Where several names start at one place, the longest is taken.
pub(super) fn in_the_language(program: &Program, model: &Model, condition: &str) -> String {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut text = String::new();
    let mut rest = condition;
    while let Some(first) = rest.chars().next() {
        // A state stands only where a truth value can. Elsewhere `-1` is a number, whatever the states are called.
        let takes_state = text.trim_end().chars().next_back().is_none_or(|last| ".&|!(".contains(last));
        let rewritten = |end: usize| {
            let name = &rest[..end];
            let cuts_word = name.ends_with(is_word) && rest[end..].starts_with(is_word);
            if cuts_word || !name.contains(is_word) || spell(name) == name {
                return None;
            }
            match is_name_in(program, model, name, takes_state) {
                true => Some((quote(name), end)),
                false => Some((ProductState::named(&model.network, name)?.text(program, model), end)),
            }
        };
        let as_it_stands = |length: usize| (rest[..length].to_owned(), length);
        let ends = (1..=rest.len().min(LONGEST_NAME)).rev().filter(|&end| rest.is_char_boundary(end));
        let (piece, length) = quoted_length(rest)
            .map(as_it_stands)
            .or_else(|| ends.filter_map(rewritten).next())
            .unwrap_or_else(|| {
                as_it_stands(rest.find(|next| !is_word(next)).unwrap_or(rest.len()).max(first.len_utf8()))
            });
        text += &piece;
        rest = &rest[length..];
    }
    text
}

/// Whether `name` is that of a part, a variable, a constant or a symbol; or, with `takes_state`, of a state.
fn is_name_in(program: &Program, model: &Model, name: &str, takes_state: bool) -> bool {
    let network = &model.network;
    program.root().values.contains_key(name)
        || program.constant_names().any(|constant| constant == name)
        || network.variables.iter().any(|variable| *variable.name == *name)
        || model.leaves.iter().any(|leaf| program.model(leaf.named).name == name)
        || (takes_state && network.parts.iter().any(|part| part.find_state(name).is_some()))
}
