//! The report of `desc enforce` in words.

use crate::app::enforce::{Attempt, EnforceOutcome};
use crate::cli::terminal::{self, BAD, GOOD, UNSURE, paint};
use crate::semantic::{Check, Program};

/// The rows of a list or a table that the terminal shows.
const MOST_ROWS: usize = 24;

pub(super) fn human(program: &Program, results: &[(&Check, EnforceOutcome)]) -> String {
    let section = |(check, outcome): &(&Check, EnforceOutcome)| {
        let word = match outcome.attempt {
            Attempt::Needless(_) => paint(GOOD, "✓ holds"),
            Attempt::Enforced { .. } => paint(GOOD, "✓ enforced"),
            Attempt::Impossible { .. } => paint(BAD, "✗ cannot be enforced"),
            Attempt::Unknown(_) => paint(UNSURE, "? unknown"),
        };
        let breaks_it = |(_, other): &&(&Check, EnforceOutcome)| {
            other.side_effects.broken.iter().any(|&place| std::ptr::eq(&program.checks[place], *check))
        };
        let lines = match (&outcome.attempt, results.iter().find(breaks_it)) {
            (Attempt::Needless(_), Some((mended, _))) => vec![format!(
                "It holds with no supervisor, but leaks under the one for {} on line {}.",
                mended.title(),
                program.line(mended.site)
            )],
            _ => outcome.describe(check, MOST_ROWS),
        };
        let lines: String = lines.iter().map(|line| format!("  {line}\n")).collect();
        format!("{word}  {}\n{lines}{}", terminal::check_heading(program, check), remarks(outcome, "  "))
    };
    results.iter().map(section).collect::<Vec<_>>().join("\n")
}

/// What must be said with a result: the cautions as one warning, and then the warnings that have a code.
pub(super) fn remarks(outcome: &EnforceOutcome, indent: &str) -> String {
    let lead = |at: usize| if at == 0 { paint(UNSURE, "warning:") } else { " ".repeat("warning:".len()) };
    let cautions = outcome.cautions().into_iter().enumerate();
    let cautions: String = cautions.map(|(at, line)| format!("{indent}{} {line}\n", lead(at))).collect();
    cautions + &terminal::warning_lines(&outcome.warnings, indent)
}
