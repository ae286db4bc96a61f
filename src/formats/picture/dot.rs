//! Graphviz's DOT. Ids and classes let the editor's preview style it and light up a witness.

use super::{CULPRIT, Figure, Picture, SECRET_FILL, Traffic};
use crate::automaton::Secrecy;

/// Lines of text as one DOT string. Graphviz reads backslashes and `&` in labels, and older versions take no
/// string of more than 16 KiB.
fn string(lines: &[String]) -> String {
    let (mut text, mut piece) = (String::from('"'), 0);
    for character in lines.join("\n").chars() {
        if text.len() - piece > 8_000 {
            text += "\" + \"";
            piece = text.len();
        }
        match character {
            '\\' => text += "\\\\",
            '"' => text += "\\\"",
            '&' => text += "&amp;",
            '\n' => text += "\\n",
            _ => text.push(character),
        }
    }
    text + "\""
}

pub(crate) fn dot(figure: &Figure) -> String {
    let mut text = format!("digraph {} {{\n", string(std::slice::from_ref(&figure.title)));
    // Graphviz puts parts side by side only if each runs from top to bottom.
    text += if figure.is_system { "    rankdir=TB\n" } else { "    rankdir=LR\n" };
    text += "    node [fontname=\"Helvetica\", fontsize=12, height=0.4, width=0.4]\n";
    text += "    edge [fontname=\"Helvetica\", fontsize=11, arrowsize=0.7]\n";
    if figure.is_system || !figure.caption.is_empty() {
        text +=
            &format!("    graph [fontname=\"Helvetica\", fontsize=12, label={}]\n", string(&figure.caption));
    }
    if !figure.is_system {
        return text
            + &figure.pictures.iter().map(|picture| statements(picture, "", "    ")).collect::<String>()
            + "}\n";
    }
    for (at, picture) in figure.pictures.iter().enumerate() {
        let heading = string(&picture.heading);
        text += &format!(
            "    subgraph cluster_{at} {{\n        label={heading}\n        labelloc=t\n        color=gray\n"
        );
        text += &(statements(picture, &format!("p{at}_"), "        ") + "    }\n");
    }
    text + "}\n"
}

/// The nodes and the edges of one picture. Each id starts with `part`.
fn statements(picture: &Picture, part: &str, indent: &str) -> String {
    let (automaton, mut text) = (&picture.automaton, String::new());
    let pen = |traffic: Traffic| format!(", color=\"{}\", penwidth=2", traffic.colour());
    for &state in &picture.states {
        let (mut class, mut look) = match automaton.secrecy(state) {
            Secrecy::Secret => {
                ("state secret".to_owned(), format!(", shape=box, style=filled, fillcolor=\"{SECRET_FILL}\""))
            }
            Secrecy::NonSecret => ("state nonsecret".to_owned(), String::new()),
            Secrecy::Neutral => ("state neutral".to_owned(), ", style=dotted".to_owned()),
        };
        class += if automaton.is_initial(state) { " initial" } else { "" };
        if automaton.is_marked(state) {
            class += " marked";
            look += ", peripheries=2";
        }
        class += if picture.cut.contains(state) { " cut" } else { "" };
        if picture.trace.culprit == Some(state) {
            class += " run culprit";
            look += &format!(", color=\"{CULPRIT}\", penwidth=3");
        } else if let Some(traffic) = picture.traffic(state) {
            class += &format!(" {}", traffic.style());
            look += &pen(traffic);
        }
        let (id, label) = (format!("{part}s{}", state.0), string(&[picture.state_label(state)]));
        text += &format!("{indent}{id} [id={id}, class=\"{class}\", label={label}{look}]\n");
        if automaton.is_initial(state) {
            let start = format!("{part}i{}", state.0);
            text += &format!("{indent}{start} [class=start, shape=point, style=invis, width=0]\n");
            text += &format!("{indent}{start} -> {id} [class=start]\n");
        }
    }
    for (at, arrow) in picture.arrows.iter().enumerate() {
        let (kind, dashes) =
            if arrow.observable { ("observable", "") } else { ("unobservable", ", style=dashed") };
        let look = match arrow.traffic() {
            Some(traffic) => {
                let (style, colour) = (traffic.style(), traffic.colour());
                format!("\"{kind} {style}\"{dashes}{}, fontcolor=\"{colour}\"", pen(traffic))
            }
            None => format!("{kind}{dashes}"),
        };
        let (source, target, label) = (arrow.source.0, arrow.target.0, string(&picture.arrow_label(arrow)));
        text += &format!(
            "{indent}{part}s{source} -> {part}s{target} [id={part}e{at}, class={look}, label={label}]\n"
        );
    }
    text
}
