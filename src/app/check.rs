//! Decides a check, and finds what more is asked about it: its margin, a leak for each secret state, and a cover.

use std::sync::Arc;

use crate::budget::{Meter, Stop};
use crate::explain::{Answer, CoverStory, Leak, NoCover, Outcome};
use crate::opacity::{
    CoverFinding, Decision, Effort, Engine, FoundLeak, Obstacles, Query, SecretKind, Vacuity, Verifier, Why,
    guarded,
};

/// The work that is always allowed for checking a secret value without its `when`: a few seconds.
const LEAST_WORK_ON_CONDITION: u64 = 1 << 27;

/// How a check is decided, and what more is looked for within the same budget.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// How a system is checked.
    pub engine: Engine,
    /// Also finds the least K that leaks, if the notion is current-state, K-step or infinite-step opacity.
    pub margin: bool,
    /// Finds a witness for each secret state that leaks. For a system that takes its product.
    pub all_leaks: bool,
    /// If the check holds, also finds a cover: a run through the secret, beside one that looks the same and avoids it.
    pub why: bool,
}

/// Decides `query`, and finds all that `options` ask for.
pub(crate) fn check(query: &Query, options: VerifyOptions, meter: &Meter) -> Outcome {
    let mut checking = Checking::decide(query, options.engine, meter);
    if options.margin {
        checking.find_margin(meter);
    }
    while options.all_leaks && checking.outcome.all_leaks.is_none() {
        checking.find_next_leak(meter);
    }
    if options.why {
        checking.find_why(meter);
    }
    checking.outcome
}

/// Decides `query` with the default options.
pub(crate) fn verify(query: &Query, meter: &Meter) -> Outcome {
    check(query, VerifyOptions::default(), meter)
}

/// Like [`check`], but it may leave the leak for [`explain_later`] to explain, since explaining a leak can take longer
/// than finding it. Such a leak comes beside the outcome, which then lists none.
pub(crate) fn check_without_explaining(
    query: &Query,
    options: VerifyOptions,
    meter: &Meter,
) -> (Outcome, Option<FoundLeak>) {
    if options.margin || options.all_leaks || options.why {
        return (check(query, options, meter), None);
    }
    let mut unexplained = None;
    let checking = Checking::start(query, options.engine, meter, |found| match found {
        // Such a leak speaks of the states of a product, which would have to be built a second time.
        FoundLeak::InProduct(_) if !query.network.is_flat() => Some(found),
        _ => unexplained.replace(found),
    });
    (checking.outcome, unexplained)
}

/// Explains the leak that [`check_without_explaining`] left.
pub(crate) fn explain_later(query: &Query, found: FoundLeak, meter: &Meter) -> Result<Arc<Leak>, Stop> {
    let leak = guarded(|| explain(&mut Verifier::new(query, Engine::Auto), found, meter))?;
    // A leak whose time ran out lacks only its estimates, and is worth having. One that was cancelled is not wanted.
    if meter.poll() == Err(Stop::Cancelled) { Err(Stop::Cancelled) } else { Ok(leak) }
}

fn explain(verifier: &mut Verifier, found: FoundLeak, meter: &Meter) -> Result<Arc<Leak>, Stop> {
    Leak::new(Arc::new(verifier.query.network.clone()), verifier, found, meter).map(Arc::new)
}

/// A check that has its verdict, and of which more can be asked step by step. It keeps the product between the steps,
/// if one was built.
pub(crate) struct Checking<'q> {
    pub verifier: Verifier<'q>,
    pub outcome: Outcome,
}

