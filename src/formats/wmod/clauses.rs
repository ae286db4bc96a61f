//! Turns the guards and actions of an edge into clauses.
//!
//! A guard with primes is a relation between old and new values: a variable that is primed anywhere in it takes each
//! value that satisfies it. The relation is taken apart into alternatives at each `|` that has a prime. In each of
//! those, `x' == VALUE` is an assignment, and the values of any other primed variable are tried in turn. The invariant
//! is that the clauses so far and the open alternatives together have exactly the steps of the edge. Their number may
//! be exponential in the guard, and the limit on unrolling bounds it.

use std::collections::HashMap;

use super::elements::{contents, exactly, required, sort};
use super::expression::operation;
use super::unrolling::{ModuleScope, Unrolling};
use crate::automaton::ValueSet;
use crate::formats::reading::{Read, shown};
use crate::formats::xml::Element;
use crate::network::{Assignment, Clause, Condition, Junction, NewValues, Target, Term};

/// One way to satisfy the guard of an edge, while it is worked out.
#[derive(Clone, Default)]
struct GuardCase<'e> {
    /// What must hold too and has not been looked at, the first last.
    conjuncts: Vec<&'e Element>,
    /// Conjuncts with primes that are no assignments.
    relations: Vec<&'e Element>,
    guards: Vec<Condition>,
    assignments: Vec<Assignment>,
    /// The new value of each primed variable that has one so far.
    primed: HashMap<usize, Term>,
}

impl GuardCase<'_> {
    fn assign(&mut self, variable: usize, value: Term) {
        self.primed.entry(variable).or_insert_with(|| value.clone());
        self.assignments.push(Assignment::of(variable, value));
    }
}

/// The variable of `x'`.
fn primed(element: &Element) -> Option<&Element> {
    let is_primed = element.name == "UnaryExpression" && element.attribute("Operator") == Some("'");
    contents(element).first().copied().filter(|_| is_primed)
}

/// The variables that are primed anywhere in `element`.
fn all_primed(element: &Element) -> Vec<&Element> {
    primed(element)
        .map_or_else(|| contents(element).into_iter().flat_map(all_primed).collect(), |one| vec![one])
}

fn has_prime(element: &Element) -> bool {
    !all_primed(element).is_empty()
}

impl<'e> Unrolling<'_, '_, 'e> {
    /// The ways to take an edge with these `GuardActionBlock`s. All its guards must hold.
    pub(super) fn clauses(&mut self, blocks: &[&'e Element], scope: &ModuleScope<'e>) -> Read<Vec<Clause>> {
        let (mut guards, mut actions) = (Vec::new(), Vec::new());
        for block in blocks {
            let [own_guards, own_actions] = sort(self.reader, block, ["Guards", "Actions"])?;
            guards.extend(own_guards.into_iter().flat_map(contents));
            actions.extend(own_actions.into_iter().flat_map(contents));
        }
        let mut open =
            vec![GuardCase { conjuncts: guards.iter().rev().copied().collect(), ..GuardCase::default() }];
        let mut clauses = Vec::new();
        while let Some(case) = open.pop() {
            let first_new = open.len();
            if let Some(case) = self.worked_out(case, &mut open, scope)? {
                clauses.push(self.finished(case, &guards, &actions, scope)?);
            }
            open[first_new..].reverse();
            let size = guards.iter().chain(&actions).map(|element| element.size()).sum();
            blocks
                .first()
                .map(|block| self.spend((open.len() - first_new) as u64, size, block.span))
                .transpose()?;
        }
        Ok(clauses)
    }

    /// The case with nothing left to look at. It is `None` if it cannot hold, or if it was split into `cases`.
    fn worked_out(
        &mut self,
        mut case: GuardCase<'e>,
        cases: &mut Vec<GuardCase<'e>>,
        scope: &ModuleScope<'e>,
    ) -> Read<Option<GuardCase<'e>>> {
        while let Some(conjunct) = case.conjuncts.pop() {
            let operator = conjunct.attribute("Operator").filter(|_| conjunct.name == "BinaryExpression");
            match (operator, &contents(conjunct)[..]) {
                (Some("&"), &[left, right]) => case.conjuncts.extend([right, left]),
                _ if !has_prime(conjunct) => match self.condition(conjunct, scope)? {
                    guard if guard == Condition::FALSE => return Ok(None),
                    guard => case.guards.push(guard),
                },
                (Some("|"), &[left, right]) => {
                    for side in [left, right] {
                        cases.push(GuardCase {
                            conjuncts: [&case.conjuncts[..], &[side]].concat(),
                            ..case.clone()
                        });
                    }
                    return Ok(None);
                }
                (Some("=="), &[new, value] | &[value, new])
                    if let Some(target) = primed(new).filter(|_| !has_prime(value)) =>
                {
                    let (variable, term) = self.assignment(target, value, scope)?;
                    case.assign(variable, term);
                }
                _ => case.relations.push(conjunct),
            }
        }
        for &relation in &case.relations {
            if let Some(&variable) = self.unknowns(relation, &case, scope)?.first() {
                self.try_values(variable, &case, cases, scope)?;
                return Ok(None);
            }
        }
        let rest = self.given(&case.relations, &case.primed, scope)?;
        case.guards.push(rest);
        Ok(Some(case).filter(|case| !case.guards.contains(&Condition::FALSE)))
    }

