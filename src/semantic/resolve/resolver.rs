//! The state of the walk over a file, and the lookup of single names.

use std::borrow::Cow;

use super::declarations::{Declarations, family_name};
use super::state_words::StateWords;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Edit, FileId, Fix, Severity, Span, shorten, suggest};
use crate::semantic::model::Leaf;
use crate::semantic::source::Source;
use crate::semantic::symbols::{ModelId, Occurrence, Role, TruthWord, VariableId};
use crate::syntax::{Name, spell};

pub(super) struct Resolver<'a> {
    pub declarations: Declarations<'a>,
    pub text: &'a str,
    /// The file whose names can be used. It is the file itself, except for the text of a flag.
    pub scope: FileId,
    /// Whether the names of states and events are entered too. Only an editor reads those.
    pub is_for_editor: bool,
    /// The model that the statements at hand are about.
    pub subject: Option<ModelId>,
    /// The loop variables and parameters in reach, innermost last.
    pub locals: Vec<(Cow<'a, str>, Name)>,
    /// Whether the body of a `let` is at hand, whose parameters may be tables.
    pub is_in_let: bool,
    pub occurrences: Vec<Occurrence>,
    pending: Vec<PendingName>,
    state_words: StateWords,
}

/// What the place of a name needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    /// A value, and no state.
    Value,
    /// A truth value. A name that is none is a state.
    Truth,
    /// A value of any type. A name that is none may be a state.
    Either,
}

