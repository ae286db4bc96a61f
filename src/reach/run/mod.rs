//! Finds a run of a network that follows an itinerary, or shows that there is none.
//!
//! [`by_states`] finds a short run at once if few states lie around it. [`by_diagrams`] copes with any number of
//! states. They take turns with more and more work, so the cost is within a constant factor of that of the better one.

mod by_diagrams;
mod by_states;
mod itinerary;

#[cfg(test)]
mod tests;

pub(crate) use itinerary::{Itinerary, Leg};

use crate::budget::{Meter, Stop};
use crate::network::{Network, Run, Wiring};
use crate::symbolic::on_deep_stack;

/// The work of the first turn, which is enough to list every state of a small model.
const FIRST_TURN: u64 = 1 << 19;

/// A run that follows `itinerary`, if there is one. Where there is a choice, it may end in a state that is like `near`.
pub(crate) fn find_run(
    network: &Network,
    wiring: &Wiring,
    itinerary: &Itinerary,
    near: Option<&[u32]>,
    meter: &Meter,
) -> Result<Option<Run>, Stop> {
    let listed = |meter: &Meter| by_states::follow(network, wiring, itinerary, meter);
    if network.is_flat() {
        return listed(meter);
    }
    let symbolic = |meter: &Meter| {
        on_deep_stack(network, || by_diagrams::follow(network, wiring, itinerary, near, meter))
    };
    let mut work = FIRST_TURN;
    loop {
        match meter.within(work, listed) {
            Ok(None) => {}
            Err(Stop::Memory) => return symbolic(meter),
            settled => return settled.map(Option::flatten),
        }
        work = work.saturating_mul(8);
        match meter.within(work, symbolic) {
            Ok(None) => {}
            Err(Stop::Memory) => return listed(meter),
            settled => return settled.map(Option::flatten),
        }
    }
}
