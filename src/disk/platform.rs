//! The parts of writing a file that differ between operating systems.

#[cfg(not(unix))]
pub(super) use other::*;
#[cfg(unix)]
pub(super) use unix::*;

#[cfg(unix)]
mod unix {
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    use nix::sys::resource::{Resource, getrlimit};
    use nix::sys::signal::{SigSet, SigmaskHow, Signal};

    /// While this lives, Ctrl-C and the other signals that end a program wait, if they are sent to this thread. They
    /// take effect when it is dropped, so drop it after each temporary file.
    pub(crate) struct HeldSignals(Option<SigSet>);

    impl HeldSignals {
        pub(crate) fn new() -> HeldSignals {
            let signals = Signal::SIGINT | Signal::SIGTERM | Signal::SIGHUP | Signal::SIGQUIT;
            HeldSignals(signals.thread_swap_mask(SigmaskHow::SIG_BLOCK).ok())
        }
    }

    impl Drop for HeldSignals {
        fn drop(&mut self) {
            _ = self.0.map(|mask| mask.thread_set_mask());
        }
    }

    /// A write past the limit of `ulimit -f` would end the process half way, with the signal SIGXFSZ.
    pub(crate) fn require_size_allowed(bytes: usize) -> io::Result<()> {
        match getrlimit(Resource::RLIMIT_FSIZE) {
            Ok((limit, _)) if bytes as u128 > u128::from(limit) => Err(io::ErrorKind::FileTooLarge.into()),
            _ => Ok(()),
        }
    }

    pub(crate) fn has_other_names(metadata: &Metadata) -> bool {
        metadata.nlink() > 1
    }

    /// Gives `new` the owner and the mode of the file at `old`. It fails with `Unsupported` if their extended
    /// attributes then differ.
    pub(crate) fn make_alike(new: &File, old: &Path) -> io::Result<()> {
        let wanted = fs::metadata(old)?;
        let made = new.metadata()?;
        if (made.uid(), made.gid()) != (wanted.uid(), wanted.gid()) {
            fchown(new, Some(wanted.uid()), Some(wanted.gid()))?;
        }
        new.set_permissions(wanted.permissions())?;
        match (attributes(new), File::open(old).ok().as_ref().and_then(attributes)) {
            (Some(made), Some(wanted)) if made == wanted => Ok(()),
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    /// The extended attributes of a file by name, or `None` if they cannot be read. Its ACL is one of them.
    #[cfg(target_os = "linux")]
    fn attributes(file: &File) -> Option<std::collections::BTreeMap<std::ffi::OsString, Vec<u8>>> {
        use xattr::FileExt;
        match file.list_xattr() {
            Ok(names) => names.map(|name| Some((name.clone(), file.get_xattr(name).ok()??))).collect(),
            Err(error) => (error.kind() == io::ErrorKind::Unsupported).then(Default::default),
        }
    }

    /// Other systems keep a file's ACL where desc cannot read it.
    #[cfg(not(target_os = "linux"))]
    fn attributes(_: &File) -> Option<()> {
        None
    }
}

/// The standard library can neither count a file's names here nor copy its ACL, so a file that exists is always
/// written in place.
#[cfg(not(unix))]
mod other {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub(crate) struct HeldSignals;

    impl HeldSignals {
        pub(crate) fn new() -> HeldSignals {
            HeldSignals
        }
    }

    pub(crate) fn require_size_allowed(_: usize) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn has_other_names(_: &Metadata) -> bool {
        true
    }

    pub(crate) fn make_alike(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
