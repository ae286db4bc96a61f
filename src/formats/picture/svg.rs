//! SVG, drawn from desc's own layout.

use super::layout::{FONT_SIZE, Point, START, Shape, layout};
use super::{Picture, visible};
use crate::automaton::Secrecy;
use crate::formats::xml::escape;

const INK: &str = "#222222";

pub(in crate::formats) fn svg(picture: &Picture) -> Result<String, String> {
    let (automaton, layout) = (picture.automaton, layout(picture)?);
    let Point { x: width, y: height } = layout.size;
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}pt\" height=\"{height:.0}pt\" viewBox=\"0 0 {width:.0} {height:.0}\">\n\
         <title>{}</title>\n\
         <defs><marker id=\"tip\" viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" markerWidth=\"8\" markerHeight=\"8\" orient=\"auto\">\
         <path d=\"M0 1.5 L10 5 L0 8.5 L2 5 z\" fill=\"{INK}\"/></marker></defs>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <g fill=\"none\" stroke=\"{INK}\" stroke-width=\"0.8\">\n",
        escape(&visible(automaton.name())),
    );
    for curve in &layout.curves {
        let points: Vec<String> =
            curve.points.iter().map(|point| format!("{:.1} {:.1}", point.x, point.y)).collect();
        let dashes = if curve.observable { "" } else { " stroke-dasharray=\"4 3\"" };
        text += &format!(
            "<path d=\"M{} C{}\"{dashes} marker-end=\"url(#tip)\"/>\n",
            points[0],
            points[1..].join(" ")
        );
    }
    for shape in &layout.shapes {
        let secrecy = automaton.secrecy(shape.state);
        text += &outline(shape, secrecy, 0.0);
        if automaton.is_marked(shape.state) {
            text += &outline(shape, secrecy, 2.5);
        }
        if automaton.is_initial(shape.state) {
            let (x, y) = (shape.centre.x - shape.radius.x - START, shape.centre.y);
            text += &format!("<path d=\"M{x:.1} {y:.1} h{START}\" marker-end=\"url(#tip)\"/>\n");
        }
    }
    text += &format!(
        "</g>\n<g font-family=\"monospace\" font-size=\"{FONT_SIZE}\" text-anchor=\"middle\" fill=\"{INK}\" xml:space=\"preserve\">\n"
    );
    let names = layout.shapes.iter().map(|shape| (&shape.centre, &shape.label));
    for (at, line) in
        names.chain(layout.curves.iter().flat_map(|curve| &curve.label).map(|(at, line)| (at, line)))
    {
        text += &format!(
            "<text x=\"{:.1}\" y=\"{:.1}\">{}</text>\n",
            at.x,
            at.y + 0.33 * FONT_SIZE,
            escape(line)
        );
    }
    Ok(text + "</g>\n</svg>\n")
}

fn outline(shape: &Shape, secrecy: Secrecy, inset: f64) -> String {
    let (Point { x, y }, rx, ry) = (shape.centre, shape.radius.x - inset, shape.radius.y - inset);
    let dots = if secrecy == Secrecy::Neutral { " stroke-dasharray=\"1 2\"" } else { "" };
    match secrecy {
        Secrecy::Secret => {
            format!(
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" fill=\"#fde2e0\"/>\n",
                x - rx,
                y - ry,
                2.0 * rx,
                2.0 * ry
            )
        }
        _ => format!(
            "<ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{rx:.1}\" ry=\"{ry:.1}\" fill=\"white\"{dots}/>\n"
        ),
    }
}
