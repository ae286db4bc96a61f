//! Writes a generator in the token form, which every version of libFAUDES reads.

use crate::automaton::{Automaton, StateId};
use crate::formats::writing::{Written, require_names};

fn is_symbol(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'"' && byte != b'#')
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", quick_xml::escape::partial_escape(name))
}

pub(in crate::formats) fn write(automaton: &Automaton) -> Result<Written, String> {
    require_names(
        automaton,
        is_symbol,
        "libFAUDES takes names of printable ASCII, with no space, `\"` or `#`",
    )?;
    let mut written = Written::default();
    written.lose_secrecy(automaton, ".gen");
    let title: String = automaton
        .name()
        .chars()
        .map(|c| if c == ' ' || (c.is_ascii_graphic() && c != '"') { c } else { '_' })
        .collect();
    written.lose_if(
        title != automaton.name(),
        "libFAUDES takes only plain ASCII, so the model's own name is changed",
    );

    // States that are all numbered stay indices, as libFAUDES would have them.
    let is_index = |name: &str| name.parse::<i32>().is_ok_and(|index| index > 0 && index.to_string() == name);
    let numbered = automaton.states().all(|state| is_index(&automaton.state_name(state)));
    let state = |state: StateId| {
        if numbered { automaton.state_name(state).into_owned() } else { quoted(&automaton.state_name(state)) }
    };
    let event = |event| {
        let flags = match (automaton.is_controllable(event), automaton.is_observable(event)) {
            (true, true) => " +C+",
            (true, false) => " +Co+",
            (false, true) => "",
            (false, false) => " +o+",
        };
        quoted(automaton.event_name(event)) + flags
    };
    let transition = |(source, on, target)| {
        format!("{} {} {}", state(source), quoted(automaton.event_name(on)), state(target))
    };

    written.text = format!("<Generator>\n{}\n", quoted(&title));
    let mut section = |name: &str, lines: &mut dyn Iterator<Item = String>| {
        written.text += &format!("\n<{name}>\n");
        lines.for_each(|line| written.text += &(line + "\n"));
        written.text += &format!("</{name}>\n");
    };
    section("Alphabet", &mut automaton.events().map(event));
    section("States", &mut automaton.states().map(state));
    section("TransRel", &mut automaton.transitions().map(transition));
    section("InitStates", &mut automaton.initial.iter().copied().map(state));
    section("MarkedStates", &mut automaton.marked.iter().map(state));
    written.text += "\n</Generator>\n";
    Ok(written)
}
