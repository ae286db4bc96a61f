//! A network with variables, laid out for the two formats that can hold one: `.des` and `.wmod`.
//!
//! All conditions and terms here use the network's numbers for parts and variables, and have what is known
//! folded away. A symbol stands only beside a variable whose set has it, so its name can always be found.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};

use crate::automaton::{Automaton, Edge, StateId, StateSet, Transition, ValueSet};
use crate::network::{Arithmetic, Clause, Comparison, Condition, Network, Term, Valuation};

pub(super) struct Extended<'n> {
    pub network: &'n Network,
    pub parts: Vec<ExtendedPart>,
}

pub(super) struct ExtendedPart {
    /// It has only the transitions that can be taken with no guard and no assignment. It has no secret.
    pub automaton: Automaton,
    /// The other ways to take a transition, in the order of their sources.
    pub guarded: Vec<(Transition, Clause)>,
    /// Each clause of the part by its number, unless it can never be taken.
    pub clauses: Vec<Option<Clause>>,
    /// What must hold too for a marked state to be marked.
    pub markings: Vec<Condition>,
}

/// The parts whose states a condition names, and the variables that it reads.
#[derive(Default)]
pub(super) struct ReadComponents {
    pub parts: BTreeSet<usize>,
    pub variables: BTreeSet<usize>,
}

impl ReadComponents {
    pub(super) fn of(condition: &Condition) -> ReadComponents {
        let mut reads = ReadComponents::default();
        reads.condition(condition);
        reads
    }

    fn condition(&mut self, condition: &Condition) {
        match condition {
            Condition::In(part, _) | Condition::At(part, _) => _ = self.parts.insert(*part),
            Condition::Compare(_, terms) => terms.iter().for_each(|term| self.term(term)),
            Condition::Member(term, _) => self.term(term),
            Condition::Not(inner) => self.condition(inner),
            Condition::All(inner) | Condition::Any(inner) => {
                inner.iter().for_each(|inner| self.condition(inner))
            }
        }
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Constant(_) => {}
            Term::Variable(variable) => _ = self.variables.insert(*variable),
            Term::Chain(first, rest) => {
                self.term(first);
                rest.iter().for_each(|(_, term)| self.term(term));
            }
            Term::Absolute(inner) => self.term(inner),
            Term::Indicator(condition) => self.condition(condition),
        }
    }
}

/// A state of the one part that a condition is about.
struct InState(StateId);

impl Valuation for InState {
    fn state(&self, _: usize) -> StateId {
        self.0
    }

    fn value(&self, _: usize) -> i64 {
        unreachable!("the condition reads no variable")
    }
}

/// The conditions that must all hold for this one to hold.
fn conjuncts(condition: &Condition) -> Vec<&Condition> {
    match condition {
        Condition::All(inner) => inner.iter().flat_map(conjuncts).collect(),
        _ => vec![condition],
    }
}

/// That `term` is one of `values`, said with comparisons.
pub(super) fn membership(term: &Term, values: &ValueSet) -> Condition {
    let compare =
        |comparison, value| Condition::Compare(comparison, Box::new([term.clone(), Term::Constant(value)]));
    match *values {
        ValueSet::Range(low, high) if low != high => {
            Condition::All(vec![compare(Comparison::AtLeast, low), compare(Comparison::AtMost, high)])
        }
        _ => Condition::Any((0..values.len()).map(|at| compare(Comparison::Equal, values.get(at))).collect()),
    }
}

pub(super) fn comparison_sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::Unequal => "!=",
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
    }
}

/// The operator, or the name of the function.
pub(super) fn operation_sign(operation: Arithmetic) -> &'static str {
    match operation {
        Arithmetic::Add => "+",
        Arithmetic::Subtract => "-",
        Arithmetic::Multiply => "*",
        Arithmetic::Divide => "/",
        Arithmetic::Remainder => "%",
        Arithmetic::Minimum => "min",
        Arithmetic::Maximum => "max",
    }
}

