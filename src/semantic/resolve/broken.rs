//! Gives a role to the names in statements that have a syntax error, so that a rename does not leave them behind.
//!
//! The grammar says nothing of these names, but most can only be one thing. This runs once the file is unrolled,
//! since it needs the states and events of the models.

use crate::diagnostic::FileId;
use crate::semantic::program::Program;
use crate::semantic::symbols::{ModelId, Occurrence, Role};
use crate::syntax::{Form, Statement};

pub(in crate::semantic) fn guess_roles(program: &mut Program, file: FileId) {
    let mut found = Vec::new();
    collect(program, file, &program.source(file).tree.statements, None, &mut found);
    if !found.is_empty() {
        program.source_mut(file).symbols.extend(found);
    }
}

fn collect(
    program: &Program,
    file: FileId,
    statements: &[Statement],
    subject: Option<ModelId>,
    found: &mut Vec<Occurrence>,
) {
    let source = program.source(file);
    for statement in statements {
        if let Form::Broken(broken) = &statement.form {
            for &name in broken.names.iter().skip(broken.keyword.is_some().into()) {
                let role = guess(program, file, subject, &name.text(&source.text));
                found.extend(role.map(|role| Occurrence { name, role }));
            }
        }
        for block in statement.blocks() {
            collect(program, file, &block.statements, source.subject_of(statement, subject), found);
        }
    }
}

fn guess(program: &Program, file: FileId, subject: Option<ModelId>, name: &str) -> Option<Role> {
    let (source, model) = (program.source(file), subject.map(|id| program.example(id)));
    let state = model.and_then(|model| {
        let part = model.network.parts.iter().position(|part| part.find_state(name).is_some())?;
        Some(Role::State(Some(program.model(model.leaves[part].defined).origin)))
    });
    let event = model.and_then(|model| model.network.alphabet.find(name)).map(|_| Role::Event(subject));
    let variable =
        subject.and_then(|id| program.model(id).definition.variables.get(name)).map(|&id| Role::Variable(id));
    let named = subject.and_then(|id| program.model(id).definition.lets.get(name)).map(|&id| Role::Let(id));
    match (state, event) {
        (Some(_), Some(_)) => None,
        _ => state
            .or(event)
            .or(variable)
            .or(named)
            .or(source.values.get(name).copied())
            .or(source.scope.get(name).map(|&id| Role::Model(Some(id)))),
    }
}
