//! From a problem to a verdict: reduce it to an inclusion, search that, find a run, and replay the run.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::finding::Finding;
use super::inclusion::portfolio::{self, Effort};
use super::notion::{Conclusion, Reduction};
use super::problem::{Problem, StateValues};
use super::value_search::{ValueLeak, ValueSearch};
use super::witness::Witness;
use crate::automaton::StateSet;
use crate::budget::{Budget, Meter, Stop};

/// The work of the first turn of the search for a leak of a secret value, which is some tens of milliseconds.
const FIRST_VALUE_TURN: u64 = 1 << 22;

/// The answer to a [`Problem`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// No observation gives the secret away.
    Opaque,
    /// This one does.
    NotOpaque(Witness),
    /// The work ended first. The secret may or may not leak.
    Unknown(Stop),
}

/// Decides a problem within a budget. A witness has been replayed against the definition.
///
/// If desc panics on the way, the verdict is [`Verdict::Unknown`] with [`Stop::Fault`].
pub fn check(problem: &Problem, budget: &Budget) -> Verdict {
    match guarded(|| find_leak(problem, Effort::Shortest, &budget.start())) {
        Ok(Finding::Opaque) => Verdict::Opaque,
        Ok(Finding::Leaks(witness)) => Verdict::NotOpaque(witness),
        Err(stop) => Verdict::Unknown(stop),
    }
}

/// Turns a panic into a stop, so that a fault in desc ends one piece of work and never reads as a verdict.
pub(crate) fn guarded<T, E: From<Stop>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Stop::Fault.into()))
}

/// Decides a problem. The witness of a leak has been replayed.
pub(crate) fn find_leak(problem: &Problem, effort: Effort, meter: &Meter) -> Result<Finding<Witness>, Stop> {
    find_leak_among(problem, &problem.automaton.secret, effort, meter)
}

/// Like [`find_leak`], but a notion with a leak for each state looks only at the secret states in `asked`. Of a
/// secret value it looks only at the values whose states are all there.
pub(super) fn find_leak_among(
    problem: &Problem,
    asked: &StateSet,
    effort: Effort,
    meter: &Meter,
) -> Result<Finding<Witness>, Stop> {
    meter.poll()?;
    if let Some(values) = problem.values() {
        return find_value_leak(problem, values, asked, effort, meter);
    }
    let (definition, mut memory) = (problem.notion.definition(), meter.lease());
    let Reduction { inclusion, runs } = definition.reduce(problem, asked, &mut memory)?;
    memory.resize(memory.bytes() + inclusion.bytes())?;
    let Finding::Leaks((counterexample, shortest)) = portfolio::run(&inclusion, effort, meter)? else {
        return Ok(Finding::Opaque);
    };
    match definition.witness(problem, &runs, counterexample) {
        Some(witness) if replays(problem, &witness) => Ok(Finding::Leaks(Witness { shortest, ..witness })),
        _ => Err(Stop::Fault),
    }
}

/// Two searches take turns, each with four times the work of its last turn. One passes over all estimates once for all
/// values. The other checks one value after another, and so can prune estimates; it gets a quarter of the work.
fn find_value_leak(
    problem: &Problem,
    values: &StateValues,
    asked: &StateSet,
    effort: Effort,
    meter: &Meter,
) -> Result<Finding<Witness>, Stop> {
    let rule = problem
        .notion
        .cover_rule()
        .filter(|_| problem.notion.takes_secret_value())
        .ok_or(Stop::Unsupported)?;
    let mut is_asked = vec![true; values.count as usize];
    for state in problem.automaton.secret.iter().filter(|&state| !asked.contains(state)) {
        is_asked[values.of_state[state.index()] as usize] = false;
    }
    let label =
        |&value: &u32| if is_asked.get(value as usize) == Some(&true) { value } else { StateValues::NONE };
    let mut at_once =
        Some(ValueSearch::new(&problem.automaton, values.of_state.iter().map(label).collect(), rule, meter)?);
    let mut one_by_one = ValueByValue {
        left: (0..values.count).rev().filter(|&value| is_asked[value as usize]).collect(),
        best: None,
    };
    let mut work = FIRST_VALUE_TURN;
    loop {
        match at_once.as_mut().map_or(Ok(None), |search| search.advance(work)) {
            Ok(Some(finding)) => return finding.try_map(|leak| value_witness(problem, values, leak, meter)),
            Ok(None) => {}
            Err(Stop::Memory) => (at_once, work) = (None, u64::MAX),
            Err(stop) => return one_by_one.stopped(stop),
        }
        match meter.within(work / 4, |meter| one_by_one.go_on(problem, values, effort, meter)) {
            Ok(Some(())) => return Ok(one_by_one.best.map_or(Finding::Opaque, Finding::Leaks)),
            Ok(None) => work = work.saturating_mul(4),
            // The other search holds memory that this one may need.
            Err(Stop::Memory) if at_once.is_some() => (at_once, work) = (None, u64::MAX),
            Err(stop) => return one_by_one.stopped(stop),
        }
    }
}

