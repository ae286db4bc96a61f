//! Follows an itinerary with all runs at once, as decision diagrams, and then traces one of them back.
//!
//! The invariant is that the set at hand holds exactly the states to which some run has followed the itinerary so far,
//! and that the log says how each set came from the one before. The cost is that of one or two saturations for each
//! leg, whatever the number of states.

use super::itinerary::Itinerary;
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, Run, Wiring};
use crate::symbolic::{FunctionId, NetworkEncoding, SetId, Sets, Trace};

/// How a set grew or moved. Each entry holds the set as it was before.
enum LogEntry<'i> {
    Saturated(SetId),
    /// The successors on a free event were added to it.
    Widened(SetId, EventId),
    /// It was replaced by its successors on these events.
    Moved(SetId, &'i [EventId]),
}

struct SetWalk<'i, 'e, 'm> {
    encoding: &'e NetworkEncoding<'e, 'm>,
    sets: Sets<'e, 'm>,
    free: Vec<EventId>,
    log: Vec<LogEntry<'i>>,
}

/// The run ends in a state that is much like `near`, if that is given, and otherwise much like an initial state. The
/// caller must have a [deep stack](crate::symbolic::on_deep_stack).
pub(super) fn follow(
    network: &Network,
    wiring: &Wiring,
    itinerary: &Itinerary,
    near: Option<&[u32]>,
    meter: &Meter,
) -> Result<Option<Run>, Stop> {
    let mut encoding = NetworkEncoding::new(network, wiring, meter)?;
    let mut encode =
        |condition: Option<&Condition>| condition.map_or(Ok(FunctionId::TRUE), |it| encoding.condition(it));
    let start = encode(itinerary.start)?;
    let conditions = itinerary.legs.iter().map(|leg| Ok((encode(leg.stays_in)?, encode(leg.passes)?)));
    let conditions = conditions.collect::<Result<Vec<_>, Stop>>()?;
    let free: Vec<EventId> =
        network.alphabet.events().filter(|event| itinerary.is_free[event.index()]).collect();
    let closing = encoding.closing(free.iter().copied())?;
    let sets = encoding.sets(closing, meter);
    let mut walk = SetWalk { encoding: &encoding, sets, free, log: Vec::new() };

    let initial = encoding.initial(&mut walk.sets)?;
    let mut set = walk.keep(initial, start)?;
    for (number, (leg, (stays_in, passes))) in itinerary.legs.iter().zip(conditions).enumerate() {
        if number > 0 {
            set = walk.enter(set, &leg.entered_by)?;
        }
        set = walk.keep(set, stays_in)?;
        let is_last = number + 1 == itinerary.legs.len();
        // A run that can end at once takes no free event.
        if is_last && walk.keep(set, passes)? != SetId::EMPTY {
            set = walk.keep(set, passes)?;
            break;
        }
        if leg.passes.is_some() {
            set = walk.close(set, stays_in)?;
            set = walk.keep(set, passes)?;
        }
        if !is_last {
            set = walk.close(set, stays_in)?;
        }
    }
    if set == SetId::EMPTY {
        return Ok(None);
    }
    let mut end = near.map_or_else(|| vec![0; network.component_count()], |near| encoding.by_levels(near));
    if near.is_none() {
        walk.sets.pick(initial, &mut end);
    }
    walk.sets.pick(set, &mut end);
    Ok(Some(encoding.run(walk.trace_back(end)?)))
}

impl<'i> SetWalk<'i, '_, '_> {
    fn keep(&mut self, set: SetId, condition: FunctionId) -> Result<SetId, Stop> {
        self.sets.keep(set, condition, &self.encoding.functions)
    }

    fn image(&mut self, set: SetId, event: EventId) -> Result<SetId, Stop> {
        self.sets.image(set, self.encoding.relation(event))
    }

    fn enter(&mut self, set: SetId, events: &'i [EventId]) -> Result<SetId, Stop> {
        self.log.push(LogEntry::Moved(set, events));
        events.iter().try_fold(SetId::EMPTY, |all, &event| {
            let own = self.image(set, event)?;
            self.sets.union(all, own)
        })
    }

    /// What free events lead to from `set`, through the states in which `within` holds. Saturation cannot keep to a
    /// condition, so where that matters the events are taken one after another.
    fn close(&mut self, mut set: SetId, within: FunctionId) -> Result<SetId, Stop> {
        let saturated = self.sets.closure(set)?;
        if self.keep(saturated, within)? == saturated {
            self.log.push(LogEntry::Saturated(set));
            return Ok(saturated);
        }
        let mut before_round = SetId::EMPTY;
        while set != before_round {
            before_round = set;
            for event in self.free.clone() {
                let successors = self.image(set, event)?;
                let allowed = self.keep(successors, within)?;
                let wider = self.sets.union(set, allowed)?;
                self.log.extend((wider != set).then_some(LogEntry::Widened(set, event)));
                set = wider;
            }
        }
        Ok(set)
    }

    /// Undoes the log, from a state of the last set.
    fn trace_back(&mut self, end: Vec<u32>) -> Result<Trace, Stop> {
        let mut trace = Trace::ending_in(end);
        while let Some(entry) = self.log.pop() {
            match entry {
                LogEntry::Saturated(before) | LogEntry::Widened(before, _)
                    if self.sets.contains(before, &trace.state) => {}
                LogEntry::Saturated(before) => trace.undo_closure(&mut self.sets, before)?,
                LogEntry::Widened(before, event) => self.undo_one_of(&mut trace, before, &[event])?,
                LogEntry::Moved(before, events) => self.undo_one_of(&mut trace, before, events)?,
            }
        }
        Ok(trace)
    }

    fn undo_one_of(&mut self, trace: &mut Trace, before: SetId, events: &[EventId]) -> Result<(), Stop> {
        for &event in events {
            let after = self.image(before, event)?;
            if self.sets.contains(after, &trace.state) {
                return trace.undo_image(&mut self.sets, before, event, self.encoding.relation(event));
            }
        }
        Err(Stop::Fault)
    }
}
