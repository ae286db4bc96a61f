//! Reads the graph of one automaton, and the markings of the variables that go with it.

use super::conventions::ACCEPTING;
use super::elements::{contents, exactly, flag, is_hollow, items, only, refuse, required, sort};
use super::unrolling::{EventKind, Events, Mentions, ModuleScope, ModuleValue, Pending, Unrolling};
use super::variables::sections;
use crate::automaton::{ComponentKind, EventId, StateId};
use crate::diagnostic::{Code, Span};
use crate::formats::reading::{Extension, Read, shown};
use crate::formats::sites::{Located, Recorder};
use crate::formats::xml::Element;
use crate::network::{Clause, Condition, Effects, Term};

/// An automaton that has been read. Its extension lacks the variables, which `mentions` lists.
pub(super) struct Component {
    pub located: Located,
    pub extension: Extension,
    pub mentions: Mentions,
}

impl<'e> Unrolling<'_, '_, 'e> {
    /// What an identifier among labels, or in the binding of a parameter, stands for.
    pub(super) fn events_named(&mut self, identifier: &'e Element, scope: &ModuleScope<'e>) -> Read<Events> {
        if !matches!(&*identifier.name, "SimpleIdentifier" | "IndexedIdentifier") {
            return refuse(self.reader, identifier);
        }
        let mut found =
            self.instances[scope.instance].events.get(required(self.reader, identifier, "Name")?).cloned();
        for index in contents(identifier) {
            let (value, is_symbol) = match self.known(index, scope)? {
                ModuleValue::Number(Term::Constant(number)) => (Some(number), false),
                ModuleValue::Symbol(Term::Constant(symbol)) => (Some(symbol), true),
                _ => (None, false),
            };
            found = match found {
                Some(Events::Array(set, entries)) if set.holds_symbols() == is_symbol => {
                    value.and_then(|value| set.position(value)).map(|at| entries[at as usize].clone())
                }
                _ => None,
            };
        }
        let Some(found) = found else {
            let message = format!("the event {} is not declared", shown(&self.spelt(identifier, scope)?));
            return Err(self.reader.error(Code::UndeclaredEvent, identifier.span, message));
        };
        Ok(found)
    }

    /// Adds the events and propositions of a list, with its loops and arrays unrolled.
    fn labels(
        &mut self,
        list: &'e Element,
        scope: &ModuleScope<'e>,
        found: &mut Vec<(usize, Span)>,
    ) -> Read<()> {
        for label in list.children.iter().filter(|child| !is_hollow(child)) {
            if label.name == "ForeachEvent" {
                self.turns(label, scope, |this, body, scope| this.labels(body, scope, found))?;
                continue;
            }
            let mut events = Vec::new();
            self.events_named(label, scope)?.collect(&mut events);
            self.spend(events.len().saturating_sub(1) as u64, 1, label.span)?;
            found.extend(events.into_iter().map(|event| (event, label.span)));
        }
        Ok(())
    }

    /// Gives the automaton a declared event; `None` for a proposition.
    fn event(&mut self, recorder: &mut Recorder, number: usize) -> Read<Option<EventId>> {
        let declared = &mut self.events[number];
        let EventKind::Event { observable, controllable } = declared.kind else { return Ok(None) };
        declared.is_used = true;
        let event = self.reader.event(recorder, &declared.name, observable, declared.span)?;
        recorder.builder.set_controllable(event, controllable);
        Ok(Some(event))
    }

    /// Whether a proposition is the one that marks. Any other is dropped.
    fn is_accepting(&mut self, proposition: &'e Element, scope: &ModuleScope<'e>) -> Read<bool> {
        if !matches!(&*proposition.name, "SimpleIdentifier" | "IndexedIdentifier") {
            return refuse(self.reader, proposition);
        }
        let written = required(self.reader, proposition, "Name")?;
        // In an instance it may be a parameter, which stands for a proposition of the module outside.
        let name = match self.instances[scope.instance].events.get(written) {
            Some(&Events::One(number)) => &self.events[number].name,
            _ => written,
        };
        if name != ACCEPTING {
            self.reader.warn(
                Code::DroppedData,
                proposition.span,
                &format!("the proposition {} is dropped", shown(name)),
            );
        }
        Ok(name == ACCEPTING)
    }

