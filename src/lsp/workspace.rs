//! The server's state: the open documents, and when each is resolved, verified and published.
//!
//! Every change happens under one lock, before the handler's first `.await`, so edits keep their order.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::Notify;
use tokio::sync::mpsc::UnboundedSender;
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::capabilities::Abilities;
use super::document::{Document, Job, View, Wish};
use super::outbox::{Message, Report};
use super::settings::{Settings, Trigger};
use super::snapshot::{Buffer, Buffers, Snapshot};
use super::{convert, job};
use crate::budget::Monitor;
use crate::diagnostic::{Columns, LineIndex};
use crate::disk;

pub(super) struct Workspace {
    /// By [`key`].
    pub documents: HashMap<PathBuf, Document>,
    pub settings: Settings,
    pub abilities: Abilities,
    pub folders: Vec<PathBuf>,
    pub outbox: UnboundedSender<Message>,
    jobs: u64,
}

#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Workspace>>);

/// Clients escape the same path in different ways, so a file goes by its path. Any other buffer goes by its URI.
pub(super) fn key(uri: &Url) -> PathBuf {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file").unwrap_or_else(|| uri.as_str().into())
}

impl Shared {
    pub(super) fn new(outbox: UnboundedSender<Message>) -> Shared {
        let (documents, settings, abilities, folders) = Default::default();
        Shared(Arc::new(Mutex::new(Workspace { documents, settings, abilities, folders, outbox, jobs: 0 })))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Workspace> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn open(&self, uri: Url, version: i32, text: &str) {
        let (key, mut workspace) = (key(&uri), self.lock());
        let path = match uri.scheme() {
            "file" => key.clone(),
            _ => workspace
                .folders
                .first()
                .cloned()
                .unwrap_or_default()
                .join(format!("{}.des", uri.as_str().replace(['/', '\\'], "_"))),
        };
        let buffer = Buffer { uri, version, identity: disk::identify(&path), path, text: text.into() };
        let changed = Arc::new(Notify::new());
        let document = Document {
            snapshot: Snapshot::new(buffer.clone(), Arc::default()),
            records: Arc::default(),
            job: None,
            changed: Arc::clone(&changed),
        };
        workspace.documents.insert(key.clone(), document).inspect(|old| old.changed.notify_one());
        workspace.renew(Some(&key), &buffer.identity, Trigger::Save);
        tokio::spawn(self.clone().attend(key, changed));
    }

    /// A document's own task. Whenever something has changed it resolves the latest text, publishes, and starts
    /// the job that waits. A burst of edits costs one turn.
    async fn attend(self, key: PathBuf, changed: Arc<Notify>) {
        let mut last: Option<Report> = None;
        loop {
            changed.notified().await;
            let view = {
                let workspace = self.lock();
                let Some(document) =
                    workspace.documents.get(&key).filter(|document| Arc::ptr_eq(&document.changed, &changed))
                else {
                    return;
                };
                document.view(workspace.abilities)
            };
            let snapshot = Arc::clone(&view.snapshot);
            let Ok(report) = tokio::task::spawn_blocking(move || Report::of(&view)).await else { continue };

            let workspace = &mut *self.lock();
            let Some(document) = workspace
                .documents
                .get_mut(&key)
                .filter(|document| Arc::ptr_eq(&document.snapshot, &snapshot))
            else {
                continue;
            };
            let is_new_job = document.job.as_ref().is_some_and(|job| !job.is_started);
            report.send(last.as_ref(), is_new_job, &workspace.outbox);
            last = Some(report);
            if let Some(job) = document.job.as_mut().filter(|job| !job.is_started) {
                job.is_started = true;
                let budget = workspace.settings.budget().with_monitor(job.monitor.clone());
                let order = job::Order {
                    shared: self.clone(),
                    key: key.clone(),
                    number: job.number,
                    snapshot,
                    wishes: job.wishes.clone(),
                    budget,
                };
                tokio::task::spawn_blocking(move || order.run());
            }
        }
    }
}

impl Workspace {
    pub(super) fn view(&self, uri: &Url) -> Option<View> {
        Some(self.documents.get(&key(uri))?.view(self.abilities))
    }

    pub(super) fn buffers(&self) -> Arc<Buffers> {
        let buffers = self
            .documents
            .values()
            .map(|document| (document.snapshot.buffer.identity.clone(), document.snapshot.buffer.clone()));
        Arc::new(Buffers(buffers.collect()))
    }

