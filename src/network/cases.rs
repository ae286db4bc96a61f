//! Answers questions about all states of a network, reachable or not, by splitting cases.
//!
//! A *case* gives each component an interval. The search evaluates on those intervals, and halves one of them while
//! that leaves the answer open. Its invariant is that the cases on the stack hold every state that is not answered for.
//! The cost is exponential in the components at worst, so each search has a limit and says when it has passed that.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::bounds::{Certainty, Spread};
use super::condition::{Condition, Mention, Piece, Term};
use super::variable::Variable;
use crate::automaton::StateId;

/// The most work of one search, in nodes of expressions that are evaluated. It takes about a tenth of a second.
const MOST_WORK: u64 = 1 << 22;
/// The same for a search on which only a warning depends.
const QUICK_WORK: u64 = 1 << 13;
/// A condition on more states of one part than this is taken to be open.
const MOST_STATES_TESTED: i64 = 64;

/// What the search splits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Axis {
    Part(usize),
    Variable(usize),
}

/// An axis that has been halved.
struct AxisSplit {
    /// Its place among the axes.
    at: usize,
    /// Its range before that.
    whole: (i64, i64),
    /// The half that is left to try.
    upper: Option<(i64, i64)>,
}

/// The end of a search for a state.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Example {
    /// It holds in a state in which these variables have these values.
    Found(Vec<(usize, i64)>),
    Impossible,
    /// The search passed its limit.
    Unsettled,
}

/// All states in which the variables have values of their sets.
pub(crate) struct Cases<'v> {
    variables: &'v [Variable],
    state_count: &'v dyn Fn(usize) -> usize,
    /// The case at hand. A component that is not here has its whole range.
    narrowed: HashMap<Axis, (i64, i64)>,
    most_work: u64,
    /// The work of all searches so far.
    pub work: u64,
}

/// What to do with a case.
enum CaseAction {
    Split,
    Leave,
    End,
}

impl Spread for Cases<'_> {
    fn values(&self, variable: usize) -> (i64, i64) {
        self.range(Axis::Variable(variable))
    }

    fn states(&self, part: usize, test: &dyn Fn(StateId) -> bool) -> Certainty {
        let (low, high) = self.range(Axis::Part(part));
        if high - low >= MOST_STATES_TESTED {
            return Certainty::OPEN;
        }
        let results = || (low..=high).map(|state| test(StateId(state as u32)));
        Certainty { must: results().all(|holds| holds), may: results().any(|holds| holds) }
    }
}

