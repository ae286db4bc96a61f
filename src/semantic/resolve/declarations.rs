//! Enters the models, constants, variables and named expressions of a file into its scope, with those that it imports.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Location, Span, count};
use crate::semantic::model::{Leaf, Model, Operand};
use crate::semantic::program::Program;
use crate::semantic::setting::Setting;
use crate::semantic::symbols::{ConstantId, LetId, ModelId, Role, VariableId};
use crate::semantic::values::{Constant, NamedExpression, VariableFamily};
use crate::syntax::{self, Form, Import, Keyword, Name, Statement, body, each_statement, spell};

pub(in crate::semantic) struct Declarations<'a> {
    pub program: &'a mut Program,
    pub(super) file: FileId,
    pub(super) diagnostics: &'a mut Diagnostics,
    /// What each declaration declares, by the place of its name.
    pub(super) declared: HashMap<Span, Role>,
    /// Names that a broken statement may have meant to declare.
    pub(super) excused: HashSet<String>,
    /// Whether a failed import or a broken block may have been meant to bring any name at all.
    pub(super) is_incomplete: bool,
}

impl<'a> Declarations<'a> {
    pub(in crate::semantic) fn new(
        program: &'a mut Program,
        file: FileId,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Declarations {
            program,
            file,
            diagnostics,
            declared: HashMap::new(),
            excused: HashSet::new(),
            is_incomplete: false,
        }
    }

    fn text(&self, name: Name) -> String {
        name.text(&self.program.source(self.file).text).into_owned()
    }

    /// Brings in what the file `imported` defines. It is `None` if it could not be read, and `is_sound` if it has
    /// no errors.
    pub(in crate::semantic) fn import(
        &mut self,
        import: &Import,
        span: Span,
        imported: Option<FileId>,
        is_sound: bool,
    ) {
        if let Some(imported) = imported {
            self.import_values(imported, import.path.span);
        }
        let source = imported.map(|file| self.program.source(file));
        let Some(alias) = import.alias else {
            self.is_incomplete |= !is_sound;
            let models: Vec<ModelId> = source.iter().flat_map(|source| source.definitions()).collect();
            return models.into_iter().for_each(|model| self.bind(model, import.path.span));
        };
        match source.map_or(&[][..], |source| &source.own) {
            &[original] => self.alias(original, alias, span),
            models => {
                if is_sound {
                    let message = format!(
                        "`as` needs a file with one model, and this one has {}",
                        count(models.len(), "model")
                    );
                    self.diagnostics.push(Diagnostic::new(
                        Code::InvalidImport,
                        self.file.at(alias.span),
                        message,
                    ));
                }
                self.excused.insert(self.text(alias));
            }
        }
    }

    /// An import brings its own constants, shared variables and named expressions, and all the symbols that these can hold.
    fn import_values(&mut self, imported: FileId, span: Span) {
        let is_brought = |role: Role| {
            matches!(role, Role::Symbol(_))
                || self.program.values.site(role).is_some_and(|site| site.file == imported)
        };
        let values = self.program.source(imported).values.iter().filter(|(_, role)| is_brought(**role));
        let mut values: Vec<(String, Role)> = values.map(|(name, role)| (name.clone(), *role)).collect();
        values.sort_by(|a, b| a.0.cmp(&b.0));
        values.into_iter().for_each(|(name, role)| self.bind_value(name, role, span));
    }

    fn alias(&mut self, original: ModelId, alias: Name, span: Span) {
        let (id, name) = (ModelId::new(self.program.models.len()), self.text(alias));
        let site = self.file.at(alias.span);
        let mut model = Model {
            name: name.clone(),
            site,
            span,
            origin: id,
            ..self.program.model(original).working_copy()
        };
        model.network.name.clone_from(&name);
        model.definition.lets = self.program.model(original).definition.lets.clone();
        model.increments = self.program.model(original).increments.clone();
        model.operands.push(Operand { model: original, span: alias.span });
        if !model.network.is_system {
            model.network.parts[0].name.clone_from(&name);
            model.leaves[0].named = id;
            model.definition.automata.insert(name, model.leaves[0]);
        } else {
            let definition = &self.program.model(original).definition;
            (model.definition.automata, model.definition.depth) =
                (definition.automata.clone(), definition.depth);
        }
        self.program.models.push(model);
        self.declared.insert(alias.span, Role::Model(Some(id)));
        self.bind(id, alias.span);
    }

