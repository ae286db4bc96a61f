//! K-step and infinite-step opacity to current-state opacity (Balun and Masopust, Section IV-B).
//!
//! A new event `@` leaves the model for a copy G+ from each secret state, and for a copy G- from each
//! non-secret one. G+ is secret and G- is its cover. For a finite K the counter reads along, and once it
//! is past K it is a cover itself. Only the parts of the copies that a run reaches are built.
//!
//! For n states and a counter of c, the result has at most 3n states with no K, 3n + c with neutral states, and
//! 2n + nc without. The counter grows with a power of the logarithm of K.

use hashbrown::HashMap;

use super::counter::counter;
use super::entry::{
    NotionFilter, OfferContext, Options, ResultKind, TransformEntry, TransformFlag, TransformSettings, posed,
};
use super::error::{Built, TransformError};
use super::result_builder::{ResultBuilder, admit};
use super::{binary, one_event};
use crate::automaton::{Automaton, EventId, Secrecy, StateId, StateSet, tuple_name};
use crate::opacity::Notion;

pub(super) const ENTRY: TransformEntry = TransformEntry {
    name: "to-cso",
    help: "k_step or infinite_step to current_state",
    flags: &[TransformFlag::AllowNeutral, TransformFlag::KeepEventCount],
    result: ResultKind::OtherProblem,
    takes: Some(NotionFilter {
        accepts: |notion| notion.is_k_step() && notion != Notion::CurrentState,
        words: "`k_step` or `infinite_step`",
    }),
    build: |problem, settings, most| {
        let result = current_state(&problem.automaton, problem.notion.window(), settings.options, most)?;
        Ok(posed(problem, result, Notion::CurrentState, "cso"))
    },
    advice: |error| match error {
        TransformError::Notion { found, .. } => found.is_k_step().then_some("it needs no transformation"),
        TransformError::TooLarge(_) => Some("try `--allow-neutral`, a smaller K, or `trim` first"),
        TransformError::NeutralState(_) | TransformError::SecretValue => None,
    },
    offers,
};

fn offers(context: OfferContext) -> Vec<(TransformSettings, String)> {
    let (notion, plain) = (context.notion, Options::default());
    let offer = |options, detail| {
        (TransformSettings { k: None, options }, format!("Turn {notion} into current_state{detail}"))
    };
    let mut all = vec![offer(plain, "")];
    if notion.k().is_some() {
        all.push(offer(plain.allow_neutral(true), ", with neutral states"));
    }
    if context.can_keep_event_count {
        all.push(offer(plain.keep_event_count(true), ", with no more events"));
    }
    all
}

/// An automaton that is current-state opaque exactly if `model` is opaque for `window`.
pub(super) fn current_state(model: &Automaton, window: Option<u64>, options: Options, most: usize) -> Built {
    match (options.keep_event_count, model.alphabet.observable_events().count()) {
        // With nothing to observe, every K asks the same.
        (true, 0) => Ok(ResultBuilder::copy(model, most)?.finish()),
        (true, 1) => one_event::to_cso(model, window, most),
        (true, _) => binary::at_most_two(&build(model, window, options.allow_neutral, most)?, most),
        (false, _) => build(model, window, options.allow_neutral, most),
    }
}

/// The general construction, which adds observable events.
fn build(model: &Automaton, window: Option<u64>, allow_neutral: bool, most: usize) -> Built {
    let reachable = model.reachable();
    let (secret, nonsecret) =
        (reachable.intersection(&model.secret), reachable.intersection(&model.nonsecret));
    let [plus, minus] = [&secret, &nonsecret].map(|start| model.graph.reach(start.iter(), |_| true));
    let counter = window.map(counter);
    admit_size(model, [&plus, &minus], counter.as_ref(), allow_neutral, most)?;

    let mut parts = CsoBuilder {
        result: ResultBuilder::copy(model, most)?,
        model,
        counter: counter.as_ref(),
        pairs: HashMap::new(),
    };
    let beside = counter.as_ref().filter(|_| allow_neutral);
    let own = if beside.is_some() { Secrecy::Neutral } else { Secrecy::NonSecret };
    model.states().for_each(|state| parts.result.builder.set_secrecy(state, own));
    match &counter {
        Some(counter) if !allow_neutral => parts.product(&secret, counter),
        _ => parts.copy(&secret, &plus, '+', Secrecy::Secret),
    }
    parts.copy(&nonsecret, &minus, '-', Secrecy::NonSecret);
    if let Some(counter) = beside.filter(|_| !secret.is_empty()) {
        parts.counter_beside(&secret, counter);
    }
    Ok(parts.result.finish())
}

