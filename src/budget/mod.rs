//! Time and memory limits, cancellation and progress, for all work that can blow up.

pub(crate) mod limits;

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How much one check may spend. The default is 60 seconds and 4096 MiB.
#[derive(Clone, Debug)]
pub struct Budget {
    timeout: Duration,
    /// This is no `usize`, because the default does not fit one on a 32-bit target.
    max_bytes: u64,
    monitor: Monitor,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { timeout: Duration::from_secs(60), max_bytes: 4096 << 20, monitor: Monitor::default() }
    }
}

impl Budget {
    /// Sets the limit on wall time.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Budget { timeout, ..self }
    }

    /// Sets the limit on memory, in MiB.
    #[must_use]
    pub fn with_max_memory_mib(self, mib: u64) -> Self {
        Budget { max_bytes: mib.saturating_mul(1 << 20), ..self }
    }

    /// Lets another thread cancel the work through a clone of `monitor`.
    #[must_use]
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Budget { monitor, ..self }
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    pub(crate) fn timeout(&self) -> Duration {
        self.timeout
    }

    pub(crate) fn max_memory_mib(&self) -> usize {
        usize::try_from(self.max_bytes >> 20).unwrap_or(usize::MAX)
    }

    /// Starts the clock.
    pub(crate) fn start(&self) -> Meter {
        Meter {
            budget: self.clone(),
            started: Instant::now(),
            bytes: Arc::default(),
            branch: None,
            work: None,
        }
    }
}

/// A handle on running work. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    cancelled: AtomicBool,
    bytes: AtomicU64,
    activities: Mutex<Vec<&'static str>>,
}

impl Monitor {
    /// Stops the work soon. Its verdict is then unknown.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Whether [`Monitor::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// What the methods are doing now, as a list in words. It may be empty.
    pub(crate) fn activity(&self) -> String {
        self.activities().join(", ")
    }

    fn activities(&self) -> MutexGuard<'_, Vec<&'static str>> {
        self.0.activities.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The memory that the work holds at this moment, in MiB.
    pub(crate) fn memory_mib(&self) -> u64 {
        self.0.bytes.load(Relaxed) >> 20
    }
}

/// Why work ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("the time limit passed")]
    Timeout,
    /// The memory limit was reached.
    #[error("the memory limit was reached")]
    Memory,
    /// [`Monitor::cancel`] was called.
    #[error("it was cancelled")]
    Cancelled,
    /// desc caught itself in a fault, such as a witness that does not replay.
    #[error("desc hit an internal fault")]
    Fault,
    /// The engine that was asked for has no method for this notion.
    #[error("this engine has no method for the notion")]
    Unsupported,
}

/// A budget that is being spent. Threads share it by reference.
#[derive(Debug)]
pub(crate) struct Meter {
    budget: Budget,
    started: Instant,
    bytes: Arc<AtomicUsize>,
    branch: Option<Arc<Branch>>,
    /// The units of work that have been done, and the most that may be.
    work: Option<(AtomicU64, u64)>,
}

/// One of several methods that run at the same time on one budget.
#[derive(Debug, Default)]
struct Branch {
    is_halted: AtomicBool,
    bytes: AtomicUsize,
}

impl Meter {
    /// A meter for one of several methods that run at the same time. It shares the clock and the memory, and
    /// [`Meter::halt`] stops it alone.
    pub(crate) fn branch(&self) -> Meter {
        Meter {
            budget: self.budget.clone(),
            started: self.started,
            bytes: Arc::clone(&self.bytes),
            branch: Some(Arc::default()),
            work: None,
        }
    }

    pub(crate) fn halt(&self) {
        self.branch.iter().for_each(|branch| branch.is_halted.store(true, Relaxed));
    }

    /// Runs `task` for at most this many units of work, as its leases count them, and gives `None` if that was too
    /// few. Unlike a time limit, this ends at the same point on every run.
    pub(crate) fn within<T, E: From<Stop> + PartialEq>(
        &self,
        most_work: u64,
        task: impl FnOnce(&Meter) -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        let limited = Meter {
            branch: self.branch.clone(),
            work: Some((AtomicU64::new(0), most_work)),
            ..self.branch()
        };
        match task(&limited) {
            Err(stop) if stop == Stop::Timeout.into() && self.poll().is_ok() => Ok(None),
            other => other.map(Some),
        }
    }

