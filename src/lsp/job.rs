//! Verifies a document's checks on a blocking thread: verdicts first, then surveys, further leaks, margins, covers and repairs.
//!
//! It goes over all of that twice, the first time with a short time limit. So a check that cannot finish does
//! not keep the others waiting.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::document::{CheckRecord, CheckSelection, are_aligned, matching};
use super::outbox::{JobProgress, OutgoingMessage};
use super::snapshot::Snapshot;
use super::workspace::SharedWorkspace;
use crate::app::check::{Checking, verify};
use crate::app::repair::find_repairs;
use crate::app::survey::add_survey;
use crate::budget::limits::DIAGNOSTICS;
use crate::budget::{Budget, Meter, Stop};
use crate::explain::{Answer, Outcome};
use crate::ide::actions::{Repair, vet_repair};
use crate::opacity::guarded;

const FIRST_PASS: Duration = Duration::from_millis(100);
/// At most this many repairs are offered for one check.
const MOST_REPAIRS: usize = 8;

/// All that a blocking thread needs to verify one snapshot of a document.
pub(super) struct VerificationJob {
    pub shared: SharedWorkspace,
    pub key: PathBuf,
    pub number: u64,
    pub snapshot: Arc<Snapshot>,
    pub selections: Vec<CheckSelection>,
    pub budget: Budget,
}

impl VerificationJob {
    pub(super) fn run(self) {
        let mut run = RunningJob {
            records: self.records(),
            job: &self,
            surveyed: Vec::new(),
            is_last_pass: false,
            has_progress: false,
        };
        run.store();
        if guarded::<_, Stop>(|| run.passes()).is_err() {
            // The checks that are left become unknown, with the reason. If an edit stopped the job, `store` drops them.
            let stop = self.budget.start().poll().err().unwrap_or(Stop::Fault);
            for at in
                run.wanted().into_iter().filter(|&at| run.records[at].outcome.is_none()).collect::<Vec<_>>()
            {
                run.records[at].outcome = Some(Arc::new(Outcome::new(Answer::Unknown(stop), Duration::ZERO)));
            }
            run.store();
        }
        let mut workspace = self.shared.lock();
        if run.has_progress {
            _ = workspace.outbox.send(OutgoingMessage::JobProgress(self.number, JobProgress::End));
        }
        if let Some(document) = workspace.documents.get_mut(&self.key) {
            document.job.take_if(|job| job.number == self.number);
            document.changed.notify_one();
        }
    }

    /// Makes a record for each check. It keeps the old outcome unless the check is to run again, or ended
    /// without a verdict for a reason that may no longer hold.
    fn records(&self) -> Vec<CheckRecord> {
        let old = self
            .shared
            .lock()
            .documents
            .get(&self.key)
            .map(|document| Arc::clone(&document.records))
            .unwrap_or_default();
        let checks = &self.snapshot.program().checks;
        let aligned = are_aligned(&old, checks);
        let is_good = |at: usize, record: &CheckRecord| {
            let is_same_budget = (record.budget.timeout(), record.budget.max_memory_mib())
                == (self.budget.timeout(), self.budget.max_memory_mib());
            let selections = || self.selections.iter().filter(|selection| selection.covers(at));
            selections().all(|selection| *selection == CheckSelection::Missing)
                && match record.outcome.as_ref().map(|outcome| &outcome.answer) {
                    Some(Answer::Unknown(stop)) => {
                        selections().next().is_none()
                            || (is_same_budget && matches!(stop, Stop::Timeout | Stop::Memory))
                    }
                    other => other.is_some(),
                }
        };
        let renew =
            |(at, known): (usize, Option<&CheckRecord>)| match known.filter(|record| is_good(at, record)) {
                Some(record) => {
                    CheckRecord { repairs: record.repairs.clone().filter(|_| aligned), ..record.clone() }
                }
                None => CheckRecord {
                    query: Arc::new(checks[at].query.clone()),
                    outcome: None,
                    budget: self.budget.clone(),
                    repairs: None,
                },
            };
        matching(&old, checks).into_iter().enumerate().map(renew).collect()
    }
}

