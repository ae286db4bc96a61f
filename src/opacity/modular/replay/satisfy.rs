//! Whether a condition holds for some choice of one state from each of several lists.
//!
//! It evaluates the condition on intervals, and splits a list while that leaves the answer open. The cost is
//! exponential at worst, and one evaluation for a count or a conjunction.

use crate::automaton::StateId;
use crate::budget::{Lease, Stop};
use crate::network::{Certainty, Condition, Network, Spread};

/// For each group, the states that it may have. A state has a number for each component of its group.
pub(super) struct Choices<'a> {
    pub network: &'a Network,
    /// For each component, its group and its place in that group's states.
    pub places: &'a [(usize, usize)],
    pub lists: Vec<&'a [&'a [u32]]>,
}

impl Choices<'_> {
    pub(super) fn can_satisfy(&mut self, condition: &Condition, lease: &mut Lease) -> Result<bool, Stop> {
        let (components, held) = (self.network.components_in(condition), lease.bytes());
        lease.tick(4 + components.len(), || held)?;
        let certainty = condition.certainty(self);
        let open = components
            .into_iter()
            .find(|&component| self.numbers(component).min() != self.numbers(component).max());
        let (Some(component), Certainty::OPEN) = (open, certainty) else { return Ok(certainty.may) };
        let group = self.places[component].0;
        let whole = self.lists[group];
        for one in whole.chunks(1) {
            self.lists[group] = one;
            if self.can_satisfy(condition, lease)? {
                return Ok(true);
            }
        }
        self.lists[group] = whole;
        Ok(false)
    }

    fn numbers(&self, component: usize) -> impl Iterator<Item = u32> + Clone + '_ {
        let (group, place) = self.places[component];
        self.lists[group].iter().map(move |state| state[place])
    }
}

impl Spread for Choices<'_> {
    fn values(&self, variable: usize) -> (i64, i64) {
        let set = &self.network.variables[variable].values;
        let values =
            self.numbers(self.network.parts.len() + variable).map(|position| set.get(position.into()));
        values.fold((i64::MAX, i64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    }

    fn states(&self, part: usize, test: &dyn Fn(StateId) -> bool) -> Certainty {
        let states = || self.numbers(part).map(StateId);
        Certainty { must: states().all(test), may: states().any(test) }
    }
}
