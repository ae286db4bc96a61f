//! Compositional abstraction: decides whether a product of monitors reaches a leak, without building it.
//!
//! It composes two neighbours, hides the letters that no other automaton has, determinises and minimises, and
//! repeats. The invariant is that the product of the *live* automata reaches a leak exactly if the original one
//! does, and that each of them is in its leak state as soon as the automata inside it could be. The cheapest pair
//! goes first. In a chain or a ring the automata stay small and the cost is nearly linear; in a grid they do not.
//!
//! All automata are kept, so that a word of the live ones can be expanded into a word of the monitors.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::dfa::{Dfa, LEAK, Labelling, Nfa, SILENT};
use super::letters::Letter;
use crate::automaton::StateId;
use crate::budget::{Lease, Meter, Stop};

struct AbstractionNode {
    dfa: Dfa,
    /// The two automata that it stands for, unless it is a monitor.
    halves: Option<[usize; 2]>,
    is_live: bool,
}

/// The number of [`Dfa::neutral`], with which an automaton is joined to hide its own letters.
const NEUTRAL: usize = 0;

pub(super) struct Abstraction<'m> {
    nodes: Vec<AbstractionNode>,
    /// For each letter, the live automata that have it.
    users: Vec<SmallVec<[usize; 2]>>,
    /// Pairs by their cost. Some may be no longer live.
    pairs: BinaryHeap<Reverse<(u64, [usize; 2])>>,
    /// How many live automata have a leak state, and whether one starts in it.
    leaky: usize,
    starts_in_leak: bool,
    bytes: usize,
    lease: Lease<'m>,
}

/// What is known once no cheap pair is left.
#[derive(PartialEq, Eq)]
pub(super) enum Settled {
    NoLeak,
    /// The empty word of the live automata leaks.
    Leak,
    NotYet,
}

