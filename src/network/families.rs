//! Guesses the permutation of a network that goes with a renaming of the instances of its templates.
//!
//! The instances give the image of each part. Their events follow by the order of their declarations, or by their
//! subscripts. The rest comes from laying each part over its image: states, variables and values that stand at the same
//! place are taken to be each other's images. The cost is linear in the parts that the renaming touches.
//!
//! Nothing here has to be right. A guess counts only after `symbolic/symmetry.rs` has tested it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::clause::{Clause, NewValues, Target};
use super::composition::Network;
use super::condition::{Condition, Mention, Piece, Term};
use super::effects::Effects;
use super::operation::Comparison;
use super::permutation::Permutation;
use super::subscripts::{SubscriptSlot, SubscriptedNames};
use super::variable::Owner;
use super::wiring::Wiring;
use crate::automaton::{EventId, StateId};

/// Instances that differ in one argument, which may be that of several templates at once.
pub(crate) struct Family<'n> {
    /// The values of that argument, each with the first part that has it, in the order of these parts.
    pub members: Vec<(&'n str, usize)>,
    /// Where the argument stands in the names of the parts, and where it may stand in those of variables and events.
    part_slots: Vec<SubscriptSlot<'n>>,
    variable_slots: Vec<SubscriptSlot<'n>>,
    event_slots: Vec<SubscriptSlot<'n>>,
}

pub(crate) struct Families<'n> {
    network: &'n Network,
    wiring: &'n Wiring,
    parts: SubscriptedNames<'n>,
    variables: SubscriptedNames<'n>,
    events: SubscriptedNames<'n>,
    /// For each part, the variables that it owns.
    owned: Vec<Vec<usize>>,
    /// For a variable, those with which some clause compares it, or between which one copies a value.
    alike: HashMap<usize, BTreeSet<usize>>,
}

impl Network {
    /// Whether two of its parts look like instances of one template.
    pub(crate) fn has_instances(&self) -> bool {
        self.parts.iter().filter(|part| part.name.ends_with(')')).nth(1).is_some()
    }
}

impl<'n> Families<'n> {
    /// `names` are the [`Network::component_names`].
    pub(crate) fn of(network: &'n Network, wiring: &'n Wiring, names: &'n [String]) -> Families<'n> {
        let (parts, variables) = names.split_at(network.parts.len());
        let mut owned = vec![Vec::new(); parts.len()];
        for (number, variable) in network.variables.iter().enumerate() {
            if let Owner::Part(part) = variable.owner {
                owned[part].push(number);
            }
        }
        let mut alike: HashMap<usize, BTreeSet<usize>> = HashMap::new();
        for effects in network.effects.iter().flatten() {
            for (own, term) in effects.clauses().iter().flat_map(equations) {
                if let Term::Variable(other) = term {
                    let [first, second] = [own, *other].map(|own| effects.variables[own]);
                    alike.entry(first).or_default().insert(second);
                    alike.entry(second).or_default().insert(first);
                }
            }
        }
        Families {
            network,
            wiring,
            parts: SubscriptedNames::new(parts.iter().map(String::as_str)),
            variables: SubscriptedNames::new(variables.iter().map(String::as_str)),
            events: SubscriptedNames::new(
                network.alphabet.events().map(|event| network.alphabet.name(event)),
            ),
            owned,
            alike,
        }
    }

    /// For each set of arguments, the ways to read it as a family: for all templates that have it at once, and then for
    /// each of them alone.
    pub(crate) fn readings(&self) -> Vec<Vec<Family<'n>>> {
        let sets: BTreeSet<&BTreeSet<&str>> = self.parts.slots.values().filter(|set| set.len() > 1).collect();
        let readings_of = |set: &BTreeSet<&'n str>| {
            let family = |part_slots: Vec<SubscriptSlot<'n>>| {
                let member =
                    |&argument: &&'n str| Some((argument, self.parts.first_with(argument, &part_slots)?));
                let mut members: Vec<(&str, usize)> = set.iter().filter_map(member).collect();
                members.sort_by_key(|&(_, part)| part);
                let variable_slots = self.variables.slots_over(set);
                Family { members, part_slots, variable_slots, event_slots: self.events.slots_over(set) }
            };
            let slots = self.parts.slots_over(set);
            let alone = slots.iter().filter(|_| slots.len() > 1).map(|&slot| vec![slot]);
            [slots.clone()].into_iter().chain(alone).map(family).collect()
        };
        sets.into_iter().map(readings_of).collect()
    }

    /// The guesses for a renaming of the arguments of `family`, the likelier one first.
    pub(crate) fn guesses(&self, family: &Family, renaming: &BTreeMap<&'n str, &'n str>) -> Vec<Permutation> {
        let by_places = Permutation {
            components: self.parts.images(&family.part_slots, renaming).into_iter().collect(),
            ..Permutation::default()
        };
        let mut by_names = by_places.clone();
        let first_variable = self.network.parts.len();
        let variables = self.variables.images(&family.variable_slots, renaming).into_iter();
        by_names
            .components
            .extend(variables.map(|(own, image)| (first_variable + own, first_variable + image)));
        let events = self.events.images(&family.event_slots, renaming).into_iter();
        by_names.events.extend(events.map(|(own, image)| (EventId(own as u32), EventId(image as u32))));

        let complete = |permutation| {
            let mut overlay = Overlay { families: self, permutation };
            overlay.complete();
            overlay.permutation
        };
        let mut guesses = Vec::from([by_places, by_names].map(complete));
        guesses.dedup();
        guesses
    }
}

