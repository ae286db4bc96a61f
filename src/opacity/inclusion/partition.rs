//! Partition refinement by signatures: it finds which states are bisimilar.
//!
//! The states start in *blocks* by a label. A state's *signature* is the set of its moves, each as an event and the
//! block of its target. A round splits every block by signature. Only a state with a successor that has changed its
//! block can have a new signature, so only those *affected* states are looked at in the next round. The other states
//! of a block keep its number. If there are none, its largest part does.
//!
//! **Invariant.** Bisimilar states are in one block, and the unaffected states of a block have one signature. So when
//! no state is affected, two states are bisimilar exactly if they share a block. Signatures are compared in full, and
//! never only by their hashes. Bisimilarity is the strong kind, with all unobservable events counted as one.
//!
//! **Cost.** A round sorts the moves of the affected states. There can be n rounds, so the worst case is O(n m log n)
//! for n states and m transitions. Usually a few rounds affect most states, and the later ones very few.
//!
//! **Source.** This is the plain form of partition refinement. Valmari, "Simple Bisimilarity Minimization in
//! O(m log n) Time", Fundamenta Informaticae, has a better worst case, for which it keeps a partition of the
//! transitions too.

use std::ops::Range;

use super::graphs::SplitGraph;
use super::signature::{pack, sort_moves};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{StateId, StateSet};

/// A graph in which moves are made, with its reverse.
#[derive(Clone, Copy)]
pub(super) struct TwoWayGraph<'a> {
    pub forward: &'a SplitGraph,
    pub backward: &'a SplitGraph,
}

impl<'a> TwoWayGraph<'a> {
    /// The states with a move to `state`.
    pub(super) fn predecessors(self, state: StateId) -> impl Iterator<Item = StateId> + 'a {
        self.backward.seen.row(state).iter().map(|edge| edge.target).chain(self.backward.silent(state))
    }
}

/// The affected states of one block that have one signature.
struct BlockPart {
    /// The block from which it comes, and once the round has numbered its parts, the block that it becomes.
    block: u32,
    size: u32,
    /// Where its signature is in the pool.
    signature: Range<usize>,
}

#[derive(Clone, Copy, Default)]
struct BisimilarBlock {
    size: u32,
    /// How many of its states this round has signed, and the size of their largest part.
    affected: u32,
    largest_part: u32,
}

#[derive(Clone, Copy)]
enum RefinementPhase {
    /// Finds the part of each affected state.
    Sign,
    /// Moves them to their new blocks, and notes whom that affects.
    Move,
}

pub(super) struct BisimilarityPartition<'a> {
    graphs: Vec<TwoWayGraph<'a>>,
    events: u32,
    block_of: Vec<u32>,
    blocks: Vec<BisimilarBlock>,
    /// How many blocks have just one state.
    singletons: usize,
    phase: RefinementPhase,
    /// The affected states of this round, the part of each, and how many of them the phase has dealt with.
    affected: Vec<StateId>,
    part_of: Vec<u32>,
    done: usize,
    affected_next: StateSet,
    parts: Vec<BlockPart>,
    table: IdTable,
    /// The signatures of the parts, one after another.
    pool: Vec<u64>,
    signature: Vec<u64>,
    next_round: Vec<StateId>,
}

