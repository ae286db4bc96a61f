//! One file: its text, its tree, and the names that can be used in it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::symbols::{ModelId, Role, SymbolTable};
use crate::diagnostic::{Allowances, Columns, FileId, LineIndex, Position, Span};
use crate::syntax::{Form, Statement, Tree};

#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: Arc<str>,
    /// Empty for another tool's file.
    pub tree: Arc<Tree>,
    pub symbols: SymbolTable,
    pub allowances: Allowances,
    pub is_foreign: bool,
    /// The models that it defines, in source order, but for its templates.
    pub own: Vec<ModelId>,
    pub templates: Vec<ModelId>,
    /// The models and templates that it can name.
    pub scope: HashMap<String, ModelId>,
    /// The constants, symbols and shared variables that it can name.
    pub values: HashMap<String, Role>,
    /// The file that each import brings, by the span of its path.
    pub imports: Vec<(Span, FileId)>,
    /// For a Supremica module, the names of the files beside it that its instances need.
    pub(super) neighbours: Vec<String>,
    lines: OnceLock<LineIndex>,
}

impl Source {
    pub(super) fn new(path: &Path, text: Arc<str>) -> Source {
        Source {
            path: path.to_owned(),
            text,
            tree: Arc::default(),
            symbols: SymbolTable::default(),
            allowances: Allowances::default(),
            is_foreign: false,
            own: Vec::new(),
            templates: Vec::new(),
            scope: HashMap::new(),
            values: HashMap::new(),
            imports: Vec::new(),
            neighbours: Vec::new(),
            lines: OnceLock::new(),
        }
    }

    /// The models and the templates that it defines.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = ModelId> + '_ {
        self.own.iter().chain(&self.templates).copied()
    }

    /// The model that the block of `statement` is about, if the statements round it are about `outer`.
    pub(crate) fn subject_of(&self, statement: &Statement, outer: Option<ModelId>) -> Option<ModelId> {
        match &statement.form {
            Form::Model(model) => self.symbols.model(model.name),
            Form::Check(check) if let Some(model) = &check.model => {
                self.symbols.model(model.as_instance()?.0)
            }
            _ => outer,
        }
    }

    pub(crate) fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }

    /// The line and column of `offset` as people count them: from 1, in characters.
    pub(crate) fn line_column(&self, offset: u32) -> (u32, u32) {
        let Position { line, column } = self.lines().position(&self.text, offset, Columns::Characters);
        (line + 1, column + 1)
    }
}
