//! SVG, drawn from desc's own layout.

use super::geometry::{FONT_SIZE, LINE_HEIGHT, Outline, Point, Rectangle, text_size};
use super::layout::{Panel, START, layout};
use super::{CULPRIT, Figure, Picture, SECRET_FILL, Traffic};
use crate::automaton::Secrecy;
use crate::formats::xml::escape;

const INK: &str = "#222222";
const MARGIN: f64 = 10.0;

pub(in crate::formats) fn svg(figure: &Figure) -> Result<String, String> {
    let (layout, caption) = (layout(figure)?, text_size(&figure.caption));
    let width = layout.size.x.max(1.01 * caption.x + 2.0 * MARGIN).ceil();
    let height = (layout.size.y + caption.y + if figure.caption.is_empty() { 0.0 } else { MARGIN }).ceil();
    // The heads of arrows are drawn as shapes. A marker would need an id, and several pictures may share a page.
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"monospace\" font-size=\"{FONT_SIZE}\" fill=\"{INK}\">\n\
         <title>{}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        escape(&figure.title),
    );
    for (picture, panel) in figure.pictures.iter().zip(&layout.panels) {
        let Rectangle { centre, radius } = panel.frame;
        if figure.is_system {
            text += &format!(
                "<rect class=\"part\" {} rx=\"4\" fill=\"none\" stroke=\"#bbbbbb\"/>\n",
                place(panel.frame)
            );
        }
        let corner = centre.moved(MARGIN - radius.x, MARGIN / 2.0 - radius.y);
        text += &lines(picture.heading.get(..1).unwrap_or_default(), corner, " font-weight=\"bold\"");
        text += &lines(picture.heading.get(1..).unwrap_or_default(), corner.moved(0.0, LINE_HEIGHT), "");
        let Point { x, y } = panel.origin;
        text += &format!(
            "<g transform=\"translate({x:.1} {y:.1})\" text-anchor=\"middle\">\n{}</g>\n",
            diagram(picture, panel)
        );
    }
    Ok(text + &lines(&figure.caption, Point { x: MARGIN, y: layout.size.y }, "") + "</svg>\n")
}

fn diagram(picture: &Picture, panel: &Panel) -> String {
    let (automaton, mut text) = (&picture.automaton, String::new());
    for (arrow, curve) in picture.arrows.iter().zip(&panel.curves) {
        text += &stroke(&curve.points(&panel.shapes), arrow.observable, arrow.traffic());
        let Rectangle { centre, radius } = curve.label_bounds();
        let colour =
            arrow.traffic().map(|traffic| format!(" fill=\"{}\"", traffic.colour())).unwrap_or_default();
        text += &lines(&curve.label, centre.moved(0.0, -radius.y), &colour);
    }
    for shape in &panel.shapes {
        let (Rectangle { centre, radius }, secrecy) = (shape.outline.bounds, automaton.secrecy(shape.state));
        let (colour, width) = match picture.traffic(shape.state) {
            _ if picture.trace.culprit == Some(shape.state) => (CULPRIT, 2.4),
            Some(traffic) => (traffic.colour(), 1.6),
            None => (INK, 0.8),
        };
        let fill = if secrecy == Secrecy::Secret { SECRET_FILL } else { "white" };
        let dots = if secrecy == Secrecy::Neutral { " stroke-dasharray=\"1 2\"" } else { "" };
        let paint = format!("fill=\"{fill}\" stroke=\"{colour}\"{dots}");
        text += &format!(
            "<rect class=\"state\" {} {paint} stroke-width=\"{width}\"/>\n",
            outline(shape.outline, 0.0)
        );
        if automaton.is_marked(shape.state) {
            text += &format!("<rect {} {paint} stroke-width=\"0.8\"/>\n", outline(shape.outline, 2.5));
        }
        if automaton.is_initial(shape.state) {
            let [from, to] = [START, 0.0].map(|length| centre.moved(-radius.x - length, 0.0));
            let [run, cover] =
                [&picture.trace, &picture.cover].map(|it| it.states.first() == Some(&shape.state));
            text += &stroke(&[from, from, to, to], true, Traffic::of(run, cover));
        }
        text += &lines(std::slice::from_ref(&shape.label), centre.moved(0.0, -LINE_HEIGHT / 2.0), "");
    }
    text
}

/// A curve with an arrowhead at its end.
fn stroke(points: &[Point], is_observable: bool, traffic: Option<Traffic>) -> String {
    let (colour, width, head) = traffic.map_or((INK, 0.8, 6.5), |traffic| (traffic.colour(), 1.6, 8.0));
    let tip = points[points.len() - 1];
    let behind = points.iter().rev().find(|point| point.distance(tip) > 0.5).unwrap_or(&points[0]);
    let (sine, cosine) = tip.bearing(*behind).sin_cos();
    let spot = |point: &Point| format!("{:.1} {:.1}", point.x, point.y);
    let near_tip = |back: f64, aside: f64| {
        spot(&tip.moved(head * (back * cosine - aside * sine), head * (back * sine + aside * cosine)))
    };
    // The line stops inside the head, so that its width does not blunt the tip.
    let middle: Vec<String> = points[1..points.len() - 1].iter().map(spot).collect();
    let (start, middle, end) = (spot(&points[0]), middle.join(" "), near_tip(0.4, 0.0));
    let dashes = if is_observable { "" } else { " stroke-dasharray=\"4 3\"" };
    format!(
        "<path class=\"arrow\" d=\"M{start} C{middle} {end}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n\
         <path d=\"M{} L{} {} {} z\" fill=\"{colour}\"/>\n",
        spot(&tip),
        near_tip(1.0, 0.35),
        near_tip(0.8, 0.0),
        near_tip(1.0, -0.35),
    )
}

/// Lines of text under `top`.
fn lines(lines: &[String], top: Point, attributes: &str) -> String {
    let line = |(nth, line): (u32, &String)| {
        let y = top.y + LINE_HEIGHT * (f64::from(nth) + 0.5) + 0.33 * FONT_SIZE;
        format!(
            "<text x=\"{:.1}\" y=\"{y:.1}\" xml:space=\"preserve\"{attributes}>{}</text>\n",
            top.x,
            escape(line)
        )
    };
    (0..).zip(lines).map(line).collect()
}

fn place(Rectangle { centre, radius }: Rectangle) -> String {
    let (x, y) = (centre.x - radius.x, centre.y - radius.y);
    format!("x=\"{x:.1}\" y=\"{y:.1}\" width=\"{:.1}\" height=\"{:.1}\"", 2.0 * radius.x, 2.0 * radius.y)
}

fn outline(Outline { bounds, is_box }: Outline, inset: f64) -> String {
    format!(
        "{} rx=\"{:.1}\"",
        place(bounds.grown(-inset)),
        if is_box { 0.0 } else { bounds.radius.y - inset }
    )
}