impl<'a> BisimilarityPartition<'a> {
    /// Starts with a block for each label. The labels are small numbers, one for each state. The same event in two of
    /// the graphs counts as two events.
    pub(super) fn new(
        graphs: Vec<TwoWayGraph<'a>>,
        events: usize,
        labels: Vec<u32>,
    ) -> BisimilarityPartition<'a> {
        let mut blocks =
            vec![BisimilarBlock::default(); labels.iter().max().map_or(0, |&most| most as usize + 1)];
        labels.iter().for_each(|&label| blocks[label as usize].size += 1);
        BisimilarityPartition {
            graphs,
            events: events as u32,
            singletons: blocks.iter().filter(|block| block.size == 1).count(),
            blocks,
            phase: RefinementPhase::Sign,
            affected: StateId::all(labels.len()).collect(),
            part_of: Vec::new(),
            done: 0,
            affected_next: StateSet::empty(labels.len()),
            parts: Vec::new(),
            table: IdTable::default(),
            pool: Vec::new(),
            signature: Vec::new(),
            next_round: Vec::new(),
            block_of: labels,
        }
    }

    /// Refines for about `fuel` units of work, and tells whether the blocks are final.
    pub(super) fn refine(&mut self, fuel: usize) -> bool {
        let mut work = 0;
        while work < fuel && !self.affected.is_empty() {
            work += match (self.phase, self.affected.get(self.done)) {
                (RefinementPhase::Sign, Some(&state)) => self.sign(state),
                (RefinementPhase::Sign, None) => self.number_parts(),
                (RefinementPhase::Move, Some(&state)) => self.move_to_its_part(state),
                (RefinementPhase::Move, None) => self.start_round(),
            };
        }
        self.affected.is_empty()
    }

    /// The block of each state.
    pub(super) fn into_blocks(self) -> Vec<u32> {
        self.block_of
    }

    /// How many states are known to be bisimilar to no other.
    pub(super) fn singletons(&self) -> usize {
        self.singletons
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = self.block_of.len() + self.affected.len() + self.part_of.len() + self.next_round.len();
        lists * size_of::<u32>()
            + size_of_val(&self.blocks[..])
            + self.parts.capacity() * size_of::<BlockPart>()
            + self.pool.capacity() * size_of::<u64>()
            + self.table.bytes()
    }

    /// Puts a state in the part with its block and its signature. Like the other steps, it returns its work.
    fn sign(&mut self, state: StateId) -> usize {
        let (signature, block) = (&mut self.signature, self.block_of[state.index()]);
        let packed = |label: u32, target: StateId| pack(label, self.block_of[target.index()]);
        signature.clear();
        for (number, graph) in (0..).zip(&self.graphs) {
            let first_label = number * (self.events + 1);
            let seen = graph.forward.seen.row(state);
            signature.extend(seen.iter().map(|edge| packed(first_label + edge.event.0, edge.target)));
            signature
                .extend(graph.forward.silent(state).map(|target| packed(first_label + self.events, target)));
        }
        let work = 30 + 8 * signature.len();
        sort_moves(signature);
        signature.dedup();

        let hash = hash_words(signature.iter().copied().chain([u64::from(block)]));
        let same = |part: u32| {
            let part = &self.parts[part as usize];
            part.block == block && self.pool[part.signature.clone()] == **signature
        };
        let new = self.parts.len() as u32;
        let number = self.table.find_or_insert(hash, new, same).unwrap_or_else(|| {
            self.parts.push(BlockPart {
                block,
                size: 0,
                signature: self.pool.len()..self.pool.len() + signature.len(),
            });
            self.pool.extend_from_slice(signature);
            new
        });
        let (part, block) = (&mut self.parts[number as usize], &mut self.blocks[block as usize]);
        part.size += 1;
        block.affected += 1;
        block.largest_part = block.largest_part.max(part.size);
        self.part_of.push(number);
        self.done += 1;
        work
    }

    /// Makes a new block of each part, except one that inherits the number of its block.
    fn number_parts(&mut self) -> usize {
        for part in &mut self.parts {
            let old = &mut self.blocks[part.block as usize];
            let inherits = old.affected == old.size && old.largest_part == part.size;
            old.affected -= part.size;
            if inherits || old.affected == 0 {
                old.largest_part = 0;
            }
            if !inherits {
                old.size -= part.size;
                self.singletons += usize::from(old.size == 1) + usize::from(part.size == 1);
                part.block = self.blocks.len() as u32;
                self.blocks.push(BisimilarBlock { size: part.size, ..BisimilarBlock::default() });
            }
        }
        (self.phase, self.done) = (RefinementPhase::Move, 0);
        10 + 5 * self.parts.len()
    }

    fn move_to_its_part(&mut self, state: StateId) -> usize {
        let (block, mut work) = (self.parts[self.part_of[self.done] as usize].block, 5);
        self.done += 1;
        if std::mem::replace(&mut self.block_of[state.index()], block) != block {
            for graph in &self.graphs {
                graph.predecessors(state).for_each(|source| {
                    work += 5;
                    if self.affected_next.insert(source) {
                        self.next_round.push(source);
                    }
                });
            }
        }
        work
    }

    fn start_round(&mut self) -> usize {
        std::mem::swap(&mut self.affected, &mut self.next_round);
        self.next_round.clear();
        // Reading many states in the order of their rows is much quicker than in the order in which they came.
        if self.affected.len() > self.affected_next.words().len() {
            self.affected.clear();
            self.affected.extend(self.affected_next.iter());
        }
        self.affected.iter().for_each(|&state| self.affected_next.remove(state));
        self.affected.retain(|state| self.blocks[self.block_of[state.index()] as usize].size > 1);
        self.part_of.clear();
        self.parts.clear();
        self.pool.clear();
        self.table = IdTable::with_room_for(self.affected.len().min(self.blocks.len()));
        (self.phase, self.done) = (RefinementPhase::Sign, 0);
        50 + 5 * self.affected.len()
    }
}
