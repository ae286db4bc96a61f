//! From trees to networks and checks, with a symbol table and a source map.
//!
//! A file passes three stages, after the files that it imports. [`resolve`] says once what each name stands for,
//! whatever values it will have. [`elaborate`] evaluates the constants and unrolls loops and templates into
//! networks, which know no text. [`lints`] then looks for what is legal but likely a slip.

pub(crate) mod allowances;
mod check;
mod elaborate;
mod export;
mod flag_names;
mod flags;
mod foreign;
mod instance_flag;
mod lints;
mod loader;
mod model;
mod notion;
mod printed_names;
mod program;
mod resolve;
mod setting;
mod source;
mod symbols;
mod values;

#[cfg(test)]
mod tests;

pub(crate) use crate::opacity::Query;
pub(crate) use check::Check;
pub(crate) use flag_names::events_named;
pub(crate) use flags::{Flags, split_names};
pub(crate) use instance_flag::named_instance;
pub(crate) use loader::{Files, imported_paths, load, load_for_checking};
pub(crate) use model::{Leaf, Model};
pub(crate) use notion::parse_notion;
pub(crate) use program::Program;
pub(crate) use setting::{Setting, parse_setting};
pub(crate) use source::Source;
pub(crate) use symbols::{Function, ModelId, Occurrence, Role, TruthWord};
pub(crate) use values::{ConstantValue, set_text};
