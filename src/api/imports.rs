//! Records the imports that a file reads from the disk, so that it can be loaded again without the disk.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::budget::Monitor;
use crate::disk::{self, Disk};
use crate::semantic::Files;

/// The answers that the disk gave while a file was loaded, by the path that was asked about.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Imports {
    texts: BTreeMap<String, String>,
    identities: BTreeMap<String, String>,
    #[serde(skip)]
    pub monitor: Monitor,
}

pub(super) fn key(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

impl Files for Imports {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.texts
            .get(&key(path))
            .map(|text| text.as_str().into())
            .ok_or_else(|| "it is not in the bundle".into())
    }

    fn identify(&self, path: &Path) -> PathBuf {
        self.identities.get(&key(path)).map_or_else(|| disk::tidy(path), PathBuf::from)
    }

    fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }
}

pub(super) struct ImportRecorder(pub RefCell<Imports>, pub Monitor);

impl Files for ImportRecorder {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        Disk.read(path).inspect(|text| _ = self.0.borrow_mut().texts.insert(key(path), text.to_string()))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        let identity = Disk.identify(path);
        self.0.borrow_mut().identities.insert(key(path), key(&identity));
        identity
    }

    fn monitor(&self) -> Monitor {
        self.1.clone()
    }
}
