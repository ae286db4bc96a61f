//! Holds each state estimate of a whole network as a decision diagram, for the search of [`super::estimate_search`].
//!
//! It assumes nothing about how the parts are coupled, and never lists a state. Its cost is the number of estimates
//! times the work on their diagrams, so it suits a network with a vast number of states and few observations.

use super::estimate_search::{EstimateStore, shortest_leak};
use super::problem::{NetworkProblem, NetworkWitness};
use super::route::{LeakRoute, SecretPlace};
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::diagnostic::count;
use crate::network::Run;
use crate::opacity::decision::Decision;
use crate::opacity::finding::Finding;
use crate::opacity::task::Task;
use crate::symbolic::{FunctionId, NetworkEncoding, RelationId, SetId, Sets, Trace};

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let _doing = meter.doing("searching decision diagrams");
    let mut met = 0;
    let mut search = || {
        let finding = find_leak(task.problem_without_conflict(meter)?, meter, &mut met)?;
        Ok(finding.try_map(|witness| task.replayed(witness, meter))?)
    };
    Decision::of(search(), "every estimate of the system has a cover", || {
        Some(match met {
            0 => "the decision diagram of the first estimate is too large".into(),
            met => format!("decision diagrams had met {} of the whole system", count(met, "estimate")),
        })
    })
}

/// Decides the problem. A leak is a shortest one, and is not yet replayed. `met` counts the estimates.
pub(in crate::opacity) fn find_leak(
    problem: &NetworkProblem,
    meter: &Meter,
    met: &mut usize,
) -> Result<Finding<NetworkWitness>, Stop> {
    let network = problem.network;
    let mut encoding = NetworkEncoding::new(network, &problem.wiring, meter)?;
    let secret = encoding.condition(&network.secret)?;
    let covers = encoding.condition(&problem.covers)?;
    let hidden: Vec<_> =
        network.alphabet.events().filter(|&event| !network.alphabet.is_observable(event)).collect();
    let mut estimates = SymbolicEstimates {
        encoding: &encoding,
        levels: network.component_count(),
        sets: encoding.sets(hidden.iter().copied(), meter),
        hidden,
        events_by_look: problem.events_by_look(),
        secret,
        covers,
    };
    shortest_leak(&mut estimates, problem, meter, met)
}

struct SymbolicEstimates<'e, 'n, 'm> {
    encoding: &'e NetworkEncoding<'n, 'm>,
    levels: usize,
    /// It closes sets under the unobservable events.
    sets: Sets<'e, 'm>,
    hidden: Vec<EventId>,
    events_by_look: Vec<Vec<EventId>>,
    secret: FunctionId,
    covers: FunctionId,
}

impl SymbolicEstimates<'_, '_, '_> {
    /// The union of what `successors` gives for each event of a look.
    fn on_look(
        &mut self,
        look: EventId,
        mut successors: impl FnMut(&mut Sets, RelationId) -> Result<SetId, Stop>,
    ) -> Result<SetId, Stop> {
        self.events_by_look[look.index()].iter().try_fold(SetId::EMPTY, |all, &event| {
            let own = successors(&mut self.sets, self.encoding.relation(event))?;
            self.sets.union(all, own)
        })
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

impl EstimateStore for SymbolicEstimates<'_, '_, '_> {
    type Set = SetId;
    const EMPTY: SetId = SetId::EMPTY;

    fn initial(&mut self) -> Result<SetId, Stop> {
        self.encoding.initial(&mut self.sets)
    }

    fn closure(&mut self, set: SetId) -> Result<SetId, Stop> {
        self.sets.closure(set)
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
        self.on_look(look, |sets, relation| sets.image(set, relation))
    }

    fn step(&mut self, set: SetId, look: EventId) -> Result<SetId, Stop> {
        self.on_look(look, |sets, relation| sets.fire(set, relation))
    }

    fn looks(&mut self, _: SetId, _: SetId) -> Result<Vec<EventId>, Stop> {
        Ok(self.events_by_look.iter().filter_map(|events| events.first().copied()).collect())
    }

    fn secrets(&mut self, set: SetId) -> Result<SetId, Stop> {
        self.sets.keep(set, self.secret, &self.encoding.functions)
    }

    fn covers(&mut self, set: SetId) -> Result<SetId, Stop> {
        self.sets.keep(set, self.covers, &self.encoding.functions)
    }

    fn includes(&mut self, outer: SetId, inner: SetId) -> Result<bool, Stop> {
        self.sets.includes(outer, inner)
    }

    fn run(&mut self, route: &LeakRoute) -> Result<(Run, usize), Stop> {
        let initial = self.initial()?;
        let start = if route.secret == SecretPlace::AtStart { self.secrets(initial)? } else { initial };
        // For each number of looks: the states that follow the route so far, and the secret ones if it wants those.
        let mut stations: Vec<(SetId, Option<SetId>)> = Vec::new();
        for seen in 0..=route.looks.len() {
            let arrived = match stations.last() {
                Some(&(before, _)) => self.step(before, route.looks[seen - 1])?,
                None => self.closure(start)?,
            };
            let secrets =
                (route.secret == SecretPlace::After(seen)).then(|| self.secrets(arrived)).transpose()?;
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
