//! Applies the rules to a statement until it parses.

use super::slip::{Mending, Slip};
use super::{declarations, keywords, notions, operators, transitions};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Edit, FileId, Fix, Span, shorten};
use crate::syntax::failure::{Expected, ParseFailure};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{lexer, parser};

/// The slips that are mended in one statement, and the bytes of the longest statement that is tried.
const MOST_SLIPS: usize = 24;
const LONGEST: usize = 2_000;

const RULES: &[fn(&Slip) -> Option<Mending>] = &[
    transitions::mend_arrow,
    transitions::mend_effect,
    declarations::mend_form,
    keywords::mend_start,
    notions::mend_check,
    operators::mend_declaration,
    operators::mend_assignment,
    operators::mend_operator,
    keywords::mend_list,
];

/// Replaces the hint by the statement that was meant, if the slips in it are known ones.
pub(in crate::syntax) fn with_right_form(
    error: Diagnostic,
    failure: ParseFailure,
    tokens: &[Token],
    text: &str,
) -> Diagnostic {
    let at = failure.at();
    // A statement that is too long to be mended is not followed to its ends either.
    let is_inside = |token: &&Token| !token.kind.is_boundary();
    let start = at - tokens[..at].iter().rev().take(1_000).take_while(is_inside).count();
    let end = at + tokens[at..].iter().take(1_000).take_while(is_inside).count();
    if start == end || error.code != Code::SyntaxError || failure.expects(Expected::Closing) {
        return error;
    }
    let (span, has_block) =
        (tokens[start].span.to(tokens[end - 1].span), tokens[end].kind == Kind::OpenBrace);
    let Some((meant, reason)) = mend(&text[span.range()], has_block) else {
        return error;
    };
    let advice = match &*meant {
        "" => "remove this statement".to_owned(),
        _ => {
            let block = if has_block { " { ... }" } else { "" };
            format!(
                "write `{}{block}`",
                shorten(&meant.split_whitespace().collect::<Vec<_>>().join(" "), 120)
            )
        }
    };
    let help = reason.map_or(advice.clone(), |reason| format!("{advice}; {reason}"));
    Diagnostic { help: Some(help), fixes: vec![Fix::Rewrite(Edit::new(span, meant))], ..error }
}

/// The statement that `statement` was meant to be, and a reason if one is needed. It is empty if the statement should go.
pub(super) fn mend(statement: &str, has_block: bool) -> Option<(String, Option<&'static str>)> {
    let (mut text, mut reason) = (Some(statement).filter(|text| text.len() <= LONGEST)?.to_owned(), None);
    for turn in 0..MOST_SLIPS {
        let whole = if has_block { format!("{text} {{}}") } else { text.clone() };
        let (tokens, comments) = lexer::lex(&whole, FileId::ROOT, &mut Diagnostics::default());
        let Some(failure) = parser::parse(&tokens).1.first().copied() else {
            return (turn > 0).then_some((text, reason));
        };
        let own = &tokens[..tokens
            .partition_point(|token| token.span.end as usize <= text.len() && token.kind != Kind::End)];
        let slip = Slip { text: &text, tokens: own, at: failure.at().min(own.len()) };
        let mending = RULES.iter().filter(|_| !own.is_empty()).find_map(|rule| rule(&slip))?;
        if comments.iter().any(|&comment: &Span| comment.meets(mending.edit.span)) {
            return None;
        }
        text.replace_range(mending.edit.span.range(), &mending.edit.text);
        reason = reason.or(mending.reason);
    }
    None
}
