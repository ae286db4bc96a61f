//! The margin of K-step opacity: the least K that leaks.
//!
//! A leak at K is a leak at every larger K, so the margin can be found by bisection. Each witness also lowers the
//! upper end to the number of events that follow its secret. The number of checks is logarithmic in the length of
//! a witness.

use super::decide::{find_leak, guarded};
use super::finding::Finding;
use super::inclusion::portfolio::Effort;
use super::notion::Notion;
use super::problem::Problem;
use crate::budget::{Budget, Stop};

/// How far K-step opacity goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Margin {
    /// It leaks at this K, and holds for every smaller one.
    LeaksAt(u64),
    /// It is infinite-step opaque.
    Never,
}

/// Finds the least K for which the model of `problem` is not K-step opaque, whatever K the problem itself has. It
/// gives `None` unless the notion is current-state, K-step or infinite-step opacity.
pub fn find_margin(problem: &Problem, budget: &Budget) -> Result<Option<Margin>, Stop> {
    if !problem.notion.is_k_step() {
        return Ok(None);
    }
    let meter = budget.start();
    let probe = |notion| {
        Ok(find_leak(&problem.with_notion(notion), Effort::Any, &meter)?.map(|witness| witness.delay()))
    };
    guarded(|| least_leaking_k(problem.notion, probe(problem.notion)?, probe).map(Some))
}

/// The margin of a model under a K-step `notion`. `probe` checks the model under a notion, and gives the number of
/// events that follow the secret if it leaks. `delay` is what it gives for `notion` itself.
pub(super) fn least_leaking_k(
    notion: Notion,
    delay: Finding<u64>,
    mut probe: impl FnMut(Notion) -> Result<Finding<u64>, Stop>,
) -> Result<Margin, Stop> {
    let (mut low, mut high) = match (delay, notion.window()) {
        (Finding::Leaks(delay), _) => (0, delay),
        (Finding::Opaque, None) => return Ok(Margin::Never),
        (Finding::Opaque, Some(k)) => match probe(Notion::InfiniteStep)? {
            Finding::Leaks(delay) => (k.saturating_add(1), delay),
            Finding::Opaque => return Ok(Margin::Never),
        },
    };
    while low < high {
        let middle = low + (high - low) / 2;
        match probe(Notion::KStep(middle))? {
            Finding::Leaks(delay) => high = delay,
            Finding::Opaque => low = middle + 1,
        }
    }
    Ok(Margin::LeaksAt(high))
}
