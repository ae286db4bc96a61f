//! An edit function as its users see it.

use super::looks::{LookId, LookTable};
use super::machine::Machine;

/// A deterministic transducer between the system and the intruder. For each look that it sees, it emits a string of
/// looks. All that it emits is an observation of the model that does not leak.
///
/// That keeps the secret from an intruder who does not know that there is an editor. One who knows it may undo the
/// edits. Its states are numbered from 0, which is the initial one.
#[derive(Clone, Debug)]
pub struct Editor {
    pub(super) looks: LookTable,
    pub(super) machine: Machine,
    /// What each output of the machine stands for.
    pub(super) outputs: Vec<Vec<LookId>>,
    /// An observation that leaks without the editor, if there is one.
    pub(crate) leak: Option<Vec<String>>,
    /// Some strings that it emits, each of which ends with an edit.
    pub(super) edited: Vec<Vec<LookId>>,
}

impl Editor {
    /// How many states it has.
    pub fn state_count(&self) -> usize {
        self.machine.state_count()
    }

    /// Every source, look that is seen, string that is emitted, and target.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &str, Vec<&str>, usize)> {
        self.machine.moves().map(|(source, step)| {
            (source as usize, self.looks.name(step.look), self.emitted(step.output), step.target as usize)
        })
    }

    /// What the intruder is shown in place of `observation`. It is never `None` for one that the model can produce.
    pub fn apply(&self, observation: impl IntoIterator<Item = impl AsRef<str>>) -> Option<Vec<&str>> {
        Some(self.answers(observation)?.concat())
    }

    /// What it emits for each look of `observation`.
    pub(crate) fn answers(
        &self,
        observation: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Option<Vec<Vec<&str>>> {
        let (mut state, mut answers) = (0, Vec::new());
        for look in observation {
            let step = self.machine.on(state, self.looks.find(look.as_ref())?)?;
            answers.push(self.emitted(step.output));
            state = step.target;
        }
        Some(answers)
    }

    fn emitted(&self, output: u32) -> Vec<&str> {
        self.outputs[output as usize].iter().map(|&look| self.looks.name(look)).collect()
    }
}
