//! The grammar of statements, in chumsky. It recovers at each statement, so one run finds every error.
//! `grammar/des.ebnf` says the same for people.

mod expressions;
mod terminals;

use chumsky::input::InputRef;
use chumsky::prelude::*;
use expressions::{expression, indexed, instance, loops, set};
use terminals::*;

use super::expression::{Expression, Name, Shape};
use super::failure::{Expected, ParseFailure};
use super::token::{Keyword, Kind, Token};
use super::tree::*;

/// `tokens` must end in [`Kind::End`].
pub(super) fn parse(tokens: &[Token]) -> (Vec<Statement>, Vec<ParseFailure>) {
    let stray_brace = sign(Kind::CloseBrace, Expected::Statement).validate(|_, extra, emitter| {
        let span: SimpleSpan = extra.span();
        emitter.emit(ParseFailure::new(span.start, Expected::Statement));
    });
    let gaps = separator().or(stray_brace).repeated();
    let more = ahead(Expected::Statement, |rest| rest[0].kind != Kind::End);
    let statements =
        more.ignore_then(statement(tokens)).then_ignore(gaps.clone()).repeated().collect::<Vec<_>>();
    let file = gaps.ignore_then(statements).then_ignore(sign(Kind::End, Expected::Statement));
    let (statements, failures) = file.parse(tokens).into_output_errors();
    (statements.unwrap_or_default(), failures)
}

fn statement<'t>(tokens: TokenSlice<'t>) -> impl GrammarRule<'t, Statement> {
    let expression = expression(tokens);
    recursive(move |statement| {
        let block = block(tokens, statement);
        let with_keyword = choice((
            declaration(tokens, expression.clone()).then_ignore(statement_end()).boxed(),
            model_or_check(tokens, expression.clone(), block.clone()).boxed(),
            control(tokens, expression.clone(), block.clone()).boxed(),
        ));
        // The block of a broken statement is still parsed, for the errors in it.
        let broken = skip_statement()
            .then(block.or_not())
            .map(|(broken, block)| Form::Broken(Broken { has_block: block.is_some(), ..broken }));

        // No word is reserved: a statement is a transition if it can be one, whatever its first word.
        transition(tokens, expression.clone())
            .or(with_keyword)
            .recover_with(via_parser(broken.boxed()))
            .map_with(move |form, extra| Statement { span: bytes(tokens, extra.span()), form })
    })
}

fn transition<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Form> {
    let guard = keyword(Keyword::When, Expected::Nothing).ignore_then(expression.clone());
    let actions = keyword(Keyword::Do, Expected::Nothing).ignore_then(do_items(tokens, expression.clone()));
    let effect = guard
        .or_not()
        .then(actions.or_not())
        .then_ignore(statement_end())
        .map(|(guard, actions)| Some(Box::new(Effect { guard, actions: actions.unwrap_or_default() })));
    group((
        references(tokens, Expected::State, expression.clone()).then_ignore(sign(Kind::Dash, Expected::Dash)),
        references(tokens, Expected::Event, expression.clone())
            .then_ignore(sign(Kind::Arrow, Expected::Arrow)),
        references(tokens, Expected::State, expression),
        statement_end().to(None).or(effect.boxed()),
    ))
    .map(|(sources, events, targets, effect)| {
        Form::Transition(TransitionStatement { sources, events, targets, effect })
    })
}

/// The list after `do`.
fn do_items<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Vec<DoItem>> {
    let variable = indexed(tokens, Expected::Variable, expression.clone()).boxed();
    let of_a_part = ahead(Expected::Nothing, |rest| {
        rest.get(1).is_some_and(|next| matches!(next.kind, Kind::Dot | Kind::OpenParen))
    })
    .ignore_then(instance(tokens, expression.clone()))
    .then_ignore(sign(Kind::Dot, Expected::Nothing))
    .then(variable.clone())
    .map(|(part, variable)| Expression::new(part.span().to(variable.span()), Shape::Member(part, variable)));
    let assignment_sign = token(Expected::Assign, |token| match token.kind {
        Kind::Assign => Some(AssignmentSign::Becomes),
        Kind::Increase => Some(AssignmentSign::Increase),
        Kind::Decrease => Some(AssignmentSign::Decrease),
        _ => None,
    });
    let assignment = group((of_a_part.or(variable), assignment_sign, expression.clone()))
        .map(|(target, sign, value)| DoItem::Assignment(WrittenAssignment { target, sign, value }))
        .boxed();
    recursive(move |items| {
        let body = items.delimited_by(
            sign(Kind::OpenLoop, Expected::OpenBrace),
            sign(Kind::CloseLoop, Expected::CloseSet),
        );
        let repeated = keyword(Keyword::For, Expected::Nothing)
            .ignore_then(loops(tokens, expression).then(body))
            .map(|(loops, items)| DoItem::Loop(loops, items));
        listed(repeated.or(assignment)).boxed()
    })
}

