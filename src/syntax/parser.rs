//! The grammar, in chumsky. It recovers at each statement, so one run finds every error.
//! `grammar/des.ebnf` says the same for people.

use chumsky::error::Error;
use chumsky::input::InputRef;
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::errors::{Expected, Failure};
use super::{
    Block, Broken, Check, Form, Import, Item, Keyword, Kind, List, Model, Name, Names, Statement, Term,
};
use super::{Token, Transition};
use crate::diagnostic::Span;

type Tokens<'t> = &'t [Token];
type Extra = extra::Err<Failure>;

/// A parser of tokens that reports [`Failure`]s.
trait Rule<'t, O>: Parser<'t, Tokens<'t>, O, Extra> + Clone {}
impl<'t, O, P: Parser<'t, Tokens<'t>, O, Extra> + Clone> Rule<'t, O> for P {}

// chumsky makes an error for every alternative that it tries. A `Failure` is two integers, which keeps
// that free of allocation: it matters in files of a million statements.
impl<'t, L> LabelError<'t, Tokens<'t>, L> for Failure {
    fn expected_found<E: IntoIterator<Item = L>>(
        _: E,
        _: Option<MaybeRef<'t, Token>>,
        span: SimpleSpan,
    ) -> Self {
        Failure::silent(span.start)
    }
}

impl<'t> Error<'t, Tokens<'t>> for Failure {
    fn merge(self, other: Self) -> Self {
        self.or(other)
    }
}

/// `tokens` must end in [`Kind::End`].
pub(super) fn parse(tokens: &[Token]) -> (Vec<Statement>, Vec<Failure>) {
    let stray_brace = sign(Kind::CloseBrace, Expected::Statement).validate(|_, extra, emitter| {
        let span: SimpleSpan = extra.span();
        emitter.emit(Failure::new(span.start, Expected::Statement));
    });
    let gaps = separator().or(stray_brace).repeated();
    let more = ahead(Expected::Statement, |rest| rest[0].kind != Kind::End);
    let statements =
        more.ignore_then(statement(tokens)).then_ignore(gaps.clone()).repeated().collect::<Vec<_>>();
    let file = gaps.ignore_then(statements).then_ignore(sign(Kind::End, Expected::Statement));
    let (statements, failures) = file.parse(tokens).into_output_errors();
    (statements.unwrap_or_default(), failures)
}

