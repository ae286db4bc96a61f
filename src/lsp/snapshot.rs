//! A document at one moment, with all other open buffers as they were then. It never changes, so any thread can
//! work on it while edits go on.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use tower_lsp::lsp_types::Url;

use crate::budget::Stop;
use crate::budget::limits::FILE_BYTES;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::disk::{self, Disk};
use crate::opacity::guarded;
use crate::semantic::{self, Files, Flags, Program, Source};

/// The text of an open document.
#[derive(Clone)]
pub(super) struct Buffer {
    /// The URI as the client spells it.
    pub uri: Url,
    pub version: i32,
    /// For a buffer that is no file, a made-up path beside which its imports are looked for.
    pub path: PathBuf,
    /// The one spelling that all paths to this file share; see [`disk::identify`].
    pub identity: PathBuf,
    pub text: Arc<str>,
}

/// The open documents, by the identity of their files. They hide what is on the disk. One file has several
/// buffers if it is open both by its real path and by a link, and their texts can then differ.
#[derive(Default)]
pub(super) struct Buffers(HashMap<PathBuf, Vec<Buffer>>);

impl Buffers {
    pub(super) fn new(buffers: impl Iterator<Item = Buffer>) -> Buffers {
        let mut by_identity = HashMap::<PathBuf, Vec<Buffer>>::new();
        buffers.for_each(|buffer| by_identity.entry(buffer.identity.clone()).or_default().push(buffer));
        Buffers(by_identity)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Buffer> {
        self.0.values().flatten()
    }

    pub(super) fn is_open(&self, identity: &Path) -> bool {
        self.0.contains_key(identity)
    }

    /// The buffers of the file that `path` leads to. The one that was opened by this very path comes first, and
    /// then the one that was opened by the real path.
    pub(super) fn of_file(&self, path: &Path) -> Vec<&Buffer> {
        let mut buffers: Vec<&Buffer> = self.0.get(&disk::identify(path)).into_iter().flatten().collect();
        let path = disk::tidy(path);
        buffers.sort_by_key(|&buffer| (buffer.path != path, buffer.path != buffer.identity, &buffer.path));
        buffers
    }

    /// The buffer that `source` was read from, if it was not read from the disk.
    pub(super) fn of_source(&self, source: &Source) -> Option<&Buffer> {
        let buffers = self.of_file(&source.path);
        buffers.iter().find(|buffer| buffer.text == source.text).or(buffers.first()).copied()
    }
}

impl Files for Buffers {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.of_file(path).first().map_or_else(|| Disk.read(path), |buffer| Ok(Arc::clone(&buffer.text)))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        disk::identify(path)
    }
}

/// What tells that an import has changed: the file that its path leads to, and unless that is open or missing,
/// its time and size.
type FileStamp = (PathBuf, Option<(SystemTime, u64)>);

impl Buffers {
    fn stamp(&self, path: &Path) -> FileStamp {
        let identity = disk::identify(path);
        let metadata = std::fs::metadata(path).ok().filter(|_| !self.is_open(&identity));
        (identity, metadata.and_then(|metadata| Some((metadata.modified().ok()?, metadata.len()))))
    }
}

pub(super) struct Snapshot {
    pub buffer: Buffer,
    pub buffers: Arc<Buffers>,
    program: OnceLock<Program>,
    /// The imports, each as it was just before it was read.
    stamps: Mutex<Vec<(PathBuf, FileStamp)>>,
}

impl Files for Snapshot {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.stamps
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push((path.to_owned(), self.buffers.stamp(path)));
        self.buffers.read(path)
    }

    fn identify(&self, path: &Path) -> PathBuf {
        disk::identify(path)
    }
}

impl Snapshot {
    pub(super) fn new(buffer: Buffer, buffers: Arc<Buffers>) -> Arc<Snapshot> {
        Arc::new(Snapshot { buffer, buffers, program: OnceLock::new(), stamps: Mutex::default() })
    }

    /// The resolved program. The first call parses and resolves the text, so it belongs on a blocking thread.
    pub(super) fn program(&self) -> &Program {
        let Buffer { path, text, .. } = &self.buffer;
        let failed = |code, message: String| {
            Program::failed(
                path,
                "".into(),
                vec![Diagnostic::new(code, FileId::ROOT.at(Span::default()), message)],
            )
        };
        self.program.get_or_init(|| {
            if text.len() > FILE_BYTES {
                return failed(Code::LimitExceeded, format!("cannot read the file: {}", disk::too_large()));
            }
            let loaded =
                guarded::<_, Stop>(|| Ok(semantic::load(path, Arc::clone(text), self, &Flags::default())));
            loaded
                .unwrap_or_else(|stop| failed(Code::UnreadableFile, format!("cannot read the file: {stop}")))
        })
    }

    /// Whether the document imports this file, directly or not. Before it is resolved, any import may be that file.
    pub(super) fn may_import(&self, identity: &Path) -> bool {
        match self.program.get() {
            Some(program) => program.dependencies.iter().any(|dependency| dependency == identity),
            None => self.buffer.text.contains("import"),
        }
    }

    pub(super) fn has_read_imports(&self) -> bool {
        self.program.get().is_some_and(|program| !program.dependencies.is_empty())
    }

    /// Whether an import has changed on the disk since it was read.
    pub(super) fn is_behind_disk(&self) -> bool {
        let stamps = self.stamps.lock().unwrap_or_else(PoisonError::into_inner).clone();
        stamps.iter().any(|(path, then)| self.buffers.stamp(path) != *then)
    }
}
