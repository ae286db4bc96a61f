//! Whose knowledge an estimate shows: which model, seen how, with which secret.

use crate::app::subject;
use crate::explain::Concern;
use crate::network::Network;
use crate::opacity::{SecretConditions, SecretKind};
use crate::semantic::{Check, ModelId, Program};

/// At most this many checks judge an observation. A loop can make any number of checks that are alike.
const MOST_JUDGES: usize = 8;

pub(crate) struct Viewpoint<'p> {
    pub model: ModelId,
    /// The model with the view and the secret states that count.
    pub network: &'p Network,
    /// The check that gives the view and the secret, unless they are the model's own.
    pub check: Option<&'p Check>,
    /// Whether the user chose no check, and some check of the model has another secret or view than this.
    pub ignores_a_check: bool,
    pub(super) concern: Concern,
    /// The checks by whose notions the observation is judged.
    pub(super) judges: Vec<&'p Check>,
}

impl<'p> Viewpoint<'p> {
    pub(crate) fn of_check(check: &'p Check) -> Viewpoint<'p> {
        let concern = match check.query.notion.entry().secret {
            _ if check.lacks_secret() => Concern::CheckWithNoSecret,
            SecretKind::None => Concern::CheckWithNoSecret,
            SecretKind::States => Concern::SecretStates,
            SecretKind::Pairs | SecretKind::Strings => Concern::SecretRuns,
        };
        Viewpoint {
            model: check.model,
            network: &check.query.network,
            check: Some(check),
            ignores_a_check: false,
            concern,
            judges: vec![check],
        }
    }

    /// A model with its own secret and view. The checks that share them judge the observation.
    pub(crate) fn of_model(program: &'p Program, id: ModelId) -> Result<Viewpoint<'p>, String> {
        let model = program.model(id);
        if let Some(why) = model.lacking_part() {
            return Err(why);
        }
        let checks = subject::checks_of(program, Some(id));
        let (mut judges, others): (Vec<&Check>, Vec<&Check>) = checks.iter().partition(|check| {
            check.query.network == model.network && check.query.secrets == SecretConditions::States
        });
        judges.truncate(MOST_JUDGES);
        let concern = match !model.secrets.is_empty() {
            true => Concern::SecretStates,
            false if are_alike(&checks) => Concern::ModelWithNoSecret,
            false => Concern::SeveralSecrets,
        };
        let ignores_a_check = !others.is_empty();
        Ok(Viewpoint { model: id, network: &model.network, check: None, ignores_a_check, concern, judges })
    }

    /// The check with this `number`, or else the model that is `named`. With neither it is the file's main model as it
    /// is defined, unless that has no secret and all checks give it the same one.
    pub(crate) fn chosen(
        program: &'p Program,
        named: Option<ModelId>,
        number: Option<usize>,
    ) -> Result<Viewpoint<'p>, String> {
        if let Some(number) = number {
            return subject::numbered_check(program, named, number).map(Viewpoint::of_check);
        }
        if let Some(id) = named {
            return Viewpoint::of_model(program, id);
        }
        let mut checks = subject::checks_of(program, None);
        let Some(&first) =
            checks.first().filter(|first| checks.iter().all(|check| check.model == first.model))
        else {
            return Viewpoint::of_model(program, subject::main_model(program)?);
        };
        if !program.model(first.model).secrets.is_empty() || !are_alike(&checks) {
            return Viewpoint::of_model(program, first.model);
        }
        checks.truncate(MOST_JUDGES);
        Ok(Viewpoint { judges: checks, ..Viewpoint::of_check(first) })
    }
}

/// Whether all these checks have one secret and one view.
fn are_alike(checks: &[&Check]) -> bool {
    checks.windows(2).all(|pair| {
        pair[0].query.network == pair[1].query.network && pair[0].query.secrets == pair[1].query.secrets
    })
}
