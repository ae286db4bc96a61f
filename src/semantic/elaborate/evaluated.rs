//! What an expression gives when it is unrolled.

use crate::automaton::ValueKind;
use crate::network::{Condition, Term};
use crate::semantic::values::{ConstantValue, kind_description};

/// The value of an expression, or the term that computes it from the state.
#[derive(Clone)]
pub(super) enum Evaluated {
    Known(ConstantValue),
    Varying { term: Term, kind: ValueKind },
}

impl Evaluated {
    pub(super) fn single(term: Term, kind: ValueKind) -> Evaluated {
        match term.as_constant() {
            Some(number) => Evaluated::Known(ConstantValue::single(kind, number)),
            None => Evaluated::Varying { term, kind },
        }
    }

    pub(super) fn truth(condition: Condition) -> Evaluated {
        Evaluated::single(Term::indicating(condition), ValueKind::Truth)
    }

    /// Its type, if it is a single value.
    pub(super) fn kind(&self) -> Option<ValueKind> {
        match self {
            Evaluated::Known(value) => value.as_single().map(|single| single.0),
            Evaluated::Varying { kind, .. } => Some(*kind),
        }
    }

    /// Its type, as in "a number".
    pub(super) fn description(&self) -> &'static str {
        match self {
            Evaluated::Known(value) => value.description(),
            Evaluated::Varying { term: Term::Indicator(condition), .. } if condition.as_state().is_some() => {
                "a state"
            }
            Evaluated::Varying { term: Term::Indicator(_), .. } => "a condition",
            Evaluated::Varying { kind, .. } => kind_description(*kind),
        }
    }
}
