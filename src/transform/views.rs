//! The model as the intruder sees it: the projected automaton and the observer.
//!
//! Their sizes cannot be told beforehand, so each is explored as bare numbers first, up to the limit.

use std::rc::Rc;

use hashbrown::HashMap;

use super::draft::{Draft, admit};
use super::{Built, TransformError};
use crate::automaton::{Automaton, Edge, EventId, Secrecy, StateId, StateSet, Transition, tuple_name};

/// Steps between sets of states, and gives up after as much work as the largest result takes.
struct Stepper<'a> {
    model: &'a Automaton,
    seen: StateSet,
    work: usize,
    most: usize,
}

impl<'a> Stepper<'a> {
    fn new(model: &'a Automaton, most: usize) -> Stepper<'a> {
        Stepper { model, seen: StateSet::empty(model.state_count()), work: 0, most }
    }

    /// `start` with all that it reaches unobserved, sorted.
    fn close(&mut self, start: impl IntoIterator<Item = StateId>) -> Result<Vec<StateId>, TransformError> {
        let mut states: Vec<StateId> = start.into_iter().filter(|&state| self.seen.insert(state)).collect();
        let mut at = 0;
        while let Some(row) = states.get(at).map(|&state| self.model.graph.row(state)) {
            let silent = row.iter().filter(|edge| !self.model.is_observable(edge.event));
            states.extend(silent.map(|edge| edge.target).filter(|&target| self.seen.insert(target)));
            (at, self.work) = (at + 1, self.work + 1 + row.len());
        }
        states.iter().for_each(|&state| self.seen.remove(state));
        states.sort_unstable();
        admit(self.work / 50, self.most).map(|()| states)
    }

    /// For each observable event that a closed set allows, the closed set that follows.
    fn successors(&mut self, states: &[StateId]) -> Result<Vec<(EventId, Vec<StateId>)>, TransformError> {
        let edges = states.iter().flat_map(|&state| self.model.graph.row(state));
        let mut edges: Vec<Edge> =
            edges.copied().filter(|edge| self.model.is_observable(edge.event)).collect();
        edges.sort_unstable();
        let step = |edges: &[Edge]| Ok((edges[0].event, self.close(edges.iter().map(|edge| edge.target))?));
        edges.chunk_by(|a, b| a.event == b.event).map(step).collect()
    }
}

pub(super) fn project(model: &Automaton, most: usize) -> Built {
    admit(model.state_count(), most)?;
    let (mut stepper, mut transitions) = (Stepper::new(model, most), Vec::new());
    for source in model.states() {
        let closed = stepper.close([source])?;
        for (event, targets) in stepper.successors(&closed)? {
            transitions.extend(targets.into_iter().map(|target| (source, event, target)));
        }
        admit(transitions.len(), most)?;
    }
    let mut draft = Draft::of_states(model);
    stepper.close(model.initial.iter().copied())?.into_iter().for_each(|state| draft.builder.initial(state));
    Ok(finish(draft, model, transitions, "projected"))
}

/// An estimate is secret if it gives the secret away, non-secret if it holds a cover, and marked if a state is.
pub(super) fn observer(model: &Automaton, most: usize) -> Built {
    let (mut stepper, mut transitions) = (Stepper::new(model, most), Vec::new());
    let mut estimates: Vec<Rc<[StateId]>> = vec![stepper.close(model.initial.iter().copied())?.into()];
    let mut known: HashMap<_, _> = [(Rc::clone(&estimates[0]), StateId(0))].into_iter().collect();
    let (mut source, mut members) = (StateId(0), 0);
    while let Some(estimate) = estimates.get(source.index()).cloned() {
        for (event, next) in stepper.successors(&estimate)? {
            let target = *known.entry(next.into()).or_insert_with_key(|next| {
                members += next.len();
                estimates.push(Rc::clone(next));
                StateId(estimates.len() as u32 - 1)
            });
            transitions.push((source, event, target));
        }
        // Each name spells out its members.
        admit(transitions.len().max(members), most)?;
        source.0 += 1;
    }

    let mut draft = Draft::empty(model);
    for estimate in &estimates {
        let some = |secrecy: &Secrecy| estimate.iter().any(|&state| model.secrecy(state) == *secrecy);
        let secrecy =
            [Secrecy::NonSecret, Secrecy::Secret].into_iter().find(some).unwrap_or(Secrecy::Neutral);
        let state =
            draft.state(tuple_name('{', estimate.iter().map(|&state| model.state_name(state)), '}'), secrecy);
        if estimate.iter().any(|&member| model.is_marked(member)) {
            draft.builder.mark(state);
        }
    }
    draft.builder.initial(StateId(0));
    Ok(finish(draft, model, transitions, "observer"))
}

/// Adds the observable events, and `transitions`, whose events are still the model's.
fn finish(mut draft: Draft, model: &Automaton, transitions: Vec<Transition>, suffix: &str) -> Automaton {
    let events: HashMap<_, _> =
        model.alphabet.observable_events().map(|event| (event, draft.keep_event(event))).collect();
    transitions
        .into_iter()
        .for_each(|(source, event, target)| draft.builder.transition(source, events[&event], target));
    let mut view = draft.finish();
    view.name = format!("{}_{suffix}", model.name);
    view
}
