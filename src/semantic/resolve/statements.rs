//! Resolves the statements of a file, and finds the order in which its definitions can be evaluated.

use std::collections::HashMap;
use std::sync::Arc;

use super::declarations::Declarations;
use super::expressions::States;
use super::order::in_order_of_need;
use super::resolver::Resolver;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostics, FileId, Span};
use crate::opacity::{NotionEntry, SecretKind};
use crate::semantic::program::Program;
use crate::semantic::setting::Setting;
use crate::semantic::symbols::{ConstantId, ModelId, Role};
use crate::syntax::{self, Form, Keyword, List, Statement, TransitionStatement, body, spell};

/// The file's own definitions, each after those that it needs. One that needs itself is left out.
pub(in crate::semantic) struct Plan {
    pub constants: Vec<ConstantId>,
    pub models: Vec<ModelId>,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Place {
    block: BlockKind,
    is_in_control: bool,
    is_in_template: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockKind {
    File,
    Automaton,
    System,
    Check(SecretKind),
}

impl Place {
    fn in_block(block: BlockKind) -> Place {
        Place { block, is_in_control: false, is_in_template: false }
    }

    /// If `form` cannot stand here: what it is, and where it belongs.
    fn refuses(self, form: &Form) -> Option<(String, &'static str)> {
        let (is_automaton, is_file) = (self.block == BlockKind::Automaton, self.block == BlockKind::File);
        let is_top = is_file && !self.is_in_control;
        let (fits, what, home) = match form {
            Form::Transition(_) => (is_automaton, "a transition", "in an automaton"),
            Form::List(list) => {
                let fits = is_automaton || (!is_file && list.keyword.is_override());
                let home = match list.keyword.is_override() {
                    true => {
                        "in an automaton, or in a block after a system or a check, as in `system S = A || B { ... }`"
                    }
                    false => "in an automaton",
                };
                return (!fits).then(|| (format!("`{}`", list.keyword.as_str()), home));
            }
            Form::SecretValue(_) => (!is_file, "`secret`", "in a model or a check"),
            Form::Let(_) => (
                !self.is_in_control && !matches!(self.block, BlockKind::Check(_)),
                "`let`",
                "at the top level or in a model, outside every `for` and `if`",
            ),
            Form::Observe(_) => (!is_file, "`observe`", "in a model or a check"),
            Form::Variable(_) => {
                (is_automaton || is_file, "a variable", "in an automaton or at the top level")
            }
            Form::Check(_) if self.is_in_template => {
                (false, "a check", "at the top level, as in `check current_state of Office(0)`")
            }
            Form::Check(_) => {
                (!matches!(self.block, BlockKind::Check(_)), "a check", "in a model or at the top level")
            }
            Form::Constant(_) => (is_top, "a constant", "at the top level"),
            Form::Model(_) => (is_top, "a model", "at the top level"),
            Form::Import(_) => (is_top, "an import", "at the top level"),
            Form::For(_) | Form::If(_) | Form::Broken(_) => return None,
        };
        (!fits).then(|| (what.to_owned(), home))
    }

    fn name(self) -> &'static str {
        match self.block {
            BlockKind::File if self.is_in_control => "in a `for` or an `if` of the top level",
            BlockKind::File => "at the top level",
            BlockKind::Check(_) => "in a check",
            _ if self.is_in_template => "in a template",
            BlockKind::Automaton => "in an automaton",
            BlockKind::System => "in a system",
        }
    }
}

impl Declarations<'_> {
    /// Fills the symbol table of the file, all of whose definitions have been declared.
    pub(in crate::semantic) fn resolve(self, is_for_editor: bool) -> Plan {
        let (file, source) = (self.file, self.program.source(self.file));
        let (text, tree) = (Arc::clone(&source.text), Arc::clone(&source.tree));
        let mut resolver = Resolver::new(self, &text, file, is_for_editor);
        let models = resolver.order_models(&tree.statements);
        resolver.statements(&tree.statements, Place::in_block(BlockKind::File));
        resolver.finish();
        resolver.refuse_shadowing_variables();
        Plan { constants: resolver.order_constants(&tree.statements), models }
    }
}

