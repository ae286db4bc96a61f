//! Finds the moves that are never taken, and why.
//!
//! One pass over the steps settles most moves. Each of the others is put to the reachable states as a few questions, with
//! more and more of its clause and of its partners. The first question whose answer is no gives the reason. So the cost
//! is a few questions for each move that is idle or shares its transitions, and two more for each partner.

use super::findings::{Idleness, LocalMove};
use super::reached::{ReachedStates, Way};
use super::ways::WayTable;
use crate::automaton::{EventId, StateSet};
use crate::budget::Stop;
use crate::network::{Assignment, Clause, Condition, Junction, Network, NewValues, Wiring};

/// The idle moves whose sources are `reached`, in order.
pub(super) fn find<R: ReachedStates>(
    network: &Network,
    wiring: &Wiring,
    reached: &[StateSet],
    states: &mut R,
    table: &mut WayTable,
) -> Result<Vec<(LocalMove, Idleness)>, Stop> {
    // Each is the event of a move in the network, the move, and whether it may fire after all.
    let mut suspects = Vec::new();
    for (part, fired) in states.fired()?.into_iter().enumerate() {
        for (position, (source, event, _)) in network.parts[part].transitions().enumerate() {
            let clauses = || network.clause_numbers(part, position);
            if reached[part].contains(source) && (!fired[position] || clauses().nth(1).is_some()) {
                let suspect = |clause| {
                    (
                        wiring.events_of(part)[event.index()],
                        LocalMove { part, source, event, clause },
                        fired[position],
                    )
                };
                suspects.extend(clauses().map(suspect));
            }
        }
    }
    suspects.sort_unstable();
    suspects.dedup_by_key(|suspect| suspect.1);

    let mut idle = Vec::new();
    for alike in suspects.chunk_by(|a, b| a.0 == b.0) {
        let movers = wiring.movers(alike[0].0);
        let mut inquiry = IdleInquiry { network, states, table, movers, of_movers: vec![None; movers.len()] };
        for &(_, suspect, may_fire) in alike {
            if !may_fire || !inquiry.fires(suspect)? {
                idle.push((suspect, inquiry.reason(suspect)?));
            }
        }
    }
    idle.sort_unstable();
    Ok(idle)
}

/// Asks about the moves on one event.
struct IdleInquiry<'i, 'n, 'm, R: ReachedStates> {
    network: &'i Network,
    states: &'i mut R,
    table: &'i mut WayTable<'n, 'm>,
    movers: &'i [(usize, EventId)],
    /// All alternatives of each mover, once they have been needed.
    of_movers: Vec<Option<R::Alternatives>>,
}

impl<R: ReachedStates> IdleInquiry<'_, '_, '_, R> {
    /// The places, among the movers, of the parts that must move with `suspect`.
    fn partners(&self, suspect: LocalMove) -> Vec<usize> {
        (0..self.movers.len()).filter(|&at| self.movers[at].0 != suspect.part).collect()
    }

    /// Whether the part of `suspect` can take `clause` from the source of `suspect`, together with these partners.
    fn can_take(&mut self, suspect: LocalMove, clause: &Clause, partners: &[usize]) -> Result<bool, Stop> {
        let way = Way { sources: vec![suspect.source], clause: clause.clone() };
        let mut parts = vec![self.states.alternatives(suspect.part, &[way])?];
        for &at in partners {
            let (part, event) = self.movers[at];
            if self.of_movers[at].is_none() {
                self.of_movers[at] = Some(self.states.alternatives(part, &self.table.ways(part, event)?)?);
            }
            parts.extend(self.of_movers[at].clone());
        }
        self.states.has_step(&parts)
    }

    fn fires(&mut self, suspect: LocalMove) -> Result<bool, Stop> {
        let clause = self.table.clause(suspect.part, suspect.clause)?;
        self.can_take(suspect, &clause, &self.partners(suspect))
    }

    /// Why a move that never fires does not.
    fn reason(&mut self, suspect: LocalMove) -> Result<Idleness, Stop> {
        let clause = self.table.clause(suspect.part, suspect.clause)?;
        let partners = self.partners(suspect);
        if clause != Clause::PLAIN && (partners.is_empty() || !self.can_take(suspect, &clause, &[])?) {
            return self.own_reason(suspect, &clause);
        }
        if let ([only], []) = (&partners[..], &clause.assignments[..]) {
            return Ok(Idleness::RefusedBy(self.movers[*only].0));
        }
        let writing_nothing = fitting(self.network, &clause, &clause.assignments);
        for &at in &partners {
            if !self.can_take(suspect, &writing_nothing, &[at])? {
                return Ok(Idleness::RefusedBy(self.movers[at].0));
            }
        }
        for &at in partners.iter().filter(|_| !clause.assignments.is_empty()) {
            if !self.can_take(suspect, &clause, &[at])? {
                return Ok(Idleness::DisagreesWith(self.movers[at].0));
            }
        }
        Ok(Idleness::PartnersNeverMeet)
    }

    /// Why a part cannot take `clause` even on its own.
    fn own_reason(&mut self, suspect: LocalMove, clause: &Clause) -> Result<Idleness, Stop> {
        let network = self.network;
        let guard_alone = Clause::new(clause.guard.clone(), Vec::new());
        if clause.assignments.is_empty() || !self.can_take(suspect, &guard_alone, &[])? {
            return Ok(Idleness::GuardIsFalse);
        }
        if !self.can_take(suspect, &fitting(network, clause, &[]), &[])? {
            return Ok(Idleness::Undefined);
        }
        if self.can_take(suspect, &fitting(network, clause, &clause.assignments), &[])? {
            return Ok(Idleness::DisagreesWithItself);
        }
        for (number, alone) in clause.assignments.chunks(1).enumerate() {
            if !self.can_take(suspect, &fitting(network, clause, alone), &[])? {
                return Ok(Idleness::LeavesSet(Some(number)));
            }
        }
        Ok(Idleness::LeavesSet(None))
    }
}

/// A clause that writes nothing. It is enabled where `clause` is, and each of `assignments` allows a value of its set.
fn fitting(network: &Network, clause: &Clause, assignments: &[Assignment]) -> Clause {
    let fits = |Assignment { target, values }: &Assignment| {
        Junction::any(target.cases().into_iter().map(|(is_picked, variable)| {
            let set = &network.variables[variable].values;
            let is_inside = match values {
                NewValues::One(term) => Condition::Member(Box::new(term.clone()), set.clone()),
                NewValues::Among(offered) => {
                    let [small, large] =
                        if offered.len() < set.len() { [offered, set] } else { [set, offered] };
                    Condition::constant((0..small.len()).any(|at| large.contains(small.get(at))))
                }
                NewValues::Any => Condition::TRUE,
            };
            Junction::all([is_picked, is_inside])
        }))
    };
    let guard = Junction::all([clause.guard.clone()].into_iter().chain(assignments.iter().map(fits)));
    Clause { guard, defined: clause.defined.clone(), assignments: Vec::new() }
}
