//! The names under which a module has its events, components, variables and symbols.
//!
//! Supremica's editor and its parser of guards take a simple identifier only if it matches `[a-zA-Z:_][a-zA-Z0-9:_]*`
//! (issue 85 of that project). A name such as `move[1,2]` becomes an indexed identifier, and any other is changed.
//! The name of a state is no identifier, and stays as it is.

use std::collections::{HashMap, HashSet};

use super::conventions::ACCEPTING;
use crate::automaton::{Alphabet, EventId};
use crate::formats::des::free_name;
use crate::formats::reading::shown;

/// A warning lists this many changed names, and counts the rest.
const MOST_NAMED: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identifier {
    /// A simple identifier, so it needs no escapes.
    pub base: String,
    pub indices: Vec<i32>,
}

impl Identifier {
    /// The identifier that desc reads as exactly `name`, if there is one.
    pub(super) fn of(name: &str) -> Option<Identifier> {
        let index = |digits: &str| digits.parse::<i32>().ok().filter(|index| index.to_string() == digits);
        let (base, indices) = match name.strip_suffix(']').and_then(|name| name.split_once('[')) {
            Some((base, indices)) => (base, indices.split(',').map(index).collect::<Option<_>>()?),
            None => (name, Vec::new()),
        };
        let is_simple =
            base.chars().all(is_allowed) && base.starts_with(|first: char| !first.is_ascii_digit());
        is_simple.then(|| Identifier { base: base.to_owned(), indices })
    }

    /// As it stands in an expression or among labels.
    pub(super) fn element(&self) -> String {
        if self.indices.is_empty() {
            return format!("<SimpleIdentifier Name=\"{}\"/>", self.base);
        }
        let indices: String =
            self.indices.iter().map(|index| format!("<IntConstant Value=\"{index}\"/>")).collect();
        format!("<IndexedIdentifier Name=\"{}\">{indices}</IndexedIdentifier>", self.base)
    }

    /// The end of the opening tag of the component that has this name.
    pub(super) fn declaration(&self) -> String {
        if self.indices.is_empty() {
            format!(" Name=\"{}\">", self.base)
        } else {
            format!(">{}", self.element())
        }
    }
}

fn is_allowed(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, ':' | '_')
}

/// A simple identifier that is as like `name` as can be: `Robot_1_battery` for `Robot(1).battery`.
fn simplified(name: &str) -> String {
    let words = name.split(|character: char| !is_allowed(character) && !character.is_alphanumeric());
    let joined = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    let letter = |character: char| match is_allowed(character) {
        true => character.to_string(),
        false => format!("u{:04x}", character as u32),
    };
    let plain: String = joined.chars().map(letter).collect();
    if plain.starts_with(|first: char| !first.is_ascii_digit()) { plain } else { format!("_{plain}") }
}

/// Hands out distinct identifiers, and remembers the names that it changed.
pub(super) struct Namespace {
    /// The bases that a changed name must avoid, since another name has them or will want them.
    reserved: HashSet<String>,
    given: HashSet<Identifier>,
    /// Each old name with its new one.
    changes: Vec<(String, String)>,
}

