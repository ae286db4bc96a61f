//! A model that is not built yet: parts, variables, guards and looks, with no templates left; and their product.
//! This module knows no text.

mod composition;
mod condition;
mod footprint;
mod product;
mod restriction;
mod run;
mod stepper;
mod variable;
mod wiring;

#[cfg(test)]
mod tests;

pub(crate) use composition::Network;
pub(crate) use condition::{Arithmetic, Comparison, Condition, Mention, Term, Valuation};
pub(crate) use product::{BuildError, PartialProduct};
pub(crate) use run::{Changes, Run, apply, differences};
pub(crate) use variable::{Clause, Effects, Owner, Variable};
pub(crate) use wiring::Wiring;
