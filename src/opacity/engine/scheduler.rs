//! Runs any number of methods on one budget, and shares the cores among them until one has a verdict.
//!
//! The first method starts alone, so that an easy check pays nothing for the others. After that the [`Rota`] picks the
//! methods for each turn. A method has a thread from its first turn on. When its turn is over, it blocks the next time
//! that it polls its meter. So no more methods run at once than there are cores, except during that short wait.
//!
//! The invariant is that the result of every method that was started is collected, even if it ends after the winner. Every
//! verdict is exact, so the turns decide only the time and the witness. A check takes about the time of its fastest method,
//! divided by the fraction of a core which that method gets.

use std::num::NonZero;
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::rota::Rota;
use super::ruling::Ruling;
use super::table::{Entrant, MethodRole};
use crate::budget::{Meter, Stop};
use crate::opacity::decide::guarded;
use crate::opacity::decision::{Decision, Why};
use crate::opacity::inclusion::portfolio::Effort;
use crate::opacity::task::{Engine, Task};
use crate::symbolic::stack_bytes;

/// Turns are short at first, so that every method gets an early chance. They grow with the time that has passed,
/// since each change of method empties the processor's cache.
const SHORTEST_TURN: Duration = Duration::from_millis(2);
const LONGEST_TURN: Duration = Duration::from_millis(50);

/// A method that is replaying a leak is charged its time divided by this, which in effect gives it a whole core.
const REPLAY_DISCOUNT: u32 = 16;

/// Finding the number of cores reads files, so it is done once, and only when a check outlasts its head start.
static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

pub(super) struct MethodScheduler {
    /// How many methods may run at once. `None` stands for the number of cores.
    pub cores: Option<usize>,
    /// How long the first method runs alone.
    pub head_start: Duration,
    /// If another method finds a leak first, a [`MethodRole::Favourite`] may run on until this time, since its witness is
    /// the same on every run.
    pub patience: Duration,
}

impl MethodScheduler {
    pub(super) fn for_task(task: &Task) -> MethodScheduler {
        let components = task.query.network.component_count() as u32;
        MethodScheduler {
            cores: None,
            head_start: Duration::from_millis(10) + Duration::from_micros(100) * components,
            patience: Duration::from_secs(if task.effort == Effort::Shortest { 2 } else { 0 }),
        }
    }

    /// Decides `task` by `entrants`, which are in the order in which they start.
    pub(super) fn run(&self, task: &Task, entrants: &[Entrant], meter: &Meter) -> Ruling {
        let mut decisions: Vec<Option<Decision>> = vec![None; entrants.len()];
        let mut stop = None;
        match entrants {
            [] => {}
            // Only the explicit search is ever alone in its engine. It needs no deep stack, and so no thread.
            [only] if only.method.engine == Engine::Product => {
                decisions[0] = Some(attempt(only, task, meter))
            }
            _ => stop = self.race(task, entrants, &mut decisions, meter).err(),
        }
        // Methods that ran out of memory together may each have had too little. The explicit search then gets all of it.
        let out_of_memory = |decision: &Option<Decision>| {
            matches!(decision, Some(Decision::Undecided(Why::Stopped(Stop::Memory, _))))
        };
        if decisions.iter().filter(|decision| out_of_memory(decision)).count() > 1 {
            for (number, entrant) in
                entrants.iter().enumerate().filter(|(_, entrant)| entrant.method.gets_second_try)
            {
                if stop.is_none()
                    && out_of_memory(&decisions[number])
                    && !decisions.iter().flatten().any(ends_the_check)
                {
                    decisions[number] = Some(attempt(entrant, task, meter));
                    stop = meter.poll().err();
                }
            }
        }
        let results = entrants
            .iter()
            .zip(decisions)
            .filter_map(|(entrant, decision)| Some((entrant.method, decision?)));
        Ruling::of(results.collect(), stop)
    }

    /// Fills in the decision of each method that gets to start. It fails if the whole check is stopped.
    fn race(
        &self,
        task: &Task,
        entrants: &[Entrant],
        decisions: &mut [Option<Decision>],
        meter: &Meter,
    ) -> Result<(), Stop> {
        let began = Instant::now();
        let meters: Vec<Meter> = entrants.iter().map(|_| meter.branch()).collect();
        let (sender, reports) = mpsc::channel();
        let result = thread::scope(|scope| {
            let _halt_all = HaltOnDrop(&meters);
            let mut is_started = vec![false; entrants.len()];
            let mut give_turn = |methods: &[usize]| {
                meters
                    .iter()
                    .enumerate()
                    .for_each(|(number, meter)| meter.set_paused(!methods.contains(&number)));
                for &number in
                    methods.iter().filter(|&&number| !std::mem::replace(&mut is_started[number], true))
                {
                    let (sender, meter) = (&sender, &meters[number]);
                    let work = move || _ = sender.send((number, attempt(&entrants[number], task, meter)));
                    let thread = thread::Builder::new().stack_size(stack_bytes(&task.query.network));
                    if thread.spawn_scoped(scope, work).is_err() {
                        _ = sender.send((number, Decision::stopped(Stop::Memory)));
                    }
                }
            };

            let mut rota = Rota::new(entrants.iter().map(|entrant| entrant.role));
            give_turn(&[0]);
            let mut report = reports.recv_timeout(self.head_start);
            loop {
                if let Ok((number, decision)) = report {
                    decisions[number] = Some(decision);
                    rota.remove(number);
                }
                let waits_for_favourite = entrants[0].role == MethodRole::Favourite
                    && decisions[0].is_none()
                    && began.elapsed() < self.patience;
                let methods = match decisions.iter().flatten().find(|decision| ends_the_check(decision)) {
                    Some(Decision::Leaks(_)) if waits_for_favourite => vec![0],
                    Some(_) => return Ok(()),
                    None => rota.next_turn(self.cores.unwrap_or_else(|| *CORES)),
                };
                meter.poll()?;
                if methods.is_empty() {
                    return Ok(());
                }
                let turn = Instant::now();
                give_turn(&methods);
                report = reports.recv_timeout((began.elapsed() / 16).clamp(SHORTEST_TURN, LONGEST_TURN));
                for &number in &methods {
                    let discount = if meters[number].is_finishing() { REPLAY_DISCOUNT } else { 1 };
                    rota.charge(&[number], turn.elapsed() / discount);
                }
            }
        });
        reports.try_iter().for_each(|(number, decision)| decisions[number] = Some(decision));
        result
    }
}

/// Runs one method, and turns its panic into a fault.
fn attempt(entrant: &Entrant, task: &Task, meter: &Meter) -> Decision {
    guarded(|| Ok((entrant.method.decide)(task, meter))).unwrap_or_else(Decision::stopped)
}

/// Whether it is a verdict, or the error that a state is both secret and non-secret.
fn ends_the_check(decision: &Decision) -> bool {
    !matches!(decision, Decision::Undecided(Why::Stopped(..)))
}

/// Halts the methods however the race ends. Otherwise a paused one would never return.
struct HaltOnDrop<'m>(&'m [Meter]);

impl Drop for HaltOnDrop<'_> {
    fn drop(&mut self) {
        self.0.iter().for_each(Meter::halt);
    }
}
