//! The options with which a file is loaded.

use serde::{Deserialize, Serialize};

use super::error::LoadError;
use crate::semantic::{Flags, parse_setting};

/// What the overrides of the command do: `--set`, `--secret` and the others. They win over what the file says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Constants with their values, each as `--set` takes it: `40`, `0..3`, `hall` or `{hall, lab}`.
    pub set: Vec<(String, String)>,
    /// The secret states, or for a system conditions. The other states become non-secret.
    pub secret: Option<Vec<String>>,
    /// The non-secret states. Those in neither list become neutral.
    pub nonsecret: Option<Vec<String>>,
    /// The initial states.
    pub initial: Option<Vec<String>>,
    /// Exactly the events that the intruder sees.
    pub observable: Option<Vec<String>>,
    /// Events to hide, besides those already hidden.
    pub unobservable: Option<Vec<String>>,
}

impl LoadOptions {
    pub(super) fn flags(&self) -> Result<Flags, LoadError> {
        // An empty list is most likely a slip in the caller, and would make every check hold.
        for (name, states) in [("secret", &self.secret), ("initial", &self.initial)] {
            if states.as_ref().is_some_and(Vec::is_empty) {
                return Err(LoadError::plain(format!("`{name}` names no state")));
            }
        }
        let setting = |(name, value): &(String, String)| {
            parse_setting(&format!("{name}={value}"))
                .map_err(|why| LoadError::plain(format!("cannot set `{name}`: {why}")))
        };
        let LoadOptions { set, secret, nonsecret, initial, observable, unobservable } = self.clone();
        let constants = set.iter().map(setting).collect::<Result<_, _>>()?;
        Ok(Flags { constants, secret, nonsecret, initial, observable, unobservable, ..Flags::default() })
    }
}
