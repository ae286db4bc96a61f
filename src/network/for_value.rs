//! The ordinary secret that one value of a secret value stands for.

use std::borrow::Cow;

use super::composition::Network;
use super::condition::{Condition, Piece, Term};
use super::secret_value::SecretItem;
use crate::automaton::ValueKind;

impl Network {
    /// The states in which the secret value is protected, and is `value`. With no secret value it is the secret.
    pub(crate) fn secret_with(&self, value: &[i64]) -> Condition {
        match &self.secret_value {
            Some(secret) => Condition::All(vec![self.secret.clone(), secret.is(value)]),
            None => self.secret.clone(),
        }
    }

    /// The network whose secret is that its secret value is `value`. A secret value is opaque exactly if this is for all.
    pub(crate) fn for_value(&self, value: &[i64]) -> Network {
        let secret = self.secret_with(value);
        Network { nonsecret: secret.clone().negated(), secret, secret_value: None, ..self.clone() }
    }

    /// What its secret value is in `state`, if it has one.
    pub(crate) fn value_in(&self, state: &[u32]) -> Option<Vec<i64>> {
        self.secret_value.as_ref().map(|secret| secret.value(&(self, state)))
    }

    /// The network whose covers are those of the secret state `state`. That is this one, unless it has a secret value.
    pub(crate) fn for_state(&self, state: &[u32]) -> Cow<'_, Network> {
        self.value_in(state).map_or(Cow::Borrowed(self), |value| Cow::Owned(self.for_value(&value)))
    }

    /// Whether no step changes its secret value or whether that is protected, as is plain from what the clauses write.
    pub(crate) fn has_fixed_secret_value(&self) -> bool {
        let Some(secret) = &self.secret_value else { return false };
        let mut may_change = vec![false; self.component_count()];
        may_change[..self.parts.len()].fill(true);
        let footprints = (0..self.parts.len()).flat_map(|part| self.footprints(part));
        footprints.flat_map(|footprint| footprint.writes).for_each(|component| may_change[component] = true);
        let mut is_fixed = true;
        let mut note = |mention| is_fixed &= !may_change[self.component_of(mention)];
        secret.terms().for_each(|term| term.visit(&mut note));
        self.secret.visit(&mut note);
        is_fixed
    }

    /// A value of `item` as it is printed. A symbol gets its name from the piece of the term that can give it.
    pub(crate) fn value_name(&self, item: &SecretItem, value: i64) -> String {
        let of_leaf = |leaf: &Term| match leaf {
            Term::Symbol(symbol, name) => (*symbol == value).then(|| name.to_string()),
            Term::Variable(variable) => {
                let set = Some(&self.variables[*variable].values).filter(|set| set.holds_symbols())?;
                Some(set.name(set.position(value)?).into_owned())
            }
            _ => None,
        };
        match item.kind {
            ValueKind::Number => value.to_string(),
            ValueKind::Truth => (value == 1).to_string(),
            ValueKind::Symbol => {
                let mut name = None;
                item.term.each_piece(1, &mut |piece, _| match piece {
                    _ if name.is_some() => {}
                    Piece::Term(Term::Lookup(lookup)) => name = lookup.array.items().iter().find_map(of_leaf),
                    Piece::Term(term) => name = of_leaf(term),
                    Piece::Condition(_) => {}
                });
                name.unwrap_or_default()
            }
        }
    }
}
