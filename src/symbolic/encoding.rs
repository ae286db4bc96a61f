//! A network as decision diagrams: a relation for each event, and a function for each condition.
//!
//! The invariant is that the relation of an event has exactly the steps that the product has on that event, from any
//! state, reachable or not. The cost is that of the diagrams of the guards and assignments, which may have a node for
//! each combination of the values that one of them reads.

use hashbrown::HashMap;

use super::closing::Closing;
use super::functions::{FunctionId, Functions, LevelMap};
use super::order::{Level, LevelOrder};
use super::relations::{LevelAssignment, RelationId, Relations};
use super::sets::{SetId, Sets};
use super::trace::Trace;
use crate::automaton::{EventId, StateId};
use crate::budget::{Meter, Stop};
use crate::network::{Changes, Clause, Condition, Effects, Network, NewValues, Run, Target, Term, Wiring};

/// The levels of the components that a condition names. If it is in a clause, `effects` translate its numbers.
struct ComponentLevels<'a> {
    network: &'a Network,
    of_component: &'a [Level],
    effects: Option<&'a Effects>,
}

impl ComponentLevels<'_> {
    fn in_network(&self, variable: usize) -> usize {
        self.effects.map_or(variable, |effects| effects.variables[variable])
    }
}

impl LevelMap for ComponentLevels<'_> {
    fn part(&self, part: usize) -> (Level, impl Fn(u32) -> StateId) {
        (self.of_component[self.effects.map_or(part, |effects| effects.parts[part])], StateId)
    }

    fn variable(&self, variable: usize) -> (Level, impl Fn(u32) -> i64) {
        let (variable, parts) = (self.in_network(variable), self.network.parts.len());
        (self.of_component[parts + variable], move |position| {
            self.network.variables[variable].values.get(position.into())
        })
    }
}

pub(crate) struct NetworkEncoding<'n, 'm> {
    pub(super) network: &'n Network,
    pub(super) order: LevelOrder,
    pub functions: Functions<'m>,
    pub(super) relations: Relations<'m>,
    /// The relation of each event.
    events: Vec<RelationId>,
}

impl<'n, 'm> NetworkEncoding<'n, 'm> {
    pub(crate) fn new(network: &'n Network, wiring: &Wiring, meter: &'m Meter) -> Result<Self, Stop> {
        NetworkEncoding::with_order(network, wiring, LevelOrder::of_network(network, wiring), meter)
    }

    /// The order may have further levels, which no relation then uses.
    pub(super) fn with_order(
        network: &'n Network,
        wiring: &Wiring,
        order: LevelOrder,
        meter: &'m Meter,
    ) -> Result<Self, Stop> {
        let sizes: Vec<usize> =
            order.components.iter().map(|&component| network.component_size(component)).collect();
        // A node may have a branch for each number of its level.
        meter.lease().resize(sizes.iter().copied().max().unwrap_or(0).saturating_mul(32))?;
        let mut encoding = NetworkEncoding {
            network,
            order,
            functions: Functions::new(sizes, meter.lease()),
            relations: Relations::new(meter.lease()),
            events: vec![RelationId::IDENTITY; network.alphabet.len()],
        };
        // The parts are taken from the lowest up, so that each puts its nodes on top of those that an event has.
        for level in Level::all(encoding.order.components.len()).rev() {
            let part = encoding.order.components[level.index()];
            if part < network.parts.len() && encoding.order.levels[part] == level {
                for (own, &event) in encoding.part_relations(part)?.into_iter().zip(wiring.events_of(part)) {
                    encoding.events[event.index()] =
                        encoding.relations.together(own, encoding.relation(event))?;
                }
            }
        }
        Ok(encoding)
    }

