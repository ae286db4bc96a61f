//! Reachability on decision diagrams. Saturation computes the set of all reachable states, at a cost that depends on
//! the size of its diagram and not on the number of its states.

use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, Wiring};
use crate::symbolic::{Census, FunctionId, NetworkEncoding, SetId};

/// A state in which `condition` holds and to which the events that `allows` accepts lead, if there is one. It has a
/// number for each component. The caller must have a [deep stack](crate::symbolic::on_deep_stack).
pub(crate) fn find_state(
    network: &Network,
    wiring: &Wiring,
    condition: &Condition,
    allows: impl Fn(EventId) -> bool,
    meter: &Meter,
) -> Result<Option<Vec<u32>>, Stop> {
    let mut encoding = NetworkEncoding::new(network, wiring, meter)?;
    let condition = encoding.condition(condition)?;
    if condition == FunctionId::FALSE {
        return Ok(None);
    }
    let closing = encoding.closing(network.alphabet.events().filter(|&event| allows(event)))?;
    let mut sets = encoding.sets(closing, meter);
    let initial = encoding.initial(&mut sets)?;
    let reachable = sets.closure(initial)?;
    let found = sets.keep(reachable, condition, &encoding.functions)?;
    Ok((found != SetId::EMPTY).then(|| {
        let mut by_levels = vec![0; network.component_count()];
        sets.pick(found, &mut by_levels);
        encoding.state(&by_levels)
    }))
}

/// The natural logarithm of the number of reachable states. The caller must have a deep stack.
pub(crate) fn log_state_count(network: &Network, wiring: &Wiring, meter: &Meter) -> Result<f64, Stop> {
    let mut encoding = NetworkEncoding::new(network, wiring, meter)?;
    let closing = encoding.closing(network.alphabet.events())?;
    let mut sets = encoding.sets(closing, meter);
    let initial = encoding.initial(&mut sets)?;
    let reachable = sets.closure(initial)?;
    Census::new(meter.lease()).log_size(&sets, reachable)
}
