//! Reads the comments that allow a lint on a statement, as in `// desc: allow(unused-event)`.
//!
//! A comment at the end of a line speaks of the statement on that line, and a comment on a line of its own
//! speaks of the next statement. It does not reach into the statement's block.

use super::Source;
use crate::diagnostic::{Allowances, Code, Diagnostic, Diagnostics, FileId, Span, suggest};
use crate::syntax::Statement;

/// The comment that allows the lint `code`.
pub(crate) fn comment_for(code: Code) -> String {
    format!("// desc: allow({})", code.as_str())
}

/// The warnings that the comments of a file allow. It warns of each that can allow nothing.
pub(super) fn read(source: &Source, file: FileId, diagnostics: &mut Diagnostics) -> Allowances {
    let mut allowed = Vec::new();
    for (at, &comment) in source.tree.comments.iter().enumerate() {
        let directive = source.text[comment.range()][2..].trim_start().strip_prefix("desc:");
        let Some(list) = directive.and_then(|rest| rest.trim_start().strip_prefix("allow")) else { continue };
        let warning = |message: String| Diagnostic::new(Code::InvalidAllow, file.at(comment), message);
        let Some((names, _reason)) =
            list.trim_start().strip_prefix('(').and_then(|list| list.split_once(')'))
        else {
            let help = format!("write it as in `{}`", comment_for(Code::UnusedEvent));
            diagnostics.push(warning("this comment names no lint".into()).help(help));
            continue;
        };
        let mut statements = Vec::new();
        headers_in(&source.tree.statements, line_meant(source, at), &mut statements);
        for name in names.split(',').map(str::trim) {
            let lints = || Code::ALL.iter().copied().filter(|code| code.is_lint());
            match lints().find(|code| code.as_str() == name) {
                Some(code) => allowed.extend(statements.iter().map(|&span| (code, span))),
                None => {
                    diagnostics.push(warning(format!("`{name}` is no lint that a comment can allow")).help(
                        match suggest(name, lints().map(Code::as_str)) {
                            Some(meant) => format!("did you mean `{meant}`?"),
                            None => {
                                "errors and verdicts cannot be allowed; `desc explain` lists all codes".into()
                            }
                        },
                    ))
                }
            }
        }
    }
    Allowances::new(allowed)
}

/// The line of code that comment number `at` speaks of.
fn line_meant(source: &Source, at: usize) -> Span {
    let (text, lines, comments) = (&*source.text, source.lines(), &source.tree.comments[at..]);
    let own_line = lines.line_start(text, lines.line_of(comments[0].start));
    if !text[own_line as usize..comments[0].start as usize].trim().is_empty() {
        return Span { start: own_line, end: comments[0].start };
    }
    let next_word = |comment: &Span| (text.len() - text[comment.end as usize..].trim_start().len()) as u32;
    let last = comments.windows(2).find(|pair| next_word(&pair[0]) != pair[1].start).map(|pair| &pair[0]);
    let start = last.or(comments.last()).map_or(0, next_word);
    Span { start, end: lines.line_start(text, lines.line_of(start) + 1) }
}

/// Collects the statements that have text of their own in `line`, each without its block.
fn headers_in(statements: &[Statement], line: Span, found: &mut Vec<Span>) {
    let from = statements.partition_point(|statement| statement.span.end <= line.start);
    for statement in statements[from..].iter().take_while(|statement| statement.span.start < line.end) {
        let end = statement.block().map_or(statement.span.end, |block| block.span.start);
        if end > line.start {
            found.push(Span { start: statement.span.start, end });
        }
        statement.blocks().for_each(|block| headers_in(&block.statements, line, found));
    }
}
