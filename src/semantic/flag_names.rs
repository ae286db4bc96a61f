//! What the names of one flag mean in one model.
//!
//! A name is first taken as it stands, since other tools' files have names of any shape. Failing that it is read as
//! the language would read it in a check, so it may be a condition, or have a set as an index. Failing that too, the
//! names in it are taken as desc prints them.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::elaborate::{Elaborator, undeclared};
use super::model::{Model, Placed};
use super::printed_names::{ProductState, in_the_language};
use super::program::Program;
use super::resolve::resolve_flag;
use super::source::Source;
use crate::automaton::{EventId, Names, StateId};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Location, Span};
use crate::network::{Condition, SecretValue};
use crate::opacity::{Notion, SecretKind};
use crate::syntax::{self, Form, List, Statement, show};

/// The command line has no place in the file.
pub(super) const NOWHERE: Location = Location { file: FileId::ROOT, span: Span { start: 0, end: 0 } };

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flag {
    Secret,
    Nonsecret,
    Initial,
    Observable,
    Unobservable,
}

/// What some names stand for.
#[derive(Default)]
struct Meaning {
    events: Vec<EventId>,
    states: Vec<Placed>,
    /// For `value of`, that value. The states are then those in which it is secret.
    value: Option<SecretValue>,
}

/// Why a model does not take a flag.
pub(super) struct FlagRefusal {
    pub error: Box<Diagnostic>,
    /// Those of the flag's names that the model knows.
    pub known: Vec<String>,
}

