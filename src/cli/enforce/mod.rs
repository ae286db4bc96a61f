//! `desc enforce`. This file runs it; `arguments.rs` reads what is asked, `report.rs` tells the result, and
//! `export.rs` writes a supervisor or an editor as a file.

mod arguments;
mod export;
mod report;

pub(super) use arguments::Arguments;
use arguments::{Product, Report};
use export::ExportError;

use super::progress::{self, Activity};
use super::{Ending, Exit, Failure, input, snippet, terminal};
use crate::app::enforce::{Attempt, Remedy};
use crate::diagnostic::Code;
use crate::semantic::{Check, Program};
use crate::syntax::show;

pub(super) fn run(arguments: &Arguments) -> Ending {
    let (report, product) = arguments.outputs()?;
    let program = input::load_sound(&arguments.file, &arguments.overrides.flags())?;
    let doubts = program.diagnostics.iter().filter(|warning| {
        matches!(warning.code, Code::VacuousCheck | Code::NothingToCheck | Code::DroppedCheck)
    });
    doubts.for_each(|warning| terminal::aside(&snippet::render(&program, warning)));
    if program.checks.is_empty() {
        let path = program.root().path.display();
        return Err(format!("{path} has no check to enforce; name a secret with --secret").into());
    }
    let checks = arguments.checks(&program)?;
    let remedies = arguments.remedies(&checks)?;

    let mut attempts = Vec::new();
    let work = |(check, remedy): &(&Check, Remedy), activity: &Activity| {
        let what = format!("enforcing {} of {}", check.title(), show(&program.model(check.model).name));
        Attempt::run(check, remedy, &activity.start(what, &arguments.limits.budget()).start())
    };
    // One at a time, since each can take the whole memory budget and keeps its model.
    for job in checks.iter().copied().zip(remedies) {
        progress::in_order(&[job], work, |attempt| attempts.push(attempt));
    }
    let attempts = attempts.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut results: Vec<(&Check, Attempt)> = checks.into_iter().zip(attempts).collect();

    if let Some(product) = product {
        results = vec![only_result(&program, results)?];
        write_product(&program, arguments, product, &mut results[0], report.is_none())?;
    }
    let path = arguments.output.as_deref().filter(|_| product.is_none());
    match report {
        Some(Report::Json) => {
            terminal::product(report::json(&program, arguments.by, &results)?.as_bytes(), path)?
        }
        Some(Report::Human) if path.is_some() => {
            let plain = anstream::adapter::strip_str(&report::human(&program, &results)).to_string();
            terminal::product(plain.as_bytes(), path)?;
        }
        Some(Report::Human) => terminal::report(&report::human(&program, &results))?,
        None => {}
    }
    let exit = |(_, attempt): &(&Check, Attempt)| match attempt {
        Attempt::Enforced { .. } => Exit::Fine,
        Attempt::Impossible { .. } => Exit::Finding,
        Attempt::Unknown(_) => Exit::Unknown,
    };
    Ok(results.iter().map(exit).max().unwrap_or_default())
}

/// A file holds the result for one check: the only one that needs enforcing, or else the first.
fn only_result<'p>(
    program: &Program,
    mut results: Vec<(&'p Check, Attempt)>,
) -> Result<(&'p Check, Attempt), String> {
    let needed: Vec<usize> = (0..results.len()).filter(|&at| !results[at].1.is_needless()).collect();
    if needed.len() > 1 {
        let choices = arguments::check_list(program, needed.into_iter());
        return Err(format!("several checks need enforcing; choose one with --check N:{choices}"));
    }
    Ok(results.swap_remove(needed.first().copied().unwrap_or(0)))
}

/// `is_alone` says that no report follows, so that what must be said goes to standard error.
fn write_product(
    program: &Program,
    arguments: &Arguments,
    Product(format): Product,
    result: &mut (&Check, Attempt),
    is_alone: bool,
) -> Result<(), Failure> {
    let (check, attempt) = &*result;
    let mut written = Ok(None);
    let work = |(): &(), activity: &Activity| {
        let meter = activity.start("writing the result".into(), &arguments.limits.budget()).start();
        let is_as_written = arguments.overrides.flags() == Default::default();
        export::text(program, check, attempt, format, is_as_written, &meter)
    };
    progress::in_order(&[()], work, |text| written = text);
    let written = match written {
        Ok(written) => written,
        Err(ExportError::Refused(why)) => return Err(why.into()),
        Err(ExportError::Stopped(stop)) => {
            result.1 = Attempt::Unknown(stop);
            None
        }
    };
    match written {
        Some(written) => {
            terminal::product(written.text.as_bytes(), arguments.output.as_deref())?;
            written.losses.iter().for_each(|loss| terminal::warning(Code::DroppedData, loss));
            if is_alone {
                terminal::aside(&report::cautions(&result.1, ""));
            }
        }
        None if is_alone => terminal::aside(&report::human(program, std::slice::from_ref(result))),
        None => {}
    }
    Ok(())
}
