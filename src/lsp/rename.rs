//! Renames a symbol in every file that uses it.
//!
//! A file that is open both by a link and by its real path has two buffers, whose unsaved texts can differ. Each
//! is resolved by itself and gets edits that fit its own text.

use std::sync::Arc;

use tower_lsp::lsp_types::{Position, WorkspaceEdit};

use super::convert;
use super::document::DocumentView;
use super::navigation::SearchScope;
use super::snapshot::{Buffer, Buffers};
use crate::diagnostic::{Edit, Span};
use crate::ide::navigation::NamedThing;
use crate::semantic::{self, Flags, Program, Source};

pub(super) fn rename(
    scope: &SearchScope,
    view: &DocumentView,
    at: Position,
    name: &str,
) -> Result<WorkspaceEdit, String> {
    let buffers = &*scope.buffers;
    let renamed = scope.with_symbol(view, at, |symbol| {
        let mut files = edits(&symbol, name)?;
        let mut twins = Vec::new();
        for (source, edits) in &files {
            let own = buffers.of_source(source).map(|buffer| &buffer.uri);
            for twin in buffers.of_file(&source.path).into_iter().filter(|twin| Some(&twin.uri) != own) {
                twins.push(rename_in_twin(buffers, twin, (source, edits), &symbol.name, name)?);
            }
        }
        files.extend(twins.iter().map(|(program, edits)| (program.root(), edits.clone())));
        Ok(convert::workspace_edit(buffers, view.support, files))
    });
    renamed.unwrap_or_else(|| Err("there is no name here that can be renamed".into()))
}

fn edits<'p>(symbol: &NamedThing<'p>, name: &str) -> Result<Vec<(&'p Source, Vec<Edit>)>, String> {
    let (files, text) = symbol.rename(name)?;
    let each = files
        .into_iter()
        .map(|uses| (uses.source, uses.spans.into_keys().map(|span| Edit::new(span, &text)).collect()));
    Ok(each.collect())
}

/// Given the edits for one buffer of a file, finds those for `twin`, which is another buffer of that file.
fn rename_in_twin(
    buffers: &Buffers,
    twin: &Buffer,
    (source, known): (&Source, &[Edit]),
    old_name: &str,
    new_name: &str,
) -> Result<(Program, Vec<Edit>), String> {
    let program = semantic::load(&twin.path, Arc::clone(&twin.text), buffers, &Flags::default());
    if twin.text == source.text {
        return Ok((program, known.to_vec()));
    }
    let refusal = || {
        format!(
            "this file is also open as {}, with a different text; save one and reload the other",
            twin.path.display()
        )
    };
    // Each use that both texts share leads to the symbol in the twin, and so to the uses that only the twin has.
    let mut found: Vec<Edit> = Vec::new();
    for offset in known.iter().filter_map(|edit| same_place(&source.text, &twin.text, edit.span)) {
        if found.iter().any(|edit| edit.span.start == offset) {
            continue;
        }
        let symbol = NamedThing::at(&program, offset, &[], buffers).filter(|symbol| symbol.name == old_name);
        let files = edits(&symbol.ok_or_else(refusal)?, new_name)?;
        found.extend(
            files.into_iter().filter(|file| std::ptr::eq(file.0, program.root())).flat_map(|file| file.1),
        );
    }
    found.sort_by_key(|edit| edit.span);
    found.dedup_by_key(|edit| edit.span);
    if found.is_empty() { Err(refusal()) } else { Ok((program, found)) }
}

/// Where `span` of `text` starts in `other`. That is known if the two texts agree on all that comes before it or
/// on all that comes after it, or if its line occurs exactly once in each.
fn same_place(text: &str, other: &str, span: Span) -> Option<u32> {
    let (start, end) = (span.start as usize, span.end as usize);
    if other.starts_with(&text[..end]) {
        return Some(span.start);
    }
    if let Some(before) = other.strip_suffix(&text[start..]) {
        return Some(before.len() as u32);
    }
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line = &text[line_start..text[end..].find('\n').map_or(text.len(), |at| end + at)];
    let only_place = |text: &str| text.find(line).filter(|&first| text.rfind(line) == Some(first));
    only_place(text).and(only_place(other)).map(|at| (at + start - line_start) as u32)
}
