//! Merges the states of a network that differ only in which of some like instances is where.
//!
//! A *counted state* says how many instances of each class are in each local state, and what the other components hold.
//! It stands for one orbit under the permutations of the classes. The invariant is that the states of an orbit have the
//! same steps, up to a symmetry, so the steps of any one of them do for all. With n instances of k local states there
//! are fewer than (n + 1)^(k - 1) counts, in place of k^n states. Each step costs time linear in the components. The
//! literature on model checking calls this counter abstraction.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::encoding::NetworkEncoding;
use super::functions::FunctionId;
use super::order::Level;
use super::relations::RelationId;
use super::renaming::LevelRenaming;
use super::symmetry::Symmetry;
use crate::automaton::EventId;
use crate::budget::Stop;

/// The numbers of the levels that are in no class. Then, for each class, each local state that some instances have,
/// followed by how many they are. The local states are in order.
pub(crate) type CountedState = Box<[u32]>;

/// Instances that can be permuted freely.
struct InstanceClass {
    /// The levels of each instance. A swap takes each level to the one at the same place in the next list.
    instances: Vec<Vec<Level>>,
    /// For each instance but the first, the events that its swap with the one before takes to an earlier event.
    later_events: Vec<Vec<EventId>>,
}

impl InstanceClass {
    /// It is `None` unless each swap exchanges the components of two instances, and does nothing else.
    fn of(swaps: &[Symmetry], rank: &impl Fn(EventId) -> (usize, EventId)) -> Option<InstanceClass> {
        let [first, second, ..] = swaps else { return None };
        let only_in_first = first.levels.keys().filter(|level| !second.levels.contains_key(level));
        let mut instances: Vec<Vec<Level>> = vec![only_in_first.copied().collect()];
        let mut later_events = Vec::new();
        for swap in swaps {
            let last = instances.last()?;
            let next: Vec<Level> = last.iter().map(|&level| swap.level(level)).collect();
            let both: BTreeSet<&Level> = last.iter().chain(&next).collect();
            if !swap.permutation.numbers.is_empty() || !both.into_iter().eq(swap.levels.keys()) {
                return None;
            }
            instances.push(next);
            let moved = swap.permutation.events.iter();
            later_events
                .push(moved.filter(|&(&own, &image)| rank(image) < rank(own)).map(|(&own, _)| own).collect());
        }
        Some(InstanceClass { instances, later_events })
    }

    fn local_state<'a>(&'a self, instance: usize, state: &'a [u32]) -> impl Iterator<Item = u32> + 'a {
        self.instances[instance].iter().map(|level| state[level.index()])
    }
}

/// A network with its classes. A plain state has a number for each level.
pub(crate) struct CountedNetwork<'e, 'n, 'm> {
    encoding: &'e NetworkEncoding<'n, 'm>,
    classes: Vec<InstanceClass>,
    /// The levels that are in no class.
    others: Vec<Level>,
}

impl<'e, 'n, 'm> CountedNetwork<'e, 'n, 'm> {
    /// It takes those of `classes` that have at least three instances, and share no component with an earlier one. It is
    /// `None` if there are none.
    pub(crate) fn new(
        encoding: &'e NetworkEncoding<'n, 'm>,
        classes: &[Vec<Symmetry>],
        rank: impl Fn(EventId) -> (usize, EventId),
    ) -> Option<Self> {
        let mut others: BTreeSet<Level> = Level::all(encoding.order.components.len()).collect();
        let mut taken = Vec::new();
        for class in classes.iter().filter_map(|swaps| InstanceClass::of(swaps, &rank)) {
            let mut rest = others.clone();
            if class.instances.iter().flatten().all(|level| rest.remove(level)) {
                others = rest;
                taken.push(class);
            }
        }
        (!taken.is_empty()).then(|| CountedNetwork {
            encoding,
            classes: taken,
            others: others.into_iter().collect(),
        })
    }

    pub(crate) fn counted(&self, state: &[u32]) -> CountedState {
        let mut counted: Vec<u32> = self.others.iter().map(|level| state[level.index()]).collect();
        for class in &self.classes {
            let compare = |&first: &usize, &second: &usize| {
                class.local_state(first, state).cmp(class.local_state(second, state))
            };
            let mut order: Vec<usize> = (0..class.instances.len()).collect();
            // This sort takes linear time on a list that one step has disturbed.
            order.sort_by(compare);
            for alike in order.chunk_by(|first, second| compare(first, second).is_eq()) {
                counted.extend(class.local_state(alike[0], state).chain([alike.len() as u32]));
            }
        }
        counted.into()
    }

