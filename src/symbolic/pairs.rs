//! Two copies of a network on one diagram, for relations between states.
//!
//! Each component has two levels side by side, the upper for the *left* copy and the lower for the *right* one. So a
//! relation that compares each component with its twin has a small diagram. The encoding itself is that of the left copy,
//! and these operations make the rest from it, each in time linear in its operand.

use std::collections::BTreeSet;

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

/// The initial states of one copy, which may be only some of those of the network.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct FirstNumbers {
    /// For each component, the numbers with which it starts, in order.
    pub numbers: Vec<Vec<u32>>,
    /// For each component, whether no step changes it: a variable that nothing assigns, or a part that has only loops.
    pub is_constant: Vec<bool>,
    /// For the right copy, the components that start with the very number that they have on the left.
    pub copies_left: Vec<bool>,
}

impl FirstNumbers {
    pub(crate) fn of(network: &Network) -> FirstNumbers {
        let mut is_constant = vec![true; network.component_count()];
        let footprints = (0..network.parts.len()).flat_map(|part| network.footprints(part));
        footprints.flat_map(|footprint| footprint.writes).for_each(|written| is_constant[written] = false);
        for (part, is_constant) in network.parts.iter().zip(&mut is_constant) {
            *is_constant = part.transitions().all(|(source, _, target)| source == target);
        }
        let mut numbers: Vec<Vec<u32>> = (0..network.component_count())
            .map(|component| network.initial_numbers(component).collect())
            .collect();
        numbers.iter_mut().for_each(|numbers| numbers.sort_unstable());
        FirstNumbers { copies_left: vec![false; numbers.len()], numbers, is_constant }
    }

