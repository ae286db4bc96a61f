//! What the editor's preview draws: which model, and how much of it.

use std::time::Duration;

use super::Leak;
use crate::automaton::{Automaton, AutomatonBuilder, StateId};
use crate::budget::Budget;
use crate::diagnostic::{Location, count, printable, thousands};
use crate::formats::Picture;
use crate::network::BuildError;
use crate::semantic::{Check, ModelId, Program};

/// The most states and transitions that are drawn. Past this a diagram says nothing, and is slow to lay out.
const MOST: (usize, usize) = (150, 600);

/// The model at `offset`, or else the nearest before it; with the check there, if the cursor is on one.
pub(crate) fn subject(program: &Program, offset: u32) -> Option<(ModelId, Option<&Check>)> {
    if let Some(check) = program.check_at(offset) {
        return Some((check.model, Some(check)));
    }
    let start = |&id: &ModelId| program.model(id).span.start;
    let before = program.root().definitions().filter(|id| start(id) <= offset).max_by_key(start);
    // A template is drawn by its first instance.
    let nearest = before.or_else(|| program.root().definitions().min_by_key(start));
    let nearest = nearest.map(|id| program.built_from(id).first().copied().unwrap_or(id));
    Some((nearest.or_else(|| program.all_checks().first().map(|check| check.model))?, None))
}

/// The automaton to draw, as `check` sees it if there is one. If a system cannot be composed at the pace of
/// typing, it is empty, and comes with the reason.
pub(crate) fn automaton(
    program: &Program,
    id: ModelId,
    check: Option<&Check>,
) -> (Automaton, Option<String>) {
    let model = program.model(id);
    let meter = Budget::default().with_timeout(Duration::from_secs(1)).with_max_memory_mib(256).start();
    let notice = match check.map_or(&model.network, |check| &check.query.network).build(&meter) {
        Ok(automaton) => {
            return (
                automaton,
                model.is_broken.then(|| "The model has errors, so parts of it may be missing.".into()),
            );
        }
        Err(BuildError::Stopped(_)) => {
            "This system is too large to draw. Move the cursor to one of its parts.".into()
        }
        Err(BuildError::Conflict(state)) => {
            format!("The state {} is both secret and non-secret.", printable(&state))
        }
    };
    (AutomatonBuilder::new(&model.name).build(), Some(notice))
}

/// All of a small automaton. Of a large one, the neighbourhood of the leak or the start, with a notice.
pub(crate) fn picture(automaton: &Automaton, leak: Option<&Leak>) -> (Picture, Option<String>) {
    if automaton.state_count() <= MOST.0 && automaton.transition_count() <= MOST.1 {
        return (Picture::whole(automaton), None);
    }
    let (picture, centre) = match leak
        .and_then(|leak| Some((&leak.witness, leak.witness.run.states_in(&leak.network, automaton)?)))
    {
        Some((witness, states)) => {
            // Of a long run, the steps nearest to its start, its secret and its end.
            let mut run: Vec<_> = witness
                .run
                .steps
                .iter()
                .enumerate()
                .map(|(at, step)| (at, (states[at], step.0, states[at + 1])))
                .collect();
            run.sort_by_key(|&(at, _)| {
                at.min(at.abs_diff(witness.secret_step)).min(witness.run.steps.len() - at)
            });
            let start = [states[witness.secret_step], states[0]];
            (Picture::around(automaton, &start, run.into_iter().map(|step| step.1), MOST), "the witness")
        }
        None => {
            (Picture::around(automaton, &automaton.initial, std::iter::empty(), MOST), "the initial states")
        }
    };
    let (shown, all) = (thousands(picture.states.len()), count(automaton.state_count(), "state"));
    (
        picture,
        Some(format!(
            "The model is too large to draw whole. This is the neighbourhood of {centre}: {shown} of {all}."
        )),
    )
}

/// Where a state is declared. A system's state has no place of its own, so it gets that of the system.
pub(crate) fn site(
    program: &Program,
    id: ModelId,
    automaton: &Automaton,
    state: StateId,
) -> Option<Location> {
    let model = program.model(id);
    if model.network.is_system {
        return Some(model.site);
    }
    let (located, file) = program.located(&model.leaves[0])?;
    Some(file.at(*located.states.get(automaton.part_state(state, 0).index())?))
}
