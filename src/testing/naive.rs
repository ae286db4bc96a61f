//! Every notion straight from its definition, on plain sets. It shares no code with the engine.

use std::collections::{BTreeSet, HashSet};

use crate::automaton::{Automaton, EventId, Secrecy, StateId, StateSet};
use crate::opacity::{EpochType, Notion, Problem, SecretBehaviour, StatePairs};

/// Where the runs with one observation are, each with what it remembers.
type Runs<M> = BTreeSet<(StateId, M)>;

struct Walk<'a, M> {
    automaton: &'a Automaton,
    /// What a run remembers after an event that leads to a state.
    remember: &'a dyn Fn(&M, EventId, StateId) -> M,
}

impl<M: Clone + Ord> Walk<'_, M> {
    fn moves(&self, run: &(StateId, M), events: &[EventId]) -> Vec<(StateId, M)> {
        let mut moves = Vec::new();
        for &event in events {
            for edge in self.automaton.graph.row_on(run.0, event) {
                moves.push((edge.target, (self.remember)(&run.1, event, edge.target)));
            }
        }
        moves
    }

    /// The events that the intruder sees as `look`, or for `None` does not see.
    fn events_with(&self, look: Option<&str>) -> Vec<EventId> {
        self.automaton.events().filter(|&event| self.automaton.look(event) == look).collect()
    }

    fn close(&self, start: impl IntoIterator<Item = (StateId, M)>) -> Runs<M> {
        let (mut runs, unobservable): (Runs<M>, _) = (start.into_iter().collect(), self.events_with(None));
        let mut open = if unobservable.is_empty() { Vec::new() } else { runs.iter().cloned().collect() };
        while let Some(run) = open.pop() {
            open.extend(self.moves(&run, &unobservable).into_iter().filter(|next| runs.insert(next.clone())));
        }
        runs
    }

    fn observe(&self, runs: &Runs<M>, seen: EventId) -> Runs<M> {
        let alike = self.events_with(self.automaton.look(seen));
        self.close(runs.iter().flat_map(|run| self.moves(run, &alike)))
    }
}

/// The least number of steps from `start` to a node that `leaks`.
fn distance<N: Clone + Eq + std::hash::Hash>(
    start: Vec<N>,
    next: impl Fn(&N) -> Vec<N>,
    leaks: impl Fn(&N) -> bool,
) -> Option<usize> {
    let (mut level, mut seen) = (start, HashSet::new());
    for length in 0.. {
        level.retain(|node| seen.insert(node.clone()));
        if level.is_empty() || level.iter().any(&leaks) {
            return (!level.is_empty()).then_some(length);
        }
        level = level.iter().flat_map(&next).collect();
    }
    None
}

/// An observation leaks if some run with it is secret and none is a cover.
fn first_uncovered<M: Clone + Ord + std::hash::Hash>(
    walk: &Walk<M>,
    start: impl Fn(StateId) -> M,
    is_secret: impl Fn(&(StateId, M)) -> bool,
    is_cover: impl Fn(&(StateId, M)) -> bool,
) -> Option<usize> {
    let automaton = walk.automaton;
    let start = walk.close(automaton.initial_states().iter().map(|&state| (state, start(state))));
    let next = |runs: &Runs<M>| {
        automaton.alphabet.observable_events().map(|event| walk.observe(runs, event)).collect()
    };
    distance(vec![start], next, |runs| runs.iter().any(&is_secret) && !runs.iter().any(&is_cover))
}

/// A node is an estimate; or, some events after a chosen moment, the runs with the status that they had then.
fn k_step(automaton: &Automaton, k: Option<u64>) -> Option<usize> {
    type Node = (Option<u64>, Runs<Option<bool>>);
    let walk = Walk { automaton, remember: &|status: &Option<bool>, _, _| *status };
    let with_moment = |runs: Runs<Option<bool>>| -> Vec<Node> {
        let known = runs.iter().filter(|run| automaton.secrecy(run.0) != Secrecy::Neutral);
        let marked = walk.close(known.map(|run| (run.0, Some(automaton.secrecy(run.0) == Secrecy::Secret))));
        vec![(None, runs), (Some(0), marked)]
    };
    let has = |runs: &Runs<Option<bool>>, secret| runs.iter().any(|run| run.1 == Some(secret));
    let next = |(age, runs): &Node| {
        let each = automaton.alphabet.observable_events().flat_map(|event| match *age {
            None => with_moment(walk.observe(runs, event)),
            Some(age) if Some(age) == k || !has(runs, true) => Vec::new(),
            Some(age) => vec![(Some(age + u64::from(k.is_some())), walk.observe(runs, event))],
        });
        each.collect()
    };
    let start = with_moment(walk.close(automaton.initial_states().iter().map(|&state| (state, None))));
    distance(start, next, |(_, runs)| has(runs, true) && !has(runs, false))
}

