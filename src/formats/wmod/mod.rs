//! `.wmod`, the XML modules of Supremica and Waters.
//!
//! A module is unrolled straight into the parts, variables and clauses of a network, so that every error points
//! into the XML. Every element is either understood, known to be decoration, or refused by name.

mod clauses;
mod component;
mod conventions;
mod elements;
mod expression;
mod identifiers;
mod neighbours;
mod read;
mod unrolling;
mod variables;
mod write;
mod write_expression;

pub(super) use read::read;
pub(super) use write::{write, write_extended};
