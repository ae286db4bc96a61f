//! Follows both sides of an inclusion along an observation.
//!
//! A *suspicion* is a stage with a set of states for each side: where the secret runs may be, and where their covers
//! may be. One starts with the first stage. Wherever that stage can end, another starts with the second: for K-step
//! opacity, that is the pair of sets which Algorithm 1 of Balun and Masopust follows from a secret moment. A
//! suspicion is *confirmed* when the left side is in its last goal and the right side is not, and then the observation
//! leaks.
//!
//! **Invariant.** Each suspicion is stored once, and its left set holds a state that can reach the last goal and that
//! the right side cannot simply copy. Any other can never be confirmed, and is `None`.
//!
//! **Cost.** A step is two steps of the subset construction and a lookup.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::rows::next_number;
use super::subsets::{LazySubsets, SubsetId};
use crate::automaton::{EventId, Graph, StateId, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Direction, Inclusion, Sides};

/// A number of observed events that stands for any number.
pub(super) const FOREVER: u32 = u32::MAX;
/// How many suspicions are looked through to show that one is harmless. Past that it is simply followed.
const LOOKAHEAD: usize = 24;

pub(super) type SuspicionId = u32;

/// What the monitor needs of a stage of the inclusion.
struct MonitoredStage {
    /// The number of each side's subset construction.
    subsets: Sides<usize>,
    goal: Sides<StateSet>,
    /// The left states that can reach the last goal.
    live: StateSet,
    bound: u32,
    is_first: bool,
    is_last: bool,
    /// Whether a left state that the right side can be in too is covered for good.
    copies: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Suspicion {
    stage: usize,
    left: SubsetId,
    right: SubsetId,
    pub is_confirmed: bool,
    /// The suspicion of the second stage that starts here.
    pub raises: Option<SuspicionId>,
    /// Once it has been looked into, a number of events within which it is certainly not confirmed.
    harmless_for: Option<u32>,
}

pub(super) struct Suspicions<'m> {
    /// One for each distinct graph. Most notions use the model's own throughout.
    pub subsets: Vec<LazySubsets<'m>>,
    stages: Vec<MonitoredStage>,
    /// Whether the letters of the second stage are observed events. If not, they are the notion's own device, and
    /// any string of them that confirms a suspicion does so at once.
    is_second_stage_observed: bool,
    all: Vec<Suspicion>,
    known: HashMap<(u32, SubsetId, SubsetId), Option<SuspicionId>>,
    meter: &'m Meter,
    memory: Lease<'m>,
}

