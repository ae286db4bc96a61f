//! Says once what each name of a file stands for, and reports the errors that depend on no value.
//!
//! So a template with no instance, and a branch that is never taken, are still checked for unknown names and
//! misplaced statements.

mod broken;
mod declarations;
mod expressions;
mod order;
mod resolver;
mod state_words;
mod statements;

pub(super) use broken::guess_roles;
pub(super) use declarations::{Declarations, family_name};
pub(super) use statements::{Plan, resolve_flag, resolve_instance};
