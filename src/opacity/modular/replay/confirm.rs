//! Chooses how to replay a leak: the cheap ways first.
//!
//! Any way may confirm a leak, and only the exact one may refute it. They take turns with four times the work of the
//! turn before, so the cost is within a constant factor of that of the cheapest way that works.

use hashbrown::HashMap;

use super::super::groups::{GroupForest, event_ties};
use super::super::problem::{NetworkProblem, NetworkWitness};
use super::bdd::Diagrams;
use super::by_parts::ByParts;
use super::covers::{PossibleStates, has_no_cover};
use super::steps::is_real;
use crate::automaton::{Alphabet, EventId};
use crate::budget::{Meter, Stop};
use crate::opacity::notion::Cover;

/// Lists that have not confirmed a leak in this many turns seldom do, so from then on they get less work than the diagrams.
const EQUAL_TURNS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::opacity) enum Thoroughness {
    /// With little work. A real leak may go unconfirmed.
    Quick,
    Exact,
}

/// Whether the witness is a real run that is secret and has no cover.
pub(in crate::opacity) fn confirms(
    problem: &NetworkProblem,
    witness: &NetworkWitness,
    thoroughness: Thoroughness,
    meter: &Meter,
) -> Result<bool, Stop> {
    confirms_by(
        problem,
        witness,
        &groups(GroupForest::by_variables(problem.network), problem),
        thoroughness,
        meter,
    )
}

/// Like [`confirms`], with a hint of the group of each component. No hint can make it confirm too much.
pub(in crate::opacity::modular) fn confirms_by(
    problem: &NetworkProblem,
    witness: &NetworkWitness,
    hint: &[usize],
    thoroughness: Thoroughness,
    meter: &Meter,
) -> Result<bool, Stop> {
    let network = problem.network;
    if network.secret_value.is_some() {
        let one = network.for_state(&witness.run.state_after(witness.secret_step));
        return confirms_by(&NetworkProblem::new(&one, problem.rule), witness, hint, thoroughness, meter);
    }
    // A run with no moment is secret if it has no cover, since it would otherwise be its own.
    let is_secret = || {
        !witness.has_moment
            || network.secret.holds(&(network, &witness.run.state_after(witness.secret_step)[..]))
    };
    if !is_real(network, &problem.wiring, &witness.run, &mut meter.lease())? || !is_secret() {
        return Ok(false);
    }
    let listed = |groups: &[usize], work| {
        meter.within(work, |meter| walk(&mut ByParts::new(problem, groups, meter)?, problem, witness))
    };
    let mut work = (1 << 15) + 256 * (network.component_count() + witness.run.steps.len()) as u64;
    let mut groupings = vec![hint.to_vec(), groups(tied_in_run(problem, witness), problem)];
    groupings.dedup();
    // The ways take turns with more and more work, until one confirms the leak or the exact one refutes it.
    for turn in 0.. {
        let mut at = 0;
        while let Some(groups) = groupings.get(at) {
            match listed(groups, if turn < EQUAL_TURNS { work } else { work / 4 })? {
                Some(true) => return Ok(true),
                Some(false) => _ = groupings.remove(at),
                None => at += 1,
            }
        }
        if thoroughness == Thoroughness::Quick && (turn == 2 || groupings.is_empty()) {
            break;
        }
        if thoroughness == Thoroughness::Exact {
            if turn == 0 {
                let tied = groups(fully_tied(problem), problem);
                groupings.extend((!groupings.contains(&tied)).then_some(tied));
                continue;
            }
            let limit = if groupings.is_empty() { u64::MAX } else { work };
            match meter.within(limit, |meter| walk(&mut Diagrams::new(problem, meter)?, problem, witness)) {
                Ok(Some(verdict)) => return Ok(verdict),
                Err(stop) if stop != Stop::Memory || groupings.is_empty() => return Err(stop),
                _ => {}
            }
        }
        work = work.saturating_mul(4);
    }
    Ok(false)
}

pub(super) fn groups(mut partition: GroupForest, problem: &NetworkProblem) -> Vec<usize> {
    (0..problem.network.component_count()).map(|component| partition.root(component)).collect()
}

/// Joins only the parts that move in the run and are tied to each other. What rules the covers out is mostly among
/// them, and they are few if the run is short.
fn tied_in_run(problem: &NetworkProblem, witness: &NetworkWitness) -> GroupForest {
    let (mut partition, mut moves) =
        (GroupForest::by_variables(problem.network), vec![false; problem.network.parts.len()]);
    witness
        .run
        .steps
        .iter()
        .flat_map(|step| problem.wiring.movers(step.0))
        .for_each(|mover| moves[mover.0] = true);
    for (_, mut parts) in event_ties(problem.network, &problem.wiring) {
        parts.retain(|&part| moves[part]);
        parts.windows(2).for_each(|pair| partition.join(pair[0], pair[1]));
    }
    partition
}

/// The groups between which no tie crosses.
pub(super) fn fully_tied(problem: &NetworkProblem) -> GroupForest {
    let mut partition = GroupForest::by_variables(problem.network);
    for (_, parts) in event_ties(problem.network, &problem.wiring) {
        parts.windows(2).for_each(|pair| partition.join(pair[0], pair[1]));
    }
    // Lists know a condition on several groups only for one moment, and these notions ask about every moment.
    if !matches!(problem.rule.cover, Cover::AtMoment | Cover::AtStart) {
        problem
            .network
            .components_in(&problem.covers)
            .windows(2)
            .for_each(|pair| partition.join(pair[0], pair[1]));
    }
    partition
}

fn walk(
    possible: &mut impl PossibleStates,
    problem: &NetworkProblem,
    witness: &NetworkWitness,
) -> Result<bool, Stop> {
    let [before, after] = witness.observed(&problem.network.alphabet);
    has_no_cover(
        possible,
        problem.rule,
        &events_by_look(&problem.network.alphabet, &[&before[..], &after].concat()),
        before.len(),
    )
}

/// For each observed event, all that the intruder cannot tell from it.
pub(super) fn events_by_look(alphabet: &Alphabet, observation: &[EventId]) -> Vec<Vec<EventId>> {
    let mut alike: HashMap<Option<&str>, Vec<EventId>> = HashMap::new();
    if alphabet.has_mask() {
        alphabet.events().for_each(|event| alike.entry(alphabet.look(event)).or_default().push(event));
    }
    observation
        .iter()
        .map(|&event| alike.get(&alphabet.look(event)).map_or_else(|| vec![event], Vec::clone))
        .collect()
}

/// Whether it has no cover: by the finest lists, by lists of tied parts, and by diagrams.
#[cfg(test)]
pub(in crate::opacity::modular) fn each_opinion(
    problem: &NetworkProblem,
    witness: &NetworkWitness,
    meter: &Meter,
) -> [bool; 3] {
    let listed = |partition| {
        walk(&mut ByParts::new(problem, &groups(partition, problem), meter).unwrap(), problem, witness)
            .unwrap()
    };
    [
        listed(GroupForest::by_variables(problem.network)),
        listed(fully_tied(problem)),
        walk(&mut Diagrams::new(problem, meter).unwrap(), problem, witness).unwrap(),
    ]
}
