//! Holds each state estimate as a list of the product's states, for the search of [`super::estimate_search`].
//!
//! A state is made, and its steps are found, only when an estimate holds it. So the cost is that of the states near
//! the start, however large the product is, and whatever the guards and the sets of the variables are like.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::estimate_search::{EstimateStore, shortest_leak};
use super::problem::{NetworkProblem, NetworkWitness};
use super::route::{LeakRoute, Terrain};
use crate::automaton::{Edge, EventId, StateId};
use crate::budget::{Lease, Meter, Stop};
use crate::network::{BuildError, Condition, PartialProduct, Run, differences};
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::task::{SHALLOW_WORK, Task};

/// It gives up after a fixed amount of work, since building the whole product is then the better way to list states.
pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("searching near the initial states");
    let search =
        |meter: &Meter| Ok::<_, BuildError>(find_leak(task.problem_without_conflict(meter)?, meter)?);
    let result = meter.within(SHALLOW_WORK, search).and_then(|finding| {
        Ok(finding.ok_or(Stop::Unsupported)?.try_map(|witness| task.replayed(witness, meter))?)
    });
    Decision::of(result, "every estimate of the system has a cover", || None)
}

/// Decides the problem. A leak is a shortest one, and is not yet replayed.
fn find_leak(problem: &NetworkProblem, meter: &Meter) -> Result<Finding<NetworkWitness>, Stop> {
    let mut estimates = ListedEstimates {
        problem,
        product: PartialProduct::new(problem.network, &problem.wiring, meter),
        looks: problem.network.alphabet.representatives(),
        rows: Vec::new(),
        sets: vec![Rc::default()],
        numbers: HashMap::from([(Rc::default(), 0)]),
        entries: 0,
        meter,
        lease: meter.lease(),
    };
    shortest_leak(&mut estimates, problem, meter, &mut 0)
}

struct ListedEstimates<'p, 'm> {
    problem: &'p NetworkProblem<'p>,
    product: PartialProduct<'p, 'm>,
    /// The look of each event.
    looks: Vec<EventId>,
    /// The steps of each state, once they are known.
    rows: Vec<Option<Rc<[Edge]>>>,
    /// Each set is sorted, and is known by its number.
    sets: Vec<Rc<[StateId]>>,
    numbers: HashMap<Rc<[StateId]>, usize>,
    /// How many states and edges the sets and the rows hold.
    entries: usize,
    meter: &'m Meter,
    lease: Lease<'m>,
}

impl ListedEstimates<'_, '_> {
    fn row(&mut self, state: StateId) -> Result<Rc<[Edge]>, Stop> {
        if self.rows.len() <= state.index() {
            self.rows.resize(state.index() + 1, None);
        }
        let row = match self.rows[state.index()].clone() {
            Some(row) => row,
            None => {
                let mut row = Vec::new();
                self.product.steps(state, &mut row)?;
                self.entries += row.len();
                Rc::clone(self.rows[state.index()].insert(row.into()))
            }
        };
        self.lease.tick(4 + row.len(), || 8 * self.entries + 48 * (self.rows.len() + self.sets.len()))?;
        Ok(row)
    }

    fn number(&mut self, mut states: Vec<StateId>) -> usize {
        states.sort_unstable();
        states.dedup();
        *self.numbers.entry(states.into()).or_insert_with_key(|set| {
            self.entries += set.len();
            self.sets.push(Rc::clone(set));
            self.sets.len() - 1
        })
    }

    fn look(&self, event: EventId) -> Option<EventId> {
        self.problem.network.alphabet.is_observable(event).then(|| self.looks[event.index()])
    }

    fn filtered(&mut self, set: usize, condition: &Condition) -> Result<usize, Stop> {
        let mut kept = Vec::new();
        for &state in Rc::clone(&self.sets[set]).iter() {
            kept.extend(self.product.holds(condition, state)?.then_some(state));
        }
        Ok(self.number(kept))
    }

