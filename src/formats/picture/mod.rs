//! An automaton as a diagram. Secret states are boxes, as in the literature; neutral ones are dotted, marked
//! ones have a double border, and unobservable events are dashed. A masked event is labelled `tap as noise`.

mod dot;
mod figure;
mod geometry;
mod layers;
mod layout;
mod ports;
mod routing;
mod svg;
mod tikz;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub(crate) use dot::dot;
pub(crate) use figure::Figure;
pub(super) use svg::svg;
pub(super) use tikz::tikz;

use crate::automaton::{Automaton, EventId, StateId, StateSet, Transition};
use crate::syntax::quote;

/// The colours of a secret state, of the run of a witness, and of the state that the run gives away.
const SECRET_FILL: &str = "#fde2e0";
const RUN: &str = "#1558b8";
const CULPRIT: &str = "#c5221f";
/// The colours of a cover, and of what it shares with the run through the secret.
const COVER: &str = "#12803c";
const SHARED: &str = "#8a36b8";

/// The part of an automaton that is drawn.
pub(crate) struct Picture {
    automaton: Automaton,
    /// For a part of a system: its name, and then its variables.
    heading: Vec<String>,
    /// Sorted.
    pub states: Vec<StateId>,
    /// The states that have transitions which are not drawn.
    cut: StateSet,
    /// Sorted by their ends.
    arrows: Vec<Arrow>,
    /// For a part with guards or assignments: the text of each of its clauses, by their numbers.
    clauses: Vec<Option<String>>,
    /// The run through the secret, and its cover.
    trace: DrawnRun,
    cover: DrawnRun,
}

/// Which of the runs that are shown pass a state or take an arrow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Traffic {
    SecretRun,
    CoverRun,
    BothRuns,
}

impl Traffic {
    fn of(in_secret_run: bool, in_cover: bool) -> Option<Traffic> {
        match (in_secret_run, in_cover) {
            (true, false) => Some(Traffic::SecretRun),
            (false, true) => Some(Traffic::CoverRun),
            (true, true) => Some(Traffic::BothRuns),
            (false, false) => None,
        }
    }

    fn colour(self) -> &'static str {
        match self {
            Traffic::SecretRun => RUN,
            Traffic::CoverRun => COVER,
            Traffic::BothRuns => SHARED,
        }
    }

    /// Its class in DOT, and its style in TikZ.
    fn style(self) -> &'static str {
        match self {
            Traffic::SecretRun => "run",
            Traffic::CoverRun => "cover",
            Traffic::BothRuns => "both",
        }
    }
}

/// The run of a witness or of a cover in one picture.
#[derive(Debug, Default)]
pub(crate) struct DrawnRun {
    /// The states that it passes, its start first.
    pub states: Vec<StateId>,
    /// Step i leads from state i to state i + 1.
    pub steps: Vec<TraceStep>,
    /// The state that gives the secret away, if that is in this picture.
    pub culprit: Option<StateId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TraceStep {
    /// Its number in the whole run.
    pub number: usize,
    pub event: EventId,
    /// The number of the clause that it takes, if the picture shows clauses.
    pub clause: Option<usize>,
}

/// All observable, or all unobservable, transitions from one state to another.
struct Arrow {
    source: StateId,
    target: StateId,
    observable: bool,
    entries: Vec<ArrowLabel>,
}

/// One transition in the label of an arrow.
struct ArrowLabel {
    event: EventId,
    /// Its `when` and `do`, after a space; or nothing.
    effect: String,
    /// The numbers of the steps of the witness that take it.
    steps: Vec<usize>,
    /// The same for the cover.
    cover_steps: Vec<usize>,
}

impl Arrow {
    fn traffic(&self) -> Option<Traffic> {
        let has =
            |steps: fn(&ArrowLabel) -> &Vec<usize>| self.entries.iter().any(|entry| !steps(entry).is_empty());
        Traffic::of(has(|entry| &entry.steps), has(|entry| &entry.cover_steps))
    }
}

/// Labels go on in the next line past this many characters.
const LABEL_WIDTH: usize = 32;
/// The steps of a witness whose numbers a label lists for one transition.
const MOST_STEPS: usize = 4;

impl Picture {
    pub(crate) fn whole(automaton: &Automaton) -> Picture {
        Picture::of(automaton, automaton.states().collect(), automaton.transitions().map(plain))
    }

