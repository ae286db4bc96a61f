//! The grammar of expressions.
//!
//! chumsky reads an expression as a flat row of operands and operators, and [`climb`] then groups the row by
//! precedence. So the parser recurses only at brackets and between `?` and `:`, whose depth the lexer bounds, and it never backtracks.

use std::iter::Peekable;

use chumsky::prelude::*;

use super::terminals::*;
use crate::diagnostic::Span;
use crate::syntax::expression::{Binder, Expression, Loops, Name, Operator, Precedence, Shape};
use crate::syntax::failure::Expected;
use crate::syntax::token::{Keyword, Kind};

pub(super) fn expression<'t>(tokens: TokenSlice<'t>) -> impl GrammarRule<'t, Expression> {
    recursive(move |expression| {
        let operand = group((signs(Kind::Not), signs(Kind::Dash), atom(tokens, expression.clone())))
            .map(|(nots, minuses, atom)| SignedAtom { nots, minuses, atom })
            .boxed();
        let rest = token(Expected::Nothing, |token| operator(token.kind)).then(operand.clone()).repeated();
        let row = operand
            .then(rest.collect::<Vec<_>>())
            .map(|(first, rest)| climb(0, first, &mut rest.into_iter().peekable()))
            .boxed();
        let choice = sign(Kind::Question, Expected::Nothing)
            .ignore_then(expression)
            .then_ignore(sign(Kind::Colon, Expected::Colon))
            .then(row.clone());
        row.then(choice.repeated().collect::<Vec<_>>()).map(|(first, rest)| conditional(first, rest))
    })
}

/// `first ? A : B ? C : D`, from the pairs `(A, B)` and `(C, D)`. With no pairs it is `first` itself.
fn conditional(first: Expression, rest: Vec<(Expression, Expression)>) -> Expression {
    let Some(span) = rest.last().map(|(_, last)| first.span().to(last.span())) else { return first };
    let mut last = first;
    let cases = rest.into_iter().map(|(value, next)| (std::mem::replace(&mut last, next), value)).collect();
    Expression::new(span, Shape::Conditional(cases, last))
}

fn atom<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Expression> {
    let spanned = move |shape, span| Expression::new(bytes(tokens, span), shape);

    let more = sign(Kind::Comma, Expected::Comma).ignore_then(expression.clone());
    let generator = keyword(Keyword::For, Expected::Nothing).ignore_then(loops(tokens, expression.clone()));
    let arguments =
        expression.clone().then(generator.map(Ok).or(more.repeated().collect::<Vec<_>>().map(Err)));
    let call = parenthesized(arguments).map(|(first, rest)| match rest {
        Ok(loops) => Suffix::Generator(first, loops),
        Err(rest) => Suffix::Arguments(std::iter::once(first).chain(rest).collect()),
    });
    let suffix = indices(expression.clone()).map(Suffix::Indices).or(call).boxed();
    let head =
        name(Expected::Operand).then(suffix.or_not()).map_with(move |(name, suffix), extra| match suffix {
            Some(suffix) => spanned(suffix.after(name), extra.span()),
            None => Expression::Name(name),
        });
    let member =
        sign(Kind::Dot, Expected::Nothing).ignore_then(indexed(tokens, Expected::State, expression.clone()));
    let named = head.then(member.or_not()).map(|(head, member)| match member {
        Some(member) => Expression::new(head.span().to(member.span()), Shape::Member(head, member)),
        None => head,
    });

    let in_parentheses = parenthesized(listed(expression.clone())).map(|mut items| match items.len() {
        1 => Shape::Group(items.swap_remove(0)),
        _ => Shape::Tuple(items),
    });
    let table = indices(expression.clone()).map(Shape::Table);
    let everything = sign(Kind::Star, Expected::Nothing).to(Shape::Everything);
    let others = choice((in_parentheses, table, everything));
    let others = others.map_with(move |shape, extra| spanned(shape, extra.span()));
    named.or(others.or(set(tokens, expression)).boxed())
}

/// `{a, b}`.
pub(super) fn set<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Expression> {
    expression
        .separated_by(sign(Kind::Comma, Expected::Comma))
        .collect()
        .delimited_by(sign(Kind::OpenSet, Expected::Nothing), sign(Kind::CloseSet, Expected::CloseSet))
        .map_with(move |members, extra| Expression::new(bytes(tokens, extra.span()), Shape::Set(members)))
        .boxed()
}

/// What follows a name in brackets.
enum Suffix {
    Indices(Vec<Expression>),
    Arguments(Vec<Expression>),
    Generator(Expression, Loops),
}

impl Suffix {
    fn after(self, name: Name) -> Shape {
        match self {
            Suffix::Indices(indices) => Shape::Indexed(name, indices),
            Suffix::Arguments(arguments) => Shape::Call(name, arguments),
            Suffix::Generator(body, loops) => Shape::Aggregate(name, body, loops),
        }
    }
}

