//! Looks up the parts, states and variables of the model that a condition is about.

use std::collections::HashMap;

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::subject::Subject;
use super::value::Evaluated;
use crate::automaton::Names;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Fix, Location, Span, suggest};
use crate::network::{Condition, Owner, Term};
use crate::semantic::model::Model;
use crate::semantic::symbols::{Role, VariableId};
use crate::syntax::{Expression, show, spell};

/// The error for `name`, which is none of `known`: the states or the events of the model called `model`.
pub(in crate::semantic) fn undeclared(
    code: Code,
    site: Location,
    name: &str,
    model: &str,
    known: &Names,
) -> Diagnostic {
    let what = if code == Code::UndeclaredEvent { "an event" } else { "a state" };
    Diagnostic::new(code, site, format!("`{}` is not {what} of `{}`", show(name), show(model)))
        .suggest(suggest(name, known.iter()).map(spell))
}

impl<'a> Elaborator<'a> {
    /// Runs `work` with `subject` as the model that conditions are about, and gives the model back.
    pub(super) fn about<T>(
        &mut self,
        subject: Box<Subject>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (Model, T) {
        let outer = self.frame.subject.replace(subject);
        let result = work(self);
        (std::mem::replace(&mut self.frame.subject, outer).expect("it was set above").model, result)
    }

    pub(super) fn subject(&self) -> &Subject {
        self.frame.subject.as_ref().expect("states and variables are only looked up within a model")
    }

    pub(super) fn subject_mut(&mut self) -> &mut Subject {
        self.frame.subject.as_mut().expect("states and variables are only looked up within a model")
    }

    pub(super) fn can_name_states(&self) -> bool {
        !self.frame.must_be_known && self.frame.subject.as_ref().is_some_and(|subject| subject.has_states)
    }

    /// The role of the names of a part's states.
    pub(super) fn state_role(&self, part: usize) -> Role {
        Role::State(Some(self.model(self.subject().model.leaves[part].defined).origin))
    }

    /// The states that a name with no dot stands for.
    pub(super) fn own_states(&mut self, state: &'a Expression) -> Option<Vec<Condition>> {
        if !self.subject().model.network.is_system {
            return self.states_of(0, state);
        }
        let names = self.names(state, Role::State(None))?;
        self.fail_with(Code::InvalidSecret, state.span(), |this, site| {
            let system = &this.subject().model;
            let owner = system
                .network
                .parts
                .iter()
                .find(|part| names.first().is_some_and(|name| part.find_state(name).is_some()));
            let message = format!(
                "`{}` is a system, so a state needs its automaton, as in `Part.state`",
                show(&system.name)
            );
            let meant = owner
                .map(|owner| format!("{}.{}", this.model_as_written(&owner.name), this.written(site.span)));
            Diagnostic::new(Code::InvalidSecret, site, message).suggest(meant)
        })
    }

    /// How a condition names the part that is called `name`.
    fn model_as_written(&self, name: &str) -> String {
        let leaves = self.subject().model.leaves.iter();
        let is_instance = leaves
            .map(|leaf| (leaf.named, self.model(leaf.named)))
            .any(|(id, model)| model.origin != id && model.name == name);
        (if is_instance { show(name) } else { spell(name) }).into_owned()
    }

    pub(super) fn states_of_parts(
        &mut self,
        parts: &'a Expression,
        state: &'a Expression,
    ) -> Option<Vec<Condition>> {
        let mut states = Vec::new();
        for part in self.parts(parts)? {
            states.extend(self.states_of(part, state)?);
        }
        Some(states)
    }

    fn states_of(&mut self, part: usize, state: &'a Expression) -> Option<Vec<Condition>> {
        self.require_state_list(state);
        let names = self.names(state, self.state_role(part))?;
        self.unrolled.steps += STEPS_TO_MAKE * names.len() as u64;
        let find = |name: &std::borrow::Cow<str>| {
            let found = self.subject().model.network.parts[part].find_state(name);
            found.map(|state| Condition::At(part, state)).or_else(|| {
                self.missing(Code::UndeclaredState, state, name, part, |this| {
                    this.subject().model.network.parts[part].listed_names()
                })
            })
        };
        names.iter().map(find).collect()
    }

    /// A list of the states is what catches an index that is off by one.
    #[inline]
    pub(super) fn require_state_list(&mut self, state: &Expression) {
        let Some((_, [_, ..])) = state.as_indexed() else { return };
        let subject = self.subject_mut();
        if let Some(own) =
            subject.own_text.as_mut().filter(|own| !subject.model.has_state_list && !own.is_incomplete)
        {
            own.is_incomplete = true;
            self.report(Code::UndeclaredState, state.span(), |this, site| {
                let name = this.written(state.as_indexed().map_or(site.span, |indexed| indexed.0.span));
                Diagnostic::new(
                    Code::UndeclaredState,
                    site,
                    "an automaton whose states have indices needs a `states` list",
                )
                .help(format!(
                    "list them as in `states {name}[0..3]`, so that an index that is off by one is an error"
                ))
            });
        }
    }

    /// Reports that `name`, for which `expression` stands, is none of the `known` states of `part`, or none of
    /// the events of the subject.
    #[cold]
    pub(super) fn missing<T>(
        &mut self,
        code: Code,
        expression: &Expression,
        name: &str,
        part: usize,
        known: impl for<'s> FnOnce(&'s Self) -> Option<&'s Names>,
    ) -> Option<T> {
        self.missing_among(code, expression, name, part, |this, site, owner| {
            undeclared(code, site, name, owner, known(this).unwrap_or(&Names::default()))
        })
    }

