//! Lints on what is checked: a check with no secret to find, and a secret that no check looks at.

use std::collections::{HashMap, HashSet};

use crate::automaton::StateSet;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Fix};
use crate::network::{Condition, Variable};
use crate::opacity::{Notion, SecretKind};
use crate::semantic::check::Check;
use crate::semantic::program::Program;
use crate::semantic::symbols::ModelId;
use crate::syntax::{show, spell};

/// A file with no check gets one for each secret. Once it has a check, the other secrets get none.
pub(super) fn unchecked_secrets(program: &Program, diagnostics: &mut Diagnostics) {
    let mut open: Vec<ModelId> =
        program.checks.iter().flat_map(|check| check.specs.iter().copied().chain([check.model])).collect();
    let mut involved = HashSet::new();
    while let Some(id) = open.pop() {
        if involved.insert(id) {
            let model = program.model(id);
            open.extend(model.operands.iter().map(|operand| operand.model).chain([model.origin]));
        }
    }
    for id in program.root().definitions().filter(|id| !program.checks.is_empty() && !involved.contains(id)) {
        // A system that only inherits its parts' secrets has nothing of its own to check.
        let Some(site) =
            program.built_from(id).iter().find_map(|&built| program.model(built).own_secret_site())
        else {
            continue;
        };
        let model = program.model(id);
        let warning = Diagnostic::new(
            Code::UncheckedSecret,
            site,
            format!("the secret of `{}` is never checked", spell(&model.name)),
        );
        diagnostics.push(warning.fix(Fix::AddCheck).help(match model.is_template() {
            true => "a template gets no check of its own, so check an instance, or a system that has one",
            false => "only a file with no check at all gets one for each secret, so add a `check` here too",
        }));
    }
}

/// The warning about a secret that is given for a notion that has none. `what` names it. `added` are the shared
/// variables that only this secret mentions: they become part of the state, which can hide a leak.
pub(in crate::semantic) fn idle_secret_warning(notion: Notion, what: &str, added: &[Variable]) -> String {
    if added.is_empty() {
        return format!("`{notion}` is about no secret, so {what} has no effect on it");
    }
    let mut names: Vec<String> =
        added.iter().take(5).map(|variable| format!("`{}`", show(&variable.name))).collect();
    names.extend((added.len() > names.len()).then(|| "more".to_owned()));
    format!(
        "`{notion}` is about no secret, but {what} adds {} to the state, and states that differ only there then hide each other",
        names.join(" and ")
    )
}

pub(super) fn vacuous_checks(program: &mut Program, diagnostics: &mut Diagnostics) {
    let (mut reachable, mut reported) = (HashMap::new(), HashSet::new());
    for check in &mut program.checks {
        let is_vacuous = is_plainly_vacuous(check, &mut reachable);
        check.is_vacuity_known = is_vacuous || diagnostics.is_allowed(Code::VacuousCheck, check.site.span);
        if is_vacuous && reported.insert(check.site) {
            diagnostics.push(check.vacuity_warning());
        }
    }
}

/// Whether it can be seen, without building a product, that no run has the secret. `reachable` remembers the
/// states that each automaton reaches, which are the same in all its checks.
fn is_plainly_vacuous(check: &Check, reachable: &mut HashMap<ModelId, StateSet>) -> bool {
    let (network, entry) = (&check.query.network, check.query.notion.entry());
    match &network.secret {
        _ if check.lacks_secret() => true,
        Condition::In(_, secret) if !network.is_system && entry.secret == SecretKind::States => {
            let automaton = &network.parts[0];
            match entry.only_initial_secrets {
                true => !automaton.initial.iter().any(|&state| secret.contains(state)),
                false => reachable
                    .entry(check.model)
                    .or_insert_with(|| automaton.reachable())
                    .intersection(secret)
                    .is_empty(),
            }
        }
        _ => false,
    }
}
