//! The simulation game: it looks for one right state that can answer every move of each left state.
//!
//! A *position* (p, q) claims that the right state q simulates the left state p. For each move of p to p', it has an
//! *obligation*: among the states that q reaches with the same observation, its *answers*, some q' must simulate p'.
//! If p is at its goal, q must reach its own goal unobserved, and the game goes on from there in the next stage. If
//! every left start state is simulated by a right start state, the inclusion holds.
//!
//! The converse is false, since the right side must here choose its run without knowing the rest of the observation.
//! So a lost game proves nothing, and this strategy then gives up. A bound is ignored, which can only make the game
//! harder to win. It wins on grids and on the largest model-checking problems, where the sets are too many to list.
//!
//! The game is solved locally. A position is assumed to be won until one of its obligations runs out of answers. An
//! obligation depends on one answer at a time, and tries its next only when that position is lost. So only the
//! positions that the proof depends on are ever built.
//!
//! **Invariant.** A lost position is truly lost. Each obligation of an assumed position either is open, or depends on
//! a position that is not lost. When nothing is open or queued, the assumed positions are therefore a simulation.
//!
//! **Cost.** Polynomial, with no sets of states: there are at most n^2 positions in a stage, and each obligation
//! tries each of its answers once.
//!
//! **Source.** The lost positions are a least fixed point, evaluated in the manner of the local algorithm of Liu and
//! Smolka, "Simple Linear-Time Algorithms for Minimal Fixed Points", ICALP 1998.

use std::collections::VecDeque;
use std::ops::Range;

use super::strategy::{FIRST_ROOM, MOST_NODES, Strategy, TurnResult};
use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{StateId, StateSet};
use crate::opacity::inclusion::distances::UNREACHABLE;
use crate::opacity::inclusion::stages::DirectedInclusion;

const NONE: u32 = u32::MAX;
/// The position that owns the obligations of the start.
const ROOT: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum PositionStatus {
    /// Not looked at, and nothing depends on it.
    Idle,
    /// An obligation depends on it, and its own obligations are not listed yet.
    Queued,
    /// Its obligations are listed, and none has failed so far.
    Assumed,
    Lost,
}

#[derive(Clone, Copy)]
struct GamePosition {
    left: StateId,
    right: StateId,
    stage: u8,
    status: PositionStatus,
    /// The first of the obligations that depend on this position.
    dependents: u32,
}

/// `owner` is won only if one of `answers` simulates `left`.
#[derive(Clone)]
struct Obligation {
    owner: u32,
    left: StateId,
    stage: u8,
    /// The answers not tried yet, in the pool.
    answers: Range<u32>,
    /// The next obligation that depends on the same position.
    next: u32,
}

/// Positions that are known to be won in every stage: a safe state simulates all the states of its block.
pub(super) struct KnownSimulation {
    pub block_of: Vec<u32>,
    pub safe: StateSet,
}

impl KnownSimulation {
    /// The block whose states `right` simulates, if it is safe.
    fn block_won_by(&self, right: StateId) -> Option<u32> {
        self.safe.contains(right).then(|| self.block_of[right.index()])
    }
}

pub(super) struct SimulationGame<'a> {
    known: Option<KnownSimulation>,
    directed: DirectedInclusion<'a>,
    positions: Vec<GamePosition>,
    table: IdTable,
    obligations: Vec<Obligation>,
    /// The answers of all obligations, one list after another.
    pool: Vec<StateId>,
    /// The positions whose obligations are still to be listed.
    queue: VecDeque<u32>,
    /// Obligations that need an answer.
    open: Vec<u32>,
    /// What the right state in hand reaches unobserved.
    closure: Vec<StateId>,
    in_closure: StateSet,
    lost: usize,
    work: usize,
}

