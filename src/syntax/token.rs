//! The tokens of the language, and how a name is spelt.

use std::borrow::Cow;

use logos::Logos;

use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Whether a complete operand stands just before it in its statement. A keyword there is no name, a `-`
    /// there is no sign, and a `(` there starts arguments.
    pub follows_operand: bool,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\x0B\x0C\p{Zs}\u{FEFF}]+")]
pub(crate) enum Kind {
    #[regex(r"[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*'*")]
    Word,
    /// A word that is a keyword where the grammar has one, and a name everywhere else.
    Keyword(Keyword),
    #[regex(r#""([^"\\\r\n]|\\[^\r\n])*""#)]
    Quoted,
    #[regex(r"//[^\r\n]*", allow_greedy = true)]
    Comment,
    #[regex(r"\r\n|\r|\n")]
    Newline,
    /// A line end in the middle of a statement, which the scanner tells from one that ends a statement.
    Wrap,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token("-")]
    Dash,
    #[token("->")]
    Arrow,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    /// The braces of a set, which the scanner tells from those of a block.
    OpenSet,
    CloseSet,
    /// The braces round the assignments in `do for i in S { x[i] := 0 }`.
    OpenLoop,
    CloseLoop,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("=")]
    Equals,
    #[token("||")]
    Parallel,
    #[token("|")]
    Or,
    #[token("&")]
    And,
    #[token("!")]
    Not,
    #[token(".")]
    Dot,
    #[token("..")]
    Range,
    #[token(":")]
    Colon,
    #[token(":=")]
    Assign,
    #[token("+=")]
    Increase,
    #[token("-=")]
    Decrease,
    #[token("?")]
    Question,
    #[token("==")]
    Equal,
    #[token("!=")]
    Unequal,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    AtLeast,
    #[token("+")]
    Plus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,

    // Slips with a plain meaning. The lexer reports them and hands on what was meant.
    #[regex(r#""([^"\\\r\n]|\\[^\r\n])*"#)]
    Unclosed,
    #[regex(r"#[^\r\n]*", allow_greedy = true)]
    ForeignComment,
    #[regex(r"[‐‑‒–—―−]")]
    PastedDash,
    #[regex(r"-?[→⟶➔➜]|[‐‑‒–—―−][>→⟶]")]
    PastedArrow,
    #[regex(r"[‖∥]")]
    PastedParallel,
    #[regex(r#"[“”„«][^“”»"\r\n]*[“”»"]|‘[^’\r\n]*’"#)]
    PastedQuoted,
    #[regex(r"[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*'*[’′][’′']*")]
    PastedPrime,
    /// A `;` between the assignments of a loop.
    SemicolonInLoop,

    /// Something that is already reported as an error.
    Invalid,
    End,
}

impl Kind {
    pub(crate) fn is_name(self) -> bool {
        matches!(self, Kind::Word | Kind::Keyword(_) | Kind::Quoted)
    }

    /// Whether a statement may start after this token.
    pub(crate) fn is_boundary(self) -> bool {
        matches!(self, Kind::Newline | Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace | Kind::End)
    }

    /// Whether a statement goes on past a line that ends in this token.
    pub(super) fn continues(self) -> bool {
        matches!(
            self,
            Kind::Comma | Kind::Parallel | Kind::PastedParallel | Kind::Or | Kind::And | Kind::OpenLoop
        )
    }
}

macro_rules! keywords {
    ($($variant:ident $text:literal),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Keyword { $($variant),* }

        impl Keyword {
            pub(crate) const ALL: &[Keyword] = &[$(Keyword::$variant),*];

            pub(crate) fn as_str(self) -> &'static str {
                match self { $(Keyword::$variant => $text),* }
            }

            pub(crate) fn from_word(word: &str) -> Option<Keyword> {
                match word { $($text => Some(Keyword::$variant),)* _ => None }
            }
        }
    };
}

