//! A check of a file, transformed, and printed as `.des` text.

use crate::budget::Meter;
use crate::budget::limits::FILE_BYTES;
use crate::diagnostic::{printable, shorten};
use crate::formats::des::{self, Style, free_name};
use crate::network::BuildError;
use crate::opacity::Problem;
use crate::semantic::{Check, Program};
use crate::syntax::spell;
use crate::transform::{Transform, TransformError};

/// What to transform, and how to name the result.
pub(crate) struct Request<'a> {
    pub transform: Transform,
    pub check: &'a Check,
    /// False for a model that nobody checks.
    pub with_check: bool,
    /// The result's name, unless it is to have one of its own.
    pub name: Option<&'a str>,
    /// The model names that are not free.
    pub taken: &'a dyn Fn(&str) -> bool,
    /// The most states, and transitions, in the result.
    pub most: usize,
}

/// The result, or why there is none and what to do.
pub(crate) fn result(program: &Program, request: &Request, meter: &Meter) -> Result<Problem, String> {
    let Request { transform, check, taken, .. } = *request;
    let model = spell(&program.model(check.model).name);
    let refuse = |error: TransformError| {
        format!("cannot apply `{}` to `{model}`: {error}; {}", transform.command(), transform.advice(&error))
    };
    transform.covers(check.query.notion).map_err(refuse)?;
    let problem = check.query.build(meter).map_err(|error| match error {
        BuildError::Stopped(stop) => format!("cannot compose `{model}`: {stop}"),
        BuildError::Conflict(state) => {
            format!("in `{model}`, `{}` is both secret and non-secret", printable(&state))
        }
    })?;
    let mut result = transform.apply(&problem, request.most).map_err(refuse)?;
    result.automaton.name =
        request.name.map_or_else(|| free_name(&result.automaton.name, taken), str::to_owned);
    Ok(result)
}

/// The [`result`] under a comment that says what it was made from.
pub(crate) fn transformed(program: &Program, request: &Request, meter: &Meter) -> Result<String, String> {
    let Request { transform, check, with_check, taken, .. } = *request;
    let (result, model) = (result(program, request, meter)?, spell(&program.model(check.model).name));
    let with_check = with_check && !transform.is_view();
    let origin = if with_check { format!("{} of {model}", check.title()) } else { model.to_string() };
    let comment =
        format!("// Made by `desc transform {}` from {}.\n", transform.command(), shorten(&origin, 200));
    let text = comment + &des::problem(&result, Style { with_check, label: check.label.as_deref(), taken });
    if text.len() > FILE_BYTES {
        return Err(format!(
            "the result of `{}` is past the limit of {} MiB for a file",
            transform.command(),
            FILE_BYTES >> 20
        ));
    }
    Ok(text)
}