    /// The transitions of `run`, then those nearest to it or to `start`, as far as the two limits allow.
    pub(crate) fn around(
        automaton: &Automaton,
        start: &[StateId],
        run: impl Iterator<Item = Transition>,
        (most_states, most_transitions): (usize, usize),
    ) -> Picture {
        let (mut states, mut drawn, mut transitions) =
            (Vec::new(), StateSet::empty(automaton.state_count()), Vec::new());
        let mut admit = |states: &mut Vec<StateId>, state| {
            states.extend((states.len() < most_states && drawn.insert(state)).then_some(state));
            drawn.contains(state)
        };
        start.iter().take(1).for_each(|&state| _ = admit(&mut states, state));
        transitions.extend(
            run.filter(|&(source, _, target)| admit(&mut states, source) && admit(&mut states, target)),
        );
        start.iter().take(most_states / 4).for_each(|&state| _ = admit(&mut states, state));
        let mut next = 0;
        while let Some(&source) = states.get(next) {
            for edge in automaton.graph.row(source) {
                if transitions.len() < most_transitions && admit(&mut states, edge.target) {
                    transitions.push((source, edge.event, edge.target));
                }
            }
            next += 1;
        }
        states.sort_unstable();
        transitions.sort_unstable();
        transitions.dedup();
        Picture::of(automaton, states, transitions.into_iter().map(plain))
    }

    fn of(
        automaton: &Automaton,
        states: Vec<StateId>,
        transitions: impl Iterator<Item = (Transition, String)>,
    ) -> Picture {
        let (mut arrows, mut drawn) =
            (BTreeMap::<_, Vec<ArrowLabel>>::new(), hashbrown::HashMap::<StateId, usize>::new());
        for ((source, event, target), effect) in transitions {
            arrows.entry((source, target, automaton.is_observable(event))).or_default().push(ArrowLabel {
                event,
                effect,
                steps: Vec::new(),
                cover_steps: Vec::new(),
            });
            *drawn.entry(source).or_default() += 1;
        }
        let is_cut =
            |state: &StateId| drawn.get(state).copied().unwrap_or(0) < automaton.graph.row(*state).len();
        let cut = StateSet::of(automaton.state_count(), states.iter().copied().filter(is_cut));
        let arrows = arrows.into_iter().map(|((source, target, observable), entries)| Arrow {
            source,
            target,
            observable,
            entries,
        });
        let (automaton, arrows) = (automaton.clone(), arrows.collect());
        Picture {
            automaton,
            heading: Vec::new(),
            states,
            cut,
            arrows,
            clauses: Vec::new(),
            trace: DrawnRun::default(),
            cover: DrawnRun::default(),
        }
    }

    /// Marks a run through the secret, as far as it is drawn.
    pub(crate) fn show(&mut self, trace: DrawnRun) {
        self.number_steps(&trace, |entry| &mut entry.steps);
        self.trace = trace;
    }

    /// Marks the cover of that run. The numbers of its steps have a prime.
    pub(crate) fn show_cover(&mut self, trace: DrawnRun) {
        self.number_steps(&trace, |entry| &mut entry.cover_steps);
        self.cover = trace;
    }

    fn number_steps(&mut self, trace: &DrawnRun, numbers: fn(&mut ArrowLabel) -> &mut Vec<usize>) {
        for (ends, step) in trace.states.windows(2).zip(&trace.steps) {
            let Some(arrow) = self.arrow_of((ends[0], step.event, ends[1])) else { continue };
            let effect = step.clause.and_then(|clause| self.clauses.get(clause)?.as_ref());
            let is_taken = |entry: &&mut ArrowLabel| {
                entry.event == step.event && effect.is_none_or(|it| *it == entry.effect)
            };
            if let Some(entry) = self.arrows[arrow].entries.iter_mut().find(is_taken) {
                numbers(entry).push(step.number);
            }
        }
    }

