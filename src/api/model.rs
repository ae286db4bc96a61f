//! A model of a file, before anything is built.

use std::sync::Arc;

use super::check::ModelCheck;
use super::error::ModelError;
use super::estimate::estimate_json;
use crate::app::convert::{ConvertOptions, convert};
use crate::app::estimate::Viewpoint;
use crate::budget::Budget;
use crate::formats::{Format, Written};
use crate::semantic::{Check, ModelId, Program, parse_notion};

#[cfg(feature = "cli")]
impl Written {
    /// Writes the text to a file as the command does: whole or not at all, and keeping its links and its owner.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> std::io::Result<()> {
        crate::disk::write(path.as_ref(), self.text.as_bytes())
    }
}

/// An automaton or a system of a file. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct FileModel {
    pub(super) program: Arc<Program>,
    pub(super) id: ModelId,
}

impl FileModel {
    /// Its name. That of an instance has its arguments.
    pub fn name(&self) -> &str {
        &self.program.model(self.id).name
    }

    /// The names of its automata, and then those of its variables, as in `Robot(1).battery`.
    pub fn components(&self) -> Vec<String> {
        self.program.model(self.id).network.component_names()
    }

    /// A check of its own secret, under a notion as `--notion` takes it, such as `k_step(2)`.
    pub fn check(&self, notion: &str) -> Result<ModelCheck, ModelError> {
        let notion = parse_notion(notion).map_err(ModelError::Refused)?;
        let model = self.program.model(self.id);
        let check = Check::implied(self.id, model, notion);
        if let Some(error) = check.fault(model) {
            return Err(ModelError::Refused(error.full_message()));
        }
        Ok(ModelCheck { program: Arc::clone(&self.program), check: Arc::new(check), is_of_file: false })
    }

    /// Like [`ModelCheck::estimate_json`], with the model's own secret and view, and under no one notion.
    pub fn estimate_json(&self, observation: &[String], budget: &Budget) -> Result<String, ModelError> {
        let viewpoint = Viewpoint::of_model(&self.program, self.id).map_err(ModelError::Refused)?;
        estimate_json(&viewpoint, observation, budget)
    }

    /// What `desc convert --model` writes. A system stays in parts where the format allows, and is otherwise composed
    /// within `budget`.
    pub fn write(&self, format: Format, budget: &Budget) -> Result<Written, ModelError> {
        let options =
            ConvertOptions { format, model: Some(self.id), is_overridden: false, leaves_folder: false };
        convert(&self.program, options, budget).map_err(ModelError::Refused)
    }
}
