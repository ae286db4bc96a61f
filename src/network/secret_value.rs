//! A secret that is the value of some terms, whichever value that is.

use super::condition::{Condition, Term, Valuation};
use crate::automaton::ValueKind;

/// What `secret value of` protects. It is protected in the states in which the network's `secret` holds, and the
/// network's `nonsecret` is the negation of that.
///
/// A state is a cover for the value v if it is non-secret, or has another value. So a method that knows nothing of
/// values finds too few covers: its "opaque" is right, and its leak may not be.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SecretValue {
    /// In the order in which they are written. Each is defined in every secret state.
    pub items: Vec<SecretItem>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SecretItem {
    pub term: Term,
    pub kind: ValueKind,
    /// What a report calls it.
    pub name: String,
}

impl SecretValue {
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> + Clone {
        self.items.iter().map(|item| &item.term)
    }

    /// The value in one state: a number for each item.
    pub(crate) fn value(&self, at: &impl Valuation) -> Vec<i64> {
        self.terms().map(|term| term.value(at)).collect()
    }

    /// The condition that it is `value`.
    pub(crate) fn is(&self, value: &[i64]) -> Condition {
        Condition::has_values(self.terms(), value)
    }
}
