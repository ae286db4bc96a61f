//! Users' text in Markdown, where it must stay text.

use crate::diagnostic::printable;

/// `text` as a code span, whatever backticks it holds.
pub(super) fn code(text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let (fence, pad) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{pad}{}{pad}{fence}", printable(text))
}

/// A code span for a table, where a bar would end the cell even inside one.
pub(super) fn cell(text: &str) -> String {
    code(text).replace('|', "\\|")
}

/// `text` with nothing in it that makes a link, an image, a tag or a heading.
pub(super) fn plain(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>#|&~".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// Markdown of this module's making, for a client that shows it as it stands.
pub(crate) fn as_plain_text(markdown: &str) -> String {
    let lines = markdown.lines().filter(|line| !line.starts_with("|--"));
    let (mut text, mut is_escaped, mut is_code) = (String::new(), false, false);
    for character in lines.collect::<Vec<_>>().join("\n").chars() {
        match (std::mem::take(&mut is_escaped), character) {
            (false, '`') => is_code = !is_code,
            (false, '\\') if !is_code => is_escaped = true,
            (false, '*') if !is_code => {}
            _ => text.push(character),
        }
    }
    text
}
