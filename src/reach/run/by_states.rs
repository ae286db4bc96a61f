//! Follows an itinerary through the product, and makes each state only when it comes to it.
//!
//! The search is over a state, the number of its leg, and whether that leg has passed what it must. The invariant is
//! that each such place is queued once, with a run that leads to it. So the cost is at most the product times the
//! itinerary. A free event is taken only when the search can get no further without, so it seldom meets much more than
//! the run itself, and a run to one goal is a shortest one.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::itinerary::Itinerary;
use crate::automaton::{EventId, StateId};
use crate::budget::{Lease, Meter, Stop};
use crate::network::{Network, PartialProduct, Run, Wiring, differences};

/// Where a run is in the product and in its itinerary.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Waypoint {
    state: StateId,
    leg: usize,
    has_passed: bool,
}

struct WaypointSearch<'s, 'm> {
    itinerary: &'s Itinerary<'s>,
    product: PartialProduct<'s, 'm>,
    came_from: HashMap<Waypoint, Option<(Waypoint, EventId)>>,
    queue: VecDeque<Waypoint>,
    lease: Lease<'m>,
}

pub(super) fn follow(
    network: &Network,
    wiring: &Wiring,
    itinerary: &Itinerary,
    meter: &Meter,
) -> Result<Option<Run>, Stop> {
    let mut search = WaypointSearch {
        itinerary,
        product: PartialProduct::new(network, wiring, meter),
        came_from: HashMap::new(),
        queue: VecDeque::new(),
        lease: meter.lease(),
    };
    Ok(search.end()?.map(|end| search.run_to(end)))
}

impl WaypointSearch<'_, '_> {
    /// The first waypoint at which a run has followed the whole itinerary.
    fn end(&mut self) -> Result<Option<Waypoint>, Stop> {
        let Itinerary { start, is_free, legs } = self.itinerary;
        for state in self.product.initial()? {
            if start.map_or(Ok(true), |start| self.product.holds(start, state))?
                && let Some(end) = self.visit(Waypoint { state, leg: 0, has_passed: false }, None)?
            {
                return Ok(Some(end));
            }
        }
        let mut row = Vec::new();
        while let Some(here) = self.queue.pop_front() {
            self.product.steps(here.state, &mut row)?;
            let next_leg = legs.get(here.leg + 1).filter(|_| here.has_passed);
            for edge in row.drain(..) {
                let within = is_free[edge.event.index()].then_some(Waypoint { state: edge.target, ..here });
                let onward = next_leg
                    .filter(|leg| leg.entered_by.binary_search(&edge.event).is_ok())
                    .map(|_| Waypoint { state: edge.target, leg: here.leg + 1, has_passed: false });
                for target in onward.into_iter().chain(within) {
                    if let Some(end) = self.visit(target, Some((here, edge.event)))? {
                        return Ok(Some(end));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Queues a waypoint if it is new and its leg allows it. It gives the waypoint back if a run may end there.
    fn visit(
        &mut self,
        mut waypoint: Waypoint,
        step: Option<(Waypoint, EventId)>,
    ) -> Result<Option<Waypoint>, Stop> {
        self.lease.tick(4, || 128 * self.came_from.len())?;
        let leg = &self.itinerary.legs[waypoint.leg];
        let mut holds =
            |condition: Option<_>| condition.map_or(Ok(true), |it| self.product.holds(it, waypoint.state));
        if self.came_from.contains_key(&waypoint) || !holds(leg.stays_in)? {
            return Ok(None);
        }
        waypoint.has_passed = waypoint.has_passed || holds(leg.passes)?;
        if self.came_from.try_insert(waypoint, step).is_err() {
            return Ok(None);
        }
        let progress = |waypoint: Waypoint| (waypoint.leg, waypoint.has_passed);
        match step {
            Some((before, _)) if progress(before) < progress(waypoint) => self.queue.push_front(waypoint),
            _ => self.queue.push_back(waypoint),
        }
        Ok((progress(waypoint) == (self.itinerary.legs.len() - 1, true)).then_some(waypoint))
    }

    fn run_to(&self, mut waypoint: Waypoint) -> Run {
        let mut after = self.product.components(waypoint.state);
        let mut steps = Vec::new();
        while let Some((earlier, event)) = self.came_from[&waypoint] {
            let before = self.product.components(earlier.state);
            steps.push((event, differences(&before, &after)));
            (waypoint, after) = (earlier, before);
        }
        steps.reverse();
        Run { start: after, steps }
    }
}
