//! The scheduler, with fake methods that disagree, panic and stall.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use super::super::rota::Rota;
use super::super::ruling::Ruling;
use super::super::scheduler::MethodScheduler;
use super::super::table::MethodRole::{Favourite, LongShot, Rival, Sprinter};
use super::super::table::{Entrant, Method};
use super::query;
use crate::budget::{Budget, Meter, Monitor, Stop};
use crate::opacity::decision::Proof;
use crate::opacity::task::Task;
use crate::opacity::{Decision, Effort, Engine, Why, explicit};
use crate::testing::meter;

const LEAKING: &str = "automaton G { observable a; initial 0; secret 1; 0 -a-> 1; check current_state }";
const FOR_EVER: Duration = Duration::from_secs(3600);

fn fake(name: &'static str, decide: fn(&Task, &Meter) -> Decision) -> Method {
    Method {
        name,
        engine: Engine::Parts,
        proves: true,
        refutes: true,
        role: |_, _| None,
        gets_second_try: false,
        decide,
    }
}

fn entrant(method: Method) -> Entrant {
    Entrant { method: Box::leak(Box::new(method)), role: Rival }
}

fn on_cores(cores: usize) -> MethodScheduler {
    MethodScheduler { cores: Some(cores), head_start: Duration::ZERO, patience: Duration::ZERO }
}

fn run(scheduler: MethodScheduler, methods: impl IntoIterator<Item = Method>, meter: &Meter) -> Ruling {
    let entrants: Vec<Entrant> = methods.into_iter().map(entrant).collect();
    scheduler.run(&Task::new(&query(LEAKING), Engine::Auto, Effort::Any), &entrants, meter)
}

fn winner(ruling: &Ruling) -> Option<&str> {
    ruling.winner.map(|method| method.name)
}

fn prove(_: &Task, _: &Meter) -> Decision {
    Decision::Opaque(Proof { grounds: "all is well" })
}

fn refute(task: &Task, _: &Meter) -> Decision {
    explicit::on_product(task, &meter())
}

/// Polls until `is_done` or until it is stopped.
fn work_until(meter: &Meter, is_done: impl Fn() -> bool) -> Result<(), Stop> {
    while !is_done() {
        meter.poll()?;
        std::thread::yield_now();
    }
    Ok(())
}

fn stall(_: &Task, meter: &Meter) -> Decision {
    let stop = work_until(meter, || false).unwrap_err();
    Decision::interrupted(stop.into(), || Some("it stalled".into()))
}

#[test]
fn a_leak_that_comes_after_a_proof_wins_and_the_fault_is_reported() {
    static HAS_STARTED: AtomicBool = AtomicBool::new(false);
    let hasty = fake("hasty", |task, meter| {
        work_until(meter, || HAS_STARTED.load(SeqCst)).unwrap();
        prove(task, meter)
    });
    let slow = fake("slow", |task, meter| {
        HAS_STARTED.store(true, SeqCst);
        _ = stall(task, meter);
        refute(task, meter)
    });
    let ruling = run(on_cores(2), [hasty, slow], &meter());
    assert!(matches!(ruling.decision, Decision::Leaks(_)));
    assert_eq!(winner(&ruling), Some("slow"));
    assert_eq!(ruling.fault.unwrap(), "the method \"hasty\" wrongly found that all is well");
}

#[test]
fn a_leak_waits_for_the_favourite_and_outweighs_its_proof() {
    static HAS_ENDED: AtomicBool = AtomicBool::new(false);
    fn after_the_other(meter: &Meter) {
        work_until(meter, || HAS_ENDED.swap(false, SeqCst)).unwrap();
    }
    let refuting = fake("favourite", |task, meter| {
        after_the_other(meter);
        refute(task, meter)
    });
    let proving = fake("favourite", |task, meter| {
        after_the_other(meter);
        prove(task, meter)
    });
    for (favourite, expected) in [(refuting, "favourite"), (proving, "other")] {
        let other = fake("other", |task, meter| {
            HAS_ENDED.store(true, SeqCst);
            refute(task, meter)
        });
        let entrants = [Entrant { role: Favourite, ..entrant(favourite) }, entrant(other)];
        let scheduler = MethodScheduler { patience: FOR_EVER, ..on_cores(2) };
        let ruling =
            scheduler.run(&Task::new(&query(LEAKING), Engine::Auto, Effort::Any), &entrants, &meter());
        assert_eq!((winner(&ruling), ruling.fault.is_some()), (Some(expected), expected == "other"));
    }
}

