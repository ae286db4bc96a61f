//! Computes the two simulations as greatest fixed points.
//!
//! Each starts from the pairs (s, t) such that some observation leads to both s and t. For many protocols these are a
//! backward simulation already. A *round* goes through all steps of the left copy, and removes the pairs in which the right
//! copy cannot match one. The invariant is that a pair is removed only if it is in no simulation that is a subset of the
//! starting pairs. The pairs that remain are called the *candidate*. They are known to be a simulation only after a round
//! that removed nothing, or for a window of K events after K rounds.
//!
//! A round costs a few operations on the diagram for each step. If the right copy takes no unobservable steps alone,
//! a step is tested on the nodes of its top level alone, as in saturation, and one pass over the diagram serves for all.
//! There are at most as many rounds as pairs, and mostly two or three.

use super::steps::{Pace, SimulatedSteps};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::opacity::modular::problem::NetworkProblem;
use crate::opacity::notion::Cover;
use crate::symbolic::{
    ClosingId, FirstNumbers, FunctionId, NetworkEncoding, PairedSteps, SetId, Sets, Trace,
};

/// A longer window is treated as unbounded, which takes fewer rounds.
const LONGEST_COUNTED_WINDOW: u64 = 32;

#[derive(Clone, Copy)]
pub(super) struct SimulationGoal {
    /// That the left state is secret.
    pub secret: FunctionId,
    /// That the right state is a cover for the left one.
    pub is_cover: FunctionId,
}

/// Looks for a left state that needs a cover and gets none from the simulations. It gives the observable events of a run to
/// such a state, or `None` if all are covered.
pub(super) fn find_uncovered<'m>(
    problem: &NetworkProblem,
    encoding: &NetworkEncoding<'_, 'm>,
    starts: [&FirstNumbers; 2],
    steps: &SimulatedSteps,
    goal: SimulationGoal,
    meter: &'m Meter,
) -> Result<Option<Vec<EventId>>, Stop> {
    let mut sets = encoding.sets(steps.left.clone(), meter);
    let left = sets.closing();
    let initial = encoding.pairs(starts, &mut sets)?;
    let left_initial = sets.left_states(initial)?;
    let reachable = sets.closure(left_initial)?;
    let is_about_start = problem.rule.cover == Cover::AtStart;
    let secrets =
        sets.keep(if is_about_start { left_initial } else { reachable }, goal.secret, &encoding.functions)?;
    if secrets == SetId::EMPTY {
        return Ok(None);
    }
    let joint = sets.add_closing(steps.joint.clone());
    sets.use_closing(joint);
    let pairs = sets.closure(initial)?;
    let mut refinement = Refinement {
        encoding,
        steps,
        is_cover: goal.is_cover,
        right_hidden: sets.add_closing(steps.right_hidden.clone()),
        right_hidden_back: sets.add_closing(steps.right_hidden_back.clone()),
        sets,
        is_reversed: false,
        kept: KeptSets {
            initial,
            reachable,
            // Under the notions about epochs, a run that has passed a secret state may be anywhere by now. So every
            // reachable state needs a cover, and not only the secret ones.
            to_cover: if problem.has_single_cover_state() { secrets } else { reachable },
            // Under initial-state opacity a cover must be initial, so the initial pairs replace the backward simulation.
            backward: if is_about_start { initial } else { pairs },
            forward: pairs,
            before_round: pairs,
        },
    };
    let window = match (problem.rule.window, steps.pace) {
        _ if !problem.has_single_cover_state() => Some(0),
        (Some(0), _) => Some(0),
        // With `Pace::InStep` an unobservable event uses up a round too, so K rounds would be too few.
        (Some(window), Pace::Free) if window <= LONGEST_COUNTED_WINDOW => Some(window),
        _ => None,
    };
    let uncovered = refinement.run(!is_about_start, window)?;
    if uncovered == SetId::EMPTY {
        return Ok(None);
    }
    let Refinement { mut sets, kept, .. } = refinement;
    let left_initial = sets.left_states(kept.initial)?;
    sets.use_closing(left);
    let events = Trace::events_between(&mut sets, left_initial, uncovered)?;
    Ok(Some(events.into_iter().filter(|&event| problem.network.alphabet.is_observable(event)).collect()))
}

