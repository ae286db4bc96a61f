//! Reads both dialects, and tells them apart.

use crate::automaton::{Secrecy, StateId};
use crate::diagnostic::{Code, Span, count};
use crate::formats::reading::{Read, Reader, shown};
use crate::formats::sites::{Located, Recorder};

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

/// The fields of a state's line, without the further columns that MDESops allows and that no run depends on.
fn state_fields<'t>(reader: &mut Reader, line: &'t str) -> Read<Vec<&'t str>> {
    let mut fields = fields(line, 3);
    if let [_, "0" | "1", outgoing, extra, ..] = fields[..]
        && outgoing.parse::<u64>().is_ok()
        && line.contains('\t')
    {
        // VEiP's stochastic automata say in this column which states are initial, so it cannot be dropped.
        if extra.parse::<f64>().is_ok() {
            return Err(reader.unsupported(reader.span(extra), "a distribution of initial states"));
        }
        reader.warn(
            Code::DroppedData,
            reader.span(extra),
            "the columns of a state after the third are dropped",
        );
        fields.truncate(3);
    }
    Ok(fields)
}

pub(in crate::formats) fn read(reader: &mut Reader, stem: &str) -> Read<Located> {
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
        let [name, flag @ ("0" | "1"), outgoing] = state_fields(reader, line)?[..] else {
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
    let mut is_possible = true;
    let (name, target, control, sight) = match fields(line, 3)[..] {
        [name, target, sight] => (name, target, "c", sight),
        [name, target, control, sight] => (name, target, control, sight),
        [name, target, control, sight, chance] if chance.parse::<f64>().is_ok() => {
            reader.warn(
                Code::DroppedData,
                reader.span(chance),
                "probabilities are dropped: opacity asks only which runs are possible",
            );
            is_possible = chance.parse::<f64>().is_ok_and(|chance| chance > 0.0);
            if !is_possible {
                let message = "a transition with no positive probability is never taken, so it is dropped";
                reader.warn(Code::DroppedData, reader.span(chance), message);
            }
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
    if is_possible {
        reader.transition(recorder, (source, event, target), reader.span(line))?;
    }
    Ok(())
}