/// The statements that start with a keyword and have no block.
fn declaration<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, Form> {
    let list = token(Expected::Statement, |token| match token.kind {
        Kind::Keyword(keyword) if keyword.starts_list() => Some(keyword),
        _ => None,
    })
    // A table is no item of any list, and refusing it here lets the error say to drop the brackets.
    .then_ignore(ahead(Expected::Name, |rest| rest[0].kind != Kind::OpenBracket))
    .then(expression.clone().separated_by(sign(Kind::Comma, Expected::Comma)).collect())
    .map(|(keyword, items)| Form::List(List { keyword, items }));

    let secret_value = keyword(Keyword::Secret, Expected::Statement)
        .ignore_then(keyword(Keyword::Value, Expected::Nothing))
        .ignore_then(keyword(Keyword::Of, Expected::Of))
        .ignore_then(listed(expression.clone()))
        .then(keyword(Keyword::When, Expected::Nothing).ignore_then(expression.clone()).or_not())
        .map(|(items, condition)| Form::SecretValue(Box::new(SecretValueStatement { items, condition })));

    let observe = keyword(Keyword::Observe, Expected::Statement)
        .ignore_then(references(tokens, Expected::Event, expression.clone()))
        .then_ignore(keyword(Keyword::As, Expected::As))
        .then(indexed(tokens, Expected::Look, expression.clone()))
        .map(|(events, look)| Form::Observe(Box::new(Observe { events, look })));

    let value = sign(Kind::Equals, Expected::Equals).ignore_then(expression.clone());
    let constant = keyword(Keyword::Const, Expected::Statement)
        .ignore_then(name(Expected::Name).then(value.clone()))
        .map(|(name, value)| Form::Constant(Box::new(ConstantStatement { name, value })));

    let parameters = parenthesized(listed(name(Expected::Name))).or_not().map(Option::unwrap_or_default);
    let definition = keyword(Keyword::Let, Expected::Statement)
        .ignore_then(group((name(Expected::Name), parameters, value.clone())))
        .map(|(name, parameters, body)| Form::Let(Box::new(LetStatement { name, parameters, body })));

    let set = sign(Kind::Colon, Expected::Colon).ignore_then(expression.clone());
    let variable = keyword(Keyword::Var, Expected::Statement)
        .ignore_then(group((listed(indexed(tokens, Expected::Name, expression)), set, value)))
        .map(|(names, set, initial)| Form::Variable(Box::new(VariableStatement { names, set, initial })));

    let import = keyword(Keyword::Import, Expected::Statement)
        .ignore_then(quoted(Expected::Path))
        .then(keyword(Keyword::As, Expected::As).ignore_then(name(Expected::Name)).or_not())
        .map(|(path, alias)| Form::Import(Import { path, alias }));

    choice((
        secret_value.boxed(),
        list.boxed(),
        observe.boxed(),
        constant.boxed(),
        definition.boxed(),
        variable.boxed(),
        import.boxed(),
    ))
}

