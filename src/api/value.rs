//! States in the names of the model.

use serde::Serialize;

use crate::app::json::JsonValue;
use crate::network::Network;

/// The state of one automaton, or the value of one variable. A state of a model has one for each of its
/// [components](crate::FileModel::components).
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
pub enum Value {
    /// A state or a symbol; or `true` or `false` for a variable that [holds truth values](crate::ModelCheck::holds_truths).
    Name(String),
    /// The value of a variable of integers.
    Number(i64),
}

impl Value {
    pub(super) fn from_json(value: JsonValue) -> Value {
        match value {
            JsonValue::Number(number) => Value::Number(number),
            JsonValue::Truth(holds) => Value::Name(holds.to_string()),
            JsonValue::Name(name) => Value::Name(name.into_owned()),
        }
    }

    pub(super) fn of(network: &Network, component: usize, number: u32) -> Value {
        Value::from_json(JsonValue::of(network, component, number))
    }

    pub(super) fn all(network: &Network, state: &[u32]) -> Vec<Value> {
        state.iter().enumerate().map(|(component, &number)| Value::of(network, component, number)).collect()
    }
}
