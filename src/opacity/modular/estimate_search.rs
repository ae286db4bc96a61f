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
//!
//! A secret value opens one window for each value of an estimate, whose covers are all the other states. If no step changes
//! the value or its condition, that window moves on to the one that opens at the next estimate, so none is followed.
//!
//! A store may replace the sets of a node by their images under a symmetry. They leak exactly if the sets themselves do,
//! after as many events, so one node of each orbit is enough. The observation of a leak is renamed back at the end.

use std::rc::Rc;

use hashbrown::HashMap;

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
    /// The looks that may follow from `set`, or at least one of each orbit under the symmetries that keep both `set` and
    /// `covers`. There may be others among them.
    fn looks(&mut self, set: Self::Set, covers: Self::Set) -> Result<Vec<EventId>, Stop>;
    fn secrets(&mut self, set: Self::Set) -> Result<Self::Set, Stop>;
    fn covers(&mut self, set: Self::Set) -> Result<Self::Set, Stop>;
    /// The secret value of some state of `secrets`, which is not empty.
    fn some_value(&mut self, secrets: Self::Set) -> Result<Vec<i64>, Stop>;
    /// The secret states of `set` that have this secret value, and all its other states.
    fn split(&mut self, set: Self::Set, value: &[i64]) -> Result<[Self::Set; 2], Stop>;
    fn includes(&mut self, outer: Self::Set, inner: Self::Set) -> Result<bool, Stop>;
    /// A run that follows a route, and the number of its steps before the moment of the secret. Its secret value is then
    /// `value`, which is empty if the secret is a set of states.
    fn run(&mut self, route: &LeakRoute, value: &[i64]) -> Result<(Run, usize), Stop>;

    /// Replaces two sets by their images under some swaps, and gives the numbers of those swaps in their order.
    fn make_representative(&mut self, _: &mut [Self::Set; 2]) -> Result<Vec<u32>, Stop> {
        Ok(Vec::new())
    }

    /// The image of a look under the swap with this number, which undoes itself.
    fn swapped(&self, _swap: u32, look: EventId) -> EventId {
        look
    }
}

pub(super) struct EstimateNode<S> {
    /// The estimate; or in a window, the states that follow a secret run.
    pub states: S,
    /// For a window, the states that follow a cover, and the events since it opened.
    pub window: Option<(S, u64)>,
    /// For a window of a secret value, the value that its secret runs had.
    value: Option<Rc<[i64]>>,
    /// The node before it and the look between them.
    parent: Option<(usize, EventId)>,
    /// The swaps that were applied to its sets after that look.
    swaps: Box<[u32]>,
    pub length: usize,
}

/// The nodes that have been met. Its user chooses which node to follow next, and on which look.
pub(super) struct EstimateSearch<'e, E: EstimateStore> {
    pub estimates: &'e mut E,
    rule: CoverRule,
    has_values: bool,
    pub nodes: Vec<EstimateNode<E::Set>>,
    /// The node of each estimate.
    seen: HashMap<E::Set, usize>,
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
    let mut search = EstimateSearch::new(estimates, problem)?;
    let mut lease = meter.lease();
    let mut next = 0;
    while !search.has_leak() && next < search.nodes.len() {
        *met = search.nodes.len();
        for look in search.looks(next)? {
            lease.tick(4, || search.bytes())?;
            search.follow(next, look)?;
            if search.has_leak() {
                break;
            }
        }
        next += 1;
    }
    Ok(match search.witness(problem)? {
        Some(witness) => Finding::Leaks(NetworkWitness { shortest: true, ..witness }),
        None => Finding::Opaque,
    })
}

