//! Why a leak that comes to light late is a leak: the estimates in hindsight, and the events that ruled out the covers.
//!
//! The estimate at the moment of such a secret still holds a cover, so on its own it seems to contradict the verdict.
//! In a large network only the parts that are tied to the secret are followed. The estimate is the product of theirs
//! and that of the other parts, so what is said of them is exact, and the others are left where the run has them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::leak::{Estimate, Hindsight, Leak, MOST_KEPT};
use super::naming::{by_component, fitted};
use crate::automaton::{EventId, Secrecy};
use crate::budget::Budget;
use crate::diagnostic::count;
use crate::network::{Network, differences};
use crate::opacity::{Cover, EpochType, Estimates, PossibleState, tied_to};

/// The work after which a report does without hindsight: some tens of milliseconds.
const WORK: u64 = 1 << 22;
/// The events that get a sentence, and the characters for the covers in one.
const MOST_RULINGS: usize = 4;
const WIDTH: usize = 60;

/// Some components of a leak's network, with their estimates along the part of the observation that concerns them.
struct Followed {
    components: Vec<usize>,
    /// Those of them that make the run secret.
    culprits: Vec<usize>,
    estimates: Estimates,
    /// For each event of their observation, its number in the whole one, counted from 1.
    events: Vec<usize>,
}

impl Followed {
    fn of(leak: &Leak) -> Option<Followed> {
        let culprits: Vec<usize> = leak.culprits().into_iter().map(|culprit| culprit.0).collect();
        let components = match leak.naming.has_tuples() {
            true => (0..leak.network.component_count()).collect(),
            false => tied_to(&leak.network, culprits.iter().copied()),
        };
        let network = match components.len() == leak.network.component_count() {
            true => Cow::Borrowed(&*leak.network),
            false => Cow::Owned(with_same_view(&leak.network, &components)),
        };
        let own = |(number, &event): (usize, &EventId)| {
            Some((number, network.alphabet.find(leak.network.alphabet.name(event))?))
        };
        let (events, observation): (Vec<usize>, Vec<EventId>) =
            (1..).zip(&leak.observation).filter_map(own).unzip();
        let meter = Budget::default().start();
        let estimates =
            meter.within(WORK, |meter| Estimates::along(&network, &observation, meter)).ok()??;
        (estimates.seen() == observation.len()).then_some(Followed {
            components,
            culprits,
            estimates,
            events,
        })
    }

    /// The estimate after this many events of the whole observation, with the event that rules each state out.
    fn after(&self, seen: usize) -> impl Iterator<Item = (&PossibleState, Option<usize>)> {
        let own = self.estimates.after(self.events.partition_point(|&number| number <= seen));
        own.map(|(state, ruled_out)| (state, ruled_out.map(|own| self.events[own - 1])))
    }
}

/// These components alone, as the intruder of the whole network sees their events.
fn with_same_view(network: &Network, components: &[usize]) -> Network {
    let mut part = network.restricted(components);
    for event in part.alphabet.events() {
        let look =
            network.alphabet.find(part.alphabet.name(event)).and_then(|event| network.alphabet.look(event));
        part.alphabet.set_look(event, look);
    }
    part
}

impl Leak {
    /// What later events tell of earlier moments, if the leak rests on that. It is worked out when first asked for.
    pub(crate) fn hindsight(&self) -> Option<&Hindsight> {
        self.hindsight.get_or_init(|| Hindsight::of(self, self.notion.cover_rule()?.cover)).as_ref()
    }
}

impl Hindsight {
    /// It is `None` if the estimates of the moment tell the whole story, or take too long to list.
    fn of(leak: &Leak, cover: Cover) -> Option<Hindsight> {
        let is_about_start = match cover {
            Cover::AtStart => true,
            Cover::AtMoment | Cover::InOneEpoch(EpochType::AllSecret) => false,
            Cover::InOneEpoch(EpochType::SomeSecret) | Cover::InEveryEpoch(_) => return None,
        };
        let moment = leak.secret_at.filter(|&moment| is_about_start || moment < leak.observation.len())?;
        let followed = Followed::of(leak)?;
        // Of the first estimate, initial-state opacity asks only about the states in which a run starts.
        let counts = |seen: usize, state: &PossibleState| !is_about_start || seen > 0 || state.is_initial;
        let estimate = |seen: usize| {
            let left =
                followed.after(seen).filter(|(state, ruled_out)| ruled_out.is_none() && counts(seen, state));
            summary(leak, &followed, seen, left.map(|(state, _)| state).collect())
        };
        let candidates = followed.after(moment).filter(|(state, _)| counts(moment, state));
        let rulings = rulings(leak, &followed, candidates, cover);
        Some(Hindsight { estimates: (0..=leak.observation.len()).map(estimate).collect(), rulings })
    }
}