impl<'a> SimulationGame<'a> {
    pub(super) fn new(directed: DirectedInclusion<'a>, known: Option<KnownSimulation>) -> SimulationGame<'a> {
        let pool: Vec<StateId> =
            directed.start.right.intersection(directed.stages[0].useful).iter().collect();
        let mut won_blocks: Vec<u32> = known
            .iter()
            .flat_map(|known| pool.iter().filter_map(|&right| known.block_won_by(right)))
            .collect();
        won_blocks.sort_unstable();
        let copied = |&left: &StateId| {
            (directed.stages[0].copies && directed.start.right.contains(left))
                || known
                    .as_ref()
                    .is_some_and(|known| won_blocks.binary_search(&known.block_of[left.index()]).is_ok())
        };
        let obligation =
            |left| Obligation { owner: ROOT, left, stage: 0, answers: 0..pool.len() as u32, next: NONE };
        let obligations: Vec<Obligation> =
            directed.left_start().filter(|left| !copied(left)).map(obligation).collect();
        let nowhere = StateId(NONE);
        SimulationGame {
            known,
            positions: vec![GamePosition {
                left: nowhere,
                right: nowhere,
                stage: 0,
                status: PositionStatus::Assumed,
                dependents: NONE,
            }],
            table: IdTable::with_room_for(directed.states.min(FIRST_ROOM)),
            open: (0..obligations.len() as u32).collect(),
            obligations,
            pool,
            queue: VecDeque::new(),
            closure: Vec::new(),
            in_closure: StateSet::empty(directed.states),
            lost: 0,
            work: 0,
            directed,
        }
    }

    /// Makes an obligation depend on its next answer that is not known to lose. With none left, its owner loses.
    fn answer(&mut self, id: u32) {
        let Obligation { owner, left, stage, .. } = self.obligations[id as usize];
        if self.positions[owner as usize].status == PositionStatus::Lost {
            return;
        }
        while let Some(at) = self.obligations[id as usize].answers.next() {
            self.work += 25;
            let (right, new) = (self.pool[at as usize], self.positions.len() as u32);
            let hash = hash_words([u64::from(left.0) << 32 | u64::from(right.0), u64::from(stage)]);
            let same = |id: u32| {
                let known = self.positions[id as usize];
                (known.left, known.right, known.stage) == (left, right, stage)
            };
            let number = self.table.find_or_insert(hash, new, same).unwrap_or_else(|| {
                self.positions.push(GamePosition {
                    left,
                    right,
                    stage,
                    status: PositionStatus::Idle,
                    dependents: NONE,
                });
                new
            });
            let position = &mut self.positions[number as usize];
            if position.status == PositionStatus::Idle {
                position.status = PositionStatus::Queued;
                self.queue.push_back(number);
            }
            if position.status != PositionStatus::Lost {
                self.obligations[id as usize].next = std::mem::replace(&mut position.dependents, id);
                return;
            }
        }
        self.lose(owner);
    }

    /// Marks a position as lost, and reopens the obligations that depended on it.
    fn lose(&mut self, id: u32) {
        let position = &mut self.positions[id as usize];
        debug_assert!(position.status == PositionStatus::Assumed);
        position.status = PositionStatus::Lost;
        self.lost += 1;
        let mut obligation = std::mem::replace(&mut position.dependents, NONE);
        while obligation != NONE {
            self.open.push(obligation);
            obligation = self.obligations[obligation as usize].next;
        }
    }

    /// Gives a position its obligations, if a position that can still be won depends on it.
    fn visit(&mut self, id: u32) {
        let position = &mut self.positions[id as usize];
        let mut obligation = std::mem::replace(&mut position.dependents, NONE);
        position.status = PositionStatus::Idle;
        while obligation != NONE
            && self.positions[self.obligations[obligation as usize].owner as usize].status
                == PositionStatus::Lost
        {
            obligation = self.obligations[obligation as usize].next;
        }
        if obligation == NONE {
            return;
        }
        let position = &mut self.positions[id as usize];
        (position.status, position.dependents) = (PositionStatus::Assumed, obligation);
        let (obligations, pool) = (self.obligations.len(), self.pool.len());
        if self.list_obligations(id) {
            self.open.extend(obligations as u32..self.obligations.len() as u32);
        } else {
            self.obligations.truncate(obligations);
            self.pool.truncate(pool);
            self.lose(id);
        }
    }

    /// Adds an obligation for each move of the left state. It fails as soon as a move has no answer at all.
    fn list_obligations(&mut self, owner: u32) -> bool {
        let GamePosition { left, right, stage, .. } = self.positions[owner as usize];
        let this_stage = self.directed.stages[stage as usize];
        self.close(stage, right);
        if this_stage.left_goal.contains(left) {
            let from = self.pool.len();
            self.pool.extend(self.closure.iter().filter(|&&state| this_stage.right_goal.contains(state)));
            let is_last = stage as usize + 1 == self.directed.stages.len();
            if !(if is_last {
                self.pool.len() > from
            } else {
                self.add_obligation(owner, stage + 1, left, from)
            }) {
                return false;
            }
        }
        for edges in this_stage.left.seen.row(left).chunk_by(|a, b| a.event == b.event) {
            let from = self.pool.len();
            let targets =
                self.closure.iter().flat_map(|&state| this_stage.right.seen.targets(state, edges[0].event));
            self.pool.extend(targets.filter(|&state| this_stage.useful.contains(state)));
            self.work += 10 * self.closure.len();
            if !edges.iter().all(|edge| self.add_obligation(owner, stage, edge.target, from)) {
                return false;
            }
        }
        self.pool.push(right);
        this_stage
            .left
            .silent(left)
            .all(|target| self.add_obligation(owner, stage, target, self.pool.len() - 1))
    }

    /// Adds an obligation whose answers are the end of the pool, and tells whether it can be met.
    fn add_obligation(&mut self, owner: u32, stage: u8, left: StateId, from: usize) -> bool {
        let (this_stage, answers) =
            (&self.directed.stages[stage as usize], from as u32..self.pool.len() as u32);
        self.work += 10 + answers.len();
        let has_won_answer = |known: &KnownSimulation| {
            self.pool[from..]
                .iter()
                .any(|&right| known.block_won_by(right) == Some(known.block_of[left.index()]))
        };
        if this_stage.to_end[left.index()] == UNREACHABLE
            || (this_stage.copies && self.pool[from..].contains(&left))
            || self.known.as_ref().is_some_and(has_won_answer)
        {
            return true;
        }
        self.obligations.push(Obligation { owner, left, stage, answers, next: NONE });
        from < self.pool.len()
    }

    /// Sets `closure` to the right states that `state` reaches unobserved, itself included.
    fn close(&mut self, stage: u8, state: StateId) {
        self.closure.drain(..).for_each(|state| self.in_closure.remove(state));
        self.closure.push(state);
        self.in_closure.insert(state);
        let mut at = 0;
        while let Some(&state) = self.closure.get(at) {
            let targets = self.directed.stages[stage as usize].right.silent(state);
            self.closure.extend(targets.filter(|&target| self.in_closure.insert(target)));
            at += 1;
        }
        self.work += 5 * at;
    }
}

impl Strategy for SimulationGame<'_> {
    fn advance(&mut self, fuel: usize) -> TurnResult {
        self.work = 0;
        while self.work < fuel {
            self.work += 10;
            if self.positions[ROOT as usize].status == PositionStatus::Lost {
                return TurnResult::GaveUp;
            } else if let Some(obligation) = self.open.pop() {
                self.answer(obligation);
            } else if let Some(position) = self.queue.pop_front() {
                self.visit(position);
            } else {
                return TurnResult::Holds;
            }
        }
        if self.positions.len().max(self.obligations.len()).max(self.pool.len()) < MOST_NODES {
            TurnResult::Pending
        } else {
            TurnResult::GaveUp
        }
    }

    fn backlog(&self) -> (usize, usize) {
        // A game that is nearly over may be nearly lost, so what is lost counts as not done.
        (self.queue.len() + self.lost, self.positions.len())
    }

    fn bytes(&self) -> usize {
        let lists = size_of_val(&self.positions[..])
            + size_of_val(&self.obligations[..])
            + size_of_val(&self.pool[..])
            + self.known.as_ref().map_or(0, |known| size_of_val(&known.block_of[..]));
        lists + self.table.bytes() + size_of::<u32>() * (self.queue.len() + self.open.len())
    }
}
