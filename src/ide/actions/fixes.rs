//! Quick fixes for diagnostics and leaks.

use super::action::Action;
use super::editing::{add_to_list, comment_above, insert_statement, keeping_comments, lists};
use super::hiding::{self, Repair};
use super::models::{implied_checks, model_at};
use super::removal;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Span, printable, shorten};
use crate::explain::{Outcome, leak_diagnostic, leak_site};
use crate::opacity::Margin;
use crate::semantic::allowances::comment_for;
use crate::semantic::{Check, Occurrence, Program, Role};
use crate::syntax::{Form, Keyword, Name, show, spell};

pub(super) fn for_diagnostic(program: &Program, diagnostic: &Diagnostic, all: &mut Vec<Action>) {
    let (text, span) = (&*program.root().text, diagnostic.location.span);
    let mut offer =
        |title: String, edits: Vec<Edit>| all.push(Action::quick_fix(title, Some(diagnostic), edits));
    let name = || spell(&Name { span }.text(text)).into_owned();
    for fix in &diagnostic.fixes {
        match (fix, model_at(program, span.start)) {
            // A name that stands several times is hardly a slip, and changing one would break the others.
            (Fix::Replace(_), _)
                if diagnostic.code == Code::UnreachableState && !is_named_once(program, span) => {}
            (Fix::Replace(new), _) if new.is_empty() => {
                offer("Delete the character".into(), vec![Edit::new(span, "")])
            }
            (Fix::Replace(new), _) => offer(format!("Change to `{new}`"), vec![Edit::new(span, new)]),
            (Fix::Rewrite(edit), _) if edit.text.is_empty() => {
                offer("Remove the statement".into(), vec![edit.clone()])
            }
            (Fix::Rewrite(edit), _) => {
                offer(format!("Change to `{}`", printable(&shorten(&edit.text, 80))), vec![edit.clone()])
            }
            (Fix::Titled(title, edit), _) => offer(printable(title).into_owned(), vec![edit.clone()]),
            (Fix::Undeclare(declared), _) => removal::undeclare(program, *declared)
                .into_iter()
                .for_each(|(title, edits)| offer(title, keeping_comments(program.root(), edits))),
            (Fix::DeclareEvent, Some((_, Some(block)))) => {
                for keyword in [Keyword::Observable, Keyword::Unobservable] {
                    offer(
                        format!("Declare `{}` as {}", name(), keyword.as_str()),
                        vec![add_to_list(text, block, keyword, &name())],
                    );
                }
            }
            (Fix::DeclareState, Some((id, Some(block)))) => {
                // A new `states` list must name every state.
                let automaton = &program.example(id).network.parts[0];
                let known = automaton.states().take_while(|_| lists(block, Keyword::States).next().is_none());
                let names: Vec<String> = known
                    .map(|state| spell(&automaton.state_name(state)).into_owned())
                    .chain([name()])
                    .collect();
                offer(
                    format!("Add the state `{}`", name()),
                    vec![add_to_list(text, block, Keyword::States, &names.join(", "))],
                );
            }
            (Fix::Remove, Some((id, _))) => removal::offers(program, id, diagnostic)
                .into_iter()
                .for_each(|(title, edits)| offer(title, keeping_comments(program.root(), edits))),
            (Fix::RenameEvent(new), Some((id, _))) => {
                // An event that a loop variable names has no name of its own to change.
                let old =
                    program.root().symbols.at(span.start).filter(|old| old.role == Role::Event(Some(id)));
                let Some(old) = old else { continue };
                let edits = namesakes(program, old).map(|other| Edit::new(other, new)).collect();
                let (old, model) = (&text[old.name.span.range()], spell(&program.model(id).name));
                offer(format!("Change `{old}` to `{new}` in `{model}`"), edits);
            }
            (Fix::RemovePart, Some((id, _))) => {
                let mut spans: Vec<Span> =
                    program.example(id).operands.iter().map(|operand| operand.span).collect();
                spans.dedup();
                let gone = match spans.iter().position(|&other| other == span) {
                    Some(at) if at > 0 => Span { start: spans[at - 1].end, end: span.end },
                    _ => Span { start: span.start, end: spans.get(1).map_or(span.end, |next| next.start) },
                };
                let edits = keeping_comments(program.root(), vec![Edit::new(gone, "")]);
                offer(format!("Take `{}` out of the system", &text[span.range()]), edits);
            }
            (Fix::AddCheck, _) => {
                check_edits(program, span.start).into_iter().for_each(|(title, edits)| offer(title, edits))
            }
            (
                Fix::DeclareEvent | Fix::DeclareState | Fix::Remove | Fix::RenameEvent(_) | Fix::RemovePart,
                _,
            ) => {}
        }
    }
    if let Some(statement) =
        program.root().tree.path_to(span.start).last().filter(|_| diagnostic.code.is_lint())
    {
        let comment = comment_above(program.root(), statement.span.start, &comment_for(diagnostic.code));
        let title = format!("Allow `{}` here", diagnostic.code.as_str());
        all.push(Action {
            changes_model: false,
            ..Action::quick_fix(title, Some(diagnostic), vec![comment])
        });
    }
}

