//! The steps of the two copies of a network, in the forms that the refinement needs.

use std::collections::BTreeMap;

use crate::automaton::EventId;
use crate::budget::Stop;
use crate::opacity::modular::problem::NetworkProblem;
use crate::symbolic::{Closing, FirstNumbers, FunctionId, NetworkEncoding, PairedSteps};

/// How the right copy matches an unobservable step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// With one unobservable step of the same parts. This is as if the intruder also saw which parts move, so it asks
    /// for more than the check does. But it leaves out the many pairs in which one copy is ahead of the other.
    InStep,
    /// With any number of unobservable steps.
    Free,
}

pub(super) struct SimulatedSteps {
    pub pace: Pace,
    /// The steps that each copy takes on its own, and those that the other must match. Some come in several pieces.
    pub hidden: Vec<PairedSteps>,
    pub looks: Vec<PairedSteps>,
    /// All events of the left copy.
    pub left: Closing,
    /// The hidden steps of each copy alone, and each look in both copies at once.
    pub joint: Closing,
    pub right_hidden: Closing,
    pub right_hidden_back: Closing,
}

impl SimulatedSteps {
    /// `starts` are those of the left and the right copy. The right copy moves on only from states of `only_through`.
    pub(super) fn of(
        problem: &NetworkProblem,
        starts: [&FirstNumbers; 2],
        pace: Pace,
        only_through: Option<FunctionId>,
        encoding: &mut NetworkEncoding,
    ) -> Result<SimulatedSteps, Stop> {
        let alphabet = &problem.network.alphabet;
        let by_event = encoding.steps_of_copies(starts, only_through)?;
        let mut looks: Vec<Vec<EventId>> = problem.events_by_look();
        looks.retain(|events| !events.is_empty());
        let mut hidden: Vec<EventId> =
            alphabet.events().filter(|&event| !alphabet.is_observable(event)).collect();
        if pace == Pace::InStep {
            let mut by_movers: BTreeMap<Vec<usize>, Vec<EventId>> = BTreeMap::new();
            for event in hidden.drain(..) {
                let movers = problem.wiring.movers(event).iter().map(|&(part, _)| part);
                by_movers.entry(movers.collect()).or_default().push(event);
            }
            looks.extend(by_movers.into_values());
        }

        let mut paired = |events: &[EventId]| {
            Ok((events[0], encoding.paired_steps(events.iter().map(|event| by_event[event.index()]))?))
        };
        let hidden = hidden.iter().map(|&event| paired(&[event])).collect::<Result<Vec<_>, Stop>>()?;
        let looks = looks.iter().map(|events| paired(events)).collect::<Result<Vec<_>, Stop>>()?;
        let mut joint: Vec<_> =
            hidden.iter().flat_map(|&(event, own)| [(event, own.left), (event, own.right)]).collect();
        for &(look, steps) in &looks {
            joint.push((look, encoding.in_both(steps)?));
        }
        Ok(SimulatedSteps {
            pace,
            left: encoding
                .closing_of(alphabet.events().zip(by_event.iter().map(|[left, _]| *left)).collect())?,
            joint: encoding.closing_of(joint)?,
            right_hidden: encoding
                .closing_of(hidden.iter().map(|&(event, own)| (event, own.right)).collect())?,
            right_hidden_back: encoding
                .closing_of(hidden.iter().map(|&(event, own)| (event, own.right_back)).collect())?,
            hidden: encoding.in_pieces(hidden.into_iter().map(|(_, steps)| steps).collect())?,
            looks: encoding.in_pieces(looks.into_iter().map(|(_, steps)| steps).collect())?,
        })
    }
}