/// Whether `nonsecret` is the negation of `secret` by its very form, as it is unless a file lists it.
fn is_complement(network: &Network, secret: &Condition, nonsecret: &Condition) -> bool {
    match (secret, nonsecret) {
        (Condition::In(part, states), Condition::In(other, others)) => {
            part == other && states.complement(network.parts[*part].state_count()) == *others
        }
        (Condition::Any(any), Condition::All(all)) => {
            any.len() == all.len()
                && any.iter().zip(all).all(|(one, other)| is_complement(network, one, other))
        }
        (_, Condition::Not(inner)) => **inner == *secret,
        _ => secret.as_constant().is_some_and(|holds| nonsecret.as_constant() == Some(!holds)),
    }
}

/// Whether a secret is left to write, once what is known is folded away.
pub(crate) fn has_secret(network: &Network) -> bool {
    Extended { network, parts: Vec::new() }.secret() != Condition::FALSE
}

impl<'n> Extended<'n> {
    pub(super) fn new(network: &'n Network) -> Extended<'n> {
        let mut model = Extended { network, parts: Vec::new() };
        model.parts = (0..network.parts.len()).map(|part| model.part(part)).collect();
        // The marking of a network is a conjunction, with something for each part.
        for whole in conjuncts(&network.marked) {
            let at = ReadComponents::of(whole).parts.first().copied().unwrap_or(0);
            for piece in conjuncts(&model.folded(whole, None)) {
                let ExtendedPart { automaton, markings, .. } = &mut model.parts[at];
                if piece.reads_variables() {
                    markings.push(piece.clone());
                } else {
                    let holding =
                        StateSet::matching(automaton.state_count(), |state| piece.holds(&InState(state)));
                    automaton.marked = automaton.marked.intersection(&holding);
                }
            }
        }
        model
    }

    fn part(&self, at: usize) -> ExtendedPart {
        let (mut automaton, mut guarded) = (self.network.parts[at].clone(), Vec::new());
        let count = automaton.state_count();
        (automaton.secret, automaton.nonsecret, automaton.marked) =
            (StateSet::empty(count), StateSet::full(count), StateSet::full(count));
        let mut clauses = Vec::new();
        if let Some(effects) = &self.network.effects[at] {
            clauses =
                effects.clauses().iter().map(|clause| self.clause(clause, &effects.variables)).collect();
            let mut plain = HashSet::new();
            for (position, transition) in automaton.transitions().enumerate() {
                for clause in effects.clauses_at(position).filter_map(|(number, _)| clauses[number].as_ref())
                {
                    match *clause == Clause::PLAIN {
                        true => _ = plain.insert(transition),
                        false => guarded.push((transition, clause.clone())),
                    }
                }
            }
            let is_plain = |source, edge: Edge| plain.contains(&(source, edge.event, edge.target));
            automaton.graph = automaton.graph.filtered(is_plain).into();
        }
        ExtendedPart { automaton, guarded, clauses, markings: Vec::new() }
    }

    pub(super) fn secret(&self) -> Condition {
        self.folded(&self.network.secret, None)
    }

    /// The non-secret states, unless they are just those that are not secret.
    pub(super) fn nonsecret(&self) -> Option<Condition> {
        let Network { secret, nonsecret, .. } = self.network;
        (!is_complement(self.network, secret, nonsecret)).then(|| self.folded(nonsecret, None))
    }

    /// The variables that no guard, assignment, marking or secret mentions.
    pub(super) fn unmentioned_variables(&self) -> impl Iterator<Item = usize> {
        let mut reads = ReadComponents::of(&self.secret());
        self.nonsecret().iter().for_each(|covers| reads.condition(covers));
        for part in &self.parts {
            // A part with no marked state gets no `marked` list.
            part.markings
                .iter()
                .filter(|_| !part.automaton.marked.is_empty())
                .for_each(|marking| reads.condition(marking));
            for (_, clause) in &part.guarded {
                reads.condition(&clause.guard);
                for (variable, value) in &clause.assignments {
                    reads.variables.insert(*variable);
                    reads.term(value);
                }
            }
        }
        (0..self.network.variables.len()).filter(move |variable| !reads.variables.contains(variable))
    }

    /// The names of all symbols that the variables can hold.
    pub(super) fn symbols(&self) -> HashSet<String> {
        let sets =
            self.network.variables.iter().map(|variable| &variable.values).filter(|set| set.holds_symbols());
        sets.flat_map(|set| (0..set.len()).map(|position| set.name(position).into_owned())).collect()
    }

    /// The set of a term that is a variable of symbols.
    fn symbols_of(&self, term: &Term) -> Option<&'n ValueSet> {
        let Term::Variable(variable) = term else { return None };
        Some(&self.network.variables[*variable].values).filter(|values| values.holds_symbols())
    }

