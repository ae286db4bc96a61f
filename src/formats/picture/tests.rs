//! The pictures are measured as they are written, so these tests share no geometry with the layout.

use std::path::Path;

use super::{Figure, svg};
use crate::automaton::Automaton;
use crate::disk::{self, Disk};
use crate::semantic::{self, Flags};
use crate::testing::meter;
use crate::testing::random::{Shape, automata, for_all};
use crate::transform;

type Spot = (f64, f64);

fn attribute<'l>(line: &'l str, name: &str) -> &'l str {
    line.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

/// Points along a path of cubic pieces.
fn samples(line: &str) -> Vec<Spot> {
    let numbers: Vec<f64> =
        attribute(line, "d").replace(['M', 'C'], "").split(' ').map(|it| it.parse().unwrap()).collect();
    let along = |piece: &[f64], t: f64| {
        let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        let axis = |axis: usize| (0..4).map(|at| weights[at] * piece[2 * at + axis]).sum();
        (axis(0), axis(1))
    };
    let pieces = numbers.windows(8).step_by(6);
    pieces.flat_map(|piece| (0..=60).map(move |step| along(piece, f64::from(step) / 60.0))).collect()
}

/// Whether a point is well inside a rectangle with round corners.
fn is_inside(line: &str) -> impl Fn(&Spot) -> bool + use<> {
    let [x, y, width, height, corner] =
        ["x", "y", "width", "height", "rx"].map(|name| attribute(line, name).parse::<f64>().unwrap());
    move |spot| {
        let across = (spot.0 - x - width / 2.0).abs() - (width / 2.0 - corner);
        let down = (spot.1 - y - height / 2.0).abs() - (height / 2.0 - corner);
        across.max(0.0).hypot(down.max(0.0)) + across.max(down).min(0.0) < corner - 1.0
    }
}

#[track_caller]
fn assert_is_clear(figure: &Figure) {
    let text = svg(figure).unwrap();
    assert!(!text.contains("NaN") && !text.contains("inf "), "{text}");
    for part in text.split("<g transform").skip(1) {
        let having = |class: &'static str| part.lines().filter(move |line| line.contains(class));
        let states: Vec<_> = having("<rect class=\"state\"").map(is_inside).collect();
        let arrows: Vec<Vec<Spot>> = having("<path class=\"arrow\"").map(samples).collect();
        for (at, arrow) in arrows.iter().enumerate() {
            assert!(
                !states.iter().any(|state| arrow.iter().any(state)),
                "arrow {at} crosses a state in\n{text}"
            );
            let tip = arrow[arrow.len() - 1];
            let is_near = |other: &Spot| (other.0 - tip.0).hypot(other.1 - tip.1) < 3.5;
            assert!(
                !arrows[..at].iter().filter_map(|other| other.last()).any(is_near),
                "heads meet at {tip:?} in\n{text}"
            );
        }
    }
}

#[test]
fn no_arrow_crosses_a_state_in_the_examples() {
    let (mut figures, folder) = (Vec::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"));
    for path in disk::list_folder(&folder, None).models {
        let program = semantic::load(&path, disk::read(&path).unwrap().0.into(), &Disk, &Flags::default());
        for id in program.outer_models().into_iter().chain(program.root().own.iter().copied()) {
            let network = program.network_to_write(id);
            // A part that reads another has no product of its own.
            if network.is_open() {
                continue;
            }
            let whole: Automaton = network.build(&meter()).unwrap();
            figures.extend(network.is_system.then(|| Figure::of_parts(&network)));
            figures.push(Figure::of_automaton(&whole));
            figures.extend(
                transform::observer(&whole)
                    .ok()
                    .filter(|it| it.state_count() < 40)
                    .as_ref()
                    .map(Figure::of_automaton),
            );
        }
    }
    figures.retain(Figure::can_be_laid_out);
    assert!(figures.len() > 30);
    figures.iter().for_each(assert_is_clear);
}

#[test]
fn no_arrow_crosses_a_state_in_random_automata() {
    let shape = Shape { most_states: 10, observable: 2, neutral: true };
    for_all(120, automata(shape), |automaton| assert_is_clear(&Figure::of_automaton(&automaton)));
}
