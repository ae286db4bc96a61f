//! Builds the set that follows a set on one event, closed under unobservable events. This is the hot loop of
//! every search on sets, so it has a form for small models and one for large.

use super::inclusion::Moves;
use crate::automaton::{EventId, StateId, states_in_word};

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

/// The set being built: dense, and all zeros between uses.
pub(super) struct Draft<'a> {
    moves: &'a Moves,
    events: usize,
    words: Vec<u64>,
    /// A bit for each word that is not zero.
    touched: Vec<u64>,
    unclosed: Vec<StateId>,
    /// By event, for a small model.
    tables: Vec<Table>,
    table_bytes: usize,
    /// States stepped with no table.
    stepped: usize,
    /// Work done since the owner last took it.
    pub work: usize,
}

impl<'a> Draft<'a> {
    pub(super) fn new(moves: &'a Moves, events: usize) -> Draft<'a> {
        let words = moves.seen.state_count().div_ceil(64);
        let tables = if words <= TABLE_WORDS { vec![Table::default(); events] } else { Vec::new() };
        Draft {
            moves,
            events,
            words: vec![0; words],
            touched: vec![0; words.div_ceil(64)],
            unclosed: Vec::new(),
            tables,
            table_bytes: 0,
            stepped: 0,
            work: 0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + self.table_bytes
    }

    #[inline]
    pub(super) fn add(&mut self, state: StateId) {
        let (place, bit) = (state.index() / 64, 1 << (state.0 % 64));
        if self.moves.silent.is_some() && self.words[place] & bit == 0 {
            self.unclosed.push(state);
        }
        self.words[place] |= bit;
        self.touched[place / 64] |= 1 << (place % 64);
    }

    /// Adds where `event` leads from a set of `size` states.
    pub(super) fn step(&mut self, (places, words): (&[u32], &[u64]), size: usize, event: EventId) {
        if let Some(table) = self.tables.get_mut(event.index()) {
            table.missed += size;
            if table.missed > TABLE_AFTER * self.moves.seen.state_count() {
                self.work += 20 * words.len();
                return self.step_by_table(places, words, event);
            }
        }
        let (graph, width) = (&*self.moves.seen, self.words.len());
        self.stepped += size;
        let index = if self.stepped > graph.edge_count() / INDEX_AFTER {
            self.moves.event_index(self.events)
        } else {
            &[]
        };
        let having = index.get(event.index() * width..(event.index() + 1) * width);
        for (&place, &word) in places.iter().zip(words) {
            for state in states_in_word(place, having.map_or(word, |having| word & having[place as usize])) {
                let edges = graph.row_on(state, event);
                edges.iter().for_each(|edge| self.add(edge.target));
                self.work += 8 + edges.len();
            }
        }
    }

    fn step_by_table(&mut self, places: &[u32], words: &[u64], event: EventId) {
        let width = self.words.len().next_power_of_two();
        if self.tables[event.index()].rows.is_empty() {
            let states = self.moves.seen.state_count();
            let mut rows = vec![0; width * 256 * self.words.len()];
            for state in StateId::all(states) {
                // The rows with this state's bit are those without it, and what follows the state.
                let (base, bit, mut own) = (state.index() / 4 * 16, 1 << (state.0 % 4), [0; TABLE_WORDS]);
                self.moves.seen.targets(state, event).for_each(|target| self.add(target));
                self.drain(|place, word| own[place as usize] = word);
                for (without, at) in
                    (base..base + bit).flat_map(|row| (0..width).map(move |at| (row * width + at, at)))
                {
                    rows[without + bit * width] = rows[without] | own[at];
                }
            }
            self.table_bytes += size_of_val(&rows[..]);
            self.tables[event.index()].rows = rows;
        }
        let (rows, result) = (&self.tables[event.index()].rows, &mut self.words);
        match width {
            1 => unite::<1>(rows, places, words, result),
            2 => unite::<2>(rows, places, words, result),
            4 => unite::<4>(rows, places, words, result),
            _ => unite::<TABLE_WORDS>(rows, places, words, result),
        }
        self.touched[0] = (1 << result.len()) - 1;
    }

    /// Closes the set, hands on each of its words with its place, in order, and leaves the draft empty.
    #[inline]
    pub(super) fn drain(&mut self, mut take: impl FnMut(u32, u64)) {
        while let Some(state) = self.unclosed.pop() {
            self.moves.silent(state).for_each(|target| self.add(target));
            self.work += 5;
        }
        for (at, touched) in (0..).zip(&mut self.touched).filter(|(_, touched)| **touched != 0) {
            for StateId(place) in states_in_word(at, std::mem::take(touched)) {
                take(place, std::mem::take(&mut self.words[place as usize]));
            }
        }
        self.work += self.touched.len() / 2;
    }
}

/// The union of a set's rows, four states at a time and with no branch. The width is fixed, so the compiler keeps
/// it in vector registers.
#[inline]
fn unite<const WIDTH: usize>(rows: &[u64], places: &[u32], words: &[u64], result: &mut [u64]) {
    let (tables, mut union) = (rows.as_chunks::<WIDTH>().0.as_chunks::<256>().0, [0; WIDTH]);
    for (&place, &word) in places.iter().zip(words) {
        let table = &tables[place as usize];
        for four in 0..16 {
            let row = &table[16 * four + (word >> (4 * four) & 15) as usize];
            union = std::array::from_fn(|at| union[at] | row[at]);
        }
    }
    result.iter_mut().zip(union).for_each(|(word, sum)| *word = sum);
}
