//! The values of components and of loop variables.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use crate::network::Network;
use crate::semantic::{self, Check, Program};

/// The state of an automaton, or the value of a variable.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum JsonValue<'a> {
    Number(i64),
    Name(Cow<'a, str>),
}

impl<'a> JsonValue<'a> {
    pub(crate) fn of(network: &'a Network, component: usize, number: u32) -> JsonValue<'a> {
        match component.checked_sub(network.parts.len()).map(|variable| &network.variables[variable].values) {
            Some(values) if !values.holds_symbols() => JsonValue::Number(values.get(number.into())),
            _ => JsonValue::Name(network.number_name(component, number)),
        }
    }
}

/// A map from the variables of the loops around a check to their values.
pub(crate) struct JsonBindings<'a>(pub &'a Program, pub &'a Check);

impl JsonBindings<'_> {
    pub(crate) fn is_empty(&self) -> bool {
        self.1.bindings.is_empty()
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&str, JsonValue<'_>)> {
        self.1.bindings.iter().map(|(name, value)| match value {
            semantic::Value::Integer(number) => (&**name, JsonValue::Number(*number)),
            _ => (&**name, JsonValue::Name(self.0.values.name(value))),
        })
    }
}

impl Serialize for JsonBindings<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}
