//! Draws each arrow from port to port, clear of every state and every label.
//!
//! An arrow starts as its *safe* curve, which is level within each layer and climbs only in the gaps between layers. It
//! touches nothing, since it stays within its own slots. Then each arrow in turn takes the simplest curve that also
//! touches nothing, and crosses no more arrows. So the invariant, that nothing touches, holds throughout. That is
//! quadratic in the arrows, and a large picture keeps its safe curves.

use super::geometry::{Knot, Outline, PathPiece, Point, Rectangle};

/// The most arrows, and the greatest sum of their widths, that are made simpler.
const MOST_SIMPLIFIED: (usize, f64) = (300, 150_000.0);
/// The distance between the columns at which a curve's height is known.
const STEP: f64 = 3.0;

/// Where a label stands beside its point of the curve: -1, 0 or 1 across, and -1 for above or 1 for below.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Side(pub f64, pub f64);

#[derive(Clone, Copy, Debug)]
pub(super) struct LabelPlace {
    /// The piece of the curve, and the time on it from 0 to 1.
    pub piece: usize,
    pub time: f64,
    pub side: Side,
    pub bounds: Rectangle,
}

/// It runs from left to right, whichever way its arrow points.
#[derive(Clone, Debug)]
pub(super) struct Route {
    pub knots: Vec<Knot>,
    pub label: LabelPlace,
}

/// What the layers leave to one arrow.
pub(super) struct Corridor {
    /// The states at its left and its right end.
    pub states: [usize; 2],
    /// Its ports, each with the direction in which it would best pass there.
    pub ports: [Knot; 2],
    /// The left edge, the right edge and the height of its stretch in each layer, those of its states included.
    pub stretches: Vec<[f64; 3]>,
    /// The point over which its label has room, and the size of that.
    pub foot: Point,
    pub label_size: Point,
}

fn level(x: f64, y: f64) -> Knot {
    Knot { at: Point { x, y }, heading: 0.0 }
}

impl Corridor {
    fn safe_knots(&self) -> Vec<Knot> {
        let mut knots: Vec<Knot> = Vec::new();
        for knot in self.stretches.iter().flat_map(|&[left, right, y]| [level(left, y), level(right, y)]) {
            let is_level_with = |other: &Knot| (other.at.y - knot.at.y).abs() < 0.01;
            match &mut knots[..] {
                [.., last] if last.at.distance(knot.at) < 0.01 => {}
                [.., before, last] if is_level_with(before) && is_level_with(last) => *last = knot,
                _ => knots.push(knot),
            }
        }
        knots
    }

    fn label_at(&self, piece: usize, time: f64, point: Point, side: Side) -> LabelPlace {
        let radius = Point { x: self.label_size.x / 2.0, y: self.label_size.y / 2.0 };
        let centre = point.moved(side.0 * (radius.x + 1.5), side.1 * (radius.y + 1.5));
        LabelPlace { piece, time, side, bounds: Rectangle { centre, radius } }
    }

    /// The route by `knots`, which must be level under the room of the label.
    fn with_own_label(&self, knots: Vec<Knot>) -> Route {
        let piece = knots.partition_point(|knot| knot.at.x < self.foot.x).clamp(1, knots.len() - 1) - 1;
        let time = (self.foot.x - knots[piece].at.x) / (knots[piece + 1].at.x - knots[piece].at.x);
        Route { label: self.label_at(piece, time, self.foot, Side(0.0, -1.0)), knots }
    }

