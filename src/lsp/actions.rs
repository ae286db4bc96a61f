//! Code actions over the protocol. An edit that takes a search is made when it is chosen, if the client allows.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::*;

use super::capabilities::SHOW_PAGE;
use super::convert::{self, LocationConverter};
use super::document::DocumentView;
use super::protocol;
use crate::diagnostic::Span;
use crate::ide::actions::{Action, ActionKind, Patience, actions, enforcing_actions};

/// What the client hands back when the user chooses an action, so that the server can find that action again.
#[derive(Serialize, Deserialize)]
pub(super) struct ActionReference {
    pub uri: Url,
    version: i32,
    range: Range,
    pub title: String,
}

fn available(view: &DocumentView, range: Range) -> Vec<Action<'_>> {
    let [start, end] = [range.start, range.end].map(|at| convert::offset(view.program().root(), at));
    let (range, statuses) = (Span { start: start.min(end), end: start.max(end) }, view.statuses());
    let mut all = actions(view.program(), &statuses, &view.repairs(), range);
    let fixes = all.partition_point(|action| action.kind == ActionKind::QuickFix);
    all.splice(fixes..fixes, enforcing_actions(view.program(), &statuses, range));
    all
}

fn edit(view: &DocumentView, action: &Action, patience: Patience) -> Result<WorkspaceEdit, String> {
    Ok(convert::workspace_edit(
        &view.snapshot.buffers,
        view.support,
        [(view.program().root(), action.edits(patience)?)],
    ))
}

/// `is_imported` says whether an open file imports this one.
pub(super) fn list(view: &DocumentView, params: &CodeActionParams, is_imported: bool) -> CodeActionResponse {
    let (converter, buffer) = (LocationConverter::of(view), &view.snapshot.buffer);
    let convert = |action: Action| {
        let kind = match action.kind {
            ActionKind::QuickFix | ActionKind::SlowFix | ActionKind::Page => CodeActionKind::QUICKFIX,
            ActionKind::Beside => CodeActionKind::REFACTOR_EXTRACT,
            ActionKind::Replace => CodeActionKind::REFACTOR_REWRITE,
        };
        let is_within = |wanted: &CodeActionKind| {
            wanted.as_str().is_empty()
                || format!("{}.", kind.as_str()).starts_with(&format!("{}.", wanted.as_str()))
        };
        if params.context.only.as_ref().is_some_and(|only| !only.iter().any(is_within)) {
            return None;
        }
        let reference = ActionReference {
            uri: buffer.uri.clone(),
            version: buffer.version,
            range: params.range,
            title: action.title.clone(),
        };
        let caution = if is_imported && action.changes_model {
            " (may affect the files that import this one)"
        } else {
            ""
        };
        let title = format!("{}{caution}", action.title);
        let reference = serde_json::to_value(reference).ok()?;
        let command = |name: &str| Command::new(title.clone(), name.into(), Some(vec![reference.clone()]));
        let is_page = action.kind == ActionKind::Page;
        if !view.support.action_literals {
            return Some(command(if is_page { SHOW_PAGE } else { protocol::APPLY_ACTION }).into());
        }
        let is_lazy = view.support.resolves_edits && action.kind != ActionKind::QuickFix && !is_page;
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            edit: if is_lazy || is_page { None } else { Some(edit(view, &action, Patience::Listing).ok()?) },
            command: is_page.then(|| command(SHOW_PAGE)),
            data: is_lazy.then_some(reference),
            kind: Some(kind),
            diagnostics: action.diagnostic.as_ref().map(|diagnostic| vec![converter.diagnostic(diagnostic)]),
            title,
            ..Default::default()
        }))
    };
    available(view, params.range).into_iter().filter_map(convert).collect()
}

impl ActionReference {
    pub(super) fn is_current(&self, view: &DocumentView) -> bool {
        self.version == view.snapshot.buffer.version
    }

    fn find<'v>(&self, view: &'v DocumentView) -> Result<Action<'v>, String> {
        let action = available(view, self.range).into_iter().find(|action| action.title == self.title);
        action.ok_or_else(|| "this action no longer applies".into())
    }

    pub(super) fn edit(&self, view: &DocumentView) -> Result<WorkspaceEdit, String> {
        edit(view, &self.find(view)?, Patience::Chosen)
    }

    pub(super) fn page(&self, view: &DocumentView) -> Result<String, String> {
        self.find(view)?.page()
    }
}
