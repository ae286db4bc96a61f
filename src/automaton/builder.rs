//! Builds an [`Automaton`] from names.

use std::sync::Arc;

use super::tuples::StateNames;
use super::{
    Alphabet, Automaton, ComponentKind, EventId, Graph, Names, Secrecy, StateId, StateSet, Transition,
    normalize,
};

/// Collects states, events and transitions. Names are compared in Unicode NFC.
///
/// A method that takes an id panics if the id did not come from this builder.
#[derive(Clone, Debug)]
pub struct AutomatonBuilder {
    name: String,
    states: Names,
    secrecy: Vec<Secrecy>,
    alphabet: Alphabet,
    initial: Vec<StateId>,
    marked: Vec<StateId>,
    transitions: Vec<Transition>,
}

impl AutomatonBuilder {
    /// An automaton with no states and no events.
    pub fn new(name: &str) -> Self {
        AutomatonBuilder {
            name: normalize(name).into_owned(),
            states: Names::default(),
            secrecy: Vec::new(),
            alphabet: Alphabet::default(),
            initial: Vec::new(),
            marked: Vec::new(),
            transitions: Vec::new(),
        }
    }

    /// The state called `name`. A new one is non-secret.
    pub fn state(&mut self, name: &str) -> StateId {
        let state = StateId(self.states.intern(name));
        self.secrecy.resize(self.states.len(), Secrecy::NonSecret);
        state
    }

    /// The event called `name`, which from now on is observable or not as given. A new one is controllable.
    pub fn event(&mut self, name: &str, observable: bool) -> EventId {
        self.alphabet.declare(name, observable)
    }

    /// Makes `event` observable, and shows it to the intruder as `look`. The intruder cannot tell apart events
    /// that have the same look. An observable event looks like its own name until this is called.
    pub fn observe(&mut self, event: EventId, look: &str) {
        self.alphabet.set_look(event, Some(look));
    }

    /// Adds a transition. Adding it again changes nothing.
    pub fn transition(&mut self, source: StateId, event: EventId, target: StateId) {
        assert!(event.index() < self.alphabet.len(), "the event is of another automaton");
        self.transitions.push((self.own(source), event, self.own(target)));
    }

    /// Makes `state` initial.
    pub fn initial(&mut self, state: StateId) {
        self.initial.push(self.own(state));
    }

    /// Marks `state`. Only language-based opacity looks at marks.
    pub fn mark(&mut self, state: StateId) {
        self.marked.push(self.own(state));
    }

    /// Makes `state` secret, non-secret or neutral.
    pub fn set_secrecy(&mut self, state: StateId, secrecy: Secrecy) {
        self.secrecy[state.index()] = secrecy;
    }

    /// Sets an attribute that is kept for other tools, and has no effect on opacity.
    pub fn set_controllable(&mut self, event: EventId, controllable: bool) {
        self.alphabet.set_controllable(event, controllable);
    }

    /// The finished automaton.
    pub fn build(mut self) -> Automaton {
        let states = self.states.len();
        self.initial.sort_unstable();
        self.initial.dedup();
        let having = |secrecy| StateSet::matching(states, |state| self.secrecy[state.index()] == secrecy);
        Automaton {
            secret: having(Secrecy::Secret),
            nonsecret: having(Secrecy::NonSecret),
            marked: StateSet::of(states, self.marked),
            graph: Arc::new(Graph::new(states, &self.transitions)),
            names: Arc::new(StateNames::Listed(self.states)),
            name: self.name,
            kind: ComponentKind::Plant,
            alphabet: self.alphabet,
            initial: self.initial,
        }
    }

    fn own(&self, state: StateId) -> StateId {
        assert!(state.index() < self.states.len(), "the state is of another automaton");
        state
    }

    pub(crate) fn state_names(&self) -> &Names {
        &self.states
    }

    pub(crate) fn find_state(&self, name: &str) -> Option<StateId> {
        self.states.find(name).map(StateId)
    }

    pub(crate) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The transitions so far, in the order in which they were added.
    pub(crate) fn transitions(&self) -> &[Transition] {
        &self.transitions
    }
}
