//! The result of enforcement in plain words and small tables, for the terminal and the editor alike.

use std::collections::BTreeMap;

use super::attempt::{Attempt, Enforcer};
use crate::automaton::{Automaton, StateId};
use crate::diagnostic::{count, printable, shorten, thousands};
use crate::enforce::{Editor, Obstacle, Rule, Supervisor};
use crate::syntax::show;

/// A longer observation is shown by its two ends.
const MOST_LOOKS: usize = 24;
/// The most looks in a list, and the most characters in a name.
const MOST_LISTED: usize = 8;
const NAME_WIDTH: usize = 200;

impl Attempt {
    /// What was found, as lines. A list or a table is cut after `most_rows` rows.
    pub(crate) fn describe(&self, most_rows: usize) -> Vec<String> {
        match self {
            Attempt::Enforced { enforcer, .. } if self.is_needless() => vec![match enforcer {
                Enforcer::Supervisor(_) => "It holds as it is, so nothing needs to be disabled.".into(),
                Enforcer::Editor(_) => "It holds as it is, so nothing needs to be edited.".into(),
            }],
            Attempt::Enforced { enforcer: Enforcer::Supervisor(supervisor), nonblocking, .. } => {
                describe_supervisor(supervisor, *nonblocking, most_rows)
            }
            Attempt::Enforced { enforcer: Enforcer::Editor(editor), .. } => {
                describe_editor(editor, most_rows)
            }
            Attempt::Impossible { problem, obstacle } => describe_obstacle(&problem.automaton, obstacle),
            Attempt::Unknown(stop) => vec![format!("Whether it can be enforced is unknown: {stop}.")],
        }
    }

    /// What must be said with a result, in whatever form that is given. Each is a sentence or two.
    pub(crate) fn cautions(&self) -> Vec<String> {
        let Attempt::Enforced { problem, enforcer, nonblocking } = self else { return Vec::new() };
        let supervisor = match enforcer {
            Enforcer::Supervisor(supervisor) => supervisor,
            Enforcer::Editor(_) if self.is_needless() => return Vec::new(),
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
                (true, _) if *nonblocking => "That state is marked, so the system may stop there.".into(),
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

fn name(look: &str) -> String {
    show(&shorten(look, NAME_WIDTH)).into_owned()
}

fn state_name(model: &Automaton, state: StateId) -> String {
    let text = model.state_name(state);
    if model.listed_names().is_some() {
        name(&text)
    } else {
        printable(&shorten(&text, NAME_WIDTH)).into_owned()
    }
}

/// The items, or if there are too many, the first and the last with `gap` between them.
fn ends<T>(mut items: Vec<T>, gap: T) -> Vec<T> {
    if items.len() > MOST_LOOKS {
        items.splice(MOST_LOOKS / 2..items.len() - MOST_LOOKS / 2, [gap]);
    }
    items
}

/// Looks in a row, separated by spaces.
fn string(looks: &[impl AsRef<str>]) -> String {
    ends(looks.iter().map(|look| name(look.as_ref())).collect(), "…".into()).join(" ")
}

/// When an observation has just been made.
fn moment(observation: &[String]) -> String {
    match observation.len() {
        0 => "at the start".into(),
        1..=MOST_LOOKS => format!("after `{}`", string(observation)),
        length => format!("after `{}` ({})", string(observation), count(length, "event")),
    }
}

/// The items with commas between them, and a count in place of those that are too many.
fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST_LISTED {
        let rest = items.split_off(MOST_LISTED - 1);
        return format!("{} and {} more", items.join(", "), thousands(rest.len()));
    }
    items.join(", ")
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

fn describe_obstacle(model: &Automaton, obstacle: &Obstacle) -> Vec<String> {
    let more_rights = "An editor that may erase more, by `--erasable`, can do it.".to_owned();
    match obstacle {
        Obstacle::ForcedLeak { observation } if observation.is_empty() => {
            vec![
                "The secret leaks before any event is seen, so nothing that acts on events can keep it."
                    .into(),
            ]
        }
        Obstacle::ForcedLeak { observation } => vec![format!(
            "No supervisor can keep the secret: `{}` leaks it, and no event of that can be disabled.",
            string(observation)
        )],
        Obstacle::ForcedBlocking { .. } if model.marked.is_empty() => vec![
            "No supervisor is nonblocking, because no state of the model is marked.".into(),
            "List the states in which the system may stop under `marked`.".into(),
        ],
        Obstacle::ForcedBlocking { observation, state } => {
            let unavoidable = if observation.is_empty() { "" } else { ", which cannot be disabled" };
            vec![
                "No supervisor can keep the secret without blocking.".into(),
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
