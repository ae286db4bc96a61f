//! The methods that can decide a query, behind one interface. No leak leaves here before it has been replayed.

use super::super::decide::find_leak;
use super::super::finding::Finding;
use super::super::inclusion::portfolio::Effort;
use super::super::modular::local::{self, Stage};
use super::super::modular::replay::{self, Thoroughness};
use super::super::modular::{NetworkProblem, NetworkWitness, on_the_fly, symbolic};
use super::super::problem::Problem;
use super::super::query::Query;
use super::super::witness::Witness;
use super::decision::FoundLeak;
use crate::budget::{Meter, Stop};
use crate::network::{BuildError, Condition};
use crate::reach::find_state;

/// The work that the search on the fly gets before the whole product is built: about a tenth of a second.
const ON_THE_FLY_WORK: u64 = 1 << 23;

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

/// How far each method had come when a check ended without a verdict.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Obstacles {
    /// If the product was tried: how many states it has, if it could be built.
    pub product: Option<Option<usize>>,
    /// If decision diagrams were tried: how many estimates they had met.
    pub estimates: Option<usize>,
    pub local: Option<Stage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Product,
    /// The product, after a short search on the fly.
    ShallowThenProduct,
    Local,
    Symbolic,
}

/// A verdict: a leak, or none.
pub(super) struct Settled {
    pub engine: Engine,
    pub method: &'static str,
    pub leak: Option<FoundLeak>,
    /// The product, if it was built.
    pub product: Option<Problem>,
}

/// What one method has to say. It has no verdict if it does not apply.
pub(super) type Attempt = Result<Option<Settled>, BuildError>;

pub(super) struct Task<'t> {
    pub query: &'t Query,
    pub problem: &'t NetworkProblem<'t>,
    pub effort: Effort,
}

impl Task<'_> {
    pub(super) fn attempt(&self, method: Method, meter: &Meter, obstacles: &mut Obstacles) -> Attempt {
        let in_network = |engine, leak: Option<NetworkWitness>| Settled {
            engine,
            method: match method {
                Method::Local => "local observers",
                Method::Symbolic => "decision diagrams",
                _ => "search on the fly",
            },
            leak: leak.map(FoundLeak::InNetwork),
            product: None,
        };
        match method {
            Method::Product => on_product(self.query, self.effort, meter, obstacles).map(Some),
            Method::ShallowThenProduct => {
                let shallow = meter.within(ON_THE_FLY_WORK, |meter| {
                    let _doing = meter.doing("searching near the initial states");
                    self.refuse_conflict(meter)?;
                    Ok::<_, BuildError>(on_the_fly::find_leak(self.problem, meter)?)
                });
                match shallow {
                    Ok(Some(leak)) => Ok(Some(in_network(Engine::Product, self.replayed(leak, meter)?))),
                    Ok(None) | Err(BuildError::Stopped(Stop::Memory)) => {
                        self.attempt(Method::Product, meter, obstacles)
                    }
                    Err(error) => Err(error),
                }
            }
            Method::Local => {
                self.refuse_conflict(meter)?;
                let verdict = local::decide(self.problem, meter, obstacles.local.insert(Stage::default()))?;
                Ok(verdict.map(|leak| in_network(Engine::Parts, leak)))
            }
            Method::Symbolic => {
                let _doing = meter.doing("searching decision diagrams");
                self.refuse_conflict(meter)?;
                let leak = symbolic::find_leak(self.problem, meter, obstacles.estimates.insert(0))?;
                Ok(Some(in_network(Engine::Parts, self.replayed(leak, meter)?)))
            }
        }
    }

    pub(super) fn replayed(
        &self,
        leak: Option<NetworkWitness>,
        meter: &Meter,
    ) -> Result<Option<NetworkWitness>, Stop> {
        match &leak {
            Some(witness) if !replay::confirms(self.problem, witness, Thoroughness::Exact, meter)? => {
                Err(Stop::Fault)
            }
            _ => Ok(leak),
        }
    }

    /// Building the product finds a reachable state that is both secret and non-secret. The other methods must look.
    fn refuse_conflict(&self, meter: &Meter) -> Result<(), BuildError> {
        let network = self.problem.network;
        if !network.may_have_conflict() {
            return Ok(());
        }
        let both = Condition::All(vec![network.secret.clone(), network.nonsecret.clone()]);
        match find_state(network, &self.problem.wiring, &both, |_| true, meter)? {
            Some(state) => Err(BuildError::Conflict(network.state_name(&network.variable_labels(), &state))),
            None => Ok(()),
        }
    }
}

pub(super) fn on_product(
    query: &Query,
    effort: Effort,
    meter: &Meter,
    obstacles: &mut Obstacles,
) -> Result<Settled, BuildError> {
    let (doing, size) = (meter.doing("building the product"), obstacles.product.insert(None));
    let problem = query.build(meter)?;
    *size = Some(problem.automaton.state_count());
    drop(doing);
    let (_doing, mut memory) = (meter.doing("searching the estimates"), meter.lease());
    memory.resize(problem.automaton.product_bytes())?;
    let leak = match find_leak(&problem, effort, meter)? {
        Finding::Opaque => None,
        Finding::Leaks(witness) => Some(FoundLeak::InProduct(witness)),
    };
    Ok(Settled { engine: Engine::Product, method: "explicit search", leak, product: Some(problem) })
}

/// A shortest leak, if the part of the product near its initial states shows one with little work.
///
/// Under every notion, whether an observation leaks depends only on the runs that have it. So a leak of that part is
/// a leak of the whole if it is no longer than the depth to which the part is complete.
pub(super) fn near_the_start(query: &Query, meter: &Meter) -> Result<Option<(Witness, Problem)>, BuildError> {
    let _doing = meter.doing("searching near the initial states");
    let search = |meter: &Meter| {
        let mut known_edges = None;
        for depth in std::iter::successors(Some(0usize), |depth| depth.checked_add(1 + depth / 2)) {
            let problem = query.posed_on(query.network.build_to_depth(depth, meter)?, meter)?;
            // If a greater depth adds nothing, this is the whole product, and the caller does better to build that.
            if known_edges.replace(problem.automaton.transition_count())
                == Some(problem.automaton.transition_count())
            {
                break;
            }
            if let Finding::Leaks(witness) = find_leak(&problem, Effort::Shortest, meter)?
                && witness.observation.len() <= depth
            {
                return Ok(Some((witness, problem)));
            }
        }
        Ok(None)
    };
    match meter.within(ON_THE_FLY_WORK, search) {
        Err(BuildError::Stopped(Stop::Memory)) => Ok(None),
        found => Ok(found?.flatten()),
    }
}