    /// The state of the orbit whose instances are in the order of their local states.
    pub(crate) fn representative(&self, counted: &[u32]) -> Vec<u32> {
        let mut state = vec![0; self.encoding.order.components.len()];
        let mut place = |levels: &[Level], numbers: &[u32]| {
            levels.iter().zip(numbers).for_each(|(level, &number)| state[level.index()] = number);
        };
        let (others, mut rest) = counted.split_at(self.others.len());
        place(&self.others, others);
        for class in &self.classes {
            let width = class.instances[0].len();
            let mut instances = &class.instances[..];
            while !instances.is_empty() {
                let (alike, later) = instances.split_at(rest[width] as usize);
                alike.iter().for_each(|levels| place(levels, &rest[..width]));
                (instances, rest) = (later, &rest[width + 1..]);
            }
        }
        state
    }

    /// Calls `visit` with one initial state of each orbit.
    pub(crate) fn each_initial_state(
        &self,
        mut visit: impl FnMut(&[u32]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let network = self.encoding.network;
        let sorted = |&component: &usize| {
            Vec::from_iter(network.initial_numbers(component).collect::<BTreeSet<u32>>())
        };
        let choices: Vec<Vec<u32>> = self.encoding.order.components.iter().map(sorted).collect();
        if choices.iter().any(Vec::is_empty) {
            return Ok(());
        }
        // The picks count up like an odometer, whose wheels are the levels. An instance never has a lesser local state
        // than the one before it in its class, so where the odometer would reset it, it takes that state.
        let mut wheels: Vec<(Level, Option<Level>)> =
            self.others.iter().map(|&level| (level, None)).collect();
        let mut instance_ends = Vec::from_iter(1..=wheels.len());
        for class in &self.classes {
            for (number, levels) in class.instances.iter().enumerate() {
                let before =
                    |place: usize| number.checked_sub(1).map(|before| class.instances[before][place]);
                wheels.extend(levels.iter().enumerate().map(|(place, &level)| (level, before(place))));
                instance_ends.resize(wheels.len(), wheels.len());
            }
        }
        let mut picks = vec![0; choices.len()];
        loop {
            visit(&Vec::from_iter(choices.iter().zip(&picks).map(|(numbers, &pick)| numbers[pick])))?;
            let can_turn = |&(level, _): &(Level, _)| picks[level.index()] + 1 < choices[level.index()].len();
            let Some(turned) = wheels.iter().rposition(can_turn) else { return Ok(()) };
            picks[wheels[turned].0.index()] += 1;
            for (place, &(level, before)) in wheels.iter().enumerate().skip(turned + 1) {
                let before = before.filter(|_| place >= instance_ends[turned]);
                picks[level.index()] = before.map_or(0, |before| picks[before.index()]);
            }
        }
    }

    /// The events whose steps from `state` lead, between them, to every orbit that any step with the same look leads to.
    /// Of two neighbours in one local state, only the first needs to move.
    pub(crate) fn events_from(&self, state: &[u32]) -> impl Iterator<Item = EventId> + use<> {
        let mut is_needed = vec![true; self.encoding.network.alphabet.len()];
        for class in &self.classes {
            for (before, events) in class.later_events.iter().enumerate() {
                if class.local_state(before, state).eq(class.local_state(before + 1, state)) {
                    events.iter().for_each(|event| is_needed[event.index()] = false);
                }
            }
        }
        self.encoding.network.alphabet.events().filter(move |event| is_needed[event.index()])
    }

    /// Calls `visit` with the target of each step of `event` from `state`, and leaves `state` as it was.
    pub(crate) fn each_target(
        &self,
        state: &mut [u32],
        event: EventId,
        visit: &mut impl FnMut(&[u32]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.follow(state, self.encoding.relation(event), &mut HashSet::new(), visit).map(drop)
    }

    /// Tells whether `relation` has a step from `state`. `dead` has the relations that are known to have none. A relation
    /// reads only levels that the walk has not changed yet, so none is entered in vain twice.
    fn follow(
        &self,
        state: &mut [u32],
        relation: RelationId,
        dead: &mut HashSet<RelationId>,
        visit: &mut impl FnMut(&[u32]) -> Result<(), Stop>,
    ) -> Result<bool, Stop> {
        if relation == RelationId::IDENTITY {
            return visit(state).map(|()| true);
        }
        if relation == RelationId::NEVER || dead.contains(&relation) {
            return Ok(false);
        }
        let relations = &self.encoding.relations;
        let level = relations.level(relation).index();
        let from = state[level];
        let moves = relations.moves_from(relation, from);
        let mut has_step = false;
        for step in moves {
            state[level] = step.target();
            has_step |= self.follow(state, step.rest, dead, visit)?;
        }
        state[level] = from;
        dead.extend((!has_step && !moves.is_empty()).then_some(relation));
        Ok(has_step)
    }

    pub(crate) fn holds(&self, mut condition: FunctionId, state: &[u32]) -> bool {
        let functions = &self.encoding.functions;
        while let Some(&number) = state.get(functions.level(condition).index()) {
            condition = functions.given(condition, functions.level(condition), number);
        }
        condition == FunctionId::TRUE
    }
}
