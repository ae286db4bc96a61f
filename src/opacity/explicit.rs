//! The two methods that build the product of a network, or a part of it, and search that like any automaton.

use super::decide::find_leak;
use super::decision::{Decision, FoundLeak};
use super::finding::Finding;
use super::inclusion::portfolio::Effort;
use super::task::{SHALLOW_WORK, Task};
use crate::budget::{Meter, Stop};
use crate::diagnostic::count;
use crate::network::{BuildError, Network};

/// A network with at most two to this many combinations of states is small.
const SMALL_BITS: f64 = 16.0;
/// So is one whose product takes at most this much work to build.
const SMALL_WORK: u64 = 1 << 13;

/// Whether the sizes of its components alone show that the product is small.
pub(super) fn is_plainly_small(network: &Network) -> bool {
    network.state_bits() <= SMALL_BITS
}

/// Whether the product is so small that no other method is likely to be quicker.
pub(super) fn is_small(network: &Network, meter: &Meter) -> bool {
    // Each state of a product costs a unit of work for each part, so with many parts there is no point in trying.
    is_plainly_small(network)
        || (network.parts.len() < 64
            && matches!(meter.within(SMALL_WORK, |meter| network.build(meter)), Ok(Some(_))))
}

/// Builds the whole reachable product, and searches it.
pub(super) fn on_product(task: &Task, meter: &Meter) -> Decision {
    let search = || {
        let building = meter.doing("building the product");
        let problem = task.query.build(meter)?;
        _ = task.states.set(problem.automaton.state_count());
        drop(building);
        let _doing = meter.doing("searching the estimates");
        let mut memory = meter.lease();
        memory.resize(problem.automaton.product_bytes())?;
        let finding = find_leak(&problem, task.effort, meter)?;
        _ = task.product.set(problem);
        Ok(finding.map(FoundLeak::InProduct))
    };
    Decision::of(search(), "no observation of the product gives the secret away", || {
        Some(match task.states.get() {
            Some(&states) => format!("the product, of {}, has too many estimates", count(states, "state")),
            None => "the product is too large to build".into(),
        })
    })
}

/// Finds a shortest leak, if the part of the product near its initial states shows one. It proves nothing.
///
/// Under every notion, whether an observation leaks depends only on the runs that have it. So a leak of that part is
/// a leak of the whole if it is no longer than the depth to which the part is complete.
pub(super) fn near_the_start(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("searching near the initial states");
    // Only building the parts is limited. That bounds their size, and so the search of them.
    let search = |building: &Meter| {
        let mut known_edges = None;
        for depth in std::iter::successors(Some(0usize), |depth| depth.checked_add(1 + depth / 2)) {
            let part = task.query.posed_on(task.query.network.build_to_depth(depth, building)?, building)?;
            let edges = part.automaton.transition_count();
            // If a greater depth adds nothing, this is the whole product, which is for the other method.
            if known_edges.replace(edges) == Some(edges) {
                break;
            }
            if let Finding::Leaks(witness) = find_leak(&part, Effort::Shortest, meter)?
                && witness.observation.len() <= depth
            {
                return Ok(FoundLeak::NearStart(witness, Box::new(part)));
            }
        }
        Err(BuildError::Stopped(Stop::Unsupported))
    };
    match meter.within(SHALLOW_WORK, search) {
        Ok(Some(leak)) => Decision::Leaks(leak),
        Ok(None) => Decision::stopped(Stop::Unsupported),
        Err(error) => Decision::interrupted(error, || None),
    }
}