/// The places in the root file that have the same name in the same role.
fn namesakes(program: &Program, of: Occurrence) -> impl Iterator<Item = Span> {
    let (text, all) = (&program.root().text, program.root().symbols.all().iter());
    let name = of.name.text(text);
    all.filter(move |other| other.role == of.role && other.name.text(text) == name)
        .map(|other| other.name.span)
}

fn is_named_once(program: &Program, span: Span) -> bool {
    program.root().symbols.at(span.start).is_some_and(|found| namesakes(program, found).count() == 1)
}

/// Offered on the leak's warning, and on its check.
pub(super) fn for_leak(
    program: &Program,
    check: &Check,
    outcome: &Outcome,
    repairs: &[Repair],
    range: Span,
    all: &mut Vec<Action>,
) {
    let is_on_check = check.statement.is_some_and(|span| span.meets(range));
    let Some(leak) =
        outcome.leaks().iter().find(|leak| is_on_check || leak_site(check, leak).span.meets(range))
    else {
        return;
    };
    let warning = leak_diagnostic(program, check, leak);
    for repair in repairs {
        all.extend(hiding::offer(program, check, repair).map(|(title, edits)| Action {
            changes_model: true,
            ..Action::quick_fix(title, Some(&warning), keeping_comments(program.root(), edits))
        }));
    }
    let written = program.root().tree.path_to(check.site.span.start).last().map(|statement| &statement.form);
    // A check in a loop has one K in the text for all its turns.
    let written = written.filter(|_| check.loop_values.is_none());
    if let (Some(Ok(Margin::LeaksAt(least @ 1..))), Some(Form::Check(written))) = (outcome.margin, written) {
        let k = least - 1;
        let edit = check.bound.map_or_else(
            || Edit::new(written.notion.span, format!("k_step({k})")),
            |bound| Edit::new(bound, k.to_string()),
        );
        let title = format!("Lower K to {k}, the largest that holds (line {})", program.line(check.site));
        all.push(Action::quick_fix(title, Some(&warning), vec![edit]));
    }
}

pub(super) fn add_check(program: &Program, offset: u32) -> Option<Action<'_>> {
    check_edits(program, offset).map(|(title, edits)| Action::quick_fix(title, None, edits))
}

/// The title and the edits that give the model at `offset` its first check, unless that would be an error.
fn check_edits(program: &Program, offset: u32) -> Option<(String, Vec<Edit>)> {
    let ((id, block), text) = (model_at(program, offset)?, &*program.root().text);
    let model = program.model(id);
    if program
        .all_checks()
        .iter()
        .any(|check| program.model(check.model).origin == id && check.statement.is_some())
    {
        return None;
    }
    let checked =
        program.model(program.built_from(id).first().copied().filter(|_| model.is_template()).unwrap_or(id));
    if checked.lacking_part().or(checked.lacking_secret()).is_some() {
        return None;
    }
    let others = implied_checks(program, Some(id));
    if model.is_template() {
        let instance = show(&program.model(*program.built_from(id).first()?).name);
        let checks = format!("check current_state of {instance}\n{others}");
        return Some((
            format!("Add a check of `{instance}`"),
            vec![super::transforms::insert_below(text, model.span, &checks)],
        ));
    }
    let mut edits = vec![match block {
        Some(block) => insert_statement(
            text,
            block,
            block.statements.last(),
            "check current_state",
            !block.statements.is_empty(),
        ),
        None => Edit::new(Span::at(model.span.end), " { check current_state }"),
    }];
    edits.extend((!others.is_empty()).then(|| super::transforms::insert_below(text, model.span, &others)));
    Some((format!("Add a check to `{}`", spell(&model.name)), edits))
}
