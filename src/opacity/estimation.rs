//! State estimation: what the intruder holds possible at each moment of one observation, then and in hindsight.
//!
//! The estimate after the first i events of an observation is a state of the observer (Balun and Masopust, Section II).
//! Those of its states from which the rest of the observation can follow are the *delayed state estimate*, on which
//! K-step opacity rests.
//!
//! A forward pass lists each estimate, and makes only the states of the product that these need. A backward pass then
//! finds for each state of each estimate how much of the observation some run through it explains. Its invariant is
//! that these numbers are final for all later moments. Each pass looks once at the transitions of each estimate, and
//! the backward one also sorts the estimate.

use crate::automaton::{Edge, EventId, Secrecy, StateId};
use crate::budget::{Lease, Meter, Stop};
use crate::network::{BuildError, Network, PartialProduct, Wiring};

/// A state that some estimate holds.
#[derive(Debug)]
pub(crate) struct PossibleState {
    /// The number of each component.
    pub numbers: Vec<u32>,
    pub secrecy: Secrecy,
    /// Its secret value, if it is secret and the network has one.
    pub value: Option<Vec<i64>>,
    pub is_initial: bool,
}

/// The estimates along the longest prefix of an observation that some run produces.
#[derive(Debug)]
pub(crate) struct Estimates {
    states: Vec<PossibleState>,
    /// At the start and after each event: positions in `states`, each with the number of events that it explains.
    moments: Vec<Vec<(usize, usize)>>,
    /// One event for each look that can come next, in the order of the alphabet.
    pub next: Vec<EventId>,
}

impl Estimates {
    /// Each event of `observation` stands for its look.
    pub(crate) fn along(
        network: &Network,
        observation: &[EventId],
        meter: &Meter,
    ) -> Result<Estimates, BuildError> {
        let wiring = Wiring::of(network);
        let mut walk = Walk {
            network,
            product: PartialProduct::new(network, &wiring, meter),
            looks: network.alphabet.representatives(),
            positions: hashbrown::HashMap::new(),
            states: Vec::new(),
            rows: Vec::new(),
            last_seen: Vec::new(),
            moments: Vec::new(),
            bytes: 0,
            lease: meter.lease(),
        };
        let initial = walk.product.initial()?;
        walk.add_moment(initial.clone())?;
        initial.iter().for_each(|state| walk.states[walk.positions[state]].is_initial = true);
        for &event in observation {
            let arrivals: Vec<StateId> = walk
                .last_edges()
                .filter(|edge| walk.looks_alike(edge.event, event))
                .map(|edge| edge.target)
                .collect();
            if arrivals.is_empty() {
                break;
            }
            walk.add_moment(arrivals)?;
        }
        let observable = walk.last_edges().filter(|edge| network.alphabet.is_observable(edge.event));
        let next: std::collections::BTreeSet<EventId> =
            observable.map(|edge| walk.looks[edge.event.index()]).collect();
        walk.look_back(observation)?;
        Ok(Estimates { states: walk.states, moments: walk.moments, next: next.into_iter().collect() })
    }

    /// How many events of the observation some run produces.
    pub(crate) fn seen(&self) -> usize {
        self.moments.len() - 1
    }

    /// The estimate after this many events. A state comes with the number of the event, counted from 1, that rules it
    /// out later, if one does.
    pub(crate) fn after(
        &self,
        events: usize,
    ) -> impl Iterator<Item = (&PossibleState, Option<usize>)> + Clone {
        self.moments[events].iter().map(|&(state, explained)| {
            (&self.states[state], (explained < self.seen()).then_some(explained + 1))
        })
    }

    /// The states of that estimate which no later event rules out.
    pub(crate) fn in_hindsight(&self, events: usize) -> impl Iterator<Item = &PossibleState> + Clone {
        self.after(events).filter(|(_, ruled_out)| ruled_out.is_none()).map(|(state, _)| state)
    }
}

/// Whether some of `states` is secret, and none is non-secret.
pub(crate) fn gives_secret_away<'s>(mut states: impl Iterator<Item = &'s PossibleState> + Clone) -> bool {
    states.clone().any(|state| state.secrecy == Secrecy::Secret)
        && states.clone().all(|state| state.secrecy != Secrecy::NonSecret)
        && states.next().is_some_and(|first| states.all(|state| state.value == first.value))
}

