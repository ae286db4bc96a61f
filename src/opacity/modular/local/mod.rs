//! Decides opacity from an observer for each group of parts.
//!
//! If no ties cross between groups, an estimate of the network is the product of the groups' estimates (Masopust
//! and Yin, 2017). A leak is then a state that a product of small deterministic automata can reach, as in the
//! reduction of Mohajerani and Lafortune (2019). [`monitors`] builds those automata. [`abstraction`] shrinks their
//! product while it composes it, and [`reachability`] explores what is left by saturation.
//!
//! Where ties do cross, [`letters`] gives the intruder more to see, until none does. What is opaque to that
//! intruder is opaque to the real one. A leak to it is only a lead, which counts if it replays; if it does not,
//! [`method`] merges tied groups and tries again.

mod abstraction;
mod classes;
mod dfa;
mod interleave;
mod letters;
mod method;
mod monitors;
mod reachability;

pub(in crate::opacity) use method::decide;