    /// Says what the work is doing, for a progress report, for as long as the result lives.
    #[must_use]
    pub(crate) fn doing(&self, activity: &'static str) -> Doing<'_> {
        self.budget.monitor.activities().push(activity);
        Doing(&self.budget.monitor, activity)
    }

    /// Fails once the work is cancelled or out of time. It reads the clock, so call it per batch.
    pub(crate) fn poll(&self) -> Result<(), Stop> {
        if self.budget.monitor.is_cancelled()
            || self.branch.as_ref().is_some_and(|branch| branch.is_halted.load(Relaxed))
        {
            Err(Stop::Cancelled)
        } else if self.started.elapsed() >= self.budget.timeout {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// An empty claim on this meter's memory.
    pub(crate) fn lease(&self) -> Lease<'_> {
        Lease { meter: self, bytes: 0, work: 0 }
    }
}

pub(crate) struct Doing<'m>(&'m Monitor, &'static str);

impl Drop for Doing<'_> {
    fn drop(&mut self) {
        self.0.activities().retain(|activity| *activity != self.1);
    }
}

/// The memory that one structure holds. Dropping the lease gives it back.
#[derive(Debug)]
pub(crate) struct Lease<'m> {
    meter: &'m Meter,
    bytes: usize,
    work: usize,
}

impl Lease<'_> {
    /// Units of work between two looks at the clock: some tens of microseconds.
    const BATCH: usize = 4096;

    /// Records that the structure now holds `bytes`, and fails if the whole budget is then passed.
    pub(crate) fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        let change = bytes.wrapping_sub(self.bytes);
        let total = self.meter.bytes.fetch_add(change, Relaxed).wrapping_add(change);
        self.bytes = bytes;
        self.meter.budget.monitor.0.bytes.store(total as u64, Relaxed);
        // A 32-bit process runs out of addresses before it reaches the default budget, so half of them is a limit too.
        let limit = self.meter.budget.max_bytes.min(usize::MAX as u64 / 2);
        // Of several methods, the ones that hold much give way first.
        let own = self
            .meter
            .branch
            .as_ref()
            .map_or(total, |branch| branch.bytes.fetch_add(change, Relaxed).wrapping_add(change));
        let is_past = total as u64 > limit && (own as u64 > limit / 4 || total as u64 > limit + limit / 16);
        if is_past { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Counts `work` done in a loop. After each batch it checks the time, and the memory as `bytes` gives it.
    #[inline]
    pub(crate) fn tick(&mut self, work: usize, bytes: impl FnOnce() -> usize) -> Result<(), Stop> {
        self.work += work;
        if self.work < Self::BATCH {
            return Ok(());
        }
        let batch = std::mem::take(&mut self.work) as u64;
        if self.meter.work.as_ref().is_some_and(|(done, most)| done.fetch_add(batch, Relaxed) + batch > *most)
        {
            return Err(Stop::Timeout);
        }
        self.meter.poll()?;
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
        self.meter.bytes.fetch_sub(self.bytes, Relaxed);
        self.meter.branch.iter().for_each(|branch| _ = branch.bytes.fetch_sub(self.bytes, Relaxed));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leases_add_up_and_give_back() {
        let meter = Budget::default().with_max_memory_mib(3).start();
        let (mut first, mut second) = (meter.lease(), meter.lease());
        assert_eq!(first.resize(2 << 20), Ok(()));
        assert_eq!(second.resize(2 << 20), Err(Stop::Memory));
        drop(first);
        assert_eq!(second.resize(3 << 20), Ok(()));
    }

    #[test]
    fn a_budget_may_exceed_the_address_space_but_the_work_may_not() {
        assert_eq!(Budget::default().max_memory_mib(), 4096);
        let meter = Budget::default().with_max_memory_mib(u64::MAX).start();
        assert_eq!(meter.lease().resize(usize::MAX / 2 + 1), Err(Stop::Memory));
    }

    #[test]
    fn a_branch_stops_alone_and_the_largest_gives_way() {
        let meter = Budget::default().with_max_memory_mib(32).start();
        let (small, large) = (meter.branch(), meter.branch());
        let (mut little, mut much) = (small.lease(), large.lease());
        assert_eq!((much.resize(32 << 20), little.resize(1 << 20)), (Ok(()), Ok(())));
        assert_eq!(much.resize(32 << 20), Err(Stop::Memory));
        large.halt();
        assert_eq!((large.poll(), small.poll(), meter.poll()), (Err(Stop::Cancelled), Ok(()), Ok(())));
    }

    #[test]
    fn a_limit_on_work_is_no_stop() {
        let work = |meter: &Meter| {
            let mut lease = meter.lease();
            (0..10).try_for_each(|_| lease.tick(5_000, || 0))
        };
        let meter = Budget::default().start();
        assert_eq!((meter.within(50_000, work), meter.within(49_999, work)), (Ok(Some(())), Ok(None)));
        assert_eq!(
            Budget::default().with_timeout(Duration::ZERO).start().within(50_000, work),
            Err(Stop::Timeout)
        );
    }

    #[test]
    fn cancellation_and_time_stop_the_work() {
        let monitor = Monitor::default();
        let meter = Budget::default().with_monitor(monitor.clone()).start();
        assert_eq!(meter.poll(), Ok(()));
        monitor.cancel();
        assert_eq!(meter.poll(), Err(Stop::Cancelled));
        assert_eq!(Budget::default().with_timeout(Duration::ZERO).start().poll(), Err(Stop::Timeout));
    }
}
