//! Enforcement for a check of a file: the attempt, and its result in words and as a file.

mod attempt;
mod export;
mod moved_check;
mod outcome;
mod phrases;
mod picture;
mod read_back;
mod rights;
mod supervised_text;
mod wording;

pub(crate) use attempt::{Attempt, EnforceError, Enforcer, Remedy};
pub(crate) use export::{ExportError, export};
pub(crate) use outcome::{EnforceOutcome, enforce};
pub(crate) use rights::editing_remedies;
pub(crate) use supervised_text::Supervised;
