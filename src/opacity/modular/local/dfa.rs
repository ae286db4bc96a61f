//! Deterministic automata with labelled states, and the subset construction that makes them.

use hashbrown::HashMap;

use super::letters::Letter;
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::minimise::equivalent_states;
use crate::automaton::{Edge, EventId, Graph, StateId};
use crate::budget::{Meter, Stop};

/// The letter of a step that is not seen. It sorts last.
pub(super) const SILENT: Letter = EventId(u32::MAX);

/// The label of a state that is a leak whatever the other automata do. Such a state has no edges.
pub(super) const LEAK: u64 = 1;

/// State 0 is the initial one. In a product, an automaton moves on its own letters and lets the others pass.
#[derive(Clone, Debug)]
pub(super) struct Dfa {
    /// In order.
    pub letters: Vec<Letter>,
    pub graph: Graph,
    pub labels: Vec<u64>,
}

impl Dfa {
    /// The automaton that lets everything pass.
    pub(super) fn neutral() -> Dfa {
        Dfa { letters: Vec::new(), graph: Graph::new(1, &[]), labels: vec![0] }
    }

    #[inline]
    pub(super) fn has(&self, letter: Letter) -> bool {
        self.letters.binary_search(&letter).is_ok()
    }

    #[inline]
    pub(super) fn after(&self, state: StateId, letter: Letter) -> Option<StateId> {
        self.graph.targets(state, letter).next()
    }

    /// The least automaton in which the same strings lead to the same labels.
    pub(super) fn minimised(self, meter: &Meter) -> Result<Dfa, Stop> {
        let states = self.labels.len();
        let classes = equivalent_states(states, |state| self.labels[state], self.graph.transitions(), meter)?;
        if classes.last().is_some_and(|&last| last as usize + 1 == states) {
            return Ok(self);
        }
        let mut minimal = Dfa { letters: self.letters, graph: Graph::default(), labels: Vec::new() };
        let mut row = Vec::new();
        // The first state of each class stands for it.
        for (state, &class) in StateId::all(states).zip(&classes) {
            if class as usize == minimal.labels.len() {
                let in_classes =
                    |edge: &Edge| Edge { target: StateId(classes[edge.target.index()]), ..*edge };
                row.extend(self.graph.row(state).iter().map(in_classes));
                minimal.graph.push_row(&mut row);
                minimal.labels.push(self.labels[state.index()]);
            }
        }
        Ok(minimal)
    }

    pub(super) fn bytes(&self) -> usize {
        self.graph.bytes() + size_of_val(&self.labels[..]) + size_of_val(&self.letters[..])
    }
}

/// How a subset gets its label from the union of its members' flags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Labelling {
    Flags,
    LeakIfAnyFlag,
    LeakIfNoFlag,
}

/// A nondeterministic automaton with [`SILENT`] steps, whose states have flags.
pub(super) struct Nfa {
    graph: Graph,
    /// The first so many states are initial.
    initial: usize,
    flags: Vec<u64>,
}

impl Nfa {
    /// The part that `initial` reaches. `expand` lists the steps of a state, and gives its flags.
    pub(super) fn explore(
        initial: Vec<u64>,
        meter: &Meter,
        mut expand: impl FnMut(u64, &mut Vec<(Letter, u64)>) -> u64,
    ) -> Result<Nfa, Stop> {
        let mut nfa = Nfa { graph: Graph::default(), initial: initial.len(), flags: Vec::new() };
        let mut numbers: HashMap<u64, StateId> =
            initial.iter().copied().zip(StateId::all(initial.len())).collect();
        let (mut states, mut steps, mut row, mut lease) = (initial, Vec::new(), Vec::new(), meter.lease());
        while let Some(&state) = states.get(nfa.flags.len()) {
            nfa.flags.push(expand(state, &mut steps));
            lease.tick(4 + steps.len(), || 56 * states.len() + nfa.graph.bytes())?;
            for (event, target) in steps.drain(..) {
                let target = *numbers.entry(target).or_insert_with(|| {
                    states.push(target);
                    StateId(states.len() as u32 - 1)
                });
                row.push(Edge { event, target });
            }
            refuse_overflow(nfa.graph.edge_count() + row.len())?;
            nfa.graph.push_row(&mut row);
        }
        Ok(nfa)
    }

