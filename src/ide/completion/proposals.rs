//! Fills the list of proposals with each kind of thing.

use std::collections::HashSet;

use super::scope::Scope;
use crate::automaton::Secrecy;
use crate::diagnostic::Span;
use crate::network::Owner;
use crate::opacity::NotionEntry;
use crate::semantic::{Function, Model, Program, Role, TruthWord, set_text};
use crate::syntax::{Keyword, Name, spell};

/// Past this many, the list is cut, and the client asks again as the user types on.
const MOST: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Keyword,
    Notion,
    Model,
    State,
    Event,
    /// Also a loop variable or a parameter.
    Constant,
    Symbol,
    Variable,
}

#[derive(Debug)]
pub(crate) struct Proposal {
    /// Also the text to insert, for a client that has no snippets.
    pub label: String,
    pub sort: Sort,
    pub detail: String,
    pub snippet: Option<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Completions {
    /// What a proposal replaces: the name typed so far.
    pub span: Span,
    pub proposals: Vec<Proposal>,
    pub is_cut: bool,
}

pub(super) struct Proposer<'p> {
    pub program: &'p Program,
    pub scope: Scope,
    /// The name typed so far, in lower case, and its place.
    pub prefix: String,
    pub typed: Option<Span>,
    pub done: Completions,
}

/// `text` as literal text in a snippet.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}

