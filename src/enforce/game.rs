//! The safety game between the system and an editor (Wu and Lafortune, 2014; Wu, Raman, Rawlings, Lafortune and
//! Seshia, 2018), solved on the fly.
//!
//! A *position* is the estimate after what the system has really produced, with the state of the monitor after what
//! the editor has emitted. The system picks a look that is possible in the estimate. The editor *answers* with any
//! insertable looks and then that look, or with nothing if the look is erasable, and must stay within the monitor.
//! It never needs to insert before it erases, since it can as well insert at its next answer.
//!
//! The search is optimistic. Each look gets the answer with the fewest edits that does not lead to a position known to
//! be lost. A position is lost when one of its looks has no answer left, and then the answers that lead to it move on.
//!
//! **Invariant.** A position that is marked lost is lost, and every answer with fewer edits than the present one leads
//! to such a position. So when no work is left, the present answers win and are the cheapest that do.
//!
//! **Cost.** Each answer is tried once for each position and look, and there are at most as many answers as states of
//! the monitor. Where nothing needs an edit, the positions are just the states of the monitor.

use std::collections::VecDeque;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::insertions::{EditRights, Insertions};
use super::looks::LookId;
use super::machine::{Machine, Move, NONE};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::{SafetyMonitor, SubsetId};

/// The position in which the game starts.
pub(super) const START: u32 = 0;

struct EditingPosition {
    real: SubsetId,
    shown: u32,
    /// Its turns, once it has been expanded.
    turns: Option<Range<u32>>,
    /// The look to which it has no answer.
    lost_by: Option<LookId>,
    /// The first of the turns whose present answer leads here, which form a linked list.
    first_dependent: u32,
}

/// A look that the system can produce in a position, with the editor's present answer.
struct Turn {
    position: u32,
    look: LookId,
    next_real: SubsetId,
    answer: EditorAnswer,
    target: u32,
    next_dependent: u32,
}

/// The answers in the order in which they are tried.
enum EditorAnswer {
    NoneYet,
    Pass,
    Erase,
    Insert(Box<Insertions>),
    NoneLeft,
}

impl Turn {
    fn emitted(&self) -> Vec<LookId> {
        match &self.answer {
            EditorAnswer::Pass => vec![self.look],
            EditorAnswer::Insert(insertions) => insertions.followed_by(self.look),
            EditorAnswer::Erase | EditorAnswer::NoneYet | EditorAnswer::NoneLeft => Vec::new(),
        }
    }
}

pub(super) struct Game<'a, 'm> {
    monitor: &'a mut SafetyMonitor<'m>,
    rights: &'a EditRights,
    /// For an estimate, another with the same continuations that takes its place.
    representatives: &'a HashMap<SubsetId, SubsetId>,
    positions: Vec<EditingPosition>,
    numbers: HashMap<(SubsetId, u32), u32>,
    turns: Vec<Turn>,
    /// A next estimate, a look and a state of the monitor from which no insertions followed by that look win.
    hopeless: HashSet<(SubsetId, LookId, u32)>,
    /// How many states all [`Insertions`] hold.
    listed: usize,
    memory: Lease<'m>,
}

impl<'a, 'm> Game<'a, 'm> {
    /// Plays the game until it is decided, or has passed `most_turns`. The empty observation must be safe.
    pub(super) fn play(
        monitor: &'a mut SafetyMonitor<'m>,
        rights: &'a EditRights,
        representatives: &'a HashMap<SubsetId, SubsetId>,
        most_turns: usize,
        meter: &'m Meter,
    ) -> Result<Game<'a, 'm>, Stop> {
        let (real, shown) = (monitor.estimate(monitor.start), monitor.start);
        let mut game = Game {
            monitor,
            rights,
            representatives,
            positions: Vec::new(),
            numbers: HashMap::new(),
            turns: Vec::new(),
            hopeless: HashSet::new(),
            listed: 0,
            memory: meter.lease(),
        };
        let (mut unexpanded, mut unanswered) = (VecDeque::from([game.position(real, shown)?]), Vec::new());
        while !game.is_lost(START) && game.turns.len() <= most_turns {
            if let Some(turn) = unanswered.pop() {
                game.answer(turn, &mut unanswered, &mut unexpanded)?;
            } else if let Some(position) = unexpanded.pop_front() {
                unanswered.extend(game.expand(position)?.rev());
            } else {
                break;
            }
        }
        Ok(game)
    }

