//! `desc convert --check`: a picture of a check's model, with its witness.

use std::path::Path;

use super::{Ending, Exit, Failure, progress, snippet, terminal};
use crate::app::check::verify;
use crate::app::draw::{DrawError, draw};
use crate::budget::Budget;
use crate::explain::{Answer, outcome_diagnostics, vacuity_remark};
use crate::formats::Format;
use crate::network::BuildError;
use crate::semantic::{Check, Program};

pub(super) fn witness(
    program: &Program,
    check: &Check,
    format: Format,
    output: Option<&Path>,
    budget: &Budget,
) -> Ending {
    let subject = program.check_subject(check);
    let outcome = progress::single(|activity| {
        verify(&check.query, &activity.start(format!("checking {subject}"), budget).start())
    });
    let show_diagnostics = || {
        for diagnostic in outcome_diagnostics(program, check, &outcome, budget) {
            terminal::aside(&snippet::render(program, &diagnostic));
        }
    };
    if let Answer::Holds { vacuity } = outcome.answer {
        let how = vacuity_remark(vacuity);
        terminal::aside(&format!("{subject} holds{how}, so the picture has no witness.\n"));
    }
    match draw(program, check, &outcome.answer, format, &budget.start()) {
        Ok(text) => terminal::product(text.as_bytes(), output).map(|()| Exit::Fine),
        Err(DrawError::NoVerdict(_)) => {
            show_diagnostics();
            Ok(Exit::Unknown)
        }
        Err(DrawError::NotBuilt(BuildError::Conflict(_))) => {
            show_diagnostics();
            Err(Failure::Reported)
        }
        Err(DrawError::NotBuilt(BuildError::Stopped(stop))) => {
            Err(format!("cannot draw {subject}: {stop}").into())
        }
        Err(DrawError::Refused(why)) => Err(why.into()),
    }
}
