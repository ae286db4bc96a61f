//! The estimates along an observation, in the names of the model.

use serde::Serialize;

use super::error::{ModelError, model_error};
use super::value::Value;
use crate::app::estimate::{EstimateError, Viewpoint, estimate};
use crate::app::json::{JsonEstimate, to_text};
use crate::budget::Budget;
use crate::explain::{Knowledge, plain_lines};

/// What the intruder knows along an observation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct EstimateReport {
    /// Whether some run has the observation. If not, the rest is about its longest prefix that one has.
    pub is_possible: bool,
    /// Whether the check fails along the observation: whether it, or a prefix of it, is a witness.
    pub leaks: bool,
    /// At the start, and after each event.
    pub moments: Vec<Moment>,
    /// The looks that can come next.
    pub next: Vec<String>,
    /// The lines of the table that `desc estimate` prints.
    pub table: Vec<String>,
    /// What the table means, in sentences.
    pub remarks: Vec<String>,
}

/// The estimate at one moment of an observation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Moment {
    /// The states that are possible after the events so far.
    pub then: Vec<Vec<Value>>,
    /// Those of them from which the rest of the observation can follow.
    pub hindsight: Vec<Vec<Value>>,
    /// Whether `hindsight` has a secret state and no non-secret one.
    pub reveals: bool,
}

impl EstimateReport {
    pub(super) fn of(
        viewpoint: &Viewpoint,
        observation: &[String],
        budget: &Budget,
    ) -> Result<Self, ModelError> {
        let knowledge = knowledge(viewpoint, observation, budget)?;
        let Knowledge { network, estimates, .. } = &knowledge;
        let moment = |now: usize| Moment {
            then: estimates.after(now).map(|(state, _)| Value::all(network, &state.numbers)).collect(),
            hindsight: estimates.in_hindsight(now).map(|state| Value::all(network, &state.numbers)).collect(),
            reveals: knowledge.reveals(now),
        };
        Ok(EstimateReport {
            is_possible: knowledge.is_possible(),
            leaks: knowledge.leaks() == Some(true),
            moments: knowledge.moments().map(moment).collect(),
            next: knowledge.next().map(str::to_owned).collect(),
            table: plain_lines(&knowledge.table()),
            remarks: knowledge.remarks(),
        })
    }
}

fn knowledge(
    viewpoint: &Viewpoint,
    observation: &[String],
    budget: &Budget,
) -> Result<Knowledge, ModelError> {
    estimate(viewpoint, observation, &budget.start()).map_err(|error| match error {
        EstimateError::NoLook(why) => ModelError::Refused(why),
        EstimateError::NotBuilt(error) => model_error(error),
    })
}

/// The JSON of `desc estimate` with each state as the values of its components, and with what the command prints for
/// people.
pub(super) fn estimate_json(
    viewpoint: &Viewpoint,
    observation: &[String],
    budget: &Budget,
) -> Result<String, ModelError> {
    #[derive(Serialize)]
    struct WithWords<'a, E> {
        #[serde(flatten)]
        estimates: E,
        next: Vec<&'a str>,
        table: Vec<String>,
        remarks: Vec<String>,
    }
    let knowledge = knowledge(viewpoint, observation, budget)?;
    Ok(to_text(&WithWords {
        estimates: JsonEstimate::by_values(&viewpoint.network.name, &knowledge),
        next: knowledge.next().collect(),
        table: plain_lines(&knowledge.table()),
        remarks: knowledge.remarks(),
    }))
}
