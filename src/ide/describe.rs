//! What one name stands for, in Markdown. A name in a template is described by the template's first instance.

use super::markdown::{code, plain};
use super::members::{self, has_indices, is_member};
use crate::automaton::{EventId, Secrecy, StateId};
use crate::diagnostic::{Location, count, shorten, thousands};
use crate::network::Variable;
use crate::semantic::{ConstantValue, Model, ModelId, Occurrence, Program, Role, set_text};
use crate::syntax::{show, spell};

/// Transitions listed for a state, and members listed for a family.
const MOST_LISTED: usize = 12;

pub(super) fn describe(program: &Program, occurrence: Occurrence) -> Option<String> {
    let (source, values) = (program.root(), &program.values);
    let (name, is_family) = (occurrence.name.text(&source.text), has_indices(source, occurrence));
    let shown = code(&spell(&name));
    let text = match occurrence.role {
        Role::Model(id) => return Some(model(program, id?)),
        Role::State(id) if is_family => return state_family(program, program.example(id?), &name),
        Role::State(id) => return state(program, program.example(id?), &name),
        Role::Event(id) => return events(program, program.example(id?), &name, is_family),
        Role::Look(_) => {
            format!("look {shown}: what the intruder sees, in place of each event that is shown so")
        }
        Role::Constant(id) => match &values.constants[id.index()].value {
            Some(value) => format!("constant {shown} = {}", value_text(program, value)),
            None => format!("constant {shown}, whose value has an error"),
        },
        Role::Symbol(_) => format!("symbol {shown}"),
        Role::Variable(id) => {
            let family = &values.variables[id.index()];
            let owner = family.owner.map(|owner| program.example(owner));
            let own = owner.iter().flat_map(|owner| &owner.network.variables);
            let own = own.filter(|own| *own.name == family.name || is_member(&own.name, &family.name));
            variables(&family.name, owner, own.chain(family.members.values()).collect())
        }
        Role::Local(declared) => {
            let Some(set) = source.symbols.set_of(declared) else {
                return Some(format!("parameter {shown} of a `let`"));
            };
            let value = match source.symbols.within(set) {
                [Occurrence { name, role: Role::Constant(id) }] if name.span == set => {
                    values.constants[id.index()].value.as_ref()
                }
                _ => None,
            };
            let value = value.map(|value| format!(" = {}", value_text(program, value))).unwrap_or_default();
            format!("{shown} takes each value in {}{value}", code(&source.text[set.range()]))
        }
        Role::Let(id) => {
            let site = values.lets[id.index()].site;
            let home = program.source(site.file);
            let statement = home.tree.path_to(site.span.start).pop()?;
            let words: Vec<&str> = home.text[statement.span.range()].split_whitespace().collect();
            code(&shorten(&words.join(" "), 400))
        }
        Role::Truth(word) => format!("{shown}: {}", word.usage().1),
        Role::Function(function) => format!("{}: {}", code(function.usage().0), function.usage().1),
        Role::Number | Role::Notion | Role::Label | Role::Path | Role::Unknown => return None,
    };
    Some(text + &values.site(occurrence.role).map(|site| documentation(program, site)).unwrap_or_default())
}

fn value_text(program: &Program, value: &ConstantValue) -> String {
    let size = match value {
        ConstantValue::Table(entries) => format!(" ({})", count(entries.len(), "value")),
        set if set.is_set() => format!(" ({})", count(set.count() as usize, "member")),
        _ => String::new(),
    };
    code(&program.values.text(value)) + &size
}

/// The variables of one name. Where their sets differ, it describes the one that comes first by name.
fn variables(name: &str, owner: Option<&Model>, members: Vec<&Variable>) -> String {
    let owner = owner.map_or("shared".into(), |owner| format!("of {}", code(&show(&owner.name))));
    let Some(first) = members.iter().min_by_key(|member| &member.name) else {
        return format!("variable {} {owner}", code(&spell(name)));
    };
    let start = match first.values.position(first.initial.get(0)) {
        Some(position) if first.initial.len() == 1 => format!("as {}", code(&first.values.name(position))),
        _ if first.initial.len() == first.values.len() => "with any value".into(),
        _ => format!("in {}", code(&set_text(&first.initial))),
    };
    let others =
        if members.len() > 1 { format!(" and {} more", thousands(members.len() - 1)) } else { String::new() };
    format!(
        "variable {}{others}, {owner}: in {}, and starts {start}",
        code(&show(&first.name)),
        code(&set_text(&first.values))
    )
}

/// The `///` comment of the statement at `site`, as a further paragraph.
pub(super) fn documentation(program: &Program, site: Location) -> String {
    let source = program.source(site.file);
    let line_start = source.lines().line_start(&source.text, source.lines().line_of(site.span.start));
    let statement = source.tree.path_to(site.span.start).last().map(|statement| statement.span.start);
    // In a list of several lines, a comment may stand above one item.
    let starts = [
        Some(site.span.start).filter(|&start| statement < Some(line_start) && start >= line_start),
        statement,
    ];
    let found = starts.into_iter().flatten().find_map(|start| source.tree.documentation(&source.text, start));
    found.map(|text| format!("\n\n{}", plain(&text))).unwrap_or_default()
}

