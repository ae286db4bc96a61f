//! The parsers of single tokens, from which the rules of the grammar are made.

use chumsky::error::Error;
use chumsky::input::InputRef;
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use crate::diagnostic::Span;
use crate::syntax::expression::Name;
use crate::syntax::failure::{Expected, ParseFailure};
use crate::syntax::token::{Keyword, Kind, Token};

pub(super) type TokenSlice<'t> = &'t [Token];
pub(super) type Extra = extra::Err<ParseFailure>;

/// A parser of tokens that reports [`ParseFailure`]s.
pub(super) trait GrammarRule<'t, O>: Parser<'t, TokenSlice<'t>, O, Extra> + Clone {}
impl<'t, O, P: Parser<'t, TokenSlice<'t>, O, Extra> + Clone> GrammarRule<'t, O> for P {}

// chumsky makes an error for every alternative that it tries. A `ParseFailure` is two integers, which keeps
// that free of allocation: it matters in files of a million statements.
impl<'t, L> LabelError<'t, TokenSlice<'t>, L> for ParseFailure {
    fn expected_found<E: IntoIterator<Item = L>>(
        _: E,
        _: Option<MaybeRef<'t, Token>>,
        span: SimpleSpan,
    ) -> Self {
        ParseFailure::silent(span.start)
    }
}

impl<'t> Error<'t, TokenSlice<'t>> for ParseFailure {
    fn merge(self, other: Self) -> Self {
        self.or(other)
    }
}

pub(super) fn statement_end<'t>() -> impl GrammarRule<'t, ()> {
    ahead(Expected::End, |rest| rest[0].kind.is_boundary() && rest[0].kind != Kind::OpenBrace)
}

pub(super) fn separator<'t>() -> impl GrammarRule<'t, ()> {
    token(Expected::Nothing, |token| matches!(token.kind, Kind::Newline | Kind::Semicolon).then_some(()))
}

pub(super) fn name<'t>(what: Expected) -> impl GrammarRule<'t, Name> {
    token(what, |token| token.kind.is_name().then_some(Name { span: token.span }))
}

pub(super) fn quoted<'t>(what: Expected) -> impl GrammarRule<'t, Name> {
    token(what, |token| (token.kind == Kind::Quoted).then_some(Name { span: token.span }))
}

pub(super) fn keyword<'t>(keyword: Keyword, what: Expected) -> impl GrammarRule<'t, ()> {
    sign(Kind::Keyword(keyword), what)
}

pub(super) fn sign<'t>(kind: Kind, what: Expected) -> impl GrammarRule<'t, ()> {
    token(what, move |token| (token.kind == kind).then_some(()))
}

/// One token that `pick` accepts.
pub(super) fn token<'t, O>(
    what: Expected,
    pick: impl Fn(Token) -> Option<O> + Clone,
) -> impl GrammarRule<'t, O> {
    custom(move |input: &mut InputRef<'t, '_, TokenSlice<'t>, Extra>| {
        let picked = input.peek().and_then(&pick).ok_or(ParseFailure::new(*input.cursor().inner(), what))?;
        input.skip();
        Ok(picked)
    })
}

/// Succeeds, consuming nothing, if `test` accepts the tokens that are left.
pub(super) fn ahead<'t>(what: Expected, test: impl Fn(&[Token]) -> bool + Clone) -> impl GrammarRule<'t, ()> {
    custom(move |input: &mut InputRef<'t, '_, TokenSlice<'t>, Extra>| {
        let here = input.cursor();
        if test(input.slice_from(&here..)) { Ok(()) } else { Err(ParseFailure::new(*here.inner(), what)) }
    })
}

/// The text that a range of tokens covers.
pub(super) fn bytes(tokens: &[Token], range: SimpleSpan) -> Span {
    tokens[range.start].span.to(tokens[range.end.max(range.start + 1) - 1].span)
}

pub(super) fn parenthesized<'t, O>(inner: impl GrammarRule<'t, O>) -> impl GrammarRule<'t, O> {
    inner.delimited_by(sign(Kind::OpenParen, Expected::Nothing), sign(Kind::CloseParen, Expected::CloseParen))
}

/// One or more of `item`, with commas between them.
pub(super) fn listed<'t, O>(item: impl GrammarRule<'t, O>) -> impl GrammarRule<'t, Vec<O>> {
    item.separated_by(sign(Kind::Comma, Expected::Comma)).at_least(1).collect()
}
