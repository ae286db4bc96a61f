//! A model as the file defines it: its network, and where each piece of that is written.

use std::collections::HashMap;
use std::sync::Arc;

use super::symbols::{LetId, ModelId, VariableId};
use super::values::ConstantValue;
use crate::automaton::{AutomatonBuilder, StateId, StateSet};
use crate::diagnostic::{Location, Span};
use crate::formats::Located;
use crate::network::{Condition, Network, Owner, SecretValue};
use crate::syntax::{Name, show};

/// A condition, with the place where it is written.
pub(crate) type Placed = (Condition, Location);

/// An automaton, a system, a template, an instance of one, or the name that an import gives to a model.
#[derive(Debug)]
pub(crate) struct Model {
    /// That of an instance has its arguments, as in `Office(2)`.
    pub name: String,
    /// Its name where it is defined.
    pub site: Location,
    /// Its whole definition.
    pub span: Span,
    /// The template of an instance; for any other model, itself.
    pub origin: ModelId,
    /// The parameters of an instance, each with its value.
    pub(super) arguments: Vec<(Name, ConstantValue)>,
    /// Empty for an instance.
    pub definition: Definition,
    /// It has no states if this is a template, or if errors kept it from being built.
    pub network: Network,
    /// One for each part of the network.
    pub leaves: Vec<Leaf>,
    /// For a system, the models that it composes, as they are written. For an import's name, the model that it names.
    pub operands: Vec<Operand>,
    /// For an automaton that is defined here.
    pub located: Option<Located>,
    /// The statement of each clause in the effects of such an automaton.
    pub clause_sites: Vec<Span>,
    /// For each clause that has assignments, by its number, where each of them is written.
    pub assignment_sites: HashMap<usize, Vec<Span>>,
    /// The uses of `+=` and `-=` on shared variables, in it and in its parts.
    pub(super) increments: Vec<Increment>,
    /// Whether it is an automaton with a `states` list.
    pub has_state_list: bool,
    /// What makes a state secret.
    pub secrets: Vec<Placed>,
    /// Where its non-secret states are listed, if they are.
    pub nonsecret_site: Option<Location>,
    /// For a system that states no secret, where a part has a secret value. It does not take that over.
    pub value_of_part: Option<Location>,
    pub is_built: bool,
    /// Whether it has errors, so that a name missing from it may not be the fault of whoever uses it.
    pub is_broken: bool,
}

/// What the text of a model says, whatever values its constants and parameters have.
#[derive(Debug, Default)]
pub(crate) struct Definition {
    /// The number of its statement in its file, if it has one.
    pub(super) statement: Option<usize>,
    /// How many parameters it has. A model that has any is a template.
    pub parameters: usize,
    /// The variables that an automaton declares.
    pub variables: HashMap<String, VariableId>,
    /// The named expressions of its block.
    pub lets: HashMap<String, LetId>,
    /// The automata and templates that a condition on this model can name before a dot.
    pub automata: HashMap<String, Leaf>,
    /// How deep its systems nest.
    pub(super) depth: usize,
    /// The instances of a template that the files use.
    pub instances: Vec<ModelId>,
    /// For a template with no instance, those that were made only to look for errors.
    pub samples: Vec<ModelId>,
}

/// A `+=` or a `-=` on a shared variable, in a transition with this event.
#[derive(Clone, Debug)]
pub(super) struct Increment {
    pub event: Arc<str>,
    pub variable: (Owner, Arc<str>),
    pub site: Location,
}

/// A model on one side of a `||`. The instances that one set of arguments stands for share a span.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub model: ModelId,
    pub span: Span,
}

/// An automaton as a part of a model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    /// The model that conditions name it by: the automaton, or an import's name for it.
    pub named: ModelId,
    /// The model that holds its source map.
    pub defined: ModelId,
}

impl Model {
    /// The model number `id`, before anything but its name is known.
    pub(super) fn declared(id: ModelId, name: &str, site: Location, span: Span, is_system: bool) -> Model {
        let (network, leaves) = match is_system {
            true => (Network::of_system(name, &[]).0, Vec::new()),
            false => (
                Network::of_automaton(AutomatonBuilder::new(name).build()),
                vec![Leaf { named: id, defined: id }],
            ),
        };
        Model {
            name: name.to_owned(),
            site,
            span,
            origin: id,
            arguments: Vec::new(),
            definition: Definition::default(),
            network,
            leaves,
            operands: Vec::new(),
            located: None,
            clause_sites: Vec::new(),
            assignment_sites: HashMap::new(),
            increments: Vec::new(),
            has_state_list: false,
            secrets: Vec::new(),
            nonsecret_site: None,
            value_of_part: None,
            is_built: false,
            is_broken: true,
        }
    }

    /// A copy for a check to change. The source map is large, and is found through the leaves.
    pub(super) fn working_copy(&self) -> Model {
        Model {
            name: self.name.clone(),
            definition: Definition::default(),
            network: self.network.clone(),
            leaves: self.leaves.clone(),
            operands: Vec::new(),
            located: None,
            clause_sites: Vec::new(),
            assignment_sites: HashMap::new(),
            increments: Vec::new(),
            arguments: self.arguments.clone(),
            secrets: self.secrets.clone(),
            ..*self
        }
    }

    pub(crate) fn is_template(&self) -> bool {
        self.definition.parameters > 0
    }

    /// Whether some state or value is said to be secret, in it or in a part.
    pub(crate) fn has_secret(&self) -> bool {
        !self.secrets.is_empty() || self.value_of_part.is_some()
    }

