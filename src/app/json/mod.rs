//! The JSON of verdicts, estimates and remedies, version 1, which `--format json` prints and Python reads.
//! `docs/command-line.md` describes it.

mod check;
mod estimate;
mod remedy;
mod run;
mod value;

pub(crate) use check::JsonCheck;
pub(crate) use estimate::JsonEstimate;
pub(crate) use remedy::{JsonEnforcement, JsonRemedies, JsonRepair};
pub(crate) use value::{JsonBindings, JsonValue};

/// The text of one of the values of this module.
pub(crate) fn to_text(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every key of a map is a string")
}
