//! Lays out a figure: each picture in `layers`, with its `ports` and its `routing`, and the pictures side by side.
//!
//! desc has a layout of its own because the crate layout-rs, which needs no Graphviz either, lets arrows cross
//! states; `docs/performance.md` has the comparison.

use super::geometry::{Knot, LINE_HEIGHT, Outline, PathPiece, Point, Rectangle, text_size};
use super::layers::{self, GAP, Slot};
use super::routing::{self, Corridor, Route};
use super::{Figure, Picture, ports};
use crate::automaton::{Secrecy, StateId};
use crate::budget::limits::{PICTURE_ARROWS, PICTURE_STATES};
use crate::diagnostic::thousands;

/// The length of the arrow into an initial state.
pub(super) const START: f64 = 16.0;
/// How far the control points of a loop are from its ends, and how far it then stands out.
pub(super) const LOOP_REACH: f64 = 22.0;
const LOOP_HEIGHT: f64 = 17.0;
/// The pictures of a system go on in the next row past this width, unless that would make the whole taller than wide.
const ROW_WIDTH: f64 = 1_200.0;

pub(super) struct NodeShape {
    pub state: StateId,
    pub outline: Outline,
    pub label: String,
}

/// How one arrow of the picture is drawn.
pub(super) struct Curve {
    /// The numbers of its source and its target among the shapes.
    pub ends: (usize, usize),
    pub label: Vec<String>,
    pub course: Course,
}

pub(super) enum Course {
    /// Above its state (-1) or below it (1), with the place of its label.
    Loop(f64, Rectangle),
    /// The route, and whether the arrow follows it from right to left.
    Between(Route, bool),
}

impl Curve {
    /// A start, then two control points and an end for each cubic piece.
    pub(super) fn points(&self, shapes: &[NodeShape]) -> Vec<Point> {
        match &self.course {
            Course::Loop(side, _) => {
                let Rectangle { centre, radius } = shapes[self.ends.0].outline.bounds;
                let (sine, cosine) = 15f64.to_radians().sin_cos();
                let at = |across: f64, reach: f64| {
                    centre.moved(across * (radius.y + reach) * sine, side * (radius.y + reach * cosine))
                };
                let rim = |across: f64| {
                    if shapes[self.ends.0].outline.holds(at(across, -0.5), 0.0) { 0.0 } else { -0.5 }
                };
                vec![at(-1.0, rim(-1.0)), at(-1.0, LOOP_REACH), at(1.0, LOOP_REACH), at(1.0, rim(1.0))]
            }
            Course::Between(route, is_reversed) => {
                let rest = PathPiece::all(&route.knots).flat_map(|piece| piece.points().into_iter().skip(1));
                let mut points: Vec<Point> = [route.knots[0].at].into_iter().chain(rest).collect();
                is_reversed.then(|| points.reverse());
                points
            }
        }
    }

    pub(super) fn label_bounds(&self) -> Rectangle {
        match &self.course {
            Course::Loop(_, bounds) => *bounds,
            Course::Between(route, _) => route.label.bounds,
        }
    }
}

/// One picture, in coordinates of its own.
pub(super) struct Panel {
    /// Where its origin is in the figure, and what it takes up there, its heading included.
    pub origin: Point,
    pub frame: Rectangle,
    /// They are in the order of the picture's states and arrows.
    pub shapes: Vec<NodeShape>,
    pub curves: Vec<Curve>,
}

pub(super) struct Layout {
    pub size: Point,
    pub panels: Vec<Panel>,
}

pub(super) fn layout(figure: &Figure) -> Result<Layout, String> {
    if !figure.can_be_laid_out() {
        let (states, arrows) = (thousands(PICTURE_STATES), thousands(PICTURE_ARROWS));
        return Err(format!(
            "the picture is past the limit of {states} states and {arrows} arrows; write `dot`, and lay that out with Graphviz"
        ));
    }
    let mut panels: Vec<Panel> = figure.pictures.iter().map(panel).collect();
    let area: f64 = panels.iter().map(|panel| 4.0 * panel.frame.radius.x * panel.frame.radius.y).sum();
    let margin = if figure.is_system { GAP.y } else { 0.0 };
    let (mut size, mut next) = (Point::default(), Point { x: margin, y: margin });
    for Panel { origin, frame, .. } in &mut panels {
        if next.x > margin && next.x + 2.0 * frame.radius.x > ROW_WIDTH.max((1.5 * area).sqrt()) {
            next = Point { x: margin, y: size.y };
        }
        let centre = next.moved(frame.radius.x, frame.radius.y);
        (*origin, frame.centre) = (centre.moved(-frame.centre.x, -frame.centre.y), centre);
        next.x += 2.0 * frame.radius.x + margin;
        size = Point { x: size.x.max(next.x), y: size.y.max(next.y + 2.0 * frame.radius.y + margin) };
    }
    Ok(Layout { size, panels })
}

