//! Workflow commands, which GitHub Actions shows as annotations.

use super::checked::Checked;

/// Users' text must not end the command, or start another.
fn data(text: &str) -> String {
    crate::diagnostic::printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
        .into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

pub(super) fn annotations(checked: &Checked) -> String {
    let (source, mut text) = (checked.program.root(), String::new());
    for diagnostic in checked.diagnostics() {
        let span = diagnostic.location.span;
        let [(line, column), (end_line, end_column)] =
            [span.start, span.end].map(|offset| source.line_column(offset));
        // GitHub takes columns only within one line.
        let columns =
            if line == end_line { format!(",col={column},endColumn={end_column}") } else { String::new() };
        let (severity, file) = (diagnostic.severity().as_str(), property(&source.path.to_string_lossy()));
        let (title, message) = (diagnostic.code.as_str(), data(&diagnostic.full_message()));
        text += &format!(
            "::{severity} file={file},line={line},endLine={end_line}{columns},title={title}::{message}\n"
        );
    }
    text
}
