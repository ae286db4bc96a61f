//! Runs several methods on one budget, each on a thread of its own, and takes the first verdict.
//!
//! The method that usually wins starts alone, so that an easy check pays nothing for the others. Every verdict is
//! exact, so the order decides only the time and the witness. If all run out of memory, the product is tried again
//! with the whole of it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::super::decide::guarded;
use super::decision::FoundLeak;
use super::method::{Attempt, Method, Obstacles, Settled, Task};
use crate::budget::{Meter, Stop};
use crate::network::BuildError;
use crate::symbolic::stack_bytes;

pub(super) struct Plan {
    /// The favourite comes first.
    pub methods: &'static [Method],
    /// How long it runs alone.
    pub head_start: Duration,
    /// For this long, a leak of the others waits for the favourite's, which is the same on every run.
    pub patience: Duration,
}

type Report = (usize, Attempt, Obstacles);

fn start<'s>(
    scope: &'s Scope<'s, '_>,
    task: &'s Task,
    (number, method): (usize, Method),
    meter: &'s Meter,
    reports: &mpsc::Sender<Report>,
) {
    let own = reports.clone();
    let work = move || {
        let mut obstacles = Obstacles::default();
        let attempt = guarded(|| task.attempt(method, meter, &mut obstacles));
        _ = own.send((number, attempt, obstacles));
    };
    if thread::Builder::new().stack_size(stack_bytes(task.problem.network)).spawn_scoped(scope, work).is_err()
    {
        _ = reports.send((number, Err(Stop::Memory.into()), Obstacles::default()));
    }
}

pub(super) fn run(
    task: &Task,
    plan: &Plan,
    meter: &Meter,
    obstacles: &mut Obstacles,
) -> Result<Settled, BuildError> {
    let (meters, began): (Vec<Meter>, _) =
        (plan.methods.iter().map(|_| meter.branch()).collect(), Instant::now());
    let (sender, reports) = mpsc::channel();
    let (mut waiting_leak, mut stops) = (None, Vec::new());
    let decided = thread::scope(|scope| {
        let launch =
            |number: usize| start(scope, task, (number, plan.methods[number]), &meters[number], &sender);
        launch(0);
        let (mut started, mut ended, mut is_favourite_running) = (1, 0, true);
        let decided = loop {
            if waiting_leak.is_some() && (!is_favourite_running || began.elapsed() >= plan.patience) {
                break None;
            }
            if started < meters.len() && (!is_favourite_running || began.elapsed() >= plan.head_start) {
                (started..meters.len()).for_each(launch);
                started = meters.len();
            }
            if ended == started {
                break None;
            }
            let next_look = if started < meters.len() {
                Some(plan.head_start)
            } else {
                waiting_leak.as_ref().map(|_| plan.patience)
            };
            let (number, attempt, met) = match reports
                .recv_timeout(next_look.map_or(Duration::MAX, |time| time.saturating_sub(began.elapsed())))
            {
                Ok(report) => report,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => break Some(Err(Stop::Fault.into())),
            };
            ended += 1;
            is_favourite_running &= number != 0;
            *obstacles = Obstacles {
                product: met.product.or(obstacles.product),
                estimates: met.estimates.or(obstacles.estimates),
                local: met.local.or(obstacles.local.take()),
            };
            match attempt {
                Ok(Some(decision @ Settled { leak: Some(FoundLeak::InNetwork(_)), .. })) if number != 0 => {
                    meters[1..].iter().for_each(Meter::halt);
                    waiting_leak.get_or_insert(decision);
                }
                Ok(Some(Settled { leak: None, .. })) if waiting_leak.is_some() => {
                    break Some(Err(Stop::Fault.into()));
                }
                Ok(Some(decision)) => break Some(Ok(decision)),
                Ok(None) => {}
                // A method that caught itself in a fault casts doubt on the model's handling, so it ends the check.
                Err(error @ (BuildError::Conflict(_) | BuildError::Stopped(Stop::Fault))) => {
                    break Some(Err(error));
                }
                Err(BuildError::Stopped(stop)) => stops.push((plan.methods[number], stop)),
            }
        };
        meters.iter().for_each(Meter::halt);
        decided
    });
    if let Some(decided) = decided.or(waiting_leak.map(Ok)) {
        return decided;
    }
    meter.poll()?;
    // Each ran out of memory while it shared that with the others. The product may fit on its own.
    if stops.len() > 1
        && stops.iter().any(|stop| matches!(stop.0, Method::Product | Method::ShallowThenProduct))
    {
        return task.attempt(Method::Product, meter, obstacles)?.ok_or(Stop::Fault.into());
    }
    Err(stops.last().map_or(Stop::Fault, |stop| stop.1).into())
}
