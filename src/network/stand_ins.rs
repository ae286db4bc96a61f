//! Closes a network that lacks a part which it reads, so that it can be drawn.

use std::borrow::Cow;

use super::composition::Network;
use super::effects::FoundPart;
use super::variable::{Owner, Variable};
use crate::automaton::AutomatonBuilder;

impl Network {
    /// The network with a further part in place of each absent one, which has only what is read of it and never
    /// moves. That serves to print the clauses, and for nothing else.
    pub(crate) fn with_stand_ins(&self) -> Cow<'_, Network> {
        if !self.is_open() {
            return Cow::Borrowed(self);
        }
        let mut closed = self.clone();
        for reader in 0..self.parts.len() {
            let Some(mut effects) = closed.effects[reader].take() else { continue };
            effects.connect(|absent| {
                let (part, mut builder) = (closed.parts.len(), AutomatonBuilder::new(&absent.name));
                let states = absent.states.iter().map(|name| builder.state(name)).collect();
                closed.parts.push(builder.build());
                closed.effects.push(None);
                let first = closed.variables.len();
                let owned =
                    |(_, read): &(usize, Variable)| Variable { owner: Owner::Part(part), ..read.clone() };
                closed.variables.extend(absent.variables.iter().map(owned));
                Some(FoundPart { part, states, variables: (first..closed.variables.len()).collect() })
            });
            closed.effects[reader] = Some(effects);
        }
        Cow::Owned(closed)
    }
}
