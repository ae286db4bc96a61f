//! Current-state opacity to K-step opacity, for every K at once.
//!
//! A new event `@` leads from each secret state to the one new secret state, and from each non-secret state to
//! its cover. Nothing follows, so no K sees more than K = 0 does.

use super::draft::{Draft, admit};
use super::{Built, binary};
use crate::automaton::{Automaton, Secrecy};

pub(super) fn build(model: &Automaton, most: usize) -> Built {
    admit(model.transition_count() + model.state_count() + 2, most)?;
    let mut draft = Draft::copy(model, most)?;
    draft.event("@", true);
    let end = draft.state("q_s".into(), Secrecy::Secret);
    for state in model.secret.iter() {
        draft.builder.set_secrecy(state, Secrecy::NonSecret);
        draft.link(state, "@", true, end);
    }
    if !model.nonsecret.is_empty() {
        let cover = draft.state("q_ns".into(), Secrecy::NonSecret);
        model.nonsecret.iter().for_each(|state| draft.link(state, "@", true, cover));
    }
    Ok(draft.finish())
}

/// The same with its events in binary: the model's own start with 0, and `@` is all ones.
pub(super) fn with_two_events(model: &Automaton, most: usize) -> Built {
    let own = model.alphabet.observable_events().count();
    let width = binary::width(own) + 1;
    binary::encode(&build(model, most)?, width, |nth| if nth < own { nth } else { (1 << width) - 1 }, most)
}
