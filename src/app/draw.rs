//! Draws the model of a check as that check sees it, with the run of its witness or the two of its cover.

use crate::budget::{Meter, Stop};
use crate::explain::{Answer, Outcome, illustration};
use crate::formats::{self, Format};
use crate::network::BuildError;
use crate::semantic::{Check, Program};

/// Why a check has no picture.
pub(crate) enum DrawError {
    /// The check has no verdict. A picture with no run on it would read as opaque.
    NoVerdict(Stop),
    /// The automaton to draw could not be built.
    NotBuilt(BuildError),
    /// The format cannot hold the picture, for this reason.
    Refused(String),
}

/// The text of the picture of a check that has this outcome.
pub(crate) fn draw(
    program: &Program,
    check: &Check,
    outcome: &Outcome,
    format: Format,
    meter: &Meter,
) -> Result<String, DrawError> {
    // Graphviz lays out a DOT file itself, at any size.
    let must_fit = format != Format::Dot;
    let figure = match &outcome.answer {
        Answer::Leaks(leaks) => illustration::of_leak(program, check, &leaks[0], must_fit, meter),
        Answer::Holds { .. } if let Some(story) = outcome.cover() => {
            illustration::of_cover(program, check, story, must_fit, meter)
        }
        Answer::Holds { .. } => illustration::of_model(program, check.model, &check.query.network, meter),
        Answer::Unknown(stop) => return Err(DrawError::NoVerdict(*stop)),
        Answer::Conflict(state) => Err(BuildError::Conflict(state.clone())),
    };
    formats::draw(format, &figure.map_err(DrawError::NotBuilt)?).map_err(DrawError::Refused)
}
