//! Searches for a leak that takes too many events for a breadth-first search to come to it.
//!
//! One observation is cheap to test, with its estimates as diagrams. So this search guesses observations. It walks the
//! same estimates and windows as [`super::estimate_search`], but always goes on from the node in which covers are
//! rarest beside secret states, and among equals from the deepest. It tries only a few looks of a node at a time. Every
//! few turns it takes some other node, so that it cannot stay for ever where the share of covers is small and never zero.
//!
//! The invariant is that each node holds exactly the states that follow its observation, so a leak is real. It need not
//! be a shortest one. The search proves nothing, and each turn costs a few steps on a diagram.

use std::collections::BTreeSet;

use super::concealment::Concealment;
use super::diagram_estimates::DiagramEstimates;
use super::estimate_search::EstimateSearch;
use super::problem::{NetworkProblem, NetworkWitness};
use crate::automaton::EventId;
use crate::automaton::id_table::hash_words;
use crate::budget::{Meter, Stop};
use crate::diagnostic::count;
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::task::Task;
use crate::symbolic::NetworkEncoding;

/// How many looks of a node are tried in one turn. More would choose better, and make each level of a dive cost more.
const LOOKS_PER_TURN: usize = 6;
/// One turn in this many goes to a node that is picked by chance.
const TURNS_PER_DETOUR: u64 = 8;
/// After an observation that another method suggests, the search goes on for this many turns.
const TURNS_AFTER_HINT: u64 = 32;

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("searching for a deep leak");
    let mut longest = 0;
    let mut search = || {
        let witness = find(task.problem_without_conflict(meter)?, &[], u64::MAX, &mut longest, meter)?;
        Ok(Finding::Leaks(task.replayed(witness.ok_or(Stop::Unsupported)?, meter)?))
    };
    Decision::of(search(), "", || {
        (longest > 0)
            .then(|| format!("guessing found no leak in observations of up to {}", count(longest, "event")))
    })
}

/// A leak on the way of these observable events, or soon after them. It is not yet replayed.
pub(super) fn along(
    problem: &NetworkProblem,
    hint: &[EventId],
    meter: &Meter,
) -> Result<Option<NetworkWitness>, Stop> {
    find(problem, hint, TURNS_AFTER_HINT, &mut 0, meter)
}

/// `longest` is the length of the longest observation that has been tried.
fn find(
    problem: &NetworkProblem,
    hint: &[EventId],
    turns: u64,
    longest: &mut usize,
    meter: &Meter,
) -> Result<Option<NetworkWitness>, Stop> {
    let mut encoding = NetworkEncoding::new(problem.network, &problem.wiring, meter)?;
    let concealment = Concealment::of(problem, &mut encoding)?;
    let mut estimates = DiagramEstimates::new(problem, &mut encoding, &concealment, Vec::new(), meter)?;
    let search = EstimateSearch::new(&mut estimates, problem)?;
    let mut dive = Dive { search, promises: Vec::new(), untried: Vec::new(), open: BTreeSet::new() };
    dive.follow_hint(hint, &problem.network.alphabet.representatives())?;
    let mut lease = meter.lease();
    for turn in 1..=turns {
        if dive.search.has_leak() || !dive.take_turn(turn)? {
            break;
        }
        *longest = dive.search.nodes.last().map_or(0, |node| node.length).max(*longest);
        lease
            .tick(64, || dive.search.bytes() + dive.promises.len() * (96 + problem.network.alphabet.len()))?;
    }
    dive.search.witness(problem)
}

/// How promising a node is. The least is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Promise {
    /// The logarithm of the covers for each secret state, rounded so that equal shares compare equal.
    cover_odds: i64,
    length: std::cmp::Reverse<usize>,
    /// The size of its diagram. A small one keeps the next steps and the replay cheap.
    size: usize,
    place: usize,
}

struct Dive<'s, 'e, 'n, 'm> {
    search: EstimateSearch<'s, DiagramEstimates<'e, 'n, 'm>>,
    /// For each node that has been weighed, its promise and the looks that it has not been followed on.
    promises: Vec<Promise>,
    untried: Vec<Vec<EventId>>,
    /// The nodes that have such looks.
    open: BTreeSet<Promise>,
}

impl Dive<'_, '_, '_, '_> {
    /// Follows some events from the first node, which is an estimate unless the notion needs only one window. `looks` has
    /// the look of each event.
    fn follow_hint(&mut self, hint: &[EventId], looks: &[EventId]) -> Result<(), Stop> {
        let mut place = (!self.search.nodes.is_empty()).then_some(0);
        for event in hint {
            let Some(at) = place.filter(|_| !self.search.has_leak()) else { break };
            let known = self.search.nodes.len();
            let estimate = self.search.follow(at, looks[event.index()])?;
            place = estimate.or((known < self.search.nodes.len()).then_some(known));
        }
        Ok(())
    }

    /// Follows one node on a few looks. It tells whether there was any node left.
    fn take_turn(&mut self, turn: u64) -> Result<bool, Stop> {
        while self.promises.len() < self.search.nodes.len() {
            self.weigh(self.promises.len())?;
        }
        let Some(best) = self.open.first() else { return Ok(false) };
        // The chance is a hash of the turn, so the search is the same on every run.
        let chance = |choices: usize, salt: usize| hash_words([turn, salt as u64]) as usize % choices;
        let detour = Some(chance(self.promises.len(), 0)).filter(|_| turn.is_multiple_of(TURNS_PER_DETOUR));
        let place = detour.filter(|&place| !self.untried[place].is_empty()).unwrap_or(best.place);
        for _ in 0..LOOKS_PER_TURN.min(self.untried[place].len()) {
            let left = self.untried[place].len();
            let look = self.untried[place].swap_remove(chance(left, left));
            self.search.follow(place, look)?;
            if self.search.has_leak() {
                break;
            }
        }
        if self.untried[place].is_empty() {
            self.open.remove(&self.promises[place]);
        }
        Ok(true)
    }

    fn weigh(&mut self, place: usize) -> Result<(), Stop> {
        let node = &self.search.nodes[place];
        let (states, length) = (node.states, node.length);
        let estimates = &mut *self.search.estimates;
        let odds = match node.window {
            Some((covers, _)) => estimates.log_size(covers)? - estimates.log_size(states)?,
            None => estimates.log_cover_odds(states)?,
        };
        let (looks, size) = estimates.looks_and_size(states)?;
        let cover_odds = if odds.is_nan() { i64::MAX } else { (odds * 1e6).round() as i64 };
        let promise = Promise { cover_odds, length: std::cmp::Reverse(length), size, place };
        self.open.extend((!looks.is_empty()).then_some(promise));
        self.promises.push(promise);
        self.untried.push(looks);
        Ok(())
    }
}
