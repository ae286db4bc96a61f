//! Stores the sets of right states that a search meets, and finds the set that follows one on an event. This is the
//! subset construction, done on demand.
//!
//! **Invariant.** Every stored set is closed under unobservable events, and holds only useful states: those from
//! which the right side can still reach its last goal. Each set is stored once, so two sets are equal exactly if
//! their ids are. Ids count up from 0 in the order in which the sets first appear.
//!
//! **Cost.** A set takes 12 bytes for each block of 64 states in which it has a member, and a header. A step takes
//! time in proportion to the transitions of its members, and no allocation unless the store has to grow.

use std::ops::Range;

use super::builder::SetBuilder;
use super::id::StateSetId;
use super::successor_cache::SuccessorCache;
use super::successors::Successors;
use super::words::{self, Word};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{EventId, StateId, StateSet};
use crate::opacity::inclusion::stages::DirectedStage;

/// A summary of a set in two words, which settles most comparisons without reading the set itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Signature {
    /// All its words folded into one, which tells sparse sets apart.
    folded: u64,
    /// Its first word, which tells dense sets apart.
    first: u64,
}

impl Signature {
    /// If this is false, the set is certainly no subset of the other.
    #[inline]
    pub(crate) fn may_be_within(self, other: Signature) -> bool {
        (self.folded & !other.folded) | (self.first & !other.first) == 0
    }

    /// If this is false, the two sets certainly share a state.
    #[inline]
    pub(crate) fn may_avoid(self, other: Signature) -> bool {
        self.first & other.first == 0
    }
}

/// What the store knows of one set.
#[derive(Clone, Copy)]
struct SetHeader {
    /// Where its words are in the store, and how many it has.
    start: usize,
    len: u32,
    /// How many states it has.
    size: u32,
    signature: Signature,
    meets_goal: bool,
}

impl SetHeader {
    #[inline]
    fn span(&self) -> Range<usize> {
        self.start..self.start + self.len as usize
    }
}

/// The sets that one search has met in one stage.
pub(crate) struct SetStore<'a> {
    stage: DirectedStage<'a>,
    headers: Vec<SetHeader>,
    words: Vec<Word>,
    table: IdTable,
    /// Its labels are the events, and one more for [`SetStore::enter`].
    cache: SuccessorCache,
    successors: Successors<'a>,
    builder: SetBuilder<'a>,
    /// Work done since the owner last took it, in units of roughly a nanosecond.
    pub work: usize,
}

