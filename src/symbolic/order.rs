//! Puts the components of a network in a line, so that those which take steps together are close to each other.
//!
//! The size of a decision diagram is exponential in how much information crosses a cut of that line, so the order
//! must come from the structure and not from the file. A *link* is a set of components that some step uses together.
//! Two orders are tried, and the one with the narrower cuts is taken. The breadth-first order suits grids. The greedy
//! order always takes the component that leaves the fewest links open, and suits rings. Both take time nearly linear
//! in the total size of the links. The order decides only the cost of a search, and never its result.
//!
//! A *hub* has far more links than most components, and would make all its neighbours look close to each other. So
//! both orders are also tried with the hubs left out, and then put at one end. A hub with few states goes to the
//! bottom, where saturation closes each neighbour on its own level. A hub with many states goes to the top, since the
//! levels above a hub must remember which of its states they still allow, and that is exponential in those states.

use std::collections::BinaryHeap;

use crate::network::{Network, Wiring};

/// A component with at most this many states costs little wherever it is.
const FEW_STATES: usize = 6;
/// An index that picks among at most this many elements costs little wherever it is.
const FEW_ELEMENTS: usize = 3;

/// A level of a decision diagram. Level 0 is at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Level(pub u32);

impl Level {
    /// The level of a node that depends on no component.
    pub(super) const BELOW_ALL: Level = Level(u32::MAX);

