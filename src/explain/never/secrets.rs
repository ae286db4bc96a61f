//! `vacuous-check` on one condition of a `secret` list: no run reaches it, though some run reaches the others.

use std::collections::{BTreeMap, HashSet};

use super::collector::WarningCollector;
use super::surveyed::Surveyed;
use crate::diagnostic::{Code, Diagnostic, Location, Span, shorten};
use crate::explain::outcome::Answer;
use crate::opacity::{SecretKind, Vacuity};
use crate::semantic::Program;
use crate::syntax::show;

pub(super) fn warn(program: &Program, checks: &[Surveyed], warnings: &mut WarningCollector) {
    // Under initial-state opacity a secret counts only at the start. That is no slip if another check looks at it later.
    let about_runs = program.checks.iter().filter(|check| !check.query.notion.entry().only_initial_secrets);
    let looked_at_later: HashSet<Location> =
        about_runs.flat_map(|check| &check.secrets).map(|it| it.1).collect();
    let mut warned = HashSet::new();
    for &Surveyed { check, outcome, survey } in checks {
        let entry = check.query.notion.entry();
        let has_secret_run = outcome.is_some_and(|outcome| {
            matches!(outcome.answer, Answer::Leaks(_) | Answer::Holds { vacuity: Vacuity::NotVacuous })
        });
        let Some(survey) = survey.filter(|_| has_secret_run && entry.secret != SecretKind::Strings) else {
            continue;
        };
        // For each place, whether none of its conditions is reached, and whether none holds at the start.
        let mut places = BTreeMap::<Location, [bool; 2]>::new();
        for (condition, site) in check.secrets.iter().filter(|it| it.1.span != Span::default()) {
            let [is_unreached, is_not_initial] =
                places.entry(*site).or_insert([true, entry.only_initial_secrets]);
            *is_unreached &= survey.never_reaches(condition);
            *is_not_initial = *is_not_initial && survey.never_starts_in(&check.query.network, condition);
        }
        for (site, [is_unreached, is_not_initial]) in places {
            let verb = match is_unreached {
                true => "reaches",
                false if is_not_initial && !looked_at_later.contains(&site) => "starts in",
                false => continue,
            };
            if !warned.insert(site) {
                continue;
            }
            warnings.add(Code::VacuousCheck, site, || {
                let model = show(&program.model(check.model).name);
                let written = shorten(&program.source(site.file).text[site.span.range()], 60);
                let written = written.split_whitespace().collect::<Vec<_>>().join(" ");
                let turn = check.loop_values.as_ref().map(|values| format!(" for {}", shorten(values, 60)));
                let message = format!(
                    "no run of `{model}` {verb} the secret `{written}`{}, so nothing has been checked about it",
                    turn.unwrap_or_default()
                );
                Diagnostic::new(Code::VacuousCheck, site, message)
            });
        }
    }
}
