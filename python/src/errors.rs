//! The errors of the library as the exceptions of `desc_opacity._errors`.

use desc::{LoadError, ModelError, Notice, Stop};
use pyo3::prelude::*;

use crate::values::json;

fn exception(py: Python<'_>, maker: &str, arguments: (String, String)) -> PyErr {
    let made = py.import("desc_opacity._errors").and_then(|module| module.call_method1(maker, arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// The word for it in the command's JSON.
pub fn reason(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "timeout",
        Stop::Memory => "memory",
        Stop::Unsupported => "unsupported",
        _ => "fault",
    }
}

pub fn unknown(py: Python<'_>, stop: Stop) -> PyErr {
    exception(py, "UnknownError", (format!("the answer is unknown: {stop}"), reason(stop).into()))
}

fn fault(py: Python<'_>, message: String, notices: &[Notice]) -> PyErr {
    exception(py, "model_error", (message, json(&notices)))
}

pub fn load_error(py: Python<'_>, error: &LoadError) -> PyErr {
    fault(py, error.to_string(), error.notices())
}

pub fn model_error(py: Python<'_>, error: ModelError) -> PyErr {
    match error {
        ModelError::Stopped(stop) => unknown(py, stop),
        other => fault(py, other.to_string(), &[]),
    }
}
