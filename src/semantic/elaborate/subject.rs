//! The model that a condition is about, while it is unrolled.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::diagnostic::Location;
use crate::network::{AbsentPart, Owner, Variable};
use crate::semantic::model::Model;
use crate::semantic::program::DeclaredVariables;
use crate::semantic::symbols::ModelId;
use crate::semantic::values::ConstantValue;
use crate::syntax::Name;

pub(super) struct Subject {
    /// A shared variable is added to its network when it is first mentioned.
    pub model: Model,
    /// False while the transitions of an automaton are unrolled, before it has its states. A part then has the number of its
    /// place in `read_parts`, and its variables are in the network for the time being.
    pub has_states: bool,
    /// The automaton itself, and then each other part that its transitions read.
    pub read_parts: Vec<ReadPart>,
    /// What its transitions have read as a truth value or a named expression, and so must not be among its states.
    pub no_states: Vec<NoState>,
    /// Present while the automaton's own text is unrolled.
    pub own_text: Option<OwnText>,
    /// The numbers of the parts by name, or `None` for a name that several have. It is filled on first use.
    pub parts: HashMap<String, Option<usize>>,
    variables: HashMap<(Owner, Arc<str>), usize>,
}

/// An automaton as a transition of another knows it, which may be before it is built.
pub(super) struct ReadPart {
    pub absent: AbsentPart,
    /// The automaton or the template, as it is named.
    pub model: ModelId,
    pub arguments: Vec<(Name, ConstantValue)>,
    pub variables: Arc<DeclaredVariables>,
    /// Where each of the states in `absent` is first read.
    pub state_sites: Vec<Location>,
}

/// A state that a transition reads, of the automaton or the instance with this key.
pub(super) struct StateRead {
    pub part: (ModelId, Vec<i64>),
    pub state: String,
    pub site: Location,
}

/// A name that is read at `site` as something else than a state.
pub(super) struct NoState {
    pub name: String,
    /// What it is, as in "a symbol".
    pub what: &'static str,
    pub site: Location,
}

/// What decides whether a name that an automaton lacks is an error of its own.
#[derive(Default)]
pub(super) struct OwnText {
    /// Names that a broken statement may have meant to declare.
    pub excused: HashSet<String>,
    /// Whether a declaration that has an error may have been meant to declare any name at all.
    pub is_incomplete: bool,
}

impl Subject {
    pub(super) fn new(model: Model) -> Box<Subject> {
        let (read_parts, no_states, own_text, parts, variables) = Default::default();
        let mut subject =
            Subject { model, has_states: true, read_parts, no_states, own_text, parts, variables };
        subject.number_variables();
        Box::new(subject)
    }

    /// Learns the numbers of the variables that its network has.
    pub(super) fn number_variables(&mut self) {
        let numbered = self.model.network.variables.iter().enumerate();
        self.variables =
            numbered.map(|(at, variable)| ((variable.owner, Arc::clone(&variable.name)), at)).collect();
    }

    /// How many states of a part a condition can tell apart.
    pub(super) fn state_count(&self, part: usize) -> usize {
        match self.has_states {
            true => self.model.network.parts[part].state_count(),
            false => self.read_parts[part].absent.states.len() + 1,
        }
    }

    pub(super) fn find_variable(&self, owner: Owner, name: &Arc<str>) -> Option<usize> {
        self.variables.get(&(owner, Arc::clone(name))).copied()
    }

    pub(super) fn add_variable(&mut self, variable: Variable) -> usize {
        let variables = &mut self.model.network.variables;
        self.variables.insert((variable.owner, Arc::clone(&variable.name)), variables.len());
        variables.push(variable);
        variables.len() - 1
    }

    /// Whether the lack of `name` may follow from an error that is already reported.
    pub(super) fn excuses(&self, name: &str) -> bool {
        let base = name.split('[').next().unwrap_or(name);
        self.own_text.as_ref().map_or(self.model.is_broken, |own| {
            own.is_incomplete || own.excused.contains(name) || own.excused.contains(base)
        })
    }
}
