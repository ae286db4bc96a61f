//! Where a check stands, in a few words.

use std::sync::Arc;

use super::outcome::{Answer, Outcome};
use crate::budget::Stop;
use crate::opacity::{Margin, Vacuity};

#[derive(Clone, Debug)]
pub(crate) enum CheckStatus {
    /// No verdict is known for the check as it now reads.
    OutOfDate,
    Running,
    Done(Arc<Outcome>),
}

/// The margin of an outcome, if it is known.
pub(crate) fn margin_text(outcome: &Outcome) -> Option<String> {
    Some(match outcome.margin?.ok()? {
        Margin::Never => "holds for every K".into(),
        Margin::LeaksAt(0) => "even at K = 0".into(),
        Margin::LeaksAt(k) => format!("holds up to K = {}", k - 1),
    })
}

/// What follows "holds" or "opaque", if that needs a reservation.
pub(crate) fn vacuity_remark(vacuity: Vacuity) -> &'static str {
    match vacuity {
        Vacuity::Vacuous => ", but only vacuously",
        Vacuity::NotVacuous => "",
        Vacuity::NotExamined => ", but it was not examined whether any run has the secret",
    }
}

impl CheckStatus {
    pub(crate) fn outcome(&self) -> Option<&Outcome> {
        if let CheckStatus::Done(outcome) = self { Some(outcome) } else { None }
    }

    /// The state's name for programs.
    pub(crate) fn key(&self) -> &'static str {
        match self {
            CheckStatus::OutOfDate => "outOfDate",
            CheckStatus::Running => "running",
            CheckStatus::Done(outcome) => match outcome.answer {
                Answer::Holds { .. } => "holds",
                Answer::Leaks(_) => "leaks",
                Answer::Unknown(_) | Answer::Conflict(_) => "undecided",
            },
        }
    }

    pub(crate) fn text(&self) -> String {
        let outcome = match self {
            CheckStatus::OutOfDate => return "out of date".into(),
            CheckStatus::Running => return "running".into(),
            CheckStatus::Done(outcome) => outcome,
        };
        match (&outcome.answer, margin_text(outcome)) {
            (Answer::Holds { vacuity }, margin) => {
                let margin = margin.filter(|_| *vacuity != Vacuity::Vacuous);
                margin.unwrap_or_else(|| "holds".into()) + vacuity_remark(*vacuity)
            }
            (Answer::Leaks(_), margin) => {
                margin.map_or_else(|| "leaks".into(), |margin| format!("leaks · {margin}"))
            }
            (Answer::Unknown(Stop::Timeout), _) => "undecided: out of time".into(),
            (Answer::Unknown(Stop::Memory), _) => "undecided: out of memory".into(),
            (Answer::Unknown(Stop::Cancelled), _) => "undecided: cancelled".into(),
            (Answer::Unknown(Stop::Unsupported), _) => "undecided: not with this engine".into(),
            (Answer::Unknown(Stop::Fault), _) => "undecided: internal fault".into(),
            (Answer::Conflict(_), _) => "undecided: the secret is in conflict".into(),
        }
    }
}