    /// Declares all that the statements of the file define. `settings` replace the constants of their names.
    pub(in crate::semantic) fn declare_all(
        &mut self,
        statements: &[Statement],
        settings: &[(String, Setting)],
    ) {
        for (number, statement) in statements.iter().enumerate() {
            match &statement.form {
                Form::Model(model) => self.declare_model(model, number, statement.span),
                Form::Constant(constant) => self.declare_constant(constant.name, number, settings),
                Form::Let(named) => self.declare_let(named, None),
                _ => self.declare_variables(std::slice::from_ref(statement), None),
            }
        }
    }

    fn declare_model(&mut self, model: &syntax::ModelStatement, statement: usize, span: Span) {
        let id = self.define(&self.text(model.name), model.name.span, span, model.parts.is_some());
        let definition = &mut self.program.models[id.index()].definition;
        (definition.statement, definition.parameters) = (Some(statement), model.parameters.len());
        if !model.parameters.is_empty() {
            let source = self.program.source_mut(self.file);
            source.templates.extend(source.own.pop());
        }
        if model.parts.is_none() {
            self.declare_variables(body(&model.block), Some(id));
        }
        for statement in body(&model.block) {
            match &statement.form {
                Form::Let(named) => self.declare_let(named, Some(id)),
                Form::Broken(broken) if broken.keyword == Some(Keyword::Let) => self.excuse(&broken.names),
                _ => {}
            }
        }
    }

    fn excuse(&mut self, names: &[Name]) {
        let names: Vec<String> = names.iter().map(|&name| self.text(name)).collect();
        self.excused.extend(names);
    }

    fn declare_let(&mut self, named: &syntax::LetStatement, owner: Option<ModelId>) {
        let (name, span) = (self.text(named.name), named.name.span);
        let id = LetId::new(self.program.values.lets.len());
        self.program.values.lets.push(NamedExpression {
            name: name.clone(),
            site: self.file.at(span),
            owner,
            parameters: named.parameters.len(),
            is_cyclic: false,
        });
        self.declared.insert(span, Role::Let(id));
        let Some(owner) = owner else { return self.bind_value(name, Role::Let(id), span) };
        let definition = &mut self.program.models[owner.index()].definition;
        let variable = definition.variables.get(&name).map(|&variable| Role::Variable(variable));
        let first = *definition.lets.entry(name.clone()).or_insert(id);
        if let Some(other) = variable.or((first != id).then_some(Role::Let(first))) {
            self.clash(&name, other, Role::Let(id), span);
        }
    }

    /// Adds a model of the file, of which only the name is known yet.
    pub(in crate::semantic) fn define(
        &mut self,
        name: &str,
        site: Span,
        span: Span,
        is_system: bool,
    ) -> ModelId {
        let id = ModelId::new(self.program.models.len());
        let mut model = Model::declared(id, name, self.file.at(site), span, is_system);
        model
            .definition
            .automata
            .extend((!is_system).then(|| (name.to_owned(), Leaf { named: id, defined: id })));
        self.program.models.push(model);
        self.program.source_mut(self.file).own.push(id);
        self.declared.insert(site, Role::Model(Some(id)));
        self.bind(id, site);
        id
    }

    /// Lets the conditions of a system name the automata of its parts.
    pub(in crate::semantic) fn inherit(&mut self, system: ModelId, parts: &[ModelId]) {
        let definitions = parts.iter().rev().map(|&part| &self.program.model(part).definition);
        let depth = 1 + definitions.clone().map(|part| part.depth).max().unwrap_or(0);
        // Past the limit the system is refused, and a long chain of systems would take quadratic time.
        let automata = definitions
            .filter(|_| depth <= crate::budget::limits::NESTING)
            .flat_map(|part| part.automata.clone())
            .collect();
        let definition = &mut self.program.models[system.index()].definition;
        (definition.automata, definition.depth) = (automata, depth);
    }

    /// Brings a model into the file's scope, because of what is written at `span`.
    fn bind(&mut self, id: ModelId, span: Span) {
        let name = self.program.model(id).name.clone();
        let first = *self.program.source_mut(self.file).scope.entry(name).or_insert(id);
        if first != id {
            let message = format!("there are two models called `{}`", spell(&self.program.model(id).name));
            self.duplicate(Code::DuplicateModel, message, self.program.model(first).site, span);
        }
    }

