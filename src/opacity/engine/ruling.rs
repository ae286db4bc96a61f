//! Makes one decision of those of several methods.
//!
//! A leak has been replayed, so it stands whatever else happened. A proof cannot be replayed, so it counts only if no
//! method contradicts it and none has failed.

use super::table::Method;
use crate::budget::Stop;
use crate::opacity::decision::{Decision, Obstacles, Why};

pub(super) struct Ruling {
    pub decision: Decision,
    /// The method that gave the verdict, if there is one.
    pub winner: Option<&'static Method>,
    /// A fault of desc that came to light, as a clause.
    pub fault: Option<String>,
}

impl Ruling {
    /// Of several leaks the first in `decisions` is taken. `stop` is why the whole check was stopped, if it was.
    pub(super) fn of(decisions: Vec<(&'static Method, Decision)>, stop: Option<Stop>) -> Ruling {
        let mut leak = None;
        let mut proof = None;
        let mut fault = None;
        let mut last_stop = Stop::Unsupported;
        let mut obstacles = Obstacles::default();
        for (method, decision) in decisions {
            match decision {
                Decision::Leaks(found) if method.refutes => _ = leak.get_or_insert((method, found)),
                Decision::Opaque(found) if method.proves => _ = proof.get_or_insert((method, found)),
                Decision::Leaks(_)
                | Decision::Opaque(_)
                | Decision::Undecided(Why::Stopped(Stop::Fault, _)) => {
                    fault = Some(format!("the method \"{}\" failed", method.name));
                }
                Decision::Undecided(Why::Conflict(_)) => return Ruling { decision, winner: None, fault },
                Decision::Undecided(Why::Stopped(Stop::Unsupported, _)) => {}
                Decision::Undecided(Why::Stopped(own, met)) => {
                    last_stop = own;
                    // The long shots are the most general methods, and their obstacles the easiest to understand.
                    obstacles.clauses.splice(..0, met.clauses);
                }
            }
        }
        if let (Some(_), Some((prover, proof))) = (&leak, &proof) {
            fault = Some(format!("the method \"{}\" wrongly found that {}", prover.name, proof.grounds));
        }
        let (winner, decision) = match (leak, proof) {
            (Some((method, leak)), _) => (Some(method), Decision::Leaks(leak)),
            _ if fault.is_some() => (None, Decision::stopped(Stop::Fault)),
            (None, Some((method, proof))) => (Some(method), Decision::Opaque(proof)),
            (None, None) => (None, Decision::Undecided(Why::Stopped(stop.unwrap_or(last_stop), obstacles))),
        };
        Ruling { decision, winner, fault }
    }
}
