//! `desc fmt`.

use std::path::{Path, PathBuf};

use super::ending::{Ending, Exit, Failure};
use super::{input, snippet, terminal};
use crate::diagnostic::{Diagnostic, printable};
use crate::disk;
use crate::formats::Format;
use crate::semantic::Program;
use crate::syntax;

#[derive(clap::Args)]
pub(super) struct FmtArguments {
    /// Files, folders (every .des file below, as git ignores), or - for standard input and output [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub(super) fn run(arguments: &FmtArguments) -> Ending {
    let (files, gaps) = input::expand(&arguments.paths);
    let complete = !gaps.has_errors;
    let each = files.iter().map(|path| {
        format(path, arguments.check).unwrap_or_else(|failure| {
            if let Failure::Message(message) = failure {
                terminal::error(&message);
            }
            Exit::Error
        })
    });
    Ok(each.fold(if complete { Exit::Fine } else { Exit::Error }, Exit::max))
}

fn format(path: &Path, only_check: bool) -> Ending {
    if Format::of_path(path).is_some_and(Format::is_foreign) {
        return Err(format!(
            "{} is no .des file; `desc convert` turns other formats into one",
            path.display()
        )
        .into());
    }
    let (name, read) = input::read(path);
    let fail = |text: &str, errors: Vec<Diagnostic>| {
        let program = Program::failed(name, text.into(), errors);
        program.diagnostics.iter().for_each(|error| terminal::aside(&snippet::render(&program, error)));
        Failure::Reported
    };
    let (text, encoding) = read.map_err(|error| fail("", vec![error]))?;
    let formatted = syntax::format(&text).map_err(|errors| fail(&text, errors))?;
    if only_check && formatted != text {
        terminal::report(&format!("not formatted: {}\n", printable(&name.to_string_lossy())))?;
        return Ok(Exit::Finding);
    }
    if input::is_standard_input(path) || disk::is_stream(path) {
        // What was read from a stream cannot be replaced, so the result goes to standard output.
        if !only_check {
            terminal::data(&encoding.encode(&formatted))?;
        }
    } else if formatted != text {
        terminal::product(&encoding.encode(&formatted), Some(path))?;
    }
    Ok(Exit::Fine)
}
