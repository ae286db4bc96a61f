//! Rename, which is refused wherever it could change what a file means.

use super::members::is_member;
use super::navigation::{Holders, NamedThing, Search, Uses, has_name, without_look};
use crate::automaton::normalize;
use crate::semantic::{ConstantValue, ModelId, Program, Role, Source, TruthWord};
use crate::syntax::{show, spell};

impl<'p> NamedThing<'p> {
    /// The uses to replace and the text for them; or why the symbol cannot have this name. A name may be
    /// typed with or without its quotes.
    pub(crate) fn rename(&self, typed: &str) -> Result<(Vec<Uses<'p>>, String), String> {
        let unquoted = serde_json::from_str::<String>(typed).unwrap_or_else(|_| typed.trim().to_owned());
        let new = normalize(&unquoted);
        if new.is_empty() {
            return Err("the new name is empty".into());
        }
        let uses = self.uses();
        if let Some(foreign) = uses.iter().find(|uses| uses.source.is_foreign) {
            let file = foreign.source.path.file_name().unwrap_or_default().to_string_lossy();
            return Err(format!("`{}` comes from {file}, which is another tool's file", spell(&self.name)));
        }
        let in_programs =
            self.programs.iter().flat_map(|search| [self.computed_use(search), search.clash(&new)]);
        let reason = in_programs.chain(uses.iter().map(|uses| capture(uses, &new))).flatten().next();
        reason.filter(|_| new != self.name).map_or_else(|| Ok((uses, spell(&new).into_owned())), Err)
    }

    /// Why some use of the name would be left behind, since it is not written as the name itself.
    fn computed_use(&self, Search { program, roles, .. }: &Search) -> Option<String> {
        let name = &*self.name;
        if name.parse::<i64>().is_ok()
            && program.values.numbers_as_names.iter().any(|&role| roles.contains(&without_look(role)))
        {
            return Some(format!(
                "a loop variable or a parameter may stand for `{name}`, and would keep that value"
            ));
        }
        let is_symbol = roles.iter().any(|role| matches!(role, Role::Symbol(_)));
        let occurrences = program
            .sources
            .iter()
            .flat_map(|source| source.symbols.all().iter().map(move |other| (source, other)));
        let mut others =
            occurrences.filter(|(_, other)| is_symbol || roles.contains(&without_look(other.role)));
        others.find_map(|(source, other)| {
            let text = other.name.text(&source.text);
            let indices =
                text.strip_suffix(']').and_then(|text| text.split_once('[')).map_or("", |split| split.1);
            let is_index = is_symbol && indices.split(',').any(|index| index == name);
            let is_of_family = roles.contains(&without_look(other.role))
                && (is_member(&text, name) || is_member(name, &text));
            let quoted = if text.len() > name.len() { &*text } else { name };
            (is_index || is_of_family).then(|| format!("write `{}` without its quotes first", spell(quoted)))
        })
    }
}

impl Search<'_> {
    /// Why `new` is taken in this program.
    fn clash(&self, new: &str) -> Option<String> {
        let program = self.program;
        let is_new =
            |source: &Source, other: &crate::semantic::Occurrence| other.name.text(&source.text) == new;
        let written = program
            .sources
            .iter()
            .flat_map(|source| source.symbols.all().iter().filter(move |other| is_new(source, other)));
        let mut holders = Holders::new(program, new, written.map(|other| without_look(other.role)).collect());
        let taken = |id: ModelId, what| {
            format!("`{}` already has {what} `{}`", show(&program.model(id).name), spell(new))
        };
        let reasons = self.roles.iter().filter_map(|&role| match role {
            Role::State(Some(id)) => {
                let has_it = |&built: &ModelId| {
                    program.model(built).network.parts[0]
                        .listed_names()
                        .is_some_and(|names| has_name(names, new))
                };
                let definition = &program.model(id).definition;
                let own = definition.variables.get(new).map(|&variable| Role::Variable(variable));
                let own = own.or(definition.lets.get(new).map(|&named| Role::Let(named)));
                let is_truth = own
                    .or(program.root().values.get(new).copied())
                    .is_some_and(|it| may_be_truth(program, it));
                let what = if is_truth { Some("a truth value or a `let`") } else { None };
                program
                    .built_from(id)
                    .iter()
                    .any(has_it)
                    .then_some("a state")
                    .or(what)
                    .map(|what| taken(id, what))
            }
            Role::Event(Some(id)) => {
                let mut holder =
                    program.built_from(id).iter().copied().find(|&built| holders.holds(built))?;
                while let Some(part) =
                    program.model(holder).operands.iter().find(|part| holders.holds(part.model))
                {
                    holder = part.model;
                }
                Some(taken(holder, "an event"))
            }
            Role::Model(Some(id)) => has_model_beside(program, id, new)
                .then(|| format!("there is already a model `{}`", spell(new))),
            Role::Constant(_) | Role::Symbol(_) | Role::Variable(_) | Role::Let(_) | Role::Local(_) => {
                value_clash(program, role, new)
            }
            _ => None,
        });
        reasons.min()
    }
}