fn statement<'t>(tokens: Tokens<'t>) -> impl Rule<'t, Statement> {
    recursive(move |statement| {
        let block = block(tokens, statement);
        // Nothing needs to follow a block: its `}` ends the statement.
        let optional_block = block.clone().map(Some).or(statement_end().to(None));

        let transition = group((
            names(Expected::State).then_ignore(sign(Kind::Dash, Expected::Dash)),
            names(Expected::Event).then_ignore(sign(Kind::Arrow, Expected::Arrow)),
            names(Expected::State).then_ignore(statement_end()),
        ))
        .map(|(sources, events, targets)| Form::Transition(Transition { sources, events, targets }));

        let list = token(Expected::Statement, |token| match token.kind {
            Kind::Keyword(keyword) if keyword.starts_list() => Some(keyword),
            _ => None,
        })
        .then(item(tokens).separated_by(sign(Kind::Comma, Expected::Comma)).collect())
        .then_ignore(statement_end())
        .map(|(keyword, items)| Form::List(List { keyword, items }));

        let check = keyword(Keyword::Check, Expected::Statement)
            .ignore_then(group((
                name(Expected::Notion),
                parenthesized(name(Expected::Number)).or_not(),
                quoted(Expected::Label).or_not(),
                keyword(Keyword::Of, Expected::Of).ignore_then(name(Expected::Model)).or_not(),
            )))
            .map_with(move |parts, extra| (parts, bytes(tokens, extra.span())))
            .then(optional_block.clone())
            .map(|(((notion, bound, label, model), header), block)| {
                Form::Check(Box::new(Check { header, notion, bound, label, model, block }))
            });

        let automaton = keyword(Keyword::Automaton, Expected::Statement)
            .ignore_then(name(Expected::Name).then(block.clone()))
            .map(|(name, block)| Form::Model(Box::new(Model { name, parts: None, block: Some(block) })));

        let parts = name(Expected::Model).separated_by(sign(Kind::Parallel, Expected::Parallel)).at_least(1);
        let system = keyword(Keyword::System, Expected::Statement)
            .ignore_then(name(Expected::Name).then_ignore(sign(Kind::Equals, Expected::Equals)))
            .then(parts.collect().then(optional_block))
            .map(|(name, (parts, block))| Form::Model(Box::new(Model { name, parts: Some(parts), block })));

        let import = keyword(Keyword::Import, Expected::Statement)
            .ignore_then(quoted(Expected::Path))
            .then(keyword(Keyword::As, Expected::As).ignore_then(name(Expected::Name)).or_not())
            .then_ignore(statement_end())
            .map(|(path, alias)| Form::Import(Import { path, alias }));

        // The block of a broken statement is still parsed, for the errors in it.
        let broken = skip_statement().then_ignore(block.or_not()).map(Form::Broken);

        // No word is reserved: a statement is a transition if it can be one, whatever its first word.
        transition
            .or(choice((list, check, automaton, system, import)).boxed())
            .recover_with(via_parser(broken.boxed()))
            .map_with(move |form, extra| Statement { span: bytes(tokens, extra.span()), form })
    })
}

fn block<'t>(tokens: Tokens<'t>, statement: impl Rule<'t, Statement> + 't) -> impl Rule<'t, Block> {
    // Models do not nest, so the start of one means that a `}` is missing.
    let more = ahead(Expected::CloseBrace, |rest| match rest[0].kind {
        Kind::CloseBrace | Kind::End => false,
        Kind::Keyword(Keyword::Automaton | Keyword::System) => !rest[1].kind.is_name(),
        _ => true,
    });
    let statements = more.ignore_then(statement).then_ignore(separator().repeated()).repeated().collect();
    sign(Kind::OpenBrace, Expected::OpenBrace)
        .ignore_then(separator().repeated())
        .ignore_then(statements)
        .then(sign(Kind::CloseBrace, Expected::CloseBrace).or_not())
        .validate(move |(statements, close), extra, emitter| {
            let span: SimpleSpan = extra.span();
            if close.is_none() {
                emitter.emit(Failure::new(span.start, Expected::Closing));
            }
            Block { span: bytes(tokens, span), statements }
        })
        .boxed()
}

fn item<'t>(tokens: Tokens<'t>) -> impl Rule<'t, Item> {
    let term = recursive(|term| {
        let state = sign(Kind::Dot, Expected::Nothing).ignore_then(name(Expected::State));
        let named = name(Expected::Name).then(state.or_not()).map(|(name, state)| match state {
            Some(state) => Term::State { part: name, state },
            None => Term::Name(name),
        });
        let negated =
            sign(Kind::Not, Expected::Nothing).repeated().count().then(named.or(parenthesized(term)));
        let factor = negated.map(|(nots, term)| if nots % 2 == 1 { Term::Not(Box::new(term)) } else { term });
        joined(joined(factor, Kind::And, Term::All), Kind::Or, Term::Any)
    });
    let pair = parenthesized(term.clone().then_ignore(sign(Kind::Comma, Expected::Comma)).then(term.clone()));
    pair.map(|(term, second)| (term, Some(Box::new(second))))
        .or(term.map(|term| (term, None)))
        .map_with(move |(term, second), extra| Item { span: bytes(tokens, extra.span()), term, second })
}

