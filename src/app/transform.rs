//! Transforms a check of a file, and writes the result as `.des` text or as a picture.

use super::subject;
use crate::budget::Meter;
use crate::budget::limits::FILE_BYTES;
use crate::diagnostic::{count, printable, shorten};
use crate::formats::des::{self, Style, free_name};
use crate::formats::{self, Figure, Format, Written};
use crate::network::BuildError;
use crate::opacity::{Notion, Problem};
use crate::semantic::{Check, ModelId, Program};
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

/// The check to transform, and whether it is a real one and not just a way to name a model. The user may have
/// named a model, given the `number` of a check, or asked for a `notion`.
pub(crate) fn chosen_check(
    program: &Program,
    transform: Transform,
    named: Option<ModelId>,
    number: Option<usize>,
    notion: Option<Notion>,
) -> Result<(Check, bool), String> {
    // The parts of a system get checks of their own when the file has none, but the file is about the system.
    let is_implied = program.checks.iter().all(|check| check.statement.is_none()) && number.is_none();
    let model = named.or_else(|| subject::main_model(program).ok().filter(|_| is_implied));
    let checks = subject::checks_of(program, model);
    let id = match (number, &checks[..]) {
        (Some(number), _) => return Ok((subject::numbered_check(program, model, number)?.clone(), true)),
        (None, [only]) => return Ok(((*only).clone(), true)),
        (None, []) => model.map_or_else(|| subject::main_model(program), Ok)?,
        (None, [first, rest @ ..])
            if transform.is_view() && rest.iter().all(|check| check.model == first.model) =>
        {
            first.model
        }
        (None, _) => {
            return Err(format!(
                "there are {}; choose one with --check N:{}",
                count(checks.len(), "check"),
                subject::check_list(program, &checks)
            ));
        }
    };
    let model = program.model(id);
    if let Some(why) = model.lacking_part().or_else(|| model.lacking_secret()) {
        return Err(why);
    }
    if !model.has_secret() && !transform.takes_any_model() {
        return Err(format!(
            "`{}` has no secret and no check to transform; name them with --secret and --notion",
            spell(&model.name)
        ));
    }
    Ok((Check::implied(id, model, notion.unwrap_or(Notion::CurrentState)), model.has_secret()))
}

/// The text of the result as `.des` or as a picture, with what the transformation loses of the model.
pub(crate) fn write(
    program: &Program,
    request: &Request,
    format: Format,
    meter: &Meter,
) -> Result<Written, String> {
    let text = match format.is_picture() {
        true => formats::draw(format, &Figure::of_automaton(result(program, request, meter)?.automaton()))?,
        false => transformed(program, request, meter)?,
    };
    let (network, name) = (&request.check.query.network, request.transform.entry.name);
    let mut losses = Vec::new();
    if !network.variables.is_empty() && name != "flatten" {
        losses.push("a transformation takes no variables, so the model is flattened, with its values in the names of its states".into());
    }
    if network.secret_value.is_some() {
        losses.push(format!("the result of `{name}` cannot hold a secret value, so the secret is left out"));
    }
    if network.alphabet.has_mask() && !request.transform.keeps_mask() {
        losses.push(format!(
            "`{name}` works on what the intruder sees, so each observable event is renamed to its look"
        ));
    }
    Ok(Written { text, losses })
}

/// The result, or why there is none and what to do.
fn result(program: &Program, request: &Request, meter: &Meter) -> Result<Problem, String> {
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
