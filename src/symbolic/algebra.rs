//! Intersection and difference of sets, and what a set of pairs has to do with the left states of its pairs.
//!
//! Each operation visits a pair of nodes at most once while its result stays in the cache, so its cost is at most the
//! product of the sizes of its operands (Bryant, 1986).
//!
//! In a set of pairs the levels alternate: an even one belongs to the left state, and the odd one below it to the right
//! state. A set of *left states* is a set of pairs whose right levels all have the number 0.

use hashbrown::HashMap;

use super::cache::SetOperation;
use super::functions::{FunctionId, Functions};
use super::order::Level;
use super::sets::{SetId, Sets};
use crate::budget::Stop;

impl Sets<'_, '_> {
    pub(crate) fn intersection(&mut self, first: SetId, second: SetId) -> Result<SetId, Stop> {
        let (first, second) = (first.min(second), first.max(second));
        if first == SetId::EMPTY || first == second {
            return Ok(first);
        }
        self.remembered((SetOperation::Intersection, first.0, second.0), |this| {
            let row = this.mapped(first, |this, (number, child)| {
                this.intersection(child, this.child(second, number))
            })?;
            this.rebuilt(first, &row)
        })
    }

    /// The states of `set` that are not in `removed`.
    pub(crate) fn difference(&mut self, set: SetId, removed: SetId) -> Result<SetId, Stop> {
        if set == SetId::EMPTY || set == removed {
            return Ok(SetId::EMPTY);
        }
        if removed == SetId::EMPTY {
            return Ok(set);
        }
        self.remembered((SetOperation::Difference, set.0, removed.0), |this| {
            let row = this
                .mapped(set, |this, (number, child)| this.difference(child, this.child(removed, number)))?;
            this.rebuilt(set, &row)
        })
    }

    /// The states of `set` in which `term` has this value.
    pub(crate) fn keep_with_value(
        &mut self,
        set: SetId,
        term: FunctionId,
        value: i64,
        functions: &Functions,
    ) -> Result<SetId, Stop> {
        self.kept_with_value(set, term, value, functions, &mut HashMap::new())
    }

    /// The store's cache has no room for the value in its keys, so `known` has the results of this one operation.
    fn kept_with_value(
        &mut self,
        set: SetId,
        term: FunctionId,
        value: i64,
        functions: &Functions,
        known: &mut HashMap<(SetId, FunctionId), SetId>,
    ) -> Result<SetId, Stop> {
        if set == SetId::EMPTY || functions.level(term) == Level::BELOW_ALL {
            return Ok(if set != SetId::EMPTY && functions.value_at(term, &[]) == value {
                set
            } else {
                SetId::EMPTY
            });
        }
        if let Some(&kept) = known.get(&(set, term)) {
            return Ok(kept);
        }
        let level = self.level(set);
        let row = self.mapped(set, |this, (number, child)| {
            this.kept_with_value(child, functions.given(term, level, number), value, functions, known)
        })?;
        let kept = self.node(level, &row.branches)?;
        known.insert((set, term), kept);
        Ok(kept)
    }

    /// The left states of `pairs`. This is the existential quantification of the right levels.
    pub(crate) fn left_states(&mut self, pairs: SetId) -> Result<SetId, Stop> {
        if pairs <= SetId::END {
            return Ok(pairs);
        }
        self.remembered((SetOperation::LeftStates, pairs.0, 0), |this| {
            let level = this.level(pairs);
            let row = this.mapped(pairs, |this, (_, child)| this.left_states(child))?;
            if !level.is_right() {
                return this.node(level, &row.branches);
            }
            let any =
                row.branches.iter().try_fold(SetId::EMPTY, |any, &(_, child)| this.union(any, child))?;
            this.node(level, &[(0, any)])
        })
    }

    /// The members of `pairs` whose left state is in `lefts`.
    pub(crate) fn with_left_in(&mut self, pairs: SetId, lefts: SetId) -> Result<SetId, Stop> {
        if pairs <= SetId::END || lefts == SetId::EMPTY {
            return Ok(pairs.min(lefts));
        }
        self.remembered((SetOperation::WithLeftIn, pairs.0, lefts.0), |this| {
            let level = this.level(pairs);
            let row = this.mapped(pairs, |this, (number, child)| {
                this.with_left_in(child, this.child(lefts, if level.is_right() { 0 } else { number }))
            })?;
            this.rebuilt(pairs, &row)
        })
    }
}