    /// The levels of the constants that have only one number, each with that number.
    fn fixed_levels(&self, order: &LevelOrder) -> HashMap<Level, u32> {
        let fixed = (0..self.numbers.len()).filter(|&at| self.is_constant[at] && self.numbers[at].len() == 1);
        fixed.map(|component| (order.levels[component], self.numbers[component][0])).collect()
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

    /// The components on which these functions depend, in order.
    pub(crate) fn support(&mut self, functions: &[FunctionId]) -> Result<Vec<usize>, Stop> {
        let levels =
            self.functions.descendants(functions)?.into_iter().map(|node| self.functions.level(node));
        let components = levels.filter_map(|level| self.order.components.get(level.index()).copied());
        Ok(Vec::from_iter(components.collect::<BTreeSet<usize>>()))
    }

    /// The same function of the right state.
    pub(crate) fn on_the_right(&mut self, function: FunctionId) -> Result<FunctionId, Stop> {
        self.functions.renamed(function, &ToTheRight, &mut HashMap::new())
    }

    /// For each event, its steps in the left copy and in the right one. They are right for the states that can be reached
    /// from `starts`, and do not read a constant that has one value there. The right copy moves on only from the states
    /// in which `only_through` holds, which is a function of the left levels.
    pub(crate) fn steps_of_copies(
        &mut self,
        starts: [&FirstNumbers; 2],
        only_through: Option<FunctionId>,
    ) -> Result<Vec<[RelationId; 2]>, Stop> {
        let [left_fixed, right_fixed] = starts.map(|start| start.fixed_levels(&self.order));
        let [mut left_known, mut right_known, mut shifted] = [(); 3].map(|()| HashMap::new());
        let guard = only_through.unwrap_or(FunctionId::TRUE);
        let guard = self.relations.guarded(guard, None, &mut self.functions, &mut HashMap::new())?;
        let guard = self.relations.given(guard, &right_fixed, &self.functions, &mut right_known)?;
        let events = self.network.alphabet.events();
        let of_event = |event: EventId| {
            let whole = self.relation(event);
            let NetworkEncoding { relations, functions, .. } = self;
            let left = relations.given(whole, &left_fixed, functions, &mut left_known)?;
            let right = relations.given(whole, &right_fixed, functions, &mut right_known)?;
            let right = relations.together(guard, right)?;
            Ok([left, relations.renamed(right, &ToTheRight, functions, &mut shifted)?])
        };
        events.map(of_event).collect()
    }

    /// The steps of any one of some events, which are given as [`NetworkEncoding::steps_of_copies`] has them.
    pub(crate) fn paired_steps(
        &mut self,
        events: impl Iterator<Item = [RelationId; 2]>,
    ) -> Result<PairedSteps, Stop> {
        let (lefts, rights) = events.map(|[left, right]| (left, right)).unzip();
        let left = self.relations.any_of(lefts, &self.functions)?;
        let right = self.relations.any_of(rights, &self.functions)?;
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

    /// The pairs of a state in which the left copy can start and one in which the right copy can.
    pub(crate) fn pairs(&self, starts: [&FirstNumbers; 2], sets: &mut Sets) -> Result<SetId, Stop> {
        let [left, right] = starts;
        let mut below = SetId::END;
        for (index, &component) in self.order.components.iter().enumerate().step_by(2).rev() {
            let mut on_the_right = |numbers: &[u32]| {
                let branches =
                    numbers.iter().filter(|_| below != SetId::EMPTY).map(|&number| (number, below));
                sets.node(Level(index as u32 + 1), &Vec::from_iter(branches))
            };
            let any = on_the_right(&right.numbers[component])?;
            let mut branches = Vec::new();
            for &number in left.numbers[component].iter().filter(|_| any != SetId::EMPTY) {
                branches.push((
                    number,
                    if right.copies_left[component] { on_the_right(&[number])? } else { any },
                ));
            }
            below = sets.node(Level(index as u32), &branches)?;
        }
        Ok(below)
    }
}

impl Sets<'_, '_> {
    /// The first level that some steps use in either copy.
    fn top_of(&self, steps: &PairedSteps) -> Level {
        self.relations.level(steps.left).min(self.relations.level(steps.right))
    }

    /// Whether some steps use a level, and not the first.
    pub(crate) fn is_below_top(&self, steps: &PairedSteps) -> bool {
        (1..self.level_count()).contains(&self.top_of(steps).index())
    }

    /// Rebuilds `pairs` from its lowest level up. Each node goes through `refine` with each of `steps` whose top is its
    /// level, and with the node of `lefts` that the same left numbers lead to. All its left states must be in `lefts`.
    pub(crate) fn refined_upward(
        &mut self,
        pairs: SetId,
        lefts: SetId,
        steps: &[PairedSteps],
        refine: impl Fn(&mut Self, SetId, SetId, &PairedSteps) -> Result<SetId, Stop>,
    ) -> Result<SetId, Stop> {
        let mut by_level: Vec<Vec<PairedSteps>> = Vec::new();
        for own in steps {
            let top = self.top_of(own).index();
            by_level.resize(by_level.len().max(top + 1), Vec::new());
            by_level[top].push(*own);
        }
        self.refined_node([pairs, lefts], &by_level, &refine, &mut HashMap::new())
    }

    fn refined_node(
        &mut self,
        [pairs, lefts]: [SetId; 2],
        by_level: &[Vec<PairedSteps>],
        refine: &impl Fn(&mut Self, SetId, SetId, &PairedSteps) -> Result<SetId, Stop>,
        known: &mut HashMap<[SetId; 2], SetId>,
    ) -> Result<SetId, Stop> {
        let level = self.level(pairs);
        let Some(steps) = by_level.get(level.index()) else { return Ok(pairs) };
        if let Some(&result) = known.get(&[pairs, lefts]) {
            return Ok(result);
        }
        let row = self.mapped(pairs, |this, (number, child)| {
            let lefts = this.child(lefts, if level.is_right() { 0 } else { number });
            this.refined_node([child, lefts], by_level, refine, known)
        })?;
        let node = self.rebuilt(pairs, &row)?;
        let result = steps.iter().try_fold(node, |node, steps| refine(self, node, lefts, steps))?;
        known.insert([pairs, lefts], result);
        Ok(result)
    }
}
