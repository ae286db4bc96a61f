//! What the portfolio makes of the opening: which strategy leads, which search the quotient, and which are held back.
//! These choices only move time between the strategies, and each of them still keeps a fixed share.

use std::time::Duration;

use super::graphs::Direction;
use super::quotient::Quotient;
use super::stages::Inclusion;
use super::strategies::{Strategy, StrategyKind};

/// A strategy that is held back starts with a charge of this many nanoseconds for each transition, which is about
/// what setting it up takes, and its time costs this many times as much.
const HELD_BACK_CHARGE: u64 = 15;
const HELD_BACK_COST: u32 = 2;

/// The default plan is that of a small model, which has no opening.
#[derive(Default)]
pub(super) struct PortfolioPlan {
    pub quotient: Option<Box<Quotient>>,
    /// Whether the bidirectional search runs alone at first, and not the antichain search. Where sets stay small it
    /// is as quick, and its counterexample needs no shortening.
    pub leads_by_level: bool,
    /// The direction in which the sets are known to stay smaller, if there is one.
    pub promising: Option<Direction>,
    pub transitions: usize,
}

impl PortfolioPlan {
    /// The strategy that runs alone at first.
    pub(super) fn leader(&self) -> StrategyKind {
        if self.leads_by_level { StrategyKind::Bidirectional } else { StrategyKind::Antichain }
    }

    /// The quotient, if a strategy searches it in the place of the inclusion. Merging in one direction can hide what
    /// a search in the other would profit from, and Algorithm 1 owes its bound to the model as it is.
    pub(super) fn quotient_for(&self, kind: StrategyKind) -> Option<&Quotient> {
        self.quotient.as_deref().filter(|quotient| match kind {
            StrategyKind::Bidirectional => true,
            StrategyKind::Antichain | StrategyKind::Simulation(_) => {
                kind.direction() == Some(quotient.direction)
            }
            StrategyKind::Algorithm1(_) | StrategyKind::Copies => false,
        })
    }

    /// Sets a strategy up, on the inclusion or on its quotient.
    pub(super) fn start<'a>(
        &'a self,
        kind: StrategyKind,
        inclusion: &'a Inclusion,
    ) -> Box<dyn Strategy + 'a> {
        match (self.quotient_for(kind), kind) {
            (None, _) => kind.start(inclusion),
            // A quotient runs forward in the direction in which it was made.
            (Some(quotient), StrategyKind::Simulation(_)) => {
                StrategyKind::Simulation(Direction::Forward).start(&quotient.inclusion)
            }
            (Some(quotient), _) => kind.start(&quotient.inclusion),
        }
    }

    /// The charge with which a strategy starts, and the factor on the cost of its time. It is held back if it goes
    /// against the promising direction, or if it looks for copies that the quotient has probably merged.
    pub(super) fn handicap(&self, kind: StrategyKind) -> (Duration, u32) {
        let is_held_back =
            self.promising.is_some_and(|promising| kind.direction() == Some(promising.opposite()))
                || (kind == StrategyKind::Copies && self.quotient.is_some());
        if is_held_back {
            (Duration::from_nanos(HELD_BACK_CHARGE * self.transitions as u64), HELD_BACK_COST)
        } else {
            (Duration::ZERO, 1)
        }
    }
}
