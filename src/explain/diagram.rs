//! What the editor's preview draws: which model, and how much of it.

use std::time::Duration;

use super::naming::ToldRun;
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

/// All of a small automaton. Of a large one, the neighbourhood of some runs or else of the start, with a notice.
/// `runs` has that of a leak, or a run through the secret and its cover.
pub(crate) fn picture(automaton: &Automaton, runs: &[ToldRun]) -> (Picture, Option<String>) {
    if automaton.state_count() <= MOST.0 && automaton.transition_count() <= MOST.1 {
        return (Picture::whole(automaton), None);
    }
    let mut start = Vec::new();
    let mut transitions = Vec::new();
    for &ToldRun { naming, run, key_step, .. } in runs {
        let Some(states) = run.states_in(&naming.network, automaton) else { continue };
        start.extend([states[key_step], states[0]]);
        // Of a long run, the steps nearest to its start, its secret and its end come first.
        let distance = |at: usize| at.min(at.abs_diff(key_step)).min(run.steps.len() - at);
        let steps = run.steps.iter().enumerate();
        transitions.extend(steps.map(|(at, step)| (distance(at), (states[at], step.0, states[at + 1]))));
    }
    transitions.sort_by_key(|&(distance, _)| distance);
    let (start, centre) = match runs.len() {
        _ if start.is_empty() => (&automaton.initial, "the initial states"),
        1 => (&start, "the witness"),
        _ => (&start, "the two runs"),
    };
    let picture = Picture::around(automaton, start, transitions.into_iter().map(|step| step.1), MOST);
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