impl Flag {
    /// Whether it changes a check of this notion.
    pub(super) fn reaches(self, notion: Notion) -> bool {
        notion.entry().secret == SecretKind::States || !matches!(self, Flag::Secret | Flag::Nonsecret)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Flag::Secret => "--secret",
            Flag::Nonsecret => "--nonsecret",
            Flag::Initial => "--initial",
            Flag::Observable => "--observable",
            Flag::Unobservable => "--unobservable",
        }
    }

    fn lists_events(self) -> bool {
        matches!(self, Flag::Observable | Flag::Unobservable)
    }

    /// `model` as the flag changes it.
    pub(super) fn change(
        self,
        program: &mut Program,
        mut model: Model,
        names: &[String],
    ) -> Result<Model, FlagRefusal> {
        // Several states of a product would also make initial every mixture of their parts' states.
        if let (Flag::Initial, [only]) = (self, names)
            && let Some(start) = ProductState::named(&model.network, only)
        {
            start_in(&mut model, start);
            return Ok(model);
        }
        // The commas of `value of a, b` do not separate names.
        let is_value =
            self == Flag::Secret && names.first().is_some_and(|first| first.starts_with("value of "));
        let joined = [names.join(", ")];
        let names = if is_value { &joined } else { names };
        let mut all = Meaning::default();
        let mut failure = None;
        let mut known = Vec::new();
        for name in names {
            let found;
            (model, found) = self.meaning(program, model, name);
            match found {
                Ok(meaning)
                    if self == Flag::Initial
                        && meaning.states.iter().any(|state| state.0.as_state().is_none()) =>
                {
                    failure.get_or_insert(Diagnostic::new(
                        Code::InvalidSecret,
                        NOWHERE,
                        "it takes the states of automata, or one state of the whole, and no conditions",
                    ));
                }
                Ok(meaning) => {
                    all.events.extend(meaning.events);
                    all.states.extend(meaning.states);
                    all.value = meaning.value;
                    known.push(name.clone());
                }
                Err(error) => _ = failure.get_or_insert(*error),
            }
        }
        let Some(error) = failure.or_else(|| self.apply(all, &mut model)) else { return Ok(model) };
        let message = format!("{}: {}", self.name(), error.message);
        let error = Diagnostic { help: error.help, ..Diagnostic::new(error.code, NOWHERE, message) };
        Err(FlagRefusal { error: Box::new(error), known })
    }

    /// What one name stands for. The model comes back with the shared variables that it mentions.
    fn meaning(
        self,
        program: &mut Program,
        model: Model,
        name: &str,
    ) -> (Model, Result<Meaning, Box<Diagnostic>>) {
        if let Some(meaning) = self.literal(program, &model, name) {
            return (model, Ok(meaning));
        }
        let (tried, found) = self.evaluated(program, model.working_copy(), name);
        if found.is_ok() {
            return (tried, found);
        }
        let rewritten =
            if self.lists_events() { name.to_owned() } else { in_the_language(program, &model, name) };
        if rewritten == name {
            return (model, found);
        }
        let (tried, second) = self.evaluated(program, model, &rewritten);
        // A text with no operator of a condition is one misspelt name, and the first error has the likely one.
        let is_condition = name.contains([' ', '=', '<', '>', '&', '|', '!']);
        (tried, if second.is_ok() || is_condition { second } else { found })
    }

    /// `name` as it stands. `Part.state` needs no quotes here, whatever the two names hold.
    fn literal(self, program: &Program, model: &Model, name: &str) -> Option<Meaning> {
        let network = &model.network;
        if self.lists_events() {
            return network
                .alphabet
                .find(name)
                .map(|event| Meaning { events: vec![event], ..Meaning::default() });
        }
        if let Some(whole) = ProductState::named(network, name) {
            return Some(Meaning { states: vec![(whole.condition(), NOWHERE)], ..Meaning::default() });
        }
        let of_part = |part: usize, owner: &str| {
            Some((part, network.parts[part].find_state(name.strip_prefix(owner)?.strip_prefix('.')?)?))
        };
        let leaves = model.leaves.iter().enumerate();
        let mut qualified: Vec<_> =
            leaves.filter_map(|(part, leaf)| of_part(part, &program.model(leaf.named).name)).collect();
        // Reports tell the second part of one name as `Door#2`.
        if qualified.is_empty() && name.contains('#') {
            let owners = network.component_names().into_iter().take(network.parts.len());
            qualified.extend(owners.enumerate().filter_map(|(part, owner)| of_part(part, &owner)));
        }
        let own = network.parts.first().filter(|_| !network.is_system).and_then(|only| only.find_state(name));
        let (part, state) = match (own, &qualified[..]) {
            (Some(state), _) => (0, state),
            (None, &[only]) => only,
            (None, _) => return None,
        };
        let site = program
            .located(&model.leaves[part])
            .map_or(NOWHERE, |(located, file)| file.at(located.states[state.index()]));
        Some(Meaning { states: vec![(Condition::At(part, state), site)], ..Meaning::default() })
    }

    /// `name` as an item of a list in a check. The model comes back with the shared variables that it mentions.
    fn evaluated(
        self,
        program: &mut Program,
        model: Model,
        name: &str,
    ) -> (Model, Result<Meaning, Box<Diagnostic>>) {
        let text = format!("{} {name}", if self.lists_events() { "unobservable" } else { "secret" });
        let (file, mut errors) = (FileId(program.sources.len() as u32), Diagnostics::default());
        let tree = syntax::parse(&text, file, &mut errors);
        let is_one_item = match &tree.statements[..] {
            [Statement { form: Form::List(List { items, .. }), .. }] => items.len() == 1,
            [Statement { form: Form::SecretValue(_), .. }] => {
                self == Flag::Secret && name.starts_with("value of ")
            }
            _ => false,
        };
        if !is_one_item || errors.has_errors() || !tree.comments.is_empty() {
            let error = self.unknown(&model, name);
            return (model, Err(Box::new(error)));
        }
        program.sources.push(Source::new(Path::new(self.name()), text.into()));
        program.source_mut(file).tree = Arc::new(tree);
        resolve_flag(program, file, model.origin, &mut errors);
        let mut elaborator = Elaborator::new(program, file, &mut errors);
        let (model, overrides) = elaborator.flag(model);
        elaborator.require_cause_of_gaps();
        program.sources.pop();

        let (states, value) = overrides.secret.map(|list| (list.states, list.value)).unwrap_or_default();
        let states = states.into_iter().map(|(condition, _)| (condition, NOWHERE)).collect();
        let meaning = Meaning { events: overrides.unobservable, states, value };
        // A name such as `cb3-12`, from another tool's file, is far likelier a slip than a subtraction.
        let is_likely_a_name = (self.lists_events() || !model.network.is_system)
            && !name.contains([' ', '[', '=', '<', '>', '&', '|', '!']);
        let found = match errors.finish().into_iter().find(Diagnostic::is_error) {
            Some(_) if is_likely_a_name => Err(self.unknown(&model, name)),
            Some(error) => Err(error),
            None if meaning.events.is_empty() && meaning.states.is_empty() => Err(Diagnostic::new(
                Code::InvalidSecret,
                NOWHERE,
                format!("`{name}` stands for nothing in `{}`", show(&model.name)),
            )),
            None => Ok(meaning),
        };
        (model, found.map_err(Box::new))
    }

    fn unknown(self, model: &Model, name: &str) -> Diagnostic {
        let network = &model.network;
        if self.lists_events() {
            undeclared(Code::UndeclaredEvent, NOWHERE, name, &model.name, network.alphabet.names())
        } else if network.is_system {
            Diagnostic::new(
                Code::InvalidSecret,
                NOWHERE,
                format!("`{}` is no condition on `{}`", show(name), show(&model.name)),
            )
        } else {
            undeclared(
                Code::UndeclaredState,
                NOWHERE,
                name,
                &model.name,
                network.parts[0].listed_names().unwrap_or(&Names::default()),
            )
        }
    }

    /// Changes the model, and gives the error if that makes a state both secret and non-secret.
    fn apply(self, Meaning { events, states, value }: Meaning, model: &mut Model) -> Option<Diagnostic> {
        let alphabet = &mut model.network.alphabet;
        match self {
            Flag::Secret if let Some(value) = value => model.replace_secret_by_value(value, states),
            Flag::Secret => model.replace_secret(states),
            Flag::Nonsecret if model.network.secret_value.is_some() => {
                let message = "a secret value takes no non-secret states, since each other value covers it";
                return Some(Diagnostic::new(Code::InvalidSecret, NOWHERE, message));
            }
            Flag::Nonsecret => {
                let &(state, _) = model.replace_nonsecret(&states, NOWHERE).first()?;
                let message = format!(
                    "`{}` is both secret and non-secret",
                    show(&model.network.parts[0].state_name(state))
                );
                return Some(Diagnostic::new(Code::SecrecyConflict, NOWHERE, message));
            }
            Flag::Observable => alphabet.observe_only(&events),
            Flag::Unobservable => events.into_iter().for_each(|event| alphabet.set_observable(event, false)),
            Flag::Initial => {
                for (at, part) in model.network.parts.iter_mut().enumerate() {
                    let own =
                        states.iter().filter(|state| matches!(state.0, Condition::At(part, _) if part == at));
                    let initial: BTreeSet<StateId> = own.filter_map(|state| state.0.as_state()).collect();
                    if !initial.is_empty() {
                        part.initial = initial.into_iter().collect();
                    }
                }
            }
        }
        None
    }
}

/// Makes `start` the only initial state.
fn start_in(model: &mut Model, start: ProductState) {
    for (part, state) in model.network.parts.iter_mut().zip(start.states) {
        part.initial = vec![state];
    }
    for (variable, value) in model.network.variables.iter_mut().zip(start.values) {
        variable.initial = variable.values.subset([value]);
    }
}

/// The events that `name` stands for in the check with this number: an event, all events of a look, or a name with sets
/// as indices. There are none if the check knows no such name.
pub(crate) fn events_named(program: &mut Program, check: usize, name: &str) -> Vec<EventId> {
    let (alphabet, model) = (&program.checks[check].query.network.alphabet, program.checks[check].model);
    let plain = alphabet.events_called(name);
    if !plain.is_empty() {
        return plain;
    }
    let (_, found) = Flag::Unobservable.evaluated(program, program.model(model).working_copy(), name);
    found.map(|meaning| meaning.events).unwrap_or_default()
}
