//! Takes sets of states to a representative of their orbit, under the permutations that some swaps generate.
//!
//! It sorts the instances by their [`Marginals`], one swap of neighbours at a time, as bubble sort does. The invariant is
//! that the result is the image of the sets under the swaps that are reported. Two sets of one orbit may still get two
//! representatives if instances have the same marginals, which costs only time. Each swap takes a pass over the diagram.
//! This is the dynamic symmetry reduction of Emerson and Wahl (2005), applied to estimates and not to states.

use std::cmp::Ordering;

use hashbrown::HashMap;

use super::cache::SetOperation;
use super::census::{Census, Marginals};
use super::encoding::NetworkEncoding;
use super::order::Level;
use super::renaming::LevelRenaming;
use super::sets::{OpenNode, SetId, Sets};
use super::symmetry::Symmetry;
use crate::budget::Stop;

/// One pass over a diagram.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum LevelChange {
    /// Applies the numbers of this swap at this level.
    Renumber { swap: usize, level: Level },
    /// Exchanges two levels, which have this many numbers.
    Exchange { upper: Level, lower: Level, size: u32 },
    /// Keeps the states that have one number at this level, and gives them another.
    Replace { level: Level, old: u32, new: u32 },
}

/// Some swaps, each of which is known by its place among them, with what is known about their action on one store.
pub(crate) struct Orbits {
    pub swaps: Vec<Symmetry>,
    /// How many numbers each level has.
    sizes: Vec<usize>,
    /// The ids under which the cache of the store knows the passes.
    changes: HashMap<LevelChange, u32>,
    /// For some sets, and for each swap, whether that is known to take the set to itself.
    stabilisers: HashMap<SetId, Vec<bool>>,
}

impl Orbits {
    /// Each of `swaps` must undo itself.
    pub(crate) fn new(swaps: Vec<Symmetry>, encoding: &NetworkEncoding) -> Orbits {
        let sizes =
            Level::all(encoding.order.components.len()).map(|level| encoding.functions.size(level)).collect();
        Orbits { swaps, sizes, changes: HashMap::new(), stabilisers: HashMap::new() }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.stabilisers.len() * (48 + self.swaps.len())
    }

    /// Records that `result` comes from `source` by an operation that commutes with the swaps for which `commutes` holds.
    /// Those of them that keep the source then keep the result.
    pub(crate) fn inherit(&mut self, source: SetId, result: SetId, commutes: impl Fn(&Symmetry) -> bool) {
        let Some(known) = self.stabilisers.get(&source) else { return };
        let inherited: Vec<bool> =
            known.iter().zip(&self.swaps).map(|(&keeps, swap)| keeps && commutes(swap)).collect();
        let known = self.stabilisers.entry(result).or_insert_with(|| inherited.clone());
        known.iter_mut().zip(inherited).for_each(|(keeps, inherited)| *keeps |= inherited);
    }

