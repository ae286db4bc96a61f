//! Builds the reachable product of a network, inside a budget.
//!
//! A state is a tuple: a state of each part, and a value of each variable.
//!
//! The search is breadth-first. Its invariant is that the graph holds the complete rows of the first states, and
//! that the table holds exactly the initial states and the targets of those rows. It takes time proportional to
//! the reachable states times the parts, plus the transitions, and the product can be exponential in the parts.

use hashbrown::HashSet;

use super::composition::Network;
use super::condition::{Condition, Valuation};
use super::stepper::Stepper;
use super::wiring::Wiring;
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{Automaton, Edge, Graph, StateId, StateSet, Tuples};
use crate::budget::{Lease, Meter, Stop};

/// The most states or transitions. It leaves room in 32 bits for the copies that some notions make.
const MOST: usize = (u32::MAX / 4) as usize;

/// Why a network gave no automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum BuildError {
    Stopped(Stop),
    /// The reachable state of this name is both secret and non-secret.
    Conflict(String),
}

impl BuildError {
    /// For a network that is known to have no conflict.
    pub(crate) fn stop(self) -> Stop {
        match self {
            BuildError::Stopped(stop) => stop,
            BuildError::Conflict(_) => Stop::Fault,
        }
    }
}

impl From<Stop> for BuildError {
    fn from(stop: Stop) -> Self {
        BuildError::Stopped(stop)
    }
}

impl Network {
    /// The network as one automaton.
    pub(crate) fn build(&self, meter: &Meter) -> Result<Automaton, BuildError> {
        if self.is_open() {
            return Err(Stop::Unsupported.into());
        }
        self.labelled(if self.is_flat() { self.parts[0].clone() } else { explore(self, meter)? }, meter)
    }

    /// A part of the product of a network that is not flat. It has every run with at most `depth` observable events,
    /// and maybe some others.
    pub(crate) fn build_to_depth(&self, depth: usize, meter: &Meter) -> Result<Automaton, BuildError> {
        let wiring = Wiring::of(self);
        let mut product = PartialProduct::new(self, &wiring, meter);
        let initial = product.initial()?;
        let (mut level, mut is_expanded, mut transitions, mut row) =
            (initial.clone(), HashSet::new(), Vec::new(), Vec::new());
        for seen in 0..=depth {
            let mut next_level = Vec::new();
            while let Some(state) = level.pop() {
                if is_expanded.insert(state) {
                    product.steps(state, &mut row)?;
                }
                for edge in
                    row.drain(..).filter(|edge| seen < depth || !self.alphabet.is_observable(edge.event))
                {
                    if self.alphabet.is_observable(edge.event) { &mut next_level } else { &mut level }
                        .push(edge.target);
                    transitions.push((state, edge.event, edge.target));
                }
                product.other_bytes = 32 * transitions.len();
            }
            level = next_level;
        }
        let graph = Graph::new(product.states.tuples.len(), &transitions);
        self.labelled(
            Automaton::composed(product.states.tuples, self.alphabet.clone(), graph, initial),
            meter,
        )
    }

    fn labelled(&self, mut automaton: Automaton, meter: &Meter) -> Result<Automaton, BuildError> {
        automaton.name.clone_from(&self.name);
        automaton.alphabet = self.alphabet.clone();
        automaton.secret = self.secret.select(&automaton, meter)?;
        automaton.nonsecret = self.nonsecret.select(&automaton, meter)?;
        automaton.marked = self.marked.select(&automaton, meter)?;
        if let Some(state) = automaton.secret.intersection(&automaton.nonsecret).iter().next() {
            return Err(BuildError::Conflict(automaton.state_name(state).into_owned()));
        }
        Ok(automaton)
    }
}

impl Condition {
    /// The states in which it holds, in the automaton that its network built.
    pub(crate) fn select(&self, automaton: &Automaton, meter: &Meter) -> Result<StateSet, Stop> {
        let count = automaton.state_count();
        match self {
            _ if automaton.listed_names().is_none() => {}
            Condition::In(_, states) => return Ok(states.clone()),
            Condition::At(_, state) => return Ok(StateSet::of(count, [*state])),
            Condition::Not(inner) => return Ok(inner.select(automaton, meter)?.complement(count)),
            _ => {}
        }
        let mut selected = StateSet::empty(count);
        for state in automaton.states() {
            if state.0 % 256 == 255 {
                meter.poll()?;
            }
            if self.holds(&(automaton, state)) {
                selected.insert(state);
            }
        }
        Ok(selected)
    }
}

/// A state of the automaton that a network built.
impl Valuation for (&Automaton, StateId) {
    #[inline]
    fn state(&self, part: usize) -> StateId {
        self.0.part_state(self.1, part)
    }

