//! Evaluates constants, and unrolls loops and templates into networks and checks.
//!
//! It walks the tree with the symbol table at hand, once for each instance and each turn of a loop. What is known
//! when the file is read is folded away, and what depends on a variable becomes a term of the network. The cost is
//! linear in the unrolled text, which [`crate::budget::limits::UNROLLING_STEPS`] bounds.

mod automaton;
mod check;
mod condition;
mod elaborator;
mod file;
mod instances;
mod lookup;
mod names;
mod narrowed_view;
mod overrides;
mod subject;
mod system;
mod transitions;
mod unroll;
mod value;
mod variables;

pub(super) use elaborator::Elaborator;
pub(super) use lookup::undeclared;
