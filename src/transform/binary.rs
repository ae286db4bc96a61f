//! The binary encoding of observable events, of Appendix A. It keeps current-state opacity and no other notion,
//! since it stretches every event into several.

use hashbrown::HashMap;

use super::Built;
use super::draft::{Draft, admit};
use crate::automaton::{Automaton, EventId, Secrecy};

/// The bits that tell `events` events apart.
pub(super) fn width(events: usize) -> u32 {
    events.max(2).next_power_of_two().ilog2()
}

/// Numbers the observable events from 0 in their order. A model that has at most two stays as it is.
pub(super) fn at_most_two(model: &Automaton, most: usize) -> Built {
    match model.alphabet.observable_events().count() {
        0..=2 => Ok(Draft::copy(model, most)?.finish()),
        events => encode(model, width(events), |nth| nth, most),
    }
}

#[derive(Clone, Copy)]
enum Fate {
    Kept(EventId),
    Coded(usize),
}

/// Spells the nth observable event as `code(nth)`, in `width` bits.
pub(super) fn encode(model: &Automaton, width: u32, code: impl Fn(usize) -> usize, most: usize) -> Built {
    admit(model.state_count().max(model.transition_count() * width as usize), most)?;
    let mut draft = Draft::of_states(model);
    model.initial.iter().for_each(|&state| draft.builder.initial(state));
    let bits = ["0", "1"].map(|bit| draft.event(bit, true));
    let mut codes = (0..).map(code);
    let fate = |event| match model.is_observable(event) {
        true => Fate::Coded(codes.next().unwrap_or_default()),
        false => Fate::Kept(draft.keep_event(event)),
    };
    let fates: Vec<Fate> = model.events().map(fate).collect();

    for state in model.states() {
        // The states on the way, by the length and the value of the bits read.
        let mut between = HashMap::new();
        for edge in model.graph.row(state) {
            let code = match fates[edge.event.index()] {
                Fate::Coded(code) => code,
                Fate::Kept(event) => {
                    draft.builder.transition(state, event, edge.target);
                    continue;
                }
            };
            let mut source = state;
            for length in 1..width as usize {
                let read = code >> (width as usize - length);
                source = *between.entry((length, read)).or_insert_with(|| {
                    let next = draft
                        .state(format!("{}_{read:0length$b}", model.state_name(state)), Secrecy::NonSecret);
                    draft.builder.transition(source, bits[read & 1], next);
                    next
                });
            }
            draft.builder.transition(source, bits[code & 1], edge.target);
        }
    }
    Ok(draft.finish())
}
