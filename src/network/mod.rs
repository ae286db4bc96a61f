//! A model that is not built yet: parts, variables, guards and looks, with no templates left; and their product.
//! This module knows no text.

mod array;
mod bounds;
mod cases;
mod clause;
mod composition;
mod condition;
mod definedness;
mod effects;
mod families;
mod footprint;
mod for_value;
mod operation;
mod permutation;
mod product;
mod restriction;
mod run;
mod secret_value;
mod stand_ins;
mod stepper;
mod subscripts;
mod variable;
mod wiring;

#[cfg(test)]
mod tests;

pub(crate) use array::Array;
pub(crate) use bounds::{Certainty, Spread};
pub(crate) use cases::{Cases, Example};
pub(crate) use clause::{Assignment, Clause, NewValues, Target};
pub(crate) use composition::Network;
pub(crate) use condition::{Condition, Lookup, Mention, Piece, Term, Valuation};
pub(crate) use definedness::Junction;
pub(crate) use effects::{AbsentPart, Effects};
pub(crate) use families::{Families, Family};
pub(crate) use operation::{Arithmetic, Comparison};
pub(crate) use permutation::Permutation;
pub(crate) use product::{BuildError, PartialProduct};
pub(crate) use run::{Changes, Run, apply, differences};
pub(crate) use secret_value::{SecretItem, SecretValue};
pub(crate) use variable::{Owner, Variable};
pub(crate) use wiring::Wiring;
