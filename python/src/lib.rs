//! The native half of `desc_opacity`. It uses only the public API of the crate `desc`.
//!
//! Names cross as strings, and structured answers as JSON text. The Python half maps them to the user's own values.
//! `desc_opacity/_native.pyi` has the types of all that is here.

mod automata;
mod check;
mod enforcement;
mod errors;
mod file;
mod values;
mod work;

use std::ffi::OsString;

#[cfg(unix)]
use nix::sys::signal::{SigSet, SigmaskHow};
use pyo3::prelude::*;

/// Runs the `desc` command with these arguments, and gives its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    // The main thread of Python may have a smaller stack than that of a program.
    let command = || desc::run_command(["desc".into()].into_iter().chain(arguments));
    let Ok(thread) = work::thread().spawn(command) else { return 2 };
    // Signals must go to the command's thread, which puts them off while it replaces a file.
    #[cfg(unix)]
    let mask = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK);
    let code = py.detach(|| thread.join().unwrap_or(2));
    #[cfg(unix)]
    let _ = mask.and_then(|mask| mask.thread_set_mask());
    code
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::check::{Check, Report};
    #[pymodule_export]
    use super::file::{File, Model, format_of, from_bundle, load, load_text, save};
    #[pymodule_export]
    use super::main;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
