//! What each word of a file is, for colouring that knows more than a grammar can.

use std::collections::{HashMap, HashSet};

use super::members::{self, has_indices};
use crate::automaton::Secrecy;
use crate::diagnostic::{FileId, Span};
use crate::network::Condition;
use crate::semantic::{Program, Role};
use crate::syntax::{Keyword, Kind, raw_tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Keyword,
    Comment,
    String,
    Number,
    Model,
    State,
    Event,
    Notion,
    Constant,
    /// A value such as `calm` in `{calm, alert}`.
    Symbol,
    Variable,
    /// A loop variable or a parameter.
    Local,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trait {
    Documentation,
    Secret,
    Neutral,
    Unobservable,
}

#[derive(Debug)]
pub(crate) struct Highlight {
    pub span: Span,
    pub class: Class,
    pub special: Option<Trait>,
    pub is_declaration: bool,
}

/// In source order, for the root file.
pub(crate) fn highlights(program: &Program) -> Vec<Highlight> {
    let (text, mut all) = (&program.root().text, Vec::new());
    let secrets = program
        .all_checks()
        .iter()
        .flat_map(|check| &check.secrets)
        .chain(program.models.iter().flat_map(|model| &model.secrets));
    let named_secret: HashSet<u32> = secrets
        .filter(|secret| matches!(secret, (Condition::At(..), site) if site.file == FileId::ROOT))
        .map(|secret| secret.1.span.end)
        .collect();
    let mut families = HashMap::new();
    for &occurrence in program.root().symbols.all() {
        let (span, role, name) = (occurrence.name.span, occurrence.role, occurrence.name.text(text));
        let Some(class) = class(role) else { continue };
        // Finding the members of a family reads every name, so that is done once for each.
        let (special, declared) = match has_indices(program.root(), occurrence) {
            true => {
                *families.entry((role, name.clone())).or_insert_with(|| look_up(program, role, &name, true))
            }
            false => look_up(program, role, &name, false),
        };
        let is_named_secret = class == Class::State && named_secret.contains(&span.end);
        let special = if is_named_secret { Some(Trait::Secret) } else { special };
        all.push(Highlight { span, class, special, is_declaration: declared == Some(span.start) });
    }

    // A keyword is one only where the tree has no name, and a statement with an error has no meaning yet.
    let (symbols, mut last) = (&program.root().symbols, Kind::Newline);
    for token in raw_tokens(text) {
        let before = std::mem::replace(&mut last, token.kind);
        let (class, special) = match token.kind {
            Kind::Comment => {
                (Class::Comment, text[token.span.range()].starts_with("///").then_some(Trait::Documentation))
            }
            Kind::Keyword(keyword) if symbols.within(token.span).is_empty() => {
                let can_start = keyword.starts_statement() || keyword == Keyword::Else;
                let is_first = before.is_boundary() || before == Kind::Keyword(Keyword::Else);
                let starts_assignment =
                    matches!(before, Kind::Keyword(Keyword::Do) | Kind::Comma | Kind::OpenLoop | Kind::Wrap);
                let is_inner = keyword == Keyword::Value || (keyword == Keyword::For && starts_assignment);
                if token.follows_operand || (can_start && is_first) || is_inner {
                    (Class::Keyword, None)
                } else {
                    continue;
                }
            }
            _ => continue,
        };
        all.push(Highlight { span: token.span, class, special, is_declaration: false });
    }
    all.sort_by_key(|highlight| highlight.span);
    all
}

fn class(role: Role) -> Option<Class> {
    Some(match role {
        Role::Model(_) => Class::Model,
        Role::State(_) => Class::State,
        Role::Event(_) | Role::Look(_) => Class::Event,
        Role::Notion | Role::Function(_) => Class::Notion,
        Role::Number => Class::Number,
        Role::Label | Role::Path => Class::String,
        Role::Constant(_) | Role::Let(_) | Role::Truth(_) => Class::Constant,
        Role::Symbol(_) => Class::Symbol,
        Role::Variable(_) => Class::Variable,
        Role::Local(_) => Class::Local,
        Role::Unknown => return None,
    })
}

/// What sets a name apart, and where in the root file it is declared. A family has what all its members have.
fn look_up(program: &Program, role: Role, name: &str, is_family: bool) -> (Option<Trait>, Option<u32>) {
    let (special, site) = match role {
        Role::State(Some(id))
            if let model = program.example(id)
                && let Some(located) = &model.located =>
        {
            let states = members::states(&located.automaton, name, is_family);
            let are_all = |secrecy| {
                !states.is_empty() && states.iter().all(|&state| located.automaton.secrecy(state) == secrecy)
            };
            let special = are_all(Secrecy::Secret)
                .then_some(Trait::Secret)
                .or(are_all(Secrecy::Neutral).then_some(Trait::Neutral));
            (special, states.first().map(|state| model.site.file.at(located.states[state.index()])))
        }
        Role::Event(Some(id)) => {
            let (model, alphabet) = (program.example(id), &program.example(id).network.alphabet);
            let events = members::events(alphabet.names(), name, is_family);
            let is_hidden = !events.is_empty() && events.iter().all(|&event| !alphabet.is_observable(event));
            let site = model
                .located
                .as_ref()
                .zip(events.first())
                .map(|(located, event)| model.site.file.at(located.events[event.index()]));
            (is_hidden.then_some(Trait::Unobservable), site)
        }
        Role::Model(Some(id)) => (None, Some(program.model(id).site)),
        Role::Local(declared) => (None, Some(FileId::ROOT.at(Span::at(declared)))),
        _ => (None, program.values.site(role)),
    };
    (special, site.filter(|site| site.file == FileId::ROOT).map(|site| site.span.start))
}
