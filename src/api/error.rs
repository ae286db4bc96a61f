//! What the library says when a file or a request is at fault.

use serde::Serialize;

use crate::budget::Stop;
use crate::diagnostic::Diagnostic;
use crate::network::BuildError;
use crate::semantic::Program;

/// An error or a warning about a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Notice {
    /// Such as `undeclared-state`. `desc explain` tells what it means.
    pub code: &'static str,
    /// `error` or `warning`.
    pub severity: &'static str,
    /// One line, with the hint if there is one.
    pub message: String,
    /// The file, as it was named.
    pub path: String,
    /// The line at which it starts, from 1.
    pub line: u32,
    /// The column at which it starts, from 1, in characters.
    pub column: u32,
    /// As the command shows it, with its lines of source and no colour. Without the feature `cli` it is one line.
    pub rendered: String,
}

impl Notice {
    pub(super) fn of(program: &Program, diagnostic: &Diagnostic) -> Notice {
        let source = program.source(diagnostic.location.file);
        let (line, column) = source.line_column(diagnostic.location.span.start);
        #[cfg(feature = "cli")]
        let rendered = crate::cli::plain_diagnostic(program, diagnostic);
        #[cfg(not(feature = "cli"))]
        let rendered = program.one_line(diagnostic);
        Notice {
            code: diagnostic.code.as_str(),
            severity: diagnostic.severity().as_str(),
            message: diagnostic.full_message(),
            path: source.path.display().to_string(),
            line,
            column,
            rendered,
        }
    }
}

/// Why a file gave no models. It shows as a line for each error, as `desc check --format short` does.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", messages.join("\n"))]
pub struct LoadError {
    pub(super) messages: Vec<String>,
    pub(super) notices: Vec<Notice>,
}

impl LoadError {
    /// One that has no place in a file.
    pub(super) fn plain(message: String) -> LoadError {
        LoadError { messages: vec![message], notices: Vec::new() }
    }

    /// The errors in the file. There are none if it could not be read at all.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

/// Why a request about a model has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The file has no model of this name.
    #[error("there is no model `{0}`")]
    Unknown(String),
    /// The system's product, or the part of it that was needed, was not finished.
    #[error("the product was not built: {0}")]
    Stopped(Stop),
    /// The reachable state of this name is both secret and non-secret.
    #[error("`{0}` is both secret and non-secret")]
    Conflict(String),
    /// The request does not fit the model, for this reason.
    #[error("{0}")]
    Refused(String),
}

pub(super) fn model_error(error: BuildError) -> ModelError {
    match error {
        BuildError::Stopped(stop) => ModelError::Stopped(stop),
        BuildError::Conflict(state) => ModelError::Conflict(state),
    }
}
