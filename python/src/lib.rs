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

use pyo3::prelude::*;

/// Runs the `desc` command with these arguments, and gives its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    // The main thread of Python may have a smaller stack than that of a program.
    let command = || desc::run_command(["desc".into()].into_iter().chain(arguments));
    py.detach(|| work::thread().spawn(command).ok().and_then(|thread| thread.join().ok()).unwrap_or(2))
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
