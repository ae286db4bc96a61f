//! What is tried on a large model before the portfolio starts. Setting up all its strategies and a second thread
//! takes several passes over the transitions, and many problems are easier than that.
//!
//! 1. A *probe* searches forward, level by level, with no lookahead. It finds a shallow leak without reading the rest
//!    of the model.
//! 2. The bidirectional search gets a short first turn, in the leading direction.
//! 3. `quotient.rs` merges bisimilar states in that direction, if that pays.
//!
//! **Invariant.** Each step counts its work, and none reads the clock to decide anything. So the outcome is the same
//! on every run, and with it the witness. A counterexample that is found here is a shortest one.
//!
//! **Cost.** The searches get work in proportion to the transitions, and the merging is one pass over them.

use super::graphs::Direction;
use super::plan::PortfolioPlan;
use super::quotient::{Persistence, has_small_right_side, quotient};
use super::stages::{Counterexample, Inclusion};
use super::strategies::{BidirectionalSearch, Strategy, TurnResult};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::finding::Finding;

/// With fewer transitions than this, setting up the strategies takes only microseconds.
const LARGE: usize = 2_000;
/// With fewer than this, the lookahead costs little more than setting up a probe.
const WORTH_A_PROBE: usize = 8_000;
/// The work of each search, for each transition of the model, in units of roughly a nanosecond.
const WORK: usize = 2;
/// The most work that either gets. It is little enough to be done with no look at the budget.
const MOST_WORK: usize = 100_000;
/// The least work that the second search gets, since setting it up has cost as much.
const LEAST_WORK: usize = 30_000;

/// What the opening came to.
pub(super) enum Opening<'a> {
    /// The inclusion holds, or this is a shortest counterexample.
    Decided(Finding<Counterexample>),
    /// The portfolio takes over. It may get the bidirectional search as far as that has come.
    Undecided(PortfolioPlan, Option<Box<dyn Strategy + 'a>>),
}

/// Whether an inclusion gets an opening.
pub(super) fn is_large(inclusion: &Inclusion) -> bool {
    inclusion.transition_count() >= LARGE
}

/// Takes the steps above, unless the model is small. `memory` then holds what a quotient takes.
pub(super) fn open<'a>(
    inclusion: &'a Inclusion,
    meter: &Meter,
    memory: &mut Lease,
) -> Result<Opening<'a>, Stop> {
    if !is_large(inclusion) {
        return Ok(Opening::Undecided(PortfolioPlan::default(), None));
    }
    let transitions = inclusion.transition_count();
    let fuel = (WORK * transitions).min(MOST_WORK);
    meter.poll()?;
    if transitions >= WORTH_A_PROBE
        && let Some(decided) = decided(probe(inclusion, fuel))
    {
        return Ok(decided);
    }

    meter.poll()?;
    let mut search = BidirectionalSearch::one_ended(inclusion, inclusion.leading_direction());
    if let Some(decided) = decided(search.advance(fuel.max(LEAST_WORK))) {
        return Ok(decided);
    }

    let directed = inclusion.directed(inclusion.leading_direction());
    // Forward is also the direction of a model that favours neither, so alone it promises nothing.
    let promising = Some(directed.direction).filter(|&direction| direction == Direction::Backward);
    if has_small_right_side(&directed) {
        let plan = PortfolioPlan { quotient: None, leads_by_level: true, promising, transitions };
        return Ok(Opening::Undecided(plan, Some(Box::new(search.two_ended()))));
    }
    // The merging reuses the memory of the search, which is quicker than fresh memory from the system.
    drop(search);
    let quotient = quotient(&directed, Persistence::WhileItPays, memory)?
        .filter(|quotient| memory.resize(quotient.inclusion.bytes()).is_ok());
    if quotient.is_none() {
        // Giving memory back can fail only because of what others hold.
        _ = memory.resize(0);
    }
    let promising = promising.or(quotient.as_ref().map(|quotient| quotient.direction));
    Ok(Opening::Undecided(
        PortfolioPlan { quotient, leads_by_level: promising.is_some(), promising, transitions },
        None,
    ))
}

/// The first step, with this much work.
pub(super) fn probe(inclusion: &Inclusion, fuel: usize) -> TurnResult {
    BidirectionalSearch::one_ended(&inclusion.without_lookahead(), Direction::Forward).advance(fuel)
}

fn decided<'a>(result: TurnResult) -> Option<Opening<'a>> {
    match result {
        TurnResult::Holds => Some(Opening::Decided(Finding::Opaque)),
        TurnResult::Fails(counterexample) => Some(Opening::Decided(Finding::Leaks(counterexample))),
        TurnResult::Pending | TurnResult::GaveUp => None,
    }
}
