//! Names and expressions in the syntax tree. The grammar has one kind of expression for values, conditions and
//! the names of states, events and models; the semantic checker says which fits where.

use std::borrow::Cow;

use crate::automaton::normalize;
use crate::diagnostic::Span;

/// A bare or quoted name. A number is a name too, until a value is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    pub span: Span,
}

impl Name {
    /// What it says: without quotes or escapes, and in NFC.
    #[inline]
    pub(crate) fn text(self, source: &str) -> Cow<'_, str> {
        let written = &source[self.span.range()];
        if !written.starts_with(['"', '“', '”', '„', '«', '‘']) {
            return normalize(written);
        }
        match written.contains('\\').then(|| serde_json::from_str::<String>(written)) {
            Some(Ok(unescaped)) => Cow::Owned(normalize(&unescaped).into_owned()),
            _ => normalize(inside(written)),
        }
    }

    /// Its digits, if it is nothing else and has no quotes.
    #[inline]
    pub(crate) fn digits(self, source: &str) -> Option<&str> {
        Some(&source[self.span.range()]).filter(|written| written.bytes().all(|byte| byte.is_ascii_digit()))
    }
}

/// `quoted` without its first and last characters.
pub(super) fn inside(quoted: &str) -> &str {
    let mut characters = quoted.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

/// A plain name takes no allocation, which matters in files of a million statements.
#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Name(Name),
    Compound(Box<(Span, Shape)>),
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// `cell[x, y]`.
    Indexed(Name, Vec<Expression>),
    /// A function such as `abs(x)`, or an instance such as `Office(2)`.
    Call(Name, Vec<Expression>),
    /// `count(x > 0 for x in S)`.
    Aggregate(Name, Expression, Loops),
    /// `Robot(1).battery`: a part, and a state or a variable of it.
    Member(Expression, Expression),
    /// `{a, b}`.
    Set(Vec<Expression>),
    /// `[3, 0, 2]`.
    Table(Vec<Expression>),
    /// `(hall, lab)`, with two or more items.
    Tuple(Vec<Expression>),
    /// `C ? A : D ? B : E`: each condition with its value, and the value if none holds. It is flat, as a chain is.
    Conditional(Vec<(Expression, Expression)>, Expression),
    /// `(x)`.
    Group(Expression),
    /// `*`.
    Everything,
    Not(Expression),
    Negative(Expression),
    /// Operands with operators of one precedence between them. It is flat, so a long chain makes no deep tree.
    Chain(Expression, Vec<(Operator, Expression)>),
}

/// `x in S, y in T if CONDITION`.
#[derive(Clone, Debug)]
pub(crate) struct Loops {
    pub span: Span,
    pub binders: Vec<Binder>,
    pub filter: Option<Expression>,
}

/// `x in S`, or `(x, y) in S`, which takes each tuple of the set apart.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub names: Vec<Name>,
    pub set: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Range,
    Plus,
    Minus,
    Times,
    Divide,
    Remainder,
}

/// How tightly operators bind, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precedence {
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
}

impl Operator {
    pub(crate) fn precedence(self) -> Precedence {
        use Operator::*;
        match self {
            Or => Precedence::Or,
            And => Precedence::And,
            Equal | Unequal | Less | AtMost | Greater | AtLeast | In => Precedence::Comparison,
            Range => Precedence::Range,
            Plus | Minus => Precedence::Sum,
            Times | Divide | Remainder => Precedence::Product,
        }
    }
}

impl Expression {
    pub(super) fn new(span: Span, shape: Shape) -> Expression {
        Expression::Compound(Box::new((span, shape)))
    }

    #[inline]
    pub(crate) fn span(&self) -> Span {
        match self {
            Expression::Name(name) => name.span,
            Expression::Compound(compound) => compound.0,
        }
    }

    /// What it is, unless it is a plain name.
    #[inline]
    pub(crate) fn shape(&self) -> Option<&Shape> {
        match self {
            Expression::Name(_) => None,
            Expression::Compound(compound) => Some(&compound.1),
        }
    }

    #[inline]
    pub(crate) fn name(&self) -> Option<Name> {
        if let Expression::Name(name) = self { Some(*name) } else { None }
    }

    /// The name and the indices of `e[i, j]`, or of a plain `e`.
    #[inline]
    pub(crate) fn as_indexed(&self) -> Option<(Name, &[Expression])> {
        match self.shape() {
            Some(Shape::Indexed(name, indices)) => Some((*name, indices)),
            _ => self.name().map(|name| (name, &[][..])),
        }
    }

    /// The name and the arguments of `A(i, j)`, or of a plain `A`.
    pub(crate) fn as_instance(&self) -> Option<(Name, &[Expression])> {
        match self.shape() {
            Some(Shape::Call(name, arguments)) => Some((*name, arguments)),
            _ => self.name().map(|name| (name, &[][..])),
        }
    }

    /// The expression without the parentheses round it.
    pub(crate) fn ungrouped(&self) -> &Expression {
        match self.shape() {
            Some(Shape::Group(inner)) => inner.ungrouped(),
            _ => self,
        }
    }
}
