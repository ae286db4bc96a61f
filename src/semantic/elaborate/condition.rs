//! Evaluates the expressions that stand for truth values.
//!
//! What is known is folded away from left to right, and the rest of a settled `&` or `|` is not evaluated. So
//! `i > 0 & coin[i - 1] == 0` is no error where `i` is 0.

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::evaluated::Evaluated;
use crate::automaton::ValueKind;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::network::{Comparison, Condition, Junction, Term};
use crate::semantic::symbols::{Function, Role};
use crate::semantic::values::{ConstantValue, set_text};
use crate::syntax::{Expression, Loops, Operator, Precedence, Shape};

impl<'a> Elaborator<'a> {
    /// A condition that must be known when the file is read.
    pub(super) fn decided(&mut self, expression: &'a Expression) -> Option<bool> {
        let condition = self.knowing(|this| this.condition(expression))?;
        condition.as_constant().or_else(|| self.not_known(expression.span()))
    }

    pub(super) fn condition(&mut self, expression: &'a Expression) -> Option<Condition> {
        self.unrolled.steps += 1;
        self.frame.depth += 1;
        let condition = self.condition_by_shape(expression);
        self.frame.depth -= 1;
        condition
    }

    fn condition_by_shape(&mut self, expression: &'a Expression) -> Option<Condition> {
        let span = expression.span();
        match expression.shape() {
            None | Some(Shape::Indexed(..) | Shape::Member(..)) => {
                self.named_truths(expression).map(Junction::any)
            }
            Some(Shape::Group(inner)) => self.condition(inner),
            Some(Shape::Not(inner)) => self.condition(inner).map(Condition::negated),
            Some(Shape::Aggregate(name, body, loops)) => match self.role(*name) {
                Role::Function(Function::Any) => self.quantified(true, body, loops),
                Role::Function(Function::All) => self.quantified(false, body, loops),
                Role::Function(_) => self.truth_of_value(expression),
                _ => self.gap(),
            },
            Some(Shape::Chain(first, rest)) => match (rest[0].0.precedence(), &rest[..]) {
                (Precedence::Or | Precedence::And, _) => self.junction(first, rest),
                (Precedence::Comparison, [(operator, second)]) => self.comparison(first, *operator, second),
                (Precedence::Comparison, _) => self.fail(
                    Code::InvalidExpression,
                    span,
                    "comparisons do not chain; write `a < b & b < c`",
                ),
                (Precedence::Range | Precedence::Sum | Precedence::Product, _) => {
                    self.truth_of_value(expression)
                }
            },
            Some(Shape::Conditional(cases, otherwise)) => {
                let chosen = self
                    .conditional(cases, otherwise, |this, side| this.condition(side).map(Evaluated::truth))?;
                self.as_condition(chosen, span)
            }
            Some(Shape::Call(name, arguments)) if let Role::Let(id) = self.role(*name) => {
                self.let_as_condition(id, None, arguments, span)
            }
            Some(Shape::Tuple(..)) => {
                self.fail(Code::InvalidSecret, span, "only an `initial_final` check takes pairs")
            }
            Some(
                Shape::Call(..) | Shape::Set(_) | Shape::Table(_) | Shape::Negative(_) | Shape::Everything,
            ) => self.truth_of_value(expression),
        }
    }

    /// The value of `expression`, which must be a truth value.
    pub(super) fn truth_of_value(&mut self, expression: &'a Expression) -> Option<Condition> {
        let evaluated = self.evaluate(expression)?;
        self.as_condition(evaluated, expression.span())
    }

    pub(super) fn as_condition(&mut self, evaluated: Evaluated, span: Span) -> Option<Condition> {
        match evaluated {
            Evaluated::Known(ConstantValue::Truth(holds)) => Some(Condition::constant(holds)),
            Evaluated::Varying { term, kind: ValueKind::Truth } => Some(term.into_condition()),
            other => self.wrong_kind(span, &other, ValueKind::Truth),
        }
    }

    fn junction(&mut self, first: &'a Expression, rest: &'a [(Operator, Expression)]) -> Option<Condition> {
        let (mut junction, mut is_whole) = (Junction::new(rest[0].0 == Operator::Or), true);
        for operand in std::iter::once(first).chain(rest.iter().map(|pair| &pair.1)) {
            match self.condition(operand) {
                Some(condition) => junction.add(condition),
                None => is_whole = false,
            }
            if junction.is_settled() {
                break;
            }
        }
        is_whole.then(|| junction.finish())
    }

    /// `any` and `all`.
    fn quantified(&mut self, is_any: bool, body: &'a Expression, loops: &'a Loops) -> Option<Condition> {
        let turn = |this: &mut Self| {
            let filter = loops.filter.as_ref().map_or(Some(Condition::TRUE), |filter| this.condition(filter));
            let filter = filter.filter(|filter| filter.as_constant() != Some(false))?;
            // A member that the filter rejects adds nothing to `any`, and takes nothing from `all`.
            let filter = if is_any { filter } else { filter.negated() };
            Some(Junction::of(!is_any, [filter, this.condition(body)?]))
        };
        let mut junction = Junction::new(is_any);
        self.repeat(loops, &mut |this| match junction.is_settled() {
            true => this.muted(|this| _ = turn(this)),
            false => turn(this).into_iter().for_each(|operand| junction.add(operand)),
        })?;
        Some(junction.finish())
    }