fn panel(picture: &Picture) -> Panel {
    let index = |state: StateId| picture.states.binary_search(&state).unwrap_or(0);
    let ends: Vec<(usize, usize)> =
        picture.arrows.iter().map(|arrow| (index(arrow.source), index(arrow.target))).collect();
    let labels: Vec<Vec<String>> = picture.arrows.iter().map(|arrow| picture.arrow_label(arrow)).collect();
    let is_initial = |at: usize| picture.automaton.is_initial(picture.states[at]);
    let initial = (0..picture.states.len()).filter(|&at| is_initial(at)).collect();
    let ranks = layers::ranks(picture.states.len(), initial, &ends);

    let mut slots: Vec<Slot> = ranks.iter().map(|rank| Slot { layer: 2 * rank, ..Slot::default() }).collect();
    let paths: Vec<Vec<usize>> =
        ends.iter().zip(&labels).map(|(&ends, label)| add_path(&mut slots, ends, label)).collect();
    let mut shapes = Vec::new();
    for (at, (&state, slot)) in picture.states.iter().zip(&mut slots).enumerate() {
        let shape =
            shape(picture, state, ports::radius_for(slot.links.each_ref().map(Vec::len), is_initial(at)));
        let radius = shape.outline.bounds.radius;
        (slot.width, slot.above, slot.below) =
            (2.0 * (radius.x + if is_initial(at) { START } else { 0.0 }), radius.y, radius.y);
        shapes.push(shape);
    }
    // An observable loop goes above its state, and the other below.
    let loops = || (0..ends.len()).filter(|&arrow| paths[arrow].is_empty());
    for arrow in loops() {
        let (slot, size) = (&mut slots[ends[arrow].0], text_size(&labels[arrow]));
        *(if picture.arrows[arrow].observable { &mut slot.above } else { &mut slot.below }) +=
            LOOP_HEIGHT + size.y;
        slot.width = slot.width.max(size.x);
    }
    let bands = layers::place(&mut slots, &paths);
    shapes.iter_mut().zip(&slots).for_each(|(shape, slot)| shape.outline.bounds.centre = slot.at);

    let mut fixtures = Vec::new();
    for Rectangle { centre, radius } in
        (0..shapes.len()).filter(|&at| is_initial(at)).map(|at| shapes[at].outline.bounds)
    {
        let (centre, radius) =
            (centre.moved(-radius.x - 0.75 * START, 0.0), Point { x: 0.25 * START, y: 2.0 });
        fixtures.push(Rectangle { centre, radius });
    }
    let mut courses: Vec<Option<Course>> = ends.iter().map(|_| None).collect();
    for arrow in loops() {
        let (state, size) = (shapes[ends[arrow].0].outline.bounds, text_size(&labels[arrow]));
        let side = if picture.arrows[arrow].observable { -1.0 } else { 1.0 };
        let beyond = |distance: f64| state.centre.moved(0.0, side * (state.radius.y + distance));
        let label = Rectangle {
            centre: beyond(LOOP_HEIGHT + size.y / 2.0),
            radius: Point { x: size.x / 2.0, y: size.y / 2.0 },
        };
        let radius = Point { x: 0.26 * state.radius.y + 3.0, y: LOOP_HEIGHT / 2.0 };
        fixtures.extend([label, Rectangle { centre: beyond(LOOP_HEIGHT / 2.0), radius }]);
        courses[arrow] = Some(Course::Loop(side, label));
    }

    let outlines: Vec<Outline> = shapes.iter().map(|shape| shape.outline).collect();
    let angles = port_angles(&slots, &outlines, is_initial);
    let others: Vec<usize> = (0..ends.len()).filter(|&arrow| !paths[arrow].is_empty()).collect();
    let corridor =
        |&arrow: &usize| corridor(&paths[arrow], &labels[arrow], &slots, &bands, &outlines, &angles);
    let routes = routing::route(&others.iter().map(corridor).collect::<Vec<_>>(), &outlines, &fixtures);
    for (&arrow, route) in others.iter().zip(routes) {
        courses[arrow] = Some(Course::Between(route, paths[arrow][0] != ends[arrow].0));
    }
    let curves = ends.into_iter().zip(labels).zip(courses.into_iter().flatten());
    let curves: Vec<Curve> = curves.map(|((ends, label), course)| Curve { ends, label, course }).collect();
    Panel { origin: Point::default(), frame: frame(picture, &shapes, &curves, fixtures), shapes, curves }
}

/// Adds the slots of an arrow, and lists them from its left state to its right one. A loop has none.
fn add_path(slots: &mut Vec<Slot>, (source, target): (usize, usize), label: &[String]) -> Vec<usize> {
    if source == target {
        return Vec::new();
    }
    let (left, right) =
        if slots[source].layer < slots[target].layer { (source, target) } else { (target, source) };
    let (mut path, labelled) = (vec![left], ((slots[left].layer + slots[right].layer - 1) / 2) | 1);
    for layer in slots[left].layer + 1..slots[right].layer {
        let size = if layer == labelled { text_size(label) } else { Point::default() };
        path.push(slots.len());
        slots.push(Slot { layer, width: size.x, above: size.y, ..Slot::default() });
    }
    path.push(right);
    for pair in path.windows(2) {
        slots[pair[0]].links[1].push(pair[1]);
        slots[pair[1]].links[0].push(pair[0]);
    }
    path
}

