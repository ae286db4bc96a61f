//! The tokens of both forms. The token form only looks like XML, so an XML parser cannot read it.

use std::borrow::Cow;

use crate::diagnostic::Span;
use crate::formats::reading::{Read, Reader, shown};
use crate::formats::xml;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum FaudesToken<'t> {
    /// A tag with its attributes. An empty element is an opening and a closing token.
    Open(&'t str, Vec<(&'t str, String)>),
    Close(&'t str),
    Name(Cow<'t, str>),
    /// The index of a state. Where an event stands, it is a name like any other, so `1` and `01` differ.
    Number(u64),
    /// The letters of `+Co+`.
    Flags(&'t str),
    /// Flags as `0x3`.
    Bits(u64),
    End,
}

impl FaudesToken<'_> {
    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        let attributes = if let FaudesToken::Open(_, attributes) = self { &attributes[..] } else { &[] };
        attributes.iter().map(|attribute| attribute.0)
    }

    pub(super) fn attribute(&self, key: &str) -> Option<&str> {
        let FaudesToken::Open(_, attributes) = self else { return None };
        attributes.iter().find(|attribute| attribute.0 == key).map(|attribute| &*attribute.1)
    }
}

/// Resolves XML's entities. Like libFAUDES, it leaves one that it does not know as it stands.
fn unescape(text: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(text).unwrap_or_else(|_| {
        // The ampersand comes last, so that `&amp;lt;` is resolved only once.
        let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
        entities.iter().fold(text.to_owned(), |text, (entity, meant)| text.replace(entity, meant)).into()
    })
}

pub(super) struct FaudesTokens<'r, 't> {
    pub reader: &'r mut Reader<'t>,
    rest: &'t str,
    /// What comes before `rest`, last first.
    ahead: Vec<(FaudesToken<'t>, Span)>,
}

impl<'r, 't> FaudesTokens<'r, 't> {
    pub(super) fn new(reader: &'r mut Reader<'t>) -> Self {
        FaudesTokens { rest: reader.text, reader, ahead: Vec::new() }
    }

    pub(super) fn put_back(&mut self, token: FaudesToken<'t>, span: Span) {
        self.ahead.push((token, span));
    }

    /// The name that a token has where no index can stand, exactly as the file spells it.
    pub(super) fn as_name(&self, token: &FaudesToken<'t>, span: Span) -> Option<Cow<'t, str>> {
        match token {
            FaudesToken::Name(name) => Some(name.clone()),
            FaudesToken::Number(_) | FaudesToken::Bits(_) => Some(self.reader.text[span.range()].into()),
            FaudesToken::Open(..) | FaudesToken::Close(_) | FaudesToken::Flags(_) | FaudesToken::End => None,
        }
    }

    /// The next token, which must be a name. `what` says of what.
    pub(super) fn next_name(&mut self, what: &str) -> Read<(Cow<'t, str>, Span)> {
        let (token, span) = self.next()?;
        Ok((self.as_name(&token, span).ok_or_else(|| self.unexpected(span, what))?, span))
    }

    /// Skips through the closing tag of the section that opens at `opening`. It need not consist of tokens, and must
    /// not hold a section of the same name.
    pub(super) fn skip_section(&mut self, name: &str, opening: Span) -> Read<()> {
        while let Some((token, _)) = self.ahead.pop() {
            if token == FaudesToken::Close(name) {
                return Ok(());
            }
        }
        let closing = format!("</{name}>");
        let unclosed = || self.reader.malformed(opening, format!("{} is never closed", shown(name)));
        let length = self.rest.find(&closing).ok_or_else(unclosed)? + closing.len();
        self.take(length);
        Ok(())
    }

    /// Where the rest of the file starts, if it is more than comments. It need not consist of tokens.
    pub(super) fn leftover(&mut self) -> Option<Span> {
        let has_more = self.skip_comments().is_err() || !self.rest.is_empty();
        has_more.then(|| self.reader.span(self.rest.lines().next().unwrap_or(self.rest)))
    }

    pub(super) fn unexpected(&self, span: Span, expected: &str) -> Box<crate::diagnostic::Diagnostic> {
        let found = if self.rest.is_empty() && span == Span::at(self.reader.end().end) {
            "the end of the file".into()
        } else {
            shown(&self.reader.text[span.range()])
        };
        self.reader.malformed(span, format!("expected {expected}, found {found}"))
    }

    /// The next token, unless it closes `section`.
    pub(super) fn within(&mut self, section: &str) -> Read<Option<(FaudesToken<'t>, Span)>> {
        match self.next()? {
            (FaudesToken::Close(name), _) if name == section => Ok(None),
            (FaudesToken::Close(_) | FaudesToken::End, span) => {
                Err(self.unexpected(span, &format!("`</{}>`", section.escape_debug())))
            }
            token => Ok(Some(token)),
        }
    }

    pub(super) fn next(&mut self) -> Read<(FaudesToken<'t>, Span)> {
        if let Some(token) = self.ahead.pop() {
            return Ok(token);
        }
        self.skip_comments()?;
        let Some(first) = self.rest.chars().next() else {
            return Ok((FaudesToken::End, Span::at(self.reader.end().end)));
        };
        if first == '<' {
            return self.tag();
        }
        let after = &self.rest[first.len_utf8()..];
        let length = match first {
            '"' | '\'' => {
                after.find([first, '\n', '\r']).filter(|&at| after[at..].starts_with(first)).map(|at| at + 2)
            }
            '+' => after
                .find(|c: char| !c.is_ascii_alphanumeric())
                .filter(|&at| after[at..].starts_with('+'))
                .map(|at| at + 2),
            _ => Some(
                self.rest
                    .find(|c: char| c.is_whitespace() || c == '<' || c == '"')
                    .unwrap_or(self.rest.len()),
            ),
        };
        let unclosed = || {
            self.reader.malformed(self.reader.span(&self.rest[..1]), format!("this `{first}` is not closed"))
        };
        let text = self.take(length.ok_or_else(unclosed)?);
        let name = |text: &'t str| FaudesToken::Name(unescape(text));
        let token = match first {
            '"' | '\'' => name(&text[1..text.len() - 1]),
            '+' => FaudesToken::Flags(&text[1..text.len() - 1]),
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                text.parse().map_or_else(|_| name(text), FaudesToken::Number)
            }
            _ => text
                .strip_prefix("0x")
                .and_then(|digits| u64::from_str_radix(digits, 16).ok())
                .map_or_else(|| name(text), FaudesToken::Bits),
        };
        Ok((token, self.reader.span(text)))
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_through(&mut self, end: &str) -> Read<&'t str> {
        let unclosed = || {
            self.reader.malformed(self.reader.span(&self.rest[..1]), format!("this is not closed by `{end}`"))
        };
        let length = self.rest.find(end).ok_or_else(unclosed)? + end.len();
        Ok(self.take(length))
    }

