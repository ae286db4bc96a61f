//! The portfolio: it runs all strategies side by side, on two threads, until one decides.
//!
//! No strategy wins on every model, and nothing cheap tells which will. So each gets short turns, and the next turn
//! goes to the one that has been charged the least time. A strategy whose queue is shrinking is charged less, since
//! it is probably close to an answer.
//!
//! A large model first gets the steps of `opening.rs`, and `plan.rs` says what follows from them.
//!
//! **Invariant.** The charges of any two strategies differ by a bounded factor, so each keeps a fixed share of the
//! time. A strategy leaves only if it gives up, or if it is the largest when memory runs out.
//!
//! **Cost.** At most a constant times that of the best strategy for the model. Algorithm 1 is one of them, so its
//! bound of O((n + m) 2^n) holds for the whole portfolio, whatever K is.
//!
//! Which strategy answers first depends on timing. So that the witness does not, the bidirectional search goes on
//! alone after a counterexample is found, and gives a shortest one.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::graphs::Direction::{Backward, Forward};
use super::opening::{self, Opening};
use super::plan::PortfolioPlan;
use super::stages::{Counterexample, Inclusion};
use super::strategies::{Strategy, StrategyKind, TurnResult};
use crate::budget::{Lease, Meter, Stop};
use crate::opacity::finding::Finding;

/// Which witness is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// The first that any strategy finds.
    Any,
    /// A shortest one, unless that takes more than a fixed amount of further work.
    Shortest,
}

/// The strategies in the order of their first turns, each with what its time costs: all else being equal, one
/// that costs 2 gets half the time of one that costs 1. Algorithm 1 seldom wins going forward, but any fixed share
/// keeps its worst-case bound.
pub(crate) const STRATEGIES: &[(StrategyKind, u32)] = &[
    (StrategyKind::Antichain, 1),
    (StrategyKind::Bidirectional, 1),
    (StrategyKind::Simulation(Forward), 1),
    (StrategyKind::Simulation(Backward), 1),
    (StrategyKind::Algorithm1(Backward), 2),
    (StrategyKind::Copies, 1),
    (StrategyKind::Algorithm1(Forward), 24),
];

/// The part of its time that a strategy is charged for, given how many of its nodes still wait to be expanded. A
/// search that is blowing up has most of them waiting at all times, and one that is closing in has ever fewer.
fn discount((waiting, all): (usize, usize)) -> f64 {
    (waiting as f64 / all.max(1) as f64).powi(4).clamp(1.0 / 64.0, 2.0 / 3.0)
}

/// The work in one turn, in units of roughly a nanosecond.
const TURN: usize = 30_000;
/// The same in the units of a budget.
const TURN_WORK: usize = TURN / 10;
/// The fixed amount of work, in turns, past which the search for a shortest counterexample is given up.
const SHORTENING_TURNS: usize = 5_000;
/// The leader of the plan runs alone until it has been charged this much, because starting a thread and the other
/// strategies costs more than deciding a small model does.
const HEAD_START: Duration = Duration::from_micros(120);
/// Once memory has run out, the smaller searches get this long, and twice the time that has passed.
const LAST_CHANCE: Duration = Duration::from_secs(1);

/// A strategy with its account of time and memory.
struct ScheduledStrategy<'a> {
    /// Its place in [`STRATEGIES`].
    number: usize,
    kind: StrategyKind,
    /// It is set up in its first turn.
    search: Option<Box<dyn Strategy + 'a>>,
    memory: Lease<'a>,
    cost: u32,
    /// The time that it has been charged.
    spent: Duration,
    turns: usize,
}

