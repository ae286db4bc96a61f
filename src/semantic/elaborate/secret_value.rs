//! Evaluates `secret value of`, and makes sure that a secret is defined in every state.
//!
//! A step whose index has no element is not possible, but a state must be secret or not. If desc chose, a slip in an
//! index could make a secret vanish. So a secret must be defined for all values of the variables, reachable or not.

use super::elaborator::Elaborator;
use super::evaluated::Evaluated;
use crate::automaton::ValueKind;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::network::{Condition, Example, Junction, Owner, SecretItem, SecretValue, Term};
use crate::semantic::symbols::Role;
use crate::syntax::{Expression, SecretValueStatement, Shape, show};

impl<'a> Elaborator<'a> {
    /// The value, and the condition under which it is secret.
    pub(super) fn secret_value(
        &mut self,
        statement: &'a SecretValueStatement,
    ) -> Option<(SecretValue, Condition)> {
        let condition =
            statement.condition.as_ref().map_or(Some(Condition::TRUE), |it| self.defined_condition(it))?;
        let mut items = Vec::new();
        for written in &statement.items {
            let span = written.span();
            for evaluated in self.each_value(written)? {
                let (term, kind) = self.as_scalar(evaluated, span)?;
                let term = self.bounded(term, span)?;
                self.require_defined(term.defined(), &condition, span)?;
                let name = match term {
                    Term::Variable(variable) => self.variable_label(variable),
                    _ => self.written(span),
                };
                items.push(SecretItem { term, kind, name });
            }
        }
        if items.is_empty() {
            let span = statement.items[0].span();
            return self.fail(
                Code::InvalidSecret,
                span,
                format!("`{}` stands for no value", self.written(span)),
            );
        }
        Some((SecretValue { items }, condition))
    }

    /// The values of one item. A set as an index or an argument gives one for each of its members.
    fn each_value(&mut self, item: &'a Expression) -> Option<Vec<Evaluated>> {
        let (parts, name) = match item.shape() {
            Some(Shape::Member(parts, name)) => {
                (self.parts(parts, item.span())?.into_iter().map(Some).collect(), name)
            }
            _ => (vec![None], item),
        };
        let mut values = Vec::new();
        for part in parts {
            match name.as_indexed().map(|(word, indices)| (self.role(word), indices)) {
                Some((Role::Variable(family), _)) => {
                    for (element, evaluated) in self.variables(family, part, name)? {
                        if let (Some(element), Evaluated::Varying { kind: ValueKind::Truth, .. }) =
                            (element, &evaluated)
                        {
                            self.refuse_as_state(part, &element, "a `bool` variable", name.span());
                        }
                        values.push(evaluated);
                    }
                }
                Some((Role::Let(id), [])) => {
                    values.push(self.expand_let(id, part, &[], name.span(), Self::evaluate)?)
                }
                Some((Role::State(_), _)) => {
                    values.extend(self.states(part, name)?.into_iter().map(Evaluated::truth))
                }
                _ => {
                    self.refuse_ambiguous(item);
                    return self.evaluate(item).map(|value| vec![value]);
                }
            }
        }
        Some(values)
    }

    /// A variable as a condition on the subject names it.
    fn variable_label(&self, variable: usize) -> String {
        let network = &self.subject().model.network;
        match network.variables[variable].owner {
            Owner::Part(part) if network.is_system => {
                format!("{}.{}", show(self.part_name(part)), show(&network.variables[variable].name))
            }
            _ => show(&network.variables[variable].name).into_owned(),
        }
    }

    /// A condition that must be defined in every state.
    pub(super) fn defined_condition(&mut self, expression: &'a Expression) -> Option<Condition> {
        let condition = self.condition(expression)?;
        self.require_defined(condition.defined(), &Condition::TRUE, expression.span()).map(|()| condition)
    }

    /// Refuses the text at `span` unless it is `defined` in all states in which `given` holds.
    pub(super) fn require_defined(
        &mut self,
        defined: Condition,
        given: &Condition,
        span: Span,
    ) -> Option<()> {
        if defined == Condition::TRUE {
            return Some(());
        }
        let fails = Junction::all([defined.negated(), given.clone()]);
        let values = match self.in_all_states(|cases| cases.example(&fails)) {
            Example::Impossible => return Some(()),
            Example::Found(values) => Some(values),
            Example::Unsettled => None,
        };
        self.fail_with(Code::InvalidSecret, span, |this, site| {
            let value = |&(variable, value): &(usize, i64)| {
                let set = &this.subject().model.network.variables[variable].values;
                format!("{} == {}", this.variable_label(variable), show(&set.name(set.position(value).unwrap_or(0))))
            };
            let (written, fault) = (this.written(span), "an index with no element, or a divisor that is 0");
            let message = match values.map(|values| values.iter().take(4).map(value).collect::<Vec<_>>()) {
                None => format!("desc cannot rule out that `{written}` needs {fault}"),
                Some(values) if values.is_empty() => format!("`{written}` needs {fault}"),
                Some(values) => format!("where `{}`, `{written}` needs {fault}", values.join(" & ")),
            };
            Diagnostic::new(Code::InvalidSecret, site, message).help(
                "rule that out first, as in `i < 2 & bit[i]` or `value of bit[i] when i < 2`, even if no run has such values",
            )
        })
    }
}
