//! The share of a budget that belongs to one of several methods, which can be paused or halted alone.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

#[derive(Debug, Default)]
pub(super) struct BudgetBranch {
    /// The branch that this one was made from. What pauses or halts that one does so to this one too.
    pub outer: Option<Arc<BudgetBranch>>,
    /// The memory that the leases of this branch, and of those within it, hold.
    pub bytes: AtomicUsize,
    /// Whether its method is confirming a verdict that it has found, and so is likely to end the race.
    pub is_finishing: AtomicBool,
    is_halted: AtomicBool,
    is_paused: AtomicBool,
    /// The two flags are written under this lock, so that a waiting thread cannot miss a change.
    lock: Mutex<()>,
    changed: Condvar,
}

impl BudgetBranch {
    pub(super) fn inside(outer: Option<Arc<BudgetBranch>>) -> BudgetBranch {
        BudgetBranch { outer, ..BudgetBranch::default() }
    }

    pub(super) fn halt(&self) {
        self.set(&self.is_halted, true);
    }

    pub(super) fn set_paused(&self, is_paused: bool) {
        self.set(&self.is_paused, is_paused);
    }

    fn set(&self, flag: &AtomicBool, value: bool) {
        let _guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        if flag.swap(value, Relaxed) != value {
            self.changed.notify_all();
        }
    }

    /// Waits for as long as the branch is paused, and then tells whether it may go on, which it may unless it is halted.
    pub(super) fn wait_for_turn(&self) -> bool {
        let must_wait = || self.is_paused.load(Relaxed) && !self.is_halted.load(Relaxed);
        if must_wait() {
            let guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
            drop(self.changed.wait_while(guard, |()| must_wait()));
        }
        !self.is_halted.load(Relaxed)
    }
}
