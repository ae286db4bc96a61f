//! Finds out whether an editor only delays a leak.
//!
//! The window of K-step opacity counts the events that the intruder sees, and an editor may insert some. So it can meet
//! a finite K by pushing the event that gives the secret away out of the window. The intruder then still learns the
//! secret. This file takes a shortest example of each edit, and gives those to the ordinary checker with no window. The
//! cost is one check of the model on a few observations. It may miss a delay, but what it reports is a true leak.

use std::collections::{BTreeMap, VecDeque};

use super::editor::Editor;
use super::looks::LookId;
use super::machine::Machine;
use super::verify::restricted;
use crate::budget::{Meter, Stop};
use crate::opacity::{Effort, Finding, Notion, Problem, find_leak};

/// The most edits of one editor that are examined.
const MOST_EXAMPLES: usize = 64;

/// An observation that an editor emits, and that leaks under the same notion with no window.
pub(crate) struct DelayedLeak {
    pub notion: Notion,
    pub emitted: Vec<String>,
}

/// For each of the first moves of `machine` that make an edit, what it emits on a shortest way through that move. The
/// machine must have moves only for what the model can produce, and `outputs` are the strings that its moves emit.
pub(super) fn edited_observations(machine: &Machine, outputs: &[Vec<LookId>]) -> Vec<Vec<LookId>> {
    // For each state that has been met but the first, the state before it and the output on the way from there.
    let mut parents: Vec<Option<(u32, u32)>> = vec![None; machine.state_count()];
    let mut queue = VecDeque::from([0]);
    let mut examples = Vec::new();
    while let Some(state) = queue.pop_front() {
        for step in machine.row(state) {
            if step.target != 0 && parents[step.target as usize].is_none() {
                parents[step.target as usize] = Some((state, step.output));
                queue.push_back(step.target);
            }
            if outputs[step.output as usize] == [step.look] {
                continue;
            }
            let way_back: Vec<(u32, u32)> =
                std::iter::successors(Some((state, step.output)), |&(state, _)| parents[state as usize])
                    .collect();
            examples.push(
                way_back.iter().rev().flat_map(|&(_, output)| &outputs[output as usize]).copied().collect(),
            );
            if examples.len() == MOST_EXAMPLES {
                return examples;
            }
        }
    }
    examples
}

/// A leak that `editor`, which was made for `problem`, only puts off.
pub(crate) fn find_delayed_leak(
    problem: &Problem,
    editor: &Editor,
    meter: &Meter,
) -> Result<Option<DelayedLeak>, Stop> {
    let Some(notion) = without_window(problem.notion).filter(|_| !editor.edited.is_empty()) else {
        return Ok(None);
    };
    // The examples as a tree of their prefixes, whose root is state 0.
    let mut tree: BTreeMap<(u32, LookId), u32> = BTreeMap::new();
    for example in &editor.edited {
        example.iter().fold(0, |state, &look| {
            let new = tree.len() as u32 + 1;
            *tree.entry((state, look)).or_insert(new)
        });
    }
    let transitions = tree.iter().map(|(&(source, look), &target)| (source, look, target));
    let examples = editor.looks.automaton(tree.len() + 1, transitions, meter)?;
    let shown = restricted(problem, &examples, meter)?.with_notion(notion);
    let Finding::Leaks(witness) = find_leak(&shown, Effort::Shortest, meter)? else { return Ok(None) };
    let looks = witness.observation().iter().filter_map(|&event| shown.automaton.look(event));
    Ok(Some(DelayedLeak { notion, emitted: looks.map(str::to_owned).collect() }))
}

/// The notion that asks the same for all time, if this one has a finite window.
fn without_window(notion: Notion) -> Option<Notion> {
    match notion {
        Notion::CurrentState | Notion::KStep(_) => Some(Notion::InfiniteStep),
        Notion::StrongKStep(_) => Some(Notion::StrongInfiniteStep),
        Notion::Joint(Some(_), epoch_type) => Some(Notion::Joint(None, epoch_type)),
        Notion::Separate(Some(_), epoch_type) => Some(Notion::Separate(None, epoch_type)),
        _ => None,
    }
}
