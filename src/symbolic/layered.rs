//! One set of states, copied out of its store with its nodes listed level by level, for questions about its members.
//!
//! The invariant is that every node lies on a path from the top to the end. So a relation or a function that begins at
//! some level can be walked from the nodes of that level, and nothing above it or below its last level need be looked
//! at. The cost of a question is at most the nodes of the set on the levels that it spans, times its own nodes.

use std::ops::Range;

use hashbrown::HashMap;

use super::encoding::NetworkEncoding;
use super::functions::{FunctionId, Functions};
use super::order::Level;
use super::relations::{LevelMove, RelationId, Relations};
use super::sets::{SetId, Sets};
use crate::budget::{Lease, Stop};

pub(crate) struct LayeredSet<'m> {
    /// Where the nodes of each level start. The last level has only the node in which all paths end.
    level_starts: Vec<usize>,
    /// Where the branches of each node start, and then where those of the last end.
    node_starts: Vec<usize>,
    /// A number, and the node that it leads to.
    branches: Vec<(u32, u32)>,
    /// The answers to the question at hand, for a node of the set and one of the question.
    answers: HashMap<(u32, u32), bool>,
    lease: Lease<'m>,
}

impl<'m> LayeredSet<'m> {
    /// `set` must not be empty.
    pub(crate) fn new(sets: &Sets, set: SetId, mut lease: Lease<'m>) -> Result<LayeredSet<'m>, Stop> {
        let mut order = vec![set];
        let mut places = HashMap::new();
        let (mut level_starts, mut node_starts, mut branches) = (Vec::new(), vec![0], Vec::new());
        while let Some(&node) = order.get(node_starts.len() - 1) {
            level_starts.resize(sets.level(node).index() + 1, node_starts.len() - 1);
            for &(number, child) in sets.branches(node) {
                let place = places.entry(child).or_insert_with(|| {
                    order.push(child);
                    order.len() as u32 - 1
                });
                branches.push((number, *place));
            }
            node_starts.push(branches.len());
            lease.tick(2 * sets.branches(node).len(), || 8 * branches.len() + 32 * order.len())?;
        }
        level_starts.push(order.len());
        Ok(LayeredSet { level_starts, node_starts, branches, answers: HashMap::new(), lease })
    }

    fn nodes(&self, level: Level) -> Range<usize> {
        self.level_starts[level.index()]..self.level_starts[level.index() + 1]
    }

    fn branches_of(&self, nodes: Range<usize>) -> Range<usize> {
        self.node_starts[nodes.start]..self.node_starts[nodes.end]
    }

    /// The binary logarithm of the number of its states, which can have thousands of digits.
    pub(crate) fn size_in_bits(&self) -> f64 {
        let mut bits = vec![0.0; self.node_starts.len() - 1];
        for node in (0..bits.len() - 1).rev() {
            let below = || {
                self.branches[self.branches_of(node..node + 1)].iter().map(|branch| bits[branch.1 as usize])
            };
            let most = below().fold(0.0, f64::max);
            bits[node] = most + below().map(|bits: f64| (bits - most).exp2()).sum::<f64>().log2();
        }
        bits[0]
    }

    /// The numbers that `component` has in its states, in order.
    pub(crate) fn numbers(&self, encoding: &NetworkEncoding, component: usize) -> Vec<u32> {
        let branches = &self.branches[self.branches_of(self.nodes(encoding.order.levels[component]))];
        let mut numbers: Vec<u32> = branches.iter().map(|branch| branch.0).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// Forgets the answers to the last question. Emptying a large table for each small question would be slow.
    fn start_question(&mut self) {
        match self.answers.capacity() > 256 {
            true => self.answers = HashMap::new(),
            false => self.answers.clear(),
        }
    }

    /// Whether `condition` holds in one of its states.
    pub(crate) fn meets(&mut self, condition: FunctionId, functions: &Functions) -> Result<bool, Stop> {
        let level = functions.level(condition);
        if level == Level::BELOW_ALL {
            return Ok(condition != FunctionId::FALSE);
        }
        self.start_question();
        self.meets_below(self.nodes(level), level, condition, functions)
    }

    fn meets_below(
        &mut self,
        nodes: Range<usize>,
        level: Level,
        condition: FunctionId,
        functions: &Functions,
    ) -> Result<bool, Stop> {
        for at in self.branches_of(nodes) {
            let (number, child) = self.branches[at];
            let rest = functions.given(condition, level, number);
            self.lease.spend(2)?;
            let is_met = match functions.level(rest) {
                Level::BELOW_ALL => rest != FunctionId::FALSE,
                // A pair that has been walked before had no such state, or the walk would have ended there.
                _ if self.answers.insert((child, rest.0), false).is_some() => false,
                _ => {
                    self.meets_below(child as usize..child as usize + 1, Level(level.0 + 1), rest, functions)?
                }
            };
            if is_met {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `relation` has a step from one of its states.
    pub(crate) fn has_step(
        &mut self,
        encoding: &NetworkEncoding,
        relation: RelationId,
    ) -> Result<bool, Stop> {
        self.walk(&encoding.relations, relation, &mut None)
    }

    /// Calls `visit` with each component that some step of `relation` from one of its states writes, and with the number
    /// before and after that step. The calls may repeat.
    pub(crate) fn each_write(
        &mut self,
        encoding: &NetworkEncoding,
        relation: RelationId,
        mut visit: impl FnMut(usize, u32, u32),
    ) -> Result<(), Stop> {
        let mut note = |level: Level, step: LevelMove| {
            step.to.into_iter().for_each(|to| visit(encoding.order.components[level.index()], step.from, to))
        };
        self.walk(&encoding.relations, relation, &mut Some(&mut note)).map(drop)
    }

    /// Whether `relation` has a step. If `note` is given, it hears of each move of each step.
    fn walk(
        &mut self,
        relations: &Relations,
        relation: RelationId,
        note: &mut MoveListener,
    ) -> Result<bool, Stop> {
        let level = relations.level(relation);
        if level == Level::BELOW_ALL {
            return Ok(relation == RelationId::IDENTITY);
        }
        self.start_question();
        self.walk_below(self.nodes(level), level, relation, relations, note)
    }

    fn walk_below(
        &mut self,
        nodes: Range<usize>,
        level: Level,
        relation: RelationId,
        relations: &Relations,
        note: &mut MoveListener,
    ) -> Result<bool, Stop> {
        let mut has_step = false;
        for at in self.branches_of(nodes) {
            let (number, child) = self.branches[at];
            let staying = [LevelMove { from: number, to: None, rest: relation }];
            let moves = if relations.level(relation) == level {
                relations.moves_from(relation, number)
            } else {
                &staying
            };
            self.lease.spend(1 + moves.len())?;
            for &step in moves {
                let goes_on = match self.answers.get(&(child, step.rest.0)) {
                    _ if step.rest == RelationId::IDENTITY => true,
                    Some(&known) => known,
                    None => {
                        let below = child as usize..child as usize + 1;
                        let found = self.walk_below(below, Level(level.0 + 1), step.rest, relations, note)?;
                        self.answers.insert((child, step.rest.0), found);
                        found
                    }
                };
                match note {
                    Some(note) if goes_on => note(level, step),
                    None if goes_on => return Ok(true),
                    _ => {}
                }
                has_step |= goes_on;
            }
        }
        Ok(has_step)
    }
}

type MoveListener<'l> = Option<&'l mut dyn FnMut(Level, LevelMove)>;
