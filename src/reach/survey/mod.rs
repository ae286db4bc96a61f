//! Surveys a network for what never happens in it: transitions that never fire, steps that a bound cuts off, and
//! conditions that no run reaches. Each of these can make a check hold by mistake.
//!
//! A survey first finds all reachable states, [as a diagram](by_diagrams) or [as a list](by_states). [`idle`] and
//! [`cut_offs`] then put their questions to those. The invariant is that a survey is whole or absent: one that is stopped
//! has found nothing, since what it has not seen may still happen.

mod by_diagrams;
mod by_states;
mod cut_offs;
mod findings;
mod idle;
mod reached;
mod ways;

#[cfg(test)]
mod tests;

pub(crate) use findings::{CutOff, Idleness, LocalMove, Survey};

use by_diagrams::StateDiagram;
use by_states::StateRoll;
use cut_offs::CutOffSearch;
use reached::ReachedStates;
use ways::WayTable;

use crate::automaton::{StateId, StateSet};
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, Wiring};
use crate::symbolic::on_deep_stack;

/// With at most two to this many combinations of states, listing them is quicker than starting a thread for diagrams.
const LISTED_BITS: f64 = 8.0;

/// Surveys `network`, and finds out which of `conditions` it reaches. It gives `None` if that takes more than about
/// `most_work` units of work.
pub(crate) fn survey(
    network: &Network,
    conditions: &[&Condition],
    most_work: u64,
    meter: &Meter,
) -> Result<Option<Survey>, Stop> {
    if network.is_flat() && network.effects[0].is_none() {
        return of_automaton(network, conditions, most_work, meter);
    }
    let wiring = Wiring::of(network);
    let listed = |meter: &Meter| {
        question(network, &wiring, conditions, StateRoll::new(network, &wiring, meter)?, meter)
    };
    let symbolic = |meter: &Meter| {
        question(network, &wiring, conditions, StateDiagram::new(network, &wiring, meter)?, meter)
    };
    if network.state_bits() <= LISTED_BITS {
        return meter.within(most_work, listed);
    }
    // Diagrams fail on variables with large sets, of which a network may reach only a few values.
    match on_deep_stack(network, || meter.within(most_work / 4 * 3, symbolic)) {
        Ok(None) | Err(Stop::Memory) => meter.within(most_work / 4, listed),
        settled => settled,
    }
}

/// One automaton with no variables takes every transition whose source it reaches.
fn of_automaton(
    network: &Network,
    conditions: &[&Condition],
    most_work: u64,
    meter: &Meter,
) -> Result<Option<Survey>, Stop> {
    let automaton = &network.parts[0];
    let reached = automaton.reachable();
    let mut survey = Survey {
        state_bits: (reached.len() as f64).log2(),
        reached: Vec::new(),
        ranges: Vec::new(),
        idle: Vec::new(),
        cut_offs: Vec::new(),
        unreached: Vec::new(),
        not_initial: Vec::new(),
    };
    let meets = |condition: &Condition, meter: &Meter| {
        let states = condition.select(automaton, meter)?;
        meter.spend(automaton.state_count())?;
        let has_initial = automaton.initial.iter().any(|&state| states.contains(state));
        Ok([!states.intersection(&reached).is_empty(), has_initial])
    };
    let is_whole =
        meter.within(most_work, |meter| note_conditions(&mut survey, conditions, |it| meets(it, meter)))?;
    Ok(is_whole.map(|()| Survey { reached: vec![reached], ..survey }))
}

fn question(
    network: &Network,
    wiring: &Wiring,
    conditions: &[&Condition],
    mut states: impl ReachedStates,
    meter: &Meter,
) -> Result<Survey, Stop> {
    let reached_by = |part: usize| {
        StateSet::of(network.parts[part].state_count(), states.numbers(part).into_iter().map(StateId))
    };
    let reached: Vec<StateSet> = (0..network.parts.len()).map(reached_by).collect();
    let range_of = |variable: usize| {
        let set = &network.variables[variable].values;
        let values = states.numbers(network.parts.len() + variable).into_iter().map(|it| set.get(it.into()));
        values.fold((i64::MAX, i64::MIN), |(least, most), value| (least.min(value), most.max(value)))
    };
    let ranges: Vec<(i64, i64)> = (0..network.variables.len()).map(range_of).collect();
    let mut table = WayTable::new(network, meter.lease());
    let idle = idle::find(network, wiring, &reached, &mut states, &mut table)?;
    let search = CutOffSearch {
        network,
        wiring,
        ranges: &ranges,
        states: &mut states,
        table: &mut table,
        lease: meter.lease(),
    };
    let cut_offs = search.find()?;
    let mut survey = Survey {
        state_bits: states.state_bits(),
        reached,
        ranges,
        idle,
        cut_offs,
        unreached: Vec::new(),
        not_initial: Vec::new(),
    };
    note_conditions(&mut survey, conditions, |condition| states.meets(condition))?;
    Ok(survey)
}

/// `meets` says whether a condition holds in a reachable state, and in an initial one. A survey knows that without asking
/// of a condition that only names states of one part.
fn note_conditions(
    survey: &mut Survey,
    conditions: &[&Condition],
    mut meets: impl FnMut(&Condition) -> Result<[bool; 2], Stop>,
) -> Result<(), Stop> {
    for &condition in conditions.iter().filter(|it| !matches!(it, Condition::At(..) | Condition::In(..))) {
        let [is_reached, is_initial] = meets(condition)?;
        survey.unreached.extend((!is_reached).then(|| condition.clone()));
        survey.not_initial.extend((!is_initial).then(|| condition.clone()));
    }
    Ok(())
}
