//! Puts the result of a check in the user's words: as runs, estimates, tables, figures and diagnostics.

mod cover;
pub(crate) mod cover_table;
pub(crate) mod diagram;
mod grounds;
mod hindsight;
pub(crate) mod illustration;
mod knowledge;
mod leak;
pub(crate) mod leak_table;
mod learnt;
mod naming;
mod never;
mod news;
mod obstacles;
mod outcome;
mod remarks;
mod report;
mod status;
mod steps;
mod table;

pub(crate) use cover::{CoverStory, NoCover};
pub(crate) use grounds::{grounds, why_sentences};
pub(crate) use knowledge::{CheckFailure, Concern, Judgement, Knowledge};
pub(crate) use leak::{Estimate, Leak};
pub(crate) use learnt::{LearntValue, learnt_values, value_conclusion};
pub(crate) use naming::{Naming, ToldRun};
pub(crate) use never::{Surveyed, survey_warnings};
pub(crate) use outcome::{Answer, Outcome};
pub(crate) use report::{leak_diagnostic, leak_site, outcome_diagnostics, outcome_notices};
pub(crate) use status::{CheckStatus, margin_text, vacuity_remark};
pub(crate) use steps::{Step, steps};
pub(crate) use table::{RowKind, TableRow, plain_lines, table_lines};
