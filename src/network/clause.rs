//! The guard and the assignments with which a transition uses the variables.

use std::sync::Arc;

use super::condition::{Condition, Lookup, Mention, Piece, Term, Valuation};
use super::definedness::Junction;
use crate::automaton::ValueSet;

/// One way to take a transition. All its expressions read the state from before the step.
///
/// Where it [is enabled](Clause::is_enabled), each target gets one of the values that its assignment allows. All
/// assignments of a step, in all parts, must allow the new value of a variable, and its set must have that value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Clause {
    /// As it is written. It means nothing where it is undefined.
    pub guard: Condition,
    /// Where the guard and all assignments are defined. It is [`Condition::TRUE`] for most clauses.
    pub defined: Condition,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assignment {
    pub target: Target,
    pub values: NewValues,
}

/// The variable that an assignment writes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Variable(usize),
    /// The one that the indices pick. The others keep their values.
    Element(Lookup<usize>),
}

/// The values that an assignment allows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NewValues {
    One(Term),
    Among(ValueSet),
    /// All of the variable's set.
    Any,
}

impl Clause {
    /// That of a transition with no guard and no assignment.
    pub(crate) const PLAIN: Clause =
        Clause { guard: Condition::TRUE, defined: Condition::TRUE, assignments: Vec::new() };

    pub(crate) fn new(guard: Condition, assignments: Vec<Assignment>) -> Clause {
        let defined =
            Junction::all([guard.defined()].into_iter().chain(assignments.iter().map(Assignment::defined)));
        Clause { guard, defined, assignments }
    }

    /// Whether the guard holds and all expressions are defined. The assignments may still allow no value.
    #[inline]
    pub(crate) fn is_enabled(&self, at: &impl Valuation) -> bool {
        self.guard.holds(at) && self.defined.holds(at)
    }

    /// As [`Condition::renamed`].
    pub(crate) fn renamed(&self, rename: &impl Fn(Mention) -> Mention) -> Clause {
        Clause {
            guard: self.guard.renamed(rename),
            defined: self.defined.renamed(rename),
            assignments: self.assignments.iter().map(|assignment| assignment.renamed(rename)).collect(),
        }
    }

    /// Calls `visit` with each condition and term that it reads. [`Clause::defined`] reads no others.
    pub(crate) fn each_piece<'c>(&'c self, visit: &mut impl FnMut(Piece<'c>)) {
        let mut visit = |piece, _| visit(piece);
        self.guard.each_piece(1, &mut visit);
        self.assignments.iter().flat_map(Assignment::terms).for_each(|term| term.each_piece(1, &mut visit));
    }
}

impl Assignment {
    /// `variable := term`.
    pub(crate) fn of(variable: usize, term: Term) -> Assignment {
        Assignment { target: Target::Variable(variable), values: NewValues::One(term) }
    }

    /// The indices of its target, and the term of its value.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        let value = if let NewValues::One(term) = &self.values { Some(term) } else { None };
        self.target.indices().iter().chain(value)
    }

    /// The condition that holds exactly where it has a target and its value is defined.
    pub(crate) fn defined(&self) -> Condition {
        let target = if let Target::Element(lookup) = &self.target { Some(lookup.defined()) } else { None };
        let value = if let NewValues::One(term) = &self.values { Some(term.defined()) } else { None };
        Junction::all(target.into_iter().chain(value))
    }

    fn renamed(&self, rename: &impl Fn(Mention) -> Mention) -> Assignment {
        let variable = |variable: &usize| rename(Mention::Variable(*variable)).number();
        let target = match &self.target {
            Target::Variable(own) => Target::Variable(variable(own)),
            Target::Element(lookup) => Target::Element(Lookup {
                indices: lookup.indices.iter().map(|index| index.renamed(rename)).collect(),
                array: Arc::new(lookup.array.map(variable)),
                may_miss: lookup.may_miss,
            }),
        };
        let values = match &self.values {
            NewValues::One(term) => NewValues::One(term.renamed(rename)),
            known => known.clone(),
        };
        Assignment { target, values }
    }
}

impl Target {
    /// The variable that it is in this state, if its indices have an element.
    #[inline]
    pub(crate) fn variable(&self, at: &impl Valuation) -> Option<usize> {
        match self {
            Target::Variable(variable) => Some(*variable),
            Target::Element(lookup) => lookup.picked(at).copied(),
        }
    }

    /// All the variables that it can be.
    pub(crate) fn variables(&self) -> &[usize] {
        match self {
            Target::Variable(variable) => std::slice::from_ref(variable),
            Target::Element(lookup) => lookup.array.items(),
        }
    }

    pub(crate) fn indices(&self) -> &[Term] {
        if let Target::Element(lookup) = self { &lookup.indices } else { &[] }
    }

    /// Each variable that it can be, with the condition under which it is that one.
    pub(crate) fn cases(&self) -> Vec<(Condition, usize)> {
        match self {
            Target::Variable(variable) => vec![(Condition::TRUE, *variable)],
            Target::Element(lookup) => {
                lookup.array.entries().map(|(key, &variable)| (lookup.picks(key), variable)).collect()
            }
        }
    }
}

impl NewValues {
    /// Whether it allows `value` in this state.
    pub(crate) fn allows(&self, value: i64, at: &impl Valuation) -> bool {
        match self {
            NewValues::One(term) => term.value(at) == value,
            NewValues::Among(values) => values.contains(value),
            NewValues::Any => true,
        }
    }
}
