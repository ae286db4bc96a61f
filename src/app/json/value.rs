//! The values of components and of loop variables.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use crate::automaton::ValueKind;
use crate::explain::LearntValue;
use crate::network::Network;
use crate::semantic::{self, Check, Program};

/// The state of an automaton, or the value of a variable.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum JsonValue<'a> {
    Number(i64),
    Truth(bool),
    Name(Cow<'a, str>),
}

impl<'a> JsonValue<'a> {
    pub(crate) fn of(network: &'a Network, component: usize, number: u32) -> JsonValue<'a> {
        match component.checked_sub(network.parts.len()).map(|variable| &network.variables[variable].values) {
            Some(values) => {
                JsonValue::single(values.kind(), values.get(number.into()), || values.name(number.into()))
            }
            None => JsonValue::Name(network.number_name(component, number)),
        }
    }

    /// What the intruder learns of one item of a secret value.
    pub(crate) fn learnt(value: &'a LearntValue) -> JsonValue<'a> {
        JsonValue::single(value.kind, value.number, || Cow::Borrowed(&value.name))
    }

    fn single(kind: ValueKind, number: i64, name: impl FnOnce() -> Cow<'a, str>) -> JsonValue<'a> {
        match kind {
            ValueKind::Number => JsonValue::Number(number),
            ValueKind::Truth => JsonValue::Truth(number == 1),
            ValueKind::Symbol => JsonValue::Name(name()),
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
            semantic::ConstantValue::Integer(number) => (&**name, JsonValue::Number(*number)),
            semantic::ConstantValue::Truth(holds) => (&**name, JsonValue::Truth(*holds)),
            _ => (&**name, JsonValue::Name(self.0.values.name(value))),
        })
    }
}

impl Serialize for JsonBindings<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}