/// Resolves the text of a flag, which is the file `file`, as overrides of `subject` in the root file.
pub(in crate::semantic) fn resolve_flag(
    program: &mut Program,
    file: FileId,
    subject: ModelId,
    diagnostics: &mut Diagnostics,
) {
    let (text, tree) = (Arc::clone(&program.source(file).text), Arc::clone(&program.source(file).tree));
    let mut resolver =
        Resolver::new(Declarations::new(program, file, diagnostics), &text, FileId::ROOT, false);
    resolver.subject = Some(subject);
    resolver.statements(&tree.statements, Place::in_block(BlockKind::Check(SecretKind::States)));
    resolver.finish();
}

impl Resolver<'_> {
    fn statements(&mut self, statements: &[Statement], place: Place) {
        for statement in statements {
            if let Some((what, home)) = place.refuses(&statement.form) {
                let message = format!("{what} cannot stand {}", place.name());
                self.report(
                    self.error(Code::MisplacedStatement, statement.span, message)
                        .help(format!("it belongs {home}")),
                );
            }
            let inside = Place { is_in_control: true, ..place };
            match &statement.form {
                Form::Transition(transition) => self.transition(transition),
                Form::List(list) => self.list(list, place),
                Form::Observe(observe) => {
                    observe.events.iter().for_each(|event| self.reference(event, Role::Event(self.subject)));
                    self.reference(&observe.look, Role::Look(self.subject));
                }
                Form::SecretValue(_) | Form::Let(_) => self.unsupported(statement.span),
                Form::Constant(constant) => self.constant(constant),
                Form::Variable(variable) => self.variable(variable),
                Form::For(repeated) => {
                    self.within_loops(&repeated.loops, States::Absent, |this| {
                        this.statements(&repeated.block.statements, inside)
                    });
                }
                Form::If(branches) => {
                    for branch in branches {
                        branch
                            .condition
                            .iter()
                            .for_each(|condition| self.condition(condition, States::Absent));
                        self.statements(&branch.block.statements, inside);
                    }
                }
                Form::Check(check) => self.check(check),
                Form::Model(model) => self.model(model),
                Form::Import(import) => {
                    self.enter(import.path, Role::Path);
                    import.alias.into_iter().for_each(|alias| _ = self.enter_declared(alias));
                }
                Form::Broken(_) => {}
            }
        }
    }

    #[inline]
    fn transition(&mut self, transition: &TransitionStatement) {
        let (state, event) = (Role::State(self.automaton()), Role::Event(self.subject));
        for (side, role) in transition.sides().into_iter().zip([state, event, state]) {
            side.iter().for_each(|name| self.reference(name, role));
        }
        if let Some(effect) = &transition.effect {
            effect.guard.iter().for_each(|guard| self.condition(guard, States::Absent));
            for item in &effect.actions {
                match item {
                    syntax::DoItem::Assignment(assignment) => {
                        if assignment.sign != syntax::AssignmentSign::Becomes
                            || assignment.target.as_indexed().is_none()
                        {
                            self.unsupported(assignment.target.span());
                        }
                        self.value(&assignment.target, States::Absent);
                        self.value(&assignment.value, States::Absent);
                    }
                    syntax::DoItem::Loop(loops, _) => self.unsupported(loops.span),
                }
            }
        }
    }

    fn list(&mut self, list: &List, place: Place) {
        let lists_models =
            place.block == BlockKind::Check(SecretKind::Strings) && list.keyword != Keyword::Marked;
        for item in &list.items {
            match list.keyword {
                keyword if keyword.lists_events() => self.reference(item, Role::Event(self.subject)),
                keyword if !keyword.lists_conditions() => self.reference(item, Role::State(self.automaton())),
                _ if lists_models => _ = self.instance(item),
                _ if matches!(item.shape(), Some(syntax::Shape::Set(_))) => {
                    self.reference(item, Role::State(self.automaton()))
                }
                _ => self.condition(item, States::Named),
            }
        }
    }

    fn constant(&mut self, constant: &syntax::ConstantStatement) {
        let role = self.enter_declared(constant.name);
        self.declaring_value(&constant.value);
        let Role::Constant(id) = role else { return };
        if let Some(Setting::Symbols(names)) =
            self.declarations.program.values.constants[id.index()].setting.clone()
        {
            names.iter().for_each(|name| _ = self.declare_symbol(name, constant.name.span));
        }
    }

    fn variable(&mut self, variable: &syntax::VariableStatement) {
        for (name, indices) in variable.names.iter().filter_map(|name| name.as_indexed()) {
            if indices.is_empty() && self.local(name).is_some() {
                let message =
                    format!("`{}` is a loop variable or a parameter here", spell(&name.text(self.text)));
                let help = "for a variable for each of its values, write it as an index, as in `x[i]`";
                self.report(self.error(Code::DuplicateName, name.span, message).help(help));
            }
            self.enter_declared(name);
            self.values(indices);
        }
        self.declaring_value(&variable.set);
        self.value(&variable.initial, States::Absent);
    }

    fn check(&mut self, check: &syntax::CheckStatement) {
        self.enter(check.notion, Role::Notion);
        for argument in &check.arguments {
            match argument
                .name()
                .filter(|&name| name.text(self.text) == "inf" && !self.is_defined_value(name))
            {
                Some(infinity) => self.enter(infinity, Role::Number),
                None => self.value(argument, States::Absent),
            }
        }
        check.label.into_iter().for_each(|label| self.enter(label, Role::Label));
        let owner = self.subject;
        if let Some(model) = &check.model {
            self.subject = self.instance(model);
        }
        let secret =
            NotionEntry::find(&check.notion.text(self.text)).map_or(SecretKind::States, |entry| entry.secret);
        self.statements(body(&check.block), Place::in_block(BlockKind::Check(secret)));
        self.subject = owner;
    }

    fn model(&mut self, model: &syntax::ModelStatement) {
        let id = if let Role::Model(id) = self.enter_declared(model.name) { id } else { None };
        let block = if model.parts.is_some() { BlockKind::System } else { BlockKind::Automaton };
        let place = Place { is_in_template: !model.parameters.is_empty(), ..Place::in_block(block) };
        let parameters =
            model.parameters.iter().map(|parameter| (std::slice::from_ref(&parameter.name), &parameter.set));
        self.within_binders(parameters, |this| {
            model.parts.iter().flatten().for_each(|part| _ = this.instance(part));
            let outer = std::mem::replace(&mut this.subject, id);
            this.statements(body(&model.block), place);
            this.subject = outer;
        });
    }

    /// Orders the models, reports the systems that are their own parts, and tells each system its automata.
    fn order_models(&mut self, statements: &[Statement]) -> Vec<ModelId> {
        let (program, file) = (&*self.declarations.program, self.declarations.file);
        let mut ids: Vec<ModelId> = program.source(file).definitions().collect();
        ids.sort_unstable();
        let parts_of = |&id: &ModelId| -> Vec<(ModelId, Span)> {
            let Some(Form::Model(model)) =
                program.model(id).definition.statement.map(|at| &statements[at].form)
            else {
                return Vec::new();
            };
            let names = model.parts.iter().flatten().filter_map(|part| part.as_instance()).map(|part| part.0);
            names
                .filter_map(|name| {
                    Some((*program.source(file).scope.get(&*name.text(self.text))?, name.span))
                })
                .collect()
        };
        let parts: Vec<Vec<(ModelId, Span)>> = ids.iter().map(parts_of).collect();
        let own = |parts: &Vec<(ModelId, Span)>| {
            parts.iter().filter_map(|(id, span)| Some((ids.binary_search(id).ok()?, *span))).collect()
        };
        let (order, cycles) = in_order_of_need(&parts.iter().map(own).collect::<Vec<_>>());

        for &(at, span) in &cycles {
            let message = format!(
                "the system `{}` is a part of itself",
                spell(&self.declarations.program.model(ids[at]).name)
            );
            self.report(self.error(Code::CyclicDefinition, span, message));
            self.declarations.program.models[ids[at].index()].definition.statement = None;
        }
        for &at in order.iter().filter(|&&at| !parts[at].is_empty()) {
            self.declarations.inherit(ids[at], &parts[at].iter().map(|part| part.0).collect::<Vec<_>>());
            let system = &mut self.declarations.program.models[ids[at].index()];
            if system.definition.depth > limits::NESTING {
                system.definition.statement = None;
                let (site, is_first) = (system.site.span, system.definition.depth == limits::NESTING + 1);
                let message =
                    format!("this system is past the limit of {} levels of systems", limits::NESTING);
                is_first
                    .then(|| self.error(Code::LimitExceeded, site, message))
                    .into_iter()
                    .for_each(|error| self.report(error));
            }
        }
        order.into_iter().map(|at| ids[at]).collect()
    }

    fn order_constants(&mut self, statements: &[Statement]) -> Vec<ConstantId> {
        let (program, file) = (&*self.declarations.program, self.declarations.file);
        let own =
            program.values.constants.iter().enumerate().filter(|(_, constant)| constant.site.file == file);
        let ids: Vec<ConstantId> = own.map(|(at, _)| ConstantId::new(at)).collect();
        let places: HashMap<Role, usize> =
            ids.iter().enumerate().map(|(at, &id)| (Role::Constant(id), at)).collect();
        let needs = |id: &ConstantId| {
            let constant = &program.values.constants[id.index()];
            let definition = Span { start: constant.site.span.end, ..statements[constant.statement].span };
            let names = program.source(file).symbols.within(definition).iter();
            names.filter_map(|used| Some((*places.get(&used.role)?, used.name.span))).collect()
        };
        let (order, cycles) = in_order_of_need(&ids.iter().map(needs).collect::<Vec<_>>());
        for (at, span) in cycles {
            let name = spell(&self.declarations.program.values.constants[ids[at].index()].name).into_owned();
            self.report(self.error(
                Code::CyclicDefinition,
                span,
                format!("the constant `{name}` is defined by itself"),
            ));
        }
        order.into_iter().map(|at| ids[at]).collect()
    }

    /// An automaton's own variable must not have the name of a constant, a symbol or a shared variable.
    fn refuse_shadowing_variables(&mut self) {
        let (program, file) = (&*self.declarations.program, self.declarations.file);
        let own = program.source(file).definitions().flat_map(|id| &program.model(id).definition.variables);
        let clash = |(name, &id): (&String, &crate::semantic::symbols::VariableId)| {
            let site = program.values.variables[id.index()].site.span;
            Some((site, name.clone(), *program.source(file).values.get(name)?, Role::Variable(id)))
        };
        let mut clashes: Vec<(Span, String, Role, Role)> = own.filter_map(clash).collect();
        clashes.sort_by_key(|clash| clash.0);
        clashes
            .into_iter()
            .for_each(|(span, name, other, variable)| self.declarations.clash(&name, other, variable, span));
    }
}

/// Resolves the name of an instance that the command line gives as `file`, in the scope of the root file.
pub(in crate::semantic) fn resolve_instance(
    program: &mut Program,
    file: FileId,
    instance: &crate::syntax::Expression,
    diagnostics: &mut Diagnostics,
) {
    let text = Arc::clone(&program.source(file).text);
    let mut resolver =
        Resolver::new(Declarations::new(program, file, diagnostics), &text, FileId::ROOT, false);
    resolver.instance(instance);
    resolver.finish();
}
