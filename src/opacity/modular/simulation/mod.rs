//! Proves opacity by a two-way simulation between the states of a network, held as a decision diagram on pairs.
//!
//! A state t *backward simulates* s if each way to reach s is matched, step by step, by a way to reach t with the same
//! observation. It *forward simulates* s if each way on from s is matched by a way on from t. If each reachable secret
//! state is simulated both ways by one cover, then the network is infinite-step opaque. Current-state opacity needs only
//! the backward half, K-step opacity the forward half for K events, and initial-state opacity only the forward half
//! between initial states. These are the simulations of Lynch and Vaandrager (1995), with unobservable steps absorbed.
//!
//! The search starts from the pairs that one observation can reach, and removes pairs until the rest is a simulation.
//! The invariant is that a pair is removed only if it is in no simulation within those pairs. The condition is only
//! sufficient, so a failure shows nothing. It does point at a secret state, and a run to that state is then tried as a
//! leak. The method lists no estimates. Each round costs a few operations on the diagram for each look, and there are
//! at most as many rounds as pairs.

use super::concealment::Concealment;
use super::deep_leak;
use super::problem::{NetworkProblem, NetworkWitness};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::network::Network;
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::notion::Cover;
use crate::opacity::task::Task;
use crate::symbolic::{Closing, ClosingId, FunctionId, NetworkEncoding, PairedSteps, SetId, Sets, Trace};

/// The first values of a secret's constants are narrowed only if it names at most this many components.
const MOST_NARROWED: usize = 8;
/// A longer window is treated as unbounded, which takes fewer rounds.
const LONGEST_COUNTED_WINDOW: u64 = 32;

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("looking for a two-way simulation");
    let mut has_pairs = false;
    let mut search = || {
        let finding = prove(task.problem_without_conflict(meter)?, &mut has_pairs, meter)?;
        Ok(finding.try_map(|witness| task.replayed(witness, meter))?)
    };
    Decision::of(search(), "each secret state is simulated by a cover", || {
        Some(match has_pairs {
            true => "the two-way simulation had not settled".into(),
            false => "the two-way simulation has too many pairs of states".into(),
        })
    })
}

/// A leak is not yet replayed. `has_pairs` is set once the pairs of one observation are known.
fn prove(
    problem: &NetworkProblem,
    has_pairs: &mut bool,
    meter: &Meter,
) -> Result<Finding<NetworkWitness>, Stop> {
    if !problem.has_single_cover_state() {
        return Err(Stop::Unsupported);
    }
    let network = problem.network;
    let mut encoding = NetworkEncoding::of_pairs(network, &problem.wiring, meter)?;
    let left = Concealment::of(problem, &mut encoding)?;
    let right = left.mapped(|function| encoding.on_the_right(function))?;
    let is_cover = left.is_covered_by(&right, &mut encoding.functions)?;
    let starts = Starts::of(network, &left, &mut encoding)?;

    let steps = SimulatedSteps::of(problem, &mut encoding)?;

    for cover_starts in &starts.covers {
        let mut sets = encoding.sets(steps.left.clone(), meter);
        let closings = Closings {
            left: sets.closing(),
            joint: sets.add_closing(steps.joint.clone()),
            right_hidden: sets.add_closing(steps.right_hidden.clone()),
            right_hidden_back: sets.add_closing(steps.right_hidden_back.clone()),
        };
        let initial = encoding.pairs(&starts.secrets, cover_starts, &mut sets)?;
        let mut search = SimulationSearch {
            problem,
            encoding: &encoding,
            sets,
            closings,
            hidden: &steps.hidden,
            looks: &steps.looks,
            is_cover,
            kept: KeptSets::all(initial),
        };
        *has_pairs = false;
        search.find_pairs(left.secret)?;
        *has_pairs = true;
        let Some(observation) = search.refine()? else { return Ok(Finding::Opaque) };
        drop(search);
        if let Some(witness) = deep_leak::along(problem, &observation, meter)? {
            return Ok(Finding::Leaks(witness));
        }
    }
    Err(Stop::Unsupported)
}

