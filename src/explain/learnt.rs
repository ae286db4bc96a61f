//! What the intruder learns of a secret value, as data and in words.

use crate::automaton::ValueKind;
use crate::diagnostic::{count, shorten};
use crate::network::Network;
use crate::opacity::Cover;
use crate::syntax::show;

/// The items that a sentence names.
const MOST_NAMED: usize = 8;

/// One item of a secret value, with the value that it has in some state.
#[derive(Clone, Debug)]
pub(crate) struct LearntValue {
    pub item: String,
    pub kind: ValueKind,
    pub number: i64,
    /// The value as it is printed.
    pub name: String,
}

/// The items of the secret value of `network`, given the number of each. There are none if it has no secret value.
pub(crate) fn learnt_values(network: &Network, value: &[i64]) -> Vec<LearntValue> {
    let items = network.secret_value.iter().flat_map(|secret| &secret.items).zip(value);
    let learnt = items.map(|(item, &number)| LearntValue {
        item: item.name.clone(),
        kind: item.kind,
        number,
        name: network.value_name(item, number),
    });
    learnt.collect()
}

/// As in "`pin` was 7 and `open` was true".
pub(crate) fn equations(values: &[LearntValue], verb: &str) -> String {
    let one = |value: &LearntValue| {
        let name = if value.kind == ValueKind::Symbol {
            format!("`{}`", show(&value.name))
        } else {
            value.name.clone()
        };
        format!("`{}` {verb} {name}", shorten(&value.item, 80))
    };
    let mut clauses: Vec<String> = values.iter().take(MOST_NAMED).map(one).collect();
    clauses.extend((values.len() > MOST_NAMED).then(|| count(values.len() - MOST_NAMED, "more value")));
    match clauses.pop() {
        Some(last) if !clauses.is_empty() => format!("{} and {last}", clauses.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// What the intruder can be sure of, as a clause, if `later` observed events follow the moment of the secret.
pub(crate) fn value_conclusion(values: &[LearntValue], cover: Cover, later: usize) -> String {
    match (cover, later) {
        (Cover::AtStart, _) => format!("at the start {}", equations(values, "was")),
        (_, 0) => equations(values, "is"),
        _ => format!("{} earlier {}", count(later, "event"), equations(values, "was")),
    }
}
