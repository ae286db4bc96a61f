//! Writes automata as the components of one module, with their variables if they have any.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::conventions::ACCEPTING;
use super::identifiers::{EventDeclaration, EventIdentifiers, Identifier, Namespace};
use super::write_expression::Expressions;
use crate::automaton::{Alphabet, Automaton, ComponentKind, EventId, StateId, Transition, ValueSet};
use crate::formats::extended::{Extended, ReadComponents, membership};
use crate::formats::writing::{Written, require_names};
use crate::formats::xml::{can_hold, escape};
use crate::network::{Assignment, Clause, Condition, Junction, Network, NewValues, Term, Variable};
use crate::syntax::quote;

/// The most edges that one transition with variable indices may become.
const MOST_EDGES: usize = 4096;

/// An automaton as a module has it.
struct WrittenComponent<'a> {
    automaton: &'a Automaton,
    name: Identifier,
    /// Its further transitions, each with its `GuardActionBlock`.
    guarded: Vec<(Transition, String)>,
}

pub(in crate::formats) fn write(automata: &[Automaton], system: Option<&str>) -> Result<Written, String> {
    let mut namespace = Namespace::new(automata.iter().map(Automaton::name));
    let components: Vec<WrittenComponent> = automata
        .iter()
        .map(|automaton| WrittenComponent {
            automaton,
            name: namespace.give(automaton.name(), |_| true),
            guarded: Vec::new(),
        })
        .collect();
    let mut written = module(&components, system, "")?;
    written.losses.extend(namespace.loss("automata"));
    Ok(written)
}

/// Writes a network with its variables, guards and actions. All variables of a module are shared.
pub(in crate::formats) fn write_extended(network: &Network) -> Result<Written, String> {
    let model = Extended::new(network);
    // Automata, variables and symbols share one namespace.
    let variable_names = variable_names(network);
    let symbols: BTreeMap<String, i64> =
        model.held_symbols().into_iter().map(|(symbol, name)| (name, symbol)).collect();
    let part_names = network.parts.iter().map(Automaton::name);
    let mut namespace =
        Namespace::new(part_names.clone().chain(symbols.keys().chain(&variable_names).map(String::as_str)));
    let part_names: Vec<Identifier> = part_names.map(|name| namespace.give(name, |_| true)).collect();
    let simple =
        |(name, &symbol): (&String, &i64)| (symbol, namespace.give(name, |same| same.indices.is_empty()));
    let symbol_names: HashMap<i64, Identifier> = symbols.iter().map(simple).collect();
    let is_no_symbol = |same: &Identifier| !symbols.contains_key(&same.base);
    let names = variable_names.iter().map(|name| namespace.give(name, is_no_symbol)).collect();
    let expressions = Expressions { model: &model, names, parts: part_names.clone(), symbols: symbol_names };

    // A module marks the states of each automaton, and the values of each variable, on their own.
    let mut components = Vec::new();
    let mut loses_marking = false;
    let mut markings = vec![Vec::new(); network.variables.len()];
    for (part, name) in model.parts.iter().zip(part_names) {
        for marking in &part.markings {
            match ReadComponents::of(marking) {
                ReadComponents { parts, variables } if parts.is_empty() && variables.len() == 1 => {
                    variables.into_iter().for_each(|variable| markings[variable].push(marking.clone()));
                }
                _ => loses_marking = true,
            }
        }
        let mut guarded = Vec::new();
        for (transition, clause) in &part.guarded {
            guarded.extend(blocks(&expressions, clause)?.into_iter().map(|block| (*transition, block)));
        }
        components.push(WrittenComponent { automaton: &part.automaton, name, guarded });
    }
    let variables =
        markings.into_iter().enumerate().map(|(at, markings)| variable(&expressions, at, markings));
    let variables: String = variables.collect::<Result<_, _>>()?;

    let mut written = module(&components, Some(&network.name), &variables)?;
    written.losses.extend(namespace.loss("automata, variables or symbols"));
    written.lose_if(
        model.secret() != Condition::FALSE,
        "a .wmod file holds no secret, so the secret is left out",
    );
    written.lose_if(
        model.nonsecret().is_some(),
        "a .wmod file holds no neutral states, so they read as non-secret",
    );
    written.lose_if(
        loses_marking,
        "a .wmod file marks each automaton and each variable on its own, so a condition on several in `marked` is left out",
    );
    Ok(written)
}