    /// Like [`Elaborator::missing`], with the error made by `make` from its place and the name of the model.
    pub(super) fn missing_among<T>(
        &mut self,
        code: Code,
        expression: &Expression,
        name: &str,
        part: usize,
        make: impl FnOnce(&Self, Location, &str) -> Diagnostic,
    ) -> Option<T> {
        if self.subject().excuses(name) {
            return self.gap();
        }
        self.fail_with(code, expression.span(), |this, site| {
            let (subject, is_event) = (this.subject(), code == Code::UndeclaredEvent);
            let owner = if is_event {
                &subject.model.name
            } else {
                &this.model(subject.model.leaves[part].named).name
            };
            let mut error = make(this, site, owner);
            // A name that is computed cannot be mended by writing another in its place.
            let is_literal = expression.name().is_some_and(|written| this.text(written) == name);
            if !is_literal {
                (error.help, error.fixes) = (None, Vec::new());
            }
            if !is_event && subject.find_variable(Owner::Part(part), &name.into()).is_some() {
                return error.help(format!(
                    "it is a variable, so compare it with a value, as in `{} == 1`",
                    this.written(site.span)
                ));
            }
            if subject.own_text.is_some() {
                let (fix, help) = match (is_event, subject.model.has_state_list) {
                    (true, _) => (Fix::DeclareEvent, "declare it under `observable` or `unobservable`"),
                    (false, true) => (Fix::DeclareState, "add it to `states`"),
                    (false, false) => {
                        (Fix::DeclareState, "only transitions, `initial` and `states` declare states")
                    }
                };
                error.fixes.extend(is_literal.then_some(fix));
                error.help.get_or_insert_with(|| {
                    if is_literal { help.into() } else { format!("check its indices, or {help}") }
                });
            }
            error
        })
    }

    /// The numbers of the parts that stand before a dot.
    fn parts(&mut self, expression: &'a Expression) -> Option<Vec<usize>> {
        let Some((name, arguments)) = expression.as_instance() else {
            return self.fail(
                Code::InvalidExpression,
                expression.span(),
                "only an automaton, or an instance such as `Robot(1)`, can stand before a dot",
            );
        };
        if self.subject().parts.is_empty() {
            let mut parts = HashMap::new();
            for (at, leaf) in self.subject().model.leaves.iter().enumerate() {
                parts
                    .entry(self.model(leaf.named).name.clone())
                    .and_modify(|first| *first = None)
                    .or_insert(Some(at));
            }
            self.subject_mut().parts = parts;
        }
        let combinations = self.combinations(arguments, limits::PARTS as u64, "parts", expression.span())?;
        let template = self.text(name);
        combinations
            .iter()
            .map(|arguments| self.part(&self.instance_name(&template, arguments), expression.span()))
            .collect()
    }

