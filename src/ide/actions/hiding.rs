//! A repair as an edit: makes events unobservable, and tells what else that changes.

use super::editing::{add_to_list, apply, lists, merged, remove_items, remove_statement};
use super::models::model_at;
use crate::app::check::verify;
use crate::app::repair::hiding_may_break;
use crate::automaton::Alphabet;
use crate::budget::Meter;
use crate::diagnostic::{Edit, FileId, Span};
use crate::explain::Answer;
use crate::semantic::{self, Check, Files, Flags, Program, Role};
use crate::syntax::{Block, Expression, Form, Keyword, show, spell};

/// Events that the title of a repair lists.
const MOST_NAMED: usize = 6;

/// A set of events whose hiding is known to make a check hold.
#[derive(Clone, Debug)]
pub(crate) struct Repair {
    events: Vec<String>,
    /// The other checks, by number, that hold now and would leak; and those of which that is not known.
    breaks: Vec<usize>,
    may_break: Vec<usize>,
}

/// Makes the edit on a copy of the file and checks the result, so that what is offered is what was verified.
/// `holds` says of each check whether it may hold now. It is `None` if no edit does the job.
pub(crate) fn vet_repair(
    program: &Program,
    (number, events): (usize, Vec<String>),
    holds: &[bool],
    files: &dyn Files,
    meter: &Meter,
) -> Option<Repair> {
    let (edits, _) = edits(program, &program.checks[number], &events)?;
    let text = apply(&program.root().text, &merged(edits));
    let after = semantic::load(&program.root().path, text.into(), files, &Flags::default());
    if after.checks.len() != program.checks.len()
        || !matches!(verify(&after.checks[number].query, meter).answer, Answer::Holds { .. })
    {
        return None;
    }
    let mut repair = Repair { events, breaks: Vec::new(), may_break: Vec::new() };
    for (at, (old, new)) in program.checks.iter().zip(&after.checks).enumerate() {
        if holds[at] && hiding_may_break(&old.query, &new.query.network.alphabet) {
            match verify(&new.query, meter).answer {
                Answer::Holds { .. } => {}
                Answer::Leaks(_) => repair.breaks.push(at),
                _ => repair.may_break.push(at),
            }
        }
    }
    Some(repair)
}

pub(super) fn offer(program: &Program, check: &Check, repair: &Repair) -> Option<(String, Vec<Edit>)> {
    let (edits, is_local) = edits(program, check, &repair.events)?;
    let mut names: Vec<String> =
        repair.events.iter().take(MOST_NAMED).map(|name| format!("`{}`", show(name))).collect();
    names.extend(
        (repair.events.len() > MOST_NAMED).then(|| format!("and {} more", repair.events.len() - MOST_NAMED)),
    );
    let mut title = format!("Make {} unobservable", names.join(", "));
    if is_local {
        title += &format!(" in the check on line {}", program.line(check.site));
    }
    for (verb, others) in [("breaks", &repair.breaks), ("may break", &repair.may_break)] {
        if let Some(first) = others.first().and_then(|&at| program.checks.get(at)) {
            let more =
                if others.len() > 1 { format!(" and {} more", others.len() - 1) } else { String::new() };
            title += &format!(" ({verb} {} on line {}{more})", first.title(), program.line(first.site));
        }
    }
    Some((title, edits))
}

/// The edits, and whether they touch the check alone. The model is changed where that can be done: it is in
/// this file, the check takes its view from it, and no other part of a system has the events.
fn edits(program: &Program, check: &Check, events: &[String]) -> Option<(Vec<Edit>, bool)> {
    let (model, alphabet) = (program.model(check.model), &check.query.network.alphabet);
    let own_block = check.statement.and_then(|span| program.root().tree.path_to(span.start).last()?.block());
    let has_own_view = own_block.is_some_and(|block| {
        let observes = block.statements.iter().any(|statement| matches!(statement.form, Form::Observe(_)));
        observes || lists(block, Keyword::Observable).next().is_some()
    });
    let is_own = |leaf: &semantic::Leaf| model.leaves.iter().any(|own| own.defined == leaf.defined);
    let is_shared = program.models.iter().filter(|system| system.leaves.iter().any(is_own)).any(|system| {
        let mut others = system
            .leaves
            .iter()
            .filter(|leaf| !is_own(leaf))
            .map(|leaf| &program.model(leaf.defined).network.alphabet);
        others.any(|alphabet| events.iter().any(|name| alphabet.find(name).is_some()))
    });
    let defined = model_at(program, model.site.span.start)
        .filter(|found| model.site.file == FileId::ROOT && found.0 == check.model);
    let hiding = HiddenEvents { program, alphabet, events };
    let in_model = defined.filter(|_| !has_own_view && !is_shared);
    let in_model = in_model.and_then(|(_, block)| hiding.edits(block, model.span, model.network.is_system));
    in_model
        .map(|edits| (edits, false))
        .or_else(|| Some((hiding.edits(own_block, check.statement?, true)?, true)))
}

