//! The states of a generator. Each has an index, and may have a name; the file can use either.

use std::collections::HashMap;

use super::tokens::FaudesToken;
use crate::automaton::{StateId, normalize};
use crate::diagnostic::{Code, Span};
use crate::formats::reading::{Read, Reader, shown};
use crate::formats::sites::Recorder;

/// A state's token, for a message.
fn written(token: &FaudesToken) -> String {
    match token {
        FaudesToken::Number(index) => shown(&index.to_string()),
        FaudesToken::Name(name) => shown(name),
        _ => "this".into(),
    }
}

#[derive(Default)]
pub(super) struct GeneratorStates {
    declared: Vec<(u64, Option<String>, Span)>,
    by_index: hashbrown::HashMap<u64, StateId>,
    by_name: HashMap<String, StateId>,
    /// The greatest index so far.
    last_index: u64,
    /// Whether the file lists some states. If it does not, its transitions declare them.
    pub listed: bool,
}

impl GeneratorStates {
    pub(super) fn len(&self) -> usize {
        self.declared.len()
    }

    fn next_index(&self) -> u64 {
        self.last_index.saturating_add(1)
    }

    /// With no index, a state takes its place in the list, counted from 1, or else the next free index.
    pub(super) fn declare(
        &mut self,
        reader: &Reader,
        index: Option<u64>,
        name: Option<&str>,
        span: Span,
    ) -> Read<StateId> {
        let state = StateId(self.declared.len() as u32);
        reader.admit_states(u64::from(state.0) + 1, span)?;
        let place = u64::from(state.0) + 1;
        let index =
            index.unwrap_or(if self.by_index.contains_key(&place) { self.next_index() } else { place });
        self.last_index = self.last_index.max(index);
        let name = name.map(|name| normalize(name).into_owned());
        let twice = self.by_index.insert(index, state).or_else(|| self.by_name.insert(name.clone()?, state));
        if let Some(first) = twice {
            let message =
                format!("the state {} stands twice", shown(&name.unwrap_or_else(|| index.to_string())));
            return Err(reader.clash(Code::MalformedFile, span, self.declared[first.index()].2, message));
        }
        self.declared.push((index, name, span));
        Ok(state)
    }

    /// Declares the state that a token of the list stands for: `7`, `idle` or `idle#7`.
    pub(super) fn declare_token(
        &mut self,
        reader: &Reader,
        token: &FaudesToken,
        span: Span,
    ) -> Read<StateId> {
        match token {
            FaudesToken::Number(index) => self.declare(reader, Some(*index), None, span),
            FaudesToken::Name(text) => {
                match text.rsplit_once('#').and_then(|(name, index)| Some((name, index.parse().ok()?))) {
                    Some((name, index)) => self.declare(reader, Some(index), Some(name), span),
                    None => self.declare(reader, None, Some(text), span),
                }
            }
            _ => Err(reader
                .malformed(span, format!("expected a state, found {}", shown(&reader.text[span.range()])))),
        }
    }

    fn lookup(&self, token: &FaudesToken) -> Option<StateId> {
        match token {
            FaudesToken::Number(index) => self.by_index.get(index).copied(),
            FaudesToken::Name(text) => {
                self.by_name.get(&*normalize(text.split('#').next().unwrap_or(text))).copied()
            }
            _ => None,
        }
    }

    /// An end of a transition. libFAUDES adds one that is new, even if the file lists its states.
    pub(super) fn of_transition(
        &mut self,
        reader: &mut Reader,
        token: &FaudesToken,
        span: Span,
    ) -> Read<StateId> {
        if let Some(state) = self.lookup(token) {
            return Ok(state);
        }
        let state = match token {
            FaudesToken::Name(name) if !name.contains('#') => {
                self.declare(reader, Some(self.next_index()), Some(name), span)?
            }
            _ => self.declare_token(reader, token, span)?,
        };
        if self.listed {
            let message =
                format!("{} is not in the list of states, so it is read as a new state", written(token));
            reader.warn(Code::AssumedValue, span, &message);
        }
        Ok(state)
    }

    /// A member of the initial or the marked states.
    pub(super) fn find(&mut self, reader: &mut Reader, token: &FaudesToken, span: Span) -> Read<StateId> {
        if let Some(state) = self.lookup(token) {
            return Ok(state);
        }
        let state = self.declare_token(reader, token, span)?;
        if self.listed {
            return Err(reader.error(
                Code::UndeclaredState,
                span,
                format!("{} is not a state of this file", written(token)),
            ));
        }
        let message = format!("no transition above has {}, so it is read as a new state", written(token));
        reader.warn(Code::AssumedValue, span, &message);
        Ok(state)
    }

    /// Adds the states in their order. One with no name is called by its index, with primes if that is a name.
    pub(super) fn record(self, recorder: &mut Recorder) {
        for (index, name, span) in self.declared {
            let name = name.unwrap_or_else(|| {
                let mut name = index.to_string();
                while self.by_name.contains_key(&name) {
                    name.push('\'');
                }
                name
            });
            recorder.state(&name, span);
        }
    }
}
