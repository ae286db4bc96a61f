//! Counts the states of a set, in all and for each number of each level.
//!
//! A count is a sum over the paths of a diagram, so it takes one pass over the nodes. The counts below a node are kept,
//! since sets share most of their nodes. They are invalid after a collection of garbage.

use std::rc::Rc;

use hashbrown::HashSet;

use super::order::Level;
use super::relations::{RelationId, Relations};
use super::sets::{SetId, Sets};
use crate::budget::{Lease, Stop};

/// Exact counts are taken modulo this prime, which is 2^61 - 1, since they can have hundreds of digits.
const PRIME: u64 = (1 << 61) - 1;

fn times(first: u64, second: u64) -> u64 {
    let product = u128::from(first) * u128::from(second);
    plus(product as u64 & PRIME, (product >> 61) as u64)
}

fn plus(first: u64, second: u64) -> u64 {
    let sum = first + second;
    if sum >= PRIME { sum - PRIME } else { sum }
}

/// For each number that occurs at each level of a set, a fingerprint of how many of its states have that number.
pub(crate) struct Marginals {
    /// The numbers that occur, each with its count, in the order of the levels and then of the numbers.
    entries: Vec<(u32, u64)>,
    /// For each level, where its entries end.
    ends: Vec<usize>,
    /// How many nodes the set has.
    pub nodes: usize,
}

impl Marginals {
    fn at(&self, level: Level) -> &[(u32, u64)] {
        let start = level.index().checked_sub(1).and_then(|above| self.ends.get(above)).map_or(0, |&end| end);
        self.ends.get(level.index()).map_or(&[], |&end| &self.entries[start..end])
    }

    /// It is `None` if no state has this number at this level.
    pub(super) fn count(&self, level: Level, number: u32) -> Option<u64> {
        let entries = self.at(level);
        entries.binary_search_by_key(&number, |entry| entry.0).ok().map(|at| entries[at].1)
    }

    /// False only if `relation` has no step from the set. `dead` has the relations that are known to have none.
    fn may_fire(&self, relation: RelationId, relations: &Relations, dead: &mut HashSet<RelationId>) -> bool {
        if relation == RelationId::IDENTITY {
            return true;
        }
        if dead.contains(&relation) {
            return false;
        }
        let numbers = self.at(relations.level(relation)).iter();
        let mut moves = numbers.flat_map(|&(number, _)| relations.moves_from(relation, number));
        let may_fire = moves.any(|step| self.may_fire(step.rest, relations, dead));
        dead.extend((!may_fire).then_some(relation));
        may_fire
    }

    /// A test that is false only for a relation that has no step from the set. It looks at each level alone.
    pub(crate) fn firing_test<'t>(&'t self, sets: &'t Sets) -> impl FnMut(RelationId) -> bool + 't {
        let relations = sets.relations;
        let mut dead = HashSet::new();
        move |relation| self.may_fire(relation, relations, &mut dead)
    }
}

/// The counts of the nodes of one store.
pub(crate) struct Census<'m> {
    /// For each node so far, the number of its states modulo the prime, and the natural logarithm of that number.
    counts: Vec<u64>,
    log_sizes: Vec<f64>,
    /// For each node, its place among the nodes of its level in the last pass that met it.
    places: Vec<u32>,
    /// The marginals that were asked for last, since one set is often asked about many times in a row.
    recent: [Option<(SetId, Rc<Marginals>)>; 2],
    lease: Lease<'m>,
}

impl<'m> Census<'m> {
    pub(crate) fn new(lease: Lease<'m>) -> Census<'m> {
        Census {
            counts: vec![0, 1],
            log_sizes: vec![f64::NEG_INFINITY, 0.0],
            places: Vec::new(),
            recent: [None, None],
            lease,
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.lease.tick(work, || 8 * (self.counts.len() + self.log_sizes.len()) + 4 * self.places.len())
    }

    /// The natural logarithm of the number of states in `set`.
    pub(crate) fn log_size(&mut self, sets: &Sets, set: SetId) -> Result<f64, Stop> {
        self.log_sizes.resize(self.log_sizes.len().max(set.0 as usize + 1), f64::NAN);
        if self.log_sizes[set.0 as usize].is_nan() {
            let mut sum = f64::NEG_INFINITY;
            for &(_, child) in sets.branches(set) {
                let size = self.log_size(sets, child)?;
                sum =
                    if sum.is_finite() { sum.max(size) + (-(sum - size).abs()).exp().ln_1p() } else { size };
            }
            self.log_sizes[set.0 as usize] = sum;
            self.spend(2 * sets.branches(set).len())?;
        }
        Ok(self.log_sizes[set.0 as usize])
    }

    pub(crate) fn marginals(&mut self, sets: &Sets, set: SetId) -> Result<Rc<Marginals>, Stop> {
        if let Some((_, known)) = self.recent.iter().flatten().find(|(recent, _)| *recent == set) {
            return Ok(Rc::clone(known));
        }
        let marginals = Rc::new(self.count_by_numbers(sets, set)?);
        self.recent.swap(0, 1);
        self.recent[0] = Some((set, Rc::clone(&marginals)));
        Ok(marginals)
    }

    /// It goes down the levels, and knows for each node how many paths lead to it.
    fn count_by_numbers(&mut self, sets: &Sets, set: SetId) -> Result<Marginals, Stop> {
        while self.counts.len() <= set.0 as usize {
            let branches = sets.branches(SetId(self.counts.len() as u32));
            self.counts
                .push(branches.iter().fold(0, |sum, branch| plus(sum, self.counts[branch.1.0 as usize])));
            self.spend(1)?;
        }
        self.places.resize(self.counts.len(), 0);
        let mut marginals = Marginals { entries: Vec::new(), ends: Vec::new(), nodes: 0 };
        let mut layer = vec![(set, 1)];
        let mut below: Vec<(SetId, u64)> = Vec::new();
        let mut by_number: Vec<Option<u64>> = Vec::new();
        while layer[0].0 > SetId::END {
            for &(node, paths) in &layer {
                for &(number, child) in sets.branches(node) {
                    let place = &mut self.places[child.0 as usize];
                    if below.get(*place as usize).is_none_or(|met| met.0 != child) {
                        *place = below.len() as u32;
                        below.push((child, 0));
                    }
                    below[*place as usize].1 = plus(below[*place as usize].1, paths);
                    by_number.resize(by_number.len().max(number as usize + 1), None);
                    let count = by_number[number as usize].get_or_insert(0);
                    *count = plus(*count, times(paths, self.counts[child.0 as usize]));
                }
            }
            self.spend(layer.len() + by_number.len() / 8)?;
            let counts = (0..).zip(by_number.drain(..));
            marginals.entries.extend(counts.filter_map(|(number, count)| Some((number, count?))));
            marginals.ends.push(marginals.entries.len());
            marginals.nodes += layer.len();
            std::mem::swap(&mut layer, &mut below);
            below.clear();
        }
        Ok(marginals)
    }
}
