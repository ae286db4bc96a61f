//! The product of an automaton with a monitor that knows whether the run so far is secret. A notion whose secret
//! is a property of whole runs becomes current-state opacity of this product.
//!
//! Only the reachable part is built, breadth first, in time linear in its size.

use std::sync::Arc;

use super::definition::Reduction;
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{Automaton, Edge, EventId, Graph, StateId, StateSet};
use crate::budget::{Lease, Stop};
use crate::opacity::inclusion::{Inclusion, ReversibleGraph, Sides, Stage};
use crate::opacity::witness::SecretRuns;

/// An automaton that runs beside the checked one. Its states are called modes, to tell them from the model's.
pub(super) trait SecretMonitor {
    /// Adds to `next` where the monitor may go on `event`.
    fn step(&mut self, mode: u32, event: EventId, next: &mut Vec<u32>);
    /// Whether the run is secret, and whether it is non-secret.
    fn status(&self, state: StateId, mode: u32) -> Sides<bool>;
    fn bytes(&self) -> usize;
}

/// Current-state opacity of the product that is reachable from `start`, which has no repeats.
pub(super) fn reduce_product(
    automaton: &Automaton,
    start: Vec<(StateId, u32)>,
    mut monitor: impl SecretMonitor,
    memory: &mut Lease,
) -> Result<Reduction, Stop> {
    let hash = |(state, mode): (StateId, u32)| hash_words([u64::from(state.0) << 32 | u64::from(mode)]);
    let (starts, mut pairs, mut table) = (start.len(), start, IdTable::default());
    for (id, &pair) in pairs.iter().enumerate() {
        table.find_or_insert(hash(pair), id as u32, |_| false);
    }
    let (mut graph, mut row, mut next) = (Graph::default(), Vec::new(), Vec::new());
    while let Some(&(state, mode)) = pairs.get(graph.state_count()) {
        for edges in automaton.graph.row(state).chunk_by(|a, b| a.event == b.event) {
            next.clear();
            monitor.step(mode, edges[0].event, &mut next);
            for pair in edges.iter().flat_map(|edge| next.iter().map(|&mode| (edge.target, mode))) {
                let new = pairs.len() as u32;
                let known = table.find_or_insert(hash(pair), new, |id| pairs[id as usize] == pair);
                pairs.extend(known.is_none().then_some(pair));
                row.push(Edge { event: edges[0].event, target: StateId(known.unwrap_or(new)) });
            }
        }
        if graph.edge_count() + row.len() > (u32::MAX / 2) as usize {
            return Err(Stop::Memory);
        }
        let work = 4 * row.len() + 1;
        graph.push_row(&mut row);
        memory.tick(work, || graph.bytes() + size_of_val(&pairs[..]) + table.bytes() + monitor.bytes())?;
    }
    let status = |state: StateId| monitor.status(pairs[state.index()].0, pairs[state.index()].1);
    let left = StateSet::matching(pairs.len(), |state| status(state).left);
    let right = StateSet::matching(pairs.len(), |state| status(state).right);
    let origin: Vec<StateId> = pairs.iter().map(|&(state, _)| state).collect();
    memory.resize(graph.bytes() + size_of_val(&origin[..]))?;

    let (states, graph) = (origin.len(), Arc::new(graph));
    let start = StateSet::of(states, StateId::all(starts));
    let graphs = Sides::both(ReversibleGraph::new(&graph, &automaton.alphabet));
    let runs =
        SecretRuns { graph, origin: Some(origin), start: start.clone(), through: None, end: left.clone() };
    let stages = vec![Stage { graphs, goal: Sides { left, right }, bound: None }];
    Ok(Reduction {
        inclusion: Inclusion::new(states, automaton.alphabet.len(), Sides::both(start), stages),
        runs,
    })
}
