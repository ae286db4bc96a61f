//! Resolves the statements of a file, and finds the order in which its definitions can be evaluated.

use std::collections::HashMap;
use std::sync::Arc;

use super::declarations::Declarations;
use super::order::in_order_of_need;
use super::resolver::{Need, Resolver};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Span};
use crate::opacity::{NotionEntry, SecretKind};
use crate::semantic::program::Program;
use crate::semantic::setting::Setting;
use crate::semantic::symbols::{ConstantId, LetId, ModelId, Role};
use crate::syntax::{self, DoItem, Form, Keyword, List, Name, Statement, TransitionStatement, body, spell};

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
        resolver.refuse_shadowing();
        Plan { constants: resolver.order_constants(), models }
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
                Form::SecretValue(secret) => {
                    secret.items.iter().for_each(|item| self.expression(item, Need::Either));
                    secret.condition.iter().for_each(|condition| self.condition(condition));
                }
                Form::Let(named) => self.definition_of_let(named),
                Form::Constant(constant) => self.constant(constant),
                Form::Variable(variable) => self.variable(variable),
                Form::For(repeated) => {
                    self.within_loops(&repeated.loops, |this| {
                        this.statements(&repeated.block.statements, inside)
                    });
                }
                Form::If(branches) => {
                    for branch in branches {
                        branch.condition.iter().for_each(|condition| self.condition(condition));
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
            effect.guard.iter().for_each(|guard| self.condition(guard));
            self.actions(&effect.actions);
        }
    }

    fn actions(&mut self, actions: &[DoItem]) {
        for action in actions {
            match action {
                DoItem::Assignment(assignment) => {
                    self.value(&assignment.target);
                    self.expression(&assignment.value, Need::Either);
                }
                DoItem::Loop(loops, inner) => self.within_loops(loops, |this| this.actions(inner)),
            }
        }
    }

    fn definition_of_let(&mut self, named: &syntax::LetStatement) {
        self.enter_declared(named.name);
        let outer = self.locals.len();
        named.parameters.iter().for_each(|&parameter| self.bind_local(parameter, outer));
        self.is_in_let = true;
        self.expression(&named.body, Need::Either);
        self.is_in_let = false;
        self.locals.truncate(outer);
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
                _ => self.condition(item),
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
            names.iter().for_each(|name| _ = self.declare_symbol(name, constant.name.span, None));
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
        self.value(&variable.initial);
    }

    fn check(&mut self, check: &syntax::CheckStatement) {
        self.enter(check.notion, Role::Notion);
        for argument in &check.arguments {
            match argument
                .name()
                .filter(|&name| name.text(self.text) == "inf" && !self.is_defined_value(name))
            {
                Some(infinity) => self.enter(infinity, Role::Number),
                None => self.value(argument),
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

    /// Orders the constants, and reports those and the named expressions that are defined by themselves.
    fn order_constants(&mut self) -> Vec<ConstantId> {
        let (program, file) = (&*self.declarations.program, self.declarations.file);
        let (values, source) = (&program.values, program.source(file));
        let constants = (0..values.constants.len()).map(|at| Role::Constant(ConstantId::new(at)));
        let lets = (0..values.lets.len()).map(|at| Role::Let(LetId::new(at)));
        let own = |role| Some((role, values.site(role).filter(|site| site.file == file)?.span));
        let own: Vec<(Role, Span)> = constants.chain(lets).filter_map(own).collect();
        let places: HashMap<Role, usize> = own.iter().enumerate().map(|(at, one)| (one.0, at)).collect();
        let needs = |&(_, name): &(Role, Span)| {
            let end = source.tree.path_to(name.start).last().map_or(name.end, |statement| statement.span.end);
            let names = source.symbols.within(Span { start: name.end, end }).iter();
            names.filter_map(|used| Some((*places.get(&used.role)?, used.name.span))).collect()
        };
        let (order, cycles) = in_order_of_need(&own.iter().map(needs).collect::<Vec<_>>());
        for (at, span) in cycles {
            let values = &mut self.declarations.program.values;
            let (what, help) = match own[at].0 {
                Role::Let(id) => {
                    values.lets[id.index()].is_cyclic = true;
                    (
                        "",
                        Some(
                            "a `let` cannot recur; `sum`, `count`, `any` and `all` go over a set".to_owned(),
                        ),
                    )
                }
                _ => ("the constant ", None),
            };
            let name = Name { span: own[at].1 }.text(self.text);
            let message = format!("{what}`{}` is defined by itself", spell(&name));
            self.report(Diagnostic { help, ..self.error(Code::CyclicDefinition, span, message) });
        }
        order
            .into_iter()
            .filter_map(|at| if let Role::Constant(id) = own[at].0 { Some(id) } else { None })
            .collect()
    }

    /// A model's own variable or `let` must not have the name of a value of the file.
    fn refuse_shadowing(&mut self) {
        let (program, file) = (&*self.declarations.program, self.declarations.file);
        let own = program.source(file).definitions().flat_map(|id| {
            let definition = &program.model(id).definition;
            let variables = definition.variables.iter().map(|(name, &id)| (name, Role::Variable(id)));
            variables.chain(definition.lets.iter().map(|(name, &id)| (name, Role::Let(id))))
        });
        let clash = |(name, role): (&String, Role)| {
            Some((
                program.values.site(role)?.span,
                name.clone(),
                *program.source(file).values.get(name)?,
                role,
            ))
        };
        let mut clashes: Vec<(Span, String, Role, Role)> = own.filter_map(clash).collect();
        clashes.sort_by_key(|clash| clash.0);
        clashes
            .into_iter()
            .for_each(|(span, name, other, role)| self.declarations.clash(&name, other, role, span));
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