/// Events to hide, which are all the events of some looks.
struct HiddenEvents<'a> {
    program: &'a Program,
    alphabet: &'a Alphabet,
    events: &'a [String],
}

impl HiddenEvents<'_> {
    /// Hides the events in the block of the statement at `owner`. In an automaton that needs the statements that
    /// declare them, so it is `None` if a loop or a set of indices does.
    fn edits(&self, block: Option<&Block>, owner: Span, is_override: bool) -> Option<Vec<Edit>> {
        let text = &*self.program.root().text;
        let Some(block) = block else {
            let names = self.written(self.events.iter());
            return Some(vec![Edit::new(Span::at(owner.end), format!(" {{ unobservable {names} }}"))]);
        };
        let (mut edits, rest) = self.in_masks(block);
        let is_listed = |event: &&String| {
            let mut statements = lists(block, Keyword::Observable);
            statements.any(|statement| matches!(&statement.form, Form::List(list) if list.items.iter().any(|item| self.names(item, event))))
        };
        if !is_override && !rest.iter().all(is_listed) {
            return None;
        }
        let (names, mut is_declared) = (self.written(rest.iter().copied()), rest.is_empty());
        for statement in lists(block, Keyword::Observable) {
            let Form::List(list) = &statement.form else { continue };
            let goes = |item| self.events.iter().any(|event| self.names(item, event));
            let items: Vec<(Span, bool)> = list.items.iter().map(|item| (item.span(), goes(item))).collect();
            // An override lists all that is seen, so it stays even when it is empty.
            is_declared |= is_override;
            if is_override || !items.iter().all(|item| item.1) {
                remove_items(text, &items, &mut edits);
            } else if !std::mem::replace(&mut is_declared, true) {
                edits.push(Edit::new(statement.span, format!("unobservable {names}")));
            } else {
                edits.push(remove_statement(text, statement.span));
            }
        }
        edits.extend((!is_declared).then(|| add_to_list(text, block, Keyword::Unobservable, &names)));
        Some(edits)
    }

    /// Turns each `observe` of a hidden look into `unobservable`, and gives the events that this leaves.
    fn in_masks(&self, block: &Block) -> (Vec<Edit>, Vec<&String>) {
        let look = |event: &str| {
            self.alphabet.find(event).and_then(|event| self.alphabet.look(event)).unwrap_or_default()
        };
        let (mut edits, mut rest): (_, Vec<&String>) = (Vec::new(), self.events.iter().collect());
        for statement in &block.statements {
            let Form::Observe(observe) = &statement.form else { continue };
            if self.events.iter().any(|event| self.names(&observe.look, look(event))) {
                let listed = observe.events[0].span().to(observe.events[observe.events.len() - 1].span());
                edits.push(Edit::new(
                    statement.span,
                    format!("unobservable {}", &self.program.root().text[listed.range()]),
                ));
                let is_listed = |event: &str| {
                    observe.events.iter().any(|item| item.name().is_none() || self.names(item, event))
                };
                rest.retain(|event| !(self.names(&observe.look, look(event)) && is_listed(event)));
            }
        }
        (edits, rest)
    }

    /// Whether `item` is `name`, written out with no loop variable and no set.
    fn names(&self, item: &Expression, name: &str) -> bool {
        let text = &*self.program.root().text;
        item.name().map_or_else(
            || text[item.span().range()].replace(' ', "") == name,
            |item| item.text(text) == name,
        )
    }

    /// A list of names, with indices where the file can write them so, and in quotes elsewhere.
    fn written<'n>(&self, names: impl Iterator<Item = &'n String>) -> String {
        let is_value = |index: &str| {
            let is_symbol = matches!(self.program.root().values.get(index), Some(Role::Symbol(_)));
            is_symbol || index.parse::<i64>().is_ok_and(|number| number.to_string() == index)
        };
        let write = |name: &String| match name.strip_suffix(']').and_then(|name| name.split_once('[')) {
            Some((family, indices)) if spell(family) == family && indices.split(',').all(is_value) => {
                name.replace(',', ", ")
            }
            _ => spell(name).into_owned(),
        };
        names.map(write).collect::<Vec<_>>().join(", ")
    }
}
