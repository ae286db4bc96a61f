//! Finds where one event leads from a set. This is the hot loop of every search on sets, so it has three forms:
//! for a small model, for a small set, and for the rest.

use super::draft::Draft;
use super::fan::Fan;
use super::inclusion::Moves;
use super::sets::SetId;
use super::words::Word;
use crate::automaton::{EventId, StateId};

/// A model of up to this many words of states gets tables of successors.
const TABLE_WORDS: usize = 8;
/// An event gets its table once the states stepped on it number this many times those of the model.
const TABLE_AFTER: usize = 4;
/// The index is used once the states stepped number this fraction of the transitions.
const INDEX_AFTER: usize = 8;
/// The most words in the index of which states have which event.
const INDEX_WORDS: usize = 1 << 17;

/// For each event, the states that have it, as rows of words. It is empty if it would be too large.
pub(super) fn event_index(moves: &Moves, events: usize) -> Vec<u64> {
    let words = moves.seen.state_count().div_ceil(64);
    let mut index = vec![0; if events * words <= INDEX_WORDS { events * words } else { return Vec::new() }];
    for state in StateId::all(moves.seen.state_count()) {
        for edge in moves.seen.row(state) {
            index[edge.event.index() * words + state.index() / 64] |= 1 << (state.0 % 64);
        }
    }
    index
}

#[derive(Clone, Default)]
struct Table {
    /// States stepped without it.
    missed: usize,
    /// For each four states and each subset of them, the closed set that follows, padded to a power of two of words.
    rows: Vec<u64>,
}

pub(super) struct Stepper<'a> {
    moves: &'a Moves,
    events: usize,
    /// The words of a plain bit set of states.
    width: usize,
    /// By event, for a small model.
    tables: Vec<Table>,
    table_bytes: usize,
    fan: Fan<'a>,
    /// States stepped one by one.
    stepped: usize,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(moves: &'a Moves, events: usize) -> Stepper<'a> {
        let width = moves.seen.state_count().div_ceil(64);
        let tables = if width <= TABLE_WORDS { vec![Table::default(); events] } else { Vec::new() };
        Stepper {
            moves,
            events,
            width,
            tables,
            table_bytes: 0,
            fan: Fan::new(&moves.seen, events),
            stepped: 0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.table_bytes
    }

    /// Puts into an empty draft where `event` leads from a set, which has these words and `size` states.
    #[inline]
    pub(super) fn step(
        &mut self,
        set: SetId,
        words: &[Word],
        size: usize,
        event: EventId,
        draft: &mut Draft,
    ) {
        if let Some(table) = self.tables.get_mut(event.index()) {
            table.missed += size;
            if table.missed > TABLE_AFTER * self.moves.seen.state_count() {
                return self.step_by_table(words, event, draft);
            }
        }
        if self.fan.take(set, words, size, &mut draft.work) {
            draft.add(self.fan.targets(event));
        } else {
            self.stepped += size;
            self.step_by_state(words, event, draft);
        }
    }

    fn step_by_state(&self, words: &[Word], event: EventId, draft: &mut Draft) {
        let graph = &*self.moves.seen;
        let index = if self.stepped > graph.edge_count() / INDEX_AFTER {
            self.moves.event_index(self.events)
        } else {
            &[]
        };
        let having = index.get(event.index() * self.width..(event.index() + 1) * self.width);
        for &word in words {
            for state in having.map_or(word, |having| word.among(having)).states() {
                draft.add(graph.targets(state, event));
                draft.work += 8;
            }
        }
    }

    fn step_by_table(&mut self, words: &[Word], event: EventId, draft: &mut Draft) {
        if self.tables[event.index()].rows.is_empty() {
            self.tables[event.index()].rows = self.table_rows(event, draft);
            self.table_bytes += size_of_val(&self.tables[event.index()].rows[..]);
        }
        let rows = &self.tables[event.index()].rows;
        match self.width.next_power_of_two() {
            1 => draft.fill(unite::<1>(rows, words)),
            2 => draft.fill(unite::<2>(rows, words)),
            4 => draft.fill(unite::<4>(rows, words)),
            _ => draft.fill(unite::<TABLE_WORDS>(rows, words)),
        }
        draft.work += 20 * words.len();
    }

    fn table_rows(&self, event: EventId, draft: &mut Draft) -> Vec<u64> {
        let width = self.width.next_power_of_two();
        let mut rows = vec![0; width * 256 * self.width];
        for state in StateId::all(self.moves.seen.state_count()) {
            // The rows with this state's bit are those without it, and what follows the state.
            let (base, bit, mut own) = (state.index() / 4 * 16, 1 << (state.0 % 4), [0; TABLE_WORDS]);
            draft.add(self.moves.seen.targets(state, event));
            draft.drain(|word| own[word.place as usize] = word.bits);
            for (without, at) in
                (base..base + bit).flat_map(|row| (0..width).map(move |at| (row * width + at, at)))
            {
                rows[without + bit * width] = rows[without] | own[at];
            }
        }
        rows
    }
}

/// The union of a set's rows, four states at a time and with no branch. The width is fixed, so the compiler keeps
/// it in vector registers.
#[inline]
fn unite<const WIDTH: usize>(rows: &[u64], words: &[Word]) -> [u64; WIDTH] {
    let (tables, mut union) = (rows.as_chunks::<WIDTH>().0.as_chunks::<256>().0, [0; WIDTH]);
    for &Word { place, bits } in words {
        let table = &tables[place as usize];
        for four in 0..16 {
            let row = &table[16 * four + (bits >> (4 * four) & 15) as usize];
            union = std::array::from_fn(|at| union[at] | row[at]);
        }
    }
    union
}
