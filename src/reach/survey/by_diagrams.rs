//! The reachable states as a decision diagram, from saturation. A question is a relation or a function, which is walked
//! beside that diagram on the levels that it spans. So its cost does not depend on the number of states.

use super::reached::{ReachedStates, Way};
use crate::automaton::StateId;
use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network, Wiring};
use crate::symbolic::{LayeredSet, NetworkEncoding, RelationId};

pub(super) struct StateDiagram<'n, 'm> {
    network: &'n Network,
    wiring: &'n Wiring,
    encoding: NetworkEncoding<'n, 'm>,
    reachable: LayeredSet<'m>,
    initial: LayeredSet<'m>,
}

impl<'n, 'm> StateDiagram<'n, 'm> {
    /// The caller must have a [deep stack](crate::symbolic::on_deep_stack).
    pub(super) fn new(network: &'n Network, wiring: &'n Wiring, meter: &'m Meter) -> Result<Self, Stop> {
        let mut encoding = NetworkEncoding::new(network, wiring, meter)?;
        let closing = encoding.closing(network.alphabet.events())?;
        let mut sets = encoding.sets(closing, meter);
        let initial = encoding.initial(&mut sets)?;
        let reachable = sets.closure(initial)?;
        let initial = LayeredSet::new(&sets, initial, meter.lease())?;
        let reachable = LayeredSet::new(&sets, reachable, meter.lease())?;
        drop(sets);
        Ok(StateDiagram { network, wiring, encoding, reachable, initial })
    }
}

impl ReachedStates for StateDiagram<'_, '_> {
    type Alternatives = RelationId;

    fn state_bits(&self) -> f64 {
        self.reachable.size_in_bits()
    }

    fn numbers(&self, component: usize) -> Vec<u32> {
        self.reachable.numbers(&self.encoding, component)
    }

    fn meets(&mut self, condition: &Condition) -> Result<[bool; 2], Stop> {
        let condition = self.encoding.condition(condition)?;
        let functions = &self.encoding.functions;
        Ok([self.reachable.meets(condition, functions)?, self.initial.meets(condition, functions)?])
    }

    fn fired(&mut self) -> Result<Vec<Vec<bool>>, Stop> {
        let parts = &self.network.parts;
        let mut fired: Vec<_> = parts.iter().map(|part| vec![false; part.transition_count()]).collect();
        for event in self.network.alphabet.events() {
            let movers = self.wiring.movers(event);
            self.reachable.each_write(
                &self.encoding,
                self.encoding.relation(event),
                |component, from, to| {
                    let own = movers.binary_search_by_key(&component, |mover| mover.0).map(|at| movers[at].1);
                    let transition = own.ok().map(|own| (StateId(from), own, StateId(to)));
                    if let Some(position) = transition.and_then(|it| parts[component].graph.position(it)) {
                        fired[component][position] = true;
                    }
                },
            )?;
        }
        Ok(fired)
    }

    fn alternatives(&mut self, part: usize, ways: &[Way]) -> Result<RelationId, Stop> {
        self.encoding.alternatives(part, ways.iter().map(|way| (&way.sources[..], &way.clause)))
    }

    fn has_step(&mut self, parts: &[RelationId]) -> Result<bool, Stop> {
        let together = self.encoding.all_together(parts)?;
        self.reachable.has_step(&self.encoding, together)
    }
}
