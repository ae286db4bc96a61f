//! Evaluates the expressions that stand for truth values.
//!
//! What is known is folded away from left to right, and the rest of a settled `&` or `|` is not evaluated. So
//! `i > 0 & coin[i - 1] == 0` is no error where `i` is 0.

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::network::{Comparison, Condition, Junction, Term};
use crate::semantic::symbols::{Function, Role};
use crate::syntax::{Expression, Loops, Name, Operator, Precedence, Shape};

impl<'a> Elaborator<'a> {
    /// A condition that must be known when the file is read.
    pub(super) fn decided(&mut self, expression: &'a Expression) -> Option<bool> {
        let condition = self.knowing(|this| this.condition(expression))?;
        condition.as_constant().or_else(|| self.not_known(expression.span()))
    }

    pub(super) fn condition(&mut self, expression: &'a Expression) -> Option<Condition> {
        self.unrolled.steps += 1;
        let span = expression.span();
        match expression.shape() {
            None | Some(Shape::Indexed(..) | Shape::Member(..)) if !self.can_name_states() => {
                self.bare_value(span)
            }
            None | Some(Shape::Indexed(..)) => Some(Junction::of(true, self.own_states(expression)?)),
            Some(Shape::Member(part, state)) => Some(Junction::of(true, self.states_of_parts(part, state)?)),
            Some(Shape::Group(inner)) => self.condition(inner),
            Some(Shape::Not(inner)) => self.condition(inner).map(Condition::negated),
            Some(Shape::Aggregate(name, body, loops)) => self.quantified(*name, body, loops, span),
            Some(Shape::Chain(first, rest)) => match (rest[0].0.precedence(), &rest[..]) {
                (Precedence::Or | Precedence::And, _) => self.junction(first, rest),
                (Precedence::Comparison, [(operator, second)]) => self.comparison(first, *operator, second),
                (Precedence::Comparison, _) => self.fail(
                    Code::InvalidExpression,
                    span,
                    "comparisons do not chain; write `a < b & b < c`",
                ),
                (Precedence::Range | Precedence::Sum | Precedence::Product, _) => {
                    self.mismatch(span, "a value", "a condition")
                }
            },
            Some(Shape::Tuple(..)) => {
                self.fail(Code::InvalidSecret, span, "only an `initial_final` check takes pairs")
            }
            Some(Shape::Table(_)) => self.gap(),
            Some(Shape::Conditional(..)) => self.mismatch(span, "a value", "a condition"),
            Some(Shape::Call(name, _)) if self.role(*name) == Role::Unknown => self.gap(),
            Some(Shape::Call(..) | Shape::Set(_) | Shape::Negative(_) | Shape::Everything) => {
                self.mismatch(span, "a value", "a condition")
            }
        }
    }

    /// A name in `when` or `if`, where it cannot be a state.
    fn bare_value<T>(&mut self, span: Span) -> Option<T> {
        self.fail_with(Code::InvalidExpression, span, |this, site| {
            let name = this.written(span);
            Diagnostic::new(
                Code::InvalidExpression,
                site,
                format!("`{name}` is no condition, as `when` and `if` read values and not states"),
            )
            .help(format!("compare it with a value, as in `{name} == 1`"))
        })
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
    fn quantified(
        &mut self,
        name: Name,
        body: &'a Expression,
        loops: &'a Loops,
        span: Span,
    ) -> Option<Condition> {
        let is_any = match self.role(name) {
            Role::Function(Function::Any) => true,
            Role::Function(Function::All) => false,
            Role::Function(_) => return self.mismatch(span, "a number", "a condition"),
            _ => return self.gap(),
        };
        let mut junction = Junction::new(is_any);
        self.repeat(loops, &mut |this| {
            let filter = loops.filter.as_ref().map_or(Some(Condition::TRUE), |filter| this.condition(filter));
            let Some(filter) = filter.filter(|filter| filter.as_constant() != Some(false)) else { return };
            // A member that the filter rejects adds nothing to `any`, and takes nothing from `all`.
            let filter = if is_any { filter } else { filter.negated() };
            this.condition(body)
                .into_iter()
                .for_each(|body| junction.add(Junction::of(!is_any, [filter.clone(), body])));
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
        // Symbols have no order.
        let (first, is_symbol) = match comparison {
            Comparison::Equal | Comparison::Unequal => self.scalar(left)?,
            _ => (self.typed(left, false)?, false),
        };
        match (first, self.typed(right, is_symbol)?) {
            (Term::Constant(first), Term::Constant(second)) => {
                Some(Condition::constant(comparison.holds(first, second)))
            }
            (first, second) => {
                let terms = [self.bounded(first, left.span())?, self.bounded(second, right.span())?];
                self.doubt_comparison(comparison, &terms, [left.span(), right.span()]);
                Some(Condition::Compare(comparison, Box::new(terms)))
            }
        }
    }

    /// Warns of a comparison of a variable with a constant that no value satisfies. A constant that depends on a loop
    /// variable or a parameter may well be out of reach at one end, and gets no warning.
    fn doubt_comparison(&mut self, comparison: Comparison, terms: &[Term; 2], spans: [Span; 2]) {
        let (variable, constant, side) = match *terms {
            [Term::Variable(variable), Term::Constant(constant)] => (variable, constant, 1),
            [Term::Constant(constant), Term::Variable(variable)] => (variable, constant, 0),
            _ => return,
        };
        let Some(values) =
            self.subject().model.network.variables.get(variable).map(|variable| &variable.values)
        else {
            return;
        };
        let holds_at = |value| {
            if side == 1 { comparison.holds(value, constant) } else { comparison.holds(constant, value) }
        };
        let (low, high) = values.bounds();
        if holds_at(low) || holds_at(high) || (values.contains(constant) && holds_at(constant)) {
            return;
        }
        let (written, set) =
            (self.written(spans[side]).to_string(), crate::semantic::values::set_text(values));
        let is_local = |word: &str| self.frame.locals.iter().any(|local| self.text(local.0) == word);
        if !written.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(is_local) {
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
        let values = self.set(set)?;
        let term = if values.is_empty() {
            self.scalar(member)?.0
        } else {
            self.typed(member, values.holds_symbols())?
        };
        Some(match term {
            Term::Constant(value) => Condition::constant(values.contains(value)),
            term => Condition::Member(Box::new(self.bounded(term, member.span())?), values),
        })
    }

    /// A finished term, once it is shown that no values of the variables make it overflow.
    pub(super) fn bounded(&mut self, term: Term, span: Span) -> Option<Term> {
        self.spend(STEPS_TO_MAKE, span)?;
        if self.bounds(&term).is_some() {
            return Some(term);
        }
        self.fail(
            Code::InvalidExpression,
            span,
            format!("`{}` may not fit in a 64-bit integer", self.written(span)),
        )
    }

    pub(super) fn bounds(&self, term: &Term) -> Option<(i64, i64)> {
        let variables =
            self.frame.subject.as_ref().map_or(&[][..], |subject| &subject.model.network.variables);
        term.bounds(&|variable| variables[variable].values.bounds())
    }
}
