//! Both kinds of survey against a naive one, which tries every combination of clauses in every state of the product.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::vec;
use proptest::strategy::Strategy;

use super::{CutOff, Idleness, LocalMove, StateDiagram, StateRoll, Survey, question, survey};
use crate::automaton::{EventId, StateId};
use crate::budget::{Meter, Stop};
use crate::network::{Assignment, Clause, Condition, Network, NewValues, Wiring};
use crate::testing::networks::{Features, ModelText, networks};
use crate::testing::random::for_all;
use crate::testing::{load, meter};

/// A move, with its clause in the numbers of the network.
type Choice = (LocalMove, Clause);

struct NaiveSurvey<'n> {
    network: &'n Network,
    wiring: Wiring,
    states: Vec<Vec<u32>>,
}

impl NaiveSurvey<'_> {
    fn moves(&self, part: usize) -> Vec<Choice> {
        let mut moves = Vec::new();
        for (position, (source, event, _)) in self.network.parts[part].transitions().enumerate() {
            let Some(effects) = &self.network.effects[part] else {
                moves.push((LocalMove { part, source, event, clause: 0 }, Clause::PLAIN));
                continue;
            };
            for (clause, own) in effects.clauses_at(position) {
                moves.push((
                    LocalMove { part, source, event, clause },
                    own.renamed(&|it| effects.in_network(it)),
                ));
            }
        }
        moves
    }

    fn partners(&self, own: LocalMove) -> Vec<(usize, EventId)> {
        let movers = self.wiring.movers(self.wiring.events_of(own.part)[own.event.index()]);
        movers.iter().copied().filter(|mover| mover.0 != own.part).collect()
    }

    /// Whether `test` accepts some reachable state in which the part is in the source of `own`.
    fn ever(&self, own: LocalMove, test: impl Fn(&[u32]) -> bool) -> bool {
        self.states.iter().any(|state| state[own.part] == own.source.0 && test(state))
    }

    /// Whether the assignments are defined, and give each variable a value. It may be any value for `unbounded`.
    fn agree(&self, state: &[u32], assignments: &[Assignment], unbounded: Option<usize>) -> bool {
        let at = (self.network, state);
        assignments.iter().all(|it| it.defined().holds(&at))
            && assignments.iter().all(|one| {
                let variable = one.target.variable(&at);
                let set = &self.network.variables[variable.unwrap()].values;
                let rivals = || assignments.iter().filter(|other| other.target.variable(&at) == variable);
                let is_inside =
                    |value: &i64| set.contains(*value) || (variable == unbounded && *value > set.bounds().1);
                (-20..20).filter(is_inside).any(|value| rivals().all(|it| it.values.allows(value, &at)))
            })
    }

    /// Whether `partners` can join a move that has these assignments.
    fn can_join(
        &self,
        state: &[u32],
        assignments: &[Assignment],
        partners: &[(usize, EventId)],
        unbounded: Option<usize>,
    ) -> bool {
        let Some((&(part, event), others)) = partners.split_first() else {
            return self.agree(state, assignments, unbounded);
        };
        self.moves(part).into_iter().any(|(theirs, clause)| {
            (theirs.source, theirs.event) == (StateId(state[part]), event)
                && clause.is_enabled(&(self.network, state))
                && self.can_join(state, &[assignments, &clause.assignments].concat(), others, unbounded)
        })
    }

    fn guard_holds(&self, state: &[u32], clause: &Clause) -> bool {
        clause.guard.holds(&(self.network, state)) && clause.guard.defined().holds(&(self.network, state))
    }

    fn idleness(&self, (own, clause): &Choice) -> Option<Idleness> {
        let partners = self.partners(*own);
        let never = |test: &dyn Fn(&[u32]) -> bool| {
            !self.ever(*own, |state| self.guard_holds(state, clause) && test(state))
        };
        let is_defined = |state: &[u32]| clause.is_enabled(&(self.network, state));
        let fits = |state: &[u32], some: &[Assignment]| {
            is_defined(state) && some.chunks(1).all(|it| self.agree(state, it, None))
        };
        let joins = |state: &[u32], some: &[_]| self.can_join(state, &clause.assignments, some, None);
        let refuses = |one: &&[_]| {
            never(&|state| fits(state, &clause.assignments) && self.can_join(state, &[], one, None))
        };
        Some(if !self.ever(*own, |_| true) || !never(&|state| joins(state, &partners)) {
            return None;
        } else if never(&|_| true) {
            Idleness::GuardIsFalse
        } else if never(&is_defined) {
            Idleness::Undefined
        } else if never(&|state| fits(state, &clause.assignments)) {
            Idleness::LeavesSet(clause.assignments.chunks(1).position(|one| never(&|state| fits(state, one))))
        } else if never(&|state| joins(state, &[])) {
            Idleness::DisagreesWithItself
        } else if let Some(one) = partners.chunks(1).find(refuses) {
            Idleness::RefusedBy(one[0].0)
        } else if let Some(one) = partners.chunks(1).find(|one| never(&|state| joins(state, one))) {
            Idleness::DisagreesWith(one[0].0)
        } else {
            Idleness::PartnersNeverMeet
        })
    }

    fn cut_offs(&self, (own, clause): &Choice, found: &mut BTreeSet<CutOff>) {
        let partners = self.partners(*own);
        let states = self
            .states
            .iter()
            .filter(|state| state[own.part] == own.source.0 && self.guard_holds(state, clause));
        for state in states {
            let at = (self.network, &state[..]);
            for (number, assignment) in clause.assignments.iter().enumerate() {
                let cut_off =
                    |variable| CutOff { part: own.part, clause: own.clause, assignment: number, variable };
                if !assignment.defined().holds(&at) {
                    let others = [&clause.assignments[..number], &clause.assignments[number + 1..]].concat();
                    found.extend(self.can_join(state, &others, &partners, None).then(|| cut_off(None)));
                } else if let (Some(variable), NewValues::One(term)) =
                    (assignment.target.variable(&at), &assignment.values)
                {
                    let rises = term.value(&at) > self.network.variables[variable].values.bounds().1;
                    let is_only_obstacle =
                        rises && self.can_join(state, &clause.assignments, &partners, Some(variable));
                    found.extend(is_only_obstacle.then(|| cut_off(Some(variable))));
                }
            }
        }
    }
}

