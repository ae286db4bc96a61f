//! The one problem that every strategy solves: a language inclusion in one or two stages.
//!
//! The *left* side runs from its start to the goal of the first stage, and from there to the goal of the next. The
//! inclusion holds if the *right* side can always do the same, with the same observation in each stage. For K-step
//! opacity the first goals are the secret and the non-secret states, and the second stage is at most K events long.
//!
//! The definition is symmetric in time, so each search can also run backward, on the reversed graphs. A search gets
//! the inclusion as a [`DirectedInclusion`], and need not know which way it is going.

use std::sync::{Arc, OnceLock};

use super::distances::{UNREACHABLE, distances, reach, reached};
use super::graphs::{Direction, ReversibleGraph, SplitGraph};
use crate::automaton::{EventId, Graph, StateId, StateSet};

/// A value for each side of an inclusion. The left side has the secret runs, and the right side their covers.
#[derive(Clone, Debug)]
pub(crate) struct Sides<T> {
    pub left: T,
    pub right: T,
}

impl<T: Clone> Sides<T> {
    /// The same value on both sides.
    pub(crate) fn both(value: T) -> Sides<T> {
        Sides { left: value.clone(), right: value }
    }
}

/// One part of a run: where each side may move, and where it must arrive. Both sides number their states alike,
/// in every stage.
#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub graphs: Sides<Arc<ReversibleGraph>>,
    pub goal: Sides<StateSet>,
    /// The most observed events in this stage. At most one stage has a bound.
    pub bound: Option<u32>,
}

/// The claim that the right side can match every observation of the left side, stage by stage.
#[derive(Debug)]
pub(crate) struct Inclusion {
    /// How many states and events there are.
    pub states: usize,
    pub events: usize,
    start: Sides<StateSet>,
    stages: Vec<Stage>,
    /// For each direction, the lookahead of each stage. It is worked out once, and all strategies share it.
    lookaheads: [OnceLock<Vec<Lookahead>>; 2],
    leading_direction: OnceLock<Direction>,
}

/// An observation that the left side can produce and the right side cannot. Under a mask, each of its events
/// stands for a look.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Counterexample {
    pub observation: Vec<EventId>,
    /// How many of its events belong to the first stage.
    pub split: usize,
}

impl Counterexample {
    /// The same counterexample, of an inclusion with this many stages, as it reads in `direction`.
    pub(super) fn read(mut self, direction: Direction, stages: usize) -> Counterexample {
        if direction == Direction::Backward {
            self.observation.reverse();
            self.split = self.observation.len() - self.split;
        }
        Counterexample { split: if stages == 1 { self.observation.len() } else { self.split }, ..self }
    }
}

/// What a search knows of a stage before it starts. [`DirectedStage`] explains the fields.
#[derive(Debug)]
struct Lookahead {
    to_end: Vec<u32>,
    to_goal: Option<Vec<u32>>,
    useful: StateSet,
    relevant: OnceLock<StateSet>,
}

/// A stage, as a search in one direction sees it.
#[derive(Clone, Copy)]
pub(crate) struct DirectedStage<'a> {
    pub events: usize,
    pub left: &'a SplitGraph,
    pub right: &'a SplitGraph,
    pub left_goal: &'a StateSet,
    pub right_goal: &'a StateSet,
    pub bound: Option<u32>,
    /// For each left state, the fewest observed events that take it to the goal of the last stage.
    pub to_end: &'a [u32],
    /// The same for the goal of this stage. It is exact only where a bound needs it.
    pub to_goal: &'a [u32],
    /// The right states that can reach the last goal. No other can matter.
    pub useful: &'a StateSet,
    /// The states that can matter on either side, once [`DirectedStage::for_both_sides`] has asked.
    relevant: &'a OnceLock<StateSet>,
    /// Whether from this stage on both sides have the same graph, and every left goal is a right goal. Then the
    /// right side wins as soon as it can be in the very state of the left side, by copying its moves.
    pub copies: bool,
}

impl<'a> DirectedStage<'a> {
    /// The same stage for a search whose sets stand for both sides, and so keep the states of either.
    pub(crate) fn for_both_sides(self) -> DirectedStage<'a> {
        let either =
            |state: StateId| self.to_end[state.index()] != UNREACHABLE || self.useful.contains(state);
        DirectedStage {
            useful: self.relevant.get_or_init(|| StateSet::matching(self.to_end.len(), either)),
            ..self
        }
    }
}