/// A run remembers how many observed events ago it was last in a secret state, if that is within the window.
fn strong(automaton: &Automaton, k: Option<u64>) -> Option<usize> {
    let remember = |age: &Option<u64>, event, state| match (*age, k) {
        _ if automaton.secret.contains(state) => Some(0),
        (Some(age), Some(k)) if automaton.is_observable(event) => (age < k).then_some(age + 1),
        (age, _) => age,
    };
    let start = |state| automaton.secret.contains(state).then_some(0);
    first_uncovered(&Walk { automaton, remember: &remember }, start, |_| true, |run| run.1.is_none())
}

/// Whether an epoch is secret so far, after it takes in one more state.
fn extended(automaton: &Automaton, epoch_type: EpochType, was_secret: bool, state: StateId) -> bool {
    match epoch_type {
        EpochType::SomeSecret => was_secret || automaton.secret.contains(state),
        EpochType::AllSecret => was_secret && automaton.secret.contains(state),
    }
}

/// A run remembers whether its present epoch is secret so far, and how many epochs ago its last finished secret
/// epoch was, if that is within the window.
fn joint(automaton: &Automaton, k: Option<u64>, epoch_type: EpochType) -> Option<usize> {
    let remember = |&(is_secret, age): &(bool, Option<u64>), event, state| {
        if !automaton.is_observable(event) {
            return (extended(automaton, epoch_type, is_secret, state), age);
        }
        let age = if is_secret { Some(0) } else { age };
        let age = k.map_or(age, |k| age.map(|age| age + 1).filter(|&age| age <= k));
        (automaton.secret.contains(state), age)
    };
    let start = |state| (automaton.secret.contains(state), None);
    first_uncovered(&Walk { automaton, remember: &remember }, start, |_| true, |run| run.1 == (false, None))
}

/// What a run remembers of one epoch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Epoch {
    is_secret: bool,
    has_asked_state: bool,
    is_over: bool,
}

/// A node is the runs with one observation, each with its present epoch; or, some events after a chosen epoch, each
/// with that epoch. A leak counts only if some run has a state of `asked` in the epoch.
pub(crate) fn separate(
    automaton: &Automaton,
    k: Option<u64>,
    epoch_type: EpochType,
    asked: &StateSet,
) -> Option<usize> {
    type EpochNode = (Option<u64>, Runs<Epoch>);
    let new = |state| Epoch {
        is_secret: automaton.secret.contains(state),
        has_asked_state: asked.contains(state),
        is_over: false,
    };
    let longer = |epoch: &Epoch, state| Epoch {
        is_secret: extended(automaton, epoch_type, epoch.is_secret, state),
        has_asked_state: epoch.has_asked_state || asked.contains(state),
        is_over: false,
    };
    let present = |epoch: &Epoch, event, state| {
        if automaton.is_observable(event) { new(state) } else { longer(epoch, state) }
    };
    let chosen = |epoch: &Epoch, event, state| match epoch.is_over || automaton.is_observable(event) {
        true => Epoch { is_over: true, ..*epoch },
        false => longer(epoch, state),
    };
    let (present, chosen) = (Walk { automaton, remember: &present }, Walk { automaton, remember: &chosen });
    let with_choice = |runs: Runs<Epoch>| -> Vec<EpochNode> { vec![(None, runs.clone()), (Some(0), runs)] };
    let is_asked = |runs: &Runs<Epoch>| runs.iter().any(|run| run.1.has_asked_state);
    let next = |(age, runs): &EpochNode| {
        let each = automaton.alphabet.observable_events().flat_map(|event| match *age {
            None => with_choice(present.observe(runs, event)),
            Some(age) if Some(age) == k || !is_asked(runs) => Vec::new(),
            Some(age) => vec![(Some(age + u64::from(k.is_some())), chosen.observe(runs, event))],
        });
        each.collect()
    };
    let start = present.close(automaton.initial_states().iter().map(|&state| (state, new(state))));
    let leaks =
        |(age, runs): &EpochNode| age.is_some() && is_asked(runs) && runs.iter().all(|run| run.1.is_secret);
    distance(with_choice(start), next, leaks)
}

