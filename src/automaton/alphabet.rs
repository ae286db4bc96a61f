//! The events of a model, and what the intruder sees of them.
//!
//! The intruder sees nothing of an unobservable event, and the *look* of an observable one. The map from events
//! to looks is the observation mask, or labelling function, of the literature. An event looks like its own name
//! unless it is given another look.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::{EventId, Names, normalize};

/// Cheap to clone, since every check holds a view of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Alphabet {
    names: Arc<Names>,
    observable: Vec<bool>,
    controllable: Vec<bool>,
    /// The observable events that do not look like their own names.
    looks: BTreeMap<EventId, Arc<str>>,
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

    /// An event that stays observable keeps its look, and one that is hidden loses it.
    pub(crate) fn set_observable(&mut self, event: EventId, observable: bool) {
        self.observable[event.index()] = observable;
        if !observable {
            self.looks.remove(&event);
        }
    }

    /// Makes exactly these events observable.
    pub(crate) fn observe_only(&mut self, events: &[EventId]) {
        self.observable.fill(false);
        events.iter().for_each(|event| self.observable[event.index()] = true);
        self.looks.retain(|event, _| self.observable[event.index()]);
    }

    /// What the intruder sees of `event`, if anything.
    pub(crate) fn look(&self, event: EventId) -> Option<&str> {
        self.is_observable(event).then(|| match self.looks.get(&event) {
            Some(look) => look,
            None => self.name(event),
        })
    }

    /// The event of this name, and all events that have it as their look.
    pub(crate) fn events_called(&self, name: &str) -> Vec<EventId> {
        self.events().filter(|&event| self.name(event) == name || self.look(event) == Some(name)).collect()
    }

    /// Shows `event` to the intruder as `look`, or hides it.
    pub(crate) fn set_look(&mut self, event: EventId, look: Option<&str>) {
        self.observable[event.index()] = look.is_some();
        match look.map(normalize).filter(|look| look != self.name(event)) {
            Some(look) => self.looks.insert(event, look.into()),
            None => self.looks.remove(&event),
        };
    }

    /// Whether some observable event does not look like its own name.
    pub(crate) fn has_mask(&self) -> bool {
        !self.looks.is_empty()
    }

    /// For each event, the first event that has the same look. An unobservable event stands for itself. So two
    /// observations are the same to the intruder exactly when their representatives are equal.
    pub(crate) fn representatives(&self) -> Vec<EventId> {
        if !self.has_mask() {
            return self.events().collect();
        }
        let mut first = HashMap::new();
        self.events()
            .map(|event| self.look(event).map_or(event, |look| *first.entry(look).or_insert(event)))
            .collect()
    }

    pub(crate) fn set_controllable(&mut self, event: EventId, controllable: bool) {
        self.controllable[event.index()] = controllable;
    }
}
