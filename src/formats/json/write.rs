//! Writes the JSON form with one list to a line, and one transition to a line, which suits people and diffs.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::schema::{JsonAutomata, JsonAutomaton, JsonLooks, VERSION};
use crate::automaton::{Automaton, EventId, StateId};
use crate::formats::writing::Written;

pub(in crate::formats) fn write(automata: &[Automaton], system: Option<&str>) -> Result<Written, String> {
    // The states of a product are named on demand, so each name is made once here.
    let names: Vec<Vec<Cow<str>>> =
        automata.iter().map(|one| one.states().map(|state| one.state_name(state)).collect()).collect();
    let entries = automata.iter().zip(&names).map(|(automaton, states)| entry(automaton, states));
    let file =
        JsonAutomata { version: VERSION, system: system.map(str::to_owned), automata: entries.collect() };

    let mut bytes = Vec::new();
    file.serialize(&mut Serializer::with_formatter(&mut bytes, JsonLayout::default()))
        .map_err(|error| error.to_string())?;
    bytes.push(b'\n');
    String::from_utf8(bytes).map(Written::whole).map_err(|error| error.to_string())
}

fn entry<'a>(automaton: &'a Automaton, states: &'a [Cow<str>]) -> JsonAutomaton<&'a str> {
    let (state, event) = (|state: StateId| &*states[state.index()], |event| automaton.event_name(event));
    let events_that =
        |test: &dyn Fn(EventId) -> bool| automaton.events().filter(|&id| test(id)).map(event).collect();
    let looks = automaton.events().filter_map(|id| Some((event(id), automaton.look(id)?)));
    JsonAutomaton {
        name: automaton.name(),
        states: Some(automaton.states().map(state).collect()),
        observable: events_that(&|id| automaton.is_observable(id)),
        unobservable: events_that(&|id| !automaton.is_observable(id)),
        looks: automaton
            .alphabet
            .has_mask()
            .then(|| JsonLooks(looks.filter(|(name, look)| name != look).collect())),
        uncontrollable: events_that(&|id| !automaton.is_controllable(id)),
        initial: automaton.initial.iter().copied().map(state).collect(),
        marked: automaton.marked.iter().map(state).collect(),
        secret: automaton.secret.iter().map(state).collect(),
        nonsecret: Some(automaton.nonsecret.iter().map(state).collect()),
        transitions: automaton
            .transitions()
            .map(|(from, on, to)| [state(from), event(on), state(to)])
            .collect(),
    }
}

/// How many brackets are open within an automaton's object, and within one of its transitions.
const IN_AUTOMATON: usize = 3;
const IN_TRANSITION: usize = 5;

/// Starts a line before each key of an automaton and before each transition, and puts a space after other commas.
#[derive(Default)]
struct JsonLayout {
    depth: usize,
    /// Whether a comma has been written, and what follows it is not known yet.
    after_comma: bool,
    /// Whether the list that is open holds transitions.
    has_transitions: bool,
}

impl JsonLayout {
    fn comma<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.after_comma = !first;
        out.write_all(if first { b"" } else { b"," })
    }

    fn start_value<W: Write + ?Sized>(&mut self, out: &mut W, opening: &[u8]) -> io::Result<()> {
        out.write_all(if std::mem::take(&mut self.after_comma) { b" " } else { b"" })?;
        out.write_all(opening)
    }

    fn start_line<W: Write + ?Sized>(&mut self, out: &mut W, opening: &str) -> io::Result<()> {
        self.after_comma = false;
        write!(out, "\n{opening}")
    }
}

impl Formatter for JsonLayout {
    fn begin_string<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.start_value(out, b"\"")
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        self.has_transitions = self.depth == IN_TRANSITION;
        if self.has_transitions { self.start_line(out, "    [") } else { self.start_value(out, b"[") }
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.comma(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        if self.depth == IN_AUTOMATON && self.has_transitions {
            self.start_line(out, "  ]")
        } else {
            out.write_all(b"]")
        }
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        self.start_value(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.comma(out, first)?;
        if self.depth == IN_AUTOMATON { self.start_line(out, "  ") } else { Ok(()) }
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        if self.depth + 1 == IN_AUTOMATON { self.start_line(out, "}") } else { out.write_all(b"}") }
    }
}
