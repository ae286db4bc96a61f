//! The report of `desc check`, in each format. Files are rendered by the workers and put out in order.

mod github;
mod human;
mod json;
mod sarif;
mod story;
mod why;

use super::input::Gaps;
use super::{Exit, Failure, terminal};
use crate::diagnostic::{Code, Diagnostic, printable};
use crate::explain::{Answer, CheckStatus, Outcome, why_sentences};
use crate::opacity::Vacuity;
use crate::semantic::{Check, Program};

/// A file, with all that was found out about it.
pub(super) struct Checked {
    pub program: Program,
    /// The diagnostics that belong to no verdict.
    pub general: Vec<Diagnostic>,
    /// One for each check, with its diagnostics.
    pub outcomes: Vec<(Outcome, Vec<Diagnostic>)>,
    pub with_margin: bool,
}

impl Checked {
    fn checks(&self) -> impl Iterator<Item = (&Check, &Outcome, &[Diagnostic])> {
        self.program
            .checks
            .iter()
            .zip(&self.outcomes)
            .map(|(check, (outcome, diagnostics))| (check, outcome, &diagnostics[..]))
    }

    /// All diagnostics in source order, each with the check whose verdict it belongs to.
    fn diagnostics_with_checks(&self) -> Vec<(&Diagnostic, Option<&Check>)> {
        let mut all: Vec<_> = self.general.iter().map(|diagnostic| (diagnostic, None)).collect();
        for (check, _, diagnostics) in self.checks() {
            all.extend(diagnostics.iter().map(|diagnostic| (diagnostic, Some(check))));
        }
        all.sort_by_key(|(diagnostic, _)| diagnostic.location.span.start);
        all
    }

    fn diagnostics(&self) -> Vec<&Diagnostic> {
        self.diagnostics_with_checks().into_iter().map(|(diagnostic, _)| diagnostic).collect()
    }

    fn tally(&self) -> Tally {
        let having = |test: fn(&Answer) -> bool| {
            self.outcomes.iter().filter(|outcome| test(&outcome.0.answer)).count()
        };
        let broken = self.general.iter().any(Diagnostic::is_error);
        Tally {
            ignored_folders: 0,
            opaque: having(|answer| matches!(answer, Answer::Holds { .. })),
            leaking: having(|answer| matches!(answer, Answer::Leaks(_))),
            unknown: having(|answer| matches!(answer, Answer::Unknown(_) | Answer::Conflict(_))),
            warnings: self.diagnostics().into_iter().filter(|diagnostic| diagnostic.is_doubt()).count(),
            broken_files: broken.into(),
            idle_files: (!broken
                && self.outcomes.is_empty()
                && self.general.iter().any(|it| it.code == Code::NothingToCheck))
            .into(),
        }
    }

    fn short(&self) -> String {
        let mut text: String = self
            .diagnostics()
            .into_iter()
            .map(|diagnostic| self.program.one_line(diagnostic) + "\n")
            .collect();
        for (check, outcome, _) in self.checks() {
            let source = self.program.root();
            let mut note = |topic: &str, remark: String| {
                let (line, column) = source.line_column(check.site.span.start);
                let place = format!("{}:{line}:{column}", source.path.display());
                text += &printable(&format!("{place}: note[{topic}]: {}: {remark}", check.title()));
                text.push('\n');
            };
            let status = || CheckStatus::Done(outcome.clone().into()).text();
            match (&outcome.answer, outcome.margin) {
                (_, Some(Ok(_))) => note("margin", status()),
                (Answer::Holds { vacuity: Vacuity::NotExamined }, _) => note("vacuity", status()),
                _ => {}
            }
            if outcome.cover.is_some() && outcome.has_verdict() {
                note("why", why_sentences(&check.query, outcome).join(" "));
            }
        }
        text
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    opaque: usize,
    leaking: usize,
    unknown: usize,
    /// Those that are no verdicts.
    warnings: usize,
    broken_files: usize,
    idle_files: usize,
    ignored_folders: usize,
}

impl Tally {
    pub(super) fn checks(self) -> usize {
        self.opaque + self.leaking + self.unknown
    }

    pub(super) fn exit(self, denies_warnings: bool) -> Exit {
        let found = [
            (if denies_warnings { self.warnings } else { 0 }, Exit::Error),
            (self.broken_files, Exit::Error),
            (self.leaking, Exit::Finding),
            (self.unknown, Exit::Unknown),
        ];
        found.into_iter().find(|found| found.0 > 0).map_or(Exit::Fine, |found| found.1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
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
    tally: Tally,
}

impl Format {
    pub(super) fn render(self, checked: &Checked) -> Part {
        let pieces = match self {
            Format::Human => vec![human::file(checked)],
            Format::Short => vec![checked.short()],
            Format::Json => vec![json::file(checked)],
            Format::Sarif => sarif::results(checked),
            Format::Github => vec![github::annotations(checked)],
        };
        Part { pieces, tally: checked.tally() }
    }
}

pub(super) struct Output {
    format: Format,
    items: Vec<String>,
    tally: Tally,
    written: Result<(), Failure>,
}

impl Output {
    pub(super) fn new(format: Format, gaps: Gaps) -> Output {
        let tally =
            Tally { warnings: gaps.warnings, ignored_folders: gaps.ignored_folders, ..Tally::default() };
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
            Format::Json | Format::Sarif => self.items.extend(pieces),
            _ if self.written.is_ok() => self.written = terminal::report(&pieces.concat()),
            _ => {}
        }
    }

    /// `complete` is false if some path gave no files.
    pub(super) fn finish(self, complete: bool) -> Result<Tally, Failure> {
        self.written?;
        match self.format {
            Format::Human => terminal::report(&human::summary(self.tally, complete))?,
            Format::Json => {
                json::document(&self.items).iter().try_for_each(|piece| terminal::data(piece.as_bytes()))?
            }
            Format::Sarif => terminal::data(
                sarif::document(&self.items, complete && self.tally.broken_files == 0).as_bytes(),
            )?,
            Format::Short | Format::Github => {}
        }
        Ok(self.tally)
    }
}
