//! Small changes to statements and lists, which leave the layout and the comments around them alone.

use crate::diagnostic::{Edit, Span};
use crate::semantic::Source;
use crate::syntax::{Block, Form, INDENT, Keyword, Kind, Statement, line_ending, raw_tokens};

const BLANKS: [char; 2] = [' ', '\t'];

/// `text` after `edits`, which are in order.
pub(crate) fn apply(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for edit in edits {
        result += &text[done..edit.span.start as usize];
        result += &edit.text;
        done = edit.span.end as usize;
    }
    result + &text[done..]
}

/// In order, with those that overlap or meet made one.
pub(super) fn merged(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|edit| edit.span);
    edits.dedup_by(|next, last| {
        let meet = next.span.start <= last.span.end;
        if meet {
            last.span.end = last.span.end.max(next.span.end);
            last.text += &next.text;
        }
        meet
    });
    edits
}

fn line_start(text: &str, offset: u32) -> usize {
    text[..offset as usize].rfind(['\n', '\r']).map_or(0, |at| at + 1)
}

/// Where the line ends, if only blanks, semicolons and a comment follow `offset` in it.
pub(super) fn clear_line_end(text: &str, offset: u32) -> Option<u32> {
    let rest = text[offset as usize..].split(['\n', '\r']).next().unwrap_or_default();
    raw_tokens(rest)
        .all(|token| matches!(token.kind, Kind::Comment | Kind::Semicolon))
        .then_some(offset + rest.len() as u32)
}

fn indentation(text: &str, offset: u32) -> &str {
    let line = &text[line_start(text, offset)..offset as usize];
    &line[..line.len() - line.trim_start_matches(BLANKS).len()]
}

/// Adds a statement to a block: after `anchor`, or else as the first. `gap` sets it apart by an empty line.
pub(super) fn insert_statement(
    text: &str,
    block: &Block,
    anchor: Option<&Statement>,
    statement: &str,
    gap: bool,
) -> Edit {
    let after = anchor.map_or(block.span.start + 1, |anchor| anchor.span.end);
    let Some(end) = clear_line_end(text, after) else {
        return Edit::new(
            Span::at(after),
            if anchor.is_some() { format!("; {statement}") } else { format!(" {statement};") },
        );
    };
    let own_line = anchor
        .or(block.statements.first())
        .filter(|other| line_start(text, other.span.start) > block.span.start as usize);
    let indent = own_line.map_or_else(
        || format!("{}{INDENT}", indentation(text, block.span.start)),
        |other| indentation(text, other.span.start).into(),
    );
    Edit::new(Span::at(end), format!("{}{indent}{statement}", line_ending(text).repeat(1 + usize::from(gap))))
}

/// Puts `comment` on a line of its own above the line of `offset`, and above the comments that lead up to it.
pub(super) fn comment_above(source: &Source, offset: u32, comment: &str) -> Edit {
    let (text, lines) = (&*source.text, source.lines());
    let mut line = lines.line_of(offset);
    while line > 0 && lines.line(text, line - 1).trim_start().starts_with("///") {
        line -= 1;
    }
    let new = format!("{}{comment}{}", indentation(text, offset), line_ending(text));
    Edit::new(Span::at(lines.line_start(text, line)), new)
}

/// The lists of a block that have `keyword`.
pub(super) fn lists(block: &Block, keyword: Keyword) -> impl DoubleEndedIterator<Item = &Statement> {
    block
        .statements
        .iter()
        .filter(move |statement| matches!(&statement.form, Form::List(list) if list.keyword == keyword))
}

/// Adds `items` to the block's last list with `keyword`, or starts one after the lists of events.
pub(super) fn add_to_list(text: &str, block: &Block, keyword: Keyword, items: &str) -> Edit {
    if let Some(Statement { span, form: Form::List(list) }) = lists(block, keyword).next_back() {
        return Edit::new(
            Span::at(span.end),
            format!("{} {items}", if list.items.is_empty() { "" } else { "," }),
        );
    }
    let anchor = block
        .statements
        .iter()
        .rfind(|statement| matches!(&statement.form, Form::List(list) if list.keyword.lists_events()));
    insert_statement(text, block, anchor, &format!("{} {items}", keyword.as_str()), false)
}

fn delete(start: usize, end: usize) -> Edit {
    Edit::new(Span::new(start, end), "")
}

/// Deletes a span with the blanks after it; or its whole line, if nothing else stands there.
fn delete_with_space(text: &str, span: Span) -> Edit {
    let rest = text[span.end as usize..].trim_start_matches(BLANKS);
    let (start, before) =
        (line_start(text, span.start), text[..span.start as usize].trim_end_matches(BLANKS).len());
    match ["\r\n", "\n", "\r"].into_iter().find_map(|end| rest.strip_prefix(end)) {
        Some(next) if before <= start => delete(start, text.len() - next.len()),
        Some(_) => delete(before, text.len() - rest.len()),
        None => delete(span.start as usize, text.len() - rest.len()),
    }
}

/// Deletes a statement and its `;`. A comment after it stays.
pub(super) fn remove_statement(text: &str, span: Span) -> Edit {
    let after = text[span.end as usize..].trim_start_matches(BLANKS).strip_prefix(';');
    delete_with_space(
        text,
        Span { end: after.map_or(span.end, |rest| (text.len() - rest.len()) as u32), ..span },
    )
}

/// Deletes the items of a list that are flagged, each with one comma.
pub(super) fn remove_items(text: &str, items: &[(Span, bool)], edits: &mut Vec<Edit>) {
    let comma = |after: usize| {
        let gap = items[after].0.end as usize..items[after + 1].0.start as usize;
        let found = raw_tokens(&text[gap.clone()]).find(|token| token.kind == Kind::Comma);
        Span::new(
            gap.start + found.map_or(0, |comma| comma.span.start as usize),
            gap.start + found.map_or(0, |comma| comma.span.end as usize),
        )
    };
    let tail = items.iter().rposition(|item| !item.1).map_or(0, |last| last + 1);
    for (at, &(span, _)) in items.iter().enumerate().filter(|(_, item)| item.1) {
        if at < tail {
            edits.push(delete_with_space(text, span.to(comma(at))));
            continue;
        }
        edits.push(match at.checked_sub(1) {
            Some(before) => Edit::new(comma(before).to(span), ""),
            None => delete(text[..span.start as usize].trim_end_matches(BLANKS).len(), span.end as usize),
        });
    }
}

/// `edits`, and more that put each comment which they would delete above its statement.
pub(super) fn keeping_comments(source: &Source, edits: Vec<Edit>) -> Vec<Edit> {
    let (text, comments, mut edits) = (&*source.text, &source.tree.comments, merged(edits));
    let lost = edits.iter().flat_map(|edit| {
        let from = comments.partition_point(|comment| comment.start < edit.span.start);
        comments[from..].iter().take_while(|comment| comment.end <= edit.span.end)
    });
    let moved = lost.filter_map(|comment| {
        let start = source.tree.path_to(comment.start).last()?.span.start;
        let (indent, line) = (indentation(text, start), line_start(text, start));
        let at = if line + indent.len() == start as usize { line as u32 } else { start };
        Some(Edit::new(Span::at(at), format!("{indent}{}{}", &text[comment.range()], line_ending(text))))
    });
    edits.extend(moved.collect::<Vec<_>>());
    edits
}
