//! Runs one check. An outcome holds no spans, so it outlives edits that leave the question alone. It holds no
//! product either: that is the [`Verifier`]'s, and goes when the work on the check is done.

use std::sync::Arc;
use std::time::Duration;

use super::Leak;
use crate::automaton::EventId;
use crate::budget::{Meter, Stop};
use crate::enforce::{Repairs, repair};
use crate::network::BuildError;
use crate::opacity::{Effort, Engine, FoundLeak, Margin, Obstacles, Query, Verifier, guarded};

#[derive(Clone, Debug)]
pub(crate) enum Answer {
    Holds {
        is_vacuous: bool,
    },
    /// At least one, each for another secret state.
    Leaks(Vec<Arc<Leak>>),
    Unknown(Stop),
    /// The state or pair of this name turned out both secret and non-secret, so the check is in error.
    Conflict(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub answer: Answer,
    /// From the resolved model to the verdict and its witness.
    pub elapsed: Duration,
    pub engine: Engine,
    /// What grew too large, if the answer is unknown.
    pub obstacles: Obstacles,
    /// These are `None` until somebody has looked.
    pub margin: Option<Result<Margin, Stop>>,
    pub all_leaks: Option<Result<(), Stop>>,
}

pub(crate) fn verify(query: &Query, meter: &Meter) -> Outcome {
    Outcome::of(&mut Verifier::new(query, Engine::Auto), meter)
}

/// Works out what the intruder believes along a leak that `verifier`, or another of the same query, has found.
pub(crate) fn explain(verifier: &mut Verifier, found: FoundLeak, meter: &Meter) -> Result<Arc<Leak>, Stop> {
    Leak::new(Arc::new(verifier.query.network.clone()), verifier, found, meter).map(Arc::new)
}

impl Outcome {
    pub(crate) fn of(verifier: &mut Verifier, meter: &Meter) -> Outcome {
        Outcome::putting_off(verifier, meter, Some)
    }

    /// Like [`Outcome::of`], but `take` may keep a leak back, to be explained only if somebody asks. The list of leaks
    /// is then empty until the caller fills it.
    pub(crate) fn putting_off(
        verifier: &mut Verifier,
        meter: &Meter,
        take: impl FnOnce(FoundLeak) -> Option<FoundLeak>,
    ) -> Outcome {
        let decided = guarded(|| {
            let (found, elapsed) = (verifier.find_leak(Effort::Shortest, meter)?, meter.elapsed());
            let answer = match found {
                Some(found) => Answer::Leaks(Vec::from_iter(
                    take(found).map(|found| explain(verifier, found, meter)).transpose()?,
                )),
                None => Answer::Holds { is_vacuous: verifier.is_vacuous(meter) },
            };
            Ok((answer, elapsed))
        });
        let (answer, elapsed) = decided.unwrap_or_else(|error| match error {
            BuildError::Stopped(stop) => (Answer::Unknown(stop), meter.elapsed()),
            BuildError::Conflict(name) => (Answer::Conflict(name), meter.elapsed()),
        });
        Outcome {
            engine: verifier.engine,
            obstacles: verifier.obstacles.clone(),
            ..Outcome::new(answer, elapsed)
        }
    }

    pub(crate) fn new(answer: Answer, elapsed: Duration) -> Outcome {
        Outcome {
            answer,
            elapsed,
            engine: Engine::Product,
            obstacles: Obstacles::default(),
            margin: None,
            all_leaks: None,
        }
    }

    pub(crate) fn leaks(&self) -> &[Arc<Leak>] {
        if let Answer::Leaks(leaks) = &self.answer { leaks } else { &[] }
    }

    /// Whether it has a verdict for a notion that has a margin.
    pub(crate) fn has_margin(&self, query: &Query) -> bool {
        matches!(self.answer, Answer::Holds { .. } | Answer::Leaks(_)) && query.notion.is_k_step()
    }

    pub(crate) fn find_margin(&mut self, verifier: &mut Verifier, meter: &Meter) {
        if self.has_margin(verifier.query) {
            let delay = self
                .leaks()
                .first()
                .map(|leak| (leak.observation.len() - leak.secret_at.unwrap_or(0)) as u64);
            verifier.engine = self.engine;
            self.margin = Some(guarded(|| verifier.margin(delay, meter)));
        }
    }

    /// Adds the leak of one more secret state, or else sets `all_leaks`.
    pub(crate) fn find_next_leak(&mut self, verifier: &mut Verifier, meter: &Meter) {
        let Answer::Leaks(leaks) = &mut self.answer else {
            return self.all_leaks = Some(Ok(()));
        };
        let next = guarded(|| {
            let known: Vec<Vec<u32>> = leaks.iter().map(|leak| leak.secret_state()).collect();
            let found = verifier.next_leak(&known, meter)?.map(FoundLeak::InProduct);
            found.map(|found| Leak::new(Arc::clone(&leaks[0].network), verifier, found, meter)).transpose()
        });
        match next {
            Ok(Some(leak)) => leaks.push(Arc::new(leak)),
            other => self.all_leaks = Some(other.map(drop)),
        }
    }

    /// The smallest sets of events whose hiding would mend its leak. The looks of `kept` stay visible.
    pub(crate) fn find_repairs(
        &self,
        verifier: &mut Verifier,
        kept: &[EventId],
        meter: &Meter,
    ) -> Option<Repairs> {
        let leak = self.leaks().first()?;
        let found = guarded(|| match &leak.in_product {
            Some(witness) => {
                verifier.with_product(meter, |problem| Ok(repair(problem, witness.clone(), kept, meter)))
            }
            None => Ok(repair(&*verifier, leak.witness.clone(), kept, meter)),
        });
        Some(found.unwrap_or_else(|stop| Repairs { sets: Vec::new(), stopped: Some(stop) }))
    }
}
