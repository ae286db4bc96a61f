//! Where the clauses and the assignments of a model's parts are written.

use crate::diagnostic::{Location, Span};
use crate::semantic::{Check, Model, Program};
use crate::syntax::{DoItem, Form, TransitionStatement, WrittenAssignment};

/// The statement of a clause of one part of a check's model, if it has a place.
pub(super) fn clause_site(program: &Program, check: &Check, part: usize, clause: usize) -> Option<Location> {
    let model = defining_model(program, check, part);
    model
        .clause_sites
        .get(clause)
        .filter(|&&span| span != Span::default())
        .map(|&span| model.site.file.at(span))
}

/// The transition that stands at `site`. There is none in the file of another tool.
pub(super) fn statement_at(program: &Program, site: Location) -> Option<&TransitionStatement> {
    match &program.source(site.file).tree.path_to(site.span.start).last().copied()?.form {
        Form::Transition(transition) => Some(transition),
        _ => None,
    }
}

/// The text of the assignment with this number of a clause, unless it came from the file of another tool.
pub(super) fn written_assignment<'p>(
    program: &'p Program,
    check: &Check,
    (part, clause, number): (usize, usize, usize),
) -> Option<&'p WrittenAssignment> {
    let span = defining_model(program, check, part).assignment_sites.get(&clause)?.get(number)?;
    let effect = statement_at(program, clause_site(program, check, part, clause)?)?.effect.as_deref()?;
    assignment_at(&effect.actions, span.start)
}

fn assignment_at(items: &[DoItem], start: u32) -> Option<&WrittenAssignment> {
    items.iter().find_map(|item| match item {
        DoItem::Assignment(assignment) => (span_of(assignment).start == start).then_some(assignment),
        DoItem::Loop(_, inner) => assignment_at(inner, start),
    })
}

pub(super) fn span_of(assignment: &WrittenAssignment) -> Span {
    assignment.target.span().to(assignment.value.span())
}

fn defining_model<'p>(program: &'p Program, check: &Check, part: usize) -> &'p Model {
    program.model(program.model(check.model).leaves[part].defined)
}