/// Operands around `operator`, as one flat node so that a long chain makes no deep tree.
fn joined<'t>(
    operand: impl Rule<'t, Term> + 't,
    operator: Kind,
    node: fn(Vec<Term>) -> Term,
) -> impl Rule<'t, Term> {
    let rest = sign(operator, Expected::Nothing).ignore_then(operand.clone()).repeated().collect::<Vec<_>>();
    let join = move |(first, rest): (Term, Vec<Term>)| {
        if rest.is_empty() { first } else { node(std::iter::once(first).chain(rest).collect()) }
    };
    operand.then(rest).map(join).boxed()
}

fn parenthesized<'t, O>(inner: impl Rule<'t, O>) -> impl Rule<'t, O> {
    inner.delimited_by(sign(Kind::OpenParen, Expected::Nothing), sign(Kind::CloseParen, Expected::CloseParen))
}

fn names<'t>(what: Expected) -> impl Rule<'t, Names> {
    let rest = sign(Kind::Comma, Expected::Comma).ignore_then(name(what)).repeated();
    name(what).map(|first| smallvec::smallvec![first]).foldl(rest, |mut names: Names, name| {
        names.push(name);
        names
    })
}

/// Skips to the end of the statement, or to its block.
fn skip_statement<'t>() -> impl Rule<'t, Broken> {
    custom(|input: &mut InputRef<'t, '_, Tokens<'t>, Extra>| {
        let mut broken = Broken { keyword: None, names: Vec::new() };
        if let Some(Token { kind: Kind::Keyword(keyword), .. }) = input.peek() {
            broken.keyword = Some(keyword);
        }
        while let Some(token) = input.peek().filter(|token| !token.kind.is_boundary()) {
            broken.names.extend(token.kind.is_name().then_some(Name { span: token.span }));
            input.skip();
        }
        Ok(broken)
    })
}

fn statement_end<'t>() -> impl Rule<'t, ()> {
    ahead(Expected::End, |rest| rest[0].kind.is_boundary() && rest[0].kind != Kind::OpenBrace)
}

fn separator<'t>() -> impl Rule<'t, ()> {
    token(Expected::Nothing, |token| matches!(token.kind, Kind::Newline | Kind::Semicolon).then_some(()))
}

fn name<'t>(what: Expected) -> impl Rule<'t, Name> {
    token(what, |token| token.kind.is_name().then_some(Name { span: token.span }))
}

fn quoted<'t>(what: Expected) -> impl Rule<'t, Name> {
    token(what, |token| (token.kind == Kind::Quoted).then_some(Name { span: token.span }))
}

fn keyword<'t>(keyword: Keyword, what: Expected) -> impl Rule<'t, ()> {
    sign(Kind::Keyword(keyword), what)
}

fn sign<'t>(kind: Kind, what: Expected) -> impl Rule<'t, ()> {
    token(what, move |token| (token.kind == kind).then_some(()))
}

/// One token that `pick` accepts.
fn token<'t, O>(what: Expected, pick: impl Fn(Token) -> Option<O> + Clone) -> impl Rule<'t, O> {
    custom(move |input: &mut InputRef<'t, '_, Tokens<'t>, Extra>| {
        let picked = input.peek().and_then(&pick).ok_or(Failure::new(*input.cursor().inner(), what))?;
        input.skip();
        Ok(picked)
    })
}

/// Succeeds, consuming nothing, if `test` accepts the tokens that are left.
fn ahead<'t>(what: Expected, test: impl Fn(&[Token]) -> bool + Clone) -> impl Rule<'t, ()> {
    custom(move |input: &mut InputRef<'t, '_, Tokens<'t>, Extra>| {
        let here = input.cursor();
        if test(input.slice_from(&here..)) { Ok(()) } else { Err(Failure::new(*here.inner(), what)) }
    })
}

/// The text that a range of tokens covers.
fn bytes(tokens: &[Token], range: SimpleSpan) -> Span {
    tokens[range.start].span.to(tokens[range.end.max(range.start + 1) - 1].span)
}
