//! Where an automaton's states, events and transitions stand in the file that it came from.

use crate::automaton::{Automaton, AutomatonBuilder, EventId, StateId, Transition};
use crate::diagnostic::Span;

/// An automaton with its source map.
#[derive(Clone, Debug)]
pub(crate) struct Located {
    pub automaton: Automaton,
    pub name: Span,
    /// Where each state and event is declared, or else first named.
    pub states: Vec<Span>,
    pub events: Vec<Span>,
    /// In the order of the automaton's transitions.
    transitions: Vec<Span>,
    /// Each transition that is written again, with the later place.
    rewritten: Vec<(Span, Transition)>,
    /// The places that write a transition again, in order, each with the first of those transitions.
    pub repeats: Vec<(Span, Transition)>,
}

impl Located {
    /// Where the state of this name is declared.
    pub(crate) fn state_named(&self, name: &str) -> Option<Span> {
        self.automaton.find_state(name).map(|state| self.states[state.index()])
    }

    pub(crate) fn event_named(&self, name: &str) -> Option<Span> {
        self.automaton.find_event(name).map(|event| self.events[event.index()])
    }

    pub(crate) fn transition(&self, transition: Transition) -> Option<Span> {
        self.automaton.graph.position(transition).map(|at| self.transitions[at])
    }

    /// Each transition with its place, once for each time that it is written.
    pub(crate) fn statements(&self) -> impl Iterator<Item = (Span, Transition)> + '_ {
        self.transitions
            .iter()
            .copied()
            .zip(self.automaton.transitions())
            .chain(self.rewritten.iter().copied())
    }
}

/// An [`AutomatonBuilder`] that remembers spans. Add states, events and transitions through the recorder.
pub(crate) struct Recorder {
    pub builder: AutomatonBuilder,
    name: Span,
    states: Vec<Span>,
    events: Vec<Span>,
    transitions: Vec<Span>,
}

impl Recorder {
    pub(crate) fn new(name: &str, span: Span) -> Recorder {
        let builder = AutomatonBuilder::new(name);
        Recorder { builder, name: span, states: Vec::new(), events: Vec::new(), transitions: Vec::new() }
    }

    #[inline]
    pub(crate) fn state(&mut self, name: &str, span: Span) -> StateId {
        let state = self.builder.state(name);
        if state.index() == self.states.len() {
            self.states.push(span);
        }
        state
    }

    pub(crate) fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Declares an event. If it was declared with the other observability, this fails with that place.
    pub(crate) fn event(&mut self, name: &str, observable: bool, span: Span) -> Result<EventId, Span> {
        let alphabet = self.builder.alphabet();
        match alphabet.find(name) {
            Some(event) if alphabet.is_observable(event) == observable => Ok(event),
            Some(event) => Err(self.events[event.index()]),
            None => {
                self.events.push(span);
                Ok(self.builder.event(name, observable))
            }
        }
    }

    #[inline]
    pub(crate) fn transition(&mut self, (source, event, target): Transition, span: Span) {
        self.builder.transition(source, event, target);
        self.transitions.push(span);
    }

    /// The place of each transition so far, in the order in which they were added.
    pub(crate) fn transition_sites(&self) -> &[Span] {
        &self.transitions
    }

    pub(crate) fn finish(self) -> Located {
        let written = self.builder.transitions().to_vec();
        let automaton = self.builder.build();
        let mut transitions = vec![None; automaton.transition_count()];
        let mut rewritten = Vec::new();
        for (transition, span) in written.into_iter().zip(self.transitions) {
            match automaton.graph.position(transition).map(|at| &mut transitions[at]) {
                Some(first @ None) => *first = Some(span),
                _ => rewritten.push((span, transition)),
            }
        }
        let repeats = rewritten.chunk_by(|a, b| a.0 == b.0).map(|alike| alike[0]).collect();
        let transitions = transitions.into_iter().map(Option::unwrap_or_default).collect();
        Located {
            automaton,
            name: self.name,
            states: self.states,
            events: self.events,
            transitions,
            rewritten,
            repeats,
        }
    }
}
