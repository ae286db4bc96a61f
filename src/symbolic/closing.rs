//! The events under which saturation closes sets, sorted by the level that they belong to.
//!
//! Where many instances change one counter, all their events belong to its level. Firing them one by one would pass over
//! the diagram below once for each, and make an irregular set each time. So moves with the same source and target are
//! joined into one. Moves that keep their level as it is stay apart, since each can then build on the one before.

use std::rc::Rc;

use super::functions::Functions;
use super::order::Level;
use super::relations::{LevelMove, RelationId, Relations};
use crate::automaton::EventId;
use crate::budget::Stop;

/// Fewer moves than this are not worth joining.
const LEAST_JOINED: usize = 4;

/// It is cheap to clone.
#[derive(Clone)]
pub(crate) struct Closing {
    /// For each level, the moves of the events that belong to it, in the order of their sources.
    events: Rc<[Vec<(LevelMove, EventId)>]>,
    /// The same steps, with some moves joined.
    moves: Rc<[Vec<LevelMove>]>,
}

impl Closing {
    /// One that joins no moves.
    pub(crate) fn new(
        levels: usize,
        relations: &Relations,
        events: impl IntoIterator<Item = (EventId, RelationId)>,
    ) -> Closing {
        let mut by_level = vec![Vec::new(); levels];
        for (event, relation) in events {
            if let Some(moves) = by_level.get_mut(relations.level(relation).index()) {
                moves.extend(relations.moves(relation).iter().map(|&step| (step, event)));
            }
        }
        by_level.iter_mut().for_each(|moves| moves.sort_unstable());
        let moves = by_level.iter().map(|moves| moves.iter().map(|&(step, _)| step).collect()).collect();
        Closing { events: by_level.into(), moves }
    }

    pub(super) fn joined(self, relations: &mut Relations, functions: &Functions) -> Result<Closing, Stop> {
        let mut join = |moves: &Vec<LevelMove>| {
            let mut joined = Vec::new();
            for alike in moves.chunk_by(|first, second| (first.from, first.to) == (second.from, second.to)) {
                if alike.len() < LEAST_JOINED || alike[0].target() == alike[0].from {
                    joined.extend(alike);
                } else {
                    let rest = relations.any_of(alike.iter().map(|step| step.rest).collect(), functions)?;
                    joined.push(LevelMove { rest, ..alike[0] });
                }
            }
            Ok(joined)
        };
        Ok(Closing { moves: self.moves.iter().map(&mut join).collect::<Result<_, Stop>>()?, ..self })
    }

    pub(super) fn level_count(&self) -> usize {
        self.moves.len()
    }

    pub(super) fn moves(&self, level: Level) -> &[LevelMove] {
        &self.moves[level.index()]
    }

    /// The moves of single events that one of [`Closing::moves`] stands for.
    pub(super) fn events_in(&self, level: Level, step: LevelMove) -> Vec<(LevelMove, EventId)> {
        let all = &self.events[level.index()];
        let alike = all[all.partition_point(|(own, _)| (own.from, own.to) < (step.from, step.to))..]
            .iter()
            .take_while(|(own, _)| (own.from, own.to) == (step.from, step.to));
        alike
            .clone()
            .find(|(own, _)| *own == step)
            .map_or_else(|| alike.copied().collect(), |&only| vec![only])
    }
}
