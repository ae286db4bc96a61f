//! Ties an outcome to the text: its diagnostics, and the places of its run.

use super::{Answer, Leak, Outcome, obstacles, steps};
use crate::budget::{Budget, Stop};
use crate::diagnostic::{Code, Diagnostic, FileId, Location, printable};
use crate::opacity::{SecretConditions, Vacuity};
use crate::semantic::{Check, Program};
use crate::syntax::show;

/// Steps of a run that a diagnostic links to.
const MOST_RELATED: usize = 200;

/// Where the secret that leaks is written, which may be in another file.
fn secret_site(check: &Check, leak: &Leak) -> Option<Location> {
    let (start, secret) = ((&*leak.network, &leak.witness.run.start[..]), leak.secret_state());
    let starts_right = |at: usize| match &check.query.secrets {
        SecretConditions::Pairs { secret, .. } => secret.get(at).is_some_and(|pair| pair.0.holds(&start)),
        _ => true,
    };
    let found = check
        .secrets
        .iter()
        .enumerate()
        .find(|(at, (condition, _))| condition.holds(&(start.0, &secret[..])) && starts_right(*at));
    found.map(|(_, &(_, site))| site).filter(|site| site.span.start < site.span.end)
}

/// Where a leak's warning stands: on the secret's name if that is in the root file, else on the check.
pub(crate) fn leak_site(check: &Check, leak: &Leak) -> Location {
    secret_site(check, leak).filter(|site| site.file == FileId::ROOT).unwrap_or(check.site)
}

pub(crate) fn leak_diagnostic(program: &Program, check: &Check, leak: &Leak) -> Diagnostic {
    let (secret, site) = (secret_site(check, leak), leak_site(check, leak));
    let when = match leak.observation() {
        events if events.is_empty() => "before any event".into(),
        events => format!("after `{events}`"),
    };
    let model = show(&program.model(check.model).name);
    let message =
        format!("{model} leaks under {}: {when} the intruder knows that {}", check.title(), leak.conclusion);
    let mut diagnostic = Diagnostic::new(Code::NotOpaque, site, message);
    let moves = steps(program, check, leak.told()).enumerate().skip(1).flat_map(|(number, step)| {
        let remark = step.remark();
        step.sites.into_iter().map(move |(site, text)| (site, format!("step {number}: {text}{remark}")))
    });
    diagnostic.related.extend(moves.take(MOST_RELATED));
    diagnostic
        .related
        .extend(secret.filter(|&secret| secret != site).map(|secret| (secret, "the secret".into())));
    diagnostic.related.extend(
        (check.site != site && check.statement.is_some())
            .then(|| (check.site, "the check that fails".into())),
    );
    diagnostic
}

/// Why work stopped, in words that name the limit.
fn stop_text(stop: Stop, budget: &Budget) -> String {
    match stop {
        Stop::Timeout => format!("the time limit of {} s passed", budget.timeout().as_secs_f64()),
        Stop::Memory => format!("the memory limit of {} MiB was reached", budget.max_memory_mib()),
        Stop::Unsupported => "`--engine parts` has no method for this notion".into(),
        Stop::Cancelled | Stop::Fault => stop.to_string(),
    }
}

/// Leaks come first, in their order.
pub(crate) fn outcome_diagnostics(
    program: &Program,
    check: &Check,
    outcome: &Outcome,
    budget: &Budget,
) -> Vec<Diagnostic> {
    let leaks = outcome.leaks().iter().map(|leak| leak_diagnostic(program, check, leak));
    leaks.chain(outcome_notices(program, check, outcome, budget)).collect()
}

/// What must be said of an outcome besides its leaks.
pub(crate) fn outcome_notices(
    program: &Program,
    check: &Check,
    outcome: &Outcome,
    budget: &Budget,
) -> Vec<Diagnostic> {
    let mut all = Vec::new();
    let subject = program.check_subject(check);
    match &outcome.answer {
        Answer::Holds { vacuity: Vacuity::Vacuous } if !check.is_vacuity_known => {
            all.push(check.vacuity_warning())
        }
        Answer::Holds { .. } => {}
        Answer::Leaks(_) => all.extend(outcome.all_leaks.and_then(Result::err).map(|stop| {
            Diagnostic::new(
                Code::Undecided,
                check.site,
                format!("more secret states may leak under {subject}: {}", stop_text(stop, budget)),
            )
        })),
        Answer::Unknown(stop) => {
            let message = format!(
                "{subject} is undecided: {}, and the secret may still leak",
                stop_text(*stop, budget)
            );
            let why = obstacles::explain(&check.query, &outcome.obstacles)
                .filter(|_| matches!(stop, Stop::Timeout | Stop::Memory));
            all.push(
                why.into_iter().fold(Diagnostic::new(Code::Undecided, check.site, message), Diagnostic::help),
            );
        }
        Answer::Conflict(name) => {
            let error = Diagnostic::new(
                Code::SecrecyConflict,
                check.site,
                format!("`{}` is both secret and non-secret", printable(name)),
            );
            all.push(error.help("make the conditions of `secret` and `nonsecret` exclude each other"));
        }
    }
    all.extend(outcome.provenance.fault.iter().map(|fault| {
        let message = format!("desc hit an internal fault under {subject}: {fault}");
        Diagnostic::new(Code::InternalFault, check.site, message).help("please report this, with the model")
    }));
    all
}
