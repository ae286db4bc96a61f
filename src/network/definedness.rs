//! Where an expression is defined: where it needs no index that has no element, and no division by zero.
//!
//! Operands are needed from left to right, so `i < 2 & bit[i]` is defined for all `i` if `bit` has the elements 0
//! and 1. The result is an ordinary condition, which is exact although it may itself read fillers: it reads one only
//! where an earlier operand has already made it false. Its size is at most that of the expression times its depth.

use super::condition::{Condition, Lookup, Piece, Term};
use super::operation::Comparison;
use crate::automaton::ValueSet;

/// Collects the operands of an `&` or an `|`, and folds away those that are known.
pub(crate) struct Junction {
    is_or: bool,
    operands: Vec<Condition>,
    is_settled: bool,
}

impl Junction {
    pub(crate) fn new(is_or: bool) -> Junction {
        Junction { is_or, operands: Vec::new(), is_settled: false }
    }

    /// Whether a known operand has settled the result, so that no later one is needed.
    pub(crate) fn is_settled(&self) -> bool {
        self.is_settled
    }

    pub(crate) fn add(&mut self, operand: Condition) {
        match operand.as_constant() {
            _ if self.is_settled => {}
            Some(holds) => self.is_settled = holds == self.is_or,
            None => self.operands.push(operand),
        }
    }

    pub(crate) fn finish(mut self) -> Condition {
        if self.is_settled {
            // The operands before the one that settles it still matter where they are undefined.
            if !self.operands.iter().any(Condition::may_be_undefined) {
                return Condition::constant(self.is_or);
            }
            self.operands.push(Condition::constant(self.is_or));
        }
        match self.operands.len() {
            1 => self.operands.swap_remove(0),
            _ if self.is_or => Condition::Any(self.operands),
            _ => Condition::All(self.operands),
        }
    }

    pub(crate) fn of(is_or: bool, operands: impl IntoIterator<Item = Condition>) -> Condition {
        let mut junction = Junction::new(is_or);
        operands.into_iter().for_each(|operand| junction.add(operand));
        junction.finish()
    }

    pub(crate) fn all(operands: impl IntoIterator<Item = Condition>) -> Condition {
        Junction::of(false, operands)
    }

    pub(crate) fn any(operands: impl IntoIterator<Item = Condition>) -> Condition {
        Junction::of(true, operands)
    }
}

impl Piece<'_> {
    fn may_be_undefined(self) -> bool {
        match self {
            Piece::Term(Term::Lookup(lookup)) => lookup.may_miss,
            Piece::Term(Term::Chain(_, rest)) => rest.iter().any(|(operation, divisor)| {
                operation.divides() && divisor.as_constant().is_none_or(|it| it == 0)
            }),
            _ => false,
        }
    }
}

impl Condition {
    /// False only if it is plain from its form that it is defined everywhere.
    pub(crate) fn may_be_undefined(&self) -> bool {
        let mut may = false;
        self.each_piece(1, &mut |piece, _| may |= piece.may_be_undefined());
        may
    }

    /// The condition that holds exactly where this one is defined.
    pub(crate) fn defined(&self) -> Condition {
        match self {
            Condition::In(..) | Condition::At(..) => Condition::TRUE,
            Condition::Compare(_, terms) => Junction::all(terms.iter().map(Term::defined)),
            Condition::Member(term, _) => term.defined(),
            Condition::Not(inner) => inner.defined(),
            Condition::All(operands) | Condition::Any(operands) => {
                let alternative = |test| Alternative {
                    test,
                    ends_on: matches!(self, Condition::Any(_)),
                    rest_is_defined: Condition::TRUE,
                };
                defined_in_turn(operands.iter().map(alternative), Condition::TRUE)
            }
        }
    }
}

impl Term {
    /// The condition that holds exactly where this term is defined.
    pub(crate) fn defined(&self) -> Condition {
        match self {
            Term::Constant(_) | Term::Symbol(..) | Term::Variable(_) => Condition::TRUE,
            Term::Chain(first, rest) => {
                let mut demands = Junction::new(false);
                demands.add(first.defined());
                for (operation, right) in rest {
                    demands.add(right.defined());
                    if operation.divides() {
                        demands.add(Condition::comparing(
                            right.clone(),
                            Comparison::Unequal,
                            Term::Constant(0),
                        ));
                    }
                }
                demands.finish()
            }
            Term::Absolute(inner) => inner.defined(),
            Term::Indicator(condition) => condition.defined(),
            Term::Conditional(branches, otherwise) => {
                let alternatives = branches.iter().map(|(test, term)| Alternative {
                    test,
                    ends_on: true,
                    rest_is_defined: term.defined(),
                });
                defined_in_turn(alternatives, otherwise.defined())
            }
            Term::Lookup(lookup) => lookup.defined(),
        }
    }
}

impl<T> Lookup<T> {
    /// The condition that the indices are defined, and have an item.
    pub(crate) fn defined(&self) -> Condition {
        let has_item = self.may_miss.then(|| is_among(&self.indices, self.array.keys(), 0));
        Junction::all(self.indices.iter().map(Term::defined).chain(has_item))
    }
}

/// One test of several that are evaluated in turn.
struct Alternative<'c> {
    test: &'c Condition,
    /// The truth value of the test after which no later test is needed.
    ends_on: bool,
    /// Where what follows from that truth value is defined.
    rest_is_defined: Condition,
}

/// Where tests that are evaluated in turn are defined. `at_end` is that for what follows if none ends the turn.
fn defined_in_turn<'c>(
    alternatives: impl Iterator<Item = Alternative<'c>>,
    mut at_end: Condition,
) -> Condition {
    let mut alternatives: Vec<_> = alternatives.map(|one| (one.test.defined(), one)).collect();
    // The last tests do not matter if all is defined from there on.
    while at_end == Condition::TRUE
        && let Some((test_is_defined, _)) =
            alternatives.pop_if(|last| last.1.rest_is_defined == Condition::TRUE)
    {
        at_end = test_is_defined;
    }
    if alternatives.is_empty() {
        return at_end;
    }
    let mut branches = Vec::new();
    for (test_is_defined, Alternative { test, ends_on, rest_is_defined }) in alternatives {
        if test_is_defined != Condition::TRUE {
            branches.push((test_is_defined.negated(), Term::Constant(0)));
        }
        let ends = if ends_on { test.clone() } else { test.clone().negated() };
        branches.push((ends, Term::indicating(rest_is_defined)));
    }
    Term::Conditional(branches, Box::new(Term::indicating(at_end))).into_condition()
}

/// That the indices from number `at` on are those of one of `keys`, which are in order and agree on the earlier ones.
fn is_among(indices: &[Term], keys: &[Box<[i64]>], at: usize) -> Condition {
    let Some(index) = indices.get(at) else { return Condition::TRUE };
    // Neighbouring values that go on alike share one test, so a full grid needs one test for each index.
    let mut runs: Vec<(Vec<i64>, Condition)> = Vec::new();
    for alike in keys.chunk_by(|a, b| a[at] == b[at]) {
        let rest = is_among(indices, alike, at + 1);
        match runs.last_mut() {
            Some((values, last)) if *last == rest => values.push(alike[0][at]),
            _ => runs.push((vec![alike[0][at]], rest)),
        }
    }
    Junction::any(runs.into_iter().map(|(values, rest)| {
        Junction::all([Condition::Member(Box::new(index.clone()), ValueSet::compact(values)), rest])
    }))
}
