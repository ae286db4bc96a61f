//! Finds the states of a machine that have the same moves with the same outputs, now and ever after.

use super::machine::Machine;
use crate::automaton::{EventId, StateId, minimise};
use crate::budget::{Meter, Stop};

/// For each state, the number of its class of equivalent states.
pub(super) fn equivalent_states(machine: &Machine, meter: &Meter) -> Result<Vec<u32>, Stop> {
    // A machine is a deterministic automaton in which each letter stands for a look with an output.
    let mut letters = hashbrown::HashMap::new();
    let transitions = machine.moves().map(|(source, step)| {
        let new = EventId(letters.len() as u32);
        (StateId(source), *letters.entry((step.look, step.output)).or_insert(new), StateId(step.target))
    });
    minimise::equivalent_states(machine.state_count(), |_| (), transitions, meter)
}
