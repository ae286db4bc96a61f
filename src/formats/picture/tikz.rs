//! A `tikzpicture` to `\input` in a paper, written as an author would: with the library `automata`, a named node for
//! each state, and arrows that are attached to the nodes. It loads its libraries itself, and does so globally: TikZ
//! would otherwise forget them at the end of a `figure`, and still take them for loaded.

use std::collections::HashSet;
use std::f64::consts::PI;

use super::geometry::{FONT_SIZE, LINE_HEIGHT, PathPiece, Point, Rectangle};
use super::layout::{Course, Curve, LOOP_REACH, NodeShape, Panel, START, layout};
use super::{Arrow, Figure, Picture, Traffic};
use crate::automaton::Secrecy;
use crate::formats::des::free_name;
use crate::formats::writing::require_names;

/// The styles of a cover, and of what it shares with the run through the secret.
const COVER_STYLES: &str = "cover/.style={draw=green!50!black, line width=1.1pt}, in cover/.style={text=green!50!black},\n    \
    both/.style={draw=violet, line width=1.1pt}, in both/.style={text=violet},\n    ";

/// TeX has no length past 16,383 points.
const LARGEST: f64 = 16_000.0;

/// Makes `!`, `"`, `:`, `;`, `<`, `>` and `?` ordinary characters. Some languages of babel make them commands, which
/// breaks TikZ's own syntax and adds spaces to names.
const PLAIN_PUNCTUATION: &str =
    r"\catcode33=12 \catcode34=12 \catcode58=12 \catcode59=12 \catcode60=12 \catcode62=12 \catcode63=12";

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu \
    ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi \
    Σ Sigma Φ Phi Ψ Psi Ω Omega";

/// A character as pdfLaTeX sets it with no further package, if it can.
fn letter(character: char) -> Option<String> {
    Some(match character {
        ' ' | '{' | '}' | '&' | '#' | '_' | '%' => format!("\\{character}"),
        // The typewriter font has all of ASCII, and a character given by its number is never a command.
        '\\' | '$' | '^' | '~' | '"' | '`' => {
            format!("\\symbol{{{}}}{{}}", character as u32)
        }
        '!'..='~' => character.into(),
        'À'..='ÿ' if !"ÐðÞþ".contains(character) => character.into(),
        '…' => "...".into(),
        '₀'..='₉' => format!("${{}}_{}$", character as u32 - '₀' as u32),
        _ => format!("$\\{}$", GREEK.split(' ').skip_while(|word| !word.starts_with(character)).nth(1)?),
    })
}

fn tex(text: &str) -> String {
    // TeX keeps a single space between words by itself.
    let is_plain = !text.contains("  ") && text.trim() == text;
    text.chars()
        .filter_map(
            |character| if character == ' ' && is_plain { Some(" ".into()) } else { letter(character) },
        )
        .collect()
}

