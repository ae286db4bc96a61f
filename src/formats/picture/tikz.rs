//! A `tikzpicture` to `\input` in a paper. It needs the package `tikz` and no library of it.

use super::Picture;
use super::layout::{FONT_SIZE, LINE_HEIGHT, Point, START, layout};
use crate::automaton::Secrecy;
use crate::formats::writing::require_names;

/// TeX has no length past 16,383 points.
const LARGEST: f64 = 16_000.0;

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu \
    ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi \
    Σ Sigma Φ Phi Ψ Psi Ω Omega";

/// A character as pdfLaTeX sets it with no further package, if it can.
fn letter(character: char) -> Option<String> {
    Some(match character {
        ' ' => "\\ ".into(),
        // The typewriter font has all of ASCII, and a character given by its number is never a command.
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' | '`' => {
            format!("\\symbol{{{}}}{{}}", character as u32)
        }
        '!'..='~' => character.into(),
        'À'..='ÿ' if !"ÐðÞþ".contains(character) => character.into(),
        '₀'..='₉' => format!("${{}}_{}$", character as u32 - '₀' as u32),
        _ => format!("$\\{}$", GREEK.split(' ').skip_while(|word| !word.starts_with(character)).nth(1)?),
    })
}

fn tex(text: &str) -> String {
    text.chars().filter_map(letter).collect()
}

pub(in crate::formats) fn tikz(picture: &Picture) -> Result<String, String> {
    let automaton = picture.automaton;
    let is_set = |name: &str| super::visible(name).chars().all(|character| letter(character).is_some());
    require_names(automaton, is_set, "pdfLaTeX sets only Latin and Greek letters; write `svg` instead")?;
    let layout = layout(picture)?;
    if layout.size.x.max(layout.size.y) > LARGEST {
        return Err("the picture is larger than TeX can measure; write `svg` or `dot` instead".into());
    }
    let at = |point: Point| format!("({:.1},{:.1})", point.x, layout.size.y - point.y);
    let mut text = format!(
        "% Needs \\usepackage{{tikz}}. Change the look through the styles.\n\
         \\begin{{tikzpicture}}[x=1pt, y=1pt, >=stealth,\n    \
         every node/.style={{font=\\fontsize{{{FONT_SIZE}}}{{{LINE_HEIGHT}}}\\ttfamily, inner sep=0pt}},\n    \
         secret/.style={{fill=red!12}}, nonsecret/.style={{}}, neutral/.style={{dotted}}, marked/.style={{double, double distance=1.5pt}},\n    \
         observable/.style={{->}}, unobservable/.style={{->, dashed}}]\n"
    );
    for shape in &layout.shapes {
        let (Point { x, y }, Point { x: rx, y: ry }) = (shape.centre, shape.radius);
        let ellipse = format!("{} ellipse [x radius={rx:.1}, y radius={ry:.1}]", at(shape.centre));
        let (style, path) = match automaton.secrecy(shape.state) {
            Secrecy::Secret => (
                "secret",
                format!(
                    "{} rectangle {}",
                    at(Point { x: x - rx, y: y - ry }),
                    at(Point { x: x + rx, y: y + ry })
                ),
            ),
            Secrecy::NonSecret => ("nonsecret", ellipse),
            Secrecy::Neutral => ("neutral", ellipse),
        };
        let marked = if automaton.is_marked(shape.state) { ", marked" } else { "" };
        text += &format!(
            "  \\draw[{style}{marked}] {path};\n  \\node at {} {{{}}};\n",
            at(shape.centre),
            tex(&shape.label)
        );
        if automaton.is_initial(shape.state) {
            text += &format!(
                "  \\draw[->] {} -- {};\n",
                at(Point { x: x - rx - START, y }),
                at(Point { x: x - rx, y })
            );
        }
    }
    for curve in &layout.curves {
        text += &format!(
            "  \\draw[{}] {}",
            if curve.observable { "observable" } else { "unobservable" },
            at(curve.points[0])
        );
        for piece in curve.points[1..].chunks_exact(3) {
            text += &format!("\n    .. controls {} and {} .. {}", at(piece[0]), at(piece[1]), at(piece[2]));
        }
        text += ";\n";
        for (centre, line) in &curve.label {
            text += &format!("  \\node at {} {{{}}};\n", at(*centre), tex(line));
        }
    }
    Ok(text + "\\end{tikzpicture}\n")
}
