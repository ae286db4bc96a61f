//! Lints within one automaton.
//!
//! One place in the text may stand for many states or events, in many instances. It gets a warning only if the
//! warning is true of them all: a wall in a grid is no slip, and a row of cells that no run reaches likely is.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::spelling::Suspects;
use crate::automaton::{StateId, StateSet};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Fix, Location, Severity, Span, suggest};
use crate::formats::Located;
use crate::network::Mention;
use crate::semantic::model::Model;
use crate::semantic::program::Program;
use crate::semantic::symbols::{ModelId, Role};
use crate::syntax::{Name, show, spell};

/// Looking for a likely spelling reads every name, which is too slow to do many times while typing.
const MOST_HINTS: usize = 5;

/// Each automaton and template of the root file that has no errors.
fn texts(program: &Program) -> impl Iterator<Item = (ModelId, Text<'_>)> {
    program.root().definitions().filter_map(|id| {
        let models = || program.built_from(id).iter().map(|&built| program.model(built));
        let located: Vec<&Located> = models().filter_map(|model| model.located.as_ref()).collect();
        let is_sound = !located.is_empty() && !models().any(|model| model.is_broken);
        is_sound.then(|| (id, Text { program, span: program.model(id).span, located }))
    })
}

pub(super) fn misspelt_states(program: &Program, diagnostics: &mut Diagnostics) {
    let named = states_named_in_conditions(program);
    for (id, text) in texts(program) {
        let first = program.built_from(id)[0];
        text.misspelt_states(program.model(first), named.get(&first), diagnostics);
    }
}

/// What has no effect: unused events, unreachable states and repeated transitions.
pub(super) fn idle_pieces(program: &Program, diagnostics: &mut Diagnostics) {
    let (composed, texts): (_, Vec<_>) = (composed_automata(program), texts(program).collect());
    let variables: HashMap<&str, Location> =
        program.values.variables.iter().map(|family| (&*family.name, family.site)).collect();
    texts.iter().for_each(|(id, text)| text.unused_events(composed.contains(id), &variables, diagnostics));
    texts.iter().for_each(|(_, text)| text.unreachable_states(diagnostics));
    texts.iter().for_each(|(_, text)| text.duplicate_transitions(diagnostics));
}

/// Finds the events that a model of a `language` check declares, and has no transition on. It marks no string that has one.
pub(super) fn blocked_events(program: &Program, diagnostics: &mut Diagnostics) {
    let mut users = BTreeMap::<ModelId, (Location, BTreeSet<ModelId>)>::new();
    for check in &program.checks {
        for leaf in check.specs.iter().flat_map(|&spec| &program.model(spec).leaves) {
            let origin = program.model(leaf.defined).origin;
            users.entry(origin).or_insert((check.site, BTreeSet::new())).1.insert(leaf.defined);
        }
    }
    for (id, (check, instances)) in users {
        let model = program.model(id);
        let located =
            instances.iter().filter_map(|&instance| program.model(instance).located.as_ref()).collect();
        let source = program.source(model.site.file);
        let text = Text { program, span: model.span, located };
        for (span, name) in text.eventless_places() {
            if source.is_foreign || source.allowances.cover(Code::BlockedEvent, span) {
                continue;
            }
            let (spec, event) = (show(&model.name), show(name));
            let message = format!(
                "`{spec}` declares `{event}` and has no transition on it, so it marks no string with `{event}`"
            );
            let declared = model.site.file.at(span);
            let warning = match declared.file {
                FileId::ROOT => {
                    Diagnostic::new(Code::BlockedEvent, declared, message).fix(Fix::Undeclare(declared))
                }
                _ => Diagnostic::new(Code::BlockedEvent, check, message)
                    .related(declared, "it is declared here"),
            };
            diagnostics.push(warning.help("to ignore the event, do not declare it"));
        }
    }
}

/// The automata and templates that run beside others: in a system, or in a `language` check.
fn composed_automata(program: &Program) -> HashSet<ModelId> {
    let systems = program.models.iter().filter(|model| model.network.is_system);
    let specs =
        program.checks.iter().flat_map(|check| check.specs.iter().flat_map(|&spec| [spec, check.model]));
    let leaves = systems.chain(specs.map(|id| program.model(id))).flat_map(|model| &model.leaves);
    leaves.map(|leaf| program.model(leaf.defined).origin).collect()
}

