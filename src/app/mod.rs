//! The one implementation of each thing that a user can ask.
//!
//! Each request takes options and a budget, and gives data. The terminal, the server, the library and Python only turn
//! their arguments into these options and show that data, so they cannot disagree.

pub(crate) mod check;
pub(crate) mod convert;
pub(crate) mod draw;
pub(crate) mod enforce;
pub(crate) mod estimate;
pub(crate) mod json;
pub(crate) mod other_checks;
pub(crate) mod repair;
pub(crate) mod subject;
pub(crate) mod survey;
pub(crate) mod transform;
