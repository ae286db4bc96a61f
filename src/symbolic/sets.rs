//! Sets of states as decision diagrams, and their closure under events by saturation.
//!
//! Every path visits every level, and no node is stored twice, so equal sets have equal ids. A node lists only the
//! numbers that lead somewhere.
//!
//! *Saturation* is the method of Ciardo, Lüttgen and Siminiceanu (2001). Each event belongs to the highest level that it
//! uses. A node is *closed* if its children are, and the events of its level lead to nothing new. Nodes are closed
//! from the bottom up, each as soon as it is made, so a diagram never holds the irregular sets that a breadth-first
//! search passes through. The invariant is that the union of closed nodes is closed, and that [`Sets::fire`] takes
//! and gives only closed ones. The cost has no useful bound, and is nearly linear where events are local.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::cache::{CacheKey, ClosingId, ResultCache, SetOperation};
use super::closing::Closing;
use super::functions::{FunctionId, Functions};
use super::order::Level;
use super::relations::{LevelMove, RelationId, Relations};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::budget::{Lease, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SetId(pub(super) u32);

impl SetId {
    pub(crate) const EMPTY: SetId = SetId(0);
    /// What every path ends in, below the last level.
    pub(super) const END: SetId = SetId(1);
}

/// A number, and the set of what may follow it.
pub(super) type SetBranch = (u32, SetId);

/// A node that is still being made, as a row of branches. Most nodes have few.
#[derive(Clone, Default)]
pub(super) struct OpenNode {
    pub branches: SmallVec<[SetBranch; 8]>,
    /// The place of each number, once there are too many to look through.
    places: Option<HashMap<u32, usize>>,
}

impl OpenNode {
    /// The place of the branch for `number`, which is added as empty if it is new.
    #[inline]
    fn place(&mut self, number: u32) -> usize {
        const FEW: usize = 24;
        if self.places.is_none() && self.branches.len() > FEW {
            self.places = Some(self.branches.iter().enumerate().map(|(at, branch)| (branch.0, at)).collect());
        }
        let end = self.branches.len();
        let place = match &mut self.places {
            Some(places) => *places.entry(number).or_insert(end),
            None => self.branches.iter().position(|branch| branch.0 == number).unwrap_or(end),
        };
        if place == end {
            self.branches.push((number, SetId::EMPTY));
        }
        place
    }
}

/// One use of a move in closing a node: it took `source` below `step.from` to `added` below the step's target.
pub(super) struct Firing {
    pub step: LevelMove,
    pub source: SetId,
    pub added: SetId,
}

pub(crate) struct Sets<'r, 'm> {
    pub(super) relations: &'r Relations<'m>,
    levels: usize,
    /// The lists of events under which it can close sets, and the one that is in use.
    closings: Vec<Closing>,
    closing: ClosingId,
    /// The level of each node, and where its branches end. They start where those of the node before it end.
    pub(super) nodes: Vec<(Level, u32)>,
    pub(super) branches: Vec<SetBranch>,
    pub(super) table: IdTable,
    pub(super) results: ResultCache,
    /// How many nodes the last collection of garbage left.
    pub(super) survivors: usize,
    lease: Lease<'m>,
}

impl<'r, 'm> Sets<'r, 'm> {
    /// A store that closes its sets under the events of `closing`.
    pub(crate) fn new(relations: &'r Relations<'m>, closing: Closing, lease: Lease<'m>) -> Sets<'r, 'm> {
        let levels = closing.level_count();
        Sets {
            relations,
            levels,
            closings: vec![closing],
            closing: ClosingId(0),
            nodes: vec![(Level(levels as u32), 0); 2],
            branches: Vec::new(),
            table: IdTable::default(),
            results: ResultCache::default(),
            survivors: 0,
            lease,
        }
    }

    /// Adds other events under which it can close sets.
    pub(crate) fn add_closing(&mut self, closing: Closing) -> ClosingId {
        self.closings.push(closing);
        ClosingId(self.closings.len() as u8 - 1)
    }

    pub(super) fn closing_events(&self) -> &Closing {
        &self.closings[usize::from(self.closing.0)]
    }

    /// The events under which it closes sets now.
    pub(crate) fn closing(&self) -> ClosingId {
        self.closing
    }

    pub(crate) fn use_closing(&mut self, closing: ClosingId) {
        self.closing = closing;
    }

    pub(super) fn level_count(&self) -> usize {
        self.levels
    }

    #[inline]
    pub(crate) fn level(&self, set: SetId) -> Level {
        self.nodes[set.0 as usize].0
    }

    #[inline]
    fn range(&self, set: SetId) -> std::ops::Range<usize> {
        self.nodes[set.0.saturating_sub(1) as usize].1 as usize..self.nodes[set.0 as usize].1 as usize
    }

    /// The branches of the top node of `set`, in the order of their numbers.
    #[inline]
    pub(crate) fn branches(&self, set: SetId) -> &[SetBranch] {
        &self.branches[self.range(set)]
    }

    pub(super) fn child(&self, set: SetId, number: u32) -> SetId {
        let branches = self.branches(set);
        branches.binary_search_by_key(&number, |branch| branch.0).map_or(SetId::EMPTY, |at| branches[at].1)
    }

    /// The node with these branches, which must be in order and must not be empty sets.
    #[inline]
    pub(super) fn node(&mut self, level: Level, branches: &[SetBranch]) -> Result<SetId, Stop> {
        let Sets { nodes, branches: all, table, results, lease, .. } = self;
        lease.tick(4 + branches.len(), || {
            8 * (nodes.capacity() + all.capacity()) + table.bytes() + results.bytes()
        })?;
        if branches.is_empty() {
            return Ok(SetId::EMPTY);
        }
        // The children tell the level, since every path visits every level.
        let hash =
            hash_words(branches.iter().map(|branch| u64::from(branch.0) << 32 | u64::from(branch.1.0)));
        let same =
            |id: u32| all[nodes[id as usize - 1].1 as usize..nodes[id as usize].1 as usize] == *branches;
        let new = nodes.len() as u32;
        if let Some(known) = table.find_or_insert(hash, new, same) {
            return Ok(SetId(known));
        }
        all.extend_from_slice(branches);
        nodes.push((level, u32::try_from(all.len()).map_err(|_| Stop::Memory)?));
        Ok(SetId(new))
    }

    /// The node of a row that was made from the branches of `set`. Often nothing has changed, which saves the search.
    #[inline]
    pub(super) fn rebuilt(&mut self, set: SetId, row: &OpenNode) -> Result<SetId, Stop> {
        if self.branches(set) == &row.branches[..] {
            return self.lease.spend(2).map(|()| set);
        }
        self.node(self.level(set), &row.branches)
    }

    pub(super) fn finish(&mut self, level: Level, mut row: OpenNode) -> Result<SetId, Stop> {
        row.branches.sort_unstable();
        self.node(level, &row.branches)
    }

    /// The states in which each level has one of its `numbers`.
    pub(crate) fn product<N: IntoIterator<Item = u32>>(
        &mut self,
        numbers: impl Fn(Level) -> N,
    ) -> Result<SetId, Stop> {
        Level::all(self.levels).rev().try_fold(SetId::END, |below, level| {
            let mut row = OpenNode::default();
            for number in numbers(level).into_iter().take_while(|_| below != SetId::EMPTY) {
                row.branches.push((number, below));
                self.lease.spend(1)?;
            }
            self.finish(level, row)
        })
    }

    #[inline]
    pub(super) fn remembered(
        &mut self,
        key: CacheKey,
        compute: impl FnOnce(&mut Self) -> Result<SetId, Stop>,
    ) -> Result<SetId, Stop> {
        if let Some(known) = self.results.get(&key) {
            return Ok(SetId(known));
        }
        let result = compute(self)?;
        self.results.insert(key, result.0, self.nodes.len());
        Ok(result)
    }

    pub(crate) fn union(&mut self, first: SetId, second: SetId) -> Result<SetId, Stop> {
        let (first, second) = (first.min(second), first.max(second));
        if first == SetId::EMPTY || first == second {
            return Ok(second);
        }
        self.remembered((SetOperation::Union, first.0, second.0), |this| {
            let (mut ours, mut theirs, mut merged) =
                (this.range(first), this.range(second), SmallVec::<[SetBranch; 8]>::new());
            while !ours.is_empty() && !theirs.is_empty() {
                let (a, b) = (this.branches[ours.start], this.branches[theirs.start]);
                ours.start += usize::from(a.0 <= b.0);
                theirs.start += usize::from(b.0 <= a.0);
                merged.push(if a.0 == b.0 { (a.0, this.union(a.1, b.1)?) } else { a.min(b) });
            }
            merged.extend(ours.chain(theirs).map(|at| this.branches[at]));
            this.node(this.level(first), &merged)
        })
    }

    /// Whether every state of `inner` is in `outer`.
    pub(crate) fn includes(&mut self, outer: SetId, inner: SetId) -> Result<bool, Stop> {
        if outer == inner || inner == SetId::EMPTY || outer == SetId::EMPTY {
            return Ok(outer == inner || inner == SetId::EMPTY);
        }
        // The cache holds sets, so it keeps "yes" as the end of a path and "no" as the empty set.
        let answer = self.remembered((SetOperation::Includes, outer.0, inner.0), |this| {
            for at in this.range(inner) {
                let (number, child) = this.branches[at];
                this.lease.spend(1)?;
                if !this.includes(this.child(outer, number), child)? {
                    return Ok(SetId::EMPTY);
                }
            }
            Ok(SetId::END)
        })?;
        Ok(answer == SetId::END)
    }

    /// The top node of `set`, with the child of each branch replaced by what `change` gives for that branch.
    #[inline]
    pub(super) fn mapped(
        &mut self,
        set: SetId,
        mut change: impl FnMut(&mut Self, SetBranch) -> Result<SetId, Stop>,
    ) -> Result<OpenNode, Stop> {
        let mut row = OpenNode::default();
        for at in self.range(set) {
            let branch = self.branches[at];
            let child = change(self, branch)?;
            row.branches.extend((child != SetId::EMPTY).then_some((branch.0, child)));
        }
        Ok(row)
    }

    /// The states of `set` in which `condition` holds.
    pub(crate) fn keep(
        &mut self,
        set: SetId,
        condition: FunctionId,
        functions: &Functions,
    ) -> Result<SetId, Stop> {
        if set == SetId::EMPTY || condition == FunctionId::FALSE || condition == FunctionId::TRUE {
            return Ok(if condition == FunctionId::TRUE { set } else { SetId::EMPTY });
        }
        self.remembered((SetOperation::Keep, set.0, condition.0), |this| {
            let level = this.level(set);
            let row = this.mapped(set, |this, (number, child)| {
                this.keep(child, functions.given(condition, level, number), functions)
            })?;
            this.rebuilt(set, &row)
        })
    }

    /// The states to which one event leads from `set`.
    pub(crate) fn image(&mut self, set: SetId, relation: RelationId) -> Result<SetId, Stop> {
        self.successors::<false>(set, relation)
    }

    /// The closure of where one event leads from `set`, which must be closed.
    pub(crate) fn fire(&mut self, set: SetId, relation: RelationId) -> Result<SetId, Stop> {
        self.successors::<true>(set, relation)
    }

    fn successors<const CLOSES: bool>(&mut self, set: SetId, relation: RelationId) -> Result<SetId, Stop> {
        if set == SetId::EMPTY || relation == RelationId::NEVER || relation == RelationId::IDENTITY {
            return Ok(if relation == RelationId::NEVER { SetId::EMPTY } else { set });
        }
        self.remembered(
            (if CLOSES { SetOperation::Fire(self.closing) } else { SetOperation::Image }, set.0, relation.0),
            |this| {
                let (level, mut row) = (this.level(set), this.stepped::<CLOSES>(set, relation)?);
                if CLOSES {
                    this.close_row(level, &mut row, |_| {})?;
                }
                this.finish(level, row)
            },
        )
    }

    /// The row of the successors of `set`, before the events of its own level have closed it.
    pub(super) fn stepped<const CLOSES: bool>(
        &mut self,
        set: SetId,
        relation: RelationId,
    ) -> Result<OpenNode, Stop> {
        let relations = self.relations;
        if relations.level(relation) > self.level(set) {
            return self.mapped(set, |this, (_, child)| this.successors::<CLOSES>(child, relation));
        }
        let mut row = OpenNode::default();
        for at in self.range(set) {
            let (number, child) = self.branches[at];
            for step in relations.moves_from(relation, number) {
                let added = self.successors::<CLOSES>(child, step.rest)?;
                self.add(&mut row, step.target(), added)?;
            }
        }
        Ok(row)
    }

    /// Adds `added` below `number`, and gives the place of that branch if it has grown.
    #[inline]
    pub(super) fn add(
        &mut self,
        row: &mut OpenNode,
        number: u32,
        added: SetId,
    ) -> Result<Option<usize>, Stop> {
        if added == SetId::EMPTY {
            return Ok(None);
        }
        let place = row.place(number);
        let grown = self.union(row.branches[place].1, added)?;
        Ok((std::mem::replace(&mut row.branches[place].1, grown) != grown).then_some(place))
    }

    /// Fires the events of `level` on a row of closed children until nothing is new, and tells `note` of each
    /// firing that added something.
    #[inline]
    pub(super) fn close_row(
        &mut self,
        level: Level,
        row: &mut OpenNode,
        mut note: impl FnMut(Firing),
    ) -> Result<(), Stop> {
        if self.closing_events().moves(level).is_empty() {
            return Ok(());
        }
        let closing = self.closing_events().clone();
        let moves = closing.moves(level);
        // The places of the branches in the order in which they grew, each with the child that it then had.
        let (mut queue, mut next): (SmallVec<[(usize, SetId); 16]>, _) =
            (row.branches.iter().map(|branch| branch.1).enumerate().collect(), 0);
        while let Some(&(place, child)) = queue.get(next) {
            next += 1;
            let number = row.branches[place].0;
            if row.branches[place].1 != child {
                continue;
            }
            let from_here = &moves[moves.partition_point(|step| step.from < number)..];
            for &step in from_here.iter().take_while(|step| step.from == number) {
                let source = row.branches[place].1;
                let added = self.fire(source, step.rest)?;
                if let Some(grown) = self.add(row, step.target(), added)? {
                    queue.push((grown, row.branches[grown].1));
                    note(Firing { step, source, added });
                }
            }
            self.lease.spend(2)?;
        }
        Ok(())
    }

    /// The states that the closing events reach from `set`, in any number of steps.
    pub(crate) fn closure(&mut self, set: SetId) -> Result<SetId, Stop> {
        if set <= SetId::END {
            return Ok(set);
        }
        self.remembered((SetOperation::Close(self.closing), set.0, 0), |this| {
            let (level, mut row) = (this.level(set), this.with_closed_children(set)?);
            this.close_row(level, &mut row, |_| {})?;
            this.finish(level, row)
        })
    }

    pub(super) fn with_closed_children(&mut self, set: SetId) -> Result<OpenNode, Stop> {
        self.mapped(set, |this, (_, child)| this.closure(child))
    }

    /// Counts the work of this many calls of [`Sets::contains`] from `level`.
    pub(super) fn spend(&mut self, level: Level, calls: usize) -> Result<(), Stop> {
        self.lease.spend(calls * (self.levels - level.index()) / 4)
    }

    /// Whether `set` contains `state`, of which only the levels from that of `set` down are read.
    pub(crate) fn contains(&self, set: SetId, state: &[u32]) -> bool {
        let rest = state[self.level(set).index()..].iter().try_fold(set, |set, &number| {
            Some(self.child(set, number)).filter(|&child| child != SetId::EMPTY)
        });
        rest == Some(SetId::END)
    }

    /// Completes `state` to a member of `set`, which is not empty. It keeps each number that it can, so that a run
    /// to the result from the old state has little to do.
    pub(crate) fn pick(&self, mut set: SetId, state: &mut [u32]) {
        for number in &mut state[self.level(set).index()..] {
            let branches = self.branches(set);
            (*number, set) = *branches.iter().find(|branch| branch.0 == *number).unwrap_or(&branches[0]);
        }
    }
}
