//! The answers of a [`crate::ModelCheck`], in the names of the model.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::Serialize;

use super::error::{ModelError, Notice, model_error};
use super::value::Value;
use crate::app::check::explain_later;
use crate::app::draw::{DrawError, draw};
use crate::app::json::{JsonCheck, JsonValue, to_text};
use crate::budget::{Budget, Stop};
use crate::diagnostic::Diagnostic;
use crate::explain::{
    Answer, CoverStory, Leak, Outcome, ToldRun, cover_table, leak_table, outcome_notices, why_sentences,
};
use crate::formats::Format;
use crate::opacity::{Engine, FoundLeak, Margin, SecretOnTheWay, Vacuity};
use crate::semantic::{Check, Program};

/// The verdict of a check, with its witnesses.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) program: Arc<Program>,
    pub(super) check: Arc<Check>,
    pub(super) outcome: Outcome,
    /// The leak, if `outcome` does not list it. It is explained when it is first asked for, and then kept.
    pub(super) unexplained: Option<FoundLeak>,
    pub(super) explained: Arc<OnceLock<Arc<Leak>>>,
    /// The warnings about what never happens in the model.
    pub(super) slips: Vec<Diagnostic>,
    pub(super) budget: Budget,
}

impl Report {
    /// Whether the check holds. It is an error if the verdict is unknown, and the secret may then still leak.
    pub fn holds(&self) -> Result<bool, Stop> {
        match self.outcome.answer {
            Answer::Holds { .. } => Ok(true),
            Answer::Leaks(_) => Ok(false),
            Answer::Unknown(stop) => Err(stop),
            Answer::Conflict(_) => Err(Stop::Fault),
        }
    }

    /// Whether it holds only because no run has the secret.
    pub fn is_vacuous(&self) -> bool {
        matches!(self.outcome.answer, Answer::Holds { vacuity: Vacuity::Vacuous })
    }

    /// Whether it holds, and desc could not find out within its budget whether any run has the secret.
    pub fn is_vacuity_unknown(&self) -> bool {
        matches!(self.outcome.answer, Answer::Holds { vacuity: Vacuity::NotExamined })
    }

    /// The wall time up to the verdict and its first witness.
    pub fn elapsed(&self) -> Duration {
        self.outcome.elapsed
    }

    /// The engine that gave the verdict.
    pub fn engine(&self) -> Engine {
        self.outcome.engine
    }

    /// The name of the method that gave the verdict. It is for people, and may change between releases.
    pub fn method(&self) -> Option<&'static str> {
        self.outcome.provenance.method.filter(|_| self.outcome.has_verdict())
    }

    /// An example of why the check holds, if [`VerifyOptions::why`](crate::VerifyOptions::why) asked for one. It has been
    /// replayed against the definition. There is none if the check is vacuous, for anonymity, or if the budget ended first.
    pub fn cover(&self) -> Option<CoverReport> {
        self.outcome.cover().map(|story| CoverReport::of(&self.program, &self.check, story))
    }

    /// The sentences of `desc check --why`: what the cover shows, which method decided, and how large the model is.
    /// There are none unless [`VerifyOptions::why`](crate::VerifyOptions::why) asked for them.
    pub fn why(&self) -> Vec<String> {
        self.outcome.cover.iter().flat_map(|_| why_sentences(&self.check.query, &self.outcome)).collect()
    }

    /// The margin, if it was asked for and the check has a verdict and a notion with a margin.
    pub fn margin(&self) -> Option<Result<Margin, Stop>> {
        self.outcome.margin
    }

    /// Why the search for all leaks ended early, if it did.
    pub fn leaks_stopped(&self) -> Option<Stop> {
        self.outcome.all_leaks?.err()
    }

    /// The same report, whose [`Report::leaks`] and [`Report::draw`] work within `budget`. Otherwise each of them gets
    /// the budget of the check anew, and obeys its [`Monitor`](crate::Monitor).
    #[must_use]
    pub fn with_budget(&self, budget: &Budget) -> Report {
        Report { budget: budget.clone(), ..self.clone() }
    }

    /// The outcome, with its leak explained.
    fn explained_outcome(&self) -> Result<Outcome, ModelError> {
        let Some(found) = &self.unexplained else { return Ok(self.outcome.clone()) };
        let leak = match self.explained.get() {
            Some(leak) => leak,
            None => {
                let leak = explain_later(&self.check.query, found.clone(), &self.budget.start());
                let leak = leak.map_err(ModelError::Stopped)?;
                self.explained.get_or_init(|| leak)
            }
        };
        Ok(Outcome { answer: Answer::Leaks(vec![Arc::clone(leak)]), ..self.outcome.clone() })
    }

    /// The witnesses, with their explanations. Each has been replayed against the definition.
    pub fn leaks(&self) -> Result<Vec<LeakReport>, ModelError> {
        let outcome = self.explained_outcome()?;
        Ok(outcome.leaks().iter().map(|leak| LeakReport::of(&self.program, &self.check, leak)).collect())
    }

    /// The entry that `desc check --format json` has for this check.
    pub fn to_json(&self) -> Result<String, ModelError> {
        let outcome = self.explained_outcome()?;
        Ok(to_text(&JsonCheck::new(&self.program, &self.check, &outcome, outcome.margin.is_some())))
    }

    /// The same as [`Report::to_json`] with no witness, which takes no time however long the witness is.
    pub fn to_json_without_witness(&self) -> String {
        let Report { program, check, outcome, .. } = self;
        to_text(&JsonCheck::without_witnesses(program, check, outcome, outcome.margin.is_some()))
    }

    /// What must be said besides the verdict: that the check is vacuous, why it is unknown, or what never happens in
    /// its model. A slip of that kind can make a check hold, so show these to the user.
    pub fn notices(&self) -> Vec<Notice> {
        let Report { program, check, .. } = self;
        let all = outcome_notices(program, check, &self.outcome, &self.budget);
        all.iter().chain(&self.slips).map(|diagnostic| Notice::of(program, diagnostic)).collect()
    }

    /// A picture of the model as the check sees it, with the run of the first witness if there is one, or the two
    /// runs of the [cover](Report::cover).
    pub fn draw(&self, format: Format) -> Result<String, ModelError> {
        let outcome = self.explained_outcome()?;
        draw(&self.program, &self.check, &outcome, format, &self.budget.start()).map_err(
            |error| match error {
                DrawError::NoVerdict(stop) => ModelError::Refused(format!("the verdict is unknown: {stop}")),
                DrawError::NotBuilt(error) => model_error(error),
                DrawError::Refused(why) => ModelError::Refused(why),
            },
        )
    }
}

