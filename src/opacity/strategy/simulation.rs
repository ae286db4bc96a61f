//! Looks for a simulation: one right state that can answer every move of each left state.
//!
//! That proves the inclusion in polynomial time, with no sets at all. It proves nothing if it fails. The game
//! is solved locally: a position is taken to be won until one of its duties runs out of answers, so only the
//! positions that the proof leans on are ever built. A bound is ignored, which can only make the game harder.

use std::collections::VecDeque;
use std::ops::Range;

use super::{MOST_NODES, Progress, Strategy};
use crate::automaton::{StateId, StateSet};
use crate::opacity::inclusion::{FAR, View};
use crate::table::{IdTable, hash_words};

const NONE: u32 = u32::MAX;
/// The position that owns the duties of the start.
const ROOT: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// Not looked at, and nothing leans on it.
    Idle,
    Queued,
    Assumed,
    Lost,
}

#[derive(Clone, Copy)]
struct Position {
    left: StateId,
    right: StateId,
    stage: u8,
    status: Status,
    /// The first of the duties that lean on this position.
    leaning: u32,
}

/// `owner` is won only if one of `answers` simulates `left`.
#[derive(Clone)]
struct Duty {
    owner: u32,
    left: StateId,
    stage: u8,
    /// The answers not tried yet, in the pool.
    answers: Range<usize>,
    /// The next duty that leans on the same position.
    next: u32,
}

pub(super) struct Simulation<'a> {
    view: View<'a>,
    positions: Vec<Position>,
    table: IdTable,
    duties: Vec<Duty>,
    pool: Vec<StateId>,
    queue: VecDeque<u32>,
    /// Duties that need an answer.
    open: Vec<u32>,
    /// What the right state in hand reaches unobserved.
    closure: Vec<StateId>,
    in_closure: StateSet,
    lost: usize,
    work: usize,
}

