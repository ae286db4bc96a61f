//! The limits that a caller sets.

use std::time::Duration;

use super::monitor::Monitor;

/// How much one check may spend. The default is 60 seconds and 4096 MiB.
#[derive(Clone, Debug)]
pub struct Budget {
    timeout: Duration,
    /// This is no `usize`, because the default does not fit one on a 32-bit target.
    pub(super) max_bytes: u64,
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
}
