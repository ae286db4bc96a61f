//! A network with variables, laid out for the two formats that can hold one: `.des` and `.wmod`.
//!
//! All conditions and terms here use the network's numbers for parts and variables, and have what is known
//! folded away.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::automaton::{Automaton, Edge, StateId, StateSet, Transition, ValueKind, ValueSet};
use crate::network::{
    Arithmetic, Assignment, Clause, Comparison, Condition, Junction, Mention, Network, NewValues, Piece,
    SecretValue, Target, Term, Valuation,
};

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
        condition.visit(&mut |mention| reads.add(mention));
        reads
    }

    fn add(&mut self, mention: Mention) {
        match mention {
            Mention::Part(part) | Mention::State(part, _) => self.parts.insert(part),
            Mention::Variable(variable) => self.variables.insert(variable),
        };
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
        ValueSet::Range(low, high) if low < high => {
            Condition::All(vec![compare(Comparison::AtLeast, low), compare(Comparison::AtMost, high)])
        }
        _ => Condition::Any(values.members().map(|value| compare(Comparison::Equal, value)).collect()),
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
        Arithmetic::Xor => "xor",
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
            for piece in conjuncts(&model.folded(whole)) {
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
            let in_network = |clause: &Clause| clause.renamed(&|mention| effects.in_network(mention));
            clauses = effects.clauses().iter().map(|clause| self.clause(in_network(clause))).collect();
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
        self.folded(&self.network.secret)
    }

    /// The non-secret states, unless they are just those that are not secret.
    pub(super) fn nonsecret(&self) -> Option<Condition> {
        let Network { secret, nonsecret, .. } = self.network;
        (!is_complement(self.network, secret, nonsecret)).then(|| self.folded(nonsecret))
    }

    /// Calls `visit` with each condition and term in the clauses, the markings and the secret.
    pub(super) fn each_piece(&self, mut visit: impl FnMut(Piece)) {
        let mut conditions = vec![self.secret()];
        conditions.extend(self.nonsecret());
        for part in &self.parts {
            // A part with no marked state gets no `marked` list.
            conditions.extend(part.markings.iter().filter(|_| !part.automaton.marked.is_empty()).cloned());
            part.guarded.iter().for_each(|(_, clause)| clause.each_piece(&mut visit));
        }
        let mut visit = |piece: Piece, _| visit(piece);
        conditions.iter().for_each(|condition| condition.each_piece(1, &mut visit));
        let terms = self.network.secret_value.iter().flat_map(SecretValue::terms);
        terms.for_each(|term| term.each_piece(1, &mut visit));
    }

    /// The variables that no guard, assignment, marking or secret mentions.
    pub(super) fn unmentioned_variables(&self) -> impl Iterator<Item = usize> {
        let mut reads = ReadComponents::default();
        self.each_piece(|piece| piece.mentions(&mut |mention| reads.add(mention)));
        let guarded = self.parts.iter().flat_map(|part| &part.guarded);
        let assignments = guarded.flat_map(|(_, clause)| &clause.assignments);
        reads.variables.extend(assignments.flat_map(|assignment| assignment.target.variables()));
        (0..self.network.variables.len()).filter(move |variable| !reads.variables.contains(variable))
    }

    /// The name of each symbol that the variables can hold, by its number.
    pub(super) fn held_symbols(&self) -> BTreeMap<i64, String> {
        self.network.variables.iter().flat_map(|variable| symbols_in(&variable.values)).collect()
    }

    /// The same for all symbols, with those that only expressions name.
    pub(super) fn symbols(&self) -> BTreeMap<i64, String> {
        let mut symbols = self.held_symbols();
        let named = |term: &Term| {
            if let Term::Symbol(symbol, name) = term { Some((*symbol, name.to_string())) } else { None }
        };
        self.each_piece(|piece| match piece {
            Piece::Term(Term::Lookup(lookup)) => {
                symbols.extend(lookup.array.items().iter().filter_map(named))
            }
            Piece::Term(term) => symbols.extend(named(term)),
            Piece::Condition(Condition::Member(_, values)) => symbols.extend(symbols_in(values)),
            Piece::Condition(_) => {}
        });
        symbols
    }

    /// The type of a term. A truth value that is no variable counts as the number 0 or 1.
    pub(super) fn kind(&self, term: &Term) -> ValueKind {
        match term {
            Term::Symbol(..) => ValueKind::Symbol,
            Term::Variable(variable) => self.network.variables[*variable].values.kind(),
            Term::Lookup(lookup) => self.kind(lookup.filler()),
            Term::Conditional(branches, otherwise) => {
                let mut results = branches.iter().map(|branch| &branch.1).chain([&**otherwise]);
                let is_symbol = results.any(|result| self.kind(result) == ValueKind::Symbol);
                if is_symbol { ValueKind::Symbol } else { ValueKind::Number }
            }
            Term::Constant(_) | Term::Chain(..) | Term::Absolute(_) | Term::Indicator(_) => ValueKind::Number,
        }
    }

    /// The set of a term that is a variable of symbols.
    fn symbols_of(&self, term: &Term) -> Option<&'n ValueSet> {
        let Term::Variable(variable) = term else { return None };
        Some(&self.network.variables[*variable].values).filter(|values| values.holds_symbols())
    }

    /// Whether `term` is a symbol that the variable `other` cannot hold.
    fn is_stranger(&self, term: &Term, other: &Term) -> bool {
        term.as_constant()
            .zip(self.symbols_of(other))
            .is_some_and(|(symbol, values)| !values.contains(symbol))
    }

    /// A clause with what is known folded away; `None` if it is plain that it never applies.
    fn clause(&self, clause: Clause) -> Option<Clause> {
        let guard = self.folded(&clause.guard);
        let never_fits = clause.assignments.iter().any(|assignment| match assignment {
            Assignment { target: Target::Variable(variable), values: NewValues::One(value) } => {
                self.is_stranger(value, &Term::Variable(*variable))
            }
            _ => false,
        });
        let mut assignments = clause.assignments;
        for Assignment { target, values } in &mut assignments {
            if let Target::Element(lookup) = target {
                lookup.indices.iter_mut().for_each(|index| self.fold_within(index));
            }
            if let NewValues::One(value) = values {
                self.fold_within(value);
            }
        }
        (guard != Condition::FALSE && !never_fits).then(|| Clause::new(guard, assignments))
    }

    /// The condition with what is known folded away. It is defined where it was before.
    pub(super) fn folded(&self, condition: &Condition) -> Condition {
        match condition {
            Condition::In(_, states) if states.is_empty() => Condition::FALSE,
            Condition::In(part, states) if states.len() == self.network.parts[*part].state_count() => {
                Condition::TRUE
            }
            Condition::Compare(comparison, terms)
                if self.is_stranger(&terms[0], &terms[1]) || self.is_stranger(&terms[1], &terms[0]) =>
            {
                Condition::constant(*comparison == Comparison::Unequal)
            }
            Condition::Member(_, values) if values.is_empty() && !condition.may_be_undefined() => {
                Condition::FALSE
            }
            Condition::Member(term, values) if self.symbols_of(term).is_some() => {
                self.folded(&membership(term, &ValueSet::integers(values.members())))
            }
            Condition::In(..) | Condition::At(..) => condition.clone(),
            Condition::Compare(comparison, terms) => {
                let mut terms = terms.clone();
                terms.iter_mut().for_each(|term| self.fold_within(term));
                Condition::Compare(*comparison, terms)
            }
            Condition::Member(term, values) => {
                let mut term = term.clone();
                self.fold_within(&mut term);
                Condition::Member(term, values.clone())
            }
            Condition::Not(inner) => self.folded(inner).negated(),
            Condition::All(inner) | Condition::Any(inner) => {
                let is_or = matches!(condition, Condition::Any(_));
                let operands = inner.iter().flat_map(|operand| match self.folded(operand) {
                    Condition::Any(more) if is_or => more,
                    Condition::All(more) if !is_or => more,
                    operand => vec![operand],
                });
                Junction::of(is_or, operands)
            }
        }
    }

    /// Folds the conditions that a term holds.
    fn fold_within(&self, term: &mut Term) {
        match term {
            Term::Constant(_) | Term::Symbol(..) | Term::Variable(_) => {}
            Term::Chain(first, rest) => {
                self.fold_within(first);
                rest.iter_mut().for_each(|(_, operand)| self.fold_within(operand));
            }
            Term::Absolute(inner) => self.fold_within(inner),
            Term::Indicator(condition) => **condition = self.folded(condition),
            Term::Conditional(branches, otherwise) => {
                for (test, result) in branches {
                    *test = self.folded(test);
                    self.fold_within(result);
                }
                self.fold_within(otherwise);
            }
            Term::Lookup(lookup) => lookup.indices.iter_mut().for_each(|index| self.fold_within(index)),
        }
    }
}

/// The members of a set of symbols, each with its name.
fn symbols_in(set: &ValueSet) -> impl Iterator<Item = (i64, String)> + '_ {
    let count = if set.holds_symbols() { set.len() } else { 0 };
    (0..count).map(|position| (set.get(position), set.name(position).into_owned()))
}
