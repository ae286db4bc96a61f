//! States and runs of a network, with no product to number them.
//!
//! The *components* of a network are its parts and then its variables. A state gives each a number: that of the
//! part's state, or the position of the variable's value in its set.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::composition::Network;
use super::condition::{Condition, Valuation};
use super::variable::Owner;
use crate::automaton::{Alphabet, Automaton, EventId, StateId, ValueSet, tuple_name};

/// Components, each with its new number.
pub(crate) type Changes = SmallVec<[(usize, u32); 2]>;

/// A run holds only what each step changes, so that it stays small in a network of thousands of parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub start: Vec<u32>,
    pub steps: Vec<(EventId, Changes)>,
}

impl Run {
    /// A run of the automaton that `network` built.
    pub(crate) fn in_product(
        network: &Network,
        product: &Automaton,
        start: StateId,
        steps: &[(EventId, StateId)],
    ) -> Run {
        let mut run = Run { start: network.components_of(product, start), steps: Vec::new() };
        let mut now = run.start.clone();
        for &(event, target) in steps {
            let next = network.components_of(product, target);
            run.steps.push((event, differences(&now, &next)));
            now = next;
        }
        run
    }

    /// The states of this run in the automaton that `network` built.
    pub(crate) fn states_in(&self, network: &Network, product: &Automaton) -> Option<Vec<StateId>> {
        let mut states: Vec<StateId> = Vec::new();
        self.each_state(|at, numbers| {
            let is_it = |&state: &StateId| network.components_of(product, state) == numbers;
            let found = match states.last() {
                Some(&last) => product.graph.targets(last, self.steps[at - 1].0).find(is_it),
                None => product.initial.iter().copied().find(is_it),
            };
            states.extend(found.filter(|_| states.len() == at));
        });
        (states.len() == self.steps.len() + 1).then_some(states)
    }

    /// Calls `visit` with each state of the run, and the number of steps that lead to it.
    pub(crate) fn each_state(&self, mut visit: impl FnMut(usize, &[u32])) {
        let mut state = self.start.clone();
        visit(0, &state);
        for (at, (_, changes)) in self.steps.iter().enumerate() {
            apply(&mut state, changes);
            visit(at + 1, &state);
        }
    }

    /// Its observable events.
    pub(crate) fn observed<'r>(&'r self, alphabet: &'r Alphabet) -> impl Iterator<Item = EventId> + 'r {
        self.steps.iter().map(|step| step.0).filter(|&event| alphabet.is_observable(event))
    }

    pub(crate) fn state_after(&self, steps: usize) -> Vec<u32> {
        let mut state = self.start.clone();
        self.steps[..steps].iter().for_each(|(_, changes)| apply(&mut state, changes));
        state
    }
}

pub(crate) fn apply(state: &mut [u32], changes: &Changes) {
    changes.iter().for_each(|&(component, number)| state[component] = number);
}

pub(crate) fn differences(before: &[u32], after: &[u32]) -> Changes {
    after.iter().copied().enumerate().filter(|&(component, number)| before[component] != number).collect()
}

impl Network {
    pub(crate) fn component_count(&self) -> usize {
        self.parts.len() + self.variables.len()
    }

