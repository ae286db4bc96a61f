//! Answers the questions about one query. It keeps the product between them if it built one, and no longer than
//! it lives itself.

use std::time::Duration;

use super::super::all_leaks::next_leak;
use super::super::decide::{find_leak, is_vacuous};
use super::super::finding::Finding;
use super::super::inclusion::portfolio::Effort;
use super::super::margin::{Margin, least_leaking_k};
use super::super::modular::{NetworkProblem, NetworkWitness, symbolic};
use super::super::notion::{Cover, Notion};
use super::super::problem::Problem;
use super::super::query::Query;
use super::super::witness::Witness;
use super::decision::{Decision, FoundLeak, Proof, Provenance, Vacuity, Why};
use super::method::{Engine, Method, Obstacles, Settled, Task, near_the_start, on_product};
use super::race::{self, Plan};
use crate::budget::{Meter, Stop};
use crate::network::{BuildError, Wiring};
use crate::reach::{Reachability, can_reach};
use crate::symbolic::on_deep_stack;

/// A network is *small* if it has at most two to this many states, or if this much work builds its product.
const SMALL_BITS: f64 = 16.0;
const SMALL_WORK: u64 = 1 << 13;
/// The work on a shortest leak once some leak is known: up to this many bits of state, and beyond them.
const SHORTENING_WORK: [(f64, u64); 2] = [(24.0, 1 << 26), (f64::INFINITY, 1 << 15)];
/// The work on whether a secret is reachable at all, which only a warning depends on.
const VACUITY_WORK: u64 = 1 << 23;

pub(crate) struct Verifier<'q> {
    pub query: &'q Query,
    asked: Engine,
    /// The engine that gave the last verdict, or else the one that had the best hope.
    pub engine: Engine,
    /// How the last decision came about.
    pub provenance: Provenance,
    obstacles: Obstacles,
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
            obstacles: Obstacles::default(),
            product: None,
        }
    }

    /// A verifier of another query, by the same engines.
    pub(crate) fn for_query<'o>(&self, other: &'o Query) -> Verifier<'o> {
        Verifier::new(other, self.asked)
    }

    /// Whether the product is at hand, or cheap to build. Some questions are only worth asking then.
    pub(crate) fn has_modest_product(&self) -> bool {
        self.asked == Engine::Product
            || self.product.is_some()
            || self.query.network.state_bits() <= SHORTENING_WORK[0].0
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
        let found = self.find_leak(effort, meter);
        self.provenance.states = self.obstacles.product.flatten();
        match found {
            Ok(Some(leak)) => Decision::Leaks(leak),
            Ok(None) => Decision::Opaque(Proof { grounds: "no observation gives the secret away" }),
            Err(BuildError::Stopped(stop)) => Decision::Undecided(Why::Stopped(stop, self.obstacles.clone())),
            Err(BuildError::Conflict(name)) => Decision::Undecided(Why::Conflict(name)),
        }
    }

    /// A leak, or `None` if the query is opaque.
    fn find_leak(&mut self, effort: Effort, meter: &Meter) -> Result<Option<FoundLeak>, BuildError> {
        meter.poll()?;
        let decision = match self.asked {
            Engine::Product => on_product(self.query, effort, meter, &mut self.obstacles)?,
            Engine::Auto if self.query.notion.cover_rule().is_none() => {
                let is_large = self.query.network.state_bits() > SMALL_BITS;
                if is_large && let Some((witness, part)) = near_the_start(self.query, meter)? {
                    self.provenance.method = Some("search near the start");
                    return Ok(Some(FoundLeak::NearStart(witness, Box::new(part))));
                }
                on_product(self.query, effort, meter, &mut self.obstacles)?
            }
            _ => self.race(effort, meter)?,
        };
        (self.engine, self.product) = (decision.engine, decision.product);
        self.provenance.method = Some(decision.method);
        Ok(decision.leak)
    }

    fn network_problem(&self) -> Result<NetworkProblem<'q>, Stop> {
        Ok(NetworkProblem::new(&self.query.network, self.query.notion.cover_rule().ok_or(Stop::Unsupported)?))
    }

    fn race(&mut self, effort: Effort, meter: &Meter) -> Result<Settled, BuildError> {
        let (network, problem) = (&self.query.network, self.network_problem()?);
        let (task, bits) = (Task { query: self.query, problem: &problem, effort }, network.state_bits());
        let head_start =
            Duration::from_millis(10) + Duration::from_micros(100) * network.component_count() as u32;
        // Each state of a product costs a unit of work for each part, so with many parts there is no point in trying.
        let is_small = || {
            bits <= SMALL_BITS
                || (network.parts.len() < 64
                    && matches!(meter.within(SMALL_WORK, |meter| network.build(meter)), Ok(Some(_))))
        };
        let (methods, patience): (&[Method], _) = match self.asked {
            Engine::Parts => (&[Method::Local, Method::Symbolic], Duration::ZERO),
            _ if is_small() => (
                &[Method::Product, Method::Local, Method::Symbolic],
                Duration::from_secs(if effort == Effort::Shortest { 2 } else { 0 }),
            ),
            _ => (&[Method::Local, Method::Symbolic, Method::ShallowThenProduct], Duration::ZERO),
        };
        let mut decision =
            race::run(&task, &Plan { methods, head_start, patience }, meter, &mut self.obstacles)?;

        // Whichever method won, a shortest leak that takes little work is then the same on every run.
        if let (Effort::Shortest, Some(FoundLeak::InNetwork(known))) = (effort, &decision.leak) {
            let work = SHORTENING_WORK.iter().find(|step| bits <= step.0).map_or(0, |step| step.1);
            // Making the diagrams of the events alone takes some work for each.
            if work > 64 * network.alphabet.len() as u64 {
                match on_deep_stack(network, || shortest_leak(&task, known, work, meter)) {
                    Ok(Some(shortest)) => decision.leak = Some(FoundLeak::InNetwork(shortest)),
                    Err(Stop::Fault) => return Err(Stop::Fault.into()),
                    Ok(None) | Err(_) => {}
                }
            }
        }
        Ok(decision)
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
            let leak = self
                .for_query(&Query { notion, ..query.clone() })
                .find_leak(Effort::Any, meter)
                .map_err(BuildError::stop)?;
            Ok(leak.map_or(Finding::Opaque, Finding::Leaks).map(|leak| match leak {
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

/// It is `None` if that takes more than `work`. A leak is known, so finding none is a fault.
fn shortest_leak(
    task: &Task,
    known: &NetworkWitness,
    work: u64,
    meter: &Meter,
) -> Result<Option<NetworkWitness>, Stop> {
    let _doing = meter.doing("looking for a shorter leak");
    match meter.within(work, |meter| symbolic::find_leak(task.problem, meter, &mut 0))? {
        Some(None) => Err(Stop::Fault),
        Some(Some(found)) if found.run == known.run && found.secret_step == known.secret_step => {
            Ok(Some(found))
        }
        found => task.replayed(found.flatten(), meter),
    }
}
