//! A supervisor as its users see it.

use super::looks::{LookId, LookTable};
use super::machine::{ALLOW, AccessTree, Machine};
use crate::automaton::{Automaton, StateId};

/// A deterministic automaton that sees what the intruder sees, and disables each look for which it has no transition.
///
/// Its states are numbered from 0, which is the initial one. It has a transition for each look that it has no reason
/// to disable, even where the model cannot produce that look.
#[derive(Clone, Debug)]
pub struct Supervisor {
    pub(super) looks: LookTable,
    pub(super) machine: Machine,
    pub(super) automaton: Automaton,
    /// Shortest observations that it allows, for the rules to point at.
    pub(super) examples: AccessTree,
    /// The state of each rule, its place in `examples`, and its looks.
    pub(super) rules: Vec<(u32, u32, Vec<LookId>)>,
    pub(super) deadlock: Option<Deadlock>,
    pub(super) disables_everything: bool,
}

/// Something that a supervisor disables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The state of the supervisor in which it does so.
    pub state: usize,
    /// A shortest observation that leads to this state, and after which the model could produce the looks.
    pub after: Vec<String>,
    /// The looks that it disables.
    pub disabled: Vec<String>,
}

/// A state of the model that has transitions, all of which a supervisor disables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deadlock {
    /// A shortest observation after which the model may be stuck there.
    pub observation: Vec<String>,
    /// The state of the model.
    pub state: StateId,
}

/// Where `look` leads a supervisor, unless it is disabled. A look that cannot occur leaves it where it is.
pub(super) fn allowed_step(machine: &Machine, state: u32, look: LookId) -> Option<u32> {
    machine.on(state, look).map_or(Some(state), |step| (step.output == ALLOW).then_some(step.target))
}

/// All transitions of a supervisor.
pub(super) fn allowed_steps<'a>(
    machine: &'a Machine,
    looks: &'a LookTable,
) -> impl Iterator<Item = (u32, LookId, u32)> + 'a {
    machine.states().flat_map(move |state| {
        looks.all().filter_map(move |look| Some((state, look, allowed_step(machine, state, look)?)))
    })
}

impl Supervisor {
    /// How many states it has.
    pub fn state_count(&self) -> usize {
        self.machine.state_count()
    }

    /// Every source, look and target.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &str, usize)> {
        allowed_steps(&self.machine, &self.looks)
            .map(|(source, look, target)| (source as usize, self.looks.name(look), target as usize))
    }

    /// Whether it disables no look of `observation`. It does not tell whether the model can produce that.
    pub fn allows(&self, observation: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
        let step = |state, look: &str| allowed_step(&self.machine, state, self.looks.find(look)?);
        observation.into_iter().try_fold(0, |state, look| step(state, look.as_ref())).is_some()
    }

    /// The looks for which one of its states has no transition.
    pub(crate) fn disabled_in(&self, state: usize) -> impl Iterator<Item = &str> {
        let disabled = self.machine.row(state as u32).iter().filter(|step| step.output != ALLOW);
        disabled.map(|step| self.looks.name(step.look))
    }

    /// The supervisor on the real events, to be composed with the model. It has every event of each look, and all its
    /// states are marked and non-secret.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// All that it disables, with the shortest observations first.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule> {
        self.rules.iter().map(|(state, example, disabled)| Rule {
            state: *state as usize,
            after: self.looks.names(&self.examples.observation(*example)),
            disabled: self.looks.names(disabled),
        })
    }

    /// A deadlock that the model alone does not have. One in a state that is not marked comes first.
    pub fn deadlock(&self) -> Option<&Deadlock> {
        self.deadlock.as_ref()
    }

    /// Whether the model has observations besides the empty one, and the supervisor allows none of them.
    pub fn disables_everything(&self) -> bool {
        self.disables_everything
    }
}
