//! The compact automaton: 32-bit ids, sorted rows and sets of states.

mod alphabet;
mod builder;
mod graph;
pub(crate) mod id_table;
mod ids;
pub(crate) mod minimise;
mod names;
mod nfa;
mod relabel;
mod state_set;
mod tuples;
mod value_set;

pub(crate) use alphabet::Alphabet;
pub use builder::AutomatonBuilder;
pub(crate) use graph::{Edge, Graph, Transition};
pub use ids::{EventId, StateId};
pub(crate) use names::{Names, natural_order, normalize};
pub(crate) use nfa::ComponentKind;
pub use nfa::{Automaton, Secrecy};
pub(crate) use state_set::{StateSet, states_in_word};
pub(crate) use tuples::{Field, Tuples, tuple_name};
pub(crate) use value_set::{ValueKind, ValueSet};
