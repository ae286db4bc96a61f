//! Evaluates the expressions that stand for values.

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::evaluated::Evaluated;
use crate::automaton::{ValueKind, ValueSet};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::network::{Arithmetic, Condition, Term};
use crate::semantic::symbols::{Function, Role, TruthWord};
use crate::semantic::values::ConstantValue;
use crate::syntax::{Expression, Loops, Name, Operator, Precedence, Shape};

impl<'a> Elaborator<'a> {
    pub(super) fn evaluate(&mut self, expression: &'a Expression) -> Option<Evaluated> {
        self.unrolled.steps += 1;
        self.frame.depth += 1;
        let evaluated = self.by_shape(expression);
        self.frame.depth -= 1;
        evaluated
    }

    fn by_shape(&mut self, expression: &'a Expression) -> Option<Evaluated> {
        let span = expression.span();
        let number = |term: Option<Term>| term.map(|term| Evaluated::single(term, ValueKind::Number));
        let Some(shape) = expression.shape() else { return self.named(expression) };
        match shape {
            Shape::Indexed(..) => self.named(expression),
            Shape::Member(part, member) => self.member(expression, part, member),
            Shape::Group(inner) => self.evaluate(inner),
            Shape::Set(members) => self.listed_set(members).map(Evaluated::Known),
            Shape::Table(entries) => self.table(entries).map(Evaluated::Known),
            Shape::Tuple(items) => self.tuple(items).map(Evaluated::Known),
            Shape::Conditional(cases, otherwise) => self.conditional(cases, otherwise, Self::evaluate),
            Shape::Negative(inner) => {
                let inner = self.number(inner)?;
                number(self.apply(Term::Constant(0), Arithmetic::Subtract, inner, span))
            }
            Shape::Call(name, arguments) => match self.role(*name) {
                Role::Let(id) => self.expand_let(id, None, arguments, span, Self::evaluate),
                Role::Function(function) => number(self.call(function, arguments, span)),
                _ => self.gap(),
            },
            Shape::Aggregate(name, body, loops) => match self.role(*name) {
                Role::Function(Function::Sum) => number(self.total(body, loops, span, Self::number)),
                Role::Function(Function::Count) => number(self.total(body, loops, span, Self::indicator)),
                _ => self.condition(expression).map(Evaluated::truth),
            },
            Shape::Chain(first, rest) => match (rest[0].0.precedence(), &rest[..]) {
                (Precedence::Sum | Precedence::Product, _) => number(self.arithmetic(first, rest)),
                (Precedence::Range, [(_, last)]) => {
                    let (low, high) = (self.known_integer(first), self.known_integer(last));
                    Some(Evaluated::Known(ConstantValue::Set(ValueSet::Range(low?, high?))))
                }
                (Precedence::Range, _) => {
                    self.fail(Code::InvalidExpression, span, "a range has two ends, as in `0..3`")
                }
                (Precedence::Or | Precedence::And | Precedence::Comparison, _) => {
                    self.condition(expression).map(Evaluated::truth)
                }
            },
            Shape::Not(_) => self.condition(expression).map(Evaluated::truth),
            Shape::Everything => self.fail(
                Code::InvalidExpression,
                span,
                "`*` stands only after `initial` or `:=`, and as the first value of a variable",
            ),
        }
    }