/// A job under way, with the results that it has so far.
struct RunningJob<'o> {
    job: &'o VerificationJob,
    records: Vec<CheckRecord>,
    /// The checks that it has surveyed.
    surveyed: Vec<usize>,
    is_last_pass: bool,
    has_progress: bool,
}

impl RunningJob<'_> {
    fn wanted(&self) -> Vec<usize> {
        (0..self.records.len())
            .filter(|&at| self.job.selections.iter().any(|selection| selection.covers(at)))
            .collect()
    }

    /// Hands the records to the document, unless another job has taken over. A file with errors keeps its old
    /// ones, for when the errors are mended.
    fn store(&self) {
        let mut workspace = self.job.shared.lock();
        let document =
            workspace.documents.get_mut(&self.job.key).filter(|_| !self.job.snapshot.program().has_errors());
        if let Some(document) =
            document.filter(|document| document.job.as_ref().is_some_and(|job| job.number == self.job.number))
        {
            document.records = Arc::new(self.records.clone());
            document.changed.notify_one();
        }
    }

    fn passes(&mut self) -> Result<(), Stop> {
        for is_last_pass in [false, true] {
            self.is_last_pass = is_last_pass;
            for phase in [
                RunningJob::decide,
                RunningJob::survey,
                RunningJob::find_leaks,
                RunningJob::find_margin,
                RunningJob::find_cover,
                RunningJob::find_repairs,
            ] {
                self.wanted().into_iter().try_for_each(|at| phase(self, at))?;
            }
        }
        Ok(())
    }

    /// Starts a piece of work. Only what outlasts the first pass is worth a progress report.
    fn start(&mut self, at: usize, doing: &str) -> Meter {
        let VerificationJob { shared, snapshot, budget, number, .. } = self.job;
        if !self.is_last_pass {
            return budget.clone().with_timeout(budget.timeout().min(FIRST_PASS)).start();
        }
        let (program, workspace) = (snapshot.program(), shared.lock());
        let text = format!("{doing} {}", program.check_subject(&program.checks[at]));
        if workspace.support.progress {
            let progress = if std::mem::replace(&mut self.has_progress, true) {
                JobProgress::Report(text)
            } else {
                JobProgress::Begin(text, budget.monitor().clone())
            };
            _ = workspace.outbox.send(OutgoingMessage::JobProgress(*number, progress));
        }
        budget.start()
    }

    /// Whether work that ended on `meter` counts. If the first pass cut it short, the second does it again.
    fn counts(&self, meter: &Meter) -> Result<bool, Stop> {
        match meter.poll() {
            Err(Stop::Cancelled) => Err(Stop::Cancelled),
            late => Ok(self.is_last_pass || late.is_ok()),
        }
    }

    fn update(&mut self, at: usize, outcome: Outcome) {
        self.records[at].outcome = Some(Arc::new(outcome));
        self.store();
    }

    fn outcome(&self, at: usize, is_due: impl Fn(&Outcome) -> bool) -> Option<Outcome> {
        self.records[at].outcome.as_deref().filter(|outcome| is_due(outcome)).cloned()
    }

    fn decide(&mut self, at: usize) -> Result<(), Stop> {
        if self.records[at].outcome.is_none() {
            let meter = self.start(at, "checking");
            let outcome = verify(&self.records[at].query, &meter);
            if self.counts(&meter)? {
                self.update(at, outcome);
            }
        }
        Ok(())
    }

    fn survey(&mut self, at: usize) -> Result<(), Stop> {
        let Some(mut outcome) = self.outcome(at, |outcome| outcome.has_verdict() && outcome.survey.is_none())
        else {
            return Ok(());
        };
        let meter = self.start(at, "looking for what never happens under");
        let program = self.job.snapshot.program();
        // A survey from before an edit may not know the conditions that the file has now.
        let earlier = self
            .surveyed
            .iter()
            .filter_map(|&it| Some((&program.checks[it], self.records[it].outcome.as_deref()?)));
        add_survey(program, &program.checks[at], &mut outcome, earlier, false, &meter);
        if self.counts(&meter)? {
            self.surveyed.push(at);
            self.update(at, outcome);
        }
        Ok(())
    }

    fn find_leaks(&mut self, at: usize) -> Result<(), Stop> {
        let is_due = |outcome: &Outcome| {
            outcome.all_leaks.is_none() && (1..DIAGNOSTICS).contains(&outcome.leaks().len())
        };
        let Some(outcome) = self.outcome(at, is_due) else { return Ok(()) };
        let query = Arc::clone(&self.records[at].query);
        let mut checking = Checking::resume(&query, outcome);
        // Further leaks are looked for state by state, which a large system has too many of.
        if checking.outcome.leaks()[0].in_product.is_none() && !checking.verifier.has_modest_product() {
            return Ok(());
        }
        let meter = self.start(at, "finding more leaks under");
        while is_due(&checking.outcome) {
            checking.find_next_leak(&meter);
            if !self.counts(&meter)? {
                break;
            }
            self.update(at, checking.outcome.clone());
        }
        Ok(())
    }

    fn find_margin(&mut self, at: usize) -> Result<(), Stop> {
        let query = Arc::clone(&self.records[at].query);
        let is_due = |outcome: &Outcome| outcome.has_margin(&query) && outcome.margin.is_none();
        let Some(outcome) = self.outcome(at, is_due) else { return Ok(()) };
        let meter = self.start(at, "finding the margin of");
        let mut checking = Checking::resume(&query, outcome);
        checking.find_margin(&meter);
        if self.counts(&meter)? {
            self.update(at, checking.outcome);
        }
        Ok(())
    }

    fn find_cover(&mut self, at: usize) -> Result<(), Stop> {
        let Some(outcome) = self.outcome(at, |outcome| outcome.holds() && outcome.cover.is_none()) else {
            return Ok(());
        };
        let query = Arc::clone(&self.records[at].query);
        let meter = self.start(at, "finding a cover under");
        let mut checking = Checking::resume(&query, outcome);
        checking.find_why(&meter);
        if self.counts(&meter)? {
            self.update(at, checking.outcome);
        }
        Ok(())
    }

    fn find_repairs(&mut self, at: usize) -> Result<(), Stop> {
        let Some(outcome) =
            self.outcome(at, |outcome| !outcome.leaks().is_empty() && self.records[at].repairs.is_none())
        else {
            return Ok(());
        };
        let meter = self.start(at, "repairing");
        let sets = find_repairs(&mut Checking::resume(&self.records[at].query, outcome), &[], &meter).sets;
        if !self.counts(&meter)? {
            return Ok(());
        }
        // A check with no verdict yet may hold.
        let may_hold: Vec<bool> = self
            .records
            .iter()
            .map(|record| record.outcome.as_ref().is_none_or(|outcome| outcome.leaks().is_empty()))
            .collect();
        let (snapshot, meter, mut repairs) =
            (&self.job.snapshot, self.start(at, "repairing"), Vec::<Repair>::new());
        for set in sets.iter().take(MOST_REPAIRS) {
            let names = set
                .iter()
                .map(|&event| self.records[at].query.network.alphabet.name(event).to_owned())
                .collect();
            repairs.extend(vet_repair(
                snapshot.program(),
                (at, names),
                &may_hold,
                &*snapshot.buffers,
                &meter,
            ));
        }
        if self.counts(&meter)? {
            self.records[at].repairs = Some(repairs);
            self.store();
        }
        Ok(())
    }
}
