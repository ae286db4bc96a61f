//! The JSON report: for each file, its diagnostics and its checks. `docs/command-line.md` describes it.

use std::borrow::Cow;

use serde::Serialize;

use super::checked::Checked;
use crate::app::json::{JsonCheck, to_text};
use crate::diagnostic::Diagnostic;
use crate::semantic::Program;

#[derive(Serialize)]
struct JsonFile<'a> {
    path: Cow<'a, str>,
    diagnostics: Vec<JsonDiagnostic>,
    checks: Vec<JsonCheck<'a>>,
}

#[derive(Serialize)]
struct JsonDiagnostic {
    code: &'static str,
    severity: &'static str,
    message: String,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

/// The whole report, in pieces. Each file was written as soon as it was checked, so that its model need not be kept.
pub(super) fn document(files: &[String]) -> Vec<&str> {
    let separated = files.iter().flat_map(|file| [",", file]).skip(1);
    [r#"{"version":1,"files":["#].into_iter().chain(separated).chain(["]}\n"]).collect()
}

pub(super) fn file(checked: &Checked) -> String {
    let program = &checked.program;
    let file = JsonFile {
        path: program.root().path.to_string_lossy(),
        diagnostics: checked
            .diagnostics()
            .into_iter()
            .map(|diagnostic| problem(program, diagnostic))
            .collect(),
        checks: checked
            .checks()
            .map(|(check, outcome, _)| JsonCheck::new(program, check, outcome, checked.with_margin))
            .collect(),
    };
    to_text(&file)
}

fn problem(program: &Program, diagnostic: &Diagnostic) -> JsonDiagnostic {
    let span = diagnostic.location.span;
    let [(line, column), (end_line, end_column)] =
        [span.start, span.end].map(|offset| program.root().line_column(offset));
    let (code, severity) = (diagnostic.code.as_str(), diagnostic.severity().as_str());
    JsonDiagnostic { code, severity, message: diagnostic.full_message(), line, column, end_line, end_column }
}
