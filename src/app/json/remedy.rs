//! The entries of `desc repair` and `desc enforce` for one check.

use serde::Serialize;
use serde_json::{Value, json};

use crate::app::enforce::{Attempt, EnforceOutcome, Enforcer, Remedy};
use crate::app::repair::RepairOutcome;
use crate::automaton::{Automaton, EventId};
use crate::budget::Stop;
use crate::diagnostic::Diagnostic;
use crate::enforce::{Editor, Obstacle, Supervisor};
use crate::semantic::{Check, Program};

/// The whole report of either command.
#[derive(Serialize)]
pub(crate) struct JsonRemedies<T> {
    version: u32,
    checks: Vec<T>,
}

impl<T> FromIterator<T> for JsonRemedies<T> {
    fn from_iter<I: IntoIterator<Item = T>>(checks: I) -> JsonRemedies<T> {
        JsonRemedies { version: 1, checks: checks.into_iter().collect() }
    }
}

#[derive(Serialize)]
struct JsonWarning {
    code: &'static str,
    message: String,
}

fn warnings_json(warnings: &[Diagnostic]) -> Vec<JsonWarning> {
    let json =
        |warning: &Diagnostic| JsonWarning { code: warning.code.as_str(), message: warning.full_message() };
    warnings.iter().map(json).collect()
}

#[derive(Serialize)]
pub(crate) struct JsonRepair<'a> {
    model: &'a str,
    line: u32,
    pub hide: Vec<Vec<String>>,
    complete: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<JsonWarning>,
}

impl<'a> JsonRepair<'a> {
    pub(crate) fn new(program: &'a Program, check: &Check, outcome: &RepairOutcome) -> JsonRepair<'a> {
        let alphabet = &check.query.network.alphabet;
        let names = |set: &Vec<EventId>| set.iter().map(|&event| alphabet.name(event).to_owned()).collect();
        JsonRepair {
            model: &program.model(check.model).name,
            line: program.line(check.site),
            hide: outcome.repairs.sets.iter().map(names).collect(),
            complete: outcome.repairs.stopped.is_none(),
            warnings: warnings_json(&outcome.warnings),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct JsonEnforcement<'a> {
    model: &'a str,
    line: u32,
    by: &'static str,
    enforceable: Option<bool>,
    #[serde(flatten)]
    machine: JsonMachine<'a>,
    #[serde(flatten)]
    details: Value,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<JsonWarning>,
}

impl<'a> JsonEnforcement<'a> {
    pub(crate) fn new(
        program: &'a Program,
        check: &Check,
        outcome: &'a EnforceOutcome,
    ) -> JsonEnforcement<'a> {
        let (by, none) = match outcome.remedy {
            Remedy::Disabling(_) => ("disabling", JsonMachine::Supervisor(None)),
            Remedy::Editing(_) => ("editing", JsonMachine::Editor(None)),
        };
        let model = outcome.attempt.problem().map(|problem| &problem.automaton);
        let (enforceable, (machine, details)) = match &outcome.attempt {
            Attempt::Needless(enforcer) | Attempt::Enforced { enforcer, .. } => match enforcer {
                Enforcer::Supervisor(supervisor) => (Some(true), supervisor_json(model, supervisor)),
                Enforcer::Editor(editor) => (Some(true), editor_json(editor)),
            },
            Attempt::Impossible { problem, obstacle } => {
                (Some(false), (none, json!({"obstacle": obstacle_json(&problem.automaton, obstacle)})))
            }
            Attempt::Unknown(stop) => (None, (none, json!({"reason": reason(*stop)}))),
        };
        JsonEnforcement {
            model: &program.model(check.model).name,
            line: program.line(check.site),
            by,
            enforceable,
            machine,
            details,
            warnings: warnings_json(&outcome.warnings),
        }
    }
}

/// One field, whose name says which kind of machine was looked for.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum JsonMachine<'a> {
    Supervisor(Option<JsonTransitions<(String, &'a str, String)>>),
    Editor(Option<JsonTransitions<EditorTransition<'a>>>),
}

/// A source, the look that is seen, what is emitted, and a target.
type EditorTransition<'a> = (String, &'a str, Vec<&'a str>, String);

#[derive(Serialize)]
struct JsonTransitions<T> {
    initial: &'static str,
    transitions: Vec<T>,
}

fn supervisor_json<'a>(model: Option<&Automaton>, supervisor: &'a Supervisor) -> (JsonMachine<'a>, Value) {
    let transitions =
        supervisor.transitions().map(|(from, look, to)| (from.to_string(), look, to.to_string()));
    let deadlock = supervisor.deadlock().zip(model).map(
        |(deadlock, model)| json!({"observation": deadlock.observation, "state": model.state_name(deadlock.state)}),
    );
    (
        JsonMachine::Supervisor(Some(JsonTransitions { initial: "0", transitions: transitions.collect() })),
        json!({"deadlock": deadlock, "disables_everything": supervisor.disables_everything()}),
    )
}

fn editor_json(editor: &Editor) -> (JsonMachine<'_>, Value) {
    let transitions = editor
        .transitions()
        .map(|(from, seen, emitted, to)| (from.to_string(), seen, emitted, to.to_string()));
    let example =
        editor.leak.as_ref().map(|leak| json!({"observation": leak, "emitted": editor.apply(leak)}));
    (
        JsonMachine::Editor(Some(JsonTransitions { initial: "0", transitions: transitions.collect() })),
        json!({"guarantee": "private_safety", "example": example}),
    )
}

fn obstacle_json(model: &Automaton, obstacle: &Obstacle) -> Value {
    match obstacle {
        Obstacle::ForcedLeak { observation } => json!({"kind": "forced_leak", "observation": observation}),
        Obstacle::ForcedBlocking { observation, state } => {
            json!({"kind": "forced_blocking", "observation": observation, "state": model.state_name(*state)})
        }
        Obstacle::Unanswerable { observation } => json!({"kind": "unanswerable", "observation": observation}),
        Obstacle::Outplayed { observation, emitted } => {
            json!({"kind": "outplayed", "observation": observation, "emitted": emitted})
        }
    }
}

fn reason(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "timeout",
        Stop::Memory => "memory",
        Stop::Cancelled => "cancelled",
        Stop::Unsupported | Stop::Fault => "fault",
    }
}