    /// Curves that are simpler than the safe one, the simplest first.
    fn simpler_curves(&self) -> Vec<Vec<Knot>> {
        let [first, last] = self.ports;
        let inner = &self.stretches[1..self.stretches.len() - 1];
        let (left, right) = (inner[0][0] - 0.01, inner[inner.len() - 1][1] + 0.01);
        let safe = self.safe_knots();
        let under_label = [-0.4, 0.4].map(|side| level(self.foot.x + side * self.label_size.x, self.foot.y));
        let between =
            |from: f64, to: f64| safe.iter().copied().filter(move |knot| from < knot.at.x && knot.at.x < to);
        // A long arrow may also turn later, in the layers of the first and the last states that it passes.
        let late = (inner.len() > 1).then(|| [inner[1], inner[inner.len() - 2]]);
        let late = late.map(|[one, other]| {
            let turns = [level(one[0], one[2])].into_iter().chain(between(one[0] + 0.01, other[1] - 0.01));
            [first].into_iter().chain(turns).chain([level(other[1], other[2]), last]).collect()
        });
        let mut curves = vec![vec![first, last], vec![first, level(self.foot.x, self.foot.y), last]];
        curves.push(vec![first, under_label[0], under_label[1], last]);
        curves.extend(late);
        curves.push([first].into_iter().chain(between(left, right)).chain([last]).collect());
        curves.push([first].into_iter().chain(between(left, f64::INFINITY)).collect());
        curves.push(between(f64::NEG_INFINITY, right).chain([last]).collect());
        curves.retain(|knots| knots.len() > 1 && knots.is_sorted_by(|a, b| a.at.x + 0.5 < b.at.x));
        curves
    }

    /// Places for the label along `knots`: near the middle first, and on the outer side of a bend first.
    fn label_places(&self, knots: &[Knot]) -> Vec<LabelPlace> {
        let (first, last) = (knots[0].at, knots[knots.len() - 1].at);
        let mut spots: Vec<(usize, f64, PathPiece)> = PathPiece::all(knots)
            .enumerate()
            .flat_map(|(nth, piece)| [0.5, 0.35, 0.65, 0.2, 0.8, 1.0].map(|time| (nth, time, piece)))
            .filter(|&(nth, time, _)| time < 1.0 || nth + 2 < knots.len())
            .collect();
        let from_middle =
            |spot: &(usize, f64, PathPiece)| (2.0 * spot.2.at(spot.1).x - first.x - last.x).abs();
        spots.sort_by(|a, b| from_middle(a).total_cmp(&from_middle(b)));
        let places = spots.into_iter().take(8).flat_map(|(nth, time, piece)| {
            let point = piece.at(time);
            let chord = first.y + (last.y - first.y) * (point.x - first.x) / (last.x - first.x);
            let outer = if point.y > chord + 2.0 { 1.0 } else { -1.0 };
            let falls = (piece.at(time + 0.02).y - point.y).signum();
            [Side(0.0, outer), Side(-falls * outer, outer), Side(0.0, -outer), Side(falls * outer, -outer)]
                .map(|side| self.label_at(nth, time, point, side))
        });
        places.collect()
    }
}

/// The height of a curve at each multiple of [`STEP`] that it spans.
struct Profile {
    first: usize,
    heights: Vec<f64>,
}

impl Profile {
    fn of(knots: &[Knot]) -> Profile {
        let (mut last, first) = (knots[0].at, (knots[0].at.x / STEP) as usize);
        let mut heights = vec![last.y];
        for point in PathPiece::all(knots).flat_map(PathPiece::samples) {
            while let Some(x) = Some((first + heights.len()) as f64 * STEP).filter(|&x| x <= point.x) {
                heights.push(last.y + (point.y - last.y) * (x - last.x) / (point.x - last.x));
            }
            last = point;
        }
        heights.push(last.y);
        Profile { first, heights }
    }

    fn meets(&self, Rectangle { centre, radius }: Rectangle) -> bool {
        let column = |x: f64| ((x / STEP) as usize).saturating_sub(self.first).min(self.heights.len());
        let spanned = &self.heights[column(centre.x - radius.x)..column(centre.x + radius.x + 2.0 * STEP)];
        let is_hit = |pair: &[f64]| {
            pair[0].min(pair[1]) < centre.y + radius.y && pair[0].max(pair[1]) > centre.y - radius.y
        };
        spanned.windows(2).any(is_hit)
    }

