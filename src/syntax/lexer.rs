//! Reports what is wrong with single tokens, and prepares the stream for the parser.

use super::expression::inside;
use super::scanner::raw_tokens;
use super::token::{Keyword, Kind, Token, quote};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Fix, Severity, Span};

/// The tokens that the parser needs, ending in [`Kind::End`]; and the comments.
pub(super) fn lex(text: &str, file: FileId, diagnostics: &mut Diagnostics) -> (Vec<Token>, Vec<Span>) {
    let mut lexer = Lexer {
        text,
        file,
        diagnostics,
        tokens: Vec::new(),
        comments: Vec::new(),
        parens: 0,
        braces: 0,
        questions: 0,
    };
    for token in raw_tokens(text) {
        lexer.take(token);
    }
    lexer.take(Token { kind: Kind::End, span: Span::new(text.len(), text.len()), follows_operand: false });
    (lexer.tokens, lexer.comments)
}

struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    diagnostics: &'a mut Diagnostics,
    tokens: Vec<Token>,
    comments: Vec<Span>,
    /// Open brackets within the statement, and open blocks.
    parens: usize,
    braces: usize,
    /// Each `?` that still lacks its `:` counts among the open brackets. This is how many there are.
    questions: usize,
}

impl Lexer<'_> {
    #[inline]
    fn take(&mut self, Token { kind, span, follows_operand }: Token) {
        let last = self.tokens.last().map_or(Kind::Newline, |token| token.kind);
        let kind = match kind {
            Kind::Word | Kind::Keyword(_) | Kind::Comma | Kind::Dash | Kind::Arrow => kind,
            Kind::Comment => return self.comments.push(span),
            Kind::Wrap => return,
            Kind::Newline if last == Kind::Newline => return,
            Kind::Newline | Kind::Semicolon => {
                self.parens = 0;
                self.questions = 0;
                kind
            }
            _ => match self.inspect(kind, span) {
                Some(kind) => kind,
                None => return,
            },
        };
        if last == Kind::Word && !matches!(kind, Kind::Comma | Kind::Dash | Kind::Arrow | Kind::OpenBracket) {
            self.mend_keyword_case();
        }
        self.tokens.push(Token { kind, span, follows_operand });
    }

    /// Reports what is wrong with a token, and gives the kind that the parser should see in its place.
    fn inspect(&mut self, kind: Kind, span: Span) -> Option<Kind> {
        let text = &self.text[span.range()];
        Some(match kind {
            Kind::Quoted if serde_json::from_str::<std::borrow::Cow<str>>(text).is_err() => {
                let help = r#"the escapes are \", \\, \/, \n, \r, \t, \b, \f and \uXXXX"#;
                let message = "this quoted name has a bad escape or a control character";
                self.error(Code::InvalidString, span, message, |error| error.help(help));
                Kind::Invalid
            }
            Kind::Unclosed => {
                let help = "close it with a plain `\"` before the end of the line";
                self.error(Code::InvalidString, span, "this quoted name is not closed", |error| {
                    error.help(help)
                });
                Kind::Invalid
            }
            Kind::ForeignComment => {
                let message = format!("`{}` does not start a comment", &text[..1]);
                let mark = Span { start: span.start, end: span.start + 1 };
                self.error(Code::ForeignComment, mark, message, |error| {
                    error.help("comments start with `//`").fix(Fix::Replace("//".into()))
                });
                return None;
            }
            Kind::PastedDash => self.pasted(span, "a typographic dash", "-".into(), Kind::Dash),
            Kind::PastedArrow => self.pasted(span, "a typographic arrow", "->".into(), Kind::Arrow),
            Kind::PastedParallel => self.pasted(span, "a typographic sign", "||".into(), Kind::Parallel),
            Kind::PastedPrime => {
                self.pasted(span, "written with a curly prime", text.replace(['’', '′'], "'"), Kind::Word)
            }
            Kind::PastedQuoted => self.pasted(span, "in curly quotes", quote(inside(text)), Kind::Quoted),
            Kind::SemicolonInLoop => {
                self.error(Code::SyntaxError, span, "a `;` cannot stand in a loop of assignments", |error| {
                    error.help("put `,` between the assignments").fix(Fix::Replace(",".into()))
                });
                Kind::Comma
            }
            Kind::Question => {
                self.questions += 1;
                self.open(kind, span)
            }
            Kind::Colon if self.questions > 0 => {
                self.questions -= 1;
                self.parens = self.parens.saturating_sub(1);
                kind
            }
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenSet | Kind::OpenLoop | Kind::OpenBrace => {
                self.open(kind, span)
            }
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseSet | Kind::CloseLoop | Kind::CloseBrace => {
                let depth = self.depth(kind);
                *depth = depth.saturating_sub(1);
                kind
            }
            Kind::Invalid if self.tokens.last().is_some_and(|last| last.kind == Kind::Invalid) => {
                return None;
            }
            Kind::Invalid => {
                self.stray(span);
                kind
            }
            _ => kind,
        })
    }

    fn depth(&mut self, bracket: Kind) -> &mut usize {
        if matches!(bracket, Kind::OpenBrace | Kind::CloseBrace) {
            &mut self.braces
        } else {
            &mut self.parens
        }
    }

    /// Bounds the nesting here, so that neither the parser nor a walk of the tree can overflow the stack.
    fn open(&mut self, kind: Kind, span: Span) -> Kind {
        *self.depth(kind) += 1;
        let depth = *self.depth(kind);
        if depth == limits::NESTING + 1 {
            let message = format!("brackets nest deeper than the limit of {}", limits::NESTING);
            self.error(Code::LimitExceeded, span, message, |error| error);
        }
        if depth > limits::NESTING {
            return Kind::Invalid;
        }
        if let (Kind::OpenBrace, [.., header, line_end]) = (kind, &self.tokens[..])
            && line_end.kind == Kind::Newline
            && !header.kind.is_boundary()
        {
            self.tokens.pop();
            let help = "move it to the end of the line above";
            self.error(Code::SyntaxError, span, "a `{` cannot start a line", |error| error.help(help));
        }
        kind
    }

    /// Takes the last word for a keyword if it starts a statement and is one but for its case.
    fn mend_keyword_case(&mut self) {
        let Some((word, before)) = self.tokens.split_last_mut() else { return };
        if !before.last().is_none_or(|token| token.kind.is_boundary()) {
            return;
        }
        let (span, text) = (word.span, &self.text[word.span.range()]);
        if let Some(keyword) =
            Keyword::from_word(&text.to_lowercase()).filter(|keyword| keyword.starts_statement())
        {
            word.kind = Kind::Keyword(keyword);
            let message = format!("keywords are lower case, but `{text}` is not");
            self.error(Code::KeywordCase, span, message, |error| error.suggest(Some(keyword.as_str())));
        }
    }

    fn pasted(&mut self, span: Span, what: &str, plain: String, kind: Kind) -> Kind {
        let shown: String = self.text[span.range()].chars().filter(|c| !c.is_control()).take(60).collect();
        let message = format!("`{shown}` is {what}, as pasted from a paper or a word processor");
        self.error(Code::PastedCharacter, span, message, |error| {
            error.help(format!("write `{plain}`")).fix(Fix::Replace(plain))
        });
        kind
    }

    fn stray(&mut self, span: Span) {
        let character = self.text[span.range()].chars().next().unwrap_or('\0');
        let code = format!("U+{:04X}", character as u32);
        match character {
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => {
                let message = format!("the invisible character {code} stands here");
                self.error(Code::PastedCharacter, span, message, |error| {
                    error.help("delete it").fix(Fix::Replace(String::new()))
                });
            }
            '“' | '”' | '„' | '‘' | '’' => {
                self.pasted(span, "a curly quote", "\"".into(), Kind::Invalid);
            }
            _ => {
                let shown = if character.is_control() { code } else { format!("`{character}`") };
                let help = match character {
                    '^' | '⊕' => {
                        "exclusive or is written `xor(x, y)`, and a power as a product such as `x * x`"
                    }
                    _ => "a name with such a character needs double quotes",
                };
                self.error(Code::SyntaxError, span, format!("unexpected character {shown}"), |error| {
                    error.help(help)
                });
            }
        }
    }

    fn error(
        &mut self,
        code: Code,
        span: Span,
        message: impl Into<String>,
        more: impl FnOnce(Diagnostic) -> Diagnostic,
    ) {
        self.diagnostics.add(Severity::Error, || more(Diagnostic::new(code, self.file.at(span), message)));
    }
}
