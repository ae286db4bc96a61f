//! Other words for the keywords, and other ways to write a list.

use super::slip::{Mending, Slip};
use crate::diagnostic::suggest;
use crate::syntax::token::{Keyword, Kind};

/// What other tools and papers call each statement. They are in lower case, with nothing between the words.
const SYNONYMS: &[(Keyword, &[&str])] = &[
    (
        Keyword::Initial,
        &[
            "init",
            "start",
            "starts",
            "initially",
            "startstate",
            "startstates",
            "initialstate",
            "initialstates",
        ],
    ),
    (Keyword::Observable, &["events", "event", "alphabet", "actions", "visible", "obs", "observableevents"]),
    (
        Keyword::Unobservable,
        &[
            "hidden",
            "hide",
            "silent",
            "invisible",
            "internal",
            "unobs",
            "nonobservable",
            "unobservableevents",
        ],
    ),
    (
        Keyword::Marked,
        &["final", "finals", "accepting", "accept", "mark", "finalstates", "acceptingstates", "markedstates"],
    ),
    (Keyword::Secret, &["secretstate", "secretstates"]),
    (Keyword::Nonsecret, &["nonsecret", "notsecret", "nonsecretstates"]),
    (Keyword::Uncontrollable, &["noncontrollable", "uncontrollableevents"]),
    (Keyword::States, &["state", "locations"]),
    (
        Keyword::Automaton,
        &["automata", "model", "plant", "template", "process", "module", "machine", "fsm", "nfa", "dfa"],
    ),
    (Keyword::System, &["compose", "network"]),
    (Keyword::Const, &["constant", "param", "parameter", "define"]),
    (Keyword::Let, &["def", "function", "macro", "predicate", "formula"]),
    (Keyword::Var, &["variable"]),
    (Keyword::Import, &["include", "use"]),
    (Keyword::Check, &["verify", "assert"]),
    (Keyword::Observe, &["mask"]),
];

/// The keyword that `word` is another word for, or else misspells.
pub(crate) fn keyword_meant_by(word: &str) -> Option<Keyword> {
    let keywords = Keyword::ALL.iter().filter(|keyword| keyword.starts_statement());
    synonym(word).or_else(|| Keyword::from_word(suggest(word, keywords.map(|keyword| keyword.as_str()))?))
}

fn synonym(words: &str) -> Option<Keyword> {
    let word = words.to_lowercase().replace(['_', '-', ' '], "");
    SYNONYMS.iter().find(|(_, synonyms)| synonyms.contains(&&*word)).map(|(keyword, _)| *keyword)
}

pub(super) fn mend_start(slip: &Slip) -> Option<Mending> {
    if slip.find(Kind::Arrow).is_some() || !slip.kind(0).is_name() {
        return None;
    }
    // As in `non-secret` and `initial state`.
    let length = if slip.kind(1) == Kind::Dash { 3 } else { 2 };
    if let Some(keyword) = synonym(slip.source(0..length)).filter(|_| slip.tokens.len() > length) {
        return Some(slip.replace(0..length, keyword.as_str()));
    }
    let word = slip.word(0);
    if slip.keyword().is_some() || slip.tokens.len() == 1 {
        return Keyword::from_word(&word.to_lowercase())
            .filter(|it| it.as_str() != word)
            .map(|it| slip.replace(0..1, it.as_str()));
    }
    let keyword = keyword_meant_by(word);
    if keyword.is_none()
        && (word.eq_ignore_ascii_case("controllable") || suggest(word, ["controllable"]).is_some())
    {
        let reason = "an event is controllable unless it is listed as `uncontrollable`, and is declared as `observable` or `unobservable`";
        return Some(slip.rewrite(String::new()).because(reason));
    }
    let mending = without_brackets(slip, keyword?).unwrap_or(slip.replace(0..1, keyword?.as_str()));
    Some(match keyword {
        Some(Keyword::Observable)
            if ["event", "action", "alphabet"].iter().any(|it| word.starts_with(it)) =>
        {
            mending.because("list those that the intruder does not see as `unobservable`")
        }
        _ => mending,
    })
}

/// A list that starts with `keyword`, if all the items of the statement stand in one pair of braces or brackets.
fn without_brackets(slip: &Slip, keyword: Keyword) -> Option<Mending> {
    let last = slip.tokens.len() - 1;
    let is_bracketed = matches!(
        (slip.kind(1), slip.kind(last)),
        (Kind::OpenSet, Kind::CloseSet) | (Kind::OpenBracket, Kind::CloseBracket)
    );
    (keyword.starts_list() && is_bracketed)
        .then(|| slip.rewrite(format!("{} {}", keyword.as_str(), slip.source(2..last)).trim_end().to_owned()))
}

/// As in `observable: a, b`, `initial [p]` and `secret p q`.
pub(super) fn mend_list(slip: &Slip) -> Option<Mending> {
    let keyword = slip.keyword().filter(|keyword| keyword.starts_statement())?;
    let last = slip.tokens.len() - 1;
    if let Some(mending) = without_brackets(slip, keyword) {
        return Some(mending);
    }
    // As in `secret value pin`. To list a state that is called `value` would protect something else.
    if slip.kind(1) == Kind::Keyword(Keyword::Value) {
        return (slip.at == 2 && slip.kind(2).is_name()).then(|| slip.replace(1..2, "value of"));
    }
    if matches!(slip.kind(1), Kind::Colon | Kind::Equals | Kind::Assign) {
        let is_set = keyword.starts_list()
            && matches!(
                (slip.kind(2), slip.kind(last)),
                (Kind::OpenSet, Kind::CloseSet) | (Kind::OpenBracket, Kind::CloseBracket)
            );
        let items = if is_set { slip.source(3..last) } else { slip.source(2..last + 1) };
        return (!items.is_empty()).then(|| slip.rewrite(format!("{} {items}", keyword.as_str())));
    }
    let before = slip.at.checked_sub(1).filter(|&before| before > 0 && keyword.starts_list())?;
    let is_item_end = slip.kind(before).is_name() || slip.kind(before) == Kind::CloseBracket;
    (is_item_end && matches!(slip.kind(slip.at), Kind::Word | Kind::Quoted))
        .then(|| slip.replace(before..slip.at + 1, format!("{}, {}", slip.word(before), slip.word(slip.at))))
}
