//! Declares variables.

use std::sync::Arc;

use super::collections::{dimensions, entries_of};
use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use crate::automaton::{ValueKind, ValueSet};
use crate::budget::limits;
use crate::diagnostic::{self, Code, Diagnostic, Span, thousands};
use crate::network::{Owner, Variable};
use crate::semantic::symbols::Role;
use crate::semantic::values::{ConstantValue, set_text};
use crate::syntax::{self, Expression, Shape, show};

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
        let (names, values) = (self.names(written, Role::Variable(family)), self.set_of_variable(statement));
        let (names, values) = (names?, values?);
        self.values.variables[family.index()].has_truths |= values.kind() == ValueKind::Truth;
        let span = statement.initial.span();
        let first = match statement.initial.shape() {
            Some(Shape::Everything) => vec![values.clone()],
            _ => match self.known(&statement.initial)? {
                table @ ConstantValue::Table(_) => {
                    let each = self.spread(&table, written, names.len(), span)?;
                    each.iter().map(|first| self.first_values(first, &values, span)).collect::<Option<_>>()?
                }
                first => vec![self.first_values(&first, &values, span)?],
            },
        };
        for (name, initial) in names.iter().zip(first.iter().cycle()) {
            self.spend(2 * STEPS_TO_MAKE, written.span())?;
            let variable = Variable {
                name: Arc::from(&**name),
                owner,
                values: values.clone(),
                initial: initial.clone(),
            };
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
                    format!("there are two variables called `{}`", show(name)),
                );
            }
        }
        Some(())
    }

    fn set_of_variable(&mut self, statement: &'a syntax::VariableStatement) -> Option<ValueSet> {
        let (values, span) = (self.set(&statement.set)?, statement.set.span());
        if values.is_empty() {
            let message = format!("a variable needs a value, and its set {} is empty", set_text(&values));
            return self.fail(Code::InvalidVariable, span, message);
        }
        if values.len() > limits::VARIABLE_VALUES {
            let message = format!(
                "the set of a variable is past the limit of {} values",
                thousands(limits::VARIABLE_VALUES)
            );
            return self.fail(Code::LimitExceeded, span, message);
        }
        Some(values)
    }

    /// The first values that `table`, which stands at `span`, gives in turn to the `count` variables that are `written`.
    /// A table of tables must have a row for each value of the first index, and so on.
    fn spread(
        &mut self,
        table: &ConstantValue,
        written: &'a Expression,
        count: usize,
        span: Span,
    ) -> Option<Vec<ConstantValue>> {
        let indices = written.as_indexed()?.1;
        let lengths = match dimensions(table) {
            1 if !indices.is_empty() => vec![count as u64],
            levels if levels == indices.len() => {
                indices.iter().map(|index| Some(self.known(index)?.count())).collect::<Option<_>>()?
            }
            _ => {
                let message =
                    format!("`{}` has not the indices for this table", self.written(written.span()));
                return self.fail_with(Code::InvalidVariable, span, |_, site| {
                    Diagnostic::new(Code::InvalidVariable, site, message).help(
                        "a table gives each element its first value, as in `var x[0..1]: 0..3 = [2, 0]`; \
                         a choice of first values is a set, as in `{2, 0}`",
                    )
                });
            }
        };
        let mut level = vec![table];
        for length in lengths {
            if let Some(row) = level.iter().find(|row| entries_of(row).len() as u64 != length) {
                let message = format!(
                    "`{}` needs {} here, and {} has {}",
                    self.written(written.span()),
                    diagnostic::count(length as usize, "value"),
                    self.values.text(row),
                    entries_of(row).len()
                );
                return self.fail(Code::InvalidVariable, span, message);
            }
            level = level.into_iter().flat_map(entries_of).collect();
        }
        Some(level.into_iter().cloned().collect())
    }

    /// The values that a variable with the set `values` can start with, if `first` is written for it at `span`.
    fn first_values(&mut self, first: &ConstantValue, values: &ValueSet, span: Span) -> Option<ValueSet> {
        // A range lies within another if its ends do. Within a listed set, it is no longer than that set.
        let tried = match (first, values) {
            (ConstantValue::Set(ValueSet::Range(low, high)), ValueSet::Range(..)) if low <= high => {
                ConstantValue::Set(ValueSet::integers([*low, *high]))
            }
            _ => first.clone(),
        };
        if let Some(outside) =
            (0..tried.count()).map(|position| tried.nth(position)).find(|value| !value.is_in(values))
        {
            let is_truth = values.kind() == ValueKind::Truth;
            if is_truth && matches!(outside, ConstantValue::Symbol(_)) && self.blame_truth_symbols(span) {
                return self.gap();
            }
            let message = format!(
                "the first value {} is not in the variable's set {}",
                self.values.text(&outside),
                set_text(values)
            );
            let help = match outside {
                ConstantValue::Integer(number @ (0 | 1)) if is_truth => {
                    Some(format!("write `{}`", number == 1))
                }
                ConstantValue::Truth(_) if !is_truth => {
                    Some("a variable for truth values has the set `bool`".to_owned())
                }
                _ => None,
            };
            return self.fail_with(Code::InvalidVariable, span, |_, site| Diagnostic {
                help,
                ..Diagnostic::new(Code::InvalidVariable, site, message)
            });
        }
        match first {
            ConstantValue::Set(set) if set.is_empty() => self.fail(
                Code::InvalidVariable,
                span,
                "a variable needs a first value, and this set is empty",
            ),
            ConstantValue::Set(set) => Some(set.clone()),
            single => single.number().map(|number| ValueSet::Range(number, number)),
        }
    }
}