/// An observation that gives the secret away, a run that produces it, and the explanation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LeakReport {
    /// The looks that the intruder sees.
    pub observation: Vec<String>,
    /// How many of them it had seen when the run was in the secret. It is `None` for a notion with no such moment.
    pub secret_at: Option<usize>,
    /// How many steps lead up to the state that makes the run secret.
    pub secret_step: usize,
    /// What the intruder learns under `secret value of`, in the order written. It is empty for any other secret.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Value>,
    /// Whether no shorter observation leaks.
    pub is_shortest: bool,
    /// The state in which the run starts.
    pub start: Vec<Value>,
    /// Its steps, unobservable ones included.
    pub steps: Vec<RunStep>,
    /// The table that `desc check` prints, with its heading first. A long run has a row in place of its middle.
    pub table: Vec<Vec<String>>,
    /// Sentences that say which events rule out the covers, and then what the intruder knows.
    pub explanation: Vec<String>,
}

/// Two runs with one observation: a run through the secret, and its cover. It is one example, and no proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CoverReport {
    /// The looks that the intruder sees of either run.
    pub observation: Vec<String>,
    /// How many of them it had seen when the first run was in the secret, and the second in a non-secret state. It is
    /// `None` for a notion with no such moment.
    pub secret_at: Option<usize>,
    /// The run through the secret.
    pub secret_run: RunReport,
    /// The run that hides it.
    pub cover_run: RunReport,
    /// Whether the cover is itself in the secret at another moment between the same two observed events, which only the
    /// strong notions forbid. desc shows such a cover only if it finds no other.
    pub passes_secret: bool,
    /// The table that `desc check --why` prints, with its heading first.
    pub table: Vec<Vec<String>>,
}

/// One of the two runs of a [`CoverReport`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RunReport {
    /// The state in which it starts.
    pub start: Vec<Value>,
    /// Its steps, unobservable ones included.
    pub steps: Vec<RunStep>,
    /// How many of them lead up to the state that makes it secret, or a cover.
    pub key_step: usize,
}

/// One step of a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RunStep {
    /// The real event, whatever it looks like.
    pub event: String,
    /// The numbers of the components that it changes, each with its new value.
    pub changes: Vec<(usize, Value)>,
}

impl RunReport {
    fn of(ToldRun { naming, run, key_step, .. }: ToldRun) -> RunReport {
        let network = &*naming.network;
        let steps = run.steps.iter().map(|(event, changes)| RunStep {
            event: network.alphabet.name(*event).to_owned(),
            changes: changes
                .iter()
                .map(|&(component, number)| (component, Value::of(network, component, number)))
                .collect(),
        });
        RunReport { start: Value::all(network, &run.start), steps: steps.collect(), key_step }
    }
}

impl CoverReport {
    fn of(program: &Program, check: &Check, story: &CoverStory) -> CoverReport {
        let [secret_run, cover_run] = story.runs().map(RunReport::of);
        let table = cover_table::table(&cover_table::cover_rows(program, check, story));
        CoverReport {
            observation: story.looks().into_iter().map(str::to_owned).collect(),
            secret_at: story.example.secret_at,
            secret_run,
            cover_run,
            passes_secret: story.example.secret_on_the_way != SecretOnTheWay::No,
            table: table.into_iter().map(|row| row.cells).collect(),
        }
    }
}

impl LeakReport {
    fn of(program: &Program, check: &Check, leak: &Leak) -> LeakReport {
        let RunReport { start, steps, key_step } = RunReport::of(leak.told());
        let shown = leak_table::shown_steps(program, check, leak);
        LeakReport {
            observation: leak.looks().map(str::to_owned).collect(),
            secret_at: leak.secret_at,
            secret_step: key_step,
            values: leak.values.iter().map(JsonValue::learnt).map(Value::from_json).collect(),
            is_shortest: leak.witness.shortest,
            start,
            steps,
            table: leak_table::rows(check, leak, &shown).into_iter().map(|row| row.cells).collect(),
            explanation: leak_table::explanation(leak),
        }
    }
}