fn model_or_check<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
    block: impl GrammarRule<'t, Block> + 't,
) -> impl GrammarRule<'t, Form> {
    // Nothing needs to follow a block: its `}` ends the statement.
    let optional_block = block.clone().map(Some).or(statement_end().to(None));
    let model = instance(tokens, expression.clone());

    let header = group((
        name(Expected::Notion),
        parenthesized(listed(starts_value(Expected::Number).ignore_then(expression.clone()))).or_not(),
        quoted(Expected::Label).or_not(),
        keyword(Keyword::Of, Expected::Of).ignore_then(model.clone()).or_not(),
    ));
    let check = keyword(Keyword::Check, Expected::Statement)
        .ignore_then(header)
        .map_with(move |parts, extra| (parts, bytes(tokens, extra.span())))
        .then(optional_block.clone())
        .map(|(((notion, arguments, label, model), header), block)| {
            let arguments = arguments.unwrap_or_default();
            Form::Check(Box::new(CheckStatement { header, notion, arguments, label, model, block }))
        });

    let parameter = name(Expected::Name).then_ignore(sign(Kind::Colon, Expected::Colon)).then(expression);
    let parameters = parenthesized(listed(parameter.map(|(name, set)| TemplateParameter { name, set })));
    let head = name(Expected::Name).then(parameters.or_not().map(Option::unwrap_or_default)).boxed();

    let automaton = keyword(Keyword::Automaton, Expected::Statement)
        .ignore_then(head.clone().then(block))
        .map(|((name, parameters), block)| ModelStatement {
            name,
            parameters,
            parts: None,
            block: Some(block),
        });

    let parts = model.separated_by(sign(Kind::Parallel, Expected::Parallel)).at_least(1);
    let system = keyword(Keyword::System, Expected::Statement)
        .ignore_then(head.then_ignore(sign(Kind::Equals, Expected::Equals)))
        .then(parts.collect().then(optional_block))
        .map(|((name, parameters), (parts, block))| ModelStatement {
            name,
            parameters,
            parts: Some(parts),
            block,
        });

    check.boxed().or(automaton.boxed().or(system.boxed()).map(|model| Form::Model(Box::new(model))))
}

/// `for` and `if`.
fn control<'t>(
    tokens: TokenSlice<'t>,
    expression: impl GrammarRule<'t, Expression> + 't,
    block: impl GrammarRule<'t, Block> + 't,
) -> impl GrammarRule<'t, Form> {
    let repeated = keyword(Keyword::For, Expected::Statement)
        .ignore_then(loops(tokens, expression.clone()).then(block.clone()))
        .map(|(loops, block)| Form::For(Box::new(For { loops, block })));

    let branch = keyword(Keyword::If, Expected::Statement)
        .ignore_then(expression.then(block.clone()))
        .map(|(condition, block)| IfBranch { condition: Some(condition), block });
    let otherwise = keyword(Keyword::Else, Expected::Nothing);
    let last = otherwise.clone().ignore_then(block).map(|block| IfBranch { condition: None, block });
    let branches = branch.separated_by(otherwise).at_least(1).collect::<Vec<_>>().then(last.or_not());
    repeated.or(branches.map(|(branches, last)| Form::If(branches.into_iter().chain(last).collect())))
}

fn block<'t>(
    tokens: TokenSlice<'t>,
    statement: impl GrammarRule<'t, Statement> + 't,
) -> impl GrammarRule<'t, Block> {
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
                emitter.emit(ParseFailure::new(span.start, Expected::Closing));
            }
            Block { span: bytes(tokens, span), statements }
        })
        .boxed()
}

fn references<'t>(
    tokens: TokenSlice<'t>,
    what: Expected,
    expression: impl GrammarRule<'t, Expression> + 't,
) -> impl GrammarRule<'t, References> {
    let one = indexed(tokens, what, expression.clone()).or(set(tokens, expression));
    let rest = sign(Kind::Comma, Expected::Comma).ignore_then(one.clone()).repeated();
    one.map(|first| References::from_buf([first])).foldl(rest, |mut all: References, next| {
        all.push(next);
        all
    })
}

/// Succeeds, consuming nothing, if a value can start here. It lets an error say what the value is for.
fn starts_value<'t>(what: Expected) -> impl GrammarRule<'t, ()> {
    ahead(what, |rest| rest[0].kind.is_name() || matches!(rest[0].kind, Kind::Dash | Kind::OpenParen))
}

/// Skips to the end of the statement, or to its block.
fn skip_statement<'t>() -> impl GrammarRule<'t, Broken> {
    custom(|input: &mut InputRef<'t, '_, TokenSlice<'t>, Extra>| {
        let mut broken = Broken { keyword: None, names: Vec::new(), has_block: false };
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
