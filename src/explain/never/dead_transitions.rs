//! `dead-transition`: a statement none of whose transitions fires, in any checked model that has its part.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::clause_text::{clause_site, span_of, statement_at, written_assignment};
use super::collector::WarningCollector;
use super::surveyed::Surveyed;
use crate::automaton::{EventId, StateId};
use crate::diagnostic::{Code, Diagnostic, Fix, Location, Span, printable, shorten, some_names};
use crate::network::{Mention, Network};
use crate::reach::{Idleness, LocalMove, Survey};
use crate::semantic::{Check, Occurrence, Program, Role, set_text};
use crate::syntax::show;

/// One idle transition of a statement, which stands for all of them in the warning.
#[derive(Clone, Copy)]
struct IdleExample<'s> {
    check: &'s Check,
    survey: &'s Survey,
    idle: LocalMove,
    target: StateId,
    reason: Idleness,
    /// How many transitions the statement stands for in the same model.
    siblings: usize,
}

pub(super) fn warn(program: &Program, checks: &[Surveyed], warnings: &mut WarningCollector) {
    // Each model counts once, with a survey if any of its checks has one.
    let mut models: Vec<&Surveyed> = checks.iter().collect();
    models.sort_by_key(|it| (it.check.model, it.survey.is_none(), it.outcome.is_none()));
    models.dedup_by_key(|it| it.check.model);

    let mut dead = BTreeMap::<Location, IdleExample>::new();
    for &&Surveyed { check, survey, .. } in models.iter().filter(|it| it.outcome.is_some()) {
        let Some(survey) = survey else { continue };
        for of_part in survey.idle.chunk_by(|a, b| a.0.part == b.0.part) {
            each_transition(program, check, of_part[0].0.part, |site, idle, target| {
                let Ok(at) = of_part.binary_search_by_key(&idle, |known| known.0) else { return };
                let example = IdleExample { check, survey, idle, target, reason: of_part[at].1, siblings: 0 };
                // The transition that comes nearest to firing tells the most.
                let known = dead.entry(site).or_insert(example);
                *known = if example.reason > known.reason { example } else { *known };
            });
        }
    }
    let origin =
        |check: &Check, part: usize| program.model(program.model(check.model).leaves[part].defined).origin;
    let suspects: HashSet<_> = dead.values().map(|it| origin(it.check, it.idle.part)).collect();
    for &Surveyed { check, survey, .. } in models {
        for part in
            (0..check.query.network.parts.len()).filter(|&part| suspects.contains(&origin(check, part)))
        {
            each_transition(program, check, part, |site, taken, _| match dead.get_mut(&site) {
                // What has not been surveyed may fire.
                Some(_) if survey.is_none_or(|survey| survey.fires(taken)) => _ = dead.remove(&site),
                Some(example) => example.siblings += usize::from(example.check.model == check.model),
                None => {}
            });
        }
    }
    let mut names = BTreeMap::new();
    for (site, example) in dead {
        warnings.add(Code::DeadTransition, site, || {
            let network = &example.check.query.network;
            let names = names.entry(example.check.model).or_insert_with(|| network.component_names());
            example.warning(program, site, &names[..network.parts.len()])
        });
    }
}

/// Calls `visit` with the statement, the move and the target of each transition of one part. A transition that is
/// written twice comes twice.
fn each_transition(
    program: &Program,
    check: &Check,
    part: usize,
    mut visit: impl FnMut(Location, LocalMove, StateId),
) {
    let network = &check.query.network;
    if network.effects[part].is_some() {
        for (position, (source, event, target)) in network.parts[part].transitions().enumerate() {
            for clause in network.clause_numbers(part, position) {
                let site = clause_site(program, check, part, clause);
                site.into_iter()
                    .for_each(|site| visit(site, LocalMove { part, source, event, clause }, target));
            }
        }
    } else if let Some((located, file)) = program.located(&program.model(check.model).leaves[part]) {
        for (span, (source, event, target)) in located.statements().filter(|it| it.0 != Span::default()) {
            visit(file.at(span), LocalMove { part, source, event, clause: 0 }, target);
        }
    }
}

