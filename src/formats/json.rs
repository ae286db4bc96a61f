//! desc's own JSON form of automata, version 1.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::reading::{Read, Reader, shown};
use super::{Document, Located, Recorder};
use crate::automaton::{Automaton, EventId, Secrecy, StateId, StateSet};
use crate::diagnostic::{Code, Span};

const VERSION: u64 = 1;

/// Raw values keep their place in the text.
type Names<'t> = Vec<&'t RawValue>;

#[derive(Deserialize)]
struct Versioned<'t> {
    #[serde(borrow)]
    version: &'t RawValue,
}

// An unknown key is refused: a misspelt `nonsecret` must not make every state a cover.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'t> {
    #[serde(rename = "version")]
    _version: u64,
    #[serde(borrow)]
    automata: Vec<Entry<'t>>,
    system: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry<'t> {
    #[serde(borrow)]
    name: &'t RawValue,
    states: Option<Names<'t>>,
    #[serde(default)]
    observable: Names<'t>,
    #[serde(default)]
    unobservable: Names<'t>,
    #[serde(default)]
    uncontrollable: Names<'t>,
    initial: Names<'t>,
    #[serde(default)]
    marked: Names<'t>,
    #[serde(default)]
    secret: Names<'t>,
    nonsecret: Option<Names<'t>>,
    transitions: Vec<[&'t RawValue; 3]>,
}

pub(super) fn read(reader: &mut Reader) -> Read<Document> {
    let version = parse::<Versioned>(reader)?.version.get();
    if version != VERSION.to_string() {
        let message =
            format!("this desc reads version {VERSION} of its JSON, and the file has {}", shown(version));
        return Err(reader.malformed(reader.span(version), message));
    }
    let file: File = parse(reader)?;
    let automata = file.automata.iter().map(|entry| automaton(reader, entry)).collect::<Read<_>>()?;
    Ok(Document { automata, system: file.system })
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

fn automaton<'t>(reader: &mut Reader, entry: &Entry<'t>) -> Read<Located> {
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
    for value in &entry.uncontrollable {
        recorder.builder.set_controllable(event(reader, &recorder, value)?, false);
    }
    let states = |names: &Names<'t>| -> Read<StateSet> {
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

/// One list to a line, and one transition to a line, which suits people and diffs.
pub(super) fn write(automata: &[Automaton], system: Option<&str>) -> String {
    let system = system.map(|name| format!(" \"system\": {},", Value::from(name))).unwrap_or_default();
    let entries: Vec<String> = automata.iter().map(entry).collect();
    format!("{{\"version\": {VERSION},{system} \"automata\": [{}]}}\n", entries.join(", "))
}

fn entry(automaton: &Automaton) -> String {
    let states: Vec<String> =
        automaton.states().map(|state| Value::from(automaton.state_name(state)).to_string()).collect();
    let events: Vec<String> =
        automaton.events().map(|event| Value::from(automaton.event_name(event)).to_string()).collect();
    let some_events = |test: &dyn Fn(EventId) -> bool| {
        automaton.events().filter(|&event| test(event)).map(|event| &*events[event.index()]).collect()
    };
    let some_states = |test: &dyn Fn(StateId) -> bool| {
        automaton.states().filter(|&state| test(state)).map(|state| &*states[state.index()]).collect()
    };
    let lists: [(&str, Vec<&str>); 8] = [
        ("states", some_states(&|_| true)),
        ("observable", some_events(&|event| automaton.is_observable(event))),
        ("unobservable", some_events(&|event| !automaton.is_observable(event))),
        ("uncontrollable", some_events(&|event| !automaton.is_controllable(event))),
        ("initial", some_states(&|state| automaton.is_initial(state))),
        ("marked", some_states(&|state| automaton.is_marked(state))),
        ("secret", some_states(&|state| automaton.secret.contains(state))),
        ("nonsecret", some_states(&|state| automaton.nonsecret.contains(state))),
    ];
    let mut text = format!("{{\n  \"name\": {},\n", Value::from(automaton.name()));
    for (key, names) in lists {
        text += &format!("  \"{key}\": [{}],\n", names.join(", "));
    }
    text += "  \"transitions\": [";
    for (at, (source, event, target)) in automaton.transitions().enumerate() {
        let comma = if at > 0 { "," } else { "" };
        text += &format!(
            "{comma}\n    [{}, {}, {}]",
            states[source.index()],
            events[event.index()],
            states[target.index()]
        );
    }
    text + if automaton.transition_count() > 0 { "\n  ]\n}" } else { "]\n}" }
}
