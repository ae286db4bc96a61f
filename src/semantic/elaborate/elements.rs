//! Finds the variables that a name with indices stands for. An index may itself read variables.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::evaluated::Evaluated;
use super::names::{IndexedName, VaryingName};
use crate::automaton::ValueKind;
use crate::diagnostic::{Code, Diagnostic, Span, suggest};
use crate::network::{Array, Lookup, Owner, Target, Term, Variable};
use crate::semantic::symbols::{Role, VariableId};
use crate::syntax::{Expression, show, spell};

impl<'a> Elaborator<'a> {
    /// The value of the one variable that `expression` names. `part` is the one that is named before a dot, if any is.
    pub(super) fn one_variable(
        &mut self,
        family: VariableId,
        part: Option<usize>,
        expression: &'a Expression,
    ) -> Option<Evaluated> {
        if !self.may_vary() {
            return self.not_known(expression.span());
        }
        let name = self.indexed_names(expression, false)?.pop()?;
        let target = self.target(family, part, &name, expression.span())?;
        Some(self.read(&target))
    }

    /// The value of each variable that `expression` names, with the name if its indices are known.
    pub(super) fn variables(
        &mut self,
        family: VariableId,
        part: Option<usize>,
        expression: &'a Expression,
    ) -> Option<Vec<(Option<Arc<str>>, Evaluated)>> {
        let targets = self.targets(family, part, expression)?;
        let variables = &self.subject().model.network.variables;
        let name = |target: &Target| {
            if let Target::Variable(number) = target {
                Some(Arc::clone(&variables[*number].name))
            } else {
                None
            }
        };
        Some(targets.iter().map(|target| (name(target), self.read(target))).collect())
    }

    /// The variables that `expression` names: one for each member of a set among its indices.
    pub(super) fn targets(
        &mut self,
        family: VariableId,
        part: Option<usize>,
        expression: &'a Expression,
    ) -> Option<Vec<Target>> {
        if !self.may_vary() {
            return self.not_known(expression.span());
        }
        let names = self.indexed_names(expression, true)?;
        names.iter().map(|name| self.target(family, part, name, expression.span())).collect()
    }

    /// The old value of a target.
    pub(super) fn read(&self, target: &Target) -> Evaluated {
        let term = match target {
            Target::Variable(variable) => Term::Variable(*variable),
            Target::Element(Lookup { indices, array, may_miss }) => Term::Lookup(Box::new(Lookup {
                indices: indices.clone(),
                array: Arc::new(array.map(|&variable| Term::Variable(variable))),
                may_miss: *may_miss,
            })),
        };
        Evaluated::Varying { term, kind: self.kind_of(target.variables()[0]) }
    }

    pub(super) fn kind_of(&self, variable: usize) -> ValueKind {
        self.subject().model.network.variables[variable].values.kind()
    }

    fn target(
        &mut self,
        family: VariableId,
        part: Option<usize>,
        name: &IndexedName,
        span: Span,
    ) -> Option<Target> {
        let is_shared = self.values.variables[family.index()].owner.is_none();
        let part = part.or(self.own_part()).filter(|_| !is_shared);
        if !is_shared && part.is_none() {
            return self.gap();
        }
        match name {
            IndexedName::Known(name) => self.variable_number(family, part, name, span).map(Target::Variable),
            IndexedName::Varying(name) => self.picked_element(family, part, name, span).map(Target::Element),
        }
    }

    /// The variable called `name`, which `part` declares or which is shared, if it is not in the network yet.
    fn declared_variable(&self, family: VariableId, part: Option<usize>, name: &str) -> Option<Variable> {
        match part {
            None => self.values.variables[family.index()].members.get(name).cloned(),
            Some(part) => {
                let read = self.subject().read_parts.get(part).filter(|_| !self.subject().has_states)?;
                Some(Variable { owner: Owner::Part(part), ..read.variables.get(name)?.clone() })
            }
        }
    }

    /// The number of a variable in the subject's network, which mentions it from now on.
    fn variable_number(
        &mut self,
        family: VariableId,
        part: Option<usize>,
        name: &str,
        span: Span,
    ) -> Option<usize> {
        if let Some(variable) = self.declared_variable(family, part, name) {
            let known = self.subject().find_variable(variable.owner, &variable.name);
            return known.or_else(|| Some(self.subject_mut().add_variable(variable)));
        }
        match part {
            Some(part) => {
                let known = self.subject().find_variable(Owner::Part(part), &name.into());
                known.or_else(|| self.no_such_variable(part, name, span))
            }
            None if self.values.variables[family.index()].is_broken => self.gap(),
            None => self.fail(Code::UnknownName, span, format!("no `var` declares `{}`", show(name))),
        }
    }

