//! Points, boxes, the outlines of states, and curves. Lengths are in points, with y downward.

pub(super) const FONT_SIZE: f64 = 10.0;
pub(super) const LINE_HEIGHT: f64 = 12.0;
/// How far TikZ's `to[out=..., in=...]` puts a control point from its end, as a share of the distance between the ends.
const TIKZ_REACH: f64 = 0.3915;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub(super) fn moved(self, x: f64, y: f64) -> Point {
        Point { x: self.x + x, y: self.y + y }
    }

    pub(super) fn distance(self, other: Point) -> f64 {
        (other.x - self.x).hypot(other.y - self.y)
    }

    /// The direction of `other`, in radians.
    pub(super) fn bearing(self, other: Point) -> f64 {
        (other.y - self.y).atan2(other.x - self.x)
    }
}

/// The width and the height of some lines. Text is set in a fixed-width font, so its size is known.
pub(super) fn text_size(lines: &[String]) -> Point {
    let columns =
        |line: &String| line.chars().map(|character| if character >= '\u{2e80}' { 2.0 } else { 1.0 }).sum();
    Point {
        x: 0.6 * FONT_SIZE * lines.iter().map(columns).fold(0.0, f64::max),
        y: LINE_HEIGHT * lines.len() as f64,
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rectangle {
    pub centre: Point,
    /// Half its width and half its height.
    pub radius: Point,
}

impl Rectangle {
    pub(super) fn grown(self, margin: f64) -> Rectangle {
        Rectangle { radius: self.radius.moved(margin, margin), ..self }
    }

    pub(super) fn meets(self, other: Rectangle) -> bool {
        (self.centre.x - other.centre.x).abs() < self.radius.x + other.radius.x
            && (self.centre.y - other.centre.y).abs() < self.radius.y + other.radius.y
    }
}

/// The outline of a state: a box, or else a circle that is drawn out sideways to hold its name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    pub bounds: Rectangle,
    pub is_box: bool,
}

impl Outline {
    /// The point of its right side (1) or its left side (-1) at which an arrow leaves at `angle` below the level.
    pub(super) fn port(self, side: f64, angle: f64) -> Point {
        let Rectangle { centre, radius } = self.bounds;
        let across = if self.is_box { radius.x } else { radius.x - radius.y * (1.0 - angle.cos()) };
        centre.moved(side * across, radius.y * angle.sin())
    }

    /// Whether `point` is inside it by more than `depth`.
    pub(super) fn holds(self, point: Point, depth: f64) -> bool {
        let Rectangle { centre, radius } = self.bounds;
        let (x, y) = ((point.x - centre.x).abs(), (point.y - centre.y).abs());
        match self.is_box {
            true => x < radius.x - depth && y < radius.y - depth,
            false => (x - (radius.x - radius.y)).max(0.0).hypot(y) < radius.y - depth,
        }
    }
}

/// A point of a curve, with the direction of the curve there in radians.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub at: Point,
    pub heading: f64,
}

/// The cubic curve between two knots, as TikZ draws it from the two directions.
#[derive(Clone, Copy)]
pub(super) struct PathPiece(pub Knot, pub Knot);

impl PathPiece {
    pub(super) fn all(knots: &[Knot]) -> impl Iterator<Item = PathPiece> + '_ {
        knots.windows(2).map(|pair| PathPiece(pair[0], pair[1]))
    }

    /// The option of that name in TikZ. It is less than 1 for a steep piece, which would otherwise turn back.
    pub(super) fn looseness(self) -> f64 {
        let PathPiece(from, to) = self;
        (0.7 * (to.at.x - from.at.x).abs() / (TIKZ_REACH * from.at.distance(to.at)).max(1e-9)).min(1.0)
    }

    /// Its start, its two control points and its end.
    pub(super) fn points(self) -> [Point; 4] {
        let PathPiece(from, to) = self;
        let reach = TIKZ_REACH * from.at.distance(to.at) * self.looseness();
        let control =
            |knot: Knot, reach: f64| knot.at.moved(reach * knot.heading.cos(), reach * knot.heading.sin());
        [from.at, control(from, reach), control(to, -reach), to.at]
    }

    /// The point at the time `t`, from 0 to 1.
    pub(super) fn at(self, t: f64) -> Point {
        let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        let weighted = self.points().into_iter().zip(weights);
        weighted.fold(Point::default(), |sum, (point, weight)| sum.moved(weight * point.x, weight * point.y))
    }

    /// Points along it, about two apart, without its start.
    pub(super) fn samples(self) -> impl Iterator<Item = Point> {
        let count = (self.0.at.distance(self.1.at) / 2.0) as u32 + 2;
        (1..=count).map(move |step| self.at(f64::from(step) / f64::from(count)))
    }

    pub(super) fn is_straight(self) -> bool {
        let chord = self.0.at.bearing(self.1.at);
        [self.0, self.1].iter().all(|knot| (knot.heading - chord).cos() > 0.9998)
    }
}

/// The numbers that are nearest to `wishes` in the sense of least squares, and never fall. Neighbours that are out of
/// order are pooled, and take their mean. It takes linear time.
pub(super) fn nearest_rising(wishes: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut pools = Vec::<(f64, usize)>::new();
    for wish in wishes {
        let (mut sum, mut count) = (wish, 1);
        while let Some((more, others)) = pools.pop_if(|pool| pool.0 / pool.1 as f64 > sum / count as f64) {
            (sum, count) = (sum + more, count + others);
        }
        pools.push((sum, count));
    }
    pools.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count)).collect()
}
