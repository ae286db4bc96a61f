//! Runs work without the GIL, so that other Python threads go on, and so that Ctrl-C ends it at once.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use desc::{Budget, Monitor, Stop};
use pyo3::exceptions::{PySystemExit, PyValueError};
use pyo3::prelude::*;

use crate::errors::unknown;

/// How often the calling thread looks for a signal.
const TICK: Duration = Duration::from_millis(20);

/// Seconds, and MiB.
pub type Limits = (f64, u64);

/// A thread with as much stack as the command has.
pub fn thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(8 << 20)
}

/// Python runs signal handlers only on its main thread, so the work goes to another one. If a handler raises, the work
/// is cancelled through `monitor` and not waited for.
fn run_with<T: Send + 'static>(
    py: Python<'_>,
    monitor: &Monitor,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, receiver) = mpsc::sync_channel(1);
    thread().spawn(move || _ = sender.send(work()))?;
    let result = py.detach(move || {
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                // A daemon thread may still be here while the interpreter ends, and can then no longer attach to it.
                Err(RecvTimeoutError::Timeout) => Python::try_attach(|py| py.check_signals())
                    .unwrap_or_else(|| Err(PySystemExit::new_err("the interpreter is ending")))?,
            }
        }
    });
    result.inspect_err(|_: &PyErr| monitor.cancel())?.ok_or_else(|| unknown(py, Stop::Fault))
}

/// Work that has no budget, and ends early if its monitor is cancelled.
pub fn run_cancellable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Monitor) -> T + Send + 'static,
) -> PyResult<T> {
    let monitor = Monitor::default();
    run_with(py, &monitor.clone(), move || work(&monitor))
}

pub fn run_within<T: Send + 'static>(
    py: Python<'_>,
    (seconds, mib): Limits,
    work: impl FnOnce(&Budget) -> T + Send + 'static,
) -> PyResult<T> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(PyValueError::new_err("timeout must be a number of seconds, and not negative"));
    }
    let (timeout, monitor) =
        (Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX), Monitor::default());
    let budget =
        Budget::default().with_timeout(timeout).with_max_memory_mib(mib).with_monitor(monitor.clone());
    run_with(py, &monitor, move || work(&budget))
}
