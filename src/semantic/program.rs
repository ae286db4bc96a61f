//! A file and all that it imports, resolved.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::check::Check;
use super::model::{Leaf, Model};
use super::source::Source;
use super::symbols::{ConstantId, ModelId};
use super::values::Values;
use crate::diagnostic::{Diagnostic, FileId, Location, printable};
use crate::formats::Located;
use crate::network::Variable;

/// Files with errors still give as much as could be made out.
#[derive(Debug, Default)]
pub(crate) struct Program {
    /// By [`FileId`].
    pub sources: Vec<Source>,
    /// By [`ModelId`].
    pub models: Vec<Model>,
    pub values: Values,
    pub(super) unrolled: Unrolled,
    /// The models that flags have changed, as their files have them.
    pub(super) before_flags: HashMap<ModelId, Model>,
    /// The checks to run: those of the root file, in source order. There are none if it has errors.
    pub checks: Vec<Check>,
    /// In a file with errors, the checks that could be made out. They must not give a verdict.
    pub held_back: Vec<Check>,
    /// All stand in the root file; an import's errors are reported at the import.
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that an import asked for, whether or not it could be read.
    pub dependencies: Vec<PathBuf>,
}

/// The variables that one automaton declares, by their names with indices.
pub(super) type DeclaredVariables = HashMap<Arc<str>, Variable>;

/// What the unrolling of all files shares.
#[derive(Debug, Default)]
pub(super) struct Unrolled {
    /// Each instance is made once. The key is its template and its arguments.
    pub instances: HashMap<(ModelId, Vec<i64>), ModelId>,
    /// The variables of each automaton that a transition reads, by the same key.
    pub variables_of: HashMap<(ModelId, Vec<i64>), Arc<DeclaredVariables>>,
    /// The work so far: see [`crate::budget::limits::UNROLLING_STEPS`].
    pub steps: u64,
}

impl Program {
    pub(crate) fn source(&self, file: FileId) -> &Source {
        &self.sources[file.0 as usize]
    }

    pub(super) fn source_mut(&mut self, file: FileId) -> &mut Source {
        &mut self.sources[file.0 as usize]
    }

    pub(crate) fn root(&self) -> &Source {
        self.source(FileId::ROOT)
    }

    pub(crate) fn model(&self, id: ModelId) -> &Model {
        &self.models[id.index()]
    }

    /// The built models that a definition stands for: a plain model itself, or the instances of a template.
    pub(crate) fn built_from(&self, id: ModelId) -> &[ModelId] {
        let model = self.model(id);
        match &model.definition {
            _ if !model.is_template() => std::slice::from_ref(&model.origin),
            definition if definition.instances.is_empty() => &definition.samples,
            definition => &definition.instances,
        }
    }

    /// The model that shows what a definition is like: a plain model itself, or the first instance of a template.
    pub(crate) fn example(&self, id: ModelId) -> &Model {
        self.model(self.built_from(id).first().copied().unwrap_or(id))
    }

    /// The names of the constants of all its files.
    pub(crate) fn constant_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.values.constants.iter().map(|constant| &*constant.name)
    }

    /// The constants called `name` of the Supremica modules that `file` is or imports.
    pub(super) fn module_constants(&self, file: FileId, name: &str) -> impl Iterator<Item = ConstantId> {
        let imports = &self.source(file).imports;
        let is_in_reach = move |home: FileId| {
            self.source(home).is_foreign && (home == file || imports.iter().any(|import| import.1 == home))
        };
        let constants = self.values.constants.iter().enumerate();
        constants
            .filter(move |(_, constant)| {
                constant.name == name && constant.value.is_some() && is_in_reach(constant.site.file)
            })
            .map(|(at, _)| ConstantId::new(at))
    }

    /// What `name` means in `file` if nothing else has that name: a module's constant, unless the modules disagree.
    /// These constants are in no scope, so that they never clash with each other or with a file's own names.
    pub(super) fn module_constant(&self, file: FileId, name: &str) -> Option<ConstantId> {
        let value = |id: ConstantId| &self.values.constants[id.index()].value;
        let mut constants = self.module_constants(file, name);
        let first = constants.next()?;
        constants.all(|other| value(other) == value(first)).then_some(first)
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The checks of the root file, whether or not they may run.
    pub(crate) fn all_checks(&self) -> &[Check] {
        if self.checks.is_empty() { &self.held_back } else { &self.checks }
    }

    /// The check of the root file whose statement holds `offset`.
    pub(crate) fn check_at(&self, offset: u32) -> Option<&Check> {
        self.all_checks().iter().find(|check| check.statement.is_some_and(|span| span.touches(offset)))
    }

    /// A check as messages name it, such as `k_step(1) of Office`.
    pub(crate) fn check_subject(&self, check: &Check) -> String {
        format!("{} of {}", check.title(), crate::syntax::show(&self.model(check.model).name))
    }

    /// The model or template that a file defines with its name at `name`.
    pub(crate) fn model_defined_at(&self, name: Location) -> Option<ModelId> {
        self.source(name.file).symbols.model(crate::syntax::Name { span: name.span })
    }

    /// The line of a place, from 1.
    pub(crate) fn line(&self, location: Location) -> u32 {
        self.source(location.file).lines().line_of(location.span.start) + 1
    }

    /// A diagnostic as `path:line:column: severity[code]: message`.
    pub(crate) fn one_line(&self, diagnostic: &Diagnostic) -> String {
        let source = self.source(diagnostic.location.file);
        let (line, column) = source.line_column(diagnostic.location.span.start);
        let (severity, code) = (diagnostic.severity().as_str(), diagnostic.code.as_str());
        let text = format!(
            "{}:{line}:{column}: {severity}[{code}]: {}",
            source.path.display(),
            diagnostic.full_message()
        );
        printable(&text).into_owned()
    }

    /// The source map of a model's part, and its file.
    pub(crate) fn located(&self, leaf: &Leaf) -> Option<(&Located, FileId)> {
        let model = self.model(leaf.defined);
        Some((model.located.as_ref()?, model.site.file))
    }

    /// The root file's models that are no part of one of its systems, and no specification of a check. For a file
    /// that defines none, the instances that it checks, or else the models that it imports.
    pub(crate) fn outer_models(&self) -> Vec<ModelId> {
        let source = self.root();
        let specs = self
            .checks
            .iter()
            .flat_map(|check| check.specs.iter().copied().filter(|&spec| spec != check.model));
        let systems = source.definitions().flat_map(|id| self.built_from(id)).map(|&id| self.model(id));
        let inner: HashSet<ModelId> =
            specs.chain(systems.flat_map(|system| &system.operands).map(|operand| operand.model)).collect();

        let checked = self.checks.iter().map(|check| check.model);
        let mut models: Vec<ModelId> =
            checked.filter(|&id| self.model(id).origin != id).chain(source.own.clone()).collect();
        if models.is_empty() {
            models.extend(source.scope.values().filter(|&&id| !self.model(id).is_template()));
        }
        models.sort_by_key(|&id| (self.model(id).site, id));
        models.dedup();
        models.retain(|id| !inner.contains(id));
        models
    }

    /// A program of no models, for a file that could not be read or resolved.
    pub(crate) fn failed(path: &Path, text: Arc<str>, diagnostics: Vec<Diagnostic>) -> Program {
        Program { sources: vec![Source::new(path, text)], diagnostics, ..Program::default() }
    }
}