impl<'a> ScheduledStrategy<'a> {
    fn turn(&mut self, inclusion: &'a Inclusion, plan: &'a PortfolioPlan) -> Result<TurnResult, Stop> {
        let search = self.search.get_or_insert_with(|| plan.start(self.kind, inclusion));
        // Setting up is not charged: it is mostly work that the others share.
        let started = Instant::now();
        let result = search.advance(TURN);
        self.spent += started.elapsed().mul_f64(f64::from(self.cost) * discount(search.backlog()));
        self.turns += 1;
        if matches!(result, TurnResult::Pending) {
            // Growing lists leave holes in the heap, which count as resident memory too.
            self.memory.resize(search.bytes() / 8 * 9)?;
        }
        Ok(match (result, plan.quotient_for(self.kind)) {
            (TurnResult::Fails(found), Some(quotient)) => TurnResult::Fails(quotient.counterexample(found)),
            (result, _) => result,
        })
    }
}

struct Portfolio<'a> {
    inclusion: &'a Inclusion,
    plan: &'a PortfolioPlan,
    meter: &'a Meter,
    /// The strategies that no thread is running at the moment.
    waiting: Mutex<Vec<ScheduledStrategy<'a>>>,
    /// The memory that each strategy holds.
    sizes: Vec<AtomicUsize>,
    /// When memory first ran out.
    exhausted: OnceLock<Duration>,
    /// The memory that is still counted for the strategies that had to leave.
    abandoned: Mutex<Vec<Lease<'a>>>,
    /// The first answer.
    result: OnceLock<Result<Finding<Counterexample>, Stop>>,
    /// The answer of the bidirectional search, whose counterexamples are shortest, if it has come to one.
    shortest: OnceLock<Finding<Counterexample>>,
}

/// Decides the inclusion. A counterexample comes with whether it is a shortest one.
pub(crate) fn run(
    inclusion: &Inclusion,
    effort: Effort,
    meter: &Meter,
) -> Result<Finding<(Counterexample, bool)>, Stop> {
    let mut quotient_memory = meter.lease();
    let (plan, mut begun) = match opening::open(inclusion, meter, &mut quotient_memory)? {
        Opening::Decided(answer) => return Ok(answer.map(|counterexample| (counterexample, true))),
        Opening::Undecided(plan, begun) => (plan, begun),
    };
    let strategy = |(number, &(kind, cost)): (usize, &(StrategyKind, u32))| {
        let (spent, factor) = plan.handicap(kind);
        let search = begun.take_if(|_| kind == StrategyKind::Bidirectional);
        ScheduledStrategy {
            number,
            kind,
            search,
            memory: meter.lease(),
            cost: cost * factor,
            spent,
            turns: 0,
        }
    };
    let portfolio = Portfolio {
        inclusion,
        plan: &plan,
        meter,
        waiting: Mutex::new(STRATEGIES.iter().enumerate().map(strategy).collect()),
        sizes: STRATEGIES.iter().map(|_| AtomicUsize::new(0)).collect(),
        exhausted: OnceLock::new(),
        abandoned: Mutex::default(),
        result: OnceLock::new(),
        shortest: OnceLock::new(),
    };
    portfolio.give_turns(|waiting| {
        waiting.iter().position(|strategy| strategy.kind == plan.leader() && strategy.spent < HEAD_START)
    });

    let work = || {
        portfolio.give_turns(cheapest);
        if effort == Effort::Shortest {
            portfolio.shorten();
        }
    };
    std::thread::scope(|scope| {
        if portfolio.result.get().is_none() {
            // If no thread can be had, this one does all the work.
            drop(std::thread::Builder::new().spawn_scoped(scope, work));
        }
        work();
    });

    // Only a lack of memory makes every complete strategy drop out.
    let first = portfolio.result.into_inner().unwrap_or(Err(Stop::Memory))?;
    match (first, portfolio.shortest.into_inner()) {
        (Finding::Leaks(_), Some(Finding::Leaks(counterexample))) => {
            Ok(Finding::Leaks((counterexample, true)))
        }
        (first, None) => Ok(first.map(|counterexample| (counterexample, false))),
        (Finding::Opaque, Some(Finding::Opaque)) => Ok(Finding::Opaque),
        // Two strategies disagree, so neither answer can be trusted.
        _ => Err(Stop::Fault),
    }
}