impl<'m> Suspicions<'m> {
    pub(super) fn new(meter: &'m Meter) -> Suspicions<'m> {
        Suspicions {
            subsets: Vec::new(),
            stages: Vec::new(),
            is_second_stage_observed: true,
            all: Vec::new(),
            known: HashMap::new(),
            meter,
            memory: meter.lease(),
        }
    }

    /// The number of the subset construction of these transitions.
    pub(super) fn subsets_of(&mut self, seen: &Arc<Graph>, silent: &Option<Graph>, events: usize) -> usize {
        self.subsets.iter().position(|known| known.is_of(seen, silent)).unwrap_or_else(|| {
            self.subsets.push(LazySubsets::new(Arc::clone(seen), silent.clone(), events, self.meter));
            self.subsets.len() - 1
        })
    }

    /// Takes in the stages of `inclusion`, and gives the suspicion with which the first starts. A secret value has an
    /// inclusion for each value.
    pub(super) fn start(
        &mut self,
        inclusion: &Inclusion,
        is_second_stage_observed: bool,
    ) -> Result<Option<SuspicionId>, Stop> {
        let directed = inclusion.directed(Direction::Forward);
        self.is_second_stage_observed = is_second_stage_observed;
        let first = self.stages.len();
        for (at, stage) in directed.stages.iter().enumerate() {
            let [left, right] = [stage.left, stage.right]
                .map(|graph| self.subsets_of(&graph.seen, &graph.silent, inclusion.events));
            self.stages.push(MonitoredStage {
                subsets: Sides { left, right },
                goal: Sides { left: stage.left_goal.clone(), right: stage.right_goal.clone() },
                live: StateSet::matching(inclusion.states, |state| stage.to_end[state.index()] != u32::MAX),
                bound: stage.bound.unwrap_or(FOREVER),
                is_first: at == 0,
                is_last: at + 1 == directed.stages.len(),
                copies: stage.copies,
            });
        }
        let start = directed.start;
        self.enter(first, Sides { left: start.left.iter().collect(), right: start.right.iter().collect() })
    }

    pub(super) fn get(&self, id: SuspicionId) -> Suspicion {
        self.all[id as usize]
    }

    /// For how many events a suspicion of this one's stage is followed.
    pub(super) fn bound(&self, id: SuspicionId) -> u32 {
        self.stages[self.get(id).stage].bound
    }

    fn enter(&mut self, stage: usize, mut states: Sides<Vec<StateId>>) -> Result<Option<SuspicionId>, Stop> {
        let subsets = &self.stages[stage].subsets;
        let left = self.subsets[subsets.left].closure(&mut states.left)?;
        let right = self.subsets[subsets.right].closure(&mut states.right)?;
        self.intern(stage, left, right)
    }

    /// What becomes of a suspicion when `look` is observed.
    pub(super) fn step(&mut self, id: SuspicionId, look: EventId) -> Result<Option<SuspicionId>, Stop> {
        let Suspicion { stage, left, right, .. } = self.get(id);
        let subsets = &self.stages[stage].subsets;
        let left = self.subsets[subsets.left].step(left, look)?;
        if left == SubsetId::EMPTY {
            return Ok(None);
        }
        let right = self.subsets[subsets.right].step(right, look)?;
        self.intern(stage, left, right)
    }

    fn intern(&mut self, stage: usize, left: SubsetId, right: SubsetId) -> Result<Option<SuspicionId>, Stop> {
        let entry_bytes = 2 * size_of::<((u32, SubsetId, SubsetId), Option<SuspicionId>)>();
        self.memory.tick(8, || {
            let of_stages = self.stages.len()
                * self.stages.first().map_or(0, |stage| 3 * size_of_val(stage.live.words()));
            size_of_val(&self.all[..]) + self.known.len() * entry_bytes + of_stages
        })?;
        if let Some(&known) = self.known.get(&(stage as u32, left, right)) {
            return Ok(known);
        }
        let MonitoredStage { subsets, live, copies, .. } = &self.stages[stage];
        let left_sets = &mut self.subsets[subsets.left];
        // Where both sides have the same set, as in the first stage of K-step opacity, it is left whole. It is then
        // the intruder's estimate too, and is expanded only once.
        let uncovered = match copies {
            true => left_sets.narrowed(left, live, right)?,
            false if left_sets.meets(left, live) => left,
            false => SubsetId::EMPTY,
        };
        let id = match uncovered {
            SubsetId::EMPTY => None,
            _ if uncovered == left => Some(self.add(stage, left, right)?),
            _ => self.intern(stage, uncovered, right)?,
        };
        self.known.insert((stage as u32, left, right), id);
        Ok(id)
    }

    fn add(&mut self, stage: usize, left: SubsetId, right: SubsetId) -> Result<SuspicionId, Stop> {
        let MonitoredStage { subsets, goal, is_last, .. } = &self.stages[stage];
        let (left_sets, right_sets) = (&self.subsets[subsets.left], &self.subsets[subsets.right]);
        let mut new = Suspicion { stage, left, right, is_confirmed: false, raises: None, harmless_for: None };
        if *is_last {
            new.is_confirmed = left_sets.meets(left, &goal.left) && !right_sets.meets(right, &goal.right);
        } else if left_sets.meets(left, &goal.left) {
            let arrived = Sides {
                left: left_sets.members(left).filter(|&state| goal.left.contains(state)).collect(),
                right: right_sets.members(right).filter(|&state| goal.right.contains(state)).collect(),
            };
            new.raises = self.enter(stage + 1, arrived)?;
            if let Some(raised) = new.raises.take_if(|_| !self.is_second_stage_observed) {
                new.is_confirmed = self.get(raised).is_confirmed
                    || self.look_ahead(raised, usize::MAX)? < self.bound(raised);
            }
        }
        let id = next_number(self.all.len())?;
        self.all.push(new);
        Ok(id)
    }

    /// Whether it is known that the next `events` events cannot confirm a suspicion which is not confirmed now.
    /// To drop such a one keeps the monitor small, above all when K is large.
    pub(super) fn is_harmless(&mut self, id: SuspicionId, events: u32) -> Result<bool, Stop> {
        let Suspicion { stage, harmless_for, .. } = self.get(id);
        if events == 0 || self.stages[stage].is_first {
            return Ok(events == 0);
        }
        let harmless_for = harmless_for.map_or_else(|| self.look_ahead(id, LOOKAHEAD), Ok)?;
        self.all[id as usize].harmless_for = Some(harmless_for);
        Ok(events <= harmless_for)
    }

    /// A number of events within which a suspicion of the last stage is not confirmed. The search is breadth-first,
    /// and the number is the largest there is, up to the bound, unless it passes `most` suspicions.
    fn look_ahead(&mut self, id: SuspicionId, most: usize) -> Result<u32, Stop> {
        let (mut level, bound) = (vec![id], self.bound(id));
        let mut met: HashSet<SuspicionId> = HashSet::from([id]);
        let subsets = self.stages[self.get(id).stage].subsets.left;
        for depth in 0..bound {
            for source in std::mem::take(&mut level) {
                let left = self.get(source).left;
                for at in 0..self.subsets[subsets].row(left)?.len() {
                    let look = self.subsets[subsets].row(left)?[at].0;
                    let Some(next) = self.step(source, look)? else { continue };
                    if self.get(next).is_confirmed || met.len() > most {
                        return Ok(depth);
                    }
                    if self.get(next).harmless_for != Some(FOREVER) && met.insert(next) {
                        level.push(next);
                    }
                }
            }
            if level.is_empty() {
                met.iter().for_each(|&id| self.all[id as usize].harmless_for = Some(FOREVER));
                return Ok(FOREVER);
            }
        }
        Ok(bound)
    }

    /// Whether every continuation that confirms `weak` also confirms `strong`.
    pub(super) fn implies(&self, weak: SuspicionId, strong: SuspicionId) -> bool {
        let (weak, strong) = (self.get(weak), self.get(strong));
        let subsets = &self.stages[weak.stage].subsets;
        weak.stage == strong.stage
            && self.subsets[subsets.left].is_subset(weak.left, strong.left)
            && self.subsets[subsets.right].is_subset(strong.right, weak.right)
    }
}
