//! Prints a table so that it fits the terminal.

use super::terminal::{BAD, FAINT, GOOD, paint};
use crate::explain::{RowKind, TableRow, table_lines};

const INDENT: &str = "    ";
/// The width for a pipe or a file, unless `COLUMNS` gives one.
const DEFAULT_WIDTH: usize = 120;

/// The width that `COLUMNS` asks for, or else that of the terminal.
fn width() -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured = || terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into());
    asked.filter(|&width| width > 0).or_else(measured).unwrap_or(DEFAULT_WIDTH)
}

pub(super) fn render(rows: &[TableRow]) -> String {
    let line = |(text, kind): (String, RowKind)| {
        let style = match kind {
            RowKind::Remark => FAINT,
            RowKind::Step => anstyle::Style::new(),
            RowKind::Secret => BAD,
            RowKind::Covered => GOOD,
        };
        format!("{INDENT}{}\n", paint(style, text))
    };
    table_lines(rows, width().saturating_sub(INDENT.len())).into_iter().map(line).collect()
}
