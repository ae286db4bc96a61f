//! Reads the JSON form. Every error points at the name that causes it.

use std::borrow::Cow;
use std::collections::HashMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::schema::{JsonAutomata, JsonAutomaton, VERSION};
use crate::automaton::{EventId, Secrecy, StateId, StateSet};
use crate::diagnostic::{Code, Span};
use crate::formats::reading::{Document, Read, Reader, shown};
use crate::formats::sites::{Located, Recorder};

#[derive(Deserialize)]
struct Versioned<'t> {
    #[serde(borrow)]
    version: &'t RawValue,
}

pub(in crate::formats) fn read(reader: &mut Reader) -> Read<Document> {
    let version = parse::<Versioned>(reader)?.version.get();
    if version != VERSION.to_string() {
        let message =
            format!("this desc reads version {VERSION} of its JSON, and the file has {}", shown(version));
        return Err(reader.malformed(reader.span(version), message));
    }
    let file: JsonAutomata<&RawValue> = parse(reader)?;
    let automata = file.automata.iter().map(|entry| automaton(reader, entry)).collect::<Read<_>>()?;
    Ok(Document::of_plain(automata, file.system))
}

fn parse<'t, T: Deserialize<'t>>(reader: &Reader<'t>) -> Read<T> {
    serde_json::from_str(reader.text).map_err(|error| {
        let before: usize =
            reader.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = reader.text.floor_char_boundary((before + error.column()).saturating_sub(1));
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let message: String = message.chars().filter(|character| !character.is_control()).take(300).collect();
        reader.malformed(
            Span::new(at, reader.text.ceil_char_boundary(at + 1)),
            format!("this is not desc's JSON: {message}"),
        )
    })
}

fn name<'t>(reader: &Reader, value: &'t RawValue) -> Read<(Cow<'t, str>, Span)> {
    let (raw, span) = (value.get(), reader.span(value.get()));
    let text = serde_json::from_str::<&str>(raw)
        .map(Cow::Borrowed)
        .or_else(|_| serde_json::from_str::<String>(raw).map(Cow::Owned));
    Ok((text.map_err(|_| reader.malformed(span, "a name must be a string"))?, span))
}

fn automaton<'t>(reader: &mut Reader, entry: &JsonAutomaton<&'t RawValue>) -> Read<Located> {
    let (title, span) = name(reader, entry.name)?;
    let mut recorder = Recorder::new(&title, span);
    for (names, observable) in [(&entry.observable, true), (&entry.unobservable, false)] {
        for value in names {
            let (text, span) = name(reader, value)?;
            reader.event(&mut recorder, &text, observable, span)?;
        }
    }
    let mentioned =
        entry.initial.iter().chain(entry.transitions.iter().flat_map(|[source, _, target]| [source, target]));
    for value in entry.states.iter().flatten().chain(mentioned.take_while(|_| entry.states.is_none())) {
        let (text, span) = name(reader, value)?;
        recorder.state(&text, span);
    }

    let event = |reader: &Reader, recorder: &Recorder, value| -> Read<EventId> {
        let (text, span) = name(reader, value)?;
        let unknown = || {
            reader.error(
                Code::UndeclaredEvent,
                span,
                format!("{} is not an event of {}", shown(&text), shown(&title)),
            )
        };
        recorder.builder.alphabet().find(&text).ok_or_else(unknown)
    };
    let state = |reader: &Reader, recorder: &Recorder, value| -> Read<StateId> {
        let (text, span) = name(reader, value)?;
        let unknown = || {
            reader.error(
                Code::UndeclaredState,
                span,
                format!("{} is not a state of {}", shown(&text), shown(&title)),
            )
        };
        recorder.builder.find_state(&text).ok_or_else(unknown)
    };
    for &[source, on, target] in &entry.transitions {
        let transition = (
            state(reader, &recorder, source)?,
            event(reader, &recorder, on)?,
            state(reader, &recorder, target)?,
        );
        reader.transition(
            &mut recorder,
            transition,
            reader.span(source.get()).to(reader.span(target.get())),
        )?;
    }
    let mut masked = HashMap::new();
    for &(key, value) in entry.looks.iter().flat_map(|looks| &looks.0) {
        let (id, (text, at)) = (event(reader, &recorder, key)?, name(reader, key)?);
        if let Some(first) = masked.insert(id, at) {
            return Err(reader.clash(
                Code::MalformedFile,
                at,
                first,
                format!("{} has two looks", shown(&text)),
            ));
        }
        if !recorder.builder.alphabet().is_observable(id) {
            let message = format!("{} is unobservable, so it cannot have a look", shown(&text));
            return Err(reader.error(Code::ObservabilityConflict, at, message));
        }
        recorder.builder.observe(id, &name(reader, value)?.0);
    }
    for value in &entry.uncontrollable {
        recorder.builder.set_controllable(event(reader, &recorder, value)?, false);
    }
    let states = |names: &Vec<&'t RawValue>| -> Read<StateSet> {
        let mut set = StateSet::empty(recorder.state_count());
        for &value in names {
            set.insert(state(reader, &recorder, value)?);
        }
        Ok(set)
    };
    let (initial, marked, secret) = (states(&entry.initial)?, states(&entry.marked)?, states(&entry.secret)?);
    let nonsecret =
        entry.nonsecret.as_ref().map_or_else(|| Ok(secret.complement(recorder.state_count())), states)?;
    if let Some(both) = secret.intersection(&nonsecret).iter().next() {
        let message =
            format!("{} is both secret and non-secret", shown(recorder.builder.state_names().get(both.0)));
        return Err(reader.error(Code::SecrecyConflict, span, message));
    }
    initial.iter().for_each(|state| recorder.builder.initial(state));
    marked.iter().for_each(|state| recorder.builder.mark(state));
    for state in nonsecret.complement(recorder.state_count()).iter() {
        recorder
            .builder
            .set_secrecy(state, if secret.contains(state) { Secrecy::Secret } else { Secrecy::Neutral });
    }
    Ok(recorder.finish())
}
