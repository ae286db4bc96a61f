//! Functions from states to integers, as reduced multi-terminal decision diagrams. A condition is a function to
//! 0 and 1.
//!
//! Equal functions have equal ids, since a node whose children are all the same is left out and no node is stored
//! twice. An operation on two diagrams takes at most the product of their sizes.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::order::Level;
use crate::automaton::StateId;
use crate::automaton::id_table::{IdTable, hash_words};
use crate::budget::{Lease, Stop};
use crate::network::{Arithmetic, Comparison, Condition, Lookup, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FunctionId(pub(super) u32);

impl FunctionId {
    pub(crate) const FALSE: FunctionId = FunctionId(0);
    pub(crate) const TRUE: FunctionId = FunctionId(1);
}

/// Says which level holds each part and each variable, and what each number of that level means for it.
pub(crate) trait LevelMap {
    fn part(&self, part: usize) -> (Level, impl Fn(u32) -> StateId);
    fn variable(&self, variable: usize) -> (Level, impl Fn(u32) -> i64);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum FunctionOperation {
    And,
    Or,
    Arithmetic(Arithmetic),
    Compare(Comparison),
}

#[derive(Clone, Copy)]
enum FunctionNode {
    Constant(i64),
    /// Its children start at this place in the store's list.
    Branch {
        level: Level,
        children: usize,
    },
}

pub(crate) struct Functions<'m> {
    /// How many numbers each level has.
    sizes: Vec<usize>,
    nodes: Vec<FunctionNode>,
    children: Vec<FunctionId>,
    table: IdTable,
    constants: HashMap<i64, FunctionId>,
    results: HashMap<(FunctionOperation, FunctionId, FunctionId), FunctionId>,
    lease: Lease<'m>,
}

impl<'m> Functions<'m> {
    pub(crate) fn new(sizes: Vec<usize>, lease: Lease<'m>) -> Functions<'m> {
        let (nodes, children, table, constants, results) = Default::default();
        let mut functions = Functions { sizes, nodes, children, table, constants, results, lease };
        functions.constant(0);
        functions.constant(1);
        functions
    }

    pub(super) fn size(&self, level: Level) -> usize {
        self.sizes[level.index()]
    }

    /// The level of the top node of `function`. A constant is below all levels.
    #[inline]
    pub(crate) fn level(&self, function: FunctionId) -> Level {
        match self.nodes[function.0 as usize] {
            FunctionNode::Constant(_) => Level::BELOW_ALL,
            FunctionNode::Branch { level, .. } => level,
        }
    }

    /// The cofactor of `function` in which `level` has this number. That level must not be below the function's top.
    #[inline]
    pub(crate) fn given(&self, function: FunctionId, level: Level, number: u32) -> FunctionId {
        match self.nodes[function.0 as usize] {
            FunctionNode::Branch { level: own, children } if own == level => {
                self.children[children + number as usize]
            }
            _ => function,
        }
    }

    /// The value of `function` in a state, which has a number for each level.
    pub(crate) fn value_at(&self, mut function: FunctionId, state: &[u32]) -> i64 {
        loop {
            match self.nodes[function.0 as usize] {
                FunctionNode::Constant(value) => return value,
                FunctionNode::Branch { level, .. } => {
                    function = self.given(function, level, state[level.index()])
                }
            }
        }
    }

    /// Counts work, and the memory of the store with a node of `unfinished` children that is being made.
    #[inline]
    fn spend(&mut self, work: usize, unfinished: usize) -> Result<(), Stop> {
        let Functions { nodes, children, table, constants, results, lease, .. } = self;
        lease.tick(work, || {
            24 * (nodes.len() + constants.len() + results.len())
                + 4 * (children.len() + unfinished)
                + table.bytes()
        })
    }

    /// The nodes that `roots` lead to, constants included, each once.
    pub(crate) fn descendants(&mut self, roots: &[FunctionId]) -> Result<Vec<FunctionId>, Stop> {
        let mut seen = hashbrown::HashSet::new();
        let mut found: Vec<FunctionId> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&function) = found.get(next) {
            if let FunctionNode::Branch { level, children } = self.nodes[function.0 as usize] {
                let children = &self.children[children..][..self.size(level)];
                found.extend(children.iter().filter(|&&child| seen.insert(child)));
                self.spend(self.size(level), 0)?;
            }
            next += 1;
        }
        Ok(found)
    }

    /// The values that `function` can have, in order.
    pub(super) fn values(&mut self, function: FunctionId) -> Result<Vec<i64>, Stop> {
        let nodes = if self.level(function) == Level::BELOW_ALL {
            vec![function]
        } else {
            self.descendants(&[function])?
        };
        let constant = |node: FunctionId| match self.nodes[node.0 as usize] {
            FunctionNode::Constant(value) => Some(value),
            FunctionNode::Branch { .. } => None,
        };
        let mut values: Vec<i64> = nodes.into_iter().filter_map(constant).collect();
        values.sort_unstable();
        Ok(values)
    }

    fn constant(&mut self, value: i64) -> FunctionId {
        *self.constants.entry(value).or_insert_with(|| {
            self.nodes.push(FunctionNode::Constant(value));
            FunctionId(self.nodes.len() as u32 - 1)
        })
    }

    /// The function that is `child(number)` where `level` has each number.
    pub(super) fn branch(
        &mut self,
        level: Level,
        mut child: impl FnMut(&mut Self, u32) -> Result<FunctionId, Stop>,
    ) -> Result<FunctionId, Stop> {
        let mut own = Vec::new();
        for number in 0..self.sizes[level.index()] as u32 {
            own.push(child(self, number)?);
            self.spend(2, own.len())?;
        }
        if own.iter().all(|&child| child == own[0]) {
            return Ok(own.first().copied().unwrap_or(FunctionId::FALSE));
        }
        let hash = hash_words(own.iter().map(|child| u64::from(child.0)).chain([level.0.into()]));
        let same = |id: u32| matches!(self.nodes[id as usize], FunctionNode::Branch { level: other, children } if other == level && self.children[children..][..own.len()] == own);
        let new = self.nodes.len() as u32;
        Ok(FunctionId(self.table.find_or_insert(hash, new, same).unwrap_or_else(|| {
            self.nodes.push(FunctionNode::Branch { level, children: self.children.len() });
            self.children.extend(own);
            new
        })))
    }

    pub(super) fn of_level(&mut self, level: Level, value: impl Fn(u32) -> i64) -> Result<FunctionId, Stop> {
        self.branch(level, |this, number| Ok(this.constant(value(number))))
    }

    fn apply(
        &mut self,
        operation: FunctionOperation,
        left: FunctionId,
        right: FunctionId,
    ) -> Result<FunctionId, Stop> {
        match (operation, left, right) {
            (FunctionOperation::And, FunctionId::TRUE, other)
            | (FunctionOperation::And, other, FunctionId::TRUE) => {
                return Ok(other);
            }
            (FunctionOperation::Or, FunctionId::FALSE, other)
            | (FunctionOperation::Or, other, FunctionId::FALSE) => {
                return Ok(other);
            }
            (FunctionOperation::And, FunctionId::FALSE, _)
            | (FunctionOperation::And, _, FunctionId::FALSE) => {
                return Ok(FunctionId::FALSE);
            }
            (FunctionOperation::Or, FunctionId::TRUE, _) | (FunctionOperation::Or, _, FunctionId::TRUE) => {
                return Ok(FunctionId::TRUE);
            }
            // As numbers, `FALSE` is 0 and `TRUE` is 1.
            (FunctionOperation::Arithmetic(Arithmetic::Multiply), FunctionId::FALSE, _) => return Ok(left),
            (FunctionOperation::Arithmetic(Arithmetic::Multiply), FunctionId::TRUE, other)
            | (FunctionOperation::Arithmetic(Arithmetic::Add), FunctionId::FALSE, other)
            | (FunctionOperation::Arithmetic(Arithmetic::Add), other, FunctionId::FALSE) => return Ok(other),
            _ => {}
        }
        if let (FunctionNode::Constant(left), FunctionNode::Constant(right)) =
            (self.nodes[left.0 as usize], self.nodes[right.0 as usize])
        {
            let value = match operation {
                FunctionOperation::Arithmetic(operation) => operation.apply(left, right),
                FunctionOperation::Compare(comparison) => Some(comparison.holds(left, right).into()),
                FunctionOperation::And | FunctionOperation::Or => None,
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

    /// The condition that `condition` holds and `term` has this value.
    pub(super) fn with_value(
        &mut self,
        condition: FunctionId,
        term: FunctionId,
        value: i64,
    ) -> Result<FunctionId, Stop> {
        let value = self.constant(value);
        let has_it = self.apply(FunctionOperation::Compare(Comparison::Equal), term, value)?;
        self.apply(FunctionOperation::And, condition, has_it)
    }

    pub(crate) fn both(&mut self, first: FunctionId, second: FunctionId) -> Result<FunctionId, Stop> {
        self.apply(FunctionOperation::And, first, second)
    }

    /// The condition that two terms have the same value.
    pub(crate) fn equal(&mut self, first: FunctionId, second: FunctionId) -> Result<FunctionId, Stop> {
        if first == second {
            return Ok(FunctionId::TRUE);
        }
        self.apply(FunctionOperation::Compare(Comparison::Equal), first, second)
    }

    pub(crate) fn negated(&mut self, condition: FunctionId) -> Result<FunctionId, Stop> {
        self.apply(FunctionOperation::Compare(Comparison::Equal), condition, FunctionId::FALSE)
    }

    /// Joins operands from the lowest up. For operands on different levels each step then makes one node.
    fn fold(
        &mut self,
        operation: FunctionOperation,
        neutral: FunctionId,
        mut operands: Vec<FunctionId>,
    ) -> Result<FunctionId, Stop> {
        operands.sort_by_key(|&operand| std::cmp::Reverse(self.level(operand)));
        operands.into_iter().try_fold(neutral, |result, operand| self.apply(operation, operand, result))
    }

    pub(crate) fn condition(
        &mut self,
        condition: &Condition,
        levels: &impl LevelMap,
    ) -> Result<FunctionId, Stop> {
        let mut each = |inner: &[Condition]| {
            inner.iter().map(|inner| self.condition(inner, levels)).collect::<Result<Vec<_>, _>>()
        };
        match condition {
            Condition::All(inner) => {
                each(inner).and_then(|inner| self.fold(FunctionOperation::And, FunctionId::TRUE, inner))
            }
            Condition::Any(inner) => {
                each(inner).and_then(|inner| self.fold(FunctionOperation::Or, FunctionId::FALSE, inner))
            }
            Condition::In(part, states) => {
                let (level, state) = levels.part(*part);
                self.of_level(level, |number| states.contains(state(number)).into())
            }
            Condition::At(part, wanted) => {
                let (level, state) = levels.part(*part);
                self.of_level(level, |number| (state(number) == *wanted).into())
            }
            Condition::Compare(comparison, terms) => {
                let (left, right) = (self.term(&terms[0], levels)?, self.term(&terms[1], levels)?);
                self.apply(FunctionOperation::Compare(*comparison), left, right)
            }
            Condition::Member(term, values) => {
                let term = self.term(term, levels)?;
                self.mapped(&[term], &|value| values.contains(value[0]).into(), &mut HashMap::new())
            }
            Condition::Not(inner) => self.condition(inner, levels).and_then(|inner| self.negated(inner)),
        }
    }

    /// The function whose value is what `map` makes of the values of `operands`.
    fn mapped(
        &mut self,
        operands: &[FunctionId],
        map: &impl Fn(&[i64]) -> i64,
        known: &mut HashMap<SmallVec<[FunctionId; 2]>, FunctionId>,
    ) -> Result<FunctionId, Stop> {
        let constant = |operand: &FunctionId| match self.nodes[operand.0 as usize] {
            FunctionNode::Constant(value) => Some(value),
            FunctionNode::Branch { .. } => None,
        };
        if let Some(values) = operands.iter().map(constant).collect::<Option<SmallVec<[i64; 2]>>>() {
            return Ok(self.constant(map(&values)));
        }
        if let Some(&result) = known.get(operands) {
            return Ok(result);
        }
        let level = operands.iter().fold(Level::BELOW_ALL, |top, &operand| top.min(self.level(operand)));
        let result = self.branch(level, |this, number| {
            let given: SmallVec<[FunctionId; 2]> =
                operands.iter().map(|&operand| this.given(operand, level, number)).collect();
            this.mapped(&given, map, known)
        })?;
        known.insert(operands.into(), result);
        // The store does not hold `known`, so its memory is counted as that of an unfinished node.
        self.spend(1, 8 * known.len())?;
        Ok(result)
    }

    /// The function that is `then` where `test` holds, and `otherwise` elsewhere.
    fn chosen(
        &mut self,
        test: FunctionId,
        then: FunctionId,
        otherwise: FunctionId,
    ) -> Result<FunctionId, Stop> {
        let times = FunctionOperation::Arithmetic(Arithmetic::Multiply);
        let fails = self.negated(test)?;
        let (first, second) = (self.apply(times, test, then)?, self.apply(times, fails, otherwise)?);
        self.apply(FunctionOperation::Arithmetic(Arithmetic::Add), first, second)
    }

    /// What `result` makes of the place among the items that the indices of `lookup` pick, if they have one.
    pub(super) fn of_pick<T>(
        &mut self,
        lookup: &Lookup<T>,
        result: impl Fn(Option<usize>) -> i64,
        levels: &impl LevelMap,
    ) -> Result<FunctionId, Stop> {
        let indices =
            lookup.indices.iter().map(|index| self.term(index, levels)).collect::<Result<Vec<_>, _>>()?;
        self.mapped(&indices, &|key| result(lookup.array.position(key)), &mut HashMap::new())
    }

    /// A table takes one pass over the diagram of its indices, and an indexed variable one for each element.
    fn lookup(&mut self, lookup: &Lookup<Term>, levels: &impl LevelMap) -> Result<FunctionId, Stop> {
        let items = lookup.array.items();
        if let Some(filler) = lookup.filler().as_constant() {
            let entry = |place: Option<usize>| place.and_then(|at| items[at].as_constant()).unwrap_or(filler);
            return self.of_pick(lookup, entry, levels);
        }
        let place = self.of_pick(lookup, |place| place.unwrap_or(0) as i64, levels)?;
        let mut result = self.term(lookup.filler(), levels)?;
        for (at, item) in items.iter().enumerate().skip(1) {
            let is_picked = self.with_value(FunctionId::TRUE, place, at as i64)?;
            let item = self.term(item, levels)?;
            result = self.chosen(is_picked, item, result)?;
        }
        Ok(result)
    }

    pub(crate) fn term(&mut self, term: &Term, levels: &impl LevelMap) -> Result<FunctionId, Stop> {
        match term {
            Term::Constant(value) | Term::Symbol(value, _) => Ok(self.constant(*value)),
            Term::Conditional(branches, otherwise) => {
                branches.iter().try_rfold(self.term(otherwise, levels)?, |rest, (test, term)| {
                    let (test, term) = (self.condition(test, levels)?, self.term(term, levels)?);
                    self.chosen(test, term, rest)
                })
            }
            Term::Lookup(lookup) => self.lookup(lookup, levels),
            Term::Variable(variable) => {
                let (level, value) = levels.variable(*variable);
                self.of_level(level, value)
            }
            Term::Indicator(condition) => self.condition(condition, levels),
            Term::Absolute(inner) => {
                let inner = self.term(inner, levels)?;
                let negative = self.apply(
                    FunctionOperation::Arithmetic(Arithmetic::Subtract),
                    FunctionId::FALSE,
                    inner,
                )?;
                self.apply(FunctionOperation::Arithmetic(Arithmetic::Maximum), inner, negative)
            }
            Term::Chain(first, rest) => {
                let first = self.term(first, levels)?;
                let rest = rest
                    .iter()
                    .map(|(operation, term)| Ok((*operation, self.term(term, levels)?)))
                    .collect::<Result<Vec<_>, Stop>>()?;
                // A count is a sum of zeros and ones, which cannot overflow in any order. So it is added up from the
                // lowest level, which keeps the diagrams small.
                let is_count = first == FunctionId::FALSE
                    && matches!(term, Term::Chain(_, rest) if rest.iter().all(|step| matches!(step, (Arithmetic::Add, Term::Indicator(_)))));
                match is_count {
                    true => self.fold(
                        FunctionOperation::Arithmetic(Arithmetic::Add),
                        first,
                        rest.into_iter().map(|step| step.1).collect(),
                    ),
                    false => rest.into_iter().try_fold(first, |left, (operation, right)| {
                        self.apply(FunctionOperation::Arithmetic(operation), left, right)
                    }),
                }
            }
        }
    }
}
