//! Holds each state estimate of a whole network as a decision diagram, for the search of [`super::estimate_search`].
//!
//! It assumes nothing about how the parts are coupled, and never lists a state. It may be given swaps that permute the
//! looks and keep the secret. It then sorts the instances in each estimate, and offers only one of the looks that a
//! symmetry of the estimate exchanges.

use super::concealment::Concealment;
use super::estimate_search::EstimateStore;
use super::problem::NetworkProblem;
use super::route::{LeakRoute, SecretPlace};
use crate::automaton::EventId;
use crate::budget::{Lease, Meter, Stop};
use crate::network::Run;
use crate::symbolic::{
    Census, FunctionId, NetworkEncoding, Orbits, RelationId, SetId, Sets, Symmetry, Trace,
};

pub(super) struct DiagramEstimates<'e, 'n, 'm> {
    encoding: &'e NetworkEncoding<'n, 'm>,
    levels: usize,
    /// It closes sets under the unobservable events.
    sets: Sets<'e, 'm>,
    census: Census<'m>,
    hidden: Vec<EventId>,
    events_by_look: Vec<Vec<EventId>>,
    /// For each look, the steps of all its events.
    relations: Vec<RelationId>,
    /// For each event, its look.
    looks: Vec<EventId>,
    secret: FunctionId,
    covers: FunctionId,
    /// The terms of a secret value.
    values: Vec<FunctionId>,
    orbits: Orbits,
    /// For each look, the swaps that take it to one of a lower rank.
    lowering_swaps: Vec<Vec<usize>>,
    orbits_memory: Lease<'m>,
}

impl<'e, 'n, 'm> DiagramEstimates<'e, 'n, 'm> {
    /// Each of `swaps` must undo itself, permute the looks, and keep `concealment`.
    pub(super) fn new(
        problem: &NetworkProblem,
        encoding: &'e mut NetworkEncoding<'n, 'm>,
        concealment: &Concealment,
        swaps: Vec<Symmetry>,
        meter: &'m Meter,
    ) -> Result<Self, Stop> {
        let alphabet = &problem.network.alphabet;
        let hidden: Vec<EventId> =
            alphabet.events().filter(|&event| !alphabet.is_observable(event)).collect();
        let closing = encoding.closing(hidden.iter().copied())?;
        let events_by_look = problem.events_by_look();
        let relations =
            events_by_look.iter().map(|events| encoding.any_of(events)).collect::<Result<_, _>>()?;
        let encoding = &*encoding;
        let looks = alphabet.representatives();
        let rank = |look: EventId| encoding.rank(look, &problem.wiring);
        let mut lowering_swaps = vec![Vec::new(); looks.len()];
        for (number, swap) in swaps.iter().enumerate() {
            for (&event, &image) in &swap.permutation.events {
                if looks[event.index()] == event && rank(looks[image.index()]) < rank(event) {
                    lowering_swaps[event.index()].push(number);
                }
            }
        }
        Ok(DiagramEstimates {
            encoding,
            levels: problem.network.component_count(),
            sets: encoding.sets(closing, meter),
            census: Census::new(meter.lease()),
            hidden,
            events_by_look,
            relations,
            looks,
            secret: concealment.secret,
            covers: concealment.covers,
            values: concealment.values.clone(),
            orbits: Orbits::new(swaps, encoding),
            lowering_swaps,
            orbits_memory: meter.lease(),
        })
    }

    /// The natural logarithm of the number of states in `set`.
    pub(super) fn log_size(&mut self, set: SetId) -> Result<f64, Stop> {
        self.census.log_size(&self.sets, set)
    }

