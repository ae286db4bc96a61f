//! The one conversion between byte offsets and lines and columns.

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Columns {
    Characters,
    Utf16,
}

impl Columns {
    fn width(self, character: char) -> u32 {
        match self {
            Columns::Characters => 1,
            Columns::Utf16 => character.len_utf16() as u32,
        }
    }
}

/// A line and a column, both from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub line: u32,
    pub column: u32,
}

/// Where the lines of a text start. LF, CRLF and a lone CR each end a line, as in LSP.
#[derive(Clone, Debug)]
pub(crate) struct LineIndex {
    starts: Vec<u32>,
    ascii: bool,
}

impl LineIndex {
    pub(crate) fn new(text: &str) -> LineIndex {
        let bytes = text.as_bytes();
        let mut starts = vec![0];
        for at in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            if bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n') {
                starts.push(at as u32 + 1);
            }
        }
        LineIndex { starts, ascii: text.is_ascii() }
    }

    pub(crate) fn line_of(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// Where `line` starts; the end of the text for a line past it.
    pub(crate) fn line_start(&self, text: &str, line: u32) -> u32 {
        self.starts.get(line as usize).copied().unwrap_or(text.len() as u32)
    }

    /// The text of `line`, without its line end.
    pub(crate) fn line<'t>(&self, text: &'t str, line: u32) -> &'t str {
        let range =
            self.line_start(text, line) as usize..self.line_start(text, line.saturating_add(1)) as usize;
        text[range].trim_end_matches(['\n', '\r'])
    }

    pub(crate) fn position(&self, text: &str, offset: u32, columns: Columns) -> Position {
        let offset = text.floor_char_boundary(offset as usize) as u32;
        let line = self.line_of(offset);
        let before = &text[self.starts[line as usize] as usize..offset as usize];
        let column =
            if self.ascii { before.len() as u32 } else { before.chars().map(|c| columns.width(c)).sum() };
        Position { line, column }
    }

    /// The offset of `position`, clamped to the end of its line and of the text.
    pub(crate) fn offset(&self, text: &str, position: Position, columns: Columns) -> u32 {
        let (start, line) = (self.line_start(text, position.line), self.line(text, position.line));
        let mut column = 0;
        for (at, character) in line.char_indices() {
            column += columns.width(character);
            if column > position.column {
                return start + at as u32;
            }
        }
        start + line.len() as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once() {
        let text = "a\r\nb\rc\nd";
        let index = LineIndex::new(text);
        assert_eq!([0, 1, 2, 3].map(|line| index.line(text, line)), ["a", "b", "c", "d"]);
    }

    #[test]
    fn an_emoji_is_one_character_and_two_utf16_units() {
        let text = "\n🌍x";
        let index = LineIndex::new(text);
        assert_eq!(index.position(text, 5, Columns::Characters), Position { line: 1, column: 1 });
        assert_eq!(index.position(text, 5, Columns::Utf16), Position { line: 1, column: 2 });
        assert_eq!(index.offset(text, Position { line: 1, column: 2 }, Columns::Utf16), 5);
        assert_eq!(index.offset(text, Position { line: 1, column: 1 }, Columns::Utf16), 1);
    }

    #[test]
    fn positions_past_the_end_are_clamped() {
        let text = "ab\r\ncd";
        let index = LineIndex::new(text);
        assert_eq!(index.offset(text, Position { line: 0, column: 99 }, Columns::Utf16), 2);
        assert_eq!(index.offset(text, Position { line: u32::MAX, column: 0 }, Columns::Utf16), 6);
    }
}
