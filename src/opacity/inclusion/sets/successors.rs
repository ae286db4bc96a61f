//! Finds where one event leads from a set of states. This is the hot loop of every search on sets, so it has three
//! forms, which all give the same set.
//!
//! - In a model of up to 512 states, an event that is used often gets a table. For each group of four states and
//!   each subset of the group, the table holds the closed set that follows. A step is then the union of one row for
//!   each group, with no branch.
//! - A small set has all its transitions grouped by event at once, in the successor buffer.
//! - Any other set is stepped state by state. Once that has happened often, an index of the states that have each
//!   event lets it skip the others.
//!
//! Tables and the index are built only after as much work as they cost has been done without them, so that an easy
//! problem never pays for them.

use super::builder::SetBuilder;
use super::id::StateSetId;
use super::successor_buffer::SuccessorBuffer;
use super::words::Word;
use crate::automaton::{EventId, StateId};
use crate::opacity::inclusion::graphs::SplitGraph;

/// A model of up to this many words of states gets tables of successors.
const TABLE_WORDS: usize = 8;
/// An event gets its table once the states stepped on it number this many times those of the model.
const TABLE_AFTER: usize = 4;
/// The index is used once the states stepped number this fraction of the transitions.
const INDEX_AFTER: usize = 8;

#[derive(Clone, Default)]
struct SuccessorTable {
    /// How many states have been stepped on this event. The table is built once they are enough.
    missed: usize,
    /// For each four states and each subset of them, the closed set that follows, padded to a power of two of words.
    rows: Vec<u64>,
}

pub(super) struct Successors<'a> {
    moves: &'a SplitGraph,
    events: usize,
    /// The words of a plain bit set of states.
    width: usize,
    /// The table of each event. A large model has none.
    tables: Vec<SuccessorTable>,
    table_bytes: usize,
    buffer: SuccessorBuffer<'a>,
    /// How many states have been stepped one by one.
    stepped: usize,
}

impl<'a> Successors<'a> {
    pub(super) fn new(moves: &'a SplitGraph, events: usize) -> Successors<'a> {
        let width = moves.seen.state_count().div_ceil(64);
        let tables = if width <= TABLE_WORDS { vec![SuccessorTable::default(); events] } else { Vec::new() };
        Successors {
            moves,
            events,
            width,
            tables,
            table_bytes: 0,
            buffer: SuccessorBuffer::new(&moves.seen, events),
            stepped: 0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.table_bytes
    }

    /// Puts into an empty builder where `event` leads from a set, which has these words and `size` states.
    #[inline]
    pub(super) fn step(
        &mut self,
        set: StateSetId,
        words: &[Word],
        size: usize,
        event: EventId,
        builder: &mut SetBuilder,
    ) {
        if let Some(table) = self.tables.get_mut(event.index()) {
            table.missed += size;
            if table.missed > TABLE_AFTER * self.moves.seen.state_count() {
                return self.step_by_table(words, event, builder);
            }
        }
        if self.buffer.take(set, words, size, &mut builder.work) {
            builder.add(self.buffer.targets(event));
        } else {
            self.stepped += size;
            self.step_by_state(words, event, builder);
        }
    }

    fn step_by_state(&self, words: &[Word], event: EventId, builder: &mut SetBuilder) {
        let graph = &*self.moves.seen;
        let index = if self.stepped > graph.edge_count() / INDEX_AFTER {
            self.moves.event_index(self.events)
        } else {
            &[]
        };
        let having = index.get(event.index() * self.width..(event.index() + 1) * self.width);
        for &word in words {
            for state in having.map_or(word, |having| word.among(having)).states() {
                builder.add(graph.targets(state, event));
                builder.work += 8;
            }
        }
    }

    fn step_by_table(&mut self, words: &[Word], event: EventId, builder: &mut SetBuilder) {
        if self.tables[event.index()].rows.is_empty() {
            self.tables[event.index()].rows = self.table_rows(event, builder);
            self.table_bytes += size_of_val(&self.tables[event.index()].rows[..]);
        }
        let rows = &self.tables[event.index()].rows;
        match self.width.next_power_of_two() {
            1 => builder.fill(unite::<1>(rows, words)),
            2 => builder.fill(unite::<2>(rows, words)),
            4 => builder.fill(unite::<4>(rows, words)),
            _ => builder.fill(unite::<TABLE_WORDS>(rows, words)),
        }
        builder.work += 20 * words.len();
    }

    fn table_rows(&self, event: EventId, builder: &mut SetBuilder) -> Vec<u64> {
        let width = self.width.next_power_of_two();
        let mut rows = vec![0; width * 256 * self.width];
        for state in StateId::all(self.moves.seen.state_count()) {
            // The rows with this state's bit are those without it, and what follows the state.
            let (base, bit, mut own) = (state.index() / 4 * 16, 1 << (state.0 % 4), [0; TABLE_WORDS]);
            builder.add(self.moves.seen.targets(state, event));
            builder.drain(|word| own[word.place as usize] = word.bits);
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
/// it in the 128-bit vector registers that every x86-64 has. AVX2, chosen at run time, is not measurably faster.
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
