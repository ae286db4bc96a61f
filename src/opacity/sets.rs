//! Interned sets of right-side states, and the steps between them.
//!
//! A set is a list of its non-zero 64-bit words. That is a plain bit set for a small model, and stays small
//! for a few states out of a million. Every set is closed under unobservable events, and holds only useful
//! states.

use super::inclusion::Leg;
use super::step::Draft;
use crate::automaton::{EventId, StateId, StateSet, states_in_word};
use crate::table::{IdTable, hash_words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SetId(pub u32);

/// Two words of a set, which settle most comparisons without reading the rest.
#[derive(Clone, Copy, Default)]
pub(super) struct Signature {
    /// All its words folded into one, which tells sparse sets apart.
    folded: u64,
    /// Its first word, which tells dense sets apart.
    first: u64,
}

impl Signature {
    /// False only if the set is no subset of the other.
    #[inline]
    pub(super) fn may_be_within(self, other: Signature) -> bool {
        (self.folded & !other.folded) | (self.first & !other.first) == 0
    }

    /// False only if the sets share a state.
    #[inline]
    pub(super) fn may_avoid(self, other: Signature) -> bool {
        self.first & other.first == 0
    }
}

#[derive(Clone, Copy)]
struct Header {
    start: usize,
    len: u32,
    size: u32,
    signature: Signature,
    meets_goal: bool,
}

pub(super) struct Sets<'a> {
    leg: Leg<'a>,
    headers: Vec<Header>,
    /// Word `words[i]` of a set stands for the states from `64 * places[i]`.
    words: Vec<u64>,
    places: Vec<u32>,
    table: IdTable,
    /// Recent steps, by a hash of their set and event. A clash only costs the step again.
    memo: Vec<(u64, SetId)>,
    draft: Draft<'a>,
    /// Work done since the owner last took it, in units of roughly a nanosecond.
    pub work: usize,
}

const NO_STEP: (u64, SetId) = (u64::MAX, SetId(0));
const LARGEST_MEMO: usize = 1 << 18;

