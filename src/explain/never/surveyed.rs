//! A check with the survey of its model.

use crate::explain::outcome::Outcome;
use crate::reach::Survey;
use crate::semantic::{Check, Program};

#[derive(Clone, Copy)]
pub(crate) struct Surveyed<'s> {
    pub check: &'s Check,
    /// It is `None` for a check that has not been decided. Such a check gets no warnings, and can only prevent some.
    pub outcome: Option<&'s Outcome>,
    pub survey: Option<&'s Survey>,
}

impl<'s> Surveyed<'s> {
    /// The checks of a program. `outcomes` has what is known of each.
    pub(crate) fn all(
        program: &'s Program,
        outcomes: impl IntoIterator<Item = Option<&'s Outcome>>,
    ) -> Vec<Surveyed<'s>> {
        let each = program.checks.iter().zip(outcomes);
        each.map(|(check, outcome)| Surveyed { check, outcome, survey: outcome.and_then(Outcome::survey) })
            .collect()
    }
}