/// Whether a file or a system can name both the model `id` and one called `new`.
fn has_model_beside(program: &Program, id: ModelId, new: &str) -> bool {
    let name = &program.model(id).name;
    let mut systems = program.models.iter().map(|model| &model.definition.automata);
    program.sources.iter().any(|source| source.scope.get(name) == Some(&id) && source.scope.contains_key(new))
        || systems
            .any(|parts| parts.get(name).is_some_and(|leaf| leaf.named == id) && parts.contains_key(new))
}

fn value_clash(program: &Program, role: Role, new: &str) -> Option<String> {
    if new.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(format!("`{new}` is a number"));
    }
    let values = &program.values;
    let owner = match role {
        Role::Variable(id) => values.variables[id.index()].owner,
        Role::Let(id) => values.lets[id.index()].owner,
        _ => None,
    };
    let mut words = program.sources.iter().flat_map(|source| source.symbols.all());
    if TruthWord::named(new).is_some() && words.any(|word| matches!(word.role, Role::Truth(_))) {
        return Some(format!("`{new}` is needed for truth values here"));
    }
    let automata = program
        .models
        .iter()
        .filter(|model| model.located.is_some() && owner.is_none_or(|it| it == model.origin));
    if let Some(automaton) = automata
        .filter(|_| may_be_truth(program, role))
        .find(|model| model.network.parts[0].find_state(new).is_some())
    {
        return Some(format!("`{}` already has a state `{}`", show(&automaton.name), spell(new)));
    }
    // The own variables of different automata never meet, and a loop variable meets only what stands in its loop.
    let is_taken = program.sources.iter().any(|source| source.values.contains_key(new))
        || values
            .variables
            .iter()
            .any(|other| other.name == new && (owner.is_none() || other.owner == owner))
        || values.lets.iter().any(|other| other.name == new && (owner.is_none() || other.owner == owner));
    (is_taken && !matches!(role, Role::Local(_)))
        .then(|| format!("there is already a constant, a symbol or a variable `{}`", spell(new)))
}

/// Whether a name with this role would take the place of a state of the same name.
fn may_be_truth(program: &Program, role: Role) -> bool {
    match role {
        Role::Variable(id) => program.values.variables[id.index()].has_truths,
        Role::Constant(id) => {
            matches!(program.values.constants[id.index()].value, Some(ConstantValue::Truth(_)))
        }
        _ => matches!(role, Role::Let(_)),
    }
}

/// A loop variable or a parameter takes the place of whatever else has its name. This refuses the rename if that
/// could newly happen in a statement of the top level that holds a use.
fn capture(Uses { source, spans }: &Uses, new: &str) -> Option<String> {
    let is_local = |role| matches!(role, Role::Local(_));
    let renames_local = spans
        .keys()
        .next()
        .and_then(|span| source.symbols.at(span.start))
        .is_some_and(|used| is_local(used.role));
    let with_uses = source.tree.statements.iter().filter(|statement| {
        spans
            .range(crate::diagnostic::Span::at(statement.span.start)..)
            .next()
            .is_some_and(|(span, _)| span.start < statement.span.end)
    });
    let mut names = with_uses.flat_map(|statement| source.symbols.within(statement.span));
    names.any(|other| (renames_local || is_local(other.role)) && other.name.text(&source.text) == new).then(
        || {
            format!(
                "`{}` already has a meaning here, which a loop variable or a parameter would take over",
                spell(new)
            )
        },
    )
}
