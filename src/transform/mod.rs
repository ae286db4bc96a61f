//! The constructions of Balun and Masopust, which turn one question of opacity into another with the same answer.
//!
//! New states and events get names that the model does not use. A result that could pass 5,000,000 states
//! or transitions is refused. [`trim`] and [`determinize`] keep an observation mask. The others first replace each
//! observable event by its look.
//!
//! ```
//! use desc::transform::{Options, to_cso};
//! use desc::{AutomatonBuilder, Budget, Notion, Problem, Secrecy, Verdict, check};
//!
//! let mut model = AutomatonBuilder::new("G");
//! let (spy, guest, door) = (model.state("spy"), model.state("guest"), model.event("door", true));
//! model.initial(spy);
//! model.initial(guest);
//! model.transition(spy, door, guest);
//! model.set_secrecy(spy, Secrecy::Secret);
//!
//! let current = to_cso(&Problem::new(&model.build(), Notion::KStep(1))?, Options::default())?;
//! assert_eq!(current.notion(), Notion::CurrentState);
//! assert!(matches!(check(&current, &Budget::default()), Verdict::NotOpaque(_)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binary;
mod counter;
mod determinize;
mod entry;
mod error;
mod flatten;
mod intruder_view;
mod observer;
mod one_event;
mod project;
mod result_builder;
mod to_cso;
mod to_k_step;
mod trim;
mod two_way_observer;

#[cfg(test)]
mod tests;

pub use entry::Options;
pub(crate) use entry::{OfferContext, ResultKind, TransformEntry, TransformFlag, TransformSettings};
pub use error::TransformError;

use crate::automaton::Automaton;
use crate::budget::limits::RESULT_SIZE;
use crate::opacity::{Notion, Problem};

/// Every transformation, in the order in which users see them. The command line, the editor and the messages read
/// this table, and name no transformation themselves.
pub(crate) const TRANSFORMS: &[&TransformEntry] = &[
    &to_cso::ENTRY,
    &to_k_step::ENTRY,
    &binary::ENTRY,
    &determinize::ENTRY,
    &trim::ENTRY,
    &flatten::ENTRY,
    &project::ENTRY,
    &observer::ENTRY,
    &two_way_observer::ENTRY,
];

/// Turns K-step or infinite-step opacity into current-state opacity.
pub fn to_cso(problem: &Problem, options: Options) -> Result<Problem, TransformError> {
    Transform::new(&to_cso::ENTRY, None, options).apply(problem, RESULT_SIZE)
}

/// Turns current-state, K-step or infinite-step opacity into K-step opacity, or with no `k` infinite-step.
pub fn to_k_step(problem: &Problem, k: Option<u64>, options: Options) -> Result<Problem, TransformError> {
    Transform::new(&to_k_step::ENTRY, k, options).apply(problem, RESULT_SIZE)
}

/// Keeps current-state opacity with at most two observable events.
pub fn binary_events(problem: &Problem) -> Result<Problem, TransformError> {
    Transform::plain(&binary::ENTRY).apply(problem, RESULT_SIZE)
}

/// Keeps K-step opacity, for any K, on a deterministic automaton with one initial state.
pub fn determinize(problem: &Problem) -> Result<Problem, TransformError> {
    Transform::plain(&determinize::ENTRY).apply(problem, RESULT_SIZE)
}

/// The same question about the reachable states alone. A system becomes one plain automaton.
pub fn trim(problem: &Problem) -> Result<Problem, TransformError> {
    Transform::plain(&trim::ENTRY).apply(problem, RESULT_SIZE)
}

/// The projected automaton: the same states, with the unobservable events taken out of every run.
pub fn project(automaton: &Automaton) -> Result<Automaton, TransformError> {
    project::project(&automaton.relabelled(), RESULT_SIZE)
}

/// The observer: the deterministic automaton of the intruder's estimates.
pub fn observer(automaton: &Automaton) -> Result<Automaton, TransformError> {
    observer::observer(&automaton.relabelled(), RESULT_SIZE)
}

/// The two-way observer, whose secret states are the pairs of a past and a future that give the secret away.
pub fn two_way_observer(automaton: &Automaton) -> Result<Automaton, TransformError> {
    two_way_observer::two_way_observer(&automaton.relabelled(), RESULT_SIZE)
}

