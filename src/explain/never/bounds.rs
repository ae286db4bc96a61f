//! `bound-reached`: an assignment that cuts runs off, in a model whose check holds.

use std::collections::HashSet;

use super::clause_text::{clause_site, span_of, statement_at, written_assignment};
use super::collector::WarningCollector;
use super::surveyed::Surveyed;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Location, Span, printable, shorten};
use crate::explain::outcome::Outcome;
use crate::reach::CutOff;
use crate::semantic::{Check, Occurrence, Program, Role, Source, set_text};
use crate::syntax::{
    AssignmentSign, DoItem, Expression, Form, Operator, Precedence, Shape, WrittenAssignment, show,
};

pub(super) fn warn(program: &Program, checks: &[Surveyed], warnings: &mut WarningCollector) {
    let mut warned = HashSet::new();
    for &Surveyed { check, survey, .. } in checks.iter().filter(|it| it.outcome.is_some_and(Outcome::holds)) {
        for &cut_off in survey.iter().flat_map(|survey| &survey.cut_offs) {
            let CutOff { part, clause, assignment, .. } = cut_off;
            let Some(statement) = clause_site(program, check, part, clause) else { continue };
            let written = written_assignment(program, check, (part, clause, assignment));
            let site = statement.file.at(written.map_or(statement.span, span_of));
            if warned.insert(site) {
                warnings.add(Code::BoundReached, site, || warning(program, check, cut_off, site, written));
            }
        }
    }
}

/// `written` is the assignment at `site`.
fn warning(
    program: &Program,
    check: &Check,
    cut_off: CutOff,
    site: Location,
    written: Option<&WrittenAssignment>,
) -> Diagnostic {
    let network = &check.query.network;
    let lead = format!("a step of `{}` is cut off only because", show(&program.model(check.model).name));
    let Some(variable) = cut_off.variable.map(|variable| &network.variables[variable]) else {
        let message = format!("{lead} this assignment has an index with no element, or divides by 0");
        return Diagnostic::new(Code::BoundReached, site, message)
            .help("a leak that needs this step stays hidden; if the limit is meant, say so in a guard");
    };
    let name = printable(&variable.name);
    let message = format!("{lead} `{name}` would rise above its set {}", set_text(&variable.values));
    let mut warning = Diagnostic::new(Code::BoundReached, site, message)
        .help("a leak that needs a larger value stays hidden; widen the set, or if the limit is meant, say so in a guard");
    if let Some(assignment) = written {
        let set = declared_set(program, site, assignment);
        warning.related.extend(set.map(|(set_site, _)| (set_site, "its set".into())));
        if let Some(end) =
            set.filter(|(set_site, _)| set_site.file == site.file).and_then(|(_, set)| upper_end(set))
        {
            warning.fixes.extend(raising_fix(program.source(site.file), end));
            warning.fixes.extend(guard_fix(program, site, assignment, end));
        }
    }
    warning
}

/// The set in the first declaration of the variable that `assignment` writes.
fn declared_set<'p>(
    program: &'p Program,
    assigned: Location,
    assignment: &WrittenAssignment,
) -> Option<(Location, &'p Expression)> {
    let name = assignment.target.as_indexed()?.0;
    let Role::Variable(family) = program.source(assigned.file).symbols.at(name.span.start)?.role else {
        return None;
    };
    let site = program.values.variables[family.index()].site;
    match &program.source(site.file).tree.path_to(site.span.start).last().copied()?.form {
        Form::Variable(declaration) => Some((site.file.at(declaration.set.span()), &declaration.set)),
        _ => None,
    }
}

/// The `b` of a set `a..b`.
fn upper_end(set: &Expression) -> Option<&Expression> {
    let Some(Shape::Chain(_, rest)) = set.shape() else { return None };
    if let [(Operator::Range, end)] = &rest[..] { Some(end) } else { None }
}

/// Adds one to the `end` of a set, if that is a number.
fn raising_fix(source: &Source, end: &Expression) -> Option<Fix> {
    let higher = end.name()?.digits(&source.text)?.parse::<i64>().ok()?.checked_add(1)?;
    Some(Fix::Titled(format!("Widen the set up to {higher}"), Edit::new(end.span(), higher.to_string())))
}

/// Adds a guard that says what the `end` of the set does, which keeps every run. The end must mean the same at the
/// transition, and the assignment must be to one plain variable.
fn guard_fix(
    program: &Program,
    site: Location,
    assignment: &WrittenAssignment,
    end: &Expression,
) -> Option<Fix> {
    let source = program.source(site.file);
    let statement = statement_at(program, site)?;
    let effect = statement.effect.as_deref()?;
    let has_loop = effect.actions.iter().any(|item| matches!(item, DoItem::Loop(..)));
    let is_constant = |name: &Occurrence| matches!(name.role, Role::Number | Role::Constant(_));
    if has_loop
        || assignment.target.name().is_none()
        || !source.symbols.within(end.span()).iter().all(is_constant)
    {
        return None;
    }
    let text = |expression: &Expression| &source.text[expression.span().range()];
    let grouped = |expression: &Expression| match expression.shape() {
        Some(Shape::Conditional(..)) => format!("({})", text(expression)),
        Some(Shape::Chain(_, rest)) if rest[0].0.precedence() == Precedence::Or => {
            format!("({})", text(expression))
        }
        _ => text(expression).to_owned(),
    };
    let value = match assignment.sign {
        AssignmentSign::Becomes => grouped(&assignment.value),
        AssignmentSign::Increase => format!("{} + {}", text(&assignment.target), grouped(&assignment.value)),
        AssignmentSign::Decrease => return None,
    };
    let test = format!("{value} <= {}", text(end));
    let edit = match &effect.guard {
        Some(guard) => Edit::new(guard.span(), format!("{} & {test}", grouped(guard))),
        None => Edit::new(Span::at(statement.targets.last()?.span().end), format!(" when {test}")),
    };
    Some(Fix::Titled(format!("Add the guard `{}`", shorten(&test, 60)), edit))
}
