//! How each kind of statement is written, for a slip that no rule can mend.

use crate::syntax::token::{Keyword, Kind, Token};

const EFFECT: &str = "a guard and assignments are written `p -a-> q when x < 2 do x := x + 1, y := 0`";
const VARIABLE: &str = "a variable has a set and a first value, as in `var x: 0..3 = 0`";

/// The form of what `statement` seems meant to be, if its parts are easy to forget. It parses up to the token `at`.
pub(in crate::syntax) fn usual_form(statement: &[Token], at: usize, text: &str) -> Option<&'static str> {
    let has = |kinds: &[Kind]| statement.iter().any(|token| kinds.contains(&token.kind));
    let says = |words: &[&str]| statement.iter().any(|token| words.contains(&&text[token.span.range()]));
    let is_effect = |token: &Token| {
        token.follows_operand && matches!(token.kind, Kind::Keyword(Keyword::When | Keyword::Do))
    };
    let computes = has(&[Kind::Assign, Kind::Equal, Kind::Unequal, Kind::Less, Kind::AtMost, Kind::AtLeast]);
    let is_loop = |pair: &[Token]| matches!(pair, [before, next] if matches!(before.kind, Kind::Keyword(Keyword::Do) | Kind::Comma) && next.kind == Kind::Keyword(Keyword::For));
    let count = |kind| statement.iter().filter(|token| token.kind == kind).count();
    Some(match statement.first()?.kind {
        _ if count(Kind::Question) > count(Kind::Colon) => {
            "a conditional value is written `x > 0 ? 1 : 2`, and a name with `?` in it needs double quotes"
        }
        _ if has(&[Kind::Keyword(Keyword::Value)]) => {
            "a secret value is written `secret value of pin`, or `secret value of a, b when CONDITION`"
        }
        _ if statement.iter().any(is_effect) && statement.windows(2).any(is_loop) => {
            "assignments in a loop are written `do for i in 0..3 { x[i] := 0, y[i] := 1 }`"
        }
        _ if statement.iter().any(is_effect) || (has(&[Kind::Arrow]) && computes) => EFFECT,
        _ if statement.iter().take(at).any(|token| token.kind == Kind::Arrow) => return None,
        _ if says(&["forall", "exists"]) => {
            "write `all(P(i).q for i in 1..N)` or `any(P(i).q for i in 1..N)`"
        }
        Kind::Keyword(Keyword::When | Keyword::Do) => {
            "`when` and `do` follow their transition, on its line or on the next"
        }
        Kind::Keyword(Keyword::Const) => "a constant is written `const N = 4`",
        Kind::Keyword(Keyword::Let) => {
            "a named expression is written `let full = n == 3` or `let near(p, q) = abs(p - q) < 2`"
        }
        Kind::Keyword(Keyword::Var) => VARIABLE,
        Kind::Keyword(Keyword::Observe) => "a mask is written `observe tap, knock as noise`",
        Kind::Keyword(Keyword::For) => "a loop is written `for i in 0..3 { ... }`",
        Kind::Keyword(Keyword::System) => {
            "a system is written `system S = A || B`, and with copies of a template `system S = Worker(1..N)`"
        }
        Kind::Keyword(Keyword::Check) if at > 1 => {
            "a check has one notion, as in `check k_step(2) \"label\" of Model { secret q }`"
        }
        Kind::Keyword(Keyword::Automaton) if at > 2 => {
            "a template is written `automaton Office(i: 0..3) { ... }`"
        }
        Kind::Word if ["int", "integer", "bool", "boolean"].contains(&&text[statement[0].span.range()]) => {
            VARIABLE
        }
        Kind::Word
            if statement.get(at).is_some_and(|token| {
                matches!(token.kind, Kind::Assign | Kind::Increase | Kind::Decrease)
            }) =>
        {
            EFFECT
        }
        _ => return None,
    })
}
