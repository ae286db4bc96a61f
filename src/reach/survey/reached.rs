//! The questions that a survey asks of the reachable states, however those are held.

use crate::automaton::StateId;
use crate::budget::Stop;
use crate::network::{Clause, Condition};

/// A part may take this clause from each of these states. The clause has the numbers of the network.
#[derive(Clone)]
pub(super) struct Way {
    pub sources: Vec<StateId>,
    pub clause: Clause,
}

/// All reachable states of a network.
pub(super) trait ReachedStates {
    /// Some ways of one part, in the form in which [`ReachedStates::has_step`] takes them.
    type Alternatives: Clone;

    /// The binary logarithm of their number.
    fn state_bits(&self) -> f64;

    /// The numbers that `component` has in them, in order.
    fn numbers(&self, component: usize) -> Vec<u32>;

    /// Whether `condition` holds in one of them, and whether it holds in an initial one.
    fn meets(&mut self, condition: &Condition) -> Result<[bool; 2], Stop>;

    /// For each part, and each transition in the order of its graph, whether some step takes that with any clause.
    fn fired(&mut self) -> Result<Vec<Vec<bool>>, Stop>;

    fn alternatives(&mut self, part: usize, ways: &[Way]) -> Result<Self::Alternatives, Stop>;

    /// Whether in one of them each of some parts can take one of its alternatives, so that all assignments fit and agree.
    /// The other parts are not asked.
    fn has_step(&mut self, parts: &[Self::Alternatives]) -> Result<bool, Stop>;
}