/// A variable keeps its name if no other has it. Otherwise it gets that of its automaton before it.
fn variable_names(network: &Network) -> Vec<String> {
    let mut uses = HashMap::<&str, usize>::new();
    network.variables.iter().for_each(|variable| *uses.entry(&variable.name).or_default() += 1);
    let long_names = network.component_names().split_off(network.parts.len());
    let name = |(variable, long): (&Variable, String)| {
        if uses[&*variable.name] == 1 { variable.name.to_string() } else { long }
    };
    network.variables.iter().zip(long_names).map(name).collect()
}

fn variable(expressions: &Expressions, at: usize, markings: Vec<Condition>) -> Result<String, String> {
    let variable = &expressions.model.network.variables[at];
    let mut text = format!(
        "    <VariableComponent{}\n      <VariableRange>{}</VariableRange>\n      <VariableInitial>{}</VariableInitial>\n",
        expressions.names[at].declaration(),
        expressions.range(&variable.values)?,
        expressions.condition(&membership(&Term::Variable(at), &variable.initial))?.text
    );
    if !markings.is_empty() {
        let predicate = expressions.condition(&Condition::All(markings))?.text;
        text += &format!(
            "      <VariableMarking><SimpleIdentifier Name=\"{ACCEPTING}\"/>{predicate}</VariableMarking>\n"
        );
    }
    Ok(text + "    </VariableComponent>\n")
}

/// The `GuardActionBlock`s of a clause. A module assigns only variables that it names, so there is one for each way in
/// which the indices of the targets can pick them.
fn blocks(expressions: &Expressions, clause: &Clause) -> Result<Vec<String>, String> {
    let mut ways = vec![(vec![clause.defined.clone(), clause.guard.clone()], Vec::new())];
    for Assignment { target, values } in &clause.assignments {
        let cases = target.cases();
        if ways.len() * cases.len() > MOST_EDGES {
            return Err("a module has no variable indices, and a transition would need too many edges".into());
        }
        let longer = ways.iter().flat_map(|(guards, writes)| {
            cases.iter().map(move |(is_picked, variable)| {
                (
                    [&guards[..], std::slice::from_ref(is_picked)].concat(),
                    [&writes[..], &[(*variable, values)]].concat(),
                )
            })
        });
        ways = longer.collect();
    }
    ways.into_iter().map(|(guards, writes)| block(expressions, guards, &writes)).collect()
}

/// A range in a module has no gaps, so a guard keeps values out of them. A choice of values is a guard with a prime.
fn block(
    expressions: &Expressions,
    mut guards: Vec<Condition>,
    writes: &[(usize, &NewValues)],
) -> Result<String, String> {
    let (mut choices, mut actions) = (Vec::new(), String::new());
    for &(variable, new) in writes {
        let values = &expressions.model.network.variables[variable].values;
        match new {
            NewValues::One(value) => {
                let has_gaps = values.len() < ValueSet::Range(values.bounds().0, values.bounds().1).len();
                guards.extend((has_gaps && !values.holds_symbols()).then(|| membership(value, values)));
                actions += &expressions.assignment(variable, value)?.text;
            }
            NewValues::Among(offered) => {
                choices.push(expressions.choice(variable, &values.intersection(offered))?)
            }
            NewValues::Any => choices.push(expressions.choice(variable, values)?),
        }
    }
    let guard = Some(Junction::all(guards)).filter(|guard| *guard != Condition::TRUE);
    let guard = guard.map(|guard| expressions.condition(&guard)).transpose()?;
    let guards: Vec<_> = guard.into_iter().chain(choices).collect();
    let mut text = String::from("<GuardActionBlock>");
    if !guards.is_empty() {
        text += &format!("<Guards>{}</Guards>", expressions.all(guards)?.text);
    }
    if !actions.is_empty() {
        text += &format!("<Actions>{actions}</Actions>");
    }
    Ok(text + "</GuardActionBlock>")
}

