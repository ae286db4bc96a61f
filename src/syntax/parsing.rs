//! Runs the lexer and the parser on a file, and reports what they find wrong.

use super::token::Kind;
use super::tree::Tree;
use super::{errors, lexer, parser, slips};
use crate::diagnostic::{Diagnostics, FileId, Severity};

/// Parses a whole file. There is always a tree: a statement with an error becomes a broken one.
pub(crate) fn parse(text: &str, file: FileId, diagnostics: &mut Diagnostics) -> Tree {
    let (tokens, comments) = lexer::lex(text, file, diagnostics);
    let (statements, failures) = parser::parse(&tokens);
    // The lexer has reported an invalid token already.
    let failures = failures.into_iter().map(|failure| failure.within(tokens.len()));
    for failure in failures.filter(|failure| tokens[failure.at()].kind != Kind::Invalid) {
        let error = || errors::explain(failure, &tokens, text, file);
        diagnostics.add(Severity::Error, || slips::with_right_form(error(), failure, &tokens, text));
    }
    Tree { statements, comments }
}
