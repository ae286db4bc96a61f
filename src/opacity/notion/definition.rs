//! What the engine needs from each notion. No method that gives a notion its meaning has a default, so a new
//! notion cannot inherit that of another by oversight.

use super::cover::Cover;
use super::entry::NotionArguments;
use crate::automaton::{StateId, StateSet};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::inclusion::{Counterexample, Inclusion};
use crate::opacity::problem::Problem;
use crate::opacity::witness::{SecretRuns, Witness};

/// A notion with its arguments.
pub(crate) trait NotionDefinition {
    fn arguments(&self) -> NotionArguments;

    /// How many observed events may follow the secret, or `None` for any number.
    fn window(&self) -> Option<u64> {
        self.arguments().k
    }

    /// The end of the sentence "The intruder can never be sure that the system ...".
    fn claim(&self) -> String;

    /// A language inclusion that holds exactly if the problem is opaque, and whose shortest counterexamples
    /// give the shortest leaks.
    ///
    /// A notion with a leak for each state looks only for leaks of the secret states in `asked`. A reduction
    /// that builds a large graph counts it in `memory` as it goes.
    fn reduce(&self, problem: &Problem, asked: &StateSet, memory: &mut Lease) -> Result<Reduction, Stop>;

    /// What a cover is, in the terms of the engine for networks; or `None` if that engine cannot check the notion.
    fn cover(&self) -> Option<Cover>;

    /// Turns a counterexample to the inclusion into a witness. There is one unless the search was wrong.
    fn witness(
        &self,
        problem: &Problem,
        runs: &SecretRuns,
        counterexample: Counterexample,
    ) -> Option<Witness>;

    /// The replay: whether the run of `witness` is secret and has no cover, straight from the definition.
    ///
    /// It must share no code with [`NotionDefinition::reduce`]. It must also work out the observation from the run,
    /// because a repair replays old witnesses for an intruder who sees less.
    fn gives_away(&self, problem: &Problem, witness: &Witness) -> bool;

    /// What the intruder can be sure of at the end of `witness`. It must claim no more than that.
    fn conclusion(&self, problem: &Problem, witness: &Witness) -> Conclusion;

    /// Whether no run has the secret, so that the problem is opaque for no good reason.
    fn is_vacuous(&self, problem: &Problem, meter: &Meter) -> Result<bool, Stop>;

    /// Whether hiding a look from the intruder can make an opaque problem leak.
    fn hiding_can_break(&self) -> bool;

    /// Whether hiding is monotone on this one run: if the run leaks with some looks of `problem` hidden, it
    /// also leaks with any part of them hidden. It is always safe to say no, which only slows repairs down.
    fn hiding_is_monotone_on(&self, _problem: &Problem, _witness: &Witness) -> bool {
        !self.hiding_can_break()
    }
}

/// A problem in the form that the search takes, with what is needed to turn its answer back into a run.
pub(crate) struct Reduction {
    pub inclusion: Inclusion,
    pub runs: SecretRuns,
}

/// What the intruder knows after a leak.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conclusion {
    /// A whole clause, such as "the system has passed some secret state".
    Clause(String),
    /// The clause "the system VERB in one of SUSPECTS WHEN", for the caller to write with the states' names.
    /// `when` is empty or starts with a space.
    OneOf { verb: &'static str, suspects: Vec<StateId>, when: String },
}

/// K as the bound of a stage.
///
/// Searches number their nodes in 32 bits, so no witness is longer than `u32::MAX` and a larger K binds
/// nothing: if some leak exists and the search can find one, it finds one that is within K.
pub(super) fn stage_bound(window: Option<u64>) -> Option<u32> {
    window.and_then(|k| u32::try_from(k).ok()).filter(|&k| k < u32::MAX)
}

/// Whether no run reaches a secret state.
pub(super) fn no_secret_is_reachable(problem: &Problem) -> bool {
    problem.automaton.reachable().intersection(&problem.automaton.secret).is_empty()
}

/// A number of things in words, such as "1 event" or "2 events".
pub(super) fn counted(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
