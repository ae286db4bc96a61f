//! A renaming of the components, the numbers and the events of a network.

use std::collections::{BTreeMap, BTreeSet};

use super::composition::Network;
use crate::automaton::EventId;

/// It takes a state in which component `c` has the number `n` to one in which component `component(c)` has the number
/// `number(c, n)`. Each map lists only what it moves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Permutation {
    pub components: BTreeMap<usize, usize>,
    pub numbers: BTreeMap<(usize, u32), u32>,
    pub events: BTreeMap<EventId, EventId>,
}

impl Permutation {
    pub(crate) fn component(&self, component: usize) -> usize {
        self.components.get(&component).copied().unwrap_or(component)
    }

    pub(crate) fn number(&self, component: usize, number: u32) -> u32 {
        self.numbers.get(&(component, number)).copied().unwrap_or(number)
    }

    pub(crate) fn event(&self, event: EventId) -> EventId {
        self.events.get(&event).copied().unwrap_or(event)
    }

    /// The components that it moves, or whose numbers it changes.
    pub(crate) fn touched_components(&self) -> BTreeSet<usize> {
        self.components.keys().copied().chain(self.numbers.keys().map(|&(component, _)| component)).collect()
    }

    /// Whether it takes the states of `network` one to one onto themselves, and the events too.
    pub(crate) fn is_bijection_of(&self, network: &Network) -> bool {
        fn is_onto_itself<T: Ord>(pairs: impl Iterator<Item = (T, T)>) -> bool {
            let (sources, images): (BTreeSet<T>, BTreeSet<T>) = pairs.unzip();
            sources == images
        }
        let size = |component: usize| network.component_size(component);
        is_onto_itself(self.components.iter())
            && is_onto_itself(self.events.iter())
            && is_onto_itself(self.numbers.iter().map(|(&source, &image)| (source, (source.0, image))))
            && self.components.iter().all(|(&source, &image)| size(source) == size(image))
            && self.numbers.keys().all(|&(component, number)| (number as usize) < size(component))
    }

    /// Whether it takes the initial states of `network` onto themselves. It must be a bijection.
    pub(crate) fn keeps_initial_states(&self, network: &Network) -> bool {
        self.touched_components().into_iter().all(|component| {
            let images = network.initial_numbers(component).map(|number| self.number(component, number));
            BTreeSet::from_iter(images) == network.initial_numbers(self.component(component)).collect()
        })
    }

    /// Whether it undoes itself.
    pub(crate) fn is_involution(&self) -> bool {
        self.components.iter().all(|(&source, &image)| self.component(image) == source)
            && self.events.iter().all(|(&source, &image)| self.event(image) == source)
            && (self.numbers.iter())
                .all(|(&(component, number), &image)| self.number(self.component(component), image) == number)
    }
}
