//! The one implementation of each thing that a user can ask.

pub(crate) mod convert;
pub(crate) mod enforce;
pub(crate) mod transform;
