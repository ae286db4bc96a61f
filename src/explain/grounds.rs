//! Says on what a verdict rests: the method that gave it, and what is known of the size of the model.

use super::cover::{CoverStory, NoCover};
use super::outcome::{Answer, Outcome};
use crate::diagnostic::{count, thousands};
use crate::network::Network;
use crate::opacity::{Query, SecretKind, Vacuity};

/// Numbers up to this one are written out in full.
const LARGEST_WRITTEN: f64 = 1e9;

/// All that `--why` says in words: what the cover shows, and then the [`grounds`].
pub(crate) fn why_sentences(query: &Query, outcome: &Outcome) -> Vec<String> {
    outcome.cover().into_iter().flat_map(CoverStory::explanation).chain(grounds(query, outcome)).collect()
}

/// The sentences that follow those about the cover, if there is one. There are none for a check with no verdict.
pub(crate) fn grounds(query: &Query, outcome: &Outcome) -> Vec<String> {
    let Some(method) = outcome.provenance.method.filter(|_| outcome.has_verdict()) else { return Vec::new() };
    let lead = match (&outcome.answer, &outcome.cover) {
        (_, Some(Ok(_))) => Some("This is one example, and no proof.".to_owned()),
        (Answer::Holds { vacuity: Vacuity::Vacuous }, _) => {
            Some("There is no cover to show, since no run has the secret.".into())
        }
        (Answer::Holds { .. }, _) if query.notion.entry().secret == SecretKind::None => {
            Some(format!("There is no cover to show, since `{}` is about no secret.", query.notion))
        }
        (_, Some(Err(NoCover::Stopped(stop)))) => {
            Some(format!("The search for a cover did not end: {stop}."))
        }
        _ => None,
    };
    let on_condition = match outcome.leaks_without_condition {
        Some(Ok(true)) => Some(
            "The check holds only thanks to its `when`, and would leak without it: a state in which that condition is \
             false counts as a cover, even with the same value.",
        ),
        Some(Err(_)) => Some("It was not examined whether the check would leak without its `when`."),
        Some(Ok(false)) | None => None,
    };
    let decided = match outcome.grounds {
        Some(grounds) => format!("The method \"{method}\" decided the check: {grounds}."),
        None => format!("The method \"{method}\" decided the check."),
    };
    let unexamined = matches!(outcome.survey, Some(None)).then(|| {
        "It was not examined whether every transition can fire, a bound cuts runs off, or a condition of the secret is \
         never reached: that takes too much work."
    });
    lead.into_iter()
        .chain(on_condition.map(Into::into))
        .chain([decided, size(&query.network, outcome)])
        .chain(unexamined.map(Into::into))
        .collect()
}

fn size(network: &Network, outcome: &Outcome) -> String {
    if network.is_flat() {
        let automaton = &network.parts[0];
        let transitions = count(automaton.transition_count(), "transition");
        return format!("The model has {} and {transitions}.", count(automaton.state_count(), "state"));
    }
    let parts = network.is_system.then(|| count(network.parts.len(), "part"));
    let variables = (!network.variables.is_empty()).then(|| count(network.variables.len(), "variable"));
    let pieces: Vec<String> = parts.into_iter().chain(variables).collect();
    let states = match (outcome.provenance.states, outcome.survey()) {
        (Some(states), _) => count(states, "reachable state"),
        (None, Some(survey)) if survey.state_bits == 0.0 => count(1, "reachable state"),
        (None, Some(survey)) => format!("{} reachable states", power_of_two(survey.state_bits)),
        (None, None) => format!("at most {} reachable states", power_of_two(network.state_bits())),
    };
    format!("The model has {} and {states}.", pieces.join(", "))
}

/// Two to the power of `bits`: in full if that is short, and otherwise roughly.
fn power_of_two(bits: f64) -> String {
    match bits.exp2() {
        number if number <= LARGEST_WRITTEN => thousands(number.round()),
        _ => format!("about 10^{:.0}", bits * 2f64.log10()),
    }
}
