//! `desc repair`.

use std::path::PathBuf;

use super::ending::{Ending, Exit, Failure};
use super::input::{self, EngineChoice, Limits, OverrideFlags};
use super::terminal::{self, BAD, GOOD, UNSURE, paint};
use super::{progress, snippet};
use crate::app::json::{JsonRemedies, JsonRepair, to_text};
use crate::app::other_checks::OtherChecks;
use crate::app::repair::{MOST_VETTED, RepairOutcome, looks_of, repair};
use crate::automaton::EventId;
use crate::diagnostic::{Code, count, printable, suggest};
use crate::explain::{Answer, outcome_diagnostics};
use crate::semantic::{Check, Program, events_named};
use crate::syntax::show;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum RepairFormat {
    Human,
    Json,
}

#[derive(clap::Args)]
pub(super) struct RepairArguments {
    /// The model file, or - for standard input
    file: PathBuf,
    /// How to report
    #[arg(long, value_enum, default_value_t = RepairFormat::Human)]
    format: RepairFormat,
    /// Events or looks that must stay visible, comma-separated; so do the events that look like them
    #[arg(long, value_name = "EVENTS", value_parser = input::names)]
    keep: Vec<input::ListedNames>,
    #[command(flatten)]
    engine: EngineChoice,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: OverrideFlags,
}

/// A check that is not known to hold.
struct FailingCheck<'p> {
    check: &'p Check,
    outcome: RepairOutcome,
    /// Whether `--keep` names any of its events.
    has_kept: bool,
}

/// For each check, the events that `--keep` names. A misspelt name is an error, since it would let the repair hide the
/// very event that was to stay.
fn kept_events(program: &mut Program, arguments: &RepairArguments) -> Result<Vec<Vec<EventId>>, String> {
    let mut kept = vec![Vec::new(); program.checks.len()];
    for name in arguments.keep.iter().flat_map(|names| &names.0) {
        let named: Vec<_> = (0..kept.len()).map(|check| events_named(program, check, name)).collect();
        if !named.is_empty() && named.iter().all(Vec::is_empty) {
            let meant = suggest(
                name,
                program.checks.iter().flat_map(|check| check.query.network.alphabet.names().iter()),
            );
            let hint = meant.map(|meant| format!("; did you mean `{}`?", show(meant))).unwrap_or_default();
            return Err(format!("--keep: no checked model has an event `{}`{hint}", printable(name)));
        }
        kept.iter_mut().zip(named).for_each(|(kept, named)| kept.extend(named));
    }
    Ok(kept)
}

pub(super) fn run(arguments: &RepairArguments) -> Ending {
    let mut program = input::load_sound(&arguments.file, &arguments.overrides.flags())?;
    let kept = kept_events(&mut program, arguments)?;
    let budget = arguments.limits.budget();
    let engine = arguments.engine.engine();
    let others = OtherChecks::new(&program, engine);
    let mut failing = Vec::new();
    for (check, kept) in program.checks.iter().zip(&kept) {
        let outcome = progress::single(|activity| {
            let meter =
                activity.start(format!("repairing {}", program.check_subject(check)), &budget).start();
            repair(&program, check, kept, engine, &others, &meter)
        });
        match outcome.verdict.answer {
            Answer::Holds { .. } => {}
            Answer::Conflict(_) => {
                let errors = outcome_diagnostics(&program, check, &outcome.verdict, &budget);
                errors.iter().for_each(|error| terminal::aside(&snippet::render(&program, error)));
                return Err(Failure::Reported);
            }
            Answer::Leaks(_) | Answer::Unknown(_) => {
                failing.push(FailingCheck { check, outcome, has_kept: !kept.is_empty() });
            }
        }
    }

    let doubts = program
        .diagnostics
        .iter()
        .filter(|warning| matches!(warning.code, Code::VacuousCheck | Code::NothingToCheck))
        .cloned();
    for warning in doubts.chain(program.checks.is_empty().then(|| super::check::nothing_to_check(&program))) {
        terminal::aside(&snippet::render(&program, &warning));
    }
    if program.checks.is_empty() && arguments.overrides.flags().notion.is_some() {
        return Ok(Exit::Error);
    }
    if arguments.format == RepairFormat::Json {
        failing.iter().for_each(|one| terminal::aside(&terminal::warning_lines(&one.outcome.warnings, "")));
        let entries = failing.iter().map(|one| JsonRepair::new(&program, one.check, &one.outcome));
        terminal::data((to_text(&JsonRemedies::from_iter(entries)) + "\n").as_bytes())?;
    } else if !failing.is_empty() {
        terminal::report(
            &failing.iter().map(|check| describe(&program, check)).collect::<Vec<_>>().join("\n"),
        )?;
    } else if !program.checks.is_empty() {
        terminal::report(&format!("{} Nothing to repair: every check holds.\n", paint(GOOD, "✓")))?;
    }
    let exit = |one: &FailingCheck| match one.outcome.repairs.stopped {
        Some(_) => Exit::Unknown,
        None if one.outcome.repairs.sets.is_empty() => Exit::Finding,
        None => Exit::Fine,
    };
    Ok(failing.iter().map(exit).max().unwrap_or_default())
}

fn describe(program: &Program, FailingCheck { check, outcome, has_kept }: &FailingCheck) -> String {
    let leaks = !outcome.verdict.leaks().is_empty();
    let word = if leaks { paint(BAD, "✗ leaks  ") } else { paint(UNSURE, "? unknown") };
    let mut text = format!("{word} {}\n", terminal::check_heading(program, check));
    let alphabet = &check.query.network.alphabet;
    let names = |set: &Vec<EventId>| {
        paint(GOOD, looks_of(alphabet, set).into_iter().map(show).collect::<Vec<_>>().join(", "))
    };
    let repairs = &outcome.repairs;
    match &repairs.sets[..] {
        [] if repairs.stopped.is_some() => {}
        [] if *has_kept => text += "  No set of events helps, as long as the kept ones stay visible.\n",
        [] => text += "  No set of events helps: it leaks even if the intruder sees nothing.\n",
        [only] => text += &format!("  It holds if you hide {}.\n", names(only)),
        several => {
            let noun = if alphabet.has_mask() { "look" } else { "event" };
            let size = count(looks_of(alphabet, &several[0]).len(), noun);
            text += &format!("  It holds if you hide {size}, as in any one of these lines:\n");
            text.extend(several.iter().take(MOST_VETTED).map(|set| format!("    {}\n", names(set))));
            if several.len() > MOST_VETTED {
                let rest = count(several.len() - MOST_VETTED, "more line");
                text += &format!("    and {rest} (`--format json` lists all)\n");
            }
        }
    }
    match repairs.stopped {
        Some(stop) if repairs.may_be_too_large => {
            text += &format!("  The search is not complete: {stop}. A smaller set may do.\n");
        }
        Some(stop) if leaks => text += &format!("  The search is not complete: {stop}.\n"),
        Some(stop) => text += &format!("  The check has no verdict: {stop}.\n"),
        None => {}
    }
    text + &terminal::warning_lines(&outcome.warnings, "  ")
}
