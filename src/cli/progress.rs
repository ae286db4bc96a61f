//! Works through files on all cores, hands the results on in order, and shows a spinner while they take long.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::budget::{Budget, Monitor};
use crate::diagnostic::{printable, shorten};

const TICK: Duration = Duration::from_millis(100);
const QUIET: Duration = Duration::from_millis(400);
/// Each check can take its whole memory budget and a second thread, so more would not be kind to a machine.
const MOST_WORKERS: usize = 4;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What the workers are doing, by the number of their item.
#[derive(Default)]
struct Board(Mutex<BTreeMap<usize, (String, Instant, Monitor)>>);

/// A worker's line on the board.
pub(super) struct Activity<'b> {
    board: &'b Board,
    item: usize,
}

impl Activity<'_> {
    /// Announces a piece of work, and gives it a budget whose use the spinner can show.
    pub(super) fn start(&self, what: String, budget: &Budget) -> Budget {
        let monitor = Monitor::default();
        self.board
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(self.item, (what, Instant::now(), monitor.clone()));
        budget.clone().with_monitor(monitor)
    }
}

impl Drop for Activity<'_> {
    fn drop(&mut self) {
        self.board.0.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.item);
    }
}

/// Runs `work` on each item, and `emit` on each result in the order of the items.
pub(super) fn in_order<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I, &Activity) -> T + Sync,
    mut emit: impl FnMut(T),
) {
    let (board, next, (sender, results)) = (Board::default(), AtomicUsize::new(0), mpsc::channel());
    let worker = |sender: mpsc::Sender<(usize, T)>| {
        for item in
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&item| item < items.len())
        {
            _ = sender.send((item, work(&items[item], &Activity { board: &board, item })));
        }
    };
    let cores = if items.len() > 1 { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 };
    std::thread::scope(|scope| {
        for _ in 0..cores.min(MOST_WORKERS).min(items.len()) {
            let own = sender.clone();
            if std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, || worker(own))
                .is_err()
            {
                worker(sender.clone());
            }
        }
        drop(sender);
        let (mut ready, mut emitted, mut spinner) = (BTreeMap::new(), 0, None::<ProgressBar>);
        loop {
            match results.recv_timeout(TICK) {
                Ok((item, result)) => _ = ready.insert(item, result),
                Err(RecvTimeoutError::Timeout) => spin(&board, &mut spinner),
                Err(RecvTimeoutError::Disconnected) => return,
            }
            while let Some(result) = ready.remove(&emitted) {
                spinner.take().inspect(|spinner| spinner.finish_and_clear());
                emit(result);
                emitted += 1;
            }
        }
    });
}

/// Runs one piece of work, and shows a spinner while it takes long.
pub(super) fn single<T: Send>(work: impl Fn(&Activity) -> T + Sync) -> T {
    let mut result = None;
    in_order(&[()], |(), activity| work(activity), |found| result = Some(found));
    result.expect("each item has a result")
}

/// indicatif draws only if standard error is a terminal.
fn spin(board: &Board, spinner: &mut Option<ProgressBar>) {
    let board = board.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((what, since, monitor)) =
        board.values().next().filter(|line| spinner.is_some() || line.1.elapsed() >= QUIET)
    {
        let spinner = spinner.get_or_insert_with(ProgressBar::new_spinner);
        let activity = Some(monitor.activity()).filter(|activity| !activity.is_empty());
        spinner.set_message(format!(
            "{} · {} s · {} MiB{}",
            printable(&shorten(what, 56)),
            since.elapsed().as_secs(),
            monitor.memory_mib(),
            activity.map(|activity| format!("\n  {activity}")).unwrap_or_default()
        ));
        spinner.tick();
    }
}