pub(in crate::formats) fn tikz(figure: &Figure) -> Result<String, String> {
    const RULE: &str = "pdfLaTeX sets only Latin and Greek letters; write `svg` instead";
    let is_set = |text: &str| super::visible(text).chars().all(|character| letter(character).is_some());
    for picture in &figure.pictures {
        require_names(&picture.automaton, is_set, RULE)?;
        let labels = picture.arrows.iter().flat_map(|arrow| picture.arrow_label(arrow));
        if let Some(line) = labels.chain(picture.heading.iter().cloned()).find(|line| !is_set(line)) {
            return Err(format!("`{line}` cannot be written: {RULE}"));
        }
    }
    let layout = layout(figure)?;
    if layout.size.x.max(layout.size.y) > LARGEST {
        return Err("the picture is larger than TeX can measure; write `svg` or `dot` instead".into());
    }
    let cover_styles = match figure.pictures.iter().any(|picture| !picture.cover.states.is_empty()) {
        true => COVER_STYLES,
        false => "",
    };
    // An author writes the caption of a figure, so desc's is only a comment.
    let mut text: String = figure.caption.iter().map(|line| format!("% {line}\n")).collect();
    text += &format!(
        "% Needs \\usepackage{{tikz}}. Arrows follow their states, and the styles change the look.\n\
         % The next line keeps the shorthands of babel's French and Spanish out of the picture.\n\
         \\begingroup{PLAIN_PUNCTUATION}\n\
         {{\\globaldefs=1 \\usetikzlibrary{{automata, shapes.misc}}}}% This line can go if the preamble loads them.\n\
         \\begin{{tikzpicture}}[>=stealth, font=\\fontsize{{{FONT_SIZE}}}{{{LINE_HEIGHT}}}\\ttfamily\\frenchspacing,\n    \
         every node/.style={{inner sep=2pt, align=center}},\n    \
         every state/.style={{inner sep=0pt, minimum size=26pt}},\n    \
         every loop/.style={{distance={LOOP_REACH}pt}}, initial text=, initial distance={START}pt,\n    \
         wide/.style={{rounded rectangle, minimum width=#1}},\n    \
         secret/.style={{rectangle, fill=red!12}}, nonsecret/.style={{}}, neutral/.style={{dotted}},\n    \
         marked/.style={{accepting}}, observable/.style={{->}}, unobservable/.style={{->, dashed}},\n    \
         run/.style={{draw=blue!70!black, line width=1.1pt}}, in run/.style={{text=blue!70!black}},\n    \
         {cover_styles}culprit/.style={{draw=red!80!black, line width=1.8pt}}, part/.style={{gray!60, rounded corners}}]\n"
    );
    let mut taken = HashSet::new();
    for (picture, panel) in figure.pictures.iter().zip(&layout.panels) {
        if let [name, variables @ ..] = &picture.heading[..] {
            let Rectangle { centre, radius } = panel.frame;
            let [corner, opposite] = [-1.0, 1.0].map(|side| centre.moved(side * radius.x, side * radius.y));
            let heading: String = variables.iter().map(|line| format!("\\\\{{}}{}", tex(line))).collect();
            text += &format!("\n  \\draw[part] {} rectangle {};\n", at(corner), at(opposite));
            text += &format!(
                "  \\node[below right=4pt, align=left] at {} {{{}{heading}}};\n",
                at(corner),
                tex(name)
            );
        }
        let part = picture.heading.first().map(|name| format!("{name}-")).unwrap_or_default();
        let name = |shape: &NodeShape| node_name(&format!("{part}{}", shape.label), &mut taken);
        let names: Vec<String> = panel.shapes.iter().map(name).collect();
        text.extend(panel.shapes.iter().zip(&names).map(|(shape, name)| node(picture, panel, shape, name)));
        text.extend(
            picture.arrows.iter().zip(&panel.curves).map(|(arrow, curve)| path(panel, &names, arrow, curve)),
        );
    }
    Ok(text + "\\end{tikzpicture}\\endgroup\n")
}

/// A point in centimetres, with y upward.
fn at(point: Point) -> String {
    let [x, y] = [point.x, -point.y].map(|points| (points / 72.27 * 254.0).round() / 100.0 + 0.0);
    format!("({x}, {y})")
}

/// An angle as TikZ counts it: in whole degrees, against the clock.
fn degrees(radians: f64) -> i32 {
    (-radians.to_degrees().round() as i32).rem_euclid(360)
}

/// A name for a node that is as like `label` as TikZ allows, and not yet `taken`.
fn node_name(label: &str, taken: &mut HashSet<String>) -> String {
    let words =
        label.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let plain = words.take(8).collect::<Vec<_>>().join("-");
    let name = free_name(if plain.is_empty() { "state" } else { &plain }, |name| taken.contains(name));
    taken.insert(name.clone());
    name
}

