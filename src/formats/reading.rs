//! What the readers of other tools' files share: their errors, warnings and limits.

use std::fmt::Display;
use std::sync::Arc;

use super::sites::{Located, Recorder};
use crate::automaton::{EventId, Transition, ValueSet};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Span, shorten, suggest, thousands};
use crate::network::{Condition, Effects, Variable};
use crate::syntax::spell;

pub(super) type Read<T> = Result<T, Box<Diagnostic>>;

/// What another tool's file holds.
pub(crate) struct Document {
    pub automata: Vec<(Located, Extension)>,
    /// The name of their parallel composition, if that is what the file means.
    pub system: Option<String>,
    /// All of them are shared. Each comes with the place that declares it.
    pub variables: Vec<(Variable, Span)>,
}

/// What an automaton with variables has beyond its graph.
#[derive(Default)]
pub(crate) struct Extension {
    /// Its clauses and markings number the variables in this order.
    pub variables: Vec<Variable>,
    pub effects: Option<Effects>,
    pub clause_sites: Vec<Span>,
    /// What must hold too for a marked state to be marked.
    pub markings: Vec<Condition>,
}

impl Document {
    pub(super) fn of_plain(automata: Vec<Located>, system: Option<String>) -> Document {
        let automata = automata.into_iter().map(|located| (located, Extension::default())).collect();
        Document { automata, system, variables: Vec::new() }
    }

    pub(super) fn of_one(automaton: Located) -> Document {
        Document::of_plain(vec![automaton], None)
    }
}

/// What `--set` puts in place of a module's constant.
pub(crate) enum Replacement {
    Integer(i32),
    Range(i32, i32),
}

/// The value of a module's constant.
pub(crate) enum ModuleConstant {
    Integer(i64),
    /// By the number that [`Surroundings::symbol`] gave.
    Symbol(i64),
    Set(ValueSet),
}

/// What a Supremica module needs from the program that it becomes a part of.
pub(crate) trait Surroundings {
    /// The text of the file of this name in the same folder; or why there is none, as the end of a sentence.
    fn neighbour(&mut self, name: &str) -> Result<Arc<str>, String>;
    /// The number of a symbol that is declared at `span`.
    fn symbol(&mut self, name: &str, span: Span) -> i64;
    /// Notes a constant, and gives what replaces its value. It fails if a module cannot take that.
    fn constant(&mut self, name: &str, span: Span) -> Result<Option<Replacement>, String>;
    /// Gives its value to a constant of the outer module, so that conditions on the module can use it.
    fn define(&mut self, name: &str, value: ModuleConstant);
}

/// Another file that is read as a part of this one. Its offsets go on where those before it end.
struct Included {
    name: String,
    text: Arc<str>,
    start: usize,
    /// The place in the outer file that first led to it.
    request: Span,
}

/// A piece of the file as a message shows it: short, and with nothing that a terminal would obey.
pub(super) fn shown(text: &str) -> String {
    format!("`{}`", spell(&shorten(text, 60)))
}

pub(super) struct Reader<'t> {
    pub text: &'t str,
    pub file: FileId,
    included: Vec<Included>,
    warnings: Vec<Diagnostic>,
    transitions: usize,
}