    /// The numbers of the clauses of the transition at `position` in the graph of `part`. A part that has no clauses has
    /// the number 0 for each transition.
    pub(crate) fn clause_numbers(&self, part: usize, position: usize) -> impl Iterator<Item = usize> + '_ {
        let effects = self.effects[part].as_ref();
        let listed = effects.into_iter().flat_map(move |effects| effects.clauses_at(position));
        listed.map(|(number, _)| number).chain(effects.is_none().then_some(0))
    }

    /// The components that `condition` names, with repeats.
    pub(crate) fn components_in(&self, condition: &Condition) -> Vec<usize> {
        let mut components = Vec::new();
        condition.visit(&mut |mention| components.push(self.component_of(mention)));
        components
    }

    /// How many numbers a component can have.
    pub(crate) fn component_size(&self, component: usize) -> usize {
        match self.parts.get(component) {
            Some(part) => part.state_count(),
            None => self.variables[component - self.parts.len()].values.len() as usize,
        }
    }

    /// The numbers with which a component can start.
    pub(crate) fn initial_numbers(&self, component: usize) -> Box<dyn Iterator<Item = u32> + '_> {
        if let Some(part) = self.parts.get(component) {
            return Box::new(part.initial.iter().map(|state| state.0));
        }
        let variable = &self.variables[component - self.parts.len()];
        let positions =
            (0..variable.initial.len()).filter_map(|at| variable.values.position(variable.initial.get(at)));
        Box::new(positions.map(|position| position as u32))
    }

    /// The same network, with `state` as its only initial state.
    pub(crate) fn starting_in(&self, state: &[u32]) -> Network {
        let mut network = self.clone();
        for (part, &number) in network.parts.iter_mut().zip(state) {
            part.initial = vec![StateId(number)];
        }
        for (variable, &number) in network.variables.iter_mut().zip(&state[self.parts.len()..]) {
            variable.initial = ValueSet::integers([variable.values.get(number.into())]);
        }
        network
    }

    /// The binary logarithm of the number of its states, reachable or not.
    pub(crate) fn state_bits(&self) -> f64 {
        (0..self.component_count()).map(|component| (self.component_size(component) as f64).log2()).sum()
    }

    /// A state of the automaton that this network built.
    pub(crate) fn components_of(&self, product: &Automaton, state: StateId) -> Vec<u32> {
        (0..self.component_count()).map(|component| product.part_state(state, component).0).collect()
    }

    /// The name of a part's state, or of a variable's value.
    pub(crate) fn number_name(&self, component: usize, number: u32) -> Cow<'_, str> {
        match self.parts.get(component) {
            Some(part) => part.state_name(StateId(number)),
            None => self.variables[component - self.parts.len()].values.name(number.into()),
        }
    }

    /// What the name of a state calls each variable. One automaton leaves its own name off its own variables.
    pub(crate) fn variable_labels(&self) -> Vec<String> {
        if self.variables.is_empty() {
            return Vec::new();
        }
        let names = self.variables.iter().zip(self.component_names().split_off(self.parts.len()));
        names
            .map(|(variable, name)| {
                if self.is_system || variable.owner != Owner::Part(0) {
                    name
                } else {
                    variable.name.to_string()
                }
            })
            .collect()
    }

    /// The name that the product gives a state. `labels` are the [`Network::variable_labels`].
    pub(crate) fn state_name(&self, labels: &[String], state: &[u32]) -> String {
        if self.is_flat() {
            return self.number_name(0, state[0]).into_owned();
        }
        let name = |(component, &number): (usize, &u32)| match component.checked_sub(self.parts.len()) {
            None => self.number_name(component, number),
            Some(variable) => format!("{}={}", labels[variable], self.number_name(component, number)).into(),
        };
        tuple_name('(', state.iter().enumerate().map(name), ')')
    }
}

impl Valuation for (&Network, &[u32]) {
    #[inline]
    fn state(&self, part: usize) -> StateId {
        StateId(self.1[part])
    }

    #[inline]
    fn value(&self, variable: usize) -> i64 {
        self.0.variables[variable].values.get(self.1[self.0.parts.len() + variable].into())
    }
}

impl Condition {
    /// The components that make it hold in `state`: of alternatives that hold, those of the first.
    pub(crate) fn reasons(&self, network: &Network, state: &[u32]) -> Vec<usize> {
        let mut reasons = match self {
            Condition::Any(inner) => inner
                .iter()
                .find(|inner| inner.holds(&(network, state)))
                .map_or_else(Vec::new, |inner| inner.reasons(network, state)),
            Condition::All(inner) => inner.iter().flat_map(|inner| inner.reasons(network, state)).collect(),
            _ => network.components_in(self),
        };
        reasons.sort_unstable();
        reasons.dedup();
        reasons
    }
}
