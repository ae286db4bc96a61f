//! SARIF 2.1.0, for code-scanning services. The types are named after the objects of the standard.

use serde::Serialize;
use serde_json::value::RawValue;

use super::checked::Checked;
use crate::app::json::{JsonBindings, to_text};
use crate::diagnostic::{Code, Diagnostic, Location};
use crate::disk;
use crate::semantic::{Check, Program};

#[derive(Serialize)]
struct SarifLog<'r> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [SarifRun<'r>; 1],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SarifRun<'r> {
    tool: SarifTool,
    invocations: [SarifInvocation; 1],
    column_kind: &'static str,
    results: Vec<&'r RawValue>,
}

#[derive(Serialize)]
struct SarifTool {
    driver: SarifToolComponent,
}

#[derive(Serialize)]
struct SarifToolComponent {
    name: &'static str,
    rules: Vec<SarifRule>,
    version: &'static str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SarifInvocation {
    execution_successful: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SarifRule {
    default_configuration: SarifConfiguration,
    full_description: SarifMessage,
    help: SarifHelp,
    id: &'static str,
    short_description: SarifMessage,
}

#[derive(Serialize)]
struct SarifConfiguration {
    level: &'static str,
}

#[derive(Serialize)]
struct SarifHelp {
    markdown: String,
    text: String,
}

#[derive(Serialize)]
struct SarifMessage {
    text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SarifResult<'a> {
    level: &'static str,
    locations: [SarifLocation; 1],
    message: SarifMessage,
    #[serde(skip_serializing_if = "Option::is_none")]
    properties: Option<SarifProperties<'a>>,
    related_locations: Vec<SarifLocation>,
    rule_id: &'static str,
}

/// What tells a check in a loop from the others of its statement.
#[derive(Serialize)]
struct SarifProperties<'a> {
    bindings: JsonBindings<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SarifLocation {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<SarifMessage>,
    physical_location: SarifPhysicalLocation,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SarifPhysicalLocation {
    artifact_location: SarifArtifactLocation,
    region: SarifRegion,
}

#[derive(Serialize)]
struct SarifArtifactLocation {
    uri: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SarifRegion {
    end_column: u64,
    end_line: u64,
    start_column: u64,
    start_line: u64,
}

/// The whole log, around what [`results`] gave for each file.
pub(super) fn document(results: &[String], is_successful: bool) -> String {
    let rules = Code::ALL.iter().map(rule).collect();
    let run = SarifRun {
        tool: SarifTool {
            driver: SarifToolComponent { name: "desc", rules, version: env!("CARGO_PKG_VERSION") },
        },
        invocations: [SarifInvocation { execution_successful: is_successful }],
        column_kind: "unicodeCodePoints",
        results: results
            .iter()
            .map(|result| serde_json::from_str(result).expect("a result is JSON"))
            .collect(),
    };
    let schema = "https://json.schemastore.org/sarif-2.1.0.json";
    to_text(&SarifLog { schema, version: "2.1.0", runs: [run] }) + "\n"
}

/// One JSON text for each diagnostic of a file.
pub(super) fn results(checked: &Checked) -> Vec<String> {
    let program = &checked.program;
    let with_check = |(diagnostic, check): (&Diagnostic, Option<&Check>)| {
        let bindings =
            check.map(|check| JsonBindings(program, check)).filter(|bindings| !bindings.is_empty());
        let properties = bindings.map(|bindings| SarifProperties { bindings });
        to_text(&SarifResult { properties, ..result(program, diagnostic) })
    };
    checked.diagnostics_with_checks().into_iter().map(with_check).collect()
}

fn rule(code: &Code) -> SarifRule {
    let explanation = code.explanation().to_string();
    // The examples, which come last, are Markdown, and this description is plain text.
    let prose =
        explanation.split("```").next().unwrap_or_default().trim_end().trim_end_matches("For example:");
    SarifRule {
        default_configuration: SarifConfiguration { level: code.severity().as_str() },
        full_description: message(&prose.split_whitespace().collect::<Vec<_>>().join(" ")),
        help: SarifHelp { markdown: explanation.clone(), text: explanation },
        id: code.as_str(),
        short_description: message(code.summary()),
    }
}

fn result(program: &Program, diagnostic: &Diagnostic) -> SarifResult<'static> {
    let related = diagnostic.related.iter().enumerate().map(|(id, (location, text))| SarifLocation {
        id: Some(id),
        message: Some(message(text)),
        physical_location: place(program, *location),
    });
    SarifResult {
        level: diagnostic.severity().as_str(),
        locations: [SarifLocation {
            id: None,
            message: None,
            physical_location: place(program, diagnostic.location),
        }],
        message: message(&diagnostic.full_message()),
        properties: None,
        related_locations: related.collect(),
        rule_id: diagnostic.code.as_str(),
    }
}

/// Escapes plain text. In SARIF `{0}` is a placeholder (section 3.11.5), and `[a](b)` is a link.
fn message(text: &str) -> SarifMessage {
    let text = text.replace('{', "{{").replace('}', "}}");
    SarifMessage {
        text: if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text },
    }
}

fn place(program: &Program, location: Location) -> SarifPhysicalLocation {
    let source = program.source(location.file);
    let [(start_line, start_column), (end_line, end_column)] = [location.span.start, location.span.end]
        .map(|offset| source.line_column(offset))
        .map(|(line, column)| (line as u64, column as u64));
    SarifPhysicalLocation {
        artifact_location: SarifArtifactLocation { uri: disk::uri(&disk::tidy(&source.path)) },
        region: SarifRegion { end_column, end_line, start_column, start_line },
    }
}
