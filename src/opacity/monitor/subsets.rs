//! The subset construction of one graph, done on demand.
//!
//! The searches of `inclusion/` forget a step once they have taken it. Enforcement comes back to each step many
//! times, so here a set is expanded on all looks at once, and its row is kept.
//!
//! **Invariant.** Each set is stored once, so two sets are equal exactly if their ids are. The target of a step is
//! closed under unobservable events, and is never empty.
//!
//! **Cost.** A set takes 16 bytes for each block of 64 states in which it has a member. Expanding it takes time in
//! proportion to the transitions of its members.

use std::sync::Arc;

use super::rows::{LazyRows, next_number};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{EventId, Graph, StateId, StateSet, states_in_word};
use crate::budget::{Lease, Meter, Stop};

/// A set of states of one [`LazySubsets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SubsetId(pub(super) u32);

impl SubsetId {
    pub(super) const EMPTY: SubsetId = SubsetId(0);
}

/// The number of a block of 64 states, and the members among them.
type SubsetBlock = (u32, u64);

pub(super) struct LazySubsets<'m> {
    seen: Arc<Graph>,
    silent: Option<Graph>,
    /// The blocks of set `s` are `blocks[starts[s]..starts[s + 1]]`, in order.
    starts: Vec<usize>,
    blocks: Vec<SubsetBlock>,
    table: IdTable,
    rows: LazyRows<SubsetId>,
    /// For each look, the targets of the set that is being expanded. They are empty between two calls.
    arrivals: Vec<Vec<StateId>>,
    /// A plain bit set for the set that is being closed. It is zero between two calls.
    scratch: Vec<u64>,
    memory: Lease<'m>,
}

impl<'m> LazySubsets<'m> {
    pub(super) fn new(seen: Arc<Graph>, silent: Option<Graph>, events: usize, meter: &'m Meter) -> Self {
        let mut table = IdTable::default();
        table.find_or_insert(hash_words([]), SubsetId::EMPTY.0, |_| false);
        LazySubsets {
            scratch: vec![0; seen.state_count().div_ceil(64)],
            seen,
            silent,
            starts: vec![0, 0],
            blocks: Vec::new(),
            table,
            rows: LazyRows::new(),
            arrivals: vec![Vec::new(); events],
            memory: meter.lease(),
        }
    }

    /// Whether it is the subset construction of these transitions.
    pub(super) fn is_of(&self, seen: &Arc<Graph>, silent: &Option<Graph>) -> bool {
        self.seen == *seen && self.silent == *silent
    }

    fn blocks_of(&self, set: SubsetId) -> &[SubsetBlock] {
        &self.blocks[self.starts[set.0 as usize]..self.starts[set.0 as usize + 1]]
    }

    /// Its states, in order.
    pub(super) fn members(&self, set: SubsetId) -> impl Iterator<Item = StateId> + '_ {
        self.blocks_of(set).iter().flat_map(|&(place, bits)| states_in_word(place, bits))
    }

    pub(super) fn size(&self, set: SubsetId) -> u32 {
        self.blocks_of(set).iter().map(|block| block.1.count_ones()).sum()
    }

    pub(super) fn meets(&self, set: SubsetId, states: &StateSet) -> bool {
        self.blocks_of(set).iter().any(|&(place, bits)| bits & states.words()[place as usize] != 0)
    }

    /// The members of `set` in one block.
    fn bits_at(&self, set: SubsetId, place: u32) -> u64 {
        let blocks = self.blocks_of(set);
        blocks.binary_search_by_key(&place, |block| block.0).map_or(0, |at| blocks[at].1)
    }

    pub(super) fn is_subset(&self, small: SubsetId, large: SubsetId) -> bool {
        self.blocks_of(small).iter().all(|&(place, bits)| bits & !self.bits_at(large, place) == 0)
    }

    /// The members of `set` that are in `among` and not in `except`. The result need not be closed.
    pub(super) fn narrowed(
        &mut self,
        set: SubsetId,
        among: &StateSet,
        except: SubsetId,
    ) -> Result<SubsetId, Stop> {
        for at in self.starts[set.0 as usize]..self.starts[set.0 as usize + 1] {
            let (place, bits) = self.blocks[at];
            let bits = bits & among.words()[place as usize] & !self.bits_at(except, place);
            self.blocks.extend((bits != 0).then_some((place, bits)));
        }
        self.intern()
    }

    /// The states that unobservable events lead to from `states`, these included. It leaves `states` empty.
    pub(super) fn closure(&mut self, states: &mut Vec<StateId>) -> Result<SubsetId, Stop> {
        let (start, mut work) = (self.blocks.len(), 0);
        while let Some(state) = states.pop() {
            let (word, bit) = (&mut self.scratch[state.index() / 64], 1 << (state.0 % 64));
            if *word == 0 {
                self.blocks.push((state.0 / 64, 0));
            }
            if let Some(silent) = self.silent.as_ref().filter(|_| *word & bit == 0) {
                states.extend(silent.row(state).iter().map(|edge| edge.target));
            }
            *word |= bit;
            work += 1;
        }
        self.blocks[start..].sort_unstable();
        for (place, bits) in &mut self.blocks[start..] {
            *bits = std::mem::take(&mut self.scratch[*place as usize]);
        }
        let LazySubsets { starts, blocks, table, rows, memory, .. } = self;
        memory.tick(work, || {
            size_of_val(&starts[..]) + size_of_val(&blocks[..]) + table.bytes() + rows.bytes()
        })?;
        self.intern()
    }

    /// Gives an id to the blocks that follow the last set, and takes them back if that set is known.
    fn intern(&mut self) -> Result<SubsetId, Stop> {
        let LazySubsets { starts, blocks, table, .. } = self;
        let (new, start) = (next_number(starts.len() - 1)?, starts[starts.len() - 1]);
        let hash = hash_words(blocks[start..].iter().flat_map(|&(place, bits)| [place.into(), bits]));
        let is_same = |id: u32| blocks[starts[id as usize]..starts[id as usize + 1]] == blocks[start..];
        if let Some(known) = table.find_or_insert(hash, new, is_same) {
            blocks.truncate(start);
            return Ok(SubsetId(known));
        }
        starts.push(blocks.len());
        Ok(SubsetId(new))
    }

    /// The looks that are possible in `set`, in order, each with the set that follows.
    pub(super) fn row(&mut self, set: SubsetId) -> Result<&[(EventId, SubsetId)], Stop> {
        if !self.rows.has(set.0) {
            self.expand(set)?;
        }
        Ok(self.rows.row(set.0))
    }

    /// The set that follows on `look`, which is empty if the look is not possible.
    pub(super) fn step(&mut self, set: SubsetId, look: EventId) -> Result<SubsetId, Stop> {
        self.row(set)?;
        Ok(self.rows.target(set.0, look).unwrap_or(SubsetId::EMPTY))
    }

    fn expand(&mut self, set: SubsetId) -> Result<(), Stop> {
        let (mut arrivals, mut row) = (std::mem::take(&mut self.arrivals), Vec::new());
        for state in self.members(set) {
            for edge in self.seen.row(state) {
                let targets = &mut arrivals[edge.event.index()];
                if targets.is_empty() {
                    row.push((edge.event, SubsetId::EMPTY));
                }
                targets.push(edge.target);
            }
        }
        row.sort_unstable();
        for (look, target) in &mut row {
            *target = self.closure(&mut arrivals[look.index()])?;
        }
        self.arrivals = arrivals;
        self.rows.set(set.0, &row)
    }
}
