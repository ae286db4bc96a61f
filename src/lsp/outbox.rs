//! All that the server says unasked. Messages are queued under the workspace's lock and sent by one task, so a
//! stale one can never overtake a fresh one.

use std::time::Duration;

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};
use tower_lsp::Client;
use tower_lsp::lsp_types::{self as lsp, Url, notification, request};

use super::capabilities::ClientSupport;
use super::convert::LocationConverter;
use super::document::{DocumentView, matching};
use super::protocol::{StatusNotification, StatusOfCheck, StatusParams};
use crate::budget::Monitor;
use crate::explain::{CheckStatus, Surveyed, outcome_diagnostics, survey_warnings};

/// One condition can cover thousands of a system's states. This many of their leaks are shown on it.
const MOST_STACKED: usize = 5;

/// How often a job is asked which methods are at work.
const PROGRESS_TICK: Duration = Duration::from_millis(500);

pub(super) enum OutgoingMessage {
    Diagnostics(Url, Vec<lsp::Diagnostic>, Option<i32>),
    /// The statuses of a document's checks have changed.
    Status(StatusParams, ClientSupport),
    /// The job with this number has begun, moved on or ended.
    JobProgress(u64, JobProgress),
    /// A warning to show to the user.
    Complaint(String),
    /// An edit for the client to make, with its title.
    Edit(String, lsp::WorkspaceEdit),
}

pub(super) enum JobProgress {
    /// The monitor says which methods are at work.
    Begin(String, Monitor),
    Report(String),
    End,
}

pub(super) fn progress_token(job: u64) -> lsp::NumberOrString {
    lsp::NumberOrString::String(format!("desc/verify/{job}"))
}

/// What the client is to show for one document.
pub(super) struct Publication {
    uri: Url,
    version: i32,
    diagnostics: Vec<lsp::Diagnostic>,
    status: StatusParams,
    /// How many checks have a cover. A preview asks for the cover when it hears of a status.
    covers: usize,
    support: ClientSupport,
}

impl Publication {
    pub(super) fn of(view: &DocumentView) -> Publication {
        let (program, buffer, converter) =
            (view.program(), &view.snapshot.buffer, LocationConverter::of(view));
        let mut diagnostics = program.diagnostics.clone();
        for (check, record) in program.checks.iter().zip(matching(&view.records, &program.checks)) {
            let found = record.and_then(|record| {
                Some(outcome_diagnostics(program, check, record.outcome.as_ref()?, &record.budget))
            });
            let mut stacked = std::collections::HashMap::<_, Vec<String>>::new();
            diagnostics.extend(found.into_iter().flatten().filter(|diagnostic| {
                let there = stacked.entry((diagnostic.location, diagnostic.code)).or_default();
                let is_news = there.len() < MOST_STACKED && !there.contains(&diagnostic.message);
                there.extend(is_news.then(|| diagnostic.message.clone()));
                is_news
            }));
        }
        let statuses = view.statuses();
        let surveyed = Surveyed::all(program, statuses.iter().map(CheckStatus::outcome));
        diagnostics.extend(survey_warnings(program, &surveyed, false));
        let checks = program.all_checks().iter().zip(&statuses).map(|(check, status)| StatusOfCheck {
            range: converter.range(check.site),
            model: program.model(check.model).name.to_string(),
            check: check.title(),
            state: status.key().into(),
            text: status.text(),
        });
        let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.is_error());
        Publication {
            uri: buffer.uri.clone(),
            version: buffer.version,
            diagnostics: diagnostics.iter().map(|diagnostic| converter.diagnostic(diagnostic)).collect(),
            status: StatusParams {
                uri: buffer.uri.clone(),
                version: buffer.version,
                has_errors,
                checks: checks.collect(),
            },
            covers: view.records.iter().filter_map(|record| record.outcome.as_ref()?.cover()).count(),
            support: view.support,
        }
    }

    /// Queues this if it differs from the `last` report, or if a job starts, so that each save gets an answer.
    pub(super) fn send(
        &self,
        last: Option<&Publication>,
        is_new_job: bool,
        outbox: &UnboundedSender<OutgoingMessage>,
    ) {
        if is_new_job
            || last.is_none_or(|last| {
                last.status != self.status
                    || last.covers != self.covers
                    || last.diagnostics != self.diagnostics
            })
        {
            _ = outbox.send(OutgoingMessage::Diagnostics(
                self.uri.clone(),
                self.diagnostics.clone(),
                Some(self.version),
            ));

            _ = outbox.send(OutgoingMessage::Status(self.status.clone(), self.support));
        }
    }
}

/// How long a refresh waits for the client's reply before the next one may be sent.
const REFRESH_PATIENCE: Duration = Duration::from_secs(1);

