//! The instance of a template that `--model 'Office(2)'` names. The file itself need not use it.

use std::path::Path;
use std::sync::Arc;

use super::elaborate::Elaborator;
use super::flags::{self, Flags};
use super::program::Program;
use super::resolve::resolve_instance;
use super::source::Source;
use super::symbols::ModelId;
use crate::diagnostic::{Diagnostic, Diagnostics, FileId};
use crate::syntax::{self, Form, Statement};

/// Makes the instance that `name` stands for, with the overrides of `flags`. It is `None` if `name` is no
/// template with arguments.
pub(crate) fn named_instance(
    program: &mut Program,
    name: &str,
    flags: &Flags,
) -> Option<Result<ModelId, String>> {
    let text = format!("system M = {name}");
    let (file, mut errors) = (FileId(program.sources.len() as u32), Diagnostics::default());
    let tree = Arc::new(syntax::parse(&text, file, &mut errors));
    let [Statement { form: Form::Model(system), .. }] = &tree.statements[..] else { return None };
    let (Some([written]), None) = (system.parts.as_deref(), &system.block) else { return None };
    written.as_instance().filter(|(_, arguments)| !arguments.is_empty() && !errors.has_errors())?;

    program.sources.push(Source::new(Path::new("--model"), text.into()));
    program.source_mut(file).tree = Arc::clone(&tree);
    resolve_instance(program, file, written, &mut errors);
    let found = flags::without_flags(program, |program| {
        let mut elaborator = Elaborator::new(program, file, &mut errors);
        let found = elaborator.instances(written);
        elaborator.look_for_read_states();
        elaborator.require_cause_of_gaps();
        found
    });
    program.sources.pop();

    Some(match (errors.finish().into_iter().find(Diagnostic::is_error), found.as_deref()) {
        (Some(error), _) => Err(format!("--model: {}", error.full_message())),
        (None, Some(&[id])) => {
            flags::apply_to_model(flags, program, id).map(|()| id).map_err(|error| error.full_message())
        }
        (None, _) => Err("--model: it takes one instance, so no argument may be a set".to_owned()),
    })
}