    pub(super) fn is_lost(&self, position: u32) -> bool {
        self.positions[position as usize].lost_by.is_some()
    }

    fn tick(&mut self) -> Result<(), Stop> {
        let Game { positions, numbers, turns, hopeless, listed, memory, .. } = self;
        if positions.len().max(turns.len()) > (u32::MAX / 2) as usize {
            return Err(Stop::Memory);
        }
        memory.tick(16, || {
            let tables = 16 * (numbers.capacity() + hopeless.capacity());
            size_of_val(&positions[..])
                + size_of_val(&turns[..])
                + tables
                + *listed * Insertions::BYTES_PER_STATE
        })
    }

    fn position(&mut self, real: SubsetId, shown: u32) -> Result<u32, Stop> {
        self.tick()?;
        Ok(*self.numbers.entry((real, shown)).or_insert_with(|| {
            self.positions.push(EditingPosition {
                real,
                shown,
                turns: None,
                lost_by: None,
                first_dependent: NONE,
            });
            self.positions.len() as u32 - 1
        }))
    }

    /// Gives a position its turns, unless it has them or only lost positions lead to it. It returns the new ones.
    fn expand(&mut self, position: u32) -> Result<Range<u32>, Stop> {
        let EditingPosition { real, turns, first_dependent, .. } = &self.positions[position as usize];
        let mut dependent = *first_dependent;
        while dependent != NONE && self.is_lost(self.turns[dependent as usize].position) {
            dependent = self.turns[dependent as usize].next_dependent;
        }
        if turns.is_some() || (position != START && dependent == NONE) {
            return Ok(0..0);
        }
        let start = self.turns.len() as u32;
        self.turns.extend(self.monitor.observer_row(*real)?.iter().map(|&(look, next_real)| Turn {
            position,
            look,
            next_real: self.representatives.get(&next_real).copied().unwrap_or(next_real),
            answer: EditorAnswer::NoneYet,
            target: NONE,
            next_dependent: NONE,
        }));
        self.positions[position as usize].turns = Some(start..self.turns.len() as u32);
        Ok(start..self.turns.len() as u32)
    }

    /// Moves a turn on to its next answer that is not known to lose, or else marks its position as lost.
    fn answer(
        &mut self,
        turn: u32,
        unanswered: &mut Vec<u32>,
        unexpanded: &mut VecDeque<u32>,
    ) -> Result<(), Stop> {
        let Turn { position, look, next_real, target: former_target, .. } = self.turns[turn as usize];
        if self.is_lost(position) {
            return Ok(());
        }
        while let Some(shown) = self.next_answer(turn)? {
            let target = self.position(next_real, shown)?;
            if self.is_lost(target) {
                continue;
            }
            let (next, answered) = (&mut self.positions[target as usize], &mut self.turns[turn as usize]);
            answered.target = target;
            answered.next_dependent = std::mem::replace(&mut next.first_dependent, turn);
            // A second choice is looked at first: it is the likeliest to lose as well.
            match (&next.turns, former_target) {
                (Some(_), _) => {}
                (None, NONE) => unexpanded.push_back(target),
                (None, _) => unexpanded.push_front(target),
            }
            return Ok(());
        }
        let lost = &mut self.positions[position as usize];
        lost.lost_by = Some(look);
        let mut dependent = lost.first_dependent;
        while dependent != NONE {
            unanswered.push(dependent);
            dependent = self.turns[dependent as usize].next_dependent;
        }
        Ok(())
    }

    /// Moves a turn on to its next safe answer, and gives the state of the monitor after that.
    fn next_answer(&mut self, turn: u32) -> Result<Option<u32>, Stop> {
        loop {
            self.tick()?;
            let Game { monitor, rights, hopeless, listed, .. } = self;
            let Turn { position, look, next_real, ref mut answer, .. } = self.turns[turn as usize];
            let shown = self.positions[position as usize].shown;
            let is_hopeless = |state| hopeless.contains(&(next_real, look, state));
            let found = match answer {
                EditorAnswer::NoneYet => {
                    *answer = EditorAnswer::Pass;
                    monitor.safe_step(shown, look)?
                }
                EditorAnswer::Pass => {
                    *answer = EditorAnswer::Erase;
                    rights.erasable[look.index()].then_some(shown)
                }
                EditorAnswer::Erase if is_hopeless(shown) => return Ok(None),
                EditorAnswer::Erase => {
                    *answer = EditorAnswer::Insert(Box::new(Insertions::from(shown)));
                    *listed += 4;
                    None
                }
                EditorAnswer::Insert(insertions) => {
                    let before = insertions.reached.len();
                    let next = insertions.advance(monitor, rights, is_hopeless)?;
                    *listed += insertions.reached.len() - before;
                    if let Some(state) = next {
                        monitor.safe_step(state, look)?
                    } else {
                        hopeless
                            .extend(insertions.reached.iter().map(|reached| (next_real, look, reached.0)));
                        *listed -= insertions.reached.len() + 3;
                        *answer = EditorAnswer::NoneLeft;
                        None
                    }
                }
                EditorAnswer::NoneLeft => return Ok(None),
            };
            if found.is_some() {
                return Ok(found);
            }
        }
    }

