//! An open document, and what is known about its checks.

use std::sync::Arc;

use tokio::sync::Notify;

use super::capabilities::ClientSupport;
use super::snapshot::Snapshot;
use crate::budget::{Budget, Monitor};
use crate::explain::{CheckStatus, Outcome};
use crate::ide::actions::Repair;
use crate::semantic::{Check, Program, Query};

/// What is known about one query. A check has a verdict only while it makes exactly that query, so an old
/// verdict cannot pose as current, whatever the order of edits and results.
#[derive(Clone)]
pub(super) struct CheckRecord {
    pub query: Arc<Query>,
    pub outcome: Option<Arc<Outcome>>,
    /// The budget that the outcome was found with.
    pub budget: Budget,
    /// `None` until they have been searched for.
    pub repairs: Option<Vec<Repair>>,
}

/// For each check, the record of its query. Checks seldom move, so its own place is tried first.
pub(super) fn matching<'r>(records: &'r [CheckRecord], checks: &[Check]) -> Vec<Option<&'r CheckRecord>> {
    let find = |(at, check): (usize, &Check)| {
        records.get(at).into_iter().chain(records).find(|record| *record.query == check.query)
    };
    checks.iter().enumerate().map(find).collect()
}

/// Whether the records are those of exactly these checks, in order.
pub(super) fn are_aligned(records: &[CheckRecord], checks: &[Check]) -> bool {
    records.len() == checks.len()
        && records.iter().zip(checks).all(|(record, check)| *record.query == check.query)
}

/// Which checks are to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CheckSelection {
    /// The checks that have no verdict are to run.
    Missing,
    /// All checks are to run again, or the one with this number, even if the verdict is known.
    Again(Option<usize>),
}

impl CheckSelection {
    pub(super) fn covers(self, check: usize) -> bool {
        !matches!(self, CheckSelection::Again(Some(other)) if other != check)
    }
}

/// The document's hold on a verification that is waiting or running. Dropping it cancels the work.
pub(super) struct JobHandle {
    pub number: u64,
    pub monitor: Monitor,
    /// The checks to run, in the order in which they were asked for.
    pub selections: Vec<CheckSelection>,
    pub is_started: bool,
}

impl Drop for JobHandle {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}

pub(super) struct OpenDocument {
    pub snapshot: Arc<Snapshot>,
    pub records: Arc<Vec<CheckRecord>>,
    /// The job, if there is one, always belongs to the present snapshot.
    pub job: Option<JobHandle>,
    /// Tells the document's task that there is something new to publish.
    pub changed: Arc<Notify>,
}

impl OpenDocument {
    pub(super) fn view(&self, support: ClientSupport) -> DocumentView {
        let selections = self.job.as_ref().map(|job| job.selections.clone()).unwrap_or_default();
        DocumentView {
            snapshot: Arc::clone(&self.snapshot),
            records: Arc::clone(&self.records),
            selections,
            support,
        }
    }
}

/// A document as it was when a request came. It does not change, so the request can be answered without the lock.
pub(super) struct DocumentView {
    pub snapshot: Arc<Snapshot>,
    pub records: Arc<Vec<CheckRecord>>,
    selections: Vec<CheckSelection>,
    pub support: ClientSupport,
}

impl DocumentView {
    pub(super) fn program(&self) -> &Program {
        self.snapshot.program()
    }

    /// The status of each of the program's checks, those that errors hold back included.
    pub(super) fn statuses(&self) -> Vec<CheckStatus> {
        let program = self.program();
        let status = |(at, record): (usize, Option<&CheckRecord>)| match record
            .and_then(|record| record.outcome.clone())
        {
            Some(outcome) => CheckStatus::Done(outcome),
            None if self.selections.iter().any(|selection| selection.covers(at)) => CheckStatus::Running,
            None => CheckStatus::OutOfDate,
        };
        let mut statuses: Vec<CheckStatus> =
            matching(&self.records, &program.checks).into_iter().enumerate().map(status).collect();
        statuses.resize(program.all_checks().len(), CheckStatus::OutOfDate);
        statuses
    }

    /// The repairs of each check. A repair's title says which other checks it breaks, so there are none once any
    /// check has changed.
    pub(super) fn repairs(&self) -> Vec<Vec<Repair>> {
        let records =
            if are_aligned(&self.records, &self.program().checks) { &self.records[..] } else { &[] };
        records.iter().map(|record| record.repairs.clone().unwrap_or_default()).collect()
    }
}
