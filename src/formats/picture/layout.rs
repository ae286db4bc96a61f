//! Places a picture from left to right in layers, after Sugiyama: states in the even layers, labels in the odd.
//!
//! Lengths are in points, with y downward. Text is set in a fixed-width font, so its size is known.

use super::Picture;
use crate::automaton::{Secrecy, StateId};
use crate::diagnostic::thousands;
use crate::limits::{PICTURE_ARROWS, PICTURE_STATES};

pub(super) const FONT_SIZE: f64 = 10.0;
pub(super) const LINE_HEIGHT: f64 = 12.0;
/// The length of the arrow into an initial state.
pub(super) const START: f64 = 16.0;
const STATE_HEIGHT: f64 = 26.0;
const LOOP_HEIGHT: f64 = 17.0;
const GAP: Point = Point { x: 16.0, y: 10.0 };
const SWEEPS: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) struct Shape {
    pub state: StateId,
    pub centre: Point,
    /// Half its width and height.
    pub radius: Point,
    pub label: String,
}

pub(super) struct Curve {
    pub observable: bool,
    /// A start, then two control points and an end for each cubic piece.
    pub points: Vec<Point>,
    /// Each line of the label, with its centre.
    pub label: Vec<(Point, String)>,
}

pub(super) struct Layout {
    pub size: Point,
    pub shapes: Vec<Shape>,
    pub curves: Vec<Curve>,
}

/// A state, or a place where an arrow crosses a layer.
#[derive(Clone, Default)]
struct Slot {
    layer: usize,
    width: f64,
    /// The room that it needs above and below `at`.
    above: f64,
    below: f64,
    at: Point,
    /// Its neighbours in the layers before and after.
    links: [Vec<usize>; 2],
}

fn text_width(line: &str) -> f64 {
    0.6 * FONT_SIZE
        * line.chars().map(|character| if character >= '\u{2e80}' { 2.0 } else { 1.0 }).sum::<f64>()
}

fn block_size(lines: &[String]) -> Point {
    Point {
        x: lines.iter().map(|line| text_width(line)).fold(0.0, f64::max),
        y: LINE_HEIGHT * lines.len() as f64,
    }
}

/// Centres the lines over `foot`.
fn stack(lines: Vec<String>, foot: Point) -> Vec<(Point, String)> {
    let top = foot.y - block_size(&lines).y - 1.0;
    (0..)
        .zip(lines)
        .map(|(at, line)| (Point { x: foot.x, y: top + LINE_HEIGHT * (f64::from(at) + 0.5) }, line))
        .collect()
}

pub(super) fn layout(picture: &Picture) -> Result<Layout, String> {
    if picture.states.len() > PICTURE_STATES || picture.arrows.len() > PICTURE_ARROWS {
        let (states, arrows) = (thousands(PICTURE_STATES), thousands(PICTURE_ARROWS));
        return Err(format!(
            "the picture is past the limit of {states} states and {arrows} arrows; write `dot`, and lay that out with Graphviz"
        ));
    }
    let index = |state: StateId| picture.states.binary_search(&state).unwrap_or(0);
    let ends: Vec<(usize, usize)> =
        picture.arrows.iter().map(|arrow| (index(arrow.source), index(arrow.target))).collect();
    let labels: Vec<Vec<String>> = picture.arrows.iter().map(|arrow| picture.arrow_label(arrow)).collect();
    let mut shapes: Vec<Shape> = picture.states.iter().map(|&state| shape(picture, state)).collect();
    let mut slots: Vec<Slot> = shapes
        .iter()
        .zip(ranks(picture, &ends))
        .map(|(shape, rank)| {
            let start = if picture.automaton.is_initial(shape.state) { 2.0 * START } else { 0.0 };
            Slot {
                layer: 2 * rank,
                width: 2.0 * shape.radius.x + start,
                above: shape.radius.y,
                below: shape.radius.y,
                ..Slot::default()
            }
        })
        .collect();

    // Each arrow's slots from left to right. An observable loop goes above its state, and the other below.
    let mut routes: Vec<Vec<usize>> = Vec::new();
    for ((&(source, target), label), arrow) in ends.iter().zip(&labels).zip(&picture.arrows) {
        let size = block_size(label);
        let (left, right) =
            if slots[source].layer < slots[target].layer { (source, target) } else { (target, source) };
        let mut route = vec![left];
        if source == target {
            let slot = &mut slots[source];
            *(if arrow.observable { &mut slot.above } else { &mut slot.below }) += LOOP_HEIGHT + size.y;
            slot.width = slot.width.max(size.x);
        } else {
            let labelled = ((slots[left].layer + slots[right].layer - 1) / 2) | 1;
            for layer in slots[left].layer + 1..slots[right].layer {
                let size = if layer == labelled { size } else { Point::default() };
                route.push(slots.len());
                slots.push(Slot { layer, width: size.x, above: size.y, ..Slot::default() });
            }
            route.push(right);
        }
        for pair in route.windows(2) {
            slots[pair[0]].links[1].push(pair[1]);
            slots[pair[1]].links[0].push(pair[0]);
        }
        routes.push(route);
    }

    let size = place(&mut slots);
    shapes.iter_mut().zip(&slots).for_each(|(shape, slot)| shape.centre = slot.at);
    let curves =
        routes.iter().zip(labels).zip(&picture.arrows).map(|((route, label), arrow)| match route[..] {
            [only] => self_loop(picture, &shapes[only], label, arrow.observable),
            _ => {
                let (mut points, foot) = through(picture, &shapes, &slots, route);
                if route[0] != index(arrow.source) {
                    points.reverse();
                }
                Curve { observable: arrow.observable, points, label: stack(label, foot) }
            }
        });
    Ok(Layout { size, curves: curves.collect(), shapes })
}

