//! Takes in the automata of another tool's file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::elaborate::Elaborator;
use super::model::{Model, Operand};
use super::program::Program;
use super::resolve::{Declarations, family_name};
use super::setting::Setting;
use super::symbols::{ConstantId, ModelId, Role, VariableId};
use super::values::{Constant, ConstantValue, VariableFamily};
use crate::diagnostic::{Diagnostics, FileId, Span};
use crate::formats::{
    self, Document, Extension, ForeignFile, Located, ModuleConstant, Replacement, Surroundings,
};
use crate::network::{Condition, Network, Variable};
use crate::syntax::spell;

/// Reads a file at a path, and gives its identity too.
pub(super) type Fetch<'a> = &'a dyn Fn(&Path) -> (PathBuf, Result<Arc<str>, String>);

/// The program, as the reader of one of its files sees it.
struct Host<'a> {
    program: &'a mut Program,
    file: FileId,
    fetch: Fetch<'a>,
    settings: &'a [(String, Setting)],
    /// The constants so far. Each instance of a module declares its own again.
    constants: HashMap<String, ConstantId>,
}

impl Surroundings for Host<'_> {
    fn neighbour(&mut self, name: &str) -> Result<Arc<str>, String> {
        let (identity, text) = (self.fetch)(&self.program.source(self.file).path.with_file_name(name));
        self.program.dependencies.push(identity);
        self.program.source_mut(self.file).neighbours.push(name.to_owned());
        text
    }

    fn symbol(&mut self, name: &str, span: Span) -> i64 {
        let id = self.program.values.symbol(name, self.file.at(span));
        self.program.source_mut(self.file).values.insert(name.to_owned(), Role::Symbol(id));
        id.index() as i64
    }

    fn constant(&mut self, name: &str, span: Span) -> Result<Option<Replacement>, String> {
        // The program learns the names of the instances' constants too, so that `--set` can tell a constant from a slip.
        if !self.constants.contains_key(name) {
            self.constants.insert(name.to_owned(), ConstantId::new(self.program.values.constants.len()));
            let (name, site) = (name.to_owned(), self.file.at(span));
            self.program.values.constants.push(Constant {
                name,
                site,
                statement: 0,
                setting: None,
                value: None,
            });
        }
        let Some((_, setting)) = self.settings.iter().rfind(|setting| setting.0 == name) else {
            return Ok(None);
        };
        let replacement = match *setting {
            Setting::Integer(number) => number.try_into().ok().map(Replacement::Integer),
            Setting::Range(low, high) => {
                low.try_into().ok().zip(high.try_into().ok()).map(|(low, high)| Replacement::Range(low, high))
            }
            _ => None,
        };
        let refusal =
            || format!("--set: in a module, `{}` takes a 32-bit integer or a range of them", spell(name));
        replacement.map(Some).ok_or_else(refusal)
    }

    fn define(&mut self, name: &str, value: ModuleConstant) {
        self.program.values.constants[self.constants[name].index()].value = Some(match value {
            ModuleConstant::Integer(number) => ConstantValue::Integer(number),
            ModuleConstant::Symbol(symbol) => ConstantValue::Symbol(symbol),
            ModuleConstant::Set(set) => ConstantValue::Set(set),
        });
    }
}

/// Reads `file`, which is of this kind, and adds its models to the program. `settings` replace constants.
pub(super) fn load(
    program: &mut Program,
    file: FileId,
    kind: ForeignFile,
    fetch: Fetch,
    settings: &[(String, Setting)],
    diagnostics: &mut Diagnostics,
) {
    let source = program.source_mut(file);
    source.is_foreign = true;
    let text = Arc::clone(&source.text);
    let stem = source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let mut host = Host { program, file, fetch, settings, constants: HashMap::new() };
    if let Some(document) = formats::read(kind, &text, &stem, file, &mut host, diagnostics) {
        adopt(program, file, document, diagnostics);
    }
}

/// Lets conditions name a variable, in flags and in the files that import this one.
fn share(program: &mut Program, file: FileId, variable: Variable, span: Span) {
    let name = family_name(&variable.name).to_owned();
    let id = match program.source(file).values.get(&name) {
        Some(&Role::Variable(id)) => id,
        _ => {
            let (id, site) = (VariableId::new(program.values.variables.len()), file.at(span));
            program.source_mut(file).values.insert(name.clone(), Role::Variable(id));
            let family = VariableFamily {
                name,
                site,
                owner: None,
                members: HashMap::new(),
                has_truths: false,
                is_broken: false,
            };
            program.values.variables.push(family);
            id
        }
    };
    program.values.variables[id.index()].members.insert(Arc::clone(&variable.name), variable);
}

fn adopt(program: &mut Program, file: FileId, document: Document, diagnostics: &mut Diagnostics) {
    document.variables.into_iter().for_each(|(variable, span)| share(program, file, variable, span));
    let mut declarations = Declarations::new(program, file, diagnostics);
    let mut operands = Vec::new();
    for (located, extension) in document.automata {
        let span = located.name;
        let model = declarations.define(&located.automaton.name, span, span, false);
        fill(&mut declarations.program.models[model.index()], located, extension);
        operands.push(Operand { model, span });
    }
    if let Some(name) = document.system.filter(|_| operands.len() > 1) {
        // Only the whole is a model of the file; its parts are there for conditions to name.
        let source = declarations.program.source_mut(file);
        source.own.clear();
        source.scope.remove(&name);
        let system = declarations.define(&name, Span::default(), Span::default(), true);
        declarations.inherit(system, &operands.iter().map(|operand| operand.model).collect::<Vec<ModelId>>());
        Elaborator::new(program, file, diagnostics).compose(system, operands);
    }
}

fn fill(model: &mut Model, located: Located, extension: Extension) {
    let (automaton, file) = (&located.automaton, model.site.file);
    let placed = |state| (Condition::At(0, state), file.at(located.states[crate::StateId::index(state)]));
    model.secrets = automaton.secret.iter().map(placed).collect();
    model.nonsecret_site = automaton.has_neutral_states().then_some(model.site);
    let Extension { variables, effects, clause_sites, mut markings } = extension;
    model.network = Network { variables, effects: vec![effects], ..Network::of_automaton(automaton.clone()) };
    model.network.connect();
    if !markings.is_empty() {
        markings.insert(0, model.network.marked.clone());
        model.network.marked = Condition::All(markings);
    }
    model.clause_sites = clause_sites;
    (model.located, model.is_built, model.is_broken) = (Some(located), true, false);
}
