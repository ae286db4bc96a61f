//! Works out what the intruder knows after an observation that the user gives.

mod judgement;
mod observation;
mod viewpoint;

#[cfg(test)]
mod tests;

pub(crate) use viewpoint::Viewpoint;

use crate::budget::Meter;
use crate::explain::{Judgement, Knowledge};
use crate::network::BuildError;
use crate::opacity::guarded;

/// Why an observation has no estimates.
#[derive(Debug)]
pub(crate) enum EstimateError {
    /// A word is nothing that the intruder can see. The text says why.
    NoLook(String),
    NotBuilt(BuildError),
}

/// The estimates along the looks that `words` name, and what the checks of `viewpoint` make of them.
pub(crate) fn estimate(
    viewpoint: &Viewpoint,
    words: &[String],
    meter: &Meter,
) -> Result<Knowledge, EstimateError> {
    let observation = observation::read(viewpoint.network, words).map_err(EstimateError::NoLook)?;
    let judged = guarded(|| {
        let mut knowledge = Knowledge::new(viewpoint.network, observation, viewpoint.concern, meter)?;
        for check in &viewpoint.judges {
            let failure = judgement::first_failure(&check.query, &knowledge, meter)?;
            let is_asked = viewpoint.check.is_some_and(|asked| std::ptr::eq(asked, *check));
            knowledge.judgements.push(Judgement { check: check.title(), is_asked, failure });
        }
        Ok(knowledge)
    });
    judged.map_err(EstimateError::NotBuilt)
}
