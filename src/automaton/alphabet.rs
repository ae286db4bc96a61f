//! The events of a model, and what the intruder sees of them.

use std::sync::Arc;

use super::{EventId, Names};

/// Cheap to clone, since every check holds a view of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Alphabet {
    names: Arc<Names>,
    observable: Vec<bool>,
    controllable: Vec<bool>,
}

impl Alphabet {
    /// Adds the event if it is new, and sets whether it is observable.
    pub(crate) fn declare(&mut self, name: &str, observable: bool) -> EventId {
        let event = EventId(Arc::make_mut(&mut self.names).intern(name));
        self.observable.resize(self.names.len(), observable);
        self.controllable.resize(self.names.len(), true);
        self.set_observable(event, observable);
        event
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn events(&self) -> impl ExactSizeIterator<Item = EventId> + use<> {
        (0..self.len() as u32).map(EventId)
    }

    pub(crate) fn observable_events(&self) -> impl Iterator<Item = EventId> + '_ {
        self.events().filter(|&event| self.is_observable(event))
    }

    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn name(&self, event: EventId) -> &str {
        self.names.get(event.0)
    }

    pub(crate) fn find(&self, name: &str) -> Option<EventId> {
        self.names.find(name).map(EventId)
    }

    #[inline]
    pub(crate) fn is_observable(&self, event: EventId) -> bool {
        self.observable[event.index()]
    }

    pub(crate) fn is_controllable(&self, event: EventId) -> bool {
        self.controllable[event.index()]
    }

    pub(crate) fn set_observable(&mut self, event: EventId, observable: bool) {
        self.observable[event.index()] = observable;
    }

    pub(crate) fn set_controllable(&mut self, event: EventId, controllable: bool) {
        self.controllable[event.index()] = controllable;
    }
}