/// An observation leaks if all its runs end in one state.
fn anonymity(automaton: &Automaton) -> Option<usize> {
    let walk = Walk { automaton, remember: &|(), _, _| () };
    let start = walk.close(automaton.initial_states().iter().map(|&state| (state, ())));
    let next = |runs: &Runs<()>| {
        automaton.alphabet.observable_events().map(|event| walk.observe(runs, event)).collect()
    };
    distance(vec![start], next, |runs| runs.len() == 1)
}

/// A run remembers where it started.
fn with_origins(
    automaton: &Automaton,
    is_secret: impl Fn(StateId, StateId) -> bool,
    is_cover: impl Fn(StateId, StateId) -> bool,
) -> Option<usize> {
    let walk = Walk { automaton, remember: &|origin: &StateId, _, _| *origin };
    first_uncovered(&walk, |state| state, |run| is_secret(run.1, run.0), |run| is_cover(run.1, run.0))
}

fn initial_final(problem: &Problem) -> Option<usize> {
    let SecretBehaviour::Pairs { secret, nonsecret } = &problem.secret else { panic!("it has no pairs") };
    let has =
        |pairs: &StatePairs, from, to| pairs.iter().any(|pair| pair.0.contains(from) && pair.1.contains(to));
    with_origins(
        problem.automaton(),
        |from, to| has(secret, from, to),
        |from, to| nonsecret.as_ref().map_or(!has(secret, from, to), |pairs| has(pairs, from, to)),
    )
}

/// The states that one string leads to, each with the number of its specification.
type SpecStates = BTreeSet<(usize, StateId)>;

fn spec_starts(specs: &[&Automaton]) -> SpecStates {
    (0..specs.len()).flat_map(|at| specs[at].initial_states().iter().map(move |&state| (at, state))).collect()
}

fn spec_step(specs: &[&Automaton], reading: &SpecStates, event: &str) -> SpecStates {
    let step = |&(at, state): &(usize, StateId)| match specs[at].find_event(event) {
        Some(own) => {
            specs[at].transitions().filter(|t| (t.0, t.1) == (state, own)).map(|t| (at, t.2)).collect()
        }
        None => vec![(at, state)],
    };
    reading.iter().flat_map(step).collect()
}

/// A run remembers the states that its string leads to in each specification.
fn language(problem: &Problem) -> Option<usize> {
    let SecretBehaviour::Strings { secret, nonsecret } = &problem.secret else { panic!("it has no strings") };
    let automaton = problem.automaton();
    let specs: Vec<&Automaton> = secret.iter().chain(nonsecret.iter().flatten()).collect();
    let remember = |reading: &SpecStates, event, _| spec_step(&specs, reading, automaton.event_name(event));
    let start = |_| spec_starts(&specs);
    let marks = |reading: &SpecStates, of_secret| {
        reading.iter().any(|&(at, state)| (at < secret.len()) == of_secret && specs[at].is_marked(state))
    };
    let is_cover = |run: &(StateId, SpecStates)| {
        if nonsecret.is_some() { marks(&run.1, false) } else { !marks(&run.1, true) }
    };
    first_uncovered(&Walk { automaton, remember: &remember }, start, |run| marks(&run.1, true), is_cover)
}