    /// A name, which may have indices if it is a variable or a table.
    fn named(&mut self, expression: &'a Expression) -> Option<Evaluated> {
        let (name, indices) = expression.as_indexed()?;
        let whole = match self.role(name) {
            Role::Variable(family) => return self.one_variable(family, None, expression),
            Role::State(_) => return self.condition(expression).map(Evaluated::truth),
            Role::Unknown => return self.gap(),
            Role::Let(id) => self.expand_let(id, None, &[], name.span, Self::evaluate)?,
            Role::Local(declared) => self.local_or_argument(declared, name.span)?,
            Role::Constant(id) => {
                Evaluated::Known(self.values.constants[id.index()].value.clone().or_else(|| self.gap())?)
            }
            Role::Symbol(id) => Evaluated::Known(ConstantValue::Symbol(id.index() as i64)),
            Role::Truth(TruthWord::Bool) => {
                Evaluated::Known(ConstantValue::Set(ValueSet::truths([false, true])))
            }
            Role::Truth(word) => Evaluated::Known(ConstantValue::Truth(word == TruthWord::True)),
            _ => match name.digits(&self.frame.source.text).and_then(|digits| digits.parse().ok()) {
                Some(number) => Evaluated::Known(ConstantValue::Integer(number)),
                None => return self.overflow(name.span),
            },
        };
        if indices.is_empty() { Some(whole) } else { self.entry(whole, name, indices) }
    }

    /// `Part.name`, which is the whole `expression`.
    fn member(
        &mut self,
        expression: &'a Expression,
        part: &'a Expression,
        member: &'a Expression,
    ) -> Option<Evaluated> {
        let (name, indices) = member.as_indexed()?;
        if matches!(self.role(name), Role::State(_) | Role::Local(_)) {
            return self.condition(expression).map(Evaluated::truth);
        }
        let part = self.one_part(part, expression.span())?;
        match self.role(name) {
            Role::Variable(family) => self.one_variable(family, Some(part), member),
            Role::Let(id) => {
                let whole = self.expand_let(id, Some(part), &[], name.span, Self::evaluate)?;
                if indices.is_empty() { Some(whole) } else { self.entry(whole, name, indices) }
            }
            _ => self.no_such_variable(part, &self.text(name), member.span()),
        }
    }

    /// The value of the loop variable or parameter that is declared at this offset, and named at `span`.
    pub(super) fn local_or_argument(&mut self, declared: u32, span: Span) -> Option<Evaluated> {
        if let Some(local) = self.frame.locals.iter().rfind(|local| local.0.span.start == declared) {
            return Some(Evaluated::Known(local.1.clone()));
        }
        match self.frame.varying.iter().find(|argument| argument.0.span.start == declared) {
            Some(_) if self.frame.must_be_known => self.not_known(span),
            Some((_, argument)) => self.copied(argument.clone(), span),
            None => self.gap(),
        }
    }

    fn overflow<T>(&mut self, span: Span) -> Option<T> {
        self.fail(
            Code::InvalidExpression,
            span,
            format!("`{}` does not fit in a 64-bit integer", self.written(span)),
        )
    }

    /// `C ? A : B`, whose sides `result` evaluates. A side that a known condition rules out is not evaluated.
    pub(super) fn conditional(
        &mut self,
        cases: &'a [(Expression, Expression)],
        otherwise: &'a Expression,
        result: fn(&mut Self, &'a Expression) -> Option<Evaluated>,
    ) -> Option<Evaluated> {
        let (mut open, mut last) = (Vec::new(), otherwise);
        for (test, side) in cases {
            let test = self.condition(test)?;
            match test.as_constant() {
                Some(false) => {}
                Some(true) => {
                    last = side;
                    break;
                }
                None => open.push((test, side)),
            }
        }
        if open.is_empty() {
            return result(self, last);
        }
        let mut kind = None;
        let mut side_term = |this: &mut Self, side: &'a Expression| {
            let evaluated = result(this, side)?;
            let term = match kind {
                Some(kind) => this.as_typed(evaluated, side, kind)?,
                None => {
                    let (term, own) = this.as_scalar(evaluated, side.span())?;
                    kind = Some(own);
                    term
                }
            };
            this.bounded(term, side.span())
        };
        let branches = open.into_iter().map(|(test, side)| Some((test, side_term(self, side)?)));
        let branches = branches.collect::<Option<_>>()?;
        let term = Term::Conditional(branches, Box::new(side_term(self, last)?));
        Some(Evaluated::Varying { term, kind: kind? })
    }

