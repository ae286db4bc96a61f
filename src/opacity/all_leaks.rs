//! A witness for each secret state that leaks. It takes one check for each, and one more to find that no other does.

use super::decide::{find_leak_among, guarded};
use super::finding::Finding;
use super::inclusion::portfolio::Effort;
use super::problem::Problem;
use super::witness::Witness;
use crate::automaton::StateId;
use crate::budget::{Budget, Meter, Stop};

/// The leaks of a problem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AllLeaks {
    /// Each has another [`Witness::secret_state`]. The problem is opaque only if this is empty and `stopped` is
    /// `None`.
    pub witnesses: Vec<Witness>,
    /// Why the search ended early, if it did. Other states may then leak too.
    pub stopped: Option<Stop>,
}

/// Finds a shortest witness for each secret state that leaks, all within one budget.
///
/// That has a meaning for current-state, K-step, infinite-step, initial-state and separate opacity. A leak of any
/// other notion is not about one secret state, and there is then at most one witness. A secret value gets one
/// witness for each value that leaks.
pub fn find_all_leaks(problem: &Problem, budget: &Budget) -> AllLeaks {
    let (meter, mut witnesses) = (budget.start(), Vec::new());
    loop {
        match guarded(|| {
            next_leak(problem, &witnesses.iter().map(Witness::secret_state).collect::<Vec<_>>(), &meter)
        }) {
            Ok(Some(witness)) => witnesses.push(witness),
            end => return AllLeaks { witnesses, stopped: end.err() },
        }
    }
}

/// A witness for a secret state other than those of `known`. It is a shortest one among the states left, and
/// so for its own. The known states stay secret, and so are still no cover for the others.
pub(super) fn next_leak(
    problem: &Problem,
    known: &[StateId],
    meter: &Meter,
) -> Result<Option<Witness>, Stop> {
    if !known.is_empty() && !problem.notion.entry().has_leak_per_state {
        return Ok(None);
    }
    let mut asked = problem.automaton.secret.clone();
    known.iter().for_each(|&state| asked.remove(state));
    match find_leak_among(problem, &asked, Effort::Shortest, meter)? {
        Finding::Leaks(witness) => Ok(Some(witness)),
        Finding::Opaque => Ok(None),
    }
}
