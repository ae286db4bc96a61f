//! What a check hides and what hides it, as functions on decision diagrams.

use super::problem::NetworkProblem;
use crate::budget::Stop;
use crate::symbolic::{FunctionId, Functions, NetworkEncoding, Symmetry};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Concealment {
    pub secret: FunctionId,
    pub covers: FunctionId,
    /// The terms of a secret value. There are none if the secret is a set of states.
    pub values: Vec<FunctionId>,
}

impl Concealment {
    pub(super) fn of(problem: &NetworkProblem, encoding: &mut NetworkEncoding) -> Result<Concealment, Stop> {
        let terms = problem.network.secret_value.iter().flat_map(|value| value.terms());
        Ok(Concealment {
            secret: encoding.condition(&problem.network.secret)?,
            covers: encoding.condition(&problem.covers)?,
            values: terms.map(|term| encoding.term(term)).collect::<Result<_, _>>()?,
        })
    }

    pub(super) fn has_values(&self) -> bool {
        !self.values.is_empty()
    }

    /// The same with each function replaced, as for another copy of the state or for its image under a symmetry.
    pub(super) fn mapped(
        &self,
        mut map: impl FnMut(FunctionId) -> Result<FunctionId, Stop>,
    ) -> Result<Concealment, Stop> {
        Ok(Concealment {
            secret: map(self.secret)?,
            covers: map(self.covers)?,
            values: self.values.iter().map(|&value| map(value)).collect::<Result<_, _>>()?,
        })
    }

    /// Whether a symmetry takes secret states to secret states and covers to covers, each with its value.
    pub(super) fn is_kept_by(&self, symmetry: &Symmetry, functions: &mut Functions) -> Result<bool, Stop> {
        Ok(self.mapped(|function| symmetry.image_of(function, functions))? == *self)
    }

    /// The condition that the state which `other` reads is a cover for the one that this reads: it is non-secret, or it
    /// has another value.
    pub(super) fn is_covered_by(
        &self,
        other: &Concealment,
        functions: &mut Functions,
    ) -> Result<FunctionId, Stop> {
        let mut is_no_cover = functions.negated(other.covers)?;
        for (&own, &theirs) in self.values.iter().zip(&other.values) {
            let is_same = functions.equal(own, theirs)?;
            is_no_cover = functions.both(is_no_cover, is_same)?;
        }
        functions.negated(is_no_cover)
    }
}
