//! Turns a guard with its assignments into a clause.

use std::collections::HashSet;

use super::elaborator::Elaborator;
use super::evaluated::Evaluated;
use crate::automaton::{ValueKind, ValueSet};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::network::{Arithmetic, Assignment, Clause, Condition, Example, NewValues, Target, Term};
use crate::semantic::symbols::{Role, VariableId};
use crate::semantic::values::{ConstantValue, set_text};
use crate::syntax::{AssignmentSign, DoItem, Effect, Expression, Shape, WrittenAssignment, show};

/// A clause, with what the text says of its assignments.
pub(super) struct WrittenClause {
    pub clause: Clause,
    /// Where each assignment is written.
    pub sites: Vec<Span>,
    /// The variables that a `+=` or a `-=` names, each with its place.
    pub increments: Vec<(usize, Span)>,
}

/// The assignments of one transition so far.
#[derive(Default)]
struct Actions {
    assignments: Vec<Assignment>,
    sites: Vec<Span>,
    /// The numbers of those with `+=` or `-=`, and the variables among their targets.
    increments: Vec<usize>,
    incremented: HashSet<usize>,
}

impl<'a> Elaborator<'a> {
    /// The guard and the assignments of a transition. If the guard is known to be false, the assignments are not
    /// evaluated.
    pub(super) fn clause(&mut self, effect: &'a Effect) -> Option<WrittenClause> {
        let guard = effect.guard.as_ref().map_or(Some(Condition::TRUE), |guard| self.condition(guard));
        let (gaps, mut actions) = (self.tally.gaps, Actions::default());
        if guard != Some(Condition::FALSE) {
            self.actions(&effect.actions, &mut actions);
        }
        let Actions { assignments, sites, increments, .. } = actions;
        let increment = |at: usize| {
            if let Target::Variable(variable) = assignments[at].target {
                Some((variable, sites[at]))
            } else {
                None
            }
        };
        let increments = increments.into_iter().filter_map(increment).collect();
        let guard = guard.filter(|_| self.tally.gaps == gaps)?;
        Some(WrittenClause { clause: Clause::new(guard, assignments), sites, increments })
    }

    fn actions(&mut self, items: &'a [DoItem], actions: &mut Actions) {
        for item in items {
            match item {
                DoItem::Assignment(written) => _ = self.assignments(written, actions),
                DoItem::Loop(loops, inner) => {
                    self.repeat(loops, &mut |this| {
                        if loops.filter.as_ref().is_none_or(|filter| this.decided(filter) == Some(true)) {
                            this.actions(inner, actions);
                        }
                    });
                }
            }
        }
    }

    /// Adds an assignment for each variable that the target stands for.
    fn assignments(&mut self, written: &'a WrittenAssignment, actions: &mut Actions) -> Option<()> {
        let (family, name) = self.assigned_family(&written.target)?;
        let span = written.target.span().to(written.value.span());
        for target in self.targets(family, None, name)? {
            let values = match written.sign {
                AssignmentSign::Becomes => self.new_values(&target, &written.value)?,
                AssignmentSign::Increase | AssignmentSign::Decrease => {
                    self.refuse_second_increment(&target, actions, span)?;
                    let new = self.incremented(&target, written, span)?;
                    actions.increments.push(actions.assignments.len());
                    NewValues::One(new)
                }
            };
            self.doubt_assignment(&target, &values, span);
            actions.assignments.push(Assignment { target, values });
            actions.sites.push(span);
        }
        Some(())
    }

    /// The variables that `target` names, and that name without an automaton before it.
    fn assigned_family(&mut self, target: &'a Expression) -> Option<(VariableId, &'a Expression)> {
        let (name, span) = match target.shape() {
            Some(Shape::Member(part, name)) if self.one_part(part, target.span())? == 0 => {
                (name, target.span())
            }
            Some(Shape::Member(part, _)) => {
                return self.fail_with(Code::InvalidExpression, target.span(), |this, site| {
                    let message = format!("only `{}` itself assigns its variables", this.written(part.span()));
                    Diagnostic::new(Code::InvalidExpression, site, message).help(
                        "let it do so on an event that both have, or declare the variable at the top level to share it",
                    )
                });
            }
            _ => (target, target.span()),
        };
        let word = name.as_indexed()?.0;
        match self.role(word) {
            Role::Variable(family) => Some((family, name)),
            Role::Unknown if name.span() == span => self.gap(),
            _ => {
                let message =
                    format!("`{}` is no variable, so it cannot be assigned", self.written(word.span));
                self.fail(Code::InvalidExpression, span, message)
            }
        }
    }