/// Each variable that a clause sets equal to a term, or tests for being equal to one, with that term.
fn equations(clause: &Clause) -> Vec<(usize, &Term)> {
    let mut equations = Vec::new();
    clause.each_piece(&mut |piece| {
        if let Piece::Condition(Condition::Compare(Comparison::Equal | Comparison::Unequal, terms)) = piece
            && let [Term::Variable(variable), term] | [term, Term::Variable(variable)] = &**terms
        {
            equations.push((*variable, term));
        }
    });
    for assignment in &clause.assignments {
        if let (Target::Variable(variable), NewValues::One(term)) = (&assignment.target, &assignment.values) {
            equations.push((*variable, term));
        }
    }
    equations
}

/// The variables that a clause reads and then those that it writes, in the order in which they stand.
fn variables_in(clause: &Clause) -> Vec<usize> {
    let mut variables = Vec::new();
    clause.each_piece(&mut |piece| {
        piece.mentions(&mut |mention| {
            if let Mention::Variable(variable) = mention {
                variables.push(variable);
            }
        });
    });
    variables.extend(clause.assignments.iter().flat_map(|assignment| assignment.target.variables()));
    variables
}

/// A guess that is being completed. The first image that is found for something stays.
struct Overlay<'f, 'n> {
    families: &'f Families<'n>,
    permutation: Permutation,
}

impl Overlay<'_, '_> {
    fn complete(&mut self) {
        let Families { network, wiring, owned, .. } = self.families;
        let moved = self.permutation.components.range(..network.parts.len());
        let mut parts: BTreeSet<usize> = moved.map(|(&part, _)| part).collect();
        for &part in &parts {
            let image = self.permutation.component(part);
            for (&own, &other) in wiring.events_of(part).iter().zip(wiring.events_of(image)) {
                if own != other {
                    self.permutation.events.entry(own).or_insert(other);
                }
            }
            owned[part].iter().zip(&owned[image]).for_each(|(&own, &other)| self.bind_variable(own, other));
        }
        let movers = self.permutation.events.keys().flat_map(|&event| wiring.movers(event));
        parts.extend(movers.map(|&(part, _)| part));
        parts.into_iter().for_each(|part| self.lay_over_image(part));
        self.spread_values();
    }

