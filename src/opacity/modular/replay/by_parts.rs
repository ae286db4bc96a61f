//! The possible states as a list for each group of components.
//!
//! A group takes an event that it shares as if the others agreed, so the product of the lists holds every possible
//! state. It holds no others if no tie crosses between groups, and covers are asked for only once.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::super::problem::NetworkProblem;
use super::covers::PossibleStates;
use super::satisfy::Choices;
use super::steps::{Reading, outcomes};
use crate::automaton::EventId;
use crate::budget::{Lease, Meter, Stop};
use crate::network::{Condition, Network};

/// A number for each component of a group. If a condition on several groups names the group, the state in which its
/// run was when covers were last asked for follows that.
type GroupState = SmallVec<[u32; 4]>;

#[derive(Default)]
struct ListedGroup<'p> {
    components: Vec<usize>,
    states: HashSet<GroupState>,
    /// Its unobservable events.
    hidden: Vec<EventId>,
    /// What a cover needs of this group alone: conditions, each with the truth value that it must have.
    demands: Vec<(&'p Condition, bool)>,
    remembers: bool,
}

pub(super) struct ByParts<'p> {
    problem: &'p NetworkProblem<'p>,
    /// For each component, its group and its place there.
    places: Vec<(usize, usize)>,
    groups: Vec<ListedGroup<'p>>,
    /// The groups that unobservable events may lead out of.
    unsettled: Vec<usize>,
    /// Whether the remembered states must together be a cover.
    has_joint_demand: bool,
    lease: Lease<'p>,
}

/// Splits a condition that must have the truth value `wanted` into parts that must all have theirs.
fn conjuncts<'c>(condition: &'c Condition, wanted: bool, found: &mut Vec<(&'c Condition, bool)>) {
    match (condition, wanted) {
        (Condition::Not(inner), _) => conjuncts(inner, !wanted, found),
        (Condition::All(inner), true) | (Condition::Any(inner), false) => {
            inner.iter().for_each(|inner| conjuncts(inner, wanted, found))
        }
        _ => found.push((condition, wanted)),
    }
}

impl<'p> ByParts<'p> {
    /// `group_of` has a number below its length for each component, and the same one for a part and its variables.
    pub(super) fn new(
        problem: &'p NetworkProblem<'p>,
        group_of: &[usize],
        meter: &'p Meter,
    ) -> Result<ByParts<'p>, Stop> {
        let (network, mut lease) = (problem.network, meter.lease());
        if network.dependences().into_iter().any(|(part, other)| group_of[part] != group_of[other]) {
            return Err(Stop::Fault);
        }
        let (mut groups, mut places): (Vec<ListedGroup>, _) =
            (group_of.iter().map(|_| ListedGroup::default()).collect(), Vec::new());
        for (component, &group) in group_of.iter().enumerate() {
            places.push((group, groups[group].components.len()));
            groups[group].components.push(component);
        }
        for group in &mut groups {
            let mut states = vec![GroupState::new()];
            for &component in &group.components {
                let mut longer = Vec::new();
                for (state, number) in states
                    .iter()
                    .flat_map(|state| network.initial_numbers(component).map(move |number| (state, number)))
                {
                    longer.push(state.iter().copied().chain([number]).collect());
                    lease.tick(1 + state.len(), || 2 * longer.len() * (32 + 4 * state.len()))?;
                }
                states = longer;
            }
            group.states = states.into_iter().collect();
        }
        for event in network.alphabet.events().filter(|&event| !network.alphabet.is_observable(event)) {
            for &(part, _) in problem.wiring.movers(event) {
                let hidden = &mut groups[group_of[part]].hidden;
                hidden.extend((hidden.last() != Some(&event)).then_some(event));
            }
        }
        let mut demands = Vec::new();
        conjuncts(&problem.covers, true, &mut demands);
        for demand in demands {
            let named: Vec<usize> =
                network.components_in(demand.0).into_iter().map(|component| group_of[component]).collect();
            match named.windows(2).all(|pair| pair[0] == pair[1]) {
                true => groups[named.first().copied().unwrap_or(group_of[0])].demands.push(demand),
                false => named.into_iter().for_each(|group| groups[group].remembers = true),
            }
        }
        let unsettled = (0..groups.len()).filter(|&group| !groups[group].hidden.is_empty()).collect();
        Ok(ByParts { problem, places, groups, unsettled, has_joint_demand: false, lease })
    }

    /// The numbers that a component can have, in order.
    pub(super) fn numbers(&self, component: usize) -> Vec<u32> {
        let (group, place) = self.places[component];
        let numbers: std::collections::BTreeSet<u32> =
            self.groups[group].states.iter().map(|state| state[place]).collect();
        numbers.into_iter().collect()
    }

    /// Where a group can be after `event`. It stays where it is if none of its parts has the event.
    fn successors(
        &mut self,
        group: usize,
        state: &GroupState,
        event: EventId,
    ) -> Result<Vec<GroupState>, Stop> {
        let (network, places) = (self.problem.network, &self.places);
        let movers: SmallVec<[_; 4]> = self
            .problem
            .wiring
            .movers(event)
            .iter()
            .copied()
            .filter(|mover| places[mover.0].0 == group)
            .collect();
        let ways = outcomes(&reading(network, places, state), &movers, |_, _| true, &mut self.lease)?;
        let bytes = 2 * self.groups[group].states.len() * (32 + 4 * state.len());
        self.lease.tick(16 + ways.len() * state.len(), || bytes)?;
        let after = ways.into_iter().map(|writes| {
            let mut after = state.clone();
            writes.into_iter().for_each(|(component, number)| after[places[component].1] = number);
            after
        });
        Ok(after.collect())
    }

    fn meets_demands(&self, group: usize, state: &GroupState) -> bool {
        self.groups[group].demands.iter().all(|(condition, wanted)| {
            condition.holds(&reading(self.problem.network, &self.places, state)) == *wanted
        })
    }
}

