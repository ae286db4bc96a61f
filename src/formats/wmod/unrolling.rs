//! What is known while a module is unrolled: the names of each instance, and the work that is left.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::automaton::ValueSet;
use crate::budget::limits;
use crate::diagnostic::{Code, Span, thousands};
use crate::formats::reading::{Read, Reader, Surroundings};
use crate::formats::xml::Element;
use crate::network::{AbsentPart, Condition, Term, Variable};

/// The steps that one element, or one node of a term, counts for each time that it is unrolled.
const STEPS_TO_MAKE: u64 = 16;

/// What an expression stands for. Supremica takes a truth value for the number 0 or 1, and the other way round.
#[derive(Clone)]
pub(super) enum ModuleValue {
    Number(Term),
    /// A member of an enumeration, or a variable that holds one.
    Symbol(Term),
    Truth(Condition),
    Set(ValueSet),
}

impl ModuleValue {
    pub(super) fn member(set: &ValueSet, position: u64) -> ModuleValue {
        let term = Term::Constant(set.get(position));
        if set.holds_symbols() { ModuleValue::Symbol(term) } else { ModuleValue::Number(term) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EventKind {
    Proposition,
    Event { observable: bool, controllable: bool },
}

/// One event or proposition, under its name in the whole system.
pub(super) struct Declared {
    pub name: String,
    pub kind: EventKind,
    pub span: Span,
    pub is_used: bool,
}

/// What the name of an event stands for.
#[derive(Clone)]
pub(super) enum Events {
    /// By its place in [`Unrolling::events`].
    One(usize),
    /// One entry for each member of the set.
    Array(ValueSet, Rc<[Events]>),
}

impl Events {
    pub(super) fn collect(&self, into: &mut Vec<usize>) {
        match self {
            Events::One(event) => into.push(*event),
            Events::Array(_, entries) => entries.iter().for_each(|entry| entry.collect(into)),
        }
    }
}

/// The outer module, or one instance of another.
#[derive(Default)]
pub(super) struct Instance<'e> {
    /// What stands before the names that it declares, as in `R[1].`.
    pub prefix: String,
    pub constants: HashMap<&'e str, ModuleValue>,
    pub events: HashMap<&'e str, Events>,
}

/// Where an element is unrolled: in which instance, and in which turn of the loops round it.
#[derive(Clone, Default)]
pub(super) struct ModuleScope<'e> {
    pub instance: usize,
    pub locals: Vec<(&'e str, ModuleValue)>,
}

/// An element that is read once all names are declared, since a guard may name a variable that comes later.
#[derive(Clone)]
pub(super) struct Pending<'e> {
    pub name: String,
    pub element: &'e Element,
    pub scope: ModuleScope<'e>,
}

/// The variables that one automaton mentions, and the automata whose states it reads. Its clauses number them in this
/// order, the automata from 1.
#[derive(Default)]
pub(super) struct Mentions {
    pub variables: Vec<usize>,
    numbers: HashMap<usize, usize>,
    pub parts: Vec<AbsentPart>,
}

impl Mentions {
    /// That the automaton called `part` is in the state called `state`.
    pub(super) fn state(&mut self, part: &str, state: &str) -> Condition {
        let at = self.parts.iter().position(|known| known.name == part).unwrap_or(self.parts.len());
        if at == self.parts.len() {
            self.parts.push(AbsentPart::new(part, at + 1));
        }
        self.parts[at].is_in(state)
    }

    pub(super) fn number(&mut self, variable: usize) -> usize {
        *self.numbers.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        })
    }
}

pub(super) struct Unrolling<'r, 't, 'e> {
    pub reader: &'r mut Reader<'t>,
    pub surroundings: &'r mut dyn Surroundings,
    pub instances: Vec<Instance<'e>>,
    pub events: Vec<Declared>,
    pub event_names: HashSet<String>,
    pub symbols: HashMap<String, i64>,
    pub symbol_names: HashMap<i64, String>,
    pub variables: Vec<Variable>,
    pub variable_numbers: HashMap<String, usize>,
    /// The element of each variable.
    pub declarations: Vec<Pending<'e>>,
    pub components: Vec<Pending<'e>>,
    /// Of the automaton at hand.
    pub mentions: Mentions,
    /// What the primed variables of the guard at hand stand for so far, by the numbers that `mentions` gives.
    pub primed: HashMap<usize, Term>,
    steps: u64,
}

impl<'r, 't> Unrolling<'r, 't, '_> {
    pub(super) fn new(reader: &'r mut Reader<'t>, surroundings: &'r mut dyn Surroundings) -> Self {
        Unrolling {
            reader,
            surroundings,
            instances: Vec::new(),
            events: Vec::new(),
            event_names: HashSet::new(),
            symbols: HashMap::new(),
            symbol_names: HashMap::new(),
            variables: Vec::new(),
            variable_numbers: HashMap::new(),
            declarations: Vec::new(),
            components: Vec::new(),
            mentions: Mentions::default(),
            primed: HashMap::new(),
            steps: 0,
        }
    }

    /// Counts `times` copies of something of this `size`, before they are made, so that a refusal comes at once.
    pub(super) fn spend(&mut self, times: u64, size: u64, span: Span) -> Read<()> {
        self.steps = self.steps.saturating_add(times.saturating_mul(size).saturating_mul(STEPS_TO_MAKE));
        if self.steps <= limits::UNROLLING_STEPS {
            return Ok(());
        }
        let limit = thousands(limits::UNROLLING_STEPS);
        let message = format!("unrolling this takes the module past the limit of {limit} steps");
        Err(self.reader.error(Code::LimitExceeded, span, message))
    }
}
