//! The steps of a network from one packed state.
//!
//! On an event, every part that declares it takes one of its transitions whose guard holds, and the other parts
//! stay. All assignments read the old values and happen together. There is a step for each way to give the assigned
//! variables values of their sets that all their assignments allow.

use super::clause::{Assignment, NewValues};
use super::composition::Network;
use super::condition::Valuation;
use super::wiring::Wiring;
use crate::automaton::{EventId, Field, StateId, Tuples, ValueSet};
use crate::budget::Stop;

/// A packed tuple, read as a state of its network.
struct Packed<'a> {
    network: &'a Network,
    fields: &'a [Field],
    tuple: &'a [u64],
}

impl Valuation for Packed<'_> {
    fn state(&self, part: usize) -> StateId {
        self.fields[part].get(self.tuple)
    }

    #[inline]
    fn value(&self, variable: usize) -> i64 {
        let position = self.fields[self.network.parts.len() + variable].get(self.tuple);
        self.network.variables[variable].values.get(position.0.into())
    }
}

/// One way in which one part can take an event: its target, and its ranges of [`Stepper::writes`] and [`Stepper::offers`].
struct PartMove {
    target: StateId,
    writes: std::ops::Range<usize>,
    offers: std::ops::Range<usize>,
}

/// A variable, with a set from which an assignment lets it take any value.
type Offer<'n> = (usize, &'n ValueSet);

/// Finds the steps from one state after another, in buffers that it keeps.
pub(super) struct Stepper<'n> {
    network: &'n Network,
    /// Those of the parts, then those of the variables.
    fields: Vec<Field>,
    wiring: &'n Wiring,
    /// The moves of the parts on the event at hand, and for each of these parts its range of them.
    moves: Vec<PartMove>,
    choices: Vec<std::ops::Range<usize>>,
    /// For each of these parts, the move that it takes.
    picks: Vec<usize>,
    /// Variables, each with the position of its new value.
    writes: Vec<(usize, StateId)>,
    offers: Vec<Offer<'n>>,
    /// The offers of the moves that are picked, for the variables that none of them gives one value. They are in the
    /// order of the variables, and the smallest set of each comes first.
    open_offers: Vec<Offer<'n>>,
    target: Vec<u64>,
}