impl<'v> Cases<'v> {
    /// `state_count` gives the number of states of each part.
    pub(crate) fn new(variables: &'v [Variable], state_count: &'v dyn Fn(usize) -> usize) -> Cases<'v> {
        Cases { variables, state_count, narrowed: HashMap::new(), most_work: MOST_WORK, work: 0 }
    }

    /// Gives the searches from now on a far lower limit.
    pub(crate) fn quick(&mut self) -> &mut Self {
        self.most_work = QUICK_WORK;
        self
    }

    /// A state in which `condition` holds.
    pub(crate) fn example(&mut self, condition: &Condition) -> Example {
        let mut found = Example::Impossible;
        let is_finished = self.search(&[], condition, |case| match condition.certainty(case) {
            Certainty { must: true, .. } => {
                let variables = case.narrowed.iter().filter_map(|(axis, range)| match axis {
                    Axis::Variable(variable) => Some((*variable, range.0)),
                    Axis::Part(_) => None,
                });
                found = Example::Found(variables.collect::<BTreeSet<_>>().into_iter().collect());
                CaseAction::End
            }
            Certainty { may: true, .. } => CaseAction::Split,
            Certainty { may: false, .. } => CaseAction::Leave,
        });
        if is_finished { found } else { Example::Unsettled }
    }

    /// Those of `keys` that `indices` are in some state in which they are defined. Past the limit, it also has the
    /// others that lie within their bounds.
    pub(crate) fn picked_among(
        &mut self,
        indices: &[Term],
        mut keys: BTreeSet<Vec<i64>>,
    ) -> BTreeSet<Vec<i64>> {
        let defined = Condition::All(indices.iter().map(Term::defined).collect());
        let mut picked = BTreeSet::new();
        let is_finished = self.search(indices, &defined, |case| {
            let certainty = defined.certainty(case);
            if !certainty.may || keys_within(&keys, &case.ranges(indices)).next().is_none() {
                return CaseAction::Leave;
            }
            let Some(key) = case.point(indices).filter(|_| certainty.must) else { return CaseAction::Split };
            picked.extend(keys.take(&key));
            CaseAction::Leave
        });
        if !is_finished {
            picked.extend(keys_within(&keys, &self.ranges(indices)).cloned());
        }
        picked
    }

    /// The values that `terms` have in the states in which `given` holds, and maybe some others. It is `None` if there
    /// are more than `most`, and past the limit.
    pub(crate) fn image(
        &mut self,
        terms: &[Term],
        given: &Condition,
        most: usize,
    ) -> Option<BTreeSet<Vec<i64>>> {
        let mut values = BTreeSet::new();
        let is_finished = self.search(terms, given, |case| {
            if !given.certainty(case).may {
                return CaseAction::Leave;
            }
            let Some(value) = case.point(terms) else { return CaseAction::Split };
            values.insert(value);
            if values.len() > most { CaseAction::End } else { CaseAction::Leave }
        });
        (is_finished && values.len() <= most).then_some(values)
    }

    fn range(&self, axis: Axis) -> (i64, i64) {
        self.narrowed.get(&axis).copied().unwrap_or_else(|| match axis {
            Axis::Part(part) => (0, (self.state_count)(part).max(1) as i64 - 1),
            Axis::Variable(variable) => self.variables[variable].values.bounds(),
        })
    }

    fn ranges(&self, terms: &[Term]) -> Vec<(i64, i64)> {
        terms.iter().map(|term| term.bounds_in(self).unwrap_or((i64::MIN, i64::MAX))).collect()
    }

    /// The values of `terms`, if each has only one in the case at hand.
    fn point(&self, terms: &[Term]) -> Option<Vec<i64>> {
        self.ranges(terms).into_iter().map(|(low, high)| (low == high).then_some(low)).collect()
    }

    /// The two halves of the range of `axis`, which has more than one number. Each ends in numbers that it can have.
    fn halves(&self, axis: Axis) -> [(i64, i64); 2] {
        let (low, high) = self.range(axis);
        let middle = low.wrapping_add_unsigned(high.abs_diff(low) / 2);
        [(low, middle), (middle + 1, high)].map(|half| match axis {
            Axis::Part(_) => half,
            Axis::Variable(variable) => self.variables[variable].values.bounds_within(half.0, half.1),
        })
    }

    /// Goes through the cases of what `terms` and `condition` read, depth first. It is false if it passed its limit.
    fn search(
        &mut self,
        terms: &[Term],
        condition: &Condition,
        mut judge: impl FnMut(&Self) -> CaseAction,
    ) -> bool {
        let (axes, size) = axes_of(terms, condition);
        let limit = self.work + self.most_work;
        let mut stack: Vec<AxisSplit> = Vec::new();
        let is_finished = loop {
            self.work += size;
            match judge(self) {
                CaseAction::End => break true,
                _ if self.work > limit => break false,
                CaseAction::Split => {
                    let first = stack.last().map_or(0, |last| last.at);
                    let is_wide = |&at: &usize| matches!(self.range(axes[at]), (low, high) if low < high);
                    let Some(at) = (first..axes.len()).find(is_wide) else { break false };
                    let [lower, upper] = self.halves(axes[at]);
                    stack.push(AxisSplit { at, whole: self.range(axes[at]), upper: Some(upper) });
                    self.narrowed.insert(axes[at], lower);
                }
                CaseAction::Leave => {
                    while let Some(AxisSplit { at, whole, .. }) = stack.pop_if(|last| last.upper.is_none()) {
                        self.narrowed.insert(axes[at], whole);
                    }
                    let Some(AxisSplit { at, upper, .. }) = stack.last_mut() else { break true };
                    self.narrowed.extend(upper.take().map(|upper| (axes[*at], upper)));
                }
            }
        };
        self.narrowed.clear();
        is_finished
    }
}

/// The keys that lie within `ranges`.
fn keys_within<'k>(
    keys: &'k BTreeSet<Vec<i64>>,
    ranges: &'k [(i64, i64)],
) -> impl Iterator<Item = &'k Vec<i64>> {
    let lowest: Vec<i64> = ranges.iter().map(|range| range.0).collect();
    let highest: Vec<i64> = ranges.iter().map(|range| range.1).collect();
    keys.range(lowest..=highest)
        .filter(move |key| key.iter().zip(ranges).all(|(it, range)| (range.0..=range.1).contains(it)))
}

/// What some expressions read, in the order in which it is split, and their size. What an index reads comes first,
/// since that settles which elements matter at all.
fn axes_of(terms: &[Term], condition: &Condition) -> (Vec<Axis>, u64) {
    let (mut first, mut others) = (Vec::new(), Vec::new());
    let mut size = 0;
    let mut visit = |piece: Piece, _| {
        size += 1;
        match piece {
            Piece::Term(Term::Lookup(lookup)) => {
                size += lookup.array.items().len() as u64 / 16;
                lookup.indices.iter().for_each(|index| index.visit(&mut |mention| first.push(mention)));
            }
            Piece::Condition(Condition::Member(index, _)) => index.visit(&mut |mention| first.push(mention)),
            _ => {}
        }
        piece.mentions(&mut |mention| others.push(mention));
    };
    terms.iter().for_each(|term| term.each_piece(1, &mut visit));
    condition.each_piece(1, &mut visit);
    let axis = |mention| match mention {
        Mention::Part(part) | Mention::State(part, _) => Axis::Part(part),
        Mention::Variable(variable) => Axis::Variable(variable),
    };
    let mut seen = HashSet::new();
    (first.into_iter().chain(others).map(axis).filter(|&axis| seen.insert(axis)).collect(), size)
}
