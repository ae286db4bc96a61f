//! Functions from states to integers, as reduced multi-terminal decision diagrams. A condition is a function to
//! 0 and 1.
//!
//! Equal functions have equal ids, since a node whose children are all the same is left out and no node is stored
//! twice. An operation on two diagrams takes at most the product of their sizes.

use hashbrown::HashMap;

use crate::automaton::id_table::{IdTable, hash_words};
use crate::automaton::{StateId, ValueSet};
use crate::budget::{Lease, Stop};
use crate::network::{Arithmetic, Comparison, Condition, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::opacity::modular) struct FunctionId(pub(super) u32);

impl FunctionId {
    pub(in crate::opacity::modular) const FALSE: FunctionId = FunctionId(0);
    pub(in crate::opacity::modular) const TRUE: FunctionId = FunctionId(1);
}

/// Says which level holds each part and each variable, and what each number of that level means for it.
pub(in crate::opacity::modular) trait Layout {
    fn part(&self, part: usize) -> (usize, impl Fn(u32) -> StateId);
    fn variable(&self, variable: usize) -> (usize, impl Fn(u32) -> i64);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Operation {
    And,
    Or,
    Arithmetic(Arithmetic),
    Compare(Comparison),
}

#[derive(Clone, Copy)]
enum Node {
    Constant(i64),
    /// Its children start at this place in the store's list.
    Branch {
        level: usize,
        children: usize,
    },
}

pub(in crate::opacity::modular) struct Functions<'m> {
    /// How many numbers each level has.
    sizes: Vec<usize>,
    nodes: Vec<Node>,
    children: Vec<FunctionId>,
    table: IdTable,
    constants: HashMap<i64, FunctionId>,
    results: HashMap<(Operation, FunctionId, FunctionId), FunctionId>,
    lease: Lease<'m>,
}

