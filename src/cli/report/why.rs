//! Tells why a check holds: a run through the secret beside its cover, and what the verdict rests on.

use crate::cli::table;
use crate::cli::terminal::{STRONG, paint};
use crate::explain::{Outcome, cover_table, grounds};
use crate::semantic::{Check, Program};

pub(super) fn tell(program: &Program, check: &Check, outcome: &Outcome) -> String {
    let mut text = String::new();
    if let Some(story) = outcome.cover() {
        text += &table::render(&cover_table::table(&cover_table::cover_rows(program, check, story)));
        text.push('\n');
        text.extend(story.explanation().iter().map(|sentence| format!("  {}\n", paint(STRONG, sentence))));
    }
    text.extend(grounds(&check.query, outcome).iter().map(|sentence| format!("  {sentence}\n")));
    if text.is_empty() { text } else { text + "\n" }
}
