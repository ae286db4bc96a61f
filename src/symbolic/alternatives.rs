//! Relations for steps that a network does not have as such: some ways of some parts, with clauses of the caller's making.

use super::encoding::NetworkEncoding;
use super::relations::RelationId;
use crate::automaton::StateId;
use crate::budget::Stop;
use crate::network::Clause;

impl NetworkEncoding<'_, '_> {
    /// The steps in which `part` takes one of the clauses from one of the states beside it, and stays in that state. The
    /// clauses have the numbers of the network.
    pub(crate) fn alternatives<'w>(
        &mut self,
        part: usize,
        ways: impl Iterator<Item = (&'w [StateId], &'w Clause)>,
    ) -> Result<RelationId, Stop> {
        let mut union = RelationId::NEVER;
        for (sources, clause) in ways {
            let loops: Vec<(u32, u32)> = sources.iter().map(|source| (source.0, source.0)).collect();
            let staying = self.relations.steps(self.order.levels[part], &loops, RelationId::IDENTITY)?;
            let clause = self.clause(clause, None)?;
            let both = self.relations.together(staying, clause)?;
            union = self.relations.either(union, both, &self.functions)?;
        }
        Ok(union)
    }

    /// The steps that take one of each of `relations` at once. They are joined from the lowest up, so that each puts its
    /// nodes on top of the others.
    pub(crate) fn all_together(&mut self, relations: &[RelationId]) -> Result<RelationId, Stop> {
        let mut sorted = relations.to_vec();
        sorted.sort_by_key(|&relation| std::cmp::Reverse(self.relations.level(relation)));
        sorted.into_iter().try_fold(RelationId::IDENTITY, |below, own| self.relations.together(own, below))
    }
}