impl<'e, E: EstimateStore> EstimateSearch<'e, E> {
    /// A search that has met the nodes of the empty observation.
    pub(super) fn new(estimates: &'e mut E, problem: &NetworkProblem) -> Result<EstimateSearch<'e, E>, Stop> {
        let current_state = CoverRule { cover: Cover::AtMoment, window: Some(0) };
        let mut search = EstimateSearch {
            estimates,
            rule: if problem.network.has_fixed_secret_value() { current_state } else { problem.rule },
            has_values: problem.network.secret_value.is_some(),
            nodes: Vec::new(),
            seen: HashMap::new(),
            windows: HashMap::new(),
            leak: None,
        };
        search.start()?;
        Ok(search)
    }

    pub(super) fn has_leak(&self) -> bool {
        self.leak.is_some()
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<EstimateNode<E::Set>>() + 32)
    }

    /// The looks on which the node at this place must be followed.
    pub(super) fn looks(&mut self, at: usize) -> Result<Vec<EventId>, Stop> {
        let EstimateNode { states, window, .. } = self.nodes[at];
        self.estimates.looks(states, window.map_or(E::EMPTY, |(covers, _)| covers))
    }

    /// The witness of the leak, if the search has met one. It is not yet replayed.
    pub(super) fn witness(&mut self, problem: &NetworkProblem) -> Result<Option<NetworkWitness>, Stop> {
        let Some(leak) = &self.leak else { return Ok(None) };
        let (run, moment) = self
            .estimates
            .run(&self.route(leak, problem.rule.cover), leak.value.as_deref().unwrap_or_default())?;
        problem.witness(run, moment).map(Some).ok_or(Stop::Fault)
    }

    fn start(&mut self) -> Result<(), Stop> {
        let initial = self.estimates.initial()?;
        if self.rule.cover == Cover::AtStart && self.has_values {
            return self.open_value_windows(initial, None);
        }
        if self.rule.cover == Cover::AtStart {
            let (secrets, covers) = (self.estimates.secrets(initial)?, self.estimates.covers(initial)?);
            let (secrets, covers) = (self.estimates.closure(secrets)?, self.estimates.closure(covers)?);
            return self.add_window(secrets, covers, 0, None, None);
        }
        let estimate = self.estimates.closure(initial)?;
        // With no bound on a cover that must last, the window that opens first leaks whenever a later one does.
        if !matches!(self.rule, CoverRule { cover: Cover::InEveryEpoch(_), window: None }) {
            self.add_estimate(estimate, None)?;
        }
        self.open_window(estimate, initial, None)
    }

    fn length(&self, parent: Option<(usize, EventId)>) -> usize {
        parent.map_or(0, |(parent, _)| self.nodes[parent].length + 1)
    }

    /// It gives the place of the estimate's node, which may be an old one.
    fn add_estimate(&mut self, states: E::Set, parent: Option<(usize, EventId)>) -> Result<usize, Stop> {
        if let Some(&place) = self.seen.get(&states) {
            return Ok(place);
        }
        let mut sets = [states, E::EMPTY];
        let swaps = self.estimates.make_representative(&mut sets)?.into();
        let place = *self.seen.entry(sets[0]).or_insert(self.nodes.len());
        if place == self.nodes.len() {
            self.nodes.push(EstimateNode {
                states: sets[0],
                window: None,
                value: None,
                parent,
                swaps,
                length: self.length(parent),
            });
        }
        Ok(place)
    }

    /// Meets what follows the node at this place on a look. If that node is an estimate, it gives the place of the next.
    pub(super) fn follow(&mut self, at: usize, look: EventId) -> Result<Option<usize>, Stop> {
        let EstimateNode { states: before, window, .. } = self.nodes[at];
        let parent = Some((at, look));
        let after = self.estimates.step(before, look)?;
        if after == E::EMPTY {
            return Ok(None);
        }
        let Some((covers, age)) = window else {
            let known = self.nodes.len();
            let place = self.add_estimate(after, parent)?;
            if self.rule.cover != Cover::AtMoment {
                // How an epoch can end depends on the states that it was entered by, and not on its estimate alone.
                let entered = self.estimates.image(before, look)?;
                self.open_window(after, entered, parent)?;
            } else if place == known {
                self.open_window(after, after, parent)?;
            }
            return Ok(Some(place));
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
        self.add_window(after, covers, age + 1, self.nodes[at].value.clone(), parent).map(|()| None)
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
        if self.has_values {
            return self.open_value_windows(estimate, parent);
        }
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
            return self.add_window(secrets, covers, 0, None, parent);
        }
        let covers =
            if self.rule.cover == Cover::AtMoment { self.estimates.closure(covers)? } else { covers };
        let secrets = self.estimates.closure(secrets)?;
        self.add_window(secrets, covers, 0, None, parent)
    }

