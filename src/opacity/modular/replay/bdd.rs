//! The possible states, exactly, as a binary decision diagram of the crate `biodivine-lib-bdd`.
//!
//! Each component is a number in binary, with each bit beside its value after a step. A term is a list of its
//! values, each with the states in which it has that value.

use std::collections::{BTreeMap, BTreeSet};

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet, op_function};

use super::super::problem::NetworkProblem;
use super::covers::PossibleStates;
use crate::automaton::{EventId, StateId};
use crate::budget::{Lease, Meter, Stop};
use crate::network::{Assignment, Clause, Condition, Effects, Network, NewValues, Term};
use crate::symbolic::LevelOrder;

/// The ways to take an event, by the components that they write.
type Ways = BTreeMap<Vec<usize>, Bdd>;
type TermCases = BTreeMap<i64, Bdd>;

/// Which of a bit's two variables is meant.
const NOW: usize = 0;
const NEXT: usize = 1;

/// The steps that write some components.
struct BddRelation {
    steps: Bdd,
    written: [Vec<BddVariable>; 2],
    /// That each written bit is the same now and next.
    same: Bdd,
}

pub(super) struct Diagrams<'p> {
    problem: &'p NetworkProblem<'p>,
    variables: BddVariableSet,
    /// For each component, its bits.
    bits: Vec<Vec<[BddVariable; 2]>>,
    /// For each unobservable event and for the first event of each look, once it is needed.
    relations: Vec<Option<Vec<BddRelation>>>,
    /// The unobservable events, from the top of the diagram down.
    hidden: Vec<EventId>,
    covers: Bdd,
    possible: Bdd,
    lease: Lease<'p>,
}

impl<'p> Diagrams<'p> {
    pub(super) fn new(problem: &'p NetworkProblem<'p>, meter: &'p Meter) -> Result<Diagrams<'p>, Stop> {
        let network = problem.network;
        let LevelOrder { levels, components } = LevelOrder::of_network(network, &problem.wiring);
        let width = |component| network.component_size(component).next_power_of_two().ilog2() as usize;
        let count = u16::try_from(2 * (0..levels.len()).map(width).sum::<usize>())
            .ok()
            .filter(|&count| count < u16::MAX - 1)
            .ok_or(Stop::Memory)?;
        let (variables, mut bits) = (BddVariableSet::new_anonymous(count), vec![Vec::new(); levels.len()]);
        let all = variables.variables();
        let mut pairs = all.chunks(2).map(|pair| [pair[0], pair[1]]);
        components
            .into_iter()
            .for_each(|component| bits[component] = pairs.by_ref().take(width(component)).collect());
        let mut hidden: Vec<EventId> =
            network.alphabet.events().filter(|&event| !network.alphabet.is_observable(event)).collect();
        hidden.sort_by_key(|&event| problem.wiring.movers(event).iter().map(|mover| levels[mover.0]).min());
        let (covers, possible, relations) =
            (variables.mk_true(), variables.mk_true(), network.alphabet.events().map(|_| None).collect());
        let mut this =
            Diagrams { problem, variables, bits, relations, hidden, covers, possible, lease: meter.lease() };
        this.covers = this.condition(&problem.covers, None)?;
        let initial = (0..levels.len())
            .map(|component| this.any_of(component, network.initial_numbers(component)))
            .collect::<Result<_, _>>()?;
        this.possible = this.joined(initial, true)?;
        Ok(this)
    }

    fn network(&self) -> &'p Network {
        self.problem.network
    }

    /// The crate's operations cannot be interrupted, so each result is counted, with room for the next to be larger.
    fn counted(&mut self, bdd: Bdd) -> Result<Bdd, Stop> {
        self.lease.tick(16 + 8 * bdd.size(), || 256 * (bdd.size() + self.possible.size()))?;
        Ok(bdd)
    }

    fn is(&self, component: usize, number: u32, when: usize) -> Bdd {
        let values: Vec<_> = self.bits[component]
            .iter()
            .rev()
            .enumerate()
            .map(|(at, bit)| (bit[when], number >> at & 1 == 1))
            .collect();
        self.variables.mk_conjunctive_clause(&BddPartialValuation::from_values(&values))
    }

    fn any_of(&mut self, component: usize, numbers: impl Iterator<Item = u32>) -> Result<Bdd, Stop> {
        let each =
            numbers.map(|number| self.counted(self.is(component, number, NOW))).collect::<Result<_, _>>()?;
        self.joined(each, false)
    }

