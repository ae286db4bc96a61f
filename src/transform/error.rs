//! Why a construction can fail.

use crate::automaton::Automaton;
use crate::diagnostic::thousands;
use crate::opacity::Notion;

/// Why a construction gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TransformError {
    /// The construction does not keep this notion.
    #[error("it takes {takes}, and this check is `{found}`")]
    #[non_exhaustive]
    Notion {
        /// The notion of the input.
        found: Notion,
        /// The notions that it takes, in words.
        takes: &'static str,
    },
    /// The state of this name is neutral, and the constructions for one observable event assume that none is.
    #[error("the construction for one observable event assumes no neutral states, and `{0}` is neutral")]
    NeutralState(String),
    /// The check has `secret value of`, and the result, which has no variables, could not hold that.
    #[error("its result has no variables, and so cannot hold a secret value")]
    SecretValue,
    /// The result could have more states or transitions than this, or take as long as one that has.
    #[error("the result could pass the limit of {} states or transitions", thousands(.0))]
    TooLarge(usize),
}

pub(super) type Built = Result<Automaton, TransformError>;