    /// The relation of one part alone, for each of its events.
    fn part_relations(&mut self, part: usize) -> Result<Vec<RelationId>, Stop> {
        let (automaton, effects) = (&self.network.parts[part], self.network.effects[part].as_ref());
        let mut steps: Vec<(EventId, usize, (u32, u32))> = Vec::new();
        for (position, (source, event, target)) in automaton.transitions().enumerate() {
            match effects {
                None => steps.push((event, 0, (source.0, target.0))),
                Some(effects) => steps.extend(
                    effects.clauses_at(position).map(|(clause, _)| (event, clause, (source.0, target.0))),
                ),
            }
        }
        steps.sort_unstable();
        let mut relations = vec![RelationId::NEVER; automaton.alphabet.len()];
        for alike in steps.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (event, clause, _) = alike[0];
            let own = self.relations.steps(
                self.order.levels[part],
                &alike.iter().map(|step| step.2).collect::<Vec<_>>(),
                RelationId::IDENTITY,
            )?;
            let clause = effects.map_or(Ok(RelationId::IDENTITY), |effects| {
                self.clause(&effects.clauses()[clause], Some(effects))
            })?;
            let both = self.relations.together(own, clause)?;
            relations[event.index()] =
                self.relations.either(relations[event.index()], both, &self.functions)?;
        }
        Ok(relations)
    }

    /// Without `effects`, the clause has the numbers of the network.
    pub(super) fn clause(&mut self, clause: &Clause, effects: Option<&Effects>) -> Result<RelationId, Stop> {
        let levels = ComponentLevels { network: self.network, of_component: &self.order.levels, effects };
        ClauseEncoder { levels, functions: &mut self.functions, relations: &mut self.relations }
            .clause(clause)
    }

    pub(crate) fn condition(&mut self, condition: &Condition) -> Result<FunctionId, Stop> {
        self.functions.condition(
            condition,
            &ComponentLevels { network: self.network, of_component: &self.order.levels, effects: None },
        )
    }

    pub(crate) fn term(&mut self, term: &Term) -> Result<FunctionId, Stop> {
        let levels =
            ComponentLevels { network: self.network, of_component: &self.order.levels, effects: None };
        self.functions.term(term, &levels)
    }

    pub(crate) fn relation(&self, event: EventId) -> RelationId {
        self.events[event.index()]
    }

    /// The relation that has the steps of all these events.
    pub(crate) fn any_of(&mut self, events: &[EventId]) -> Result<RelationId, Stop> {
        self.relations.any_of(events.iter().map(|&event| self.relation(event)).collect(), &self.functions)
    }

    /// A key that puts the events of like instances in the order of the instances' levels.
    pub(crate) fn rank(&self, event: EventId, wiring: &Wiring) -> (usize, EventId) {
        (wiring.movers(event).iter().map(|&(part, _)| self.order.levels[part].index()).sum(), event)
    }

    /// Those of `numbers` with which `component` does not make `condition` false on its own.
    pub(crate) fn numbers_allowed_by(
        &mut self,
        condition: FunctionId,
        component: usize,
        numbers: &[u32],
    ) -> Result<Vec<u32>, Stop> {
        let position = self.functions.of_level(self.order.levels[component], i64::from)?;
        let mut allowed = Vec::new();
        for &number in numbers {
            if self.functions.with_value(condition, position, number.into())? != FunctionId::FALSE {
                allowed.push(number);
            }
        }
        Ok(allowed)
    }

    /// Prepares these events for saturation.
    pub(crate) fn closing(&mut self, events: impl Iterator<Item = EventId>) -> Result<Closing, Stop> {
        self.closing_of(events.map(|event| (event, self.relation(event))).collect())
    }

    /// The same for any relations, each of which a trace will call by its event.
    pub(crate) fn closing_of(&mut self, events: Vec<(EventId, RelationId)>) -> Result<Closing, Stop> {
        Closing::new(self.order.components.len(), &self.relations, events)
            .joined(&mut self.relations, &self.functions)
    }

    /// An empty store for sets of the network's states.
    pub(crate) fn sets(&self, closing: Closing, meter: &'m Meter) -> Sets<'_, 'm> {
        Sets::new(&self.relations, closing, meter.lease())
    }

    pub(crate) fn initial(&self, sets: &mut Sets) -> Result<SetId, Stop> {
        sets.product(|level| self.network.initial_numbers(self.order.components[level.index()]))
    }

    /// A state with a number for each component, from one with a number for each level.
    pub(crate) fn state(&self, by_levels: &[u32]) -> Vec<u32> {
        self.order.levels.iter().map(|level| by_levels[level.index()]).collect()
    }

    /// A state with a number for each level, from one with a number for each component.
    pub(crate) fn by_levels(&self, state: &[u32]) -> Vec<u32> {
        self.order.components.iter().map(|&component| state[component]).collect()
    }

    /// The run of the network that a trace has found.
    pub(crate) fn run(&self, trace: Trace) -> Run {
        let steps = trace.steps.iter().rev().map(|(event, by_levels)| {
            let of_component =
                |&(level, number): &(Level, u32)| (self.order.components[level.index()], number);
            let mut changes: Changes = by_levels.iter().map(of_component).collect();
            changes.sort_unstable();
            (*event, changes)
        });
        Run { start: self.state(&trace.state), steps: steps.collect() }
    }
}

