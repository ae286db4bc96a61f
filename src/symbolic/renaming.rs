//! Rewrites functions and relations: moves their levels, renames their numbers, fixes a level, or turns steps round.
//!
//! Each operation visits a node once. It is linear if the levels keep their order. Otherwise a node must be pushed down
//! past the levels that now lie above it, which can cost as much as building the diagram anew.

use hashbrown::{HashMap, HashSet};

use super::functions::{FunctionId, Functions};
use super::order::Level;
use super::relations::{LevelMove, RelationId, Relations};
use crate::budget::Stop;

/// Says where each level goes, and what becomes of its numbers. It must be one to one.
pub(super) trait LevelRenaming {
    fn level(&self, level: Level) -> Level;
    fn number(&self, level: Level, number: u32) -> u32;
}

impl Functions<'_> {
    /// The function that has, on the renamed state, the value that `function` has on the old one.
    pub(super) fn renamed(
        &mut self,
        function: FunctionId,
        renaming: &impl LevelRenaming,
        known: &mut HashMap<FunctionId, FunctionId>,
    ) -> Result<FunctionId, Stop> {
        let level = self.level(function);
        if level == Level::BELOW_ALL {
            return Ok(function);
        }
        if let Some(&result) = known.get(&function) {
            return Ok(result);
        }
        let mut cases = vec![FunctionId::FALSE; self.size(level)];
        for number in 0..self.size(level) as u32 {
            let child = self.given(function, level, number);
            cases[renaming.number(level, number) as usize] = self.renamed(child, renaming, known)?;
        }
        let result = self.by_cases(renaming.level(level), cases, &mut HashMap::new())?;
        known.insert(function, result);
        Ok(result)
    }

    /// The function that is `cases[n]` where `level` has the number `n`. No case may depend on that level.
    fn by_cases(
        &mut self,
        level: Level,
        cases: Vec<FunctionId>,
        known: &mut HashMap<Vec<FunctionId>, FunctionId>,
    ) -> Result<FunctionId, Stop> {
        let top = cases.iter().fold(level, |top, &case| top.min(self.level(case)));
        if top == level {
            return self.branch(level, |_, number| Ok(cases[number as usize]));
        }
        if let Some(&result) = known.get(&cases) {
            return Ok(result);
        }
        let result = self.branch(top, |this, number| {
            this.by_cases(level, cases.iter().map(|&case| this.given(case, top, number)).collect(), known)
        })?;
        known.insert(cases, result);
        Ok(result)
    }
}