/// Says that the guard of the statement at `site` is false in the state `source`. If an index that is not known in advance
/// picks the event, the guard of the clause demands that too.
fn never_enabled(program: &Program, site: Location, source: &str) -> String {
    let statement = statement_at(program, site);
    let varies = |name: &Occurrence| matches!(name.role, Role::Variable(_) | Role::Let(_) | Role::State(_));
    let events = statement.into_iter().flat_map(|statement| &statement.events);
    let is_picked =
        events.flat_map(|event| program.source(site.file).symbols.within(event.span())).any(varies);
    let has_guard =
        statement.and_then(|statement| statement.effect.as_ref()).is_some_and(|it| it.guard.is_some());
    match (is_picked, has_guard) {
        (false, _) => format!("its guard is never true in `{source}`"),
        (true, false) => format!("the index never picks this event in `{source}`"),
        (true, true) => format!("its guard is never true in `{source}` while the index picks this event"),
    }
}

impl IdleExample<'_> {
    fn network(&self) -> &Network {
        &self.check.query.network
    }

    fn event(&self) -> &str {
        self.network().parts[self.idle.part].event_name(self.idle.event)
    }

    /// `parts` has the name of each part.
    fn warning(&self, program: &Program, site: Location, parts: &[String]) -> Diagnostic {
        let automaton = &self.network().parts[self.idle.part];
        let [source, target] = [self.idle.source, self.target]
            .map(|state| show(&shorten(&automaton.state_name(state), 60)).into_owned());
        let transition = format!("`{source} -{}-> {target}`", show(&shorten(self.event(), 60)));
        let model = show(&program.model(self.check.model).name);
        let reason = self.reason(never_enabled(program, site, &source), parts);
        let message = match self.siblings {
            ..=1 => format!("{transition} never fires in `{model}`: {reason}"),
            _ => {
                let owner =
                    self.network().is_system.then(|| format!(" of `{}`", printable(&parts[self.idle.part])));
                let owner = owner.unwrap_or_default();
                format!(
                    "no transition of this statement fires in `{model}`: for {transition}{owner}, {reason}"
                )
            }
        };
        let mut warning = Diagnostic::new(Code::DeadTransition, site, message);
        match self.reason {
            Idleness::GuardIsFalse => warning.help = self.constants_of_guard(),
            Idleness::LeavesSet(Some(number)) => {
                let written =
                    written_assignment(program, self.check, (self.idle.part, self.idle.clause, number));
                warning
                    .related
                    .extend(written.map(|it| (site.file.at(span_of(it)), "this value does not fit".into())));
            }
            Idleness::RefusedBy(partner) | Idleness::DisagreesWith(partner) => {
                let leaf = &program.model(self.check.model).leaves[partner];
                let declared =
                    program.located(leaf).and_then(|(it, file)| Some(file.at(it.event_named(self.event())?)));
                let label = format!("`{}` has the event too", printable(&parts[partner]));
                warning.related.extend(declared.map(|declared| (declared, label)));
                let is_plain = self.transitions_of(partner).is_empty();
                warning.fixes.extend(declared.filter(|_| is_plain).map(Fix::Undeclare));
            }
            _ => {}
        }
        warning.fix(Fix::Remove)
    }

    /// The end of the message. `never_enabled` is the one for a guard that is false.
    fn reason(&self, never_enabled: String, parts: &[String]) -> String {
        let event = show(&shorten(self.event(), 60)).into_owned();
        let name = |part: usize| printable(&parts[part]);
        let written = self.written_by(self.idle.part, [self.idle.clause]);
        let variable = |among: Vec<usize>| match among[..] {
            [only] => format!("`{}`", printable(&self.network().variables[only].name)),
            _ => "a variable".to_owned(),
        };
        match self.reason {
            Idleness::GuardIsFalse => never_enabled,
            Idleness::Undefined => {
                "an assignment always has an index with no element, or divides by 0".into()
            }
            Idleness::LeavesSet(number) => match number.map(|number| &written[number][..]) {
                Some(&[only]) => {
                    let set = set_text(&self.network().variables[only].values);
                    format!("{} would leave its set {set}", variable(vec![only]))
                }
                _ => "a value would leave its set".into(),
            },
            Idleness::DisagreesWithItself => {
                let mut all = written.concat();
                all.sort_unstable();
                let twice = all.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).map(|same| same[0]);
                format!("its assignments disagree on {}", variable(twice.collect()))
            }
            Idleness::RefusedBy(partner) if self.transitions_of(partner).is_empty() => {
                format!(
                    "`{}` never takes part, since it declares `{event}` and has no transition on it",
                    name(partner)
                )
            }
            Idleness::RefusedBy(partner) => {
                format!("`{}` never takes part in `{event}` at such a moment", name(partner))
            }
            Idleness::DisagreesWith(partner) => {
                let positions = self.transitions_of(partner).into_iter();
                let theirs = self
                    .written_by(partner, positions.flat_map(|at| self.network().clause_numbers(partner, at)));
                let [ours, theirs] = [written, theirs].map(|lists| BTreeSet::from_iter(lists.concat()));
                let shared = ours.intersection(&theirs).copied().collect();
                format!("its assignments and those of `{}` disagree on {}", name(partner), variable(shared))
            }
            Idleness::PartnersNeverMeet => {
                let has_event = |&part: &usize| part != self.idle.part && self.own_event(part).is_some();
                let partners: Vec<&String> =
                    (0..parts.len()).filter(has_event).map(|part| &parts[part]).collect();
                format!(
                    "{} never all take part in `{event}` at such a moment",
                    some_names(partners.into_iter())
                )
            }
        }
    }

    /// The number that `part` has for the event, if it has the event.
    fn own_event(&self, part: usize) -> Option<EventId> {
        self.network().parts[part].find_event(self.event())
    }

    /// The positions, in the graph of `part`, of its transitions on the event.
    fn transitions_of(&self, part: usize) -> Vec<usize> {
        let own = self.own_event(part);
        let edges = self.network().parts[part].graph.edges().iter().enumerate();
        edges.filter(|(_, edge)| Some(edge.event) == own).map(|(position, _)| position).collect()
    }

    /// For each assignment of these clauses of `part`, the variables that it can write.
    fn written_by(&self, part: usize, clauses: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let Some(effects) = &self.network().effects[part] else { return Vec::new() };
        let assignments = clauses.into_iter().flat_map(|clause| &effects.clauses()[clause].assignments);
        assignments
            .map(|it| it.target.variables().iter().map(|&own| effects.variables[own]).collect())
            .collect()
    }

    /// Names the variables of the guard that never change, since a forgotten assignment is the likeliest slip.
    fn constants_of_guard(&self) -> Option<String> {
        let effects = self.network().effects[self.idle.part].as_ref()?;
        let mut read = BTreeSet::new();
        effects.clauses()[self.idle.clause].guard.visit(&mut |mention| {
            read.extend(if let Mention::Variable(own) = mention {
                Some(effects.variables[own])
            } else {
                None
            })
        });
        let constants = read.into_iter().filter_map(|number| {
            let (variable, (least, most)) = (&self.network().variables[number], self.survey.ranges[number]);
            let position = variable.values.position(least).filter(|_| least == most)?;
            Some(format!(
                "`{}` is always {}",
                printable(&variable.name),
                printable(&variable.values.name(position))
            ))
        });
        let constants: Vec<String> = constants.take(3).collect();
        (!constants.is_empty()).then(|| constants.join("; "))
    }
}
