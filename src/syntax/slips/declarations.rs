//! Declarations that lack their keyword, or have the form that UPPAAL or NuSMV gives them.

use super::slip::{Mending, Slip};
use crate::syntax::token::{Keyword, Kind};

pub(super) fn mend_form(slip: &Slip) -> Option<Mending> {
    let (end, whole) = (slip.tokens.len(), slip.source(0..slip.tokens.len()));
    let kinds: Vec<Kind> = slip.tokens.iter().map(|token| token.kind).collect();
    let written = match (slip.word(0), &kinds[..]) {
        _ if slip.find(Kind::Arrow).is_some() => return None,
        ("bool" | "boolean", [_, _, Kind::Equals | Kind::Assign, _]) => {
            let value = ["false", "true"].into_iter().find(|word| slip.word(3).eq_ignore_ascii_case(word))?;
            format!("var {}: bool = {value}", slip.word(1))
        }
        ("int", [_, Kind::OpenBracket, _, Kind::Comma, _, Kind::CloseBracket, ..]) => {
            format!("var {}: {}..{} {}", slip.word(6), slip.word(2), slip.word(4), slip.source(7..end))
        }
        ("sensor", [_, _, Kind::Equals | Kind::Colon, Kind::OpenSet, .., Kind::CloseSet]) => {
            format!("observe {} as {}", slip.source(4..end - 1), slip.word(1))
        }
        ("sensor", [_, _, Kind::Equals | Kind::Colon, ..]) => {
            format!("observe {} as {}", slip.source(3..end), slip.word(1))
        }
        ("observable", _) if slip.kind(slip.at) == Kind::Keyword(Keyword::As) => {
            format!("observe {}", slip.source(1..end))
        }
        ("automaton", [_, _, Kind::Equals, ..]) => format!("system {}", slip.source(1..end)),
        ("system", [_, _, Kind::Equals, Kind::OpenParen, .., Kind::CloseParen]) => {
            format!("{} {}", slip.source(0..3), slip.source(4..end - 1))
        }
        (_, [Kind::Word, Kind::Equals, ..]) if slip.find(Kind::Parallel).is_some() => {
            format!("system {whole}")
        }
        (_, [Kind::Word, Kind::Colon, _, Kind::Range, ..]) => format!("var {whole}"),
        (name, [Kind::Word, Kind::Equals, Kind::Word])
            if name.len() == 1 && slip.word(2).parse::<u64>().is_ok() =>
        {
            format!("const {whole}")
        }
        _ => return None,
    };
    Some(slip.rewrite(written))
}
