//! Proves opacity by symmetry: each secret state has an image that is a cover.
//!
//! If a symmetry keeps every look, it takes each run to a run with the same observation. So a state and its image have
//! the same observations, before and after. If each reachable secret state has a cover among its images, the network is
//! infinite-step opaque, and so K-step and current-state opaque. For initial-state opacity the secret initial states are
//! enough, since their images are initial too.
//!
//! That is a question of reachability alone. The invariant is that the states which are left have no cover under any
//! symmetry that has been tried. The cost is one saturation, and one pass over its result for each image of the secret.
//! The condition is only sufficient. If a state is left, a run to it is tried as a leak.

use hashbrown::HashSet;

use super::concealment::Concealment;
use super::deep_leak;
use super::problem::{NetworkProblem, NetworkWitness};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::notion::Cover;
use crate::opacity::task::Task;
use crate::symbolic::{FunctionId, Functions, NetworkEncoding, SetId, Symmetries, Symmetry, Trace};

/// The most images of the secret that are tried. A secret about two of 50 instances has 2,450.
const MOST_IMAGES: usize = 4096;

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("looking for covers by symmetry");
    let mut has_symmetry = false;
    let mut search = || {
        let problem = task.problem_without_conflict(meter)?;
        let finding = prove(problem, &mut has_symmetry, meter)?;
        Ok(finding.try_map(|witness| task.replayed(witness, meter))?)
    };
    Decision::of(search(), "exchanging instances that look alike takes each secret state to a cover", || {
        has_symmetry
            .then(|| "the instances are symmetric, but the diagram of their states is too large".into())
    })
}

/// A leak is not yet replayed. `has_symmetry` is set once some symmetry is known to move the secret.
fn prove(
    problem: &NetworkProblem,
    has_symmetry: &mut bool,
    meter: &Meter,
) -> Result<Finding<NetworkWitness>, Stop> {
    if !problem.has_single_cover_state() {
        return Err(Stop::Unsupported);
    }
    let alphabet = &problem.network.alphabet;
    let mut encoding = NetworkEncoding::new(problem.network, &problem.wiring, meter)?;
    let keeps_looks = |symmetry: &Symmetry, _: &mut Functions| Ok(problem.keeps_looks(&symmetry.permutation));
    let generators = Symmetries::generators(&mut encoding, &problem.wiring, keeps_looks, meter)?;
    let own = Concealment::of(problem, &mut encoding)?;
    let failures = failures_to_cover(&own, &generators, &mut encoding.functions)?;
    if failures.is_empty() {
        return Err(Stop::Unsupported);
    }
    *has_symmetry = true;

    let may_move = problem.rule.cover != Cover::AtStart;
    let closing = encoding.closing(alphabet.events().filter(|_| may_move))?;
    let mut sets = encoding.sets(closing, meter);
    let initial = encoding.initial(&mut sets)?;
    let reachable = sets.closure(initial)?;
    let mut uncovered = sets.keep(reachable, own.secret, &encoding.functions)?;
    for failure in failures {
        uncovered = sets.keep(uncovered, failure, &encoding.functions)?;
    }
    if uncovered == SetId::EMPTY {
        return Ok(Finding::Opaque);
    }
    let events = Trace::events_between(&mut sets, initial, uncovered)?;
    drop(sets);
    let observation: Vec<EventId> =
        events.into_iter().filter(|&event| alphabet.is_observable(event)).collect();
    deep_leak::along(problem, &observation, meter)?.map(Finding::Leaks).ok_or(Stop::Unsupported)
}

/// For each way in which the group of `generators` moves the secret, the condition that this image of a state is no
/// cover for the state.
fn failures_to_cover(
    own: &Concealment,
    generators: &[Symmetry],
    functions: &mut Functions,
) -> Result<Vec<FunctionId>, Stop> {
    let mut orbit = vec![own.clone()];
    let mut met: HashSet<_> = HashSet::from([own.clone()]);
    let mut failures = Vec::new();
    let mut next = 0;
    while next < orbit.len() && orbit.len() < MOST_IMAGES {
        for generator in generators {
            let image = orbit[next].mapped(|function| generator.image_of(function, functions))?;
            if met.insert(image.clone()) {
                let is_cover = own.is_covered_by(&image, functions)?;
                failures.push(functions.negated(is_cover)?);
                orbit.push(image);
            }
        }
        next += 1;
    }
    Ok(failures)
}
