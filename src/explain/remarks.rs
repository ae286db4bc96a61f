//! The sentences that say what the estimates along one observation mean.
//!
//! Each sentence is true by the definitions, and speaks of this observation alone, so that none reads as a verdict on
//! the model. If no run has the observation, they speak of its longest prefix that one has.

use super::knowledge::{CheckFailure, Concern, Judgement, Knowledge};
use super::learnt::{equations, learnt_values};
use crate::automaton::Secrecy;
use crate::diagnostic::count;
use crate::opacity::{PossibleState, gives_secret_away};

/// The moments that get a sentence of their own.
const MOST_REMARKED: usize = 3;

impl Knowledge {
    /// What the table means, in sentences.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        let seen = self.estimates.seen();
        if !self.is_possible() {
            let (look, when) = (self.look(seen + 1), moment(seen));
            remarks.push(format!("No run has this observation: `{look}` cannot come {when}."));
            remarks.push(match seen {
                0 => "What follows is about its empty prefix.".into(),
                _ => format!("What follows is about its prefix of {}.", count(seen, "event")),
            });
        }
        match self.concern {
            Concern::SecretStates => remarks.extend(self.on_secret_states()),
            Concern::SecretRuns => {}
            Concern::CheckWithNoSecret => remarks.push("This check has no secret.".into()),
            Concern::ModelWithNoSecret => remarks.push("This model has no secret of its own.".into()),
            Concern::SeveralSecrets => remarks.push(
                "The checks of this model differ in their secrets or views, so nothing is said of a secret."
                    .into(),
            ),
        }
        remarks.extend(self.judgements.iter().filter_map(|judgement| self.on_check(judgement)));
        remarks
    }

    /// What the sentences call the events that they are about.
    fn subject(&self) -> &'static str {
        if self.is_possible() { "this observation" } else { "this prefix" }
    }

    fn on_secret_states(&self) -> Vec<String> {
        let revealing: Vec<usize> = self.moments().filter(|&now| self.reveals(now)).collect();
        let mut remarks: Vec<String> =
            revealing.iter().take(MOST_REMARKED).map(|&now| self.revelation(now)).collect();
        if revealing.len() > MOST_REMARKED {
            let more = count(revealing.len() - MOST_REMARKED, "more moment");
            remarks.push(format!("The table marks {more} with a secret state and no cover."));
        }
        if revealing.is_empty() {
            let has_secret =
                |now| self.estimates.in_hindsight(now).any(|state| state.secrecy == Secrecy::Secret);
            remarks.push(match self.moments().any(has_secret) {
                true => {
                    format!("Along {}, each secret state has a cover at the same moment.", self.subject())
                }
                false => format!("No run with {} passes a secret state.", self.subject()),
            });
        }
        let starts = self.estimates.in_hindsight(0).filter(|state| state.is_initial);
        if gives_secret_away(starts.clone()) && !self.reveals(0) {
            let lead = if revealing.is_empty() { "But the intruder can" } else { "The intruder can also" };
            remarks.push(match self.known_value(starts.clone(), "was") {
                Some(value) => format!("{lead} tell that at the start {value}."),
                None => format!(
                    "{lead} tell that the system started in {}.",
                    secret_state(starts.map(|state| state.secrecy))
                ),
            });
        }
        remarks
    }

    fn revelation(&self, now: usize) -> String {
        let state = secret_state(self.estimates.in_hindsight(now).map(|state| state.secrecy));
        let value = self.estimates.in_hindsight(now).next().and_then(|state| state.value.as_ref());
        let is_cover =
            |state: &PossibleState| state.secrecy == Secrecy::NonSecret || state.value.as_ref() != value;
        let covers = self.estimates.after(now).filter(|(state, _)| is_cover(state));
        let last_ruling = covers.filter_map(|(_, ruled_out)| ruled_out).max();
        let why = last_ruling
            .map(|event| format!(": `{}`, event {event}, rules out the last cover", self.look(event)));
        let (verb, when) = match self.is_possible() && now == self.estimates.seen() {
            true => ("is", String::new()),
            false => ("was", format!(" {}", moment(now))),
        };
        let fact = self.known_value(self.estimates.in_hindsight(now), verb);
        let fact = fact.unwrap_or_else(|| format!("the system {verb} in {state}"));
        format!("The intruder knows that {fact}{when}{}.", why.unwrap_or_default())
    }

    /// The secret value that all of `states` have, as a clause with this verb. It is `None` if the secret is no value.
    fn known_value<'s>(
        &self,
        mut states: impl Iterator<Item = &'s PossibleState>,
        verb: &str,
    ) -> Option<String> {
        Some(equations(&learnt_values(&self.network, states.next()?.value.as_ref()?), verb))
    }

    fn on_check(&self, Judgement { check, is_asked, failure }: &Judgement) -> Option<String> {
        match failure {
            Some(CheckFailure { after, conclusion }) => Some(format!(
                "The check {check} fails {}: the intruder then knows that {conclusion}.",
                moment(*after)
            )),
            None => is_asked.then(|| format!("The check {check} does not fail along {}.", self.subject())),
        }
    }
}

fn moment(events: usize) -> String {
    if events == 0 { "at the start".into() } else { format!("after event {events}") }
}

/// What is known of a state that is one of several, of which none is non-secret.
fn secret_state(mut possible: impl Iterator<Item = Secrecy>) -> &'static str {
    if possible.any(|secrecy| secrecy == Secrecy::Neutral) {
        "a secret or neutral state"
    } else {
        "a secret state"
    }
}