    /// All of them, or any. They are joined in pairs, so that few operations are on large diagrams.
    fn joined(&mut self, mut bdds: Vec<Bdd>, is_all: bool) -> Result<Bdd, Stop> {
        while bdds.len() > 1 {
            let join = |pair: &[Bdd]| {
                if is_all { pair[0].and(&pair[pair.len() - 1]) } else { pair[0].or(&pair[pair.len() - 1]) }
            };
            bdds = bdds.chunks(2).map(|pair| self.counted(join(pair))).collect::<Result<_, _>>()?;
        }
        Ok(bdds
            .pop()
            .unwrap_or_else(|| if is_all { self.variables.mk_true() } else { self.variables.mk_false() }))
    }

    fn add<K: Ord>(&mut self, map: &mut BTreeMap<K, Bdd>, key: K, bdd: Bdd) -> Result<(), Stop> {
        let bdd = self.counted(map.get(&key).map_or_else(|| bdd.clone(), |earlier| earlier.or(&bdd)))?;
        if !bdd.is_false() {
            map.insert(key, bdd);
        }
        Ok(())
    }

    /// `effects` are those of the part whose numbers the condition has, if it is a guard.
    fn condition(&mut self, condition: &Condition, effects: Option<&Effects>) -> Result<Bdd, Stop> {
        let in_network = |own: &usize| effects.map_or(*own, |effects| effects.parts[*own]);
        match condition {
            Condition::In(part, states) => self.any_of(in_network(part), states.iter().map(|state| state.0)),
            Condition::At(part, state) => Ok(self.is(in_network(part), state.0, NOW)),
            Condition::Not(inner) => Ok(self.condition(inner, effects)?.not()),
            Condition::All(inner) | Condition::Any(inner) => {
                let each =
                    inner.iter().map(|inner| self.condition(inner, effects)).collect::<Result<_, _>>()?;
                self.joined(each, matches!(condition, Condition::All(_)))
            }
            Condition::Member(term, values) => {
                let members =
                    self.term(term, effects)?.into_iter().filter(|(value, _)| values.contains(*value));
                self.joined(members.map(|member| member.1).collect(), false)
            }
            Condition::Compare(comparison, terms) => {
                let (left, right) = (self.term(&terms[0], effects)?, self.term(&terms[1], effects)?);
                let mut holds =
                    self.combined(&left, &right, |left, right| comparison.holds(left, right).then_some(1))?;
                Ok(holds.remove(&1).unwrap_or_else(|| self.variables.mk_false()))
            }
        }
    }

    fn combined(
        &mut self,
        left: &TermCases,
        right: &TermCases,
        apply: impl Fn(i64, i64) -> Option<i64>,
    ) -> Result<TermCases, Stop> {
        let mut values = TermCases::new();
        for ((left, here), (right, there)) in
            left.iter().flat_map(|left| right.iter().map(move |right| (left, right)))
        {
            let held = self.lease.bytes();
            match apply(*left, *right) {
                Some(value) => self.add(&mut values, value, here.and(there))?,
                None => self.lease.tick(1, || held)?,
            }
        }
        Ok(values)
    }

    fn term(&mut self, term: &Term, effects: Option<&Effects>) -> Result<TermCases, Stop> {
        let constant = |value| TermCases::from([(value, self.variables.mk_true())]);
        match term {
            Term::Constant(value) | Term::Symbol(value, _) => Ok(constant(*value)),
            Term::Conditional(branches, otherwise) => {
                let tests = branches.iter().map(|(test, term)| Ok((self.condition(test, effects)?, term)));
                let tests = tests.collect::<Result<_, Stop>>()?;
                self.first_of(tests, otherwise, effects)
            }
            Term::Lookup(lookup) => {
                let picks = self.picks(&lookup.indices, lookup.array.keys(), effects)?;
                self.first_of(picks.into_iter().zip(lookup.array.items()).collect(), lookup.filler(), effects)
            }
            Term::Variable(own) => {
                let variable = effects.map_or(*own, |effects| effects.variables[*own]);
                let (values, component) =
                    (&self.network().variables[variable].values, self.network().parts.len() + variable);
                self.lease.resize((values.len() as usize).saturating_mul(512))?;
                (0..values.len())
                    .map(|position| {
                        Ok((values.get(position), self.counted(self.is(component, position as u32, NOW))?))
                    })
                    .collect()
            }
            Term::Indicator(condition) => self
                .condition(condition, effects)
                .map(|holds| TermCases::from([(0, holds.not()), (1, holds)])),
            Term::Absolute(inner) => {
                let (zero, inner) = (constant(0), self.term(inner, effects)?);
                self.combined(&inner, &zero, |value, _| value.checked_abs())
            }
            Term::Chain(first, rest) => {
                rest.iter().try_fold(self.term(first, effects)?, |left, (operation, right)| {
                    let right = self.term(right, effects)?;
                    self.combined(&left, &right, |left, right| operation.apply(left, right))
                })
            }
        }
    }

