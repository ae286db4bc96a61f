//! The order in which the local method asks its questions, and when it merges groups.
//!
//! The invariant is that "opaque" comes only from an inquiry that implies the notion, put for an intruder who sees at
//! least as much as the real one; and that a leak counts only once it has been replayed. Each round merges tied groups
//! in pairs, and the method gives up when one group is left, since that would be the whole product.

use super::super::groups::{GroupForest, Grouping};
use super::super::problem::{NetworkProblem, NetworkWitness};
use super::super::replay::{self, Thoroughness};
use super::super::route::SecretPlace;
use super::abstraction::{Abstraction, Settled};
use super::classes::{Remainders, SecrecyClasses};
use super::dfa::{Dfa, LEAK};
use super::interleave::{self, Lead};
use super::letters::{Letter, Letters};
use super::monitors::{Inquiry, monitor, window_counter};
use super::reachability::{Goal, word_to_any_leak, word_to_goal};
use crate::automaton::StateId;
use crate::budget::{Meter, Stop};
use crate::diagnostic::some_names;
use crate::network::{Cases, SecretValue, Term};
use crate::opacity::decision::{Decision, FoundLeak};
use crate::opacity::finding::Finding;
use crate::opacity::notion::{Cover, CoverRule};
use crate::opacity::task::Task;
use crate::symbolic::Level;

/// The most work on the product of one group: some seconds. Decision diagrams are the better hope beyond that.
const GROUP_WORK: u64 = 1 << 27;
/// The most values of a secret value that are checked one after another.
const MOST_VALUES: usize = 256;

/// What the method was doing when it ended.
enum LocalStage {
    /// It had no observer to build: the parts are too tightly tied, or their products too large.
    Grouping,
    /// Building the observer of these components.
    Observer(Vec<usize>),
    Combining,
}

pub(in crate::opacity) fn decide(task: &Task, meter: &Meter) -> Decision {
    let mut stage = LocalStage::Grouping;
    let mut search = || {
        let problem = task.problem_without_conflict(meter)?;
        let finding = match &problem.network.secret_value {
            Some(secret) => find_value_leak(problem, secret, meter, &mut stage)?,
            None => find_leak(problem, meter, &mut stage)?,
        };
        Ok(finding.map(FoundLeak::InNetwork))
    };
    let grounds = "the observers of the parts, run together, never give the secret away";
    Decision::of(search(), grounds, || match stage {
        LocalStage::Grouping => None,
        LocalStage::Observer(components) => {
            let names = task.query.network.component_names();
            Some(format!(
                "the observer of {} is too large",
                some_names(components.iter().map(|&at| &names[at]))
            ))
        }
        LocalStage::Combining => Some("the observers of the parts are too large together".into()),
    })
}

/// Checks each value of a secret value on its own, until one leaks.
fn find_value_leak(
    problem: &NetworkProblem,
    secret: &SecretValue,
    meter: &Meter,
    stage: &mut LocalStage,
) -> Result<Finding<NetworkWitness>, Stop> {
    let network = problem.network;
    if GroupForest::by_variables(network).group_count() == 1 {
        return Err(Stop::Unsupported);
    }
    let (terms, state_count): (Vec<Term>, _) =
        (secret.terms().cloned().collect(), |part| network.component_size(part));
    let values =
        Cases::new(&network.variables, &state_count).quick().image(&terms, &network.secret, MOST_VALUES);
    let mut finding = Ok(Finding::Opaque);
    for value in values.ok_or(Stop::Unsupported)? {
        meter.lease().tick(network.component_count() + network.alphabet.len(), || 0)?;
        match find_leak(&NetworkProblem::new(&network.for_value(&value), problem.rule), meter, stage) {
            Ok(Finding::Opaque) => {}
            Err(Stop::Unsupported) => finding = Err(Stop::Unsupported),
            leak_or_stop => return leak_or_stop,
        }
    }
    finding
}

