//! What a run that is sought must do.

use crate::automaton::EventId;
use crate::network::Condition;

/// A run follows an itinerary if it starts as that says, and takes its legs one after another. It ends as soon as it
/// has done what the last leg asks.
#[derive(Clone)]
pub(crate) struct Itinerary<'c> {
    /// What must hold in the first state.
    pub start: Option<&'c Condition>,
    /// For each event, whether a run may take it within a leg.
    pub is_free: Vec<bool>,
    /// There is at least one.
    pub legs: Vec<Leg<'c>>,
}

/// A stretch of a run: one event that enters it, and then any number of free events.
#[derive(Clone, Default)]
pub(crate) struct Leg<'c> {
    /// The events that may enter it, in order. The first leg has none, since a run starts in it.
    pub entered_by: Vec<EventId>,
    /// What must hold in each of its states.
    pub stays_in: Option<&'c Condition>,
    /// What must hold in at least one of its states.
    pub passes: Option<&'c Condition>,
}

impl<'c> Itinerary<'c> {
    /// The itinerary of all runs that end where `goal` holds, in a network with this many events.
    pub(crate) fn to(goal: &'c Condition, events: usize) -> Itinerary<'c> {
        let leg = Leg { passes: Some(goal), ..Leg::default() };
        Itinerary { start: None, is_free: vec![true; events], legs: vec![leg] }
    }
}
