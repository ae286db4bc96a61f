//! Picks a run through a secret state to serve as an example: a short way there, and a few events after it.

use crate::automaton::{Automaton, EventId};
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, Run, Wiring};
use crate::opacity::decision::FoundLeak;
use crate::opacity::engine::Verifier;
use crate::opacity::finding::Finding;
use crate::opacity::inclusion::portfolio::Effort;
use crate::opacity::notion::{Cover, CoverRule, Notion};
use crate::opacity::query::{Query, SecretConditions};
use crate::opacity::witness::Witness;
use crate::reach::{Itinerary, Leg, find_run};

/// The work after which a search that has an alternative gives way to that: some tenths of a second.
const FIRST_CHOICE_WORK: u64 = 1 << 25;
/// The most observed events that an example has after its secret.
const MOST_LATER_EVENTS: u64 = 4;

/// A run that ends in a secret state, if there is one. Under initial-state opacity it has no step.
pub(super) fn to_the_secret(
    verifier: &Verifier,
    wiring: &Wiring,
    rule: CoverRule,
    meter: &Meter,
) -> Result<Option<Run>, Stop> {
    let network = &verifier.query.network;
    let mut itinerary = Itinerary::to(&network.secret, network.alphabet.len());
    if rule.cover == Cover::AtStart {
        itinerary.is_free.fill(false);
        return find_run(network, wiring, &itinerary, None, meter);
    }
    match meter.within(FIRST_CHOICE_WORK, |meter| find_run(network, wiring, &itinerary, None, meter)) {
        Ok(None) | Err(Stop::Memory) => by_any_method(verifier, meter),
        settled => settled.map(Option::flatten),
    }
}

/// Where no state is non-secret, the leaks of current-state opacity are the runs that end in a secret state. So every
/// method that finds leaks can find such a run.
pub(super) fn by_any_method(verifier: &Verifier, meter: &Meter) -> Result<Option<Run>, Stop> {
    let network =
        Network { nonsecret: Condition::FALSE, secret_value: None, ..verifier.query.network.clone() };
    let query = Query { notion: Notion::CurrentState, network, secrets: SecretConditions::States };
    let mut verifier = verifier.for_query(&query);
    let Finding::Leaks(leak) = verifier.decide(Effort::Any, meter).finding()? else { return Ok(None) };
    let in_product = |product: &Automaton, witness: &Witness| {
        Run::in_product(&query.network, product, witness.start, &witness.steps[..witness.secret_step])
    };
    Ok(Some(match leak {
        FoundLeak::NearStart(witness, part) => in_product(&part.automaton, &witness),
        FoundLeak::InProduct(witness) => {
            verifier.with_product(meter, |problem| Ok(in_product(&problem.automaton, &witness)))?
        }
        FoundLeak::InNetwork(mut witness) => {
            witness.run.steps.truncate(witness.secret_step);
            witness.run
        }
    }))
}

/// Lets a run that ends in a secret state go on, for at most `window` observed events. It takes one if it can. It takes
/// more while they bear on the secret, and lead to a state that is new.
pub(super) fn go_on(
    network: &Network,
    wiring: &Wiring,
    run: &mut Run,
    window: Option<u64>,
    meter: &Meter,
) -> Result<(), Stop> {
    let mut state = run.state_after(run.steps.len());
    let culprits = network.for_state(&state).secret.reasons(network, &state);
    let telling = events_near(network, wiring, &culprits);
    for taken in 0..window.unwrap_or(u64::MAX).min(MOST_LATER_EVENTS) {
        let from_here = network.starting_in(&state);
        let next = |events: Vec<EventId>, meter: &Meter| {
            let legs = vec![Leg::default(), Leg { entered_by: events, ..Leg::default() }];
            let itinerary = Itinerary { start: None, is_free: unobservable(network), legs };
            find_run(&from_here, wiring, &itinerary, Some(&state), meter)
        };
        let mut found = meter.within(FIRST_CHOICE_WORK, |meter| next(telling.clone(), meter))?.flatten();
        if found.is_none() && taken == 0 {
            found = next(network.alphabet.observable_events().collect(), meter)?;
        }
        let Some(piece) = found else { break };
        state = piece.state_after(piece.steps.len());
        let mut is_new = true;
        run.each_state(|_, earlier| is_new &= earlier != state);
        run.steps.extend(piece.steps);
        if !is_new {
            break;
        }
    }
    Ok(())
}

/// Under a notion that looks only at the present, a run in which the intruder has seen nothing shows little. So this
/// lets such a run go on, to the last secret state that a few observed events lead to. If there is none, the run stays.
pub(super) fn go_on_to_a_later_secret(
    network: &Network,
    wiring: &Wiring,
    run: &mut Run,
    meter: &Meter,
) -> Result<(), Stop> {
    let mut length = run.steps.len();
    let mut longer = run.clone();
    meter.within(FIRST_CHOICE_WORK, |meter| go_on(network, wiring, &mut longer, None, meter))?;
    let first_seen = longer.steps.iter().position(|step| network.alphabet.is_observable(step.0));
    longer.each_state(|at, state| {
        if first_seen.is_some_and(|first| at > first) && network.secret.holds(&(network, state)) {
            length = at;
        }
    });
    longer.steps.truncate(length);
    *run = longer;
    Ok(())
}

/// For each event, whether the intruder sees nothing of it.
pub(super) fn unobservable(network: &Network) -> Vec<bool> {
    network.alphabet.events().map(|event| !network.alphabet.is_observable(event)).collect()
}

/// The observable events of the parts that are among `components`, or that read or write one of them.
fn events_near(network: &Network, wiring: &Wiring, components: &[usize]) -> Vec<EventId> {
    let is_near = |part: usize| {
        let used = network.footprints(part).flat_map(|footprint| footprint.components());
        used.chain([part]).any(|component| components.binary_search(&component).is_ok())
    };
    let near: Vec<bool> = (0..network.parts.len()).map(is_near).collect();
    let moves_one = |event: &EventId| wiring.movers(*event).iter().any(|&(part, _)| near[part]);
    network.alphabet.observable_events().filter(moves_one).collect()
}