/// The first numbers of each component in the two copies.
///
/// A variable that nothing assigns is a *constant* of each run, such as a key. The left copy needs only those of its
/// values with which a state can be secret. The right copy may take any, so it first tries as few as can be a cover.
struct Starts {
    secrets: Vec<Vec<u32>>,
    /// The choices for the right copy, in the order in which they are tried.
    covers: Vec<Vec<Vec<u32>>>,
}

impl Starts {
    fn of(
        network: &Network,
        concealment: &Concealment,
        encoding: &mut NetworkEncoding,
    ) -> Result<Starts, Stop> {
        let all: Vec<Vec<u32>> = (0..network.component_count())
            .map(|component| network.initial_numbers(component).collect())
            .collect();
        let mut constants = network.components_in(&network.secret);
        for term in network.secret_value.iter().flat_map(|value| value.terms()) {
            term.visit(&mut |mention| constants.push(network.component_of(mention)));
        }
        constants.sort_unstable();
        constants.dedup();
        if constants.len() > MOST_NARROWED {
            constants.clear();
        }
        for written in
            (0..network.parts.len()).flat_map(|part| network.footprints(part)).flat_map(|used| used.writes)
        {
            constants.retain(|&component| component != written);
        }
        let mut secrets = all.clone();
        let mut few_covers = all.clone();
        for component in constants.into_iter().filter(|&component| component >= network.parts.len()) {
            secrets[component] =
                encoding.numbers_allowed_by(concealment.secret, component, &all[component])?;
            let covers = &mut few_covers[component];
            if concealment.has_values() {
                // Of two values, one differs from the value that is to be hidden.
                covers.truncate(2);
            } else {
                let allowed = encoding.numbers_allowed_by(concealment.covers, component, covers)?;
                if let Some(&number) = allowed.iter().find(|number| !secrets[component].contains(number)) {
                    *covers = vec![number];
                }
            }
        }
        let mut covers = vec![few_covers, all];
        covers.dedup();
        Ok(Starts { secrets, covers })
    }
}

/// The steps of the two copies.
struct SimulatedSteps {
    /// Those of the unobservable events, and those of the looks. Some come in several pieces.
    hidden: Vec<PairedSteps>,
    looks: Vec<PairedSteps>,
    /// As in [`Closings`].
    left: Closing,
    joint: Closing,
    right_hidden: Closing,
    right_hidden_back: Closing,
}

impl SimulatedSteps {
    fn of(problem: &NetworkProblem, encoding: &mut NetworkEncoding) -> Result<SimulatedSteps, Stop> {
        let alphabet = &problem.network.alphabet;
        let mut hidden = Vec::new();
        for event in alphabet.events().filter(|&event| !alphabet.is_observable(event)) {
            hidden.push((event, encoding.paired_steps(&[event])?));
        }
        let mut looks = Vec::new();
        let mut joint: Vec<_> =
            hidden.iter().flat_map(|&(event, own)| [(event, own.left), (event, own.right)]).collect();
        for events in problem.events_by_look().iter().filter(|events| !events.is_empty()) {
            let steps = encoding.paired_steps(events)?;
            looks.push(steps);
            joint.push((events[0], encoding.in_both(steps)?));
        }
        Ok(SimulatedSteps {
            left: encoding.closing(alphabet.events())?,
            joint: encoding.closing_of(joint)?,
            right_hidden: encoding
                .closing_of(hidden.iter().map(|&(event, own)| (event, own.right)).collect())?,
            right_hidden_back: encoding
                .closing_of(hidden.iter().map(|&(event, own)| (event, own.right_back)).collect())?,
            hidden: encoding.in_pieces(hidden.into_iter().map(|(_, steps)| steps).collect())?,
            looks: encoding.in_pieces(looks)?,
        })
    }
}

/// The events under which sets are closed.
struct Closings {
    /// All events of the left copy.
    left: ClosingId,
    /// The unobservable events of each copy alone, and each look in both copies at once.
    joint: ClosingId,
    right_hidden: ClosingId,
    right_hidden_back: ClosingId,
}

/// The sets that outlast a collection of garbage.
struct KeptSets {
    /// The pairs of initial states.
    initial: SetId,
    /// The reachable left states, and those of them that need a cover.
    reachable: SetId,
    secrets: SetId,
    /// The candidates for the two simulations.
    backward: SetId,
    forward: SetId,
    /// The forward candidate as it was before the present round.
    earlier: SetId,
}

