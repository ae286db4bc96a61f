//! From a name in the text to the states, events and variables that it can stand for. The `cell` of `cell[x, y]`
//! is the name of a whole family.

use crate::automaton::{Automaton, EventId, Names, StateId};
use crate::diagnostic::Location;
use crate::semantic::{ModelId, Occurrence, Program, Role, Source};

/// Whether `name` is `family` with indices.
pub(super) fn is_member(name: &str, family: &str) -> bool {
    name.strip_prefix(family).is_some_and(|rest| rest.starts_with('[') && rest.ends_with(']'))
}

/// Whether indices follow this name.
pub(super) fn has_indices(source: &Source, occurrence: Occurrence) -> bool {
    source.text[occurrence.name.span.end as usize..].trim_start_matches([' ', '\t']).starts_with('[')
}

/// The number of `name`; or with `is_family`, those of its members.
fn numbers(names: &Names, name: &str, is_family: bool) -> Vec<u32> {
    match is_family {
        true => (0..)
            .zip(names.iter())
            .filter(|(_, member)| is_member(member, name))
            .map(|(number, _)| number)
            .collect(),
        false => names.find(name).into_iter().collect(),
    }
}

pub(super) fn states(automaton: &Automaton, name: &str, is_family: bool) -> Vec<StateId> {
    automaton.listed_names().iter().flat_map(|names| numbers(names, name, is_family)).map(StateId).collect()
}

pub(super) fn events(names: &Names, name: &str, is_family: bool) -> Vec<EventId> {
    numbers(names, name, is_family).into_iter().map(EventId).collect()
}

/// Where the thing that has this role and this name is declared. An event of a system is declared in each part
/// that has it. A loop variable or a parameter, which is known only within its file, is not found here.
pub(super) fn declarations(program: &Program, role: Role, name: &str, is_family: bool) -> Vec<Location> {
    let in_parts = |id: ModelId, is_event: bool| {
        let located = program.example(id).leaves.iter().filter_map(|leaf| program.located(leaf));
        let first = located.filter_map(|(located, file)| {
            let automaton = &located.automaton;
            Some(file.at(match is_event {
                true => located.events[events(automaton.alphabet.names(), name, is_family).first()?.index()],
                false => located.states[states(automaton, name, is_family).first()?.index()],
            }))
        });
        let mut sites: Vec<Location> = first.collect();
        // The instances of one template share their places.
        let mut seen = std::collections::HashSet::new();
        sites.retain(|&site| seen.insert(site));
        sites
    };
    match role {
        Role::Model(Some(id)) => vec![program.model(id).site],
        Role::State(Some(id)) => in_parts(id, false),
        Role::Event(Some(id)) | Role::Look(Some(id)) => in_parts(id, true),
        _ => program.values.site(role).into_iter().collect(),
    }
}
