//! What a check asks, before its model is built.

use super::notion::Notion;
use super::problem::{Problem, SecretBehaviour, StatePairs, StateValues};
use crate::automaton::{Automaton, StateSet};
use crate::budget::Meter;
use crate::network::{BuildError, Condition, Network};

/// It holds no spans, so two equal questions have the same answer wherever they stand.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query {
    pub notion: Notion,
    /// With the check's overrides applied.
    pub network: Network,
    pub secrets: SecretConditions,
}

/// The unbuilt form of [`SecretBehaviour`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SecretConditions {
    /// The network's own secret states, or its secret value.
    States,
    Pairs {
        secret: Vec<(Condition, Condition)>,
        nonsecret: Option<Vec<(Condition, Condition)>>,
    },
    Strings {
        secret: Vec<Network>,
        nonsecret: Option<Vec<Network>>,
    },
}

impl Query {
    /// Composes what needs composing, inside the budget.
    pub(crate) fn build(&self, meter: &Meter) -> Result<Problem, BuildError> {
        self.posed_on(self.network.build(meter)?, meter)
    }

    /// The question for an automaton that its network built.
    pub(super) fn posed_on(&self, automaton: Automaton, meter: &Meter) -> Result<Problem, BuildError> {
        let mut memory = meter.lease();
        memory.resize(automaton.product_bytes())?;
        let secret = match &self.secrets {
            SecretConditions::States => match &self.network.secret_value {
                Some(secret) => {
                    let value = |state| secret.value(&(&automaton, state));
                    SecretBehaviour::Values(StateValues::new(&automaton, value, &mut memory)?)
                }
                None => SecretBehaviour::States,
            },
            SecretConditions::Pairs { secret, nonsecret } => {
                let mut select = |pairs: &Vec<(Condition, Condition)>| -> Result<StatePairs, BuildError> {
                    memory.resize(memory.bytes() + pairs.len() * automaton.state_count() / 4)?;
                    let both = |(from, to): &(Condition, Condition)| {
                        Ok((from.select(&automaton, meter)?, to.select(&automaton, meter)?))
                    };
                    pairs.iter().map(both).collect()
                };
                let (secret, nonsecret) = (select(secret)?, nonsecret.as_ref().map(select).transpose()?);
                refuse_overlap(&automaton, &secret, nonsecret.as_deref().unwrap_or_default(), meter)?;
                SecretBehaviour::Pairs { secret, nonsecret }
            }
            SecretConditions::Strings { secret, nonsecret } => {
                let build = |specs: &Vec<Network>| {
                    specs
                        .iter()
                        .map(|spec| self.network.specification(spec).build(meter))
                        .collect::<Result<_, _>>()
                };
                SecretBehaviour::Strings {
                    secret: build(secret)?,
                    nonsecret: nonsecret.as_ref().map(build).transpose()?,
                }
            }
        };
        Ok(Problem { automaton, notion: self.notion, secret })
    }
}

fn refuse_overlap(
    automaton: &Automaton,
    secret: &StatePairs,
    nonsecret: &[(StateSet, StateSet)],
    meter: &Meter,
) -> Result<(), BuildError> {
    for (from, to) in secret {
        meter.poll()?;
        for (cover_from, cover_to) in nonsecret {
            let first = from.intersection(cover_from).iter().find(|&state| automaton.is_initial(state));
            if let Some((first, second)) =
                first.and_then(|first| Some((first, to.intersection(cover_to).iter().next()?)))
            {
                let names = [first, second].map(|state| automaton.state_name(state));
                return Err(BuildError::Conflict(format!("({})", names.join(", "))));
            }
        }
    }
    Ok(())
}
