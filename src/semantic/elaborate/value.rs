//! Evaluates the expressions that stand for integers, symbols and sets.

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use crate::automaton::ValueSet;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Span, thousands};
use crate::network::{Arithmetic, Term};
use crate::semantic::symbols::{Function, Role};
use crate::semantic::values::Value;
use crate::syntax::{Expression, Loops, Name, Operator, Precedence, Shape};

/// The value of an expression, or the term that computes it from the variables.
pub(super) enum Evaluated {
    Known(Value),
    Varying { term: Term, is_symbol: bool },
}

impl Evaluated {
    fn number(term: Term) -> Evaluated {
        match term {
            Term::Constant(number) => Evaluated::Known(Value::Integer(number)),
            term => Evaluated::Varying { term, is_symbol: false },
        }
    }

    fn kind(&self) -> &'static str {
        match self {
            Evaluated::Known(Value::Set(_)) => "a set",
            Evaluated::Known(Value::Symbol(_)) | Evaluated::Varying { is_symbol: true, .. } => "a symbol",
            Evaluated::Known(Value::Integer(_)) | Evaluated::Varying { is_symbol: false, .. } => "a number",
        }
    }
}

impl<'a> Elaborator<'a> {
    /// Runs `work` where no variable and no state may be read.
    pub(super) fn knowing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame.must_be_known, true);
        let result = work(self);
        self.frame.must_be_known = outer;
        result
    }

    /// A value that must be known when the file is read.
    pub(super) fn known(&mut self, expression: &'a Expression) -> Option<Value> {
        match self.knowing(|this| this.evaluate(expression))? {
            Evaluated::Known(value) => Some(value),
            Evaluated::Varying { .. } => self.not_known(expression.span()),
        }
    }

    pub(super) fn not_known<T>(&mut self, span: Span) -> Option<T> {
        let message = format!(
            "`{}` changes as the model runs, but indices, divisors, sets, constants and `if` must be known when the file is read",
            self.written(span)
        );
        self.fail(Code::InvalidExpression, span, message)
    }

    pub(super) fn set(&mut self, expression: &'a Expression) -> Option<ValueSet> {
        match self.known(expression)? {
            Value::Set(set) => Some(set),
            other => self.mismatch(
                expression.span(),
                Evaluated::Known(other).kind(),
                "a set such as `0..3` or `{a, b}`",
            ),
        }
    }

    pub(super) fn known_integer(&mut self, expression: &'a Expression) -> Option<i64> {
        match self.known(expression)? {
            Value::Integer(number) => Some(number),
            other => self.mismatch(expression.span(), Evaluated::Known(other).kind(), "a number"),
        }
    }

    /// One integer or one symbol, and whether it is a symbol.
    pub(super) fn scalar(&mut self, expression: &'a Expression) -> Option<(Term, bool)> {
        match self.evaluate(expression)? {
            Evaluated::Known(Value::Integer(number)) => Some((Term::Constant(number), false)),
            Evaluated::Known(Value::Symbol(symbol)) => Some((Term::Constant(symbol), true)),
            Evaluated::Varying { term, is_symbol } => Some((term, is_symbol)),
            Evaluated::Known(Value::Set(_)) => self.mismatch(expression.span(), "a set", "one value"),
        }
    }

    /// A scalar of the same type as something that `is_symbol` or not.
    pub(super) fn typed(&mut self, expression: &'a Expression, is_symbol: bool) -> Option<Term> {
        match (self.scalar(expression)?, is_symbol) {
            ((_, true), false) => self.mismatch(expression.span(), "a symbol", "a number"),
            ((_, false), true) => self.mismatch(expression.span(), "a number", "a symbol"),
            ((term, _), _) => Some(term),
        }
    }

    pub(super) fn mismatch<T>(&mut self, span: Span, found: &str, needed: &str) -> Option<T> {
        let message = format!("`{}` is {found}, and {needed} is needed here", self.written(span));
        let help =
            "a guard follows the target, as in `p -a-> q when x < 2`; and a flag is flipped by `f := 1 - f`";
        let help = (found == "a condition").then(|| help.to_owned());
        self.fail_with(Code::InvalidExpression, span, |_, site| Diagnostic {
            help,
            ..Diagnostic::new(Code::InvalidExpression, site, message)
        })
    }

    fn evaluate(&mut self, expression: &'a Expression) -> Option<Evaluated> {
        self.unrolled.steps += 1;
        let span = expression.span();
        let Some(shape) = expression.shape() else { return self.named(expression) };
        Some(Evaluated::number(match shape {
            Shape::Indexed(..) => return self.named(expression),
            Shape::Member(part, variable) => return self.variable_of_part(part, variable),
            Shape::Group(inner) => return self.evaluate(inner),
            Shape::Set(members) => {
                return self.listed_set(members).map(|set| Evaluated::Known(Value::Set(set)));
            }
            Shape::Negative(inner) => {
                let inner = self.typed(inner, false)?;
                self.apply(Term::Constant(0), Arithmetic::Subtract, inner, span)?
            }
            Shape::Call(name, arguments) => self.call(*name, arguments, span)?,
            Shape::Aggregate(name, body, loops) => self.total(*name, body, loops, span)?,
            Shape::Chain(first, rest) => match (rest[0].0.precedence(), &rest[..]) {
                (Precedence::Sum | Precedence::Product, _) => self.arithmetic(first, rest)?,
                (Precedence::Range, [(_, last)]) => {
                    let (low, high) = (self.known_integer(first), self.known_integer(last));
                    return Some(Evaluated::Known(Value::Set(ValueSet::Range(low?, high?))));
                }
                (Precedence::Range, _) => {
                    return self.fail(Code::InvalidExpression, span, "a range has two ends, as in `0..3`");
                }
                (Precedence::Or | Precedence::And | Precedence::Comparison, _) => {
                    return self.mismatch(span, "a condition", "a value");
                }
            },
            Shape::Not(_) => return self.mismatch(span, "a condition", "a value"),
            Shape::Tuple(..) => return self.mismatch(span, "a pair", "a value"),
            Shape::Table(_) => return self.gap(),
            Shape::Conditional(cases, otherwise) => {
                let case = |(test, value): &'a (Expression, Expression)| {
                    self.condition(test).zip(self.typed(value, false))
                };
                let branches = cases.iter().map(case).collect::<Option<_>>()?;
                Term::Conditional(branches, Box::new(self.typed(otherwise, false)?))
            }
            Shape::Everything => {
                return self.fail(
                    Code::InvalidExpression,
                    span,
                    "`*` stands only after `initial`, and as the first value of a variable",
                );
            }
        }))
    }

    /// A name, which may have indices if it is a variable.
    fn named(&mut self, expression: &'a Expression) -> Option<Evaluated> {
        let (name, indices) = expression.as_indexed()?;
        Some(Evaluated::Known(match self.role(name) {
            Role::Variable(family) => return self.variable(family, expression),
            Role::Unknown => return self.gap(),
            _ if !indices.is_empty() => {
                let message = format!("`{}` is no variable, so it takes no indices", self.written(name.span));
                return self.fail(Code::InvalidExpression, expression.span(), message);
            }
            Role::Local(declared) => self.local(declared)?,
            Role::Constant(id) => self.values.constants[id.index()].value.clone().or_else(|| self.gap())?,
            Role::Symbol(id) => Value::Symbol(id.index() as i64),
            _ => match name.digits(&self.frame.source.text).and_then(|digits| digits.parse().ok()) {
                Some(number) => Value::Integer(number),
                None => return self.overflow(name.span),
            },
        }))
    }

    /// The value of the loop variable or parameter that is declared at this offset.
    #[inline]
    pub(super) fn local(&mut self, declared: u32) -> Option<Value> {
        let found = self.frame.locals.iter().rfind(|local| local.0.span.start == declared);
        found.map(|local| local.1.clone()).or_else(|| self.gap())
    }

    fn overflow<T>(&mut self, span: Span) -> Option<T> {
        self.fail(
            Code::InvalidExpression,
            span,
            format!("`{}` does not fit in a 64-bit integer", self.written(span)),
        )
    }

    /// `{a, b}`. A member that is a set adds all of its own.
    fn listed_set(&mut self, members: &'a [Expression]) -> Option<ValueSet> {
        let (mut numbers, mut holds_symbols) = (Vec::new(), None);
        for member in members {
            let value = self.known(member)?;
            if value.count() > limits::EXPANDED_NAMES {
                let message = format!(
                    "a set in braces is past the limit of {} members",
                    thousands(limits::EXPANDED_NAMES)
                );
                return self.fail(Code::LimitExceeded, member.span(), message);
            }
            self.spend(value.count() * STEPS_TO_MAKE, member.span())?;
            for one in (0..value.count()).map(|position| value.nth(position)) {
                let is_symbol = matches!(one, Value::Symbol(_));
                if *holds_symbols.get_or_insert(is_symbol) != is_symbol {
                    return self.fail(
                        Code::InvalidExpression,
                        member.span(),
                        "a set holds numbers or symbols, but not both",
                    );
                }
                numbers.extend(one.number());
            }
        }
        Some(if holds_symbols == Some(true) {
            self.values.symbol_set(numbers)
        } else {
            ValueSet::integers(numbers)
        })
    }

    fn arithmetic(&mut self, first: &'a Expression, rest: &'a [(Operator, Expression)]) -> Option<Term> {
        let mut result = self.typed(first, false)?;
        for (operator, operand) in rest {
            let operation = match operator {
                Operator::Plus => Arithmetic::Add,
                Operator::Minus => Arithmetic::Subtract,
                Operator::Times => Arithmetic::Multiply,
                Operator::Divide => Arithmetic::Divide,
                _ => Arithmetic::Remainder,
            };
            let right = match operation {
                Arithmetic::Divide | Arithmetic::Remainder => match self.known_integer(operand)? {
                    0 => return self.fail(Code::InvalidExpression, operand.span(), "this divides by zero"),
                    divisor => Term::Constant(divisor),
                },
                _ => self.typed(operand, false)?,
            };
            result = self.apply(result, operation, right, first.span().to(operand.span()))?;
        }
        Some(result)
    }

    /// One operation, which is done now if both sides are known.
    fn apply(&mut self, left: Term, operation: Arithmetic, right: Term, span: Span) -> Option<Term> {
        if let (Term::Constant(left), Term::Constant(right)) = (&left, &right) {
            return operation.apply(*left, *right).map(Term::Constant).or_else(|| self.overflow(span));
        }
        self.unrolled.steps += STEPS_TO_MAKE;
        let (first, mut rest) = match left {
            Term::Chain(first, rest) => (first, rest),
            other => (Box::new(other), Vec::new()),
        };
        rest.push((operation, right));
        Some(Term::Chain(first, rest))
    }

    fn call(&mut self, name: Name, arguments: &'a [Expression], span: Span) -> Option<Term> {
        let Role::Function(function) = self.role(name) else { return self.gap() };
        let first = self.typed(&arguments[0], false)?;
        match (function, first, arguments.get(1)) {
            (_, Term::Constant(number), None) => {
                number.checked_abs().map(Term::Constant).or_else(|| self.overflow(span))
            }
            (_, term, None) => Some(Term::Absolute(Box::new(term))),
            (function, first, Some(second)) => {
                let operation =
                    if function == Function::Min { Arithmetic::Minimum } else { Arithmetic::Maximum };
                let second = self.typed(second, false)?;
                self.apply(first, operation, second, span)
            }
        }
    }

    /// `count` and `sum`.
    fn total(&mut self, name: Name, body: &'a Expression, loops: &'a Loops, span: Span) -> Option<Term> {
        let is_sum = match self.role(name) {
            Role::Function(Function::Sum) => true,
            Role::Function(Function::Count) => false,
            Role::Function(_) => return self.mismatch(span, "a condition", "a value"),
            _ => return self.gap(),
        };
        let mut total = Some(Term::Constant(0));
        self.repeat(loops, &mut |this| {
            total = total.take().and_then(|total| {
                let weight =
                    loops.filter.as_ref().map_or(Some(Term::Constant(1)), |filter| this.indicator(filter))?;
                let addend = match weight {
                    Term::Constant(0) => return Some(total),
                    _ if is_sum => this.typed(body, false)?,
                    _ => this.indicator(body)?,
                };
                let addend = if weight == Term::Constant(1) {
                    addend
                } else {
                    this.apply(addend, Arithmetic::Multiply, weight, span)?
                };
                this.apply(total, Arithmetic::Add, addend, span)
            });
        })?;
        total
    }

    fn indicator(&mut self, expression: &'a Expression) -> Option<Term> {
        let condition = self.condition(expression)?;
        Some(
            condition
                .as_constant()
                .map_or_else(|| Term::Indicator(Box::new(condition)), |holds| Term::Constant(holds.into())),
        )
    }
}