/// The sets that outlast a collection of garbage.
struct KeptSets {
    /// The pairs of initial states.
    initial: SetId,
    /// The reachable left states, and those of them that need a cover.
    reachable: SetId,
    to_cover: SetId,
    /// The candidates for the two simulations.
    backward: SetId,
    forward: SetId,
    /// The candidate of the present round, as it was before that round.
    before_round: SetId,
}

struct Refinement<'r, 'n, 'm> {
    encoding: &'r NetworkEncoding<'n, 'm>,
    steps: &'r SimulatedSteps,
    is_cover: FunctionId,
    sets: Sets<'r, 'm>,
    right_hidden: ClosingId,
    right_hidden_back: ClosingId,
    /// A sweep is one pass over a list of steps. Its direction alternates, so that a chain of removals takes few sweeps.
    is_reversed: bool,
    kept: KeptSets,
}

impl Refinement<'_, '_, '_> {
    /// Refines the candidates, and gives some states that lack their cover, or the empty set if none does. It stops at the
    /// first such state, since the candidates only shrink.
    fn run(&mut self, needs_backward: bool, mut window: Option<u64>) -> Result<SetId, Stop> {
        if needs_backward {
            self.demand_initial_covers()?;
        }
        let mut uncovered = self.uncovered()?;
        while needs_backward && uncovered == SetId::EMPTY && self.backward_round()? {
            uncovered = self.uncovered()?;
        }
        while uncovered == SetId::EMPTY && window != Some(0) && self.forward_round(window.is_some())? {
            window = window.map(|events| events - 1);
            uncovered = self.uncovered()?;
        }
        Ok(uncovered)
    }

    /// The states that need a cover, and have none that is in both candidates.
    fn uncovered(&mut self) -> Result<SetId, Stop> {
        let both = self.sets.intersection(self.kept.backward, self.kept.forward)?;
        let with_covers = self.sets.keep(both, self.is_cover, &self.encoding.functions)?;
        let covered = self.sets.left_states(with_covers)?;
        self.sets.difference(self.kept.to_cover, covered)
    }

    fn collect_garbage(&mut self) -> Result<(), Stop> {
        let KeptSets { initial, reachable, to_cover, backward, forward, before_round } = &mut self.kept;
        self.sets.collect_garbage(&mut [initial, reachable, to_cover, backward, forward, before_round])
    }

    /// The steps for the next sweep.
    fn sweep(&self, steps: &[PairedSteps]) -> Vec<PairedSteps> {
        if self.is_reversed { steps.iter().rev().copied().collect() } else { steps.to_vec() }
    }

    /// The looks that do not touch the top level, and so can be tested on parts of the diagram; and the other looks.
    fn local_and_global_looks(&self) -> (Vec<PairedSteps>, Vec<PairedSteps>) {
        let is_local = |steps: &PairedSteps| self.steps.hidden.is_empty() && self.sets.is_below_top(steps);
        self.sweep(&self.steps.looks).into_iter().partition(is_local)
    }

    /// An initial state is backward simulated only by a state that is reached with nothing observed.
    fn demand_initial_covers(&mut self) -> Result<(), Stop> {
        let left_initial = self.sets.left_states(self.kept.initial)?;
        let at_start = self.sets.with_left_in(self.kept.backward, left_initial)?;
        self.sets.use_closing(self.right_hidden);
        let unobserved = self.sets.closure(self.kept.initial)?;
        let unmatched = self.sets.difference(at_start, unobserved)?;
        self.kept.backward = self.sets.difference(self.kept.backward, unmatched)?;
        Ok(())
    }

    /// Tells whether it removed a pair. The candidate stays closed under the hidden steps of the right copy, so the right
    /// state can match a hidden step by staying where it is.
    fn backward_round(&mut self) -> Result<bool, Stop> {
        self.sets.use_closing(self.right_hidden);
        self.kept.before_round = self.kept.backward;
        let on_look = |sets: &mut Sets, pairs: SetId, reachable: SetId, steps: &PairedSteps| {
            let matchable = sets.fire(pairs, steps.right)?;
            matched_backward(sets, pairs, reachable, steps, matchable)
        };
        let (local, global) = self.local_and_global_looks();
        self.kept.backward =
            self.sets.refined_upward(self.kept.backward, self.kept.reachable, &local, on_look)?;
        for steps in &global {
            self.kept.backward = on_look(&mut self.sets, self.kept.backward, self.kept.reachable, steps)?;
            self.collect_garbage()?;
        }
        for steps in &self.sweep(&self.steps.hidden) {
            let KeptSets { backward, reachable, .. } = self.kept;
            self.kept.backward = matched_backward(&mut self.sets, backward, reachable, steps, backward)?;
            self.collect_garbage()?;
        }
        self.is_reversed = !self.is_reversed;
        Ok(self.kept.backward != self.kept.before_round)
    }

    /// Tells whether it removed a pair. If the rounds are `counted`, the pairs that stay can match one more observed event
    /// than before.
    fn forward_round(&mut self, counted: bool) -> Result<bool, Stop> {
        self.sets.use_closing(self.right_hidden_back);
        self.kept.before_round = self.kept.forward;
        let on_look = |sets: &mut Sets, pairs: SetId, goal: SetId, steps: &PairedSteps| {
            let before_look = sets.image(goal, steps.right_back)?;
            let matchable = sets.closure(before_look)?;
            matched_forward(sets, pairs, steps, matchable)
        };
        let (local, global) =
            if counted { (Vec::new(), self.steps.looks.clone()) } else { self.local_and_global_looks() };
        let on_local_look =
            |sets: &mut Sets, pairs, _, steps: &PairedSteps| on_look(sets, pairs, pairs, steps);
        self.kept.forward =
            self.sets.refined_upward(self.kept.forward, self.kept.reachable, &local, on_local_look)?;
        for steps in &global {
            let goal = if counted { self.kept.before_round } else { self.kept.forward };
            self.kept.forward = on_look(&mut self.sets, self.kept.forward, goal, steps)?;
            self.collect_garbage()?;
        }
        // The right state matches a hidden step by staying, since it can put off its own until the next look. So the
        // candidate must be closed under the hidden steps of the left copy. Removing pairs can break that, and this restores it.
        let mut has_changed = self.kept.forward != self.kept.before_round;
        while std::mem::take(&mut has_changed) {
            for steps in &self.sweep(&self.steps.hidden) {
                let before = self.kept.forward;
                self.kept.forward = matched_forward(&mut self.sets, before, steps, before)?;
                has_changed |= self.kept.forward != before;
                self.collect_garbage()?;
            }
            self.is_reversed = !self.is_reversed;
        }
        Ok(self.kept.forward != self.kept.before_round)
    }
}

/// The members of `pairs` in which each of `steps` into the left state, from a `reachable` one, is matched. `matchable`
/// has the pairs of the source of such a step and a right state that can match it.
fn matched_backward(
    sets: &mut Sets,
    pairs: SetId,
    reachable: SetId,
    steps: &PairedSteps,
    matchable: SetId,
) -> Result<SetId, Stop> {
    let to_match = sets.image(pairs, steps.left_back)?;
    let unmatched = sets.difference(to_match, matchable)?;
    let unmatched = sets.with_left_in(unmatched, reachable)?;
    let removed = sets.image(unmatched, steps.left)?;
    sets.difference(pairs, removed)
}

/// The members of `pairs` in which each of `steps` from the left state is matched. `matchable` has the pairs of the target
/// of such a step and a right state that can match it.
fn matched_forward(
    sets: &mut Sets,
    pairs: SetId,
    steps: &PairedSteps,
    matchable: SetId,
) -> Result<SetId, Stop> {
    let to_match = sets.image(pairs, steps.left)?;
    let unmatched = sets.difference(to_match, matchable)?;
    let removed = sets.image(unmatched, steps.left_back)?;
    sets.difference(pairs, removed)
}