    #[inline]
    fn value(&self, variable: usize) -> i64 {
        self.0.variable_value(self.1, variable)
    }
}

/// The product. No state of it is secret, non-secret or marked yet.
fn explore(network: &Network, meter: &Meter) -> Result<Automaton, Stop> {
    let wiring = Wiring::of(network);
    let mut product = PartialProduct::new(network, &wiring, meter);
    let initial = product.initial()?;
    let (mut graph, mut row) = (Graph::default(), Vec::new());
    while graph.state_count() < product.states.tuples.len() {
        product.steps(StateId(graph.state_count() as u32), &mut row)?;
        if graph.edge_count() + row.len() > MOST {
            return Err(Stop::Memory);
        }
        graph.push_row(&mut row);
        product.other_bytes = graph.bytes();
    }
    Ok(Automaton::composed(product.states.tuples, network.alphabet.clone(), graph, initial))
}

/// The states of a product that have been reached so far. It makes the others as they are asked for.
pub(crate) struct PartialProduct<'n, 'm> {
    network: &'n Network,
    stepper: Stepper<'n>,
    states: StateTable,
    source: Vec<u64>,
    /// The memory of its owner, which it counts with its own.
    other_bytes: usize,
    lease: Lease<'m>,
}

impl<'n, 'm> PartialProduct<'n, 'm> {
    pub(crate) fn new(network: &'n Network, wiring: &'n Wiring, meter: &'m Meter) -> PartialProduct<'n, 'm> {
        let values = network.variables.iter().map(|variable| variable.values.clone());
        let tuples =
            Automaton::tuples_of(&network.parts, network.variable_labels().into_iter().zip(values).collect());
        let (stepper, source) = (Stepper::new(network, wiring, &tuples), vec![0; tuples.width]);
        PartialProduct {
            network,
            stepper,
            states: StateTable { tuples, table: IdTable::default() },
            source,
            other_bytes: 0,
            lease: meter.lease(),
        }
    }

    pub(crate) fn initial(&mut self) -> Result<Vec<StateId>, Stop> {
        let (PartialProduct { network, stepper, states, source, lease, .. }, mut initial) =
            (self, Vec::new());
        stepper.each_initial_state(source, |tuple| {
            initial.push(states.intern(tuple)?);
            lease.tick(network.component_count(), || states.bytes() + size_of_val(&initial[..]))
        })?;
        Ok(initial)
    }

    /// Adds the steps from `state` to `row`. They may repeat.
    #[inline]
    pub(crate) fn steps(&mut self, state: StateId, row: &mut Vec<Edge>) -> Result<(), Stop> {
        let PartialProduct { network, stepper, states, source, other_bytes, lease } = self;
        source.copy_from_slice(states.tuples.get(state));
        stepper.each_step(source, |event, target| {
            if let Some(target) = target {
                row.push(Edge { event, target: states.intern(target)? });
            }
            lease.tick(source.len(), || states.bytes() + *other_bytes + size_of_val(&row[..]))
        })?;
        lease.tick(network.parts.len(), || states.bytes() + *other_bytes)
    }

    pub(crate) fn holds(&mut self, condition: &Condition, state: StateId) -> Result<bool, Stop> {
        self.lease.tick(1 + self.network.parts.len() / 4, || self.states.bytes())?;
        Ok(condition.holds(&self.stepper.reading(self.states.tuples.get(state))))
    }

    /// The state that has these numbers for its components. It need not be reachable.
    pub(crate) fn state_of(&mut self, components: &[u32]) -> Result<StateId, Stop> {
        for (field, &number) in self.states.tuples.fields.iter().zip(components) {
            field.set(&mut self.source, StateId(number));
        }
        self.states.intern(&self.source)
    }

    pub(crate) fn components(&self, state: StateId) -> Vec<u32> {
        (0..self.network.component_count())
            .map(|component| self.states.tuples.component(state, component).0)
            .collect()
    }
}

/// The states that have been reached, numbered in that order.
struct StateTable {
    tuples: Tuples,
    table: IdTable,
}

impl StateTable {
    #[inline]
    fn intern(&mut self, tuple: &[u64]) -> Result<StateId, Stop> {
        let next = self.tuples.len();
        let same = |id| self.tuples.get(StateId(id)).iter().eq(tuple);
        match self.table.find_or_insert(hash_words(tuple.iter().copied()), next as u32, same) {
            Some(known) => Ok(StateId(known)),
            None if next >= MOST => Err(Stop::Memory),
            None => {
                self.tuples.push(tuple);
                Ok(StateId(next as u32))
            }
        }
    }

    fn bytes(&self) -> usize {
        self.tuples.bytes() + self.table.bytes()
    }
}
