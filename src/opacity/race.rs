//! Runs the strategies side by side until one decides, then looks for the shortest leak.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::inclusion::Direction::{Backward, Forward};
use super::inclusion::{Inclusion, Leak};
use super::strategy::{Order, Plan, Progress, Strategy};
use crate::budget::{Lease, Meter, Stop};

/// The strategies that decide, in the order of their first turns.
pub(super) const DECIDERS: &[Plan] = &[
    Plan::Antichain(Forward, Order::Smallest),
    Plan::Simulation(Forward),
    Plan::Antichain(Backward, Order::Smallest),
    Plan::Estimates(Forward),
];

/// The strategies whose first leak is a shortest one.
pub(super) const SHORTENERS: &[Plan] =
    &[Plan::Antichain(Forward, Order::Shortest), Plan::Antichain(Backward, Order::Shortest)];

/// The fuel of one turn.
const TURN: usize = 50_000;
/// The turns that each shortener gets: the fixed amount of work past which a witness is not shortened.
const SHORTENING_TURNS: usize = 1_000;
/// A second thread joins after this long. Starting one costs more than a small model does.
const ALONE: Duration = Duration::from_micros(300);

struct Runner<'a> {
    plan: Plan,
    search: Option<Box<dyn Strategy + 'a>>,
    memory: Lease<'a>,
    spent: Duration,
}

impl<'a> Runner<'a> {
    fn all(plans: &[Plan], meter: &'a Meter) -> Vec<Runner<'a>> {
        plans
            .iter()
            .map(|&plan| Runner { plan, search: None, memory: meter.lease(), spent: Duration::ZERO })
            .collect()
    }

    fn turn(&mut self, inclusion: &'a Inclusion) -> Result<Progress, Stop> {
        let search = self.search.get_or_insert_with(|| self.plan.start(inclusion));
        let progress = search.advance(TURN);
        if matches!(progress, Progress::Pending) {
            self.memory.resize(search.bytes())?;
        }
        Ok(progress)
    }
}

struct Race<'a> {
    inclusion: &'a Inclusion,
    meter: &'a Meter,
    /// The runners that no thread has in hand, each with its number.
    waiting: Mutex<Vec<(usize, Runner<'a>)>>,
    sizes: Vec<AtomicUsize>,
    result: OnceLock<Result<Option<Leak>, Stop>>,
    over: AtomicBool,
}

/// A leak, or `None` if the inclusion holds.
pub(super) fn decide(inclusion: &Inclusion, plans: &[Plan], meter: &Meter) -> Result<Option<Leak>, Stop> {
    let race = Race {
        inclusion,
        meter,
        waiting: Mutex::new(Runner::all(plans, meter).into_iter().enumerate().collect()),
        sizes: plans.iter().map(|_| AtomicUsize::new(0)).collect(),
        result: OnceLock::new(),
        over: AtomicBool::new(false),
    };
    let started = Instant::now();
    race.run(|| started.elapsed() < ALONE);
    if race.result.get().is_none() {
        std::thread::scope(|scope| {
            // If no thread can be had, this one does all the work.
            drop(std::thread::Builder::new().spawn_scoped(scope, || race.run(|| true)));
            race.run(|| true);
        });
    }
    // Only a lack of memory makes every complete strategy drop out.
    race.result.into_inner().unwrap_or(Err(Stop::Memory))
}

impl Race<'_> {
    /// Gives turns, each to the runner that has had the least time.
    fn run(&self, go_on: impl Fn() -> bool) {
        let mut in_hand = None;
        while !self.over.load(Relaxed) {
            let (number, mut runner) = {
                let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
                waiting.extend(in_hand.take());
                match (0..waiting.len()).min_by_key(|&at| waiting[at].1.spent).filter(|_| go_on()) {
                    Some(next) => waiting.remove(next),
                    None => return,
                }
            };
            if let Err(stop) = self.meter.poll() {
                return self.finish(Err(stop));
            }
            let started = Instant::now();
            let progress = runner.turn(self.inclusion);
            runner.spent += started.elapsed();
            let size = runner.memory.bytes();
            self.sizes[number].store(size, Relaxed);
            // When memory runs out the largest search drops out, which leaves room for the others.
            let is_largest = || self.sizes.iter().all(|other| other.load(Relaxed) <= size);
            match progress {
                Ok(Progress::Holds) => self.finish(Ok(None)),
                Ok(Progress::Leaks(leak)) => self.finish(Ok(Some(leak))),
                Ok(Progress::Pending) => in_hand = Some((number, runner)),
                Err(_) if !is_largest() => in_hand = Some((number, runner)),
                Ok(Progress::GaveUp) | Err(_) => self.sizes[number].store(0, Relaxed),
            }
        }
    }

    fn finish(&self, result: Result<Option<Leak>, Stop>) {
        self.result.get_or_init(|| result);
        self.over.store(true, Relaxed);
    }
}

/// A shortest leak of an inclusion that is known to fail. Turns are counted and never timed, so the result
/// is the same on every run. It is `None` if the work or the budget runs out first.
pub(super) fn shorten(inclusion: &Inclusion, plans: &[Plan], meter: &Meter) -> Result<Option<Leak>, Stop> {
    let mut runners = Runner::all(plans, meter);
    for _ in 0..SHORTENING_TURNS {
        for runner in &mut runners {
            match meter.poll().and_then(|()| runner.turn(inclusion)) {
                Ok(Progress::Pending) => {}
                Ok(Progress::Leaks(leak)) => return Ok(Some(leak)),
                // Two strategies disagree, so neither answer can be trusted.
                Ok(Progress::Holds) => return Err(Stop::Fault),
                Ok(Progress::GaveUp) | Err(_) => return Ok(None),
            }
        }
    }
    Ok(None)
}