    pub(super) fn component(&mut self, Pending { name, element, scope }: &Pending<'e>) -> Read<Component> {
        let [graphs, ..] = sort(self.reader, element, ["Graph", "SimpleIdentifier", "IndexedIdentifier"])?;
        let graph = only(self.reader, element, &graphs, "Graph")?;
        let mut recorder = Recorder::new(name, self.reader.place(element.span));
        let [blocked, nodes, edges] = sort(self.reader, graph, ["LabelBlock", "NodeList", "EdgeList"])?;
        let mut uses_accepting = false;
        for node in items(self.reader, &nodes, "SimpleNode")? {
            uses_accepting |= self.node(&mut recorder, node, scope)?;
        }

        self.mentions = Mentions::default();
        let (mut clauses, mut clause_sites, mut uses) = (Vec::new(), Vec::new(), Vec::new());
        for edge in items(self.reader, &edges, "Edge")? {
            let (source, target) =
                (self.end(&recorder, edge, "Source")?, self.end(&recorder, edge, "Target")?);
            let [lists, blocks] = sort(self.reader, edge, ["LabelBlock", "GuardActionBlock"])?;
            if lists.iter().all(|list| list.children.iter().all(is_hollow)) {
                return Err(self.reader.malformed(edge.span, "this edge has no event"));
            }
            let (ways, mut labels) = (self.clauses(&blocks, scope)?, Vec::new());
            lists.iter().try_for_each(|list| self.labels(list, scope, &mut labels))?;
            for (number, span) in labels {
                let event = self.event(&mut recorder, number)?;
                let event = event.ok_or_else(|| {
                    self.reader.malformed(span, "an edge takes events, and this is a proposition")
                })?;
                // An edge that is never taken still gives the automaton its events, which it then blocks.
                if !ways.is_empty() {
                    self.reader.transition(&mut recorder, (source, event, target), edge.span)?;
                    self.spend(ways.len() as u64 - 1, 1, edge.span)?;
                    let numbers = clauses.len()..clauses.len() + ways.len();
                    uses.extend(numbers.map(|number| ((source, event, target), number as u32)));
                }
            }
            clauses.extend(ways);
            clause_sites.resize(clauses.len(), self.reader.place(edge.span));
        }

        let mut labels = Vec::new();
        blocked.iter().try_for_each(|list| self.labels(list, scope, &mut labels))?;
        for (number, _) in labels {
            self.event(&mut recorder, number)?;
            uses_accepting |= self.events[number].name == ACCEPTING;
        }
        // A proposition is like an event: an automaton that does not have it puts no limit on it.
        if !uses_accepting {
            StateId::all(recorder.state_count()).for_each(|state| recorder.builder.mark(state));
        }
        let mut located = recorder.finish();
        located.automaton.kind = match element.attribute("Kind").map(str::trim) {
            Some("SPEC") => ComponentKind::Specification,
            Some("SUPERVISOR") => ComponentKind::Supervisor,
            _ => ComponentKind::Plant,
        };
        let mentions = std::mem::take(&mut self.mentions);
        let mut extension = Extension::default();
        if clauses.iter().any(|clause| *clause != Clause::PLAIN) {
            let effects = Effects::new(&located.automaton.graph, mentions.variables.len(), clauses, uses);
            extension.effects = Some(effects.reading_parts(mentions.parts.clone()));
            extension.clause_sites = clause_sites;
        }
        Ok(Component { located, extension, mentions })
    }

    /// Adds a state, and says whether it is marked.
    fn node(&mut self, recorder: &mut Recorder, node: &'e Element, scope: &ModuleScope<'e>) -> Read<bool> {
        self.reader.admit_attributes(node.keys(), &["Name", "Initial"], node.span)?;
        let (name, known) = (required(self.reader, node, "Name")?, recorder.state_count());
        let state = recorder.state(name, self.reader.place(node.span));
        if state.index() < known {
            return Err(self.reader.malformed(node.span, format!("the state {} stands twice", shown(name))));
        }
        if flag(self.reader, node, "Initial", false)? {
            recorder.builder.initial(state);
        }
        let [lists] = sort(self.reader, node, ["EventList"])?;
        let mut is_marked = false;
        for proposition in lists.iter().flat_map(|list| &list.children).filter(|child| !is_hollow(child)) {
            is_marked |= self.is_accepting(proposition, scope)?;
        }
        if is_marked {
            recorder.builder.mark(state);
        }
        Ok(is_marked)
    }

    fn end(&self, recorder: &Recorder, edge: &'e Element, key: &str) -> Read<StateId> {
        let name = required(self.reader, edge, key)?;
        let unknown = || {
            let message = format!("{} is not a state of this automaton", shown(name));
            self.reader.error(Code::UndeclaredState, edge.span, message)
        };
        recorder.builder.find_state(name).ok_or_else(unknown)
    }

    /// Makes `component` the automaton that holds a variable, and that is marked only where the variable is.
    /// Like an automaton, a variable that never uses the proposition is marked everywhere.
    pub(super) fn attach(&mut self, variable: usize, component: &mut Component) -> Read<()> {
        let (element, scope) =
            (self.declarations[variable].element, self.declarations[variable].scope.clone());
        let [_, _, markings] = sections(self.reader, element)?;
        let mut ways = Vec::new();
        component.mentions.number(variable);
        for marking in markings {
            let [proposition, predicate] = exactly(self.reader, marking)?;
            if self.is_accepting(proposition, &scope)? {
                // The first reading makes sure that it is about this variable alone. The second numbers the
                // variable as the automaton does.
                self.predicate(variable, predicate, &scope)?;
                std::mem::swap(&mut self.mentions, &mut component.mentions);
                ways.push(self.defined_condition(predicate, &scope)?);
                std::mem::swap(&mut self.mentions, &mut component.mentions);
            }
        }
        if !ways.is_empty() && !ways.contains(&Condition::TRUE) {
            component.extension.markings.push(Condition::Any(ways));
        }
        Ok(())
    }
}