impl<'a> SetStore<'a> {
    pub(crate) fn new(stage: DirectedStage<'a>) -> SetStore<'a> {
        SetStore {
            stage,
            headers: Vec::new(),
            words: Vec::new(),
            table: IdTable::default(),
            cache: SuccessorCache::new(stage.events + 1),
            successors: Successors::new(stage.right, stage.events),
            builder: SetBuilder::new(stage.right),
            work: 0,
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.headers.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        let sets = size_of_val(&self.headers[..]) + size_of_val(&self.words[..]);
        sets + self.successors.bytes() + self.builder.bytes() + self.table.bytes() + self.cache.bytes()
    }

    #[inline]
    pub(crate) fn size(&self, set: StateSetId) -> u32 {
        self.headers[set.0 as usize].size
    }

    #[inline]
    pub(crate) fn signature(&self, set: StateSetId) -> Signature {
        self.headers[set.0 as usize].signature
    }

    /// Whether the set has a state of the right goal.
    #[inline]
    pub(crate) fn meets_goal(&self, set: StateSetId) -> bool {
        self.headers[set.0 as usize].meets_goal
    }

    #[inline]
    fn words(&self, set: StateSetId) -> &[Word] {
        &self.words[self.headers[set.0 as usize].span()]
    }

    pub(crate) fn members(&self, set: StateSetId) -> impl Iterator<Item = StateId> + '_ {
        self.words(set).iter().flat_map(|word| word.states())
    }

    pub(crate) fn members_in<'s>(
        &'s self,
        set: StateSetId,
        among: &'s StateSet,
    ) -> impl Iterator<Item = StateId> + 's {
        self.words(set).iter().flat_map(|word| word.among(among.words()).states())
    }

    /// The observable events that are possible in `set`, in order.
    pub(crate) fn events_from(&mut self, set: StateSetId) -> Vec<EventId> {
        let edges = self.members(set).flat_map(|state| self.stage.right.seen.row(state));
        let mut events: Vec<EventId> = edges.map(|edge| edge.event).collect();
        self.work += 5 * events.len();
        events.sort_unstable();
        events.dedup();
        events
    }

    #[inline]
    pub(crate) fn contains(&self, set: StateSetId, state: StateId) -> bool {
        words::contains(self.words(set), state)
    }

    #[inline]
    pub(crate) fn is_subset(&self, small: StateSetId, large: StateSetId, work: &mut usize) -> bool {
        words::is_subset(self.words(small), self.words(large), work)
    }

    /// Whether `set` has no state of the set `other`, which is one of `others`.
    #[inline]
    pub(crate) fn is_disjoint(
        &self,
        set: StateSetId,
        others: &SetStore,
        other: StateSetId,
        work: &mut usize,
    ) -> bool {
        words::are_disjoint(self.words(set), others.words(other), work)
    }

    /// The closure of `states`.
    pub(crate) fn of(&mut self, states: &StateSet) -> StateSetId {
        self.builder.add(states.iter());
        self.finish()
    }

    /// Where `event` leads from `set`.
    #[inline]
    pub(crate) fn step(&mut self, set: StateSetId, event: EventId) -> StateSetId {
        self.cached(set, event.index(), move |sets| sets.step_afresh(set, event))
    }

    /// Like [`SetStore::step`], for a search that never asks twice.
    #[inline(never)]
    pub(crate) fn step_afresh(&mut self, set: StateSetId, event: EventId) -> StateSetId {
        let header = &self.headers[set.0 as usize];
        self.successors.step(set, &self.words[header.span()], header.size as usize, event, &mut self.builder);
        self.finish()
    }

    /// The set with which this stage starts when the one `before` ends in `set`: the closure of its goal
    /// states. They are not closed by themselves.
    pub(crate) fn enter(&mut self, before: &SetStore, set: StateSetId) -> StateSetId {
        self.cached(set, self.stage.events, |sets| {
            sets.builder.add(before.members_in(set, before.stage.right_goal));
            sets.work += 2 * before.size(set) as usize;
            sets.finish()
        })
    }

    #[inline(always)]
    fn cached(
        &mut self,
        set: StateSetId,
        label: usize,
        compute: impl FnOnce(&mut Self) -> StateSetId,
    ) -> StateSetId {
        self.cache.get(set, label).unwrap_or_else(|| {
            let next = compute(self);
            self.cache.put(set, label, next, self.headers.len());
            next
        })
    }

    /// Closes the set in the builder and interns it. It is written at the end of the store, and taken back if it is
    /// known.
    fn finish(&mut self) -> StateSetId {
        let (start, useful, mut hash) = (self.words.len(), self.stage.useful.words(), 0);
        self.builder.drain(|word| {
            let word = word.among(useful);
            if word.bits != 0 {
                self.words.push(word);
                hash = hash_words([hash ^ u64::from(word.place), word.bits]);
            }
        });
        let words = &self.words[start..];
        debug_assert!(words.is_sorted_by_key(|word| word.place));
        self.work += 30 + 8 * words.len() + std::mem::take(&mut self.builder.work);
        let new = self.headers.len() as u32;
        let same = |id: u32| self.words[self.headers[id as usize].span()] == *words;
        if let Some(known) = self.table.find_or_insert(hash, new, same) {
            self.words.truncate(start);
            return StateSetId(known);
        }
        let mut header = SetHeader {
            start,
            len: words.len() as u32,
            size: 0,
            signature: Signature::default(),
            meets_goal: false,
        };
        for &word @ Word { place, bits } in words {
            header.size += bits.count_ones();
            header.signature.folded |= bits.rotate_left(place.wrapping_mul(23));
            header.signature.first |= if place == 0 { bits } else { 0 };
            header.meets_goal |= word.among(self.stage.right_goal.words()).bits != 0;
        }
        self.headers.push(header);
        StateSetId(new)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use fastrand::Rng;
    use proptest::collection::vec;
    use proptest::sample::select;

    use super::*;
    use crate::automaton::{Automaton, AutomatonBuilder};
    use crate::opacity::inclusion::graphs::Direction;
    use crate::opacity::{Notion, Problem, StateEstimate};
    use crate::testing::meter;
    use crate::testing::random::for_all;

    /// Its last event is unobservable, and its first state has more transitions than the successor buffer holds.
    fn model(rng: &mut Rng, states: usize, events: usize) -> Automaton {
        let mut builder = AutomatonBuilder::new("G");
        let all: Vec<_> = (0..states).map(|number| builder.state(&number.to_string())).collect();
        let labels: Vec<_> =
            (0..=events).map(|number| builder.event(&format!("e{number}"), number < events)).collect();
        let silent = rng.usize(..2) * states / 4;
        for at in 0..6 * states + 300 + silent {
            let source = if (silent..silent + 300).contains(&at) { 0 } else { rng.usize(..states) };
            let event = if at < silent { events } else { rng.usize(..events) };
            builder.transition(all[source], labels[event], all[rng.usize(..states)]);
        }
        builder.initial(all[0]);
        builder.build()
    }

    /// The sizes lie on both sides of every choice between ways to step, and of the cache's first size.
    #[test]
    fn steps_agree_with_the_definition_and_equal_sets_share_an_id() {
        for (seed, states) in (0..).zip([40, 64, 100, 200, 512, 513, 5000].repeat(3)) {
            let (rng, events) = (&mut Rng::with_seed(seed), [2, 19, 300][seed as usize / 7]);
            let (model, meter) = (model(rng, states, events), meter());
            // With no secret and an unbounded window, every state is useful in the second stage.
            let problem = Problem::new(&model, Notion::InfiniteStep).unwrap();
            let reduction =
                problem.notion.definition().reduce(&problem, &model.secret, &mut meter.lease()).unwrap();
            // Each round adds a set of some size, and steps one of the last four sets on three events.
            let round =
                (select(vec![1, 4, 30, 40, 300]), proptest::num::u64::ANY, 0..4usize, 0..events as u32);
            for_all(1, vec(round, 150), |rounds| {
                let mut sets = SetStore::new(reduction.inclusion.directed(Direction::Forward).stages[1]);
                let (mut known, mut ids) = (Vec::new(), BTreeMap::new());
                for (size, seed, age, event) in rounds {
                    let mut members = Rng::with_seed(seed);
                    let start = (0..size).map(|_| StateId(members.u32(..states as u32).saturating_sub(3)));
                    known.push(sets.of(&StateSet::of(states, start)));
                    let set = known[(known.len() - 1).saturating_sub(age)];
                    for event in [0, event, 256 % events as u32].map(EventId) {
                        let mut expected = StateEstimate::from(&model, sets.members(set), None)
                            .after(&[event])
                            .states()
                            .to_vec();
                        expected.sort_unstable();
                        let next = sets.step(set, event);
                        assert_eq!(
                            sets.members(next).collect::<Vec<_>>(),
                            expected,
                            "{states} states, {events} events"
                        );
                        assert_eq!(sets.size(next) as usize, expected.len());
                        assert_eq!(*ids.entry(expected).or_insert(next), next);
                    }
                }
            });
        }
    }
}
