//! Removes what is unreachable, unused, never fires or is written twice. That changes no verdict, unless it is an event
//! that blocks another model.

use std::collections::HashSet;

use super::editing::{remove_items, remove_statement};
use crate::automaton::{StateId, StateSet, Transition};
use crate::diagnostic::{Code, Diagnostic, Edit, FileId, Location, Span, count};
use crate::formats::Located;
use crate::semantic::{ModelId, Occurrence, Program, Role};
use crate::syntax::{Expression, Form, Keyword, Name, spell};

/// The titles and edits for a lint in the automaton `id`.
pub(super) fn offers(program: &Program, id: ModelId, lint: &Diagnostic) -> Vec<(String, Vec<Edit>)> {
    let Some(located) = &program.example(id).located else { return Vec::new() };
    let (automaton, span) = (&located.automaton, lint.location.span);
    let name = || Name { span }.text(&program.root().text);
    let states = |set: &StateSet| {
        mentions(program, &|role, name| {
            role == Role::State(Some(id))
                && automaton.find_state(name).is_some_and(|state| set.contains(state))
        })
    };
    let offers = match lint.code {
        Code::UnusedEvent => {
            let edits = mentions(program, &|role, other| role == Role::Event(Some(id)) && other == name());
            vec![(format!("Remove the unused event `{}`", spell(&name())), edits)]
        }
        Code::UnreachableState => {
            let all = automaton.reachable().complement(automaton.state_count());
            let one = automaton
                .find_state(&name())
                .and_then(|state| states(&with_dependants(located, state, &all)));
            vec![
                (format!("Remove the unreachable state `{}`", spell(&name())), one),
                (
                    format!("Remove all {}", count(all.len(), "unreachable state")),
                    (all.len() > 1).then(|| states(&all)).flatten(),
                ),
            ]
        }
        Code::DeadTransition => vec![("Remove the transition".into(), dead_statement(program, id, span))],
        _ => vec![("Remove the duplicate transition".into(), duplicates(program, located, span))],
    };
    offers.into_iter().filter_map(|(title, edits)| Some((title, edits?))).collect()
}

/// The title and the edits that take the event which is `declared` there out of its automaton. There are none if it has
/// indices, or if a transition names it for some instance.
pub(super) fn undeclare(program: &Program, declared: Location) -> Option<(String, Vec<Edit>)> {
    let source = program.root();
    let event =
        source.symbols.at(declared.span.start).filter(|it| FileId::ROOT.at(it.name.span) == declared)?;
    let Role::Event(Some(id)) = event.role else { return None };
    let name = event.name.text(&source.text);
    let is_it = |role, other: &str| role == event.role && other == name;
    let mut uses =
        source.symbols.all().iter().filter(|other| is_it(other.role, &other.name.text(&source.text)));
    let title = format!("Take the event `{}` out of `{}`", spell(&name), spell(&program.model(id).name));
    let is_unused = !uses.any(|other| matches!(form_at(program, other.name.span), Some(Form::Transition(_))));
    Some((title, mentions(program, &is_it).filter(|_| is_unused)?))
}

fn form_at(program: &Program, span: Span) -> Option<&Form> {
    program.root().tree.path_to(span.start).last().map(|statement| &statement.form)
}

/// Removes the transitions at `span` from the automaton `id`, unless that takes away a state which nothing else declares.
fn dead_statement(program: &Program, id: ModelId, span: Span) -> Option<Vec<Edit>> {
    let source = program.root();
    let Some(Form::Transition(transition)) = form_at(program, span) else { return None };
    let declares = |other: &&Occurrence| match form_at(program, other.name.span) {
        _ if other.role != Role::State(Some(id)) || span.meets(other.name.span) => false,
        Some(Form::Transition(_)) => true,
        Some(Form::List(list)) => list.keyword == Keyword::Initial,
        _ => false,
    };
    let others = source.symbols.within(program.model(id).span).iter().filter(declares);
    let declared: HashSet<_> = others.map(|other| other.name.text(&source.text)).collect();
    let stays =
        |state: &Expression| state.name().is_some_and(|name| declared.contains(&name.text(&source.text)));
    let is_safe =
        program.example(id).has_state_list || transition.sources.iter().chain(&transition.targets).all(stays);
    is_safe.then(|| vec![remove_statement(&source.text, span)])
}

