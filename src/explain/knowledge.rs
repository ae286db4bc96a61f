//! What the intruder knows after an observation that the user gives: the estimates by name, and as a table.

use std::sync::Arc;

use super::naming::{Naming, by_component, fitted};
use super::table::{RowKind, TableRow};
use crate::automaton::{EventId, Secrecy, natural_order};
use crate::budget::Meter;
use crate::diagnostic::{count, printable, shorten};
use crate::network::{BuildError, Network};
use crate::opacity::{Estimates, PossibleState, gives_secret_away};
use crate::syntax::show;

/// The characters for one cell of the table, and for a list in a sentence.
const CELL: usize = 44;
const LIST: usize = 70;

pub(crate) struct Knowledge {
    pub network: Arc<Network>,
    naming: Naming,
    observation: Vec<EventId>,
    pub estimates: Estimates,
    pub(super) concern: Concern,
    pub judgements: Vec<Judgement>,
}

/// Whether secret states are what the user asks about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Concern {
    SecretStates,
    /// The secret of the check is made of pairs of states, or of strings.
    SecretRuns,
    CheckWithNoSecret,
    ModelWithNoSecret,
    /// The model has no secret of its own, and its checks do not agree on one.
    SeveralSecrets,
}

/// What one check makes of the observation, by its own notion.
#[derive(Clone, Debug)]
pub(crate) struct Judgement {
    /// The title of the check.
    pub check: String,
    /// Whether the user asked about this very check. Any other gets a sentence only if it fails.
    pub is_asked: bool,
    pub failure: Option<CheckFailure>,
}

/// A prefix of the observation that is a witness for a check.
#[derive(Clone, Debug)]
pub(crate) struct CheckFailure {
    /// The length of the prefix.
    pub after: usize,
    /// What the intruder can then be sure of, as a clause.
    pub conclusion: String,
}

impl Knowledge {
    /// It has no judgements yet.
    pub(crate) fn new(
        network: &Network,
        observation: Vec<EventId>,
        concern: Concern,
        meter: &Meter,
    ) -> Result<Knowledge, BuildError> {
        let estimates = Estimates::along(network, &observation, meter)?;
        let network = Arc::new(network.clone());
        let naming = Naming::new(Arc::clone(&network));
        Ok(Knowledge { network, naming, observation, estimates, concern, judgements: Vec::new() })
    }

    /// The longest prefix of the observation that some run has.
    pub(crate) fn possible_prefix(&self) -> &[EventId] {
        &self.observation[..self.estimates.seen()]
    }

    /// Whether that prefix, or a shorter one, is a witness for the check that the user asked about, if there is one.
    pub(crate) fn leaks(&self) -> Option<bool> {
        self.judgements.iter().find(|judgement| judgement.is_asked).map(|asked| asked.failure.is_some())
    }

    /// Whether some run has the whole observation.
    pub(crate) fn is_possible(&self) -> bool {
        self.estimates.seen() == self.observation.len()
    }

    /// The numbers of events after which there is an estimate.
    pub(crate) fn moments(&self) -> std::ops::RangeInclusive<usize> {
        0..=self.estimates.seen()
    }

    pub(crate) fn name(&self, state: &PossibleState) -> String {
        self.naming.state(&state.numbers)
    }

    /// Whether the intruder can tell, in hindsight, that the system was in a secret state after this many events.
    pub(crate) fn reveals(&self, events: usize) -> bool {
        self.concern == Concern::SecretStates && gives_secret_away(self.estimates.in_hindsight(events))
    }

    /// The looks that can come next.
    pub(crate) fn next(&self) -> impl ExactSizeIterator<Item = &str> {
        self.estimates.next.iter().map(|&event| self.network.alphabet.look(event).unwrap_or_default())
    }

