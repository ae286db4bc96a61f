//! Accounts for the checks: each is written, comes back as a default check, or is named in a loss.
//!
//! A text with no `check` gets `current_state` for each of its models that has a secret. These default checks may be
//! more than the file asked for, as well as fewer.

use std::collections::{HashMap, HashSet};

use super::models::{WrittenContents, WrittenModel};
use crate::formats::Format;
use crate::opacity::{Notion, SecretConditions, SecretKind};
use crate::semantic::{Check, ModelId, Program};
use crate::syntax::{quote, show, spell};

/// A loss names this many checks or models, and counts the rest.
const MOST_NAMED: usize = 10;

/// What the written models allow for one check.
#[derive(Clone, Copy)]
enum CheckFate<'c> {
    /// Its notion, asked of this model, is the same question.
    Statable(&'c WrittenModel),
    HasOverrides,
    LacksModel,
}

/// Writes the checks of the model that is `named`, or else those of the file, as far as the format allows.
pub(super) fn account_for(
    program: &Program,
    named: Option<ModelId>,
    format: Format,
    contents: &mut WrittenContents,
) {
    let WrittenContents { written, models, keeps_secrets } = contents;
    let by_source: HashMap<ModelId, &WrittenModel> =
        models.iter().filter_map(|model| Some((model.source?, model))).collect();
    let checks = program.all_checks().iter().filter(|check| named.is_none_or(|id| id == check.model));
    let fates: Vec<(&Check, CheckFate)> =
        checks.map(|check| (check, fate(program, check, &by_source))).collect();
    let defaults: HashSet<ModelId> = fates
        .iter()
        .filter(|&&(check, fate)| is_default(check, fate))
        .map(|(check, _)| check.model)
        .collect();
    let unasked: Vec<String> = models
        .iter()
        .filter(|model| {
            *keeps_secrets && model.has_secret && model.source.is_none_or(|id| !defaults.contains(&id))
        })
        .map(|model| format!("`{}`", show(&model.name)))
        .collect();
    if fates.iter().all(|&(check, fate)| is_default(check, fate)) && unasked.is_empty() {
        return;
    }

    let mut has_statements = false;
    let mut lacks_statements = false;
    let mut with_overrides = Vec::new();
    let mut of_other_models = Vec::new();
    for &(check, fate) in &fates {
        let described = || format!("{} (line {})", program.check_subject(check), program.line(check.site));
        match fate {
            CheckFate::Statable(model) if format == Format::Des => {
                let label =
                    check.label.as_ref().map(|label| format!(" {}", quote(label))).unwrap_or_default();
                written.text += &format!("\ncheck {}{label} of {}\n", check.query.notion, spell(&model.name));
                has_statements = true;
            }
            _ if is_default(check, fate) => {}
            CheckFate::LacksModel => of_other_models.push(described()),
            CheckFate::HasOverrides if format == Format::Des => with_overrides.push(described()),
            CheckFate::Statable(_) | CheckFate::HasOverrides => lacks_statements = true,
        }
    }
    written.lose_if(
        lacks_statements,
        "the checks are left out; `desc check` will test current_state unless it is given `--notion`",
    );
    for (which, lost) in [("with overrides", with_overrides), ("of other models", of_other_models)] {
        written.lose_if(!lost.is_empty(), &format!("checks {which} are left out: {}", listed(&lost)));
    }
    written.lose_if(
        !has_statements && !lacks_statements && !unasked.is_empty(),
        &format!(
            "the result has no checks, so `desc check` will test current_state of {}, which the file does not ask for",
            listed(&unasked)
        ),
    );
}

fn fate<'c>(program: &Program, check: &Check, models: &HashMap<ModelId, &'c WrittenModel>) -> CheckFate<'c> {
    match models.get(&check.model) {
        None => CheckFate::LacksModel,
        Some(model) if asks_of_model_itself(program, check) => CheckFate::Statable(model),
        Some(_) => CheckFate::HasOverrides,
    }
}

/// Whether a check has the view, the variables and the secret of its model. The check's text cannot tell, since a flag
/// may change a model and pass over one of its checks.
fn asks_of_model_itself(program: &Program, check: &Check) -> bool {
    let checked = &check.query.network;
    let model = &program.model(check.model).network;
    let ignores_secret = check.query.notion.entry().secret == SecretKind::None;
    let initial_states = checked.parts.iter().map(|part| &part.initial);
    check.query.secrets == SecretConditions::States
        && checked.alphabet == model.alphabet
        && checked.variables == model.variables
        && initial_states.eq(model.parts.iter().map(|part| &part.initial))
        && (ignores_secret || (checked.secret == model.secret && checked.nonsecret == model.nonsecret))
        && checked.secret_value == model.secret_value
}

/// Whether a text with no `check` gets this one.
fn is_default(check: &Check, fate: CheckFate) -> bool {
    matches!(fate, CheckFate::Statable(model) if model.has_secret)
        && check.query.notion == Notion::CurrentState
        && check.label.is_none()
}

fn listed(items: &[String]) -> String {
    let named = items[..items.len().min(MOST_NAMED)].join(", ");
    match items.len().saturating_sub(MOST_NAMED) {
        0 => named,
        more => format!("{named}, and {more} more"),
    }
}
