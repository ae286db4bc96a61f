//! The verdict of one check, with its witnesses.

use serde::{Serialize, Serializer};

use super::value::{JsonBindings, JsonValue};
use crate::budget::Stop;
use crate::explain::{Answer, Leak, Outcome};
use crate::network::{Changes, apply};
use crate::opacity::{Engine, EpochType, Margin, Vacuity};
use crate::semantic::{Check, Program};

#[derive(Serialize)]
pub(crate) struct JsonCheck<'a> {
    model: &'a str,
    label: Option<&'a str>,
    bindings: JsonBindings<'a>,
    line: u32,
    notion: &'static str,
    k: Option<u64>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    epoch_type: Option<u8>,
    verdict: JsonVerdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<JsonReason>,
    /// It is there for a check that holds, and is null if that was not examined.
    #[serde(skip_serializing_if = "Option::is_none")]
    vacuous: Option<Option<bool>>,
    engine: &'static str,
    method: Option<&'static str>,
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
#[derive(Clone, Copy, Serialize)]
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
    secret_step: usize,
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

impl<'a> JsonValues<'a> {
    /// One automaton with no variables has none.
    fn of(leak: &'a Leak, numbers: impl IntoIterator<Item = (usize, u32)>) -> Option<JsonValues<'a>> {
        (!leak.network.is_flat()).then(|| JsonValues(leak, numbers.into_iter().collect()))
    }
}

impl Serialize for JsonValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Leak { network, naming, .. } = self.0;
        let entry = |&(component, number): &(usize, u32)| {
            (&naming.components[component], JsonValue::of(network, component, number))
        };
        serializer.collect_map(self.1.iter().map(entry))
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

impl<'a> JsonCheck<'a> {
    /// `with_margin` says that the margin was asked for.
    pub(crate) fn new(
        program: &'a Program,
        check: &'a Check,
        outcome: &'a Outcome,
        with_margin: bool,
    ) -> Self {
        JsonCheck {
            witness: outcome.leaks().first().map(|leak| witness(leak)),
            witnesses: outcome.all_leaks.map(|_| outcome.leaks().iter().map(|leak| witness(leak)).collect()),
            ..JsonCheck::without_witnesses(program, check, outcome, with_margin)
        }
    }

    pub(crate) fn without_witnesses(
        program: &'a Program,
        check: &'a Check,
        outcome: &Outcome,
        with_margin: bool,
    ) -> Self {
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
            model: &program.model(check.model).name,
            label: check.label.as_deref(),
            bindings: JsonBindings(program, check),
            line: program.line(check.site),
            notion: check.query.notion.name(),
            k: check.query.notion.k(),
            epoch_type: check.query.notion.epoch_type().map(EpochType::number),
            verdict,
            reason,
            vacuous: match outcome.answer {
                Answer::Holds { vacuity: Vacuity::NotExamined } => Some(None),
                Answer::Holds { vacuity } => Some(Some(vacuity == Vacuity::Vacuous)),
                _ => None,
            },
            method: outcome.provenance.method.filter(|_| reason.is_none()),
            engine: if outcome.engine == Engine::Parts { "parts" } else { "product" },
            elapsed_ms: outcome.elapsed.as_nanos().div_ceil(1000) as f64 / 1000.0,
            witness: None,
            witnesses: None,
            least_leaking_k: (with_margin && check.query.notion.is_k_step()).then_some(margin),
        }
    }
}

fn witness(leak: &Leak) -> JsonWitness<'_> {
    let start = &leak.witness.run.start;
    JsonWitness {
        observation: leak.looks().collect(),
        secret_at: leak.secret_at,
        secret_state: leak.naming.state(&leak.secret_state()),
        secret_step: leak.witness.secret_step,
        shortest: leak.witness.shortest,
        run: JsonRun {
            start: leak.naming.state(start),
            start_values: JsonValues::of(leak, start.iter().copied().enumerate()),
            steps: leak,
        },
    }
}
