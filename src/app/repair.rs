//! Finds the smallest sets of events whose hiding makes a check hold.

use super::check::Checking;
use crate::automaton::EventId;
use crate::budget::Meter;
use crate::enforce::{Repairs, repair};
use crate::opacity::guarded;

/// The smallest sets of events whose hiding would mend the leak of a check. The looks of `kept` stay visible.
pub(crate) fn find_repairs(checking: &mut Checking, kept: &[EventId], meter: &Meter) -> Option<Repairs> {
    let Checking { verifier, outcome } = checking;
    let leak = outcome.leaks().first()?;
    let found = guarded(|| match &leak.in_product {
        Some(witness) => {
            verifier.with_product(meter, |problem| Ok(repair(problem, witness.clone(), kept, meter)))
        }
        None => Ok(repair(&*verifier, leak.witness.clone(), kept, meter)),
    });
    Some(found.unwrap_or_else(|stop| Repairs { sets: Vec::new(), stopped: Some(stop) }))
}
