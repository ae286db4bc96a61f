//! `.fsm`, the table format of DESUMA and MDESops, and VEiP's dialect of it.
//!
//! A file is VEiP's if its header also counts the initial states, or if its transitions lack the `c|uc`
//! column. There the flag of a state is 0 for secret; elsewhere it is 1 for marked.

use super::reading::{Read, Reader, shown};
use super::writing::{Written, require_names};
use super::{Located, Recorder};
use crate::automaton::{Automaton, Secrecy, StateId};
use crate::diagnostic::{Code, Span, count};

/// The fields of a line that has at least `least`. Tabs separate, so that a name may hold spaces; spaces do
/// only where tabs give too few.
fn fields(line: &str, least: usize) -> Vec<&str> {
    let by_tabs: Vec<&str> = line.split('\t').map(str::trim).filter(|field| !field.is_empty()).collect();
    if by_tabs.len() >= least { by_tabs } else { line.split_whitespace().collect() }
}

fn number(reader: &Reader, field: &str, what: &str) -> Read<u64> {
    field
        .parse()
        .map_err(|_| reader.malformed(reader.span(field), format!("expected {what}, found {}", shown(field))))
}

pub(super) fn read(reader: &mut Reader, stem: &str) -> Read<Located> {
    let mut lines = reader.text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let header = lines.next().ok_or_else(|| reader.malformed(Span::default(), "the file is empty"))?;
    let (states, initial) = match fields(header, 2)[..] {
        [states] => (states, None),
        [states, initial] => (states, Some(number(reader, initial, "the number of initial states")?)),
        _ => {
            return Err(
                reader.malformed(reader.span(header), "the first line must hold the number of states")
            );
        }
    };
    let (states, header) = (number(reader, states, "the number of states")?, reader.span(header));
    reader.admit_states(states, header)?;
    if initial.is_some_and(|initial| initial > states) {
        return Err(reader.malformed(header, "there are more initial states than states"));
    }

    let (mut recorder, mut declared, mut moves) =
        (Recorder::new(stem, header), Vec::<(Span, bool)>::new(), Vec::new());
    while (declared.len() as u64) < states {
        let Some(line) = lines.next() else {
            return Err(reader.malformed(
                header,
                format!("this announces {states} states, but the file has {}", declared.len()),
            ));
        };
        let [name, flag @ ("0" | "1"), outgoing] = fields(line, 3)[..] else {
            return Err(reader.malformed(
                reader.span(line),
                "expected a state: its name, 0 or 1, and its number of transitions",
            ));
        };
        let state = recorder.state(name, reader.span(name));
        if let Some(&(first, _)) = declared.get(state.index()) {
            return Err(reader.clash(
                Code::MalformedFile,
                reader.span(name),
                first,
                format!("the state {} stands twice", shown(name)),
            ));
        }
        declared.push((reader.span(name), flag == "1"));
        for done in 0..number(reader, outgoing, "the number of transitions")? {
            let is_state = |line: &&str| matches!(fields(line, 3)[..], [_, "0" | "1", last] if last != "0" && last.parse::<u64>().is_ok());
            let short = || {
                format!(
                    "{} has {}, but announces {outgoing}",
                    shown(name),
                    count(done as usize, "transition")
                )
            };
            moves.push((
                state,
                lines
                    .next()
                    .filter(|line| !is_state(line))
                    .ok_or_else(|| reader.malformed(reader.span(outgoing), short()))?,
            ));
        }
    }
    if let Some(line) = lines.next() {
        let message =
            format!("the file goes on after the {} that it announces", count(declared.len(), "state"));
        return Err(reader.malformed(reader.span(line), message));
    }

    let is_short = |line: &str| fields(line, 3).len() == 3;
    let is_veip = initial.is_some() || moves.first().is_some_and(|first| is_short(first.1));
    for &(source, line) in &moves {
        if initial.is_none() && is_short(line) != is_veip {
            return Err(reader.malformed(
                reader.span(line),
                "either every transition has the `c` or `uc` column, or none has",
            ));
        }
        transition(reader, &mut recorder, source, line)?;
    }
    for (state, (_, flag)) in StateId::all(declared.len()).zip(declared) {
        match (is_veip, flag) {
            (true, false) => recorder.builder.set_secrecy(state, Secrecy::Secret),
            (false, true) => recorder.builder.mark(state),
            _ => {}
        }
        if u64::from(state.0) < initial.unwrap_or(1) {
            recorder.builder.initial(state);
        }
    }
    Ok(recorder.finish())
}