impl Proposer<'_> {
    fn add(&mut self, label: &str, sort: Sort, detail: &str, snippet: Option<String>) {
        if self.done.proposals.len() < MOST {
            self.done.proposals.push(Proposal {
                label: label.to_owned(),
                sort,
                detail: detail.to_owned(),
                snippet,
            });
        } else {
            self.done.is_cut = true;
        }
    }

    /// Adds the name of a family, with a place for its indices.
    fn add_family(&mut self, label: &str, sort: Sort, detail: &str) {
        self.add(label, sort, detail, Some(format!("{}[$1]", escaped(label))));
    }

    /// Clients filter a short list better than this can. A long one must be narrowed before it is cut.
    fn admits(&mut self, name: &str, among: usize) -> bool {
        self.done.is_cut |= among > MOST;
        among <= MOST || (self.done.proposals.len() < MOST && name.to_lowercase().contains(&self.prefix))
    }

    /// Adds a keyword, whether or not it can start a statement here.
    pub(super) fn keyword(&mut self, keyword: Keyword) {
        let (detail, snippet) = match keyword {
            Keyword::Automaton => (
                "a model made of states and transitions",
                Some(
                    "automaton ${1:Name} {\n\tobservable ${2:a}\n\tinitial ${3:start}\n\tsecret ${4:hidden}\n\n\t$3 -$2-> $4$0\n\n\tcheck current_state\n}",
                ),
            ),
            Keyword::System => {
                ("models that run in parallel", Some("system ${1:Name} = ${2:First} || ${3:Second}"))
            }
            Keyword::Import => ("the models of another file", Some("import \"$1\"")),
            Keyword::Check if self.scope.is_inside => {
                ("a question of opacity", Some("check ${1:current_state}"))
            }
            Keyword::Check => ("a question of opacity", Some("check ${1:current_state} of ${2:Model}")),
            Keyword::Observable => ("the events that the intruder sees", None),
            Keyword::Unobservable => ("events that the intruder does not see", None),
            Keyword::Observe => {
                ("events that look alike to the intruder", Some("observe ${1:events} as ${2:look}"))
            }
            Keyword::Uncontrollable => ("an attribute of events, for other tools", None),
            Keyword::States => ("all states, so that a misspelt one is an error", None),
            Keyword::Initial => ("where runs start", None),
            Keyword::Marked => ("the marked states", None),
            Keyword::Secret => ("what the intruder must not learn", None),
            Keyword::Nonsecret => ("what hides a secret; the rest is then neutral", None),
            Keyword::Const => ("a value, a set or a table", Some("const ${1:N} = ${2:4}")),
            Keyword::Let => ("a named expression", Some("let ${1:name} = $2")),
            Keyword::Value => ("a value that the intruder must never learn", Some("value of $1")),
            Keyword::Var => {
                ("a variable, with its set and its first value", Some("var ${1:x}: ${2:0..1} = ${3:0}"))
            }
            Keyword::For => {
                ("statements for each member of a set", Some("for ${1:i} in ${2:0..3} {\n\t$0\n}"))
            }
            Keyword::If => {
                ("statements that count only if a condition holds", Some("if ${1:condition} {\n\t$0\n}"))
            }
            Keyword::Else => ("statements for the other case", None),
            Keyword::In => ("the set to range over", None),
            Keyword::When => ("a guard on the variables", None),
            Keyword::Do => ("assignments to variables", None),
            Keyword::Of => ("the model to check", None),
            Keyword::As => ("the name to give it", None),
        };
        self.add(keyword.as_str(), Sort::Keyword, detail, snippet.map(str::to_owned));
    }

    /// Adds the keywords that can start a statement here.
    pub(super) fn statements(&mut self) {
        for &keyword in Keyword::ALL {
            let Scope { is_inside, is_override, is_check, is_in_template, is_in_control, .. } = self.scope;
            let fits = match keyword {
                Keyword::Automaton | Keyword::System | Keyword::Import | Keyword::Const => {
                    !is_inside && !is_in_control
                }
                Keyword::Check => !is_check && !is_in_template,
                Keyword::For | Keyword::If => true,
                Keyword::Let => !is_check && !is_in_control,
                Keyword::Var => !is_override,
                Keyword::Observe => is_inside,
                _ => is_inside && if is_override { keyword.is_override() } else { keyword.starts_list() },
            };
            if fits {
                self.keyword(keyword);
            }
        }
    }

    pub(super) fn notions(&mut self) {
        for entry in NotionEntry::all() {
            self.add(entry.name, Sort::Notion, &entry.example().meaning(), entry.snippet());
        }
    }

    pub(super) fn models(&mut self) {
        let mut models: Vec<&Model> =
            self.program.root().scope.values().map(|&id| self.program.model(id)).collect();
        models.sort_by_key(|model| &model.name);
        for model in &models {
            if self.admits(&model.name, models.len()) {
                self.model(model, if model.network.is_system { "system" } else { "automaton" });
            }
        }
    }

    fn model(&mut self, model: &Model, detail: &str) {
        let name = spell(&model.name);
        self.add(&name, Sort::Model, detail, model.is_template().then(|| format!("{}($1)", escaped(&name))));
    }

    /// The parts of a system, and the states of those that are no templates.
    pub(super) fn parts(&mut self, system: &Model) {
        let mut seen = HashSet::new();
        let parts = system
            .leaves
            .iter()
            .map(|leaf| self.program.model(leaf.named).origin)
            .filter(|&part| seen.insert(part));
        for part in parts.map(|part| self.program.model(part)) {
            self.model(part, "a part");
            self.states(Some(part).filter(|part| !part.is_template()), &format!("{}.", spell(&part.name)));
        }
    }

    /// The family of `name`, if the text that declares it has indices and no quotes round them.
    fn family<'n>(&self, model: &Model, name: &'n str) -> Option<&'n str> {
        let (family, _) = name.split_once('[').filter(|_| name.ends_with(']'))?;
        let is_printed = model.leaves.first().is_some_and(|leaf| {
            let (defined, quoted) = (self.program.model(leaf.defined), spell(name));
            let source = self.program.source(defined.site.file);
            let first = defined
                .located
                .as_ref()
                .and_then(|located| located.state_named(name).or(located.event_named(name)));
            source.is_foreign || first.is_some_and(|span| source.text[span.range()] == *quoted)
        });
        (!is_printed).then_some(family)
    }

    pub(super) fn events(&mut self, model: Option<&Model>) {
        let Some(model) = model else { return };
        let (alphabet, mut families) = (&model.network.alphabet, HashSet::new());
        for event in alphabet.events() {
            let is_typed = model
                .located
                .as_ref()
                .is_some_and(|located| Some(located.events[event.index()]) == self.typed);
            let name = alphabet.name(event);
            let detail =
                if alphabet.is_observable(event) { "observable event" } else { "unobservable event" };
            match self.family(model, name) {
                Some(family) if families.insert(family) => {
                    self.add_family(&spell(family), Sort::Event, detail)
                }
                None if !is_typed && self.admits(name, alphabet.len()) => {
                    self.add(&spell(name), Sort::Event, detail, None)
                }
                _ => {}
            }
        }
    }

    /// What the intruder sees so far, for another event to look like it.
    pub(super) fn looks(&mut self, model: Option<&Model>) {
        let Some(alphabet) = model.map(|model| &model.network.alphabet) else { return };
        let looks = alphabet.events().filter_map(|event| alphabet.look(event));
        let mut names: Vec<&str> = looks.map(|look| look.split('[').next().unwrap_or(look)).collect();
        names.sort_unstable();
        names.dedup();
        names.retain(|name| name.to_lowercase() != self.prefix);
        names.iter().for_each(|name| self.add(&spell(name), Sort::Event, "look", None));
    }

    pub(super) fn states(&mut self, model: Option<&Model>, qualifier: &str) {
        let Some(model) = model.filter(|model| !model.network.is_system) else { return };
        let (automaton, mut families) = (&model.network.parts[0], HashSet::new());
        let Some(names) = automaton.listed_names() else { return };
        for (state, name) in automaton.states().zip(names.iter()) {
            // The half-typed name has itself become a state, unless something else names it too.
            let is_typed = model
                .located
                .as_ref()
                .is_some_and(|located| Some(located.states[state.index()]) == self.typed);
            let detail = match automaton.secrecy(state) {
                Secrecy::Secret => "secret state",
                Secrecy::NonSecret => "state",
                Secrecy::Neutral => "neutral state",
            };
            match self.family(model, name) {
                Some(family) if families.insert(family) => {
                    self.add_family(&format!("{qualifier}{}", spell(family)), Sort::State, "states")
                }
                None if !(is_typed && automaton.graph.row(state).is_empty())
                    && self.admits(name, names.len()) =>
                {
                    self.add(&format!("{qualifier}{}", spell(name)), Sort::State, detail, None);
                }
                _ => {}
            }
        }
    }

    /// The variables that an automaton declares.
    pub(super) fn own_variables(&mut self, model: Option<&Model>) {
        let mut families = HashSet::new();
        let own = model
            .filter(|model| !model.network.is_system)
            .into_iter()
            .flat_map(|model| &model.network.variables);
        for variable in own.filter(|variable| variable.owner == Owner::Part(0)) {
            let detail = format!("variable in {}", set_text(&variable.values));
            match variable.name.split_once('[') {
                Some((family, _)) if families.insert(family) => {
                    self.add_family(&spell(family), Sort::Variable, &detail)
                }
                Some(_) => {}
                None => self.add(&spell(&variable.name), Sort::Variable, &detail, None),
            }
        }
    }

    /// The `let`s of a model's block. After a dot, only those with no parameters can stand.
    pub(super) fn own_lets(&mut self, model: Option<&Model>, is_after_dot: bool) {
        let program = self.program;
        let mut lets: Vec<_> =
            model.into_iter().flat_map(|model| &program.model(model.origin).definition.lets).collect();
        lets.sort_unstable();
        for (name, &id) in lets {
            let named = &program.values.lets[id.index()];
            if Some(named.site.span) != self.typed && !(is_after_dot && named.parameters > 0) {
                self.named_expression(name, Role::Let(id));
            }
        }
    }

    fn named_expression(&mut self, name: &str, role: Role) {
        let has_parameters =
            matches!(role, Role::Let(id) if self.program.values.lets[id.index()].parameters > 0);
        let snippet = has_parameters.then(|| format!("{}($1)", escaped(&spell(name))));
        self.add(&spell(name), Sort::Constant, "named expression", snippet);
    }

    /// Those of `words` to which the file gives no other meaning.
    pub(super) fn truth_words(&mut self, words: &[TruthWord]) {
        for (word, detail) in words.iter().map(|word| word.usage()) {
            if !self.program.root().values.contains_key(word) {
                self.add(word, Sort::Constant, detail, None);
            }
        }
    }

    /// The automata but `own` that a transition can read, as they stand before a dot.
    pub(super) fn other_automata(&mut self, own: Option<&Model>) {
        let program = self.program;
        let others = program.root().scope.values().filter(|&&id| {
            let model = program.model(id);
            !model.network.is_system && (model.is_template() || own.is_none_or(|own| own.origin != id))
        });
        let mut others: Vec<&Model> = others.map(|&id| program.model(id)).collect();
        others.sort_by_key(|model| &model.name);
        for model in &others {
            if self.admits(&model.name, others.len()) {
                self.model(model, "another part, to read after a dot");
            }
        }
    }

    /// The constants, symbols, named expressions and shared variables whose roles pass `wanted`.
    pub(super) fn values(&mut self, wanted: fn(Role) -> bool) {
        let program = self.program;
        let mut values: Vec<(&String, &Role)> =
            program.root().values.iter().filter(|value| wanted(*value.1)).collect();
        values.sort_by_key(|value| value.0);
        for &(name, &role) in &values {
            let is_typed = program.values.site(role).is_some_and(|site| Some(site.span) == self.typed);
            match role {
                _ if is_typed || !self.admits(name, values.len()) => {}
                Role::Constant(id) => {
                    let value = program.values.constants[id.index()].value.as_ref();
                    self.add(
                        &spell(name),
                        Sort::Constant,
                        &value.map_or("constant".into(), |value| format!("= {}", program.values.text(value))),
                        None,
                    );
                }
                Role::Variable(id) if program.values.variables[id.index()].members.contains_key(&**name) => {
                    self.add(&spell(name), Sort::Variable, "shared variable", None);
                }
                Role::Let(_) => self.named_expression(name, role),
                Role::Variable(_) => self.add_family(&spell(name), Sort::Variable, "shared variables"),
                _ => self.add(&spell(name), Sort::Symbol, "symbol", None),
            }
        }
    }

    pub(super) fn locals(&mut self) {
        let (program, locals): (_, Vec<Name>) = (self.program, self.scope.locals.clone());
        for local in locals.into_iter().rev() {
            self.add(
                &spell(&local.text(&program.root().text)),
                Sort::Constant,
                "loop variable or parameter",
                None,
            );
        }
    }

    pub(super) fn functions(&mut self) {
        for function in Function::ALL {
            let arguments = if function.arity().is_some() { "($1)" } else { "($3 for ${1:i} in $2)" };
            self.add(
                function.name(),
                Sort::Notion,
                function.usage().1,
                Some(format!("{}{arguments}", function.name())),
            );
        }
    }
}