    pub(super) fn edit(&mut self, uri: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let key = key(uri);
        let Some(document) = self.documents.get_mut(&key) else { return };
        let mut text = document.snapshot.buffer.text.to_string();
        for change in changes {
            let Some(range) = change.range else {
                text = change.text;
                continue;
            };
            let lines = LineIndex::new(&text);
            let [start, end] = [range.start, range.end]
                .map(|at| lines.offset(&text, convert::position(at), Columns::Utf16) as usize);
            text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        let buffer = Buffer { version, text: text.into(), ..document.snapshot.buffer.clone() };
        document.snapshot = Snapshot::new(buffer.clone(), Arc::default());
        self.renew(Some(&key), &buffer.identity, Trigger::Type);
    }

    pub(super) fn save(&mut self, uri: &Url) {
        let saved = self.documents.get(&key(uri)).map(|document| document.snapshot.buffer.identity.clone());
        if let Some(saved) = saved.filter(|_| self.settings.verify >= Trigger::Save) {
            let is_affected =
                |snapshot: &Snapshot| snapshot.buffer.identity == saved || snapshot.may_import(&saved);
            self.keys(is_affected).iter().for_each(|key| self.verify_afresh(key, Wish::Missing));
        }
    }

    /// Reads the imports again first, since not every change to a file shows in its time and size. Only a job
    /// that is under way is not thrown away for that.
    pub(super) fn verify_afresh(&mut self, key: &Path, wish: Wish) {
        let buffers = self.buffers();
        if let Some(document) =
            self.documents.get_mut(key).filter(|document| document.snapshot.has_read_imports())
            && (document.job.is_none() || wish != Wish::Missing || document.snapshot.is_behind_disk())
        {
            document.snapshot = Snapshot::new(document.snapshot.buffer.clone(), buffers);
            if document.job.take().is_some() {
                self.verify(key, Wish::Missing);
            }
        }
        self.verify(key, wish);
    }

    pub(super) fn close(&mut self, uri: &Url) {
        let Some(document) = self.documents.remove(&key(uri)) else { return };
        document.changed.notify_one();
        _ = self.outbox.send(Message::Diagnostics(document.snapshot.buffer.uri.clone(), Vec::new(), None));
        let Buffer { uri, version, identity, .. } = &document.snapshot.buffer;
        let status = serde_json::json!({"uri": uri, "version": version, "hasErrors": false, "checks": []});
        _ = self.outbox.send(Message::Status(status, self.abilities));
        self.renew(None, identity, Trigger::Save);
    }

    pub(super) fn keys(&self, test: impl Fn(&Snapshot) -> bool) -> Vec<PathBuf> {
        self.documents
            .iter()
            .filter(|(_, document)| test(&document.snapshot))
            .map(|(key, _)| key.clone())
            .collect()
    }

    /// Takes new snapshots of the document `own`, and of those that import the file `changed`. That cancels their
    /// jobs. They are verified if the settings are at least as eager as `cause`.
    pub(super) fn renew(&mut self, own: Option<&Path>, changed: &Path, cause: Trigger) {
        let buffers = self.buffers();
        let mut keys = self.keys(|snapshot| snapshot.may_import(changed));
        keys.extend(own.filter(|own| !keys.iter().any(|key| key == own)).map(Path::to_owned));
        for key in keys {
            let Some(document) = self.documents.get_mut(&key) else { continue };
            document.snapshot = Snapshot::new(document.snapshot.buffer.clone(), Arc::clone(&buffers));
            document.job = None;
            document.changed.notify_one();
            if self.settings.verify >= cause {
                self.verify(&key, Wish::Missing);
            }
        }
    }

    /// A job that already does what is wished goes on. Otherwise a new one takes over its work.
    fn verify(&mut self, key: &Path, wish: Wish) {
        let Some(document) = self.documents.get_mut(key) else { return };
        let old = document
            .job
            .as_ref()
            .filter(|job| !job.monitor.is_cancelled())
            .map_or(&[][..], |job| &job.wishes);
        if wish == Wish::Missing && old.iter().any(|old| matches!(old, Wish::Missing | Wish::Again(None))) {
            return;
        }
        // What a started job was to run again, it has already forgotten.
        let is_started = document.job.as_ref().is_some_and(|job| job.is_started);
        let inherited =
            old.iter().map(|&old| if is_started && old == Wish::Again(None) { Wish::Missing } else { old });
        self.jobs += 1;
        document.job = Some(Job {
            number: self.jobs,
            monitor: Monitor::default(),
            wishes: inherited.chain([wish]).collect(),
            is_started: false,
        });
        document.changed.notify_one();
    }

    /// Stops the jobs that `test` picks. Each then records its open checks as undecided.
    pub(super) fn cancel(&self, test: impl Fn(&Path, &Job) -> bool) {
        let jobs = self
            .documents
            .iter()
            .filter_map(|(key, document)| document.job.as_ref().filter(|job| test(key, job)));
        jobs.for_each(|job| job.monitor.cancel());
    }
}
