//! What a network can reach, found without building its product. This module knows no opacity.
//!
//! [`listed`] makes states one by one, and so finds at once what is near the start. [`saturated`] holds all reachable
//! states in a decision diagram, and so can also show that a vast network never reaches something. [`run`] finds a
//! whole run, in the same two ways, and [`survey`](mod@survey) finds what never happens.

mod listed;
mod run;
mod saturated;
mod survey;

#[cfg(test)]
mod tests;

pub(crate) use listed::has_at_most;
pub(crate) use run::{Itinerary, Leg, find_run};
pub(crate) use saturated::{find_state, log_state_count};
pub(crate) use survey::{CutOff, Idleness, LocalMove, Survey, survey};

use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, Wiring};
use crate::symbolic::on_deep_stack;

/// Whether a network can be in a state that meets a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reachability {
    Reachable,
    Unreachable,
    /// The answer takes more work than was allowed.
    Unsettled,
}

/// Whether some run of `network` that has only the events for which `allows` holds comes to a state in which
/// `condition` holds. It spends about `most_work` units of work at most.
pub(crate) fn can_reach(
    network: &Network,
    wiring: &Wiring,
    condition: &Condition,
    allows: impl Fn(EventId) -> bool + Sync,
    most_work: u64,
    meter: &Meter,
) -> Result<Reachability, Stop> {
    // Listing mostly succeeds at once or not at all, so it gets a small share of the work.
    let listed =
        meter.within(most_work / 64, |meter| listed::reaches(network, wiring, condition, &allows, meter));
    let is_reachable = match listed {
        Ok(None) | Err(Stop::Memory) => {
            let find = |meter: &Meter| find_state(network, wiring, condition, &allows, meter);
            on_deep_stack(network, || meter.within(most_work, find))?.map(|state| state.is_some())
        }
        settled => settled?,
    };
    Ok(match is_reachable {
        Some(true) => Reachability::Reachable,
        Some(false) => Reachability::Unreachable,
        None => Reachability::Unsettled,
    })
}
