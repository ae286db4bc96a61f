//! What a supervisor or an editor reads: the looks of a model.

use crate::automaton::{Alphabet, Automaton, AutomatonBuilder, ComponentKind, EventId, StateId};
use crate::budget::{Meter, Stop};

/// A look, named by the first event that has it.
pub(super) type LookId = EventId;

#[derive(Clone, Debug)]
pub(super) struct LookTable {
    alphabet: Alphabet,
    /// For each event, its look. An unobservable event stands for itself.
    of_event: Vec<LookId>,
    /// For each look, its events.
    events: Vec<Vec<EventId>>,
    /// For each look, whether all its events are controllable.
    controllable: Vec<bool>,
}

impl LookTable {
    pub(super) fn of(alphabet: &Alphabet) -> LookTable {
        let (alphabet, of_event) = (alphabet.clone(), alphabet.representatives());
        let mut events = vec![Vec::new(); alphabet.len()];
        alphabet.observable_events().for_each(|event| events[of_event[event.index()].index()].push(event));
        let controllable =
            events.iter().map(|alike| alike.iter().all(|&event| alphabet.is_controllable(event))).collect();
        LookTable { alphabet, of_event, events, controllable }
    }

    /// All looks, in order.
    pub(super) fn all(&self) -> impl Iterator<Item = LookId> + '_ {
        self.alphabet.events().filter(|look| !self.events[look.index()].is_empty())
    }

    /// The look of `event`, unless it is unobservable.
    pub(super) fn of_event(&self, event: EventId) -> Option<LookId> {
        self.alphabet.is_observable(event).then(|| self.of_event[event.index()])
    }

    pub(super) fn name(&self, look: LookId) -> &str {
        self.alphabet.look(look).expect("a look is that of an observable event")
    }

    pub(super) fn names(&self, looks: &[LookId]) -> Vec<String> {
        looks.iter().map(|&look| self.name(look).to_owned()).collect()
    }

    pub(super) fn find(&self, name: &str) -> Option<LookId> {
        let name = crate::automaton::normalize(name);
        let has_it = |look: &LookId| self.alphabet.look(*look) == Some(&name);
        let event = self.alphabet.find(&name).filter(has_it).or_else(|| self.all().find(has_it))?;
        self.of_event(event)
    }

    /// A supervisor cannot tell the events of a look apart, so it may disable a look only if it may disable them all.
    pub(super) fn is_controllable(&self, look: LookId) -> bool {
        self.controllable[look.index()]
    }

    /// A table by event that is true for the looks in `looks`.
    pub(super) fn table(&self, looks: impl IntoIterator<Item = LookId>) -> Vec<bool> {
        let mut table = vec![false; self.alphabet.len()];
        looks.into_iter().for_each(|look| table[look.index()] = true);
        table
    }

    /// An automaton that runs beside the model and lets it produce only the observations that `transitions` spell
    /// from state 0. It has all the events of each look, and its states are marked and non-secret.
    pub(super) fn automaton(
        &self,
        states: usize,
        transitions: impl Iterator<Item = (u32, LookId, u32)>,
        meter: &Meter,
    ) -> Result<Automaton, Stop> {
        let (mut builder, mut memory) = (AutomatonBuilder::new("Supervisor"), meter.lease());
        for number in 0..states {
            let state = builder.state(&number.to_string());
            builder.mark(state);
            memory.tick(16, || 48 * number)?;
        }
        builder.initial(StateId(0));
        let mut own = vec![EventId(0); self.alphabet.len()];
        for event in self.alphabet.observable_events() {
            own[event.index()] = builder.event(self.alphabet.name(event), true);
            builder.observe(own[event.index()], self.name(event));
            builder.set_controllable(own[event.index()], self.alphabet.is_controllable(event));
        }
        for (source, look, target) in transitions {
            for event in &self.events[look.index()] {
                builder.transition(StateId(source), own[event.index()], StateId(target));
                memory.tick(1, || 48 * states + 2 * size_of_val(builder.transitions()))?;
            }
        }
        let mut supervisor = builder.build();
        supervisor.kind = ComponentKind::Supervisor;
        Ok(supervisor)
    }
}
