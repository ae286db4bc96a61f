//! How the protocol names each kind of thing that the analysis knows: as a semantic token, as a completion and as
//! a symbol. No match has a wildcard arm, so the compiler points here when the analysis gains a kind.

use tower_lsp::lsp_types::{CompletionItemKind, SemanticTokensLegend, SymbolKind};

use crate::ide::completion::Sort;
use crate::ide::highlight::{Class, Highlight, Trait};
use crate::ide::outline::OutlineKind;

/// A token's type is sent as an index into this list. Add new types at the end, so that the indices stay.
const TOKEN_TYPES: &[&str] = &[
    "keyword",
    "comment",
    "string",
    "number",
    "class",
    "variable",
    "event",
    "function",
    "macro",
    "enumMember",
    "property",
    "parameter",
];
/// A token's modifiers are sent as one bit for each entry of this list. Add new ones at the end.
const TOKEN_MODIFIERS: &[&str] = &["declaration", "documentation", "secret", "neutral", "unobservable"];

pub(super) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TOKEN_TYPES.iter().map(|&name| name.into()).collect(),
        token_modifiers: TOKEN_MODIFIERS.iter().map(|&name| name.into()).collect(),
    }
}

/// The index of `name` in a list of the legend. In a `const` block, a name that is missing fails the build.
const fn index(list: &[&str], name: &str) -> u32 {
    let mut at = 0;
    while !list[at].eq_ignore_ascii_case(name) {
        at += 1;
    }
    at as u32
}

pub(super) fn token_type(class: Class) -> u32 {
    match class {
        Class::Keyword => const { index(TOKEN_TYPES, "keyword") },
        Class::Comment => const { index(TOKEN_TYPES, "comment") },
        Class::String => const { index(TOKEN_TYPES, "string") },
        Class::Number => const { index(TOKEN_TYPES, "number") },
        Class::Model => const { index(TOKEN_TYPES, "class") },
        Class::State => const { index(TOKEN_TYPES, "variable") },
        Class::Event => const { index(TOKEN_TYPES, "event") },
        Class::Notion => const { index(TOKEN_TYPES, "function") },
        Class::Constant => const { index(TOKEN_TYPES, "macro") },
        Class::Symbol => const { index(TOKEN_TYPES, "enumMember") },
        Class::Variable => const { index(TOKEN_TYPES, "property") },
        Class::Local => const { index(TOKEN_TYPES, "parameter") },
    }
}

pub(super) fn token_modifiers(highlight: &Highlight) -> u32 {
    let special = highlight.special.map(|special| match special {
        Trait::Documentation => const { index(TOKEN_MODIFIERS, "documentation") },
        Trait::Secret => const { index(TOKEN_MODIFIERS, "secret") },
        Trait::Neutral => const { index(TOKEN_MODIFIERS, "neutral") },
        Trait::Unobservable => const { index(TOKEN_MODIFIERS, "unobservable") },
    });
    let declaration = highlight.is_declaration.then_some(const { index(TOKEN_MODIFIERS, "declaration") });
    special.into_iter().chain(declaration).map(|bit| 1 << bit).sum()
}

pub(super) fn completion_kind(sort: Sort) -> CompletionItemKind {
    match sort {
        Sort::Keyword => CompletionItemKind::KEYWORD,
        Sort::Notion => CompletionItemKind::FUNCTION,
        Sort::Model => CompletionItemKind::CLASS,
        Sort::State => CompletionItemKind::VARIABLE,
        Sort::Event => CompletionItemKind::EVENT,
        Sort::Constant => CompletionItemKind::CONSTANT,
        Sort::Symbol => CompletionItemKind::ENUM_MEMBER,
        Sort::Variable => CompletionItemKind::PROPERTY,
    }
}

pub(super) fn symbol_kind(kind: OutlineKind) -> SymbolKind {
    match kind {
        OutlineKind::Automaton => SymbolKind::CLASS,
        OutlineKind::System => SymbolKind::MODULE,
        OutlineKind::Import => SymbolKind::FILE,
        OutlineKind::Check => SymbolKind::FUNCTION,
        OutlineKind::State => SymbolKind::VARIABLE,
        OutlineKind::Event => SymbolKind::EVENT,
        OutlineKind::Constant => SymbolKind::CONSTANT,
        OutlineKind::Variable => SymbolKind::PROPERTY,
    }
}
