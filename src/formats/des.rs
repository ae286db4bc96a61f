//! Prints automata as `.des` text, in the style that the formatter leaves alone.

use std::collections::HashMap;

use crate::automaton::{Automaton, Edge, EventId, StateId, StateSet, Transition};
use crate::opacity::{Problem, SecretBehaviour, StatePairs};
use crate::syntax::{INDENT, quote, spell};

/// Lists go on in the next line past this many characters.
const WIDTH: usize = 100;
/// Events, and targets, in one statement. Their product stays within the limit for a statement.
const MOST_NAMES: usize = 1_000;

/// The automata one after another, then their composition if it has a name.
pub(super) fn models(automata: &[Automaton], system: Option<&str>) -> String {
    let mut printer = Printer::default();
    for automaton in automata {
        printer.automaton(automaton, &automaton.name, |_| {});
    }
    if let Some(name) = system {
        printer.system(name, automata);
        printer.text.push('\n');
    }
    printer.text
}

/// `wanted`, or else the first of `wanted_2`, `wanted_3` and so on that is not taken.
pub(crate) fn free_name(wanted: &str, taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{wanted}_{number}"));
    std::iter::once(wanted.to_owned()).chain(numbered).find(|name| !taken(name)).unwrap_or_default()
}

/// How a problem is printed.
#[derive(Clone, Copy)]
pub(crate) struct Style<'a> {
    pub with_check: bool,
    pub label: Option<&'a str>,
    /// Model names that the specifications of a `language` check must avoid.
    pub taken: &'a dyn Fn(&str) -> bool,
}

/// The problem's automaton with its check, then the specifications that the check names.
pub(crate) fn problem(problem: &Problem, style: Style) -> String {
    let (automaton, mut printer) = (&problem.automaton, Printer::default());
    let mut specs: Vec<(&Automaton, String)> = Vec::new();
    let lists: [Option<Vec<String>>; 2] = match &problem.secret {
        SecretBehaviour::States => [None, None],
        SecretBehaviour::Values(_) => unreachable!("no transformation gives a secret value"),
        SecretBehaviour::Pairs { secret, nonsecret } => {
            [Some(secret), nonsecret.as_ref()].map(|list| Some(pairs(automaton, list?)))
        }
        SecretBehaviour::Strings { secret, nonsecret } => [Some(secret), nonsecret.as_ref()].map(|list| {
            let names = list?.iter().map(|spec| {
                let taken = |name: &str| {
                    name == automaton.name || (style.taken)(name) || specs.iter().any(|known| known.1 == name)
                };
                let name = free_name(&spec.name, taken);
                specs.push((spec, name.clone()));
                spell(&name).into_owned()
            });
            Some(names.collect())
        }),
    };
    printer.automaton(automaton, &automaton.name, |printer| {
        if !style.with_check {
            return;
        }
        let label = style.label.map(|label| format!(" {}", quote(label))).unwrap_or_default();
        printer.text += &format!("\n{INDENT}check {}{label}", problem.notion);
        if lists[0].is_some() {
            printer.text += " {\n";
            for (keyword, items) in ["secret", "nonsecret"].into_iter().zip(&lists) {
                items.iter().for_each(|items| printer.list(2, keyword, items));
            }
            printer.text += &format!("{INDENT}}}");
        }
        printer.text.push('\n');
    });
    specs.iter().for_each(|(spec, name)| printer.automaton(spec, name, |_| {}));
    printer.text
}

fn pairs(automaton: &Automaton, pairs: &StatePairs) -> Vec<String> {
    let each =
        pairs.iter().flat_map(|(from, to)| from.iter().flat_map(|from| to.iter().map(move |to| (from, to))));
    let name = |state| spell(&automaton.state_name(state)).into_owned();
    let distinct: std::collections::BTreeSet<_> = each.collect();
    distinct.into_iter().map(|(from, to)| format!("({}, {})", name(from), name(to))).collect()
}

/// What an automaton with variables has beyond its graph and its sets of states, as text.
#[derive(Default)]
pub(super) struct Additions {
    /// Whole `var` statements.
    pub variables: Vec<String>,
    /// Lists of conditions, each with its keyword.
    pub lists: Vec<(&'static str, Vec<String>)>,
    /// Further transitions in the order of their sources, each with its `when` and `do`.
    pub guarded: Vec<(Transition, String)>,
}

#[derive(Default)]
pub(super) struct Printer {
    pub text: String,
    /// Of the statement being written.
    depth: usize,
    column: usize,
}

impl Printer {
    /// The composition of `automata`, up to the end of its line or the start of its block.
    pub(super) fn system(&mut self, name: &str, automata: &[Automaton]) {
        let name = free_name(name, |name| automata.iter().any(|automaton| automaton.name == name));
        self.text.push('\n');
        self.start(0, &format!("system {} =", spell(&name)));
        self.joined(" ", " ||", automata.iter().map(|automaton| spell(&automaton.name)));
    }

    fn automaton(&mut self, automaton: &Automaton, name: &str, rest: impl FnOnce(&mut Printer)) {
        self.extended(automaton, name, &Additions::default(), rest);
    }

