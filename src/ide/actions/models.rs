//! What the actions need to know about the models of the file that they edit.

use crate::diagnostic::FileId;
use crate::semantic::{ModelId, Program};
use crate::syntax::{Block, Form, spell};

/// The model of the root file whose text holds `offset`, with its block if it has one.
pub(super) fn model_at(program: &Program, offset: u32) -> Option<(ModelId, Option<&Block>)> {
    let Form::Model(model) = &program.root().tree.path_to(offset).first().copied()?.form else { return None };
    Some((program.model_defined_at(FileId::ROOT.at(model.name.span))?, model.block.as_ref()))
}

/// The checks that the file gets for having none, written out, but for that of `except`. Once it has one
/// check they would silently stop.
pub(super) fn implied_checks(program: &Program, except: Option<ModelId>) -> String {
    let has_written = program.all_checks().iter().any(|check| check.statement.is_some());
    let models = program
        .root()
        .own
        .iter()
        .filter(|&&id| !has_written && Some(id) != except)
        .map(|&id| program.model(id));
    models
        .filter(|model| model.has_secret())
        .map(|model| format!("check current_state of {}\n", spell(&model.name)))
        .collect()
}
