//! Evaluates terms and conditions on intervals, in time linear in their size.
//!
//! The invariant is that the result holds the value for every state within the intervals. It is exact where each
//! component has one number.

use smallvec::SmallVec;

use super::condition::{Condition, Term};
use super::operation::Comparison;
use crate::automaton::StateId;

/// What is known of a condition in a set of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Certainty {
    /// True only if it holds in all of them.
    pub must: bool,
    /// False only if it holds in none.
    pub may: bool,
}

impl Certainty {
    pub(crate) const OPEN: Certainty = Certainty { must: false, may: true };

    pub(crate) fn exactly(holds: bool) -> Certainty {
        Certainty { must: holds, may: holds }
    }
}

/// A set of states of a network, of which only the range of each component is known.
pub(crate) trait Spread {
    /// An interval that holds the value of a variable.
    fn values(&self, variable: usize) -> (i64, i64);
    /// Whether the state of a part passes `test`.
    fn states(&self, part: usize, test: &dyn Fn(StateId) -> bool) -> Certainty;
}

impl Condition {
    pub(crate) fn certainty(&self, spread: &impl Spread) -> Certainty {
        let bounds = |term: &Term| term.bounds_in(spread).unwrap_or((i64::MIN, i64::MAX));
        match self {
            Condition::In(part, states) => spread.states(*part, &|state| states.contains(state)),
            Condition::At(part, wanted) => spread.states(*part, &|state| state == *wanted),
            Condition::Not(inner) => {
                let Certainty { must, may } = inner.certainty(spread);
                Certainty { must: !may, may: !must }
            }
            Condition::All(inner) => inner.iter().fold(Certainty::exactly(true), |all, inner| {
                let one = inner.certainty(spread);
                Certainty { must: all.must && one.must, may: all.may && one.may }
            }),
            Condition::Any(inner) => inner.iter().fold(Certainty::exactly(false), |any, inner| {
                let one = inner.certainty(spread);
                Certainty { must: any.must || one.must, may: any.may || one.may }
            }),
            Condition::Member(term, values) => {
                let (low, high) = bounds(term);
                let inside = values.count_within(low, high);
                Certainty { must: inside > high.abs_diff(low), may: inside > 0 }
            }
            Condition::Compare(comparison, terms) => {
                let (left, right) = (bounds(&terms[0]), bounds(&terms[1]));
                let extremes = [comparison.holds(left.0, right.1), comparison.holds(left.1, right.0)];
                // Between its two extremes, only a test of equality can come out otherwise than at both.
                let may_meet = matches!(comparison, Comparison::Equal | Comparison::Unequal)
                    && left.0 <= right.1
                    && right.0 <= left.1;
                let between = if may_meet { *comparison == Comparison::Equal } else { extremes[0] };
                Certainty {
                    must: extremes[0] && extremes[1] && between,
                    may: extremes[0] || extremes[1] || between,
                }
            }
        }
    }
}

impl Term {
    /// An interval that holds its value whenever each variable is in the interval that `of_variable` gives. It
    /// is `None` if some step might then overflow, in any branch.
    pub(crate) fn bounds(&self, of_variable: &impl Fn(usize) -> (i64, i64)) -> Option<(i64, i64)> {
        self.bounds_with(of_variable, &|_| Certainty::OPEN)
    }

    /// Like [`Term::bounds`], but it also uses what is certain of the conditions in it.
    pub(crate) fn bounds_in(&self, spread: &impl Spread) -> Option<(i64, i64)> {
        self.bounds_with(&|variable| spread.values(variable), &|condition| condition.certainty(spread))
    }

    fn bounds_with(
        &self,
        of_variable: &impl Fn(usize) -> (i64, i64),
        of_condition: &impl Fn(&Condition) -> Certainty,
    ) -> Option<(i64, i64)> {
        const EMPTY: (i64, i64) = (i64::MAX, i64::MIN);
        let bounds = |term: &Term| term.bounds_with(of_variable, of_condition);
        let widened = |(low, high): (i64, i64), term: &Term| {
            bounds(term).map(|other| (low.min(other.0), high.max(other.1)))
        };
        match self {
            Term::Constant(value) | Term::Symbol(value, _) => Some((*value, *value)),
            Term::Variable(variable) => Some(of_variable(*variable)),
            Term::Chain(first, rest) => rest
                .iter()
                .try_fold(bounds(first)?, |left, (operation, right)| operation.bounds(left, bounds(right)?)),
            Term::Absolute(inner) => {
                let (low, high) = bounds(inner)?;
                let (far_low, far_high) = (low.checked_abs()?, high.checked_abs()?);
                Some((if low <= 0 && 0 <= high { 0 } else { far_low.min(far_high) }, far_low.max(far_high)))
            }
            Term::Indicator(condition) => {
                let Certainty { must, may } = of_condition(condition);
                Some((must.into(), may.into()))
            }
            Term::Conditional(branches, otherwise) => {
                let mut result = EMPTY;
                for (test, term) in branches {
                    match of_condition(test) {
                        Certainty { must: true, .. } => return widened(result, term),
                        Certainty { may: true, .. } => result = widened(result, term)?,
                        Certainty { may: false, .. } => {}
                    }
                }
                widened(result, otherwise)
            }
            Term::Lookup(lookup) => {
                let ranges: SmallVec<[(i64, i64); 2]> =
                    lookup.indices.iter().map(bounds).collect::<Option<_>>()?;
                if ranges.iter().any(|range| range.0 != range.1) {
                    return lookup.array.items().iter().try_fold(bounds(lookup.filler())?, widened);
                }
                let key: SmallVec<[i64; 2]> = ranges.iter().map(|range| range.0).collect();
                bounds(lookup.array.position(&key).map_or(lookup.filler(), |at| &lookup.array.items()[at]))
            }
        }
    }
}
