//! The result of enforcement in plain words and small tables, for the terminal and the editor alike.

use std::collections::BTreeMap;

use super::attempt::{Attempt, Enforcer, Remedy};
use super::outcome::EnforceOutcome;
use super::phrases::{ends, listed, moment, name, state_name, string};
use crate::automaton::Automaton;
use crate::diagnostic::count;
use crate::enforce::{Editor, Obstacle, Rule, Supervisor};
use crate::network::Condition;
use crate::semantic::Check;

impl EnforceOutcome {
    /// What was found for `check`, as lines. A list or a table is cut after `most_rows` rows.
    pub(crate) fn describe(&self, check: &Check, most_rows: usize) -> Vec<String> {
        match &self.attempt {
            Attempt::Needless(Enforcer::Supervisor(_)) => {
                vec!["It holds as it is, so nothing needs to be disabled.".into()]
            }
            Attempt::Needless(Enforcer::Editor(_)) => {
                vec!["It holds as it is, so nothing needs to be edited.".into()]
            }
            Attempt::Enforced { enforcer: Enforcer::Supervisor(supervisor), .. } => {
                describe_supervisor(supervisor, self.remedy.is_nonblocking(), most_rows)
            }
            Attempt::Enforced { enforcer: Enforcer::Editor(editor), .. } => {
                describe_editor(editor, most_rows)
            }
            Attempt::Impossible { problem, obstacle } => {
                let mut lines = describe_obstacle(&problem.automaton, &check.query.network.marked, obstacle);
                if matches!(self.remedy, Remedy::Disabling(_)) {
                    lines.extend(unconsidered_supervisors(&problem.automaton));
                }
                lines
            }
            Attempt::Unknown(stop) => vec![format!("Whether it can be enforced is unknown: {stop}.")],
        }
    }

    /// The cautions and then the warnings, for a text that has no other place for a warning.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let warnings = self.warnings.iter();
        let warnings =
            warnings.map(|warning| format!("warning[{}]: {}", warning.code.as_str(), warning.full_message()));
        self.cautions().into_iter().chain(warnings).collect()
    }

    /// What must be said of the machine itself, in whatever form that is given. Each is a sentence or two.
    pub(crate) fn cautions(&self) -> Vec<String> {
        let Attempt::Enforced { problem, enforcer } = &self.attempt else { return Vec::new() };
        let supervisor = match enforcer {
            Enforcer::Supervisor(supervisor) => supervisor,
            Enforcer::Editor(_) => {
                return vec![
                    "This holds only against an intruder who does not know that there is an editor.".into(),
                ];
            }
        };
        let (model, mut cautions) = (&problem.automaton, Vec::new());
        if supervisor.disables_everything() {
            cautions.push("The supervisor disables everything: no observable event can ever happen.".into());
        }
        if let Some(deadlock) = supervisor.deadlock() {
            let (when, state) = (moment(&deadlock.observation), state_name(model, deadlock.state));
            cautions.push(format!(
                "The supervisor makes a deadlock: {when}, the system may be stuck in `{state}`."
            ));
            cautions.push(match (model.is_marked(deadlock.state), model.marked.is_empty()) {
                (true, _) if self.remedy.is_nonblocking() => {
                    "That state is marked, so the system may stop there.".into()
                }
                (true, _) => {
                    "That state is marked, so `--nonblocking` lets the system stop there too.".into()
                }
                (false, true) => {
                    "To rule that out, mark the states in which it may stop, and use `--nonblocking`.".into()
                }
                (false, false) => {
                    "`--nonblocking` looks for one that always lets it go on to a marked state.".into()
                }
            });
        }
        cautions
    }
}

/// The rows, indented, with their columns lined up.
fn table(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:width$}"));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// The line that ends a list of `all` things which was cut after `shown`.
fn rest(all: usize, shown: usize, noun: &str) -> Option<String> {
    (all > shown).then(|| format!("  … and {}, which `--format json` lists", count(all - shown, noun)))
}

fn describe_supervisor(supervisor: &Supervisor, nonblocking: bool, most_rows: usize) -> Vec<String> {
    let (states, kind) =
        (supervisor.state_count(), if nonblocking { "nonblocking supervisor" } else { "supervisor" });
    let mut lines =
        vec![format!("The most permissive {kind} that keeps the secret has {}:", count(states, "state"))];
    let sentence = |Rule { state, after, disabled }: Rule| {
        let disabled = listed(disabled.iter().map(|look| format!("`{}`", name(look))).collect());
        match (states, after.len()) {
            (1, 0) => format!("  at all times, disable {disabled}"),
            (1, _) => format!("  at all times, such as {}, disable {disabled}", moment(&after)),
            (_, 0) => format!("  in state {state}, where it starts, disable {disabled}"),
            (_, _) => format!("  in state {state}, such as {}, disable {disabled}", moment(&after)),
        }
    };
    lines.extend(supervisor.rules().take(most_rows).map(sentence));
    lines.extend(rest(supervisor.rules().len(), most_rows, "other rule"));
    if states == 1 {
        return lines;
    }

    let mut moves = vec![BTreeMap::<usize, Vec<String>>::new(); states];
    for (source, look, target) in supervisor.transitions().filter(|(source, _, target)| source != target) {
        moves[source].entry(target).or_default().push(name(look));
    }
    let mut rows = vec![["state", "on", "goes to"].map(String::from).to_vec()];
    for (source, moves) in moves.into_iter().enumerate() {
        rows.extend(
            moves
                .into_iter()
                .map(|(target, looks)| vec![source.to_string(), listed(looks), target.to_string()]),
        );
    }
    lines.push("It starts in state 0, and changes its state only as follows:".into());
    lines.extend(table(&rows[..rows.len().min(most_rows + 1)]));
    lines.extend(rest(rows.len() - 1, most_rows, "other row"));
    lines
}