    /// The logarithm of how many covers an estimate has for each secret state. For a secret value, it is the least among
    /// the first few values.
    pub(super) fn log_cover_odds(&mut self, estimate: SetId) -> Result<f64, Stop> {
        const VALUES_WEIGHED: usize = 3;
        let mut secrets = self.secrets(estimate)?;
        if self.values.is_empty() {
            let covers = self.covers(estimate)?;
            return Ok(self.log_size(covers)? - self.log_size(secrets)?);
        }
        let mut least = f64::INFINITY;
        for _ in 0..VALUES_WEIGHED {
            if secrets == SetId::EMPTY {
                break;
            }
            let value = self.some_value(secrets)?;
            let [with_value, covers] = self.split(estimate, &value)?;
            least = least.min(self.log_size(covers)? - self.log_size(with_value)?);
            secrets = self.sets.difference(secrets, with_value)?;
        }
        Ok(least)
    }

    /// The looks that may follow from `set`, with some others perhaps; and how many nodes the diagram of `set` has.
    pub(super) fn looks_and_size(&mut self, set: SetId) -> Result<(Vec<EventId>, usize), Stop> {
        let marginals = self.census.marginals(&self.sets, set)?;
        let mut may_fire = marginals.firing_test(&self.sets);
        let looks = self.events_by_look.iter().filter_map(|events| events.first().copied());
        let looks = looks.filter(|look| may_fire(self.relations[look.index()])).collect();
        self.orbits_memory.tick(self.looks.len(), || self.orbits.bytes())?;
        Ok((looks, marginals.nodes))
    }

    /// The result of an operation on `source` that reads no look, and so commutes with every swap.
    fn derived(&mut self, source: SetId, result: SetId) -> SetId {
        self.orbits.inherit(source, result, |_| true);
        result
    }

    /// What `successors` gives for `set` and the events of a look.
    fn on_look(
        &mut self,
        set: SetId,
        look: EventId,
        successors: impl Fn(&mut Sets<'e, 'm>, SetId, RelationId) -> Result<SetId, Stop>,
    ) -> Result<SetId, Stop> {
        let all = successors(&mut self.sets, set, self.relations[look.index()])?;
        self.orbits.inherit(set, all, |swap| self.looks[swap.permutation.event(look).index()] == look);
        Ok(all)
    }

    /// The secret states of `set` that have this secret value.
    fn secrets_with(&mut self, set: SetId, value: &[i64]) -> Result<SetId, Stop> {
        let mut kept = self.secrets(set)?;
        for (&term, &number) in self.values.iter().zip(value) {
            kept = self.sets.keep_with_value(kept, term, number, &self.encoding.functions)?;
        }
        Ok(self.derived(set, kept))
    }

    /// Goes back over one look, from a state of its step to one of `before`.
    fn undo_step(&mut self, trace: &mut Trace, before: SetId, look: EventId) -> Result<(), Stop> {
        for &event in &self.events_by_look[look.index()] {
            let relation = self.encoding.relation(event);
            let after = self.sets.fire(before, relation)?;
            if self.sets.contains(after, &trace.state) {
                return trace.undo_firing(&mut self.sets, before, event, relation);
            }
        }
        Err(Stop::Fault)
    }
}