/// The whole inclusion, as a search in one direction sees it.
#[derive(Clone)]
pub(crate) struct DirectedInclusion<'a> {
    pub direction: Direction,
    pub states: usize,
    pub start: &'a Sides<StateSet>,
    pub stages: Vec<DirectedStage<'a>>,
}

impl DirectedInclusion<'_> {
    /// The left start states from which the last goal can be reached.
    pub(crate) fn left_start(&self) -> impl Iterator<Item = StateId> + '_ {
        self.start.left.iter().filter(|state| self.stages[0].to_end[state.index()] != UNREACHABLE)
    }

    /// Turns a finding of this search back into the direction of time. `observation` is in the direction of the
    /// search, and `split` of its events come before the first goal that the search met.
    pub(crate) fn counterexample(&self, observation: Vec<EventId>, split: usize) -> Counterexample {
        Counterexample { observation, split }.read(self.direction, self.stages.len())
    }
}

impl Inclusion {
    pub(crate) fn new(states: usize, events: usize, start: Sides<StateSet>, stages: Vec<Stage>) -> Inclusion {
        debug_assert!(matches!(stages.len(), 1 | 2));
        debug_assert!(stages.iter().filter(|stage| stage.bound.is_some()).count() <= 1);
        debug_assert!(stages.iter().all(|stage| {
            [&stage.graphs.left, &stage.graphs.right]
                .iter()
                .all(|graph| graph.forward.seen.state_count() == states)
        }));
        Inclusion {
            states,
            events,
            start,
            stages,
            lookaheads: Default::default(),
            leading_direction: OnceLock::new(),
        }
    }

    /// The same inclusion, for a forward search that is not worth a pass over the model. Every state then counts as
    /// useful, and every distance as 0. A search only prunes less for that, except Algorithm 1 on two stages, which
    /// needs the true distances.
    pub(super) fn without_lookahead(&self) -> Inclusion {
        let blind = |_| Lookahead {
            to_end: vec![0; self.states],
            to_goal: None,
            useful: StateSet::full(self.states),
            relevant: OnceLock::new(),
        };
        let mut inclusion = Inclusion::new(self.states, self.events, self.start.clone(), self.stages.clone());
        inclusion.lookaheads[Direction::Forward as usize] =
            Vec::from_iter(self.stages.iter().map(blind)).into();
        inclusion.leading_direction = Direction::Forward.into();
        inclusion
    }

    /// The direction to try first. It is backward if the right side is clearly more nearly deterministic that way,
    /// since sets of states then stay smaller.
    pub(super) fn leading_direction(&self) -> Direction {
        *self.leading_direction.get_or_init(|| {
            let graph = &self.stages[0].graphs.right.forward.seen;
            let forward = graph.choices();
            let is_clearly_more = |choices: usize| 2 * choices > 3 * forward;
            // There are no more choices than transitions, which often spares the dearer count.
            if is_clearly_more(graph.edge_count()) && is_clearly_more(graph.backward_choices()) {
                Direction::Backward
            } else {
                Direction::Forward
            }
        })
    }

    pub(super) fn stage_count(&self) -> usize {
        self.stages.len()
    }

    /// How many observable transitions the left side has, in the stage with the most.
    pub(super) fn transition_count(&self) -> usize {
        self.left_graphs().map(|graph| graph.forward.seen.edge_count()).max().unwrap_or(0)
    }

    /// The graph of the left side in each stage.
    pub(super) fn left_graphs(&self) -> impl Iterator<Item = &ReversibleGraph> {
        self.stages.iter().map(|stage| &*stage.graphs.left)
    }

    /// Each graph once, though sides and stages share them.
    fn graphs(&self) -> Vec<&Arc<ReversibleGraph>> {
        let mut graphs: Vec<&Arc<ReversibleGraph>> = Vec::new();
        for graph in self.stages.iter().flat_map(|stage| [&stage.graphs.left, &stage.graphs.right]) {
            if !graphs.iter().any(|known| Arc::ptr_eq(known, graph)) {
                graphs.push(graph);
            }
        }
        graphs
    }

    /// The memory that it takes with both directions prepared.
    pub(crate) fn bytes(&self) -> usize {
        let sizes = self.graphs().into_iter().map(|graph| match &graph.forward {
            SplitGraph { seen, silent: Some(silent), .. } => 2 * (seen.bytes() + silent.bytes()),
            // The forward graph is the model's own, unless it was relabelled.
            SplitGraph { seen, silent: None, .. } if Arc::strong_count(seen) > 1 => seen.bytes(),
            SplitGraph { seen, silent: None, .. } => 2 * seen.bytes(),
        });
        sizes.sum::<usize>() + 2 * self.stages.len() * self.states * size_of::<u32>()
    }