#[test]
fn a_method_that_fails_voids_a_proof_and_not_a_leak() {
    let panicking = || fake("broken", |_, _| panic!("this panic is part of a test"));
    let ruling = run(on_cores(1), [panicking(), fake("sound", refute)], &meter());
    assert_eq!(
        (winner(&ruling), ruling.fault.as_deref()),
        (Some("sound"), Some("the method \"broken\" failed"))
    );

    let overreaching = Method { proves: false, ..fake("broken", prove) };
    for broken in [panicking(), overreaching] {
        let ruling = run(on_cores(1), [broken, fake("sound", prove)], &meter());
        assert_eq!((winner(&ruling), &ruling.decision), (None, &Decision::stopped(Stop::Fault)));
    }
}

#[test]
fn methods_that_stall_do_not_starve_the_last() {
    for cores in [1, 2] {
        let methods = (0..7).map(|_| fake("stalling", stall)).chain([fake("last", prove)]);
        let ruling = run(on_cores(cores), methods, &meter());
        assert_eq!((winner(&ruling), ruling.fault.as_deref()), (Some("last"), None));
    }
}

#[test]
fn an_easy_check_starts_no_other_method() {
    let scheduler = MethodScheduler { head_start: FOR_EVER, ..on_cores(2) };
    let ruling = run(scheduler, [fake("first", prove), fake("second", refute)], &meter());
    assert_eq!((winner(&ruling), ruling.fault.as_deref()), (Some("first"), None));
}

#[test]
fn a_stop_ends_the_methods_that_wait_too() {
    static STARTED: AtomicUsize = AtomicUsize::new(0);
    let counted = |task: &Task, meter: &Meter| {
        STARTED.fetch_add(1, SeqCst);
        stall(task, meter)
    };
    let monitor = Monitor::default();
    let cancellable = Budget::default().with_monitor(monitor.clone()).start();
    std::thread::scope(|scope| {
        scope.spawn(|| work_until(&meter(), || STARTED.load(SeqCst) == 4).map(|()| monitor.cancel()));
        let ruling = run(on_cores(1), (0..4).map(|_| fake("stalling", counted)), &cancellable);
        assert_eq!(ruling.decision, Decision::stopped(Stop::Cancelled));
    });

    let out_of_time = Budget::default().with_timeout(Duration::ZERO).start();
    let ruling = run(on_cores(1), [fake("stalling", stall), fake("too late", prove)], &out_of_time);
    let Decision::Undecided(Why::Stopped(Stop::Timeout, obstacles)) = ruling.decision else { panic!() };
    assert_eq!(obstacles.clauses, ["it stalled"]);
}

#[test]
fn a_method_that_gives_up_says_nothing() {
    let giving_up = || fake("helpless", |_, _| Decision::stopped(Stop::Unsupported));
    assert_eq!(
        run(on_cores(1), [giving_up(), giving_up()], &meter()).decision,
        Decision::stopped(Stop::Unsupported)
    );
    assert_eq!(run(on_cores(1), [], &meter()).decision, Decision::stopped(Stop::Unsupported));
    assert_eq!(winner(&run(on_cores(1), [giving_up(), fake("able", prove)], &meter())), Some("able"));
}

#[test]
fn a_method_that_shared_the_memory_gets_a_second_try() {
    static TRIES: AtomicUsize = AtomicUsize::new(0);
    let second_time = fake("retried", |task, meter| match TRIES.fetch_add(1, SeqCst) {
        0 => Decision::stopped(Stop::Memory),
        _ => prove(task, meter),
    });
    let methods = [
        fake("greedy", |_, _| Decision::stopped(Stop::Memory)),
        Method { gets_second_try: true, ..second_time },
    ];
    assert_eq!(winner(&run(on_cores(2), methods, &meter())), Some("retried"));
}

#[test]
fn the_rota_fills_the_cores_and_gives_each_its_share() {
    let turns_of_each = |cores| {
        let mut rota = Rota::new([Favourite, Rival, Rival, LongShot, LongShot].into_iter());
        let mut turns = [0; 5];
        for _ in 0..80 {
            let methods = rota.next_turn(cores);
            assert_eq!(methods.len(), cores.min(5));
            methods.iter().for_each(|&method| turns[method] += 1);
            rota.charge(&methods, Duration::from_millis(1));
        }
        turns
    };
    assert_eq!([1, 2, 8].map(turns_of_each), [[20, 20, 20, 10, 10], [40, 40, 40, 20, 20], [80; 5]]);
}

#[test]
fn a_sprinter_has_a_full_share_only_at_first() {
    let mut rota = Rota::new([Rival, Sprinter].into_iter());
    let mut sprinter_turns = |turns: usize| {
        let mut turn = || {
            let methods = rota.next_turn(1);
            rota.charge(&methods, Duration::from_millis(50));
            methods == [1]
        };
        (0..turns).filter(|_| turn()).count()
    };
    assert_eq!([sprinter_turns(100), sprinter_turns(100)], [50, 20]);
}