    /// Why it cannot be run, if it reads a part that it lacks.
    pub(crate) fn lacking_part(&self) -> Option<String> {
        lacking_part(&self.network, &self.name)
    }

    /// Why it has no secret that could be asked about, if only a part has a secret value.
    pub(crate) fn lacking_secret(&self) -> Option<String> {
        let name = show(&self.name);
        self.value_of_part.map(|_| {
            format!("`{name}` states no secret, and a system does not take over the secret value of a part")
        })
    }

    /// The first secret that is written in its own text, and not in that of a part.
    pub(crate) fn own_secret_site(&self) -> Option<Location> {
        let first = self.secrets.first().map(|secret| secret.1);
        first.filter(|site| site.file == self.site.file && self.span.meets(site.span))
    }

    /// Any of `conditions`. For one automaton, those that only name states become one set.
    pub(super) fn any_of(&self, conditions: &[Placed]) -> Condition {
        let conditions = conditions.iter().map(|placed| &placed.0);
        if self.network.is_system {
            return Condition::Any(conditions.cloned().collect());
        }
        let (states, others) = union_of_states(conditions, self.network.parts[0].state_count());
        let states = Condition::In(0, states);
        if others.is_empty() {
            states
        } else {
            Condition::Any([states].into_iter().chain(others.into_iter().cloned()).collect())
        }
    }

    /// Replaces the secret. The non-secret states become its complement.
    pub(super) fn replace_secret(&mut self, secrets: Vec<Placed>) {
        self.network.secret = self.any_of(&secrets);
        self.network.nonsecret = match &self.network.secret {
            Condition::In(part, secret) => {
                Condition::In(*part, secret.complement(self.network.parts[*part].state_count()))
            }
            secret => secret.clone().negated(),
        };
        self.network.secret_value = None;
        (self.secrets, self.nonsecret_site, self.value_of_part) = (secrets, None, None);
    }

    /// Replaces the secret by a value, which is protected where one of `conditions` holds.
    pub(super) fn replace_secret_by_value(&mut self, value: SecretValue, conditions: Vec<Placed>) {
        self.replace_secret(conditions);
        self.network.secret_value = Some(value);
    }

    /// Drops its secret value, or that of a part, for a check whose secret is of another kind.
    pub(super) fn forget_secret_value(&mut self) {
        if self.network.secret_value.is_some() || self.value_of_part.is_some() {
            self.replace_secret(Vec::new());
        }
    }

    /// Replaces the non-secret states, and gives those of them that are secret, each with the two places that
    /// say so. Those of a system, or of conditions on variables, show only once the product is built.
    pub(super) fn replace_nonsecret(
        &mut self,
        covers: &[Placed],
        site: Location,
    ) -> Vec<(StateId, [Location; 2])> {
        self.network.nonsecret = self.any_of(covers);
        self.nonsecret_site = Some(site);
        let (Condition::In(_, secret), Condition::In(_, nonsecret)) =
            (&self.network.secret, &self.network.nonsecret)
        else {
            return Vec::new();
        };
        let place = |conditions: &[Placed], state| {
            let names_it = |placed: &&Placed| placed.0.holds(&(&self.network.parts[0], state));
            conditions.iter().find(names_it).map_or(site, |placed| placed.1)
        };
        let both = secret.intersection(nonsecret);
        let conflicts = both.iter().take(crate::budget::limits::DIAGNOSTICS);
        conflicts.map(|state| (state, [place(&self.secrets, state), place(covers, state)])).collect()
    }
}

/// Why the network of the model called `name` cannot be run, if it reads a part that it lacks.
pub(super) fn lacking_part(network: &Network, name: &str) -> Option<String> {
    let (reader, absent) = network.absent_parts().next()?;
    let (name, reader, read) = (show(name), show(&network.parts[reader].name), show(&absent.name));
    Some(match network.parts.iter().filter(|part| part.name == absent.name).count() {
        0 if !network.is_system => {
            format!("`{name}` reads `{read}`, so it runs only in a system that has both")
        }
        0 => format!("`{reader}` reads `{read}`, which `{name}` lacks"),
        1 => format!("the `{read}` in `{name}` lacks a state or a variable that `{reader}` reads"),
        _ => format!("`{reader}` reads `{read}`, which `{name}` holds more than once"),
    })
}

/// The states, of an automaton that has `count`, in which one of `conditions` holds; and the conditions that were
/// left out since they compare values.
fn union_of_states<'c>(
    conditions: impl Iterator<Item = &'c Condition>,
    count: usize,
) -> (StateSet, Vec<&'c Condition>) {
    let (mut states, mut others) = (StateSet::empty(count), Vec::new());
    for condition in conditions {
        if let Some(state) = condition.as_state() {
            states.insert(state);
        } else if let Some(more) = states_where(condition, count) {
            states = states.union(&more);
        } else {
            others.push(condition);
        }
    }
    (states, others)
}

fn states_where(condition: &Condition, count: usize) -> Option<StateSet> {
    match condition {
        Condition::In(_, states) => Some(states.clone()),
        Condition::At(_, state) => Some(StateSet::of(count, [*state])),
        Condition::Not(inner) => Some(states_where(inner, count)?.complement(count)),
        Condition::All(inner) => inner.iter().try_fold(StateSet::full(count), |all, inner| {
            Some(all.intersection(&states_where(inner, count)?))
        }),
        Condition::Any(inner) => {
            Some(union_of_states(inner.iter(), count)).filter(|found| found.1.is_empty()).map(|found| found.0)
        }
        Condition::Compare(..) | Condition::Member(..) => None,
    }
}
