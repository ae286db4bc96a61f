//! The clauses of one part, and what their numbers mean in a network.
//!
//! A part with clauses is an extended finite automaton, as in Supremica. Its graph has every transition that some
//! values allow, and [`Effects`] says which values those are.
//!
//! A clause may read the state and the variables of another part. That part is *absent* until a system has both.
//! A network with an absent part has no steps of its own: it can be composed and drawn, and not run.

use std::sync::Arc;

use smallvec::SmallVec;

use super::clause::Clause;
use super::condition::{Condition, Mention, Valuation};
use super::variable::Variable;
use crate::automaton::{Graph, StateId, Transition};

/// Stands for the number of an absent part, or of one of its variables.
pub(super) const UNCONNECTED: usize = usize::MAX;

/// The clauses of one part's transitions. They number the parts and the variables as the part on its own does, so
/// composing networks copies them only when it finds an absent part.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Effects {
    table: Arc<ClauseTable>,
    /// For each of the part's numbers, the number of that variable in the network.
    pub variables: Vec<usize>,
    /// The same for the parts whose states or variables it reads. The first is the part itself.
    pub parts: Vec<usize>,
    pub absent: Vec<AbsentPart>,
}

#[derive(Debug, PartialEq)]
struct ClauseTable {
    clauses: Vec<Clause>,
    /// The numbers of each transition's clauses, in the order of the graph's transitions.
    by_transition: Vec<SmallVec<[u32; 2]>>,
}

/// What the clauses of a part read of another, which they know by its name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AbsentPart {
    pub name: String,
    /// The number by which the clauses name it.
    pub number: usize,
    /// Until it is found, the clauses name a state of it by its place in this list.
    pub states: Vec<String>,
    /// Its variables, each with the number by which the clauses name it.
    pub variables: Vec<(usize, Variable)>,
}

impl AbsentPart {
    /// Nothing of it is read yet.
    pub(crate) fn new(name: &str, number: usize) -> AbsentPart {
        AbsentPart { name: name.to_owned(), number, states: Vec::new(), variables: Vec::new() }
    }

    /// The condition, for a clause, that it is in the state of this name.
    pub(crate) fn is_in(&mut self, state: &str) -> Condition {
        let place = self.states.iter().position(|known| known == state).unwrap_or(self.states.len());
        if place == self.states.len() {
            self.states.push(state.to_owned());
        }
        Condition::At(self.number, StateId(place as u32))
    }
}

/// Where an absent part has been found in a network.
pub(super) struct FoundPart {
    pub part: usize,
    /// In the orders of [`AbsentPart::states`] and [`AbsentPart::variables`].
    pub states: Vec<StateId>,
    pub variables: Vec<usize>,
}

impl Effects {
    /// The effects of a part with this graph and this many variables. `uses` pairs each transition with the
    /// number of a clause, once for each way to take it.
    pub(crate) fn new(
        graph: &Graph,
        variables: usize,
        clauses: Vec<Clause>,
        uses: impl IntoIterator<Item = (Transition, u32)>,
    ) -> Effects {
        let mut by_transition = vec![SmallVec::new(); graph.edge_count()];
        for (transition, clause) in uses {
            let own = &mut by_transition[graph.position(transition).expect("the graph has each transition")];
            if own.last() != Some(&clause) {
                own.push(clause);
            }
        }
        Effects {
            table: Arc::new(ClauseTable { clauses, by_transition }),
            variables: (0..variables).collect(),
            parts: vec![0],
            absent: Vec::new(),
        }
    }

    /// Says which parts the clauses of a new part read. Number 0 is the part itself, if they name its states. The
    /// variables of the others are not in its network, so each of the remaining ones moves up.
    pub(crate) fn reading_parts(mut self, absent: Vec<AbsentPart>) -> Effects {
        for part in &absent {
            self.parts.resize(self.parts.len().max(part.number + 1), UNCONNECTED);
            part.variables.iter().for_each(|&(own, _)| self.variables[own] = UNCONNECTED);
        }
        let present = self.variables.iter_mut().filter(|variable| **variable != UNCONNECTED);
        present.enumerate().for_each(|(number, variable)| *variable = number);
        Effects { absent, ..self }
    }

    pub(crate) fn clauses(&self) -> &[Clause] {
        &self.table.clauses
    }

    /// The clauses of the transition at `position` in the part's graph, each with its number.
    #[inline]
    pub(crate) fn clauses_at(&self, position: usize) -> impl Iterator<Item = (usize, &Clause)> {
        self.table.by_transition[position]
            .iter()
            .map(|&number| (number as usize, &self.clauses()[number as usize]))
    }

    /// A state of the network as the clauses read it.
    pub(crate) fn reading<'a>(&'a self, network: &'a impl Valuation) -> impl Valuation + 'a {
        Renumbered { effects: self, network }
    }

    /// What a clause names, in the numbers of the network.
    pub(crate) fn in_network(&self, mention: Mention) -> Mention {
        match mention {
            Mention::Part(own) => Mention::Part(self.parts[own]),
            Mention::State(own, state) => Mention::State(self.parts[own], state),
            Mention::Variable(own) => Mention::Variable(self.variables[own]),
        }
    }

    /// The same clauses in a network that has other numbers for the parts and the variables.
    pub(super) fn renumbered(&self, rename: impl Fn(Mention) -> Mention) -> Effects {
        let each = |numbers: &[usize], mention: fn(usize) -> Mention| {
            let new = |&old: &usize| if old == UNCONNECTED { old } else { rename(mention(old)).number() };
            numbers.iter().map(new).collect()
        };
        Effects {
            table: Arc::clone(&self.table),
            variables: each(&self.variables, Mention::Variable),
            parts: each(&self.parts, Mention::Part),
            absent: self.absent.clone(),
        }
    }

    /// Ties the clauses to each absent part that `find` finds.
    pub(super) fn connect(&mut self, mut find: impl FnMut(&AbsentPart) -> Option<FoundPart>) {
        let mut states = vec![Vec::new(); self.parts.len()];
        for absent in std::mem::take(&mut self.absent) {
            let Some(found) = find(&absent) else {
                self.absent.push(absent);
                continue;
            };
            self.parts[absent.number] = found.part;
            absent
                .variables
                .iter()
                .zip(found.variables)
                .for_each(|(read, number)| self.variables[read.0] = number);
            states[absent.number] = found.states;
        }
        if states.iter().any(|states| !states.is_empty()) {
            let rename = |mention| match mention {
                Mention::State(own, place) if !states[own].is_empty() => {
                    Mention::State(own, states[own][place.index()])
                }
                other => other,
            };
            let clauses = self.clauses().iter().map(|clause| clause.renamed(&rename)).collect();
            self.table = Arc::new(ClauseTable { clauses, by_transition: self.table.by_transition.clone() });
        }
    }
}

struct Renumbered<'a, V> {
    effects: &'a Effects,
    network: &'a V,
}

impl<V: Valuation> Valuation for Renumbered<'_, V> {
    #[inline]
    fn state(&self, part: usize) -> StateId {
        self.network.state(self.effects.parts[part])
    }

    #[inline]
    fn value(&self, variable: usize) -> i64 {
        self.network.value(self.effects.variables[variable])
    }
}
