//! A table of text whose columns line up, and which can be made to fit a width.

use unicode_width::UnicodeWidthStr;

/// The spaces between two columns. The first column holds numbers, and stands one space closer to the second.
const GAP: usize = 3;
/// No column is made narrower than this to fit a width.
const NARROWEST: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowKind {
    /// The heading, or what stands for the rows that are left out.
    Remark,
    Step,
    /// The row of the moment of the secret.
    Secret,
    /// The row of a secret that has a cover, or of that cover.
    Covered,
}

#[derive(Debug)]
pub(crate) struct TableRow {
    pub cells: Vec<String>,
    pub kind: RowKind,
}

impl TableRow {
    pub(super) fn remark(cells: &[&str]) -> TableRow {
        TableRow { cells: cells.iter().map(|&cell| cell.to_owned()).collect(), kind: RowKind::Remark }
    }
}

/// The lines of a table, each with the kind of its row. If the table is wider than `width`, the cells of its widest
/// columns go on in further lines, so that nothing is left out.
pub(crate) fn table_lines(rows: &[TableRow], width: usize) -> Vec<(String, RowKind)> {
    let widths = column_widths(rows, width);
    let wrap =
        |row: &TableRow| row.cells.iter().zip(&widths).map(|(cell, &most)| wrapped(cell, most)).collect();
    let cells: Vec<Vec<Vec<String>>> = rows.iter().map(wrap).collect();
    // Wrapping can leave a column narrower than it was allowed to be.
    let widest = |column: usize| cells.iter().flat_map(|row| &row[column]).map(|line| line.width()).max();
    let widths: Vec<usize> = (0..widths.len()).map(|column| widest(column).unwrap_or(0)).collect();

    let mut lines = Vec::new();
    for (row, cells) in rows.iter().zip(&cells) {
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let mut text = String::new();
            for (column, cell) in cells.iter().enumerate() {
                let piece = cell.get(line).map_or("", String::as_str);
                let padding = " ".repeat(widths[column] - piece.width());
                text += &match column {
                    0 => format!("{padding}{piece}{}", " ".repeat(GAP - 1)),
                    _ => format!("{piece}{padding}{}", " ".repeat(GAP)),
                };
            }
            lines.push((text.trim_end().to_owned(), row.kind));
        }
    }
    lines
}

/// The lines of a table for a reader whose width is not known.
pub(crate) fn plain_lines(rows: &[TableRow]) -> Vec<String> {
    table_lines(rows, usize::MAX).into_iter().map(|(line, _)| line).collect()
}

/// How wide each column may be. The widest one gives way first.
fn column_widths(rows: &[TableRow], width: usize) -> Vec<usize> {
    let columns = rows.first().map_or(0, |heading| heading.cells.len());
    let natural = |column: usize| rows.iter().map(|row| row.cells[column].width()).max().unwrap_or(0);
    let mut widths: Vec<usize> = (0..columns).map(natural).collect();
    let last_used = widths.iter().rposition(|&width| width > 0).unwrap_or(0);
    let gaps = (GAP * last_used).saturating_sub(1);
    for _ in width..widths.iter().sum::<usize>() + gaps {
        match widths.iter_mut().max() {
            Some(widest) if *widest > NARROWEST => *widest -= 1,
            _ => break,
        }
    }
    widths
}

/// Breaks a cell into lines of at most `width` columns. It breaks after a comma where it can, then at a space, and
/// inside a word only if that is wider than the column.
fn wrapped(cell: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = cell;
    while rest.width() > width {
        let ends = rest.char_indices().map(|(at, _)| at).skip(1);
        let Some(limit) = ends.take_while(|&end| rest[..end].width() <= width).last() else { break };
        let reach = if rest[limit..].starts_with(' ') { limit + 1 } else { limit };
        let after_item = [", ", "; ", "  "].iter().filter_map(|gap| rest[..reach].rfind(gap)).max();
        let end = (after_item.map(|at| at + 1))
            .or_else(|| rest[..reach].rfind(' '))
            .or_else(|| rest[..limit].rfind(',').map(|at| at + 1))
            .filter(|&end| end > 0)
            .unwrap_or(limit);
        lines.push(rest[..end].trim_end().to_owned());
        rest = rest[end..].trim_start();
    }
    lines.push(rest.to_owned());
    lines
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;

    use super::*;
    use crate::testing::random::for_all;

    fn shown(rows: &[TableRow], width: usize) -> String {
        table_lines(rows, width).into_iter().map(|(line, _)| line + "\n").collect()
    }

    #[test]
    fn a_wide_cell_goes_on_in_the_next_line() {
        let rows = [
            TableRow::remark(&["step", "the system", "believes"]),
            TableRow::remark(&["1", "-go-> Door: open, 部屋: hall  ◀ secret", "lab or vault"]),
        ];
        insta::assert_snapshot!(shown(&rows, 100) + &shown(&rows, 42), @r"
        step  the system                               believes
           1  -go-> Door: open, 部屋: hall  ◀ secret   lab or vault
        step  the system             believes
           1  -go-> Door: open,      lab or vault
              部屋: hall  ◀ secret
        ");
    }

    #[test]
    fn a_table_fits_its_width_and_loses_nothing() {
        for_all(300, (vec("[ab界,; ]{0,60}", 4), 64..120usize), |(cells, width)| {
            let cells: Vec<&str> = ["1"].into_iter().chain(cells.iter().map(|cell| cell.trim())).collect();
            let text = shown(&[TableRow::remark(&cells)], width);
            assert!(text.lines().all(|line| line.width() <= width), "{text}");
            let letters = |text: &str| text.chars().filter(|letter| !letter.is_whitespace()).count();
            assert_eq!(letters(&text), letters(&cells.concat()));
        });
    }
}