    /// The subset construction. It takes time in the sum, over the subsets, of their members' edges.
    pub(super) fn determinise(
        &self,
        letters: Vec<Letter>,
        labelling: Labelling,
        meter: &Meter,
    ) -> Result<Dfa, Stop> {
        let mut subsets = NfaSubsets {
            nfa: self,
            labelling,
            members: Vec::new(),
            ends: vec![0],
            labels: Vec::new(),
            table: IdTable::default(),
            is_member: vec![false; self.flags.len()],
        };
        subsets.closure_of(StateId::all(self.initial));
        let (mut graph, mut edges, mut row, mut lease) =
            (Graph::default(), Vec::<Edge>::new(), Vec::new(), meter.lease());
        while graph.state_count() < subsets.labels.len() {
            edges.clear();
            for &member in subsets.get(graph.state_count()) {
                edges.extend(self.graph.row(member).iter().take_while(|edge| edge.event != SILENT));
            }
            edges.sort_unstable();
            for alike in edges.chunk_by(|a, b| a.event == b.event) {
                let target = subsets.closure_of(alike.iter().map(|edge| edge.target));
                row.push(Edge { event: alike[0].event, target });
                lease.tick(2 + alike.len() + subsets.get(target.index()).len(), || {
                    subsets.bytes() + graph.bytes() + self.graph.bytes()
                })?;
            }
            refuse_overflow(graph.edge_count() + row.len())?;
            graph.push_row(&mut row);
        }
        Ok(Dfa { letters, graph, labels: subsets.labels })
    }
}

fn refuse_overflow(edges: usize) -> Result<(), Stop> {
    if edges > i32::MAX as usize { Err(Stop::Memory) } else { Ok(()) }
}

struct NfaSubsets<'n> {
    nfa: &'n Nfa,
    labelling: Labelling,
    /// All subsets, each in order, and where each ends. The empty one stands for every leak.
    members: Vec<StateId>,
    ends: Vec<usize>,
    labels: Vec<u64>,
    table: IdTable,
    /// All false between calls.
    is_member: Vec<bool>,
}

impl NfaSubsets<'_> {
    fn get(&self, subset: usize) -> &[StateId] {
        &self.members[self.ends[subset]..self.ends[subset + 1]]
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.members[..]) + 16 * self.ends.len() + self.table.bytes()
    }

    fn closure_of(&mut self, states: impl Iterator<Item = StateId>) -> StateId {
        let NfaSubsets { nfa, members, ends, table, is_member, .. } = self;
        let (start, mut flags) = (members.len(), 0);
        let mut is_new = |state: &StateId| !std::mem::replace(&mut is_member[state.index()], true);
        members.extend(states.filter(&mut is_new));
        let mut next = start;
        while let Some(&state) = members.get(next) {
            flags |= nfa.flags[state.index()];
            let silent = nfa.graph.row(state).iter().rev().take_while(|edge| edge.event == SILENT);
            members.extend(silent.map(|edge| edge.target).filter(&mut is_new));
            next += 1;
        }
        members[start..].iter().for_each(|state| is_member[state.index()] = false);
        let label = match self.labelling {
            Labelling::Flags => flags,
            labelling if (flags != 0) == (labelling == Labelling::LeakIfAnyFlag) => {
                members.truncate(start);
                LEAK
            }
            _ => 0,
        };
        members[start..].sort_unstable();
        let (hash, new) =
            (hash_words(members[start..].iter().map(|state| state.0.into())), self.labels.len() as u32);
        if let Some(known) = table.find_or_insert(hash, new, |id| {
            members[ends[id as usize]..ends[id as usize + 1]] == members[start..]
        }) {
            members.truncate(start);
            return StateId(known);
        }
        ends.push(members.len());
        self.labels.push(label);
        StateId(new)
    }
}
