//! A file, or one of its models, in another format.
//!
//! Whatever is written gives the same verdicts when it is read again, or else one of its losses says what is missing.
//! [`models`] writes the models, and [`checks`] then accounts for every check.

mod checks;
mod models;
#[cfg(test)]
mod tests;

pub(crate) use models::whole_name;

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::{Format, Written};
use crate::semantic::{ModelId, Program};
use crate::syntax;

#[derive(Clone, Copy)]
pub(crate) struct ConvertOptions {
    pub format: Format,
    /// The one model to write. Without it, all that the format can hold is written.
    pub model: Option<ModelId>,
    /// Whether the file was loaded with overrides, so that its text does not say what its models are.
    pub is_overridden: bool,
    /// Whether the result goes to another folder, from which the file's imports would not be found.
    pub leaves_folder: bool,
}

/// The text and its losses, or why nothing can be written. `budget` bounds the flattening of systems.
pub(crate) fn convert(
    program: &Program,
    options: ConvertOptions,
    budget: &Budget,
) -> Result<Written, String> {
    if let Some(text) = own_text(program, options) {
        return Ok(Written { text, losses: Vec::new() });
    }
    let mut contents = models::write(program, options.model, options.format, &budget.start())?;
    if !options.format.is_picture() {
        checks::account_for(program, options.model, options.format, &mut contents);
    }
    Ok(contents.written)
}

/// The formatted text of a `.des` file, if that is the conversion. It keeps the comments, loops and templates.
fn own_text(program: &Program, options: ConvertOptions) -> Option<String> {
    let source = program.root();
    let is_whole_file = options.format == Format::Des && options.model.is_none() && !options.is_overridden;
    let loses_imports = options.leaves_folder && !source.imports.is_empty();
    (is_whole_file && !source.is_foreign && !loses_imports)
        .then(|| syntax::format(&source.text).unwrap_or_else(|_| source.text.to_string()))
}

/// Whether a file can be converted in spite of this error. Another tool's automaton may lack an initial state, since
/// only a check needs one.
pub(crate) fn is_excused(program: &Program, error: &Diagnostic) -> bool {
    error.code == Code::NoInitialState && program.root().is_foreign
}
