//! Limits on time, memory and work, alone and nested.

use std::sync::mpsc;
use std::time::Duration;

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

#[test]
fn inner_work_is_charged_to_every_outer_limit() {
    let work = |meter: &Meter| meter.lease().spend(5_000);
    let nested = |outer_work| {
        Budget::default().start().within(outer_work, |outer| {
            outer.within(u64::MAX, |middle| {
                (0..10).try_for_each(|_| middle.branch().within(9_000, work).map(drop))
            })
        })
    };
    assert_eq!([nested(50_000), nested(49_999)], [Ok(Some(Some(()))), Ok(None)]);
}

#[test]
fn many_small_tasks_are_charged_and_polled_like_a_large_one() {
    let by_leases = |meter: &Meter| (0..1_000).try_for_each(|_| meter.lease().spend(100));
    let by_limits = |meter: &Meter| {
        (0..1_000).try_for_each(|_| meter.within(200, |inner| inner.lease().spend(100)).map(drop))
    };
    for tasks in [by_leases, by_limits] {
        let meter = Budget::default().start();
        assert_eq!([meter.within(100_000, tasks), meter.within(90_000, tasks)], [Ok(Some(())), Ok(None)]);
        assert_eq!(tasks(&Budget::default().with_timeout(Duration::ZERO).start()), Err(Stop::Timeout));
    }
}

#[test]
fn a_paused_branch_waits_until_it_is_resumed_or_halted() {
    for (is_halted, expected) in [(false, Ok(())), (true, Err(Stop::Cancelled))] {
        let outer = Budget::default().start().branch();
        let inner = outer.branch();
        let (sender, polls) = mpsc::channel();
        outer.set_paused(true);
        std::thread::scope(|scope| {
            scope.spawn(|| sender.send(inner.poll()));
            let early = polls.recv_timeout(Duration::from_millis(20));
            if is_halted {
                outer.halt()
            } else {
                outer.set_paused(false)
            }
            assert!(early.is_err());
            assert_eq!(polls.recv(), Ok(expected));
        });
    }
}
