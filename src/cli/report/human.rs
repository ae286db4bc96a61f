//! The report for people: a line for each check, and each leak with its snippet and its story.

use super::checked::{Checked, VerdictTally};
use super::{story, why};
use crate::cli::snippet;
use crate::cli::terminal::{BAD, FAINT, GOOD, STRONG, UNSURE, paint};
use crate::diagnostic::{count, printable, thousands};
use crate::explain::{Answer, Outcome, margin_text, vacuity_remark};
use crate::opacity::Vacuity;
use crate::semantic::{Check, Program};
use crate::syntax::show;

/// One slip can keep hundreds of transitions from firing. Past this many, each warning gets one line.
const MOST_SLIPS_DRAWN: usize = 12;

pub(super) fn file(checked: &Checked) -> String {
    let program = &checked.program;
    let mut text: String =
        checked.general.iter().map(|diagnostic| snippet::render(program, diagnostic)).collect();
    for (check, outcome, diagnostics) in checked.checks() {
        text += &verdict(program, check, outcome);
        let is_why_asked = outcome.cover.is_some();
        text += if diagnostics.is_empty() && !is_why_asked { "" } else { "\n" };
        for (leak, diagnostic) in outcome.leaks().iter().zip(diagnostics) {
            text += &story::tell(program, check, leak, diagnostic);
        }
        if is_why_asked {
            text += &why::tell(program, check, outcome);
        }
        for diagnostic in &diagnostics[outcome.leaks().len()..] {
            text += &snippet::render(program, diagnostic);
        }
    }
    if !checked.slips.is_empty() && !text.ends_with("\n\n") {
        text.push('\n');
    }
    let (drawn, others) = checked.slips.split_at(checked.slips.len().min(MOST_SLIPS_DRAWN));
    text.extend(drawn.iter().map(|warning| snippet::render(program, warning)));
    text.extend(others.iter().map(|warning| program.one_line(warning) + "\n"));
    text
}

fn verdict(program: &Program, check: &Check, outcome: &Outcome) -> String {
    let word = match outcome.answer {
        Answer::Holds { .. } => paint(GOOD, "✓ opaque "),
        Answer::Leaks(_) => paint(BAD, "✗ leaks  "),
        Answer::Unknown(_) | Answer::Conflict(_) => paint(UNSURE, "? unknown"),
    };
    let margin = match (&outcome.answer, outcome.margin) {
        (Answer::Holds { vacuity: Vacuity::Vacuous }, _) => String::new(),
        (_, Some(Err(stop))) => format!(" (no margin: {stop})"),
        _ => margin_text(outcome).map(|margin| format!(" ({margin})")).unwrap_or_default(),
    };
    let remark =
        margin + if let Answer::Holds { vacuity } = outcome.answer { vacuity_remark(vacuity) } else { "" };
    let place = format!("{}:{}", program.root().path.display(), program.line(check.site));
    let model = paint(STRONG, show(&program.model(check.model).name));
    format!("{word} {model} {}{remark}  {}\n", check.title(), paint(FAINT, printable(&place)))
}

pub(super) fn summary(tally: VerdictTally, complete: bool) -> String {
    let verdicts =
        [(tally.opaque, "opaque", GOOD), (tally.leaking, "leaking", BAD), (tally.unknown, "unknown", UNSURE)];
    let verdicts: Vec<String> = verdicts
        .into_iter()
        .filter(|kind| kind.0 > 0)
        .map(|(number, word, style)| paint(style, format!("{} {word}", thousands(number))))
        .collect();
    let mut text = match tally.checks() {
        0 => "No check ran".to_owned(),
        checks => format!("{}: {}", count(checks, "check"), verdicts.join(", ")),
    };
    if tally.warnings > 0 {
        text += &format!("; {}", paint(UNSURE, count(tally.warnings, "warning")));
    }
    if tally.broken_files > 0 {
        text += &format!("; {}", paint(BAD, format!("{} with errors", count(tally.broken_files, "file"))));
    }
    if tally.idle_files > 0 {
        text += &format!("; {} with nothing to check", count(tally.idle_files, "file"));
    }
    if tally.ignored_folders > 0 {
        text += &format!("; {} not entered", count(tally.ignored_folders, "ignored folder"));
    }
    if !complete {
        text += &format!("; {}", paint(BAD, "not every path could be checked"));
    }
    text += ".\n";
    if tally.leaking > 0 {
        let remedies = "To mend a leak: `desc repair` hides events, `desc enforce --by disabling` forbids some, and\n`desc enforce --by editing` changes what the intruder sees.";
        text = format!("{}\n{text}", paint(FAINT, remedies));
    }
    text
}
