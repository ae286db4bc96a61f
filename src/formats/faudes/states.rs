//! The states of a generator. Each has an index, and may have a name; the file can use either.

use std::collections::HashMap;

use super::tokens::Token;
use crate::automaton::{StateId, normalize};
use crate::diagnostic::{Code, Span};
use crate::formats::Recorder;
use crate::formats::reading::{Read, Reader, shown};

#[derive(Default)]
pub(super) struct States {
    declared: Vec<(u64, Option<String>, Span)>,
    by_index: hashbrown::HashMap<u64, StateId>,
    by_name: HashMap<String, StateId>,
    /// Whether the file has listed its states. If it does not, they come into being as they are used.
    pub listed: bool,
}

impl States {
    pub(super) fn len(&self) -> usize {
        self.declared.len()
    }

    /// With no index, a state takes its place in the list, counted from 1.
    pub(super) fn declare(
        &mut self,
        reader: &Reader,
        index: Option<u64>,
        name: Option<&str>,
        span: Span,
    ) -> Read<StateId> {
        let state = StateId(self.declared.len() as u32);
        reader.admit_states(u64::from(state.0) + 1, span)?;
        let free =
            || (u64::from(state.0) + 1..).find(|index| !self.by_index.contains_key(index)).unwrap_or(0);
        let (index, name) = (index.unwrap_or_else(free), name.map(|name| normalize(name).into_owned()));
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
    pub(super) fn declare_token(&mut self, reader: &Reader, token: &Token, span: Span) -> Read<StateId> {
        match token {
            Token::Number(index) => self.declare(reader, Some(*index), None, span),
            Token::Name(text) => {
                match text.rsplit_once('#').and_then(|(name, index)| Some((name, index.parse().ok()?))) {
                    Some((name, index)) => self.declare(reader, Some(index), Some(name), span),
                    None => self.declare(reader, None, Some(text), span),
                }
            }
            _ => Err(reader
                .malformed(span, format!("expected a state, found {}", shown(&reader.text[span.range()])))),
        }
    }

    pub(super) fn find(&mut self, reader: &Reader, token: &Token, span: Span) -> Read<StateId> {
        let (found, written) = match token {
            Token::Number(index) => (self.by_index.get(index), index.to_string()),
            Token::Name(text) => {
                (self.by_name.get(&*normalize(text.split('#').next().unwrap_or(text))), text.to_string())
            }
            _ => return self.declare_token(reader, token, span),
        };
        match found {
            Some(&state) => Ok(state),
            None if self.listed => Err(reader.error(
                Code::UndeclaredState,
                span,
                format!("{} is not a state of this file", shown(&written)),
            )),
            None => self.declare_token(reader, token, span),
        }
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