impl<'t> Reader<'t> {
    pub(super) fn new(text: &'t str, file: FileId) -> Reader<'t> {
        Reader { text, file, included: Vec::new(), warnings: Vec::new(), transitions: 0 }
    }

    /// Takes in the text of another file, which the text at `request` asks for. Its spans must count from the
    /// offset that this gives.
    pub(super) fn include(&mut self, name: &str, text: &Arc<str>, request: Span) -> Read<usize> {
        let start = 1 + self.included.last().map_or(self.text.len(), |last| last.start + last.text.len());
        if start + text.len() > limits::FILE_BYTES {
            let message =
                format!("the files are past the limit of {} MiB together", limits::FILE_BYTES >> 20);
            return Err(self.error(Code::LimitExceeded, request, message));
        }
        let request = self.place(request);
        self.included.push(Included { name: name.to_owned(), text: Arc::clone(text), start, request });
        Ok(start)
    }

    fn file_of(&self, span: Span) -> Option<&Included> {
        self.included[..self.included.partition_point(|file| file.start <= span.start as usize)].last()
    }

    /// The place in this file that stands for `span`, which may lie in an included one.
    pub(super) fn place(&self, span: Span) -> Span {
        self.file_of(span).map_or(span, |file| file.request)
    }

    /// Where `piece`, a slice of the text, stands in it.
    pub(super) fn span(&self, piece: &str) -> Span {
        let start = piece.as_ptr().addr() - self.text.as_ptr().addr();
        Span::new(start, start + piece.len())
    }

    /// The last character that is no space.
    pub(super) fn end(&self) -> Span {
        let end = self.text.trim_end().len();
        Span::new(self.text.floor_char_boundary(end.saturating_sub(1)), end)
    }

    pub(super) fn error(&self, code: Code, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
        let mut message = message.into();
        if let Some(Included { name, text, start, .. }) = self.file_of(span) {
            let line =
                1 + text.bytes().take(span.start as usize - start).filter(|&byte| byte == b'\n').count();
            message = format!("{}:{line}: {message}", name.escape_debug());
        }
        Box::new(Diagnostic::new(code, self.file.at(self.place(span)), message))
    }

    pub(super) fn malformed(&self, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
        self.error(Code::MalformedFile, span, message)
    }

    pub(super) fn unsupported(&self, span: Span, what: impl Display) -> Box<Diagnostic> {
        self.error(Code::UnsupportedFeature, span, format!("desc cannot represent {what}"))
    }

    /// The error for something that the file says twice, or says both ways.
    pub(super) fn clash(&self, code: Code, span: Span, first: Span, message: String) -> Box<Diagnostic> {
        Box::new(self.error(code, span, message).related(self.file.at(first), "it first stands here"))
    }

    /// Warns at the first place only, however often the file does the same.
    pub(super) fn warn(&mut self, code: Code, span: Span, message: &str) {
        if self.warnings.len() < limits::DIAGNOSTICS
            && self.warnings.iter().all(|warning| !warning.message.ends_with(message))
        {
            self.warnings.push(*self.error(code, span, message));
        }
    }

    /// Refuses an attribute that is none of `known`. It may be one of them misspelt, whose default would then hold.
    pub(super) fn admit_attributes<'k>(
        &self,
        mut keys: impl Iterator<Item = &'k str>,
        known: &[&str],
        span: Span,
    ) -> Read<()> {
        let Some(key) = keys.find(|key| !known.contains(key) && !key.contains(':') && *key != "xmlns") else {
            return Ok(());
        };
        let hint = suggest(key, known).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
        Err(self.malformed(span, format!("this tag has no attribute {}{hint}", shown(key))))
    }

    /// Refuses a count or a range that stands for too many states.
    pub(super) fn admit_states(&self, count: u64, span: Span) -> Read<()> {
        if count <= limits::DECLARED_STATES as u64 {
            return Ok(());
        }
        let message = format!(
            "this declares {} states, past the limit of {}",
            thousands(count),
            thousands(limits::DECLARED_STATES)
        );
        Err(self.error(Code::LimitExceeded, span, message))
    }

    pub(super) fn event(
        &self,
        recorder: &mut Recorder,
        name: &str,
        observable: bool,
        span: Span,
    ) -> Read<EventId> {
        recorder.event(name, observable, self.place(span)).map_err(|first| {
            self.clash(
                Code::ObservabilityConflict,
                span,
                first,
                format!("{} is both observable and unobservable", shown(name)),
            )
        })
    }

    pub(super) fn transition(
        &mut self,
        recorder: &mut Recorder,
        transition: Transition,
        span: Span,
    ) -> Read<()> {
        self.transitions += 1;
        if self.transitions > limits::FILE_TRANSITIONS {
            let message = format!(
                "the file's transitions are past the limit of {}",
                thousands(limits::FILE_TRANSITIONS)
            );
            return Err(self.error(Code::LimitExceeded, span, message));
        }
        recorder.transition(transition, self.place(span));
        Ok(())
    }

    pub(super) fn finish<T>(self, result: Read<T>, diagnostics: &mut Diagnostics) -> Option<T> {
        self.warnings.into_iter().for_each(|warning| diagnostics.push(warning));
        result.map_err(|error| diagnostics.push(*error)).ok()
    }
}