    /// The term beside the first test that holds, or else `otherwise`.
    fn first_of(
        &mut self,
        tests: Vec<(Bdd, &Term)>,
        otherwise: &Term,
        effects: Option<&Effects>,
    ) -> Result<TermCases, Stop> {
        let (mut cases, mut left) = (TermCases::new(), self.variables.mk_true());
        for (test, term) in tests.into_iter().chain([(left.clone(), otherwise)]) {
            let here = left.and(&test);
            for (value, states) in self.term(term, effects)? {
                self.add(&mut cases, value, states.and(&here))?;
            }
            left = self.counted(left.and_not(&test))?;
        }
        Ok(cases)
    }

    /// For each key, the states in which the indices are that key.
    fn picks(
        &mut self,
        indices: &[Term],
        keys: &[Box<[i64]>],
        effects: Option<&Effects>,
    ) -> Result<Vec<Bdd>, Stop> {
        let indices = indices.iter().map(|index| self.term(index, effects)).collect::<Result<Vec<_>, _>>()?;
        let picks = keys.iter().map(|key| {
            let each = indices.iter().zip(key).map(|(cases, value)| cases.get(value).cloned());
            match each.collect() {
                Some(each) => self.joined(each, true),
                None => Ok(self.variables.mk_false()),
            }
        });
        picks.collect()
    }

    /// The ways to take a clause, with what each demands of the components now and next.
    fn clause(&mut self, clause: &Clause, effects: &Effects) -> Result<Ways, Stop> {
        let guard = self.condition(&clause.guard, Some(effects))?;
        let mut ways =
            Ways::from([(Vec::new(), guard.and(&self.condition(&clause.defined, Some(effects))?))]);
        for assignment in &clause.assignments {
            let own = self.assignment(assignment, effects)?;
            ways = self.together(&ways, &own)?;
        }
        Ok(ways)
    }

    /// One way for each variable that the target can be.
    fn assignment(&mut self, assignment: &Assignment, effects: &Effects) -> Result<Ways, Stop> {
        let (network, mut ways) = (self.network(), Ways::new());
        for (is_picked, own) in assignment.target.cases() {
            let variable = effects.variables[own];
            let (set, component) = (&network.variables[variable].values, network.parts.len() + variable);
            let anywhere = self.variables.mk_true();
            let cases: Box<dyn Iterator<Item = (i64, Bdd)>> = match &assignment.values {
                NewValues::One(term) => Box::new(self.term(term, Some(effects))?.into_iter()),
                NewValues::Among(offered) => Box::new(
                    set.members().filter(|&value| offered.contains(value)).zip(std::iter::repeat(anywhere)),
                ),
                NewValues::Any => Box::new(set.members().zip(std::iter::repeat(anywhere))),
            };
            let mut steps = Vec::new();
            for (position, states) in cases.filter_map(|(value, states)| Some((set.position(value)?, states)))
            {
                self.lease.resize(steps.len().saturating_mul(512))?;
                steps.push(self.counted(states.and(&self.is(component, position as u32, NEXT)))?);
            }
            let steps = self.joined(steps, false)?.and(&self.condition(&is_picked, Some(effects))?);
            self.add(&mut ways, vec![component], steps)?;
        }
        Ok(ways)
    }

    /// One of `first` and one of `second` at once.
    fn together(&mut self, first: &Ways, second: &Ways) -> Result<Ways, Stop> {
        let mut ways = Ways::new();
        for (first, second) in first.iter().flat_map(|first| second.iter().map(move |second| (first, second)))
        {
            let mut written = [&first.0[..], second.0].concat();
            written.sort_unstable();
            written.dedup();
            self.add(&mut ways, written, first.1.and(second.1))?;
        }
        Ok(ways)
    }

    fn part_ways(&mut self, part: usize, event: EventId) -> Result<Ways, Stop> {
        let (network, mut ways) = (self.network(), Ways::new());
        for (position, (StateId(source), _, StateId(target))) in
            network.parts[part].transitions().enumerate().filter(|(_, step)| step.1 == event)
        {
            let moves = self.is(part, source, NOW).and(&self.is(part, target, NEXT));
            let Some(effects) = &network.effects[part] else {
                self.add(&mut ways, vec![part], moves)?;
                continue;
            };
            for (_, clause) in effects.clauses_at(position) {
                for (written, demands) in self.clause(clause, effects)? {
                    self.add(&mut ways, [written, vec![part]].concat(), moves.and(&demands))?;
                }
            }
        }
        Ok(ways)
    }

