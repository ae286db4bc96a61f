//! What an event does to a state, as a diagram whose edges each change one component.
//!
//! A path from the top to [`RelationId::IDENTITY`] is one way to take the event. A level that the path skips keeps
//! its number, so the diagram of an event has nodes only for the components that the event reads or writes.

use hashbrown::HashMap;

use super::functions::{FunctionId, Functions};
use super::order::Level;
use crate::automaton::ValueSet;
use crate::budget::{Lease, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RelationId(pub(super) u32);

impl RelationId {
    /// The event that is never possible.
    pub(crate) const NEVER: RelationId = RelationId(0);
    /// The event that is always possible and changes nothing.
    pub(crate) const IDENTITY: RelationId = RelationId(1);
}

/// If the component has the number `from`, it gets `to`, and `rest` says what happens below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct LevelMove {
    pub from: u32,
    /// It is `None` if the component is only read. Another part's assignment may then still change it.
    pub to: Option<u32>,
    pub rest: RelationId,
}

impl LevelMove {
    #[inline]
    pub(super) fn target(self) -> u32 {
        self.to.unwrap_or(self.from)
    }
}

/// `variable := term`, where the variable is at `level` and has these values.
#[derive(Clone, Copy)]
pub(super) struct LevelAssignment<'v> {
    pub level: Level,
    pub term: FunctionId,
    pub values: &'v ValueSet,
}

pub(crate) struct Relations<'m> {
    /// The level of each node, and its moves in order.
    nodes: Vec<(Level, Box<[LevelMove]>)>,
    known: HashMap<(Level, Box<[LevelMove]>), RelationId>,
    /// The results of [`Relations::together`], under `true`, and of [`Relations::either`], under `false`.
    joined: HashMap<(bool, RelationId, RelationId), RelationId>,
    moves: usize,
    lease: Lease<'m>,
}

