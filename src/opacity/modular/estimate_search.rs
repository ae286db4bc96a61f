//! A breadth-first search over the state estimates of a network, however those are held.
//!
//! It is Algorithm 1 of Balun and Masopust, for every notion that has a [`CoverRule`]. The search first walks the
//! observer. At each estimate it opens a *window*: a pair of the states that follow a secret run, and the states
//! that follow a cover. Both move on with the observation for up to K events, and a leak is a window that still
//! has a secret run and no cover.
//!
//! The invariant is that nodes are queued in the order of the length of their observations, so the first leak is a
//! shortest one. A window is queued again only if it is met with fewer events behind it. There may be
//! exponentially many estimates in the number of states, which is itself exponential in the parts. Unlike the paper, it
//! pairs two sets, since it cannot list states. So there may be as many windows as pairs of estimates, each of which
//! is queued at most K times.

use hashbrown::{HashMap, HashSet};

use super::problem::{NetworkProblem, NetworkWitness};
use super::route::{LeakRoute, SecretPlace};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::Run;
use crate::opacity::finding::Finding;
use crate::opacity::notion::{Cover, CoverRule, EpochType};

/// A store of sets of states, in which equal sets are equal values. A set is *closed* if no unobservable event
/// leads out of it.
pub(super) trait EstimateStore {
    type Set: Copy + Eq + std::hash::Hash;
    const EMPTY: Self::Set;

    fn initial(&mut self) -> Result<Self::Set, Stop>;
    fn closure(&mut self, set: Self::Set) -> Result<Self::Set, Stop>;
    /// What unobservable events lead to from the covers in `set`, through covers only.
    fn closure_in_covers(&mut self, set: Self::Set) -> Result<Self::Set, Stop>;
    /// Where the events of a look lead.
    fn image(&mut self, set: Self::Set, look: EventId) -> Result<Self::Set, Stop>;
    /// The closure of the image of a closed set.
    fn step(&mut self, set: Self::Set, look: EventId) -> Result<Self::Set, Stop>;
    /// The looks that may follow from `set`. There may be others among them.
    fn looks(&mut self, set: Self::Set) -> Result<Vec<EventId>, Stop>;
    fn secrets(&mut self, set: Self::Set) -> Result<Self::Set, Stop>;
    fn covers(&mut self, set: Self::Set) -> Result<Self::Set, Stop>;
    fn includes(&mut self, outer: Self::Set, inner: Self::Set) -> Result<bool, Stop>;
    /// A run that follows a route, and the number of its steps before the moment of the secret.
    fn run(&mut self, route: &LeakRoute) -> Result<(Run, usize), Stop>;
}

struct EstimateNode<S> {
    /// The estimate; or in a window, the states that follow a secret run.
    states: S,
    /// For a window, the states that follow a cover, and the events since it opened.
    window: Option<(S, u64)>,
    /// The node before it and the look between them.
    parent: Option<(usize, EventId)>,
    length: usize,
}

struct EstimateSearch<'e, E: EstimateStore> {
    estimates: &'e mut E,
    rule: CoverRule,
    nodes: Vec<EstimateNode<E::Set>>,
    seen: HashSet<E::Set>,
    /// For each window, the fewest events since it opened.
    windows: HashMap<(E::Set, E::Set), u64>,
    leak: Option<EstimateNode<E::Set>>,
}

/// Decides the problem. A leak is a shortest one, and is not yet replayed. `met` counts the estimates and windows.
pub(super) fn shortest_leak<E: EstimateStore>(
    estimates: &mut E,
    problem: &NetworkProblem,
    meter: &Meter,
    met: &mut usize,
) -> Result<Finding<NetworkWitness>, Stop> {
    let mut search = EstimateSearch {
        estimates,
        rule: problem.rule,
        nodes: Vec::new(),
        seen: HashSet::new(),
        windows: HashMap::new(),
        leak: None,
    };
    let mut lease = meter.lease();
    let mut next = 0;
    search.start()?;
    while search.leak.is_none() && next < search.nodes.len() {
        *met = search.nodes.len();
        for look in search.estimates.looks(search.nodes[next].states)? {
            lease.tick(4, || search.nodes.len() * (size_of::<EstimateNode<E::Set>>() + 32))?;
            search.follow(next, look)?;
            if search.leak.is_some() {
                break;
            }
        }
        next += 1;
    }
    let Some(leak) = &search.leak else { return Ok(Finding::Opaque) };
    let route = search.route(leak);
    let (run, moment) = estimates.run(&route)?;
    let witness = problem.witness(run, moment).ok_or(Stop::Fault)?;
    Ok(Finding::Leaks(NetworkWitness { shortest: true, ..witness }))
}

