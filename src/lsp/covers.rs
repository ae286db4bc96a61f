//! The cover that `desc.graph` shows of a check that holds.

use super::convert::LocationConverter;
use super::protocol::{CoverReply, CoverRowReply, CoverStepReply};
use crate::automaton::Automaton;
use crate::explain::cover_table::{CoverRow, cover_rows};
use crate::explain::{CheckStatus, CoverStory, Outcome, Step, why_sentences};
use crate::formats::Picture;
use crate::semantic::{Check, ModelId, Program};

/// A check that holds, and has a cover.
pub(super) struct CoveredCheck<'c> {
    check: &'c Check,
    outcome: &'c Outcome,
    pub story: &'c CoverStory,
}

/// The check at the cursor, if it has a cover. Away from the checks it is the first such check with the model's own
/// secret and view, unless the model has leaks, which matter more.
pub(super) fn to_show<'c>(
    program: &'c Program,
    statuses: &'c [CheckStatus],
    model: ModelId,
    at_cursor: Option<&Check>,
    has_leaks: bool,
) -> Option<CoveredCheck<'c>> {
    let is_wanted = |check: &Check| match at_cursor {
        Some(at_cursor) => std::ptr::eq(at_cursor, check),
        None => !has_leaks && check.model == model && check.query.network == program.model(model).network,
    };
    program.checks.iter().zip(statuses).filter(|(check, _)| is_wanted(check)).find_map(|(check, status)| {
        let outcome = status.outcome()?;
        Some(CoveredCheck { check, outcome, story: outcome.cover()? })
    })
}

impl CoveredCheck<'_> {
    /// `picture` is that of `automaton`. A step has no place in it if the automaton lacks the run.
    pub(super) fn describe(
        &self,
        program: &Program,
        converter: &LocationConverter,
        picture: &Picture,
        automaton: &Automaton,
    ) -> CoverReply {
        let CoveredCheck { check, outcome, story } = *self;
        let states = story.runs().map(|told| told.run.states_in(story.network(), automaton));
        let describe_step = |run: usize, (step, text): (Step, String)| {
            let state = |number: usize| Some(states[run].as_ref()?[number]);
            let transition = || Some((state(step.number.checked_sub(1)?)?, step.event?, state(step.number)?));
            CoverStepReply {
                text,
                key: step.is_key,
                location: step.sites.first().map(|site| converter.location(site.0)),
                node: state(step.number).and_then(|state| picture.node_id(state)),
                edge: transition().and_then(|transition| picture.edge_id(transition)),
            }
        };
        let describe_row = |CoverRow { look, steps: [secret, cover], .. }| CoverRowReply {
            look,
            secret_run: secret.map(|step| describe_step(0, step)),
            cover_run: cover.map(|step| describe_step(1, step)),
        };
        CoverReply {
            check: check.title(),
            observation: story.looks().into_iter().map(str::to_owned).collect(),
            rows: cover_rows(program, check, story).into_iter().map(describe_row).collect(),
            remarks: why_sentences(&check.query, outcome),
        }
    }
}
