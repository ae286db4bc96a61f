//! Loads a file with options, from the disk or from a bundle that holds all that it once read.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::error::{LoadError, Notice};
use super::file::ModelFile;
use super::imports::{ImportRecorder, Imports, key};
use super::options::LoadOptions;
use crate::budget::Monitor;
use crate::budget::limits::FILE_BYTES;
use crate::disk;
use crate::semantic::{self, Files};

/// Reads a `.des`, `.fsm`, `.gen`, `.wmod` or `.json` file, with its imports.
pub fn load(path: impl AsRef<Path>) -> Result<ModelFile, LoadError> {
    LoadOptions::default().load(path)
}

/// Reads `.des` text. Its imports are relative to the working directory.
pub fn load_str(text: &str) -> Result<ModelFile, LoadError> {
    LoadOptions::default().load_text("<text>", text)
}

impl LoadOptions {
    /// Reads a `.des`, `.fsm`, `.gen`, `.wmod` or `.json` file, with its imports.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<ModelFile, LoadError> {
        self.load_with_monitor(path, &Monitor::default())
    }

    /// Like [`LoadOptions::load`], but it ends with an error soon after `monitor` is cancelled.
    pub fn load_with_monitor(
        &self,
        path: impl AsRef<Path>,
        monitor: &Monitor,
    ) -> Result<ModelFile, LoadError> {
        let path = path.as_ref();
        let unreadable = |why| LoadError::plain(format!("cannot read {}: {why}", path.display()));
        self.load_text_with_monitor(path, &disk::read(path).map_err(unreadable)?.0, monitor)
    }

    /// Reads `text` as if it were the file at `path`. The ending gives the format, and imports are relative to it.
    pub fn load_text(&self, path: impl AsRef<Path>, text: &str) -> Result<ModelFile, LoadError> {
        self.load_text_with_monitor(path, text, &Monitor::default())
    }

    /// Like [`LoadOptions::load_text`], but it ends with an error soon after `monitor` is cancelled.
    pub fn load_text_with_monitor(
        &self,
        path: impl AsRef<Path>,
        text: &str,
        monitor: &Monitor,
    ) -> Result<ModelFile, LoadError> {
        let recorder = ImportRecorder(RefCell::default(), monitor.clone());
        let file = self.resolve(path.as_ref(), text.into(), &recorder)?;
        Ok(ModelFile { imports: Arc::new(recorder.0.into_inner()), ..file })
    }

    fn resolve(&self, path: &Path, text: Arc<str>, files: &dyn Files) -> Result<ModelFile, LoadError> {
        if text.len() > FILE_BYTES {
            return Err(LoadError::plain("the text is past the limit for a file".into()));
        }
        let program = semantic::load_for_checking(path, text, files, &self.flags()?);
        if program.has_errors() {
            let errors = || program.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            let notices = errors().map(|error| Notice::of(&program, error)).collect();
            return Err(LoadError {
                messages: errors().map(|error| program.one_line(error)).collect(),
                notices,
            });
        }
        Ok(ModelFile { program: Arc::new(program), options: self.clone(), imports: Arc::default() })
    }
}

#[derive(Serialize, Deserialize)]
struct Bundle {
    version: u32,
    path: String,
    text: String,
    options: LoadOptions,
    imports: Imports,
}

impl ModelFile {
    /// One JSON text that holds the file, all its imports and its options, as they were when it was loaded.
    pub fn to_bundle(&self) -> String {
        let (root, options, imports) = (self.program.root(), self.options.clone(), (*self.imports).clone());
        let bundle =
            Bundle { version: 1, path: key(&root.path), text: root.text.to_string(), options, imports };
        serde_json::to_string(&bundle).expect("all its keys are strings")
    }

    /// The file that [`ModelFile::to_bundle`] wrote. It reads nothing from the disk.
    pub fn from_bundle(bundle: &str) -> Result<ModelFile, LoadError> {
        ModelFile::from_bundle_with_monitor(bundle, &Monitor::default())
    }

    /// Like [`ModelFile::from_bundle`], but it ends with an error soon after `monitor` is cancelled.
    pub fn from_bundle_with_monitor(bundle: &str, monitor: &Monitor) -> Result<ModelFile, LoadError> {
        let Bundle { version, path, text, options, mut imports } = serde_json::from_str(bundle)
            .map_err(|error| LoadError::plain(format!("this is no bundle of a file: {error}")))?;
        if version != 1 {
            return Err(LoadError::plain(format!(
                "this bundle has version {version}, which needs a later desc"
            )));
        }
        imports.monitor = monitor.clone();
        let file = options.resolve(Path::new(&path), text.into(), &imports)?;
        Ok(ModelFile { imports: Arc::new(imports), ..file })
    }
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    use super::*;

    /// It has no imports, and cancels the loading when that has asked for the monitor so many times.
    struct CancelsLater(std::cell::Cell<u32>, Monitor);

    impl Files for CancelsLater {
        fn read(&self, _: &Path) -> Result<Arc<str>, String> {
            Err("there is no such file".into())
        }

        fn identify(&self, path: &Path) -> PathBuf {
            path.to_owned()
        }

        fn monitor(&self) -> Monitor {
            if self.0.replace(self.0.get().saturating_sub(1)) == 0 {
                self.1.cancel();
            }
            self.1.clone()
        }
    }

    #[test]
    fn loading_can_be_cancelled_before_each_of_its_stages() {
        let text = "automaton G { observable a; initial s[0]; for i in 0..9 { s[i] -a-> s[i + 1] } }";
        for stage in 0..3 {
            let files = CancelsLater(stage.into(), Monitor::default());
            let error = LoadOptions::default().resolve(Path::new("m.des"), text.into(), &files).unwrap_err();
            assert!(error.to_string().ends_with("reading the file was cancelled"), "{error}");
        }
    }
}
