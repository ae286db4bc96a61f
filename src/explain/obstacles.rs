//! Says what grew too large in a check of a network that has no verdict, and what ties its parts together.

use crate::diagnostic::{count, printable, thousands};
use crate::opacity::{Obstacles, Query, Stage, Tie, largest_tangle};
use crate::syntax::show;

/// How many names a list shows.
const MOST_NAMED: usize = 4;

fn some_of(names: impl ExactSizeIterator<Item = String>) -> String {
    let rest = names.len().saturating_sub(MOST_NAMED);
    let mut names: Vec<String> = names.take(MOST_NAMED).collect();
    let last = if rest > 0 { Some(format!("{} more", thousands(rest))) } else { names.pop() };
    if names.is_empty() {
        last.unwrap_or_default()
    } else {
        format!("{} and {}", names.join(", "), last.unwrap_or_default())
    }
}

/// It is `None` for one automaton, whose estimates are all that can grow.
pub(super) fn explain(Query { network, notion, .. }: &Query, obstacles: &Obstacles) -> Option<String> {
    if network.is_flat() {
        return None;
    }
    let names = network.component_names();
    let named = |components: &[usize]| {
        some_of(components.iter().map(|&component| format!("`{}`", printable(&names[component]))))
    };
    let mut causes = Vec::new();
    causes.extend(obstacles.product.map(|states| match states {
        Some(states) => format!("the product, of {}, has too many estimates", count(states, "state")),
        None => "the product is too large to build".into(),
    }));
    causes.extend(obstacles.estimates.map(|met| match met {
        0 => "the decision diagram of the first estimate is too large".into(),
        met => format!("decision diagrams had met {} of the whole system", count(met, "estimate")),
    }));
    causes.extend(obstacles.local.as_ref().and_then(|stage| match stage {
        Stage::Grouping => None,
        Stage::Observer(components) => Some(format!("the observer of {} is too large", named(components))),
        Stage::Combining => Some("the observers of the parts are too large together".into()),
    }));
    let mut text = Some(causes.join("; ")).filter(|text| !text.is_empty())?;
    if notion.cover_rule().is_none() {
        text += &format!(", and `{notion}` has no method that does without it");
    } else if obstacles.local.is_none() {
        text += "; `--engine auto` may do without it";
    } else if let Some(tangle) = largest_tangle(network) {
        let mut kinds = [("unobservable event", Vec::new()), ("look", Vec::new()), ("variable", Vec::new())];
        for tie in &tangle.ties {
            let (kind, name) = match *tie {
                Tie::Unobservable(event) => (0, show(network.alphabet.name(event))),
                Tie::Look(event) => (1, show(network.alphabet.look(event).unwrap_or_default())),
                Tie::Variable(variable) => (2, printable(&names[network.parts.len() + variable])),
            };
            kinds[kind].1.push(format!("`{name}`"));
        }
        let kinds = kinds.into_iter().filter(|kind| !kind.1.is_empty());
        let shared: Vec<String> = kinds
            .map(|(noun, names)| {
                format!("the {noun}{} {}", if names.len() > 1 { "s" } else { "" }, some_of(names.into_iter()))
            })
            .collect();
        text += &format!(
            ". {} cannot be checked apart, since they share {}",
            named(&tangle.parts),
            shared.join("; ")
        );
    }
    Some(text)
}
