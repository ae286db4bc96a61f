//! The transitions of one small set of states, grouped by event in a single pass.
//!
//! A search asks for the successors of a set on most events in a row. Grouping its transitions once is quicker than
//! looking for each event in each of its states. The transitions on one event form a linked list through the buffer.

use super::id::StateSetId;
use super::words::Word;
use crate::automaton::{Edge, EventId, Graph, StateId};

/// With more states or moves than these, too much is wasted when only one event is asked for.
const MOST_STATES: usize = 32;
const MOST_MOVES: usize = 256;

const NONE: u32 = u32::MAX;

pub(super) struct SuccessorBuffer<'a> {
    graph: &'a Graph,
    /// The set that came last, and whether all its moves fit.
    set: Option<StateSetId>,
    is_whole: bool,
    /// Each move, with the place of the one before it that has the same event.
    moves: Vec<(Edge, u32)>,
    /// The place of each event's last move.
    last: Vec<u32>,
}

impl<'a> SuccessorBuffer<'a> {
    pub(super) fn new(graph: &'a Graph, events: usize) -> SuccessorBuffer<'a> {
        SuccessorBuffer { graph, set: None, is_whole: false, moves: Vec::new(), last: vec![NONE; events] }
    }

    /// Takes the moves of a set of `size` states, unless it has them. It fails if the set is too large.
    #[inline]
    pub(super) fn take(&mut self, set: StateSetId, words: &[Word], size: usize, work: &mut usize) -> bool {
        if self.set.replace(set) != Some(set) {
            self.is_whole = size <= MOST_STATES && self.spread(words, work);
        }
        self.is_whole
    }

    fn spread(&mut self, words: &[Word], work: &mut usize) -> bool {
        let last = &mut self.last[..];
        if last.len() <= 4 * self.moves.len() {
            last.fill(NONE);
        } else {
            self.moves.iter().for_each(|(edge, _)| last[edge.event.index()] = NONE);
        }
        self.moves.clear();
        for word in words {
            for state in word.states() {
                let (row, first) = (self.graph.row(state), self.moves.len());
                if first + row.len() > MOST_MOVES {
                    return false;
                }
                let link = |(at, &edge): (usize, &Edge)| {
                    (edge, std::mem::replace(&mut last[edge.event.index()], (first + at) as u32))
                };
                self.moves.extend(row.iter().enumerate().map(link));
                *work += 8 + 2 * row.len();
            }
        }
        true
    }

    /// Where `event` leads from the set that was taken. A state may come more than once.
    #[inline]
    pub(super) fn targets(&self, event: EventId) -> impl Iterator<Item = StateId> + '_ {
        let (moves, mut at) = (&self.moves[..], self.last[event.index()]);
        std::iter::from_fn(move || {
            let &(edge, before) = moves.get(at as usize)?;
            at = before;
            Some(edge.target)
        })
    }
}