    /// The names of the variables that `part` declares, or with none of the shared ones of `family`.
    fn variable_names(&self, family: Option<VariableId>, part: Option<usize>) -> Vec<Arc<str>> {
        let subject = self.subject();
        match part {
            None => family
                .iter()
                .flat_map(|id| self.values.variables[id.index()].members.keys().cloned())
                .collect(),
            Some(part) if part > 0 && !subject.has_states => {
                subject.read_parts[part].variables.keys().cloned().collect()
            }
            Some(part) => {
                let own = subject
                    .model
                    .network
                    .variables
                    .iter()
                    .filter(|variable| variable.owner == Owner::Part(part));
                own.map(|variable| Arc::clone(&variable.name)).collect()
            }
        }
    }

    /// The element that indices pick which read variables. The model mentions each element that they can pick.
    fn picked_element(
        &mut self,
        family: VariableId,
        part: Option<usize>,
        name: &VaryingName,
        span: Span,
    ) -> Option<Lookup<usize>> {
        let declared = self.variable_names(Some(family), part);
        let keyed = self.keyed(name, declared.iter().map(|name| (&**name, name)));
        self.spend(declared.len() as u64 + STEPS_TO_MAKE * keyed.len() as u64, span)?;
        let Some(first) = keyed.keys().next().cloned() else {
            let is_excused =
                self.values.variables[family.index()].is_broken || self.subject().excuses(&name.base);
            return if is_excused {
                self.gap()
            } else {
                self.no_such_indices(Code::UnknownName, "variable", span)
            };
        };
        let mut picked = self.picked_keys(name, &keyed);
        // Even indices that never have an element need one to say what the name is, and what type it has.
        picked.extend(picked.is_empty().then_some(first));
        let mut elements = Vec::new();
        for key in picked {
            elements.push((key.as_slice().into(), self.variable_number(family, part, keyed[&key], span)?));
        }
        if elements.iter().any(|element| self.kind_of(element.1) != self.kind_of(elements[0].1)) {
            let message = format!("the variables that `{}` can be differ in their types", self.written(span));
            return self.fail(Code::InvalidExpression, span, message);
        }
        let (indices, kinds) = name.indices.iter().cloned().unzip();
        Some(self.lookup(indices, Arc::new(Array::new(&name.base, kinds, elements))))
    }

    /// The keys that the indices of `name` can be.
    pub(super) fn picked_keys<T>(
        &mut self,
        name: &VaryingName,
        keyed: &BTreeMap<Vec<i64>, T>,
    ) -> BTreeSet<Vec<i64>> {
        let indices: Vec<Term> = name.indices.iter().map(|index| index.0.clone()).collect();
        self.in_all_states(|cases| cases.picked_among(&indices, keyed.keys().cloned().collect()))
    }

    /// Reports that no variable or event has indices like those at `span`.
    pub(super) fn no_such_indices<T>(&mut self, code: Code, what: &str, span: Span) -> Option<T> {
        self.fail_with(code, span, |this, site| {
            let written = this.written(span);
            let help = match what == "event" && written.contains(['<', '>', '=']) {
                true => "a guard follows the target, as in `p -a-> q when x < 2`",
                false => "check its name, and the number, the types and the known values of its indices",
            };
            let message = format!("`{written}` is no declared {what}, whatever the variables hold");
            Diagnostic::new(code, site, message).help(help)
        })
    }

    pub(super) fn no_such_variable<T>(&mut self, part: usize, name: &str, span: Span) -> Option<T> {
        if self.subject().excuses(name) {
            return self.gap();
        }
        self.fail_with(Code::UnknownName, span, |this, site| {
            let message = format!("`{}` is not a variable of `{}`", show(name), show(this.part_name(part)));
            let error = Diagnostic::new(Code::UnknownName, site, message);
            let mut own = this.variable_names(None, Some(part));
            own.sort_unstable();
            match this.frame.source.values.get(name) {
                Some(Role::Variable(_)) => {
                    error.help("it is shared, so it is written with no automaton before it")
                }
                _ if name.contains('[') => error,
                _ => error.suggest(suggest(name, own.iter().map(|name| &**name)).map(spell)),
            }
        })
    }
}
