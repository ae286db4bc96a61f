//! A network of automata, and the parallel composition of networks. Nothing here lists the states of a product.

use std::borrow::Cow;
use std::collections::HashMap;

use super::condition::{Condition, Embedding};
use super::effects::{AbsentPart, Effects, FoundPart};
use super::secret_value::SecretValue;
use super::variable::{Owner, Variable};
use crate::automaton::{Alphabet, Automaton, StateSet};

/// Automata that move together on the events that they share, with their variables and the intruder's view.
///
/// Equal networks build equal automata, which is how the editor knows that a verdict still stands.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Network {
    pub name: String,
    /// The automata of a system, with its subsystems spelt out; or the one automaton.
    pub parts: Vec<Automaton>,
    /// For each part, its guards and assignments, if it has any.
    pub effects: Vec<Option<Effects>>,
    pub variables: Vec<Variable>,
    pub is_system: bool,
    /// For one automaton, its own events in their order.
    pub alphabet: Alphabet,
    pub secret: Condition,
    pub nonsecret: Condition,
    /// If it is there, the secret is this value in the states of `secret`, and not those states themselves.
    pub secret_value: Option<SecretValue>,
    pub marked: Condition,
}

impl Network {
    pub(crate) fn of_automaton(automaton: Automaton) -> Network {
        Network {
            name: automaton.name.clone(),
            effects: vec![None],
            variables: Vec::new(),
            is_system: false,
            alphabet: automaton.alphabet.clone(),
            secret: Condition::In(0, automaton.secret.clone()),
            nonsecret: Condition::In(0, automaton.nonsecret.clone()),
            secret_value: None,
            marked: Condition::In(0, automaton.marked.clone()),
            parts: vec![automaton],
        }
    }

    /// The parallel composition of `models`, and where each of them is in it. A state is secret if some model's
    /// is, and non-secret or marked if every model's is. The first model that declares an event gives its look.
    /// A secret value is not taken over, so that the system then has no meaningful secret until it is given one.
    pub(crate) fn of_system(name: &str, models: &[&Network]) -> (Network, Vec<Embedding>) {
        let (mut parts, mut effects, mut variables) = (Vec::new(), Vec::new(), Vec::new());
        let (mut alphabet, mut shared, mut embeddings) = (Alphabet::default(), HashMap::new(), Vec::new());
        for model in models {
            add_events(&mut alphabet, &model.alphabet);
            let place = |variable: &Variable| {
                let mut add = |owner| {
                    variables.push(Variable { owner, ..variable.clone() });
                    variables.len() - 1
                };
                match variable.owner {
                    Owner::Part(part) => add(Owner::Part(parts.len() + part)),
                    owner @ Owner::Shared(_) => {
                        *shared.entry((owner, variable.name.clone())).or_insert_with(|| add(owner))
                    }
                }
            };
            let into =
                Embedding { first_part: parts.len(), variables: model.variables.iter().map(place).collect() };
            parts.extend(model.parts.iter().cloned());
            effects.extend(
                model
                    .effects
                    .iter()
                    .map(|own| own.as_ref().map(|own| own.renumbered(|mention| into.place(mention)))),
            );
            embeddings.push(into);
        }
        let each = |condition: fn(&Network) -> &Condition| {
            models.iter().zip(&embeddings).map(|(model, into)| condition(model).embedded(into)).collect()
        };
        let mut system = Network {
            name: name.to_owned(),
            parts,
            effects,
            variables,
            is_system: true,
            alphabet,
            secret: Condition::Any(each(|model| &model.secret)),
            nonsecret: Condition::All(each(|model| &model.nonsecret)),
            secret_value: None,
            marked: Condition::All(each(|model| &model.marked)),
        };
        system.connect();
        (system, embeddings)
    }

    /// Each part that is read and was not found, with the number of the part that reads it.
    pub(crate) fn absent_parts(&self) -> impl Iterator<Item = (usize, &AbsentPart)> {
        let readers =
            self.effects.iter().enumerate().filter_map(|(at, effects)| Some((at, effects.as_ref()?)));
        readers.flat_map(|(at, effects)| effects.absent.iter().map(move |absent| (at, absent)))
    }

    /// Whether it lacks a part that it reads, so that it cannot be run.
    pub(crate) fn is_open(&self) -> bool {
        self.absent_parts().next().is_some()
    }

    /// Ties each part to those that it reads. A part is found if it alone has the name, and has all that is read of it.
    pub(crate) fn connect(&mut self) {
        if !self.is_open() {
            return;
        }
        let Network { parts, effects, variables, .. } = self;
        let mut by_name = HashMap::new();
        for (at, part) in parts.iter().enumerate() {
            by_name.entry(&*part.name).and_modify(|first| *first = None).or_insert(Some(at));
        }
        let numbers: HashMap<(Owner, &str), usize> = variables
            .iter()
            .enumerate()
            .map(|(at, variable)| ((variable.owner, &*variable.name), at))
            .collect();
        for (reader, effects) in effects.iter_mut().enumerate() {
            let find = |absent: &AbsentPart| {
                let part = if absent.number == 0 { reader } else { (*by_name.get(&*absent.name)?)? };
                let variable = |(_, read): &(usize, Variable)| {
                    let number = numbers.get(&(Owner::Part(part), &*read.name)).copied();
                    number.filter(|&number| variables[number].values == read.values)
                };
                Some(FoundPart {
                    part,
                    states: absent
                        .states
                        .iter()
                        .map(|name| parts[part].find_state(name))
                        .collect::<Option<_>>()?,
                    variables: absent.variables.iter().map(variable).collect::<Option<_>>()?,
                })
            };
            effects.iter_mut().for_each(|effects| effects.connect(find));
        }
    }

