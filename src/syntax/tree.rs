//! The syntax tree. It holds spans only; the text stays in the source.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::Keyword;
use crate::automaton::normalize;
use crate::diagnostic::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub statements: Vec<Statement>,
    /// In source order, each from its `//` to the end of its line.
    pub comments: Vec<Span>,
}

/// A bare or quoted name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    pub span: Span,
}

impl Name {
    /// What it says: without quotes or escapes, and in NFC.
    #[inline]
    pub(crate) fn text(self, source: &str) -> Cow<'_, str> {
        let written = &source[self.span.range()];
        if !written.starts_with(['"', '“', '”', '„', '«', '‘']) {
            return normalize(written);
        }
        match written.contains('\\').then(|| serde_json::from_str::<String>(written)) {
            Some(Ok(unescaped)) => Cow::Owned(normalize(&unescaped).into_owned()),
            _ => normalize(inside(written)),
        }
    }
}

/// `quoted` without its first and last characters.
pub(super) fn inside(quoted: &str) -> &str {
    let mut characters = quoted.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

pub(crate) type Names = SmallVec<[Name; 2]>;

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub span: Span,
    pub form: Form,
}

/// The grammar takes every statement everywhere; the semantic checker says which are out of place.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Transition(Transition),
    List(List),
    Check(Box<Check>),
    Model(Box<Model>),
    Import(Import),
    Broken(Broken),
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub sources: Names,
    pub events: Names,
    pub targets: Names,
}

#[derive(Clone, Debug)]
pub(crate) struct List {
    pub keyword: Keyword,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub span: Span,
    pub term: Term,
    /// In `(initial, current)`, `term` is the first of the pair and this is the second.
    pub second: Option<Box<Term>>,
}

/// A name, or a condition on the parts of a system.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    Name(Name),
    State { part: Name, state: Name },
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    /// The statement up to its block.
    pub header: Span,
    pub notion: Name,
    pub bound: Option<Name>,
    pub label: Option<Name>,
    pub model: Option<Name>,
    pub block: Option<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub name: Name,
    /// `None` for an automaton.
    pub parts: Option<Vec<Name>>,
    pub block: Option<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub path: Name,
    pub alias: Option<Name>,
}

/// What is left of a statement with a syntax error.
#[derive(Clone, Debug)]
pub(crate) struct Broken {
    pub keyword: Option<Keyword>,
    /// It may have been meant to declare these, so their uses get no further errors.
    pub names: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// From `{` to `}`.
    pub span: Span,
    pub statements: Vec<Statement>,
}

/// The statements of a block that may be absent.
pub(crate) fn body(block: &Option<Block>) -> &[Statement] {
    block.as_ref().map_or(&[], |block| &block.statements)
}

impl Statement {
    pub(crate) fn block(&self) -> Option<&Block> {
        match &self.form {
            Form::Check(check) => check.block.as_ref(),
            Form::Model(model) => model.block.as_ref(),
            _ => None,
        }
    }
}

impl Item {
    /// The item as a plain name, if it is one.
    pub(crate) fn name(&self) -> Option<Name> {
        match (&self.term, &self.second) {
            (Term::Name(name), None) => Some(*name),
            _ => None,
        }
    }
}

impl Tree {
    /// The statements that hold `offset`, outermost first.
    pub(crate) fn path_to(&self, offset: u32) -> Vec<&Statement> {
        let (mut path, mut level) = (Vec::new(), &self.statements[..]);
        loop {
            let found = level.get(level.partition_point(|statement| statement.span.end < offset));
            let Some(statement) = found.filter(|statement| statement.span.touches(offset)) else {
                return path;
            };
            path.push(statement);
            level = statement.block().map_or(&[], |block| &block.statements);
        }
    }

    /// The `///` lines straight above the statement that starts at `offset`, without their slashes.
    pub(crate) fn documentation(&self, source: &str, offset: u32) -> Option<String> {
        let (mut lines, mut next) = (Vec::new(), offset as usize);
        for comment in
            self.comments[..self.comments.partition_point(|comment| comment.start < offset)].iter().rev()
        {
            let gap = source[comment.end as usize..next].trim_matches([' ', '\t']);
            let before = source[..comment.start as usize].trim_end_matches([' ', '\t', '\u{feff}']);
            let alone = before.is_empty() || before.ends_with(['\n', '\r']);
            match source[comment.range()].strip_prefix("///") {
                Some(line) if alone && matches!(gap, "\n" | "\r\n" | "\r") => lines.push(line.trim()),
                _ => break,
            }
            next = comment.start as usize;
        }
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
