//! Writes automata as the components of one module, with their variables if they have any.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::conventions::ACCEPTING;
use super::write_expression::Expressions;
use crate::automaton::{Alphabet, Automaton, ComponentKind, EventId, StateId, Transition, ValueSet};
use crate::formats::des::free_name;
use crate::formats::extended::{Extended, ReadComponents, membership};
use crate::formats::writing::{Written, require_names};
use crate::formats::xml::{can_hold, escape};
use crate::network::{Clause, Condition, Network, Term, Variable};
use crate::syntax::quote;

pub(in crate::formats) fn write(automata: &[Automaton], system: Option<&str>) -> Result<Written, String> {
    module(automata, system, &[], "")
}

/// Writes a network with its variables, guards and actions. All variables of a module are shared.
pub(in crate::formats) fn write_extended(network: &Network) -> Result<Written, String> {
    let model = Extended::new(network);
    let expressions = Expressions { names: variable_names(&model), model: &model };
    if let Some(name) = expressions.names.iter().chain(&model.symbols()).find(|name| !can_hold(name)) {
        return Err(format!("XML cannot hold the name {}", quote(name)));
    }

    // A module marks the states of each automaton, and the values of each variable, on their own.
    let (mut automata, mut guarded, mut loses_marking) = (Vec::new(), Vec::new(), false);
    let mut markings = vec![Vec::new(); network.variables.len()];
    for part in &model.parts {
        for marking in &part.markings {
            match ReadComponents::of(marking) {
                ReadComponents { parts, variables } if parts.is_empty() && variables.len() == 1 => {
                    variables.into_iter().for_each(|variable| markings[variable].push(marking.clone()));
                }
                _ => loses_marking = true,
            }
        }
        let blocks =
            part.guarded.iter().map(|(transition, clause)| Ok((*transition, block(&expressions, clause)?)));
        guarded.push(blocks.collect::<Result<Vec<_>, String>>()?);
        automata.push(part.automaton.clone());
    }
    let variables =
        markings.into_iter().enumerate().map(|(at, markings)| variable(&expressions, at, markings));
    let variables: String = variables.collect::<Result<_, _>>()?;

    let mut written = module(&automata, Some(&network.name), &guarded, &variables)?;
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
fn variable_names(model: &Extended) -> Vec<String> {
    let (network, mut taken, mut uses) = (model.network, model.symbols(), HashMap::<&str, usize>::new());
    taken.extend(network.parts.iter().map(|part| part.name.clone()));
    network.variables.iter().for_each(|variable| *uses.entry(&variable.name).or_default() += 1);
    let long_names = network.component_names().split_off(network.parts.len());
    let name = |(variable, long): (&Variable, String)| {
        let wanted = if uses[&*variable.name] == 1 { &*variable.name } else { &long };
        let name = free_name(wanted, |name| taken.contains(name));
        taken.insert(name.clone());
        name
    };
    network.variables.iter().zip(long_names).map(name).collect()
}

fn variable(expressions: &Expressions, at: usize, markings: Vec<Condition>) -> Result<String, String> {
    let variable = &expressions.model.network.variables[at];
    let mut text = format!(
        "    <VariableComponent Name=\"{}\">\n      <VariableRange>{}</VariableRange>\n      <VariableInitial>{}</VariableInitial>\n",
        escape(&expressions.names[at]),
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

/// The `GuardActionBlock` of a clause. A range in a module has no gaps, so a guard keeps values out of them.
fn block(expressions: &Expressions, clause: &Clause) -> Result<String, String> {
    let (mut guards, mut actions) = (vec![clause.guard.clone()], String::new());
    for (variable, value) in &clause.assignments {
        let values = &expressions.model.network.variables[*variable].values;
        if !values.holds_symbols()
            && values.len() < ValueSet::Range(values.bounds().0, values.bounds().1).len()
        {
            guards.push(membership(value, values));
        }
        actions += &expressions.assignment(*variable, value)?.text;
    }
    guards.retain(|guard| *guard != Condition::TRUE);
    let mut text = String::from("<GuardActionBlock>");
    if !guards.is_empty() {
        text += &format!("<Guards>{}</Guards>", expressions.condition(&Condition::All(guards))?.text);
    }
    if !actions.is_empty() {
        text += &format!("<Actions>{actions}</Actions>");
    }
    Ok(text + "</GuardActionBlock>")
}

/// `guarded` has further transitions of each automaton with their blocks, and `variables` further components.
fn module(
    automata: &[Automaton],
    system: Option<&str>,
    guarded: &[Vec<(Transition, String)>],
    variables: &str,
) -> Result<Written, String> {
    let (mut written, mut alphabet) = (Written::default(), Alphabet::default());
    let title = system.or(automata.first().map(Automaton::name)).unwrap_or("Module");
    if let Some(name) = automata.iter().map(Automaton::name).chain([title]).find(|name| !can_hold(name)) {
        return Err(format!("the model {} cannot be written: XML has no control characters", quote(name)));
    }
    for automaton in automata {
        require_names(automaton, can_hold, "XML has no control characters")?;
        written.lose_secrecy(automaton, ".wmod");
        for own in automaton.events() {
            let (name, observable) = (automaton.event_name(own), automaton.is_observable(own));
            if name == ACCEPTING {
                return Err(format!(
                    "the event {} cannot be written: in a module that name marks states",
                    quote(name)
                ));
            }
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
        automata.len() > 1 && system.is_none(),
        "the automata of a .wmod file run in parallel, so these become one system",
    );

    let text = &mut written.text;
    *text += "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
    *text +=
        &format!("<Module Name=\"{}\" xmlns=\"http://waters.sourceforge.net/xsd/module\">\n", escape(title));
    *text += &format!("  <EventDeclList>\n    <EventDecl Kind=\"PROPOSITION\" Name=\"{ACCEPTING}\"/>\n");
    for event in alphabet.events() {
        let kind = if alphabet.is_controllable(event) { "CONTROLLABLE" } else { "UNCONTROLLABLE" };
        let hidden = if alphabet.is_observable(event) { "" } else { " Observable=\"false\"" };
        *text +=
            &format!("    <EventDecl Kind=\"{kind}\" Name=\"{}\"{hidden}/>\n", escape(alphabet.name(event)));
    }
    *text += "  </EventDeclList>\n  <ComponentList>\n";
    *text += variables;
    for (at, automaton) in automata.iter().enumerate() {
        component(text, automaton, guarded.get(at).map_or(&[], |guarded| guarded));
    }
    *text += "  </ComponentList>\n</Module>\n";
    Ok(written)
}

fn component(text: &mut String, automaton: &Automaton, guarded: &[(Transition, String)]) {
    let state = |state: StateId| escape(&automaton.state_name(state));
    let names = |events: &[EventId]| -> Vec<&str> {
        events.iter().map(|&event| automaton.event_name(event)).collect()
    };
    let labels = |names: &[&str]| {
        let each = names.iter().map(|name| format!("<SimpleIdentifier Name=\"{}\"/>", escape(name)));
        format!("<LabelBlock>{}</LabelBlock>", each.collect::<String>())
    };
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
        "    <SimpleComponent Kind=\"{kind}\" Name=\"{}\">\n      <Graph Deterministic=\"false\">\n",
        escape(automaton.name())
    );
    let mut blocked = names(&Vec::from_iter(unused));
    // Supremica takes an automaton that never mentions the proposition to be marked everywhere.
    if automaton.marked.is_empty() {
        blocked.push(ACCEPTING);
    }
    if !blocked.is_empty() {
        *text += &format!("        {}\n", labels(&blocked));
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
                "          <Edge Source=\"{}\" Target=\"{}\">{}{block}</Edge>\n",
                state(source),
                state(target),
                labels(&names(&events))
            );
        }
        *text += "        </EdgeList>\n";
    }
    *text += "      </Graph>\n    </SimpleComponent>\n";
}
