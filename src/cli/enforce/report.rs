//! The reports of `desc enforce`: in words, and as JSON.

use serde::Serialize;
use serde_json::{Value, json};

use super::arguments::Means;
use crate::app::enforce::{Attempt, Enforcer};
use crate::automaton::Automaton;
use crate::budget::Stop;
use crate::cli::terminal::{BAD, FAINT, GOOD, STRONG, UNSURE, paint};
use crate::diagnostic::printable;
use crate::enforce::{Editor, Obstacle, Supervisor};
use crate::semantic::{Check, Program};
use crate::syntax::show;

/// The rows of a list or a table that the terminal shows.
const MOST_ROWS: usize = 24;

pub(super) fn human(program: &Program, results: &[(&Check, Attempt)]) -> String {
    let section = |(check, attempt): &(&Check, Attempt)| {
        let word = match attempt {
            Attempt::Enforced { .. } if attempt.is_needless() => paint(GOOD, "✓ holds"),
            Attempt::Enforced { .. } => paint(GOOD, "✓ enforced"),
            Attempt::Impossible { .. } => paint(BAD, "✗ cannot be enforced"),
            Attempt::Unknown(_) => paint(UNSURE, "? unknown"),
        };
        let place = format!("{}:{}", program.root().path.display(), program.line(check.site));
        let (model, place) =
            (paint(STRONG, show(&program.model(check.model).name)), paint(FAINT, printable(&place)));
        let lines: String = attempt.describe(MOST_ROWS).iter().map(|line| format!("  {line}\n")).collect();
        format!("{word}  {model} {}  {place}\n{lines}{}", check.title(), cautions(attempt, "  "))
    };
    results.iter().map(section).collect::<Vec<_>>().join("\n")
}

/// What must be said with a result, as one warning.
pub(super) fn cautions(attempt: &Attempt, indent: &str) -> String {
    let lead = |at: usize| if at == 0 { paint(UNSURE, "warning:") } else { " ".repeat("warning:".len()) };
    attempt.cautions().iter().enumerate().map(|(at, line)| format!("{indent}{} {line}\n", lead(at))).collect()
}

#[derive(Serialize)]
struct CheckReport<'a> {
    model: &'a str,
    line: u32,
    by: Means,
    enforceable: Option<bool>,
    #[serde(flatten)]
    machine: MachineReport<'a>,
    #[serde(flatten)]
    details: Value,
}

/// One field, whose name says which kind of machine was looked for.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum MachineReport<'a> {
    Supervisor(Option<Transitions<(String, &'a str, String)>>),
    Editor(Option<Transitions<EditorTransition<'a>>>),
}

/// A source, the look that is seen, what is emitted, and a target.
type EditorTransition<'a> = (String, &'a str, Vec<&'a str>, String);

#[derive(Serialize)]
struct Transitions<T> {
    initial: &'static str,
    transitions: Vec<T>,
}

pub(super) fn json(program: &Program, by: Means, results: &[(&Check, Attempt)]) -> Result<String, String> {
    let mut checks = Vec::new();
    for (check, attempt) in results {
        let none = match by {
            Means::Disabling => MachineReport::Supervisor(None),
            Means::Editing => MachineReport::Editor(None),
        };
        let (enforceable, (machine, details)) = match attempt {
            Attempt::Enforced { problem, enforcer: Enforcer::Supervisor(supervisor), .. } => {
                (Some(true), supervisor_json(&problem.automaton, supervisor))
            }
            Attempt::Enforced { enforcer: Enforcer::Editor(editor), .. } => (Some(true), editor_json(editor)),
            Attempt::Impossible { problem, obstacle } => {
                (Some(false), (none, json!({"obstacle": obstacle_json(&problem.automaton, obstacle)})))
            }
            Attempt::Unknown(stop) => (None, (none, json!({"reason": reason(*stop)}))),
        };
        let (model, line) = (&program.model(check.model).name, program.line(check.site));
        checks.push(CheckReport { model, line, by, enforceable, machine, details });
    }
    let checks = serde_json::to_string(&checks).map_err(|error| error.to_string())?;
    Ok(format!("{{\"version\":1,\"checks\":{checks}}}\n"))
}

fn supervisor_json<'a>(model: &Automaton, supervisor: &'a Supervisor) -> (MachineReport<'a>, Value) {
    let transitions =
        supervisor.transitions().map(|(from, look, to)| (from.to_string(), look, to.to_string()));
    let deadlock = supervisor.deadlock().map(
        |deadlock| json!({"observation": deadlock.observation, "state": model.state_name(deadlock.state)}),
    );
    (
        MachineReport::Supervisor(Some(Transitions { initial: "0", transitions: transitions.collect() })),
        json!({"deadlock": deadlock, "disables_everything": supervisor.disables_everything()}),
    )
}

fn editor_json(editor: &Editor) -> (MachineReport<'_>, Value) {
    let transitions = editor
        .transitions()
        .map(|(from, seen, emitted, to)| (from.to_string(), seen, emitted, to.to_string()));
    let example =
        editor.leak.as_ref().map(|leak| json!({"observation": leak, "emitted": editor.apply(leak)}));
    (
        MachineReport::Editor(Some(Transitions { initial: "0", transitions: transitions.collect() })),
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
