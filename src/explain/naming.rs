//! How reports name the states of a network: whole while that is short, and otherwise by their components.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::automaton::EventId;
use crate::diagnostic::{printable, shorten, thousands};
use crate::network::{Network, Run, Wiring};
use crate::syntax::{show, spell};

/// A state with more components than this is not shown as a tuple.
const MOST_IN_TUPLE: usize = 4;

#[derive(Debug)]
pub(crate) struct Naming {
    pub network: Arc<Network>,
    /// The name of each component, and what the name of a state calls each variable.
    pub components: Vec<String>,
    labels: Vec<String>,
}

/// The run of a leak or of a cover, with all that is needed to tell it.
#[derive(Clone, Copy)]
pub(crate) struct ToldRun<'r> {
    pub naming: &'r Naming,
    pub wiring: &'r Wiring,
    pub run: &'r Run,
    /// How many steps lead up to the state that makes the run secret, or a cover.
    pub key_step: usize,
}

impl Naming {
    pub(super) fn new(network: Arc<Network>) -> Naming {
        Naming { components: network.component_names(), labels: network.variable_labels(), network }
    }

    /// Whether its states are short enough to be shown whole.
    pub(crate) fn has_tuples(&self) -> bool {
        self.components.len() <= MOST_IN_TUPLE
    }

    /// The name that the product gives a state.
    pub(crate) fn state(&self, numbers: &[u32]) -> String {
        self.network.state_name(&self.labels, numbers)
    }

    /// The name of a state as messages show it. That of a system is `(hall,open)`, with no quotes round it.
    pub(super) fn shown(&self, name: &str) -> String {
        let name = shorten(name, 200);
        if self.network.is_flat() { show(&name).into_owned() } else { printable(&name).into_owned() }
    }

    pub(crate) fn event(&self, event: EventId) -> String {
        show(self.network.alphabet.name(event)).into_owned()
    }

    /// What the intruder sees of an observable event, as messages show it.
    pub(crate) fn look(&self, event: EventId) -> String {
        show(self.network.alphabet.look(event).unwrap_or_default()).into_owned()
    }

    /// What the intruder sees of these events, separated by spaces.
    pub(crate) fn observation(&self, events: &[EventId]) -> String {
        let looks = events.iter().filter_map(|&event| self.network.alphabet.look(event));
        looks
            .map(|look| if look.contains(' ') { spell(look) } else { show(look) })
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// As in `Door: open` or `battery = 2 or 3`. One automaton needs no name.
    pub(super) fn component(&self, component: usize, numbers: &[u32]) -> String {
        let name = |&number: &u32| {
            let name = self.network.number_name(component, number);
            if name.parse::<i64>().is_ok() && component >= self.network.parts.len() {
                name.into_owned()
            } else {
                show(&shorten(&name, 200)).into_owned()
            }
        };
        let mut names: Vec<String> = numbers.iter().take(MOST_IN_TUPLE).map(name).collect();
        names.extend((numbers.len() > MOST_IN_TUPLE).then(|| "…".into()));
        match component.checked_sub(self.network.parts.len()) {
            Some(variable) => format!("{} = {}", printable(&self.labels[variable]), names.join(" or ")),
            None if self.network.is_system => {
                format!("{}: {}", printable(&self.components[component]), names.join(" or "))
            }
            None => names.join(" or "),
        }
    }

    /// Components with their numbers: as many as fit in about `width` characters, and a count of the rest.
    pub(crate) fn several(&self, numbers: &[(usize, u32)], width: usize) -> String {
        fitted(
            numbers.iter().map(|&(component, number)| self.component(component, &[number])),
            numbers.len(),
            width,
        )
    }
}

/// For each of `count` components, the numbers that it has in some of `states`, in order.
pub(super) fn by_component<'s>(states: impl Iterator<Item = &'s [u32]>, count: usize) -> Vec<Vec<u32>> {
    let mut sets = vec![BTreeSet::new(); count];
    for state in states {
        sets.iter_mut().zip(state).for_each(|(set, &number)| _ = set.insert(number));
    }
    sets.into_iter().map(Vec::from_iter).collect()
}

/// As many of `count` items as fit in about `width` characters, and the number of the rest.
pub(super) fn fitted(items: impl Iterator<Item = String>, count: usize, width: usize) -> String {
    let (mut shown, mut used) = (Vec::new(), 0);
    for item in items {
        used += item.chars().count() + 2;
        if used > width && !shown.is_empty() {
            break;
        }
        shown.push(item);
    }
    match count - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), thousands(more)),
    }
}