impl<'m> Abstraction<'m> {
    pub(super) fn new(monitors: Vec<Dfa>, meter: &'m Meter) -> Result<Abstraction<'m>, Stop> {
        let letters =
            monitors.iter().filter_map(|dfa| dfa.letters.last()).max().map_or(0, |last| last.index() + 1);
        let nodes = vec![AbstractionNode { dfa: Dfa::neutral(), halves: None, is_live: false }];
        let mut this = Abstraction {
            nodes,
            users: vec![SmallVec::new(); letters],
            pairs: BinaryHeap::new(),
            leaky: 0,
            starts_in_leak: false,
            bytes: 0,
            lease: meter.lease(),
        };
        monitors.into_iter().for_each(|dfa| this.add(dfa, None));
        for node in 1..this.nodes.len() {
            if this.nodes[node].dfa.letters.iter().any(|letter| this.users[letter.index()].len() == 1) {
                this.pairs.push(Reverse((0, [NEUTRAL, node])));
            }
            this.offer_neighbours(node)?;
        }
        Ok(this)
    }

    fn add(&mut self, dfa: Dfa, halves: Option<[usize; 2]>) {
        for half in halves.into_iter().flatten() {
            let old = &mut self.nodes[half];
            old.is_live = false;
            self.leaky -= usize::from(old.dfa.labels.contains(&LEAK));
            old.dfa.letters.iter().for_each(|letter| self.users[letter.index()].retain(|user| *user != half));
        }
        dfa.letters.iter().for_each(|letter| self.users[letter.index()].push(self.nodes.len()));
        self.leaky += usize::from(dfa.labels.contains(&LEAK));
        self.starts_in_leak |= dfa.labels[0] == LEAK;
        self.bytes += dfa.bytes() + size_of::<AbstractionNode>();
        self.nodes.push(AbstractionNode { dfa, halves, is_live: true });
    }

    /// Offers `node` with the automata before it that share a letter. Of many that have one letter, a few will do.
    fn offer_neighbours(&mut self, node: usize) -> Result<(), Stop> {
        let earlier = |letter: &Letter| {
            let users = &self.users[letter.index()];
            users[..users.partition_point(|&user| user < node)].iter().rev().take(3).copied()
        };
        let mut neighbours: SmallVec<[usize; 16]> =
            self.nodes[node].dfa.letters.iter().flat_map(earlier).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        for other in neighbours {
            self.pairs.push(Reverse((self.cost([other, node]), [other, node])));
            self.lease.tick(8, || self.bytes + 24 * self.pairs.len())?;
        }
        Ok(())
    }

    /// A guess at what joining them costs, now and later: their sizes, and the square of the letters that stay.
    fn cost(&self, pair: [usize; 2]) -> u64 {
        let mut dfas = pair.map(|node| &self.nodes[node].dfa);
        dfas.sort_by_key(|dfa| dfa.letters.len());
        let shared = dfas[0].letters.iter().filter(|&&letter| dfas[1].has(letter));
        let gone: usize = shared.map(|letter| 1 + usize::from(self.users[letter.index()].len() == 2)).sum();
        let left = 1 + dfas[0].letters.len() + dfas[1].letters.len() - gone;
        [dfas[0].labels.len(), dfas[1].labels.len(), left, left]
            .into_iter()
            .fold(1, |cost, factor| cost.saturating_mul(factor as u64))
    }

    /// Joins each pair that is guessed to cost at most `limit`, and turns out to take no more than some times that.
    pub(super) fn join_cheap_pairs(&mut self, limit: u64, meter: &Meter) -> Result<Settled, Stop> {
        while self.leaky > 0 && !self.starts_in_leak {
            let Some(&Reverse((_, pair))) = self.pairs.peek().filter(|pair| pair.0.0 <= limit) else {
                return Ok(Settled::NotYet);
            };
            self.pairs.pop();
            if pair.iter().any(|&node| node != NEUTRAL && !self.nodes[node].is_live) {
                continue;
            }
            match meter.within(limit.saturating_mul(16), |meter| self.joined(pair, meter))? {
                Some(dfa) => {
                    self.add(dfa, Some(pair));
                    self.offer_neighbours(self.nodes.len() - 1)?;
                }
                None => self.pairs.push(Reverse((limit.saturating_add(1), pair))),
            }
        }
        Ok(if self.starts_in_leak { Settled::Leak } else { Settled::NoLeak })
    }

    fn joined(&self, pair: [usize; 2], meter: &Meter) -> Result<Dfa, Stop> {
        let dfas = pair.map(|node| &self.nodes[node].dfa);
        let stays = |letter: Letter| self.users[letter.index()].iter().any(|user| !pair.contains(user));
        let mut letters: Vec<Letter> =
            dfas.iter().flat_map(|dfa| &dfa.letters).copied().filter(|&letter| stays(letter)).collect();
        letters.sort_unstable();
        letters.dedup();
        let product = Nfa::explore(vec![0], meter, |both, steps| {
            let states = [StateId((both >> 32) as u32), StateId(both as u32)];
            each_step(dfas, states, |letter, [first, second]| {
                steps.push((
                    if stays(letter) { letter } else { SILENT },
                    u64::from(first.0) << 32 | u64::from(second.0),
                ));
            });
            is_leak(dfas, states).into()
        })?;
        product.determinise(letters, Labelling::LeakIfAnyFlag, meter)?.minimised(meter)
    }

    pub(super) fn live(&self) -> Vec<&Dfa> {
        self.nodes.iter().filter(|node| node.is_live).map(|node| &node.dfa).collect()
    }

    /// From a word that takes the live automata to a leak, to one that takes the monitors there.
    ///
    /// The word is a linked list, and each automaton holds the entries that have its letters. From the last automaton
    /// to the first, each finds a path of its two halves, and puts the letters that it hid before the next entry of
    /// its own. No other automaton has those letters, so their exact place does not matter.
    pub(super) fn expand(&self, word: &[Letter], meter: &Meter) -> Result<Vec<Letter>, Stop> {
        // Each entry has a letter and the entry before it. Entry 0 closes the ring.
        let (mut list, mut entries) = (vec![(SILENT, 0)], vec![Vec::new(); self.nodes.len()]);
        let insert = |list: &mut Vec<(Letter, usize)>, letter, next: usize| {
            list.push((letter, list[next].1));
            list[next].1 = list.len() - 1;
            list.len() - 1
        };
        let (mut states, mut has_leaked) = (vec![StateId(0); self.nodes.len()], self.starts_in_leak);
        for &letter in word {
            if has_leaked {
                break;
            }
            let entry = insert(&mut list, letter, 0);
            for &node in &self.users[letter.index()] {
                let dfa = &self.nodes[node].dfa;
                states[node] = dfa.after(states[node], letter).ok_or(Stop::Fault)?;
                has_leaked |= dfa.labels[states[node].index()] == LEAK;
                entries[node].push(entry);
            }
        }
        let mut lease = meter.lease();
        for (number, node) in self.nodes.iter().enumerate().rev() {
            let Some(halves) = node.halves else { continue };
            let own = std::mem::take(&mut entries[number]);
            let letters: Vec<Letter> = own.iter().map(|&entry| list[entry].0).collect();
            let mut seen = 0;
            for letter in
                path_of_halves(&node.dfa, halves.map(|half| &self.nodes[half].dfa), &letters, &mut lease)?
            {
                let next = own.get(seen).copied().unwrap_or(0);
                let entry = if list[next].0 == letter { next } else { insert(&mut list, letter, next) };
                seen += usize::from(entry == next);
                halves
                    .iter()
                    .filter(|&&half| self.nodes[half].dfa.has(letter))
                    .for_each(|&half| entries[half].push(entry));
            }
            // A shortest leak can be exponentially long.
            meter.lease().resize(48 * list.len())?;
        }
        let backward = std::iter::successors(Some(list[0].1), |&entry| Some(list[entry].1))
            .take_while(|&entry| entry != 0);
        let mut word: Vec<Letter> = backward.map(|entry| list[entry].0).collect();
        word.reverse();
        Ok(word)
    }
}

fn is_leak(dfas: [&Dfa; 2], states: [StateId; 2]) -> bool {
    dfas[0].labels[states[0].index()] == LEAK || dfas[1].labels[states[1].index()] == LEAK
}

/// The steps of the product of two automata. It has none from a leak.
#[inline]
fn each_step(dfas: [&Dfa; 2], states: [StateId; 2], mut visit: impl FnMut(Letter, [StateId; 2])) {
    if is_leak(dfas, states) {
        return;
    }
    for edge in dfas[0].graph.row(states[0]) {
        let other =
            if dfas[1].has(edge.event) { dfas[1].after(states[1], edge.event) } else { Some(states[1]) };
        other.into_iter().for_each(|other| visit(edge.event, [edge.target, other]));
    }
    for edge in dfas[1].graph.row(states[1]).iter().filter(|edge| !dfas[0].has(edge.event)) {
        visit(edge.event, [states[0], edge.target]);
    }
}

/// A shortest word of `halves` that `whole` sees as `word`, and that ends in a leak if that does.
fn path_of_halves(
    whole: &Dfa,
    halves: [&Dfa; 2],
    word: &[Letter],
    lease: &mut Lease,
) -> Result<Vec<Letter>, Stop> {
    let end =
        word.iter().try_fold(StateId(0), |state, &letter| whole.after(state, letter)).ok_or(Stop::Fault)?;
    let (must_leak, start) = (whole.labels[end.index()] == LEAK, ([StateId(0); 2], 0));
    if word.is_empty() && !must_leak {
        return Ok(Vec::new());
    }
    let (mut came_from, mut queue): (HashMap<_, _>, _) =
        (HashMap::from([(start, None)]), VecDeque::from([start]));
    let last = loop {
        let place @ (states, seen) = queue.pop_front().ok_or(Stop::Fault)?;
        if seen == word.len() && is_leak(halves, states) == must_leak {
            break place;
        }
        lease.tick(8, || 64 * came_from.len())?;
        each_step(halves, states, |letter, targets| {
            let is_seen = whole.has(letter);
            if !is_seen || word.get(seen) == Some(&letter) {
                came_from.entry((targets, seen + usize::from(is_seen))).or_insert_with_key(|&next| {
                    queue.push_back(next);
                    Some((place, letter))
                });
            }
        });
    };
    let mut path: Vec<Letter> =
        std::iter::successors(came_from[&last], |(before, _)| came_from[before]).map(|step| step.1).collect();
    path.reverse();
    Ok(path)
}
