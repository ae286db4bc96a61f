//! Surveys the models of a file's checks for what never happens in them, on a share of the work of those checks.

use std::collections::HashSet;
use std::sync::Arc;

use crate::budget::Meter;
use crate::diagnostic::Diagnostic;
use crate::explain::{Outcome, Surveyed, survey_warnings};
use crate::network::{Condition, Network};
use crate::opacity::{SecretConditions, guarded};
use crate::reach::{self, Survey};
use crate::semantic::{Check, Leaf, ModelId, Program};

/// The work that every survey gets, and what it gets for each component and transition of its model. The first is some
/// tens of milliseconds, and is enough for most protocols of 50 parties. The rings, lines and meshes of the system
/// benchmarks need 12 to 60 units for each piece.
const LEAST_WORK: u64 = 1 << 20;
const WORK_PER_PIECE: u64 = 64;
/// A survey also gets one in so many units of the work that its check took.
const SHARE_OF_CHECK: u64 = 8;
/// What it gets if the user asks why a check holds: a few seconds.
const THOROUGH_WORK: u64 = 1 << 28;

/// Gives an outcome that has a verdict the survey of its model, if that can be had. `earlier` has other checks of the
/// program with their outcomes, for one of which that may have been tried already.
pub(crate) fn add_survey<'e>(
    program: &Program,
    check: &Check,
    outcome: &mut Outcome,
    earlier: impl IntoIterator<Item = (&'e Check, &'e Outcome)>,
    is_thorough: bool,
    meter: &Meter,
) {
    if outcome.has_verdict() {
        let mut alike = earlier.into_iter().filter(|(other, _)| behave_alike(other, check));
        let work = if is_thorough { THOROUGH_WORK } else { allowance(&check.query.network, outcome) };
        let known = alike.find_map(|(_, outcome)| outcome.survey.clone());
        outcome.survey = Some(known.unwrap_or_else(|| survey(program, check, work, meter)));
    }
}

/// Surveys the model of one check, and gives the warnings about it. A transition that fires in the model of one of
/// the `others` gets no warning, so those are surveyed too where that matters.
pub(crate) fn find_slips(
    program: &Program,
    check: &Check,
    outcome: &mut Outcome,
    others: &[Check],
    is_thorough: bool,
    meter: &Meter,
) -> Vec<Diagnostic> {
    add_survey(program, check, outcome, [], is_thorough, meter);
    let Some(own) = outcome.survey() else { return Vec::new() };
    let origin = |leaf: &Leaf| program.model(leaf.defined).origin;
    let leaves = &program.model(check.model).leaves;
    let suspects: HashSet<ModelId> = own.idle.iter().map(|(idle, _)| origin(&leaves[idle.part])).collect();
    let mut met = HashSet::from([check.model]);
    let matters = |other: &&Check| {
        met.insert(other.model)
            && program.model(other.model).leaves.iter().any(|leaf| suspects.contains(&origin(leaf)))
    };
    let with_survey =
        |other| (other, survey(program, other, allowance(&other.query.network, outcome), meter));
    let others: Vec<(&Check, _)> = others.iter().filter(matters).map(with_survey).collect();
    let others =
        others.iter().map(|(check, survey)| Surveyed { check, outcome: None, survey: survey.as_deref() });
    let all: Vec<Surveyed> =
        [Surveyed { check, outcome: Some(outcome), survey: Some(own) }].into_iter().chain(others).collect();
    survey_warnings(program, &all, is_thorough)
}

/// Whether two checks have the same states and steps. A secret can add variables to a model.
fn behave_alike(first: &Check, second: &Check) -> bool {
    first.model == second.model && first.query.network.variables == second.query.network.variables
}

fn allowance(network: &Network, outcome: &Outcome) -> u64 {
    let transitions: usize = network.parts.iter().map(|part| part.transition_count()).sum();
    let pieces = (network.component_count() + transitions) as u64;
    LEAST_WORK + WORK_PER_PIECE * pieces + outcome.work / SHARE_OF_CHECK
}

/// A survey that serves all checks that behave like this one.
fn survey(program: &Program, check: &Check, work: u64, meter: &Meter) -> Option<Arc<Survey>> {
    let _doing = meter.doing("looking for what never happens");
    let others =
        program.checks.iter().filter(|other| !std::ptr::eq(*other, check) && behave_alike(other, check));
    let mut conditions: Vec<&Condition> = Vec::new();
    for one in others.chain([check]).filter(|one| one.secrets.len() > 1) {
        if !matches!(one.query.secrets, SecretConditions::Strings { .. }) {
            conditions.extend(one.secrets.iter().map(|(condition, _)| condition));
        }
    }
    guarded(|| reach::survey(&check.query.network, &conditions, work, meter)).ok()?.map(Arc::new)
}
