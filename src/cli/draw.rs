//! `desc convert --check`: a picture of a check's model, with its witness.

use std::path::Path;

use super::progress::{self, Activity};
use super::{Ending, Exit, Failure, snippet, terminal};
use crate::budget::Budget;
use crate::explain::{Answer, illustration, outcome_diagnostics, verify};
use crate::formats::{self, Format};
use crate::network::BuildError;
use crate::semantic::{Check, Program};
use crate::syntax::show;

/// A check with no verdict gets no picture, since one with no run on it would read as opaque.
pub(super) fn witness(
    program: &Program,
    check: &Check,
    format: Format,
    output: Option<&Path>,
    budget: &Budget,
) -> Ending {
    let subject = format!("{} of {}", check.title(), show(&program.model(check.model).name));
    let mut found = None;
    let work = |(): &(), activity: &Activity| {
        verify(&check.query, &activity.start(format!("checking {subject}"), budget).start())
    };
    progress::in_order(&[()], work, |outcome| found = Some(outcome));
    let (outcome, meter) = (found.expect("each item has a result"), budget.start());
    let figure = match &outcome.answer {
        Answer::Leaks(leaks) => {
            illustration::of_leak(program, check, &leaks[0], format != Format::Dot, &meter)
        }
        Answer::Holds { is_vacuous } => {
            let how = if *is_vacuous { ", but only vacuously" } else { "" };
            terminal::aside(&format!("{subject} holds{how}, so the picture has no witness.\n"));
            illustration::of_model(program, check.model, &check.query.network, &meter)
        }
        Answer::Unknown(_) | Answer::Conflict(_) => {
            let diagnostics = outcome_diagnostics(program, check, &outcome, budget);
            diagnostics.iter().for_each(|diagnostic| terminal::aside(&snippet::render(program, diagnostic)));
            return if matches!(outcome.answer, Answer::Unknown(_)) {
                Ok(Exit::Unknown)
            } else {
                Err(Failure::Reported)
            };
        }
    };
    let figure = figure.map_err(|error| match error {
        BuildError::Stopped(stop) => format!("cannot draw {subject}: {stop}"),
        BuildError::Conflict(state) => format!("in {subject}, `{state}` is both secret and non-secret"),
    })?;
    terminal::product(formats::draw(format, &figure)?.as_bytes(), output).map(|()| Exit::Fine)
}
