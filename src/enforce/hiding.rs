//! Enforcement by hiding: the smallest sets of looks whose hiding makes a problem opaque.
//!
//! A repair hides whole looks, because hiding one of two events that look alike can uncover the other. Without
//! a mask each observable event is a look of its own.
//!
//! Sets are tried in order of size, so there may be exponentially many checks. Two things save most of them.
//! Each witness found on the way is a run, and replaying it for another intruder is far cheaper than a check.
//! And where hiding only adds covers, a witness that still leaks with a set M hidden leaks with every part of M
//! hidden, so every repair hides a look outside M. That is a *clause*, and only sets that meet all clauses are
//! tried. The notion says for which witnesses this holds: with a finite K, for example, hiding a look also
//! stretches the window over more of the run. The other witnesses are replayed for each set.
//!
//! That search has nothing to show until it reaches the least size. So a greedy search runs beside it, which starts
//! with all looks hidden and shows them again for as long as the problem stays opaque. Its set is the answer if the
//! budget ends first. It takes at most two checks for each look, and its witnesses give clauses too.

use std::collections::VecDeque;

use super::looks::LookId;
use crate::automaton::EventId;
use crate::budget::{Budget, Meter, Stop};
use crate::opacity::{Effort, Finding, Hideable, Problem, find_leak, guarded};

/// The greedy search waits for this many checks of the exact search, which is all that most problems take. It then
/// gets one check for every two.
const HEAD_START: usize = 8;
/// Going through this many candidate sets counts as one check.
const CANDIDATES_PER_CHECK: usize = 1024;

/// The ways to make a problem opaque by hiding as few looks as possible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// For each set of least size, all events that have its looks. Each set has been checked. A problem that is
    /// already opaque has the empty set. With no sets and no `stopped`, no hiding helps.
    pub sets: Vec<Vec<EventId>>,
    /// Why the search ended early, if it did. There may then be more sets of the same size.
    pub stopped: Option<Stop>,
    /// Whether the search ended before it knew the least size. `sets` then has the best set that it had found.
    pub may_be_too_large: bool,
}

impl Repairs {
    /// Those of a problem that is opaque as it is.
    pub(crate) fn needless() -> Repairs {
        Repairs { sets: vec![Vec::new()], ..Repairs::default() }
    }

    /// Those of a search that found nothing before it was stopped.
    pub(crate) fn stopped(stop: Stop) -> Repairs {
        Repairs { stopped: Some(stop), ..Repairs::default() }
    }
}

/// Finds the smallest sets of looks whose hiding makes `problem` opaque. Without a mask, a look is an event.
pub fn find_repairs(problem: &Problem, budget: &Budget) -> Repairs {
    let meter = budget.start();
    let found = guarded(|| match find_leak(problem, Effort::Any, &meter)? {
        Finding::Leaks(witness) => Ok(repair(problem, witness, &[], &meter)),
        Finding::Opaque => Ok(Repairs::needless()),
    });
    found.unwrap_or_else(Repairs::stopped)
}

/// Repairs what leaks by `witness`, and leaves the looks of the events in `kept` visible.
pub(crate) fn repair<H: Hideable>(
    subject: &H,
    witness: H::Witness,
    kept: &[EventId],
    meter: &Meter,
) -> Repairs {
    let (alphabet, representatives) = (subject.alphabet(), subject.alphabet().representatives());
    let mut events_of = vec![Vec::new(); representatives.len()];
    for event in alphabet.observable_events() {
        events_of[representatives[event.index()].index()].push(event);
    }
    let mut may_hide = vec![false; representatives.len()];
    subject
        .used_events()
        .into_iter()
        .for_each(|event| may_hide[representatives[event.index()].index()] = true);
    kept.iter().for_each(|event| may_hide[representatives[event.index()].index()] = false);
    let looks = alphabet.observable_events().filter(|event| may_hide[event.index()]).collect();
    let mut search = HidingSearch {
        subject,
        meter,
        looks,
        events_of,
        clauses: Vec::new(),
        witnesses: Vec::new(),
        sets: Vec::new(),
        best: None,
        to_show: VecDeque::new(),
        effort: 0,
    };
    let stopped = search.run(witness, kept.is_empty()).err();
    if let Some(best) = search.best.as_ref().filter(|_| stopped.is_some() && search.sets.is_empty()) {
        return Repairs { sets: vec![search.events(best)], stopped, may_be_too_large: true };
    }
    search.sets.sort();
    Repairs { sets: search.sets, stopped, may_be_too_large: false }
}

