//! Enforcement for a check of a file: the attempt, its result in words, as a picture and as `.des` text.

mod attempt;
mod moved_check;
mod picture;
mod read_back;
mod supervised_text;
mod wording;

pub(crate) use attempt::{Attempt, Enforcer, Remedy};
pub(crate) use picture::{editor_picture, supervisor_picture};
pub(crate) use read_back::TextError;
pub(crate) use supervised_text::Supervised;