/// Asks the client to fetch its inlay hints and code lenses again, whenever statuses have changed.
async fn refresh_when_stale(client: Client, mut is_stale: tokio::sync::watch::Receiver<ClientSupport>) {
    while is_stale.changed().await.is_ok() {
        let support = *is_stale.borrow_and_update();
        let (for_hints, for_lenses) = (client.clone(), client.clone());
        let hints =
            tokio::spawn(
                async move { support.refreshes_hints && for_hints.inlay_hint_refresh().await.is_ok() },
            );
        let lenses =
            tokio::spawn(
                async move { support.refreshes_lenses && for_lenses.code_lens_refresh().await.is_ok() },
            );
        // The timeout drops only the handles. The two tasks go on waiting for their replies.
        _ = tokio::time::timeout(REFRESH_PATIENCE, async { tokio::join!(hints, lenses) }).await;
    }
}

async fn apply_edit(client: Client, title: String, edit: lsp::WorkspaceEdit) {
    let params = lsp::ApplyWorkspaceEditParams { label: Some(title.clone()), edit };
    if !client.send_request::<request::ApplyWorkspaceEdit>(params).await.is_ok_and(|reply| reply.applied) {
        client.show_message(lsp::MessageType::WARNING, format!("the editor did not apply \"{title}\"")).await;
    }
}

/// Sends the queued messages in order.
///
/// Every request to the client, here and elsewhere, must run in a task of its own that is never cancelled. The
/// reply may never come, so nothing else may wait for it; and tower-lsp panics if a reply comes for a request
/// whose future was dropped.
pub(super) async fn deliver(client: Client, mut messages: UnboundedReceiver<OutgoingMessage>) {
    let (refresh, is_stale) = tokio::sync::watch::channel(ClientSupport::default());
    tokio::spawn(refresh_when_stale(client.clone(), is_stale));
    let mut reports = std::collections::HashMap::new();
    while let Some(message) = messages.recv().await {
        match message {
            OutgoingMessage::Diagnostics(uri, diagnostics, version) => {
                client.publish_diagnostics(uri, diagnostics, version).await
            }
            OutgoingMessage::Status(status, support) => {
                if support.status {
                    client.send_notification::<StatusNotification>(status).await;
                }
                _ = refresh.send(support);
            }
            OutgoingMessage::JobProgress(job, progress) => {
                let is_end = matches!(progress, JobProgress::End);
                let sender = reports.entry(job).or_insert_with(|| {
                    let (sender, receiver) = tokio::sync::mpsc::unbounded_channel();
                    tokio::spawn(report_progress(client.clone(), job, receiver));
                    sender
                });
                _ = sender.send(progress);
                reports.retain(|&known, _| known != job || !is_end);
            }
            OutgoingMessage::Edit(title, edit) => _ = tokio::spawn(apply_edit(client.clone(), title, edit)),
            OutgoingMessage::Complaint(text) => client.show_message(lsp::MessageType::WARNING, text).await,
        }
    }
}

async fn report_progress(client: Client, job: u64, mut steps: UnboundedReceiver<JobProgress>) {
    let token = progress_token(job);
    if client
        .send_request::<request::WorkDoneProgressCreate>(lsp::WorkDoneProgressCreateParams {
            token: token.clone(),
        })
        .await
        .is_err()
    {
        return;
    }
    let (mut subject, mut monitor, mut activity) = (String::new(), Monitor::default(), String::new());
    loop {
        let step = match tokio::time::timeout(PROGRESS_TICK, steps.recv()).await {
            Ok(Some(step)) => {
                match &step {
                    JobProgress::Begin(text, own) => (subject, monitor) = (text.clone(), own.clone()),
                    JobProgress::Report(text) => (subject, activity) = (text.clone(), String::new()),
                    JobProgress::End => {}
                }
                step
            }
            Ok(None) => return,
            Err(_) => {
                let before = std::mem::replace(&mut activity, monitor.activity());
                if activity.is_empty() || activity == before {
                    continue;
                }
                JobProgress::Report(format!("{subject}: {activity}"))
            }
        };
        let (title, cancellable, percentage) = ("desc".to_owned(), Some(true), None);
        let value = lsp::ProgressParamsValue::WorkDone(match step {
            JobProgress::Begin(text, _) => lsp::WorkDoneProgress::Begin(lsp::WorkDoneProgressBegin {
                title,
                cancellable,
                message: Some(text),
                percentage,
            }),
            JobProgress::Report(text) => lsp::WorkDoneProgress::Report(lsp::WorkDoneProgressReport {
                cancellable,
                message: Some(text),
                percentage,
            }),
            JobProgress::End => lsp::WorkDoneProgress::End(Default::default()),
        });
        client
            .send_notification::<notification::Progress>(lsp::ProgressParams { token: token.clone(), value })
            .await;
    }
}
