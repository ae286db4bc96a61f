//! Names, observations and lists in the sentences about a remedy, cut to a length that can be read.

use crate::automaton::{Automaton, StateId};
use crate::diagnostic::{count, printable, shorten, thousands};
use crate::syntax::show;

/// A longer observation is shown by its two ends.
const MOST_LOOKS: usize = 24;
/// The most looks in a list, and the most characters in a name.
const MOST_LISTED: usize = 8;
const NAME_WIDTH: usize = 200;

pub(super) fn name(look: &str) -> String {
    show(&shorten(look, NAME_WIDTH)).into_owned()
}

pub(super) fn state_name(model: &Automaton, state: StateId) -> String {
    let text = model.state_name(state);
    if model.listed_names().is_some() {
        name(&text)
    } else {
        printable(&shorten(&text, NAME_WIDTH)).into_owned()
    }
}

/// The items, or if there are too many, the first and the last with `gap` between them.
pub(super) fn ends<T>(mut items: Vec<T>, gap: T) -> Vec<T> {
    if items.len() > MOST_LOOKS {
        items.splice(MOST_LOOKS / 2..items.len() - MOST_LOOKS / 2, [gap]);
    }
    items
}

/// Looks in a row, separated by spaces.
pub(super) fn string(looks: &[impl AsRef<str>]) -> String {
    ends(looks.iter().map(|look| name(look.as_ref())).collect(), "…".into()).join(" ")
}

/// When an observation has just been made.
pub(super) fn moment(observation: &[String]) -> String {
    match observation.len() {
        0 => "at the start".into(),
        1..=MOST_LOOKS => format!("after `{}`", string(observation)),
        length => format!("after `{}` ({})", string(observation), count(length, "event")),
    }
}

/// The items with commas between them, and a count in place of those that are too many.
pub(super) fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST_LISTED {
        let rest = items.split_off(MOST_LISTED - 1);
        return format!("{} and {} more", items.join(", "), thousands(rest.len()));
    }
    items.join(", ")
}
