//! The binary encoding of observable events, of Appendix A. It keeps current-state opacity and no other notion,
//! since it stretches every event into several.

use hashbrown::HashMap;

use super::entry::{NotionFilter, ResultKind, TransformEntry, plain_offer, posed};
use super::error::{Built, TransformError};
use super::result_builder::{ResultBuilder, admit};
use crate::automaton::{Automaton, EventId, Secrecy};
use crate::opacity::Notion;

pub(super) const ENTRY: TransformEntry = TransformEntry {
    name: "binary-events",
    help: "current_state with two observable events",
    flags: &[],
    result: ResultKind::OtherProblem,
    takes: Some(NotionFilter { accepts: |notion| notion == Notion::CurrentState, words: "`current_state`" }),
    build: |problem, _, most| {
        Ok(posed(problem, at_most_two(&problem.automaton, most)?, problem.notion, "binary"))
    },
    advice: |error| {
        let is_k_step = matches!(error, TransformError::Notion { found, .. } if found.is_k_step());
        is_k_step.then_some("the encoding keeps no other notion, so use `to-cso --keep-event-count`")
    },
    offers: |_| plain_offer("Encode the events in binary"),
};

/// The bits that tell `events` events apart.
pub(super) fn width(events: usize) -> u32 {
    events.max(2).next_power_of_two().ilog2()
}

/// Numbers the observable events from 0 in their order. A model that has at most two stays as it is.
pub(super) fn at_most_two(model: &Automaton, most: usize) -> Built {
    match model.alphabet.observable_events().count() {
        0..=2 => Ok(ResultBuilder::copy(model, most)?.finish()),
        events => encode(model, width(events), |nth| nth, most),
    }
}

#[derive(Clone, Copy)]
enum EventFate {
    Kept(EventId),
    Coded(usize),
}

/// Spells the nth observable event as `code(nth)`, in `width` bits.
pub(super) fn encode(model: &Automaton, width: u32, code: impl Fn(usize) -> usize, most: usize) -> Built {
    admit(model.state_count().max(model.transition_count() * width as usize), most)?;
    let mut result = ResultBuilder::of_states(model);
    model.initial.iter().for_each(|&state| result.builder.initial(state));
    let bits = ["0", "1"].map(|bit| result.event(bit, true));
    let mut codes = (0..).map(code);
    let fate = |event| match model.is_observable(event) {
        true => EventFate::Coded(codes.next().unwrap_or_default()),
        false => EventFate::Kept(result.keep_event(event)),
    };
    let fates: Vec<EventFate> = model.events().map(fate).collect();

    for state in model.states() {
        // The states on the way, by the length and the value of the bits read.
        let mut between = HashMap::new();
        for edge in model.graph.row(state) {
            let code = match fates[edge.event.index()] {
                EventFate::Coded(code) => code,
                EventFate::Kept(event) => {
                    result.builder.transition(state, event, edge.target);
                    continue;
                }
            };
            let mut source = state;
            for length in 1..width as usize {
                let read = code >> (width as usize - length);
                source = *between.entry((length, read)).or_insert_with(|| {
                    let next = result
                        .state(format!("{}_{read:0length$b}", model.state_name(state)), Secrecy::NonSecret);
                    result.builder.transition(source, bits[read & 1], next);
                    next
                });
            }
            result.builder.transition(source, bits[code & 1], edge.target);
        }
    }
    Ok(result.finish())
}