    /// The states in which the right side may end.
    pub(crate) fn right_goal(&self) -> &StateSet {
        &self.stages[self.stages.len() - 1].goal.right
    }

    /// Whether the left side cannot reach its goals at all, so that nothing can leak.
    pub(crate) fn is_vacuous(&self) -> bool {
        self.directed(Direction::Forward).left_start().next().is_none()
    }

    /// The inclusion for a search in `direction`. Backward, the start and the last goal change places.
    pub(crate) fn directed(&self, direction: Direction) -> DirectedInclusion<'_> {
        // The stages in the order of this direction, each with the goal that ends it.
        let mut route: Vec<(&Stage, &Sides<StateSet>)> =
            self.stages.iter().map(|stage| (stage, &stage.goal)).collect();
        let mut start = &self.start;
        if direction == Direction::Backward {
            route.iter_mut().for_each(|(_, goal)| std::mem::swap(goal, &mut start));
            route.reverse();
        }
        let lookaheads =
            self.lookaheads[direction as usize].get_or_init(|| self.lookaheads(&route, direction));
        let copies = |(stage, goal): &(&Stage, &Sides<StateSet>)| {
            Arc::ptr_eq(&stage.graphs.left, &stage.graphs.right) && goal.left.is_subset(&goal.right)
        };
        let stages =
            route.iter().zip(lookaheads).enumerate().map(|(at, ((stage, goal), lookahead))| DirectedStage {
                events: self.events,
                left: stage.graphs.left.moves(direction),
                right: stage.graphs.right.moves(direction),
                left_goal: &goal.left,
                right_goal: &goal.right,
                bound: stage.bound,
                to_end: &lookahead.to_end,
                to_goal: lookahead.to_goal.as_ref().unwrap_or(&lookahead.to_end),
                useful: &lookahead.useful,
                relevant: &lookahead.relevant,
                copies: route[at..].iter().all(copies),
            });
        DirectedInclusion { direction, states: self.states, start, stages: stages.collect() }
    }

    /// The lookahead of each stage of `route`. It works from the last goal to the start, against the direction of
    /// the search.
    fn lookaheads(&self, route: &[(&Stage, &Sides<StateSet>)], direction: Direction) -> Vec<Lookahead> {
        let turned = |graph: &ReversibleGraph| {
            SplitGraph::new(
                graph.forward.seen.roughly_reversed().into(),
                graph.forward.silent.as_ref().map(Graph::roughly_reversed),
            )
        };
        let graphs = if direction == Direction::Forward { self.graphs() } else { Vec::new() };
        let turned: Vec<SplitGraph> = graphs.iter().map(|graph| turned(graph)).collect();
        let against = |graph| {
            graphs
                .iter()
                .position(|known| Arc::ptr_eq(known, graph))
                .map_or(&Arc::as_ref(graph).forward, |at| &turned[at])
        };
        let mut lookaheads: Vec<Lookahead> = Vec::new();
        for (stage, goal) in route.iter().rev() {
            let next = lookaheads.last();
            let rest = |state: StateId| next.map_or(0, |next| next.to_end[state.index()]);
            let mut goals: Vec<_> = goal
                .left
                .iter()
                .map(|state| (rest(state), state))
                .filter(|goal| goal.0 != UNREACHABLE)
                .collect();
            goals.sort_unstable();
            let left = against(&stage.graphs.left);
            let to_goal = (stage.bound.is_some() && next.is_some())
                .then(|| distances(left, &goals.iter().map(|&(_, state)| (0, state)).collect::<Vec<_>>()));
            let right_goal =
                next.map_or_else(|| goal.right.clone(), |next| goal.right.intersection(&next.useful));
            let to_end = distances(left, &goals);
            let sides_agree = Arc::ptr_eq(&stage.graphs.left, &stage.graphs.right)
                && right_goal == StateSet::of(self.states, goals.iter().map(|goal| goal.1));
            let useful =
                if sides_agree { reached(&to_end) } else { reach(against(&stage.graphs.right), &right_goal) };
            lookaheads.push(Lookahead { to_end, to_goal, useful, relevant: OnceLock::new() });
        }
        lookaheads.reverse();
        lookaheads
    }
}
