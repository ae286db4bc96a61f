//! The notions of opacity: one file for each, and the table that lists them.
//!
//! A notion's file holds its [`NotionEntry`], which says how it is written and what secret it takes, and its
//! [`NotionDefinition`], which holds its reduction to a language inclusion, its replay and its sentences. The parser,
//! the editor and the reports learn all of this from the table, and name no notion themselves.
//! `CONTRIBUTING.md` walks through adding one.

mod anonymity;
mod cover;
mod current_state;
mod definition;
mod entry;
mod epochs;
mod infinite_step;
mod initial_final;
mod initial_state;
mod joint;
mod k_step;
mod language;
mod monitor;
mod separate;
mod strong_infinite_step;
mod strong_k_step;
mod variants;

use std::fmt;

pub(crate) use cover::{Cover, CoverRule};
pub(crate) use definition::Conclusion;
pub(super) use definition::{NotionDefinition, Reduction};
pub(crate) use entry::{Argument, NotionEntry, Parameter, SecretKind};
pub use variants::{EpochType, Notion};

/// A row has a variant, the file with its entry, and its definition. This makes the list of entries and the two
/// lookups from the rows. The matches have no wildcard arm, so a variant of [`Notion`]
/// that has no row does not compile.
macro_rules! table {
    ($($variant:pat => $file:ident, $definition:expr;)*) => {
        const TABLE: &[&NotionEntry] = &[$(&$file::ENTRY),*];

        impl Notion {
            /// Its row in the table.
            #[allow(unused_variables)]
            pub(crate) fn entry(self) -> &'static NotionEntry {
                match self {
                    $($variant => &$file::ENTRY,)*
                }
            }

            pub(super) fn definition(self) -> Box<dyn NotionDefinition> {
                match self {
                    $($variant => Box::new($definition),)*
                }
            }
        }
    };
}

table! {
    Notion::CurrentState => current_state, k_step::KStep::Present;
    Notion::KStep(k) => k_step, k_step::KStep::Within(k);
    Notion::InfiniteStep => infinite_step, k_step::KStep::Unbounded;
    Notion::StrongKStep(k) => strong_k_step, strong_k_step::StrongKStep(Some(k));
    Notion::StrongInfiniteStep => strong_infinite_step, strong_k_step::StrongKStep(None);
    Notion::InitialState => initial_state, initial_state::InitialState;
    Notion::InitialFinal => initial_final, initial_final::InitialFinal;
    Notion::Language => language, language::Language;
    Notion::Joint(k, epoch_type) => joint, joint::Joint(k, epoch_type);
    Notion::Separate(k, epoch_type) => separate, separate::Separate(k, epoch_type);
    Notion::Anonymity => anonymity, anonymity::Anonymity;
}

impl NotionEntry {
    /// Every notion, in the order in which users see them.
    pub(crate) fn all() -> impl Iterator<Item = &'static NotionEntry> + Clone {
        TABLE.iter().copied()
    }

    /// The notion that a `.des` file calls `name`.
    pub(crate) fn find(name: &str) -> Option<&'static NotionEntry> {
        NotionEntry::all().find(|entry| entry.name == name)
    }
}

impl Notion {
    /// Its name in a `.des` file, without arguments.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// K, if the notion takes one and it is finite.
    pub fn k(self) -> Option<u64> {
        self.definition().arguments().k
    }

    /// Which epochs are secret, if the notion is about epochs.
    pub fn epoch_type(self) -> Option<EpochType> {
        self.definition().arguments().epoch_type
    }

    /// The same notion with another K. One that takes no K stays as it is.
    #[cfg(test)]
    pub(crate) fn with_k(self, k: u64) -> Notion {
        (self.entry().make)(entry::NotionArguments { k: Some(k), ..self.definition().arguments() })
    }

    /// How many observed events may follow the secret, or `None` for any number.
    pub(crate) fn window(self) -> Option<u64> {
        self.definition().window()
    }

    /// Whether it is K-step opacity for some K, 0 and infinity included.
    pub(crate) fn is_k_step(self) -> bool {
        self.entry().is_k_step
    }

    /// Whether it has a meaning for `secret value of`.
    pub(crate) fn takes_secret_value(self) -> bool {
        self.cover_rule().is_some_and(|rule| matches!(rule.cover, Cover::AtMoment | Cover::AtStart))
    }

    /// Whether the model alone poses the problem, with no pairs or strings from the check.
    pub(crate) fn is_about_states(self) -> bool {
        match self.entry().secret {
            SecretKind::States | SecretKind::None => true,
            SecretKind::Pairs | SecretKind::Strings => false,
        }
    }

    /// The notion as the engine for networks takes it, if it does.
    pub(crate) fn cover_rule(self) -> Option<CoverRule> {
        self.definition().cover().map(|cover| CoverRule { cover, window: self.window() })
    }

    /// Whether hiding a look from the intruder can make an opaque problem leak.
    pub(crate) fn hiding_can_break(self) -> bool {
        self.definition().hiding_can_break()
    }

    /// What it means to hold, in a sentence.
    pub(crate) fn meaning(self) -> String {
        format!("The intruder can never be sure that the system {}.", self.definition().claim())
    }
}

/// As it is written in a check, such as `k_step(3)`.
impl fmt::Display for Notion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.entry().written(|_, parameter| match parameter {
            Parameter::K | Parameter::KOrInfinity => self.k().map_or("inf".into(), |k| k.to_string()),
            Parameter::Type => self.epoch_type().map(|kind| kind.number().to_string()).unwrap_or_default(),
        }))
    }
}
