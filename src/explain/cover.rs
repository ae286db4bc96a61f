//! An example of why a check holds, in the names of its model: a run through the secret, and its cover.

use std::sync::Arc;

use super::learnt::{equations, learnt_values, value_conclusion};
use super::naming::{Naming, ToldRun};
use crate::automaton::EventId;
use crate::budget::Stop;
use crate::diagnostic::{count, shorten};
use crate::network::{Network, Wiring, differences};
use crate::opacity::{Cover, CoverExample, Notion, Query, SecretKind, SecretOnTheWay};

/// Characters for the components that a sentence names of one state, and for its observation.
const STATE_WIDTH: usize = 60;

/// Why a check has no cover to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoCover {
    /// It leaks, is undecided or is vacuous, or its notion is about no secret.
    NotApplicable,
    Stopped(Stop),
}

#[derive(Debug)]
pub(crate) struct CoverStory {
    pub naming: Naming,
    wiring: Wiring,
    pub example: CoverExample,
    pub notion: Notion,
}

impl CoverStory {
    pub(crate) fn new(query: &Query, example: CoverExample) -> CoverStory {
        let naming = Naming::new(Arc::new(query.network.clone()));
        CoverStory { naming, wiring: Wiring::of(&query.network), example, notion: query.notion }
    }

    pub(crate) fn network(&self) -> &Network {
        &self.naming.network
    }

    /// The run through the secret, and then its cover.
    pub(crate) fn runs(&self) -> [ToldRun<'_>; 2] {
        let CoverExample { secret_run, secret_step, cover_run, cover_step, .. } = &self.example;
        [(secret_run, *secret_step), (cover_run, *cover_step)].map(|(run, key_step)| ToldRun {
            naming: &self.naming,
            wiring: &self.wiring,
            run,
            key_step,
        })
    }

    /// The observable events of the run through the secret. Those of the cover look the same.
    pub(crate) fn observed(&self) -> Vec<EventId> {
        self.example.secret_run.observed(&self.network().alphabet).collect()
    }

    /// The looks of the observed events, with no quotes.
    pub(crate) fn looks(&self) -> Vec<&str> {
        self.observed().into_iter().filter_map(|event| self.network().alphabet.look(event)).collect()
    }

    /// The components that make the first run secret. There are none under a notion that has no secret states.
    pub(crate) fn culprits(&self) -> Vec<usize> {
        let state = self.example.secret_run.state_after(self.example.secret_step);
        match self.notion.entry().secret {
            SecretKind::States => self.network().for_state(&state).secret.reasons(self.network(), &state),
            _ => Vec::new(),
        }
    }

    /// The components that tell two states apart. Those that bear on the secret come first.
    pub(super) fn contrast(&self, first: &[u32], second: &[u32]) -> Vec<usize> {
        let culprits = self.culprits();
        let mut components: Vec<usize> = differences(first, second).iter().map(|change| change.0).collect();
        components.sort_by_key(|component| !culprits.contains(component));
        components
    }

    /// What the example shows, in sentences.
    pub(crate) fn explanation(&self) -> Vec<String> {
        let when = match self.naming.observation(&self.observed()) {
            nothing if nothing.is_empty() => "Before any event".to_owned(),
            events => format!("After `{}`", shorten(&events, STATE_WIDTH)),
        };
        let doubt = format!("{when} the intruder cannot tell {}.", self.doubt());
        [doubt].into_iter().chain(self.reservation()).collect()
    }

    /// What the intruder cannot tell at the end, as a clause.
    fn doubt(&self) -> String {
        let states = self.runs().map(|told| told.run.state_after(told.key_step));
        let later = self.example.secret_at.map_or(0, |moment| self.observed().len() - moment);
        if let Some(doubt) = self.doubt_of_value(&states, later) {
            return doubt;
        }
        let culprits = self.culprits();
        let mut contrast = self.contrast(&states[0], &states[1]);
        if contrast.first().is_some_and(|first| culprits.contains(first)) {
            contrast.retain(|component| culprits.contains(component));
        }
        let [secret, cover] = states.map(|state| match self.naming.has_tuples() {
            true => self.naming.shown(&self.naming.state(&state)),
            false => {
                let numbers: Vec<_> =
                    contrast.iter().map(|&component| (component, state[component])).collect();
                self.naming.several(&numbers, STATE_WIDTH)
            }
        });
        match (self.notion.entry().secret, self.notion.cover_rule().map(|rule| rule.cover)) {
            (SecretKind::Pairs, _) => {
                "whether the system's first and present states form a secret pair".into()
            }
            (_, None) => "whether the string of events so far is secret".into(),
            (_, Some(Cover::AtStart)) => format!("whether the system started in `{secret}` or in `{cover}`"),
            (_, Some(Cover::InEveryEpoch(_))) => format!("whether the system has passed `{secret}`"),
            _ if later == 0 => format!("whether the system is in `{secret}` or in `{cover}`"),
            _ => format!(
                "whether the system was in `{secret}` or in `{cover}` {} earlier",
                count(later, "event")
            ),
        }
    }

    /// The same for a secret value, if there is one. `states` are the secret state and the one that hides it, and `later`
    /// observed events follow them.
    fn doubt_of_value(&self, [secret, hiding]: &[Vec<u32>; 2], later: usize) -> Option<String> {
        let network = self.network();
        let cover = self.notion.cover_rule()?.cover;
        let verb = if cover == Cover::AtStart || later > 0 { "was" } else { "is" };
        let values = |state: &[u32]| Some(learnt_values(network, &network.value_in(state)?));
        let alternative = match network.secret.holds(&(network, &hiding[..])) {
            true => equations(&values(hiding)?, verb),
            false => format!("the condition of the secret {verb} false"),
        };
        Some(format!("whether {}, or {alternative}", value_conclusion(&values(secret)?, cover, later)))
    }

    /// What must be said of a cover that is in the secret itself.
    fn reservation(&self) -> Option<String> {
        let subject = match self.example.secret_on_the_way {
            SecretOnTheWay::No => return None,
            _ if !self.notion.is_about_states() => {
                return Some(
                    "But the string of this cover is secret too: `secret` and `nonsecret` both mark it."
                        .into(),
                );
            }
            SecretOnTheWay::InEveryCover => "every cover of this run",
            SecretOnTheWay::InThisCover => "this cover",
        };
        let when = match (self.example.secret_at, self.observed().len()) {
            (None, _) => "at some moment",
            (Some(0), 0) => "at another moment",
            (Some(0), _) => "at another moment before the first observed event",
            (Some(moment), length) if moment == length => "at another moment since the last observed event",
            (Some(_), _) => "at another moment between the same two observed events",
        };
        let strong = self.notion.window().map_or(Notion::StrongInfiniteStep, Notion::StrongKStep);
        let of_one =
            if self.network().secret_value.is_some() { ", with one value as its secret," } else { "" };
        Some(format!(
            "But {subject} is itself in the secret {when}. `{strong}`{of_one} asks for one that is not."
        ))
    }
}