/// The checks of the values of a secret value, one after another.
struct ValueByValue {
    /// The numbers of the values that are not decided, the next last.
    left: Vec<u32>,
    /// The shortest leak so far.
    best: Option<Witness>,
}

impl ValueByValue {
    fn go_on(
        &mut self,
        problem: &Problem,
        values: &StateValues,
        effort: Effort,
        meter: &Meter,
    ) -> Result<(), Stop> {
        while let Some(&value) = self.left.last() {
            meter
                .lease()
                .tick(problem.automaton.transition_count() + problem.automaton.state_count(), || 0)?;
            if let Finding::Leaks(leak) = find_leak(&problem.for_value(values, value), effort, meter)? {
                let shortest = leak.shortest && self.best.as_ref().is_none_or(|best| best.shortest);
                let best = self.best.take().filter(|best| best.observation.len() <= leak.observation.len());
                self.best = Some(Witness { shortest, ..best.unwrap_or(leak) });
            }
            self.left.pop();
            if let Some(best) = self.best.as_mut().filter(|_| effort == Effort::Any) {
                best.shortest &= self.left.is_empty();
                break;
            }
        }
        Ok(())
    }

    /// A leak stands even if the budget ends before the other values are decided.
    fn stopped(self, stop: Stop) -> Result<Finding<Witness>, Stop> {
        let best = self.best.filter(|_| matches!(stop, Stop::Timeout | Stop::Memory));
        best.map(|best| Finding::Leaks(Witness { shortest: false, ..best })).ok_or(stop)
    }
}

/// The replayed witness of a shortest leak of one value.
fn value_witness(
    problem: &Problem,
    values: &StateValues,
    leak: ValueLeak,
    meter: &Meter,
) -> Result<Witness, Stop> {
    let (one, definition) = (problem.for_value(values, leak.value), problem.notion.definition());
    let runs = definition.reduce(&one, &one.automaton.secret, &mut meter.lease())?.runs;
    let witness =
        definition.witness(&one, &runs, leak.counterexample).filter(|witness| replays(problem, witness));
    witness.map(|witness| Witness { shortest: true, ..witness }).ok_or(Stop::Fault)
}

/// Whether the witness is a real run, with the observation and the moment that it claims, and leaks.
pub(super) fn replays(problem: &Problem, witness: &Witness) -> bool {
    witness.is_run_of(&problem.automaton) && gives_away(problem, witness)
}

/// Whether the witness's run is secret and has no cover. The intruder may differ from the one that it was
/// found for, which is how a repair tries an old witness on an intruder who sees less.
pub(crate) fn gives_away(problem: &Problem, witness: &Witness) -> bool {
    problem.notion.definition().gives_away(&problem.for_state(witness.secret_state()), witness)
}

/// Whether the witness's run, if it leaks with some looks hidden, also leaks with any part of them hidden.
pub(crate) fn hiding_is_monotone_on(problem: &Problem, witness: &Witness) -> bool {
    problem.notion.definition().hiding_is_monotone_on(problem, witness)
}

/// What the intruder can be sure of at the end of `witness`.
pub(crate) fn conclusion(problem: &Problem, witness: &Witness) -> Conclusion {
    problem.notion.definition().conclusion(&problem.for_state(witness.secret_state()), witness)
}

/// Whether no run has the secret, so that the problem is opaque for no good reason.
pub(crate) fn is_vacuous(problem: &Problem, meter: &Meter) -> Result<bool, Stop> {
    problem.notion.definition().is_vacuous(problem, meter)
}