    fn part(&mut self, name: &str, span: Span) -> Option<usize> {
        let found = self.subject().parts.get(name).copied();
        found.flatten().or_else(|| {
            self.fail_with(Code::UnknownModel, span, |this, site| {
                let (system, shown) = (&this.subject().model, show(name));
                let error = |message| Diagnostic::new(Code::UnknownModel, site, message);
                if found.is_some() {
                    return error(format!(
                        "`{}` holds `{shown}` more than once, so this could mean either",
                        show(&system.name)
                    ));
                }
                let error = error(format!("`{}` has no automaton `{shown}`", show(&system.name)));
                let parts = || system.leaves.iter().map(|leaf| this.model(leaf.named));
                let template = name.split('(').next().unwrap_or(name);
                match parts().find(|part| this.model(part.origin).name == template && part.name != template) {
                    Some(instance) => error.help(format!(
                        "it has other instances of that template, such as `{}`",
                        show(&instance.name)
                    )),
                    None if template != name => error,
                    None => error.suggest(
                        suggest(name, parts().map(|part| &part.name)).map(|name| this.model_as_written(name)),
                    ),
                }
            })
        })
    }

    /// The value of a variable that is named with no dot.
    pub(super) fn variable(&mut self, family: VariableId, expression: &'a Expression) -> Option<Evaluated> {
        if self.frame.must_be_known || self.frame.subject.is_none() {
            return self.not_known(expression.span());
        }
        let name = self.one_name(expression, Role::Variable(family))?;
        self.variable_number(family, &name, expression.span()).map(|number| self.read(number))
    }

    pub(super) fn variable_of_part(
        &mut self,
        part: &'a Expression,
        variable: &'a Expression,
    ) -> Option<Evaluated> {
        if !self.can_name_states() {
            let span = part.span().to(variable.span());
            return match self.frame.must_be_known {
                true => self.not_known(span),
                false => self.fail(
                    Code::InvalidExpression,
                    span,
                    "a transition reads only its automaton's own variables and the shared ones",
                ),
            };
        }
        self.require_scalars(part.as_instance().map_or(&[], |instance| instance.1))?;
        let (part, name) = (self.parts(part)?.pop()?, self.one_name(variable, Role::Unknown)?);
        self.own_variable(part, &name, variable.span()).map(|number| self.read(number))
    }

    fn read(&self, number: usize) -> Evaluated {
        let is_symbol = self.subject().model.network.variables[number].values.holds_symbols();
        Evaluated::Varying { term: Term::Variable(number), is_symbol }
    }

    /// The number, in the subject's network, of the member of `family` that is called `name`.
    pub(super) fn variable_number(&mut self, family: VariableId, name: &str, span: Span) -> Option<usize> {
        let family = &self.values.variables[family.index()];
        if family.owner.is_some() {
            return self.own_variable(0, name, span);
        }
        let Some(variable) = family.members.get(name) else {
            return match family.is_broken {
                true => self.gap(),
                false => self.fail(Code::UnknownName, span, format!("no `var` declares `{}`", show(name))),
            };
        };
        let known = self.subject().find_variable(variable.owner, &variable.name);
        let variable = variable.clone();
        known.or_else(|| Some(self.subject_mut().add_variable(variable)))
    }

    fn own_variable(&mut self, part: usize, name: &str, span: Span) -> Option<usize> {
        let found = self.subject().find_variable(Owner::Part(part), &name.into());
        if found.is_some() {
            return found;
        }
        if self.subject().excuses(name) {
            return self.gap();
        }
        self.fail_with(Code::UnknownName, span, |this, site| {
            let model = &this.subject().model;
            let owner = show(&this.model(model.leaves[part].named).name);
            let error = Diagnostic::new(
                Code::UnknownName,
                site,
                format!("`{}` is not a variable of `{owner}`", show(name)),
            );
            let own = model.network.variables.iter().filter(|variable| variable.owner == Owner::Part(part));
            match this.frame.source.values.get(name) {
                Some(Role::Variable(_)) => {
                    error.help("it is shared, so it is written with no automaton before it")
                }
                _ if name.contains('[') => error,
                _ => error.suggest(suggest(name, own.map(|variable| &*variable.name)).map(spell)),
            }
        })
    }
}
