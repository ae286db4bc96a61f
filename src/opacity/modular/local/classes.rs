//! What the secret and the covers ask of each group.
//!
//! Both conditions become decision diagrams with a level for each group. Two states of a group are in one *class*
//! if no node tells them apart. So whether a product of estimates leaks depends only on which classes each estimate
//! has, whatever the conditions are like. A set of classes is a mask of bits.

use hashbrown::HashMap;

use super::super::groups::Grouping;
use super::super::problem::NetworkProblem;
use crate::automaton::StateId;
use crate::budget::{Meter, Stop};
use crate::network::Valuation;
use crate::symbolic::{FunctionId, Functions, Level, LevelMap, LevelOrder};

pub(super) type ClassSet = u64;

pub(super) struct SecrecyClasses<'m> {
    functions: Functions<'m>,
    secret: FunctionId,
    covers: FunctionId,
    /// The group at each level.
    pub groups: Vec<usize>,
    /// For each group, the class of each state, and a state of each class.
    of_state: Vec<Vec<u8>>,
    members: Vec<Vec<u32>>,
    /// If a state is secret when some group's is, and a cover otherwise: for each group, its secret classes.
    pub local_secrets: Option<Vec<ClassSet>>,
}

/// What is left of the secret and of the covers, once the upper groups have chosen from their estimates in every way.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Remainders {
    secret: Vec<FunctionId>,
    covers: Vec<FunctionId>,
}

impl Remainders {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.secret[..]) + size_of_val(&self.covers[..])
    }
}

struct GroupLevels<'a>(&'a Grouping<'a, 'a>, &'a [Level]);

impl LevelMap for GroupLevels<'_> {
    fn part(&self, part: usize) -> (Level, impl Fn(u32) -> StateId) {
        (self.1[self.0.places[part].0], move |state| (self.0, StateId(state)).state(part))
    }

    fn variable(&self, variable: usize) -> (Level, impl Fn(u32) -> i64) {
        let group = self.0.places[self.0.component_of_variable(variable)].0;
        (self.1[group], move |state| (self.0, StateId(state)).value(variable))
    }
}

impl<'m> SecrecyClasses<'m> {
    /// It is `None` if some group has more classes than a mask has bits.
    pub(super) fn new(
        problem: &NetworkProblem,
        grouping: &Grouping,
        meter: &'m Meter,
    ) -> Result<Option<SecrecyClasses<'m>>, Stop> {
        let count = grouping.groups.len();
        let ties = problem
            .network
            .alphabet
            .events()
            .map(|event| grouping.movers(&problem.wiring, event))
            .filter(|tie| tie.len() > 1);
        let size = |group: usize| grouping.groups[group].automaton.state_count();
        let LevelOrder { levels, components: groups } = LevelOrder::new(
            &(0..count).map(size).collect::<Vec<_>>(),
            ties.map(|tie| tie.to_vec()).collect(),
        );
        let mut functions = Functions::new(groups.iter().map(|&group| size(group)).collect(), meter.lease());
        let secret = functions.condition(&problem.network.secret, &GroupLevels(grouping, &levels))?;
        let covers = functions.condition(&problem.covers, &GroupLevels(grouping, &levels))?;