    /// The first `most` of `states` with their names, the secret ones before the others.
    pub(crate) fn first<'s>(
        &self,
        states: impl Iterator<Item = &'s PossibleState>,
        most: usize,
    ) -> Vec<(&'s PossibleState, String)> {
        let mut states: Vec<&PossibleState> = states.collect();
        states.sort_unstable_by_key(|&state| (state.secrecy != Secrecy::Secret, &state.numbers));
        let mut named: Vec<_> =
            states.into_iter().take(most).map(|state| (state, self.name(state))).collect();
        let is_secret = |state: &PossibleState| state.secrecy == Secrecy::Secret;
        named.sort_by(|a, b| is_secret(b.0).cmp(&is_secret(a.0)).then_with(|| natural_order(&a.1, &b.1)));
        named
    }

    /// The look of the event with this number, counted from 1, as messages show it.
    pub(super) fn look(&self, number: usize) -> String {
        let look = self.network.alphabet.look(self.observation[number - 1]).unwrap_or_default();
        show(&shorten(look, CELL)).into_owned()
    }

    /// A heading, and a row for each moment.
    pub(crate) fn table(&self) -> Vec<TableRow> {
        let tuple = match self.naming.has_tuples() && !self.network.is_flat() {
            true => format!(" ({})", shorten(&printable(&self.naming.components.join(", ")), CELL)),
            false => String::new(),
        };
        let mut rows =
            vec![TableRow::remark(&["event", "seen", &format!("possible then{tuple}"), "in hindsight"])];
        let mut before = None;
        for now in self.moments() {
            let then = self.estimates.after(now).map(|(state, _)| state);
            let (hindsight, reveals) = (self.estimates.in_hindsight(now), self.reveals(now));
            let [then, mut hindsight] = match self.naming.has_tuples() {
                true => [self.whole_states(then), self.whole_states(hindsight)],
                false => {
                    let (then, sets) = self.differences(then, before.as_deref());
                    [then, self.differences(hindsight, Some(before.insert(sets))).0]
                }
            };
            hindsight += if reveals { "  ◀ secret" } else { "" };
            let seen = if now == 0 { "(start)".into() } else { self.look(now) };
            let kind = if reveals { RowKind::Secret } else { RowKind::Step };
            rows.push(TableRow { cells: vec![now.to_string(), seen, then, hindsight], kind });
        }
        rows
    }

    /// The estimate after this many events, in backticks.
    pub(crate) fn states_after(&self, events: usize) -> String {
        format!("`{}`", self.whole_states(self.estimates.after(events).map(|(state, _)| state)))
    }

    fn whole_states<'s>(&self, states: impl Iterator<Item = &'s PossibleState> + Clone) -> String {
        let size = states.clone().count();
        fitted(self.first(states, CELL).into_iter().map(|(_, name)| self.naming.shown(&name)), size, CELL)
    }

    /// The number of `states`, and the components in which they differ from the sets `known`; or with none known, the
    /// components in doubt. The sets of `states` themselves come with it.
    fn differences<'s>(
        &self,
        states: impl Iterator<Item = &'s PossibleState> + Clone,
        known: Option<&[Vec<u32>]>,
    ) -> (String, Vec<Vec<u32>>) {
        let size = count(states.clone().count(), "state");
        let sets = by_component(states.map(|state| &state.numbers[..]), self.network.component_count());
        let is_news = |&at: &usize| known.map_or(sets[at].len() > 1, |known| known[at] != sets[at]);
        let news: Vec<usize> = (0..sets.len()).filter(is_news).collect();
        let listed = fitted(news.iter().map(|&at| self.naming.component(at, &sets[at])), news.len(), CELL);
        (if news.is_empty() { size } else { format!("{size}; {listed}") }, sets)
    }

    /// A sentence that lists the looks which can come next.
    pub(crate) fn outlook(&self) -> String {
        let looks = self.next().map(|look| format!("`{}`", show(&shorten(look, CELL))));
        match (fitted(looks, self.next().len(), LIST), self.is_possible()) {
            (none, _) if none.is_empty() => "No observable event can follow.".into(),
            (looks, true) => format!("What can come next: {looks}."),
            (looks, false) => format!("What can come instead: {looks}."),
        }
    }
}
