//! `desc enforce`. This file runs it, `arguments.rs` reads what is asked, and `report.rs` tells the result in words.

mod arguments;
mod report;

pub(super) use arguments::EnforceArguments;
use arguments::{Product, ReportStyle};

use super::ending::{Ending, Exit, Failure};
use super::{input, progress, snippet, terminal};
use crate::app::enforce::{Attempt, EnforceOutcome, ExportError, enforce, export};
use crate::app::json::{JsonEnforcement, JsonRemedies, to_text};
use crate::app::other_checks::OtherChecks;
use crate::app::subject::numbered_list;
use crate::diagnostic::Code;
use crate::opacity::Engine;
use crate::semantic::{Check, Program};

pub(super) fn run(arguments: &EnforceArguments) -> Ending {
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

    let others = OtherChecks::new(&program, Engine::Auto);
    let mut results: Vec<(&Check, EnforceOutcome)> = Vec::new();
    // The checks go one at a time, since each can take the whole memory budget and keeps its model.
    for (check, remedy) in checks.into_iter().zip(remedies) {
        let outcome = progress::single(|activity| {
            let what = format!("enforcing {}", program.check_subject(check));
            let meter = activity.start(what, &arguments.limits.budget()).start();
            enforce(&program, check, remedy.clone(), &others, &meter)
        });
        results.push((check, outcome.map_err(|error| error.to_string())?));
    }

    if let Some(product) = product {
        results = vec![only_result(&program, results)?];
        write_product(&program, arguments, product, &mut results[0], report.is_none())?;
    }
    let path = arguments.output.as_deref().filter(|_| product.is_none());
    match report {
        Some(ReportStyle::Json) => {
            results
                .iter()
                .for_each(|(_, outcome)| terminal::aside(&terminal::warning_lines(&outcome.warnings, "")));
            let entries =
                results.iter().map(|(check, outcome)| JsonEnforcement::new(&program, check, outcome));
            terminal::product((to_text(&JsonRemedies::from_iter(entries)) + "\n").as_bytes(), path)?;
        }
        Some(ReportStyle::Human) if path.is_some() => {
            let plain = anstream::adapter::strip_str(&report::human(&program, &results)).to_string();
            terminal::product(plain.as_bytes(), path)?;
        }
        Some(ReportStyle::Human) => terminal::report(&report::human(&program, &results))?,
        None => {}
    }
    let exit = |(_, outcome): &(&Check, EnforceOutcome)| match outcome.attempt {
        Attempt::Needless(_) | Attempt::Enforced { .. } => Exit::Fine,
        Attempt::Impossible { .. } => Exit::Finding,
        Attempt::Unknown(_) => Exit::Unknown,
    };
    Ok(results.iter().map(exit).max().unwrap_or_default())
}

/// A file holds the result for one check: the only one that needs enforcing, or else the first.
fn only_result<'p>(
    program: &Program,
    mut results: Vec<(&'p Check, EnforceOutcome)>,
) -> Result<(&'p Check, EnforceOutcome), String> {
    let needed: Vec<usize> =
        (0..results.len()).filter(|&at| !matches!(results[at].1.attempt, Attempt::Needless(_))).collect();
    if needed.len() > 1 {
        let choices = numbered_list(program, needed.iter().map(|&at| (at + 1, results[at].0)));
        return Err(format!("several checks need enforcing; choose one with --check N:{choices}"));
    }
    Ok(results.swap_remove(needed.first().copied().unwrap_or(0)))
}

/// `is_alone` says that no report follows, so that what must be said goes to standard error.
fn write_product(
    program: &Program,
    arguments: &EnforceArguments,
    Product(format): Product,
    result: &mut (&Check, EnforceOutcome),
    is_alone: bool,
) -> Result<(), Failure> {
    let (check, outcome) = &*result;
    let written = progress::single(|activity| {
        let meter = activity.start("writing the result".into(), &arguments.limits.budget()).start();
        let is_as_written = arguments.overrides.flags() == Default::default();
        export(program, check, outcome, format, is_as_written, &meter)
    });
    let written = match written {
        Ok(written) => written,
        Err(ExportError::Refused(why)) => return Err(why.into()),
        Err(ExportError::Stopped(stop)) => {
            result.1.attempt = Attempt::Unknown(stop);
            None
        }
    };
    match written {
        Some(written) => {
            terminal::product(written.text.as_bytes(), arguments.output.as_deref())?;
            written.losses.iter().for_each(|loss| terminal::warning(Code::DroppedData, loss));
            if is_alone {
                terminal::aside(&report::remarks(&result.1, ""));
            }
        }
        None if is_alone => terminal::aside(&report::human(program, std::slice::from_ref(result))),
        None => {}
    }
    Ok(())
}
