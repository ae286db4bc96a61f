//! Splits the components of a network into groups, and builds the product of each group alone.
//!
//! An estimate of the network is the product of the estimates of its groups if no two groups share a variable, an
//! unobservable event, or a look of different events (Masopust and Yin, 2017), and none reads the state of another.
//! Those are the *ties*.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::problem::NetworkProblem;
use crate::automaton::{Automaton, EventId, StateId};
use crate::budget::{Lease, Meter, Stop};
use crate::network::{BuildError, Network, Valuation, Wiring};

/// Groups of components that can only grow, as a union-find forest.
#[derive(Clone)]
pub(super) struct GroupForest {
    parents: Vec<usize>,
}

impl GroupForest {
    /// The finest groups in which each part is with all its [dependences](Network::dependences).
    pub(super) fn by_variables(network: &Network) -> GroupForest {
        let mut partition = GroupForest { parents: (0..network.component_count()).collect() };
        for (part, other) in network.dependences() {
            partition.join(part, other);
        }
        partition
    }

    /// The least component in the group of `component`, which stands for that group.
    pub(super) fn root(&mut self, mut component: usize) -> usize {
        while self.parents[component] != component {
            self.parents[component] = self.parents[self.parents[component]];
            component = self.parents[component];
        }
        component
    }

    pub(super) fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.root(first), self.root(second));
        self.parents[first.max(second)] = first.min(second);
    }

    pub(super) fn group_count(&self) -> usize {
        self.parents.iter().enumerate().filter(|(component, parent)| component == *parent).count()
    }

    /// Joins groups in pairs, those with the most ties between them first, and tells whether any were tied.
    pub(super) fn join_tied_pairs(&mut self, problem: &NetworkProblem) -> bool {
        let mut counts: HashMap<(usize, usize), usize> = HashMap::new();
        for (_, parts) in event_ties(problem.network, &problem.wiring) {
            for pair in parts.windows(2) {
                let (first, second) = (self.root(pair[0]), self.root(pair[1]));
                *counts.entry((first.min(second), first.max(second))).or_default() +=
                    usize::from(first != second);
            }
        }
        let mut pairs: Vec<_> = counts.into_iter().filter(|pair| pair.1 > 0).collect();
        pairs.sort_unstable_by_key(|&(pair, count)| (std::cmp::Reverse(count), pair));
        let mut is_joined = vec![false; self.parents.len()];
        for &((first, second), _) in &pairs {
            if !is_joined[first] && !is_joined[second] {
                (is_joined[first], is_joined[second]) = (true, true);
                self.join(first, second);
            }
        }
        !pairs.is_empty()
    }
}

/// What keeps parts from having estimates of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    Unobservable(EventId),
    /// The look of this event, which other events have too.
    Look(EventId),
    Variable(usize),
    /// The state of this part, which others read.
    State(usize),
}

/// Each unobservable event and each look of several events, with its parts, if it has more than one.
pub(super) fn event_ties(network: &Network, wiring: &Wiring) -> Vec<(Tie, Vec<usize>)> {
    let (alphabet, looks) = (&network.alphabet, network.alphabet.representatives());
    let mut events: Vec<EventId> = alphabet.events().collect();
    events.sort_by_key(|event| looks[event.index()]);
    let ties = events.chunk_by(|a, b| looks[a.index()] == looks[b.index()]).filter_map(|alike| {
        let tie = match alike {
            [event] if alphabet.is_observable(*event) => return None,
            [event] => Tie::Unobservable(*event),
            _ => Tie::Look(alike[0]),
        };
        let mut parts: Vec<usize> =
            alike.iter().flat_map(|&event| wiring.movers(event)).map(|mover| mover.0).collect();
        parts.sort_unstable();
        parts.dedup();
        (parts.len() > 1).then_some((tie, parts))
    });
    ties.collect()
}

/// Parts that are tied together, and their ties.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tangle {
    pub parts: Vec<usize>,
    /// Those with the most parts first.
    pub ties: Vec<Tie>,
}

