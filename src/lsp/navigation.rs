//! The requests that may cross files: definition, references and workspace symbols.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tower_lsp::lsp_types::*;

use super::convert::{self, LocationConverter};
use super::document::DocumentView;
use super::kinds::symbol_kind;
use super::snapshot::Buffers;
use crate::disk;
use crate::ide::navigation::{self, NamedThing};
use crate::ide::outline::{self, OutlineEntry};
use crate::semantic::{self, Files, Flags, Program, Source};

const MOST_WORKSPACE_SYMBOLS: usize = 1_000;

/// The files that may use a symbol: the open ones, and those in the workspace's folders.
pub(super) struct SearchScope {
    pub buffers: Arc<Buffers>,
    pub folders: Vec<PathBuf>,
}

impl SearchScope {
    /// Resolves each file whose text passes `test`. A file outside all folders has its own folder searched.
    fn programs(
        &self,
        near: Option<&DocumentView>,
        test: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = Program> {
        let own = near.map(|view| &view.snapshot.buffer).filter(|buffer| buffer.uri.scheme() == "file");
        let lone = own
            .filter(|buffer| !self.folders.iter().any(|folder| buffer.path.starts_with(folder)))
            .and_then(|buffer| buffer.path.parent());
        let on_disk = self
            .folders
            .iter()
            .flat_map(|folder| disk::list_folder(folder, None).models)
            .chain(lone.into_iter().flat_map(|folder| disk::list_folder(folder, Some(1)).models));
        let mut closed: BTreeMap<PathBuf, PathBuf> =
            on_disk.map(|path| (disk::identify(&path), path)).collect();
        closed.retain(|identity, _| !self.buffers.is_open(identity));
        let open = self
            .buffers
            .all()
            .filter(|buffer| near.is_none_or(|view| view.snapshot.buffer.uri != buffer.uri));
        let mut paths: Vec<PathBuf> =
            closed.into_values().chain(open.map(|buffer| buffer.path.clone())).collect();
        paths.sort();
        paths.into_iter().filter_map(move |path| {
            let text = self.buffers.read(&path).ok().filter(|text| test(text))?;
            Some(semantic::load(&path, text, &*self.buffers, &Flags::default()))
        })
    }

    /// Runs `work` on the symbol at a position, as all files that import anything know it.
    pub(super) fn with_symbol<T>(
        &self,
        view: &DocumentView,
        at: Position,
        work: impl FnOnce(NamedThing) -> T,
    ) -> Option<T> {
        let offset = convert::offset(view.program().root(), at);
        NamedThing::at(view.program(), offset, &[], &*self.buffers)?;
        let others: Vec<Program> = self.programs(Some(view), |text| text.contains("import")).collect();
        NamedThing::at(view.program(), offset, &others.iter().collect::<Vec<_>>(), &*self.buffers).map(work)
    }

    pub(super) fn references(
        &self,
        view: &DocumentView,
        at: Position,
        with_declaration: bool,
    ) -> Option<Vec<Location>> {
        self.with_symbol(view, at, |symbol| {
            let mut locations = Vec::new();
            for uses in symbol.uses() {
                let Some(document) = convert::identifier(&self.buffers, uses.source) else { continue };
                let spans =
                    uses.spans.into_iter().filter(|&(_, is_declaration)| with_declaration || !is_declaration);
                locations.extend(
                    spans.map(|(span, _)| {
                        Location::new(document.uri.clone(), convert::range(uses.source, span))
                    }),
                );
            }
            locations
        })
    }

    pub(super) fn symbols(&self, query: &str) -> Vec<SymbolInformation> {
        let query = query.to_lowercase();
        let matches = |name: &str| {
            let mut rest = name.chars().flat_map(char::to_lowercase);
            query.chars().all(|wanted| rest.any(|character| character == wanted))
        };
        let each = self.programs(None, |_| true).filter_map(|program| {
            let uri = convert::identifier(&self.buffers, program.root())?.uri;
            Some(flat_symbols(
                program.root(),
                &uri,
                &outline::symbols(&program),
                &matches,
                MOST_WORKSPACE_SYMBOLS,
            ))
        });
        each.flatten().take(MOST_WORKSPACE_SYMBOLS).collect()
    }
}

pub(super) fn definition(view: &DocumentView, at: Position) -> Option<GotoDefinitionResponse> {
    let (found, converter) = (
        navigation::definition(view.program(), convert::offset(view.program().root(), at)),
        LocationConverter::of(view),
    );
    (!found.is_empty())
        .then(|| found.into_iter().map(|site| converter.location(site)).collect::<Vec<_>>().into())
}

fn local_symbol(view: &DocumentView, at: Position) -> Option<NamedThing<'_>> {
    NamedThing::at(view.program(), convert::offset(view.program().root(), at), &[], &*view.snapshot.buffers)
}

pub(super) fn highlights(view: &DocumentView, at: Position) -> Option<Vec<DocumentHighlight>> {
    let source = view.program().root();
    let uses = local_symbol(view, at)?.uses().into_iter().find(|uses| std::ptr::eq(uses.source, source))?;
    let kind = |is_declaration| {
        Some(if is_declaration { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ })
    };
    Some(
        uses.spans
            .into_iter()
            .map(|(span, is_declaration)| DocumentHighlight {
                range: convert::range(source, span),
                kind: kind(is_declaration),
            })
            .collect(),
    )
}

pub(super) fn prepare_rename(view: &DocumentView, at: Position) -> Option<PrepareRenameResponse> {
    let symbol = local_symbol(view, at)?;
    Some(PrepareRenameResponse::RangeWithPlaceholder {
        range: convert::range(view.program().root(), symbol.span),
        placeholder: symbol.name,
    })
}

#[expect(deprecated, reason = "the field `deprecated` has no default")]
pub(super) fn flat_symbols(
    source: &Source,
    uri: &Url,
    entries: &[OutlineEntry],
    test: &dyn Fn(&str) -> bool,
    most: usize,
) -> Vec<SymbolInformation> {
    let inner = entries.iter().flat_map(|outer| outer.children.iter().map(move |entry| (entry, Some(outer))));
    let found = entries.iter().map(|entry| (entry, None)).chain(inner).filter(|(entry, _)| test(&entry.name));
    let symbol = |(entry, outer): (&OutlineEntry, Option<&OutlineEntry>)| SymbolInformation {
        name: entry.name.clone(),
        kind: symbol_kind(entry.kind),
        tags: None,
        deprecated: None,
        location: Location::new(uri.clone(), convert::range(source, entry.span)),
        container_name: outer.map(|outer| outer.name.clone()),
    };
    found.take(most).map(symbol).collect()
}