struct Walk<'n, 'm> {
    network: &'n Network,
    product: PartialProduct<'n, 'm>,
    /// For each event, the first that has its look.
    looks: Vec<EventId>,
    /// Where each state of the product is in the three lists below, if some estimate holds it.
    positions: hashbrown::HashMap<StateId, usize>,
    states: Vec<PossibleState>,
    rows: Vec<Vec<Edge>>,
    /// The last moment whose estimate holds the state.
    last_seen: Vec<Option<usize>>,
    moments: Vec<Vec<(usize, usize)>>,
    bytes: usize,
    lease: Lease<'m>,
}

impl Walk<'_, '_> {
    fn looks_alike(&self, one: EventId, other: EventId) -> bool {
        self.looks[one.index()] == self.looks[other.index()]
    }

    /// The transitions that leave the last estimate.
    fn last_edges(&self) -> impl Iterator<Item = &Edge> {
        self.moments.last().into_iter().flatten().flat_map(|&(state, _)| &self.rows[state])
    }

    /// Adds the estimate that holds `open` and all that these reach unobserved.
    fn add_moment(&mut self, mut open: Vec<StateId>) -> Result<(), BuildError> {
        let (now, mut estimate) = (self.moments.len(), Vec::new());
        while let Some(state) = open.pop() {
            let at = self.position(state)?;
            if self.last_seen[at].replace(now) != Some(now) {
                estimate.push((at, now));
                let unobserved =
                    self.rows[at].iter().filter(|edge| !self.network.alphabet.is_observable(edge.event));
                open.extend(unobserved.map(|edge| edge.target));
                self.bytes += size_of::<(usize, usize)>();
                self.lease.tick(1 + self.rows[at].len(), || self.bytes)?;
            }
        }
        self.moments.push(estimate);
        Ok(())
    }

    fn position(&mut self, state: StateId) -> Result<usize, BuildError> {
        if let Some(&known) = self.positions.get(&state) {
            return Ok(known);
        }
        let (network, numbers, mut row) = (self.network, self.product.components(state), Vec::new());
        let secrecy = match [&network.secret, &network.nonsecret]
            .map(|set| set.holds(&(network, &numbers[..])))
        {
            [true, true] => {
                return Err(BuildError::Conflict(network.state_name(&network.variable_labels(), &numbers)));
            }
            [true, false] => Secrecy::Secret,
            [false, true] => Secrecy::NonSecret,
            [false, false] => Secrecy::Neutral,
        };
        self.product.steps(state, &mut row)?;
        self.bytes += 160 + size_of_val(&numbers[..]) + 2 * size_of_val(&row[..]);
        self.positions.insert(state, self.states.len());
        let value = network.value_in(&numbers).filter(|_| secrecy == Secrecy::Secret);
        self.states.push(PossibleState { numbers, secrecy, value, is_initial: false });
        self.rows.push(row);
        self.last_seen.push(None);
        Ok(self.states.len() - 1)
    }

    /// A state explains as much as the best of its successors: on the next look, or unobserved within its estimate.
    fn look_back(&mut self, observation: &[EventId]) -> Result<(), Stop> {
        let mut unobserved_sources = vec![Vec::new(); self.states.len()];
        for (source, row) in self.rows.iter().enumerate() {
            for edge in row.iter().filter(|edge| !self.network.alphabet.is_observable(edge.event)) {
                unobserved_sources[self.positions[&edge.target]].push(source);
            }
        }
        // `explained` is right for the estimate that was done last. `is_waiting` marks the rest of the present one.
        let last = self.moments.len() - 1;
        let (mut explained, mut is_waiting) = (vec![last; self.states.len()], vec![false; self.states.len()]);
        for now in (0..last).rev() {
            let by_next_look = |&(state, _): &(usize, usize)| {
                let edges =
                    self.rows[state].iter().filter(|edge| self.looks_alike(edge.event, observation[now]));
                (edges.map(|edge| explained[self.positions[&edge.target]]).max().unwrap_or(now), state)
            };
            let mut seeds: Vec<(usize, usize)> = self.moments[now].iter().map(by_next_look).collect();
            seeds.sort_unstable();
            seeds.iter().for_each(|&(_, state)| is_waiting[state] = true);
            // The best seeds go first, so the first number that reaches a state is its final one.
            for &(events, seed) in seeds.iter().rev() {
                let mut open = vec![seed];
                while let Some(state) = open.pop() {
                    if std::mem::take(&mut is_waiting[state]) {
                        explained[state] = events;
                        open.extend(&unobserved_sources[state]);
                        self.lease.tick(1 + unobserved_sources[state].len(), || self.bytes)?;
                    }
                }
            }
            self.moments[now].iter_mut().for_each(|(state, events)| *events = explained[*state]);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