        let mut of_state: Vec<Vec<u8>> = (0..count).map(|group| vec![0; size(group)]).collect();
        let (mut members, mut refined, mut lease) = (vec![vec![0]; count], HashMap::new(), meter.lease());
        for node in functions.descendants(&[secret, covers])? {
            let level = functions.level(node);
            let Some(&group) = groups.get(level.index()) else { continue };
            lease.tick(size(group), || 0)?;
            refined.clear();
            members[group].clear();
            for (state, class) in (0..).zip(&mut of_state[group]) {
                *class = *refined.entry((*class, functions.given(node, level, state))).or_insert_with(|| {
                    members[group].push(state);
                    members[group].len() as u8 - 1
                });
                if members[group].len() > ClassSet::BITS as usize {
                    return Ok(None);
                }
            }
        }
        let has_no_neutral = functions.negated(secret)? == covers;
        let mut classes =
            SecrecyClasses { functions, secret, covers, groups, of_state, members, local_secrets: None };
        classes.local_secrets = has_no_neutral.then(|| classes.find_local_secrets()).flatten();
        Ok(Some(classes))
    }

    /// The covers are a conjunction over the groups exactly if their diagram is one path to true.
    fn find_local_secrets(&self) -> Option<Vec<ClassSet>> {
        let (mut secrets, mut node) = (vec![0; self.groups.len()], self.covers);
        while node != FunctionId::TRUE {
            let level = self.functions.level(node);
            let (group, mut next) = (*self.groups.get(level.index())?, None);
            for (class, &state) in self.members[group].iter().enumerate() {
                match self.functions.given(node, level, state) {
                    FunctionId::FALSE => secrets[group] |= 1 << class,
                    child if *next.get_or_insert(child) == child => {}
                    _ => return None,
                }
            }
            node = next?;
        }
        Some(secrets)
    }

    pub(super) fn has_no_secret(&self) -> bool {
        self.secret == FunctionId::FALSE
    }

    pub(super) fn count(&self, group: usize) -> usize {
        self.members[group].len()
    }

    #[inline]
    pub(super) fn of(&self, group: usize, state: StateId) -> u8 {
        self.of_state[group][state.index()]
    }

    pub(super) fn whole(&self) -> Remainders {
        Remainders { secret: vec![self.secret], covers: vec![self.covers] }
    }

    /// Each class in `estimate`, with what it leaves of `function`.
    fn choices(
        &self,
        function: FunctionId,
        level: Level,
        estimate: ClassSet,
    ) -> impl Iterator<Item = (usize, FunctionId)> + '_ {
        let members = self.members[self.groups[level.index()]]
            .iter()
            .enumerate()
            .filter(move |(class, _)| estimate >> class & 1 == 1);
        members.map(move |(class, &state)| (class, self.functions.given(function, level, state)))
    }

    /// Lets the group at `level` choose from `estimate`. It is `None` if no leak can come of that, since no secret is
    /// left or a cover is certain. So after the last level, any remainders mean a leak.
    pub(super) fn narrowed(
        &self,
        before: &Remainders,
        level: Level,
        estimate: ClassSet,
    ) -> Option<Remainders> {
        let each = |functions: &[FunctionId]| {
            let choices = functions.iter().flat_map(|&function| self.choices(function, level, estimate));
            let mut left: Vec<FunctionId> =
                choices.map(|choice| choice.1).filter(|&left| left != FunctionId::FALSE).collect();
            left.sort_unstable();
            left.dedup();
            left
        };
        let after = Remainders { secret: each(&before.secret), covers: each(&before.covers) };
        (!after.secret.is_empty() && !after.covers.contains(&FunctionId::TRUE)).then_some(after)
    }

    /// Groups, each with a class of its estimate, that together make a state secret. `estimates` are by level.
    pub(super) fn secret_among(&self, estimates: &[ClassSet]) -> Option<Vec<(usize, ClassSet)>> {
        let (mut came_from, mut stack): (HashMap<_, _>, _) =
            (HashMap::from([(self.secret, None)]), vec![self.secret]);
        while let Some(node) = stack.pop() {
            let level = self.functions.level(node);
            for (class, child) in estimates
                .get(level.index())
                .into_iter()
                .flat_map(|&estimate| self.choices(node, level, estimate))
            {
                came_from.entry(child).or_insert_with(|| {
                    stack.push(child);
                    Some((node, (self.groups[level.index()], 1 << class)))
                });
            }
        }
        let last = *came_from.get(&FunctionId::TRUE)?;
        Some(std::iter::successors(last, |(node, _)| came_from[node]).map(|step| step.1).collect())
    }
}
