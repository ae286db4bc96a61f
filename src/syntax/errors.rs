//! Words the parser's failures for people.

use super::failure::{Expected, ParseFailure};
use super::slips::{keyword_meant_by, usual_form};
use super::token::{Keyword, Kind, Token};
use crate::diagnostic::{Code, Diagnostic, FileId, either, shorten};

const WORDING: &[(Expected, &str)] = &[
    (Expected::State, "a state"),
    (Expected::Event, "an event"),
    (Expected::Name, "a name"),
    (Expected::Model, "a model"),
    (Expected::Variable, "a variable"),
    (Expected::Look, "what the intruder sees"),
    (Expected::Operand, "a name or a value"),
    (Expected::Notion, "a notion such as `current_state`"),
    (Expected::Number, "a number"),
    (Expected::Label, "a quoted label"),
    (Expected::Path, "a quoted path"),
    (Expected::Of, "`of`"),
    (Expected::As, "`as`"),
    (Expected::In, "`in`"),
    (Expected::Colon, "`:`"),
    (Expected::Assign, "`:=`"),
    (Expected::Comma, "`,`"),
    (Expected::Dash, "`-`"),
    (Expected::Arrow, "`->`"),
    (Expected::Equals, "`=`"),
    (Expected::Parallel, "`||`"),
    (Expected::CloseParen, "`)`"),
    (Expected::CloseBracket, "`]`"),
    (Expected::CloseSet, "`}`"),
    (Expected::OpenBrace, "`{`"),
    (Expected::End, "the end of the statement"),
];

/// The failure must be at one of `tokens`.
pub(super) fn explain(failure: ParseFailure, tokens: &[Token], text: &str, file: FileId) -> Diagnostic {
    let found = tokens[failure.at()];
    let start =
        tokens[..failure.at()].iter().rposition(|token| token.kind.is_boundary()).map_or(0, |at| at + 1);
    let before = &tokens[start..failure.at()];
    let shown = |token: Token| shorten(&text[token.span.range()], 40);
    let error =
        |token: Token, message: String| Diagnostic::new(Code::SyntaxError, file.at(token.span), message);

    if failure.expects(Expected::Closing) {
        return error(found, "this `{` is never closed".into()).help("add a `}` at the end of the block");
    }
    let Some(&previous) = before.last() else {
        return match found.kind {
            Kind::CloseBrace => error(found, "this `}` closes nothing".into()),
            Kind::Slash => error(found, "unexpected character `/`".into()).help("comments start with `//`"),
            Kind::Dash if tokens[failure.at() + 1].kind == Kind::Dash => {
                error(found, "expected a statement, found `--`".into()).help("comments start with `//`")
            }
            _ => error(found, format!("expected a statement, found `{}`", shown(found))),
        };
    };
    let length = tokens[start..].iter().take(1_000).take_while(|token| !token.kind.is_boundary()).count();
    let form = usual_form(&tokens[start..start + length], before.len(), text);
    if before[0].kind == Kind::Keyword(Keyword::Else) && before.len() == 1 {
        return error(previous, "this `else` belongs to no `if`".into())
            .help("write `} else {` or `} else if CONDITION {` on one line");
    }
    if before.len() == 1 && previous.kind == Kind::Word && (found.kind.is_name() || found.kind.is_boundary())
    {
        return error(previous, format!("`{}` starts no statement", shown(previous)))
            .help(form.unwrap_or("a statement starts with a keyword, or is a transition such as `p -a-> q`"))
            .suggest(keyword_meant_by(&shown(previous)).map(Keyword::as_str));
    }
    for (expected, keyword) in [(Expected::Of, "of"), (Expected::As, "as"), (Expected::In, "in")] {
        if failure.expects(expected) && shown(found).eq_ignore_ascii_case(keyword) {
            let message = format!("keywords are lower case, but `{}` is not", shown(found));
            return Diagnostic::new(Code::KeywordCase, file.at(found.span), message).suggest(Some(keyword));
        }
    }

    // A keyword could also be the first state of a transition, but that is seldom what was meant.
    let is_unlikely = |what| {
        before.len() == 1
            && matches!(previous.kind, Kind::Keyword(keyword) if keyword.starts_statement())
            && matches!(what, Expected::Comma | Expected::Dash)
    };
    let wanted: Vec<&str> = WORDING
        .iter()
        .filter(|&&(what, _)| failure.expects(what) && !is_unlikely(what))
        .map(|(_, words)| *words)
        .collect();
    let wanted = either(&wanted);
    let diagnostic = match found.kind {
        Kind::Newline | Kind::End => {
            error(previous, format!("expected {wanted} after `{}`", shown(previous)))
        }
        _ => error(found, format!("expected {wanted}, found `{}`", shown(found))),
    };
    let is_transition = before
        .get(1)
        .is_none_or(|second| matches!(second.kind, Kind::Comma | Kind::Dash | Kind::OpenBracket));
    let comma_at_line_end = before.windows(2).rfind(|pair| {
        pair[0].kind == Kind::Comma
            && text[pair[0].span.end as usize..pair[1].span.start as usize].contains(['\n', '\r'])
    });
    if let Some(pair) = comma_at_line_end.filter(|pair| pair[1] == previous) {
        diagnostic.related(file.at(pair[0].span), "this comma carries the list on to the next line")
    } else if found.kind == Kind::Slash && tokens[failure.at() + 1].kind == Kind::Star {
        diagnostic.help("comments start with `//`")
    } else if matches!(found.kind, Kind::Dash | Kind::Dot | Kind::Colon | Kind::Plus | Kind::Slash)
        && previous.span.end == found.span.start
        && previous.kind.is_name()
        && tokens[failure.at() + 1].span.start == found.span.end
    {
        diagnostic.help(format!("a name with a `{}` in it needs double quotes", shown(found)))
    } else if let Some(form) = form {
        diagnostic.help(form)
    } else if is_transition && (before.len() > 1 || before[0].kind == Kind::Word) {
        diagnostic.help("a transition is written `p -a-> q`")
    } else if found.kind.is_name() && failure.expects(Expected::Comma) {
        diagnostic.help("put commas between the items of a list")
    } else {
        diagnostic
    }
}