/// Makes the relations of one part's clauses.
struct ClauseEncoder<'a, 'm> {
    levels: ComponentLevels<'a>,
    functions: &'a mut Functions<'m>,
    relations: &'a mut Relations<'m>,
}

impl ClauseEncoder<'_, '_> {
    fn clause(&mut self, clause: &Clause) -> Result<RelationId, Stop> {
        let guard = self.functions.condition(&clause.guard, &self.levels)?;
        let defined = self.functions.condition(&clause.defined, &self.levels)?;
        let enabled = self.functions.both(guard, defined)?;
        let mut relation = self.relations.guarded(enabled, None, self.functions, &mut HashMap::new())?;
        for assignment in &clause.assignments {
            let own = self.assignment(&assignment.target, &assignment.values)?;
            relation = self.relations.together(relation, own)?;
        }
        Ok(relation)
    }

    /// An assignment to an element is a union, with one relation for each element that the indices can pick.
    fn assignment(&mut self, target: &Target, values: &NewValues) -> Result<RelationId, Stop> {
        let lookup = match target {
            Target::Variable(variable) => return self.writing(FunctionId::TRUE, *variable, values),
            Target::Element(lookup) => lookup,
        };
        let place = self.functions.of_pick(lookup, |place| place.map_or(-1, |at| at as i64), &self.levels)?;
        let mut union = RelationId::NEVER;
        for (at, &variable) in lookup.array.items().iter().enumerate() {
            let is_picked = self.functions.with_value(FunctionId::TRUE, place, at as i64)?;
            let own = self.writing(is_picked, variable, values)?;
            union = self.relations.either(union, own, self.functions)?;
        }
        Ok(union)
    }

    /// The steps from the states of `guard` that give `variable` one of the `new` values.
    fn writing(&mut self, guard: FunctionId, variable: usize, new: &NewValues) -> Result<RelationId, Stop> {
        let values = &self.levels.network.variables[self.levels.in_network(variable)].values;
        let level = self.levels.variable(variable).0;
        let offered = match new {
            NewValues::One(term) => {
                let assignment =
                    LevelAssignment { level, term: self.functions.term(term, &self.levels)?, values };
                return self.relations.guarded(guard, Some(assignment), self.functions, &mut HashMap::new());
            }
            NewValues::Among(offered) => offered,
            NewValues::Any => values,
        };
        let targets: Vec<u32> =
            (0..values.len() as u32).filter(|&at| offered.contains(values.get(at.into()))).collect();
        let choice = self.relations.choice(level, targets.iter().copied(), self.functions)?;
        let guard = self.relations.guarded(guard, None, self.functions, &mut HashMap::new())?;
        self.relations.together(guard, choice)
    }
}
