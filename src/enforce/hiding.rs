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

use crate::automaton::EventId;
use crate::budget::{Budget, Meter, Stop};
use crate::opacity::{Effort, Finding, Hideable, Problem, find_leak, guarded};

/// The ways to make a problem opaque by hiding as few looks as possible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// For each set of least size, all events that have its looks. Each set has been checked. A problem that is
    /// already opaque has the empty set. With no sets and no `stopped`, no hiding helps.
    pub sets: Vec<Vec<EventId>>,
    /// Why the search ended early, if it did. There may then be more sets of the same size.
    pub stopped: Option<Stop>,
}

/// Finds the smallest sets of looks whose hiding makes `problem` opaque. Without a mask, a look is an event.
pub fn find_repairs(problem: &Problem, budget: &Budget) -> Repairs {
    let meter = budget.start();
    let found = guarded(|| match find_leak(problem, Effort::Any, &meter)? {
        Finding::Leaks(witness) => Ok(repair(problem, witness, &[], &meter)),
        Finding::Opaque => Ok(Repairs { sets: vec![Vec::new()], stopped: None }),
    });
    found.unwrap_or_else(|stop| Repairs { sets: Vec::new(), stopped: Some(stop) })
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
    };
    let stopped = search.run(witness, kept.is_empty()).err();
    search.sets.sort();
    Repairs { sets: search.sets, stopped }
}

/// A look, named by the first event that has it.
type LookId = EventId;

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
            Finding::Opaque => {}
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
        match self.subject.find_leak(&events, self.meter)? {
            Finding::Leaks(witness) => self.learn(hidden, witness)?,
            Finding::Opaque => self.sets.push(self.events(hidden)),
        }
        Ok(())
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
