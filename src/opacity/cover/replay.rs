//! Holds an example of a cover against the definition of its notion, with code that the search for it does not use.
//! It steps through the two runs once, so its cost is linear in their length.

use super::example::{CoverExample, SecretOnTheWay};
use crate::budget::{Meter, Stop};
use crate::network::{Network, Run, Wiring};
use crate::opacity::modular::replay::is_real;
use crate::opacity::notion::{Cover, CoverRule, EpochType};

/// What matters of one state of a run.
#[derive(Clone, Copy)]
struct StateStatus {
    /// How many events have been observed before it.
    seen: usize,
    is_secret: bool,
    is_nonsecret: bool,
}

fn statuses(network: &Network, run: &Run) -> Vec<StateStatus> {
    let mut all = Vec::new();
    run.each_state(|at, state| {
        all.push(StateStatus {
            seen: run.steps[..at].iter().filter(|step| network.alphabet.is_observable(step.0)).count(),
            is_secret: network.secret.holds(&(network, state)),
            is_nonsecret: network.nonsecret.holds(&(network, state)),
        });
    });
    all
}

/// Whether both runs are runs of the network, and the intruder sees the same of them.
pub(super) fn look_alike(
    network: &Network,
    wiring: &Wiring,
    CoverExample { secret_run, cover_run, .. }: &CoverExample,
    meter: &Meter,
) -> Result<bool, Stop> {
    let looks =
        |run: &Run| run.steps.iter().filter_map(|step| network.alphabet.look(step.0)).collect::<Vec<_>>();
    Ok(looks(secret_run) == looks(cover_run)
        && is_real(network, wiring, secret_run, &mut meter.lease())?
        && is_real(network, wiring, cover_run, &mut meter.lease())?)
}

/// Whether the second run covers the first under `rule`, and all that the example says of them is true.
pub(super) fn is_cover(
    network: &Network,
    wiring: &Wiring,
    rule: CoverRule,
    example: &CoverExample,
    meter: &Meter,
) -> Result<bool, Stop> {
    if !look_alike(network, wiring, example, meter)? {
        return Ok(false);
    }
    let of_secret_run = statuses(network, &example.secret_run);
    let of_cover = statuses(network, &example.cover_run);
    let (Some(secret), Some(innocent)) =
        (of_secret_run.get(example.secret_step), of_cover.get(example.cover_step))
    else {
        return Ok(false);
    };
    let length = of_cover[of_cover.len() - 1].seen;
    let is_in_window = |seen: usize| rule.window.is_none_or(|k| (length - seen) as u64 <= k);
    let matters = |seen: &usize| match rule.cover {
        Cover::InEveryEpoch(_) => is_in_window(*seen),
        _ => *seen == secret.seen,
    };
    let is_secret_epoch = |seen: usize, epoch_type: EpochType| {
        let mut states = of_cover.iter().filter(|state| state.seen == seen);
        match epoch_type {
            EpochType::SomeSecret => states.any(|state| state.is_secret),
            EpochType::AllSecret => states.all(|state| state.is_secret),
        }
    };
    let has_secret_epoch =
        |epoch_type| (0..=length).filter(matters).any(|seen| is_secret_epoch(seen, epoch_type));
    let hides = match rule.cover {
        Cover::AtStart => (example.secret_step, example.cover_step) == (0, 0) && innocent.is_nonsecret,
        Cover::AtMoment => innocent.is_nonsecret,
        Cover::InOneEpoch(epoch_type) | Cover::InEveryEpoch(epoch_type) => !has_secret_epoch(epoch_type),
    };
    Ok(hides
        && secret.is_secret
        && !innocent.is_secret
        && innocent.seen == secret.seen
        && is_in_window(secret.seen)
        && example.secret_at.is_none_or(|claimed| claimed == secret.seen)
        && has_secret_epoch(EpochType::SomeSecret) == (example.secret_on_the_way != SecretOnTheWay::No))
}
