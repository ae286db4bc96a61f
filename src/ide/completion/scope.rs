//! The blocks round the cursor, and what they put in reach.

use crate::diagnostic::Span;
use crate::opacity::{NotionEntry, SecretKind};
use crate::semantic::{ModelId, Program};
use crate::syntax::{Form, Name, Statement};

#[derive(Clone, Default)]
pub(super) struct Scope {
    /// The model that the statements here are about.
    pub model: Option<ModelId>,
    /// Whether a model or a check is round the cursor.
    pub is_inside: bool,
    pub is_override: bool,
    pub is_check: bool,
    pub is_in_template: bool,
    pub is_in_control: bool,
    /// In a `language` check, the secrets are models.
    pub lists_models: bool,
    /// The parameters and loop variables.
    pub locals: Vec<Name>,
}

impl Scope {
    /// The scope at `offset`, and where the last statement before the cursor starts.
    pub(super) fn at(program: &Program, offset: u32) -> (Scope, u32) {
        let source = program.root();
        let (mut scope, mut from, mut level) = (Scope::default(), 0, &source.tree.statements[..]);
        while let Some(statement) =
            level[..level.partition_point(|statement| statement.span.start <= offset)].last()
        {
            let is_open = |span: Span| !source.text[span.range()].ends_with('}');
            let Some(block) = statement.blocks().take_while(|block| block.span.start < offset).last() else {
                return (scope, statement.span.start);
            };
            if offset >= block.span.end && !is_open(block.span) {
                return (scope, block.span.end);
            }
            scope.enter(program, statement);
            (from, level) = (block.span.start + 1, &block.statements);
        }
        (scope, from)
    }

    fn enter(&mut self, program: &Program, statement: &Statement) {
        self.model = program.root().subject_of(statement, self.model);
        self.is_inside |= !statement.is_control();
        self.is_in_control |= statement.is_control();
        match &statement.form {
            Form::Model(model) => {
                (self.is_override, self.is_in_template) =
                    (model.parts.is_some(), !model.parameters.is_empty());
                self.locals.extend(model.parameters.iter().map(|parameter| parameter.name));
            }
            Form::Check(check) => {
                let entry = NotionEntry::find(&check.notion.text(&program.root().text));
                (self.is_override, self.is_check) = (true, true);
                self.lists_models = entry.is_some_and(|entry| entry.secret == SecretKind::Strings);
            }
            Form::For(repeated) => {
                self.locals.extend(repeated.loops.binders.iter().flat_map(|binder| &binder.names))
            }
            _ => {}
        }
    }
}