/// A leak has been replayed. It fails with [`Stop::Unsupported`] if no grouping of the parts gives a verdict.
fn find_leak(
    problem: &NetworkProblem,
    meter: &Meter,
    stage: &mut LocalStage,
) -> Result<Finding<NetworkWitness>, Stop> {
    let mut partition = GroupForest::by_variables(problem.network);
    while partition.group_count() > 1 {
        *stage = LocalStage::Grouping;
        let Some(grouping) = Grouping::build(problem, &mut partition, GROUP_WORK, meter)? else { break };
        let Some(classes) = SecrecyClasses::new(problem, &grouping, meter)? else { break };
        let round = Round {
            problem,
            letters: Letters::new(problem, &grouping),
            grouping: &grouping,
            classes: &classes,
            meter,
        };
        if let Some(verdict) = round.decide(stage)? {
            return Ok(verdict);
        }
        if !partition.join_tied_pairs(problem) {
            break;
        }
    }
    Err(Stop::Unsupported)
}

/// The inquiries for a notion, the cheap ones first. Each comes with whether the notion holds if that inquiry finds no
/// leak. A current-state leak is a leak of every notion but initial-state opacity, so that is asked first. K matters
/// only if infinite-step opacity fails, so it is asked last.
fn inquiries(rule: CoverRule, has_local_secret: bool) -> Vec<(Inquiry, bool)> {
    match (rule.cover, rule.window) {
        (Cover::AtStart, _) => vec![(Inquiry::Start, true)],
        (Cover::AtMoment, Some(0)) => vec![(Inquiry::Present, true)],
        (Cover::AtMoment, None) => vec![(Inquiry::Present, false), (Inquiry::Past(None), true)],
        (Cover::AtMoment, window) => {
            vec![(Inquiry::Present, false), (Inquiry::Past(None), true), (Inquiry::Past(window), true)]
        }
        // If `Ever` finds no leak, each group has a run with its letters that never meets its secret. These fit together
        // into a run with no secret state, and so with no secret epoch of either type: a cover for all these notions.
        _ if has_local_secret => vec![(Inquiry::Present, false), (Inquiry::Ever, true)],
        _ => vec![(Inquiry::Present, false)],
    }
}

/// The work on one way of grouping the parts.
struct Round<'a> {
    problem: &'a NetworkProblem<'a>,
    grouping: &'a Grouping<'a, 'a>,
    classes: &'a SecrecyClasses<'a>,
    letters: Letters,
    meter: &'a Meter,
}