    fn traffic(&self, state: StateId) -> Option<Traffic> {
        Traffic::of(self.trace.states.contains(&state), self.cover.states.contains(&state))
    }

    /// Whether it draws a state with the thick red border of one that gives the secret away.
    pub(crate) fn has_culprit(&self) -> bool {
        self.trace.culprit.is_some_and(|state| self.states.binary_search(&state).is_ok())
    }

    fn arrow_of(&self, (source, event, target): Transition) -> Option<usize> {
        let key = (source, target, self.automaton.is_observable(event));
        self.arrows.binary_search_by_key(&key, |arrow| (arrow.source, arrow.target, arrow.observable)).ok()
    }

    /// The id of a state in the DOT, if it is drawn.
    pub(crate) fn node_id(&self, state: StateId) -> Option<String> {
        self.states.binary_search(&state).ok().map(|_| format!("s{}", state.0))
    }

    /// The id of the arrow that holds a transition, if it is drawn.
    pub(crate) fn edge_id(&self, transition: Transition) -> Option<String> {
        self.arrow_of(transition).map(|at| format!("e{at}"))
    }

    fn state_label(&self, state: StateId) -> String {
        visible(&self.automaton.state_name(state)) + if self.cut.contains(state) { " …" } else { "" }
    }

    fn event_label(&self, event: EventId) -> String {
        let name = self.automaton.event_name(event);
        match self.automaton.look(event).filter(|&look| look != name) {
            Some(look) => format!("{} as {}", visible(name), visible(look)),
            None => visible(name),
        }
    }

    /// The lines of an arrow's label. A transition that has a guard, or is in the run, has lines of its own.
    fn arrow_label(&self, arrow: &Arrow) -> Vec<String> {
        let (simple, others): (Vec<&ArrowLabel>, Vec<&ArrowLabel>) =
            arrow.entries.iter().partition(|entry| {
                entry.effect.is_empty() && entry.steps.is_empty() && entry.cover_steps.is_empty()
            });
        let mut lines: Vec<String> = Vec::new();
        for name in simple.iter().map(|entry| self.event_label(entry.event)) {
            match lines.last_mut() {
                Some(line) if line.chars().count() + name.chars().count() < LABEL_WIDTH => {
                    *line += &format!(", {name}")
                }
                Some(line) => {
                    line.push(',');
                    lines.push(name);
                }
                None => lines.push(name),
            }
        }
        for ArrowLabel { event, effect, steps, cover_steps } in others {
            let mut numbers = Vec::new();
            for (steps, prime) in [(steps, ""), (cover_steps, "'")] {
                numbers.extend(steps.iter().take(MOST_STEPS).map(|number| format!("{number}{prime}")));
                numbers.extend((steps.len() > MOST_STEPS).then(|| "…".into()));
            }
            let lead = if numbers.is_empty() { String::new() } else { numbers.join(", ") + ": " };
            lines.push(lead + &self.event_label(*event));
            // A long effect starts a new line at `when` and at `do`.
            let (guard, assignments) = effect.split_at(effect.find(" do ").unwrap_or(effect.len()));
            for piece in [guard, assignments]
                .into_iter()
                .filter(|piece| !piece.is_empty())
                .map(|piece| visible(&piece[1..]))
            {
                match lines.last_mut() {
                    Some(line) if line.chars().count() + piece.chars().count() < LABEL_WIDTH => {
                        *line += &format!(" {piece}")
                    }
                    _ => lines.push(piece),
                }
            }
        }
        lines
    }
}

/// A transition with no guard and no assignment.
fn plain(transition: Transition) -> (Transition, String) {
    (transition, String::new())
}

/// A name as it is, unless it has characters that cannot be drawn: then as the language quotes it.
fn visible(name: &str) -> String {
    if name.is_empty() || name.contains(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')) {
        return quote(name).replace('\u{fffe}', "\\ufffe").replace('\u{ffff}', "\\uffff");
    }
    name.to_owned()
}
