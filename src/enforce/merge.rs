//! Makes a machine small by merging states that never disagree, in the manner of Su and Wonham's supervisor
//! reduction.
//!
//! Two states are *compatible* if they give the same output on each look that the model can produce in both. To merge
//! them, the targets of those looks must be merged too. A supervisor then need not repeat what the model already
//! rules out, and often shrinks to a few states. The result is small, but not always the smallest.
//!
//! The states are taken in order. Each joins the first settled class that it can, or else its class is settled.
//!
//! **Invariant.** Between two attempts, the states of a class are compatible, and each look leads from them into one
//! class. So the merged machine does what the original does on every observation of the model. No two settled
//! classes can ever be merged.
//!
//! **Cost.** An attempt is nearly linear in the machine, and there may be quadratically many. So the work is capped
//! at a fixed multiple of the machine's size, and what is not merged by then stays as it is.

use std::ops::Range;

use super::machine::{Machine, Move};
use super::minimise::equivalent_states;
use crate::budget::{Lease, Meter, Stop};

/// The moves that may be compared: this many, and so many more for each move of the machine.
const LEAST_WORK: usize = 4_000_000;
const WORK_PER_MOVE: usize = 100;

/// A small machine that does the same on every observation of the model, and the new number of each old state.
pub(super) fn shrink(machine: &Machine, meter: &Meter) -> Result<(Machine, Vec<u32>), Stop> {
    let (minimal, in_minimal) = machine.quotient(&equivalent_states(machine, meter)?);
    let (merged, in_merged) = minimal.quotient(&compatible_states(&minimal, meter)?);
    Ok((merged, in_minimal.iter().map(|&state| in_merged[state as usize]).collect()))
}

/// For each state, a state that stands for its class.
fn compatible_states(machine: &Machine, meter: &Meter) -> Result<Vec<u32>, Stop> {
    let (mut classes, mut settled) = (Classes::singletons(machine, meter), Vec::new());
    let most_work = LEAST_WORK + WORK_PER_MOVE * machine.move_count();
    'states: for state in machine.states() {
        let root = classes.root(state);
        if classes.nodes[root as usize].is_settled {
            continue;
        }
        for &other in &settled {
            if classes.work > most_work {
                break 'states;
            }
            if classes.try_merge(other, root)? {
                continue 'states;
            }
        }
        classes.nodes[root as usize].is_settled = true;
        settled.push(root);
    }
    Ok(machine.states().map(|state| classes.root(state)).collect())
}

/// A state in a union-find forest. Only the fields of a root, which is its own parent, speak of its class.
#[derive(Clone)]
struct MergeNode {
    parent: u32,
    size: u32,
    is_settled: bool,
    /// The moves of the class, one for each look that some member has.
    row: Range<usize>,
}

/// A union-find forest whose last attempt can be undone.
struct Classes<'m> {
    nodes: Vec<MergeNode>,
    moves: Vec<Move>,
    /// The nodes that the present attempt has changed, as they were.
    undo: Vec<(u32, MergeNode)>,
    /// The pairs that it has to merge.
    pairs: Vec<(u32, u32)>,
    work: usize,
    memory: Lease<'m>,
}

impl<'m> Classes<'m> {
    fn singletons(machine: &Machine, meter: &'m Meter) -> Classes<'m> {
        let (mut nodes, mut moves) = (Vec::new(), Vec::new());
        for state in machine.states() {
            let start = moves.len();
            moves.extend_from_slice(machine.row(state));
            nodes.push(MergeNode { parent: state, size: 1, is_settled: false, row: start..moves.len() });
        }
        Classes { nodes, moves, undo: Vec::new(), pairs: Vec::new(), work: 0, memory: meter.lease() }
    }

    fn root(&self, mut state: u32) -> u32 {
        while self.nodes[state as usize].parent != state {
            state = self.nodes[state as usize].parent;
        }
        state
    }

    /// Merges two classes and all that this entails, or else leaves everything as it was. It goes breadth-first, so
    /// that it meets the nearest disagreement first.
    fn try_merge(&mut self, first: u32, second: u32) -> Result<bool, Stop> {
        let (moves_before, work_before) = (self.moves.len(), self.work);
        self.undo.clear();
        self.pairs.clear();
        self.pairs.push((first, second));
        let (mut next, mut agree) = (0, true);
        while let Some(&(first, second)) = self.pairs.get(next).filter(|_| agree) {
            agree = self.unite(self.root(first), self.root(second));
            next += 1;
        }
        if !agree {
            self.undo.drain(..).rev().for_each(|(state, node)| self.nodes[state as usize] = node);
            self.moves.truncate(moves_before);
        }
        let Classes { nodes, moves, work, memory, .. } = self;
        memory.tick(*work - work_before, || 2 * size_of_val(&nodes[..]) + size_of_val(&moves[..]))?;
        Ok(agree)
    }

    /// Unites two roots and notes which targets must follow. It is false if they disagree.
    fn unite(&mut self, first: u32, second: u32) -> bool {
        self.work += 1;
        if first == second {
            return true;
        }
        let rank = |root: u32| (self.nodes[root as usize].is_settled, self.nodes[root as usize].size);
        let (root, child) = if rank(first) >= rank(second) { (first, second) } else { (second, first) };
        let (kept, joining) = (self.nodes[root as usize].clone(), self.nodes[child as usize].clone());
        if joining.is_settled {
            return false;
        }
        let start = self.moves.len();
        for at in joining.row.clone() {
            self.work += 1;
            let (theirs, row) = (self.moves[at], &self.moves[kept.row.clone()]);
            match row.binary_search_by_key(&theirs.look, |step| step.look).map(|at| row[at]) {
                Ok(ours) if ours.output != theirs.output => return false,
                Ok(ours) => self.pairs.push((ours.target, theirs.target)),
                Err(_) => self.moves.push(theirs),
            }
        }
        // If the joining class brings new looks, the row of the root is written anew.
        if self.moves.len() > start {
            self.work += kept.row.len();
            self.moves.extend_from_within(kept.row.clone());
            self.moves[start..].sort_by_key(|step| step.look);
            self.nodes[root as usize].row = start..self.moves.len();
        }
        self.nodes[root as usize].size += joining.size;
        self.nodes[child as usize].parent = root;
        self.undo.extend([(root, kept), (child, joining)]);
        true
    }
}
