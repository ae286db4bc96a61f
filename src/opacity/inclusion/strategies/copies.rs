//! The search for copies: it proves an inclusion in which the right side has a copy of the left side, however its
//! states are named or ordered. A copy here is anything bisimilar, so it may also have more states or fewer.
//!
//! `partition.rs` finds the bisimilar states. It follows the left side's moves, and labels a state by whether it is
//! a goal of *either* side, so that a secret state and its non-secret copy look alike. A state is *safe* if, in every
//! state that it reaches, the right side has the moves of the left side and is at a goal whenever the left side is.
//!
//! **Invariant.** A safe state simulates every state that is bisimilar to it. Each left run has a twin from the safe
//! state, which passes a goal of either side at the same moments, and safety makes that a run of the right side
//! through its goals.
//!
//! The simulation game then starts with all these positions won. It is over at once if the copies are start states,
//! and soon if a few moves lead to them. Like that game, this strategy can only prove that the inclusion holds.
//!
//! **Cost.** One backward search for the safe states, the refinement, and a game whose work is limited in proportion
//! to the transitions. It gives up early if no state is safe, or once most states are known to have no copy.
//!
//! **Source.** Refinement checkers reduce both automata by bisimulation before they compare them. The labels and the
//! safe states are desc's own.

use super::simulation::{KnownSimulation, SimulationGame};
use super::strategy::{Strategy, TurnResult};
use crate::automaton::{StateId, StateSet};
use crate::opacity::inclusion::graphs::Direction;
use crate::opacity::inclusion::partition::{BisimilarityPartition, TwoWayGraph};
use crate::opacity::inclusion::stages::{DirectedStage, Inclusion};

/// The work that the game may do: this much for each transition, and a little more.
const GAME_WORK: usize = 50;
const LEAST_GAME_WORK: usize = 100_000;

enum CopiesPhase<'a> {
    Refining(Box<BisimilarityPartition<'a>>, StateSet),
    /// The game, and the work that is left to it.
    Playing(Box<SimulationGame<'a>>, usize),
    Over,
}

pub(super) struct CopySearch<'a> {
    inclusion: &'a Inclusion,
    phase: CopiesPhase<'a>,
}

impl<'a> CopySearch<'a> {
    pub(super) fn new(inclusion: &'a Inclusion) -> CopySearch<'a> {
        let (stages, states) = (inclusion.directed(Direction::Forward).stages, inclusion.states);
        let mut graphs: Vec<TwoWayGraph> = inclusion
            .left_graphs()
            .map(|graph| TwoWayGraph { forward: &graph.forward, backward: graph.moves(Direction::Backward) })
            .collect();
        graphs.dedup_by(|one, other| std::ptr::eq(one.forward, other.forward));
        let safe = safe_states(&stages, &graphs, states);
        if safe.is_empty() {
            return CopySearch { inclusion, phase: CopiesPhase::Over };
        }
        let label = |state: StateId| {
            let is_goal =
                |stage: &DirectedStage| stage.left_goal.contains(state) || stage.right_goal.contains(state);
            stages.iter().fold(0, |label, stage| 2 * label + u32::from(is_goal(stage)))
        };
        let partition =
            BisimilarityPartition::new(graphs, inclusion.events, StateId::all(states).map(label).collect());
        CopySearch { inclusion, phase: CopiesPhase::Refining(Box::new(partition), safe) }
    }
}

/// The states that reach none in which the right side falls short of the left.
fn safe_states(stages: &[DirectedStage], graphs: &[TwoWayGraph], states: usize) -> StateSet {
    let falls_short = |stage: &DirectedStage, state: StateId| {
        let has_same_moves = std::ptr::eq(stage.left, stage.right)
            || (stage.left.seen.row(state) == stage.right.seen.row(state)
                && stage.left.silent(state).eq(stage.right.silent(state)));
        !has_same_moves || (stage.left_goal.contains(state) && !stage.right_goal.contains(state))
    };
    let mut not_safe =
        StateSet::matching(states, |state| stages.iter().any(|stage| falls_short(stage, state)));
    let mut stack: Vec<StateId> = not_safe.iter().collect();
    let mut missing = states - stack.len();
    while let Some(state) = stack.pop().filter(|_| missing > 0) {
        let before = stack.len();
        for graph in graphs {
            stack.extend(graph.predecessors(state).filter(|&source| not_safe.insert(source)));
        }
        missing -= stack.len() - before;
    }
    not_safe.complement(states)
}

impl Strategy for CopySearch<'_> {
    fn advance(&mut self, fuel: usize) -> TurnResult {
        self.phase = match std::mem::replace(&mut self.phase, CopiesPhase::Over) {
            CopiesPhase::Refining(mut partition, safe) => {
                if partition.refine(fuel) {
                    let known = KnownSimulation { block_of: partition.into_blocks(), safe };
                    let game = SimulationGame::new(self.inclusion.directed(Direction::Forward), Some(known));
                    CopiesPhase::Playing(
                        Box::new(game),
                        LEAST_GAME_WORK + GAME_WORK * self.inclusion.transition_count(),
                    )
                } else if 2 * partition.singletons() > self.inclusion.states {
                    return TurnResult::GaveUp;
                } else {
                    CopiesPhase::Refining(partition, safe)
                }
            }
            CopiesPhase::Playing(_, 0) | CopiesPhase::Over => return TurnResult::GaveUp,
            CopiesPhase::Playing(mut game, left) => match game.advance(fuel) {
                TurnResult::Pending => CopiesPhase::Playing(game, left.saturating_sub(fuel)),
                result => return result,
            },
        };
        TurnResult::Pending
    }

    fn backlog(&self) -> (usize, usize) {
        match &self.phase {
            // The fewer states are known to have no copy, the more promising it is.
            CopiesPhase::Refining(partition, _) => {
                (self.inclusion.states / 2 + 4 * partition.singletons(), self.inclusion.states)
            }
            CopiesPhase::Playing(game, _) => game.backlog(),
            CopiesPhase::Over => (0, 0),
        }
    }

    fn bytes(&self) -> usize {
        match &self.phase {
            CopiesPhase::Refining(partition, _) => partition.bytes(),
            CopiesPhase::Playing(game, _) => game.bytes(),
            CopiesPhase::Over => 0,
        }
    }
}
