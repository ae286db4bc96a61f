//! Conditions on the state of a network, and the integer terms that they compare.
//!
//! An expression is *undefined* where it needs an index with no element, or a division by zero. Evaluation gives it
//! a *filler* there, which means nothing, so every expression has a value and logic keeps its two truth values.
//! [`Condition::defined`] says where no filler counts. A clause demands that of its expressions, and a secret is
//! defined everywhere.

use std::sync::Arc;

use smallvec::SmallVec;

use super::array::Array;
use super::operation::{Arithmetic, Comparison};
use crate::automaton::{StateId, StateSet, ValueSet};

/// A state of a network: where each part is, and what each variable holds.
pub(crate) trait Valuation {
    fn state(&self, part: usize) -> StateId;
    fn value(&self, variable: usize) -> i64;
}

/// A property of a state of a network.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    /// The part with this number is in one of these states.
    In(usize, StateSet),
    /// The part with this number is in this state.
    At(usize, StateId),
    Compare(Comparison, Box<[Term; 2]>),
    Member(Box<Term>, ValueSet),
    Not(Box<Condition>),
    /// An operand is needed only if all before it hold.
    All(Vec<Condition>),
    /// An operand is needed only if none before it holds.
    Any(Vec<Condition>),
}

/// An integer that depends on the state of a network. It may stand for a symbol, or as 0 or 1 for a truth value.
///
/// Whoever makes a term shows with [`Term::bounds`] that it cannot overflow, so that evaluation cannot fail.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Constant(i64),
    /// A constant that is the number of a symbol, with the name of that symbol.
    Symbol(i64, Arc<str>),
    /// The value of the variable with this number.
    Variable(usize),
    /// The first term, with each operation applied in turn. It is flat, so a long sum makes no deep tree.
    Chain(Box<Term>, Vec<(Arithmetic, Term)>),
    Absolute(Box<Term>),
    /// One where the condition holds, and zero elsewhere.
    Indicator(Box<Condition>),
    /// The term beside the first condition that holds, or else the last term.
    Conditional(Vec<(Condition, Term)>, Box<Term>),
    /// The item that the indices pick. The items are all constants or all variables. The filler is the first item.
    Lookup(Box<Lookup<Term>>),
}

/// An array, with the terms that pick an item of it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lookup<T> {
    pub indices: Vec<Term>,
    pub array: Arc<Array<T>>,
    /// False only if the indices have an item whatever the variables hold.
    pub may_miss: bool,
}

/// Where the parts and variables of one network are in a larger one.
#[derive(Clone, Debug)]
pub(crate) struct Embedding {
    pub first_part: usize,
    pub variables: Vec<usize>,
}

/// What a condition names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mention {
    /// A part, with a whole set of its states.
    Part(usize),
    State(usize, StateId),
    Variable(usize),
}

impl Embedding {
    pub(super) fn place(&self, mention: Mention) -> Mention {
        match mention {
            Mention::Part(part) => Mention::Part(self.first_part + part),
            Mention::State(part, state) => Mention::State(self.first_part + part, state),
            Mention::Variable(variable) => Mention::Variable(self.variables[variable]),
        }
    }
}

impl Mention {
    /// The number of the part or of the variable.
    pub(crate) fn number(self) -> usize {
        let (Mention::Part(number) | Mention::State(number, _) | Mention::Variable(number)) = self;
        number
    }
}

impl Condition {
    pub(crate) const TRUE: Condition = Condition::All(Vec::new());
    pub(crate) const FALSE: Condition = Condition::Any(Vec::new());

    pub(crate) fn constant(holds: bool) -> Condition {
        if holds { Condition::TRUE } else { Condition::FALSE }
    }

    /// The comparison of two terms, which is made now if both are constants.
    pub(crate) fn comparing(left: Term, comparison: Comparison, right: Term) -> Condition {
        match left.as_constant().zip(right.as_constant()) {
            Some((left, right)) => Condition::constant(comparison.holds(left, right)),
            None => Condition::Compare(comparison, Box::new([left, right])),
        }
    }

    /// Its truth value, if it is [`Condition::TRUE`] or [`Condition::FALSE`].
    pub(crate) fn as_constant(&self) -> Option<bool> {
        match self {
            Condition::All(inner) if inner.is_empty() => Some(true),
            Condition::Any(inner) if inner.is_empty() => Some(false),
            _ => None,
        }
    }

    pub(crate) fn negated(self) -> Condition {
        self.as_constant().map_or_else(|| Condition::Not(Box::new(self)), |holds| Condition::constant(!holds))
    }

    /// The one state that it names, if it is no more than that.
    pub(crate) fn as_state(&self) -> Option<StateId> {
        if let Condition::At(_, state) = self { Some(*state) } else { None }
    }

