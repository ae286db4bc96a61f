//! Judges one observation by the notion of a check.
//!
//! Under every notion, whether an observation leaks depends only on the runs that have it. So the
//! model is composed with a chain that allows just this observation, and the result is
//! checked like any other model. Its leaks are exactly the prefixes of the observation that leak in the model. It has
//! one state for each state of each estimate, so the cost is polynomial in what the table lists anyway.

use crate::automaton::{AutomatonBuilder, EventId};
use crate::budget::Meter;
use crate::explain::{CheckFailure, Knowledge, learnt_values, value_conclusion};
use crate::network::{BuildError, Network};
use crate::opacity::{self, Conclusion, Effort, Finding, Query, find_leak};

/// The shortest prefix of the observation that is a witness for `query`, if there is one.
pub(super) fn first_failure(
    query: &Query,
    knowledge: &Knowledge,
    meter: &Meter,
) -> Result<Option<CheckFailure>, BuildError> {
    let network = along(&query.network, knowledge.possible_prefix());
    let problem = Query { network, ..query.clone() }.build(meter)?;
    let Finding::Leaks(witness) = find_leak(&problem, Effort::Shortest, meter)? else { return Ok(None) };
    let after = witness.observation().len();
    let conclusion = match (query.notion.cover_rule(), opacity::conclusion(&problem, &witness)) {
        (Some(rule), _) if let Some(secret) = &query.network.secret_value => {
            let value = secret.value(&(&problem.automaton, witness.secret_state()));
            value_conclusion(&learnt_values(&query.network, &value), rule.cover, witness.delay() as usize)
        }
        (_, Conclusion::Clause(clause)) => clause,
        (Some(rule), Conclusion::OneOf { suspects, .. }) => {
            let before = witness.secret_at().unwrap_or(after);
            let may_be_neutral = suspects.iter().any(|&state| !problem.automaton.secret.contains(state));
            rule.conclusion([before, after - before], may_be_neutral)
        }
        (None, Conclusion::OneOf { .. }) => format!("the system is in {}", knowledge.states_after(after)),
    };
    Ok(Some(CheckFailure { after, conclusion }))
}

/// The network with only those runs whose observation is a prefix of `observation`. The chain is its last part, so
/// every condition on the network keeps its meaning.
fn along(network: &Network, observation: &[EventId]) -> Network {
    let alphabet = &network.alphabet;
    let mut chain = AutomatonBuilder::new("observation");
    let mut by_look = hashbrown::HashMap::<_, Vec<EventId>>::new();
    for event in alphabet.observable_events() {
        by_look.entry(alphabet.look(event)).or_default().push(chain.event(alphabet.name(event), true));
    }
    let states: Vec<_> = (0..=observation.len()).map(|seen| chain.state(&seen.to_string())).collect();
    chain.initial(states[0]);
    for (ends, &seen) in states.windows(2).zip(observation) {
        for &event in &by_look[&alphabet.look(seen)] {
            chain.transition(ends[0], event, ends[1]);
        }
    }
    let (mut system, _) =
        Network::of_system(&network.name, &[network, &Network::of_automaton(chain.build())]);
    system.secret = network.secret.clone();
    system.nonsecret = network.nonsecret.clone();
    system.secret_value = network.secret_value.clone();
    system
}