    /// What stands after `:=`.
    fn new_values(&mut self, target: &Target, value: &'a Expression) -> Option<NewValues> {
        if let Some(Shape::Everything) = value.ungrouped().shape() {
            return Some(NewValues::Any);
        }
        let kind = self.kind_of(target.variables()[0]);
        match self.evaluate(value)? {
            Evaluated::Known(ConstantValue::Set(set)) if set.kind() == kind || set.is_empty() => {
                Some(NewValues::Among(set))
            }
            Evaluated::Known(ConstantValue::Set(set)) => {
                self.wrong_kind(value.span(), &Evaluated::Known(ConstantValue::member(&set, 0)), kind)
            }
            evaluated => {
                let term = self.as_typed(evaluated, value, kind)?;
                self.bounded(term, value.span()).map(NewValues::One)
            }
        }
    }

    /// The new value of `target` under `+=` or `-=`.
    fn incremented(&mut self, target: &Target, written: &'a WrittenAssignment, span: Span) -> Option<Term> {
        let old = self.as_typed(self.read(target), &written.target, ValueKind::Number)?;
        let change = self.number(&written.value)?;
        let operation =
            if written.sign == AssignmentSign::Increase { Arithmetic::Add } else { Arithmetic::Subtract };
        let new = self.apply(old, operation, change, span)?;
        self.bounded(new, span)
    }

    /// Refuses a second `+=` or `-=` on one variable. Both would read the old value, and so would not add up.
    fn refuse_second_increment(&mut self, target: &Target, actions: &mut Actions, span: Span) -> Option<()> {
        let is_repeated = match target {
            Target::Variable(variable) => !actions.incremented.insert(*variable),
            Target::Element(_) => {
                self.spend(actions.increments.len() as u64, span)?;
                actions.increments.iter().any(|&at| actions.assignments[at].target == *target)
            }
        };
        if is_repeated {
            return self.fail_with(Code::InvalidExpression, span, |this, site| {
                let message = format!(
                    "`{}` meets another `+=` or `-=` on its variable, and they do not add up",
                    this.written(span)
                );
                Diagnostic::new(Code::InvalidExpression, site, message)
                    .help("all assignments read the old value; write one, as in `x += sum(y[i] for i in S)`")
            });
        }
        Some(())
    }

    /// Warns of an assignment that allows no value of any variable that its target can be.
    fn doubt_assignment(&mut self, target: &Target, values: &NewValues, span: Span) {
        let variables = &self.subject().model.network.variables;
        let mut sets: Vec<ValueSet> =
            target.variables().iter().map(|&at| variables[at].values.clone()).collect();
        sets.dedup();
        let may_fit = |set: &ValueSet| match values {
            NewValues::Any => true,
            NewValues::Among(offered) => !set.intersection(offered).is_empty(),
            NewValues::One(term) if let Some(value) = term.as_constant() => set.contains(value),
            NewValues::One(term) => {
                let fits = Condition::Member(Box::new(term.clone()), set.clone());
                self.in_all_states(|cases| cases.quick().example(&fits)) != Example::Impossible
            }
        };
        if sets.iter().any(may_fit) {
            return;
        }
        self.report(Code::ImpossibleAssignment, span, |this, site| {
            let name = match target {
                Target::Variable(variable) => &this.subject().model.network.variables[*variable].name,
                Target::Element(lookup) => &lookup.array.name,
            };
            let message = format!(
                "`{}` never gives a value in {}, the set of `{}`",
                this.written(span),
                set_text(&sets[0]),
                show(name)
            );
            Diagnostic::new(Code::ImpossibleAssignment, site, message)
                .help("so this transition is never taken")
        });
    }
}
