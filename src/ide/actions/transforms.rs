//! The transformations that apply under the cursor, each beside the original and in its place.

use std::collections::HashSet;
use std::rc::Rc;

use super::action::{Action, ActionKind, Edits, Patience};
use super::editing::{clear_line_end, remove_statement};
use super::models::{implied_checks, model_at};
use crate::app::transform::{Request, transformed};
use crate::budget::limits::RESULT_SIZE;
use crate::diagnostic::{Edit, FileId, Span, count};
use crate::opacity::Notion;
use crate::semantic::{Check, Program, Role};
use crate::syntax::{INDENT, line_ending};
use crate::transform::{OfferContext, ResultKind, Transform};

/// The largest result that is made for a client which wants the edits of every action with the list.
const LISTING_SIZE: usize = 50_000;

pub(super) fn offer<'p>(program: &'p Program, offset: u32, all: &mut Vec<Action<'p>>) {
    let Some(subject) = TransformSubject::at(program, offset).map(Rc::new) else { return };
    for (transform, goal) in subject.choices() {
        let title = format!("{goal} (`{}`)", transform.command());
        let beside = Rc::clone(&subject);
        let make = Box::new(move |patience| beside.add_beside(transform, patience));
        all.push(Action {
            title: format!("{title}: add beside the original"),
            kind: ActionKind::Beside,
            changes_model: false,
            diagnostic: None,
            make,
            page: None,
        });
        if subject.can_replace {
            let loss = match subject.siblings().count() - subject.kept(transform).count() {
                lost if transform.is_view() && subject.check.statement.is_some() => {
                    format!(", dropping {}", count(lost + 1, "check"))
                }
                0 => String::new(),
                lost => format!(", dropping {}", count(lost, "other check")),
            };
            let replaced = Rc::clone(&subject);
            let make = Box::new(move |patience| replaced.replace(transform, patience));
            all.push(Action {
                title: format!("{title}: replace the original{loss}"),
                kind: ActionKind::Replace,
                changes_model: true,
                diagnostic: None,
                make,
                page: None,
            });
        }
    }
}

/// Adds top-level text after the statement at `span`, past a comment on its last line.
pub(super) fn insert_below(text: &str, span: Span, new: &str) -> Edit {
    let end = clear_line_end(text, span.end);
    let new = format!("\n\n{}{}", new.trim_end(), if end.is_some() { "" } else { "\n" });
    Edit::new(Span::at(end.unwrap_or(span.end)), new.replace('\n', line_ending(text)))
}

/// The check under the cursor; or for a model, its first check.
struct TransformSubject<'p> {
    program: &'p Program,
    check: Check,
    with_check: bool,
    /// The top-level statement under the cursor.
    anchor: Span,
    /// Whether the model is in this file, and nothing outside it but this check would be changed with it.
    can_replace: bool,
}