    /// The winning editor, with one state for each position that it reaches. The game must have been played to its
    /// end, and not be lost.
    pub(super) fn strategy(&mut self) -> Result<WinningStrategy, Stop> {
        let (mut machine, mut outputs, mut output_of) = (Machine::new(), Vec::new(), HashMap::new());
        let (mut order, mut number_of) = (vec![START], vec![NONE; self.positions.len()]);
        number_of[START as usize] = 0;
        // For each state of the monitor, the steps from it that the editor takes.
        let mut taken: Vec<(u32, LookId, u32)> = Vec::new();
        let mut known = HashSet::new();
        while let Some(&position) = order.get(machine.state_count()) {
            self.tick()?;
            let EditingPosition { shown, turns, .. } = &self.positions[position as usize];
            let mut row = Vec::new();
            for turn in turns.clone().ok_or(Stop::Fault)?.map(|turn| &self.turns[turn as usize]) {
                let (emitted, mut state) = (turn.emitted(), *shown);
                for &look in &emitted {
                    let next = self.monitor.safe_step(state, look)?.ok_or(Stop::Fault)?;
                    taken.extend(known.insert((state, look)).then_some((state, look, next)));
                    state = next;
                }
                let output = *output_of.entry(emitted).or_insert_with_key(|emitted| {
                    outputs.push(emitted.clone());
                    outputs.len() as u32 - 1
                });
                if number_of[turn.target as usize] == NONE {
                    number_of[turn.target as usize] = order.len() as u32;
                    order.push(turn.target);
                }
                row.push(Move { look: turn.look, output, target: number_of[turn.target as usize] });
            }
            machine.push_row(row);
        }

        taken.sort_unstable();
        let (mut shown, mut taken) = (Machine::new(), taken.into_iter().peekable());
        for state in 0..self.monitor.state_count() as u32 {
            let steps = std::iter::from_fn(|| taken.next_if(|step| step.0 == state));
            shown.push_row(steps.map(|(_, look, target)| Move { look, output: 0, target }));
        }
        Ok(WinningStrategy { machine, outputs, shown })
    }

    /// A play of a lost game, in which the editor gives the safe answer with the fewest edits for as long as it has
    /// one: what the system produces, and what the editor emits. Each position of it was lost before the one that
    /// leads to it, so the play ends.
    pub(super) fn losing_play(&mut self) -> Result<(Vec<LookId>, Vec<LookId>), Stop> {
        let (mut position, mut observation, mut emitted) = (START, Vec::new(), Vec::new());
        self.hopeless.clear();
        loop {
            let EditingPosition { turns, lost_by, .. } = &self.positions[position as usize];
            let mut turns = turns.clone().unwrap_or_default();
            let fatal =
                turns.find(|&turn| Some(self.turns[turn as usize].look) == *lost_by).ok_or(Stop::Fault)?;
            self.turns[fatal as usize].answer = EditorAnswer::NoneYet;
            let shown = self.next_answer(fatal)?;
            let turn = &self.turns[fatal as usize];
            observation.push(turn.look);
            let Some(shown) = shown else { return Ok((observation, emitted)) };
            emitted.extend(turn.emitted());
            position = *self.numbers.get(&(turn.next_real, shown)).ok_or(Stop::Fault)?;
        }
    }
}

/// An editor before it is made small.
pub(super) struct WinningStrategy {
    pub machine: Machine,
    /// What each output of the machine stands for.
    pub outputs: Vec<Vec<LookId>>,
    /// The monitor, with only the steps that the editor takes.
    pub shown: Machine,
}