/// A transformation with the values of its flags, for the command line and the editor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transform {
    pub entry: &'static TransformEntry,
    settings: TransformSettings,
}

impl Transform {
    /// Whether the result has the model's own events with their looks. Otherwise its events are the looks.
    pub(crate) fn keeps_mask(self) -> bool {
        self.entry.result == ResultKind::SameModel
    }

    pub(crate) fn new(entry: &'static TransformEntry, k: Option<u64>, options: Options) -> Transform {
        Transform { entry, settings: TransformSettings { k, options } }
    }

    fn plain(entry: &'static TransformEntry) -> Transform {
        Transform::new(entry, None, Options::default())
    }

    /// All that an editor offers for a check, each with its title.
    pub(crate) fn offers(context: OfferContext) -> Vec<(Transform, String)> {
        let mut all = Vec::new();
        for &entry in TRANSFORMS {
            let offers = (entry.offers)(context).into_iter();
            all.extend(offers.map(|(settings, title)| (Transform { entry, settings }, title)));
        }
        all.retain(|(transform, _)| transform.covers(context.notion).is_ok());
        // The transformations between notions come first, with their plain forms before those that keep the events.
        all.sort_by_key(|(transform, _)| {
            (transform.entry.flags.is_empty(), transform.settings.options.keep_event_count)
        });
        all
    }

    /// Whether the result is a way to look at a model, with no check.
    pub(crate) fn is_view(self) -> bool {
        self.entry.result == ResultKind::View
    }

    /// Whether it has a meaning for a model that nobody checks.
    pub(crate) fn takes_any_model(self) -> bool {
        match self.entry.result {
            ResultKind::SameModel | ResultKind::View => true,
            ResultKind::OtherProblem => false,
        }
    }

    /// Fails unless it takes `notion`.
    pub(crate) fn covers(self, notion: Notion) -> Result<(), TransformError> {
        match self.entry.takes.filter(|takes| !(takes.accepts)(notion)) {
            Some(takes) => Err(TransformError::Notion { found: notion, takes: takes.words }),
            None => Ok(()),
        }
    }

    /// The result may have `most` states and as many transitions. The notion of a view means nothing.
    pub(crate) fn apply(self, problem: &Problem, most: usize) -> Result<Problem, TransformError> {
        self.covers(problem.notion)?;
        if problem.values().is_some() {
            let plain = Problem::new(&problem.automaton.clone().without_secret(), Notion::CurrentState).ok();
            return self.apply(&plain.filter(|_| self.is_view()).ok_or(TransformError::SecretValue)?, most);
        }
        if self.keeps_mask() || !problem.automaton.alphabet.has_mask() {
            return (self.entry.build)(problem, self.settings, most);
        }
        let relabelled = Problem { automaton: problem.automaton.relabelled(), ..problem.clone() };
        (self.entry.build)(&relabelled, self.settings, most)
    }

    /// What a user can do about an error of this transformation.
    pub(crate) fn advice(self, error: &TransformError) -> &'static str {
        (self.entry.advice)(error).unwrap_or(match error {
            TransformError::Notion { .. } => "choose another check, or verify this one as it is",
            TransformError::NeutralState(_) => {
                "drop `--keep-event-count`, or make every state secret or non-secret"
            }
            TransformError::SecretValue => "name one value, as in `--secret 'x == 0'`",
            TransformError::TooLarge(_) => {
                "`desc check` needs no transformation, and takes far larger models"
            }
        })
    }

    /// As it is written after `desc transform`.
    pub(crate) fn command(self) -> String {
        let (TransformSettings { k, options }, mut text) = (self.settings, self.entry.name.to_owned());
        for &flag in self.entry.flags {
            let written = match flag {
                TransformFlag::K => {
                    Some(format!(" {} {}", flag.name(), k.map_or("inf".into(), |k| k.to_string())))
                }
                TransformFlag::AllowNeutral => options.allow_neutral.then(|| format!(" {}", flag.name())),
                TransformFlag::KeepEventCount => {
                    options.keep_event_count.then(|| format!(" {}", flag.name()))
                }
            };
            text.extend(written);
        }
        text
    }
}
