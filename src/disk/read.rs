//! Reads the text of a file, and says in words why that failed.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::paths::identify;
use crate::budget::limits::FILE_BYTES;
use crate::formats::{Encoding, decode};
use crate::semantic::Files;

/// An error as the end of a sentence, without the system's number for it.
pub(crate) fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        io::ErrorKind::Other => error.to_string(),
        kind => kind.to_string(),
    }
}

pub(crate) fn too_large() -> String {
    format!("it is larger than the limit of {} MiB", FILE_BYTES >> 20)
}

/// All the text of a stream, of which `expected` bytes are known to come.
pub(crate) fn read_stream(stream: impl Read, expected: u64) -> Result<(String, Encoding), String> {
    if expected > FILE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    stream.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| reason(&error))?;
    if bytes.len() > FILE_BYTES { Err(too_large()) } else { decode(bytes) }
}

pub(crate) fn read(path: &Path) -> Result<(String, Encoding), String> {
    let file = File::open(path).map_err(|error| reason(&error))?;
    let expected = file.metadata().map_or(0, |metadata| metadata.len());
    read_stream(file, expected)
}

/// Imports as they are on the disk.
pub(crate) struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        match fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Err("it is no regular file".into()),
            _ => read(path).map(|(text, _)| text.into()),
        }
    }

    fn identify(&self, path: &Path) -> PathBuf {
        identify(path)
    }
}