fn reading<'a>(
    network: &'a Network,
    places: &'a [(usize, usize)],
    state: &'a GroupState,
) -> Reading<'a, impl Fn(usize) -> u32 + 'a> {
    Reading(network, |component: usize| state[places[component].1])
}

impl PossibleStates for ByParts<'_> {
    fn observe(&mut self, events: &[EventId]) -> Result<(), Stop> {
        let mut moved: Vec<usize> = events
            .iter()
            .flat_map(|&event| self.problem.wiring.movers(event))
            .map(|mover| self.places[mover.0].0)
            .collect();
        moved.sort_unstable();
        moved.dedup();
        for &group in &moved {
            for state in std::mem::take(&mut self.groups[group].states) {
                for &event in events {
                    let after = self.successors(group, &state, event)?;
                    self.groups[group].states.extend(after);
                }
            }
        }
        self.unsettled.extend(moved);
        Ok(())
    }

    fn wander(&mut self, through_covers: bool) -> Result<(), Stop> {
        let mut unsettled = std::mem::take(&mut self.unsettled);
        unsettled.sort_unstable();
        unsettled.dedup();
        for &group in &unsettled {
            let mut stack: Vec<GroupState> = self.groups[group].states.iter().cloned().collect();
            let mut has_refused = false;
            while let Some(state) = stack.pop() {
                for at in 0..self.groups[group].hidden.len() {
                    for after in self.successors(group, &state, self.groups[group].hidden[at])? {
                        if through_covers && !self.meets_demands(group, &after) {
                            has_refused = true;
                        } else if self.groups[group].states.insert(after.clone()) {
                            stack.push(after);
                        }
                    }
                }
            }
            self.unsettled.extend(has_refused.then_some(group));
        }
        Ok(())
    }

    fn keep_covers(&mut self) -> Result<(), Stop> {
        for group in 0..self.groups.len() {
            let ListedGroup { ref components, ref demands, remembers, .. } = self.groups[group];
            if demands.is_empty() && !remembers {
                continue;
            }
            let (width, states, held) =
                (components.len(), std::mem::take(&mut self.groups[group].states), self.lease.bytes());
            let count = states.len();
            self.lease.tick(count, || held)?;
            let kept = states.into_iter().filter(|state| self.meets_demands(group, state));
            self.groups[group].states = if remembers {
                kept.map(|state| state[..width].repeat(2).into()).collect()
            } else {
                kept.collect()
            };
            self.unsettled.extend((remembers || self.groups[group].states.len() < count).then_some(group));
            self.has_joint_demand |= remembers;
        }
        Ok(())
    }

    fn is_empty(&mut self) -> Result<bool, Stop> {
        if self.groups.iter().any(|group| group.states.is_empty()) {
            return Ok(true);
        }
        if !self.has_joint_demand {
            return Ok(false);
        }
        // The joint demands name only groups that remember, so the lists of the others are never read.
        let mut lists: Vec<Vec<&[u32]>> = self
            .groups
            .iter()
            .map(|group| group.states.iter().map(|state| &state[group.components.len()..]).collect())
            .collect();
        for list in &mut lists {
            list.sort_unstable();
            list.dedup();
        }
        let (network, mut demands) = (self.problem.network, Vec::new());
        conjuncts(&self.problem.covers, true, &mut demands);
        demands.retain(|demand| {
            network
                .components_in(demand.0)
                .iter()
                .all(|&component| self.groups[self.places[component].0].remembers)
        });
        let joint = demands
            .into_iter()
            .map(|(condition, wanted)| if wanted { condition.clone() } else { condition.clone().negated() });
        let mut choices =
            Choices { network, places: &self.places, lists: lists.iter().map(|list| &list[..]).collect() };
        Ok(!choices.can_satisfy(&Condition::All(joint.collect()), &mut self.lease)?)
    }
}