    fn bind_variable(&mut self, own: usize, image: usize) {
        let first = self.families.network.parts.len();
        if own != image {
            self.permutation.components.entry(first + own).or_insert(first + image);
        }
    }

    /// Says that the value `value` of a variable becomes `image`, and tells whether that is new.
    fn bind_value(&mut self, variable: usize, value: i64, image: i64) -> bool {
        let network = self.families.network;
        let values = &network.variables[variable].values;
        let (Some(number), Some(image)) = (values.position(value), values.position(image)) else {
            return false;
        };
        let key = (network.parts.len() + variable, number as u32);
        let is_new = number != image && !self.permutation.numbers.contains_key(&key);
        self.permutation.numbers.extend(is_new.then_some((key, image as u32)));
        is_new
    }

    /// Walks a part and its image side by side, from their initial states.
    fn lay_over_image(&mut self, part: usize) {
        let Families { network, wiring, .. } = self.families;
        let image = self.permutation.component(part);
        let (own, other) = (&network.parts[part], &network.parts[image]);
        let mut open: Vec<(StateId, StateId)> =
            own.initial.iter().copied().zip(other.initial.iter().copied()).collect();
        let mut is_met = vec![false; own.state_count()];
        while let Some((state, twin)) = open.pop() {
            if std::mem::replace(&mut is_met[state.index()], true) {
                continue;
            }
            self.permutation.numbers.extend((state != twin).then_some(((part, state.0), twin.0)));
            for edges in own.graph.row(state).chunk_by(|first, second| first.event == second.event) {
                let event = wiring.events_of(part)[edges[0].event.index()];
                let twin_event = self.permutation.event(event);
                let movers = wiring.movers(twin_event);
                let Ok(mover) = movers.binary_search_by_key(&image, |mover| mover.0) else { continue };
                for (edge, twin_edge) in edges.iter().zip(other.graph.row_on(twin, movers[mover].1)) {
                    open.push((edge.target, twin_edge.target));
                    if (part, state, event) == (image, twin, twin_event) {
                        continue;
                    }
                    let position = own.graph.position((state, edge.event, edge.target));
                    let twin_position = other.graph.position((twin, twin_edge.event, twin_edge.target));
                    if let (Some(ours), Some(theirs)) = (&network.effects[part], &network.effects[image])
                        && let (Some(position), Some(twin_position)) = (position, twin_position)
                    {
                        for (clause, twin) in ours.clauses_at(position).zip(theirs.clauses_at(twin_position))
                        {
                            self.lay_clause_over([clause.1, twin.1], [ours, theirs]);
                        }
                    }
                }
            }
        }
    }

    fn lay_clause_over(&mut self, [clause, twin]: [&Clause; 2], [ours, theirs]: [&Effects; 2]) {
        for (own, other) in variables_in(clause).into_iter().zip(variables_in(twin)) {
            self.bind_variable(ours.variables[own], theirs.variables[other]);
        }
        for ((own, term), (_, twin_term)) in equations(clause).into_iter().zip(equations(twin)) {
            if let (Some(value), Some(image)) = (term.as_constant(), twin_term.as_constant()) {
                self.bind_value(ours.variables[own], value, image);
            }
        }
    }

    /// A variable that is compared with one whose values are renamed must have its own values renamed alike.
    fn spread_values(&mut self) {
        let Families { network, alike, .. } = self.families;
        let first = network.parts.len();
        let as_values = |(&(component, number), &image): (&(usize, u32), &u32)| {
            let values = &network.variables[component - first].values;
            (component - first, values.get(number.into()), values.get(image.into()))
        };
        let mut open: Vec<(usize, i64, i64)> =
            self.permutation.numbers.range((first, 0)..).map(as_values).collect();
        while let Some((variable, value, image)) = open.pop() {
            for &other in alike.get(&variable).into_iter().flatten() {
                if self.bind_value(other, value, image) {
                    open.push((other, value, image));
                }
            }
        }
    }
}
