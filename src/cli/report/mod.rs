//! The report of `desc check`, in each format. Files are rendered by the workers and put out in order.

mod checked;
mod github;
mod human;
mod json;
mod sarif;
mod story;
mod why;

pub(super) use checked::Checked;
use checked::VerdictTally;

use super::ending::Failure;
use super::input::Gaps;
use super::terminal;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum ReportFormat {
    /// Source snippets, and each leak told step by step
    Human,
    #[value(help = "path:line:column: severity[code]: message")]
    Short,
    /// Verdicts, witnesses and diagnostics, for programs
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
}

/// One file's share of the report.
pub(super) struct Part {
    /// Text to print; or, for the formats that are one document, items of its list.
    pieces: Vec<String>,
    tally: VerdictTally,
}

impl ReportFormat {
    pub(super) fn render(self, checked: &Checked) -> Part {
        let pieces = match self {
            ReportFormat::Human => vec![human::file(checked)],
            ReportFormat::Short => vec![checked.short()],
            ReportFormat::Json => vec![json::file(checked)],
            ReportFormat::Sarif => sarif::results(checked),
            ReportFormat::Github => vec![github::annotations(checked)],
        };
        Part { pieces, tally: checked.tally() }
    }
}

pub(super) struct Output {
    format: ReportFormat,
    items: Vec<String>,
    tally: VerdictTally,
    written: Result<(), Failure>,
}

impl Output {
    pub(super) fn new(format: ReportFormat, gaps: Gaps) -> Output {
        let tally = VerdictTally {
            warnings: gaps.warnings,
            ignored_folders: gaps.ignored_folders,
            ..VerdictTally::default()
        };
        Output { format, items: Vec::new(), tally, written: Ok(()) }
    }

    pub(super) fn add(&mut self, Part { pieces, tally }: Part) {
        self.tally.opaque += tally.opaque;
        self.tally.leaking += tally.leaking;
        self.tally.unknown += tally.unknown;
        self.tally.warnings += tally.warnings;
        self.tally.broken_files += tally.broken_files;
        self.tally.idle_files += tally.idle_files;
        match self.format {
            ReportFormat::Json | ReportFormat::Sarif => self.items.extend(pieces),
            _ if self.written.is_ok() => self.written = terminal::report(&pieces.concat()),
            _ => {}
        }
    }

    /// `complete` is false if some path gave no files.
    pub(super) fn finish(self, complete: bool) -> Result<VerdictTally, Failure> {
        self.written?;
        match self.format {
            ReportFormat::Human => terminal::report(&human::summary(self.tally, complete))?,
            ReportFormat::Json => {
                json::document(&self.items).iter().try_for_each(|piece| terminal::data(piece.as_bytes()))?
            }
            ReportFormat::Sarif => terminal::data(
                sarif::document(&self.items, complete && self.tally.broken_files == 0).as_bytes(),
            )?,
            ReportFormat::Short | ReportFormat::Github => {}
        }
        Ok(self.tally)
    }
}
