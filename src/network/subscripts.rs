//! The subscripts in the names of instances, variables and events, such as the 3 of `Robot(3)` and of `fork[3]`.
//!
//! They are all that is left of templates and loops in a network, and they only suggest where a symmetry may be.

use std::collections::{BTreeMap, BTreeSet, HashMap};

/// A stem, and the position of one subscript among those of its names.
pub(super) type SubscriptSlot<'n> = (&'n str, usize);

/// A list of names, taken apart. An *item* is a place in that list.
pub(super) struct SubscriptedNames<'n> {
    /// The stem and the subscripts of each item.
    items: Vec<(&'n str, Vec<&'n str>)>,
    by_name: HashMap<(&'n str, Vec<&'n str>), usize>,
    /// For each subscript, the items that have it.
    users: HashMap<&'n str, Vec<usize>>,
    /// For each slot, the subscripts that stand in it.
    pub slots: BTreeMap<SubscriptSlot<'n>, BTreeSet<&'n str>>,
}

impl<'n> SubscriptedNames<'n> {
    pub(super) fn new(names: impl Iterator<Item = &'n str>) -> SubscriptedNames<'n> {
        let items: Vec<_> = names.map(split).collect();
        let mut users: HashMap<&str, Vec<usize>> = HashMap::new();
        let mut slots: BTreeMap<SubscriptSlot, BTreeSet<&str>> = BTreeMap::new();
        for (item, (stem, subscripts)) in items.iter().enumerate() {
            for (position, &subscript) in subscripts.iter().enumerate() {
                users.entry(subscript).or_default().push(item);
                slots.entry((stem, position)).or_default().insert(subscript);
            }
        }
        let by_name = items.iter().cloned().zip(0..).collect();
        SubscriptedNames { items, by_name, users, slots }
    }

    /// The first item that has `subscript` in one of these slots.
    pub(super) fn first_with(&self, subscript: &str, slots: &[SubscriptSlot]) -> Option<usize> {
        self.users.get(subscript)?.iter().copied().find(|&item| {
            let (stem, subscripts) = &self.items[item];
            slots.iter().any(|slot| slot.0 == *stem && subscripts.get(slot.1) == Some(&subscript))
        })
    }

    /// The items whose names change when `renaming` is applied to these slots, each with the item that has the new name.
    pub(super) fn images(
        &self,
        slots: &[SubscriptSlot],
        renaming: &BTreeMap<&'n str, &'n str>,
    ) -> Vec<(usize, usize)> {
        let image = |&item: &usize| {
            let (stem, subscripts) = &self.items[item];
            let rename = |(position, &subscript): (usize, &&'n str)| match renaming.get(subscript) {
                Some(&new) if slots.contains(&(stem, position)) => new,
                _ => subscript,
            };
            let image = *self.by_name.get(&(stem, subscripts.iter().enumerate().map(rename).collect()))?;
            (image != item).then_some((item, image))
        };
        renaming
            .keys()
            .filter_map(|subscript| self.users.get(subscript))
            .flatten()
            .filter_map(image)
            .collect()
    }

    /// The slots in which exactly these subscripts stand.
    pub(super) fn slots_over(&self, subscripts: &BTreeSet<&str>) -> Vec<SubscriptSlot<'n>> {
        self.slots.iter().filter(|(_, own)| *own == subscripts).map(|(&slot, _)| slot).collect()
    }
}

fn split(name: &str) -> (&str, Vec<&str>) {
    let bracketed = |(open, close)| name.strip_suffix::<char>(close)?.rsplit_once::<char>(open);
    match [('(', ')'), ('[', ']')].into_iter().find_map(bracketed) {
        Some((stem, list)) => (stem, list.split(',').map(str::trim).collect()),
        None => (name, Vec::new()),
    }
}
