//! The remedies that a [`crate::ModelCheck`] finds for its leak.

use std::sync::Arc;

use super::error::Notice;
use super::value::Value;
use crate::app::enforce::{EnforceOutcome, Enforcer};
use crate::app::json::{JsonEnforcement, to_text};
use crate::budget::Stop;
use crate::enforce::{Editor, Supervisor};
use crate::semantic::{Check, Program};

/// The ways to make a check hold by hiding as few looks as possible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hiding {
    /// For each set of least size, the names of all events that have its looks. A check that holds has the empty set.
    /// With no sets and no `stopped`, no hiding helps.
    pub sets: Vec<Vec<String>>,
    /// Why the search ended early, if it did.
    pub stopped: Option<Stop>,
    /// Whether the search ended before it knew the least size. `sets` then has the best set that it had found.
    pub may_be_too_large: bool,
    /// A warning for each set that makes another check of the model leak.
    pub notices: Vec<Notice>,
}

/// What `desc enforce` finds for one check: a supervisor or an edit function, or the reason why there is none.
#[derive(Debug)]
pub struct EnforcementReport {
    pub(super) program: Arc<Program>,
    pub(super) check: Arc<Check>,
    pub(super) outcome: EnforceOutcome,
}

impl EnforcementReport {
    /// The supervisor, if one was asked for and exists. For a check that holds as it is, it allows everything.
    pub fn supervisor(&self) -> Option<&Supervisor> {
        match self.outcome.attempt.enforcer()? {
            Enforcer::Supervisor(supervisor) => Some(supervisor),
            Enforcer::Editor(_) => None,
        }
    }

    /// The edit function, if one was asked for and exists. For a check that holds as it is, it changes nothing.
    pub fn editor(&self) -> Option<&Editor> {
        match self.outcome.attempt.enforcer()? {
            Enforcer::Editor(editor) => Some(editor),
            Enforcer::Supervisor(_) => None,
        }
    }

    /// The value of each component in the state of the supervisor's [deadlock](Supervisor::deadlock), if it has one.
    pub fn deadlock_state(&self) -> Option<Vec<Value>> {
        let state = self.supervisor()?.deadlock()?.state;
        let network = &self.check.query.network;
        Some(Value::all(network, &network.components_of(&self.outcome.attempt.problem()?.automaton, state)))
    }

    /// The result in words, as the lines that `desc enforce` prints. A list or a table is cut after `most_rows` rows.
    pub fn explanation(&self, most_rows: usize) -> Vec<String> {
        self.outcome.describe(&self.check, most_rows)
    }

    /// The reasons to doubt the result, such as another check that the supervisor makes leak.
    pub fn notices(&self) -> Vec<Notice> {
        self.outcome.warnings.iter().map(|warning| Notice::of(&self.program, warning)).collect()
    }

    /// The entry that `desc enforce --format json` has for this check.
    pub fn to_json(&self) -> String {
        to_text(&JsonEnforcement::new(&self.program, &self.check, &self.outcome))
    }
}