    /// Opens a window for each secret value in `set`.
    fn open_value_windows(&mut self, set: E::Set, parent: Option<(usize, EventId)>) -> Result<(), Stop> {
        let mut left = self.estimates.secrets(set)?;
        while left != E::EMPTY && !self.has_leak() {
            let value: Rc<[i64]> = self.estimates.some_value(left)?.into();
            let [secrets, covers] = self.estimates.split(set, &value)?;
            // A value is known at once only if all states have it, and then it is the first.
            if self.rule.window == Some(0) {
                return self.add_window(secrets, covers, 0, Some(value), parent);
            }
            left = self.estimates.split(left, &value)?[1];
            let (secrets, covers) = (self.estimates.closure(secrets)?, self.estimates.closure(covers)?);
            self.add_window(secrets, covers, 0, Some(value), parent)?;
        }
        Ok(())
    }

    fn add_window(
        &mut self,
        secrets: E::Set,
        covers: E::Set,
        age: u64,
        value: Option<Rc<[i64]>>,
        parent: Option<(usize, EventId)>,
    ) -> Result<(), Stop> {
        let length = self.length(parent);
        let node = |[states, covers]: [E::Set; 2], swaps: Vec<u32>| EstimateNode {
            states,
            window: Some((covers, age)),
            value,
            parent,
            swaps: swaps.into(),
            length,
        };
        if secrets != E::EMPTY && covers == E::EMPTY {
            self.leak = Some(node([secrets, covers], Vec::new()));
            return Ok(());
        }
        let age = if self.rule.window.is_some() { age } else { 0 };
        let is_known = |this: &Self, key| this.windows.get(&key).is_some_and(|&least| least <= age);
        if self.rule.window == Some(age) || is_known(self, (secrets, covers)) {
            return Ok(());
        }
        let mut sets = [secrets, covers];
        let swaps = self.estimates.make_representative(&mut sets)?;
        let [secrets, covers] = sets;
        if !swaps.is_empty() && is_known(self, (secrets, covers)) {
            return Ok(());
        }
        self.windows.insert((secrets, covers), age);
        // Covers that are free to move, and are wherever a secret run is, can follow it for ever.
        let is_safe =
            !matches!(self.rule.cover, Cover::InEveryEpoch(_)) && self.estimates.includes(covers, secrets)?;
        self.nodes.extend((!is_safe).then(|| node(sets, swaps)));
        Ok(())
    }

    fn route(&self, leak: &EstimateNode<E::Set>, cover: Cover) -> LeakRoute {
        let mut looks: Vec<EventId> = Vec::new();
        for (parent, look) in std::iter::successors(leak.parent, |&(parent, _)| self.nodes[parent].parent) {
            looks.push(look);
            // All the looks so far come after this node, and so are named as its swaps have left them.
            for &swap in self.nodes[parent].swaps.iter().rev() {
                looks.iter_mut().for_each(|look| *look = self.estimates.swapped(swap, *look));
            }
        }
        looks.reverse();
        let secret = match cover {
            Cover::AtStart => SecretPlace::AtStart,
            Cover::AtMoment | Cover::InOneEpoch(_) => {
                SecretPlace::After(leak.length - leak.window.map_or(0, |(_, age)| age as usize))
            }
            Cover::InEveryEpoch(_) => SecretPlace::Anywhere,
        };
        LeakRoute { looks, secret }
    }
}
