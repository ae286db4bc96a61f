//! Looks up the parts and the states of the model that a condition is about.

use std::collections::HashMap;

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::subject::Subject;
use crate::automaton::Names;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Fix, Location, Span, suggest};
use crate::network::{Condition, Owner};
use crate::semantic::model::Model;
use crate::semantic::symbols::{Role, TruthWord};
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

    /// The part whose states and variables need no dot. A system has none.
    pub(super) fn own_part(&self) -> Option<usize> {
        let is_automaton =
            self.frame.subject.as_ref().is_some_and(|subject| !subject.model.network.is_system);
        self.frame.viewpoint.or(is_automaton.then_some(0))
    }

    pub(super) fn part_name(&self, part: usize) -> &str {
        match self.subject() {
            subject if subject.has_states => &self.model(subject.model.leaves[part].named).name,
            subject => &subject.read_parts[part].absent.name,
        }
    }

    /// The role of the names of a part's states.
    pub(super) fn state_role(&self, part: usize) -> Role {
        let subject = self.subject();
        let leaf = match subject.read_parts.get(part).filter(|_| !subject.has_states) {
            Some(read) => self.model(read.model).leaves[0],
            None => subject.model.leaves[part],
        };
        Role::State(Some(self.model(leaf.defined).origin))
    }

    /// The states that `state` stands for. `part` is the one that is named before a dot, if any is.
    pub(super) fn states(&mut self, part: Option<usize>, state: &'a Expression) -> Option<Vec<Condition>> {
        let span = state.span();
        let is_truth_word = state.name().is_some_and(|name| TruthWord::named(&self.text(name)).is_some());
        if is_truth_word && part.is_none() && !self.may_have_state(state) && self.blame_truth_symbols(span) {
            return self.gap();
        }
        if !self.may_vary() {
            return self.fail_with(Code::InvalidExpression, span, |this, site| {
                let message =
                    format!("`{}` is no truth value that is known when the file is read", this.written(span));
                Diagnostic::new(Code::InvalidExpression, site, message)
                    .help("here a condition can read only constants, parameters and loop variables")
            });
        }
        if let Some(part) = part.or(self.own_part()) {
            return self.states_of(part, state);
        }
        let names = self.names(state, Role::State(None))?;
        self.fail_with(Code::InvalidSecret, span, |this, site| {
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
            let meant = meant.or_else(|| this.truth_meant_by(names.first()?));
            Diagnostic::new(Code::InvalidSecret, site, message).suggest(meant)
        })
    }

    /// Whether the finished automaton at hand has the state that is written as this plain name.
    fn may_have_state(&self, state: &Expression) -> bool {
        let (Some(name), Some(part)) = (state.name(), self.own_part()) else { return false };
        self.subject().has_states
            && self.subject().model.network.parts[part].find_state(&self.text(name)).is_some()
    }

    /// The `bool` variable or the `let` of which `name` may be a misspelling.
    pub(super) fn truth_meant_by(&self, name: &str) -> Option<String> {
        let definition = &self.model(self.subject().model.origin).definition;
        let own = definition.variables.iter().map(|(name, &id)| (name, Role::Variable(id)));
        let own = own.chain(definition.lets.iter().map(|(name, &id)| (name, Role::Let(id))));
        let all = own.chain(self.frame.source.values.iter().map(|(name, &role)| (name, role)));
        let may_be_truth = |role| match role {
            Role::Variable(id) => self.values.variables[id.index()].has_truths,
            _ => matches!(role, Role::Let(_)),
        };
        let mut names: Vec<&str> =
            all.filter(|value| may_be_truth(value.1)).map(|value| &**value.0).collect();
        names.sort_unstable();
        names.extend(["true", "false"]);
        suggest(name.split('[').next()?, names)
            .filter(|&meant| meant != name)
            .map(|meant| spell(meant).into_owned())
    }

    /// How a condition names the part that is called `name`.
    fn model_as_written(&self, name: &str) -> String {
        let leaves = self.subject().model.leaves.iter();
        let is_instance = leaves
            .map(|leaf| (leaf.named, self.model(leaf.named)))
            .any(|(id, model)| model.origin != id && model.name == name);
        (if is_instance { show(name) } else { spell(name) }).into_owned()
    }

    fn states_of(&mut self, part: usize, state: &'a Expression) -> Option<Vec<Condition>> {
        if part == 0 {
            self.require_state_list(state);
        }
        let names = self.names(state, self.state_role(part))?;
        self.unrolled.steps += STEPS_TO_MAKE * names.len() as u64;
        if !self.subject().has_states {
            return Some(names.iter().map(|name| self.read_state(part, name, state.span())).collect());
        }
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
            if !is_event && is_literal && error.help.is_none() {
                error = error.suggest(this.truth_meant_by(name));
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

    /// The number of the one part that stands before the dot of the text at `span`.
    pub(super) fn one_part(&mut self, expression: &'a Expression, span: Span) -> Option<usize> {
        self.require_scalars(expression.as_instance().map_or(&[], |instance| instance.1))?;
        self.parts(expression, span)?.pop()
    }

    /// The numbers of the parts that stand before the dot of the text at `span`.
    pub(super) fn parts(&mut self, expression: &'a Expression, span: Span) -> Option<Vec<usize>> {
        if !self.may_vary() {
            return self.not_known(span);
        }
        let Some((name, arguments)) = expression.as_instance() else {
            return self.fail(
                Code::InvalidExpression,
                expression.span(),
                "only an automaton, or an instance such as `Robot(1)`, can stand before a dot",
            );
        };
        if !self.subject().has_states {
            return self.read_parts(name, arguments, expression.span());
        }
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
                if this.subject().own_text.is_some() && this.frame.source.scope.contains_key(name) {
                    return error
                        .help("only a transition reads another part; state this in a system that has both");
                }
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
}