/// A name that nothing declares so far. A later set may still declare it as a symbol.
struct PendingName {
    name: Name,
    need: Need,
    subject: Option<ModelId>,
    /// The braces round it, if they stand in a list of states or events.
    listed_set: Option<Span>,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        declarations: Declarations<'a>,
        text: &'a str,
        scope: FileId,
        is_for_editor: bool,
    ) -> Self {
        let (locals, occurrences, pending, state_words) = Default::default();
        Resolver {
            declarations,
            text,
            scope,
            is_for_editor,
            subject: None,
            is_in_let: false,
            locals,
            occurrences,
            pending,
            state_words,
        }
    }

    fn source(&self) -> &Source {
        self.declarations.program.source(self.scope)
    }

    pub(super) fn error(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, self.declarations.file.at(span), message)
    }

    pub(super) fn report(&mut self, error: Diagnostic) {
        self.declarations.diagnostics.push(error);
    }

    #[inline]
    pub(super) fn enter(&mut self, name: Name, role: Role) {
        if self.is_for_editor || !matches!(role, Role::State(_) | Role::Event(_) | Role::Look(_)) {
            self.occurrences.push(Occurrence { name, role });
        }
    }

    /// Enters the name of a declaration. A misplaced one has declared nothing.
    pub(super) fn enter_declared(&mut self, name: Name) -> Role {
        let role = self.declarations.declared.get(&name.span).copied().unwrap_or(Role::Unknown);
        if matches!(role, Role::Constant(_) | Role::Variable(_) | Role::Let(_)) {
            self.refuse_number(name);
        }
        self.enter(name, role);
        role
    }

    fn refuse_number(&mut self, name: Name) {
        if let Some(digits) = name.digits(self.text) {
            self.report(self.error(
                Code::InvalidExpression,
                name.span,
                format!("`{digits}` is a number, so it cannot name a value"),
            ));
        }
    }

    /// Brings a loop variable or a parameter into reach. `group` is where those of its own header start.
    pub(super) fn bind_local(&mut self, name: Name, group: usize) {
        let text = name.text(self.text);
        self.refuse_number(name);
        if let Some((_, first)) =
            self.locals[group..].iter().take(limits::NESTING).find(|other| other.0 == text)
        {
            let error = self.error(
                Code::DuplicateName,
                name.span,
                format!("`{}` is declared twice here", spell(&text)),
            );
            self.report(error.related(self.declarations.file.at(first.span), "the other is here"));
        }
        if self.locals.len() == limits::NESTING {
            let message =
                format!("loop variables and parameters nest deeper than the limit of {}", limits::NESTING);
            self.report(self.error(Code::LimitExceeded, name.span, message));
        }
        self.enter(name, Role::Local(name.span.start));
        self.locals.push((text, name));
    }

    #[inline]
    pub(super) fn local(&self, name: Name) -> Option<Role> {
        let text = (!self.locals.is_empty()).then(|| name.text(self.text))?;
        let found = self.locals.iter().rev().take(limits::NESTING).find(|local| local.0 == text);
        found.map(|local| Role::Local(local.1.span.start))
    }

    /// The automaton that is the subject, unless that is a system.
    pub(super) fn automaton(&self) -> Option<ModelId> {
        let model = self.declarations.program.model(self.subject?);
        (!model.network.is_system).then(|| model.leaves[0].defined)
    }

    pub(super) fn variable_of(&self, automaton: Option<ModelId>, name: &str) -> Option<VariableId> {
        self.declarations.program.model(automaton?).definition.variables.get(family_name(name)).copied()
    }

    fn let_of(&self, model: Option<ModelId>, name: &str) -> Option<Role> {
        self.declarations.program.model(model?).definition.lets.get(name).map(|&id| Role::Let(id))
    }

    /// The variable, constant, symbol or named expression that `text` stands for here, as far as that is known yet.
    pub(super) fn declared_value(&self, text: &str) -> Option<Role> {
        let values = &self.source().values;
        let member = || values.get(family_name(text)).filter(|role| matches!(role, Role::Variable(_)));
        let own = self.variable_of(self.automaton(), text).map(Role::Variable);
        own.or_else(|| self.let_of(self.subject, text)).or_else(|| values.get(text).or_else(member).copied())
    }

    /// Enters a name that stands in an expression. Where a truth value is needed, the elaborator takes a variable or a
    /// constant for a state after all, if it turns out to hold none.
    pub(super) fn name_in_expression(&mut self, name: Name, need: Need, has_indices: bool) {
        let text = name.text(self.text);
        let number = name.digits(self.text).filter(|_| need != Need::Truth).map(|_| Role::Number);
        let local = || self.local(name).filter(|_| need != Need::Truth || !has_indices || self.is_in_let);
        match number.or_else(local).or_else(|| self.declared_value(&text)) {
            Some(Role::Symbol(_)) if need == Need::Truth => self.enter_state(name, &text),
            Some(role) => self.enter(name, role),
            None if need == Need::Truth && !self.may_be_no_state(&text) => self.enter_state(name, &text),
            None => self.pending.push(PendingName { name, need, subject: self.subject, listed_set: None }),
        }
    }

    /// Whether a word that nothing declares may still be a truth value, or what a broken statement meant to declare.
    fn may_be_no_state(&self, text: &str) -> bool {
        TruthWord::named(text).is_some() || self.declarations.excused.contains(text)
    }

    fn enter_state(&mut self, name: Name, text: &str) {
        if self.is_for_editor {
            let owner = self.automaton().or_else(|| self.owner_of_state(text).flatten());
            self.enter(name, Role::State(owner));
        }
    }

    /// Whether the subject has the state `text`, or with no subject any automaton; and which, if that is one.
    fn owner_of_state(&mut self, text: &str) -> Option<Option<ModelId>> {
        let program = &*self.declarations.program;
        let candidates: Vec<ModelId> = match self.subject {
            Some(_) => self.automaton().into_iter().collect(),
            None => {
                let models = program.source(self.scope).scope.values().map(|&id| program.model(id));
                models.filter(|model| !model.network.is_system).map(|model| model.leaves[0].defined).collect()
            }
        };
        let mut owners = candidates.into_iter().filter(|&id| self.state_words.has(program, id, text));
        let first = owners.next()?;
        Some(owners.next().is_none().then_some(first))
    }

    /// Enters the name after a dot, which `automaton` defines. The elaborator reports one that it lacks.
    pub(super) fn member_name(
        &mut self,
        name: Name,
        automaton: Option<ModelId>,
        need: Need,
        has_indices: bool,
    ) {
        let text = name.text(self.text);
        let local = self.local(name).filter(|_| !has_indices);
        let own =
            self.variable_of(automaton, &text).map(Role::Variable).or_else(|| self.let_of(automaton, &text));
        let program = &*self.declarations.program;
        let role = match need {
            Need::Truth => local.or(own).unwrap_or(Role::State(automaton)),
            Need::Value => own.unwrap_or(Role::Unknown),
            Need::Either => own.or(local).unwrap_or_else(|| {
                let may_be_state = automaton.is_some_and(|id| self.state_words.may_have(program, id, &text));
                if may_be_state { Role::State(automaton) } else { Role::Unknown }
            }),
        };
        self.occurrences.push(Occurrence { name, role });
    }

    /// Runs `inside` on the members of the set at `span`, which stands in a list of states or events.
    pub(super) fn within_listed_set(&mut self, span: Span, inside: impl FnOnce(&mut Self)) {
        let before = self.pending.len();
        inside(self);
        self.pending[before..].iter_mut().for_each(|pending| pending.listed_set = Some(span));
    }

    /// Whether a word is a loop variable, a parameter or a constant.
    pub(super) fn is_defined_value(&self, name: Name) -> bool {
        self.local(name).is_some()
            || matches!(self.source().values.get(&*name.text(self.text)), Some(Role::Constant(_)))
    }

    /// Declares the symbol `text` because of what is written at `span`, which may stand within `braces`.
    pub(super) fn declare_symbol(&mut self, text: &str, span: Span, braces: Option<Span>) -> Role {
        let Declarations { program, file, .. } = &mut self.declarations;
        let id = program.values.symbol(text, file.at(span));
        let first_braces = &mut program.values.symbols[id.index()].braces;
        *first_braces = first_braces.or(braces.map(|braces| file.at(braces)));
        let role = Role::Symbol(id);
        self.declarations.bind_value(text.to_owned(), role, span);
        role
    }

    /// Enters the name of a model of the file's scope.
    pub(super) fn model_name(&mut self, name: Name) -> Option<ModelId> {
        let text = name.text(self.text);
        let found = self.source().scope.get(&*text).copied();
        self.enter(name, Role::Model(found));
        let Declarations { program, file, diagnostics, excused, is_incomplete, .. } = &mut self.declarations;
        if found.is_none() && !*is_incomplete && !excused.contains(&*text) {
            diagnostics.add(Severity::Error, || {
                let mut names: Vec<&String> = program.source(self.scope).scope.keys().collect();
                names.sort_unstable();
                let message = format!("there is no model `{}`", spell(&text));
                let is_operator = ["parallel", "compose", "sync", "product"].contains(&&*text);
                let help =
                    is_operator.then(|| "models are composed with `||`, as in `system S = A || B`".into());
                Diagnostic { help, ..Diagnostic::new(Code::UnknownModel, file.at(name.span), message) }
                    .suggest(suggest(&text, names).map(|name| spell(name)))
            });
        }
        found
    }

    /// The names of the `let`s that can be used here.
    pub(super) fn let_names(&self) -> Vec<String> {
        let program = &*self.declarations.program;
        let own = self.subject.into_iter().flat_map(|id| program.model(id).definition.lets.keys());
        let of_file =
            self.source().values.iter().filter(|value| matches!(value.1, Role::Let(_))).map(|value| value.0);
        let mut names: Vec<String> = own.chain(of_file).cloned().collect();
        names.sort_unstable();
        names
    }

    /// Enters the name before a dot. Whether the subject has that very instance shows only when it is unrolled.
    pub(super) fn part_name(&mut self, name: Name) -> Option<Leaf> {
        let (text, program) = (name.text(self.text), &*self.declarations.program);
        let within = |model: ModelId| program.model(model).definition.automata.get(&*text).copied();
        // A system with errors may lack parts, but the file may still know the automaton.
        let leaf = self.subject.and_then(within).or_else(|| within(*self.source().scope.get(&*text)?));
        self.enter(name, Role::Model(leaf.map(|leaf| leaf.named)));
        leaf
    }

    /// Looks up the names that were put off, and stores the symbol table.
    pub(super) fn finish(&mut self) {
        let mut reported_set = None;
        for PendingName { name, need, subject, listed_set } in std::mem::take(&mut self.pending) {
            let text = name.text(self.text);
            self.subject = subject;
            let role = self.late_role(&text, need);
            self.occurrences.push(Occurrence { name, role });
            let is_excused = self.declarations.is_incomplete || self.declarations.excused.contains(&*text);
            if role == Role::Unknown && !is_excused && (listed_set.is_none() || listed_set != reported_set) {
                reported_set = listed_set;
                let error = self
                    .declarations
                    .diagnostics
                    .has_room(Severity::Error)
                    .then(|| self.unknown_value(name, &text))
                    .map(|error| self.with_braces_dropped(error, listed_set));
                self.declarations.diagnostics.add_if_made(error);
            }
        }
        let file = self.declarations.file;
        self.declarations.program.source_mut(file).symbols.extend(std::mem::take(&mut self.occurrences));
    }

    /// The role of a name that was put off, now that all symbols are declared.
    fn late_role(&mut self, text: &str, need: Need) -> Role {
        let of_module = || self.declarations.program.module_constant(self.scope, text).map(Role::Constant);
        let declared = self.source().values.get(text).copied().or_else(of_module);
        let word = TruthWord::named(text).filter(|_| declared.is_none()).map(Role::Truth);
        match (need, declared.or(word)) {
            (Need::Truth, Some(Role::Truth(TruthWord::True | TruthWord::False))) | (Need::Truth, None)
                if self.owner_of_state(text).is_none() =>
            {
                word.unwrap_or(Role::Unknown)
            }
            (Need::Truth, _) => Role::State(self.automaton()),
            (_, Some(role)) => role,
            (Need::Either, None) => self.owner_of_state(text).map_or(Role::Unknown, Role::State),
            (Need::Value, None) => Role::Unknown,
        }
    }

    /// Unknown words in the braces of a list, as in `observable {a, b}`, are most likely the names themselves.
    fn with_braces_dropped(&self, error: Diagnostic, listed_set: Option<Span>) -> Diagnostic {
        let Some(span) = listed_set else { return error };
        let names = self.text[span.range()].trim_start_matches('{').trim_end_matches('}').trim();
        if !error.fixes.is_empty() && !names.contains(',') && names.chars().count() > 2 {
            return error;
        }
        let help = format!(
            "write `{}` with no braces; in a list they stand for the members of a set, as in `{{Rooms}}`",
            shorten(names, 80)
        );
        Diagnostic { help: Some(help), fixes: vec![Fix::Rewrite(Edit::new(span, names))], ..error }
    }

    fn unknown_value(&self, name: Name, text: &str) -> Diagnostic {
        let program = &*self.declarations.program;
        if program.module_constants(self.scope, text).next().is_some() {
            let message =
                format!("the imported modules give the constant `{}` different values", spell(text));
            return self
                .error(Code::UnknownName, name.span, message)
                .help("define it in this file with `const`");
        }
        let error = self.error(
            Code::UnknownName,
            name.span,
            format!("there is no constant, variable or symbol `{}`", spell(text)),
        );
        let automata = self.subject.iter().flat_map(|&subject| &program.model(subject).definition.automata);
        let owners = automata.filter(|(_, leaf)| self.variable_of(Some(leaf.defined), text).is_some());
        if let Some((owner, leaf)) = owners.min_by_key(|(owner, _)| *owner) {
            let arguments = if program.model(leaf.named).is_template() { "(...)" } else { "" };
            return error.help(format!(
                "a variable of a part needs its automaton, as in `{}{arguments}.{}`",
                spell(owner),
                spell(text)
            ));
        }
        match &*text.to_lowercase() {
            "bool" | "boolean" => return error.suggest(Some("bool")),
            word @ ("true" | "false") => return error.suggest(Some(word)),
            "state" | "location" => {
                return error
                    .help("a state is named with no comparison, as in `secret q` or `secret Part.q`");
            }
            "int" | "integer" | "nat" => {
                return error.help("a variable needs a finite set, as in `var x: 0..9 = 0`");
            }
            "infinity" | "infinite" => {
                return error
                    .help("for no bound on K, write `infinite_step`, or `inf` in `joint` and `separate`");
            }
            _ => {}
        }
        let own = self.automaton().into_iter().flat_map(|id| program.model(id).definition.variables.keys());
        let lets = self.subject.into_iter().flat_map(|id| program.model(id).definition.lets.keys());
        let mut names: Vec<&String> = own.chain(lets).chain(self.source().values.keys()).collect();
        names.sort_unstable();
        error.suggest(suggest(text, names).map(|name| spell(name)))
    }
}
