//! Declares variables, and turns a guard with its assignments into a clause.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use crate::automaton::{StateId, ValueSet};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Span, thousands};
use crate::network::{Assignment, Clause, Condition, Mention, Owner, Term, Valuation, Variable};
use crate::semantic::symbols::Role;
use crate::semantic::values::{Value, set_text};
use crate::syntax::{self, Effect, Expression, Shape, show};

/// An assignment is tried on every combination of the values that it reads, if there are at most this many.
const MOST_TRIED: u64 = 256;

impl<'a> Elaborator<'a> {
    /// Adds the variables of a `var` statement to the subject, or to the shared ones if it is at the top level.
    pub(super) fn declare_variables(&mut self, statement: &'a syntax::VariableStatement) -> Option<()> {
        statement.names.iter().try_for_each(|written| self.declare_family(written, statement))
    }

    fn declare_family(
        &mut self,
        written: &'a Expression,
        statement: &'a syntax::VariableStatement,
    ) -> Option<()> {
        let Role::Variable(family) = self.role(written.as_indexed()?.0) else { return self.gap() };
        let is_shared = self.values.variables[family.index()].owner.is_none();
        let owner = if is_shared { Owner::Shared(self.frame.file.0) } else { Owner::Part(0) };
        let (names, sets) = (self.names(written, Role::Variable(family)), self.sets_of_variable(statement));
        let (values, initial) = sets?;
        for name in names? {
            self.spend(2 * STEPS_TO_MAKE, written.span())?;
            let variable =
                Variable { name: Arc::from(&*name), owner, values: values.clone(), initial: initial.clone() };
            let is_new = match is_shared {
                true => self.values.variables[family.index()]
                    .members
                    .insert(Arc::clone(&variable.name), variable)
                    .is_none(),
                false => {
                    self.subject().find_variable(owner, &variable.name).is_none() && {
                        self.subject_mut().add_variable(variable);
                        true
                    }
                }
            };
            if !is_new {
                return self.fail(
                    Code::DuplicateName,
                    written.span(),
                    format!("there are two variables called `{}`", show(&name)),
                );
            }
        }
        Some(())
    }

    /// The values that a variable can have, and those that it can start with.
    fn sets_of_variable(&mut self, statement: &'a syntax::VariableStatement) -> Option<(ValueSet, ValueSet)> {
        let (values, span) = (self.set(&statement.set)?, statement.set.span());
        if values.is_empty() {
            return self.fail(
                Code::InvalidVariable,
                span,
                format!("a variable needs a value, and its set {} is empty", set_text(&values)),
            );
        }
        if values.len() > limits::VARIABLE_VALUES {
            let message = format!(
                "the set of a variable is past the limit of {} values",
                thousands(limits::VARIABLE_VALUES)
            );
            return self.fail(Code::LimitExceeded, span, message);
        }
        let (first, span) = match statement.initial.shape() {
            Some(Shape::Everything) => return Some((values.clone(), values)),
            _ => (self.known(&statement.initial)?, statement.initial.span()),
        };
        // A range lies within another if its ends do. Within a listed set, it is no longer than that set.
        let tried = match (&first, &values) {
            (Value::Set(ValueSet::Range(low, high)), ValueSet::Range(..)) if low <= high => {
                Value::Set(ValueSet::integers([*low, *high]))
            }
            _ => first.clone(),
        };
        if let Some(outside) =
            (0..tried.count()).map(|position| tried.nth(position)).find(|value| !value.is_in(&values))
        {
            let message = format!(
                "the first value {} is not in the variable's set {}",
                self.values.text(&outside),
                set_text(&values)
            );
            return self.fail(Code::InvalidVariable, span, message);
        }
        match first {
            Value::Set(set) if set.is_empty() => self.fail(
                Code::InvalidVariable,
                span,
                "a variable needs a first value, and this set is empty",
            ),
            Value::Set(set) => Some((values, set)),
            Value::Integer(number) | Value::Symbol(number) => Some((values, ValueSet::Range(number, number))),
        }
    }

