//! `desc check`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::ending::{Ending, Exit};
use super::input::{self, EngineChoice, Limits, OverrideFlags};
use super::progress::{self, Activity};
use super::report::{Checked, Output, ReportFormat};
use super::terminal;
use crate::app::{self, check::VerifyOptions};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::disk::{self, Disk};
use crate::explain::{Answer, Surveyed, outcome_diagnostics, survey_warnings};
use crate::semantic::{Files, Flags, Program, imported_paths};

#[derive(clap::Args)]
pub(super) struct CheckArguments {
    /// Files, folders (every .des file below, as git ignores), or - for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to report
    #[arg(long, value_enum, default_value_t = ReportFormat::Human)]
    format: ReportFormat,
    /// Also find the least K at which each current_state, k_step or infinite_step check leaks
    #[arg(long)]
    margin: bool,
    /// Give a witness for each leaking secret state, not only the first
    #[arg(long)]
    all_leaks: bool,
    /// For each check that holds, show a run through the secret beside a run that looks the same and avoids it
    #[arg(long)]
    why: bool,
    /// Exit with 2 if there is any warning besides the verdicts
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    engine: EngineChoice,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: OverrideFlags,
}

pub(super) fn run(arguments: &CheckArguments) -> Ending {
    let (files, gaps) = input::expand(&arguments.paths);
    let mut complete = !gaps.has_errors;
    let flags = Flags { is_for_several_files: files.len() > 1, ..arguments.overrides.flags() };
    let (mut output, mut constants) = (Output::new(arguments.format, gaps), Vec::new());
    let imported = OnceLock::new();
    let is_imported =
        |path: &Path| imported.get_or_init(|| imports_of(&files)).contains(&disk::identify(path));
    let work = |path: &PathBuf, activity: &Activity| {
        let checked = check_file(path, arguments, &flags, &is_imported, activity);
        (
            arguments.format.render(&checked),
            checked.program.constant_names().map(str::to_owned).collect::<Vec<_>>(),
        )
    };
    progress::in_order(&files, work, |(part, names)| {
        output.add(part);
        constants.extend(names);
    });
    if let Some(error) =
        flags.unknown_constant(constants.iter().map(String::as_str)).filter(|_| flags.is_for_several_files)
    {
        terminal::error(&error.full_message());
        complete = false;
    }
    let tally = output.finish(complete)?;
    // Asking for a notion is asking for a verdict, so having none is a failure.
    let is_wrong_usage = !complete || (flags.notion.is_some() && tally.checks() == 0);
    let exit = tally.exit(arguments.deny_warnings);
    if exit != tally.exit(false) {
        terminal::error("there are warnings, and --deny-warnings is given");
    }
    Ok(if is_wrong_usage { Exit::Error } else { exit })
}

/// The identities of the files that `files` import.
fn imports_of(files: &[PathBuf]) -> HashSet<PathBuf> {
    let of_one = |path: &PathBuf| imported_paths(path, &Disk.read(path).unwrap_or_default());
    files.iter().filter(|_| files.len() > 1).flat_map(of_one).map(|path| disk::identify(&path)).collect()
}

fn check_file(
    path: &Path,
    arguments: &CheckArguments,
    flags: &Flags,
    is_imported: &dyn Fn(&Path) -> bool,
    activity: &Activity,
) -> Checked {
    let budget = activity.start(format!("reading {}", path.display()), &arguments.limits.budget());
    let program = input::load(path, flags);
    let (mut general, mut outcomes) = (program.diagnostics.clone(), Vec::new());
    let is_explained =
        general.iter().any(|diagnostic| diagnostic.is_error() || diagnostic.code == Code::NothingToCheck);
    // A file that another of these files imports has done its job there.
    if program.checks.is_empty() && !is_explained && !is_imported(path) {
        general.push(nothing_to_check(&program));
    }
    let options = VerifyOptions {
        engine: arguments.engine.engine(),
        margin: arguments.margin,
        all_leaks: arguments.all_leaks,
        why: arguments.why,
    };
    for check in &program.checks {
        let meter = activity.start(format!("checking {}", program.check_subject(check)), &budget).start();
        let mut outcome = app::check::check(&check.query, options, &meter);
        let earlier = program.checks.iter().zip(outcomes.iter().map(|(outcome, _)| outcome));
        app::survey::add_survey(&program, check, &mut outcome, earlier, options.why, &meter);
        let diagnostics = outcome_diagnostics(&program, check, &outcome, &budget);
        if matches!(outcome.answer, Answer::Conflict(_)) {
            // A file with errors has no checks.
            general.extend(diagnostics);
            outcomes.clear();
            break;
        }
        outcomes.push((outcome, diagnostics));
    }
    let surveyed = Surveyed::all(&program, outcomes.iter().map(|(outcome, _)| Some(outcome)));
    let slips = survey_warnings(&program, &surveyed, options.why);
    Checked { program, general, outcomes, slips, with_margin: arguments.margin }
}

pub(super) fn nothing_to_check(program: &Program) -> Diagnostic {
    let help = match program.root().is_foreign {
        true => "name the secret states with `--secret`, as in `--secret 3,4`",
        false => "name the secret states with a `secret` statement, or with `--secret`",
    };
    let cause = if program.models.is_empty() { "has no model" } else { "names no secret" };
    Diagnostic::new(
        Code::NothingToCheck,
        FileId::ROOT.at(Span::default()),
        format!("nothing to check: the file {cause}"),
    )
    .help(help)
}