impl<'q> Checking<'q> {
    pub(crate) fn decide(query: &'q Query, engine: Engine, meter: &Meter) -> Checking<'q> {
        Checking::start(query, engine, meter, Some)
    }

    /// Takes up a check that was decided earlier.
    pub(crate) fn resume(query: &'q Query, outcome: Outcome) -> Checking<'q> {
        Checking { verifier: Verifier::new(query, Engine::Auto), outcome }
    }

    /// A leak is explained only if `to_explain` hands it back.
    fn start(
        query: &'q Query,
        engine: Engine,
        meter: &Meter,
        to_explain: impl FnOnce(FoundLeak) -> Option<FoundLeak>,
    ) -> Checking<'q> {
        let mut verifier = Verifier::new(query, engine);
        let mut obstacles = Obstacles::default();
        let mut grounds = None;
        let decided = guarded(|| {
            let (decision, work) = meter.counting(|meter| verifier.decide(Effort::Shortest, meter));
            let elapsed = meter.elapsed();
            let answer = match decision {
                Decision::Leaks(found) => match to_explain(found) {
                    Some(found) => Answer::Leaks(vec![explain(&mut verifier, found, meter)?]),
                    None => Answer::Leaks(Vec::new()),
                },
                Decision::Opaque(proof) => {
                    grounds = Some(proof.grounds);
                    Answer::Holds { vacuity: verifier.vacuity(meter) }
                }
                Decision::Undecided(Why::Conflict(name)) => Answer::Conflict(name),
                Decision::Undecided(Why::Stopped(stop, met)) => {
                    obstacles = met;
                    Answer::Unknown(stop)
                }
            };
            Ok(Outcome { work, ..Outcome::new(answer, elapsed) })
        });
        let mut outcome = decided.unwrap_or_else(|stop| Outcome::new(Answer::Unknown(stop), meter.elapsed()));
        outcome.engine = verifier.engine;
        outcome.provenance = verifier.provenance.clone();
        outcome.grounds = grounds;
        outcome.obstacles = obstacles;
        Checking { verifier, outcome }
    }

    /// Sets the margin of the outcome, if its notion has one.
    pub(crate) fn find_margin(&mut self, meter: &Meter) {
        let Checking { verifier, outcome } = self;
        if outcome.has_margin(verifier.query) {
            let delay = outcome.leaks().first().map(|leak| leak.delay());
            verifier.engine = outcome.engine;
            outcome.margin = Some(guarded(|| verifier.margin(delay, meter)));
        }
    }

    /// Finds what shows why the check holds: a cover, and whether a secret value depends on its `when`.
    pub(crate) fn find_why(&mut self, meter: &Meter) {
        self.find_cover(meter);
        let Checking { verifier, outcome } = self;
        if outcome.holds() {
            // That is another check, which must not take all the time that is left.
            let work = outcome.work.saturating_mul(4).max(LEAST_WORK_ON_CONDITION);
            let ask = |meter: &Meter| guarded(|| verifier.leaks_without_condition(meter).transpose());
            outcome.leaks_without_condition =
                meter.within(work, ask).and_then(|it| it.ok_or(Stop::Timeout)).transpose();
        }
    }

    /// Sets the cover of the outcome. The search also settles whether the check is vacuous, and tests the verdict on one
    /// observation.
    fn find_cover(&mut self, meter: &Meter) {
        let Checking { verifier, outcome } = self;
        outcome.cover = Some(Err(NoCover::NotApplicable));
        let may_have_secret_run =
            matches!(outcome.answer, Answer::Holds { vacuity } if vacuity != Vacuity::Vacuous);
        if !may_have_secret_run || verifier.query.notion.entry().secret == SecretKind::None {
            return;
        }
        match guarded(|| verifier.cover(meter)) {
            Ok(CoverFinding::Covered(example)) => {
                outcome.answer = Answer::Holds { vacuity: Vacuity::NotVacuous };
                outcome.cover = Some(Ok(Arc::new(CoverStory::new(verifier.query, example))));
            }
            Ok(CoverFinding::NoSecretRun) => outcome.answer = Answer::Holds { vacuity: Vacuity::Vacuous },
            Ok(CoverFinding::Uncovered) => {
                outcome.answer = Answer::Unknown(Stop::Fault);
                outcome.margin = None;
                outcome.provenance.fault =
                    Some("it found the check opaque, and then a secret with no cover".into());
            }
            Err(stop) => {
                outcome.cover = Some(Err(NoCover::Stopped(stop)));
                if stop == Stop::Fault {
                    outcome.provenance.fault = Some("the search for a cover failed".into());
                }
            }
        }
    }

    /// Adds the leak of one more secret state to the outcome, or else notes that the search has ended.
    pub(crate) fn find_next_leak(&mut self, meter: &Meter) {
        let Checking { verifier, outcome } = self;
        let Answer::Leaks(leaks) = &mut outcome.answer else {
            outcome.all_leaks = Some(Ok(()));
            return;
        };
        let next = guarded(|| {
            let known: Vec<Vec<u32>> = leaks.iter().map(|leak| leak.secret_state()).collect();
            let found = verifier.next_leak(&known, meter)?.map(FoundLeak::InProduct);
            // A leak of a secret value has a network of its own, which is that of its value.
            let leak = |found| match verifier.query.network.secret_value {
                Some(_) => explain(verifier, found, meter),
                None => Leak::new(Arc::clone(&leaks[0].network), verifier, found, meter).map(Arc::new),
            };
            found.map(leak).transpose()
        });
        match next {
            Ok(Some(leak)) => leaks.push(leak),
            other => outcome.all_leaks = Some(other.map(drop)),
        }
    }
}
