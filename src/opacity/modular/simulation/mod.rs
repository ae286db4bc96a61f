//! Proves opacity by a two-way simulation between the states of a network, held as a decision diagram on pairs.
//!
//! A state t *backward simulates* s if each way to reach s is matched, step by step, by a way to reach t with the same
//! observation. It *forward simulates* s if each way on from s is matched by a way on from t. These are the simulations
//! of Lynch and Vaandrager (1995), with unobservable steps absorbed. The *left* copy of the network makes the secret
//! runs, and the *right* copy their covers.
//!
//! | Notion | It holds if |
//! |---|---|
//! | Current-state | Each reachable secret state is backward simulated by a cover. |
//! | K-step, infinite-step | That cover also forward simulates it, for K events or for ever. |
//! | Initial-state | Each secret initial state is forward simulated by an initial cover. |
//! | The notions about epochs | Each reachable state is backward simulated in a right copy that never passes a secret state. |
//!
//! The method lists no estimates. [`starts`] splits the problem into cases, [`steps`] prepares the two copies, and
//! [`refinement`] computes the simulations. Any simulation will do, so it first tries to find one among few pairs. The
//! conditions are only sufficient, and a failure shows nothing. It does point at a state, and a run to that state is
//! then tried as a leak.

mod refinement;
mod starts;
mod steps;

use refinement::{SimulationGoal, find_uncovered};
use starts::StartCase;
use steps::{Pace, SimulatedSteps};

use super::concealment::Concealment;
use super::deep_leak;
use super::problem::{NetworkProblem, NetworkWitness};
use crate::budget::{Meter, Stop};
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::task::Task;
use crate::symbolic::NetworkEncoding;

/// The work on the hint of a failed attempt while other attempts are left, which is some hundredths of a second. Such a hint
/// is often false, and must not hold up the proof.
const EARLY_HINT_WORK: u64 = 1 << 21;

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("looking for a two-way simulation");
    let search = || {
        let finding = prove(task.problem_without_conflict(meter)?, meter)?;
        Ok(finding.try_map(|witness| task.replayed(witness, meter))?)
    };
    Decision::of(search(), "each secret run is simulated, step by step, by a cover", || {
        Some("the two-way simulation has too many pairs of states".into())
    })
}

/// A leak is not yet replayed.
fn prove(problem: &NetworkProblem, meter: &Meter) -> Result<Finding<NetworkWitness>, Stop> {
    let alphabet = &problem.network.alphabet;
    let mut encoding = NetworkEncoding::of_pairs(problem.network, &problem.wiring, meter)?;
    let left = Concealment::of(problem, &mut encoding)?;
    let right = left.mapped(|function| encoding.on_the_right(function))?;
    let goal = SimulationGoal {
        secret: left.secret,
        is_cover: left.is_covered_by(&right, &mut encoding.functions)?,
    };
    let only_through = (!problem.has_single_cover_state()).then_some(left.covers);

    let has_hidden_events = alphabet.events().any(|event| !alphabet.is_observable(event));
    let paces: &[Pace] = if has_hidden_events { &[Pace::InStep, Pace::Free] } else { &[Pace::Free] };
    // The cases are much alike, so each starts with the attempt that settled the one before.
    let mut first_attempt = 0;
    for StartCase { secrets, covers } in StartCase::all(problem, &left, &mut encoding)? {
        // The attempts go from few pairs to many. Only the last choice of covers multiplies them by the values of a constant.
        let (narrow, whole) = covers.split_at(covers.len() - 1);
        let with_paces = |covers| {
            paces.iter().flat_map(move |&pace| <[_]>::iter(covers).map(move |covers| (covers, pace)))
        };
        let attempts: Vec<_> = with_paces(narrow).chain(with_paces(whole)).collect();
        for number in first_attempt.min(attempts.len() - 1).. {
            let &(covers, pace) = attempts.get(number).ok_or(Stop::Unsupported)?;
            let steps = SimulatedSteps::of(problem, [&secrets, covers], pace, only_through, &mut encoding)?;
            let Some(hint) = find_uncovered(problem, &encoding, [&secrets, covers], &steps, goal, meter)?
            else {
                first_attempt = number;
                break;
            };
            let work = if number + 1 == attempts.len() { u64::MAX } else { EARLY_HINT_WORK };
            if let Some(Some(witness)) =
                meter.within(work, |meter| deep_leak::along(problem, &hint, meter))?
            {
                return Ok(Finding::Leaks(witness));
            }
        }
    }
    Ok(Finding::Opaque)
}