    fn declare_constant(&mut self, name: Name, statement: usize, settings: &[(String, Setting)]) {
        let (text, site) = (self.text(name), self.file.at(name.span));
        let setting = settings.iter().rfind(|setting| setting.0 == text).map(|setting| setting.1.clone());
        let role = Role::Constant(ConstantId::new(self.program.values.constants.len()));
        self.program.values.constants.push(Constant {
            name: text.clone(),
            site,
            statement,
            setting,
            value: None,
        });
        self.declared.insert(name.span, role);
        self.bind_value(text, role, name.span);
    }

    /// Declares the variables among `statements`, and in their loops and branches.
    fn declare_variables(&mut self, statements: &[Statement], owner: Option<ModelId>) {
        each_statement(statements, &mut |statement| match &statement.form {
            Form::Variable(variable) => variable
                .names
                .iter()
                .filter_map(|name| name.as_indexed())
                .for_each(|(name, _)| self.declare_variable(name, owner)),
            Form::Broken(broken) => {
                let holds_anything =
                    broken.has_block && matches!(broken.keyword, Some(Keyword::For | Keyword::If));
                self.is_incomplete |=
                    owner.is_none() && (holds_anything || broken.keyword == Some(Keyword::Import));
                if owner.is_none() || matches!(broken.keyword, Some(Keyword::Var | Keyword::For)) {
                    self.excuse(&broken.names);
                }
            }
            _ => {}
        });
    }

    fn declare_variable(&mut self, name: Name, owner: Option<ModelId>) {
        let text = family_name(&self.text(name)).to_owned();
        let known = match (owner, self.program.source(self.file).values.get(&text)) {
            (Some(owner), _) => self.program.model(owner).definition.variables.get(&text).copied(),
            (None, Some(&Role::Variable(id)))
                if self.program.values.variables[id.index()].site.file == self.file =>
            {
                Some(id)
            }
            (None, _) => None,
        };
        let id = known.unwrap_or(VariableId::new(self.program.values.variables.len()));
        self.declared.insert(name.span, Role::Variable(id));
        if known.is_none() {
            let (site, members) = (self.file.at(name.span), HashMap::new());
            self.program.values.variables.push(VariableFamily {
                name: text.clone(),
                site,
                owner,
                members,
                has_truths: false,
                is_broken: false,
            });
            match owner {
                Some(owner) => _ = self.program.models[owner.index()].definition.variables.insert(text, id),
                None => self.bind_value(text, Role::Variable(id), name.span),
            }
        }
    }

    /// Brings a value into the file's scope, because of what is written at `span`. A word that is a constant
    /// declares no symbol, so a constant takes the place of an imported symbol.
    pub(super) fn bind_value(&mut self, name: String, role: Role, span: Span) {
        let first = self.program.source_mut(self.file).values.entry(name.clone()).or_insert(role);
        match (*first, role) {
            (Role::Symbol(_), Role::Constant(_)) => *first = role,
            (Role::Constant(_), Role::Symbol(_)) => {}
            (first, _) if first == role || first == Role::Unknown => {}
            // From here on the name stands for neither, so that its uses get no errors of their own.
            _ => {
                let first = std::mem::replace(first, Role::Unknown);
                self.clash(&name, first, role, span);
            }
        }
    }

    /// Reports that the value `second`, which is declared or imported at `span`, has the name of `first`.
    pub(super) fn clash(&mut self, name: &str, first: Role, second: Role, span: Span) {
        let [one, other] = [first, second].map(|role| match role {
            Role::Constant(_) => "constant",
            Role::Symbol(_) => "symbol",
            Role::Let(_) => "named expression",
            _ => "variable",
        });
        let message = match one == other {
            true => format!("there are two {one}s called `{}`", spell(name)),
            false => format!("`{}` is both a {one} and a {other}", spell(name)),
        };
        let first = self.program.values.site(first).unwrap_or(self.file.at(span));
        self.duplicate(Code::DuplicateName, message, first, span);
    }

    /// A conflict between two places is reported at the later one.
    fn duplicate(&mut self, code: Code, message: String, first: Location, second: Span) {
        let mut sites = [first, self.file.at(second)];
        if first.file == self.file {
            sites.sort();
        }
        self.diagnostics
            .push(Diagnostic::new(code, sites[1], message).related(sites[0], "the other is here"));
    }
}

/// The name of a variable without its indices, which it has if it is written in quotes as `"coin[1]"`.
pub(in crate::semantic) fn family_name(name: &str) -> &str {
    name.split_once('[').filter(|_| name.ends_with(']')).map_or(name, |split| split.0)
}
