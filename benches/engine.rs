//! The hot loops, through the public API: `cargo bench`.

use std::hint::black_box;

use criterion::{Criterion, criterion_main};
use desc::{Automaton, AutomatonBuilder, Budget, Notion, Problem, Secrecy, StateId};
use fastrand::Rng;

/// Every state is initial and has one to three successors on each of four events.
fn random(size: usize) -> Automaton {
    let (mut builder, mut rng) = (AutomatonBuilder::new("Random"), Rng::with_seed(1));
    let states: Vec<StateId> = (0..size).map(|number| builder.state(&number.to_string())).collect();
    let events = ["a", "b", "c", "d"].map(|name| builder.event(name, true));
    for &source in &states {
        builder.initial(source);
        for event in events {
            (0..[1, 1, 1, 2, 3][rng.usize(..5)])
                .for_each(|_| builder.transition(source, event, states[rng.usize(..size)]));
        }
    }
    states[..size / 10].iter().for_each(|&state| builder.set_secrecy(state, Secrecy::Secret));
    builder.build()
}

/// Two copies of one sparse automaton, with the secrets in the first. A simulation proves it opaque.
fn twins(size: usize) -> Automaton {
    let mut builder = AutomatonBuilder::new("Twins");
    let events = ["a", "b", "c"].map(|name| builder.event(name, true));
    for copy in ["p", "q"] {
        let mut rng = Rng::with_seed(1);
        let states: Vec<StateId> =
            (0..size).map(|number| builder.state(&format!("{copy}{number}"))).collect();
        (0..3 * size).for_each(|_| {
            builder.transition(states[rng.usize(..size)], events[rng.usize(..3)], states[rng.usize(..size)])
        });
        states[..3].iter().for_each(|&state| builder.initial(state));
        states
            .iter()
            .step_by(5)
            .filter(|_| copy == "p")
            .for_each(|&state| builder.set_secrecy(state, Secrecy::Secret));
    }
    builder.build()
}

fn ring(name: &str, size: usize) -> String {
    let moves: String =
        (0..size).map(|state| format!("    {state} -{name}_next-> {}\n", (state + 1) % size)).collect();
    format!("automaton {name} {{\n    observable {name}_next\n    initial 0\n{moves}}}\n")
}

fn benches() {
    let (mut criterion, budget) =
        (Criterion::default().sample_size(20).configure_from_args(), Budget::default());
    for (name, automaton) in [("dense sets", random(100)), ("sparse sets", twins(1_000))] {
        let problem = Problem::new(&automaton, Notion::InfiniteStep).expect("it has initial states");
        criterion.bench_function(name, |bencher| bencher.iter(|| desc::check(black_box(&problem), &budget)));
    }
    let text = ring("A", 10_000);
    criterion.bench_function("reading 10,000 transitions", |bencher| {
        bencher.iter(|| desc::load_str(black_box(&text)))
    });
    let parts = desc::load_str(&(ring("A", 30) + &ring("B", 30) + &ring("C", 30) + "system S = A || B || C"))
        .expect("it is sound");
    criterion
        .bench_function("composing 27,000 states", |bencher| bencher.iter(|| parts.automaton("S", &budget)));
}

criterion_main!(benches);
