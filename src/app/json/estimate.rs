//! The estimates along an observation.

use serde::Serialize;

use super::value::JsonValue;
use crate::explain::Knowledge;
use crate::opacity::PossibleState;

/// `State` is how one state is written.
#[derive(Serialize)]
pub(crate) struct JsonEstimate<'a, State> {
    version: u32,
    model: &'a str,
    possible: bool,
    /// It is there only if the estimates are those of a check.
    #[serde(skip_serializing_if = "Option::is_none")]
    leaks: Option<bool>,
    steps: Vec<JsonMoment<State>>,
}

#[derive(Serialize)]
struct JsonMoment<State> {
    after: usize,
    then: Vec<State>,
    hindsight: Vec<State>,
    reveals: bool,
}

impl<'a> JsonEstimate<'a, String> {
    /// Each state is written as its name, and the names are in order.
    pub(crate) fn by_names(model: &'a str, knowledge: &'a Knowledge) -> Self {
        let mut estimate = JsonEstimate::new(model, knowledge, |state| knowledge.name(state));
        for step in &mut estimate.steps {
            step.then.sort_unstable();
            step.hindsight.sort_unstable();
        }
        estimate
    }
}

impl<'a> JsonEstimate<'a, Vec<JsonValue<'a>>> {
    /// Each state is written as the values of its components.
    pub(crate) fn by_values(model: &'a str, knowledge: &'a Knowledge) -> Self {
        JsonEstimate::new(model, knowledge, |state| {
            let numbers = state.numbers.iter().enumerate();
            numbers.map(|(component, &number)| JsonValue::of(&knowledge.network, component, number)).collect()
        })
    }
}

impl<'a, State> JsonEstimate<'a, State> {
    fn new(model: &'a str, knowledge: &Knowledge, write: impl Fn(&PossibleState) -> State) -> Self {
        let moment = |after: usize| JsonMoment {
            after,
            then: knowledge.estimates.after(after).map(|(state, _)| write(state)).collect(),
            hindsight: knowledge.estimates.in_hindsight(after).map(&write).collect(),
            reveals: knowledge.reveals(after),
        };
        JsonEstimate {
            version: 1,
            model,
            possible: knowledge.is_possible(),
            leaks: knowledge.leaks(),
            steps: knowledge.moments().map(moment).collect(),
        }
    }
}