impl<'p> TransformSubject<'p> {
    fn at(program: &'p Program, offset: u32) -> Option<TransformSubject<'p>> {
        let (checks, anchor) = (program.all_checks(), program.root().tree.path_to(offset).first()?.span);
        let under_cursor = program.check_at(offset);
        let id = under_cursor.map(|check| check.model).or_else(|| Some(model_at(program, offset)?.0))?;
        let (model, written) =
            (program.model(id), under_cursor.or_else(|| checks.iter().find(|check| check.model == id)));
        // A template has no states. Its instances are transformed from their checks.
        if model.is_template() {
            return None;
        }
        let check = written.cloned().unwrap_or_else(|| Check::implied(id, model, Notion::CurrentState));
        if written.is_none() && check.fault(model).is_some() {
            return None;
        }

        let used: Vec<_> = check.specs.iter().chain([&id]).map(|&id| program.model(id)).collect();
        let parts = used.iter().flat_map(|model| &model.leaves).map(|leaf| program.model(leaf.defined));
        let spans: Vec<Span> = used
            .iter()
            .copied()
            .chain(parts)
            .filter(|model| model.site.file == FileId::ROOT)
            .map(|model| model.span)
            .chain(check.statement)
            .collect();
        let mut errors = program.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        if used.iter().any(|model| model.is_broken)
            || errors.any(|error| spans.iter().any(|span| span.meets(error.location.span)))
        {
            return None;
        }

        let is_used_elsewhere = program.root().symbols.all().iter().any(|occurrence| {
            let is_inside = |span: Span| span.touches(occurrence.name.span.start);
            occurrence.role == Role::Model(Some(id))
                && !is_inside(model.span)
                && !check.statement.is_some_and(is_inside)
        });
        // The text of an instance is its template, which is not among the file's own models. And a check in a loop is
        // one statement for all its turns.
        let can_replace =
            program.root().own.contains(&id) && !is_used_elsewhere && check.loop_values.is_none();
        Some(TransformSubject {
            program,
            check,
            with_check: written.is_some() || model.has_secret(),
            anchor,
            can_replace,
        })
    }

    fn choices(&self) -> Vec<(Transform, String)> {
        let (network, notion) = (&self.check.query.network, self.check.query.notion);
        // The constructions for one event refuse neutral states, which only a `nonsecret` list makes.
        let may_be_neutral =
            self.program.model(self.check.model).nonsecret_site.is_some() || self.check.has_overrides();
        let alphabet = &network.alphabet;
        let looks: HashSet<&str> = alphabet.events().filter_map(|event| alphabet.look(event)).collect();
        let can_keep_event_count = !may_be_neutral || looks.len() != 1;
        let mut all =
            Transform::offers(OfferContext { notion, is_system: !network.is_flat(), can_keep_event_count });
        all.retain(|(transform, _)| self.with_check || transform.takes_any_model());
        all
    }

    /// The other checks in the model's text.
    fn siblings(&self) -> impl Iterator<Item = &Check> {
        let is_sibling = |other: &&Check| {
            other.model == self.check.model
                && other.statement.is_some()
                && other.statement != self.check.statement
        };
        self.program.all_checks().iter().filter(is_sibling)
    }

    /// Those that ask the same of the result as they did of the original.
    fn kept(&self, transform: Transform) -> impl Iterator<Item = &Check> {
        let is_faithful = transform.entry.result == ResultKind::SameModel && !self.check.has_overrides();
        self.siblings().filter(move |other| {
            let stands_alone = !other.has_overrides() && other.loop_values.is_none();
            is_faithful && stands_alone && transform.covers(other.query.notion).is_ok()
        })
    }

    fn result(&self, transform: Transform, name: Option<&str>, patience: Patience) -> Result<String, String> {
        let most = match patience {
            Patience::Listing => LISTING_SIZE,
            Patience::Chosen => RESULT_SIZE,
        };
        let taken = |name: &str| self.program.root().scope.contains_key(name);
        let request =
            Request { transform, check: &self.check, with_check: self.with_check, name, taken: &taken, most };
        transformed(self.program, &request, &patience.budget().start())
    }

    /// `result`, after the implied checks that its own check would put an end to.
    fn with_implied(&self, transform: Transform, result: String, is_replaced: bool) -> String {
        match implied_checks(self.program, is_replaced.then_some(self.check.model)) {
            checks if checks.is_empty() || transform.is_view() || !self.with_check => result,
            checks if is_replaced => format!("{result}\n{checks}"),
            checks => format!("{checks}\n{result}"),
        }
    }

    fn add_beside(&self, transform: Transform, patience: Patience) -> Edits {
        let new = self.with_implied(transform, self.result(transform, None, patience)?, false);
        Ok(vec![insert_below(&self.program.root().text, self.anchor, &new)])
    }

    fn replace(&self, transform: Transform, patience: Patience) -> Edits {
        let (text, model) = (&*self.program.root().text, self.program.model(self.check.model));
        let result = self.result(transform, Some(&model.name), patience)?;
        // The comment goes inside, so that a `///` above the model still documents it.
        let mut lines: Vec<String> = result.lines().map(str::to_owned).collect();
        lines.swap(0, 1);
        lines[1].insert_str(0, INDENT);
        let end = lines.iter().position(|line| line == "}").unwrap_or(lines.len());
        let (before, after): (Vec<&Check>, _) =
            self.kept(transform).partition(|other| other.site < self.check.site);
        for (at, checks) in [(end, after), (end - 1, before)] {
            lines.splice(
                at..at,
                checks.iter().map(|other| format!("{INDENT}{}", &text[other.site.span.range()])),
            );
        }
        let new = self.with_implied(transform, lines.join("\n") + "\n", true);
        let separator =
            if clear_line_end(text, model.span.end).is_some() || new.ends_with("}\n") { "" } else { "\n" };
        let mut edits = vec![Edit::new(
            model.span,
            (new.trim_end().to_owned() + separator).replace('\n', line_ending(text)),
        )];
        let outside =
            self.check.statement.filter(|span| span.start >= model.span.end || span.end <= model.span.start);
        edits.extend(outside.map(|span| remove_statement(text, span)));
        Ok(edits)
    }
}
