//! Tests whether a remedy for one check makes another check of the same model leak.
//!
//! A remedy *breaks* a check that holds without it and leaks with it. An edit function breaks none. It changes only what
//! the intruder of the mended check sees, and it emits only observations that the model has anyway.

use std::sync::OnceLock;

use crate::budget::{Meter, Stop};
use crate::diagnostic::{Code, Diagnostic};
use crate::opacity::{Effort, Engine, Query, Verifier, guarded};
use crate::semantic::{Check, Program};

/// The most work on the other checks for one remedy, which is a few seconds. The user did not ask for these checks, so
/// one that no method decides must not use up the budget.
const MOST_WORK: u64 = 1 << 28;
/// A warning names this many checks, and counts the rest.
const MOST_NAMED: usize = 3;

/// The checks of a file, each with whether it holds without a remedy. That is decided when a remedy first needs it.
pub(crate) struct OtherChecks<'p> {
    program: &'p Program,
    engine: Engine,
    holds: Vec<OnceLock<bool>>,
}

/// What one remedy does to the other checks. Each check is known by its index in the program's list.
#[derive(Clone, Debug, Default)]
pub(crate) struct SideEffects {
    pub broken: Vec<usize>,
    /// The checks that may be broken, since desc could not decide them in time.
    pub undecided: Vec<usize>,
}

impl<'p> OtherChecks<'p> {
    pub(crate) fn new(program: &'p Program, engine: Engine) -> OtherChecks<'p> {
        OtherChecks { program, engine, holds: program.checks.iter().map(|_| OnceLock::new()).collect() }
    }

    /// What a remedy for `mended` does. `apply` gives a query with the remedy, or `None` if the remedy cannot make
    /// that query leak.
    pub(crate) fn side_effects(
        &self,
        mended: &Check,
        apply: impl Fn(&Query) -> Option<Query>,
        meter: &Meter,
    ) -> SideEffects {
        let mut effects = SideEffects::default();
        // Running out of work only leaves checks undecided, and `effects` says which.
        _ = meter.within(MOST_WORK, |meter| {
            for (index, check) in self.program.checks.iter().enumerate() {
                let is_other = check.model == mended.model && check.query != mended.query;
                if !is_other || self.holds[index].get() == Some(&false) {
                    continue;
                }
                let Some(with_remedy) = apply(&check.query) else { continue };
                let before = self.holds[index]
                    .get()
                    .map_or_else(|| self.decide(&check.query, meter), |&holds| Ok(holds));
                before.iter().for_each(|&holds| _ = self.holds[index].set(holds));
                if before == Ok(false) {
                    continue;
                }
                match (before, self.decide(&with_remedy, meter)) {
                    (_, Ok(true)) => {}
                    (Ok(_), Ok(false)) => effects.broken.push(index),
                    _ => effects.undecided.push(index),
                }
            }
            Ok::<(), Stop>(())
        });
        effects
    }

    fn decide(&self, query: &Query, meter: &Meter) -> Result<bool, Stop> {
        guarded(|| Ok(Verifier::new(query, self.engine).decide(Effort::Any, meter).finding()?.is_opaque()))
    }
}

impl SideEffects {
    /// The warnings for a remedy of `mended`, which `remedy` names in a phrase such as "this supervisor".
    pub(crate) fn warnings(&self, program: &Program, mended: &Check, remedy: &str) -> Vec<Diagnostic> {
        let warn = |message: String| Diagnostic::new(Code::BreaksCheck, mended.site, message);
        let broken = list(program, &self.broken).map(|checks| warn(format!("{remedy} makes {checks} leak")));
        let undecided = list(program, &self.undecided)
            .map(|checks| warn(format!("{remedy} may make {checks} leak; that was not decided in time")));
        broken.into_iter().chain(undecided).collect()
    }
}

/// The checks at these indices in words, unless there are none.
fn list(program: &Program, indices: &[usize]) -> Option<String> {
    let name = |&index: &usize| {
        let check = &program.checks[index];
        format!("{} on line {}", check.title(), program.line(check.site))
    };
    let mut names: Vec<String> = indices.iter().take(MOST_NAMED).map(name).collect();
    names.extend((indices.len() > MOST_NAMED).then(|| format!("{} more", indices.len() - MOST_NAMED)));
    let last = names.pop()?;
    Some(match names.is_empty() {
        true => format!("the check {last}"),
        false => format!("the checks {} and {last}", names.join(", ")),
    })
}
