//! The structure of a file: its symbols and what can be folded.

use crate::diagnostic::{FileId, Span};
use crate::semantic::Program;
use crate::syntax::{Form, Statement, body, each_statement, spell};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutlineKind {
    Automaton,
    System,
    Import,
    Check,
    State,
    Event,
    Constant,
    Variable,
}

#[derive(Debug)]
pub(crate) struct OutlineEntry {
    pub name: String,
    pub kind: OutlineKind,
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<OutlineEntry>,
}

/// The imports, constants, variables, models and checks of the root file, with the events and states of each automaton.
pub(crate) fn symbols(program: &Program) -> Vec<OutlineEntry> {
    entries(program, &program.root().tree.statements)
}

fn entries(program: &Program, statements: &[Statement]) -> Vec<OutlineEntry> {
    let text = &program.root().text;
    let entry = |statement: &Statement| {
        let leaf = |kind, name_span: Span, name: String| OutlineEntry {
            name,
            kind,
            span: statement.span,
            name_span,
            children: Vec::new(),
        };
        match &statement.form {
            Form::Import(import) => {
                let name = import.alias.unwrap_or(import.path).span;
                Some(leaf(OutlineKind::Import, name, text[name.range()].to_owned()))
            }
            Form::Constant(constant) => Some(leaf(
                OutlineKind::Constant,
                constant.name.span,
                text[constant.name.span.range()].to_owned(),
            )),
            Form::Let(definition) => Some(leaf(
                OutlineKind::Constant,
                definition.name.span,
                text[definition.name.span.range()].to_owned(),
            )),
            Form::Variable(variable) => {
                let names = variable.names[0].span().to(variable.names.last()?.span());
                Some(leaf(OutlineKind::Variable, names, text[names.range()].to_owned()))
            }
            Form::Check(check) => Some(leaf(
                OutlineKind::Check,
                check.header,
                text[check.notion.span.to(check.header).range()].to_owned(),
            )),
            Form::Model(model) => {
                let mut children = entries(program, body(&model.block));
                let id = program.model_defined_at(FileId::ROOT.at(model.name.span));
                if let Some(located) = id.and_then(|id| program.example(id).located.as_ref()) {
                    let name = |kind, &span: &Span| OutlineEntry {
                        span,
                        ..leaf(kind, span, text[span.range()].to_owned())
                    };
                    children.extend(located.events.iter().map(|span| name(OutlineKind::Event, span)));
                    children.extend(located.states.iter().map(|span| name(OutlineKind::State, span)));
                    children.sort_by_key(|child| child.span);
                    // The members of a family share one place.
                    children.dedup_by_key(|child| child.span);
                }
                let kind = if model.parts.is_some() { OutlineKind::System } else { OutlineKind::Automaton };
                Some(OutlineEntry {
                    children,
                    ..leaf(kind, model.name.span, spell(&model.name.text(text)).into_owned())
                })
            }
            _ => None,
        }
    };
    let mut all = Vec::new();
    each_statement(statements, &mut |statement| all.extend(entry(statement)));
    all
}

/// Lines that fold away behind the first, counted from 0.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fold {
    pub first: u32,
    pub last: u32,
    pub is_comment: bool,
}

/// Blocks without the line of their `}`, statements of several lines, and runs of comment lines.
pub(crate) fn folds(program: &Program) -> Vec<Fold> {
    let (source, mut folds) = (program.root(), Vec::<Fold>::new());
    let lines = source.lines();
    let starts_line = |offset| {
        source.text[lines.line_start(&source.text, lines.line_of(offset)) as usize..offset as usize]
            .trim()
            .is_empty()
    };
    for line in source
        .tree
        .comments
        .iter()
        .filter(|comment| starts_line(comment.start))
        .map(|comment| lines.line_of(comment.start))
    {
        match folds.last_mut().filter(|fold| fold.last + 1 == line) {
            Some(fold) => fold.last = line,
            None => folds.push(Fold { first: line, last: line, is_comment: true }),
        }
    }
    let mut open: Vec<&Statement> = source.tree.statements.iter().collect();
    while let Some(statement) = open.pop() {
        let end = statement.span.end.saturating_sub(1);
        let has_own_brace =
            statement.block().is_some() && source.text.as_bytes()[end as usize] == b'}' && starts_line(end);
        folds.push(Fold {
            first: lines.line_of(statement.span.start),
            last: lines.line_of(end).saturating_sub(has_own_brace.into()),
            is_comment: false,
        });
        open.extend(statement.blocks().flat_map(|block| &block.statements));
    }
    folds.retain(|fold| fold.first < fold.last);
    folds.sort();
    folds
}
