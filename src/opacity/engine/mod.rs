//! Chooses how a query is decided.
//!
//! [`table`] lists the methods, and [`scheduler`] shares the cores among those that apply. [`shorten`] then looks for a
//! shorter leak. The [`Verifier`] joins these, and answers the further questions about a query.

mod rota;
mod ruling;
mod scheduler;
mod shorten;
mod table;
mod verifier;

#[cfg(test)]
mod tests;

pub(crate) use verifier::{Provenance, Vacuity, Verifier};
