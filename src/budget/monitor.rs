//! How another thread watches running work, and cancels it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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

    pub(super) fn doing(&self, activity: &'static str) -> Doing<'_> {
        self.activities().push(activity);
        Doing(self, activity)
    }

    pub(super) fn note_memory(&self, bytes: usize) {
        self.0.bytes.store(bytes as u64, Relaxed);
    }

    fn activities(&self) -> MutexGuard<'_, Vec<&'static str>> {
        self.0.activities.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The memory that the work holds at this moment, in MiB.
    pub(crate) fn memory_mib(&self) -> u64 {
        self.0.bytes.load(Relaxed) >> 20
    }
}

/// Something that the work is doing. The monitor lists it until this is dropped.
pub(crate) struct Doing<'m>(&'m Monitor, &'static str);

impl Drop for Doing<'_> {
    fn drop(&mut self) {
        self.0.activities().retain(|activity| *activity != self.1);
    }
}
