//! A slice of a network: some of its components, as a network of their own.

use super::composition::{Network, add_events};
use super::condition::{Condition, Mention};
use super::footprint::Footprint;
use super::variable::{Owner, Variable};
use crate::automaton::Alphabet;

impl Network {
    /// The network of only these components, with no secret. They must be in order, and must include the
    /// [dependences](Network::dependences) of their parts. An event that they share with other parts is free in it.
    pub(crate) fn restricted(&self, components: &[usize]) -> Network {
        let (parts, variables) =
            components.split_at(components.partition_point(|&component| component < self.parts.len()));
        debug_assert!(
            parts
                .iter()
                .flat_map(|&part| self.footprints(part))
                .flat_map(Footprint::components)
                .all(|used| components.binary_search(&used).is_ok()),
            "a slice has all that its parts read and write"
        );
        let new_part = |part: usize| parts.partition_point(|&other| other < part);
        let rename = |mention| match mention {
            Mention::Part(part) | Mention::State(part, _) => Mention::Part(new_part(part)),
            Mention::Variable(variable) => Mention::Variable(
                variables.partition_point(|&component| component < self.parts.len() + variable),
            ),
        };
        let variable = |&component: &usize| {
            let old = &self.variables[component - self.parts.len()];
            let owner =
                if let Owner::Part(part) = old.owner { Owner::Part(new_part(part)) } else { old.owner };
            Variable { owner, ..old.clone() }
        };
        let mut alphabet = Alphabet::default();
        parts.iter().for_each(|&part| add_events(&mut alphabet, &self.parts[part].alphabet));
        Network {
            name: self.name.clone(),
            parts: parts.iter().map(|&part| self.parts[part].clone()).collect(),
            effects: parts
                .iter()
                .map(|&part| self.effects[part].as_ref().map(|effects| effects.renumbered(rename)))
                .collect(),
            variables: variables.iter().map(variable).collect(),
            is_system: true,
            alphabet,
            secret: Condition::FALSE,
            nonsecret: Condition::FALSE,
            secret_value: None,
            marked: Condition::FALSE,
        }
    }
}
