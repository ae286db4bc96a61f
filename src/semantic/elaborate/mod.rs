//! Evaluates constants, and unrolls loops and templates into networks and checks.
//!
//! It walks the tree with the symbol table at hand, once for each instance and each turn of a loop. What is known
//! when the file is read is folded away, and what depends on a variable becomes a term of the network. The cost is
//! linear in the unrolled text, which [`crate::budget::limits::UNROLLING_STEPS`] bounds.

mod assignments;
mod automaton;
mod check;
mod collections;
mod condition;
mod elaborator;
mod elements;
mod evaluated;
mod file;
mod instances;
mod lets;
mod lookup;
mod names;
mod narrowed_view;
mod overrides;
mod reads;
mod secret_value;
mod subject;
mod system;
mod transitions;
mod truths;
mod types;
mod unroll;
mod value;
mod variables;

pub(super) use elaborator::Elaborator;
pub(super) use lookup::undeclared;
