//! Converts between byte offsets and LSP's positions, and between paths and URIs.

use tower_lsp::lsp_types::{self as lsp, Url};

use super::capabilities::ClientSupport;
use super::document::DocumentView;
use super::snapshot::Buffers;
use crate::diagnostic::{Code, Columns, Diagnostic, Edit, Location, Position, Span};
use crate::disk;
use crate::semantic::{Program, Source};

pub(super) fn position(position: lsp::Position) -> Position {
    Position { line: position.line, column: position.character }
}

pub(super) fn offset(source: &Source, at: lsp::Position) -> u32 {
    source.lines().offset(&source.text, position(at), Columns::Utf16)
}

pub(super) fn range(source: &Source, span: Span) -> lsp::Range {
    let [start, end] =
        [span.start, span.end].map(|offset| source.lines().position(&source.text, offset, Columns::Utf16));
    lsp::Range::new(lsp::Position::new(start.line, start.column), lsp::Position::new(end.line, end.column))
}

/// Names a file for the client. An open file gets the client's own spelling of its URI, and its version.
pub(super) fn identifier(
    buffers: &Buffers,
    source: &Source,
) -> Option<lsp::OptionalVersionedTextDocumentIdentifier> {
    let (uri, version) = match buffers.of_source(source) {
        Some(buffer) => (buffer.uri.clone(), Some(buffer.version)),
        None => (Url::from_file_path(disk::tidy(&std::path::absolute(&source.path).ok()?)).ok()?, None),
    };
    Some(lsp::OptionalVersionedTextDocumentIdentifier { uri, version })
}

/// Gathers the edits of several files. They carry versions if the client takes them, so that it can refuse to
/// edit a text that has changed since.
pub(super) fn workspace_edit<'s>(
    buffers: &Buffers,
    support: ClientSupport,
    files: impl IntoIterator<Item = (&'s Source, Vec<Edit>)>,
) -> lsp::WorkspaceEdit {
    let each = files.into_iter().filter_map(|(source, edits)| {
        let edits = edits.into_iter().map(|edit| lsp::TextEdit::new(range(source, edit.span), edit.text));
        Some((identifier(buffers, source)?, edits.collect::<Vec<_>>()))
    });
    if !support.versioned_edits {
        return lsp::WorkspaceEdit::new(each.map(|(document, edits)| (document.uri, edits)).collect());
    }
    let edits = each.map(|(text_document, edits)| lsp::TextDocumentEdit {
        text_document,
        edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
    });
    lsp::WorkspaceEdit {
        document_changes: Some(lsp::DocumentChanges::Edits(edits.collect())),
        ..Default::default()
    }
}

/// Converts the places of one program.
pub(super) struct LocationConverter<'v> {
    program: &'v Program,
    /// The URI of each of the program's files, in the order of their ids.
    uris: Vec<Url>,
}

impl<'v> LocationConverter<'v> {
    pub(super) fn of(view: &'v DocumentView) -> LocationConverter<'v> {
        let (program, own) = (view.program(), &view.snapshot.buffer.uri);
        let imports = program.sources[1..].iter().map(|source| {
            identifier(&view.snapshot.buffers, source).map_or_else(|| own.clone(), |document| document.uri)
        });
        LocationConverter { program, uris: [own.clone()].into_iter().chain(imports).collect() }
    }

    pub(super) fn range(&self, location: Location) -> lsp::Range {
        range(self.program.source(location.file), location.span)
    }

    pub(super) fn location(&self, location: Location) -> lsp::Location {
        lsp::Location::new(self.uris[location.file.0 as usize].clone(), self.range(location))
    }

    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let related = diagnostic.related.iter().map(|(location, message)| {
            lsp::DiagnosticRelatedInformation { location: self.location(*location), message: message.clone() }
        });
        let is_needless = matches!(
            diagnostic.code,
            Code::UnreachableState | Code::UnusedEvent | Code::DuplicateTransition | Code::DeadTransition
        );
        lsp::Diagnostic {
            range: self.range(diagnostic.location),
            severity: Some(if diagnostic.is_error() {
                lsp::DiagnosticSeverity::ERROR
            } else {
                lsp::DiagnosticSeverity::WARNING
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.as_str().into())),
            source: Some("desc".into()),
            message: diagnostic.full_message(),
            related_information: (!diagnostic.related.is_empty()).then(|| related.collect()),
            tags: is_needless.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }
}
