//! Decides a network by the search of [`super::estimate_search`], with each estimate as a decision diagram.
//!
//! Its cost is the number of estimates times the work on their diagrams, so it suits a network with a vast number of
//! states and few observations. Where the intruder can tell like instances apart, there are exponentially many estimates
//! and only polynomially many orbits of them. So a search that does not end soon starts again with the symmetries.

use super::concealment::Concealment;
use super::diagram_estimates::DiagramEstimates;
use super::estimate_search::shortest_leak;
use super::problem::{NetworkProblem, NetworkWitness};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::diagnostic::count;
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::task::Task;
use crate::symbolic::{Functions, NetworkEncoding, Symmetries, Symmetry};

/// The work of the search with no symmetries, which is a few milliseconds. Looking for them would take about as long.
const PLAIN_WORK: u64 = 1 << 18;

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("searching decision diagrams");
    let mut met = 0;
    let mut search = || {
        let finding = find_leak(task.problem_without_conflict(meter)?, meter, &mut met)?;
        Ok(finding.try_map(|witness| task.replayed(witness, meter))?)
    };
    Decision::of(search(), "every estimate of the system has a cover", || {
        Some(match met {
            0 => "the decision diagram of the first estimate is too large".into(),
            met => format!("decision diagrams had met {} of the whole system", count(met, "estimate")),
        })
    })
}

/// Decides the problem. A leak is a shortest one, and is not yet replayed. `met` counts the estimates.
pub(in crate::opacity) fn find_leak(
    problem: &NetworkProblem,
    meter: &Meter,
    met: &mut usize,
) -> Result<Finding<NetworkWitness>, Stop> {
    if !problem.network.has_instances() {
        return search(problem, false, meter, met);
    }
    match meter.within(PLAIN_WORK, |meter| search(problem, false, meter, met))? {
        Some(finding) => Ok(finding),
        None => search(problem, true, meter, met),
    }
}

/// Like [`find_leak`]. With `uses_symmetry` it takes one estimate of each orbit.
pub(in crate::opacity) fn search(
    problem: &NetworkProblem,
    uses_symmetry: bool,
    meter: &Meter,
    met: &mut usize,
) -> Result<Finding<NetworkWitness>, Stop> {
    let mut encoding = NetworkEncoding::new(problem.network, &problem.wiring, meter)?;
    let concealment = Concealment::of(problem, &mut encoding)?;
    let swaps =
        if uses_symmetry { useful_swaps(problem, &mut encoding, &concealment, meter)? } else { Vec::new() };
    let mut estimates = DiagramEstimates::new(problem, &mut encoding, &concealment, swaps, meter)?;
    shortest_leak(&mut estimates, problem, meter, met)
}

/// The swaps that keep the secret and exchange looks. One that keeps every look keeps every estimate, and is of no use.
fn useful_swaps(
    problem: &NetworkProblem,
    encoding: &mut NetworkEncoding,
    concealment: &Concealment,
    meter: &Meter,
) -> Result<Vec<Symmetry>, Stop> {
    let alphabet = &problem.network.alphabet;
    let looks = alphabet.representatives();
    let events_by_look = problem.events_by_look();
    let is_useful = |swap: &Symmetry, functions: &mut Functions| {
        let look_of_image = |event: EventId| looks[swap.permutation.event(event).index()];
        // The swap undoes itself, so it is one to one on the looks if it takes each of them into one look.
        let permutes_looks = swap.permutation.events.iter().all(|(&event, &image)| {
            let alike = &events_by_look[looks[event.index()].index()];
            alphabet.is_observable(event) == alphabet.is_observable(image)
                && alike.iter().all(|&other| look_of_image(other) == looks[image.index()])
        });
        Ok(permutes_looks
            && !problem.keeps_looks(&swap.permutation)
            && concealment.is_kept_by(swap, functions)?)
    };
    Ok(Symmetries::swaps(encoding, &problem.wiring, is_useful, meter)?.into_iter().flatten().collect())
}