fn indices<'t>(expression: impl GrammarRule<'t, Expression> + 't) -> impl GrammarRule<'t, Vec<Expression>> {
    let rest = listed(expression).then_ignore(sign(Kind::CloseBracket, Expected::CloseBracket));
    sign(Kind::OpenBracket, Expected::Nothing).ignore_then(rest.boxed())
}

/// A name that may have indices.
pub(super) fn indexed<'t>(
    tokens: TokenSlice<'t>,
    what: Expected,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Expression> {
    name(what).then(indices(expression).or_not()).map_with(move |(name, indices), extra| match indices {
        Some(indices) => Expression::new(bytes(tokens, extra.span()), Shape::Indexed(name, indices)),
        None => Expression::Name(name),
    })
}

/// The name of a model, which may have arguments.
pub(super) fn instance<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Expression> {
    let arguments = parenthesized(listed(expression));
    let whole = name(Expected::Model).then(arguments.or_not()).map_with(move |(name, arguments), extra| {
        match arguments {
            Some(arguments) => Expression::new(bytes(tokens, extra.span()), Shape::Call(name, arguments)),
            None => Expression::Name(name),
        }
    });
    whole.boxed()
}

/// What follows `for`.
pub(super) fn loops<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Loops> {
    let names = name(Expected::Name).map(|name| vec![name]).or(parenthesized(listed(name(Expected::Name))));
    let binder = names.then_ignore(keyword(Keyword::In, Expected::In)).then(expression.clone());
    let filter = keyword(Keyword::If, Expected::Nothing).ignore_then(expression);
    listed(binder.map(|(names, set)| Binder { names, set }))
        .then(filter.or_not())
        .map_with(move |(binders, filter), extra| Loops {
            span: bytes(tokens, extra.span()),
            binders,
            filter,
        })
        .boxed()
}

/// A run of one prefix operator: where it starts, and how long it is.
type Signs = Option<(Span, usize)>;

fn signs<'t>(kind: Kind) -> impl GrammarRule<'t, Signs> {
    let one = token(Expected::Nothing, move |token| (token.kind == kind).then_some(token.span));
    empty().to(None).foldl(one.repeated(), |run: Signs, span| {
        Some(run.map_or((span, 1), |(first, count)| (first, count + 1)))
    })
}

fn operator(kind: Kind) -> Option<Operator> {
    Some(match kind {
        Kind::Or => Operator::Or,
        Kind::And => Operator::And,
        Kind::Equal => Operator::Equal,
        Kind::Unequal => Operator::Unequal,
        Kind::Less => Operator::Less,
        Kind::AtMost => Operator::AtMost,
        Kind::Greater => Operator::Greater,
        Kind::AtLeast => Operator::AtLeast,
        Kind::Keyword(Keyword::In) => Operator::In,
        Kind::Range => Operator::Range,
        Kind::Plus => Operator::Plus,
        Kind::Dash => Operator::Minus,
        Kind::Star => Operator::Times,
        Kind::Slash => Operator::Divide,
        Kind::Percent => Operator::Remainder,
        _ => return None,
    })
}

struct SignedAtom {
    nots: Signs,
    minuses: Signs,
    atom: Expression,
}

const LEVELS: [Precedence; 6] = [
    Precedence::Or,
    Precedence::And,
    Precedence::Comparison,
    Precedence::Range,
    Precedence::Sum,
    Precedence::Product,
];

/// The expression that starts with `first` and takes from `rest` all operators of `LEVELS[level]` or tighter.
fn climb(
    level: usize,
    mut first: SignedAtom,
    rest: &mut Peekable<impl Iterator<Item = (Operator, SignedAtom)>>,
) -> Expression {
    let Some(&precedence) = LEVELS.get(level).filter(|_| rest.peek().is_some()) else {
        return prefixed(first.nots, Shape::Not, prefixed(first.minuses, Shape::Negative, first.atom));
    };
    // A `!` binds more loosely than a comparison, so `!x == 1` denies the whole comparison.
    let nots = first.nots.take_if(|_| precedence == Precedence::Comparison);
    let (head, mut chain) = (climb(level + 1, first, rest), Vec::new());
    while let Some((operator, operand)) = rest.next_if(|(operator, _)| operator.precedence() == precedence) {
        chain.push((operator, climb(level + 1, operand, rest)));
    }
    let whole = match chain.last().map(|(_, last)| head.span().to(last.span())) {
        Some(span) => Expression::new(span, Shape::Chain(head, chain)),
        None => head,
    };
    prefixed(nots, Shape::Not, whole)
}

/// `inner` under a run of signs. Three signs mean the same as one, so a long run makes no deep tree.
fn prefixed(signs: Signs, shape: fn(Expression) -> Shape, inner: Expression) -> Expression {
    let Some((first, count)) = signs else { return inner };
    (0..2 - count % 2).fold(inner, |inner, _| Expression::new(first.to(inner.span()), shape(inner)))
}