impl<'m> Functions<'m> {
    pub(in crate::opacity::modular) fn new(sizes: Vec<usize>, lease: Lease<'m>) -> Functions<'m> {
        let (nodes, children, table, constants, results) = Default::default();
        let mut functions = Functions { sizes, nodes, children, table, constants, results, lease };
        functions.constant(0);
        functions.constant(1);
        functions
    }

    pub(super) fn size(&self, level: usize) -> usize {
        self.sizes[level]
    }

    /// The level of its top node. A constant is below all levels.
    #[inline]
    pub(in crate::opacity::modular) fn level(&self, function: FunctionId) -> usize {
        match self.nodes[function.0 as usize] {
            Node::Constant(_) => usize::MAX,
            Node::Branch { level, .. } => level,
        }
    }

    /// What is left of it once `level`, which is not below its top, has this number.
    #[inline]
    pub(in crate::opacity::modular) fn given(
        &self,
        function: FunctionId,
        level: usize,
        number: u32,
    ) -> FunctionId {
        match self.nodes[function.0 as usize] {
            Node::Branch { level: own, children } if own == level => {
                self.children[children + number as usize]
            }
            _ => function,
        }
    }

    /// The nodes that `roots` lead to, constants included, each once.
    pub(in crate::opacity::modular) fn descendants(&self, roots: &[FunctionId]) -> Vec<FunctionId> {
        let mut seen = hashbrown::HashSet::new();
        let (mut found, mut next): (Vec<FunctionId>, _) =
            (roots.iter().copied().filter(|&root| seen.insert(root)).collect(), 0);
        while let Some(&function) = found.get(next) {
            if let Node::Branch { level, children } = self.nodes[function.0 as usize] {
                found.extend(
                    self.children[children..][..self.sizes[level]]
                        .iter()
                        .filter(|&&child| seen.insert(child)),
                );
            }
            next += 1;
        }
        found
    }

    /// The values that it can have, in order.
    pub(super) fn values(&self, function: FunctionId) -> Vec<i64> {
        let constant = |node: FunctionId| {
            if let Node::Constant(value) = self.nodes[node.0 as usize] { Some(value) } else { None }
        };
        let mut values: Vec<i64> = constant(function).map_or_else(
            || self.descendants(&[function]).into_iter().filter_map(constant).collect(),
            |value| vec![value],
        );
        values.sort_unstable();
        values
    }

    fn constant(&mut self, value: i64) -> FunctionId {
        *self.constants.entry(value).or_insert_with(|| {
            self.nodes.push(Node::Constant(value));
            FunctionId(self.nodes.len() as u32 - 1)
        })
    }

    /// The function that is `child(number)` where `level` has each number.
    fn branch(
        &mut self,
        level: usize,
        mut child: impl FnMut(&mut Self, u32) -> Result<FunctionId, Stop>,
    ) -> Result<FunctionId, Stop> {
        let mut own = Vec::new();
        for number in 0..self.sizes[level] as u32 {
            own.push(child(self, number)?);
            let Functions { nodes, children, table, constants, results, lease, .. } = self;
            lease.tick(2, || {
                24 * (nodes.len() + constants.len() + results.len())
                    + 4 * (children.len() + own.len())
                    + table.bytes()
            })?;
        }
        if own.iter().all(|&child| child == own[0]) {
            return Ok(own.first().copied().unwrap_or(FunctionId::FALSE));
        }
        let hash = hash_words(own.iter().map(|child| u64::from(child.0)).chain([level as u64]));
        let same = |id: u32| matches!(self.nodes[id as usize], Node::Branch { level: other, children } if other == level && self.children[children..][..own.len()] == own);
        let new = self.nodes.len() as u32;
        Ok(FunctionId(self.table.find_or_insert(hash, new, same).unwrap_or_else(|| {
            self.nodes.push(Node::Branch { level, children: self.children.len() });
            self.children.extend(own);
            new
        })))
    }

    fn of_level(&mut self, level: usize, value: impl Fn(u32) -> i64) -> Result<FunctionId, Stop> {
        self.branch(level, |this, number| Ok(this.constant(value(number))))
    }

    fn apply(
        &mut self,
        operation: Operation,
        left: FunctionId,
        right: FunctionId,
    ) -> Result<FunctionId, Stop> {
        match (operation, left, right) {
            (Operation::And, FunctionId::TRUE, other) | (Operation::And, other, FunctionId::TRUE) => {
                return Ok(other);
            }
            (Operation::Or, FunctionId::FALSE, other) | (Operation::Or, other, FunctionId::FALSE) => {
                return Ok(other);
            }
            (Operation::And, FunctionId::FALSE, _) | (Operation::And, _, FunctionId::FALSE) => {
                return Ok(FunctionId::FALSE);
            }
            (Operation::Or, FunctionId::TRUE, _) | (Operation::Or, _, FunctionId::TRUE) => {
                return Ok(FunctionId::TRUE);
            }
            _ => {}
        }
        if let (Node::Constant(left), Node::Constant(right)) =
            (self.nodes[left.0 as usize], self.nodes[right.0 as usize])
        {
            let value = match operation {
                Operation::Arithmetic(operation) => operation.apply(left, right),
                Operation::Compare(comparison) => Some(comparison.holds(left, right).into()),
                Operation::And | Operation::Or => None,
            };
            return value.map(|value| self.constant(value)).ok_or(Stop::Fault);
        }
        if let Some(&known) = self.results.get(&(operation, left, right)) {
            return Ok(known);
        }
        let level = self.level(left).min(self.level(right));
        let result = self.branch(level, |this, number| {
            this.apply(operation, this.given(left, level, number), this.given(right, level, number))
        })?;
        self.results.insert((operation, left, right), result);
        Ok(result)
    }

    /// `condition`, and that `term` has this value.
    pub(super) fn with_value(
        &mut self,
        condition: FunctionId,
        term: FunctionId,
        value: i64,
    ) -> Result<FunctionId, Stop> {
        let value = self.constant(value);
        let has_it = self.apply(Operation::Compare(Comparison::Equal), term, value)?;
        self.apply(Operation::And, condition, has_it)
    }

    pub(in crate::opacity::modular) fn negated(&mut self, condition: FunctionId) -> Result<FunctionId, Stop> {
        self.apply(Operation::Compare(Comparison::Equal), condition, FunctionId::FALSE)
    }

    /// Joins operands from the lowest up. For operands on different levels each step then makes one node.
    fn fold(
        &mut self,
        operation: Operation,
        neutral: FunctionId,
        mut operands: Vec<FunctionId>,
    ) -> Result<FunctionId, Stop> {
        operands.sort_by_key(|&operand| std::cmp::Reverse(self.level(operand)));
        operands.into_iter().try_fold(neutral, |result, operand| self.apply(operation, operand, result))
    }

    pub(in crate::opacity::modular) fn condition(
        &mut self,
        condition: &Condition,
        layout: &impl Layout,
    ) -> Result<FunctionId, Stop> {
        let mut each = |inner: &[Condition]| {
            inner.iter().map(|inner| self.condition(inner, layout)).collect::<Result<Vec<_>, _>>()
        };
        match condition {
            Condition::All(inner) => {
                each(inner).and_then(|inner| self.fold(Operation::And, FunctionId::TRUE, inner))
            }
            Condition::Any(inner) => {
                each(inner).and_then(|inner| self.fold(Operation::Or, FunctionId::FALSE, inner))
            }
            Condition::In(part, states) => {
                let (level, state) = layout.part(*part);
                self.of_level(level, |number| states.contains(state(number)).into())
            }
            Condition::At(part, wanted) => {
                let (level, state) = layout.part(*part);
                self.of_level(level, |number| (state(number) == *wanted).into())
            }
            Condition::Compare(comparison, terms) => {
                let (left, right) = (self.term(&terms[0], layout)?, self.term(&terms[1], layout)?);
                self.apply(Operation::Compare(*comparison), left, right)
            }
            Condition::Member(term, values) => {
                self.term(term, layout).and_then(|term| self.member(term, values, &mut HashMap::new()))
            }
            Condition::Not(inner) => self.condition(inner, layout).and_then(|inner| self.negated(inner)),
        }
    }

    fn member(
        &mut self,
        term: FunctionId,
        values: &ValueSet,
        known: &mut HashMap<FunctionId, FunctionId>,
    ) -> Result<FunctionId, Stop> {
        let result = match (self.nodes[term.0 as usize], known.get(&term)) {
            (_, Some(&result)) => result,
            (Node::Constant(value), _) => self.constant(values.contains(value).into()),
            (Node::Branch { level, .. }, _) => self
                .branch(level, |this, number| this.member(this.given(term, level, number), values, known))?,
        };
        known.insert(term, result);
        Ok(result)
    }

    pub(in crate::opacity::modular) fn term(
        &mut self,
        term: &Term,
        layout: &impl Layout,
    ) -> Result<FunctionId, Stop> {
        match term {
            Term::Constant(value) => Ok(self.constant(*value)),
            Term::Variable(variable) => {
                let (level, value) = layout.variable(*variable);
                self.of_level(level, value)
            }
            Term::Indicator(condition) => self.condition(condition, layout),
            Term::Absolute(inner) => {
                let inner = self.term(inner, layout)?;
                let negative =
                    self.apply(Operation::Arithmetic(Arithmetic::Subtract), FunctionId::FALSE, inner)?;
                self.apply(Operation::Arithmetic(Arithmetic::Maximum), inner, negative)
            }
            Term::Chain(first, rest) => {
                let first = self.term(first, layout)?;
                let rest = rest
                    .iter()
                    .map(|(operation, term)| Ok((*operation, self.term(term, layout)?)))
                    .collect::<Result<Vec<_>, Stop>>()?;
                // A count over many parts is added up from the lowest, where no order of its ones can overflow.
                let is_count = first == FunctionId::FALSE
                    && matches!(term, Term::Chain(_, rest) if rest.iter().all(|step| matches!(step, (Arithmetic::Add, Term::Indicator(_)))));
                match is_count {
                    true => self.fold(
                        Operation::Arithmetic(Arithmetic::Add),
                        first,
                        rest.into_iter().map(|step| step.1).collect(),
                    ),
                    false => rest.into_iter().try_fold(first, |left, (operation, right)| {
                        self.apply(Operation::Arithmetic(operation), left, right)
                    }),
                }
            }
        }
    }
}
