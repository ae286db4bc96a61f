//! A check that is ready to run, with its places in the file.

use super::model::{Model, Placed};
use super::symbols::ModelId;
use super::values::ConstantValue;
use crate::diagnostic::{Code, Diagnostic, Location, Span, shorten};
use crate::opacity::{Notion, SecretKind};
use crate::opacity::{Query, SecretConditions};
use crate::syntax::quote;

#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub model: ModelId,
    pub label: Option<String>,
    /// For a check in a loop, the values that tell it from the others, as in `i = 2`.
    pub loop_values: Option<String>,
    /// The same loop variables, each with its value.
    pub bindings: Vec<(String, ConstantValue)>,
    /// The statement up to its block; for a check that is not written, the secret that called for it.
    pub site: Location,
    /// The whole statement, if it is written.
    pub statement: Option<Span>,
    /// K, if it is written.
    pub bound: Option<Span>,
    pub query: Query,
    /// What makes a state secret.
    pub secrets: Vec<Placed>,
    /// Whether its block names a secret.
    pub has_own_secret: bool,
    /// The models that a `language` check names.
    pub specs: Vec<ModelId>,
    /// Whether a warning that it is vacuous would add nothing: there is one already, or a comment allows it.
    pub is_vacuity_known: bool,
}

impl Check {
    /// A check of a model's own secret that no statement asks for.
    pub(crate) fn implied(id: ModelId, model: &Model, notion: Notion) -> Check {
        Check {
            model: id,
            label: None,
            loop_values: None,
            bindings: Vec::new(),
            site: model.own_secret_site().unwrap_or(model.site),
            statement: None,
            bound: None,
            query: Query { network: model.network.clone(), notion, secrets: SecretConditions::States },
            secrets: model.secrets.clone(),
            has_own_secret: false,
            specs: Vec::new(),
            is_vacuity_known: false,
        }
    }

    /// The error of a check of `model` that no statement asks for, if that cannot be run.
    pub(crate) fn fault(&self, model: &Model) -> Option<Diagnostic> {
        let lacking = model.lacking_part().map(|why| Diagnostic::new(Code::UnknownModel, self.site, why));
        lacking.or_else(|| secret_fault(model, self.query.notion, self.site))
    }

    /// The notion, with the label and the loop values if there are any.
    pub(crate) fn title(&self) -> String {
        let label = self.label.as_ref().map(|label| format!(" {}", quote(&shorten(label, 200))));
        let values = self.loop_values.as_ref().map(|values| format!(" [{}]", shorten(values, 200)));
        format!("{}{}{}", self.query.notion, label.unwrap_or_default(), values.unwrap_or_default())
    }

    /// Whether it is written with a block.
    pub(crate) fn has_overrides(&self) -> bool {
        self.statement.is_some_and(|span| span != self.site.span)
    }

    /// Whether its notion is about a secret, and it names none.
    pub(crate) fn lacks_secret(&self) -> bool {
        self.secrets.is_empty() && self.query.notion.entry().secret != SecretKind::None
    }

    pub(crate) fn vacuity_warning(&self) -> Diagnostic {
        let why = if self.lacks_secret() { "it has no secret" } else { self.query.notion.entry().vacuity };
        Diagnostic::new(Code::VacuousCheck, self.site, format!("this check is vacuous: {why}"))
    }
}

/// The error of a check at `site`, if `notion` cannot be asked of the secret that `model` has there.
pub(super) fn secret_fault(model: &Model, notion: Notion, site: Location) -> Option<Diagnostic> {
    let error = |message| Diagnostic::new(Code::InvalidSecret, site, message);
    if let Some((why, value)) = model.lacking_secret().zip(model.value_of_part) {
        let error = error(why).help("state one in the system or the check, as in `secret value of Part.x`");
        return (notion.entry().secret != SecretKind::None)
            .then(|| error.related(value, "the part's secret value is here"));
    }
    let (_, value) = model.secrets.first().filter(|_| model.network.secret_value.is_some())?;
    (!notion.takes_secret_value()).then(|| {
        error(format!("`{}` takes no secret value", notion.name()))
            .help("only `current_state`, `k_step`, `infinite_step` and `initial_state` do; give this check a `secret` of its own")
            .related(*value, "the secret value is here")
    })
}
