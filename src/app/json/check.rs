//! The verdict of one check, with its witnesses or its cover.

use serde::Serialize;

use super::run::JsonRun;
use super::value::{JsonBindings, JsonValue};
use crate::budget::Stop;
use crate::explain::{Answer, CoverStory, Leak, Outcome, why_sentences};
use crate::opacity::{Engine, EpochType, Margin, SecretOnTheWay, Vacuity};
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
    /// It is there if it was asked for, and is null if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    cover: Option<Option<JsonCover<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<Vec<String>>,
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
    /// It is there for a secret value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<JsonValue<'a>>,
    shortest: bool,
    run: JsonRun<'a>,
}

#[derive(Serialize)]
struct JsonCover<'a> {
    observation: Vec<&'a str>,
    secret_at: Option<usize>,
    secret_step: usize,
    cover_step: usize,
    passes_secret: bool,
    secret_run: JsonRun<'a>,
    cover_run: JsonRun<'a>,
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
            cover: outcome.cover.as_ref().map(|_| outcome.cover().map(cover)),
            why: outcome.cover.as_ref().map(|_| why_sentences(&check.query, outcome)),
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
            cover: None,
            why: None,
        }
    }
}

fn witness(leak: &Leak) -> JsonWitness<'_> {
    JsonWitness {
        observation: leak.looks().collect(),
        secret_at: leak.secret_at,
        secret_state: leak.naming.state(&leak.secret_state()),
        secret_step: leak.witness.secret_step,
        values: leak.values.iter().map(JsonValue::learnt).collect(),
        shortest: leak.witness.shortest,
        run: JsonRun::new(leak.told()),
    }
}

fn cover(story: &CoverStory) -> JsonCover<'_> {
    let [secret_run, cover_run] = story.runs().map(JsonRun::new);
    JsonCover {
        observation: story.looks(),
        secret_at: story.example.secret_at,
        secret_step: story.example.secret_step,
        cover_step: story.example.cover_step,
        passes_secret: story.example.secret_on_the_way != SecretOnTheWay::No,
        secret_run,
        cover_run,
    }
}
