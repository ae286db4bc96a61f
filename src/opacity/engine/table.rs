//! The table of methods. `CONTRIBUTING.md` walks through adding one.

use crate::budget::Meter;
use crate::opacity::decision::Decision;
use crate::opacity::explicit;
use crate::opacity::modular::{counting, deep_leak, images, local, on_the_fly, simulation, symbolic};
use crate::opacity::task::{Engine, Task};

/// One way to decide a query.
pub(super) struct Method {
    /// Its name, for people.
    pub name: &'static str,
    /// The engine that it belongs to: [`Engine::Product`] if it lists states, and otherwise [`Engine::Parts`].
    pub engine: Engine,
    /// Whether it can show that a query is opaque, and whether it can find a leak. Any other verdict from it is a fault.
    pub proves: bool,
    pub refutes: bool,
    /// The part that it plays for a task, or `None` if it does not apply. Every check pays for this, so it must be quick.
    pub role: fn(&Task, &Meter) -> Option<MethodRole>,
    /// Whether it is tried again alone, with all the memory, if it ran out while it shared that with others.
    pub gets_second_try: bool,
    /// It must poll the meter often, and must replay a leak before it gives it.
    pub decide: fn(&Task, &Meter) -> Decision,
}

/// How much of the processor a method gets. The method with the first role, and among those the first in the table,
/// starts alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MethodRole {
    /// A rival whose witness is the same on every run, so that the leaks of the others wait a little for it.
    Favourite,
    /// It gets a full share of the time.
    Rival,
    /// It wins soon or not at all. It gets a full share at first, and a small one after that.
    Sprinter,
    /// It seldom wins. All long shots together get one share.
    LongShot,
}

/// The methods, from the most special to the most general.
pub(super) const METHODS: &[Method] = &[
    Method {
        name: "search near the start",
        engine: Engine::Product,
        proves: false,
        refutes: true,
        role: |task, _| {
            let applies = task.engine == Engine::Auto
                && !task.suits_parts()
                && !explicit::is_plainly_small(&task.query.network);
            applies.then_some(MethodRole::Favourite)
        },
        gets_second_try: false,
        decide: explicit::near_the_start,
    },
    Method {
        name: "local observers",
        engine: Engine::Parts,
        proves: true,
        refutes: true,
        role: |task, _| task.suits_parts().then_some(MethodRole::Rival),
        gets_second_try: false,
        decide: local::decide,
    },
    Method {
        name: "decision diagrams",
        engine: Engine::Parts,
        proves: true,
        refutes: true,
        role: |task, _| task.suits_parts().then_some(MethodRole::Rival),
        gets_second_try: false,
        decide: symbolic::decide,
    },
    Method {
        name: "symmetry",
        engine: Engine::Parts,
        proves: true,
        refutes: true,
        role: |task, _| {
            (task.suits_parts() && task.query.network.has_instances()).then_some(MethodRole::Sprinter)
        },
        gets_second_try: false,
        decide: images::decide,
    },
    Method {
        name: "two-way simulation",
        engine: Engine::Parts,
        proves: true,
        refutes: true,
        role: |task, _| task.suits_parts().then_some(MethodRole::Sprinter),
        gets_second_try: false,
        decide: simulation::decide,
    },
    Method {
        name: "search for a deep leak",
        engine: Engine::Parts,
        proves: false,
        refutes: true,
        role: |task, _| task.suits_parts().then_some(MethodRole::Sprinter),
        gets_second_try: false,
        decide: deep_leak::decide,
    },
    Method {
        name: "counting of like instances",
        engine: Engine::Product,
        proves: true,
        refutes: true,
        role: |task, _| {
            let applies =
                task.engine == Engine::Auto && task.suits_parts() && task.query.network.has_instances();
            applies.then_some(MethodRole::LongShot)
        },
        gets_second_try: false,
        decide: counting::decide,
    },
    Method {
        name: "search on the fly",
        engine: Engine::Product,
        proves: true,
        refutes: true,
        role: |task, _| (task.engine == Engine::Auto && task.suits_parts()).then_some(MethodRole::LongShot),
        gets_second_try: false,
        decide: on_the_fly::decide,
    },
    Method {
        name: "explicit search",
        engine: Engine::Product,
        proves: true,
        refutes: true,
        role: |task, meter| {
            let has_rivals = task.engine == Engine::Auto && task.suits_parts();
            let is_favourite = has_rivals && explicit::is_small(&task.query.network, meter);
            Some(if is_favourite { MethodRole::Favourite } else { MethodRole::LongShot })
        },
        gets_second_try: true,
        decide: explicit::on_product,
    },
];

/// A method that applies to a task, with its role there.
#[derive(Clone, Copy)]
pub(super) struct Entrant {
    pub method: &'static Method,
    pub role: MethodRole,
}

/// The methods that apply to `task`, in the order in which they start.
pub(super) fn entrants(task: &Task, meter: &Meter) -> Vec<Entrant> {
    let allowed = METHODS.iter().filter(|method| task.engine == Engine::Auto || task.engine == method.engine);
    let mut entrants: Vec<Entrant> =
        allowed.filter_map(|method| Some(Entrant { method, role: (method.role)(task, meter)? })).collect();
    entrants.sort_by_key(|entrant| entrant.role);
    entrants
}