/// The states that are `left` after `seen` events, in the form that the leak's own estimates have.
fn summary(leak: &Leak, followed: &Followed, seen: usize, mut left: Vec<&PossibleState>) -> Estimate {
    if leak.naming.has_tuples() && leak.estimates.first().is_none_or(|first| first.size > 0) {
        left.sort_unstable_by_key(|&state| (state.secrecy != Secrecy::Secret, &state.numbers));
        let states = left.iter().take(MOST_KEPT).map(|state| leak.naming.state(&state.numbers)).collect();
        return Estimate { states, size: left.len(), components: Vec::new() };
    }
    let count = followed.components.len();
    let then = by_component(followed.after(seen).map(|(state, _)| &state.numbers[..]), count);
    let now = by_component(left.iter().map(|state| &state.numbers[..]), count);
    let narrowed = followed.components.iter().zip(now).zip(then).filter(|((_, now), then)| now != then);
    let mut components: Vec<_> = narrowed.map(|((&component, now), _)| (component, now)).collect();
    // What bears on the secret comes first.
    components.sort_by_key(|(component, _)| !followed.culprits.contains(component));
    Estimate { components, ..Estimate::default() }
}

fn rulings<'s>(
    leak: &Leak,
    followed: &Followed,
    candidates: impl Iterator<Item = (&'s PossibleState, Option<usize>)>,
    cover: Cover,
) -> Vec<String> {
    let (network, secret_state) = (&*leak.network, leak.secret_state());
    let is_cover = |state: &[u32]| match cover {
        Cover::InOneEpoch(_) => !network.secret.holds(&(network, state)),
        _ => network.nonsecret.holds(&(network, state)),
    };
    let mut by_event = BTreeMap::<usize, Vec<Vec<u32>>>::new();
    for (state, event) in candidates.filter_map(|(state, ruled_out)| Some((state, ruled_out?))) {
        let mut whole = secret_state.clone();
        followed
            .components
            .iter()
            .zip(&state.numbers)
            .for_each(|(&component, &number)| whole[component] = number);
        if is_cover(&whole) {
            by_event.entry(event).or_default().push(whole);
        }
    }
    let is_observed = |step: &(usize, &(EventId, _))| network.alphabet.is_observable(step.1.0);
    let steps: Vec<usize> =
        (1..).zip(&leak.witness.run.steps).filter(is_observed).map(|step| step.0).collect();
    // A cover in a large network is told by what sets it apart from the secret state.
    let name = |state: &Vec<u32>| match leak.naming.has_tuples() {
        true => format!("`{}`", leak.naming.shown(&leak.naming.state(state))),
        false => format!("`{}`", leak.naming.several(&differences(&secret_state, state), WIDTH)),
    };
    let sentence = |(&event, covers): (&usize, &mut Vec<Vec<u32>>)| {
        covers.sort_by_cached_key(|state| (differences(&secret_state, state).len(), state.clone()));
        let (look, step) = (leak.naming.look(leak.observation[event - 1]), steps[event - 1]);
        let noun = if covers.len() == 1 { "cover" } else { "covers" };
        format!(
            "`{look}` at step {step} rules out the {noun} {}.",
            fitted(covers.iter().map(name), covers.len(), WIDTH)
        )
    };
    // The last events matter most, since the secret is safe until the last cover goes.
    let earlier = by_event.len().saturating_sub(MOST_RULINGS);
    let passed_over: usize = by_event.values().take(earlier).map(Vec::len).sum();
    let lead = (earlier > 0).then(|| format!("Earlier events rule out {}.", count(passed_over, "cover")));
    lead.into_iter().chain(by_event.iter_mut().skip(earlier).map(sentence)).collect()
}