impl Relations<'_> {
    /// The relation that has a step between two renamed states wherever `relation` has one between the old states.
    pub(super) fn renamed(
        &mut self,
        relation: RelationId,
        renaming: &impl LevelRenaming,
        functions: &Functions,
        known: &mut HashMap<RelationId, RelationId>,
    ) -> Result<RelationId, Stop> {
        let level = self.level(relation);
        if level == Level::BELOW_ALL {
            return Ok(relation);
        }
        if let Some(&result) = known.get(&relation) {
            return Ok(result);
        }
        let mut moves = self.moves(relation).to_vec();
        for step in &mut moves {
            step.from = renaming.number(level, step.from);
            step.to = step.to.map(|to| renaming.number(level, to));
            step.rest = self.renamed(step.rest, renaming, functions, known)?;
        }
        let level = renaming.level(level);
        let mut result = RelationId::NEVER;
        if moves.iter().all(|step| self.level(step.rest) > level) {
            result = self.node(level, moves)?;
        } else {
            moves.sort_unstable_by_key(|step| step.rest);
            for alike in moves.chunk_by(|first, second| first.rest == second.rest) {
                let alone = alike.iter().map(|&step| LevelMove { rest: RelationId::IDENTITY, ..step });
                let alone = self.node(level, alone.collect())?;
                let both = self.together(alone, alike[0].rest)?;
                result = self.either(result, both, functions)?;
            }
        }
        known.insert(relation, result);
        Ok(result)
    }

    /// The steps of `relation` from the states that have these numbers at these levels, with no nodes at those levels. It
    /// must not change them.
    pub(super) fn given(
        &mut self,
        relation: RelationId,
        fixed: &HashMap<Level, u32>,
        functions: &Functions,
        known: &mut HashMap<RelationId, RelationId>,
    ) -> Result<RelationId, Stop> {
        let level = self.level(relation);
        if level == Level::BELOW_ALL || fixed.is_empty() {
            return Ok(relation);
        }
        if let Some(&result) = known.get(&relation) {
            return Ok(result);
        }
        let number = fixed.get(&level);
        let mut moves =
            number.map_or(self.moves(relation), |&number| self.moves_from(relation, number)).to_vec();
        for step in &mut moves {
            step.rest = self.given(step.rest, fixed, functions, known)?;
        }
        let result = match number {
            Some(_) => self.any_of(moves.iter().map(|step| step.rest).collect(), functions)?,
            None => self.node(level, moves)?,
        };
        known.insert(relation, result);
        Ok(result)
    }

    /// The relation whose steps are those of `relation` backward. Its image of a set is the preimage under `relation`.
    pub(super) fn reversed(
        &mut self,
        relation: RelationId,
        known: &mut HashMap<RelationId, RelationId>,
    ) -> Result<RelationId, Stop> {
        if self.level(relation) == Level::BELOW_ALL {
            return Ok(relation);
        }
        if let Some(&result) = known.get(&relation) {
            return Ok(result);
        }
        let mut moves = self.moves(relation).to_vec();
        for step in &mut moves {
            let rest = self.reversed(step.rest, known)?;
            *step = LevelMove { from: step.target(), to: step.to.map(|_| step.from), rest };
        }
        let result = self.node(self.level(relation), moves)?;
        known.insert(relation, result);
        Ok(result)
    }

    /// Whether two relations have the same steps. Their ids may differ even then, since a level may be skipped or read,
    /// and a number may be kept or written back. `equal` has the pairs that are already known to agree.
    pub(super) fn have_same_steps(
        &mut self,
        pair: [RelationId; 2],
        functions: &Functions,
        equal: &mut HashSet<[RelationId; 2]>,
    ) -> Result<bool, Stop> {
        if pair[0] == pair[1] || equal.contains(&pair) {
            return Ok(true);
        }
        if pair.contains(&RelationId::NEVER) {
            return Ok(false);
        }
        let level = self.level(pair[0]).min(self.level(pair[1]));
        for from in 0..functions.size(level) as u32 {
            let mut rests: HashMap<u32, [RelationId; 2]> = HashMap::new();
            for (side, &relation) in pair.iter().enumerate() {
                for step in self.moves_at(relation, level, from) {
                    let rest = &mut rests.entry(step.target()).or_insert([RelationId::NEVER; 2])[side];
                    *rest = self.either(*rest, step.rest, functions)?;
                }
            }
            self.spend(4 + rests.len(), 0)?;
            for rests in rests.into_values() {
                if !self.have_same_steps(rests, functions, equal)? {
                    return Ok(false);
                }
            }
        }
        equal.insert(pair);
        Ok(true)
    }

    /// The levels at which `relation` has a node, with repeats. It neither reads nor writes any other.
    pub(super) fn levels(&mut self, relation: RelationId) -> Result<Vec<Level>, Stop> {
        let mut met: HashSet<_> = HashSet::from([RelationId::NEVER, RelationId::IDENTITY]);
        let mut open = vec![relation];
        let mut levels = Vec::new();
        while let Some(relation) = open.pop() {
            if met.insert(relation) {
                levels.push(self.level(relation));
                open.extend(self.moves(relation).iter().map(|step| step.rest));
            }
            self.spend(1, 0)?;
        }
        Ok(levels)
    }
}