/// For each automaton, the states that some secret names, in it or in a check or a system.
fn states_named_in_conditions(program: &Program) -> HashMap<ModelId, Vec<StateId>> {
    let mut named: HashMap<ModelId, Vec<StateId>> = HashMap::new();
    let of_models = program.models.iter().map(|model| (model, &model.secrets));
    let of_checks = program.checks.iter().map(|check| (program.model(check.model), &check.secrets));
    for (model, secrets) in of_models.chain(of_checks) {
        for (condition, _) in secrets {
            condition.visit(&mut |mention| {
                if let Mention::State(part, state) = mention {
                    named.entry(model.leaves[part].defined).or_default().push(state);
                }
            });
        }
    }
    named
}

/// The text of one automaton, with all that is built from it.
struct Text<'p> {
    program: &'p Program,
    span: Span,
    located: Vec<&'p Located>,
}

/// The places whose things all have a fault, each with the number of the first such thing. `things` gives the place
/// and the number of every thing, and whether it has the fault. It is called twice.
fn always_faulty<T, I: Iterator<Item = (Span, T, bool)>>(things: impl Fn() -> I) -> BTreeMap<Span, T> {
    let mut faulty = BTreeMap::new();
    things().filter(|thing| thing.2).for_each(|(span, number, _)| _ = faulty.entry(span).or_insert(number));
    if !faulty.is_empty() {
        things().filter(|thing| !thing.2).for_each(|(span, ..)| _ = faulty.remove(&span));
    }
    faulty
}

