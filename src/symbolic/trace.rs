//! Finds the events by which a state came into a set that saturation made.
//!
//! Saturation keeps no record of that. So the trace closes one node again, which is quick since all results below it
//! are in the cache, and notes each firing. A state of the closed node either was there from the start, or was first
//! added by some firing, from a state that was there before that firing. Each step back therefore leads to an earlier
//! firing, and the walk must end. Each firing that is looked at costs time linear in the number of levels.

use smallvec::SmallVec;

use super::order::Level;
use super::relations::RelationId;
use super::sets::{Firing, OpenNode, SetId, Sets};
use crate::automaton::EventId;
use crate::budget::Stop;

/// Levels, each with its new number.
type LevelChanges = SmallVec<[(Level, u32); 2]>;

/// A run that grows backward from its last state.
pub(crate) struct Trace {
    /// The state at which it starts so far, by levels.
    pub state: Vec<u32>,
    /// Its steps, the last first.
    pub steps: Vec<(EventId, LevelChanges)>,
}

impl Trace {
    pub(crate) fn ending_in(state: Vec<u32>) -> Trace {
        Trace { state, steps: Vec::new() }
    }

    /// The events of some run from a state of `start` to one of `goal`, which is a part of its closure and not empty.
    pub(crate) fn events_between(sets: &mut Sets, start: SetId, goal: SetId) -> Result<Vec<EventId>, Stop> {
        let mut state = vec![0; sets.level_count()];
        sets.pick(start, &mut state);
        sets.pick(goal, &mut state);
        let mut trace = Trace::ending_in(state);
        trace.undo_closure(sets, start)?;
        Ok(trace.steps.iter().rev().map(|&(event, _)| event).collect())
    }

    /// Goes back from a state of the closure of `set` to one of `set` itself.
    pub(crate) fn undo_closure(&mut self, sets: &mut Sets, mut set: SetId) -> Result<(), Stop> {
        for level in Level::all(self.state.len()) {
            let row = sets.with_closed_children(set)?;
            self.undo_row(sets, level, row)?;
            set = sets.child(set, self.state[level.index()]);
        }
        Ok(())
    }

    /// Goes back from a state of what firing `event` gives to one of `set`, which is closed.
    pub(crate) fn undo_firing(
        &mut self,
        sets: &mut Sets,
        set: SetId,
        event: EventId,
        relation: RelationId,
    ) -> Result<(), Stop> {
        self.undo_rest::<true>(sets, set, event, relation, LevelChanges::new())
    }

    /// Goes back from a state of the image of `set` under `event` to one of `set`.
    pub(crate) fn undo_image(
        &mut self,
        sets: &mut Sets,
        set: SetId,
        event: EventId,
        relation: RelationId,
    ) -> Result<(), Stop> {
        self.undo_rest::<false>(sets, set, event, relation, LevelChanges::new())
    }

    /// Undoes the part of an event that lies at the level of `set` and below. `changes` has what the event did above.
    /// If the event `CLOSES`, steps that closed the lower levels came after it, so they are undone before it.
    fn undo_rest<const CLOSES: bool>(
        &mut self,
        sets: &mut Sets,
        mut set: SetId,
        event: EventId,
        mut relation: RelationId,
        mut changes: LevelChanges,
    ) -> Result<(), Stop> {
        let relations = sets.relations;
        while relation != RelationId::IDENTITY {
            let level = sets.level(set);
            if CLOSES {
                let row = sets.stepped::<true>(set, relation)?;
                self.undo_row(sets, level, row)?;
            }
            let number = self.state[level.index()];
            if relations.level(relation) > level {
                set = sets.child(set, number);
                continue;
            }
            let mut taken = None;
            for step in relations.moves(relation).iter().filter(|step| step.target() == number) {
                let source = sets.child(set, step.from);
                let added =
                    if CLOSES { sets.fire(source, step.rest)? } else { sets.image(source, step.rest)? };
                if sets.contains(added, &self.state) {
                    taken = Some((step, source));
                    break;
                }
            }
            let (step, source) = taken.ok_or(Stop::Fault)?;
            changes.extend((step.from != number).then_some((level, number)));
            (self.state[level.index()], set, relation) = (step.from, source, step.rest);
        }
        self.steps.push((event, changes));
        Ok(())
    }

    /// Goes back from a state of the closure of `row` to one of `row` itself.
    fn undo_row(&mut self, sets: &mut Sets, level: Level, row: OpenNode) -> Result<(), Stop> {
        let was_there = |sets: &Sets, state: &[u32]| {
            row.branches
                .iter()
                .any(|&(number, child)| number == state[level.index()] && sets.contains(child, state))
        };
        sets.spend(level, 2)?;
        if was_there(sets, &self.state) {
            return Ok(());
        }
        let mut firings: Vec<Firing> = Vec::new();
        sets.close_row(level, &mut row.clone(), |firing| firings.push(firing))?;
        loop {
            let added_it = |firing: &Firing| {
                firing.step.target() == self.state[level.index()] && sets.contains(firing.added, &self.state)
            };
            let first = firings.iter().position(added_it).ok_or(Stop::Fault)?;
            sets.spend(level, first + 1)?;
            let Firing { step, source, .. } = firings[first];
            firings.truncate(first);
            let mut taken = None;
            for (step, event) in sets.closing_events().events_in(level, step) {
                let added = sets.fire(source, step.rest)?;
                if sets.contains(added, &self.state) {
                    taken = Some((step, event));
                    break;
                }
            }
            let (step, event) = taken.ok_or(Stop::Fault)?;
            let changes =
                (step.from != step.target()).then_some((level, step.target())).into_iter().collect();
            self.state[level.index()] = step.from;
            self.undo_rest::<true>(sets, source, event, step.rest, changes)?;
            if was_there(sets, &self.state) {
                return Ok(());
            }
        }
    }
}
