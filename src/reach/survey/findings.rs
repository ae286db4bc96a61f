//! What a survey finds out about a network. It holds no places in the text.

use crate::automaton::{EventId, StateId, StateSet};
use crate::network::{Condition, Network};

/// What never happens in a network. All of it is exact, since it rests on the set of all reachable states.
#[derive(Debug, PartialEq)]
pub(crate) struct Survey {
    /// The binary logarithm of the number of reachable states.
    pub state_bits: f64,
    /// For each part, the states that it is in on some run.
    pub reached: Vec<StateSet>,
    /// For each variable, the least and the greatest value that it has on some run.
    pub ranges: Vec<(i64, i64)>,
    /// The moves that no step takes although their sources are reached, in order.
    pub idle: Vec<(LocalMove, Idleness)>,
    /// They are in order.
    pub cut_offs: Vec<CutOff>,
    /// Of the conditions that were asked about, those that hold in no reachable state, and in no initial state.
    pub(super) unreached: Vec<Condition>,
    pub(super) not_initial: Vec<Condition>,
}

/// The transitions of one part that have one source, event and clause. They fire in the same states, whatever their
/// targets are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LocalMove {
    pub part: usize,
    pub source: StateId,
    /// The part's own number for the event.
    pub event: EventId,
    /// It is 0 in a part that has no clauses.
    pub clause: usize,
}

/// Why a move is never taken. Each variant is the first of these tests that fails in all reachable states in which the
/// part is in the source of the move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Idleness {
    GuardIsFalse,
    /// An assignment needs an index with no element, or a division by zero.
    Undefined,
    /// A value would leave its set. It has the number of an assignment that always fails so, if there is one.
    LeavesSet(Option<usize>),
    /// Its own assignments give one variable different values.
    DisagreesWithItself,
    /// This other part, which has the event, can take no transition on it.
    RefusedBy(usize),
    /// Its assignments and those of this other part give one variable different values.
    DisagreesWith(usize),
    /// Each of the other parts that have the event could take part at times, but never all of them together.
    PartnersNeverMeet,
}

/// An assignment that is the only reason why some step from a reachable state is not possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CutOff {
    pub part: usize,
    pub clause: usize,
    pub assignment: usize,
    /// The variable whose set the value would rise above. It is `None` if the assignment is undefined instead.
    pub variable: Option<usize>,
}

impl Survey {
    /// Whether some step from a reachable state takes this move.
    pub(crate) fn fires(&self, taken: LocalMove) -> bool {
        self.reached[taken.part].contains(taken.source)
            && self.idle.binary_search_by_key(&taken, |idle| idle.0).is_err()
    }

    /// True only if `condition` holds in no reachable state. It is exact for the conditions that were asked about, and for
    /// those that only name states of one part.
    pub(crate) fn never_reaches(&self, condition: &Condition) -> bool {
        match condition {
            Condition::At(part, state) => !self.reached[*part].contains(*state),
            Condition::In(part, states) => self.reached[*part].intersection(states).is_empty(),
            _ => self.unreached.contains(condition),
        }
    }

    /// The same for the initial states of `network`, which is the one that was surveyed.
    pub(crate) fn never_starts_in(&self, network: &Network, condition: &Condition) -> bool {
        match condition {
            Condition::At(part, state) => !network.parts[*part].is_initial(*state),
            Condition::In(part, states) => {
                !network.parts[*part].initial.iter().any(|&state| states.contains(state))
            }
            _ => self.not_initial.contains(condition),
        }
    }
}
