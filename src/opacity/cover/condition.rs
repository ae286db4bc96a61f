//! Finds out whether a secret value is opaque only thanks to its `when`.
//!
//! A state in which the condition is false is a cover, even if it has the same value. So the intruder may know the value
//! well, and be unsure only of the condition. That is what the check asks, and often not what its author meant.

use crate::budget::{Meter, Stop};
use crate::network::{Condition, Network};
use crate::opacity::engine::Verifier;
use crate::opacity::inclusion::portfolio::Effort;
use crate::opacity::query::Query;

impl Verifier<'_> {
    /// Whether the query would leak if its secret value were protected in every state. It is `None` unless the query has
    /// a secret value with a condition, and the value is defined without that.
    pub(crate) fn leaks_without_condition(&self, meter: &Meter) -> Option<Result<bool, Stop>> {
        let network = &self.query.network;
        let is_defined = network.secret_value.as_ref()?.terms().all(|term| term.defined() == Condition::TRUE);
        if !is_defined || is_plainly_true(network, &network.secret) {
            return None;
        }
        let _doing = meter.doing("checking the secret value without its condition");
        let network = Network { secret: Condition::TRUE, nonsecret: Condition::FALSE, ..network.clone() };
        let query = Query { network, ..self.query.clone() };
        Some(self.for_query(&query).decide(Effort::Any, meter).finding().map(|finding| !finding.is_opaque()))
    }
}

/// Whether `condition` has one of the forms that a secret value with no `when` gets.
fn is_plainly_true(network: &Network, condition: &Condition) -> bool {
    match condition {
        Condition::In(part, states) => states.len() == network.parts[*part].state_count(),
        Condition::Any(inner) => inner.iter().any(|inner| is_plainly_true(network, inner)),
        _ => *condition == Condition::TRUE,
    }
}
