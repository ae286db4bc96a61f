//! Finds a cover under the notions whose secret is a set of states.
//!
//! An *epoch* of a run is its states between two observed events. The cover must have the observation of the secret
//! run, and each notion asks it to be innocent in some of its epochs. That is an itinerary with a leg for each epoch,
//! so the cost is that of following one observation.

use std::ops::RangeInclusive;

use super::example::{CoverExample, CoverFinding, SecretOnTheWay};
use super::replay::is_cover;
use super::secret_run::{go_on, go_on_to_a_later_secret, to_the_secret, unobservable};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, Run, Wiring};
use crate::opacity::engine::Verifier;
use crate::opacity::notion::{Cover, CoverRule, EpochType};
use crate::reach::{Itinerary, Leg, find_run};

/// The work on a cover that keeps out of the secret, when one that does not is at hand: about a second.
const BETTER_COVER_WORK: u64 = 1 << 27;

pub(super) fn find(verifier: &Verifier, meter: &Meter) -> Result<CoverFinding, Stop> {
    let network = &verifier.query.network;
    let rule = verifier.query.notion.cover_rule().ok_or(Stop::Unsupported)?;
    let wiring = Wiring::of(network);
    let Some(mut secret_run) = to_the_secret(verifier, &wiring, rule, meter)? else {
        return Ok(CoverFinding::NoSecretRun);
    };
    if rule.window == Some(0) && secret_run.observed(&network.alphabet).next().is_none() {
        go_on_to_a_later_secret(network, &wiring, &mut secret_run, meter)?;
    }
    let secret_step = secret_run.steps.len();
    let moment = secret_run.observed(&network.alphabet).count();
    go_on(network, &wiring, &mut secret_run, rule.window, meter)?;

    // Under a secret value, a cover must be innocent of the value that this run has.
    let network = &*network.for_state(&secret_run.state_after(secret_step));
    let public = network.secret.clone().negated();
    let demand = CoverDemand::new(network, rule, &public, &secret_run, moment);
    let end = secret_run.state_after(secret_run.steps.len());
    let search = |keeps_out: bool, meter: &Meter| {
        find_run(network, &wiring, &demand.itinerary(keeps_out), Some(&end), meter)
    };
    let Some(mut cover_run) = search(false, meter)? else { return Ok(CoverFinding::Uncovered) };
    let mut secret_on_the_way = SecretOnTheWay::No;
    if demand.first_step(&cover_run, demand.epochs.clone(), &network.secret).is_some() {
        match meter.within(BETTER_COVER_WORK, |meter| search(true, meter))? {
            Some(Some(better)) => cover_run = better,
            Some(None) => secret_on_the_way = SecretOnTheWay::InEveryCover,
            None => secret_on_the_way = SecretOnTheWay::InThisCover,
        }
    }
    let example = CoverExample {
        cover_step: demand.first_step(&cover_run, moment..=moment, demand.innocent).ok_or(Stop::Fault)?,
        secret_at: (!matches!(rule.cover, Cover::InEveryEpoch(_))).then_some(moment),
        secret_run,
        secret_step,
        cover_run,
        secret_on_the_way,
    };
    match is_cover(network, &wiring, rule, &example, meter)? {
        true => Ok(CoverFinding::Covered(example)),
        false => Err(Stop::Fault),
    }
}

/// What a notion asks of the cover of one run.
struct CoverDemand<'n> {
    network: &'n Network,
    cover: Cover,
    /// The states that are not secret.
    public: &'n Condition,
    /// The states that hide a secret under this notion.
    innocent: &'n Condition,
    observed: Vec<EventId>,
    /// The epochs in which the cover must be innocent. Each is known by the number of observed events before it.
    epochs: RangeInclusive<usize>,
}

impl<'n> CoverDemand<'n> {
    /// `moment` events of `secret_run` are observed before its secret.
    fn new(
        network: &'n Network,
        rule: CoverRule,
        public: &'n Condition,
        secret_run: &Run,
        moment: usize,
    ) -> CoverDemand<'n> {
        let observed: Vec<EventId> = secret_run.observed(&network.alphabet).collect();
        let window = rule.window.and_then(|k| usize::try_from(k).ok()).unwrap_or(usize::MAX);
        let (innocent, epochs) = match rule.cover {
            Cover::AtStart | Cover::AtMoment => (&network.nonsecret, moment..=moment),
            Cover::InOneEpoch(_) => (public, moment..=moment),
            Cover::InEveryEpoch(_) => (public, observed.len().saturating_sub(window)..=observed.len()),
        };
        CoverDemand { network, cover: rule.cover, public, innocent, observed, epochs }
    }

    /// The itinerary of the covers. With `keeps_out`, it is that of the covers that are in no secret state in the
    /// epochs that matter.
    fn itinerary(&self, keeps_out: bool) -> Itinerary<'n> {
        let alphabet = &self.network.alphabet;
        let entered_by = |&seen: &EventId| Leg {
            entered_by: alphabet
                .events()
                .filter(|&event| alphabet.look(event) == alphabet.look(seen))
                .collect(),
            ..Leg::default()
        };
        let mut legs: Vec<Leg> =
            [Leg::default()].into_iter().chain(self.observed.iter().map(entered_by)).collect();
        let one_state_is_secret = matches!(
            self.cover,
            Cover::InOneEpoch(EpochType::SomeSecret) | Cover::InEveryEpoch(EpochType::SomeSecret)
        );
        for leg in &mut legs[self.epochs.clone()] {
            leg.stays_in = (keeps_out || one_state_is_secret).then_some(self.public);
            leg.passes = (self.cover != Cover::AtStart && !one_state_is_secret).then_some(self.innocent);
        }
        let start = (self.cover == Cover::AtStart).then_some(self.innocent);
        Itinerary { start, is_free: unobservable(self.network), legs }
    }

    /// The fewest steps after which `run` is in one of `epochs`, and `condition` holds.
    fn first_step(&self, run: &Run, epochs: RangeInclusive<usize>, condition: &Condition) -> Option<usize> {
        let mut first = None;
        let mut epoch = 0;
        run.each_state(|at, state| {
            epoch += usize::from(at > 0 && self.network.alphabet.is_observable(run.steps[at - 1].0));
            if first.is_none() && epochs.contains(&epoch) && condition.holds(&(self.network, state)) {
                first = Some(at);
            }
        });
        first
    }
}