fn model(program: &Program, id: ModelId) -> String {
    let (model, example) = (program.model(id), program.example(id));
    let network = &example.network;
    let mut sizes = match &network.parts[..] {
        [only] if !network.is_system => {
            vec![count(only.state_count(), "state"), count(only.transition_count(), "transition")]
        }
        parts => vec![count(parts.len(), "part")],
    };
    sizes.extend((!network.variables.is_empty()).then(|| count(network.variables.len(), "variable")));
    sizes.push(format!(
        "{} ({} observable)",
        count(network.alphabet.len(), "event"),
        network.alphabet.observable_events().count()
    ));
    let (kind, name, sizes) =
        (if network.is_system { "system" } else { "automaton" }, code(&spell(&model.name)), sizes.join(", "));
    let text = match (model.is_template(), count(model.definition.instances.len(), "instance")) {
        (false, _) => format!("{kind} {name}: {sizes}"),
        (true, instances) if example.is_template() => format!("{kind} template {name}, with {instances}"),
        (true, instances) => {
            format!("{kind} template {name}, with {instances}. {} has {sizes}", code(&show(&example.name)))
        }
    };
    text + &documentation(program, model.site)
}

/// The first few of some names, as code.
fn listed<S: AsRef<str>>(names: impl ExactSizeIterator<Item = S>) -> String {
    let more = names.len().saturating_sub(MOST_LISTED);
    let first: Vec<String> = names.take(MOST_LISTED).map(|name| code(&show(name.as_ref()))).collect();
    first.join(", ") + &if more > 0 { format!(" and {} more", thousands(more)) } else { String::new() }
}

fn state_family(program: &Program, model: &Model, name: &str) -> Option<String> {
    let located = model.located.as_ref()?;
    let (automaton, states) = (&located.automaton, members::states(&located.automaton, name, true));
    let site = model.site.file.at(located.states[states.first()?.index()]);
    let mut text = format!(
        "{} of {}{}\n",
        count(states.len(), "state"),
        code(&show(&model.name)),
        documentation(program, site)
    );
    let kinds: [(&str, &dyn Fn(StateId) -> bool); 3] = [
        ("all", &|_| true),
        ("initial", &|state| automaton.is_initial(state)),
        ("**secret**", &|state| automaton.secrecy(state) == Secrecy::Secret),
    ];
    for (kind, test) in kinds {
        let names: Vec<_> =
            states.iter().filter(|&&state| test(state)).map(|&state| automaton.state_name(state)).collect();
        text.extend((!names.is_empty()).then(|| format!("\n- {kind}: {}", listed(names.iter()))));
    }
    Some(text)
}

fn state(program: &Program, model: &Model, name: &str) -> Option<String> {
    let located = model.located.as_ref()?;
    let (automaton, state) = (&located.automaton, located.automaton.find_state(name)?);
    let mut status = vec![match automaton.secrecy(state) {
        Secrecy::Secret => "**secret**",
        _ if model.network.secret_value.is_some() => {
            "neither secret nor non-secret, since the secret is a value"
        }
        _ if model.network.secret.reads_variables() => "secret or not by its variables",
        Secrecy::NonSecret => "non-secret",
        Secrecy::Neutral => "neutral",
    }];
    status.extend(automaton.is_initial(state).then_some("initial"));
    status.extend(automaton.is_marked(state).then_some("marked"));
    let mut text =
        format!("state {} of {}: {}", code(&show(name)), code(&show(&model.name)), status.join(", "));

    let secret_sites =
        model.secrets.iter().filter(|secret| secret.0.as_state() == Some(state)).map(|secret| secret.1);
    let mut comments: Vec<String> = [model.site.file.at(located.states[state.index()])]
        .into_iter()
        .chain(secret_sites)
        .map(|site| documentation(program, site))
        .collect();
    comments.dedup();
    text += &comments.concat();

    let row = automaton.graph.row(state);
    text += if row.is_empty() { "\n\nNo transition leaves it." } else { "\n" };
    for edge in row.iter().take(MOST_LISTED) {
        let written = format!(
            "{} -{}-> {}",
            show(name),
            show(automaton.event_name(edge.event)),
            show(&automaton.state_name(edge.target))
        );
        text += &format!(
            "\n- {}{}",
            code(&written),
            if automaton.is_observable(edge.event) { "" } else { " (unobservable)" }
        );
    }
    if row.len() > MOST_LISTED {
        text += &format!("\n- and {} more", thousands(row.len() - MOST_LISTED));
    }
    Some(text)
}

fn events(program: &Program, model: &Model, name: &str, is_family: bool) -> Option<String> {
    let alphabet = &model.network.alphabet;
    let events = members::events(alphabet.names(), name, is_family);
    let status = |&event: &EventId| {
        let sight = match alphabet.look(event) {
            None => "unobservable".to_owned(),
            Some(look) if look == alphabet.name(event) => "observable".to_owned(),
            Some(look) => format!("seen as {}", code(&show(look))),
        };
        sight + if alphabet.is_controllable(event) { "" } else { ", uncontrollable" }
    };
    let first = status(events.first()?);
    let status =
        if events.iter().all(|event| status(event) == first) { first } else { "not all seen alike".into() };
    let mut uses = 0;
    for part in &model.network.parts {
        let own = members::events(part.alphabet.names(), name, is_family);
        uses += part
            .transitions()
            .take_while(|_| !own.is_empty())
            .filter(|transition| own.binary_search(&transition.1).is_ok())
            .count();
    }
    let sites = members::declarations(program, Role::Event(Some(model.origin)), name, is_family);
    Some(format!(
        "{} {} of {}: {status}, on {}{}",
        if events.len() > 1 { "events" } else { "event" },
        listed(events.iter().map(|&event| alphabet.name(event))),
        code(&show(&model.name)),
        count(uses, "transition"),
        sites.into_iter().map(|site| documentation(program, site)).collect::<String>()
    ))
}
