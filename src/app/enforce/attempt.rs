//! Runs one kind of enforcement on one check.

use crate::budget::{Meter, Stop};
use crate::diagnostic::printable;
use crate::enforce::{
    EditOptions, Editor, Enforcement, Obstacle, Supervisor, SupervisorOptions, find_editor, find_supervisor,
    identity_editor, permissive_supervisor,
};
use crate::network::BuildError;
use crate::opacity::{Decision, Effort, Engine, Problem, Query, Verifier, Why, guarded};
use crate::syntax::show;

/// How a check is to be made to hold.
#[derive(Clone, Debug)]
pub(crate) enum Remedy {
    Disabling(SupervisorOptions),
    Editing(EditOptions),
}

impl Remedy {
    pub(super) fn is_nonblocking(&self) -> bool {
        matches!(self, Remedy::Disabling(options) if options.nonblocking)
    }
}

#[derive(Debug)]
pub(crate) enum Enforcer {
    Supervisor(Box<Supervisor>),
    Editor(Box<Editor>),
}

/// How it went. The problem is the check with its model built, whose states the result speaks of.
#[derive(Debug)]
pub(crate) enum Attempt {
    /// The check holds, and this machine changes nothing.
    Needless(Enforcer),
    Enforced {
        problem: Problem,
        enforcer: Enforcer,
    },
    Impossible {
        problem: Problem,
        obstacle: Obstacle,
    },
    Unknown(Stop),
}

/// The check or the remedy is in error.
#[derive(Debug, thiserror::Error)]
pub(crate) enum EnforceError {
    #[error("in `{}`, `{}` is both secret and non-secret", show(model), printable(state))]
    Conflict { model: String, state: String },
    #[error("{0}")]
    Refused(String),
}

impl Attempt {
    pub(super) fn run(query: &Query, remedy: &Remedy, meter: &Meter) -> Result<Attempt, EnforceError> {
        // A system is often decided far sooner than its product is built, and one that holds needs no product. Only
        // the product tells whether it blocks, though.
        let built = if query.network.is_flat() || remedy.is_nonblocking() {
            guarded(|| query.build(meter))
        } else {
            let mut verifier = Verifier::new(query, Engine::Auto);
            match guarded(|| Ok(verifier.decide(Effort::Any, meter))) {
                Ok(Decision::Opaque(_)) => return Attempt::needless(query, remedy, meter),
                Ok(Decision::Leaks(_)) => guarded(|| query.build(meter)),
                Ok(Decision::Undecided(Why::Conflict(state))) => Err(BuildError::Conflict(state)),
                Ok(Decision::Undecided(Why::Stopped(stop, _))) | Err(stop) => Err(stop.into()),
            }
        };
        let problem = match built {
            Ok(problem) => problem,
            Err(BuildError::Stopped(stop)) => return Ok(Attempt::Unknown(stop)),
            Err(BuildError::Conflict(state)) => {
                return Err(EnforceError::Conflict { model: query.network.name.clone(), state });
            }
        };
        let mut memory = meter.lease();
        if let Err(stop) = memory.resize(problem.automaton.product_bytes()) {
            return Ok(Attempt::Unknown(stop));
        }
        Ok(match remedy {
            Remedy::Disabling(options) => {
                let found = find_supervisor(&problem, options, meter);
                Attempt::of(problem, found, Enforcer::Supervisor)
            }
            Remedy::Editing(options) => {
                let found = find_editor(&problem, options, meter).map_err(refusal)?;
                Attempt::of(problem, found, Enforcer::Editor)
            }
        })
    }

    fn needless(query: &Query, remedy: &Remedy, meter: &Meter) -> Result<Attempt, EnforceError> {
        let alphabet = &query.network.alphabet;
        Ok(match remedy {
            Remedy::Disabling(_) => match permissive_supervisor(alphabet, meter) {
                Ok(supervisor) => Attempt::Needless(Enforcer::Supervisor(Box::new(supervisor))),
                Err(stop) => Attempt::Unknown(stop),
            },
            Remedy::Editing(options) => {
                let editor = identity_editor(alphabet, options).map_err(refusal)?;
                Attempt::Needless(Enforcer::Editor(Box::new(editor)))
            }
        })
    }

    fn of<M>(problem: Problem, found: Enforcement<M>, wrap: fn(Box<M>) -> Enforcer) -> Attempt {
        let enforcer = match found {
            Enforcement::Enforced(machine) => wrap(Box::new(machine)),
            Enforcement::Impossible(obstacle) => return Attempt::Impossible { problem, obstacle },
            Enforcement::Unknown(stop) => return Attempt::Unknown(stop),
        };
        let changes_nothing = match &enforcer {
            Enforcer::Supervisor(supervisor) => supervisor.rules().len() == 0,
            Enforcer::Editor(editor) => editor.leak.is_none(),
        };
        if changes_nothing { Attempt::Needless(enforcer) } else { Attempt::Enforced { problem, enforcer } }
    }

    /// The machine that was found.
    pub(crate) fn enforcer(&self) -> Option<&Enforcer> {
        match self {
            Attempt::Needless(enforcer) | Attempt::Enforced { enforcer, .. } => Some(enforcer),
            Attempt::Impossible { .. } | Attempt::Unknown(_) => None,
        }
    }

    /// The problem whose states the result speaks of. A check that holds has none, since it may never have been built.
    pub(crate) fn problem(&self) -> Option<&Problem> {
        match self {
            Attempt::Enforced { problem, .. } | Attempt::Impossible { problem, .. } => Some(problem),
            Attempt::Needless(_) | Attempt::Unknown(_) => None,
        }
    }
}

fn refusal(error: impl ToString) -> EnforceError {
    EnforceError::Refused(error.to_string())
}