impl Namespace {
    /// `names` are all that will be asked for.
    pub(super) fn new<'n>(names: impl IntoIterator<Item = &'n str>) -> Namespace {
        let reserved =
            names.into_iter().filter_map(Identifier::of).map(|identifier| identifier.base).collect();
        Namespace { reserved, given: HashSet::new(), changes: Vec::new() }
    }

    /// The identifier for `name`. It is that very name if `fits` takes it and no other has it.
    pub(super) fn give(&mut self, name: &str, fits: impl Fn(&Identifier) -> bool) -> Identifier {
        if let Some(same) = Identifier::of(name).filter(|same| fits(same) && self.given.insert(same.clone()))
        {
            return same;
        }
        let base = free_name(&simplified(name), |base| self.reserved.contains(base));
        self.reserved.insert(base.clone());
        self.changes.push((name.to_owned(), base.clone()));
        Identifier { base, indices: Vec::new() }
    }

    /// The warning about the changed names, if there are any. `what` says what they name, in the plural.
    pub(super) fn loss(&self, what: &str) -> Option<String> {
        let each =
            self.changes.iter().take(MOST_NAMED).map(|(old, new)| format!("{} to `{new}`", shown(old)));
        let mut changes: Vec<String> = each.collect();
        changes.extend(
            (self.changes.len() > MOST_NAMED)
                .then(|| format!("and {} more", self.changes.len() - MOST_NAMED)),
        );
        (!changes.is_empty()).then(|| {
            format!(
                "Supremica cannot take the names of some {what}, so they are changed: {}",
                changes.join(", ")
            )
        })
    }
}

/// One `EventDecl`: an event, or an array of them.
pub(super) struct EventDeclaration {
    /// The first of its events. All are alike in whether they are observable and controllable.
    pub first: EventId,
    /// The least and the greatest value of each index.
    pub ranges: Vec<(i32, i32)>,
}

pub(super) struct EventIdentifiers {
    /// By event.
    pub identifiers: Vec<Identifier>,
    pub declarations: Vec<EventDeclaration>,
    pub loss: Option<String>,
}

impl EventIdentifiers {
    /// Supremica declares an array of events as a whole, so events keep their indices only if they make up one.
    pub(super) fn of(alphabet: &Alphabet) -> EventIdentifiers {
        let mut families = HashMap::<String, Vec<(EventId, Vec<i32>)>>::new();
        for event in alphabet.events() {
            if let Some(Identifier { base, indices }) = Identifier::of(alphabet.name(event)) {
                families.entry(base).or_default().push((event, indices));
            }
        }
        let mut arrays: HashMap<String, Vec<(i32, i32)>> = families
            .into_iter()
            .filter_map(|(base, members)| Some((base, array_ranges(alphabet, &members)?)))
            .collect();
        // These two names are Supremica's own propositions.
        let propositions = [ACCEPTING, ":forbidden"];
        let mut namespace = Namespace::new(alphabet.names().iter().chain(propositions));
        let fits = |same: &Identifier| {
            !propositions.contains(&&*same.base)
                && (same.indices.is_empty() || arrays.contains_key(&same.base))
        };
        let identifiers: Vec<Identifier> =
            alphabet.events().map(|event| namespace.give(alphabet.name(event), fits)).collect();
        let declaration = |(first, identifier): (EventId, &Identifier)| {
            let ranges =
                if identifier.indices.is_empty() { Vec::new() } else { arrays.remove(&identifier.base)? };
            Some(EventDeclaration { first, ranges })
        };
        let declarations = alphabet.events().zip(&identifiers).filter_map(declaration).collect();
        EventIdentifiers { identifiers, declarations, loss: namespace.loss("events") }
    }
}

/// The ranges of the array that has exactly these events, if there is one.
fn array_ranges(alphabet: &Alphabet, members: &[(EventId, Vec<i32>)]) -> Option<Vec<(i32, i32)>> {
    let kind = |event| (alphabet.is_observable(event), alphabet.is_controllable(event));
    let (first, first_indices) = &members[0];
    let mut ranges: Vec<(i32, i32)> = first_indices.iter().map(|&index| (index, index)).collect();
    for (event, indices) in members {
        if kind(*event) != kind(*first) || indices.len() != ranges.len() {
            return None;
        }
        for (range, &index) in ranges.iter_mut().zip(indices) {
            *range = (range.0.min(index), range.1.max(index));
        }
    }
    let size = ranges
        .iter()
        .try_fold(1_u64, |size, (low, high)| size.checked_mul(u64::from(low.abs_diff(*high)) + 1))?;
    (size == members.len() as u64).then_some(ranges)
}
