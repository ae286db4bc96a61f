//! Enforces one check, and finds the reasons to doubt the result.

use super::attempt::{Attempt, EnforceError, Enforcer, Remedy};
use super::phrases::string;
use crate::app::other_checks::{OtherChecks, SideEffects};
use crate::automaton::ComponentKind;
use crate::budget::{Meter, Stop};
use crate::diagnostic::{Code, Diagnostic, either, some_names};
use crate::enforce::{
    DisputedEvent, Supervisor, blocked_uncontrollable, find_delayed_leak, mixed_controllability,
};
use crate::network::Network;
use crate::opacity::{Query, guarded};
use crate::semantic::{Check, Program};
use crate::syntax::show;

/// The most events that get a warning of their own about their controllability.
const MOST_DISPUTES: usize = 8;

/// All that is known after an attempt to enforce one check.
#[derive(Debug)]
pub(crate) struct EnforceOutcome {
    pub remedy: Remedy,
    pub attempt: Attempt,
    /// What the machine does to the model's other checks.
    pub side_effects: SideEffects,
    pub warnings: Vec<Diagnostic>,
}

/// Looks for the supervisor or the editor that makes `check` hold.
pub(crate) fn enforce(
    program: &Program,
    check: &Check,
    remedy: Remedy,
    others: &OtherChecks,
    meter: &Meter,
) -> Result<EnforceOutcome, EnforceError> {
    let attempt = Attempt::run(&check.query, &remedy, meter)?;
    let mut warnings = Vec::new();
    let mut side_effects = SideEffects::default();
    if matches!(remedy, Remedy::Disabling(_)) {
        let disputes = mixed_controllability(&check.query.network);
        warnings.extend(disputes.iter().take(MOST_DISPUTES).map(|dispute| mixed_warning(check, dispute)));
    }
    if let Attempt::Enforced { problem, enforcer } = &attempt {
        warnings.extend(specification_warning(check, meter));
        match enforcer {
            Enforcer::Supervisor(supervisor) => {
                side_effects = others.side_effects(check, |query| Some(supervised(query, supervisor)), meter);
                warnings.extend(side_effects.warnings(program, check, "this supervisor"));
            }
            // The editor is right whether or not it delays a leak, so a budget that ends here costs only the warning.
            Enforcer::Editor(editor) => {
                let delayed = guarded::<_, Stop>(|| find_delayed_leak(problem, editor, meter)).ok().flatten();
                warnings.extend(delayed.map(|leak| {
                    let message = format!(
                        "this edit function only delays the leak: it emits `{}`, which still gives the secret away",
                        string(&leak.emitted)
                    );
                    Diagnostic::new(Code::DelayedLeak, check.site, message)
                        .help(format!("to keep the secret for good, enforce `{}`", leak.notion))
                }));
            }
        }
    }
    Ok(EnforceOutcome { remedy, attempt, side_effects, warnings })
}

/// The same query with `supervisor` as a further part. No condition names that part, so the secret stays as it is.
fn supervised(query: &Query, supervisor: &Supervisor) -> Query {
    let mut query = query.clone();
    query.network.parts.push(supervisor.automaton().clone());
    query.network.effects.push(None);
    query.network.is_system = true;
    query
}

fn part_names<'n>(
    network: &'n Network,
    dispute: &'n DisputedEvent,
) -> impl ExactSizeIterator<Item = String> + 'n {
    dispute.parts.iter().map(|&part| show(&network.parts[part].name).into_owned())
}

fn mixed_warning(check: &Check, dispute: &DisputedEvent) -> Diagnostic {
    let network = &check.query.network;
    let message = format!(
        "the parts disagree about `{}`: it is controllable only in {}, so it stays uncontrollable",
        show(network.alphabet.name(dispute.event)),
        some_names(part_names(network, dispute))
    );
    Diagnostic::new(Code::MixedControllability, check.site, message)
}

/// A warning if the remedy counts on a specification that the real plant does not obey, or if that is not known.
fn specification_warning(check: &Check, meter: &Meter) -> Option<Diagnostic> {
    let network = &check.query.network;
    let message = match guarded(|| blocked_uncontrollable(network, meter)) {
        Ok(dispute) => {
            let dispute = dispute?;
            let is_specification = |&part: &usize| network.parts[part].kind == ComponentKind::Specification;
            let kind = if dispute.parts.iter().all(is_specification) { "specification" } else { "component" };
            let names: Vec<String> = part_names(network, &dispute).map(|name| format!("`{name}`")).collect();
            format!(
                "the {kind} {} blocks the uncontrollable `{}`, which the real plant does anyway; \
                 this remedy counts on the block, so the real plant may still leak",
                either(&names),
                show(network.alphabet.name(dispute.event))
            )
        }
        Err(stop) => {
            format!("whether a specification blocks an uncontrollable event was not examined: {stop}")
        }
    };
    Some(Diagnostic::new(Code::UncontrollableSpecification, check.site, message))
}
