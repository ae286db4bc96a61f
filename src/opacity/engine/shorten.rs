//! Looks for a shortest leak once a method for networks has found some leak.
//!
//! Each search here has a fixed amount of work. So a shortest leak that takes little work is the same on every run,
//! whichever method won. If the work or the budget runs out, the leak that is known stands.

use super::ruling::Ruling;
use crate::budget::{Meter, Stop};
use crate::network::Network;
use crate::opacity::decide::guarded;
use crate::opacity::decision::{Decision, FoundLeak};
use crate::opacity::explicit;
use crate::opacity::finding::Finding;
use crate::opacity::modular::problem::{NetworkProblem, NetworkWitness};
use crate::opacity::modular::symbolic;
use crate::opacity::task::{Engine, Task};
use crate::reach::{has_at_most, log_state_count};
use crate::symbolic::on_deep_stack;

/// A network is *modest* if it has at most two to this many combinations of states, or if it has at most this many
/// reachable states and parts.
const MODEST_BITS: f64 = 24.0;
const MODEST_STATES: usize = 1 << 12;
const MODEST_PARTS: usize = 128;
/// The work on a shortest leak of a modest network, which is a second or two, and on that of any other.
const MODEST_WORK: u64 = 1 << 26;
const SLIGHT_WORK: u64 = 1 << 15;
/// The most work on listing the reachable states, and the most parts for which that is tried. With more parts, a diagram
/// that is not built at once means many states, and listing them would add milliseconds to each leak.
const MOST_PARTS_LISTED: usize = 24;
const COUNTING_WORK: u64 = 1 << 19;

/// Whether the sizes of its components alone show that the network is modest.
pub(super) fn is_plainly_modest(network: &Network) -> bool {
    network.state_bits() <= MODEST_BITS
}

/// Replaces the leak of `ruling` by a shortest one, if that can be found with little work.
pub(super) fn shorten(ruling: &mut Ruling, task: &Task, meter: &Meter) {
    let Decision::Leaks(FoundLeak::InNetwork(known)) = &ruling.decision else { return };
    let _doing = meter.doing("looking for a shorter leak");
    match guarded(|| shortest_leak(task, known, meter)) {
        Ok(Some(Finding::Leaks(shortest))) => ruling.decision = Decision::Leaks(shortest),
        Ok(Some(Finding::Opaque)) => {
            ruling.fault = Some("the search for a shorter leak wrongly found none at all".into())
        }
        Err(Stop::Fault) => ruling.fault = Some("the search for a shorter leak failed".into()),
        Ok(None) | Err(_) => {}
    }
}

/// It is `None` if that takes too much work.
fn shortest_leak(
    task: &Task,
    known: &NetworkWitness,
    meter: &Meter,
) -> Result<Option<Finding<FoundLeak>>, Stop> {
    let problem = task.network_problem()?;
    let is_modest = is_plainly_modest(problem.network);
    let found = on_diagrams(task, known, if is_modest { MODEST_WORK } else { SLIGHT_WORK }, meter)?;
    if found.is_some() || known.shortest {
        return Ok(found);
    }
    if !has_few_states(problem, meter)? {
        return Ok(None);
    }
    match task.engine {
        Engine::Parts if is_modest => Ok(None),
        Engine::Parts => on_diagrams(task, known, MODEST_WORK, meter),
        _ => meter.within(MODEST_WORK, |meter| explicit::on_product(task, meter).finding()),
    }
}

/// Whether a little work shows that the reachable states make the network modest. A diagram mostly counts them sooner
/// than a list would.
fn has_few_states(problem: &NetworkProblem, meter: &Meter) -> Result<bool, Stop> {
    let NetworkProblem { network, wiring, .. } = problem;
    if network.parts.len() > MODEST_PARTS {
        return Ok(false);
    }
    let count = || meter.within(2 * SLIGHT_WORK, |meter| log_state_count(network, wiring, meter));
    if let Some(log_count) = on_deep_stack(network, count)? {
        return Ok(log_count.exp().round() <= MODEST_STATES as f64);
    }
    if network.parts.len() > MOST_PARTS_LISTED {
        return Ok(false);
    }
    Ok(meter.within(COUNTING_WORK, |meter| has_at_most(network, wiring, MODEST_STATES, meter))? == Some(true))
}

fn on_diagrams(
    task: &Task,
    known: &NetworkWitness,
    work: u64,
    meter: &Meter,
) -> Result<Option<Finding<FoundLeak>>, Stop> {
    let problem = task.network_problem()?;
    // Making the diagrams of the events alone takes some work for each.
    if work <= 64 * problem.network.alphabet.len() as u64 {
        return Ok(None);
    }
    let replayed = |found: NetworkWitness| {
        let is_known = found.run == known.run && found.secret_step == known.secret_step;
        if is_known { Ok(FoundLeak::InNetwork(found)) } else { task.replayed(found, meter) }
    };
    on_deep_stack(problem.network, || {
        let finding = meter.within(work, |meter| symbolic::find_leak(problem, meter, &mut 0))?;
        finding.map(|finding| finding.try_map(replayed)).transpose()
    })
}