impl<'a> Simulation<'a> {
    pub(super) fn new(view: View<'a>) -> Simulation<'a> {
        let pool: Vec<StateId> = view.start.right.intersection(view.legs[0].useful).iter().collect();
        let copied = |&left: &StateId| view.legs[0].copies && view.start.right.contains(left);
        let duty = |left| Duty { owner: ROOT, left, stage: 0, answers: 0..pool.len(), next: NONE };
        let duties: Vec<Duty> = view.left_start().filter(|left| !copied(left)).map(duty).collect();
        let nowhere = StateId(NONE);
        Simulation {
            positions: vec![Position {
                left: nowhere,
                right: nowhere,
                stage: 0,
                status: Status::Assumed,
                leaning: NONE,
            }],
            table: IdTable::default(),
            open: (0..duties.len() as u32).collect(),
            duties,
            pool,
            queue: VecDeque::new(),
            closure: Vec::new(),
            in_closure: StateSet::empty(view.states),
            lost: 0,
            work: 0,
            view,
        }
    }

    /// Leans a duty on its next answer that is not known to lose. With none left, its owner loses.
    fn answer(&mut self, id: u32) {
        let Duty { owner, left, stage, .. } = self.duties[id as usize];
        if self.positions[owner as usize].status == Status::Lost {
            return;
        }
        while let Some(at) = self.duties[id as usize].answers.next() {
            self.work += 25;
            let (right, new) = (self.pool[at], self.positions.len() as u32);
            let hash = hash_words([u64::from(left.0) << 32 | u64::from(right.0), u64::from(stage)]);
            let same = |id: u32| {
                let known = self.positions[id as usize];
                (known.left, known.right, known.stage) == (left, right, stage)
            };
            let number = self.table.find_or_insert(hash, new, same).unwrap_or_else(|| {
                self.positions.push(Position { left, right, stage, status: Status::Idle, leaning: NONE });
                new
            });
            let position = &mut self.positions[number as usize];
            if position.status == Status::Idle {
                position.status = Status::Queued;
                self.queue.push_back(number);
            }
            if position.status != Status::Lost {
                self.duties[id as usize].next = std::mem::replace(&mut position.leaning, id);
                return;
            }
        }
        self.lose(owner);
    }

    fn lose(&mut self, id: u32) {
        let position = &mut self.positions[id as usize];
        position.status = Status::Lost;
        self.lost += 1;
        let mut duty = std::mem::replace(&mut position.leaning, NONE);
        while duty != NONE {
            self.open.push(duty);
            duty = self.duties[duty as usize].next;
        }
    }

    /// Gives a position its duties, if a position that can still be won leans on it.
    fn visit(&mut self, id: u32) {
        let position = &mut self.positions[id as usize];
        let mut duty = std::mem::replace(&mut position.leaning, NONE);
        position.status = Status::Idle;
        while duty != NONE && self.positions[self.duties[duty as usize].owner as usize].status == Status::Lost
        {
            duty = self.duties[duty as usize].next;
        }
        if duty == NONE {
            return;
        }
        let position = &mut self.positions[id as usize];
        (position.status, position.leaning) = (Status::Assumed, duty);
        let (duties, pool) = (self.duties.len(), self.pool.len());
        if self.list_duties(id) {
            self.open.extend(duties as u32..self.duties.len() as u32);
        } else {
            self.duties.truncate(duties);
            self.pool.truncate(pool);
            self.lose(id);
        }
    }

    /// Fails as soon as a move has no answer at all.
    fn list_duties(&mut self, owner: u32) -> bool {
        let Position { left, right, stage, .. } = self.positions[owner as usize];
        let leg = self.view.legs[stage as usize];
        self.close(stage, right);
        if leg.left_goal.contains(left) {
            let from = self.pool.len();
            self.pool.extend(self.closure.iter().filter(|&&state| leg.right_goal.contains(state)));
            let is_last = stage as usize + 1 == self.view.legs.len();
            if !(if is_last { self.pool.len() > from } else { self.add_duty(owner, stage + 1, left, from) }) {
                return false;
            }
        }
        for edges in leg.left.seen.row(left).chunk_by(|a, b| a.event == b.event) {
            let from = self.pool.len();
            let targets =
                self.closure.iter().flat_map(|&state| leg.right.seen.targets(state, edges[0].event));
            self.pool.extend(targets.filter(|&state| leg.useful.contains(state)));
            self.work += 10 * self.closure.len();
            if !edges.iter().all(|edge| self.add_duty(owner, stage, edge.target, from)) {
                return false;
            }
        }
        self.pool.push(right);
        leg.left.silent(left).all(|target| self.add_duty(owner, stage, target, self.pool.len() - 1))
    }

    /// Adds a duty whose answers are the end of the pool, and tells whether it can be met.
    fn add_duty(&mut self, owner: u32, stage: u8, left: StateId, from: usize) -> bool {
        let (leg, answers) = (&self.view.legs[stage as usize], from..self.pool.len());
        self.work += 10 + answers.len();
        if leg.to_end[left.index()] == FAR || (leg.copies && self.pool[from..].contains(&left)) {
            return true;
        }
        self.duties.push(Duty { owner, left, stage, answers, next: NONE });
        from < self.pool.len()
    }

    fn close(&mut self, stage: u8, state: StateId) {
        self.closure.drain(..).for_each(|state| self.in_closure.remove(state));
        self.closure.push(state);
        self.in_closure.insert(state);
        let mut at = 0;
        while let Some(&state) = self.closure.get(at) {
            let targets = self.view.legs[stage as usize].right.silent(state);
            self.closure.extend(targets.filter(|&target| self.in_closure.insert(target)));
            at += 1;
        }
        self.work += 5 * at;
    }
}

impl Strategy for Simulation<'_> {
    fn advance(&mut self, fuel: usize) -> Progress {
        self.work = 0;
        while self.work < fuel {
            self.work += 10;
            if self.positions[ROOT as usize].status == Status::Lost {
                return Progress::GaveUp;
            } else if let Some(duty) = self.open.pop() {
                self.answer(duty);
            } else if let Some(position) = self.queue.pop_front() {
                self.visit(position);
            } else {
                return Progress::Holds;
            }
        }
        if self.positions.len().max(self.duties.len()) < MOST_NODES {
            Progress::Pending
        } else {
            Progress::GaveUp
        }
    }

    fn backlog(&self) -> (usize, usize) {
        // A game that is nearly over may be nearly lost, so what is lost counts as not done.
        (self.queue.len() + self.lost, self.positions.len())
    }

    fn bytes(&self) -> usize {
        let lists =
            size_of_val(&self.positions[..]) + size_of_val(&self.duties[..]) + size_of_val(&self.pool[..]);
        lists + self.table.bytes() + size_of::<u32>() * (self.queue.len() + self.open.len())
    }
}