    /// The guard and the assignments of a transition. If the guard is known to be false, the assignments are not
    /// evaluated.
    pub(super) fn clause(&mut self, effect: &'a Effect) -> Option<Clause> {
        let guard = effect.guard.as_ref().map_or(Some(Condition::TRUE), |guard| self.condition(guard));
        if guard.as_ref().and_then(Condition::as_constant) == Some(false) {
            return guard.map(|guard| Clause::new(guard, Vec::new()));
        }
        let assignments: Vec<_> = effect
            .actions
            .iter()
            .map(|item| match item {
                syntax::DoItem::Assignment(assignment) => {
                    self.assignments(&assignment.target, &assignment.value)
                }
                syntax::DoItem::Loop(..) => self.gap(),
            })
            .collect();
        let assignments = assignments.into_iter().collect::<Option<Vec<_>>>()?.concat();
        Some(Clause::new(guard?, assignments))
    }

    /// `target := value`, for each variable that `target` stands for.
    fn assignments(&mut self, target: &'a Expression, value: &'a Expression) -> Option<Vec<Assignment>> {
        let (name, span) = (target.as_indexed()?.0, target.span());
        let family = match self.role(name) {
            Role::Variable(family) => family,
            Role::Unknown => return self.gap(),
            _ => {
                return self.fail(
                    Code::InvalidExpression,
                    span,
                    format!("`{}` is no variable, so it cannot be assigned", self.written(name.span)),
                );
            }
        };
        let mut assignments = Vec::new();
        for name in self.names(target, Role::Variable(family))? {
            let variable = self.variable_number(family, &name, span)?;
            let values = self.subject().model.network.variables[variable].values.clone();
            let term = self.typed(value, values.holds_symbols())?;
            let term = self.bounded(term, value.span())?;
            if !self.may_fit(&term, &values) {
                self.never_fits(&name, &values, span.to(value.span()));
            }
            assignments.push(Assignment::of(variable, term));
        }
        Some(assignments)
    }

    fn never_fits(&mut self, name: &str, values: &ValueSet, span: Span) {
        self.report(Code::ImpossibleAssignment, span, |this, site| {
            let message = format!(
                "`{}` never gives a value in {}, the set of `{}`",
                this.written(span),
                set_text(values),
                show(name)
            );
            Diagnostic::new(Code::ImpossibleAssignment, site, message)
                .help("so this transition is never taken")
        });
    }

    /// False only if `term` is outside `values` whatever the variables hold.
    fn may_fit(&self, term: &Term, values: &ValueSet) -> bool {
        let variables = &self.subject().model.network.variables;
        let mut read = BTreeSet::new();
        term.visit(&mut |mention| {
            read.extend(if let Mention::Variable(variable) = mention { Some(variable) } else { None })
        });
        let read: Vec<(usize, &ValueSet)> =
            read.into_iter().map(|variable| (variable, &variables[variable].values)).collect();
        let count = read.iter().fold(1u64, |count, (_, values)| count.saturating_mul(values.len()));
        if count <= MOST_TRIED {
            return (0..count)
                .any(|number| values.contains(term.value(&Combination { read: &read, number })));
        }
        let (low, high) = values.bounds();
        self.bounds(term).is_none_or(|(least, most)| least <= high && low <= most)
    }
}

/// One of the combinations of the values of some variables, by its number.
struct Combination<'v> {
    read: &'v [(usize, &'v ValueSet)],
    number: u64,
}

impl Valuation for Combination<'_> {
    fn state(&self, _: usize) -> StateId {
        unreachable!("an assignment reads variables only")
    }

    fn value(&self, variable: usize) -> i64 {
        let at = self.read.partition_point(|read| read.0 < variable);
        let (before, values) =
            (self.read[..at].iter().map(|read| read.1.len()).product::<u64>(), self.read[at].1);
        values.get(self.number / before % values.len())
    }
}