/// `variables` is the text of further components.
fn module(components: &[WrittenComponent], system: Option<&str>, variables: &str) -> Result<Written, String> {
    let mut written = Written::default();
    let mut alphabet = Alphabet::default();
    let title = system.or(components.first().map(|first| first.automaton.name())).unwrap_or("Module");
    if !can_hold(title) {
        return Err(format!("the model {} cannot be written: XML has no control characters", quote(title)));
    }
    for &WrittenComponent { automaton, .. } in components {
        require_names(automaton, can_hold, "XML has no control characters")?;
        written.lose_secrecy(automaton, ".wmod");
        for own in automaton.events() {
            let (name, observable) = (automaton.event_name(own), automaton.is_observable(own));
            if alphabet.find(name).is_some_and(|event| alphabet.is_observable(event) != observable) {
                return Err(format!(
                    "the event {} cannot be written: one automaton of the module sees it and another does not",
                    quote(name)
                ));
            }
            let event = alphabet.declare(name, observable);
            alphabet
                .set_controllable(event, alphabet.is_controllable(event) && automaton.is_controllable(own));
        }
    }
    written.lose_if(
        components.len() > 1 && system.is_none(),
        "the automata of a .wmod file run in parallel, so these become one system",
    );

    let events = EventIdentifiers::of(&alphabet);
    written.losses.extend(events.loss);

    let text = &mut written.text;
    *text += "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
    *text +=
        &format!("<Module Name=\"{}\" xmlns=\"http://waters.sourceforge.net/xsd/module\">\n", escape(title));
    *text += &format!("  <EventDeclList>\n    <EventDecl Kind=\"PROPOSITION\" Name=\"{ACCEPTING}\"/>\n");
    for EventDeclaration { first, ranges } in events.declarations {
        let kind = if alphabet.is_controllable(first) { "CONTROLLABLE" } else { "UNCONTROLLABLE" };
        let hidden = if alphabet.is_observable(first) { "" } else { " Observable=\"false\"" };
        let range = |(low, high): &(i32, i32)| {
            format!(
                "<BinaryExpression Operator=\"..\"><IntConstant Value=\"{low}\"/><IntConstant Value=\"{high}\"/></BinaryExpression>"
            )
        };
        let rest = match ranges.is_empty() {
            true => "/>".to_owned(),
            false => format!(
                "><RangeList>{}</RangeList></EventDecl>",
                ranges.iter().map(range).collect::<String>()
            ),
        };
        let name = &events.identifiers[first.index()].base;
        *text += &format!("    <EventDecl Kind=\"{kind}\" Name=\"{name}\"{hidden}{rest}\n");
    }
    *text += "  </EventDeclList>\n  <ComponentList>\n";
    *text += variables;
    let labels: HashMap<&str, String> =
        alphabet.names().iter().zip(events.identifiers.iter().map(Identifier::element)).collect();
    components.iter().for_each(|one| component(text, one, &labels));
    *text += "  </ComponentList>\n</Module>\n";
    Ok(written)
}

/// `labels` has the element for each name of an event.
fn component(text: &mut String, component: &WrittenComponent, labels: &HashMap<&str, String>) {
    let WrittenComponent { automaton, name, guarded } = component;
    let state = |state: StateId| escape(&automaton.state_name(state));
    let label = |event: &EventId| &*labels[automaton.event_name(*event)];
    let mut edges = BTreeMap::<_, Vec<EventId>>::new();
    let mut unused: BTreeSet<EventId> = automaton.events().collect();
    let plain = automaton.transitions().map(|transition| (transition, ""));
    for ((source, event, target), block) in plain.chain(guarded.iter().map(|edge| (edge.0, &*edge.1))) {
        edges.entry((source, target, block)).or_default().push(event);
        unused.remove(&event);
    }

    let kind = match automaton.kind {
        ComponentKind::Plant => "PLANT",
        ComponentKind::Specification => "SPEC",
        ComponentKind::Supervisor => "SUPERVISOR",
    };
    *text += &format!(
        "    <SimpleComponent Kind=\"{kind}\"{}\n      <Graph Deterministic=\"false\">\n",
        name.declaration()
    );
    let mut blocked: String = unused.iter().map(label).collect();
    // Supremica takes an automaton that never mentions the proposition to be marked everywhere.
    if automaton.marked.is_empty() {
        blocked += &format!("<SimpleIdentifier Name=\"{ACCEPTING}\"/>");
    }
    if !blocked.is_empty() {
        *text += &format!("        <LabelBlock>{blocked}</LabelBlock>\n");
    }
    *text += "        <NodeList>\n";
    for node in automaton.states() {
        let initial = if automaton.is_initial(node) { " Initial=\"true\"" } else { "" };
        let rest = match automaton.is_marked(node) {
            true => format!("><EventList><SimpleIdentifier Name=\"{ACCEPTING}\"/></EventList></SimpleNode>"),
            false => "/>".into(),
        };
        *text += &format!("          <SimpleNode Name=\"{}\"{initial}{rest}\n", state(node));
    }
    *text += "        </NodeList>\n";
    if !edges.is_empty() {
        *text += "        <EdgeList>\n";
        for ((source, target, block), events) in edges {
            *text += &format!(
                "          <Edge Source=\"{}\" Target=\"{}\"><LabelBlock>{}</LabelBlock>{block}</Edge>\n",
                state(source),
                state(target),
                events.iter().map(label).collect::<String>()
            );
        }
        *text += "        </EdgeList>\n";
    }
    *text += "      </Graph>\n    </SimpleComponent>\n";
}
