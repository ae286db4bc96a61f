//! A run of a witness or of a cover.

use serde::{Serialize, Serializer};

use super::value::JsonValue;
use crate::explain::{Naming, ToldRun};
use crate::network::{Changes, apply};

#[derive(Serialize)]
pub(super) struct JsonRun<'a> {
    start: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_values: Option<JsonValues<'a>>,
    #[serde(serialize_with = "steps")]
    steps: ToldRun<'a>,
}

impl<'a> JsonRun<'a> {
    pub(super) fn new(told: ToldRun<'a>) -> JsonRun<'a> {
        let start = &told.run.start;
        JsonRun {
            start: told.naming.state(start),
            start_values: JsonValues::of(told.naming, start.iter().copied().enumerate()),
            steps: told,
        }
    }
}

#[derive(Serialize)]
struct JsonStep<'a> {
    event: &'a str,
    to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<JsonValues<'a>>,
}

/// A map from automata to their states, and from variables to their values.
struct JsonValues<'a>(&'a Naming, Changes);

impl<'a> JsonValues<'a> {
    /// One automaton with no variables has none.
    fn of(naming: &'a Naming, numbers: impl IntoIterator<Item = (usize, u32)>) -> Option<JsonValues<'a>> {
        (!naming.network.is_flat()).then(|| JsonValues(naming, numbers.into_iter().collect()))
    }
}

impl Serialize for JsonValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Naming { network, components, .. } = self.0;
        let entry = |&(component, number): &(usize, u32)| {
            (&components[component], JsonValue::of(network, component, number))
        };
        serializer.collect_map(self.1.iter().map(entry))
    }
}

/// The name of a state is as long as the system is large, so each is made only when it is written.
fn steps<S: Serializer>(ToldRun { naming, run, .. }: &ToldRun, serializer: S) -> Result<S::Ok, S::Error> {
    let mut state = run.start.clone();
    serializer.collect_seq(run.steps.iter().map(|(event, changes)| {
        apply(&mut state, changes);
        JsonStep {
            event: naming.network.alphabet.name(*event),
            to: naming.state(&state),
            changes: JsonValues::of(naming, changes.iter().copied()),
        }
    }))
}
