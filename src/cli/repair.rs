//! `desc repair`.

use std::collections::HashSet;
use std::path::PathBuf;

use serde::Serialize;

use super::input::{self, EngineChoice, Limits, Overrides};
use super::progress::{self, Activity};
use super::terminal::{self, BAD, FAINT, GOOD, STRONG, UNSURE, paint};
use super::{Ending, Exit, Failure, snippet};
use crate::app::check::Checking;
use crate::app::repair::find_repairs;
use crate::automaton::EventId;
use crate::budget::{Budget, Stop};
use crate::diagnostic::{Code, Diagnostic, count, printable, suggest};
use crate::explain::{Answer, outcome_diagnostics};
use crate::semantic::{Check, Program, events_named};
use crate::syntax::show;

/// The sets that a report for people shows for one check.
const MOST_LISTED: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model file, or - for standard input
    file: PathBuf,
    /// How to report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Events or looks that must stay visible, comma-separated; so do the events that look like them
    #[arg(long, value_name = "EVENTS", value_parser = input::names)]
    keep: Vec<input::Names>,
    #[command(flatten)]
    engine: EngineChoice,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: Overrides,
}

/// A check that is not known to hold.
#[derive(Serialize)]
struct Failing {
    model: String,
    line: u32,
    hide: Vec<Vec<String>>,
    complete: bool,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    leaks: bool,
    #[serde(skip)]
    stopped: Option<Stop>,
    /// The looks of each set as they are shown, and the word for one.
    #[serde(skip)]
    looks: Vec<Vec<String>>,
    #[serde(skip)]
    noun: &'static str,
    #[serde(skip)]
    has_kept: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    checks: &'a [Failing],
}

/// For each check, the events that `--keep` names. A misspelt name is an error, since it would let the repair hide the
/// very event that was to stay.
fn kept_events(program: &mut Program, arguments: &Arguments) -> Result<Vec<Vec<EventId>>, String> {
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

pub(super) fn run(arguments: &Arguments) -> Ending {
    let mut program = input::load_sound(&arguments.file, &arguments.overrides.flags())?;
    let kept = kept_events(&mut program, arguments)?;
    let (budget, mut result) = (arguments.limits.budget(), Ok(Vec::new()));
    let work = |(): &(), activity: &Activity| {
        program
            .checks
            .iter()
            .zip(&kept)
            .filter_map(|(check, kept)| {
                repair(&program, (check, kept), arguments, &budget, activity).transpose()
            })
            .collect()
    };
    progress::in_order(&[()], work, |all| result = all);
    let failing: Vec<Failing> = result.map_err(|errors: Vec<Diagnostic>| {
        errors.iter().for_each(|error| terminal::aside(&snippet::render(&program, error)));
        Failure::Reported
    })?;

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
    if arguments.format == Format::Json {
        let report = serde_json::to_string(&Report { version: 1, checks: &failing })
            .map_err(|error| error.to_string())?;
        terminal::data((report + "\n").as_bytes())?;
    } else if !failing.is_empty() {
        terminal::report(
            &failing.iter().map(|check| describe(&program, check)).collect::<Vec<_>>().join("\n"),
        )?;
    } else if !program.checks.is_empty() {
        terminal::report(&format!("{} Nothing to repair: every check holds.\n", paint(GOOD, "✓")))?;
    }
    let exit = |check: &Failing| match (check.complete, check.hide.is_empty()) {
        (false, _) => Exit::Unknown,
        (true, true) => Exit::Finding,
        (true, false) => Exit::Fine,
    };
    Ok(failing.iter().map(exit).max().unwrap_or_default())
}

fn repair(
    program: &Program,
    (check, kept): (&Check, &[EventId]),
    arguments: &Arguments,
    budget: &Budget,
    activity: &Activity,
) -> Result<Option<Failing>, Vec<Diagnostic>> {
    let (model, title) = (program.model(check.model).name.clone(), check.title());
    let meter = activity.start(format!("repairing {title} of {model}"), budget).start();
    let alphabet = &check.query.network.alphabet;
    let mut checking = Checking::decide(&check.query, arguments.engine.engine(), &meter);
    let repairs = find_repairs(&mut checking, kept, &meter);
    let outcome = checking.outcome;
    let (sets, stopped) = match (&outcome.answer, repairs) {
        (_, Some(repairs)) => (repairs.sets, repairs.stopped),
        (Answer::Unknown(stop), _) => (Vec::new(), Some(*stop)),
        (Answer::Conflict(_), _) => return Err(outcome_diagnostics(program, check, &outcome, budget)),
        _ => return Ok(None),
    };
    let looks_of = |set: &Vec<EventId>| {
        let mut seen = HashSet::new();
        set.iter()
            .filter_map(|&event| alphabet.look(event))
            .filter(|&look| seen.insert(look))
            .map(|look| show(look).into_owned())
            .collect()
    };
    let (looks, noun) =
        (sets.iter().map(looks_of).collect(), if alphabet.has_mask() { "look" } else { "event" });
    let hide =
        sets.iter().map(|set| set.iter().map(|&event| alphabet.name(event).to_owned()).collect()).collect();
    let (line, leaks) = (program.line(check.site), !outcome.leaks().is_empty());
    Ok(Some(Failing {
        model,
        line,
        hide,
        complete: stopped.is_none(),
        title,
        leaks,
        stopped,
        looks,
        noun,
        has_kept: !kept.is_empty(),
    }))
}

fn describe(program: &Program, check: &Failing) -> String {
    let word = if check.leaks { paint(BAD, "✗ leaks  ") } else { paint(UNSURE, "? unknown") };
    let place = printable(&format!("{}:{}", program.root().path.display(), check.line)).into_owned();
    let mut text =
        format!("{word} {} {}  {}\n", paint(STRONG, show(&check.model)), check.title, paint(FAINT, place));
    let names = |set: &Vec<String>| paint(GOOD, set.join(", "));
    match &check.looks[..] {
        [] if check.complete && check.has_kept => {
            text += "  No set of events helps, as long as the kept ones stay visible.\n"
        }
        [] if check.complete => {
            text += "  No set of events helps: it leaks even if the intruder sees nothing.\n"
        }
        [] => {}
        [only] => text += &format!("  It holds if you hide {}.\n", names(only)),
        several => {
            text += &format!(
                "  It holds if you hide {}, as in any one of these lines:\n",
                count(several[0].len(), check.noun)
            );
            text.extend(several.iter().take(MOST_LISTED).map(|set| format!("    {}\n", names(set))));
            if several.len() > MOST_LISTED {
                text += &format!(
                    "    and {} (`--format json` lists all)\n",
                    count(several.len() - MOST_LISTED, "more line")
                );
            }
        }
    }
    match check.stopped {
        Some(stop) if check.leaks => text + &format!("  The search is not complete: {stop}.\n"),
        Some(stop) => text + &format!("  The check has no verdict: {stop}.\n"),
        None => text,
    }
}
