//! The JSON report, version 1. `docs/command-line.md` describes it.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use super::Checked;
use crate::budget::Stop;
use crate::diagnostic::Diagnostic;
use crate::explain::{Answer, Leak, Outcome};
use crate::network::{Changes, apply};
use crate::opacity::{Engine, EpochType, Margin};
use crate::semantic::{Check, Program};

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

#[derive(Serialize)]
struct JsonCheck<'a> {
    model: &'a str,
    label: Option<&'a str>,
    line: u32,
    notion: &'static str,
    k: Option<u64>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    epoch_type: Option<u8>,
    verdict: JsonVerdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<JsonReason>,
    engine: &'static str,
    elapsed_ms: f64,
    witness: Option<JsonWitness<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witnesses: Option<Vec<JsonWitness<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    least_leaking_k: Option<JsonMargin>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum JsonVerdict {
    Opaque,
    NotOpaque,
    Unknown,
}

/// Why a verdict is unknown.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum JsonReason {
    Timeout,
    Memory,
    Unsupported,
    Fault,
}

/// The string `"never"`, a number, or null.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum JsonMargin {
    Never,
    #[serde(untagged)]
    LeaksAt(u64),
    #[serde(untagged)]
    Unknown,
}

#[derive(Serialize)]
struct JsonWitness<'a> {
    observation: Vec<&'a str>,
    secret_at: Option<usize>,
    secret_state: String,
    shortest: bool,
    run: JsonRun<'a>,
}

#[derive(Serialize)]
struct JsonRun<'a> {
    start: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_values: Option<JsonValues<'a>>,
    #[serde(serialize_with = "steps")]
    steps: &'a Leak,
}

#[derive(Serialize)]
struct JsonStep<'a> {
    event: &'a str,
    to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<JsonValues<'a>>,
}

/// A map from automata to their states, and from variables to their values.
struct JsonValues<'a>(&'a Leak, Changes);

#[derive(Serialize)]
#[serde(untagged)]
enum JsonValue<'a> {
    Number(i64),
    Name(Cow<'a, str>),
}

impl<'a> JsonValues<'a> {
    /// One automaton with no variables has none.
    fn of(leak: &'a Leak, numbers: impl IntoIterator<Item = (usize, u32)>) -> Option<JsonValues<'a>> {
        (!leak.network.is_flat()).then(|| JsonValues(leak, numbers.into_iter().collect()))
    }
}

impl Serialize for JsonValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let network = &self.0.network;
        serializer.collect_map(self.1.iter().map(|&(component, number)| {
            let value = match component
                .checked_sub(network.parts.len())
                .map(|variable| &network.variables[variable].values)
            {
                Some(values) if !values.holds_symbols() => JsonValue::Number(values.get(number.into())),
                _ => JsonValue::Name(network.number_name(component, number)),
            };
            (&self.0.naming.components[component], value)
        }))
    }
}

/// The name of a state is as long as the system is large, so each is made only when it is written.
fn steps<S: Serializer>(leak: &&Leak, serializer: S) -> Result<S::Ok, S::Error> {
    let mut state = leak.witness.run.start.clone();
    serializer.collect_seq(leak.witness.run.steps.iter().map(|(event, changes)| {
        apply(&mut state, changes);
        JsonStep {
            event: leak.network.alphabet.name(*event),
            to: leak.naming.state(&state),
            changes: JsonValues::of(leak, changes.iter().copied()),
        }
    }))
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
        checks: checked.checks().map(|(check, outcome, _)| verdict(checked, check, outcome)).collect(),
    };
    serde_json::to_string(&file).expect("these types have no map keys that could fail")
}

fn problem(program: &Program, diagnostic: &Diagnostic) -> JsonDiagnostic {
    let span = diagnostic.location.span;
    let [(line, column), (end_line, end_column)] =
        [span.start, span.end].map(|offset| program.root().line_column(offset));
    let (code, severity) = (diagnostic.code.as_str(), diagnostic.severity().as_str());
    JsonDiagnostic { code, severity, message: diagnostic.full_message(), line, column, end_line, end_column }
}

fn verdict<'a>(checked: &'a Checked, check: &'a Check, outcome: &'a Outcome) -> JsonCheck<'a> {
    let (verdict, reason) = match outcome.answer {
        Answer::Holds { .. } => (JsonVerdict::Opaque, None),
        Answer::Leaks(_) => (JsonVerdict::NotOpaque, None),
        Answer::Unknown(Stop::Timeout) => (JsonVerdict::Unknown, Some(JsonReason::Timeout)),
        Answer::Unknown(Stop::Memory) => (JsonVerdict::Unknown, Some(JsonReason::Memory)),
        Answer::Unknown(Stop::Unsupported) => (JsonVerdict::Unknown, Some(JsonReason::Unsupported)),
        Answer::Unknown(_) | Answer::Conflict(_) => (JsonVerdict::Unknown, Some(JsonReason::Fault)),
    };
    let margin = match outcome.margin {
        Some(Ok(Margin::LeaksAt(k))) => JsonMargin::LeaksAt(k),
        Some(Ok(Margin::Never)) => JsonMargin::Never,
        Some(Err(_)) | None => JsonMargin::Unknown,
    };
    JsonCheck {
        model: &checked.program.model(check.model).name,
        label: check.label.as_deref(),
        line: checked.program.line(check.site),
        notion: check.query.notion.name(),
        k: check.query.notion.k(),
        epoch_type: check.query.notion.epoch_type().map(EpochType::number),
        verdict,
        reason,
        engine: if outcome.engine == Engine::Parts { "parts" } else { "product" },
        elapsed_ms: outcome.elapsed.as_nanos().div_ceil(1000) as f64 / 1000.0,
        witness: outcome.leaks().first().map(|leak| witness(leak)),
        witnesses: outcome.all_leaks.map(|_| outcome.leaks().iter().map(|leak| witness(leak)).collect()),
        least_leaking_k: (checked.with_margin && check.query.notion.is_k_step()).then_some(margin),
    }
}

fn witness(leak: &Leak) -> JsonWitness<'_> {
    let start = &leak.witness.run.start;
    JsonWitness {
        observation: leak.looks().collect(),
        secret_at: leak.secret_at,
        secret_state: leak.naming.state(&leak.secret_state()),
        shortest: leak.witness.shortest,
        run: JsonRun {
            start: leak.naming.state(start),
            start_values: JsonValues::of(leak, start.iter().copied().enumerate()),
            steps: leak,
        },
    }
}
