//! Answers the questions about one query. It keeps the product between them if it built one, and no longer than
//! it lives itself.

use super::scheduler::MethodScheduler;
use super::shorten::{is_plainly_modest, shorten};
use super::table::entrants;
use crate::budget::{Meter, Stop};
use crate::network::{BuildError, Wiring};
use crate::opacity::all_leaks::next_leak;
use crate::opacity::decide::{find_leak, is_vacuous};
use crate::opacity::decision::{Decision, FoundLeak, Why};
use crate::opacity::finding::Finding;
use crate::opacity::inclusion::portfolio::Effort;
use crate::opacity::margin::{Margin, least_leaking_k};
use crate::opacity::notion::{Cover, Notion};
use crate::opacity::problem::Problem;
use crate::opacity::query::Query;
use crate::opacity::task::{Engine, Task};
use crate::opacity::witness::Witness;
use crate::reach::{Reachability, can_reach};

/// The work on whether a secret is reachable at all, which only a warning depends on.
const VACUITY_WORK: u64 = 1 << 23;

/// What the engine can tell about a decision, besides the decision itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Provenance {
    /// The name of the method that gave the verdict, for people. It is `None` if there is no verdict.
    pub method: Option<&'static str>,
    /// The number of reachable states of the model, if some method came to know it.
    pub states: Option<usize>,
    /// A fault that desc caught in itself, as a clause. A leak stands in spite of it, since that was replayed.
    pub fault: Option<String>,
}

/// Whether a check that holds does so only because no run has the secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Vacuity {
    Vacuous,
    NotVacuous,
    /// The test was stopped, or it would have taken more work than a warning is worth.
    NotExamined,
}

pub(crate) struct Verifier<'q> {
    pub query: &'q Query,
    asked: Engine,
    /// The engine that gave the last verdict, or else the one that had the best hope.
    pub engine: Engine,
    /// How the last decision came about.
    pub provenance: Provenance,
    product: Option<Problem>,
}

impl<'q> Verifier<'q> {
    pub(crate) fn new(query: &'q Query, asked: Engine) -> Verifier<'q> {
        let suits_parts = !query.network.is_flat() && query.notion.cover_rule().is_some();
        let engine = match asked {
            Engine::Auto if suits_parts => Engine::Parts,
            Engine::Auto => Engine::Product,
            _ => asked,
        };
        Verifier {
            query,
            asked: if query.network.is_flat() && asked == Engine::Auto { Engine::Product } else { asked },
            engine,
            provenance: Provenance::default(),
            product: None,
        }
    }

    /// A verifier of another query, by the same engines.
    pub(crate) fn for_query<'o>(&self, other: &'o Query) -> Verifier<'o> {
        Verifier::new(other, self.asked)
    }

    /// Whether the product is at hand, or cheap to build. Some questions are only worth asking then.
    pub(crate) fn has_modest_product(&self) -> bool {
        self.asked == Engine::Product || self.product.is_some() || is_plainly_modest(&self.query.network)
    }

    /// Runs `work` on the product, which counts against the budget meanwhile.
    pub(crate) fn with_product<T>(
        &mut self,
        meter: &Meter,
        work: impl FnOnce(&Problem) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let problem = match &mut self.product {
            Some(problem) => problem,
            none => none.insert(self.query.build(meter).map_err(BuildError::stop)?),
        };
        let mut memory = meter.lease();
        memory.resize(problem.automaton.product_bytes())?;
        work(problem)
    }

    /// Decides the query, and notes in [`Verifier::provenance`] how that came about.
    pub(crate) fn decide(&mut self, effort: Effort, meter: &Meter) -> Decision {
        self.provenance = Provenance::default();
        if let Err(stop) = meter.poll() {
            return Decision::stopped(stop);
        }
        let task = Task::new(self.query, self.asked, effort);
        let mut ruling = MethodScheduler::for_task(&task).run(&task, &entrants(&task, meter), meter);
        if effort == Effort::Shortest {
            shorten(&mut ruling, &task, meter);
        }
        if let Decision::Undecided(Why::Stopped(_, obstacles)) = &mut ruling.decision {
            obstacles.is_product_only = self.asked == Engine::Product;
        }
        self.engine = ruling.winner.map_or(self.engine, |method| method.engine);
        self.product = task.product.into_inner();
        self.provenance = Provenance {
            method: ruling.winner.map(|method| method.name),
            states: task.states.into_inner(),
            fault: ruling.fault,
        };
        ruling.decision
    }

    /// Whether no run has the secret.
    pub(crate) fn vacuity(&mut self, meter: &Meter) -> Vacuity {
        if self.product.is_some() {
            return match self.with_product(meter, |problem| is_vacuous(problem, meter)) {
                Ok(true) => Vacuity::Vacuous,
                Ok(false) => Vacuity::NotVacuous,
                Err(_) => Vacuity::NotExamined,
            };
        }
        let Some(rule) = self.query.notion.cover_rule() else { return Vacuity::NotExamined };
        let network = &self.query.network;
        // Under initial-state opacity only a secret initial state counts, so no event may lead to the secret.
        let may_move = rule.cover != Cover::AtStart;
        match can_reach(network, &Wiring::of(network), &network.secret, |_| may_move, VACUITY_WORK, meter) {
            Ok(Reachability::Unreachable) => Vacuity::Vacuous,
            Ok(Reachability::Reachable) => Vacuity::NotVacuous,
            Ok(Reachability::Unsettled) | Err(_) => Vacuity::NotExamined,
        }
    }

    /// The margin of a K-step query. `delay` is the number of events that follow the secret in its leak, if it leaks.
    pub(crate) fn margin(&mut self, delay: Option<u64>, meter: &Meter) -> Result<Margin, Stop> {
        let query = self.query;
        least_leaking_k(query.notion, delay.map_or(Finding::Opaque, Finding::Leaks), |notion: Notion| {
            if self.engine == Engine::Product && self.has_modest_product() {
                let leak = self.with_product(meter, |problem| {
                    find_leak(&problem.with_notion(notion), Effort::Any, meter)
                })?;
                return Ok(leak.map(|witness| witness.delay()));
            }
            let finding =
                self.for_query(&Query { notion, ..query.clone() }).decide(Effort::Any, meter).finding()?;
            Ok(finding.map(|leak| match leak {
                FoundLeak::InProduct(witness) | FoundLeak::NearStart(witness, _) => witness.delay(),
                FoundLeak::InNetwork(witness) => witness.observed(&query.network.alphabet)[1].len() as u64,
            }))
        })
    }

    /// The leak of a secret state other than those that are `known`. It is about each state, so it takes the product.
    pub(crate) fn next_leak(&mut self, known: &[Vec<u32>], meter: &Meter) -> Result<Option<Witness>, Stop> {
        let (network, notion) = (&self.query.network, self.query.notion);
        if !notion.entry().has_leak_per_state {
            return Ok(None);
        }
        self.with_product(meter, |problem| {
            let known: hashbrown::HashSet<&[u32]> = known.iter().map(Vec::as_slice).collect();
            let is_known = |&state: &_| known.contains(&network.components_of(&problem.automaton, state)[..]);
            let states = match network.is_flat() {
                true => known.iter().map(|state| crate::automaton::StateId(state[0])).collect(),
                false => problem.automaton.secret.iter().filter(is_known).collect::<Vec<_>>(),
            };
            next_leak(problem, &states, meter)
        })
    }
}