/// Bounds the transitions from above. No construction has more states than that, but for the model's own.
fn admit_size(
    model: &Automaton,
    [plus, minus]: [&StateSet; 2],
    counter: Option<&Automaton>,
    allow_neutral: bool,
    most: usize,
) -> Result<(), TransformError> {
    // The transitions of a copy, if each observable one becomes `seen` and each other one `silent`.
    let copied = |states: &StateSet, seen: usize, silent: usize| {
        let edges = states.iter().flat_map(|state| model.graph.row(state));
        edges.map(|edge| if model.is_observable(edge.event) { seen } else { silent }).sum::<usize>()
    };
    let added = match counter {
        None => copied(plus, 1, 1) + copied(minus, 1, 1),
        Some(counter) => {
            let (letters, moves) = (counter.alphabet.len(), counter.transition_count());
            copied(minus, letters, 1)
                + match allow_neutral {
                    true => copied(plus, letters, 1) + moves * model.alphabet.observable_events().count(),
                    false => copied(plus, moves, counter.state_count()),
                }
        }
    };
    admit(model.transition_count() + 2 * model.state_count() + added, most)
}

struct CsoBuilder<'a> {
    result: ResultBuilder<'a>,
    model: &'a Automaton,
    counter: Option<&'a Automaton>,
    /// The event for each observable event of the model with each letter of the counter.
    pairs: HashMap<(EventId, EventId), EventId>,
}

impl CsoBuilder<'_> {
    fn pair(&mut self, event: EventId, letter: EventId, counter: &Automaton) -> EventId {
        *self.pairs.entry((event, letter)).or_insert_with(|| {
            let name = tuple_name('(', [self.model.event_name(event), counter.event_name(letter)], ')');
            let pair = self.result.event(&name, true);
            self.result.builder.set_controllable(pair, self.model.is_controllable(event));
            pair
        })
    }

    /// Copies `states`, and leads into the copy from `entries`.
    fn copy(&mut self, entries: &StateSet, states: &StateSet, sign: char, secrecy: Secrecy) {
        let model = self.model;
        let copy = |state| (state, self.result.state(format!("{}{sign}", model.state_name(state)), secrecy));
        let copies: HashMap<StateId, StateId> = states.iter().map(copy).collect();
        entries.iter().for_each(|state| self.result.link(state, "@", true, copies[&state]));
        for state in states.iter() {
            for edge in model.graph.row(state) {
                let (source, target) = (copies[&state], copies[&edge.target]);
                let Some(counter) = self.counter.filter(|_| model.is_observable(edge.event)) else {
                    self.result.builder.transition(source, edge.event, target);
                    continue;
                };
                for letter in counter.events() {
                    let event = self.pair(edge.event, letter, counter);
                    self.result.builder.transition(source, event, target);
                }
            }
        }
    }

    /// G+ in step with the counter. A state is secret until the counter marks it.
    fn product(&mut self, entries: &StateSet, counter: &Automaton) {
        let model = self.model;
        let (mut known, mut queue) = (HashMap::new(), std::collections::VecDeque::new());
        let mut visit =
            |result: &mut ResultBuilder, queue: &mut std::collections::VecDeque<_>, state, count| {
                *known.entry((state, count)).or_insert_with(|| {
                    let names = [format!("{}+", model.state_name(state)).into(), counter.state_name(count)];
                    let secrecy = if counter.is_marked(count) { Secrecy::NonSecret } else { Secrecy::Secret };
                    let new = result.state(tuple_name('(', names, ')'), secrecy);
                    queue.push_back((new, state, count));
                    new
                })
            };
        for state in entries.iter() {
            let target = visit(&mut self.result, &mut queue, state, counter.initial[0]);
            self.result.link(state, "@", true, target);
        }
        while let Some((source, state, count)) = queue.pop_front() {
            for edge in model.graph.row(state) {
                if !model.is_observable(edge.event) {
                    let target = visit(&mut self.result, &mut queue, edge.target, count);
                    self.result.builder.transition(source, edge.event, target);
                    continue;
                }
                for tick in counter.graph.row(count) {
                    let target = visit(&mut self.result, &mut queue, edge.target, tick.target);
                    let event = self.pair(edge.event, tick.event, counter);
                    self.result.builder.transition(source, event, target);
                }
            }
        }
    }

    /// The counter as a part of its own, neutral until it marks.
    fn counter_beside(&mut self, entries: &StateSet, counter: &Automaton) {
        let events: Vec<EventId> = self.model.alphabet.observable_events().collect();
        let copy = |count| {
            let secrecy = if counter.is_marked(count) { Secrecy::NonSecret } else { Secrecy::Neutral };
            self.result.state(counter.state_name(count).into_owned(), secrecy)
        };
        let needed = if events.is_empty() { 1 } else { counter.state_count() };
        let copies: Vec<StateId> = counter.states().take(needed).map(copy).collect();
        entries.iter().for_each(|state| self.result.link(state, "@", true, copies[0]));
        for event in events {
            for (source, letter, target) in counter.transitions() {
                let event = self.pair(event, letter, counter);
                self.result.builder.transition(copies[source.index()], event, copies[target.index()]);
            }
        }
    }
}
