//! Finds a word that takes a product of monitors to a leak, by saturation.
//!
//! Each monitor is a level of a decision diagram. Once the reachable states are known, a depth-first search reads
//! their labels from the top level down. It meets each node once for each thing that the labels above it can mean.

use std::hash::Hash;

use hashbrown::HashSet;

use super::dfa::{Dfa, LEAK};
use super::letters::Letter;
use crate::automaton::EventId;
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::finding::Finding;
use crate::symbolic::{Closing, Level, LevelOrder, RelationId, Relations, SetId, Sets, Trace};

/// Which combinations of labels are leaks, told one level at a time.
pub(super) trait Goal {
    /// What the labels so far mean.
    type Progress: Clone + Eq + Hash;

    fn start(&self) -> Self::Progress;
    /// The memory that it holds besides itself.
    fn bytes(progress: &Self::Progress) -> usize;
    /// It is `None` if no leak has these labels, which must be known at the last level.
    fn advance(&self, before: &Self::Progress, level: Level, label: u64) -> Option<Self::Progress>;
}

/// Some automaton is in its leak state. The last level that can be is given.
struct AnyLeak(usize);

impl Goal for AnyLeak {
    type Progress = bool;

    fn bytes(_: &bool) -> usize {
        0
    }

    fn start(&self) -> bool {
        false
    }

    fn advance(&self, &before: &bool, level: Level, label: u64) -> Option<bool> {
        Some(before || label == LEAK).filter(|&has_leak| has_leak || level.index() < self.0)
    }
}

/// A word that takes one of `dfas` to its leak state. They may come in any order.
pub(super) fn word_to_any_leak(dfas: &[&Dfa], meter: &Meter) -> Result<Finding<Vec<Letter>>, Stop> {
    let mut users = vec![Vec::new(); letter_count(dfas)];
    dfas.iter()
        .enumerate()
        .for_each(|(at, dfa)| dfa.letters.iter().for_each(|letter| users[letter.index()].push(at)));
    let sizes: Vec<usize> = dfas.iter().map(|dfa| dfa.labels.len()).collect();
    let ordered: Vec<&Dfa> =
        LevelOrder::new(&sizes, users).components.into_iter().map(|at| dfas[at]).collect();
    let last = ordered.iter().rposition(|dfa| dfa.labels.contains(&LEAK)).unwrap_or(0);
    Ok(word_to_goal(&ordered, &AnyLeak(last), meter)?.map(|found| found.0))
}

fn letter_count(dfas: &[&Dfa]) -> usize {
    dfas.iter().filter_map(|dfa| dfa.letters.last()).max().map_or(0, |last| last.index() + 1)
}

/// A word, and the label to which it takes each automaton.
pub(super) type Arrival = (Vec<Letter>, Vec<u64>);

/// `dfas` are in the order of their levels.
pub(super) fn word_to_goal(dfas: &[&Dfa], goal: &impl Goal, meter: &Meter) -> Result<Finding<Arrival>, Stop> {
    let (mut relations, mut of_letter) =
        (Relations::new(meter.lease()), vec![RelationId::IDENTITY; letter_count(dfas)]);
    for (level, dfa) in Level::all(dfas.len()).zip(dfas).rev() {
        let mut steps = vec![Vec::new(); dfa.letters.len()];
        for (source, letter, target) in dfa.graph.transitions() {
            steps[dfa.letters.partition_point(|&other| other < letter)].push((source.0, target.0));
        }
        for (letter, steps) in dfa.letters.iter().zip(steps) {
            of_letter[letter.index()] = relations.steps(level, &steps, of_letter[letter.index()])?;
        }
    }
    let closing = Closing::new(dfas.len(), &relations, (0..).map(EventId).zip(of_letter));
    let mut sets = Sets::new(&relations, closing, meter.lease());
    let initial = sets.product(|_| [0])?;
    let reachable = sets.closure(initial)?;
    let mut search = GoalSearch {
        sets: &sets,
        dfas,
        goal,
        state: Vec::new(),
        seen: HashSet::new(),
        bytes: 0,
        lease: meter.lease(),
    };
    if !search.descend(reachable, goal.start())? {
        return Ok(Finding::Opaque);
    }
    let mut trace = Trace::ending_in(std::mem::take(&mut search.state));
    drop(search);
    let labels = dfas.iter().zip(&trace.state).map(|(dfa, &state)| dfa.labels[state as usize]).collect();
    trace.undo_closure(&mut sets, initial)?;
    Ok(Finding::Leaks((trace.steps.iter().rev().map(|step| step.0).collect(), labels)))
}

struct GoalSearch<'a, G: Goal> {
    sets: &'a Sets<'a, 'a>,
    dfas: &'a [&'a Dfa],
    goal: &'a G,
    /// The states of the levels above.
    state: Vec<u32>,
    seen: HashSet<(SetId, G::Progress)>,
    bytes: usize,
    lease: Lease<'a>,
}

impl<G: Goal> GoalSearch<'_, G> {
    fn descend(&mut self, set: SetId, progress: G::Progress) -> Result<bool, Stop> {
        let level = self.state.len();
        if level == self.dfas.len() || !self.seen.insert((set, progress.clone())) {
            return Ok(level == self.dfas.len());
        }
        self.bytes += 128 + G::bytes(&progress);
        for &(state, child) in self.sets.branches(set) {
            self.lease.tick(8 + G::bytes(&progress), || self.bytes)?;
            let Some(next) =
                self.goal.advance(&progress, Level(level as u32), self.dfas[level].labels[state as usize])
            else {
                continue;
            };
            self.state.push(state);
            if self.descend(child, next)? {
                return Ok(true);
            }
            self.state.pop();
        }
        Ok(false)
    }
}