    pub(crate) fn holds(&self, at: &impl Valuation) -> bool {
        match self {
            Condition::In(part, states) => states.contains(at.state(*part)),
            Condition::At(part, state) => at.state(*part) == *state,
            Condition::Compare(comparison, terms) => comparison.holds(terms[0].value(at), terms[1].value(at)),
            Condition::Member(term, values) => values.contains(term.value(at)),
            Condition::Not(inner) => !inner.holds(at),
            Condition::All(conditions) => conditions.iter().all(|inner| inner.holds(at)),
            Condition::Any(conditions) => conditions.iter().any(|inner| inner.holds(at)),
        }
    }

    /// The same condition in the larger network.
    pub(crate) fn embedded(&self, into: &Embedding) -> Condition {
        self.renamed(&|mention| into.place(mention))
    }

    /// The condition with other numbers for all that it names. `rename` must keep the kind of each mention.
    pub(crate) fn renamed(&self, rename: &impl Fn(Mention) -> Mention) -> Condition {
        let each = |conditions: &[Condition]| conditions.iter().map(|inner| inner.renamed(rename)).collect();
        match self {
            Condition::In(part, states) => {
                Condition::In(rename(Mention::Part(*part)).number(), states.clone())
            }
            Condition::At(part, state) => match rename(Mention::State(*part, *state)) {
                Mention::State(part, state) => Condition::At(part, state),
                _ => unreachable!("a state is renamed to a state"),
            },
            Condition::Compare(comparison, terms) => {
                Condition::Compare(*comparison, Box::new(terms.each_ref().map(|term| term.renamed(rename))))
            }
            Condition::Member(term, values) => {
                Condition::Member(Box::new(term.renamed(rename)), values.clone())
            }
            Condition::Not(inner) => Condition::Not(Box::new(inner.renamed(rename))),
            Condition::All(conditions) => Condition::All(each(conditions)),
            Condition::Any(conditions) => Condition::Any(each(conditions)),
        }
    }

    /// Calls `visit` with all that it names.
    pub(crate) fn visit(&self, visit: &mut impl FnMut(Mention)) {
        self.each_piece(1, &mut |piece, _| piece.mentions(visit));
    }

    /// Calls `visit` with itself and with each condition and term in it, and with their depths. Its own is `depth`.
    pub(crate) fn each_piece<'e>(&'e self, depth: usize, visit: &mut impl FnMut(Piece<'e>, usize)) {
        visit(Piece::Condition(self), depth);
        match self {
            Condition::In(..) | Condition::At(..) => {}
            Condition::Compare(_, terms) => terms.iter().for_each(|term| term.each_piece(depth + 1, visit)),
            Condition::Member(term, _) => term.each_piece(depth + 1, visit),
            Condition::Not(inner) => inner.each_piece(depth + 1, visit),
            Condition::All(inner) | Condition::Any(inner) => {
                inner.iter().for_each(|inner| inner.each_piece(depth + 1, visit))
            }
        }
    }

    pub(crate) fn reads_variables(&self) -> bool {
        let mut reads = false;
        self.visit(&mut |mention| reads |= matches!(mention, Mention::Variable(_)));
        reads
    }
}

impl Term {
    /// The truth value of `condition` as 0 or 1.
    pub(crate) fn indicating(condition: Condition) -> Term {
        match condition.as_constant() {
            Some(holds) => Term::Constant(holds.into()),
            None => Term::Indicator(Box::new(condition)),
        }
    }

    /// That this term, which is 0 or 1, is 1.
    pub(crate) fn into_condition(self) -> Condition {
        match self {
            Term::Indicator(condition) => *condition,
            term => Condition::comparing(term, Comparison::Equal, Term::Constant(1)),
        }
    }

    #[inline]
    pub(crate) fn as_constant(&self) -> Option<i64> {
        if let Term::Constant(value) | Term::Symbol(value, _) = self { Some(*value) } else { None }
    }

    /// This term with one more operation at its end.
    pub(crate) fn chained(self, operation: Arithmetic, right: Term) -> Term {
        let (first, mut rest) = match self {
            Term::Chain(first, rest) => (first, rest),
            other => (Box::new(other), Vec::new()),
        };
        rest.push((operation, right));
        Term::Chain(first, rest)
    }

    pub(crate) fn value(&self, at: &impl Valuation) -> i64 {
        match self {
            Term::Constant(value) | Term::Symbol(value, _) => *value,
            Term::Variable(variable) => at.value(*variable),
            Term::Chain(first, rest) => rest.iter().fold(first.value(at), |left, (operation, right)| {
                operation
                    .apply(left, right.value(at))
                    .expect("the bounds of a term are checked when it is made")
            }),
            Term::Absolute(inner) => inner.value(at).abs(),
            Term::Indicator(condition) => condition.holds(at).into(),
            Term::Conditional(branches, otherwise) => branches
                .iter()
                .find(|branch| branch.0.holds(at))
                .map_or(&**otherwise, |branch| &branch.1)
                .value(at),
            Term::Lookup(lookup) => lookup.picked(at).unwrap_or(lookup.filler()).value(at),
        }
    }