fn shape(picture: &Picture, state: StateId) -> Shape {
    let label = picture.state_label(state);
    let radius =
        Point { x: (text_width(&label) * 0.55 + 7.0).max(STATE_HEIGHT / 2.0), y: STATE_HEIGHT / 2.0 };
    Shape { state, centre: Point::default(), radius, label }
}

/// A rank for each state such that the ends of an arrow differ. Arrows count as pointing away from the initial
/// states, in the order of a breadth-first search, which breaks all cycles.
fn ranks(picture: &Picture, ends: &[(usize, usize)]) -> Vec<usize> {
    let count = picture.states.len();
    let mut order: Vec<usize> =
        (0..count).filter(|&at| picture.automaton.is_initial(picture.states[at])).collect();
    let mut ranks = vec![0; count];
    for next in 0..count {
        if next == order.len() {
            order.extend((0..count).find(|at| !order.contains(at)));
        }
        let state = order[next];
        for &(source, target) in
            ends.iter().filter(|ends| ends.0 != ends.1 && (ends.0 == state || ends.1 == state))
        {
            let other = source + target - state;
            if order[..next].contains(&other) {
                ranks[state] = ranks[state].max(ranks[other] + 1);
            } else if source == state && !order.contains(&other) {
                order.push(other);
            }
        }
    }
    ranks
}

/// Gives every slot its place, and returns the size of the whole.
fn place(slots: &mut [Slot]) -> Point {
    let mut layers: Vec<Vec<usize>> =
        vec![Vec::new(); slots.iter().map(|slot| slot.layer + 1).max().unwrap_or(0)];
    slots.iter().enumerate().for_each(|(at, slot)| layers[slot.layer].push(at));
    let mut right = 0.0;
    for layer in &layers {
        let width = layer.iter().map(|&at| slots[at].width).fold(0.0, f64::max);
        layer.iter().for_each(|&at| slots[at].at.x = right + GAP.x + width / 2.0);
        right += GAP.x + width;
    }
    // Sweeps to and fro sort each layer by where its neighbours are. Later ones only straighten the arrows.
    for sweep in 0..2 * SWEEPS {
        let sides = if sweep < SWEEPS - 1 { sweep % 2..sweep % 2 + 1 } else { 0..2 };
        for nth in 0..layers.len() {
            let layer = if sweep % 2 == 0 { nth } else { layers.len() - 1 - nth };
            let wish = |&at: &usize| {
                let neighbours = slots[at].links[sides.clone()].iter().flatten();
                let (sum, count) = neighbours
                    .fold((0.0, 0.0), |(sum, count), &other| (sum + slots[other].at.y, count + 1.0));
                (at, if count > 0.0 { sum / count } else { slots[at].at.y })
            };
            let mut wishes: Vec<(usize, f64)> = layers[layer].iter().map(wish).collect();
            if sweep < SWEEPS {
                wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
                layers[layer] = wishes.iter().map(|wish| wish.0).collect();
            }
            spread(slots, &wishes);
        }
    }
    let top = slots.iter().map(|slot| slot.at.y - slot.above).fold(f64::INFINITY, f64::min);
    slots.iter_mut().for_each(|slot| slot.at.y += GAP.y - top);
    Point { x: right + GAP.x, y: slots.iter().map(|slot| slot.at.y + slot.below).fold(0.0, f64::max) + GAP.y }
}