    /// The variables that are primed in `relation` and have no new value yet.
    fn unknowns(
        &mut self,
        relation: &'e Element,
        case: &GuardCase,
        scope: &ModuleScope<'e>,
    ) -> Read<Vec<usize>> {
        let variables = all_primed(relation).into_iter().map(|variable| self.variable(variable, scope));
        let mut variables = variables.collect::<Read<Vec<_>>>()?;
        variables.retain(|variable| !case.primed.contains_key(variable));
        Ok(variables)
    }

    /// What `relations` demand of the old values, if the primed variables have the new values `primed`.
    fn given(
        &mut self,
        relations: &[&'e Element],
        primed: &HashMap<usize, Term>,
        scope: &ModuleScope<'e>,
    ) -> Read<Condition> {
        self.primed.clone_from(primed);
        let demands: Read<Vec<_>> =
            relations.iter().map(|relation| self.condition(relation, scope)).collect();
        self.primed.clear();
        demands.map(Junction::all)
    }

    /// Adds a case for each new value of `variable`. If no other unknown is related to it, the values that demand nothing
    /// of the old ones share one case.
    fn try_values(
        &mut self,
        variable: usize,
        case: &GuardCase<'e>,
        cases: &mut Vec<GuardCase<'e>>,
        scope: &ModuleScope<'e>,
    ) -> Read<()> {
        let (mut own, mut others) = (Vec::new(), Vec::new());
        let mut is_alone = true;
        for &relation in &case.relations {
            let unknowns = self.unknowns(relation, case, scope)?;
            let is_own = unknowns.iter().all(|&unknown| unknown == variable);
            is_alone &= is_own || !unknowns.contains(&variable);
            if is_own { own.push(relation) } else { others.push(relation) }
        }
        let values = self.values_of(variable).clone();
        let size = case.relations.iter().map(|relation| relation.size()).sum();
        self.spend(values.len(), size, case.relations[0].span)?;
        let rest = GuardCase { relations: others, ..case.clone() };
        let (mut primed, mut free) = (case.primed.clone(), Vec::new());
        for value in values.members() {
            primed.insert(variable, Term::Constant(value));
            match self.given(&own, &primed, scope)? {
                demand if demand == Condition::FALSE => {}
                demand if demand == Condition::TRUE && is_alone => free.push(value),
                demand => {
                    let mut one = rest.clone();
                    one.guards.push(demand);
                    one.assign(variable, Term::Constant(value));
                    cases.push(one);
                }
            }
        }
        if !free.is_empty() {
            let offered = if values.holds_symbols() { values.subset(free) } else { ValueSet::compact(free) };
            let mut all = rest;
            all.assignments
                .push(Assignment { target: Target::Variable(variable), values: NewValues::Among(offered) });
            cases.push(all);
        }
        Ok(())
    }

    /// The clause of a case. A variable that is primed only in other alternatives of the `guards` takes any value.
    fn finished(
        &mut self,
        case: GuardCase<'e>,
        guards: &[&'e Element],
        actions: &[&'e Element],
        scope: &ModuleScope<'e>,
    ) -> Read<Clause> {
        let mut assignments = case.assignments;
        for variable in guards.iter().flat_map(|guard| all_primed(guard)) {
            let target = Target::Variable(self.variable(variable, scope)?);
            if assignments.iter().all(|assignment| assignment.target != target) {
                assignments.push(Assignment { target, values: NewValues::Any });
            }
        }
        for action in actions {
            assignments.push(self.action(action, scope)?);
        }
        Ok(Clause::new(Junction::all(case.guards), assignments))
    }

    fn action(&mut self, action: &'e Element, scope: &ModuleScope<'e>) -> Read<Assignment> {
        let operator = required(self.reader, action, "Operator")?;
        let update = operator.strip_suffix('=').and_then(operation);
        if operator != "=" && update.is_none() {
            return Err(self
                .reader
                .unsupported(action.span, format!("an action with the operator {}", shown(operator))));
        }
        let [target, value] = exactly(self.reader, action)?;
        let (variable, term) = self.assignment(target, value, scope)?;
        let Some(update) = update else { return Ok(Assignment::of(variable, term)) };
        let old = self.typed(target, false, scope)?;
        Ok(Assignment::of(variable, self.arithmetic(old, update, term, action.span)?))
    }

    fn assignment(
        &mut self,
        target: &'e Element,
        value: &'e Element,
        scope: &ModuleScope<'e>,
    ) -> Read<(usize, Term)> {
        let variable = self.variable(target, scope)?;
        let is_symbol = self.values_of(variable).holds_symbols();
        Ok((variable, self.typed(value, is_symbol, scope)?))
    }
}
