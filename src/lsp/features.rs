//! The requests that look at one document.

use std::collections::HashMap;

use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::convert::{self, LocationConverter};
use super::document::DocumentView;
use super::{kinds, navigation, protocol};
use crate::diagnostic::Span;
use crate::explain::CheckStatus;
use crate::ide::completion;
use crate::ide::highlight;
use crate::ide::{as_plain_text, hover, outline};
use crate::semantic::Source;
use crate::syntax;

pub(super) fn hover(view: &DocumentView, at: Position) -> Option<Hover> {
    let source = view.program().root();
    let (span, value) = hover::hover(view.program(), &view.statuses(), convert::offset(source, at))?;
    let (kind, value) = if view.support.markdown {
        (MarkupKind::Markdown, value)
    } else {
        (MarkupKind::PlainText, as_plain_text(&value))
    };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(convert::range(source, span)),
    })
}

pub(super) fn completion(view: &DocumentView, at: Position) -> CompletionResponse {
    let source = view.program().root();
    let found = completion::complete(view.program(), convert::offset(source, at));
    let range = convert::range(source, found.span);
    let is_quoted = source.text[found.span.range()].starts_with('"');
    let item = |(rank, proposal): (usize, completion::Proposal)| {
        let snippet = proposal.snippet.filter(|_| view.support.snippets);
        let bare = proposal.label.trim_matches('"');
        CompletionItem {
            kind: Some(kinds::completion_kind(proposal.sort)),
            detail: Some(proposal.detail),
            sort_text: Some(format!("{rank:04}")),
            filter_text: Some(if is_quoted { format!("\"{bare}\"") } else { bare.to_owned() }),
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, snippet.unwrap_or_else(|| proposal.label.clone())).into()),
            label: proposal.label,
            ..Default::default()
        }
    };
    CompletionList {
        is_incomplete: found.is_cut,
        items: found.proposals.into_iter().enumerate().map(item).collect(),
    }
    .into()
}

pub(super) fn document_symbols(view: &DocumentView) -> DocumentSymbolResponse {
    let (source, entries) = (view.program().root(), outline::symbols(view.program()));
    if view.support.symbol_trees {
        return DocumentSymbolResponse::Nested(
            entries.into_iter().map(|entry| symbol_tree(source, entry)).collect(),
        );
    }
    DocumentSymbolResponse::Flat(navigation::flat_symbols(
        source,
        &view.snapshot.buffer.uri,
        &entries,
        &|_| true,
        usize::MAX,
    ))
}

#[expect(deprecated, reason = "the field `deprecated` has no default")]
fn symbol_tree(source: &Source, entry: outline::OutlineEntry) -> DocumentSymbol {
    DocumentSymbol {
        name: entry.name,
        detail: None,
        kind: kinds::symbol_kind(entry.kind),
        tags: None,
        deprecated: None,
        range: convert::range(source, entry.span),
        selection_range: convert::range(source, entry.name_span),
        children: (!entry.children.is_empty())
            .then(|| entry.children.into_iter().map(|child| symbol_tree(source, child)).collect()),
    }
}

pub(super) fn folding(view: &DocumentView) -> Vec<FoldingRange> {
    let range = |fold: outline::Fold| FoldingRange {
        start_line: fold.first,
        end_line: fold.last,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..Default::default()
    };
    outline::folds(view.program()).into_iter().map(range).collect()
}

/// Formatting is one edit that replaces the whole lines that differ, so that the cursor stays put and no CRLF is split. A file with
/// syntax errors gets none.
pub(super) fn formatting(view: &DocumentView) -> Option<Vec<TextEdit>> {
    let source = view.program().root();
    let old = &*source.text;
    let new =
        if old.starts_with('\u{feff}') { "\u{feff}" } else { "" }.to_owned() + &syntax::format(old).ok()?;
    let same = |pairs: &mut dyn Iterator<Item = (&str, &str)>| {
        pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len()).sum::<usize>()
    };
    let start = same(&mut old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let tail =
        same(&mut old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev()));
    let edit = TextEdit::new(
        convert::range(source, Span::new(start, old.len() - tail)),
        new[start..new.len() - tail].to_owned(),
    );
    Some(if old == new { Vec::new() } else { vec![edit] })
}

pub(super) fn semantic_tokens(view: &DocumentView) -> SemanticTokensResult {
    let (source, mut data) = (view.program().root(), Vec::new());
    // The protocol gives each position relative to the start of the token before, which these two hold.
    let (mut line, mut offset) = (0, 0);
    for found in highlight::highlights(view.program()) {
        let units = |span: Span| source.text[span.range()].encode_utf16().count() as u32;
        let delta_line = source.lines().line_of(found.span.start) - line;
        line += delta_line;
        let from = if delta_line == 0 { offset } else { source.lines().line_start(&source.text, line) };
        offset = found.span.start;
        data.push(SemanticToken {
            delta_line,
            delta_start: units(Span { start: from, end: offset }),
            length: units(found.span),
            token_type: kinds::token_type(found.class),
            token_modifiers_bitset: kinds::token_modifiers(&found),
        });
    }
    SemanticTokens { result_id: None, data }.into()
}

pub(super) fn inlay_hints(view: &DocumentView, within: Range) -> Vec<InlayHint> {
    let (program, converter) = (view.program(), LocationConverter::of(view));
    let hints = program.all_checks().iter().zip(view.statuses()).map(|(check, status)| {
        // An implied check has no text, so its hint names it, and stands after the statement of its secret.
        let end = check.statement.filter(|span| !program.root().text[span.range()].contains(['\n', '\r']));
        let secret = program
            .root()
            .tree
            .path_to(check.site.span.start)
            .last()
            .filter(|statement| check.statement.is_none() && statement.block().is_none())
            .map(|statement| statement.span);
        let prefix =
            if check.statement.is_none() { format!("{}: ", check.query.notion) } else { String::new() };
        InlayHint {
            position: converter.range(check.site.file.at(end.or(secret).unwrap_or(check.site.span))).end,
            label: (prefix + &status.text()).into(),
            kind: None,
            text_edits: None,
            tooltip: Some(check.query.notion.meaning().into()),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        }
    });
    hints.filter(|hint| within.start <= hint.position && hint.position <= within.end).collect()
}

pub(super) fn code_lenses(view: &DocumentView) -> Vec<CodeLens> {
    let (converter, uri) = (LocationConverter::of(view), &view.snapshot.buffer.uri);
    let mut checks_at = HashMap::<_, usize>::new();
    view.program().all_checks().iter().for_each(|check| *checks_at.entry(check.site).or_default() += 1);
    let lenses = view.program().all_checks().iter().zip(view.statuses()).enumerate().map(
        |(number, (check, status))| {
            let (verb, command, arguments) = match status {
                CheckStatus::Running => ("cancel", protocol::CANCEL, vec![Value::from(uri.as_str())]),
                CheckStatus::OutOfDate => {
                    ("verify", protocol::VERIFY, vec![Value::from(uri.as_str()), number.into()])
                }
                CheckStatus::Done(_) => {
                    ("verify again", protocol::VERIFY, vec![Value::from(uri.as_str()), number.into()])
                }
            };
            // A check in a loop has one lens for each turn, so each says which check it stands for.
            let which = match checks_at[&check.site] {
                1 => String::new(),
                _ => format!("{} of {}: ", check.query.notion, view.program().model(check.model).name),
            };
            let command =
                Command::new(format!("{which}{} · {verb}", status.text()), command.into(), Some(arguments));
            CodeLens { range: converter.range(check.site), command: Some(command), data: None }
        },
    );
    lenses.collect()
}