/// Puts a layer's slots, in their order, as near to their wishes as they can be without touching: neighbours
/// that would touch are pooled, and move as one.
fn spread(slots: &mut [Slot], wishes: &[(usize, f64)]) {
    let (mut offsets, mut bottom, mut pools) = (Vec::new(), 0.0, Vec::<(f64, usize)>::new());
    for &(at, wish) in wishes {
        let offset = bottom + slots[at].above;
        bottom = offset + slots[at].below + GAP.y;
        offsets.push(offset);
        let (mut sum, mut count) = (wish - offset, 1);
        while let Some((more, others)) = pools.pop_if(|pool| pool.0 / pool.1 as f64 > sum / count as f64) {
            (sum, count) = (sum + more, count + others);
        }
        pools.push((sum, count));
    }
    let shifts = pools.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    for ((&(at, _), offset), shift) in wishes.iter().zip(offsets).zip(shifts) {
        slots[at].at.y = offset + shift;
    }
}

/// Where the line from a state's centre to `toward` leaves its shape.
fn border(picture: &Picture, shape: &Shape, toward: Point) -> Point {
    let (dx, dy) = (toward.x - shape.centre.x, toward.y - shape.centre.y);
    let (across, down) = (dx / shape.radius.x, dy / shape.radius.y);
    let is_box = picture.automaton.secrecy(shape.state) == Secrecy::Secret;
    let scale = if is_box { across.abs().max(down.abs()) } else { across.hypot(down) };
    Point { x: shape.centre.x + dx / scale, y: shape.centre.y + dy / scale }
}

/// The curve along a route, from left to right, and the foot of its label. It runs level through each layer.
fn through(picture: &Picture, shapes: &[Shape], slots: &[Slot], route: &[usize]) -> (Vec<Point>, Point) {
    let inner = &route[1..route.len() - 1];
    let sides = |&at: &usize| {
        [-0.4, 0.4].map(|side| Point { x: slots[at].at.x + side * slots[at].width, y: slots[at].at.y })
    };
    let mut stops: Vec<Point> = inner.iter().flat_map(sides).collect();
    stops.dedup();
    // At a state it keeps clear of the top and the bottom, where the loops are.
    let end = |shape: &Shape, next: Point| {
        let reach = (next.x - shape.centre.x) / 2.0;
        let rise = (next.y - shape.centre.y).clamp(-reach.abs() * 1.3, reach.abs() * 1.3)
            * (shape.radius.y / shape.radius.x).sqrt();
        let at = border(picture, shape, Point { x: shape.centre.x + reach, y: shape.centre.y + rise * 0.8 });
        [
            at,
            Point { x: at.x + (next.x - at.x) * 0.3, y: at.y + (next.y - at.y) * 0.55 },
            Point { x: at.x + (next.x - at.x) * 0.6, y: next.y },
            next,
        ]
    };
    let mut points = end(&shapes[route[0]], stops[0]).to_vec();
    for pair in stops.windows(2) {
        let x = f64::midpoint(pair[0].x, pair[1].x);
        points.extend([Point { x, y: pair[0].y }, Point { x, y: pair[1].y }, pair[1]]);
    }
    points.extend(end(&shapes[route[route.len() - 1]], stops[stops.len() - 1]).into_iter().rev().skip(1));
    (points, slots[inner.iter().copied().find(|&at| slots[at].above > 0.0).unwrap_or(inner[0])].at)
}

fn self_loop(picture: &Picture, shape: &Shape, label: Vec<String>, observable: bool) -> Curve {
    let side = if observable { -1.0 } else { 1.0 };
    let near =
        |dx: f64, dy: f64| Point { x: shape.centre.x + dx, y: shape.centre.y + side * (shape.radius.y + dy) };
    let ends = [-5.0, 5.0].map(|dx| border(picture, shape, near(dx, 0.0)));
    let foot = near(0.0, LOOP_HEIGHT + if observable { 0.0 } else { block_size(&label).y + 1.0 });
    Curve {
        observable,
        points: vec![ends[0], near(-15.0, 22.0), near(15.0, 22.0), ends[1]],
        label: stack(label, foot),
    }
}