impl Round<'_> {
    /// It is `None` if this grouping cannot tell.
    fn decide(&self, stage: &mut LocalStage) -> Result<Option<Finding<NetworkWitness>>, Stop> {
        let (problem, rule) = (self.problem, self.problem.rule);
        if self.classes.has_no_secret() {
            return Ok(Some(Finding::Opaque));
        }
        let groups: Vec<usize> = self.grouping.places.iter().map(|place| place.0).collect();
        for (inquiry, is_enough) in inquiries(rule, self.classes.local_secrets.is_some()) {
            let Finding::Leaks(lead) = self.find_lead(inquiry, stage)? else {
                if is_enough {
                    return Ok(Some(Finding::Opaque));
                }
                continue;
            };
            let (run, moment) =
                interleave::run(&lead, problem, self.grouping, self.classes, &self.letters, self.meter)?;
            let Some(witness) = problem.witness(run, moment) else { continue };
            if witness.has_moment
                && rule
                    .window
                    .is_some_and(|k| witness.observed(&problem.network.alphabet)[1].len() as u64 > k)
            {
                continue;
            }
            let is_certain = self.letters.is_exact && inquiry != Inquiry::Ever;
            match replay::confirms_by(
                problem,
                &witness,
                &groups,
                if is_certain { Thoroughness::Exact } else { Thoroughness::Quick },
                self.meter,
            )? {
                true => return Ok(Some(Finding::Leaks(witness))),
                false if is_certain => return Err(Stop::Fault),
                // The later inquiries would find the same false lead.
                false if !self.letters.is_exact => break,
                false => {}
            }
        }
        Ok(None)
    }

    /// What the inquiry finds for the intruder who sees the letters of this round.
    fn find_lead(&self, inquiry: Inquiry, stage: &mut LocalStage) -> Result<Finding<Lead>, Stop> {
        let (mut monitors, mut memory) = (Vec::new(), self.meter.lease());
        let doing = self.meter.doing("building an observer for each part");
        for &number in &self.classes.groups {
            let group = &self.grouping.groups[number];
            let built = monitor(number, group, inquiry, self.classes, &self.letters, self.meter);
            let dfa = built.inspect_err(|_| *stage = LocalStage::Observer(group.components.clone()))?;
            memory.resize(memory.bytes() + dfa.bytes())?;
            monitors.push(dfa);
        }
        *stage = LocalStage::Combining;
        drop(doing);
        let _doing = self.meter.doing("combining the observers of the parts");
        if let Inquiry::Past(Some(k)) = inquiry {
            monitors.push(window_counter(
                k,
                self.problem.network.alphabet.observable_events(),
                &self.letters,
                self.meter,
            )?);
        }
        let (word, wanted) = match &self.classes.local_secrets {
            Some(secrets) => {
                memory.resize(2 * memory.bytes())?;
                let Finding::Leaks(word) = word_to_leak(monitors.clone(), self.meter)? else {
                    return Ok(Finding::Opaque);
                };
                let group = self.leaking_group(&monitors, &word).ok_or(Stop::Fault)?;
                (word, vec![(group, secrets[group])])
            }
            None => {
                let Finding::Leaks((word, labels)) =
                    word_to_goal(&monitors.iter().collect::<Vec<_>>(), self.classes, self.meter)?
                else {
                    return Ok(Finding::Opaque);
                };
                (word, self.classes.secret_among(&labels).ok_or(Stop::Fault)?)
            }
        };
        let mark = wanted.first().and_then(|&(group, _)| inquiry.mark(group, self.classes, &self.letters));
        let is_event = |letter: &&Letter| !self.letters.is_mark(**letter);
        let secret = match inquiry {
            Inquiry::Start => SecretPlace::AtStart,
            Inquiry::Ever => SecretPlace::Anywhere,
            _ => SecretPlace::After(
                word.iter().take_while(|&&letter| Some(letter) != mark).filter(is_event).count(),
            ),
        };
        Ok(Finding::Leaks(Lead { word: word.iter().filter(is_event).copied().collect(), secret, wanted }))
    }

    /// A group whose monitor `word` takes to its leak state. The monitors are in the order of the levels.
    fn leaking_group(&self, monitors: &[Dfa], word: &[Letter]) -> Option<usize> {
        let leaks = |dfa: &Dfa| {
            let end = || {
                word.iter()
                    .filter(|&&letter| dfa.has(letter))
                    .try_fold(StateId(0), |state, &letter| dfa.after(state, letter))
            };
            // A word that ends in a leak was cut there, so only a monitor with one of its last letters need be tried.
            dfa.labels.contains(&LEAK)
                && word.last().is_none_or(|&last| dfa.labels[0] == LEAK || dfa.has(last))
                && end().is_some_and(|end| dfa.labels[end.index()] == LEAK)
        };
        monitors.iter().position(leaks).map(|level| self.classes.groups[level])
    }
}

/// Abstraction and saturation take turns, each with four times the work of its last turn, so the cost is within a
/// constant factor of the better one's. Saturation works on what abstraction has left.
fn word_to_leak(monitors: Vec<Dfa>, meter: &Meter) -> Result<Finding<Vec<Letter>>, Stop> {
    let mut saturation_work = (1 << 16) + 4096 * monitors.len() as u64;
    let (mut abstraction, mut join_cost) = (Abstraction::new(monitors, meter)?, 1 << 11);
    let word = loop {
        match abstraction.join_cheap_pairs(join_cost, meter)? {
            Settled::NoLeak => break Finding::Opaque,
            Settled::Leak => break Finding::Leaks(Vec::new()),
            Settled::NotYet => {}
        }
        if let Some(word) =
            meter.within(saturation_work, |meter| word_to_any_leak(&abstraction.live(), meter))?
        {
            break word;
        }
        (join_cost, saturation_work) = (join_cost.saturating_mul(4), saturation_work.saturating_mul(4));
    };
    word.try_map(|word| abstraction.expand(&word, meter))
}

/// The estimates of the groups hold a secret state and no cover.
impl Goal for SecrecyClasses<'_> {
    type Progress = Remainders;

    fn bytes(progress: &Remainders) -> usize {
        progress.bytes()
    }

    fn start(&self) -> Remainders {
        self.whole()
    }

    /// The counter of the window, if there is one, is below all groups and has no say.
    fn advance(&self, before: &Remainders, level: Level, label: u64) -> Option<Remainders> {
        if level.index() < self.groups.len() {
            self.narrowed(before, level, label)
        } else {
            Some(before.clone())
        }
    }
}
