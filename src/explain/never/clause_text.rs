//! Where the clauses and the assignments of a model's parts are written.

use crate::diagnostic::{Location, Span};
use crate::network::Network;
use crate::semantic::{Check, Program};
use crate::syntax::{DoItem, Form, TransitionStatement, WrittenAssignment};

/// The statement of a clause of one part of a check's model, if it has a place.
pub(super) fn clause_site(program: &Program, check: &Check, part: usize, clause: usize) -> Option<Location> {
    let model = program.model(program.model(check.model).leaves[part].defined);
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

/// The written assignments from which the assignment with this number of a clause can have come. It is one, unless the
/// statement has a loop or a set as an index, and assigns the same array in several places.
pub(super) fn written_assignments<'p>(
    program: &'p Program,
    network: &Network,
    site: Location,
    (part, clause, number): (usize, usize, usize),
) -> Vec<&'p WrittenAssignment> {
    let effect = statement_at(program, site).and_then(|statement| statement.effect.as_deref());
    let (Some(effect), Some(effects)) = (effect, &network.effects[part]) else { return Vec::new() };
    let assignments = &effects.clauses()[clause].assignments;
    let family = |at: usize| {
        let variable = assignments[at].target.variables().first().map(|&own| effects.variables[own]);
        variable.and_then(|variable| network.variables[variable].name.split('[').next())
    };
    let mut written = Vec::new();
    let has_loop = flatten(&effect.actions, &mut written);
    let text = &program.source(site.file).text;
    written.retain(|it| {
        it.target.as_indexed().is_some_and(|(name, _)| Some(&*name.text(text)) == family(number))
    });
    let namesakes = |end: usize| (0..end).filter(|&at| family(at) == family(number)).count();
    match !has_loop && namesakes(assignments.len()) == written.len() {
        true => vec![written[namesakes(number)]],
        false => written,
    }
}

/// Adds the assignments of `items` to `all`, and tells whether there is a loop among them.
fn flatten<'t>(items: &'t [DoItem], all: &mut Vec<&'t WrittenAssignment>) -> bool {
    for item in items {
        match item {
            DoItem::Assignment(assignment) => all.push(assignment),
            DoItem::Loop(_, inner) => _ = flatten(inner, all),
        }
    }
    items.iter().any(|item| matches!(item, DoItem::Loop(..)))
}

/// From the first of some assignments to the last.
pub(super) fn span_of(assignments: &[&WrittenAssignment]) -> Option<Span> {
    Some(assignments.first()?.target.span().to(assignments.last()?.value.span()))
}
