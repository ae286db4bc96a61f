//! A file that has been loaded, and its checks.

use std::sync::Arc;

use super::check::ModelCheck;
use super::error::{ModelError, Notice, model_error};
use super::imports::Imports;
use super::model::FileModel;
use super::options::LoadOptions;
use super::value::Value;
use crate::app::json::{JsonBindings, to_text};
use crate::automaton::Automaton;
use crate::budget::Budget;
use crate::opacity::{Notion, Problem};
use crate::semantic::{self, Program};

/// The models and checks of a file that has no errors.
#[derive(Debug)]
pub struct ModelFile {
    pub(super) program: Arc<Program>,
    pub(super) options: LoadOptions,
    pub(super) imports: Arc<Imports>,
}

impl ModelFile {
    /// The names of the models that the file defines, in source order.
    pub fn models(&self) -> impl Iterator<Item = &str> {
        self.program.root().own.iter().map(|&id| &*self.program.model(id).name)
    }

    /// The names of the models that the file is about: those that are no part or specification of another.
    pub fn main_models(&self) -> impl Iterator<Item = &str> {
        self.program.outer_models().into_iter().map(|id| &*self.program.model(id).name)
    }

    /// A model that the file defines or imports, or an instance that it uses, such as `Office(2)`.
    pub fn model(&self, name: &str) -> Result<FileModel, ModelError> {
        let (program, wanted) = (&self.program, crate::automaton::normalize(name));
        let scope = &program.root().scope;
        let instances = || scope.values().flat_map(|&id| &program.model(id).definition.instances);
        let id = scope.get(&*wanted).or_else(|| instances().find(|&&id| program.model(id).name == wanted));
        match id {
            Some(&id) if !program.model(id).is_template() => {
                Ok(FileModel { program: Arc::clone(program), id })
            }
            Some(_) => Err(ModelError::Refused(format!("`{name}` is a template; name an instance of it"))),
            None => Err(ModelError::Unknown(name.to_owned())),
        }
    }

    /// A model that the file defines or imports. A system is composed, within `budget`.
    pub fn automaton(&self, model: &str, budget: &Budget) -> Result<Automaton, ModelError> {
        let model = self.program.model(self.model(model)?.id);
        let has_value = model.network.secret_value.is_some();
        let lost = has_value.then(|| {
            format!("one automaton cannot hold the secret value of `{}`; check the model itself", model.name)
        });
        match model.lacking_part().or(model.lacking_secret()).or(lost) {
            Some(why) => Err(ModelError::Refused(why)),
            None => model.network.build(&budget.start()).map_err(model_error),
        }
    }

    /// The checks that `desc check` would run, in source order. There are none if the file names no secret.
    pub fn checks(&self) -> impl ExactSizeIterator<Item = FileCheck<'_>> {
        self.program.checks.iter().map(|check| FileCheck { program: &self.program, check })
    }

    /// What is legal in the file but likely a slip. A slip can make a check hold, so show these to the user.
    pub fn warnings(&self) -> Vec<Notice> {
        self.program.diagnostics.iter().map(|warning| Notice::of(&self.program, warning)).collect()
    }
}

/// One check of a [`ModelFile`].
#[derive(Clone, Copy, Debug)]
pub struct FileCheck<'a> {
    program: &'a Arc<Program>,
    check: &'a semantic::Check,
}

impl<'a> FileCheck<'a> {
    /// The name of its model.
    pub fn model(&self) -> &'a str {
        &self.program.model(self.check.model).name
    }

    /// Its label, if it has one.
    pub fn label(&self) -> Option<&'a str> {
        self.check.label.as_deref()
    }

    /// The variables of the loops around it, each with its value. They tell it from the other checks of its statement.
    pub fn bindings(&self) -> Vec<(String, Value)> {
        let bindings = JsonBindings(self.program, self.check);
        bindings.entries().map(|(name, value)| (name.to_owned(), Value::from_json(value))).collect()
    }

    /// The same as the `bindings` of `desc check --format json`, in which a truth value is not a name.
    pub fn bindings_json(&self) -> String {
        to_text(&JsonBindings(self.program, self.check))
    }

    /// Its line, from 1.
    pub fn line(&self) -> u32 {
        self.program.line(self.check.site)
    }

    /// Its notion.
    pub fn notion(&self) -> Notion {
        self.check.query.notion
    }

    /// Its question, with the overrides applied. A system is composed, within `budget`.
    pub fn problem(&self, budget: &Budget) -> Result<Problem, ModelError> {
        self.check.query.build(&budget.start()).map_err(model_error)
    }

    /// The same check, free of the borrow, and with the methods that need no product.
    pub fn detach(&self) -> ModelCheck {
        ModelCheck {
            program: Arc::clone(self.program),
            check: Arc::new(self.check.clone()),
            is_of_file: true,
        }
    }
}
