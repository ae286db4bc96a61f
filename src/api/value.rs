//! States in the names of the model.

use serde::Serialize;

use crate::network::Network;

/// The state of one automaton, or the value of one variable. A state of a model has one for each of its
/// [components](crate::FileModel::components).
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
pub enum Value {
    /// A state, or a symbol.
    Name(String),
    /// The value of a variable of integers.
    Number(i64),
}

impl Value {
    pub(super) fn of(network: &Network, component: usize, number: u32) -> Value {
        match component.checked_sub(network.parts.len()).map(|variable| &network.variables[variable].values) {
            Some(values) if !values.holds_symbols() => Value::Number(values.get(number.into())),
            _ => Value::Name(network.number_name(component, number).into_owned()),
        }
    }

    pub(super) fn all(network: &Network, state: &[u32]) -> Vec<Value> {
        state.iter().enumerate().map(|(component, &number)| Value::of(network, component, number)).collect()
    }
}
