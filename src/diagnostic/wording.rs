//! Small pieces of English that messages share.

use std::borrow::Cow;

/// The candidate that `name` most likely misspells: by letter case first, then by edit distance. It is never the
/// opposite of `name`, however near that is.
pub(crate) fn suggest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    // Edit distance is quadratic, and a huge model must not make its errors slow.
    const LONGEST: usize = 128;
    const MOST_CANDIDATES: usize = 20_000;
    if name.len() > LONGEST {
        return None;
    }
    let lower = name.to_lowercase();
    let allowed = (name.chars().count() + 1) / 3;
    let scored = candidates.into_iter().take(MOST_CANDIDATES).filter_map(|candidate| {
        let text = candidate.as_ref();
        if text == name || text.len().abs_diff(name.len()) > 2 * allowed {
            return None;
        }
        let text = text.to_lowercase();
        let distance = strsim::osa_distance(&lower, &text);
        (distance <= allowed && !is_denial(&lower, &text, distance) && !is_denial(&text, &lower, distance))
            .then_some((distance, candidate))
    });
    scored.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// Whether `word` starts with a prefix that denies it, and is nearer to `other` without that prefix than the `distance`
/// that it has with it.
fn is_denial(word: &str, other: &str, distance: usize) -> bool {
    let stems =
        ["un", "non", "not", "no_", "in", "dis"].into_iter().filter_map(|prefix| word.strip_prefix(prefix));
    stems
        .map(|stem| stem.trim_start_matches('_'))
        .any(|stem| strsim::osa_distance(stem, other) + 1 < distance)
}

/// `1,234,567`.
pub(crate) fn thousands(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 state`, `2 states`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(number), if number == 1 { "" } else { "s" })
}

/// The first few names in backticks, and how many more there are: "`a`, `b`, `c`, `d` and 3 more".
pub(crate) fn some_names(names: impl ExactSizeIterator<Item = impl AsRef<str>>) -> String {
    const MOST_NAMED: usize = 4;
    let rest = names.len().saturating_sub(MOST_NAMED);
    let mut names: Vec<String> =
        names.take(MOST_NAMED).map(|name| format!("`{}`", printable(name.as_ref()))).collect();
    let last = if rest > 0 { format!("{} more", thousands(rest)) } else { names.pop().unwrap_or_default() };
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn either<S: AsRef<str>>(choices: &[S]) -> String {
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    match choices.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// `text` cut to `most` characters, the last of them an ellipsis.
pub(crate) fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    match text.chars().nth(most) {
        None => Cow::Borrowed(text),
        Some(_) => Cow::Owned(text.chars().take(most.saturating_sub(1)).chain(['…']).collect()),
    }
}

/// `text` with a stand-in for each character that would break its line, or that a terminal would obey.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_active = |c: char| {
        (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if text.contains(is_active) {
        Cow::Owned(text.replace(is_active, "\u{fffd}"))
    } else {
        Cow::Borrowed(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_by_case_then_distance() {
        assert_eq!(suggest("Vault", ["vaults", "vault"]), Some("vault"));
        assert_eq!(suggest("valut", ["hall", "vault"]), Some("vault"));
        assert_eq!(suggest("x", ["y", "hall"]), None);
    }

    #[test]
    fn never_suggests_the_opposite() {
        for (name, opposite) in
            [("controllable", "uncontrollable"), ("unlocked", "locked"), ("inactive", "actve")]
        {
            assert_eq!((suggest(name, [opposite]), suggest(opposite, [name])), (None, None));
        }
        assert_eq!(suggest("unlokced", ["locked", "unlocked"]), Some("unlocked"));
        assert_eq!(suggest("nitial", ["initial"]), Some("initial"));
    }

    #[test]
    fn words_numbers_and_lists() {
        assert_eq!(count(1, "state"), "1 state");
        assert_eq!(count(1_234_567, "state"), "1,234,567 states");
        assert_eq!(either(&["a", "b", "c"]), "a, b or c");
        assert_eq!(shorten("σσσσ", 3), "σσ…");
    }
}