    /// The name of `term`, if it is a symbol because it is compared with `other` or assigned to it.
    pub(super) fn symbol(&self, term: &Term, other: &Term) -> Option<Cow<'n, str>> {
        let (Term::Constant(symbol), values) = (term, self.symbols_of(other)?) else { return None };
        Some(values.name(values.position(*symbol)?))
    }

    /// Whether `term` is a symbol that the variable `other` cannot hold.
    fn is_stranger(&self, term: &Term, other: &Term) -> bool {
        matches!((term, self.symbols_of(other)), (Term::Constant(symbol), Some(values)) if !values.contains(*symbol))
    }

    /// A clause whose variables have the `numbers` in the network; `None` if it is plain that it never applies.
    fn clause(&self, clause: &Clause, numbers: &[usize]) -> Option<Clause> {
        let guard = self.folded(&clause.guard, Some(numbers));
        let each =
            clause.assignments.iter().map(|(own, value)| (numbers[*own], self.term(value, Some(numbers))));
        let assignments: Vec<_> = each.collect();
        let never_fits =
            assignments.iter().any(|(variable, value)| self.is_stranger(value, &Term::Variable(*variable)));
        (guard != Condition::FALSE && !never_fits).then_some(Clause { guard, assignments })
    }

    /// The condition with what is known folded away, and its variables given the `numbers` if there are any.
    pub(super) fn folded(&self, condition: &Condition, numbers: Option<&[usize]>) -> Condition {
        match condition {
            Condition::In(_, states) if states.is_empty() => Condition::FALSE,
            Condition::In(part, states) if states.len() == self.network.parts[*part].state_count() => {
                Condition::TRUE
            }
            Condition::In(..) | Condition::At(..) => condition.clone(),
            Condition::Compare(comparison, terms) => {
                match terms.each_ref().map(|term| self.term(term, numbers)) {
                    [left, right] if self.is_stranger(&left, &right) || self.is_stranger(&right, &left) => {
                        Condition::constant(*comparison == Comparison::Unequal)
                    }
                    terms => Condition::Compare(*comparison, Box::new(terms)),
                }
            }
            Condition::Member(term, values) => match self.term(term, numbers) {
                _ if values.is_empty() => Condition::FALSE,
                term if self.symbols_of(&term).is_some() => self.folded(&membership(&term, values), None),
                term => Condition::Member(Box::new(term), values.clone()),
            },
            Condition::Not(inner) => self.folded(inner, numbers).negated(),
            Condition::All(inner) | Condition::Any(inner) => {
                let (is_or, mut operands) = (matches!(condition, Condition::Any(_)), Vec::new());
                for operand in inner {
                    match self.folded(operand, numbers) {
                        Condition::Any(more) if is_or => operands.extend(more),
                        Condition::All(more) if !is_or => operands.extend(more),
                        settled if settled.as_constant().is_some() => return settled,
                        operand => operands.push(operand),
                    }
                }
                match operands.len() {
                    1 => operands.swap_remove(0),
                    _ if is_or => Condition::Any(operands),
                    _ => Condition::All(operands),
                }
            }
        }
    }

    fn term(&self, term: &Term, numbers: Option<&[usize]>) -> Term {
        match term {
            Term::Constant(_) => term.clone(),
            Term::Variable(own) => Term::Variable(numbers.map_or(*own, |numbers| numbers[*own])),
            Term::Chain(first, rest) => Term::Chain(
                Box::new(self.term(first, numbers)),
                rest.iter().map(|(operation, operand)| (*operation, self.term(operand, numbers))).collect(),
            ),
            Term::Absolute(inner) => Term::Absolute(Box::new(self.term(inner, numbers))),
            Term::Indicator(condition) => Term::Indicator(Box::new(self.folded(condition, numbers))),
        }
    }
}
