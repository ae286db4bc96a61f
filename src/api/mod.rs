//! The library's way to work with a file of models: what the command does, for programs.

mod check;
mod error;
mod estimate;
mod file;
mod imports;
mod loading;
mod model;
mod options;
mod remedy;
mod report;
mod value;

pub use check::ModelCheck;
pub use error::{LoadError, ModelError, Notice};
pub use estimate::{EstimateReport, Moment};
pub use file::{FileCheck, ModelFile};
pub use loading::{load, load_str};
pub use model::FileModel;
pub use options::LoadOptions;
pub use remedy::{EnforcementReport, Hiding};
pub use report::{CoverReport, LeakReport, Report, RunReport, RunStep};
pub use value::Value;

pub use crate::app::check::VerifyOptions;
