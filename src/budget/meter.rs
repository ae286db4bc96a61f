//! Spends a budget: counts time, memory and work, and tells the work when to stop.
//!
//! Meters nest. The invariant is that whatever is spent on an inner meter is charged to every meter around it, and
//! that whatever stops an outer meter stops the inner ones too.

use std::iter::successors;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::branch::BudgetBranch;
use super::monitor::Doing;
use super::settings::Budget;
use super::stop::Stop;

/// Units of work between two looks at the clock: some tens of microseconds.
const BATCH: usize = 4096;

/// A budget that is being spent. Threads share it by reference.
#[derive(Debug)]
pub(crate) struct Meter {
    budget: Budget,
    started: Instant,
    bytes: Arc<AtomicUsize>,
    /// The innermost branch and the innermost limit on work that this meter is in.
    branch: Option<Arc<BudgetBranch>>,
    limit: Option<Arc<WorkLimit>>,
    /// The work that leases had done since their last batch when they were dropped. The next lease takes it over, so
    /// that a loop of many small tasks is charged and polled like one large task.
    leftover: AtomicUsize,
    /// A number of polls to go, and the stop that the last of them reports.
    #[cfg(test)]
    fuse: Option<Arc<(AtomicU64, Stop)>>,
}

#[derive(Debug)]
struct WorkLimit {
    done: AtomicU64,
    most: u64,
    outer: Option<Arc<WorkLimit>>,
}

impl Budget {
    /// Starts the clock.
    pub(crate) fn start(&self) -> Meter {
        Meter {
            budget: self.clone(),
            started: Instant::now(),
            bytes: Arc::default(),
            branch: None,
            limit: None,
            leftover: AtomicUsize::new(0),
            #[cfg(test)]
            fuse: None,
        }
    }
}

impl Meter {
    fn inner(&self) -> Meter {
        Meter {
            budget: self.budget.clone(),
            started: self.started,
            bytes: Arc::clone(&self.bytes),
            branch: self.branch.clone(),
            limit: self.limit.clone(),
            leftover: AtomicUsize::new(0),
            #[cfg(test)]
            fuse: self.fuse.clone(),
        }
    }

    fn branches(&self) -> impl Iterator<Item = &BudgetBranch> {
        successors(self.branch.as_deref(), |branch| branch.outer.as_deref())
    }

    fn limits(&self) -> impl Iterator<Item = &WorkLimit> {
        successors(self.limit.as_deref(), |limit| limit.outer.as_deref())
    }

    /// A meter for one of several methods that run at the same time. It shares the clock, the memory and the limits on
    /// work, but [`Meter::halt`] and [`Meter::set_paused`] act on it alone.
    pub(crate) fn branch(&self) -> Meter {
        Meter { branch: Some(Arc::new(BudgetBranch::inside(self.branch.clone()))), ..self.inner() }
    }

    pub(crate) fn halt(&self) {
        self.branch.iter().for_each(|branch| branch.halt());
    }

    /// Runs `work`, which confirms a verdict. Meanwhile the scheduler gives this method a larger share of the time.
    pub(crate) fn finishing<T>(&self, work: impl FnOnce() -> T) -> T {
        let mark =
            |value: bool| self.branch.iter().for_each(|branch| branch.is_finishing.store(value, Relaxed));
        mark(true);
        let result = work();
        mark(false);
        result
    }

    pub(crate) fn is_finishing(&self) -> bool {
        self.branch.as_ref().is_some_and(|branch| branch.is_finishing.load(Relaxed))
    }

    /// While a branch is paused, each of its threads waits in its next poll.
    pub(crate) fn set_paused(&self, is_paused: bool) {
        self.branch.iter().for_each(|branch| branch.set_paused(is_paused));
    }

    /// Runs `task` for at most this many units of work, as its leases count them, and gives `None` if that was too
    /// few. Unlike a time limit, this ends at the same point on every run. If an outer limit is passed first, that is
    /// a [`Stop::Timeout`] for the caller.
    pub(crate) fn within<T, E: From<Stop> + PartialEq>(
        &self,
        most_work: u64,
        task: impl FnOnce(&Meter) -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        let limit = WorkLimit { done: AtomicU64::new(0), most: most_work, outer: self.limit.clone() };
        let limited = Meter { limit: Some(Arc::new(limit)), ..self.inner() };
        let result = task(&limited);
        let outer_poll = self.spend(limited.leftover.into_inner());
        match result {
            Ok(value) => Ok(outer_poll.map(|()| Some(value))?),
            Err(stop) if stop == Stop::Timeout.into() => Ok(outer_poll.map(|()| None)?),
            Err(error) => Err(error),
        }
    }

