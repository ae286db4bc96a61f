//! A file that has been checked, and the count of its verdicts.

use crate::cli::ending::Exit;
use crate::diagnostic::{Code, Diagnostic, printable};
use crate::explain::{Answer, CheckStatus, Outcome, why_sentences};
use crate::opacity::Vacuity;
use crate::semantic::{Check, Program};

/// A file, with all that was found out about it.
pub(in crate::cli) struct Checked {
    pub program: Program,
    /// The diagnostics that belong to no verdict.
    pub general: Vec<Diagnostic>,
    /// One for each check, with its diagnostics.
    pub outcomes: Vec<(Outcome, Vec<Diagnostic>)>,
    /// The warnings about what never happens in the checked models.
    pub slips: Vec<Diagnostic>,
    pub with_margin: bool,
}

impl Checked {
    pub(super) fn checks(&self) -> impl Iterator<Item = (&Check, &Outcome, &[Diagnostic])> {
        self.program
            .checks
            .iter()
            .zip(&self.outcomes)
            .map(|(check, (outcome, diagnostics))| (check, outcome, &diagnostics[..]))
    }

    /// All diagnostics in source order, each with the check whose verdict it belongs to.
    pub(super) fn diagnostics_with_checks(&self) -> Vec<(&Diagnostic, Option<&Check>)> {
        let mut all: Vec<_> =
            self.general.iter().chain(&self.slips).map(|diagnostic| (diagnostic, None)).collect();
        for (check, _, diagnostics) in self.checks() {
            all.extend(diagnostics.iter().map(|diagnostic| (diagnostic, Some(check))));
        }
        all.sort_by_key(|(diagnostic, _)| diagnostic.location.span.start);
        all
    }

    pub(super) fn diagnostics(&self) -> Vec<&Diagnostic> {
        self.diagnostics_with_checks().into_iter().map(|(diagnostic, _)| diagnostic).collect()
    }

    pub(super) fn tally(&self) -> VerdictTally {
        let having = |test: fn(&Answer) -> bool| {
            self.outcomes.iter().filter(|outcome| test(&outcome.0.answer)).count()
        };
        let broken = self.general.iter().any(Diagnostic::is_error);
        VerdictTally {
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

    pub(super) fn short(&self) -> String {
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
pub(in crate::cli) struct VerdictTally {
    pub(super) opaque: usize,
    pub(super) leaking: usize,
    pub(super) unknown: usize,
    /// Those that are no verdicts.
    pub(super) warnings: usize,
    pub(super) broken_files: usize,
    pub(super) idle_files: usize,
    pub(super) ignored_folders: usize,
}

impl VerdictTally {
    pub(in crate::cli) fn checks(self) -> usize {
        self.opaque + self.leaking + self.unknown
    }

    pub(in crate::cli) fn exit(self, denies_warnings: bool) -> Exit {
        let found = [
            (if denies_warnings { self.warnings } else { 0 }, Exit::Error),
            (self.broken_files, Exit::Error),
            (self.leaking, Exit::Finding),
            (self.unknown, Exit::Unknown),
        ];
        found.into_iter().find(|found| found.0 > 0).map_or(Exit::Fine, |found| found.1)
    }
}
