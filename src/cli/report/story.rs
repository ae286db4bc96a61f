//! Tells a leak: where it stands in the source, what the intruder sees and believes, and the conclusion.

use crate::cli::terminal::{STRONG, paint};
use crate::cli::{snippet, table};
use crate::diagnostic::{Diagnostic, count, shorten};
use crate::explain::leak_table::{self, CELL};
use crate::explain::{Leak, Step};
use crate::semantic::{Check, Program};
use crate::syntax::show;

/// Transitions that the snippet points at.
const MOST_LABELS: usize = 8;
/// Characters for the events of the headline.
const HEADLINE: usize = 60;

pub(super) fn tell(program: &Program, check: &Check, leak: &Leak, warning: &Diagnostic) -> String {
    let (shown, moment) = (leak_table::shown_steps(program, check, leak), leak.witness.secret_step);

    // The steps nearest to the secret matter most.
    let mut moves: Vec<&(usize, Step)> = shown.iter().skip(1).collect();
    moves.sort_by_key(|(at, _)| at.abs_diff(moment));
    let mut related: Vec<(_, String)> = Vec::new();
    for (at, step) in moves {
        for (site, _) in &step.sites {
            if related.len() < MOST_LABELS && related.iter().all(|known| known.0 != *site) {
                related.push((*site, format!("step {at}{}", step.remark())));
            }
        }
    }
    related.extend(warning.related.iter().filter(|(_, text)| !text.starts_with("step ")).cloned());
    let message = format!("{} leaks under {}", show(&program.model(check.model).name), check.title());
    let label = if warning.location == check.site && check.statement.is_some() {
        "the check that fails"
    } else {
        "this secret leaks"
    };
    let drawn = snippet::draw(program, &Diagnostic { message, related, ..warning.clone() }, label);

    let mut text =
        format!("{drawn}  {}\n\n{}\n", sight(leak), table::render(&leak_table::rows(check, leak, &shown)));
    let mut explanation = leak_table::explanation(leak);
    explanation.last_mut().into_iter().for_each(|conclusion| *conclusion = paint(STRONG, &conclusion));
    text.extend(explanation.iter().map(|sentence| format!("  {sentence}\n")));
    if !leak.witness.shortest {
        text += "  A shorter observation may leak too: the search for the shortest was cut short.\n";
    }
    text + "\n"
}

fn sight(leak: &Leak) -> String {
    let events: Vec<String> =
        leak.observation.iter().map(|&event| shorten(&leak.naming.look(event), CELL).into_owned()).collect();
    let whole = events.join(" ");
    match events.len() {
        0 => "The intruder need not see anything.".into(),
        length if length <= 8 || whole.chars().count() <= HEADLINE => {
            format!("The intruder sees: {}", paint(STRONG, whole))
        }
        length => {
            let ends = format!("{} … {}", events[..4].join(" "), events[length - 4..].join(" "));
            format!(
                "The intruder sees {}: {} (`--format short` lists all)",
                count(length, "event"),
                paint(STRONG, ends)
            )
        }
    }
}