impl<'n> Stepper<'n> {
    pub(super) fn new(network: &'n Network, wiring: &'n Wiring, tuples: &Tuples) -> Stepper<'n> {
        Stepper {
            network,
            fields: tuples.fields.clone(),
            wiring,
            moves: Vec::new(),
            choices: Vec::new(),
            picks: Vec::new(),
            writes: Vec::new(),
            offers: Vec::new(),
            open_offers: Vec::new(),
            target: vec![0; tuples.width],
        }
    }

    /// A tuple as a state of the network.
    pub(super) fn reading<'a>(&'a self, tuple: &'a [u64]) -> impl Valuation + 'a {
        Packed { network: self.network, fields: &self.fields, tuple }
    }

    pub(super) fn each_initial_state(
        &self,
        tuple: &mut [u64],
        mut visit: impl FnMut(&[u64]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Network { parts, variables, .. } = self.network;
        let of_parts = parts.iter().map(|part| 0..part.initial.len());
        let choices: Vec<_> =
            of_parts.chain(variables.iter().map(|variable| 0..variable.initial.len() as usize)).collect();
        let mut picks = vec![0; choices.len()];
        let mut is_new = choices.iter().all(|choice| !choice.is_empty());
        while is_new {
            for ((field, part), &pick) in self.fields.iter().zip(parts).zip(&picks) {
                field.set(tuple, part.initial[pick]);
            }
            for ((field, variable), &pick) in
                self.fields[parts.len()..].iter().zip(variables).zip(&picks[parts.len()..])
            {
                let position =
                    variable.values.position(variable.initial.get(pick as u64)).ok_or(Stop::Fault)?;
                field.set(tuple, StateId(position as u32));
            }
            visit(tuple)?;
            is_new = advance(&mut picks, &choices);
        }
        Ok(())
    }

    /// Calls `visit` with the event and the target of each step from `source`. A combination of moves whose
    /// assignments disagree has no target; it is visited too, so that the work on it can be counted.
    #[inline]
    pub(super) fn each_step(
        &mut self,
        source: &[u64],
        mut visit: impl FnMut(EventId, Option<&[u64]>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        for (at, part) in self.network.parts.iter().enumerate() {
            for edges in part.graph.row(self.fields[at].get(source)).chunk_by(|a, b| a.event == b.event) {
                let event = self.wiring.events_of(at)[edges[0].event.index()];
                // The first part that declares an event moves the others.
                let movers = self.wiring.movers(event);
                if movers[0].0 != at {
                    continue;
                }
                if movers.len() == 1 && self.network.effects[at].is_none() {
                    self.target.copy_from_slice(source);
                    for edge in edges {
                        self.fields[at].set(&mut self.target, edge.target);
                        visit(event, Some(&self.target))?;
                    }
                    continue;
                }
                let mut is_new = self.gather_moves(source, event);
                while is_new {
                    let is_possible = self.combine_moves(source, event);
                    if is_possible && !self.open_offers.is_empty() {
                        self.each_choice_of_values(|target| visit(event, target))?;
                    } else {
                        visit(event, is_possible.then_some(&self.target))?;
                    }
                    is_new = advance(&mut self.picks, &self.choices);
                }
            }
        }
        Ok(())
    }

    /// Lists the moves of each part that declares `event`, picks the first of each, and tells whether all have one.
    fn gather_moves(&mut self, source: &[u64], event: EventId) -> bool {
        let Stepper { network, fields, wiring, moves, choices, picks, writes, offers, .. } = self;
        let network: &'n Network = network;
        let state = Packed { network, fields, tuple: source };
        moves.clear();
        choices.clear();
        picks.clear();
        writes.clear();
        offers.clear();
        for &(part, own) in wiring.movers(event) {
            let (graph, from, first) = (&network.parts[part].graph, state.state(part), moves.len());
            for target in graph.targets(from, own) {
                let Some(effects) = &network.effects[part] else {
                    moves.push(PartMove { target, writes: 0..0, offers: 0..0 });
                    continue;
                };
                let before = effects.reading(&state);
                let clauses =
                    graph.position((from, own, target)).into_iter().flat_map(|at| effects.clauses_at(at));
                for (_, clause) in clauses.filter(|(_, clause)| clause.is_enabled(&before)) {
                    let (first_write, first_offer) = (writes.len(), offers.len());
                    let note = |Assignment { target, values }: &'n Assignment| {
                        let variable = effects.variables[target.variable(&before)?];
                        let set = &network.variables[variable].values;
                        match values {
                            NewValues::One(term) => {
                                writes.push((variable, StateId(set.position(term.value(&before))? as u32)))
                            }
                            NewValues::Among(offered) => offers.push((variable, offered)),
                            NewValues::Any => offers.push((variable, set)),
                        }
                        Some(())
                    };
                    if clause.assignments.iter().try_for_each(note).is_some() {
                        let (writes, offers) = (first_write..writes.len(), first_offer..offers.len());
                        moves.push(PartMove { target, writes, offers });
                    }
                }
            }
            if moves.len() == first {
                return false;
            }
            choices.push(first..moves.len());
            picks.push(first);
        }
        true
    }

    /// Makes the target of the moves that are picked, but for the variables that it leaves in
    /// [`Stepper::open_offers`]. It tells whether their assignments agree so far.
    fn combine_moves(&mut self, source: &[u64], event: EventId) -> bool {
        let Stepper { network, fields, wiring, moves, picks, writes, offers, open_offers, target, .. } = self;
        open_offers.clear();
        target.copy_from_slice(source);
        for (&(part, _), &pick) in wiring.movers(event).iter().zip(&*picks) {
            fields[part].set(target, moves[pick].target);
        }
        if writes.is_empty() && offers.is_empty() {
            return true;
        }
        let of_variables = &fields[network.parts.len()..];
        let picked = || picks.iter().flat_map(|&pick| &writes[moves[pick].writes.clone()]);
        picked().for_each(|&(variable, position)| of_variables[variable].set(target, position));
        for &(variable, offered) in picks.iter().flat_map(|&pick| &offers[moves[pick].offers.clone()]) {
            let set = &network.variables[variable].values;
            match picked().find(|write| write.0 == variable) {
                Some(&(_, position)) if offered.contains(set.get(position.0.into())) => {}
                Some(_) => return false,
                None => open_offers.extend([(variable, offered), (variable, set)]),
            }
        }
        open_offers.sort_by_key(|&(variable, set)| (variable, set.len()));
        // If two assignments disagree, the later has overwritten the earlier.
        picked().all(|&(variable, position)| of_variables[variable].get(target) == position)
    }

    /// Calls `visit` with the target for each way to take one value from the smallest open offer of each variable.
    /// There is none if another offer lacks that value.
    fn each_choice_of_values(
        &mut self,
        mut visit: impl FnMut(Option<&[u64]>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Stepper { network, fields, open_offers, target, .. } = self;
        let by_variable: Vec<&[Offer]> = open_offers.chunk_by(|a, b| a.0 == b.0).collect();
        let choices: Vec<_> = by_variable.iter().map(|offers| 0..offers[0].1.len() as usize).collect();
        let mut picks = vec![0; choices.len()];
        let mut is_new = choices.iter().all(|choice| !choice.is_empty());
        while is_new {
            let write = |(offers, &pick): (&&[Offer], &usize)| {
                let (variable, value) = (offers[0].0, offers[0].1.get(pick as u64));
                let position = network.variables[variable].values.position(value)?;
                fields[network.parts.len() + variable].set(target, StateId(position as u32));
                offers.iter().all(|offer| offer.1.contains(value)).then_some(())
            };
            let is_allowed = by_variable.iter().zip(&picks).try_for_each(write).is_some();
            visit(is_allowed.then_some(target))?;
            is_new = advance(&mut picks, &choices);
        }
        Ok(())
    }
}

/// Goes on to the next way of picking one number from each range, the last fastest, as an odometer does. It is
/// false once all ways have been seen.
#[inline]
fn advance(picks: &mut [usize], choices: &[std::ops::Range<usize>]) -> bool {
    for (pick, choice) in picks.iter_mut().zip(choices).rev() {
        *pick += 1;
        if *pick < choice.end {
            return true;
        }
        *pick = choice.start;
    }
    false
}