    fn arithmetic(&mut self, first: &'a Expression, rest: &'a [(Operator, Expression)]) -> Option<Term> {
        let mut result = self.number(first)?;
        for (operator, operand) in rest {
            let operation = match operator {
                Operator::Plus => Arithmetic::Add,
                Operator::Minus => Arithmetic::Subtract,
                Operator::Times => Arithmetic::Multiply,
                Operator::Divide => Arithmetic::Divide,
                _ => Arithmetic::Remainder,
            };
            let right = self.number(operand)?;
            if operation.divides() && right == Term::Constant(0) {
                return self.fail(Code::InvalidExpression, operand.span(), "this divides by zero");
            }
            result = self.apply(result, operation, right, first.span().to(operand.span()))?;
        }
        Some(result)
    }

    /// One operation, which is done now if both sides are known.
    pub(super) fn apply(
        &mut self,
        left: Term,
        operation: Arithmetic,
        right: Term,
        span: Span,
    ) -> Option<Term> {
        if let (Term::Constant(left), Term::Constant(right)) = (&left, &right) {
            return operation.apply(*left, *right).map(Term::Constant).or_else(|| self.overflow(span));
        }
        self.unrolled.steps += STEPS_TO_MAKE;
        Some(left.chained(operation, right))
    }

    fn call(&mut self, function: Function, arguments: &'a [Expression], span: Span) -> Option<Term> {
        let first = self.evaluate(&arguments[0])?;
        if function == Function::Xor && first.kind() == Some(ValueKind::Truth) {
            return self.fail_with(Code::InvalidExpression, span, |_, site| {
                Diagnostic::new(
                    Code::InvalidExpression,
                    site,
                    "`xor` takes numbers, and these are truth values",
                )
                .help("the exclusive or of two truth values is `a != b`")
            });
        }
        let operation = match (function, self.as_typed(first, &arguments[0], ValueKind::Number)?) {
            (Function::Abs, Term::Constant(number)) => {
                return number.checked_abs().map(Term::Constant).or_else(|| self.overflow(span));
            }
            (Function::Abs, term) => return Some(Term::Absolute(Box::new(term))),
            (Function::Min, first) => (first, Arithmetic::Minimum),
            (Function::Max, first) => (first, Arithmetic::Maximum),
            (_, first) => (first, Arithmetic::Xor),
        };
        let second = self.number(&arguments[1])?;
        self.apply(operation.0, operation.1, second, span)
    }

    /// `count` and `sum`, of what `addend` makes of the body.
    fn total(
        &mut self,
        body: &'a Expression,
        loops: &'a Loops,
        span: Span,
        addend: fn(&mut Self, &'a Expression) -> Option<Term>,
    ) -> Option<Term> {
        let mut total = Some(Term::Constant(0));
        self.repeat(loops, &mut |this| {
            total = total.take().and_then(|total| {
                let filter =
                    loops.filter.as_ref().map_or(Some(Condition::TRUE), |filter| this.condition(filter))?;
                let addend = match filter.as_constant() {
                    Some(false) => return Some(total),
                    Some(true) => addend(this, body)?,
                    None => {
                        Term::Conditional(vec![(filter, addend(this, body)?)], Box::new(Term::Constant(0)))
                    }
                };
                this.apply(total, Arithmetic::Add, addend, span)
            });
        })?;
        total
    }

    fn indicator(&mut self, expression: &'a Expression) -> Option<Term> {
        self.condition(expression).map(Term::indicating)
    }

    /// Reports that `name`, which has indices, is neither a variable nor a table.
    pub(super) fn takes_no_indices<T>(&mut self, name: Name, span: Span) -> Option<T> {
        let message =
            format!("`{}` is no variable and no table, so it takes no indices", self.written(name.span));
        self.fail(Code::InvalidExpression, span, message)
    }
}