/// `state`, and the unreachable states that only its transitions name.
fn with_dependants(located: &Located, state: StateId, unreachable: &StateSet) -> StateSet {
    let count = located.automaton.state_count();
    let (touching, others): (Vec<Transition>, Vec<Transition>) = located
        .automaton
        .transitions()
        .partition(|transition| transition.0 == state || transition.2 == state);
    let ends = |transitions: Vec<Transition>| {
        StateSet::of(count, transitions.into_iter().flat_map(|(source, _, target)| [source, target]))
    };
    ends(touching)
        .intersection(&ends(others).complement(count))
        .intersection(unreachable)
        .union(&StateSet::of(count, [state]))
}

/// Removes every name that `goes`. It is `None` if one stands in a condition or a pair.
fn mentions(program: &Program, goes: &dyn Fn(Role, &str) -> bool) -> Option<Vec<Edit>> {
    let (source, text, mut edits) = (program.root(), &*program.root().text, Vec::new());
    let found = source.symbols.all().iter().filter(|other| goes(other.role, &other.name.text(text)));
    let found: Vec<_> =
        found.map(|other| (other.name.span, source.tree.path_to(other.name.span.start))).collect();
    for group in
        found.chunk_by(|a, b| a.1.last().map(|inner| inner.span) == b.1.last().map(|inner| inner.span))
    {
        let (statement, around) = group[0].1.split_last()?;
        let gone: HashSet<Span> = group.iter().map(|found| found.0).collect();
        let is_override = around.iter().any(|outer| {
            matches!(&outer.form, Form::Check(_))
                || matches!(&outer.form, Form::Model(model) if model.parts.is_some())
        });
        let spans = |items: &[Expression]| items.iter().map(Expression::span).collect();
        let (lists, stays_when_empty): (Vec<Vec<Span>>, bool) = match &statement.form {
            Form::Transition(transition) => (transition.sides().map(spans).into(), false),
            Form::Observe(observe) => (vec![spans(&observe.events)], false),
            // Even an empty `nonsecret` or override has a meaning.
            Form::List(list) => (vec![spans(&list.items)], is_override || list.keyword == Keyword::Nonsecret),
            _ => return None,
        };
        let flagged: Vec<Vec<(Span, bool)>> =
            lists.iter().map(|list| list.iter().map(|span| (*span, gone.contains(span))).collect()).collect();
        if flagged.iter().flatten().filter(|item| item.1).count() < gone.len() {
            return None;
        }
        if !stays_when_empty && flagged.iter().any(|list| list.iter().all(|item| item.1)) {
            edits.push(remove_statement(text, statement.span));
        } else {
            flagged.iter().for_each(|list| remove_items(text, list, &mut edits));
        }
    }
    Some(edits)
}

/// Leaves of the statement at `span` just the transitions that it is the first to write.
fn duplicates(program: &Program, located: &Located, span: Span) -> Option<Vec<Edit>> {
    let (text, automaton) = (&*program.root().text, &located.automaton);
    let Form::Transition(written) = &program.root().tree.path_to(span.start).last()?.form else {
        return None;
    };
    let [sources, events, targets] = written.sides();
    // The transitions to keep, as places in the three lists.
    let (mut kept, mut seen) = (Vec::<[usize; 3]>::new(), HashSet::new());
    for (i, source) in sources.iter().enumerate() {
        for (j, event) in events.iter().enumerate() {
            for (k, target) in targets.iter().enumerate() {
                let transition = (
                    automaton.find_state(&source.name()?.text(text))?,
                    automaton.find_event(&event.name()?.text(text))?,
                    automaton.find_state(&target.name()?.text(text))?,
                );
                kept.extend(
                    (located.transition(transition) == Some(span) && seen.insert(transition))
                        .then_some([i, j, k]),
                );
            }
        }
    }
    if kept.is_empty() {
        return Some(vec![remove_statement(text, span)]);
    }
    let needed = [0, 1, 2].map(|side| kept.iter().map(|places| places[side]).collect::<HashSet<usize>>());
    let mut edits = Vec::new();
    if needed.iter().map(HashSet::len).product::<usize>() == kept.len() {
        for (names, needed) in written.sides().into_iter().zip(&needed) {
            let flagged: Vec<(Span, bool)> =
                names.iter().enumerate().map(|(at, name)| (name.span(), !needed.contains(&at))).collect();
            remove_items(text, &flagged, &mut edits);
        }
    } else {
        let word = |name: &Expression| &text[name.span().range()];
        let statements = kept.chunk_by(|a, b| a[..2] == b[..2]).map(|alike| {
            let ends: Vec<&str> = alike.iter().map(|places| word(&targets[places[2]])).collect();
            format!("{} -{}-> {}", word(&sources[alike[0][0]]), word(&events[alike[0][1]]), ends.join(", "))
        });
        edits.push(Edit::new(span, statements.collect::<Vec<_>>().join("; ")));
    }
    Some(edits)
}
