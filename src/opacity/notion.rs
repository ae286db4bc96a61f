//! The notions of opacity, and how they are written.

use std::fmt;

/// What the intruder must not be able to conclude. `docs/opacity.md` defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notion {
    /// That the system is in a secret state now.
    CurrentState,
    /// That the system was in a secret state at a known moment, at most this many observed events ago.
    KStep(u64),
    /// That the system was in a secret state at a known moment.
    InfiniteStep,
    /// That the system was in a secret state at some moment within this many observed events.
    StrongKStep(u64),
    /// That the system was in a secret state at some moment.
    StrongInfiniteStep,
    /// That the system started in a secret state.
    InitialState,
    /// That the initial and the current state form a secret pair. See [`crate::Problem::initial_final`].
    InitialFinal,
    /// That the string of events so far is secret. See [`crate::Problem::language`].
    Language,
}

impl Notion {
    /// One of each, with 1 for K.
    pub(crate) const ALL: [Notion; 8] = [
        Notion::CurrentState,
        Notion::KStep(1),
        Notion::InfiniteStep,
        Notion::StrongKStep(1),
        Notion::StrongInfiniteStep,
        Notion::InitialState,
        Notion::InitialFinal,
        Notion::Language,
    ];

    /// Its name in a `.des` file, without K.
    pub fn name(self) -> &'static str {
        match self {
            Notion::CurrentState => "current_state",
            Notion::KStep(_) => "k_step",
            Notion::InfiniteStep => "infinite_step",
            Notion::StrongKStep(_) => "strong_k_step",
            Notion::StrongInfiniteStep => "strong_infinite_step",
            Notion::InitialState => "initial_state",
            Notion::InitialFinal => "initial_final",
            Notion::Language => "language",
        }
    }

    /// K, for the two notions that take it.
    pub fn k(self) -> Option<u64> {
        match self {
            Notion::KStep(k) | Notion::StrongKStep(k) => Some(k),
            _ => None,
        }
    }

    pub(crate) fn with_k(self, k: u64) -> Notion {
        match self {
            Notion::KStep(_) => Notion::KStep(k),
            Notion::StrongKStep(_) => Notion::StrongKStep(k),
            other => other,
        }
    }

    /// How many observed events may follow the secret; `None` for any number.
    pub(crate) fn window(self) -> Option<u64> {
        if self == Notion::CurrentState { Some(0) } else { self.k() }
    }

    /// Whether it is K-step opacity for some K, 0 and infinity included.
    pub(crate) fn is_k_step(self) -> bool {
        matches!(self, Notion::CurrentState | Notion::KStep(_) | Notion::InfiniteStep)
    }

    pub(crate) fn is_strong(self) -> bool {
        matches!(self, Notion::StrongKStep(_) | Notion::StrongInfiniteStep)
    }

    /// Whether its secret is the model's secret states, and not pairs or strings.
    pub(crate) fn is_about_states(self) -> bool {
        !matches!(self, Notion::InitialFinal | Notion::Language)
    }

    /// What it means to hold, in a sentence.
    pub(crate) fn meaning(self) -> String {
        let events = |k: u64| format!("{k} observed event{}", if k == 1 { "" } else { "s" });
        let claim = match self {
            Notion::CurrentState | Notion::KStep(0) => "is in a secret state at that moment".into(),
            Notion::KStep(k) => format!("was in a secret state at a known moment, at most {} ago", events(k)),
            Notion::InfiniteStep => "was in a secret state at a known moment, however long ago".into(),
            Notion::StrongKStep(0) => "has been in a secret state since the last observed event".into(),
            Notion::StrongKStep(k) => {
                format!("passed a secret state within the last {}, even without knowing when", events(k))
            }
            Notion::StrongInfiniteStep => "ever passed a secret state, even without knowing when".into(),
            Notion::InitialState => "started in a secret state".into(),
            Notion::InitialFinal => "went from the first state of a secret pair to the second".into(),
            Notion::Language => "produced a secret string of events".to_owned(),
        };
        format!("The intruder can never be sure that the system {claim}.")
    }
}

/// As it is written in a check, such as `k_step(3)`.
impl fmt::Display for Notion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())?;
        self.k().map_or(Ok(()), |k| write!(formatter, "({k})"))
    }
}