    /// As [`Condition::renamed`].
    pub(crate) fn renamed(&self, rename: &impl Fn(Mention) -> Mention) -> Term {
        match self {
            Term::Constant(_) | Term::Symbol(..) => self.clone(),
            Term::Variable(variable) => Term::Variable(rename(Mention::Variable(*variable)).number()),
            Term::Chain(first, rest) => Term::Chain(
                Box::new(first.renamed(rename)),
                rest.iter().map(|(operation, term)| (*operation, term.renamed(rename))).collect(),
            ),
            Term::Absolute(inner) => Term::Absolute(Box::new(inner.renamed(rename))),
            Term::Indicator(condition) => Term::Indicator(Box::new(condition.renamed(rename))),
            Term::Conditional(branches, otherwise) => Term::Conditional(
                branches.iter().map(|(test, term)| (test.renamed(rename), term.renamed(rename))).collect(),
                Box::new(otherwise.renamed(rename)),
            ),
            Term::Lookup(lookup) => Term::Lookup(Box::new(Lookup {
                indices: lookup.indices.iter().map(|index| index.renamed(rename)).collect(),
                array: match lookup.variables().next() {
                    Some(_) => Arc::new(lookup.array.map(|item| item.renamed(rename))),
                    None => Arc::clone(&lookup.array),
                },
                may_miss: lookup.may_miss,
            })),
        }
    }

    pub(crate) fn visit(&self, visit: &mut impl FnMut(Mention)) {
        self.each_piece(1, &mut |piece, _| piece.mentions(visit));
    }

    /// As [`Condition::each_piece`]. The items of an array are no pieces of their own.
    pub(crate) fn each_piece<'e>(&'e self, depth: usize, visit: &mut impl FnMut(Piece<'e>, usize)) {
        visit(Piece::Term(self), depth);
        match self {
            Term::Constant(_) | Term::Symbol(..) | Term::Variable(_) => {}
            Term::Chain(first, rest) => {
                first.each_piece(depth + 1, visit);
                rest.iter().for_each(|(_, term)| term.each_piece(depth + 1, visit));
            }
            Term::Absolute(inner) => inner.each_piece(depth + 1, visit),
            Term::Indicator(condition) => condition.each_piece(depth + 1, visit),
            Term::Conditional(branches, otherwise) => {
                for (test, term) in branches {
                    test.each_piece(depth + 1, visit);
                    term.each_piece(depth + 1, visit);
                }
                otherwise.each_piece(depth + 1, visit);
            }
            Term::Lookup(lookup) => {
                lookup.indices.iter().for_each(|index| index.each_piece(depth + 1, visit))
            }
        }
    }
}

/// A node in the tree of an expression.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'e> {
    Condition(&'e Condition),
    Term(&'e Term),
}

impl Piece<'_> {
    /// Calls `visit` with what the node itself names.
    pub(crate) fn mentions(self, visit: &mut impl FnMut(Mention)) {
        match self {
            Piece::Condition(Condition::In(part, _)) => visit(Mention::Part(*part)),
            Piece::Condition(Condition::At(part, state)) => visit(Mention::State(*part, *state)),
            Piece::Term(Term::Variable(variable)) => visit(Mention::Variable(*variable)),
            Piece::Term(Term::Lookup(lookup)) => lookup.variables().map(Mention::Variable).for_each(visit),
            _ => {}
        }
    }
}

impl<T> Lookup<T> {
    /// The item that the indices pick, if they have one.
    #[inline]
    pub(crate) fn picked(&self, at: &impl Valuation) -> Option<&T> {
        let key: SmallVec<[i64; 2]> = self.indices.iter().map(|index| index.value(at)).collect();
        self.array.position(&key).map(|position| &self.array.items()[position])
    }

    /// That the indices are `key`.
    pub(crate) fn picks(&self, key: &[i64]) -> Condition {
        Condition::has_values(&self.indices, key)
    }
}

impl Condition {
    /// That each term has the value at its place.
    pub(crate) fn has_values<'t>(terms: impl IntoIterator<Item = &'t Term>, values: &[i64]) -> Condition {
        let equal = |(term, &value): (&Term, &i64)| {
            Condition::comparing(term.clone(), Comparison::Equal, Term::Constant(value))
        };
        Condition::All(terms.into_iter().zip(values).map(equal).collect())
    }
}

impl Lookup<Term> {
    /// What stands in for a missing item.
    pub(crate) fn filler(&self) -> &Term {
        self.array.items().first().unwrap_or(&Term::Constant(0))
    }

    /// Its items, if they are variables.
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        let items = self.array.items().iter();
        items.map_while(|item| if let Term::Variable(variable) = item { Some(*variable) } else { None })
    }
}