impl<'a> Sets<'a> {
    pub(super) fn new(leg: Leg<'a>) -> Sets<'a> {
        Sets {
            leg,
            headers: Vec::new(),
            words: Vec::new(),
            places: Vec::new(),
            table: IdTable::default(),
            memo: vec![NO_STEP; 256],
            draft: Draft::new(leg.right, leg.events),
            work: 0,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.headers.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let sets =
            size_of_val(&self.headers[..]) + size_of_val(&self.words[..]) + size_of_val(&self.places[..]);
        sets + self.draft.bytes() + self.table.bytes() + size_of_val(&self.memo[..])
    }

    #[inline]
    pub(super) fn size(&self, set: SetId) -> u32 {
        self.headers[set.0 as usize].size
    }

    #[inline]
    pub(super) fn signature(&self, set: SetId) -> Signature {
        self.headers[set.0 as usize].signature
    }

    /// Whether the right side can be at its goal.
    #[inline]
    pub(super) fn meets_goal(&self, set: SetId) -> bool {
        self.headers[set.0 as usize].meets_goal
    }

    #[inline]
    fn parts(&self, set: SetId) -> (&[u32], &[u64]) {
        let Header { start, len, .. } = self.headers[set.0 as usize];
        (&self.places[start..][..len as usize], &self.words[start..][..len as usize])
    }

    pub(super) fn members(&self, set: SetId) -> impl Iterator<Item = StateId> + '_ {
        let (places, words) = self.parts(set);
        places.iter().zip(words).flat_map(|(&place, &word)| states_in_word(place, word))
    }

    pub(super) fn members_in<'s>(
        &'s self,
        set: SetId,
        among: &'s StateSet,
    ) -> impl Iterator<Item = StateId> + 's {
        let (places, words) = self.parts(set);
        places
            .iter()
            .zip(words)
            .flat_map(|(&place, &word)| states_in_word(place, word & among.words()[place as usize]))
    }

    /// The observable events that are possible in `set`, in order.
    pub(super) fn events_from(&mut self, set: SetId) -> Vec<EventId> {
        let edges = self.members(set).flat_map(|state| self.leg.right.seen.row(state));
        let mut events: Vec<EventId> = edges.map(|edge| edge.event).collect();
        self.work += 5 * events.len();
        events.sort_unstable();
        events.dedup();
        events
    }

    #[inline]
    pub(super) fn contains(&self, set: SetId, state: StateId) -> bool {
        let (places, words) = self.parts(set);
        places.binary_search(&(state.0 / 64)).is_ok_and(|at| words[at] >> (state.0 % 64) & 1 == 1)
    }

    #[inline]
    pub(super) fn is_subset(&self, small: SetId, large: SetId, work: &mut usize) -> bool {
        agree(self.parts(small), self.parts(large), work, |ours, theirs| ours & !theirs == 0)
    }

    /// Whether `set` has no state of the set `other`, which is one of `others`.
    #[inline]
    pub(super) fn is_disjoint(&self, set: SetId, others: &Sets, other: SetId, work: &mut usize) -> bool {
        agree(self.parts(set), others.parts(other), work, |ours, theirs| ours & theirs == 0)
    }

    /// The closure of `states`.
    pub(super) fn of(&mut self, states: &StateSet) -> SetId {
        states.iter().for_each(|state| self.draft.add(state));
        self.finish()
    }

    /// Where `event` leads from `set`.
    #[inline]
    pub(super) fn step(&mut self, set: SetId, event: EventId) -> SetId {
        self.memoized(u64::from(set.0) << 32 | u64::from(event.0), |sets| sets.step_afresh(set, event))
    }

    /// Like [`Sets::step`], for a search that never asks twice.
    pub(super) fn step_afresh(&mut self, set: SetId, event: EventId) -> SetId {
        let Header { start, len, size, .. } = self.headers[set.0 as usize];
        let words = start..start + len as usize;
        self.draft.step((&self.places[words.clone()], &self.words[words]), size as usize, event);
        self.finish()
    }

    /// The set with which this stage starts when the one `before` ends in `set`: the closure of its goal
    /// states. They are not closed by themselves.
    pub(super) fn enter(&mut self, before: &Sets, set: SetId) -> SetId {
        self.memoized(u64::from(set.0) << 32 | u64::from(u32::MAX - 1), |sets| {
            for state in before.members(set).filter(|&state| before.leg.right_goal.contains(state)) {
                sets.draft.add(state);
            }
            sets.work += 3 * before.size(set) as usize;
            sets.finish()
        })
    }

    #[inline]
    fn memoized(&mut self, key: u64, compute: impl FnOnce(&mut Self) -> SetId) -> SetId {
        let slot = |memo: &[(u64, SetId)]| (hash_words([key]) >> 32) as usize & (memo.len() - 1);
        let (known, set) = self.memo[slot(&self.memo)];
        if known == key {
            return set;
        }
        let set = compute(self);
        if self.memo.len() < (4 * self.headers.len()).min(LARGEST_MEMO) {
            self.memo = vec![NO_STEP; 4 * self.memo.len()];
        }
        let at = slot(&self.memo);
        self.memo[at] = (key, set);
        set
    }

    /// Closes the draft and interns it. It is written at the end of the store, and taken back if it is known.
    fn finish(&mut self) -> SetId {
        let (start, useful) = (self.words.len(), self.leg.useful.words());
        self.draft.drain(|place, word| {
            if word & useful[place as usize] != 0 {
                self.places.push(place);
                self.words.push(word & useful[place as usize]);
            }
        });
        let (places, words) = (&self.places[start..], &self.words[start..]);
        self.work += 30 + 8 * words.len() + std::mem::take(&mut self.draft.work);
        let hash = hash_words(
            places
                .iter()
                .zip(words)
                .map(|(&place, &word)| word.wrapping_add(u64::from(place) << 40 | u64::from(place))),
        );
        let new = self.headers.len() as u32;
        let same = |id: u32| {
            let Header { start, len, .. } = self.headers[id as usize];
            self.words[start..][..len as usize] == *words && self.places[start..][..len as usize] == *places
        };
        if let Some(known) = self.table.find_or_insert(hash, new, same) {
            self.words.truncate(start);
            self.places.truncate(start);
            return SetId(known);
        }
        let mut header = Header {
            start,
            len: words.len() as u32,
            size: 0,
            signature: Signature::default(),
            meets_goal: false,
        };
        for (&place, &word) in places.iter().zip(words) {
            header.size += word.count_ones();
            header.signature.folded |= word.rotate_left(place.wrapping_mul(23));
            header.signature.first |= if place == 0 { word } else { 0 };
            header.meets_goal |= word & self.leg.right_goal.words()[place as usize] != 0;
        }
        self.headers.push(header);
        SetId(new)
    }
}

/// Whether `test` passes for each word of one set and the word at the same place in another.
#[inline]
fn agree(
    (places, words): (&[u32], &[u64]),
    (their_places, their_words): (&[u32], &[u64]),
    work: &mut usize,
    test: impl Fn(u64, u64) -> bool,
) -> bool {
    let first = their_places.first().copied().unwrap_or(0);
    let is_dense = their_places.last().is_none_or(|&last| (last - first) as usize + 1 == their_places.len());
    *work += 8;
    let mut at = 0;
    places.iter().zip(words).all(|(&place, &word)| {
        *work += 2;
        if is_dense {
            return test(word, their_words.get(place.wrapping_sub(first) as usize).copied().unwrap_or(0));
        }
        // Places rise by at least 1 each, so the wanted one is no further than its distance.
        let rest = &their_places[at..];
        let reach = rest.first().map_or(0, |&next| place.saturating_sub(next) as usize).min(rest.len());
        at += rest[..reach].partition_point(|&theirs| theirs < place);
        test(word, if their_places.get(at) == Some(&place) { their_words[at] } else { 0 })
    })
}
