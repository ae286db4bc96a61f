//! `desc convert --check`: a picture of a check's model, with its witness or its cover.

use std::path::Path;

use super::ending::{Ending, Exit, Failure};
use super::{progress, snippet, terminal};
use crate::app::draw::{DrawError, draw};
use crate::app::{self, check::VerifyOptions};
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
        let options = VerifyOptions { why: true, ..VerifyOptions::default() };
        app::check::check(
            &check.query,
            options,
            &activity.start(format!("checking {subject}"), budget).start(),
        )
    });
    let show_diagnostics = || {
        for diagnostic in outcome_diagnostics(program, check, &outcome, budget) {
            terminal::aside(&snippet::render(program, &diagnostic));
        }
    };
    if let Answer::Holds { vacuity } = outcome.answer {
        let how = vacuity_remark(vacuity);
        let instead = if outcome.cover().is_some() { " It shows a cover." } else { "" };
        terminal::aside(&format!("{subject} holds{how}, so the picture has no witness.{instead}\n"));
    }
    match draw(program, check, &outcome, format, &budget.start()) {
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