impl<'m> Relations<'m> {
    pub(crate) fn new(lease: Lease<'m>) -> Relations<'m> {
        Relations {
            nodes: vec![(Level::BELOW_ALL, Box::default()); 2],
            known: HashMap::new(),
            joined: HashMap::new(),
            moves: 0,
            lease,
        }
    }

    #[inline]
    pub(super) fn level(&self, relation: RelationId) -> Level {
        self.nodes[relation.0 as usize].0
    }

    pub(super) fn moves(&self, relation: RelationId) -> &[LevelMove] {
        &self.nodes[relation.0 as usize].1
    }

    #[inline]
    pub(super) fn moves_from(&self, relation: RelationId, from: u32) -> &[LevelMove] {
        let moves = self.moves(relation);
        let rest = &moves[moves.partition_point(|one| one.from < from)..];
        &rest[..rest.iter().take_while(|one| one.from == from).count()]
    }

    /// Counts work, and the memory of the store with a node of `unfinished` moves that is being made.
    #[inline]
    pub(super) fn spend(&mut self, work: usize, unfinished: usize) -> Result<(), Stop> {
        self.lease
            .tick(work, || 32 * (self.moves + unfinished) + 64 * self.nodes.len() + 24 * self.joined.len())
    }

    pub(super) fn node(&mut self, level: Level, mut moves: Vec<LevelMove>) -> Result<RelationId, Stop> {
        self.spend(4 + moves.len(), 0)?;
        moves.retain(|one| one.rest != RelationId::NEVER);
        moves.sort_unstable();
        moves.dedup();
        if moves.is_empty() {
            return Ok(RelationId::NEVER);
        }
        Ok(*self.known.entry((level, moves.into())).or_insert_with_key(|node| {
            self.moves += node.1.len();
            self.nodes.push(node.clone());
            RelationId(self.nodes.len() as u32 - 1)
        }))
    }

    /// The component at `level` takes one of `steps`, each a source and a target, and `rest` happens below it.
    pub(crate) fn steps(
        &mut self,
        level: Level,
        steps: &[(u32, u32)],
        rest: RelationId,
    ) -> Result<RelationId, Stop> {
        self.node(level, steps.iter().map(|&(from, to)| LevelMove { from, to: Some(to), rest }).collect())
    }

    /// The component at `level` goes from any of its numbers to any of `targets`.
    pub(super) fn choice(
        &mut self,
        level: Level,
        targets: impl Iterator<Item = u32> + Clone,
        functions: &Functions,
    ) -> Result<RelationId, Stop> {
        let mut moves = Vec::new();
        for from in 0..functions.size(level) as u32 {
            for to in targets.clone() {
                moves.push(LevelMove { from, to: Some(to), rest: RelationId::IDENTITY });
                self.spend(1, moves.len())?;
            }
        }
        self.node(level, moves)
    }

    /// The moves of `relation` at `level`, which is not below its top, from the number `from`.
    pub(super) fn moves_at(&self, relation: RelationId, level: Level, from: u32) -> Vec<LevelMove> {
        if self.level(relation) == level {
            self.moves_from(relation, from).to_vec()
        } else {
            vec![LevelMove { from, to: None, rest: relation }]
        }
    }

    /// The union of two relations: a step of either is a step of the result.
    pub(crate) fn either(
        &mut self,
        first: RelationId,
        second: RelationId,
        functions: &Functions,
    ) -> Result<RelationId, Stop> {
        if first == RelationId::NEVER || second == RelationId::NEVER || first == second {
            return Ok(first.max(second));
        }
        if let Some(&known) = self.joined.get(&(false, first, second)) {
            return Ok(known);
        }
        let (level, mut moves) = (self.level(first).min(self.level(second)), Vec::<LevelMove>::new());
        for from in 0..functions.size(level) as u32 {
            let mut both = [first, second].map(|relation| self.moves_at(relation, level, from)).concat();
            both.sort_unstable();
            self.spend(1 + both.len(), moves.len())?;
            for alike in both.chunk_by(|a, b| a.to == b.to) {
                let rest = alike
                    .iter()
                    .try_fold(RelationId::NEVER, |rest, one| self.either(rest, one.rest, functions))?;
                moves.push(LevelMove { rest, ..alike[0] });
            }
        }
        let result = self.node(level, moves)?;
        self.joined.insert((false, first, second), result);
        Ok(result)
    }

    /// The union of all these relations. They are joined in pairs, so that few unions are of large diagrams.
    pub(super) fn any_of(
        &mut self,
        mut relations: Vec<RelationId>,
        functions: &Functions,
    ) -> Result<RelationId, Stop> {
        relations.sort_by_key(|&relation| self.level(relation));
        while relations.len() > 1 {
            let join = |pair: &[RelationId]| self.either(pair[0], pair[pair.len() - 1], functions);
            relations = relations.chunks(2).map(join).collect::<Result<_, _>>()?;
        }
        Ok(relations.pop().unwrap_or(RelationId::NEVER))
    }

    /// Two relations at once: both read the same state, and where both write a component they must agree.
    pub(crate) fn together(&mut self, first: RelationId, second: RelationId) -> Result<RelationId, Stop> {
        let (upper, lower) =
            if self.level(first) <= self.level(second) { (first, second) } else { (second, first) };
        if upper == RelationId::NEVER || lower == RelationId::NEVER {
            return Ok(RelationId::NEVER);
        }
        if lower == RelationId::IDENTITY {
            return Ok(upper);
        }
        if let Some(&known) = self.joined.get(&(true, upper, lower)) {
            return Ok(known);
        }
        let (level, mut moves) = (self.level(upper), Vec::new());
        for one in self.moves(upper).to_vec() {
            let others = self.moves_at(lower, level, one.from);
            self.spend(1 + others.len(), moves.len())?;
            for other in others {
                if one.to.is_none() || other.to.is_none() || one.to == other.to {
                    moves.push(LevelMove {
                        from: one.from,
                        to: one.to.or(other.to),
                        rest: self.together(one.rest, other.rest)?,
                    });
                }
            }
        }
        let result = self.node(level, moves)?;
        self.joined.insert((true, upper, lower), result);
        Ok(result)
    }

    /// The relation of a guard with at most one assignment. A clause is several of these, joined by
    /// [`Relations::together`].
    ///
    /// It goes down the levels that the guard and the term read. At the level of the variable the term may still
    /// depend on lower ones, so there is a move for each value that it can have, and the guard below that move
    /// also demands this value.
    pub(super) fn guarded(
        &mut self,
        guard: FunctionId,
        assignment: Option<LevelAssignment>,
        functions: &mut Functions,
        known: &mut HashMap<(FunctionId, Option<FunctionId>), RelationId>,
    ) -> Result<RelationId, Stop> {
        let key = (guard, assignment.map(|assignment| assignment.term));
        match (key, known.get(&key)) {
            ((FunctionId::FALSE, _), _) => return Ok(RelationId::NEVER),
            ((FunctionId::TRUE, None), _) => return Ok(RelationId::IDENTITY),
            (_, Some(&known)) => return Ok(known),
            _ => {}
        }
        let level = assignment
            .map_or(Level::BELOW_ALL, |own| own.level.min(functions.level(own.term)))
            .min(functions.level(guard));
        let mut moves = Vec::new();
        for from in 0..functions.size(level) as u32 {
            let guard = functions.given(guard, level, from);
            match assignment
                .map(|own| LevelAssignment { term: functions.given(own.term, level, from), ..own })
            {
                Some(own) if own.level == level => {
                    for value in functions.values(own.term)? {
                        let Some(to) = own.values.position(value) else { continue };
                        let guard = functions.with_value(guard, own.term, value)?;
                        moves.push(LevelMove {
                            from,
                            to: Some(to as u32),
                            rest: self.guarded(guard, None, functions, known)?,
                        });
                    }
                }
                pending => moves.push(LevelMove {
                    from,
                    to: None,
                    rest: self.guarded(guard, pending, functions, known)?,
                }),
            }
            self.spend(1, moves.len())?;
        }
        let result = self.node(level, moves)?;
        known.insert(key, result);
        Ok(result)
    }
}