fn transition(reader: &mut Reader, recorder: &mut Recorder, source: StateId, line: &str) -> Read<()> {
    let (name, target, control, sight) = match fields(line, 3)[..] {
        [name, target, sight] => (name, target, "c", sight),
        [name, target, control, sight] => (name, target, control, sight),
        [name, target, control, sight, chance] if chance.parse::<f64>().is_ok() => {
            reader.warn(
                Code::DroppedData,
                reader.span(chance),
                "probabilities are dropped: opacity asks only which runs are possible",
            );
            (name, target, control, sight)
        }
        _ => {
            return Err(reader.malformed(
                reader.span(line),
                "expected a transition: its event, its target, `c` or `uc`, and `o` or `uo`",
            ));
        }
    };
    if sight == "0" {
        reader.warn(
            Code::AssumedValue,
            reader.span(sight),
            "the digit `0` is read as the letter `o`, for observable",
        );
    }
    for (field, allowed, expected) in
        [(control, &["c", "uc"][..], "`c` or `uc`"), (sight, &["o", "uo", "0"], "`o` or `uo`")]
    {
        if !allowed.contains(&field) {
            return Err(
                reader.malformed(reader.span(field), format!("expected {expected}, found {}", shown(field)))
            );
        }
    }
    let known = recorder.builder.alphabet().len();
    let event = reader.event(recorder, name, sight != "uo", reader.span(name))?;
    if event.index() < known && recorder.builder.alphabet().is_controllable(event) != (control == "c") {
        reader.warn(
            Code::AssumedValue,
            reader.span(name),
            "an event that is both `c` and `uc` is read as uncontrollable",
        );
    }
    if control == "uc" {
        recorder.builder.set_controllable(event, false);
    }
    let unknown = || {
        reader.error(
            Code::UndeclaredState,
            reader.span(target),
            format!("{} is not a state of this file", shown(target)),
        )
    };
    let target = recorder.builder.find_state(target).ok_or_else(unknown)?;
    reader.transition(recorder, (source, event, target), reader.span(line))
}

pub(super) fn write(automaton: &Automaton, wants_veip: bool) -> Result<Written, String> {
    let is_plain = |name: &str| !name.is_empty() && name.trim() == name && !name.contains(char::is_control);
    require_names(
        automaton,
        is_plain,
        "a name in an .fsm file cannot be empty, hold a tab or a line break, or start or end with a space",
    )?;
    let is_veip = wants_veip || automaton.initial.len() != 1;
    let with_control = !is_veip || automaton.events().any(|event| !automaton.is_controllable(event));
    let mut written = Written::default();

    let initial = if is_veip { format!("\t{}", automaton.initial.len()) } else { String::new() };
    written.text = format!("{}{initial}\n", automaton.state_count());
    for state in automaton
        .initial
        .iter()
        .copied()
        .chain(automaton.states().filter(|&state| !automaton.is_initial(state)))
    {
        let (flag, row) = (
            if is_veip { !automaton.secret.contains(state) } else { automaton.is_marked(state) },
            automaton.graph.row(state),
        );
        written.text += &format!("\n{}\t{}\t{}\n", automaton.state_name(state), u8::from(flag), row.len());
        for edge in row {
            let control = if !with_control {
                ""
            } else if automaton.is_controllable(edge.event) {
                "c\t"
            } else {
                "uc\t"
            };
            let sight = if automaton.is_observable(edge.event) { "o" } else { "uo" };
            written.text += &format!(
                "{}\t{}\t{control}{sight}\n",
                automaton.event_name(edge.event),
                automaton.state_name(edge.target)
            );
        }
    }

    written.lose_if(
        is_veip && !wants_veip,
        "only VEiP's dialect of .fsm holds several initial states, so DESUMA cannot read this file",
    );
    written.lose_if(
        is_veip && !automaton.marked.is_empty(),
        "VEiP's dialect of .fsm holds no marked states, so the marks are left out",
    );
    written.lose_if(
        !is_veip && !automaton.secret.is_empty(),
        "an .fsm file holds no secret, so the secret states are left out; `--to veip` keeps them",
    );
    written.lose_if(
        automaton.has_neutral_states(),
        "an .fsm file holds no neutral states, so they read as non-secret",
    );
    written.lose_if(
        !automaton.unused_events().is_empty(),
        "an .fsm file has no list of events, so those with no transition are left out",
    );
    Ok(written)
}