    /// What unobservable events lead to from `set`, through the states in which `within` holds.
    fn reach(&mut self, set: usize, within: Option<&Condition>) -> Result<usize, Stop> {
        let mut states = self.sets[set].to_vec();
        let (mut seen, mut next): (HashSet<StateId>, _) = (states.iter().copied().collect(), 0);
        while let Some(&state) = states.get(next) {
            for edge in self.row(state)?.iter() {
                if self.look(edge.event).is_none()
                    && seen.insert(edge.target)
                    && within.map_or(Ok(true), |within| self.product.holds(within, edge.target))?
                {
                    states.push(edge.target);
                }
            }
            next += 1;
        }
        Ok(self.number(states))
    }
}

impl EstimateStore for ListedEstimates<'_, '_> {
    type Set = usize;
    const EMPTY: usize = 0;

    fn initial(&mut self) -> Result<usize, Stop> {
        self.product.initial().map(|states| self.number(states))
    }

    fn closure(&mut self, set: usize) -> Result<usize, Stop> {
        self.reach(set, None)
    }

    fn closure_in_covers(&mut self, set: usize) -> Result<usize, Stop> {
        self.covers(set).and_then(|covers| self.reach(covers, Some(&self.problem.covers)))
    }

    fn image(&mut self, set: usize, look: EventId) -> Result<usize, Stop> {
        let mut targets = Vec::new();
        for &state in Rc::clone(&self.sets[set]).iter() {
            targets.extend(
                self.row(state)?
                    .iter()
                    .filter(|edge| self.look(edge.event) == Some(look))
                    .map(|edge| edge.target),
            );
        }
        Ok(self.number(targets))
    }

    fn step(&mut self, set: usize, look: EventId) -> Result<usize, Stop> {
        self.image(set, look).and_then(|entered| self.closure(entered))
    }

    fn looks(&mut self, set: usize, _: usize) -> Result<Vec<EventId>, Stop> {
        let mut looks = Vec::new();
        for &state in Rc::clone(&self.sets[set]).iter() {
            looks.extend(self.row(state)?.iter().filter_map(|edge| self.look(edge.event)));
        }
        looks.sort_unstable();
        looks.dedup();
        Ok(looks)
    }

    fn secrets(&mut self, set: usize) -> Result<usize, Stop> {
        self.filtered(set, &self.problem.network.secret)
    }

    fn covers(&mut self, set: usize) -> Result<usize, Stop> {
        self.filtered(set, &self.problem.covers)
    }

    fn some_value(&mut self, secrets: usize) -> Result<Vec<i64>, Stop> {
        self.problem.network.value_in(&self.product.components(self.sets[secrets][0])).ok_or(Stop::Fault)
    }

    fn split(&mut self, set: usize, value: &[i64]) -> Result<[usize; 2], Stop> {
        let secret = self.problem.network.secret_with(value);
        Ok([self.filtered(set, &secret)?, self.filtered(set, &secret.negated())?])
    }

    fn includes(&mut self, outer: usize, inner: usize) -> Result<bool, Stop> {
        Ok(self.sets[inner].iter().all(|state| self.sets[outer].binary_search(state).is_ok()))
    }

    fn run(&mut self, route: &LeakRoute, value: &[i64]) -> Result<(Run, usize), Stop> {
        let (secret, mut lease) = (self.problem.network.secret_with(value), self.meter.lease());
        let path = route.follow(&mut ListedTerrain { estimates: self, secret }, &mut lease)?;
        let mut run = Run { start: self.product.components(path.start), steps: Vec::new() };
        let mut before = run.start.clone();
        for edge in path.steps {
            let after = self.product.components(edge.target);
            run.steps.push((edge.event, differences(&before, &after)));
            before = after;
        }
        Ok((run, path.moment))
    }
}

/// The states that have been listed, with the secret that a run through them must pass.
struct ListedTerrain<'e, 'p, 'm> {
    estimates: &'e mut ListedEstimates<'p, 'm>,
    secret: Condition,
}

impl Terrain for ListedTerrain<'_, '_, '_> {
    fn initial_states(&mut self) -> Result<Vec<StateId>, Stop> {
        self.estimates.product.initial()
    }

    fn steps(&mut self, state: StateId) -> Result<Vec<(Edge, Option<EventId>)>, Stop> {
        Ok(self.estimates.row(state)?.iter().map(|&edge| (edge, self.estimates.look(edge.event))).collect())
    }

    fn is_secret(&mut self, state: StateId) -> Result<bool, Stop> {
        self.estimates.product.holds(&self.secret, state)
    }
}