/// The strategy that has been charged the least so far. The one that ran last, which is last in the list, may get a
/// quarter ahead, since each change empties the processor's cache.
fn cheapest(waiting: &[ScheduledStrategy]) -> Option<usize> {
    let handicap = |at: usize| if at + 1 == waiting.len() { 4 } else { 5 };
    (0..waiting.len()).min_by_key(|&at| waiting[at].spent * handicap(at))
}

impl Portfolio<'_> {
    /// Gives turns for as long as there is no answer and `pick` names a strategy.
    fn give_turns(&self, pick: impl Fn(&[ScheduledStrategy]) -> Option<usize>) {
        let mut in_hand = None;
        loop {
            let mut strategy = {
                let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
                waiting.extend(in_hand.take());
                match pick(&waiting).filter(|_| self.result.get().is_none()) {
                    Some(next) => waiting.remove(next),
                    None => return,
                }
            };
            let exhausted = self.exhausted.get().map(|&at| self.meter.elapsed() > 3 * at + LAST_CHANCE);
            match (self.meter.spend(TURN_WORK), exhausted) {
                (Err(Stop::Timeout), Some(_)) | (Ok(()), Some(true)) => {
                    return drop(self.result.set(Err(Stop::Memory)));
                }
                (Err(stop), _) => return drop(self.result.set(Err(stop))),
                (Ok(()), _) => {}
            }
            let result = strategy.turn(self.inclusion, self.plan);
            let size = strategy.memory.bytes();
            self.sizes[strategy.number].store(size, Relaxed);
            // When memory runs out the largest search drops out, which leaves room for the others.
            let is_largest = || self.sizes.iter().all(|other| other.load(Relaxed) <= size);
            match result {
                Ok(TurnResult::Holds) => self.answer(strategy.kind, Finding::Opaque),
                Ok(TurnResult::Fails(counterexample)) => {
                    self.answer(strategy.kind, Finding::Leaks(counterexample))
                }
                Ok(TurnResult::Pending) => in_hand = Some(strategy),
                Err(_) if !is_largest() => in_hand = Some(strategy),
                Ok(TurnResult::GaveUp) => self.sizes[strategy.number].store(0, Relaxed),
                Err(_) => {
                    _ = self.exhausted.set(self.meter.elapsed());
                    self.sizes[strategy.number].store(0, Relaxed);
                    strategy.search = None;
                    // The allocator cannot reuse all that is freed, so most of it stays counted.
                    _ = strategy.memory.resize(size / 4 * 3);
                    self.abandoned.lock().unwrap_or_else(PoisonError::into_inner).push(strategy.memory);
                }
            }
        }
    }

    /// Once there is a counterexample, lets the search for a shortest one go on alone, until the fixed amount of
    /// work or the budget runs out. The first thread to find that search waiting takes it, so neither waits for the
    /// other.
    fn shorten(&self) {
        let Some(Ok(Finding::Leaks(_))) = self.result.get() else { return };
        let strategies = std::mem::take(&mut *self.waiting.lock().unwrap_or_else(PoisonError::into_inner));
        let Some(mut strategy) =
            strategies.into_iter().find(|strategy| strategy.kind == StrategyKind::Bidirectional)
        else {
            return;
        };
        while strategy.turns < SHORTENING_TURNS {
            match self.meter.spend(TURN_WORK).and_then(|()| strategy.turn(self.inclusion, self.plan)) {
                Ok(TurnResult::Pending) => {}
                Ok(TurnResult::Fails(counterexample)) => {
                    return self.answer(strategy.kind, Finding::Leaks(counterexample));
                }
                Ok(TurnResult::Holds) => return self.answer(strategy.kind, Finding::Opaque),
                Ok(TurnResult::GaveUp) | Err(_) => return,
            }
        }
    }

    fn answer(&self, kind: StrategyKind, finding: Finding<Counterexample>) {
        if kind == StrategyKind::Bidirectional {
            _ = self.shortest.set(finding.clone());
        }
        _ = self.result.set(Ok(finding));
    }
}
