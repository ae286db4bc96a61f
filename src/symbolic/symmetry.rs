//! Finds the symmetries of a network: the permutations that keep its initial states and its steps.
//!
//! The templates suggest candidates, which are swaps of two instances and rotations of all. A guard may single one
//! instance out, so each candidate is tested on the relations of the events. The invariant is that a [`Symmetry`] has
//! passed that test. Each test costs about as much as encoding the events that the candidate touches, and there are at
//! most a few for each instance. The idea is that of Ip and Dill, "Better verification through symmetry" (1996).

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};

use super::encoding::NetworkEncoding;
use super::functions::{FunctionId, Functions};
use super::order::Level;
use super::renaming::LevelRenaming;
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::{Families, Family, Permutation, Wiring};

/// An instance is tried against this many classes, so that a few kinds of instance may alternate.
const CLASSES_TRIED: usize = 3;
/// A family is given up after this many instances in a row that can be swapped with no other.
const MOST_MISSES: usize = 8;
/// A ring is turned by up to this many places, so that it may repeat itself after that many instances.
const LONGEST_PERIOD: usize = 3;

/// A permutation that takes each run of a network to a run.
pub(crate) struct Symmetry {
    pub permutation: Permutation,
    /// For each level that it touches, the component there and the level of that component's image.
    pub(super) levels: BTreeMap<Level, (usize, Level)>,
}

impl LevelRenaming for Symmetry {
    fn level(&self, level: Level) -> Level {
        self.levels.get(&level).map_or(level, |&(_, image)| image)
    }

    fn number(&self, level: Level, number: u32) -> u32 {
        self.levels.get(&level).map_or(number, |&(component, _)| self.permutation.number(component, number))
    }
}

impl Symmetry {
    /// The function that has on the image of a state the value that `function` has on that state.
    pub(crate) fn image_of(
        &self,
        function: FunctionId,
        functions: &mut Functions,
    ) -> Result<FunctionId, Stop> {
        functions.renamed(function, self, &mut HashMap::new())
    }
}

/// Says whether the caller can use a symmetry.
pub(crate) trait SymmetryFilter: FnMut(&Symmetry, &mut Functions) -> Result<bool, Stop> {}

impl<F: FnMut(&Symmetry, &mut Functions) -> Result<bool, Stop>> SymmetryFilter for F {}

/// The symmetries that the templates of a network suggest, and that a filter takes.
#[derive(Default)]
pub(crate) struct Symmetries {
    classes: Vec<Vec<Symmetry>>,
    rotations: Vec<Symmetry>,
}

impl Symmetries {
    /// The swaps and the rotations in one list. Their products are symmetries too.
    pub(crate) fn generators(
        encoding: &mut NetworkEncoding,
        wiring: &Wiring,
        is_wanted: impl SymmetryFilter,
        meter: &Meter,
    ) -> Result<Vec<Symmetry>, Stop> {
        let found = Symmetries::find(encoding, wiring, is_wanted, true, meter)?;
        Ok(found.classes.into_iter().flatten().chain(found.rotations).collect())
    }

    /// For each class of like instances, the swaps of each instance with the next. Each undoes itself, and together
    /// they generate all permutations of the class.
    pub(crate) fn swaps(
        encoding: &mut NetworkEncoding,
        wiring: &Wiring,
        is_wanted: impl SymmetryFilter,
        meter: &Meter,
    ) -> Result<Vec<Vec<Symmetry>>, Stop> {
        Ok(Symmetries::find(encoding, wiring, is_wanted, false, meter)?.classes)
    }

    fn find(
        encoding: &mut NetworkEncoding,
        wiring: &Wiring,
        is_wanted: impl SymmetryFilter,
        wants_rotations: bool,
        meter: &Meter,
    ) -> Result<Symmetries, Stop> {
        let network = encoding.network;
        let mut found = Symmetries::default();
        if !network.has_instances() {
            return Ok(found);
        }
        let mut events_at = vec![Vec::new(); network.component_count()];
        for event in network.alphabet.events() {
            for level in encoding.relations.levels(encoding.relation(event))? {
                events_at[level.index()].push(event);
            }
        }
        let names = network.component_names();
        let families = Families::of(network, wiring, &names);
        let mut search = SymmetrySearch { encoding, families: &families, events_at, is_wanted, meter };
        for readings in families.readings() {
            for (number, family) in readings.iter().enumerate() {
                let classes = search.classes(family)?;
                let is_one_class =
                    classes.first().is_some_and(|swaps| swaps.len() + 1 == family.members.len());
                let rotation = if wants_rotations && !is_one_class { search.rotation(family)? } else { None };
                let has_any = !classes.is_empty() || rotation.is_some();
                found.classes.extend(classes);
                found.rotations.extend(rotation);
                // The later readings take the templates one by one, which matters only if they do not move together.
                if has_any && number == 0 {
                    break;
                }
            }
        }
        Ok(found)
    }
}