    /// The steps of all these events. Those that write different components stay apart unless their union is small.
    fn relations_of(&mut self, events: &[EventId]) -> Result<Vec<BddRelation>, Stop> {
        let mut pieces: Vec<(Vec<usize>, Bdd)> = Vec::new();
        for &event in events {
            let mut ways = Ways::from([(Vec::new(), self.variables.mk_true())]);
            for &(part, own) in self.problem.wiring.movers(event) {
                let own = self.part_ways(part, own)?;
                ways = self.together(&ways, &own)?;
            }
            pieces.extend(ways);
        }
        loop {
            let mut fewer = Vec::new();
            for pair in pieces.chunks(2) {
                let both = if let [first, second] = pair { self.small_union(first, second)? } else { None };
                fewer.extend(both.map_or_else(|| pair.to_vec(), |both| vec![both]));
            }
            if fewer.len() == pieces.len() {
                break;
            }
            pieces = fewer;
        }
        let relation = |(written, steps): (Vec<usize>, Bdd)| {
            let bits = |when: usize| {
                written.iter().flat_map(|&component| &self.bits[component]).map(|bit| bit[when]).collect()
            };
            Ok(BddRelation {
                steps,
                written: [NOW, NEXT].map(bits),
                same: self.unchanged(written.iter().copied())?,
            })
        };
        pieces.into_iter().map(relation).collect()
    }

    /// That each of these components is the same now and next.
    fn unchanged(&mut self, components: impl Iterator<Item = usize>) -> Result<Bdd, Stop> {
        let same =
            |bit: &[BddVariable; 2]| self.variables.mk_var(bit[NOW]).iff(&self.variables.mk_var(bit[NEXT]));
        self.joined(components.flat_map(|component| &self.bits[component]).map(same).collect(), true)
    }

    /// The steps of two relations, each with the components that it writes, unless their diagram is much larger than both.
    fn small_union(
        &mut self,
        first: &(Vec<usize>, Bdd),
        second: &(Vec<usize>, Bdd),
    ) -> Result<Option<(Vec<usize>, Bdd)>, Stop> {
        let written = BTreeSet::from_iter(first.0.iter().chain(&second.0).copied());
        let mut union = self.variables.mk_false();
        let mut size = 0;
        for (own, steps) in [first, second] {
            let frame =
                self.unchanged(written.iter().copied().filter(|component| !own.contains(component)))?;
            size += steps.size() + frame.size();
            union = self.counted(union.or(&steps.and(&frame)))?;
        }
        Ok((union.size() <= 2 * size).then(|| (written.into_iter().collect(), union)))
    }

    /// Where these events lead from the possible states. They are one unobservable event, or all events of one look.
    fn image(&mut self, events: &[EventId]) -> Result<Bdd, Stop> {
        let known = self.relations[events[0].index()].take();
        let relations = known.map_or_else(|| self.relations_of(events), Ok)?;
        let mut images = Vec::new();
        for BddRelation { steps, written, same } in &relations {
            let next = Bdd::binary_op_with_exists(&self.possible, steps, op_function::and, &written[NOW]);
            images.push(self.counted(Bdd::binary_op_with_exists(
                &next,
                same,
                op_function::and,
                &written[NEXT],
            ))?);
        }
        self.relations[events[0].index()] = Some(relations);
        self.joined(images, false)
    }
}

impl PossibleStates for Diagrams<'_> {
    fn observe(&mut self, events: &[EventId]) -> Result<(), Stop> {
        self.possible = self.image(events)?;
        Ok(())
    }

    /// Events are taken down the diagram and up again in turn, so that a chain of them is followed in few rounds.
    fn wander(&mut self, through_covers: bool) -> Result<(), Stop> {
        loop {
            let before = self.possible.clone();
            for at in 0..self.hidden.len() {
                let image = self.image(&[self.hidden[at]])?;
                self.possible = self.counted(self.possible.or(&if through_covers {
                    image.and(&self.covers)
                } else {
                    image
                }))?;
            }
            if self.possible.and_not(&before).is_false() {
                return Ok(());
            }
            self.hidden.reverse();
        }
    }

    fn keep_covers(&mut self) -> Result<(), Stop> {
        self.possible = self.counted(self.possible.and(&self.covers))?;
        Ok(())
    }

    fn is_empty(&mut self) -> Result<bool, Stop> {
        Ok(self.possible.is_false())
    }
}
