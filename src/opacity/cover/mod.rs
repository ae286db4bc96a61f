//! An example of why a check holds: a run through the secret, and a cover of it.
//!
//! A cover is a run with the same observation that is innocent where the notion asks. If a check holds, every run
//! through the secret has one. So any such run will do, and the search for its cover follows one observation only,
//! which is far cheaper than deciding the check. If it finds no cover, the verdict was wrong.
//!
//! [`secret_run`] and [`of_states`] work on the network, with no product. [`of_runs`] serves the notions whose secret
//! is a whole run, which are decided on the product anyway. [`replay`] holds an example against the definition.

mod condition;
mod example;
mod of_runs;
mod of_states;
mod replay;
mod secret_run;

#[cfg(test)]
mod tests;

pub(crate) use example::{CoverExample, CoverFinding, SecretOnTheWay};

use super::engine::Verifier;
use super::notion::SecretKind;
use crate::budget::{Meter, Stop};

impl Verifier<'_> {
    /// Looks for an example in a query that was found opaque. The example has been replayed.
    pub(crate) fn cover(&mut self, meter: &Meter) -> Result<CoverFinding, Stop> {
        let _doing = meter.doing("looking for a cover");
        let query = self.query;
        match query.notion.entry().secret {
            SecretKind::None => Ok(CoverFinding::NoSecretRun),
            SecretKind::States => of_states::find(self, meter),
            SecretKind::Pairs | SecretKind::Strings => {
                self.with_product(meter, |problem| of_runs::find(&query.network, problem, meter))
            }
        }
    }
}
