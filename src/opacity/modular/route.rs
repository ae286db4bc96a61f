//! A leaking observation with the place of its secret, and the search for a run that follows it.

use std::collections::VecDeque;

use hashbrown::HashMap;

use crate::automaton::{Edge, EventId, StateId};
use crate::budget::{Lease, Stop};

pub(super) struct LeakRoute {
    pub looks: Vec<EventId>,
    pub secret: SecretPlace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SecretPlace {
    /// In its first state.
    AtStart,
    /// In some state after this many looks.
    After(usize),
    /// Any run with this observation will do.
    Anywhere,
}

/// An automaton in which a route is followed.
pub(super) trait Terrain {
    fn initial_states(&mut self) -> Result<Vec<StateId>, Stop>;
    /// The steps from a state, each with its look if it has one.
    fn steps(&mut self, state: StateId) -> Result<Vec<(Edge, Option<EventId>)>, Stop>;
    fn is_secret(&mut self, state: StateId) -> Result<bool, Stop>;
}

pub(super) struct Path {
    pub start: StateId,
    pub steps: Vec<Edge>,
    /// How many steps come before the moment of the secret.
    pub moment: usize,
}

impl LeakRoute {
    /// A run that follows it with few unobservable steps. There must be one. The search is over a state, the number of
    /// looks seen, and whether the secret has been passed, so it costs at most the terrain times the route. It takes an
    /// unobservable step only when it can get no further without, and so seldom meets more than the run itself.
    pub(super) fn follow(&self, terrain: &mut impl Terrain, lease: &mut Lease) -> Result<Path, Stop> {
        let mut queue = VecDeque::new();
        for state in terrain.initial_states()? {
            if self.secret != SecretPlace::AtStart || terrain.is_secret(state)? {
                queue.push_back((state, 0, !matches!(self.secret, SecretPlace::After(_))));
            }
        }
        let mut came_from: HashMap<_, _> = queue.iter().map(|&place| (place, None)).collect();
        let mut place = loop {
            let place @ (state, seen, is_past) = queue.pop_front().ok_or(Stop::Fault)?;
            if is_past && seen == self.looks.len() {
                break place;
            }
            lease.tick(4, || 96 * came_from.len())?;
            let is_moment = !is_past && self.secret == SecretPlace::After(seen);
            let passing = (is_moment && terrain.is_secret(state)?).then_some(((state, seen, true), None));
            let steps = terrain.steps(state)?.into_iter().filter_map(|(edge, look)| match look {
                None => Some(((edge.target, seen, is_past), Some(edge))),
                Some(_) if is_moment || self.looks.get(seen) != look.as_ref() => None,
                Some(_) => Some(((edge.target, seen + 1, is_past), Some(edge))),
            });
            for (target, edge) in passing.into_iter().chain(steps) {
                lease.tick(4, || 96 * came_from.len())?;
                came_from.entry(target).or_insert_with(|| {
                    if (target.1, target.2) == (seen, is_past) {
                        queue.push_back(target)
                    } else {
                        queue.push_front(target)
                    }
                    Some((place, edge))
                });
            }
        };
        let (mut steps, mut steps_after_secret) = (Vec::new(), None);
        while let Some((before, edge)) = came_from[&place] {
            match edge {
                Some(edge) => steps.push(edge),
                None => steps_after_secret = Some(steps.len()),
            }
            place = before;
        }
        steps.reverse();
        Ok(Path { start: place.0, moment: steps_after_secret.map_or(0, |after| steps.len() - after), steps })
    }
}
