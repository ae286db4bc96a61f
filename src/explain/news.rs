//! Picks the components of a large network that are worth showing after each observed event: those of which the
//! intruder's idea has changed.

use crate::automaton::EventId;
use crate::network::{Changes, Network, Run, Wiring};

pub(super) struct News<'l> {
    count: usize,
    wiring: &'l Wiring,
    /// The observed steps that are still to come.
    steps: std::vec::IntoIter<&'l (EventId, Changes)>,
    /// The numbers that each component could have when it was last looked at. It is empty before the start.
    known: Vec<Vec<u32>>,
    culprits: Vec<usize>,
}

impl<'l> News<'l> {
    /// With more components than this, it looks only at those that an event concerns.
    const MOST_WATCHED: usize = 64;

    /// `culprits` are the components that make the run secret, in order.
    pub(super) fn new(network: &Network, wiring: &'l Wiring, run: &'l Run, culprits: Vec<usize>) -> News<'l> {
        let observed: Vec<_> =
            run.steps.iter().filter(|step| network.alphabet.is_observable(step.0)).collect();
        News {
            count: network.component_count(),
            wiring,
            steps: observed.into_iter(),
            known: Vec::new(),
            culprits,
        }
    }

    /// `numbers` tells what each component can have now. At the start, the news are the components in doubt.
    pub(super) fn next(&mut self, numbers: &dyn Fn(usize) -> Vec<u32>) -> Vec<(usize, Vec<u32>)> {
        let count = self.count;
        if self.known.is_empty() {
            self.known = (0..count).map(numbers).collect();
            return self.known.iter().cloned().enumerate().filter(|belief| belief.1.len() > 1).collect();
        }
        let Some((event, changes)) = self.steps.next() else { return Vec::new() };
        let movers = self.wiring.movers(*event).iter().map(|mover| mover.0);
        let watched: Vec<usize> = if count <= News::MOST_WATCHED {
            (0..count).collect()
        } else {
            movers.chain(changes.iter().map(|change| change.0)).collect()
        };
        let mut news = Vec::new();
        for (component, now) in watched.into_iter().map(|component| (component, numbers(component))) {
            if self.known[component] != now {
                self.known[component].clone_from(&now);
                news.push((component, now));
            }
        }
        // What bears on the secret comes first, and what only repeats the step itself comes last.
        news.sort_by_key(|(component, now)| {
            (
                self.culprits.binary_search(component).is_err(),
                now.len() == 1 && changes.contains(&(*component, now[0])),
            )
        });
        news
    }
}
