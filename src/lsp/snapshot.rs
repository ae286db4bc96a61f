//! A document at one moment, with all other open buffers as they were then. It never changes, so any thread can
//! work on it while edits go on.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use tower_lsp::lsp_types::Url;

use crate::analysis::guarded;
use crate::budget::Stop;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::disk::{self, Disk};
use crate::limits::FILE_BYTES;
use crate::semantic::{self, Files, Flags, Program};

/// The text of an open document.
#[derive(Clone)]
pub(super) struct Buffer {
    /// As the client spells it.
    pub uri: Url,
    pub version: i32,
    /// For a buffer that is no file, a made-up path beside which its imports are looked for.
    pub path: PathBuf,
    pub identity: PathBuf,
    pub text: Arc<str>,
}

/// The open documents by identity. They hide what is on the disk.
#[derive(Default)]
pub(super) struct Buffers(pub HashMap<PathBuf, Buffer>);

impl Files for Buffers {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.0
            .get(&disk::identify(path))
            .map_or_else(|| Disk.read(path), |buffer| Ok(Arc::clone(&buffer.text)))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        disk::identify(path)
    }
}

/// What tells that an import has changed: the file that its path leads to, and unless that is open or missing,
/// its time and size.
type Stamp = (PathBuf, Option<(SystemTime, u64)>);

impl Buffers {
    fn stamp(&self, path: &Path) -> Stamp {
        let identity = disk::identify(path);
        let metadata = std::fs::metadata(path).ok().filter(|_| !self.0.contains_key(&identity));
        (identity, metadata.and_then(|metadata| Some((metadata.modified().ok()?, metadata.len()))))
    }
}

pub(super) struct Snapshot {
    pub buffer: Buffer,
    pub buffers: Arc<Buffers>,
    program: OnceLock<Program>,
    /// The imports, each as it was just before it was read.
    stamps: Mutex<Vec<(PathBuf, Stamp)>>,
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

    /// The first call does the work, so it belongs on a blocking thread.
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

    /// Whether it imports the file, directly or not; or may, if it has not been resolved yet.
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
