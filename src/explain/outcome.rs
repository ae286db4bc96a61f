//! All that is known about one check.
//!
//! An outcome holds no places in the text, so it stays valid through edits that leave the question alone. It holds no
//! product either, so it is cheap to keep.

use std::sync::Arc;
use std::time::Duration;

use super::cover::{CoverStory, NoCover};
use super::leak::Leak;
use crate::budget::Stop;
use crate::opacity::{Engine, Margin, Obstacles, Provenance, Query, Vacuity};
use crate::reach::Survey;

#[derive(Clone, Debug)]
pub(crate) enum Answer {
    Holds {
        vacuity: Vacuity,
    },
    /// Each leak is that of another secret state. The list is empty only while the first one waits to be explained.
    Leaks(Vec<Arc<Leak>>),
    Unknown(Stop),
    /// The state or pair of this name turned out both secret and non-secret, so the check is in error.
    Conflict(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub answer: Answer,
    /// The time from the resolved model to the verdict and its witness.
    pub elapsed: Duration,
    /// The units of work that the verdict took.
    pub work: u64,
    pub engine: Engine,
    pub provenance: Provenance,
    /// What the method established, if the check holds, as a clause.
    pub grounds: Option<&'static str>,
    /// What grew too large, if the answer is unknown.
    pub obstacles: Obstacles,
    /// This is `None` until the margin has been looked for.
    pub margin: Option<Result<Margin, Stop>>,
    /// This is `None` until the search for further leaks has ended.
    pub all_leaks: Option<Result<(), Stop>>,
    /// This is `None` until a cover has been asked for.
    pub cover: Option<Result<Arc<CoverStory>, NoCover>>,
    /// Whether its secret value would leak without its `when`. It is looked for with the cover, if there is such a value.
    pub leaks_without_condition: Option<Result<bool, Stop>>,
    /// This is `None` until the model has been surveyed, and holds `None` if that took too much work.
    pub survey: Option<Option<Arc<Survey>>>,
}

impl Outcome {
    pub(crate) fn new(answer: Answer, elapsed: Duration) -> Outcome {
        Outcome {
            answer,
            elapsed,
            work: 0,
            engine: Engine::Product,
            provenance: Provenance::default(),
            grounds: None,
            obstacles: Obstacles::default(),
            margin: None,
            all_leaks: None,
            cover: None,
            leaks_without_condition: None,
            survey: None,
        }
    }

    pub(crate) fn leaks(&self) -> &[Arc<Leak>] {
        if let Answer::Leaks(leaks) = &self.answer { leaks } else { &[] }
    }

    pub(crate) fn cover(&self) -> Option<&CoverStory> {
        self.cover.as_ref()?.as_deref().ok()
    }

    pub(crate) fn survey(&self) -> Option<&Survey> {
        self.survey.as_ref()?.as_deref()
    }

    pub(crate) fn holds(&self) -> bool {
        matches!(self.answer, Answer::Holds { .. })
    }

    pub(crate) fn has_verdict(&self) -> bool {
        matches!(self.answer, Answer::Holds { .. } | Answer::Leaks(_))
    }

    /// Whether it has a verdict for a notion that has a margin.
    pub(crate) fn has_margin(&self, query: &Query) -> bool {
        self.has_verdict() && query.notion.is_k_step()
    }
}
