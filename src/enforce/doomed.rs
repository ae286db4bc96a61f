//! Which states of the monitor are *doomed*: those from which a string of uncontrollable looks leads to a leak.
//!
//! **Invariant.** Between two questions, each state that has been looked at is known to be doomed or spared.
//!
//! **Cost.** Linear, over all questions, in the states that uncontrollable looks lead to from those asked about.

use hashbrown::HashMap;

use super::looks::{LookId, LookTable};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::{LEAK, SafetyMonitor};

/// A shortest observation that leaks and has only uncontrollable looks. If there is one, there is no supervisor.
pub(super) fn forced_leak(
    monitor: &mut SafetyMonitor,
    looks: &LookTable,
    meter: &Meter,
) -> Result<Option<Vec<LookId>>, Stop> {
    let (mut queue, mut next, mut memory) = (vec![monitor.start], 0, meter.lease());
    let mut parents: HashMap<u32, Option<(u32, LookId)>> = HashMap::from([(monitor.start, None)]);
    while !parents.contains_key(&LEAK) {
        let Some(&state) = queue.get(next) else { return Ok(None) };
        for &(look, target) in monitor.row(state)?.iter().filter(|step| !looks.is_controllable(step.0)) {
            parents.entry(target).or_insert_with(|| {
                queue.push(target);
                Some((state, look))
            });
        }
        next += 1;
        memory.tick(8, || 40 * queue.len())?;
    }
    let way_back = std::iter::successors(parents[&LEAK], |(state, _)| parents[state]);
    let mut observation: Vec<LookId> = way_back.map(|(_, look)| look).collect();
    observation.reverse();
    Ok(Some(observation))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Unknown,
    /// The present search has met it, and has it at this place among its open states.
    Open(u32),
    Doomed,
    Spared,
}

/// Finds out which states of the monitor are doomed, looking at each only once over all questions.
pub(super) struct Fates<'a> {
    looks: &'a LookTable,
    of_state: Vec<Fate>,
    memory: Lease<'a>,
}

impl<'a> Fates<'a> {
    pub(super) fn new(looks: &'a LookTable, meter: &'a Meter) -> Fates<'a> {
        Fates { looks, of_state: Vec::new(), memory: meter.lease() }
    }

    fn of(&self, state: u32) -> Fate {
        match state {
            LEAK => Fate::Doomed,
            _ => self.of_state.get(state as usize).copied().unwrap_or(Fate::Unknown),
        }
    }

    /// A depth-first search along uncontrollable looks, which keeps track of strongly connected components. One that
    /// is finished is spared. Every state that is still open can reach the state at hand, so all are doomed with it.
    pub(super) fn is_doomed(&mut self, monitor: &mut SafetyMonitor, state: u32) -> Result<bool, Stop> {
        if self.of(state) != Fate::Unknown {
            return Ok(self.of(state) == Fate::Doomed);
        }
        // `path` has each state with how much of its row is done, and `roots` where each component starts in `open`.
        let (mut path, mut open, mut roots) = (vec![(state, 0)], Vec::<u32>::new(), Vec::new());
        while let Some((state, done)) = path.pop() {
            self.of_state.resize(monitor.state_count(), Fate::Unknown);
            self.memory.tick(4, || size_of_val(&self.of_state[..]) + 24 * open.len())?;
            let row = monitor.row(state)?;
            let is_forced = |step: &(LookId, u32)| !self.looks.is_controllable(step.0);
            if self.of(state) == Fate::Unknown {
                self.of_state[state as usize] = Fate::Open(open.len() as u32);
                roots.push(open.len() as u32);
                open.push(state);
                if row.iter().any(|step| is_forced(step) && self.of(step.1) == Fate::Doomed) {
                    open.iter().for_each(|&state| self.of_state[state as usize] = Fate::Doomed);
                    return Ok(true);
                }
            }
            if let Some(at) = (done..row.len()).find(|&at| is_forced(&row[at])) {
                path.push((state, at + 1));
                match self.of(row[at].1) {
                    Fate::Unknown => path.push((row[at].1, 0)),
                    Fate::Open(place) => roots.truncate(roots.partition_point(|&root| root <= place)),
                    Fate::Spared | Fate::Doomed => {}
                }
            } else if let Some(root) = roots.pop_if(|root| open[*root as usize] == state) {
                open.drain(root as usize..).for_each(|state| self.of_state[state as usize] = Fate::Spared);
            }
        }
        Ok(false)
    }
}
