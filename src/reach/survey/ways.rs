//! The ways in which each part can take each of its events, sorted by clause when they are first asked for.

use super::reached::Way;
use crate::automaton::{EventId, StateId};
use crate::budget::{Lease, Stop};
use crate::network::{Clause, Network};

pub(super) struct WayTable<'n, 'm> {
    network: &'n Network,
    /// For each part that has been asked about, the event, the clause and the source of each of its moves, in order.
    moves: Vec<Option<Vec<(EventId, usize, StateId)>>>,
    lease: Lease<'m>,
}

impl<'n, 'm> WayTable<'n, 'm> {
    pub(super) fn new(network: &'n Network, lease: Lease<'m>) -> WayTable<'n, 'm> {
        WayTable { network, moves: vec![None; network.parts.len()], lease }
    }

    /// The clause with this number of `part`, in the numbers of the network.
    pub(super) fn clause(&mut self, part: usize, number: usize) -> Result<Clause, Stop> {
        let Some(effects) = &self.network.effects[part] else { return Ok(Clause::PLAIN) };
        let mut size = 4;
        effects.clauses()[number].each_piece(&mut |_| size += 4);
        self.lease.spend(size)?;
        Ok(effects.clauses()[number].renamed(&|mention| effects.in_network(mention)))
    }

    /// The event, the clause and the source of each move of `part`, in order.
    pub(super) fn moves(&mut self, part: usize) -> &[(EventId, usize, StateId)] {
        let network = self.network;
        self.moves[part].get_or_insert_with(|| {
            let mut moves = Vec::new();
            for (position, (source, event, _)) in network.parts[part].transitions().enumerate() {
                moves.extend(network.clause_numbers(part, position).map(|clause| (event, clause, source)));
            }
            moves.sort_unstable();
            moves.dedup();
            moves
        })
    }

    /// The ways in which `part` can take its own event `event`.
    pub(super) fn ways(&mut self, part: usize, event: EventId) -> Result<Vec<Way>, Stop> {
        let all = self.moves(part);
        let own =
            all[all.partition_point(|one| one.0 < event)..all.partition_point(|one| one.0 <= event)].to_vec();
        let way = |alike: &[(EventId, usize, StateId)]| {
            Ok(Way {
                sources: alike.iter().map(|one| one.2).collect(),
                clause: self.clause(part, alike[0].1)?,
            })
        };
        own.chunk_by(|a, b| a.1 == b.1).map(way).collect()
    }
}
