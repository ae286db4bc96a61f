//! Puts the result of a check in the user's words: as runs, estimates, tables, figures and diagnostics.

pub(crate) mod diagram;
mod hindsight;
pub(crate) mod illustration;
mod knowledge;
mod leak;
pub(crate) mod leak_table;
mod naming;
mod news;
mod obstacles;
mod outcome;
mod report;
mod status;
mod steps;

pub(crate) use knowledge::{Knowledge, read_observation};
pub(crate) use leak::{Estimate, Leak};
pub(crate) use outcome::{Answer, Outcome};
pub(crate) use report::{leak_diagnostic, leak_site, outcome_diagnostics};
pub(crate) use status::{CheckStatus, margin_text};
pub(crate) use steps::{Step, steps};