/// The largest set of parts that are tied together, if any two are.
pub(crate) fn largest_tangle(network: &Network) -> Option<Tangle> {
    let mut users = vec![Vec::new(); network.component_count()];
    (0..network.parts.len()).for_each(|part| users[part].push(part));
    network.dependences().into_iter().for_each(|(part, other)| users[other].push(part));
    let tie = |component: usize| {
        component.checked_sub(network.parts.len()).map_or(Tie::State(component), Tie::Variable)
    };
    let mut ties = event_ties(network, &Wiring::of(network));
    let shared = users.into_iter().enumerate().filter(|(_, parts)| parts.len() > 1);
    ties.extend(shared.map(|(component, parts)| (tie(component), parts)));
    ties.sort_by_key(|(_, parts)| std::cmp::Reverse(parts.len()));

    let mut partition = GroupForest::by_variables(network);
    ties.iter().flat_map(|(_, parts)| parts.windows(2)).for_each(|pair| partition.join(pair[0], pair[1]));
    let roots: Vec<usize> = (0..network.parts.len()).map(|part| partition.root(part)).collect();
    let mut sizes = vec![0; roots.len()];
    roots.iter().for_each(|&root| sizes[root] += 1);
    let largest = (0..roots.len()).rev().max_by_key(|&root| sizes[root]).filter(|&root| sizes[root] > 1)?;
    Some(Tangle {
        parts: (0..roots.len()).filter(|&part| roots[part] == largest).collect(),
        ties: ties.into_iter().filter(|(_, parts)| roots[parts[0]] == largest).map(|(tie, _)| tie).collect(),
    })
}

/// The product of some components. An event that they share with other parts is free in it.
pub(super) struct Group<'n> {
    /// In order, so the parts come first.
    pub components: Vec<usize>,
    pub automaton: Cow<'n, Automaton>,
    /// For each of its events, that of the network.
    pub events: Cow<'n, [EventId]>,
}

pub(super) struct Grouping<'n, 'm> {
    network: &'n Network,
    pub groups: Vec<Group<'n>>,
    /// For each component, its group and its place among that group's components.
    pub places: Vec<(usize, usize)>,
    _memory: Lease<'m>,
}

impl<'n, 'm> Grouping<'n, 'm> {
    /// It is `None` if the product of some group takes more than `most_work`.
    pub(super) fn build(
        problem: &'n NetworkProblem,
        partition: &mut GroupForest,
        most_work: u64,
        meter: &'m Meter,
    ) -> Result<Option<Grouping<'n, 'm>>, Stop> {
        let (network, mut memory) = (problem.network, meter.lease());
        let (mut members, mut places): (Vec<Vec<usize>>, Vec<(usize, usize)>) = Default::default();
        for component in 0..network.component_count() {
            let group = places.get(partition.root(component)).map_or(members.len(), |root| root.0);
            members.resize(members.len().max(group + 1), Vec::new());
            places.push((group, members[group].len()));
            members[group].push(component);
        }
        let mut groups = Vec::new();
        for components in members {
            let (automaton, events) = match components[..] {
                [part] if network.effects.get(part) == Some(&None) => {
                    (Cow::Borrowed(&network.parts[part]), Cow::Borrowed(problem.wiring.events_of(part)))
                }
                _ => {
                    let Some(product) =
                        meter.within(most_work, |meter| product_of(network, &components, meter))?
                    else {
                        return Ok(None);
                    };
                    memory.resize(memory.bytes() + product.product_bytes())?;
                    let events = product
                        .events()
                        .filter_map(|own| network.alphabet.find(product.event_name(own)))
                        .collect();
                    (Cow::Owned(product), events)
                }
            };
            groups.push(Group { components, automaton, events });
        }
        Ok(Some(Grouping { network, groups, places, _memory: memory }))
    }

    /// The groups that take part in `event`, each once.
    pub(super) fn movers(&self, wiring: &Wiring, event: EventId) -> smallvec::SmallVec<[usize; 2]> {
        let mut groups: smallvec::SmallVec<_> =
            wiring.movers(event).iter().map(|mover| self.places[mover.0].0).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    /// The number that `component` has when its group is in `state`.
    #[inline]
    pub(super) fn number(&self, component: usize, state: StateId) -> u32 {
        let (group, place) = self.places[component];
        self.groups[group].automaton.part_state(state, place).0
    }

    pub(super) fn component_of_variable(&self, variable: usize) -> usize {
        self.network.parts.len() + variable
    }
}

/// A state of one group, for a condition that speaks of that group alone.
impl Valuation for (&Grouping<'_, '_>, StateId) {
    fn state(&self, part: usize) -> StateId {
        StateId(self.0.number(part, self.1))
    }

    fn value(&self, variable: usize) -> i64 {
        self.0.network.variables[variable]
            .values
            .get(self.0.number(self.0.component_of_variable(variable), self.1).into())
    }
}

fn product_of(network: &Network, components: &[usize], meter: &Meter) -> Result<Automaton, Stop> {
    network.restricted(components).build(meter).map_err(BuildError::stop)
}