impl KeptSets {
    fn all(initial: SetId) -> KeptSets {
        KeptSets {
            initial,
            reachable: initial,
            secrets: initial,
            backward: initial,
            forward: initial,
            earlier: initial,
        }
    }
}

struct SimulationSearch<'s, 'n, 'm> {
    problem: &'s NetworkProblem<'n>,
    encoding: &'s NetworkEncoding<'n, 'm>,
    sets: Sets<'s, 'm>,
    closings: Closings,
    hidden: &'s [PairedSteps],
    looks: &'s [PairedSteps],
    /// That the right state is a cover for the left one.
    is_cover: FunctionId,
    kept: KeptSets,
}

impl SimulationSearch<'_, '_, '_> {
    fn is_about_the_start(&self) -> bool {
        self.problem.rule.cover == Cover::AtStart
    }

    fn closure(&mut self, closing: ClosingId, set: SetId) -> Result<SetId, Stop> {
        self.sets.use_closing(closing);
        self.sets.closure(set)
    }

    fn collect_garbage(&mut self) -> Result<(), Stop> {
        let KeptSets { initial, reachable, secrets, backward, forward, earlier } = &mut self.kept;
        self.sets.collect_garbage(&mut [initial, reachable, secrets, backward, forward, earlier])
    }

    /// Finds the states that need a cover, and makes both candidates the pairs that one observation can reach.
    fn find_pairs(&mut self, secret: FunctionId) -> Result<(), Stop> {
        let left_initial = self.sets.left_states(self.kept.initial)?;
        self.kept.reachable = self.closure(self.closings.left, left_initial)?;
        let at_stake = if self.is_about_the_start() { left_initial } else { self.kept.reachable };
        self.kept.secrets = self.sets.keep(at_stake, secret, &self.encoding.functions)?;
        if self.kept.secrets != SetId::EMPTY {
            self.kept.forward = self.closure(self.closings.joint, self.kept.initial)?;
        }
        // Under initial-state opacity the past of a cover is that it is an initial state.
        self.kept.backward = if self.is_about_the_start() { self.kept.initial } else { self.kept.forward };
        Ok(())
    }

    /// Refines the candidates into simulations. It gives `None` if they cover every secret state, and otherwise an
    /// observation that leads to a state which they do not cover.
    fn refine(&mut self) -> Result<Option<Vec<EventId>>, Stop> {
        if self.kept.secrets == SetId::EMPTY {
            return Ok(None);
        }
        let mut uncovered = self.uncovered()?;
        let mut is_settled = self.is_about_the_start();
        if !is_settled {
            self.demand_initial_covers()?;
        }
        // Rounds go through the steps in both directions in turn, so that a chain of removals takes few of them.
        let mut is_reversed = false;
        while !is_settled && uncovered == SetId::EMPTY {
            is_settled = !self.backward_round(is_reversed)?;
            is_reversed = !is_reversed;
            uncovered = self.uncovered()?;
        }
        let mut rounds_left = self.problem.rule.window.filter(|&window| window <= LONGEST_COUNTED_WINDOW);
        is_settled = false;
        while !is_settled && uncovered == SetId::EMPTY && rounds_left != Some(0) {
            is_settled = !self.forward_round(is_reversed, rounds_left.is_some())?;
            is_reversed = !is_reversed;
            rounds_left = rounds_left.map(|rounds| rounds - 1);
            uncovered = self.uncovered()?;
        }
        (uncovered != SetId::EMPTY).then(|| self.observation_to(uncovered)).transpose()
    }

    /// The secret states that have no cover in both candidates.
    fn uncovered(&mut self) -> Result<SetId, Stop> {
        let both = self.sets.intersection(self.kept.backward, self.kept.forward)?;
        let with_covers = self.sets.keep(both, self.is_cover, &self.encoding.functions)?;
        let covered = self.sets.left_states(with_covers)?;
        self.sets.difference(self.kept.secrets, covered)
    }

    /// An initial state is backward simulated only by a state that is reached with nothing observed.
    fn demand_initial_covers(&mut self) -> Result<(), Stop> {
        let left_initial = self.sets.left_states(self.kept.initial)?;
        let at_start = self.sets.with_left_in(self.kept.backward, left_initial)?;
        let unobserved = self.closure(self.closings.right_hidden, self.kept.initial)?;
        let unmatched = self.sets.difference(at_start, unobserved)?;
        self.kept.backward = self.sets.difference(self.kept.backward, unmatched)?;
        Ok(())
    }

    /// Removes each pair whose left state has a step into it, from a reachable state, that the right state cannot match.
    /// It tells whether there was any. The candidate stays closed under the unobservable steps of the right copy.
    fn backward_round(&mut self, is_reversed: bool) -> Result<bool, Stop> {
        let mut has_changed = false;
        self.sets.use_closing(self.closings.right_hidden);
        let (hidden, looks) = (self.hidden, self.looks);
        let steps = hidden.iter().map(|steps| (steps, false)).chain(looks.iter().map(|steps| (steps, true)));
        for (steps, is_observed) in in_order(steps, is_reversed) {
            let candidate = self.kept.backward;
            // These pairs have the source of a step on the left, and on the right a partner of its target.
            let asked = self.sets.image(candidate, steps.left_back)?;
            let answered = if is_observed { self.sets.fire(candidate, steps.right)? } else { candidate };
            let unmatched = self.sets.difference(asked, answered)?;
            let unmatched = self.sets.with_left_in(unmatched, self.kept.reachable)?;
            let removed = self.sets.image(unmatched, steps.left)?;
            self.kept.backward = self.sets.difference(candidate, removed)?;
            has_changed |= self.kept.backward != candidate;
            self.collect_garbage()?;
        }
        Ok(has_changed)
    }

    /// Removes each pair whose left state has a step that the right state cannot match, and tells whether there was any.
    /// If the rounds are `counted`, each makes the pairs that stay match exactly one more observed event.
    fn forward_round(&mut self, is_reversed: bool, counted: bool) -> Result<bool, Stop> {
        self.kept.earlier = self.kept.forward;
        for steps in in_order(self.looks.iter(), is_reversed) {
            let goal = if counted { self.kept.earlier } else { self.kept.forward };
            let before_look = self.sets.image(goal, steps.right_back)?;
            let answered = self.closure(self.closings.right_hidden_back, before_look)?;
            self.remove_unmatched(steps, answered)?;
        }
        // The right state matches an unobservable step by staying, since it can put off its own until the next look.
        let mut has_changed = self.kept.forward != self.kept.earlier;
        let mut is_reversed = is_reversed;
        while has_changed {
            has_changed = false;
            for steps in in_order(self.hidden.iter(), is_reversed) {
                has_changed |= self.remove_unmatched(steps, self.kept.forward)?;
            }
            is_reversed = !is_reversed;
        }
        Ok(self.kept.forward != self.kept.earlier)
    }

    /// Removes the forward pairs from which a step of the left copy leads out of `answered`.
    fn remove_unmatched(&mut self, steps: &PairedSteps, answered: SetId) -> Result<bool, Stop> {
        let candidate = self.kept.forward;
        let asked = self.sets.image(candidate, steps.left)?;
        let unmatched = self.sets.difference(asked, answered)?;
        let removed = self.sets.image(unmatched, steps.left_back)?;
        self.kept.forward = self.sets.difference(candidate, removed)?;
        let has_changed = self.kept.forward != candidate;
        self.collect_garbage()?;
        Ok(has_changed)
    }

    /// The observable events of a run to one of these left states.
    fn observation_to(&mut self, states: SetId) -> Result<Vec<EventId>, Stop> {
        let left_initial = self.sets.left_states(self.kept.initial)?;
        self.sets.use_closing(self.closings.left);
        let events = Trace::events_between(&mut self.sets, left_initial, states)?;
        Ok(events.into_iter().filter(|&event| self.problem.network.alphabet.is_observable(event)).collect())
    }
}

fn in_order<T>(items: impl Iterator<Item = T>, is_reversed: bool) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    if is_reversed {
        items.reverse();
    }
    items
}