struct SymmetrySearch<'s, 'f, 'n, 'm, F> {
    encoding: &'s mut NetworkEncoding<'n, 'm>,
    families: &'s Families<'f>,
    /// For each level, the events whose relations have a node there.
    events_at: Vec<Vec<EventId>>,
    is_wanted: F,
    meter: &'s Meter,
}

impl<'f, F: SymmetryFilter> SymmetrySearch<'_, 'f, '_, '_, F> {
    /// The instances are taken in the order of their levels, since a swap of neighbours changes a diagram least.
    fn classes(&mut self, family: &Family<'f>) -> Result<Vec<Vec<Symmetry>>, Stop> {
        let mut members = family.members.clone();
        members.sort_by_key(|&(_, part)| self.encoding.order.levels[part]);
        // Each class has its last member, and the class that grew last comes last.
        let mut classes: Vec<(&str, Vec<Symmetry>)> = Vec::new();
        let mut misses = 0;
        for (member, _) in members {
            let mut swaps = Vec::new();
            for at in (0..classes.len()).rev().take(CLASSES_TRIED) {
                let renaming = BTreeMap::from([(classes[at].0, member), (member, classes[at].0)]);
                if let Some(swap) = self.tested(family, &renaming, Permutation::is_involution)? {
                    swaps = classes.remove(at).1;
                    swaps.push(swap);
                    break;
                }
            }
            misses = if swaps.is_empty() { misses + 1 } else { 0 };
            classes.push((member, swaps));
            if misses > MOST_MISSES {
                break;
            }
        }
        Ok(classes.into_iter().map(|(_, swaps)| swaps).filter(|swaps| !swaps.is_empty()).collect())
    }

    fn rotation(&mut self, family: &Family<'f>) -> Result<Option<Symmetry>, Stop> {
        let arguments = || family.members.iter().map(|&(argument, _)| argument);
        let count = family.members.len();
        for period in (1..=LONGEST_PERIOD).filter(|&period| period < count && count.is_multiple_of(period)) {
            let renaming = arguments().zip(arguments().cycle().skip(period)).collect();
            if let Some(rotation) = self.tested(family, &renaming, |_| true)? {
                return Ok(Some(rotation));
            }
        }
        Ok(None)
    }

    /// A symmetry that goes with this renaming of the instances, if one of the guesses is one.
    fn tested(
        &mut self,
        family: &Family,
        renaming: &BTreeMap<&'f str, &'f str>,
        has_form: fn(&Permutation) -> bool,
    ) -> Result<Option<Symmetry>, Stop> {
        let network = self.encoding.network;
        for permutation in self.families.guesses(family, renaming) {
            self.meter.spend(64 * (1 + permutation.events.len()))?;
            let is_candidate = permutation.is_bijection_of(network)
                && has_form(&permutation)
                && permutation.keeps_initial_states(network);
            if !is_candidate {
                continue;
            }
            let level = |component: usize| self.encoding.order.levels[component];
            let entry = |component| (level(component), (component, level(permutation.component(component))));
            let levels = permutation.touched_components().into_iter().map(entry).collect();
            let candidate = Symmetry { permutation, levels };
            if (self.is_wanted)(&candidate, &mut self.encoding.functions)? && self.keeps_steps(&candidate)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// Whether the candidate takes the steps of each event onto those of its image. An event that it does not move
    /// needs a test only if its relation has a node at a level that it touches.
    fn keeps_steps(&mut self, candidate: &Symmetry) -> Result<bool, Stop> {
        let touched = candidate.levels.keys().flat_map(|level| &self.events_at[level.index()]);
        let events: BTreeSet<EventId> = touched.chain(candidate.permutation.events.keys()).copied().collect();
        let mut renamed = HashMap::new();
        let mut equal = HashSet::new();
        for event in events {
            let [own, image] =
                [event, candidate.permutation.event(event)].map(|event| self.encoding.relation(event));
            let NetworkEncoding { relations, functions, .. } = self.encoding;
            let own = relations.renamed(own, candidate, functions, &mut renamed)?;
            if !relations.have_same_steps([own, image], functions, &mut equal)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