    /// Whether a swap takes each of two sets to itself.
    pub(crate) fn keeps(
        &mut self,
        swap: usize,
        pair: [SetId; 2],
        sets: &mut Sets,
        census: &mut Census,
    ) -> Result<bool, Stop> {
        for set in pair {
            if self.is_known_to_keep(swap, set) {
                continue;
            }
            // Marginals that differ settle it with no pass over the diagram.
            if self.compare(swap, &*census.marginals(sets, set)?).is_ne()
                || self.image(swap, set, sets)? != set
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_known_to_keep(&self, swap: usize, set: SetId) -> bool {
        set == SetId::EMPTY || self.stabilisers.get(&set).is_some_and(|known| known[swap])
    }

    /// Replaces the two sets by their images under one permutation. It gives the swaps that make it, in their order.
    pub(crate) fn sort(
        &mut self,
        pair: &mut [SetId; 2],
        sets: &mut Sets,
        census: &mut Census,
    ) -> Result<Vec<u32>, Stop> {
        let mut applied = Vec::new();
        if self.swaps.is_empty() {
            return Ok(applied);
        }
        let mut marginals = [census.marginals(sets, pair[0])?, census.marginals(sets, pair[1])?];
        // Each swap makes the marginals lexicographically less, so this ends.
        loop {
            let before = applied.len();
            for swap in 0..self.swaps.len() {
                let order = |side: usize| match self.is_known_to_keep(swap, pair[side]) {
                    true => Ordering::Equal,
                    false => self.compare(swap, &marginals[side]),
                };
                if order(0).then_with(|| order(1)).is_gt() {
                    for (set, marginals) in pair.iter_mut().zip(&mut marginals) {
                        *set = self.image(swap, *set, sets)?;
                        *marginals = census.marginals(sets, *set)?;
                    }
                    applied.push(swap as u32);
                }
            }
            if applied.len() == before {
                return Ok(applied);
            }
        }
    }

    /// Compares the marginals of a set with those of its image under a swap, level by level.
    fn compare(&self, swap: usize, marginals: &Marginals) -> Ordering {
        let swap = &self.swaps[swap];
        let at_level = |&level: &Level| {
            let differences = (0..self.sizes[level.index()] as u32).filter_map(|number| {
                let image = (swap.level(level), swap.number(level, number));
                (image != (level, number))
                    .then(|| marginals.count(level, number).cmp(&marginals.count(image.0, image.1)))
            });
            differences.fold(Ordering::Equal, Ordering::then)
        };
        swap.levels.keys().map(at_level).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    fn image(&mut self, swap: usize, set: SetId, sets: &mut Sets) -> Result<SetId, Stop> {
        if self.is_known_to_keep(swap, set) {
            return Ok(set);
        }
        let symmetry = &self.swaps[swap];
        let mut passes = Vec::new();
        for (&level, &(component, _)) in &symmetry.levels {
            if symmetry.permutation.numbers.range((component, 0)..(component + 1, 0)).next().is_some() {
                passes.push(LevelChange::Renumber { swap, level });
            }
        }
        for (&upper, &(_, lower)) in symmetry.levels.iter().filter(|&(upper, (_, lower))| upper < lower) {
            passes.push(LevelChange::Exchange { upper, lower, size: self.sizes[upper.index()] as u32 });
        }
        let image = passes.into_iter().try_fold(set, |set, change| self.changed(set, change, sets))?;
        if image == set {
            self.stabilisers.entry(set).or_insert_with(|| vec![false; self.swaps.len()])[swap] = true;
        }
        Ok(image)
    }

    fn changed(&mut self, set: SetId, change: LevelChange, sets: &mut Sets) -> Result<SetId, Stop> {
        let new = self.changes.len() as u32;
        let id = *self.changes.entry(change).or_insert(new);
        self.changed_as(set, (change, id), sets)
    }

    fn changed_as(
        &mut self,
        set: SetId,
        (change, id): (LevelChange, u32),
        sets: &mut Sets,
    ) -> Result<SetId, Stop> {
        if set == SetId::EMPTY {
            return Ok(set);
        }
        sets.remembered((SetOperation::Exchange, set.0, id), |sets| {
            let own = sets.level(set);
            let mut row = OpenNode::default();
            match change {
                LevelChange::Renumber { swap, level } if level == own => {
                    let renumbered =
                        |&(number, child): &(u32, SetId)| (self.swaps[swap].number(level, number), child);
                    row.branches.extend(sets.branches(set).iter().map(renumbered));
                }
                LevelChange::Replace { level, old, new } if level == own => {
                    sets.add(&mut row, new, sets.child(set, old))?;
                }
                LevelChange::Exchange { upper, lower, size } if upper == own => {
                    for (new, child) in sets.branches(set).to_vec() {
                        for old in 0..size {
                            let moved =
                                self.changed(child, LevelChange::Replace { level: lower, old, new }, sets)?;
                            sets.add(&mut row, old, moved)?;
                        }
                    }
                }
                _ => {
                    row = sets.mapped(set, |sets, (_, child)| self.changed_as(child, (change, id), sets))?;
                    return sets.rebuilt(set, &row);
                }
            }
            sets.finish(own, row)
        })
    }
}