impl Text<'_> {
    /// Whether `span` is just `name`, with no index or loop variable.
    fn is_literal(&self, span: Span, name: &str) -> bool {
        let source = self.program.root();
        !source.text[span.range()].ends_with(']') && Name { span }.text(&source.text) == name
    }

    /// Whether every state and event is written by its name, so that a quick fix can find all its uses.
    fn is_written_out(&self) -> bool {
        let source = self.program.root();
        let is_computed = |role| matches!(role, Role::Local(_) | Role::Constant(_) | Role::Symbol(_));
        !source.symbols.within(self.span).iter().any(|other| is_computed(other.role))
            && !source.text[self.span.range()].contains('[')
    }

    /// A place as a message names it: by its one name, or else as it is written.
    fn described(&self, span: Span, name: &str) -> String {
        let written = || crate::diagnostic::shorten(&self.program.root().text[span.range()], 60).into_owned();
        if self.is_literal(span, name) { show(name).into_owned() } else { written() }
    }

    fn unreachable_states(&self, diagnostics: &mut Diagnostics) {
        let reachable: Vec<StateSet> =
            self.located.iter().map(|located| located.automaton.reachable()).collect();
        let faulty = always_faulty(|| {
            self.located.iter().zip(&reachable).flat_map(|(located, reachable)| {
                located.automaton.states().map(move |state| {
                    (located.states[state.index()], (located, reachable, state), !reachable.contains(state))
                })
            })
        });
        let can_remove = !faulty.is_empty() && self.is_written_out();
        for (nth, (span, (located, reachable, state))) in faulty.into_iter().enumerate() {
            diagnostics.add(Severity::Warning, || {
                let name = located.automaton.state_name(state);
                let is_word = nth < MOST_HINTS
                    && self.is_literal(span, &name)
                    && !name.ends_with(|c: char| c.is_numeric() || c == '\'');
                let meant = suggest(
                    &name,
                    reachable.iter().take_while(|_| is_word).map(|state| located.automaton.state_name(state)),
                );
                let message = format!("no run reaches `{}`", self.described(span, &name));
                let mut warning = Diagnostic::new(Code::UnreachableState, FileId::ROOT.at(span), message);
                warning.fixes.extend(can_remove.then_some(Fix::Remove));
                warning.suggest(meant.map(|meant| spell(&meant).into_owned()))
            });
        }
    }

    /// The places that declare only events with no transition, each with the name of the first.
    fn eventless_places(&self) -> BTreeMap<Span, &str> {
        let unused: Vec<_> = self.located.iter().map(|located| located.automaton.unused_events()).collect();
        always_faulty(|| {
            self.located.iter().zip(&unused).flat_map(|(located, unused)| {
                let automaton = &located.automaton;
                automaton.events().map(move |event| {
                    (
                        located.events[event.index()],
                        automaton.event_name(event),
                        unused.binary_search(&event).is_ok(),
                    )
                })
            })
        })
    }

    /// An event that a part declares and never allows blocks the others, which is a way to model. So if the automaton
    /// `is_composed`, only an event that has the name of one of the `variables` gets a warning.
    fn unused_events(
        &self,
        is_composed: bool,
        variables: &HashMap<&str, Location>,
        diagnostics: &mut Diagnostics,
    ) {
        if is_composed && variables.is_empty() {
            return;
        }
        let faulty = self.eventless_places();
        let can_remove = !faulty.is_empty() && self.is_written_out();
        for (span, name) in faulty {
            let site = FileId::ROOT.at(span);
            let described = self.described(span, name);
            let variable = name.split('[').next().and_then(|family| variables.get(family));
            if let Some(&variable) = variable.filter(|_| !diagnostics.is_allowed(Code::UnusedEvent, span)) {
                let message = format!(
                    "this declares an event `{described}` that has no transition, and says nothing of the variable"
                );
                let warning = Diagnostic::new(Code::VariableAsEvent, site, message)
                    .related(variable, "the variable of that name")
                    .help(
                        "the intruder sees events only; to show a value, give each value an event of its own",
                    );
                diagnostics.push(warning.fix(Fix::Undeclare(site)));
            } else if !is_composed {
                let mut warning = Diagnostic::new(
                    Code::UnusedEvent,
                    site,
                    format!("no transition has the event `{described}`"),
                );
                warning.fixes.extend(can_remove.then_some(Fix::Remove));
                diagnostics.push(warning);
            }
        }
    }

    fn duplicate_transitions(&self, diagnostics: &mut Diagnostics) {
        let mut instances: HashMap<Span, usize> = HashMap::new();
        self.located
            .iter()
            .flat_map(|located| &located.repeats)
            .for_each(|(span, _)| *instances.entry(*span).or_default() += 1);
        let (located, automaton) = (self.located[0], &self.located[0].automaton);
        let can_remove = !instances.is_empty() && self.is_written_out();
        for &(span, transition @ (source, event, target)) in
            located.repeats.iter().filter(|repeat| instances[&repeat.0] >= self.located.len())
        {
            diagnostics.add(Severity::Warning, || {
                let [source, target] = [source, target].map(|state| automaton.state_name(state));
                let message = format!(
                    "`{} -{}-> {}` is written twice",
                    show(&source),
                    show(automaton.event_name(event)),
                    show(&target)
                );
                let mut warning = Diagnostic::new(Code::DuplicateTransition, FileId::ROOT.at(span), message);
                warning.fixes.extend(can_remove.then_some(Fix::Remove));
                match located.transition(transition).filter(|&first| first != span) {
                    Some(first) => warning.related(FileId::ROOT.at(first), "it is first written here"),
                    None => warning,
                }
            });
        }
    }

    /// Finds the targets and initial states that are likely misspelt. Such a name declares a new state with no way
    /// out, which is not secret and so covers the secret that it was meant to be. `model` is the first instance,
    /// and `named` has those of its states that some secret names.
    fn misspelt_states(&self, model: &Model, named: Option<&Vec<StateId>>, diagnostics: &mut Diagnostics) {
        let (located, automaton) = (self.located[0], &self.located[0].automaton);
        let Some(names) = automaton.listed_names().filter(|_| !model.has_state_list) else { return };
        let is_listed = |state| {
            automaton.is_marked(state)
                || (model.nonsecret_site.is_some() && automaton.nonsecret.contains(state))
        };
        let mut is_suspect = StateSet::matching(automaton.state_count(), |state| {
            automaton.graph.row(state).is_empty() && !is_listed(state)
        });
        named.into_iter().flatten().for_each(|&state| is_suspect.remove(state));
        if is_suspect.is_empty() {
            return;
        }
        // A state's own place is where it is first named, so a statement that lacks that place names it again.
        for transition @ (_, _, target) in automaton.transitions() {
            let holds_first = |statement: Span| statement.meets(located.states[target.index()]);
            if is_suspect.contains(target) && !located.transition(transition).is_some_and(holds_first) {
                is_suspect.remove(target);
            }
        }
        let mut suspects = Suspects::default();
        let literal = is_suspect
            .iter()
            .filter(|state| self.is_literal(located.states[state.index()], names.get(state.0)));
        literal.for_each(|state| suspects.add(state.index(), names.get(state.0)));

        let mut reported = StateSet::empty(automaton.state_count());
        for meant in automaton.states().filter(|&state| !suspects.is_empty() && !is_suspect.contains(state)) {
            let slips =
                suspects.slips_of(names.get(meant.0)).into_iter().map(|number| StateId(number as u32));
            for slip in slips.filter(|&slip| reported.insert(slip)) {
                let site = |state: StateId| FileId::ROOT.at(located.states[state.index()]);
                let (name, other) = (spell(names.get(slip.0)), spell(names.get(meant.0)));
                let message =
                    format!("`{name}` is named only here, has no way out, and looks like `{other}`");
                let warning = Diagnostic::new(Code::MisspeltState, site(slip), message);
                diagnostics.push(warning.related(site(meant), "this is another state").suggest(Some(other)));
            }
        }
    }
}
