//! The symbol table: what each name in a file stands for. Hover, rename, references and highlighting read it.

use std::collections::HashMap;

use crate::diagnostic::Span;
use crate::syntax::Name;

macro_rules! ids {
    ($($(#[$meaning:meta])* $name:ident;)*) => {$(
        $(#[$meaning])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> $name {
                $name(index as u32)
            }

            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An automaton, a system, a template, an instance of one, or the name that an import gives to a model.
    ModelId;
    ConstantId;
    /// A value such as `vault` in `{hall, vault}`. Symbols of one name are one value in all files.
    SymbolId;
    /// A variable, or all the variables that differ from it only in their indices.
    VariableId;
    /// An expression that a `let` names.
    LetId;
}

/// What a name stands for. A model in it is one that is written, so never an instance, and is `None` where an
/// error hides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Model(Option<ModelId>),
    /// With the automaton that defines it.
    State(Option<ModelId>),
    /// With the model in which it is named.
    Event(Option<ModelId>),
    /// What follows `as` in an `observe` statement, with the model in which it is named.
    Look(Option<ModelId>),
    Constant(ConstantId),
    Symbol(SymbolId),
    Variable(VariableId),
    Let(LetId),
    /// `bool`, `true` or `false`, where the file gives the word no other meaning.
    Truth(TruthWord),
    /// A loop variable or a parameter, by the offset at which it is declared.
    Local(u32),
    Function(Function),
    Number,
    Notion,
    Label,
    Path,
    /// It should be a value, and there is none of this name.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TruthWord {
    Bool,
    True,
    False,
}

impl TruthWord {
    pub(crate) const ALL: [TruthWord; 3] = [TruthWord::Bool, TruthWord::True, TruthWord::False];

    /// How it is written, and what it is.
    pub(crate) fn usage(self) -> (&'static str, &'static str) {
        match self {
            TruthWord::Bool => ("bool", "the set of the two truth values"),
            TruthWord::True => ("true", "a truth value"),
            TruthWord::False => ("false", "a truth value"),
        }
    }

    pub(crate) fn named(text: &str) -> Option<TruthWord> {
        TruthWord::ALL.into_iter().find(|word| word.usage().0 == text)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Abs,
    Min,
    Max,
    Xor,
    Any,
    All,
    Count,
    Sum,
}

impl Function {
    pub(crate) const ALL: [Function; 8] = [
        Function::Abs,
        Function::Min,
        Function::Max,
        Function::Xor,
        Function::Any,
        Function::All,
        Function::Count,
        Function::Sum,
    ];

    /// How it is called, and what it gives.
    pub(crate) fn usage(self) -> (&'static str, &'static str) {
        match self {
            Function::Abs => ("abs(x)", "the absolute value"),
            Function::Min => ("min(x, y)", "the smaller number"),
            Function::Max => ("max(x, y)", "the larger number"),
            Function::Xor => ("xor(x, y)", "the exclusive or of the bits of two numbers"),
            Function::Any => ("any(CONDITION for x in S)", "whether the condition holds for some member"),
            Function::All => ("all(CONDITION for x in S)", "whether the condition holds for every member"),
            Function::Count => ("count(CONDITION for x in S)", "for how many members the condition holds"),
            Function::Sum => ("sum(NUMBER for x in S)", "the sum over all members"),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.usage().0.split('(').next().unwrap_or_default()
    }

    /// How many arguments it takes, or `None` if it takes a loop.
    pub(crate) fn arity(self) -> Option<usize> {
        match self {
            Function::Abs => Some(1),
            Function::Min | Function::Max | Function::Xor => Some(2),
            Function::Any | Function::All | Function::Count | Function::Sum => None,
        }
    }
}

/// One name in a file. Of `cell[x, y]` it is `cell`, and each index has occurrences of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    pub name: Name,
    pub role: Role,
}

/// The names of one file, in source order.
#[derive(Debug, Default)]
pub(crate) struct SymbolTable {
    occurrences: Vec<Occurrence>,
    /// The set of each loop variable and parameter, by the offset at which it is declared.
    pub(super) sets: HashMap<u32, Span>,
}

impl SymbolTable {
    pub(super) fn extend(&mut self, occurrences: Vec<Occurrence>) {
        if self.occurrences.is_empty() {
            self.occurrences = occurrences
        } else {
            self.occurrences.extend(occurrences)
        }
        self.occurrences.sort_unstable_by_key(|occurrence| occurrence.name.span);
    }

    /// Gives another role to a name that has one.
    pub(super) fn correct(&mut self, name: Span, role: Role) {
        if let Ok(at) = self.occurrences.binary_search_by_key(&name.start, |other| other.name.span.start) {
            self.occurrences[at].role = role;
        }
    }

    pub(crate) fn all(&self) -> &[Occurrence] {
        &self.occurrences
    }

    /// The names that start in `span`.
    pub(crate) fn within(&self, span: Span) -> &[Occurrence] {
        let rest =
            &self.occurrences[self.occurrences.partition_point(|other| other.name.span.start < span.start)..];
        &rest[..rest.partition_point(|other| other.name.span.start < span.end)]
    }

    /// The name under a cursor at `offset`.
    pub(crate) fn at(&self, offset: u32) -> Option<Occurrence> {
        let before =
            &self.occurrences[..self.occurrences.partition_point(|other| other.name.span.start <= offset)];
        before.last().copied().filter(|occurrence| occurrence.name.span.touches(offset))
    }

    #[inline]
    pub(crate) fn role(&self, name: Name) -> Role {
        let found = self.occurrences.binary_search_by_key(&name.span.start, |other| other.name.span.start);
        found.map_or(Role::Unknown, |at| self.occurrences[at].role)
    }

    /// Where the set is written of the loop variable or parameter that is declared at this offset.
    pub(crate) fn set_of(&self, declared: u32) -> Option<Span> {
        self.sets.get(&declared).copied()
    }

    /// The model that `name` stands for.
    pub(crate) fn model(&self, name: Name) -> Option<ModelId> {
        if let Role::Model(id) = self.role(name) { id } else { None }
    }
}
