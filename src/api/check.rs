//! One check of a file, and all that can be asked about it.

use std::sync::Arc;

use super::error::{ModelError, Notice, model_error};
use super::estimate::{EstimateReport, estimate_json};
use super::remedy::{EnforcementReport, Hiding};
use super::report::Report;
use super::value::Value;
use crate::app::check::{VerifyOptions, check_without_explaining};
use crate::app::enforce::{Attempt, EnforceError, EnforceOutcome, Remedy, enforce};
use crate::app::estimate::Viewpoint;
use crate::app::json::JsonRepair;
use crate::app::other_checks::OtherChecks;
use crate::app::repair::repair;
use crate::app::survey::find_slips;
use crate::automaton::{Automaton, StateId, ValueKind};
use crate::budget::Budget;
use crate::enforce::{EditOptions, SupervisorOptions};
use crate::explain::Answer;
use crate::opacity::{Engine, Notion, Problem};
use crate::semantic::{Check, Program};

/// A model with a notion, a secret and a view. Unlike a [`Problem`] it keeps a system in its parts, so it can be checked
/// where the product is too large to build. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct ModelCheck {
    pub(super) program: Arc<Program>,
    pub(super) check: Arc<Check>,
    /// Whether it is one of the checks of its file. Otherwise those have no bearing on its warnings.
    pub(super) is_of_file: bool,
}

impl ModelCheck {
    /// Whether it is about one automaton with no variables.
    pub fn is_flat(&self) -> bool {
        self.check.query.network.is_flat()
    }

    /// Its notion.
    pub fn notion(&self) -> Notion {
        self.check.query.notion
    }

    /// The names of its automata and its variables. Its secret may name variables that the model does not.
    pub fn components(&self) -> Vec<String> {
        self.check.query.network.component_names()
    }

    /// Whether the component with this number is a `bool` variable.
    pub fn holds_truths(&self, component: usize) -> bool {
        let network = &self.check.query.network;
        let variable = component.checked_sub(network.parts.len()).and_then(|at| network.variables.get(at));
        variable.is_some_and(|variable| variable.values.kind() == ValueKind::Truth)
    }

    /// Whether its notion is about a secret, and it names none. It then holds, and says nothing.
    pub fn lacks_secret(&self) -> bool {
        self.check.lacks_secret()
    }

    /// Decides it as `desc check` does.
    ///
    /// # Errors
    ///
    /// A reachable state is both secret and non-secret. A budget that runs out is no error, but an unknown verdict.
    pub fn verify(&self, options: VerifyOptions, budget: &Budget) -> Result<Report, ModelError> {
        let meter = budget.start();
        let (mut outcome, unexplained) = check_without_explaining(&self.check.query, options, &meter);
        if let Answer::Conflict(state) = outcome.answer {
            return Err(ModelError::Conflict(state));
        }
        let others = if self.is_of_file { &self.program.checks[..] } else { &[] };
        let slips = find_slips(&self.program, &self.check, &mut outcome, others, options.why, &meter);
        Ok(Report {
            slips,
            program: Arc::clone(&self.program),
            check: Arc::clone(&self.check),
            outcome,
            unexplained,
            explained: Arc::default(),
            budget: budget.clone(),
        })
    }

    /// Finds the smallest sets of looks whose hiding makes it hold, as `desc repair` does. The events or looks in `keep`
    /// stay visible.
    pub fn repair(&self, keep: &[String], budget: &Budget) -> Result<Hiding, ModelError> {
        let ModelCheck { program, check, .. } = self;
        let mut kept = Vec::new();
        for name in keep {
            let named = check.query.network.alphabet.events_called(name);
            if named.is_empty() {
                return Err(ModelError::Refused(format!("there is no event `{name}` to keep")));
            }
            kept.extend(named);
        }
        let others = OtherChecks::new(program, Engine::Auto);
        let outcome = repair(program, check, &kept, Engine::Auto, &others, &budget.start());
        if let Answer::Conflict(state) = outcome.verdict.answer {
            return Err(ModelError::Conflict(state));
        }
        Ok(Hiding {
            sets: JsonRepair::new(program, check, &outcome).hide,
            stopped: outcome.repairs.stopped,
            may_be_too_large: outcome.repairs.may_be_too_large,
            notices: outcome.warnings.iter().map(|warning| Notice::of(program, warning)).collect(),
        })
    }

    /// Looks for the most permissive supervisor that makes it hold, as `desc enforce --by disabling` does.
    ///
    /// # Errors
    ///
    /// A reachable state is both secret and non-secret, or the budget runs out.
    pub fn supervise(
        &self,
        options: &SupervisorOptions,
        budget: &Budget,
    ) -> Result<EnforcementReport, ModelError> {
        self.enforce(Remedy::Disabling(options.clone()), budget)
    }

    /// Looks for an edit function that makes it hold, as `desc enforce --by editing` does.
    ///
    /// # Errors
    ///
    /// As for [`ModelCheck::supervise`]; or the options name something that the intruder never sees.
    pub fn edit(&self, options: &EditOptions, budget: &Budget) -> Result<EnforcementReport, ModelError> {
        self.enforce(Remedy::Editing(options.clone()), budget)
    }

    fn enforce(&self, remedy: Remedy, budget: &Budget) -> Result<EnforcementReport, ModelError> {
        let ModelCheck { program, check, .. } = self.clone();
        let others = OtherChecks::new(&program, Engine::Auto);
        match enforce(&program, &check, remedy, &others, &budget.start()) {
            Ok(EnforceOutcome { attempt: Attempt::Unknown(stop), .. }) => Err(ModelError::Stopped(stop)),
            Ok(outcome) => Ok(EnforcementReport { program, check, outcome }),
            Err(EnforceError::Conflict { state, .. }) => Err(ModelError::Conflict(state)),
            Err(EnforceError::Refused(why)) => Err(ModelError::Refused(why)),
        }
    }

    /// What its intruder knows after these looks, as `desc estimate` tells it.
    pub fn estimate(&self, observation: &[String], budget: &Budget) -> Result<EstimateReport, ModelError> {
        EstimateReport::of(&Viewpoint::of_check(&self.check), observation, budget)
    }

    /// The same as the JSON of `desc estimate`, in which each state is the list of its components' values. It also has
    /// the `next`, `table` and `remarks` of an [`EstimateReport`].
    pub fn estimate_json(&self, observation: &[String], budget: &Budget) -> Result<String, ModelError> {
        estimate_json(&Viewpoint::of_check(&self.check), observation, budget)
    }

    /// Its question on one automaton, for [`crate::enforce`] and [`crate::transform`]. A system is composed, within `budget`.
    pub fn problem(&self, budget: &Budget) -> Result<Problem, ModelError> {
        self.check.query.build(&budget.start()).map_err(model_error)
    }

    /// The value of each component in a state of the automaton of [`ModelCheck::problem`].
    pub fn values(&self, automaton: &Automaton, state: StateId) -> Vec<Value> {
        let network = &self.check.query.network;
        Value::all(network, &network.components_of(automaton, state))
    }
}