    /// False only if it is plain from their form that no state is both secret and non-secret.
    pub(crate) fn may_have_conflict(&self) -> bool {
        !is_plainly(&self.secret, &self.nonsecret, false, &|_, secret, nonsecret| {
            secret.intersection(nonsecret).is_empty()
        })
    }

    /// False only if it is plain from their form that every state is secret or non-secret.
    pub(crate) fn may_have_neutral(&self) -> bool {
        !is_plainly(&self.secret, &self.nonsecret, true, &|part, secret, nonsecret| {
            secret.union(nonsecret).len() == self.parts[part].state_count()
        })
    }

    /// A network that marks the strings of this one that `spec` marks when it runs beside it. That is `spec` itself
    /// unless it reads shared variables or other parts, which this network supplies.
    pub(crate) fn specification<'s>(&self, spec: &'s Network) -> Cow<'s, Network> {
        if !spec.is_open() && spec.variables.iter().all(|variable| matches!(variable.owner, Owner::Part(_))) {
            return Cow::Borrowed(spec);
        }
        let (both, embeddings) = Network::of_system(&spec.name, &[self, spec]);
        let marked = spec.marked.embedded(&embeddings[1]);
        Cow::Owned(Network { marked, secret: Condition::FALSE, nonsecret: Condition::TRUE, ..both })
    }

    /// Whether it is one automaton with no variables and no clauses, so that its states are those of its only part.
    pub(crate) fn is_flat(&self) -> bool {
        !self.is_system && !self.is_extended()
    }

    /// Whether it has variables, or transitions with guards.
    pub(crate) fn is_extended(&self) -> bool {
        !self.variables.is_empty() || self.effects.iter().any(Option::is_some)
    }

    /// Whether its parts alone say which states are secret and non-secret, as [`Network::of_system`] has it.
    pub(crate) fn has_default_secret(&self) -> bool {
        fn parts_named(condition: &Condition, is_any: bool) -> Option<usize> {
            match (condition, is_any) {
                (Condition::In(..), _) => Some(1),
                (Condition::Any(inner), true) | (Condition::All(inner), false) => {
                    inner.iter().map(|inner| parts_named(inner, is_any)).sum()
                }
                _ => None,
            }
        }
        self.secret_value.is_none()
            && [parts_named(&self.secret, true), parts_named(&self.nonsecret, false)]
                == [Some(self.parts.len()); 2]
    }

    /// A distinct name for each part, and then for each variable: `Robot`, `Robot.battery`, `payer`. Where two
    /// would be the same, the later ones get `#2`, `#3` and so on.
    pub(crate) fn component_names(&self) -> Vec<String> {
        let (mut names, mut uses) = (Vec::<String>::new(), HashMap::<String, usize>::new());
        let mut add = |names: &mut Vec<String>, wanted: String| {
            let mut name = wanted.clone();
            while uses.contains_key(&name) {
                let number = uses.entry(wanted.clone()).and_modify(|number| *number += 1).or_default();
                name = format!("{wanted}#{number}");
            }
            uses.insert(name.clone(), 1);
            names.push(name);
        };
        self.parts.iter().for_each(|part| add(&mut names, part.name.clone()));
        for variable in &self.variables {
            let name = match variable.owner {
                Owner::Part(part) => format!("{}.{}", names[part], variable.name),
                Owner::Shared(_) => variable.name.to_string(),
            };
            add(&mut names, name);
        }
        names
    }
}

/// Whether two conditions exclude each other, or together hold everywhere. Either is so if one is the negation of
/// the other, if one is the `constant`, or if `of_part` says so of the sets that they give each part.
fn is_plainly(
    secret: &Condition,
    nonsecret: &Condition,
    constant: bool,
    of_part: &impl Fn(usize, &StateSet, &StateSet) -> bool,
) -> bool {
    match (secret, nonsecret) {
        (_, Condition::Not(inner)) if **inner == *secret => true,
        (Condition::In(part, secret), Condition::In(other, nonsecret)) => {
            part == other && of_part(*part, secret, nonsecret)
        }
        (Condition::Any(secrets), Condition::All(covers)) if secrets.len() == covers.len() => {
            secrets.iter().zip(covers).all(|(secret, cover)| is_plainly(secret, cover, constant, of_part))
        }
        _ => secret.as_constant() == Some(constant) || nonsecret.as_constant() == Some(constant),
    }
}

/// Adds the events of one model to those of a system. An event is uncontrollable if any model says so.
pub(super) fn add_events(system: &mut Alphabet, model: &Alphabet) {
    for own in model.events() {
        let event = system.find(model.name(own)).unwrap_or_else(|| {
            let event = system.declare(model.name(own), model.is_observable(own));
            if model.has_mask() {
                system.set_look(event, model.look(own));
            }
            event
        });
        if !model.is_controllable(own) {
            system.set_controllable(event, false);
        }
    }
}
