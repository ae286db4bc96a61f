//! The determinization of Appendix C: each choice between targets becomes a choice between new unobservable
//! events. It adds a state per choice, where the subset construction could add exponentially many.

use super::Built;
use super::draft::{Draft, admit};
use crate::automaton::{Automaton, Secrecy};

pub(super) fn build(model: &Automaton, most: usize) -> Built {
    let choices =
        |state| model.graph.row(state).chunk_by(|a, b| a.event == b.event).filter(|edges| edges.len() > 1);
    let added = model.states().flat_map(choices).map(<[_]>::len).sum::<usize>() + model.initial.len();
    admit(model.state_count().max(model.transition_count()) + added, most)?;

    let mut draft = Draft::of_states(model);
    model.events().for_each(|event| _ = draft.keep_event(event));
    if let [only] = model.initial[..] {
        draft.builder.initial(only);
    } else {
        // It has the futures of all initial states, so it may be a cover only if all of them are.
        let some = |secrecy: &Secrecy| model.initial.iter().any(|&state| model.secrecy(state) == *secrecy);
        let secrecy =
            [Secrecy::Neutral, Secrecy::Secret].into_iter().find(some).unwrap_or(Secrecy::NonSecret);
        let start = draft.state("start".into(), secrecy);
        draft.builder.initial(start);
        for (number, &state) in (1..).zip(&model.initial) {
            draft.link(start, &format!("u{number}"), false, state);
        }
    }
    for state in model.states() {
        let mut number = 0;
        for edges in model.graph.row(state).chunk_by(|a, b| a.event == b.event) {
            for edge in edges {
                let mut source = state;
                if edges.len() > 1 {
                    number += 1;
                    source =
                        draft.state(format!("{}_{number}", model.state_name(state)), model.secrecy(state));
                    draft.link(state, &format!("u{number}"), false, source);
                }
                draft.builder.transition(source, edge.event, edge.target);
            }
        }
    }
    Ok(draft.finish())
}