fn shape(picture: &Picture, state: StateId, half_height: f64) -> NodeShape {
    let label = picture.state_label(state);
    let half_width = text_size(std::slice::from_ref(&label)).x / 2.0;
    // A name that nearly fills a circle still gets one.
    let x = if half_width + 4.0 <= half_height { half_height } else { (half_width + 8.0).max(half_height) };
    let bounds = Rectangle { centre: Point::default(), radius: Point { x, y: half_height } };
    NodeShape {
        state,
        outline: Outline { bounds, is_box: picture.automaton.secrecy(state) == Secrecy::Secret },
        label,
    }
}

/// For each slot beside a state, the angle of its port at the state on its left and at the state on its right.
fn port_angles(slots: &[Slot], outlines: &[Outline], is_initial: impl Fn(usize) -> bool) -> Vec<[f64; 2]> {
    let mut angles = vec![[0.0; 2]; slots.len()];
    for (state, side) in (0..outlines.len()).flat_map(|state| [(state, 0), (state, 1)]) {
        let (Rectangle { centre, radius }, mut neighbours) =
            (outlines[state].bounds, slots[state].links[side].clone());
        neighbours.sort_by(|&a, &b| slots[a].at.y.total_cmp(&slots[b].at.y));
        let wish = |&other: &usize| {
            (slots[other].at.y - centre.y).atan2((slots[other].at.x - centre.x).abs() - (radius.x - radius.y))
        };
        let wishes: Vec<f64> = neighbours.iter().map(wish).collect();
        let chosen = ports::angles(&wishes, radius.y, side == 0 && is_initial(state));
        neighbours.iter().zip(chosen).for_each(|(&other, angle)| angles[other][1 - side] = angle);
    }
    angles
}

fn corridor(
    path: &[usize],
    label: &[String],
    slots: &[Slot],
    bands: &[[f64; 2]],
    outlines: &[Outline],
    angles: &[[f64; 2]],
) -> Corridor {
    let (states, inner) = ([path[0], path[path.len() - 1]], &path[1..path.len() - 1]);
    let (leaving, entering) = (angles[inner[0]][0], angles[inner[inner.len() - 1]][1]);
    let (first, last) = (outlines[states[0]].port(1.0, leaving), outlines[states[1]].port(-1.0, entering));
    let band = |slot: usize| bands[slots[slot].layer];
    let mut stretches = vec![[first.x, band(states[0])[1], first.y]];
    stretches.extend(inner.iter().map(|&slot| [band(slot)[0], band(slot)[1], slots[slot].at.y]));
    stretches.push([band(states[1])[0], last.x, last.y]);
    Corridor {
        states,
        ports: [Knot { at: first, heading: leaving }, Knot { at: last, heading: -entering }],
        stretches,
        foot: slots[inner.iter().copied().find(|&slot| slots[slot].above > 0.0).unwrap_or(inner[0])].at,
        label_size: text_size(label),
    }
}

/// The box around all that is drawn, with room for the heading at its top.
fn frame(picture: &Picture, shapes: &[NodeShape], curves: &[Curve], mut boxes: Vec<Rectangle>) -> Rectangle {
    boxes.extend(
        shapes.iter().map(|shape| shape.outline.bounds).chain(curves.iter().map(Curve::label_bounds)),
    );
    for curve in curves {
        let Course::Between(route, _) = &curve.course else { continue };
        let points =
            PathPiece::all(&route.knots).flat_map(|piece| [0.0, 0.25, 0.5, 0.75].map(|time| piece.at(time)));
        boxes.extend(points.map(|centre| Rectangle { centre, radius: Point::default() }));
    }
    let extreme =
        |edge: fn(&Rectangle) -> f64| boxes.iter().map(edge).reduce(f64::max).unwrap_or(0.0) + GAP.y;
    let (left, top) = (-extreme(|it| it.radius.x - it.centre.x), -extreme(|it| it.radius.y - it.centre.y));
    let (right, bottom) = (extreme(|it| it.centre.x + it.radius.x), extreme(|it| it.centre.y + it.radius.y));
    let heading = text_size(&picture.heading);
    let top = top - heading.y - if picture.heading.is_empty() { 0.0 } else { LINE_HEIGHT / 3.0 };
    Rectangle {
        centre: Point { x: f64::midpoint(left, right), y: f64::midpoint(top, bottom) },
        radius: Point { x: (right - left).max(heading.x + 2.0 * GAP.y) / 2.0, y: (bottom - top) / 2.0 },
    }
}