impl EstimateStore for DiagramEstimates<'_, '_, '_> {
    type Set = SetId;
    const EMPTY: SetId = SetId::EMPTY;

    fn initial(&mut self) -> Result<SetId, Stop> {
        self.encoding.initial(&mut self.sets)
    }

    fn closure(&mut self, set: SetId) -> Result<SetId, Stop> {
        self.sets.closure(set).map(|closure| self.derived(set, closure))
    }

    /// Saturation cannot keep to a condition on all levels, so this takes one event after another.
    fn closure_in_covers(&mut self, set: SetId) -> Result<SetId, Stop> {
        let (mut reached, mut before) = (self.covers(set)?, SetId::EMPTY);
        let free = self.sets.closure(reached)?;
        if self.covers(free)? == free {
            return Ok(free);
        }
        while reached != before {
            before = reached;
            for at in 0..self.hidden.len() {
                let next = self.sets.image(reached, self.encoding.relation(self.hidden[at]))?;
                let next = self.covers(next)?;
                reached = self.sets.union(reached, next)?;
            }
        }
        Ok(reached)
    }

    fn image(&mut self, set: SetId, look: EventId) -> Result<SetId, Stop> {
        self.on_look(set, look, Sets::image)
    }

    fn step(&mut self, set: SetId, look: EventId) -> Result<SetId, Stop> {
        self.on_look(set, look, Sets::fire)
    }

    fn looks(&mut self, set: SetId, covers: SetId) -> Result<Vec<EventId>, Stop> {
        let mut needed = Vec::new();
        for look in self.looks_and_size(set)?.0 {
            let mut has_twin = false;
            for &swap in &self.lowering_swaps[look.index()] {
                has_twin =
                    has_twin || self.orbits.keeps(swap, [set, covers], &mut self.sets, &mut self.census)?;
            }
            needed.extend((!has_twin).then_some(look));
        }
        Ok(needed)
    }

    fn make_representative(&mut self, pair: &mut [SetId; 2]) -> Result<Vec<u32>, Stop> {
        self.orbits.sort(pair, &mut self.sets, &mut self.census)
    }

    fn swapped(&self, swap: u32, look: EventId) -> EventId {
        self.looks[self.orbits.swaps[swap as usize].permutation.event(look).index()]
    }

    fn secrets(&mut self, set: SetId) -> Result<SetId, Stop> {
        self.sets.keep(set, self.secret, &self.encoding.functions).map(|secrets| self.derived(set, secrets))
    }

    fn covers(&mut self, set: SetId) -> Result<SetId, Stop> {
        self.sets.keep(set, self.covers, &self.encoding.functions).map(|covers| self.derived(set, covers))
    }

    fn some_value(&mut self, secrets: SetId) -> Result<Vec<i64>, Stop> {
        let mut state = vec![0; self.levels];
        self.sets.pick(secrets, &mut state);
        Ok(self.values.iter().map(|&term| self.encoding.functions.value_at(term, &state)).collect())
    }

    fn split(&mut self, set: SetId, value: &[i64]) -> Result<[SetId; 2], Stop> {
        let secrets = self.secrets_with(set, value)?;
        let others = self.sets.difference(set, secrets)?;
        Ok([secrets, self.derived(set, others)])
    }

    fn includes(&mut self, outer: SetId, inner: SetId) -> Result<bool, Stop> {
        self.sets.includes(outer, inner)
    }

    fn run(&mut self, route: &LeakRoute, value: &[i64]) -> Result<(Run, usize), Stop> {
        let initial = self.initial()?;
        let start =
            if route.secret == SecretPlace::AtStart { self.secrets_with(initial, value)? } else { initial };
        // For each number of looks: the states that follow the route so far, and the secret ones if it wants those.
        let mut stations: Vec<(SetId, Option<SetId>)> = Vec::new();
        for seen in 0..=route.looks.len() {
            let arrived = match stations.last() {
                Some(&(before, _)) => self.step(before, route.looks[seen - 1])?,
                None => self.closure(start)?,
            };
            let secrets = (route.secret == SecretPlace::After(seen))
                .then(|| self.secrets_with(arrived, value))
                .transpose()?;
            stations.push((secrets.map_or(Ok(arrived), |secrets| self.closure(secrets))?, secrets));
        }

        let (last, secrets) = stations[route.looks.len()];
        let mut state = vec![0; self.levels];
        self.sets.pick(start, &mut state);
        self.sets.pick(secrets.unwrap_or(last), &mut state);
        let (mut trace, mut steps_after_secret) = (Trace::ending_in(state), None);
        for (seen, &(_, secrets)) in stations.iter().enumerate().rev() {
            if let Some(secrets) = secrets {
                trace.undo_closure(&mut self.sets, secrets)?;
                steps_after_secret = Some(trace.steps.len());
            }
            match seen.checked_sub(1) {
                Some(before) => self.undo_step(&mut trace, stations[before].0, route.looks[before])?,
                None => trace.undo_closure(&mut self.sets, start)?,
            }
        }
        let moment = steps_after_secret.map_or(0, |after| trace.steps.len() - after);
        Ok((self.encoding.run(trace), moment))
    }
}