struct HidingSearch<'a, H: Hideable> {
    subject: &'a H,
    meter: &'a Meter,
    /// The looks that may be hidden, and that some transition has. Hiding any other changes nothing.
    looks: Vec<LookId>,
    /// The events of each look.
    events_of: Vec<Vec<EventId>>,
    /// A repair hides at least one look of each.
    clauses: Vec<Vec<LookId>>,
    /// The witnesses that gave no clause.
    witnesses: Vec<H::Witness>,
    sets: Vec<Vec<EventId>>,
    /// The smallest set of looks that the greedy search has found to be a repair.
    best: Option<Vec<LookId>>,
    /// The batches of its looks that the greedy search will try to show again, the largest first.
    to_show: VecDeque<Vec<LookId>>,
    /// The work of the exact search that the greedy search has not matched yet, in candidate sets.
    effort: usize,
}

impl<H: Hideable> HidingSearch<'_, H> {
    /// The events that have these looks, in order.
    fn events(&self, looks: &[LookId]) -> Vec<EventId> {
        let mut events: Vec<EventId> =
            looks.iter().flat_map(|look| &self.events_of[look.index()]).copied().collect();
        events.sort_unstable();
        events
    }

    fn run(&mut self, witness: H::Witness, may_hide_all: bool) -> Result<(), Stop> {
        match self.subject.find_leak(&self.events(&self.looks), self.meter)? {
            // What leaks to an intruder who sees nothing follows from the model alone, so it leaks to every intruder.
            Finding::Leaks(_) if may_hide_all => return Ok(()),
            Finding::Leaks(witness) => self.learn(&self.looks.clone(), witness)?,
            Finding::Opaque => {
                self.best = Some(self.looks.clone());
                self.queue_halves(&self.looks.clone());
            }
        }
        self.learn(&[], witness)?;
        for size in 1..=self.looks.len() {
            self.try_size(size)?;
            if !self.sets.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Tries each set of `size` looks that meets every clause, once. It branches on a look of the unmet clause
    /// that leaves the fewest choices.
    fn try_size(&mut self, size: usize) -> Result<(), Stop> {
        // Each entry holds the looks chosen, and those that may still join them.
        let mut stack = vec![(Vec::new(), self.looks.clone())];
        while let Some((mut hidden, mut free)) = stack.pop() {
            self.meter.poll()?;
            self.effort += 1;
            if self.effort >= HEAD_START * CANDIDATES_PER_CHECK && self.sets.is_empty() {
                self.effort -= 2 * CANDIDATES_PER_CHECK;
                self.improve_best()?;
            }
            let unmet = self.clauses.iter().filter(|clause| !clause.iter().any(|look| hidden.contains(look)));
            let options =
                unmet.map(|clause| clause.iter().filter(|look| free.contains(look)).collect::<Vec<_>>());
            let next = match options.min_by_key(Vec::len) {
                None if hidden.len() == size => {
                    self.try_set(&hidden)?;
                    continue;
                }
                None => free.first(),
                Some(options) => options.first().copied(),
            };
            if let Some(&next) = next.filter(|_| hidden.len() < size && hidden.len() + free.len() >= size) {
                free.retain(|&look| look != next);
                stack.push((hidden.clone(), free.clone()));
                hidden.push(next);
                stack.push((hidden, free));
            }
        }
        Ok(())
    }

    fn try_set(&mut self, hidden: &[LookId]) -> Result<(), Stop> {
        let events = self.events(hidden);
        for witness in &self.witnesses {
            if self.subject.gives_away(&events, witness, self.meter)? {
                return Ok(());
            }
        }
        self.effort += CANDIDATES_PER_CHECK;
        match self.subject.find_leak(&events, self.meter)? {
            Finding::Leaks(witness) => self.learn(hidden, witness)?,
            Finding::Opaque => self.sets.push(self.events(hidden)),
        }
        Ok(())
    }

    /// Takes one step of the greedy search: it tries the best set without the next batch of its looks.
    fn improve_best(&mut self) -> Result<(), Stop> {
        let (Some(best), Some(batch)) = (&self.best, self.to_show.pop_front()) else { return Ok(()) };
        let smaller: Vec<LookId> = best.iter().copied().filter(|look| !batch.contains(look)).collect();
        match self.subject.find_leak(&self.events(&smaller), self.meter)? {
            Finding::Opaque => self.best = Some(smaller),
            Finding::Leaks(witness) => {
                self.queue_halves(&batch);
                self.learn(&smaller, witness)?;
            }
        }
        Ok(())
    }

    fn queue_halves(&mut self, batch: &[LookId]) {
        if batch.len() > 1 {
            let (first, second) = batch.split_at(batch.len() / 2);
            self.to_show.extend([first.to_vec(), second.to_vec()]);
        }
    }

    /// Takes in a witness that leaks with `hidden` hidden. It hides more looks for as long as the witness still
    /// leaks, and the looks that had to stay are the clause. They are tried by halves, so a short clause takes a
    /// number of replays that is logarithmic in the looks.
    fn learn(&mut self, hidden: &[LookId], witness: H::Witness) -> Result<(), Stop> {
        if !self.subject.hiding_is_monotone_on(&witness) {
            self.witnesses.push(witness);
            return Ok(());
        }
        let others: Vec<LookId> = self.looks.iter().copied().filter(|look| !hidden.contains(look)).collect();
        let (mut hidden, mut clause, mut batches) = (hidden.to_vec(), Vec::new(), vec![&others[..]]);
        while let Some(batch) = batches.pop() {
            self.meter.poll()?;
            let more = [&hidden[..], batch].concat();
            match batch {
                [] => {}
                _ if self.subject.gives_away(&self.events(&more), &witness, self.meter)? => hidden = more,
                [look] => clause.push(*look),
                _ => batches.extend([&batch[batch.len() / 2..], &batch[..batch.len() / 2]]),
            }
        }
        self.clauses.push(clause);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::problems;

    /// Each of the first events leads to a secret, and the others lead to covers. So exactly the first must be hidden.
    fn fan(leaking: usize, harmless: usize) -> Problem {
        let text = format!(
            "automaton G {{ observable a[1..{leaking}], b[1..{harmless}]; initial 0; secret s
                0 -a[1..{leaking}]-> s; 0 -b[1..{harmless}]-> 0; check current_state }}"
        );
        problems(&text).remove(0)
    }

    #[test]
    fn a_search_that_is_stopped_gives_the_best_true_repair_so_far() {
        let problem = fan(14, 14);
        let witness = find_leak(&problem, Effort::Any, &Budget::default().start()).unwrap().leak().unwrap();
        let mut sizes = Vec::new();
        for polls in (1..).step_by(7) {
            let repairs = repair(&problem, witness.clone(), &[], &Meter::stopping_at(polls, Stop::Cancelled));
            if repairs.stopped.is_none() {
                assert_eq!((repairs.sets.concat().len(), repairs.may_be_too_large), (14, false));
                break;
            }
            for set in repairs.sets.iter().filter(|_| repairs.may_be_too_large) {
                assert!(crate::testing::naive::is_opaque(&problem.hiding(set.iter().copied())));
                sizes.push(set.len());
            }
        }
        assert!(sizes.is_sorted_by(|earlier, later| earlier >= later), "{sizes:?}");
        assert_eq!((sizes.first(), sizes.last()), (Some(&28), Some(&14)));
    }
}
