//! What every method is given: the query, and what is known about it so far.

use std::sync::OnceLock;

use super::decision::FoundLeak;
use super::inclusion::portfolio::Effort;
use super::modular::problem::{NetworkProblem, NetworkWitness};
use super::modular::replay::{self, Thoroughness};
use super::problem::Problem;
use super::query::Query;
use crate::budget::{Meter, Stop};
use crate::network::{BuildError, Condition};
use crate::reach::find_state;

/// The work of a method that looks only near the initial states: about a tenth of a second.
pub(super) const SHALLOW_WORK: u64 = 1 << 23;

/// How a system, or a model with variables, is checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Both of the others, at the same time.
    #[default]
    Auto,
    /// Builds the reachable product.
    Product,
    /// Never lists the states of the product.
    Parts,
}

/// One query, as the methods that work on it at the same time share it.
pub(super) struct Task<'q> {
    pub query: &'q Query,
    /// The engine that was asked for.
    pub engine: Engine,
    pub effort: Effort,
    /// The number of reachable states, once some method knows it.
    pub states: OnceLock<usize>,
    /// The product, once a method has decided the query on it. Later questions about the query can use it again.
    pub product: OnceLock<Problem>,
    network_problem: OnceLock<NetworkProblem<'q>>,
}

impl<'q> Task<'q> {
    pub(super) fn new(query: &'q Query, engine: Engine, effort: Effort) -> Task<'q> {
        Task {
            query,
            engine,
            effort,
            states: OnceLock::new(),
            product: OnceLock::new(),
            network_problem: OnceLock::new(),
        }
    }

    /// Whether the methods for networks take the notion.
    pub(super) fn suits_parts(&self) -> bool {
        self.query.notion.cover_rule().is_some()
    }

    pub(super) fn network_problem(&self) -> Result<&NetworkProblem<'q>, Stop> {
        let rule = self.query.notion.cover_rule().ok_or(Stop::Unsupported)?;
        Ok(self.network_problem.get_or_init(|| NetworkProblem::new(&self.query.network, rule)))
    }

    /// The problem for a method that builds no product. It fails if a reachable state is both secret and non-secret,
    /// which only building the product would find by itself.
    pub(super) fn problem_without_conflict(&self, meter: &Meter) -> Result<&NetworkProblem<'q>, BuildError> {
        let problem = self.network_problem()?;
        let network = problem.network;
        if network.may_have_conflict() {
            let both = Condition::All(vec![network.secret.clone(), network.nonsecret.clone()]);
            if let Some(state) = find_state(network, &problem.wiring, &both, |_| true, meter)? {
                return Err(BuildError::Conflict(network.state_name(&network.variable_labels(), &state)));
            }
        }
        Ok(problem)
    }

    /// Holds a witness against the definition. It is a fault if that refutes the witness.
    pub(super) fn replayed(&self, witness: NetworkWitness, meter: &Meter) -> Result<FoundLeak, Stop> {
        let _doing = meter.doing("replaying a leak");
        let problem = self.network_problem()?;
        let is_real = meter.finishing(|| replay::confirms(problem, &witness, Thoroughness::Exact, meter))?;
        if is_real { Ok(FoundLeak::InNetwork(witness)) } else { Err(Stop::Fault) }
    }
}