    /// Runs `task`, and also gives the units of work that it took.
    pub(crate) fn counting<T>(&self, task: impl FnOnce(&Meter) -> T) -> (T, u64) {
        let limit =
            Arc::new(WorkLimit { done: AtomicU64::new(0), most: u64::MAX, outer: self.limit.clone() });
        let counted = Meter { limit: Some(Arc::clone(&limit)), ..self.inner() };
        let result = task(&counted);
        self.leftover.fetch_add(counted.leftover.into_inner(), Relaxed);
        (result, limit.done.load(Relaxed))
    }

    /// Says what the work is doing, for a progress report, for as long as the result lives.
    #[must_use]
    pub(crate) fn doing(&self, activity: &'static str) -> Doing<'_> {
        self.budget.monitor().doing(activity)
    }

    /// Charges this many units of work to every limit, and polls. A unit takes roughly ten nanoseconds.
    pub(crate) fn spend(&self, work: usize) -> Result<(), Stop> {
        self.limits().for_each(|limit| _ = limit.done.fetch_add(work as u64, Relaxed));
        self.poll()
    }

    /// Fails once the work is cancelled, out of time or past a limit on work. It reads the clock, so call it once for
    /// a batch of steps. It waits while the work is paused, so never call it with a lock that other methods need.
    pub(crate) fn poll(&self) -> Result<(), Stop> {
        #[cfg(test)]
        self.burn_fuse()?;
        let may_go_on = self.branches().all(BudgetBranch::wait_for_turn);
        if self.budget.monitor().is_cancelled() {
            Err(Stop::Cancelled)
        } else if self.elapsed() >= self.budget.timeout()
            || self.limits().any(|limit| limit.done.load(Relaxed) > limit.most)
        {
            Err(Stop::Timeout)
        } else if may_go_on {
            Ok(())
        } else {
            Err(Stop::Cancelled)
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// An empty claim on this meter's memory.
    pub(crate) fn lease(&self) -> Lease<'_> {
        Lease { meter: self, bytes: 0, work: self.leftover.swap(0, Relaxed) }
    }

    #[inline]
    fn batch(&self) -> usize {
        #[cfg(test)]
        if self.fuse.is_some() {
            return 24;
        }
        BATCH
    }
}

#[cfg(test)]
impl Meter {
    /// A meter that polls every few steps of work, and reports `stop` at poll number `polls`, counted from 1. A
    /// cancellation lasts, and any other stop comes only that once.
    pub(crate) fn stopping_at(polls: u64, stop: Stop) -> Meter {
        Meter { fuse: Some(Arc::new((AtomicU64::new(polls), stop))), ..Budget::default().start() }
    }

    /// Whether the stop of [`Meter::stopping_at`] has come.
    pub(crate) fn has_stopped(&self) -> bool {
        self.fuse.as_ref().is_some_and(|fuse| fuse.0.load(Relaxed) == 0)
    }

    fn burn_fuse(&self) -> Result<(), Stop> {
        let Some((polls, stop)) = self.fuse.as_deref() else { return Ok(()) };
        if polls.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)) != Ok(1) {
            return Ok(());
        }
        if *stop == Stop::Cancelled {
            self.budget.monitor().cancel();
        }
        Err(*stop)
    }
}

/// The memory that one structure holds, and the work that is done on it. Dropping the lease gives the memory back.
#[derive(Debug)]
pub(crate) struct Lease<'m> {
    meter: &'m Meter,
    bytes: usize,
    /// The work that has not been charged yet.
    work: usize,
}

impl Lease<'_> {
    /// Records that the structure now holds `bytes`, and fails if the whole budget is then passed.
    pub(crate) fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        let add_to = |count: &AtomicUsize| count.fetch_add(change, Relaxed).wrapping_add(change);
        let total = add_to(&self.meter.bytes);
        self.meter.budget.monitor().note_memory(total);
        let of_method =
            self.meter.branches().map(|branch| add_to(&branch.bytes)).min().unwrap_or(total) as u64;
        // A 32-bit process runs out of addresses before it reaches the default budget, so half of them is a limit too.
        let limit = self.meter.budget.max_bytes.min(usize::MAX as u64 / 2);
        // A method that holds little may go slightly past the limit, so that those which hold much give way first.
        let allowed = if of_method > limit / 4 { limit } else { limit + limit / 16 };
        if total as u64 > allowed { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Counts `work` done in a loop. After each batch it polls, and records the memory as `bytes` gives it.
    #[inline]
    pub(crate) fn tick(&mut self, work: usize, bytes: impl FnOnce() -> usize) -> Result<(), Stop> {
        self.work += work;
        if self.work < self.meter.batch() {
            return Ok(());
        }
        self.meter.spend(std::mem::take(&mut self.work))?;
        self.resize(bytes())
    }

    /// Like [`Lease::tick`], for work that takes no more memory.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Stop> {
        let bytes = self.bytes;
        self.tick(work, || bytes)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.meter.leftover.fetch_add(self.work, Relaxed);
        self.meter.bytes.fetch_sub(self.bytes, Relaxed);
        self.meter.branches().for_each(|branch| _ = branch.bytes.fetch_sub(self.bytes, Relaxed));
    }
}
