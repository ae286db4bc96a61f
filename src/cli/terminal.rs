//! Standard output and error. Reports are always styled; the streams drop the styles for a pipe or `NO_COLOR`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};

use super::ending::Failure;
use crate::diagnostic::{Code, Diagnostic, printable};
use crate::disk;
use crate::semantic::{Check, Program};
use crate::syntax::show;

pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(super) const UNSURE: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const STRONG: Style = Style::new().bold();
pub(super) const FAINT: Style = Style::new().dimmed();

pub(super) fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// A reader that has seen enough is no error. The work goes on, so that the exit code is still the true one.
fn finish(mut stream: impl Write, bytes: &[u8]) -> Result<(), Failure> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {}", disk::reason(&error)).into())
        }
        _ => Ok(()),
    }
}

/// Styled text, to standard output.
pub(super) fn report(text: &str) -> Result<(), Failure> {
    finish(anstream::stdout().lock(), text.as_bytes())
}

/// Bytes as they are, to standard output.
pub(super) fn data(bytes: &[u8]) -> Result<(), Failure> {
    finish(io::stdout().lock(), bytes)
}

/// A command's product, to the file of `-o` or else to standard output.
pub(super) fn product(bytes: &[u8], path: Option<&Path>) -> Result<(), Failure> {
    match path.filter(|path| *path != Path::new("-")) {
        Some(path) => match disk::write(path, bytes) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot write {}: {}", path.display(), disk::reason(&error)).into())
            }
            _ => Ok(()),
        },
        None => data(bytes),
    }
}

/// Styled text, to standard error. If that fails there is nobody left to tell.
pub(super) fn aside(text: &str) {
    _ = finish(anstream::stderr().lock(), text.as_bytes());
}

pub(super) fn error(message: &str) {
    let lines: Vec<_> = message.split("\n  ").map(printable).collect();
    aside(&format!("{} {}\n", paint(BAD, "error:"), lines.join("\n  ")));
}

pub(super) fn warning(code: Code, message: &str) {
    aside(&warning_line(code, message));
}

fn warning_line(code: Code, message: &str) -> String {
    format!("{} {}\n", paint(UNSURE, format!("warning[{}]:", code.as_str())), printable(message))
}

/// A line for each of the warnings about a remedy. They stand below their check, so they need no lines of source.
pub(super) fn warning_lines(warnings: &[Diagnostic], indent: &str) -> String {
    warnings
        .iter()
        .map(|warning| indent.to_owned() + &warning_line(warning.code, &warning.full_message()))
        .collect()
}

/// The model, the title and the place of a check, which head the report on its remedy.
pub(super) fn check_heading(program: &Program, check: &Check) -> String {
    let model = paint(STRONG, show(&program.model(check.model).name));
    let place = format!("{}:{}", program.root().path.display(), program.line(check.site));
    format!("{model} {}  {}", check.title(), paint(FAINT, printable(&place)))
}