/// The length of the shortest leaking observation, or `None` if the problem is opaque.
pub(crate) fn shortest_leak(problem: &Problem) -> Option<usize> {
    let automaton = problem.automaton();
    match problem.notion() {
        Notion::CurrentState => first_uncovered(
            &Walk { automaton, remember: &|(), _, _| () },
            |_| (),
            |run| automaton.secrecy(run.0) == Secrecy::Secret,
            |run| automaton.secrecy(run.0) == Secrecy::NonSecret,
        ),
        Notion::KStep(k) => k_step(automaton, Some(k)),
        Notion::InfiniteStep => k_step(automaton, None),
        Notion::StrongKStep(k) => strong(automaton, Some(k)),
        Notion::StrongInfiniteStep => strong(automaton, None),
        Notion::InitialState => with_origins(
            automaton,
            |from, _| automaton.secrecy(from) == Secrecy::Secret,
            |from, _| automaton.secrecy(from) == Secrecy::NonSecret,
        ),
        Notion::InitialFinal => initial_final(problem),
        Notion::Language => language(problem),
        Notion::Joint(k, epoch_type) => joint(automaton, k, epoch_type),
        Notion::Separate(k, epoch_type) => separate(automaton, k, epoch_type, &automaton.secret),
        Notion::Anonymity => anonymity(automaton),
    }
}

pub(crate) fn is_opaque(problem: &Problem) -> bool {
    shortest_leak(problem).is_none()
}

/// Where the runs with this observation end, each with what it remembers.
pub(crate) fn runs_with<M: Clone + Ord>(
    automaton: &Automaton,
    observation: &[EventId],
    start: impl Fn(StateId) -> M,
    remember: &dyn Fn(&M, EventId, StateId) -> M,
) -> Runs<M> {
    let walk = Walk { automaton, remember };
    let first = walk.close(automaton.initial_states().iter().map(|&state| (state, start(state))));
    observation.iter().fold(first, |runs, &seen| walk.observe(&runs, seen))
}

/// For the strings with this observation, whether one of `specs` marks them.
pub(crate) fn specifications_mark(
    automaton: &Automaton,
    specs: &[Automaton],
    observation: &[EventId],
) -> Vec<bool> {
    let specs: Vec<&Automaton> = specs.iter().collect();
    let remember = |reading: &SpecStates, event, _| spec_step(&specs, reading, automaton.event_name(event));
    let runs = runs_with(automaton, observation, |_| spec_starts(&specs), &remember);
    runs.iter().map(|run| run.1.iter().any(|&(at, state)| specs[at].is_marked(state))).collect()
}

/// The length of the shortest prefix of `observation` that leaks. The model gets a copy for each prefix.
pub(crate) fn first_leak_along(problem: &Problem, observation: &[EventId]) -> Option<usize> {
    let model = problem.automaton();
    let mut builder = crate::automaton::AutomatonBuilder::new("Unrolled");
    let size = model.state_count() * (observation.len() + 1);
    let states: Vec<StateId> = (0..size).map(|number| builder.state(&number.to_string())).collect();
    let copy = |state: StateId, seen: usize| states[seen * model.state_count() + state.index()];
    model.events().for_each(|event| _ = builder.event(model.event_name(event), model.is_observable(event)));
    model.initial_states().iter().for_each(|&state| builder.initial(copy(state, 0)));
    for seen in 0..=observation.len() {
        model.states().for_each(|state| builder.set_secrecy(copy(state, seen), model.secrecy(state)));
        for (from, event, to) in model.transitions() {
            if !model.is_observable(event) {
                builder.transition(copy(from, seen), event, copy(to, seen));
            } else if observation.get(seen).is_some_and(|&next| model.look(next) == model.look(event)) {
                builder.transition(copy(from, seen), event, copy(to, seen + 1));
            }
        }
    }
    let mut unrolled = Problem { automaton: builder.build(), ..problem.clone() };
    unrolled.automaton.alphabet = model.alphabet.clone();
    if let SecretBehaviour::Pairs { secret, nonsecret } = &mut unrolled.secret {
        for set in secret
            .iter_mut()
            .chain(nonsecret.iter_mut().flatten())
            .flat_map(|pair| [&mut pair.0, &mut pair.1])
        {
            let copies =
                (0..=observation.len()).flat_map(|seen| set.iter().map(move |state| copy(state, seen)));
            *set = StateSet::of(size, copies.collect::<Vec<_>>());
        }
    }
    shortest_leak(&unrolled)
}