impl<E: EstimateStore> EstimateSearch<'_, E> {
    fn start(&mut self) -> Result<(), Stop> {
        let initial = self.estimates.initial()?;
        if self.rule.cover == Cover::AtStart {
            let (secrets, covers) = (self.estimates.secrets(initial)?, self.estimates.covers(initial)?);
            let (secrets, covers) = (self.estimates.closure(secrets)?, self.estimates.closure(covers)?);
            return self.add_window(secrets, covers, 0, None);
        }
        let estimate = self.estimates.closure(initial)?;
        // With no bound on a cover that must last, the window that opens first leaks whenever a later one does.
        if !matches!(self.rule, CoverRule { cover: Cover::InEveryEpoch(_), window: None }) {
            self.add_estimate(estimate, None);
        }
        self.open_window(estimate, initial, None)
    }

    fn length(&self, parent: Option<(usize, EventId)>) -> usize {
        parent.map_or(0, |(parent, _)| self.nodes[parent].length + 1)
    }

    fn add_estimate(&mut self, states: E::Set, parent: Option<(usize, EventId)>) -> bool {
        let is_new = self.seen.insert(states);
        self.nodes.extend(is_new.then_some(EstimateNode {
            states,
            window: None,
            parent,
            length: self.length(parent),
        }));
        is_new
    }

    fn follow(&mut self, at: usize, look: EventId) -> Result<(), Stop> {
        let (EstimateNode { states, window, .. }, parent) = (&self.nodes[at], Some((at, look)));
        let (before, window) = (*states, *window);
        let after = self.estimates.step(before, look)?;
        if after == E::EMPTY {
            return Ok(());
        }
        let Some((covers, age)) = window else {
            // How an epoch can end depends on the states that it was entered by, and not on its estimate alone.
            return match (self.add_estimate(after, parent), self.rule.cover) {
                (false, Cover::AtMoment) => Ok(()),
                (true, Cover::AtMoment) => self.open_window(after, after, parent),
                _ => self
                    .estimates
                    .image(before, look)
                    .and_then(|entered| self.open_window(after, entered, parent)),
            };
        };
        let covers = match self.rule.cover {
            Cover::AtMoment | Cover::AtStart => self.estimates.step(covers, look)?,
            Cover::InOneEpoch(_) => {
                self.estimates.image(covers, look).and_then(|entered| self.estimates.closure(entered))?
            }
            Cover::InEveryEpoch(kind) => {
                self.estimates.image(covers, look).and_then(|entered| self.innocent_ends(entered, kind))?
            }
        };
        self.add_window(after, covers, age + 1, parent)
    }

    /// The states in which an epoch that starts in `entered` can end without having been secret.
    fn innocent_ends(&mut self, entered: E::Set, kind: EpochType) -> Result<E::Set, Stop> {
        if kind == EpochType::SomeSecret {
            return self.estimates.closure_in_covers(entered);
        }
        let estimate = self.estimates.closure(entered)?;
        self.estimates.covers(estimate).and_then(|covers| self.estimates.closure(covers))
    }

    fn open_window(
        &mut self,
        estimate: E::Set,
        entered: E::Set,
        parent: Option<(usize, EventId)>,
    ) -> Result<(), Stop> {
        let secrets = if matches!(self.rule.cover, Cover::InEveryEpoch(_)) {
            estimate
        } else {
            self.estimates.secrets(estimate)?
        };
        if secrets == E::EMPTY {
            return Ok(());
        }
        let covers = match self.rule.cover {
            Cover::AtMoment | Cover::AtStart => self.estimates.covers(estimate)?,
            Cover::InOneEpoch(kind) | Cover::InEveryEpoch(kind) => self.innocent_ends(entered, kind)?,
        };
        if self.rule.window == Some(0) || covers == E::EMPTY {
            return self.add_window(secrets, covers, 0, parent);
        }
        let covers =
            if self.rule.cover == Cover::AtMoment { self.estimates.closure(covers)? } else { covers };
        let secrets = self.estimates.closure(secrets)?;
        self.add_window(secrets, covers, 0, parent)
    }

    fn add_window(
        &mut self,
        secrets: E::Set,
        covers: E::Set,
        age: u64,
        parent: Option<(usize, EventId)>,
    ) -> Result<(), Stop> {
        let node = EstimateNode {
            states: secrets,
            window: Some((covers, age)),
            parent,
            length: self.length(parent),
        };
        if secrets != E::EMPTY && covers == E::EMPTY {
            self.leak = Some(node);
            return Ok(());
        }
        let age = if self.rule.window.is_some() { age } else { 0 };
        if self.rule.window == Some(age)
            || self.windows.get(&(secrets, covers)).is_some_and(|&least| least <= age)
        {
            return Ok(());
        }
        self.windows.insert((secrets, covers), age);
        // Covers that are free to move, and are wherever a secret run is, can follow it for ever.
        let is_safe =
            !matches!(self.rule.cover, Cover::InEveryEpoch(_)) && self.estimates.includes(covers, secrets)?;
        self.nodes.extend((!is_safe).then_some(node));
        Ok(())
    }

    fn route(&self, leak: &EstimateNode<E::Set>) -> LeakRoute {
        let mut looks: Vec<EventId> =
            std::iter::successors(leak.parent, |&(parent, _)| self.nodes[parent].parent)
                .map(|step| step.1)
                .collect();
        looks.reverse();
        let secret = match self.rule.cover {
            Cover::AtStart => SecretPlace::AtStart,
            Cover::AtMoment | Cover::InOneEpoch(_) => {
                SecretPlace::After(leak.length - leak.window.map_or(0, |(_, age)| age as usize))
            }
            Cover::InEveryEpoch(_) => SecretPlace::Anywhere,
        };
        LeakRoute { looks, secret }
    }
}