/// Holds both kinds of survey against the naive one, and gives one of them.
fn checked_survey(network: &Network) -> Survey {
    let product = network.build(&meter()).unwrap();
    let states: Vec<_> = product.states().map(|state| network.components_of(&product, state)).collect();
    let naive = NaiveSurvey { network, wiring: Wiring::of(network), states };
    let moves: Vec<Choice> = (0..network.parts.len()).flat_map(|part| naive.moves(part)).collect();
    let idle: BTreeMap<LocalMove, Idleness> =
        moves.iter().filter_map(|it| Some((it.0, naive.idleness(it)?))).collect();
    let mut cut_offs = BTreeSet::new();
    moves.iter().for_each(|choice| naive.cut_offs(choice, &mut cut_offs));

    let both = Condition::All(vec![Condition::At(0, StateId(1)), network.nonsecret.clone()]);
    let conditions = [&network.secret, &both, &Condition::At(1, StateId(1))];
    let (wiring, meter) = (&naive.wiring, meter());
    let listed =
        question(network, wiring, &conditions, StateRoll::new(network, wiring, &meter).unwrap(), &meter);
    let symbolic =
        question(network, wiring, &conditions, StateDiagram::new(network, wiring, &meter).unwrap(), &meter);
    let surveys = [listed.unwrap(), symbolic.unwrap()];
    for survey in &surveys {
        assert_eq!(survey.state_bits.exp2().round() as usize, product.state_count());
        assert_eq!(survey.idle, Vec::from_iter(idle.clone()));
        let assignment = |it: &CutOff| (it.part, it.clause, it.assignment);
        assert!(survey.cut_offs.iter().all(|it| cut_offs.contains(it)), "{:?}", survey.cut_offs);
        assert_eq!(
            BTreeSet::from_iter(survey.cut_offs.iter().map(assignment)),
            cut_offs.iter().map(assignment).collect()
        );
        for (own, _) in &moves {
            assert_eq!(survey.fires(*own), naive.ever(*own, |_| true) && !idle.contains_key(own));
        }
        for condition in conditions {
            let selected = condition.select(&product, &meter).unwrap();
            assert_eq!(survey.never_reaches(condition), selected.is_empty());
            assert_eq!(
                survey.never_starts_in(network, condition),
                !product.initial.iter().any(|&it| selected.contains(it))
            );
        }
    }
    assert_eq!(surveys[0].ranges, surveys[1].ranges);
    let [listed, _] = surveys;
    listed
}