    pub(super) fn extended(
        &mut self,
        automaton: &Automaton,
        name: &str,
        additions: &Additions,
        rest: impl FnOnce(&mut Printer),
    ) {
        self.text += if self.text.is_empty() { "" } else { "\n" };
        self.text += &format!("automaton {} {{\n", spell(name));
        let states: Vec<String> =
            automaton.states().map(|state| spell(&automaton.state_name(state)).into_owned()).collect();
        let events: Vec<_> = automaton.events().map(|event| spell(automaton.event_name(event))).collect();
        let having = |test: &dyn Fn(EventId) -> bool| -> Vec<&str> {
            automaton.events().filter(|&event| test(event)).map(|event| &*events[event.index()]).collect()
        };
        let among =
            |set: &StateSet| -> Vec<&str> { set.iter().map(|state| &*states[state.index()]).collect() };

        let initial = automaton.initial_set();
        let mut declared = initial.clone();
        automaton
            .transitions()
            .chain(additions.guarded.iter().map(|guarded| guarded.0))
            .flat_map(|(source, _, target)| [source, target])
            .for_each(|state| _ = declared.insert(state));
        let plain = having(&|event| automaton.look(event) == Some(automaton.event_name(event)));
        if !plain.is_empty() {
            self.list(1, "observable", &plain);
        }
        for (look, masked) in masked_events(automaton) {
            self.start(1, "observe");
            self.joined(" ", ",", masked.iter().map(|event| &events[event.index()]));
            self.text += &format!(" as {}\n", spell(look));
        }
        let lists = [
            ("unobservable", having(&|event| !automaton.is_observable(event))),
            ("uncontrollable", having(&|event| !automaton.is_controllable(event))),
            (
                "states",
                if declared.len() < states.len() { among(&StateSet::full(states.len())) } else { Vec::new() },
            ),
            ("initial", among(&initial)),
            ("marked", among(&automaton.marked)),
            ("secret", among(&automaton.secret)),
        ];
        lists
            .iter()
            .filter(|list| !list.1.is_empty())
            .for_each(|(keyword, names)| self.list(1, keyword, names));
        if automaton.has_neutral_states() {
            self.list(1, "nonsecret", &among(&automaton.nonsecret));
        }
        additions.variables.iter().for_each(|line| self.text += &format!("{INDENT}{line}\n"));
        additions.lists.iter().for_each(|(keyword, items)| self.list(1, keyword, items));

        self.text += if automaton.transition_count() + additions.guarded.len() > 0 { "\n" } else { "" };
        let mut guarded = additions.guarded.iter().peekable();
        for source in automaton.states() {
            for (on, targets) in statements(automaton.graph.row(source)) {
                for (on, targets) in on
                    .chunks(MOST_NAMES)
                    .flat_map(|on| targets.chunks(MOST_NAMES).map(move |targets| (on, targets)))
                {
                    self.start(1, &states[source.index()]);
                    self.joined(" -", ",", on.iter().map(|event| &events[event.index()]));
                    self.joined("-> ", ",", targets.iter().map(|target| &states[target.index()]));
                    self.text.push('\n');
                }
            }
            while let Some(((_, event, target), effect)) = guarded.next_if(|next| next.0.0 == source) {
                let [source, target] = [source, *target].map(|state| &states[state.index()]);
                self.text += &format!("{INDENT}{source} -{}-> {target}{effect}\n", events[event.index()]);
            }
        }
        rest(self);
        self.text += "}\n";
    }

    pub(super) fn list(&mut self, depth: usize, keyword: &str, items: &[impl AsRef<str>]) {
        self.start(depth, keyword);
        self.joined(" ", ",", items);
        self.text.push('\n');
    }

    fn start(&mut self, depth: usize, first: &str) {
        (self.depth, self.column) = (depth, 0);
        (0..depth).for_each(|_| self.put(INDENT));
        self.put(first);
    }

    /// Writes `lead` and the items. A line may end only after a separator.
    fn joined(&mut self, lead: &str, separator: &str, items: impl IntoIterator<Item = impl AsRef<str>>) {
        for (at, item) in items.into_iter().enumerate() {
            let item = item.as_ref();
            self.put(if at == 0 { lead } else { separator });
            if at > 0 && self.column + item.chars().count() + separator.len() >= WIDTH {
                self.text.push('\n');
                self.column = 0;
                (0..=self.depth).for_each(|_| self.put(INDENT));
            } else if at > 0 {
                self.put(" ");
            }
            self.put(item);
        }
    }

    fn put(&mut self, piece: &str) {
        self.text += piece;
        self.column += piece.chars().count();
    }
}

/// The events that do not look like their own names, by look, in the order of each look's first event.
fn masked_events(automaton: &Automaton) -> Vec<(&str, Vec<EventId>)> {
    let (mut groups, mut by_look) = (Vec::new(), HashMap::new());
    for event in automaton.events() {
        if let Some(look) = automaton.look(event).filter(|&look| look != automaton.event_name(event)) {
            let at = *by_look.entry(look).or_insert_with(|| {
                groups.push((look, Vec::new()));
                groups.len() - 1
            });
            groups[at].1.push(event);
        }
    }
    groups
}

/// One state's transitions, with the events that have the same targets together.
fn statements(row: &[Edge]) -> Vec<(Vec<EventId>, Vec<StateId>)> {
    let (mut statements, mut by_targets) = (Vec::new(), HashMap::new());
    for edges in row.chunk_by(|a, b| a.event == b.event) {
        let targets: Vec<StateId> = edges.iter().map(|edge| edge.target).collect();
        let at = *by_targets.entry(targets).or_insert_with_key(|targets| {
            statements.push((Vec::new(), targets.clone()));
            statements.len() - 1
        });
        statements[at].0.push(edges[0].event);
    }
    statements
}