    fn skip_comments(&mut self) -> Read<()> {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with('%') {
                self.take(self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()));
            } else if self.rest.starts_with("<!--") {
                self.take_through("-->")?;
            } else if self.rest.starts_with("<?") || self.rest.starts_with("<!") {
                let declaration = self.take_through(">")?;
                xml::refuse_entities(self.reader, declaration, self.reader.span(declaration))?;
            } else {
                return Ok(());
            }
        }
    }

    fn tag(&mut self) -> Read<(FaudesToken<'t>, Span)> {
        let mut quote = None;
        let end = self.rest.find(|character| {
            quote = match (quote, character) {
                (None, '"' | '\'') => Some(character),
                (Some(open), _) if open == character => None,
                _ => quote,
            };
            character == '>' && quote.is_none()
        });
        let end = end.ok_or_else(|| {
            self.reader.malformed(self.reader.span(&self.rest[..1]), "this tag is not closed")
        })?;
        let text = self.take(end + 1);
        let (span, inside) = (self.reader.span(text), &text[1..end]);
        if let Some(name) = inside.strip_prefix('/') {
            return Ok((FaudesToken::Close(name.trim()), span));
        }
        let body = inside.strip_suffix('/').unwrap_or(inside);
        let (name, mut rest) = body.split_once(char::is_whitespace).unwrap_or((body, ""));
        if body.len() < inside.len() {
            self.put_back(FaudesToken::Close(name), span);
        }
        let mut attributes = Vec::new();
        while !rest.trim_start().is_empty() {
            let pair = rest.split_once('=').and_then(|(key, value)| {
                let value = value.trim_start();
                let halves = match value.chars().next()? {
                    quote @ ('"' | '\'') => value[1..].split_once(quote)?,
                    _ => value.split_once(char::is_whitespace).unwrap_or((value, "")),
                };
                Some((key.trim(), halves))
            });
            let (key, (value, after)) =
                pair.ok_or_else(|| self.reader.malformed(span, "an attribute is written `key=\"value\"`"))?;
            let spaced = value.replace("\r\n", " ").replace(['\n', '\r', '\t'], " ");
            attributes.push((key, unescape(&spaced).into_owned()));
            rest = after;
        }
        Ok((FaudesToken::Open(name, attributes), span))
    }
}
