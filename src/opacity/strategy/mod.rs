//! The ways to search an inclusion. No single one wins, so [`super::race`] runs them side by side.

mod antichain;
mod chains;
mod estimates;
mod meeting;
mod pairs;
mod recent;
mod simulation;
mod trail;

use super::inclusion::{Direction, Inclusion, Leak};

pub(super) enum Progress {
    Pending,
    Holds,
    Leaks(Leak),
    /// This strategy cannot tell. Another may.
    GaveUp,
}

/// A search that can be paused. What it does depends on the fuel it gets and on nothing else.
pub(super) trait Strategy: Send {
    /// Searches on for about `fuel` units of work, each roughly a nanosecond.
    fn advance(&mut self, fuel: usize) -> Progress;
    /// How many of its nodes wait to be looked at, and how many it has in all.
    fn backlog(&self) -> (usize, usize);
    fn bytes(&self) -> usize;
}

/// Names a strategy, so that it is set up only once it gets a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plan {
    Meeting,
    Antichain,
    Estimates(Direction),
    Simulation(Direction),
}

impl Plan {
    pub(super) fn start(self, inclusion: &Inclusion) -> Box<dyn Strategy + '_> {
        match self {
            Plan::Meeting => Box::new(meeting::Meeting::new(inclusion)),
            Plan::Antichain => Box::new(antichain::Antichain::new(inclusion.view(Direction::Forward), false)),
            Plan::Estimates(direction) => Box::new(estimates::Estimates::new(inclusion.view(direction))),
            Plan::Simulation(direction) => Box::new(simulation::Simulation::new(inclusion.view(direction))),
        }
    }
}

/// A search gives up before its 32-bit ids can run out.
const MOST_NODES: usize = (u32::MAX / 2) as usize;
