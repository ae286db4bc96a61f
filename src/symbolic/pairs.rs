//! Two copies of a network on one diagram, for relations between states.
//!
//! Each component has two levels side by side, the upper for the *left* copy and the lower for the *right* one. So a
//! relation that compares each component with its twin has a small diagram. The encoding itself is that of the left copy,
//! and these operations make the rest from it, each in time linear in its operand.

use hashbrown::HashMap;

use super::encoding::NetworkEncoding;
use super::functions::FunctionId;
use super::order::{Level, LevelOrder};
use super::relations::{LevelMove, RelationId};
use super::renaming::LevelRenaming;
use super::sets::{SetId, Sets};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::{Network, Wiring};

/// A level is a counter for some steps if they change at least this many of its numbers.
const LEAST_COUNTER: usize = if cfg!(test) { 2 } else { 8 };
/// Steps are not cut if that could make more pieces than this.
const MOST_PIECES: usize = 4096;

impl Level {
    /// Whether this level of a diagram of pairs belongs to the right copy.
    pub(super) fn is_right(self) -> bool {
        self.0 % 2 == 1
    }
}

struct ToTheRight;

impl LevelRenaming for ToTheRight {
    fn level(&self, level: Level) -> Level {
        Level(level.0 + 1)
    }

    fn number(&self, _: Level, number: u32) -> u32 {
        number
    }
}

/// The steps of some events in each copy, while the other copy stays where it is.
#[derive(Clone, Copy)]
pub(crate) struct PairedSteps {
    pub left: RelationId,
    pub left_back: RelationId,
    pub right: RelationId,
    pub right_back: RelationId,
}

impl<'n, 'm> NetworkEncoding<'n, 'm> {
    pub(crate) fn of_pairs(network: &'n Network, wiring: &Wiring, meter: &'m Meter) -> Result<Self, Stop> {
        let single = LevelOrder::with_hubs_on_top(network, wiring);
        let order = LevelOrder {
            levels: single.levels.iter().map(|level| Level(2 * level.0)).collect(),
            components: single.components.iter().flat_map(|&component| [component; 2]).collect(),
        };
        NetworkEncoding::with_order(network, wiring, order, meter)
    }

    /// The same function of the right state.
    pub(crate) fn on_the_right(&mut self, function: FunctionId) -> Result<FunctionId, Stop> {
        self.functions.renamed(function, &ToTheRight, &mut HashMap::new())
    }

    /// The steps of any one of `events`.
    pub(crate) fn paired_steps(&mut self, events: &[EventId]) -> Result<PairedSteps, Stop> {
        let left = self.any_of(events)?;
        let right = self.relations.renamed(left, &ToTheRight, &self.functions, &mut HashMap::new())?;
        let left_back = self.relations.reversed(left, &mut HashMap::new())?;
        let right_back = self.relations.reversed(right, &mut HashMap::new())?;
        Ok(PairedSteps { left, left_back, right, right_back })
    }

    /// The same steps of the left copy, cut into pieces where they change a counter, such as the place in a long program.
    /// The pieces are in the order of the counter's values. So what is learnt at one value can pass on to all the others
    /// in one sweep over the pieces, where it would take one sweep over the whole steps for each value.
    pub(crate) fn in_pieces(&mut self, all: Vec<PairedSteps>) -> Result<Vec<PairedSteps>, Stop> {
        let mut pieces = Vec::new();
        for &steps in &all {
            let counter = self
                .counter_of(steps.left)
                .filter(|&level| self.functions.size(level) * all.len() <= MOST_PIECES);
            let Some(level) = counter else {
                pieces.push((None, steps));
                continue;
            };
            for number in 0..self.functions.size(level) as u32 {
                let only = LevelMove { from: number, to: None, rest: RelationId::IDENTITY };
                let only = self.relations.node(level, vec![only])?;
                let left = self.relations.together(only, steps.left)?;
                let left_back = self.relations.reversed(left, &mut HashMap::new())?;
                pieces.extend(
                    (left != RelationId::NEVER)
                        .then_some((Some((level, number)), PairedSteps { left, left_back, ..steps })),
                );
            }
        }
        pieces.sort_by_key(|&(place, _)| place);
        Ok(pieces.into_iter().map(|(_, piece)| piece).collect())
    }

    /// The first level on the first path of `relation` at which it changes many different numbers.
    fn counter_of(&self, relation: RelationId) -> Option<Level> {
        let path =
            std::iter::successors(Some(relation), |&node| Some(self.relations.moves(node).first()?.rest));
        let is_counter = |&node: &RelationId| {
            let by_source = self.relations.moves(node).chunk_by(|first, second| first.from == second.from);
            by_source.filter(|moves| moves.iter().any(|step| step.target() != step.from)).count()
                >= LEAST_COUNTER
        };
        path.into_iter().find(is_counter).map(|node| self.relations.level(node))
    }

    /// The steps in which both copies move at once.
    pub(crate) fn in_both(&mut self, steps: PairedSteps) -> Result<RelationId, Stop> {
        self.relations.together(steps.left, steps.right)
    }

    /// The pairs in which each component has one of its `left` numbers in the left state, and one of its `right` numbers
    /// in the right state.
    pub(crate) fn pairs(
        &self,
        left: &[Vec<u32>],
        right: &[Vec<u32>],
        sets: &mut Sets,
    ) -> Result<SetId, Stop> {
        sets.product(|level| {
            let numbers = if level.is_right() { right } else { left };
            numbers[self.order.components[level.index()]].iter().copied()
        })
    }
}