    /// The first `count` levels, from the top down.
    pub(crate) fn all(count: usize) -> impl DoubleEndedIterator<Item = Level> + ExactSizeIterator {
        (0..count as u32).map(Level)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Which component each level of a diagram stands for.
pub(crate) struct LevelOrder {
    /// The level of each component.
    pub levels: Vec<Level>,
    /// The component of each level.
    pub components: Vec<usize>,
}

impl LevelOrder {
    /// An order for components that have these numbers of values, and these links.
    pub(crate) fn new(sizes: &[usize], links: Vec<Vec<usize>>) -> LevelOrder {
        LevelOrder::of_places(places(sizes, links, FEW_STATES))
    }

    fn of_places(places: Vec<usize>) -> LevelOrder {
        LevelOrder {
            components: inverse(&places),
            levels: places.iter().map(|&place| Level(place as u32)).collect(),
        }
    }

    pub(crate) fn of_network(network: &Network, wiring: &Wiring) -> LevelOrder {
        LevelOrder::of_links(network, wiring, FEW_STATES)
    }

    /// An order for a search that takes many single steps. If a hub forbids a step, that then shows at once.
    pub(super) fn with_hubs_on_top(network: &Network, wiring: &Wiring) -> LevelOrder {
        LevelOrder::of_links(network, wiring, 0)
    }

    /// An event links the parts that take it, and a clause links all that it reads and writes.
    fn of_links(network: &Network, wiring: &Wiring, largest_low_hub: usize) -> LevelOrder {
        let movers = |event| wiring.movers(event).iter().map(|mover| mover.0).collect();
        let footprints = (0..network.parts.len()).flat_map(|part| network.footprints(part));
        let of_clauses = footprints.map(|footprint| footprint.components().collect());
        let sizes: Vec<usize> =
            (0..network.component_count()).map(|component| network.component_size(component)).collect();
        LevelOrder::of_places(places(
            &sizes,
            network.alphabet.events().map(movers).chain(of_clauses).collect(),
            largest_low_hub,
        ))
        .with_indices_first(network)
    }

    /// Moves what an index reads above the elements among which it picks. Below them, a diagram would have to remember
    /// all the elements until it meets the index.
    fn with_indices_first(self, network: &Network) -> LevelOrder {
        let mut selections = network.selections();
        selections.retain(|selection| selection.elements.len() > FEW_ELEMENTS);
        if selections.is_empty() {
            return self;
        }
        // The components are sorted by these keys. One that moves gets the key of an element, less one.
        let count = self.levels.len() as i64;
        let mut keys: Vec<i64> = self.levels.iter().map(|level| i64::from(level.0) * count).collect();
        // An index may itself be an element, so the moves are made in a few rounds.
        for selection in selections.iter().cycle().take(3 * selections.len()) {
            let top = selection.elements.iter().fold(i64::MAX, |top, &element| top.min(keys[element]));
            selection.indices.iter().for_each(|&index| keys[index] = keys[index].min(top - 1));
        }
        let mut components = self.components;
        components.sort_by_key(|&component| keys[component]);
        LevelOrder {
            levels: inverse(&components).iter().map(|&place| Level(place as u32)).collect(),
            components,
        }
    }
}

/// The place in the line of each component. A hub with at most `largest_low_hub` states may go to the bottom.
fn places(sizes: &[usize], links: Vec<Vec<usize>>, largest_low_hub: usize) -> Vec<usize> {
    let count = sizes.len();
    let graph = Hypergraph::new(count, links);
    let mut degrees: Vec<usize> = graph.links_of.iter().map(Vec::len).collect();
    degrees.sort_unstable();
    let median = degrees.get(count / 2).copied().unwrap_or(0);
    let is_hub = |component: usize| graph.links_of[component].len() > median + median / 2 + 1;
    let mut orders = Vec::new();
    if (0..count).any(is_hub) {
        let rest = graph
            .links
            .iter()
            .map(|link| link.iter().copied().filter(|&component| !is_hub(component)).collect());
        for mut order in Hypergraph::new(count, rest.collect()).orders() {
            order.sort_by_key(|&component| match (is_hub(component), sizes[component] > largest_low_hub) {
                (true, true) => 0,
                (false, _) => 1,
                (true, false) => 2,
            });
            orders.push(order);
        }
    }
    orders.extend(graph.orders());
    orders
        .iter()
        .map(|order| inverse(order))
        .min_by_key(|places| graph.width(places, sizes))
        .unwrap_or_default()
}

/// From the place of each component to the component at each place, or back.
fn inverse(places: &[usize]) -> Vec<usize> {
    let mut inverse = vec![0; places.len()];
    places.iter().enumerate().for_each(|(at, &place)| inverse[place] = at);
    inverse
}

struct Hypergraph {
    links: Vec<Vec<usize>>,
    /// For each component, the numbers of its links.
    links_of: Vec<Vec<usize>>,
}

impl Hypergraph {
    fn new(count: usize, mut links: Vec<Vec<usize>>) -> Hypergraph {
        for link in &mut links {
            link.sort_unstable();
            link.dedup();
        }
        links.retain(|link| link.len() > 1);
        links.sort_unstable();
        links.dedup();
        let mut links_of = vec![Vec::new(); count];
        links
            .iter()
            .enumerate()
            .for_each(|(at, link)| link.iter().for_each(|&component| links_of[component].push(at)));
        Hypergraph { links, links_of }
    }

    /// Each connected piece starts from a component at its edge: the last that a breadth-first search meets.
    fn orders(&self) -> [Vec<usize>; 2] {
        let mut starts: Vec<usize> = (0..self.links_of.len()).collect();
        starts.sort_by_key(|&component| self.links_of[component].len());
        let mut ends = self.breadth_first(&starts);
        ends.reverse();
        [self.greedy(&ends), self.breadth_first(&ends)]
    }

    /// The sum over all cuts of the square of their width. On each side of a cut, count the components that have a
    /// link across it. The width is the smaller count, since either side determines what crosses. Below the cut, a
    /// component with many states counts once for each of its states.
    fn width(&self, places: &[usize], sizes: &[usize]) -> u64 {
        let mut reach: Vec<(usize, usize)> = places.iter().map(|&place| (place, place)).collect();
        for link in &self.links {
            let ends = link.iter().fold((usize::MAX, 0), |(first, last), &component| {
                (first.min(places[component]), last.max(places[component]))
            });
            link.iter().for_each(|&component| {
                reach[component] = (reach[component].0.min(ends.0), reach[component].1.max(ends.1))
            });
        }
        // For the cut below each place, how the numbers above and below it differ from those of the cut before.
        let mut changes = vec![[0i64; 2]; places.len()];
        for ((&place, (first, last)), &size) in places.iter().zip(reach).zip(sizes) {
            let below = if size > FEW_STATES { size.min(places.len()) as i64 } else { 1 };
            for (side, start, end, weight) in [(0, place, last, 1), (1, first, place, below)] {
                changes[start][side] += weight;
                changes[end][side] -= weight;
            }
        }
        let widths = changes.into_iter().scan([0, 0], |sides, change| {
            *sides = [sides[0] + change[0], sides[1] + change[1]];
            Some(sides[0].min(sides[1]).unsigned_abs())
        });
        widths.map(|width| width * width).sum()
    }

    /// Each piece starts from the first of `starts` that is in it.
    fn breadth_first(&self, starts: &[usize]) -> Vec<usize> {
        let (mut is_met, mut is_followed) = (vec![false; starts.len()], vec![false; self.links.len()]);
        let (mut order, mut next) = (Vec::new(), 0);
        for &start in starts {
            order.extend((!std::mem::replace(&mut is_met[start], true)).then_some(start));
            while let Some(&component) = order.get(next) {
                let first_new = order.len();
                for &link in self.links_of[component]
                    .iter()
                    .filter(|&&link| !std::mem::replace(&mut is_followed[link], true))
                {
                    order.extend(
                        self.links[link]
                            .iter()
                            .filter(|&&other| !std::mem::replace(&mut is_met[other], true)),
                    );
                }
                order[first_new..].sort_by_key(|&other| self.links_of[other].len());
                next += 1;
            }
        }
        order
    }

    /// The gain of a component is the number of links that placing it would close, less those that it would open.
    /// Among equal gains the component that was touched last wins, so the line follows a path and does not jump.
    fn greedy(&self, starts: &[usize]) -> Vec<usize> {
        let mut gain: Vec<i64> = self.links_of.iter().map(|links| -(links.len() as i64)).collect();
        let (mut is_placed, mut placed_of) = (vec![false; starts.len()], vec![0; self.links.len()]);
        let (mut order, mut frontier) = (Vec::new(), BinaryHeap::new());
        for &start in starts {
            frontier.push((gain[start], order.len(), start));
            // A gain only grows, so the first entry that comes out for a component is its current one.
            while let Some((_, _, component)) = frontier.pop() {
                if std::mem::replace(&mut is_placed[component], true) {
                    continue;
                }
                order.push(component);
                for &link in &self.links_of[component] {
                    placed_of[link] += 1;
                    let change = i64::from(placed_of[link] == 1)
                        + i64::from(placed_of[link] + 1 == self.links[link].len());
                    for &other in
                        self.links[link].iter().take_while(|_| change > 0).filter(|&&other| !is_placed[other])
                    {
                        gain[other] += change;
                        frontier.push((gain[other], order.len(), other));
                    }
                }
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_line_is_put_back_in_order() {
        let shuffled = |at: usize| at * 37 % 101;
        let places =
            places(&[2; 101], (0..100).map(|at| vec![shuffled(at), shuffled(at + 1)]).collect(), FEW_STATES);
        assert!((0..100).all(|at| places[shuffled(at)].abs_diff(places[shuffled(at + 1)]) == 1));
    }

    #[test]
    fn a_hub_does_not_tear_a_ring_apart() {
        let ring = (0..40).map(|at| vec![at, (at + 1) % 40]);
        let places = places(&[2; 41], ring.chain((0..20).map(|at| vec![2 * at, 40])).collect(), FEW_STATES);
        let crossing =
            |cut: usize| (0..40).filter(|&at| (places[at] <= cut) != (places[(at + 1) % 40] <= cut)).count();
        assert!((0..41).all(|cut| crossing(cut) <= 4));
    }
}