fn describe_editor(editor: &Editor, most_rows: usize) -> Vec<String> {
    let emission = |looks: &[&str]| if looks.is_empty() { "(nothing)".into() } else { string(looks) };
    let mut rows = vec![["state", "sees", "emits", "goes to"].map(String::from).to_vec()];
    rows.extend(editor.transitions().take(most_rows).map(|(source, seen, emitted, target)| {
        vec![source.to_string(), name(seen), emission(&emitted), target.to_string()]
    }));
    let mut lines =
        vec![format!("This edit function of {} keeps the secret:", count(editor.state_count(), "state"))];
    lines.extend(table(&rows));
    lines.extend(rest(editor.transitions().count(), most_rows, "other transition"));

    let leak = editor.leak.as_deref().unwrap_or_default();
    let row = |title: &str, cells: Vec<String>| [vec![title.to_owned()], ends(cells, "…".into())].concat();
    let answers = editor.answers(leak).unwrap_or_default();
    lines.push("On the observation that leaks:".into());
    lines.extend(table(&[
        row("the system produces", leak.iter().map(|look| name(look)).collect()),
        row("the intruder sees", answers.iter().map(|emitted| emission(emitted)).collect()),
    ]));
    lines
}

/// Says which supervisors desc did not look for, if the model has any such.
fn unconsidered_supervisors(model: &Automaton) -> Option<String> {
    let alphabet = &model.alphabet;
    let hidden =
        alphabet.events().find(|&event| alphabet.is_controllable(event) && !alphabet.is_observable(event));
    let looks = alphabet.representatives();
    let masked = alphabet.observable_events().find(|&event| looks[event.index()] != event);
    let ability = match (hidden, masked) {
        (Some(event), _) => {
            format!("disables an unobservable event, such as `{}`,", name(alphabet.name(event)))
        }
        (None, Some(event)) => {
            format!("tells apart the events that look like `{}`", name(alphabet.look(event)?))
        }
        (None, None) => return None,
    };
    Some(format!("A supervisor that {ability} was not considered, and may do better."))
}

/// Whether it is plain from the form of the condition `marked` that it holds in no state.
fn marks_nothing(marked: &Condition) -> bool {
    match marked {
        Condition::In(_, states) => states.is_empty(),
        Condition::All(inner) => inner.iter().any(marks_nothing),
        Condition::Any(inner) => inner.iter().all(marks_nothing),
        _ => false,
    }
}

fn reaches_marked_state(model: &Automaton) -> bool {
    let reachable = model.graph.reach(model.initial.iter().copied(), |_| true);
    !reachable.intersection(&model.marked).is_empty()
}

/// `marked` is the condition that the marked states of `model` come from.
fn describe_obstacle(model: &Automaton, marked: &Condition, obstacle: &Obstacle) -> Vec<String> {
    let more_rights = "An editor that may erase more, by `--erasable`, can do it.".to_owned();
    match obstacle {
        Obstacle::ForcedLeak { observation } if observation.is_empty() => {
            vec![
                "The secret leaks before any event is seen, so nothing that acts on what is seen can keep it."
                    .into(),
            ]
        }
        Obstacle::ForcedLeak { observation } => vec![format!(
            "No supervisor with the intruder's view can keep the secret: `{}` leaks it, and no event of that can be disabled.",
            string(observation)
        )],
        Obstacle::ForcedBlocking { .. } if marks_nothing(marked) => vec![
            "No supervisor is nonblocking, because no state of the model is marked.".into(),
            "List the states in which the system may stop under `marked`.".into(),
        ],
        Obstacle::ForcedBlocking { .. } if !reaches_marked_state(model) => vec![
            "No supervisor is nonblocking, because no marked state is reachable.".into(),
            "Even with nothing disabled, no run comes to a state that `marked` names.".into(),
        ],
        Obstacle::ForcedBlocking { observation, state } => {
            let unavoidable = if observation.is_empty() { "" } else { ", which cannot be disabled" };
            vec![
                "No supervisor with the intruder's view can keep the secret without blocking.".into(),
                format!(
                    "The system may be in `{}` {}{unavoidable}.",
                    state_name(model, *state),
                    moment(observation)
                ),
                "From there, every way to a marked state risks a leak or a block, if there is a way at all."
                    .into(),
            ]
        }
        Obstacle::Unanswerable { observation } => vec![
            format!(
                "No edit function can keep the secret: the system can produce `{}`.",
                string(observation)
            ),
            "Every edit of that either leaks, or is something that the system cannot produce.".into(),
            more_rights,
        ],
        Obstacle::Outplayed { observation, emitted } => {
            let (before, last) = observation.split_at(observation.len().saturating_sub(1));
            let shown = if emitted.is_empty() { "nothing".into() } else { format!("`{}`", string(emitted)) };
            let example = match before {
                [] => "At the start".into(),
                _ => format!("For example, once it has shown `{}` as {shown}", string(before)),
            };
            vec![
                "No edit function can keep the secret: whatever it emits, some continuation defeats it."
                    .into(),
                format!("{example}, it has no safe answer to `{}`.", string(last)),
                more_rights,
            ]
        }
    }
}