    /// How hard the two are to tell apart: each crossing counts, and so does each column in which they nearly touch.
    fn confusion(&self, other: &Profile) -> usize {
        let start = self.first.max(other.first);
        let pairs =
            self.heights.iter().skip(start - self.first).zip(other.heights.iter().skip(start - other.first));
        let (mut was_above, mut sum) = (None, 0);
        for gap in pairs.map(|(own, other)| own - other) {
            sum += 12 * usize::from(was_above.replace(gap < 0.0) == Some(gap >= 0.0))
                + usize::from(gap.abs() < 3.0);
        }
        sum
    }
}

struct Scene<'a> {
    states: &'a [Outline],
    /// Loops, their labels, and the arrows into initial states.
    fixtures: &'a [Rectangle],
    routes: Vec<Route>,
    profiles: Vec<Profile>,
}

/// A route for each corridor.
pub(super) fn route(corridors: &[Corridor], states: &[Outline], fixtures: &[Rectangle]) -> Vec<Route> {
    let routes: Vec<Route> =
        corridors.iter().map(|corridor| corridor.with_own_label(corridor.safe_knots())).collect();
    let width: f64 = corridors.iter().map(|corridor| corridor.ports[1].at.x - corridor.ports[0].at.x).sum();
    if corridors.len() > MOST_SIMPLIFIED.0 || width > MOST_SIMPLIFIED.1 {
        return routes;
    }
    let profiles = routes.iter().map(|route| Profile::of(&route.knots)).collect();
    let mut scene = Scene { states, fixtures, routes, profiles };
    // An arrow that has moved may leave room for one that had its turn before it.
    for (arrow, corridor) in (0..3).flat_map(|_| corridors.iter().enumerate()) {
        let confusion = scene.confusion(arrow, &scene.profiles[arrow]);
        let mut curves = corridor.simpler_curves().into_iter();
        if let Some((route, profile)) =
            curves.find_map(|knots| scene.admit(arrow, corridor, knots, confusion))
        {
            (scene.routes[arrow], scene.profiles[arrow]) = (route, profile);
        }
    }
    scene.routes
}

impl Scene<'_> {
    fn others(&self, arrow: usize) -> impl Iterator<Item = (&Route, &Profile)> {
        self.routes
            .iter()
            .zip(&self.profiles)
            .enumerate()
            .filter(move |other| other.0 != arrow)
            .map(|other| other.1)
    }

    fn confusion(&self, arrow: usize, profile: &Profile) -> usize {
        self.others(arrow).map(|(_, other)| profile.confusion(other)).sum()
    }

    /// The route by `knots`, if it touches nothing, has room for its label, and adds little to the `confusion`.
    fn admit(
        &self,
        arrow: usize,
        corridor: &Corridor,
        knots: Vec<Knot>,
        confusion: usize,
    ) -> Option<(Route, Profile)> {
        let profile = Profile::of(&knots);
        let strangers = self.states.iter().enumerate().filter(|state| !corridor.states.contains(&state.0));
        let labels =
            || self.others(arrow).map(|(route, _)| route.label.bounds).chain(self.fixtures.iter().copied());
        let is_in_own_state =
            |point| corridor.states.iter().any(|&state| self.states[state].holds(point, 0.5));
        let is_refused = strangers
            .map(|state| state.1.bounds.grown(4.0))
            .chain(labels())
            .any(|solid| profile.meets(solid))
            || PathPiece::all(&knots).flat_map(PathPiece::samples).any(is_in_own_state)
            || self.confusion(arrow, &profile) > confusion + 8;
        if is_refused {
            return None;
        }
        // A label must be nearer to its own arrow than to any other.
        let has_room = |place: &LabelPlace| {
            let mut solids = self.states.iter().map(|state| state.bounds).chain(labels());
            !profile.meets(Rectangle { radius: place.bounds.radius.moved(-2.5, 0.0), ..place.bounds })
                && !solids.any(|solid| solid.meets(place.bounds.grown(2.0)))
                && !self.others(arrow).any(|(_, other)| other.meets(place.bounds.grown(4.0)))
        };
        let label = corridor.label_places(&knots).into_iter().find(has_room)?;
        Some((Route { knots, label }, profile))
    }
}
