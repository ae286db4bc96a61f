//! What the search for repairs asks of a model, for an automaton and for a network that is not built.

use super::decide::{find_leak, gives_away, hiding_is_monotone_on};
use super::decision::FoundLeak;
use super::engine::Verifier;
use super::finding::Finding;
use super::inclusion::portfolio::Effort;
use super::modular::problem::{NetworkProblem, NetworkWitness};
use super::modular::replay::{self, Thoroughness};
use super::problem::Problem;
use super::query::Query;
use super::witness::Witness;
use crate::automaton::{Alphabet, EventId};
use crate::budget::{Meter, Stop};
use crate::network::Wiring;

/// A question of opacity that can be put again for an intruder who no longer sees the `hidden` events.
pub(crate) trait Hideable {
    type Witness;

    fn alphabet(&self) -> &Alphabet;
    /// All events that can occur, and maybe others, with repeats.
    fn used_events(&self) -> Vec<EventId>;
    fn find_leak(&self, hidden: &[EventId], meter: &Meter) -> Result<Finding<Self::Witness>, Stop>;
    /// Whether the witness is known to leak still. It is always safe to say no.
    fn gives_away(&self, hidden: &[EventId], witness: &Self::Witness, meter: &Meter) -> Result<bool, Stop>;
    /// Whether the witness's run, if it leaks with some looks hidden, also leaks with any part of them hidden.
    fn hiding_is_monotone_on(&self, witness: &Self::Witness) -> bool;
}

impl Hideable for Problem {
    type Witness = Witness;

    fn alphabet(&self) -> &Alphabet {
        &self.automaton.alphabet
    }

    fn used_events(&self) -> Vec<EventId> {
        self.automaton.transitions().map(|transition| transition.1).collect()
    }

    fn find_leak(&self, hidden: &[EventId], meter: &Meter) -> Result<Finding<Witness>, Stop> {
        find_leak(&self.hiding(hidden.iter().copied()), Effort::Any, meter)
    }

    fn gives_away(&self, hidden: &[EventId], witness: &Witness, _: &Meter) -> Result<bool, Stop> {
        Ok(gives_away(&self.hiding(hidden.iter().copied()), witness))
    }

    fn hiding_is_monotone_on(&self, witness: &Witness) -> bool {
        hiding_is_monotone_on(self, witness)
    }
}

fn hiding(query: &Query, hidden: &[EventId]) -> Query {
    let mut query = query.clone();
    hidden.iter().for_each(|&event| query.network.alphabet.set_observable(event, false));
    query
}

impl Hideable for Verifier<'_> {
    type Witness = NetworkWitness;

    fn alphabet(&self) -> &Alphabet {
        &self.query.network.alphabet
    }

    fn used_events(&self) -> Vec<EventId> {
        let (network, wiring) = (&self.query.network, &Wiring::of(&self.query.network));
        let parts = network.parts.iter().enumerate();
        parts
            .flat_map(|(at, part)| {
                part.transitions().map(move |transition| wiring.events_of(at)[transition.1.index()])
            })
            .collect()
    }

    fn find_leak(&self, hidden: &[EventId], meter: &Meter) -> Result<Finding<NetworkWitness>, Stop> {
        let query = hiding(self.query, hidden);
        let mut verifier = self.for_query(&query);
        let in_network = |problem: &Problem, witness: &Witness| {
            NetworkWitness::from_product(&query.network, &problem.automaton, witness)
        };
        verifier.decide(Effort::Any, meter).finding()?.try_map(|leak| match leak {
            FoundLeak::InProduct(witness) => {
                verifier.with_product(meter, |problem| Ok(in_network(problem, &witness)))
            }
            FoundLeak::NearStart(witness, part) => Ok(in_network(&part, &witness)),
            FoundLeak::InNetwork(witness) => Ok(witness),
        })
    }

    fn gives_away(&self, hidden: &[EventId], witness: &NetworkWitness, meter: &Meter) -> Result<bool, Stop> {
        let Some(rule) = self.query.notion.cover_rule() else { return Ok(false) };
        let query = hiding(self.query, hidden);
        let problem = NetworkProblem::new(&query.network, rule);
        let confirmed =
            meter.within(1 << 22, |meter| replay::confirms(&problem, witness, Thoroughness::Quick, meter))?;
        Ok(confirmed == Some(true))
    }

    fn hiding_is_monotone_on(&self, witness: &NetworkWitness) -> bool {
        let seen = witness.observed(self.alphabet()).map(|events| events.len());
        self.query.notion.cover_rule().is_some_and(|rule| rule.hiding_is_monotone_on(seen))
    }
}
