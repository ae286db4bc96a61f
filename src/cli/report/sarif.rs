//! SARIF 2.1.0, for code-scanning services.

use std::path::Path;

use serde_json::{Value, json};

use super::Checked;
use crate::diagnostic::{Code, Diagnostic, Location};
use crate::disk;
use crate::semantic::Program;

pub(super) fn document(results: &[String], is_successful: bool) -> String {
    let rule = |code: &Code| {
        json!({
            "id": code.as_str(),
            "shortDescription": {"text": code.summary()},
            "help": {"text": code.explanation(), "markdown": code.explanation()},
            "defaultConfiguration": {"level": code.severity().as_str()},
        })
    };
    let tool = json!({"driver": {"name": "desc", "version": env!("CARGO_PKG_VERSION"), "rules": Code::ALL.iter().map(rule).collect::<Value>()}});
    format!(
        "{{\"$schema\":\"https://json.schemastore.org/sarif-2.1.0.json\",\"version\":\"2.1.0\",\"runs\":[{{\"tool\":{tool},\
         \"invocations\":[{{\"executionSuccessful\":{is_successful}}}],\"columnKind\":\"unicodeCodePoints\",\"results\":[{}]}}]}}\n",
        results.join(","),
    )
}

pub(super) fn results(checked: &Checked) -> Vec<String> {
    checked
        .diagnostics()
        .into_iter()
        .map(|diagnostic| result(&checked.program, diagnostic).to_string())
        .collect()
}

fn result(program: &Program, diagnostic: &Diagnostic) -> Value {
    let related = diagnostic.related.iter().enumerate().map(|(id, (location, text))| {
        json!({"id": id, "physicalLocation": place(program, *location), "message": message(text)})
    });
    json!({
        "ruleId": diagnostic.code.as_str(),
        "level": diagnostic.severity().as_str(),
        "message": message(&diagnostic.full_message()),
        "locations": [{"physicalLocation": place(program, diagnostic.location)}],
        "relatedLocations": related.collect::<Value>(),
    })
}

/// In SARIF's plain text, `[a](b)` is a link.
fn message(text: &str) -> Value {
    json!({"text": if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text.to_owned() }})
}

fn place(program: &Program, location: Location) -> Value {
    let source = program.source(location.file);
    let [(line, column), (end_line, end_column)] =
        [location.span.start, location.span.end].map(|offset| source.line_column(offset));
    json!({
        "artifactLocation": {"uri": uri(&disk::tidy(&source.path))},
        "region": {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column},
    })
}

/// A relative path stays relative, so that a service can match it to the repository.
fn uri(path: &Path) -> String {
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = text.bytes().map(|byte| match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~' | b'/' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    });
    let escaped: String = escaped.collect();
    if path.is_absolute() { format!("file:///{}", escaped.trim_start_matches('/')) } else { escaped }
}
