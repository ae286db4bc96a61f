//! Reading and writing files, for the terminal, the editor and the library's `load`.

mod paths;
#[cfg(feature = "cli")]
mod platform;
mod read;
#[cfg(feature = "cli")]
mod walk;
#[cfg(feature = "cli")]
mod write;

pub(crate) use paths::*;
pub(crate) use read::*;
#[cfg(feature = "cli")]
pub(crate) use {
    walk::*,
    write::{is_stream, write},
};