    fn comparison(
        &mut self,
        left: &'a Expression,
        operator: Operator,
        right: &'a Expression,
    ) -> Option<Condition> {
        let comparison = match operator {
            Operator::Equal => Comparison::Equal,
            Operator::Unequal => Comparison::Unequal,
            Operator::Less => Comparison::Less,
            Operator::AtMost => Comparison::AtMost,
            Operator::Greater => Comparison::Greater,
            Operator::AtLeast => Comparison::AtLeast,
            _ => return self.membership(left, right),
        };
        // Only numbers have an order.
        let (first, kind) = match comparison {
            Comparison::Equal | Comparison::Unequal => self.scalar(left)?,
            _ => (self.number(left)?, ValueKind::Number),
        };
        let second = self.typed(right, kind)?;
        if first.as_constant().is_some() && second.as_constant().is_some() {
            return Some(Condition::comparing(first, comparison, second));
        }
        let terms = [self.bounded(first, left.span())?, self.bounded(second, right.span())?];
        self.doubt_comparison(comparison, &terms, [left.span(), right.span()]);
        Some(Condition::Compare(comparison, Box::new(terms)))
    }

    /// Warns of a comparison of a variable with a constant that no value satisfies. A constant that depends on a loop
    /// variable or a parameter may well be out of reach at one end, and gets no warning.
    fn doubt_comparison(&mut self, comparison: Comparison, terms: &[Term; 2], spans: [Span; 2]) {
        let (variable, constant, side) = match terms {
            [Term::Variable(variable), other] if let Some(constant) = other.as_constant() => {
                (*variable, constant, 1)
            }
            [other, Term::Variable(variable)] if let Some(constant) = other.as_constant() => {
                (*variable, constant, 0)
            }
            _ => return,
        };
        let values = &self.subject().model.network.variables[variable].values;
        let holds_at = |value| {
            if side == 1 { comparison.holds(value, constant) } else { comparison.holds(constant, value) }
        };
        let (low, high) = values.bounds();
        if holds_at(low) || holds_at(high) || (values.contains(constant) && holds_at(constant)) {
            return;
        }
        let set = set_text(values);
        // A `let` is used for several variables or parts, and may depend on a parameter too.
        let names = self.frame.source.symbols.within(spans[side]);
        let is_computed = names.iter().any(|name| matches!(name.role, Role::Local(_) | Role::Let(_)));
        if !is_computed && self.frame.varying.is_empty() {
            let whole = spans[0].to(spans[1]);
            self.report(Code::ImpossibleComparison, whole, |this, site| {
                let message = format!(
                    "`{}` never holds, since `{}` is in {set}",
                    this.written(whole),
                    this.written(spans[1 - side])
                );
                Diagnostic::new(Code::ImpossibleComparison, site, message)
            });
        }
    }

    fn membership(&mut self, member: &'a Expression, set: &'a Expression) -> Option<Condition> {
        let values = match self.any_set(set)? {
            ConstantValue::Set(values)
                if values.is_empty() && matches!(member.shape(), Some(Shape::Tuple(_))) =>
            {
                return Some(Condition::FALSE);
            }
            ConstantValue::Set(values) => values,
            tuples => return self.among_tuples(member, &tuples),
        };
        let term =
            if values.is_empty() { self.scalar(member)?.0 } else { self.typed(member, values.kind())? };
        Some(match term.as_constant() {
            Some(value) => Condition::constant(values.contains(value)),
            None => Condition::Member(Box::new(self.bounded(term, member.span())?), values),
        })
    }

    /// `(x, y) in Paths`, where `x` and `y` may read variables.
    fn among_tuples(&mut self, member: &'a Expression, tuples: &ConstantValue) -> Option<Condition> {
        let (example, span) = (tuples.nth(0), member.span());
        let needed = format!("a tuple like {}", self.values.text(&example));
        let items = match member.shape() {
            Some(Shape::Tuple(items)) if items.len() == example.items().len() => items,
            Some(Shape::Tuple(_)) => return self.mismatch(span, "a tuple of another length", &needed),
            _ => {
                return match self.evaluate(member)? {
                    Evaluated::Known(known) if known.is_like(&example) => {
                        self.spend(tuples.count(), span)?;
                        Some(Condition::constant((0..tuples.count()).any(|at| tuples.nth(at) == known)))
                    }
                    other => self.mismatch(span, other.description(), &needed),
                };
            }
        };
        let mut terms = Vec::new();
        for (item, (kind, _)) in items.iter().zip(example.items().iter().filter_map(ConstantValue::as_single))
        {
            let term = self.typed(item, kind)?;
            terms.push((self.bounded(term, item.span())?, kind));
        }
        let mut alternatives = Vec::new();
        for tuple in (0..tuples.count()).map(|at| tuples.nth(at)) {
            self.spend(STEPS_TO_MAKE, span)?;
            alternatives.push(self.has_key(
                &terms,
                tuple.items().iter().filter_map(ConstantValue::number),
                span,
            )?);
        }
        Some(Junction::any(alternatives))
    }

    /// That each of `terms`, which are written at `span`, has the value at its place in `key`.
    pub(super) fn has_key(
        &mut self,
        terms: &[(Term, ValueKind)],
        key: impl Iterator<Item = i64>,
        span: Span,
    ) -> Option<Condition> {
        let mut all = Junction::new(false);
        for ((term, kind), value) in terms.iter().zip(key) {
            self.spend_on_term(term, span)?;
            all.add(Condition::comparing(term.clone(), Comparison::Equal, self.constant_term(*kind, value)));
        }
        Some(all.finish())
    }
}