fn node(picture: &Picture, panel: &Panel, shape: &NodeShape, name: &str) -> String {
    let (automaton, state, Rectangle { centre, radius }) =
        (&picture.automaton, shape.state, shape.outline.bounds);
    let secrecy = match automaton.secrecy(state) {
        Secrecy::Secret => "secret",
        Secrecy::NonSecret => "nonsecret",
        Secrecy::Neutral => "neutral",
    };
    let width = if shape.outline.is_box { "minimum width" } else { "wide" };
    let traffic = picture.traffic(state);
    let options = [
        (true, format!("state, {secrecy}")),
        (automaton.is_initial(state), "initial".into()),
        (automaton.is_marked(state), "marked".into()),
        (radius.y > 13.0, format!("minimum size={:.0}pt", 2.0 * radius.y)),
        (radius.x > radius.y, format!("{width}={:.0}pt", 2.0 * radius.x)),
        (traffic.is_some(), traffic.map_or("", Traffic::style).into()),
        (picture.trace.culprit == Some(state), "culprit".into()),
    ];
    let options: Vec<String> = options.into_iter().filter(|option| option.0).map(|option| option.1).collect();
    let place = at(centre.moved(panel.origin.x, panel.origin.y));
    format!("  \\node[{}] ({name}) at {place} {{{}}};\n", options.join(", "), tex(&shape.label))
}

fn path(panel: &Panel, names: &[String], arrow: &Arrow, curve: &Curve) -> String {
    let kind = if arrow.observable { "observable" } else { "unobservable" };
    let [run, in_run] = [", ", ", in "]
        .map(|lead| arrow.traffic().map(|it| format!("{lead}{}", it.style())).unwrap_or_default());
    let lines = curve.label.iter().map(|line| tex(line)).collect::<Vec<_>>().join("\\\\{}");
    let (route, is_reversed) = match &curve.course {
        Course::Between(route, is_reversed) => (route, *is_reversed),
        Course::Loop(side, _) => {
            let (name, side) = (&names[curve.ends.0], if *side < 0.0 { "above" } else { "below" });
            return format!(
                "  \\path ({name}) edge[{kind}{run}, loop {side}] node[{side}{in_run}] {{{lines}}} ({name});\n"
            );
        }
    };
    let (mut knots, mut label) = (route.knots.clone(), route.label);
    if is_reversed {
        knots.reverse();
        knots.iter_mut().for_each(|knot| knot.heading += PI);
        (label.piece, label.time) = (knots.len() - 2 - label.piece, 1.0 - label.time);
    }
    // TikZ finds the port by itself where the arrow leaves straight from the centre. Elsewhere an anchor names it.
    let end = |state: usize, port: Point, outward: f64| {
        let anchor = degrees(panel.shapes[state].outline.bounds.centre.bearing(port));
        if anchor == degrees(outward) {
            format!("({})", names[state])
        } else {
            format!("({}.{anchor})", names[state])
        }
    };
    let mut text = format!("  \\draw[{kind}{run}] {}", end(curve.ends.0, knots[0].at, knots[0].heading));
    for (nth, piece @ PathPiece(from, to)) in PathPiece::all(&knots).enumerate() {
        text += if nth == 0 { " to" } else { "\n    to" };
        if !piece.is_straight() {
            let looseness = Some(piece.looseness()).filter(|&looseness| looseness < 0.995);
            let looseness =
                looseness.map(|looseness| format!(", looseness={looseness:.2}")).unwrap_or_default();
            text += &format!("[out={}, in={}{looseness}]", degrees(from.heading), degrees(to.heading + PI));
        }
        if nth == label.piece {
            let vertical = if label.side.1 < 0.0 { "above" } else { "below" };
            let across = [" left", "", " right"][(label.side.0 + 1.0) as usize];
            let position = if (label.time - 0.5).abs() < 0.005 {
                String::new()
            } else {
                format!(", pos={:.2}", label.time)
            };
            text += &format!(" node[{vertical}{across}{position}{in_run}] {{{lines}}}");
        }
        text += &match nth + 2 == knots.len() {
            true => format!(" {};\n", end(curve.ends.1, to.at, to.heading + PI)),
            false => format!(" {}", at(to.at.moved(panel.origin.x, panel.origin.y))),
        };
    }
    text
}
