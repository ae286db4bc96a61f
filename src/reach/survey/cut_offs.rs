//! Finds the assignments that alone keep some step from happening, since their value would rise above its set or is
//! undefined.
//!
//! A value is the only obstacle to a step if the step would be possible with that value in the variable's set. So the
//! question to the reachable states has the clauses of that step with all assignments to the variable turned into
//! guards, which demand the same value. Interval arithmetic rules most assignments out first, and each of the others
//! costs two questions for each variable that it can write.

use std::collections::BTreeSet;

use super::findings::CutOff;
use super::reached::{ReachedStates, Way};
use super::ways::WayTable;
use crate::automaton::{EventId, ValueKind};
use crate::budget::{Lease, Stop};
use crate::network::{Assignment, Clause, Comparison, Condition, Junction, Network, NewValues, Term, Wiring};

pub(super) struct CutOffSearch<'s, 'n, 'm, R> {
    pub network: &'s Network,
    pub wiring: &'s Wiring,
    /// For each variable, the least and the greatest value that it has on some run.
    pub ranges: &'s [(i64, i64)],
    pub states: &'s mut R,
    pub table: &'s mut WayTable<'n, 'm>,
    pub lease: Lease<'m>,
}

impl<R: ReachedStates> CutOffSearch<'_, '_, '_, R> {
    /// They are in order, with at most one for each assignment.
    pub(super) fn find(mut self) -> Result<Vec<CutOff>, Stop> {
        let mut found = Vec::new();
        for part in (0..self.network.parts.len()).filter(|&part| self.network.effects[part].is_some()) {
            let mut is_found = BTreeSet::new();
            for alike in self.table.moves(part).to_vec().chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let (event, clause, _) = alike[0];
                for (assignment, variable) in self.suspects(part, clause) {
                    if is_found.contains(&(clause, assignment)) {
                        continue;
                    }
                    let cut_off = CutOff { part, clause, assignment, variable };
                    let way = Way {
                        sources: alike.iter().map(|one| one.2).collect(),
                        clause: self.table.clause(part, clause)?,
                    };
                    if self.is_real(cut_off, event, way)? {
                        is_found.insert((clause, assignment));
                        found.push(cut_off);
                    }
                }
            }
        }
        found.sort_unstable();
        Ok(found)
    }

    /// The assignments of a clause that may cut a step off, each with the [variable](CutOff::variable) at fault.
    fn suspects(&self, part: usize, clause: usize) -> Vec<(usize, Option<usize>)> {
        let Some(effects) = &self.network.effects[part] else { return Vec::new() };
        let mut suspects = Vec::new();
        for (number, assignment) in effects.clauses()[clause].assignments.iter().enumerate() {
            if let NewValues::One(term) = &assignment.values {
                let most = term
                    .bounds(&|own| self.ranges[effects.variables[own]])
                    .map_or(i64::MAX, |bounds| bounds.1);
                for variable in assignment.target.variables().iter().map(|&own| effects.variables[own]) {
                    let set = &self.network.variables[variable].values;
                    let may_rise = set.kind() == ValueKind::Number && most > set.bounds().1;
                    suspects.extend(may_rise.then_some((number, Some(variable))));
                }
            }
            suspects.extend((assignment.defined() != Condition::TRUE).then_some((number, None)));
        }
        suspects
    }

    /// `way` has the clause of `cut_off`, and its sources on the part's own event `event`.
    fn is_real(
        &mut self,
        cut_off: CutOff,
        event: EventId,
        Way { sources, mut clause }: Way,
    ) -> Result<bool, Stop> {
        let assignment = clause.assignments.remove(cut_off.assignment);
        let excess = match (cut_off.variable, &assignment.values) {
            (Some(variable), NewValues::One(value)) => Some((variable, value)),
            _ => None,
        };
        let own = match excess {
            Some((variable, value)) => {
                let most = Term::Constant(self.network.variables[variable].values.bounds().1);
                let rises = Condition::comparing(value.clone(), Comparison::Greater, most);
                Clause {
                    guard: Junction::all([clause.guard, writes(&assignment, variable), rises]),
                    ..clause
                }
            }
            None => {
                let rest = Clause::new(clause.guard, clause.assignments);
                Clause { guard: Junction::all([rest.guard, assignment.defined().negated()]), ..rest }
            }
        };
        let mut parts = vec![self.alternatives(cut_off.part, vec![Way { sources, clause: own }], excess)?];
        let movers = self.wiring.movers(self.wiring.events_of(cut_off.part)[event.index()]);
        if !self.states.has_step(&parts)? {
            return Ok(false);
        }
        for &(part, own_event) in movers.iter().filter(|mover| mover.0 != cut_off.part) {
            let ways = self.table.ways(part, own_event)?;
            parts.push(self.alternatives(part, ways, excess)?);
        }
        Ok(parts.len() == 1 || self.states.has_step(&parts)?)
    }

    /// The alternatives of `ways`. If `excess` has a variable and a value, they are as if the variable got that value.
    fn alternatives(
        &mut self,
        part: usize,
        ways: Vec<Way>,
        excess: Option<(usize, &Term)>,
    ) -> Result<R::Alternatives, Stop> {
        let Some((variable, value)) = excess else { return self.states.alternatives(part, &ways) };
        let mut done = Vec::new();
        // Each way comes with the number of its assignments that are known to write other variables.
        let mut open: Vec<(Way, usize)> = ways.into_iter().map(|way| (way, 0)).collect();
        while let Some((mut way, settled)) = open.pop() {
            self.lease.spend(16 + way.clause.assignments.len())?;
            let may_write = |&at: &usize| way.clause.assignments[at].target.variables().contains(&variable);
            let Some(at) = (settled..way.clause.assignments.len()).find(may_write) else {
                done.push(way);
                continue;
            };
            let is_picked = writes(&way.clause.assignments[at], variable);
            if is_picked != Condition::TRUE {
                let guard = Junction::all([way.clause.guard.clone(), is_picked.clone().negated()]);
                open.push((Way { clause: Clause { guard, ..way.clause.clone() }, ..way.clone() }, at + 1));
            }
            let agrees = match way.clause.assignments.remove(at).values {
                NewValues::One(term) => Condition::comparing(term, Comparison::Equal, value.clone()),
                NewValues::Among(offered) => Condition::Member(Box::new(value.clone()), offered),
                NewValues::Any => Condition::TRUE,
            };
            way.clause.guard = Junction::all([way.clause.guard, is_picked, agrees]);
            open.push((way, at));
        }
        self.states.alternatives(part, &done)
    }
}

/// The condition that the target of `assignment` is `variable`.
fn writes(assignment: &Assignment, variable: usize) -> Condition {
    Junction::any(assignment.target.cases().into_iter().filter(|case| case.1 == variable).map(|case| case.0))
}
