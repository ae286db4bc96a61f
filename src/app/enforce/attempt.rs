//! Runs one kind of enforcement on one check.

use crate::budget::{Meter, Stop};
use crate::diagnostic::printable;
use crate::enforce::{
    EditOptions, Editor, Enforcement, Obstacle, Supervisor, SupervisorOptions, find_editor, find_supervisor,
};
use crate::network::BuildError;
use crate::opacity::{Problem, guarded};
use crate::semantic::Check;
use crate::syntax::show;

/// How a check is to be made to hold.
#[derive(Clone, Debug)]
pub(crate) enum Remedy {
    Disabling { nonblocking: bool },
    Editing(EditOptions),
}

pub(crate) enum Enforcer {
    Supervisor(Box<Supervisor>),
    Editor(Box<Editor>),
}

/// How it went. The problem is the check with its model built, whose states the result speaks of.
pub(crate) enum Attempt {
    Enforced { problem: Problem, enforcer: Enforcer, nonblocking: bool },
    Impossible { problem: Problem, obstacle: Obstacle },
    Unknown(Stop),
}

impl Attempt {
    /// It fails, with a message, if the check or the remedy turns out to be in error.
    pub(crate) fn run(check: &Check, remedy: &Remedy, meter: &Meter) -> Result<Attempt, String> {
        let problem = match guarded(|| check.query.build(meter)) {
            Ok(problem) => problem,
            Err(BuildError::Stopped(stop)) => return Ok(Attempt::Unknown(stop)),
            Err(BuildError::Conflict(state)) => {
                let model = show(&check.query.network.name);
                return Err(format!("in `{model}`, `{}` is both secret and non-secret", printable(&state)));
            }
        };
        let mut memory = meter.lease();
        if let Err(stop) = memory.resize(problem.automaton.product_bytes()) {
            return Ok(Attempt::Unknown(stop));
        }
        Ok(match *remedy {
            Remedy::Disabling { nonblocking } => {
                let found =
                    find_supervisor(&problem, &SupervisorOptions::default().nonblocking(nonblocking), meter);
                Attempt::of(problem, found, Enforcer::Supervisor, nonblocking)
            }
            Remedy::Editing(ref options) => {
                let found = find_editor(&problem, options, meter).map_err(|error| error.to_string())?;
                Attempt::of(problem, found, Enforcer::Editor, false)
            }
        })
    }

    fn of<M>(
        problem: Problem,
        found: Enforcement<M>,
        wrap: fn(Box<M>) -> Enforcer,
        nonblocking: bool,
    ) -> Attempt {
        match found {
            Enforcement::Enforced(machine) => {
                Attempt::Enforced { problem, enforcer: wrap(Box::new(machine)), nonblocking }
            }
            Enforcement::Impossible(obstacle) => Attempt::Impossible { problem, obstacle },
            Enforcement::Unknown(stop) => Attempt::Unknown(stop),
        }
    }

    /// Whether the check holds, and the remedy leaves everything as it is.
    pub(crate) fn is_needless(&self) -> bool {
        match self {
            Attempt::Enforced { enforcer: Enforcer::Supervisor(supervisor), .. } => {
                supervisor.rules().len() == 0
            }
            Attempt::Enforced { enforcer: Enforcer::Editor(editor), .. } => editor.leak.is_none(),
            Attempt::Impossible { .. } | Attempt::Unknown(_) => false,
        }
    }
}
