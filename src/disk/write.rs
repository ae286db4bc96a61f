//! Writes a file so that nothing is lost: not its old text if the write fails, and not its links, its owner or
//! its attributes.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::paths::identify;
use super::platform::{HeldSignals, has_other_names, make_alike, require_size_allowed};
use super::read::reason;

/// A chain of more links than this is taken for a cycle. Linux has the same limit.
const MOST_LINKS: usize = 40;

/// What a path leads to once its links are followed.
enum Destination {
    /// One of a process's open streams, such as `/dev/stdout`, with the number of its descriptor.
    Descriptor(u32),
    /// A path that is no link. It need not exist.
    Path(PathBuf),
}

/// Follows links one at a time, because the system's own way fails at a link whose target is missing, and
/// would hide that `/dev/stdout` stands for a stream when the shell has redirected it to a file.
fn follow(path: &Path) -> io::Result<Destination> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = identify(path.parent().unwrap_or(&path));
        let lists_descriptors =
            folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"));
        if lists_descriptors
            && let Some(number) = path.file_name().and_then(|name| name.to_str()?.parse().ok())
        {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Destination::Path(path)),
        }
    }
    Err(io::Error::other("its links form a cycle"))
}

/// Whether `path` is a device, a pipe or an open stream, whose text can be read but not replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    matches!(follow(path), Ok(Destination::Descriptor(_)))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// Gives a file new contents, whole or not at all. A link stays a link, and the file keeps its permissions, its
/// owner, its extended attributes and its other names. A device, a pipe or an open stream is written to and never
/// replaced.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let send = |stream: &mut dyn Write| stream.write_all(bytes).and_then(|()| stream.flush());
    let path = match follow(path)? {
        // Opening these two again would give a second position in the file, which the shell does not share.
        Destination::Descriptor(1) => return send(&mut io::stdout()),
        Destination::Descriptor(2) => return send(&mut io::stderr()),
        Destination::Descriptor(_) => return send(&mut File::options().append(true).open(path)?),
        Destination::Path(path) => path,
    };
    let old = match fs::metadata(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return replace(&path, false, bytes),
        found => found?,
    };
    if old.is_file() && old.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // A rename needs no right to the file itself, so the file is opened first to ask the system for that right.
    let mut file = File::options().write(true).open(&path)?;
    if !old.is_file() {
        return send(&mut file);
    }
    drop(file);
    if has_other_names(&old) {
        return overwrite(&path, bytes);
    }
    match replace(&path, true, bytes) {
        // The folder is not ours to change, a new file cannot be made like the old one, or the file is a mount point.
        Err(error)
            if matches!(
                error.kind(),
                io::ErrorKind::PermissionDenied
                    | io::ErrorKind::ResourceBusy
                    | io::ErrorKind::ReadOnlyFilesystem
                    | io::ErrorKind::InvalidInput
                    | io::ErrorKind::Unsupported
            ) =>
        {
            overwrite(&path, bytes)
        }
        result => result,
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// Writes a new file beside `path` and renames it, which the system does in one step.
fn replace(path: &Path, exists: bool, bytes: &[u8]) -> io::Result<()> {
    require_size_allowed(bytes.len())?;
    let _held = HeldSignals::new();
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut new = tempfile::Builder::new().prefix(".desc").make_in(folder_of(path), create)?;
    if exists {
        make_alike(new.as_file(), path)?;
    }
    new.as_file_mut().write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Writes into the file itself, where a rename would change its owner or its attributes, or part it from its
/// other names. The old text is first saved in a backup, which outlives a crash, and is put back if the write fails.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::read(path)?;
    require_size_allowed(old.len().max(bytes.len()))?;
    let _held = HeldSignals::new();
    let mut backup = NamedTempFile::with_prefix_in(".desc-backup", folder_of(path))
        .or_else(|_| NamedTempFile::with_prefix("desc-backup"))?;
    backup.as_file_mut().write_all(&old)?;
    backup.as_file().sync_all()?;

    let mut file = File::options().write(true).open(path)?;
    // The file is cut only afterwards, so that it keeps the disk space that its old text would need again.
    let mut fill = |bytes: &[u8]| {
        file.rewind()?;
        file.write_all(bytes)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    let Err(error) = fill(bytes) else { return Ok(()) };
    if fill(&old).is_ok() {
        return Err(error);
    }
    backup.disable_cleanup(true);
    Err(io::Error::other(format!("{}; its old text is in {}", reason(&error), backup.path().display())))
}
