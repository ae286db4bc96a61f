//! Graphviz's DOT. Ids and classes let the editor's preview style it and light up a witness.

use super::{Picture, visible};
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

pub(crate) fn dot(picture: &Picture) -> String {
    let automaton = picture.automaton;
    let mut text = format!("digraph {} {{\n", string(&[visible(automaton.name())]));
    text += "    rankdir=LR\n    node [fontname=\"Helvetica\", fontsize=12, height=0.4, width=0.4]\n";
    text += "    edge [fontname=\"Helvetica\", fontsize=11, arrowsize=0.7]\n";
    for &state in &picture.states {
        let (mut class, mut look) = match automaton.secrecy(state) {
            Secrecy::Secret => {
                ("state secret".to_owned(), ", shape=box, style=filled, fillcolor=\"#fde2e0\"".to_owned())
            }
            Secrecy::NonSecret => ("state nonsecret".to_owned(), String::new()),
            Secrecy::Neutral => ("state neutral".to_owned(), ", style=dotted".to_owned()),
        };
        class += if automaton.is_initial(state) { " initial" } else { "" };
        if automaton.is_marked(state) {
            class += " marked";
            look += ", peripheries=2";
        }
        let mut label = picture.state_label(state);
        if picture.cut.contains(state) {
            class += " cut";
            label += " …";
        }
        text +=
            &format!("    s{0} [id=s{0}, class=\"{class}\", label={1}{look}]\n", state.0, string(&[label]));
        if automaton.is_initial(state) {
            text += &format!(
                "    i{0} [class=start, shape=point, style=invis, width=0]\n    i{0} -> s{0} [class=start]\n",
                state.0
            );
        }
    }
    for (at, arrow) in picture.arrows.iter().enumerate() {
        let look = if arrow.observable { "observable" } else { "unobservable, style=dashed" };
        let label = string(&picture.arrow_label(arrow));
        text += &format!(
            "    s{} -> s{} [id=e{at}, class={look}, label={label}]\n",
            arrow.source.0, arrow.target.0
        );
    }
    text + "}\n"
}