/// Clauses with indices that can miss, choices of values, and guards that read another part.
const RICH_CLAUSES: [&str; 14] = [
    " do bit[x] := 1",
    " do bit[x] += 1, y := *",
    " do bit[y] := bit[0] + 1, bit[0] := 1",
    " do bit[1 - y] := x, bit[1] := *",
    " when bit[x] == 1",
    " do x := 1..4",
    " do x := {0, 2}, x := y + 2",
    " do x := 2 / y",
    " do x := bit[x + 1], y += 1",
    " when P1.s1 do x += 1",
    " do x := x - 1, y := y + 1",
    " do x := 1, x := 2",
    " do x += 2",
    " when !P1.s0 & bit[0] == 1",
];

/// Random networks in which about half of the clauses are from [`RICH_CLAUSES`].
fn rich_networks() -> impl Strategy<Value = ModelText> {
    (networks(Features::ALL), vec(0..2 * RICH_CLAUSES.len(), 40)).prop_map(|(text, choices)| {
        let mut choices = choices.into_iter().cycle();
        let enrich = |line: &str| {
            let start = line.find(" when ").or(line.find(" do "));
            match start.zip(choices.next().and_then(|choice| RICH_CLAUSES.get(choice))) {
                Some((start, clause)) => format!("{}{clause}\n", &line[..start]),
                None => format!("{line}\n"),
            }
        };
        ModelText(format!("var bit[0..1]: 0..1 = 0\n{}", text.0.lines().map(enrich).collect::<String>()))
    })
}

#[test]
fn a_survey_finds_exactly_what_never_happens() {
    let kinds = RefCell::new(BTreeSet::new());
    for_all(400, rich_networks(), |text| {
        let program = load(&text.0);
        assert!(!program.has_errors(), "{:?}", program.diagnostics);
        let survey = checked_survey(&program.checks[0].query.network);
        let reasons = survey.idle.iter().map(|idle| format!("{:?}", idle.1));
        let cut_offs = survey.cut_offs.iter().map(|it| format!("{:?}", it.variable));
        kinds.borrow_mut().extend(reasons.chain(cut_offs).map(|it| it.split('(').next().unwrap().to_owned()));
    });
    // There are seven reasons why a move is idle, and two kinds of cut-off.
    assert!(kinds.borrow().len() >= 8, "{kinds:?}");
}

#[test]
fn a_survey_that_is_stopped_has_found_nothing() {
    for_all(8, networks(Features::ALL), |text| {
        let program = load(&text.0);
        let network = &program.checks[0].query.network;
        let whole = survey(network, &[&network.secret], u64::MAX, &meter()).unwrap().unwrap();
        for polls in (1..).map(|step| step * step) {
            let meter = Meter::stopping_at(polls, Stop::Timeout);
            if let Ok(Some(found)) = survey(network, &[&network.secret], u64::MAX, &meter) {
                assert_eq!((found.idle, found.cut_offs), (whole.idle.clone(), whole.cut_offs.clone()));
            }
            if !meter.has_stopped() {
                break;
            }
        }
    });
}
