//! Code actions: quick fixes, repairs, enforcement and transformations. Listing them is cheap; the edits come on
//! demand.

mod action;
mod editing;
mod enforcing;
mod fixes;
mod hiding;
mod models;
mod removal;
mod transforms;

#[cfg(test)]
mod enforcing_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod transforms_tests;

pub(crate) use action::{Action, ActionKind, Patience};
#[cfg(test)]
pub(crate) use editing::apply;
pub(crate) use enforcing::enforcing_actions;
pub(crate) use hiding::{Repair, vet_repair};

use crate::diagnostic::Span;
use crate::explain::{CheckStatus, Surveyed, survey_warnings};
use crate::semantic::Program;

/// The actions for a range of the root file, apart from [`enforcing_actions`]. `statuses` and `repairs` go with the
/// program's checks.
pub(crate) fn actions<'p>(
    program: &'p Program,
    statuses: &[CheckStatus],
    repairs: &[Vec<Repair>],
    range: Span,
) -> Vec<Action<'p>> {
    let mut all = Vec::new();
    let slips =
        survey_warnings(program, &Surveyed::all(program, statuses.iter().map(CheckStatus::outcome)), false);
    for diagnostic in
        program.diagnostics.iter().chain(&slips).filter(|diagnostic| diagnostic.location.span.meets(range))
    {
        fixes::for_diagnostic(program, diagnostic, &mut all);
    }
    for (at, (check, status)) in program.checks.iter().zip(statuses).enumerate() {
        if let Some(outcome) = status.outcome() {
            fixes::for_leak(
                program,
                check,
                outcome,
                repairs.get(at).map_or(&[], Vec::as_slice),
                range,
                &mut all,
            );
        }
    }
    let add_check = fixes::add_check(program, range.start);
    all.extend(add_check.filter(|action| all.iter().all(|fix| fix.title != action.title)));
    transforms::offer(program, range.start, &mut all);
    let mut titles = std::collections::HashSet::new();
    all.retain(|action| {
        titles
            .insert((action.title.clone(), action.diagnostic.as_ref().map(|diagnostic| diagnostic.location)))
    });
    all
}
