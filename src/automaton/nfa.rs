//! The automaton itself: its graph, with the names, the alphabet and the sets of states.

use std::borrow::Cow;
use std::sync::Arc;

use super::alphabet::Alphabet;
use super::graph::Graph;
use super::ids::{EventId, StateId};
use super::names::{Names, normalize};
use super::state_set::StateSet;
use super::tuples::{StateNames, Tuples};
use super::value_set::ValueSet;

/// A state's part in opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Secrecy {
    /// The intruder must not learn that the system was here.
    Secret,
    /// Being possibly here hides a secret.
    NonSecret,
    /// No secret, and no cover for one.
    Neutral,
}

/// What an automaton stands for in supervisory control: Supremica's kind of component. All kinds run together
/// alike, so it has no effect on a check. Only a `.wmod` file can say that an automaton is no plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ComponentKind {
    /// What the real system can do.
    Plant,
    /// What the system is allowed to do. It cannot stop an uncontrollable event of the real system.
    Specification,
    Supervisor,
}

/// A nondeterministic finite automaton, with the intruder's view of its events and its secret states.
///
/// A method that takes an id may panic if the id is of another automaton.
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    pub(crate) name: String,
    /// A product is a plant. Each of the parts of a network has its own kind.
    pub(crate) kind: ComponentKind,
    pub(super) names: Arc<StateNames>,
    pub(crate) alphabet: Alphabet,
    pub(crate) graph: Arc<Graph>,
    /// Sorted.
    pub(crate) initial: Vec<StateId>,
    pub(crate) marked: StateSet,
    pub(crate) secret: StateSet,
    /// Disjoint from `secret`.
    pub(crate) nonsecret: StateSet,
}

impl Automaton {
    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many states it has.
    pub fn state_count(&self) -> usize {
        self.graph.state_count()
    }

    /// How many transitions it has.
    pub fn transition_count(&self) -> usize {
        self.graph.edge_count()
    }

    /// All states.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        StateId::all(self.state_count())
    }

    /// All events.
    pub fn events(&self) -> impl ExactSizeIterator<Item = EventId> + use<> {
        self.alphabet.events()
    }

    /// Every source, event and target, in that order.
    pub fn transitions(&self) -> impl Iterator<Item = (StateId, EventId, StateId)> + '_ {
        self.graph.transitions()
    }

    /// The initial states.
    pub fn initial_states(&self) -> &[StateId] {
        &self.initial
    }

    /// A state's name. That of a system's state lists its parts' states, as in `(hall,open)`.
    pub fn state_name(&self, state: StateId) -> Cow<'_, str> {
        self.names.get(state)
    }

    /// An event's name.
    pub fn event_name(&self, event: EventId) -> &str {
        self.alphabet.name(event)
    }

    /// The state called `name`.
    pub fn find_state(&self, name: &str) -> Option<StateId> {
        match &*self.names {
            StateNames::Listed(names) => names.find(name).map(StateId),
            StateNames::Composed(tuples) => {
                let name = normalize(name);
                self.states().find(|&state| tuples.name(state) == name)
            }
        }
    }

    /// The event called `name`.
    pub fn find_event(&self, name: &str) -> Option<EventId> {
        self.alphabet.find(name)
    }

    /// Whether the intruder sees `event`.
    pub fn is_observable(&self, event: EventId) -> bool {
        self.alphabet.is_observable(event)
    }

    /// What the intruder sees of `event`: its own name, the look that a mask gives it, or nothing.
    pub fn look(&self, event: EventId) -> Option<&str> {
        self.alphabet.look(event)
    }

    /// Whether `event` is controllable. It has no effect on opacity.
    pub fn is_controllable(&self, event: EventId) -> bool {
        self.alphabet.is_controllable(event)
    }

    /// Whether `state` is marked.
    pub fn is_marked(&self, state: StateId) -> bool {
        self.marked.contains(state)
    }

    /// Whether `state` is secret, non-secret or neutral.
    pub fn secrecy(&self, state: StateId) -> Secrecy {
        if self.secret.contains(state) {
            Secrecy::Secret
        } else if self.nonsecret.contains(state) {
            Secrecy::NonSecret
        } else {
            Secrecy::Neutral
        }
    }

    /// An empty store for the states of a product of `parts` and `variables`, each of which has a name and a set.
    pub(crate) fn tuples_of(parts: &[Automaton], variables: Vec<(String, ValueSet)>) -> Tuples {
        Tuples::new(parts.iter().map(|part| (Arc::clone(&part.names), part.state_count())), variables)
    }

    /// The product whose states are `tuples`. No state of it is secret, non-secret or marked yet.
    pub(crate) fn composed(
        tuples: Tuples,
        alphabet: Alphabet,
        graph: Graph,
        initial: Vec<StateId>,
    ) -> Automaton {
        let none = StateSet::empty(graph.state_count());
        Automaton {
            name: String::new(),
            kind: ComponentKind::Plant,
            names: Arc::new(StateNames::Composed(tuples)),
            alphabet,
            graph: Arc::new(graph),
            initial,
            marked: none.clone(),
            secret: none.clone(),
            nonsecret: none,
        }
    }

    /// The states' names, unless it is a product.
    pub(crate) fn listed_names(&self) -> Option<&Names> {
        if let StateNames::Listed(names) = &*self.names { Some(names) } else { None }
    }

    pub(crate) fn is_initial(&self, state: StateId) -> bool {
        self.initial.binary_search(&state).is_ok()
    }

    pub(crate) fn has_neutral_states(&self) -> bool {
        self.secret.len() + self.nonsecret.len() < self.state_count()
    }

    pub(crate) fn initial_set(&self) -> StateSet {
        StateSet::of(self.state_count(), self.initial.iter().copied())
    }

    /// The events that no transition has.
    pub(crate) fn unused_events(&self) -> Vec<EventId> {
        let mut used = vec![false; self.alphabet.len()];
        self.graph.edges().iter().for_each(|edge| used[edge.event.index()] = true);
        self.events().filter(|event| !used[event.index()]).collect()
    }

    /// The states that some run reaches.
    pub(crate) fn reachable(&self) -> StateSet {
        self.graph.reach(self.initial.iter().copied(), |_| true)
    }

    /// The state that part number `part` is in. An automaton that is no product is its own only part.
    #[inline]
    pub(crate) fn part_state(&self, state: StateId, part: usize) -> StateId {
        match &*self.names {
            StateNames::Listed(_) => state,
            StateNames::Composed(tuples) => tuples.component(state, part),
        }
    }

    /// The value of variable number `variable`, in the product of a network that has it.
    #[inline]
    pub(crate) fn variable_value(&self, state: StateId, variable: usize) -> i64 {
        match &*self.names {
            StateNames::Listed(_) => unreachable!("only a product has variables"),
            StateNames::Composed(tuples) => tuples.value(state, variable),
        }
    }

    /// The memory that a product holds. Other automata exist before any budget starts.
    pub(crate) fn product_bytes(&self) -> usize {
        match &*self.names {
            StateNames::Listed(_) => 0,
            StateNames::Composed(tuples) => tuples.bytes() + self.graph.bytes(),
        }
    }

    /// The same automaton with every state non-secret.
    pub(crate) fn without_secret(self) -> Automaton {
        let count = self.state_count();
        Automaton { secret: StateSet::empty(count), nonsecret: StateSet::full(count), ..self }
    }
}
