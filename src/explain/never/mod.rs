//! Warns of what never happens in the checked models. A slip of that kind takes runs away, and so can make a check hold.
//!
//! The warnings rest on the [surveys](crate::reach::Survey) of those models. One place in the text may stand for many
//! things in many models, so they are made for all checks of a file together.

mod bounds;
mod clause_text;
mod collector;
mod dead_transitions;
mod secrets;
mod surveyed;

#[cfg(test)]
mod tests;

pub(crate) use surveyed::Surveyed;

use collector::WarningCollector;

use crate::diagnostic::Diagnostic;
use crate::semantic::Program;

/// The warnings, in source order. Those about the files of other tools are left out, unless `with_foreign` is set.
pub(crate) fn survey_warnings(program: &Program, checks: &[Surveyed], with_foreign: bool) -> Vec<Diagnostic> {
    let mut warnings = WarningCollector::new(program, with_foreign);
    bounds::warn(program, checks, &mut warnings);
    secrets::warn(program, checks, &mut warnings);
    // A generated file may have hundreds of these, which must not take the room of the others.
    dead_transitions::warn(program, checks, &mut warnings);
    warnings.finish()
}
