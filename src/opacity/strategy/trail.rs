//! How a search came to each of its nodes.

use crate::automaton::EventId;
use crate::opacity::inclusion::{Leak, View};

/// The way into a node: from which node, and by what.
#[derive(Clone, Copy)]
pub(super) struct Link {
    parent: u32,
    by: u32,
}

const SILENT: u32 = u32::MAX;
const GOAL: u32 = u32::MAX - 1;

impl Link {
    pub(super) const START: Link = Link { parent: u32::MAX, by: SILENT };

    pub(super) fn observed(parent: u32, event: EventId) -> Link {
        Link { parent, by: event.0 }
    }

    pub(super) fn silent(parent: u32) -> Link {
        Link { parent, by: SILENT }
    }

    /// From the first stage into the second.
    pub(super) fn through_goal(parent: u32) -> Link {
        Link { parent, by: GOAL }
    }

    /// Follows the links back to the start. `link_of` gives a node's link.
    pub(super) fn leak(mut self, view: &View, link_of: impl Fn(u32) -> Link) -> Leak {
        let (mut observation, mut after_goal) = (Vec::new(), 0);
        while self.parent != u32::MAX {
            match self.by {
                SILENT => {}
                GOAL => after_goal = observation.len(),
                event => observation.push(EventId(event)),
            }
            self = link_of(self.parent);
        }
        observation.reverse();
        let split = observation.len() - after_goal;
        view.leak(observation, split)
    }
}
