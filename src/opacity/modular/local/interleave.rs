//! From a word of the monitors to a run of the network.
//!
//! Each group finds a run of its own for the letters that it has. Groups share nothing but letters, so these runs fit
//! together: before each letter, each of its groups takes the silent steps that lead up to it.

use super::super::groups::Grouping;
use super::super::problem::NetworkProblem;
use super::super::route::{LeakRoute, Path, SecretPlace, Terrain};
use super::classes::{ClassSet, SecrecyClasses};
use super::letters::{Letter, Letters};
use crate::automaton::{Edge, EventId, StateId};
use crate::budget::{Meter, Stop};
use crate::network::{Changes, Run};

/// A word that leaks to the intruder of the [`Letters`].
pub(super) struct Lead {
    /// It has no marks.
    pub word: Vec<Letter>,
    /// The place of the secret, in letters of the whole word.
    pub secret: SecretPlace,
    /// The groups that make the state there secret, each with the classes that will do.
    pub wanted: Vec<(usize, ClassSet)>,
}

struct GroupTerrain<'a> {
    grouping: &'a Grouping<'a, 'a>,
    classes: &'a SecrecyClasses<'a>,
    letters: &'a Letters,
    group: usize,
    wanted: ClassSet,
}

impl Terrain for GroupTerrain<'_> {
    fn initial_states(&mut self) -> Result<Vec<StateId>, Stop> {
        Ok(self.grouping.groups[self.group].automaton.initial.clone())
    }

    fn steps(&mut self, state: StateId) -> Result<Vec<(Edge, Option<EventId>)>, Stop> {
        let group = &self.grouping.groups[self.group];
        let edges = group
            .automaton
            .graph
            .row(state)
            .iter()
            .map(|edge| Edge { event: group.events[edge.event.index()], ..*edge });
        Ok(edges.map(|edge| (edge, self.letters.of(edge.event))).collect())
    }

    fn is_secret(&mut self, state: StateId) -> Result<bool, Stop> {
        Ok(self.wanted >> self.classes.of(self.group, state) & 1 == 1)
    }
}

/// A run that follows the lead, and the number of its steps before the moment of the secret.
pub(super) fn run(
    lead: &Lead,
    problem: &NetworkProblem,
    grouping: &Grouping,
    classes: &SecrecyClasses,
    letters: &Letters,
    meter: &Meter,
) -> Result<(Run, usize), Stop> {
    let moment = if let SecretPlace::After(moment) = lead.secret { Some(moment) } else { None };
    let groups_of = |letter| grouping.movers(&problem.wiring, letter);
    let mut routes: Vec<LeakRoute> = grouping
        .groups
        .iter()
        .map(|_| LeakRoute { looks: Vec::new(), secret: SecretPlace::Anywhere })
        .collect();
    let (before, after) = lead.word.split_at(moment.unwrap_or(0));
    let add = |routes: &mut [LeakRoute], word: &[Letter]| {
        word.iter().for_each(|&letter| {
            groups_of(letter).into_iter().for_each(|group| routes[group].looks.push(letter))
        })
    };
    add(&mut routes, before);
    let mut wanted = vec![0; routes.len()];
    for &(group, classes) in &lead.wanted {
        routes[group].secret = moment.map_or(lead.secret, |_| SecretPlace::After(routes[group].looks.len()));
        wanted[group] = classes;
    }
    add(&mut routes, after);
    let mut lease = meter.lease();
    let follow = |(group, route): (usize, &LeakRoute)| {
        route.follow(
            &mut GroupTerrain { grouping, classes, letters, group, wanted: wanted[group] },
            &mut lease,
        )
    };
    let paths = routes.iter().enumerate().map(follow).collect::<Result<Vec<Path>, Stop>>()?;

    let start = grouping
        .places
        .iter()
        .enumerate()
        .map(|(component, place)| grouping.number(component, paths[place.0].start))
        .collect();
    let mut weaver = Weaver {
        grouping,
        taken: vec![0; paths.len()],
        paths: &paths,
        run: Run { start, steps: Vec::new() },
    };
    let weave = |weaver: &mut Weaver, word: &[Letter]| {
        for &letter in word {
            let groups = groups_of(letter);
            for &group in &groups {
                while letters.of(weaver.next_event(group)).is_none() {
                    weaver.step(&[group]);
                }
            }
            weaver.step(&groups);
        }
    };
    weave(&mut weaver, before);
    for &(group, _) in &lead.wanted {
        (weaver.taken[group]..paths[group].moment).for_each(|_| weaver.step(&[group]));
    }
    let steps_before = weaver.run.steps.len();
    weave(&mut weaver, after);
    Ok((weaver.run, steps_before))
}

struct Weaver<'a> {
    grouping: &'a Grouping<'a, 'a>,
    paths: &'a [Path],
    /// How many steps of each path are in the run.
    taken: Vec<usize>,
    run: Run,
}

impl Weaver<'_> {
    fn next_event(&self, group: usize) -> EventId {
        self.paths[group].steps[self.taken[group]].event
    }

    /// These groups take their next step together.
    fn step(&mut self, groups: &[usize]) {
        let (event, mut changes) = (self.next_event(groups[0]), Changes::new());
        for &group in groups {
            let (path, taken) = (&self.paths[group], self.taken[group]);
            let source = taken.checked_sub(1).map_or(path.start, |last| path.steps[last].target);
            for &component in &self.grouping.groups[group].components {
                let number = self.grouping.number(component, path.steps[taken].target);
                changes.extend(
                    (number != self.grouping.number(component, source)).then_some((component, number)),
                );
            }
            self.taken[group] += 1;
        }
        changes.sort_unstable();
        self.run.steps.push((event, changes));
    }
}
