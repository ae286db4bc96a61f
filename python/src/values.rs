//! How values cross between Python and Rust: a format comes as its name, and a structured answer goes as JSON text.

use desc::{Format, ModelCheck, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub fn format_named(name: &str) -> PyResult<Format> {
    Format::ALL.iter().copied().find(|format| format.name() == name).ok_or_else(|| {
        let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
        PyValueError::new_err(format!("there is no format {name:?}; there are {}", names.join(", ")))
    })
}

/// A state of the model of `check`, with its truth values as JSON's own.
pub fn json_state(check: &ModelCheck, state: &[Value]) -> serde_json::Value {
    let values = state.iter().enumerate().map(|(component, value)| match value {
        Value::Name(name) if check.holds_truths(component) => serde_json::json!(name == "true"),
        value => serde_json::json!(value),
    });
    values.collect()
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("no answer has a map whose keys are not strings")
}
