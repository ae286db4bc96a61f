//! Runs logos, and settles what a token is where that depends on the tokens round it.
//!
//! No word is reserved, `{` opens blocks, sets and loops of assignments, and `%` is both an operator and a comment
//! of other languages. These are decided mainly by whether the statement so far ends in a complete operand.
//! To tell whether a line goes on with the transition above it, the scanner reads that line ahead, once.

use logos::Logos;

use super::token::{Keyword, Kind, Token};
use crate::diagnostic::Span;

/// Every token as it stands, comments and line ends included. `text` must start at the start of a statement.
pub(crate) fn raw_tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    let (mut lexer, mut statement) = (Kind::lexer(text), SoFar::default());
    std::iter::from_fn(move || {
        let kind = match lexer.next()? {
            Ok(Kind::Word) => match Keyword::from_word(lexer.slice()) {
                Some(Keyword::Value) if !statement.is_only(Keyword::Secret) => Kind::Word,
                keyword => keyword.map_or(Kind::Word, Kind::Keyword),
            },
            Ok(Kind::Newline) if statement.goes_on_with(lexer.remainder()) => Kind::Wrap,
            Ok(Kind::Semicolon) if statement.loops > 0 => Kind::SemicolonInLoop,
            Ok(Kind::OpenBrace) if statement.expects_set(lexer.remainder()) => Kind::OpenSet,
            Ok(Kind::OpenBrace) if statement.awaits_loop_body => Kind::OpenLoop,
            Ok(Kind::CloseBrace) if statement.sets > 0 => Kind::CloseSet,
            Ok(Kind::CloseBrace) if statement.loops > 0 => Kind::CloseLoop,
            Ok(Kind::Percent) if !statement.expects_operator() => {
                lexer.bump(lexer.remainder().find(['\n', '\r']).unwrap_or(lexer.remainder().len()));
                Kind::ForeignComment
            }
            Ok(kind) => kind,
            Err(()) => Kind::Invalid,
        };
        let span = Span::new(lexer.span().start, lexer.span().end);
        let token = Token { kind, span, follows_operand: statement.ends_in_operand };
        statement.add(kind);
        Some(token)
    })
}

/// What is known of the statement that is being read.
#[derive(Default)]
struct SoFar {
    first: Option<Kind>,
    /// How many tokens it has, without comments and line ends.
    length: usize,
    ends_in_operand: bool,
    /// Whether a line end here is known not to end it.
    goes_on: bool,
    has_arrow: bool,
    /// Whether a transition has come to its `when` or its `do`.
    has_effect: bool,
    has_do: bool,
    /// Whether an assignment, or a loop of assignments, starts with the next token.
    awaits_assignment: bool,
    /// Whether a loop of assignments has started, and its `{` is still to come.
    awaits_loop_body: bool,
    /// The open parentheses, square brackets and sets; and how many of them are sets.
    brackets: usize,
    sets: usize,
    /// The open loops of assignments.
    loops: usize,
}

impl SoFar {
    fn is_only(&self, keyword: Keyword) -> bool {
        self.length == 1 && self.first == Some(Kind::Keyword(keyword))
    }

    /// Whether a `{` here opens a set. `rest` is the text after it.
    fn expects_set(&self, rest: &str) -> bool {
        let needs_block = match self.first {
            None => return lists_sources(rest),
            Some(first) => {
                matches!(first, Kind::Keyword(Keyword::Automaton | Keyword::System | Keyword::Check))
            }
        };
        !self.ends_in_operand && (self.brackets > 0 || self.has_arrow || !needs_block)
    }

    fn expects_operator(&self) -> bool {
        let takes_expressions = match self.first {
            _ if self.has_arrow => self.has_effect,
            Some(Kind::Keyword(keyword)) => keyword.takes_expressions(),
            _ => false,
        };
        self.ends_in_operand && (self.brackets > 0 || takes_expressions)
    }

    /// Whether the statement goes on after a line end, with the text `rest`. A line that is a transition of its
    /// own never goes on with the one above, whatever its first state is called.
    #[inline]
    fn goes_on_with(&self, rest: &str) -> bool {
        self.goes_on
            || (self.has_arrow && (self.loops > 0 || starts_with_effect(rest)) && !is_transition(rest))
    }

