//! Spans, codes, and the one [`Diagnostic`] type that the terminal and the editor both show.

mod code;
mod lines;
mod severity;
mod wording;

pub(crate) use code::Code;
pub(crate) use lines::{Columns, LineIndex, Position};
pub(crate) use severity::Severity;
pub(crate) use wording::{count, either, printable, shorten, some_names, suggest, thousands};

use std::ops::Range;

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The empty span at `offset`.
    pub(crate) fn at(offset: u32) -> Span {
        Span { start: offset, end: offset }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// Whether a cursor at `offset` is in the span or at one of its ends.
    pub(crate) fn touches(self, offset: u32) -> bool {
        self.start <= offset && offset <= self.end
    }

    /// Whether the two spans overlap or meet.
    pub(crate) fn meets(self, other: Span) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

/// One of the files that an analysis read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

impl FileId {
    /// The file that the user named. The others are its imports.
    pub(crate) const ROOT: FileId = FileId(0);

    pub(crate) fn at(self, span: Span) -> Location {
        Location { file: self, span }
    }
}

/// A span in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Location {
    pub file: FileId,
    pub span: Span,
}

/// Replaces a span with text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub(crate) fn new(span: Span, text: impl Into<String>) -> Edit {
        Edit { span, text: text.into() }
    }
}

/// What would mend a diagnostic. The editor turns it into edits when the user asks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fix {
    /// Write this in place of the diagnostic's span.
    Replace(String),
    /// Write a statement, or a part of one, anew; or with no text remove it.
    Rewrite(Edit),
    /// Declare the event at the diagnostic's span.
    DeclareEvent,
    /// Declare the state at the diagnostic's span.
    DeclareState,
    /// Remove the state, event or transition at the diagnostic's span.
    Remove,
    /// Take the event that is declared at this place, and has no transition, out of its automaton.
    Undeclare(Location),
    /// Make this edit, which has this title.
    Titled(String, Edit),
    /// Give the event at the diagnostic's span this name throughout its automaton.
    RenameEvent(String),
    /// Take the part at the diagnostic's span out of its system.
    RemovePart,
    /// Add a check to the model that holds the diagnostic's span.
    AddCheck,
}

/// A problem or a leak, tied to a place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub code: Code,
    pub location: Location,
    /// One line that stands on its own.
    pub message: String,
    /// Other places that matter, each with its part in the problem.
    pub related: Vec<(Location, String)>,
    /// What to do about it.
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, location: Location, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { code, location, message, related: Vec::new(), help: None, fixes: Vec::new() }
    }

    pub(crate) fn related(mut self, location: Location, message: impl Into<String>) -> Diagnostic {
        self.related.push((location, message.into()));
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn fix(mut self, fix: Fix) -> Diagnostic {
        self.fixes.push(fix);
        self
    }

    /// Offers `spelling`, if there is one, in place of the text at the diagnostic's span.
    pub(crate) fn suggest(mut self, spelling: Option<impl Into<String>>) -> Diagnostic {
        if let Some(spelling) = spelling.map(Into::into) {
            self.help = Some(format!("did you mean `{spelling}`?"));
            self.fixes.insert(0, Fix::Replace(spelling));
        }
        self
    }

    pub(crate) fn severity(&self) -> Severity {
        self.code.severity()
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity() == Severity::Error
    }

    /// Whether it is a warning that casts doubt on the verdicts, and is not itself one.
    pub(crate) fn is_doubt(&self) -> bool {
        !self.is_error() && !self.code.is_verdict()
    }

    /// The message and its help on one line, for formats that have no place for the help.
    pub(crate) fn full_message(&self) -> String {
        match &self.help {
            Some(help) => format!("{}; {help}", self.message),
            None => self.message.clone(),
        }
    }
}

/// Collects diagnostics up to [`crate::budget::limits::DIAGNOSTICS`]. Warnings never crowd out an error.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    dropped: usize,
    allowances: Allowances,
}

/// The lints that the comments of a file allow, each with the statement that it is allowed on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Allowances(Vec<(Code, Span)>);

impl Allowances {
    pub(crate) fn new(mut allowed: Vec<(Code, Span)>) -> Allowances {
        allowed.sort_unstable();
        Allowances(allowed)
    }

    /// Whether the lint `code` is allowed where it starts at `span`.
    pub(crate) fn cover(&self, code: Code, span: Span) -> bool {
        let before = self.0.partition_point(|known| (known.0, known.1.start) <= (code, span.start));
        // What is about the whole file, or about a flag, has the empty span and belongs to no statement.
        span != Span::default()
            && self.0[..before].last().is_some_and(|known| known.0 == code && span.start < known.1.end)
    }
}

impl Diagnostics {
    /// Adds a diagnostic. `make` runs only if there is room, since suggestions take time to find.
    pub(crate) fn add(&mut self, severity: Severity, make: impl FnOnce() -> Diagnostic) {
        let made = self.has_room(severity).then(make);
        self.add_if_made(made);
    }

    pub(crate) fn has_room(&self, severity: Severity) -> bool {
        (if severity == Severity::Error { &self.errors } else { &self.warnings }).len()
            < crate::budget::limits::DIAGNOSTICS
    }

    /// Adds a diagnostic, or counts one that was not made for want of room.
    pub(crate) fn add_if_made(&mut self, diagnostic: Option<Diagnostic>) {
        match diagnostic {
            None => self.dropped += 1,
            Some(error) if error.is_error() => self.errors.push(error),
            Some(warning) if self.is_allowed(warning.code, warning.location.span) => {}
            Some(warning) => self.warnings.push(warning),
        }
    }

    /// From now on, leaves out the lints that are allowed.
    pub(crate) fn allow(&mut self, allowances: Allowances) {
        self.allowances = allowances;
    }

    pub(crate) fn is_allowed(&self, code: Code, span: Span) -> bool {
        self.allowances.cover(code, span)
    }

    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        self.add(diagnostic.severity(), || diagnostic);
    }

    pub(crate) fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// The diagnostics in source order, then one that counts those left out.
    pub(crate) fn finish(self) -> Vec<Diagnostic> {
        let mut all = self.errors;
        all.extend(self.warnings);
        let dropped = self.dropped + all.len().saturating_sub(crate::budget::limits::DIAGNOSTICS);
        all.truncate(crate::budget::limits::DIAGNOSTICS);
        all.sort_by_key(|diagnostic| diagnostic.location);
        if let Some(last) = all.last().filter(|_| dropped > 0) {
            let message = format!("{} not shown", count(dropped, "more diagnostic"));
            all.push(Diagnostic::new(Code::TooManyDiagnostics, last.location, message));
        }
        all
    }
}
