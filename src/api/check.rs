//! One check of a file, and all that can be asked about it.

use std::sync::Arc;

use super::error::{ModelError, model_error};
use super::estimate::{EstimateReport, estimate_json};
use super::report::Report;
use super::value::Value;
use crate::app::check::{Checking, VerifyOptions, check_without_explaining};
use crate::app::estimate::Viewpoint;
use crate::app::repair::find_repairs;
use crate::automaton::{Automaton, EventId, StateId};
use crate::budget::{Budget, Stop};
use crate::explain::Answer;
use crate::opacity::{Engine, Notion, Problem};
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
}

/// A model with a notion, a secret and a view. Unlike a [`Problem`] it keeps a system in its parts, so it can be checked
/// where the product is too large to build. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct ModelCheck {
    pub(super) program: Arc<Program>,
    pub(super) check: Arc<Check>,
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
        let (outcome, unexplained) = check_without_explaining(&self.check.query, options, &budget.start());
        if let Answer::Conflict(state) = outcome.answer {
            return Err(ModelError::Conflict(state));
        }
        Ok(Report {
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
        let (alphabet, mut kept) = (&self.check.query.network.alphabet, Vec::new());
        for name in keep {
            let look = alphabet.events().find(|&event| alphabet.look(event) == Some(name));
            let named: Vec<EventId> = alphabet.find(name).into_iter().chain(look).collect();
            if named.is_empty() {
                return Err(ModelError::Refused(format!("there is no event `{name}` to keep")));
            }
            kept.extend(named);
        }
        let meter = budget.start();
        let mut checking = Checking::decide(&self.check.query, Engine::Auto, &meter);
        let names = |set: &Vec<EventId>| set.iter().map(|&event| alphabet.name(event).to_owned()).collect();
        match (find_repairs(&mut checking, &kept, &meter), checking.outcome.answer) {
            (Some(repairs), _) => {
                Ok(Hiding { sets: repairs.sets.iter().map(names).collect(), stopped: repairs.stopped })
            }
            (None, Answer::Holds { .. }) => Ok(Hiding { sets: vec![Vec::new()], stopped: None }),
            (None, Answer::Unknown(stop)) => Ok(Hiding { sets: Vec::new(), stopped: Some(stop) }),
            (None, Answer::Conflict(state)) => Err(ModelError::Conflict(state)),
            (None, Answer::Leaks(_)) => Err(ModelError::Stopped(Stop::Fault)),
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