    #[inline]
    fn add(&mut self, kind: Kind) {
        let is_first = self.first.is_none();
        let mut awaits_assignment = false;
        self.ends_in_operand = match kind {
            Kind::Comment | Kind::ForeignComment => return,
            Kind::Wrap => return self.goes_on = true,
            // What follows `else` is a block or a whole `if` statement.
            Kind::Keyword(Keyword::Else) if is_first => return,
            _ if kind.is_boundary() => return *self = SoFar::default(),
            Kind::Keyword(keyword) if is_first => !keyword.starts_statement(),
            Kind::Keyword(Keyword::For) if self.awaits_assignment => {
                self.awaits_loop_body = true;
                false
            }
            Kind::Keyword(keyword) => {
                awaits_assignment = self.ends_in_operand && keyword == Keyword::Do;
                self.has_do |= awaits_assignment;
                self.has_effect |= self.ends_in_operand && matches!(keyword, Keyword::When | Keyword::Do);
                !self.ends_in_operand
            }
            Kind::Comma | Kind::SemicolonInLoop => {
                awaits_assignment = self.has_do && self.brackets == 0;
                false
            }
            Kind::OpenLoop => {
                self.loops += 1;
                self.awaits_loop_body = false;
                awaits_assignment = true;
                false
            }
            Kind::CloseLoop => {
                self.loops -= 1;
                true
            }
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenSet => {
                self.brackets += 1;
                self.sets += usize::from(kind == Kind::OpenSet);
                false
            }
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseSet => {
                self.brackets = self.brackets.saturating_sub(1);
                self.sets -= usize::from(kind == Kind::CloseSet);
                true
            }
            Kind::Arrow | Kind::PastedArrow => {
                self.has_arrow = true;
                false
            }
            Kind::Star => !self.ends_in_operand,
            Kind::Word | Kind::Quoted | Kind::PastedPrime | Kind::PastedQuoted | Kind::Invalid => true,
            _ => false,
        };
        self.first.get_or_insert(kind);
        self.length += 1;
        self.goes_on = kind.continues();
        self.awaits_assignment = awaits_assignment;
    }
}

/// The kinds of the tokens of `text` as logos gives them, without the comments.
fn plain_kinds(text: &str) -> impl Iterator<Item = Kind> + '_ {
    Kind::lexer(text).map(|kind| kind.unwrap_or(Kind::Invalid)).filter(|&kind| kind != Kind::Comment)
}

/// Whether the first word of `text`, after any comments and empty lines, is `when` or `do`.
#[inline]
fn starts_with_effect(text: &str) -> bool {
    // This runs after every transition, and the first character nearly always settles it.
    let first = text.trim_ascii_start().bytes().next();
    if first.is_some_and(|byte| byte.is_ascii_alphanumeric() && !matches!(byte, b'w' | b'd')) {
        return false;
    }
    let mut tokens = Kind::lexer(text).spanned();
    let word = tokens.find(|(kind, _)| !matches!(kind, Ok(Kind::Comment | Kind::Newline)));
    word.is_some_and(|(_, span)| matches!(&text[span], "when" | "do"))
}

/// Whether the first statement of `text` has an arrow.
fn is_transition(text: &str) -> bool {
    let mut goes_on = true;
    let mut braces = 0usize;
    for kind in plain_kinds(text) {
        match kind {
            Kind::Arrow | Kind::PastedArrow => return true,
            Kind::Newline if goes_on => continue,
            Kind::Newline | Kind::Semicolon => return false,
            Kind::CloseBrace if braces == 0 => return false,
            Kind::CloseBrace => braces -= 1,
            Kind::OpenBrace => braces += 1,
            _ => {}
        }
        goes_on = kind.continues();
    }
    false
}

/// Whether `text`, which follows a `{` that starts a statement, is the rest of a set as in `{Rooms} -a-> hall`.
fn lists_sources(text: &str) -> bool {
    let mut kinds = plain_kinds(text);
    kinds.find(|kind| kind.is_boundary()) == Some(Kind::CloseBrace)
        && matches!(kinds.next(), Some(Kind::Dash | Kind::Comma))
}
