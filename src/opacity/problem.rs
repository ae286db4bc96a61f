//! One question of opacity, about an automaton that is built.

use std::borrow::Cow;
use std::hash::Hash;

use super::notion::Notion;
use crate::automaton::{Automaton, EventId, StateId, StateSet};
use crate::budget::{Lease, Stop};

/// An automaton with a notion and a secret: all that [`crate::check`] needs.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub(crate) automaton: Automaton,
    pub(crate) notion: Notion,
    pub(crate) secret: SecretBehaviour,
}

/// Every initial state of the first set, paired with every current state of the second.
pub(crate) type StatePairs = Vec<(StateSet, StateSet)>;

/// What is secret. Where `nonsecret` is `None`, everything else is non-secret.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SecretBehaviour {
    /// The automaton's own secret states.
    States,
    /// Which value the automaton's secret states have. All its other states are non-secret.
    Values(StateValues),
    Pairs {
        secret: StatePairs,
        nonsecret: Option<StatePairs>,
    },
    Strings {
        secret: Vec<Automaton>,
        nonsecret: Option<Vec<Automaton>>,
    },
}

/// The secret value in the states of an automaton. The values are numbered from 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StateValues {
    /// For each state, the number of its value, or [`StateValues::NONE`] if the state is not secret.
    pub of_state: Vec<u32>,
    pub count: u32,
}

impl StateValues {
    pub(crate) const NONE: u32 = u32::MAX;

    /// Numbers the values of the secret states of `automaton`, in the order of their first states.
    pub(crate) fn new<V: Eq + Hash>(
        automaton: &Automaton,
        value: impl Fn(StateId) -> V,
        memory: &mut Lease,
    ) -> Result<StateValues, Stop> {
        let (mut numbers, held) = (hashbrown::HashMap::new(), memory.bytes());
        let mut of_state = vec![StateValues::NONE; automaton.state_count()];
        for state in automaton.secret.iter() {
            let next = numbers.len() as u32;
            of_state[state.index()] = *numbers.entry(value(state)).or_insert(next);
            memory.tick(8, || held + size_of_val(&of_state[..]) + 64 * numbers.len())?;
        }
        Ok(StateValues { of_state, count: numbers.len() as u32 })
    }
}

/// Why a [`Problem`] cannot be posed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// The automaton of this name has no runs, so every check would hold.
    #[error("`{0}` has no initial state")]
    NoInitialState(String),
    /// The notion takes pairs or specifications, and has a constructor of its own.
    #[error("`{0}` does not take secret states")]
    NotAboutStates(Notion),
    /// A pair starts in the state of this name, which is not initial.
    #[error("`{0}` is not an initial state")]
    NotInitial(String),
    /// A pair is both secret and non-secret.
    #[error("the pair (`{0}`, `{1}`) is both secret and non-secret")]
    ConflictingPair(String, String),
    /// A specification declares the event of this name, and the automaton does not.
    #[error("the checked automaton has no event `{0}`")]
    ForeignEvent(String),
}

impl Problem {
    /// Asks whether the secret states of `automaton` are opaque.
    pub fn new(automaton: &Automaton, notion: Notion) -> Result<Problem, ProblemError> {
        if !notion.is_about_states() {
            return Err(ProblemError::NotAboutStates(notion));
        }
        Problem::posed(automaton, notion, SecretBehaviour::States)
    }

    /// Asks whether the `secret` (initial, current) pairs are opaque. Without `nonsecret`, all other pairs
    /// are non-secret.
    pub fn initial_final(
        automaton: &Automaton,
        secret: &[(StateId, StateId)],
        nonsecret: Option<&[(StateId, StateId)]>,
    ) -> Result<Problem, ProblemError> {
        let name = |state| automaton.state_name(state).into_owned();
        let covers = nonsecret.unwrap_or_default();
        if let Some(&(first, _)) =
            secret.iter().chain(covers).find(|(first, _)| !automaton.is_initial(*first))
        {
            return Err(ProblemError::NotInitial(name(first)));
        }
        if let Some(&(first, second)) = secret.iter().find(|pair| covers.contains(pair)) {
            return Err(ProblemError::ConflictingPair(name(first), name(second)));
        }
        let only = |state| StateSet::of(automaton.state_count(), [state]);
        let sets =
            |pairs: &[(StateId, StateId)]| pairs.iter().map(|&(from, to)| (only(from), only(to))).collect();
        let secret = SecretBehaviour::Pairs { secret: sets(secret), nonsecret: nonsecret.map(sets) };
        Problem::posed(automaton, Notion::InitialFinal, secret)
    }

    /// Asks whether the strings that some automaton of `secret` marks are opaque. These run beside
    /// `automaton` and move on the events that they declare. Without `nonsecret`, all other strings are
    /// non-secret.
    pub fn language(
        automaton: &Automaton,
        secret: &[Automaton],
        nonsecret: Option<&[Automaton]>,
    ) -> Result<Problem, ProblemError> {
        for spec in secret.iter().chain(nonsecret.unwrap_or_default()) {
            if spec.initial.is_empty() {
                return Err(ProblemError::NoInitialState(spec.name.clone()));
            }
            if let Some(name) = spec.alphabet.names().iter().find(|name| automaton.find_event(name).is_none())
            {
                return Err(ProblemError::ForeignEvent(name.to_owned()));
            }
        }
        let secret =
            SecretBehaviour::Strings { secret: secret.to_vec(), nonsecret: nonsecret.map(<[_]>::to_vec) };
        Problem::posed(automaton, Notion::Language, secret)
    }

    fn posed(
        automaton: &Automaton,
        notion: Notion,
        secret: SecretBehaviour,
    ) -> Result<Problem, ProblemError> {
        if automaton.initial.is_empty() {
            return Err(ProblemError::NoInitialState(automaton.name.clone()));
        }
        Ok(Problem { automaton: automaton.clone(), notion, secret })
    }

    /// The automaton that is checked. A witness holds its states and events. Under `secret value of`, its secret states
    /// are those in which the value is protected.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The notion that is checked.
    pub fn notion(&self) -> Notion {
        self.notion
    }

    /// Its secret value, if it has one.
    pub(crate) fn values(&self) -> Option<&StateValues> {
        if let SecretBehaviour::Values(values) = &self.secret { Some(values) } else { None }
    }

    /// The problem whose secret is that the secret value is the one with this number.
    pub(crate) fn for_value(&self, values: &StateValues, number: u32) -> Problem {
        let (mut automaton, count) = (self.automaton.clone(), self.automaton.state_count());
        automaton.secret = StateSet::matching(count, |state| values.of_state[state.index()] == number);
        automaton.secret = automaton.secret.intersection(&self.automaton.secret);
        automaton.nonsecret = automaton.secret.complement(count);
        Problem { automaton, notion: self.notion, secret: SecretBehaviour::States }
    }

    /// The problem whose covers are those of the secret state `state`. That is this one, unless it has a secret value.
    pub(crate) fn for_state(&self, state: StateId) -> Cow<'_, Problem> {
        let for_value =
            |values: &StateValues| Cow::Owned(self.for_value(values, values.of_state[state.index()]));
        self.values().map_or(Cow::Borrowed(self), for_value)
    }

    pub(crate) fn with_notion(&self, notion: Notion) -> Problem {
        Problem { notion, ..self.clone() }
    }

    /// The same question for an intruder who no longer sees `events`.
    pub(crate) fn hiding(&self, events: impl IntoIterator<Item = EventId>) -> Problem {
        let mut problem = self.clone();
        events.into_iter().for_each(|event| problem.automaton.alphabet.set_observable(event, false));
        problem
    }
}
