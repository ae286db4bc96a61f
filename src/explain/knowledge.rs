//! What the intruder knows after an observation that the user gives: the estimates by name, as a table and in words.

use std::sync::Arc;

use super::naming::{Naming, by_component, fitted};
use crate::automaton::{Alphabet, EventId, Secrecy, natural_order};
use crate::budget::Meter;
use crate::diagnostic::{count, printable, shorten, suggest};
use crate::network::{BuildError, Network};
use crate::opacity::{Estimates, PossibleState, gives_secret_away, guarded};
use crate::semantic::split_names;
use crate::syntax::show;

/// The characters for one cell of the table, and for a list in a sentence.
const CELL: usize = 44;
const LIST: usize = 70;
/// The moments of which the remarks speak.
const MOST_REMARKED: usize = 3;

pub(crate) struct Knowledge {
    network: Arc<Network>,
    naming: Naming,
    observation: Vec<EventId>,
    pub estimates: Estimates,
}

/// One event for each look that `words` name. A word that is no look may be several, as reports print them.
pub(crate) fn read_observation(network: &Network, words: &[String]) -> Result<Vec<EventId>, String> {
    let alphabet = &network.alphabet;
    let looks: hashbrown::HashMap<&str, EventId> =
        alphabet.events().filter_map(|event| Some((alphabet.look(event)?, event))).collect();
    let find = |name: &str| looks.get(&*crate::automaton::normalize(name)).copied();
    let mut observation = Vec::new();
    for word in words {
        let by_commas = split_names(word).unwrap_or_else(|_| vec![word.clone()]);
        let by_spaces: Vec<String> = word.split_whitespace().map(str::to_owned).collect();
        let readings = [std::slice::from_ref(word), &by_commas, &by_spaces];
        let read = |names: &&[String]| names.iter().map(|name| find(name)).collect::<Option<Vec<_>>>();
        match readings.iter().find_map(read) {
            Some(events) => observation.extend(events),
            None => {
                let likeliest = readings.iter().max_by_key(|names| names.len()).copied().unwrap_or_default();
                let wrong = likeliest.iter().find(|name| find(name).is_none()).unwrap_or(word);
                return Err(no_look(&network.name, alphabet, wrong));
            }
        }
    }
    Ok(observation)
}

fn no_look(model: &str, alphabet: &Alphabet, name: &str) -> String {
    let (model, shown) = (show(model), show(name));
    match alphabet.find(name).map(|event| alphabet.look(event)) {
        Some(None) => format!("`{shown}` is unobservable in `{model}`, so it is no part of an observation"),
        Some(Some(look)) => format!("the intruder sees `{shown}` as `{}`, so write that", show(look)),
        None => {
            let meant = suggest(name, alphabet.events().filter_map(|event| alphabet.look(event)));
            let hint = meant.map(|meant| format!("; did you mean `{}`?", show(meant))).unwrap_or_default();
            format!("`{model}` has no observable event `{shown}`{hint}")
        }
    }
}

impl Knowledge {
    pub(crate) fn new(
        network: &Network,
        observation: Vec<EventId>,
        meter: &Meter,
    ) -> Result<Knowledge, BuildError> {
        let estimates = guarded(|| Estimates::along(network, &observation, meter))?;
        let network = Arc::new(network.clone());
        Ok(Knowledge { naming: Naming::new(Arc::clone(&network)), network, observation, estimates })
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
        gives_secret_away(self.estimates.in_hindsight(events))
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
    fn look(&self, number: usize) -> String {
        let look = self.network.alphabet.look(self.observation[number - 1]).unwrap_or_default();
        show(&shorten(look, CELL)).into_owned()
    }

    /// A heading, and a row for each moment. Each line comes with whether its moment reveals the secret.
    pub(crate) fn table(&self) -> Vec<(String, bool)> {
        let tuple = match self.naming.has_tuples() && !self.network.is_flat() {
            true => format!(" ({})", shorten(&printable(&self.naming.components.join(", ")), CELL)),
            false => String::new(),
        };
        let heading = ["event".into(), "seen".into(), format!("possible then{tuple}"), "in hindsight".into()];
        let (mut rows, mut before) = (vec![(heading, false)], None);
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
            rows.push(([now.to_string(), seen, then, hindsight], reveals));
        }
        let [number, seen, then] =
            [0, 1, 2].map(|column| rows.iter().map(|row| row.0[column].chars().count()).max().unwrap_or(0));
        let line = |(cells, reveals): &([String; 4], bool)| {
            (
                format!("{:>number$}  {:seen$}   {:then$}   {}", cells[0], cells[1], cells[2], cells[3]),
                *reveals,
            )
        };
        rows.iter().map(line).collect()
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

    /// What the table means, in sentences.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let (seen, mut remarks) = (self.estimates.seen(), Vec::new());
        if !self.is_possible() {
            let when = if seen == 0 { "at the start".into() } else { format!("after event {seen}") };
            remarks
                .push(format!("No run has this observation: `{}` cannot come {when}.", self.look(seen + 1)));
        }
        let revealing: Vec<usize> = self.moments().filter(|&now| self.reveals(now)).collect();
        remarks.extend(revealing.iter().take(MOST_REMARKED).map(|&now| self.revelation(now)));
        if revealing.len() > MOST_REMARKED {
            remarks.push(format!(
                "The same holds of {}.",
                count(revealing.len() - MOST_REMARKED, "more moment")
            ));
        }
        let has_secret = |now| self.estimates.in_hindsight(now).any(|state| state.secrecy == Secrecy::Secret);
        if revealing.is_empty() && self.is_possible() {
            // This is about one observation, so it must not read as a verdict on the model.
            remarks.push(match self.moments().any(has_secret) {
                true => "Along this observation, each secret state has a cover at the same moment.".into(),
                false => "No run with this observation passes a secret state.".into(),
            });
        }
        let starts = self.estimates.in_hindsight(0).filter(|state| state.is_initial);
        if gives_secret_away(starts) && !self.reveals(0) {
            remarks.push("But the intruder can tell that the system started in a secret state.".into());
        }
        remarks
    }

    fn revelation(&self, now: usize) -> String {
        let is_neutral = self.estimates.in_hindsight(now).any(|state| state.secrecy == Secrecy::Neutral);
        let state = if is_neutral { "a secret or neutral state" } else { "a secret state" };
        let covers = self.estimates.after(now).filter(|(state, _)| state.secrecy == Secrecy::NonSecret);
        let why = covers
            .filter_map(|(_, ruled_out)| ruled_out)
            .max()
            .map(|event| format!(": `{}`, event {event}, rules out the last cover", self.look(event)));
        let when = match now {
            _ if now == self.observation.len() => format!("is in {state}"),
            0 => format!("was in {state} at the start"),
            _ => format!("was in {state} after event {now}"),
        };
        format!("The intruder knows that the system {when}{}.", why.unwrap_or_default())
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
