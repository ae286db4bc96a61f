//! What desc adds to the protocol: the names of its commands, and the shapes of their results and of its one
//! notification. `docs/language-server.md` describes each field, and editors rely on them.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{Location, Range, Url, notification};

pub(super) const VERIFY: &str = "desc.verify";
pub(super) const CANCEL: &str = "desc.cancel";
pub(super) const WITNESSES: &str = "desc.witnesses";
pub(super) const GRAPH: &str = "desc.graph";
pub(super) const ESTIMATE: &str = "desc.estimate";
/// The commands that every client is offered. The first argument of each is a document's URI.
pub(super) const COMMANDS: [&str; 5] = [VERIFY, CANCEL, WITNESSES, GRAPH, ESTIMATE];
/// Carries out a code action, for a client that takes code actions only as commands.
pub(super) const APPLY_ACTION: &str = "desc.applyAction";

pub(super) enum StatusNotification {}

impl notification::Notification for StatusNotification {
    type Params = StatusParams;
    const METHOD: &'static str = "desc/status";
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct StatusParams {
    pub uri: Url,
    pub version: i32,
    pub has_errors: bool,
    pub checks: Vec<StatusOfCheck>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct StatusOfCheck {
    pub range: Range,
    pub model: String,
    pub check: String,
    pub state: String,
    pub text: String,
}

/// The result of [`GRAPH`].
#[derive(Serialize)]
pub(super) struct GraphReply {
    pub version: i32,
    pub model: String,
    pub dot: String,
    pub notice: Option<String>,
    pub nodes: Vec<NodeReply>,
    pub leaks: Vec<LeakReply>,
    pub cover: Option<CoverReply>,
}

/// A run through the secret beside its cover.
#[derive(Serialize)]
pub(super) struct CoverReply {
    pub check: String,
    pub observation: Vec<String>,
    pub rows: Vec<CoverRowReply>,
    pub remarks: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct CoverRowReply {
    pub look: Option<String>,
    pub secret_run: Option<CoverStepReply>,
    pub cover_run: Option<CoverStepReply>,
}

#[derive(Serialize)]
pub(super) struct CoverStepReply {
    pub text: String,
    pub key: bool,
    pub location: Option<Location>,
    pub node: Option<String>,
    pub edge: Option<String>,
}

#[derive(Serialize)]
pub(super) struct NodeReply {
    pub id: Option<String>,
    pub name: String,
    pub location: Option<Location>,
}

/// The result of [`WITNESSES`] is a list of these.
#[derive(Serialize)]
pub(super) struct LeakReply {
    pub model: String,
    pub check: String,
    pub range: Range,
    pub location: Location,
    pub message: String,
    pub observation: Vec<String>,
    pub rulings: Vec<String>,
    pub conclusion: String,
    pub steps: Vec<StepReply>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct StepReply {
    pub event: Option<String>,
    pub observed: bool,
    pub state: String,
    pub secret: bool,
    pub text: String,
    pub location: Option<Location>,
    pub estimate: Vec<String>,
    pub estimate_size: usize,
    pub hindsight: Option<StateList>,
    /// Present only inside a [`GraphReply`].
    #[serde(flatten)]
    pub drawn: Option<DrawnStep>,
}

/// The ids that a step has in the picture's DOT text.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DrawnStep {
    pub node: Option<String>,
    pub edge: Option<String>,
    pub estimate_nodes: Vec<String>,
}

/// The first names of a list, and the number of all.
#[derive(Serialize)]
pub(super) struct StateList {
    pub names: Vec<String>,
    pub size: usize,
}

/// The result of [`ESTIMATE`].
#[derive(Serialize)]
pub(super) struct EstimateReply {
    pub model: String,
    pub check: Option<String>,
    pub possible: bool,
    pub leaks: Option<bool>,
    pub steps: Vec<MomentReply>,
    pub next: Vec<String>,
    pub table: Vec<String>,
    pub remarks: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct MomentReply {
    pub then: StateList,
    pub hindsight: StateList,
    pub reveals: bool,
}
