//! The operators and the declarations of programming languages.

use super::slip::{Mending, Slip};
use crate::syntax::token::{Keyword, Kind};

/// Whether the parser failed where the variable of an assignment should be followed by `:=`.
fn assigned_variable<'s>(slip: &'s Slip) -> Option<&'s str> {
    let first = slip.find(Kind::Keyword(Keyword::Do)).filter(|&at| at + 1 < slip.at)?;
    let mut depth = 0;
    let is_start = |&at: &usize| {
        depth += i32::from(matches!(slip.kind(at), Kind::CloseBracket | Kind::CloseParen))
            - i32::from(matches!(slip.kind(at), Kind::OpenBracket | Kind::OpenParen));
        depth == 0 && matches!(slip.kind(at), Kind::Comma | Kind::OpenLoop)
    };
    let start = (first..slip.at).rev().find(is_start).unwrap_or(first) + 1;
    (start < slip.at
        && (start..slip.at)
            .all(|at| !matches!(slip.kind(at), Kind::Assign | Kind::Increase | Kind::Decrease)))
    .then(|| slip.source(start..slip.at))
}

/// As in `do x = 1`, `do x *= 2` and `do x++`.
pub(super) fn mend_assignment(slip: &Slip) -> Option<Mending> {
    let (variable, at) = (assigned_variable(slip)?, slip.at);
    let (length, operator) = match (slip.kind(at), slip.kind(at + 1)) {
        (Kind::Equals | Kind::Equal, _) => (1, ":=".to_owned()),
        (Kind::Less, Kind::Dash) => (2, ":=".to_owned()),
        (Kind::Plus, Kind::Plus) | (Kind::Dash, Kind::Dash) => (2, format!("{}= 1", slip.word(at))),
        (Kind::Star, Kind::Equals) if matches!(slip.kind(at + 3), Kind::Comma | Kind::End) => {
            (2, format!(":= {variable} *"))
        }
        _ => return None,
    };
    Some(slip.replace(at - 1..at + length, format!("{} {operator}", slip.word(at - 1))))
}

/// As in `const N := 4`, `var x in 0..3 = 0`, `for i = 0..3` and `system S = A | B`.
pub(super) fn mend_declaration(slip: &Slip) -> Option<Mending> {
    let at = slip.at;
    let joined = |sign: &str| slip.replace(at - 1..at + 1, format!("{}{sign}", slip.word(at - 1)));
    let has = |kind| slip.find(kind).is_some_and(|found| found < at);
    Some(match (slip.keyword().filter(|_| at > 1)?, slip.kind(at)) {
        (Keyword::Const | Keyword::Let | Keyword::System, Kind::Assign | Kind::Colon) if at == 2 => {
            joined(" =")
        }
        (Keyword::Var, Kind::Assign) if has(Kind::Colon) => joined(" ="),
        (Keyword::Var | Keyword::Automaton, Kind::Keyword(Keyword::In)) => joined(":"),
        (Keyword::For, Kind::Equals | Kind::Colon) if at == 2 => joined(" in"),
        (Keyword::System, Kind::Or | Kind::And | Kind::Comma | Kind::Star | Kind::Plus)
            if has(Kind::Equals) =>
        {
            joined(" ||")
        }
        (Keyword::Observe, Kind::Arrow | Kind::Equals | Kind::Colon) => joined(" as"),
        _ => return None,
    })
}

/// As in `&&`, `and`, `not`, and `=` in a comparison.
pub(super) fn mend_operator(slip: &Slip) -> Option<Mending> {
    let (at, before) = (slip.at, slip.at.checked_sub(1).filter(|&before| before > 0)?);
    // To say that `p` and `q` are secret is to list them. No state is both, so `&` would leave no secret at all.
    let is_plain_list = slip.keyword().is_some_and(Keyword::starts_list)
        && slip.tokens.iter().all(|token| {
            token.kind.is_name() || matches!(token.kind, Kind::Comma | Kind::OpenBracket | Kind::CloseBracket)
        });
    let word = |at: usize| slip.word(at).to_lowercase();
    let (range, text) = match (slip.kind(before), slip.kind(at)) {
        (Kind::And, Kind::And) => (before..at + 1, "&".to_owned()),
        (Kind::Less, Kind::Greater) => (before..at + 1, "!=".into()),
        (Kind::Range, Kind::Dot | Kind::Equals) => (before..at + 1, "..".into()),
        (Kind::Equal | Kind::Unequal, Kind::Equals) => (before..at + 1, slip.word(before).into()),
        _ if word(before) == "not" && at < slip.tokens.len() => {
            (before..at + 1, format!("!{}", slip.word(at)))
        }
        (_, Kind::Parallel) => (at..at + 1, "|".into()),
        (_, Kind::Equals) if matches!(slip.kind(at + 1), Kind::Less | Kind::Greater) => {
            (at..at + 2, format!("{}=", slip.word(at + 1)))
        }
        // As in `Part.state = q`.
        (_, Kind::Equals)
            if slip.kind(before - 1) == Kind::Dot
                && word(before) == "state"
                && at + 1 < slip.tokens.len() =>
        {
            (before..at + 2, slip.word(at + 1).into())
        }
        (_, Kind::Equals) if !is_in_assignment(slip) => (at..at + 1, "==".into()),
        (_, Kind::Keyword(Keyword::If)) if slip.find(Kind::Arrow).is_some() => (at..at + 1, "when".into()),
        _ if word(at) == "and" && (is_plain_list || is_in_assignment(slip)) => {
            (before..at + 1, format!("{},", slip.word(before)))
        }
        _ if word(at) == "and" => (at..at + 1, "&".into()),
        _ if word(at) == "or" => (at..at + 1, "|".into()),
        _ if word(at) == "mod" && !is_plain_list => (at..at + 1, "%".into()),
        _ if word(at) == "to" && !is_plain_list && slip.keyword().is_some() && at + 1 < slip.tokens.len() => {
            (before..at + 2, format!("{}..{}", slip.word(before), slip.word(at + 1)))
        }
        _ => return None,
    };
    Some(slip.replace(range, text))
}

fn is_in_assignment(slip: &Slip) -> bool {
    slip.find(Kind::Keyword(Keyword::Do)).is_some_and(|at| at < slip.at)
}
