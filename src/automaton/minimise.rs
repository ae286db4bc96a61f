//! Finds the equivalent states of a deterministic automaton whose transition function is partial.
//!
//! It refines two partitions against each other: *blocks* of states, and *cords* of transitions. The invariant is
//! that equivalent states are in one block, and that transitions with one letter and equivalent targets are in one
//! cord. A split gives the new number to the smaller half, so the cost is O(m log n) for m transitions and n states.
//! The source is Valmari and Lehtinen, "Efficient Minimization of DFAs with Partial Transition Functions" (2008).

use super::graph::Transition;
use crate::budget::{Meter, Stop};

/// The number of each state's class. Two states are in one class if the same strings can follow both, and lead to the
/// same labels. The classes are numbered from 0, in the order of their first states.
pub(crate) fn equivalent_states<L: Ord>(
    states: usize,
    label: impl Fn(usize) -> L,
    transitions: impl Iterator<Item = Transition>,
    meter: &Meter,
) -> Result<Vec<u32>, Stop> {
    let mut blocks = RefinablePartition::by_key(states, label);
    if blocks.sets.len() == states {
        return Ok((0..states as u32).collect());
    }
    let mut transitions: Vec<Transition> = transitions.collect();
    let mut lease = meter.lease();
    lease.resize(48 * (transitions.len() + states))?;
    // The transitions into state `q` are then those from `incoming[q]` to `incoming[q + 1]`.
    transitions.sort_unstable_by_key(|transition| transition.2);
    let mut incoming = vec![0; states + 1];
    transitions.iter().for_each(|transition| incoming[transition.2.index() + 1] += 1);
    (0..states).for_each(|state| incoming[state + 1] += incoming[state]);
    let mut cords = RefinablePartition::by_key(transitions.len(), |at| transitions[at].1);

    // Block 0 need not split the cords. What is left of a cord once all other blocks have split it leads there.
    let mut block = 1;
    let mut cord = 0;
    while cord < cords.sets.len() && blocks.sets.len() < states {
        lease.spend(cords.members(cord).len())?;
        cords.members(cord).iter().for_each(|&at| blocks.mark(transitions[at as usize].0.0));
        blocks.split();
        cord += 1;
        while block < blocks.sets.len() {
            for &state in blocks.members(block) {
                (incoming[state as usize]..incoming[state as usize + 1]).for_each(|at| cords.mark(at));
            }
            cords.split();
            block += 1;
        }
    }
    let mut numbers = vec![None; blocks.sets.len()];
    let mut classes = 0;
    let number = |&block: &u32| {
        *numbers[block as usize].get_or_insert_with(|| {
            classes += 1;
            classes - 1
        })
    };
    Ok(blocks.set_of.iter().map(number).collect())
}

/// A range of [`RefinablePartition::elements`], of which the first `marked` are marked.
#[derive(Clone, Copy)]
struct RefinableSet {
    start: u32,
    end: u32,
    marked: u32,
}

/// A partition of the numbers below some count, whose sets can be split in time linear in the marked elements.
struct RefinablePartition {
    /// The members of each set stand together here.
    elements: Vec<u32>,
    place_of: Vec<u32>,
    set_of: Vec<u32>,
    sets: Vec<RefinableSet>,
    /// The sets that have a marked element.
    touched: Vec<u32>,
}

impl RefinablePartition {
    fn by_key<K: Ord>(count: usize, key: impl Fn(usize) -> K) -> RefinablePartition {
        let mut elements: Vec<u32> = (0..count as u32).collect();
        elements.sort_unstable_by_key(|&element| key(element as usize));
        let (mut place_of, mut set_of, mut sets) = (vec![0; count], vec![0; count], Vec::new());
        let mut start = 0;
        for alike in elements.chunk_by(|&a, &b| key(a as usize) == key(b as usize)) {
            for (place, &element) in (start..).zip(alike) {
                (place_of[element as usize], set_of[element as usize]) = (place, sets.len() as u32);
            }
            sets.push(RefinableSet { start, end: start + alike.len() as u32, marked: 0 });
            start += alike.len() as u32;
        }
        RefinablePartition { elements, place_of, set_of, sets, touched: Vec::new() }
    }

    fn members(&self, set: usize) -> &[u32] {
        &self.elements[self.sets[set].start as usize..self.sets[set].end as usize]
    }

    /// No element is marked twice between two splits, since the automaton is deterministic.
    fn mark(&mut self, element: u32) {
        let number = self.set_of[element as usize];
        let set = &mut self.sets[number as usize];
        let (old, new) = (self.place_of[element as usize], set.start + set.marked);
        self.elements.swap(old as usize, new as usize);
        self.place_of[self.elements[old as usize] as usize] = old;
        self.place_of[element as usize] = new;
        self.touched.extend((set.marked == 0).then_some(number));
        set.marked += 1;
    }

    /// Splits each set into its marked elements and the others. The smaller half becomes a new set.
    fn split(&mut self) {
        while let Some(number) = self.touched.pop() {
            let RefinableSet { start, end, marked } = self.sets[number as usize];
            let halves = [
                RefinableSet { start, end: start + marked, marked: 0 },
                RefinableSet { start: start + marked, end, marked: 0 },
            ];
            let (smaller, larger) =
                if 2 * marked <= end - start { (halves[0], halves[1]) } else { (halves[1], halves[0]) };
            self.sets[number as usize] = larger;
            if smaller.start < smaller.end {
                (smaller.start..smaller.end).for_each(|place| {
                    self.set_of[self.elements[place as usize] as usize] = self.sets.len() as u32
                });
                self.sets.push(smaller);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::option::weighted;

    use super::equivalent_states;
    use crate::automaton::{EventId, StateId};
    use crate::testing::meter;
    use crate::testing::random::for_all;

    #[test]
    fn states_share_a_class_exactly_if_no_string_tells_them_apart() {
        for_all(400, vec((0..5u8, vec(weighted(0.9, 0..60usize), 2)), 1..9), |rows| {
            let count = rows.len();
            let label = |state: usize| rows[state].0 == 0;
            let after = |state: usize, letter: usize| rows[state].1[letter].map(|target| target % count);
            let mut alike: Vec<Vec<bool>> =
                (0..count).map(|p| (0..count).map(|q| label(p) == label(q)).collect()).collect();
            for (p, q) in (0..count.pow(3)).map(|at| (at / count % count, at % count)) {
                alike[p][q] &= (0..2).all(|letter| match (after(p, letter), after(q, letter)) {
                    (Some(p), Some(q)) => alike[p][q],
                    (p, q) => p == q,
                });
            }
            let transitions = (0..2 * count).filter_map(|at| {
                Some((StateId(at as u32 / 2), EventId(at as u32 % 2), StateId(after(at / 2, at % 2)? as u32)))
            });
            let classes = equivalent_states(count, label, transitions, &meter()).unwrap();
            let found: Vec<Vec<bool>> =
                classes.iter().map(|p| classes.iter().map(|q| p == q).collect()).collect();
            assert_eq!((classes[0], found), (0, alike));
        });
    }
}