keywords! {
    Automaton "automaton", System "system", Import "import", Check "check", Of "of", As "as",
    Observable "observable", Unobservable "unobservable", Uncontrollable "uncontrollable",
    States "states", Initial "initial", Marked "marked", Secret "secret", Nonsecret "nonsecret",
    Observe "observe", Const "const", Var "var", For "for", In "in", If "if", Else "else", When "when", Do "do",
    Let "let", Value "value"
}

impl Keyword {
    pub(crate) fn starts_statement(self) -> bool {
        !matches!(
            self,
            Keyword::Of
                | Keyword::As
                | Keyword::In
                | Keyword::Else
                | Keyword::When
                | Keyword::Do
                | Keyword::Value
        )
    }

    /// Whether its statement has operators outside of any brackets.
    pub(crate) fn takes_expressions(self) -> bool {
        self.lists_conditions()
            || matches!(self, Keyword::Const | Keyword::Let | Keyword::Var | Keyword::For | Keyword::If)
    }

    pub(crate) fn lists_conditions(self) -> bool {
        matches!(self, Keyword::Secret | Keyword::Nonsecret | Keyword::Marked)
    }

    pub(crate) fn lists_events(self) -> bool {
        matches!(self, Keyword::Observable | Keyword::Unobservable | Keyword::Uncontrollable)
    }

    pub(crate) fn starts_list(self) -> bool {
        self.lists_events()
            || self.is_override()
            || matches!(self, Keyword::States | Keyword::Initial | Keyword::Marked)
    }

    /// Whether the block of a check or a system takes it.
    pub(crate) fn is_override(self) -> bool {
        matches!(self, Keyword::Secret | Keyword::Nonsecret | Keyword::Observable | Keyword::Unobservable)
    }
}

/// `name` as it is written in a file: bare if it can be, else quoted.
pub(crate) fn spell(name: &str) -> Cow<'_, str> {
    let mut lexer = Kind::lexer(name);
    if lexer.next() == Some(Ok(Kind::Word)) && lexer.span() == (0..name.len()) {
        Cow::Borrowed(name)
    } else {
        Cow::Owned(quote(name))
    }
}

/// `name` for people to read. It is [`spell`], except that an indexed name such as `at[hall,0]` and an instance
/// such as `Desk(1, 2)` keep their usual look.
pub(crate) fn show(name: &str) -> Cow<'_, str> {
    let is_word = |word: &str| matches!(spell(word), Cow::Borrowed(_));
    let has_plain_items = |open: char, separator: &str, close: char| {
        let split = name.strip_suffix(close).and_then(|name| name.split_once(open));
        split.is_some_and(|(head, items)| {
            is_word(head)
                && items.split(separator).all(|item| is_word(item.strip_prefix('-').unwrap_or(item)))
        })
    };
    if has_plain_items('[', ",", ']') || has_plain_items('(', ", ", ')') {
        Cow::Borrowed(name)
    } else {
        spell(name)
    }
}

/// `text` in quotes. Characters that a terminal would obey or hide are escaped.
pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    for character in serde_json::Value::from(text).to_string().chars() {
        match character {
            '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}' => {
                quoted += &format!("\\u{:04x}", character as u32);
            }
            _ => quoted.push(character),
        }
    }
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_quoted_only_when_they_must_be() {
        for bare in ["q0", "17", "σ_1", "q''", "secret", "q₀"] {
            assert_eq!(spell(bare), bare);
        }
        assert_eq!(
            [show("at[hall,-1]"), show("Desk(1, 2)"), show("a[b c]")],
            ["at[hall,-1]", "Desk(1, 2)", "\"a[b c]\""]
        );
        assert_eq!(spell("cb3-12"), r#""cb3-12""#);
        assert_eq!(spell("q'x"), r#""q'x""#);
        assert_eq!(spell(" q"), r#"" q""#);
        assert_eq!(spell(""), r#""""#);
        assert_eq!(spell("a\n\u{9b}\""), r#""a\n\u009b\"""#);
    }
}
