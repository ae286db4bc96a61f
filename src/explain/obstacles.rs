//! Says what grew too large in a check of a network that has no verdict, and what ties its parts together.

use crate::diagnostic::some_names;
use crate::opacity::{Obstacles, Query, Tie, largest_tangle};
use crate::syntax::show;

/// It is `None` for one automaton, whose estimates are all that can grow.
pub(super) fn explain(Query { network, notion, .. }: &Query, obstacles: &Obstacles) -> Option<String> {
    if network.is_flat() {
        return None;
    }
    let names = network.component_names();
    let mut text = Some(obstacles.clauses.join("; ")).filter(|text| !text.is_empty())?;
    if notion.cover_rule().is_none() {
        text += &format!(", and `{notion}` has no method that does without it");
    } else if obstacles.is_product_only {
        text += "; `--engine auto` may do without it";
    } else if let Some(tangle) = largest_tangle(network) {
        let mut kinds = ["unobservable event", "look", "variable", "state"].map(|noun| (noun, Vec::new()));
        for tie in &tangle.ties {
            let (kind, name) = match *tie {
                Tie::Unobservable(event) => (0, show(network.alphabet.name(event))),
                Tie::Look(event) => (1, show(network.alphabet.look(event).unwrap_or_default())),
                Tie::Variable(variable) => (2, names[network.parts.len() + variable].as_str().into()),
                Tie::State(part) => (3, names[part].as_str().into()),
            };
            kinds[kind].1.push(name);
        }
        let kinds = kinds.into_iter().filter(|kind| !kind.1.is_empty());
        let shared: Vec<String> = kinds
            .map(|(noun, names)| {
                let plural = if names.len() > 1 { "s" } else { "" };
                format!(
                    "the {noun}{plural}{} {}",
                    if noun == "state" { " of" } else { "" },
                    some_names(names.iter())
                )
            })
            .collect();
        text += &format!(
            ". {} cannot be checked apart, since they share {}",
            some_names(tangle.parts.iter().map(|&part| &names[part])),
            shared.join("; ")
        );
    }
    Some(text)
}
