//! From a problem to a verdict: reduce it to an inclusion, search that, find a run, and replay the run.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::finding::Finding;
use super::inclusion::portfolio::{self, Effort};
use super::notion::{Conclusion, Reduction};
use super::problem::Problem;
use super::witness::Witness;
use crate::automaton::StateSet;
use crate::budget::{Budget, Meter, Stop};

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

/// Like [`find_leak`], but a notion with a leak for each state looks only at the secret states in `asked`.
pub(super) fn find_leak_among(
    problem: &Problem,
    asked: &StateSet,
    effort: Effort,
    meter: &Meter,
) -> Result<Finding<Witness>, Stop> {
    meter.poll()?;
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

/// Whether the witness is a real run, with the observation and the moment that it claims, and leaks.
pub(super) fn replays(problem: &Problem, witness: &Witness) -> bool {
    witness.is_run_of(&problem.automaton) && gives_away(problem, witness)
}

/// Whether the witness's run is secret and has no cover. The intruder may differ from the one that it was
/// found for, which is how a repair tries an old witness on an intruder who sees less.
pub(crate) fn gives_away(problem: &Problem, witness: &Witness) -> bool {
    problem.notion.definition().gives_away(problem, witness)
}

/// Whether the witness's run, if it leaks with some looks hidden, also leaks with any part of them hidden.
pub(crate) fn hiding_is_monotone_on(problem: &Problem, witness: &Witness) -> bool {
    problem.notion.definition().hiding_is_monotone_on(problem, witness)
}

/// What the intruder can be sure of at the end of `witness`.
pub(crate) fn conclusion(problem: &Problem, witness: &Witness) -> Conclusion {
    problem.notion.definition().conclusion(problem, witness)
}

/// Whether no run has the secret, so that the problem is opaque for no good reason.
pub(crate) fn is_vacuous(problem: &Problem, meter: &Meter) -> Result<bool, Stop> {
    problem.notion.definition().is_vacuous(problem, meter)
}
