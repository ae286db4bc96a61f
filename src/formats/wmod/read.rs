//! Reads a module: its constants, its events, and its list of components with the loops and instances in it.

use std::collections::HashMap;

use super::component::Component;
use super::elements::{IDENTIFIERS, contents, exactly, flag, is_hollow, items, refuse, required, sort};
use super::neighbours::{load_all, parse_module};
use super::unrolling::{Declared, EventKind, Events, Instance, ModuleScope, ModuleValue, Pending, Unrolling};
use crate::automaton::ValueSet;
use crate::budget::limits;
use crate::diagnostic::{Code, thousands};
use crate::formats::reading::{Document, ModuleConstant, Read, Reader, Replacement, Surroundings, shown};
use crate::formats::xml::Element;
use crate::network::Term;

/// The modules that can have instances, and the names of those that are being unrolled, from the outermost in.
struct Modules<'e> {
    by_name: &'e HashMap<String, Element>,
    open: Vec<&'e str>,
    /// The loops and instances round the element at hand.
    depth: usize,
}

/// What an instance gives to the parameters of its module.
struct Bindings<'e> {
    instance: &'e Element,
    /// The `ParameterBinding`s that no parameter has taken yet.
    unused: HashMap<&'e str, &'e Element>,
    /// That of the instance, in which their expressions are evaluated.
    scope: ModuleScope<'e>,
}

pub(in crate::formats) fn read(
    reader: &mut Reader,
    stem: &str,
    surroundings: &mut dyn Surroundings,
) -> Read<Document> {
    let root = parse_module(reader, reader.text, 0)?;
    let by_name = load_all(reader, surroundings, &root)?;
    let mut unrolling = Unrolling::new(reader, surroundings);
    unrolling.module(
        &root,
        String::new(),
        None,
        &mut Modules { by_name: &by_name, open: Vec::new(), depth: 0 },
    )?;
    (0..unrolling.variables.len()).try_for_each(|variable| unrolling.initialise(variable))?;

    let parts = unrolling.without_properties();
    unrolling.components.clone_from(&parts);
    let mut components: Vec<Component> =
        parts.iter().map(|part| unrolling.component(part)).collect::<Read<_>>()?;
    // A variable goes with the first automaton that mentions it, or else with the first of all.
    let mut holders = vec![0; unrolling.variables.len()];
    for (at, component) in components.iter().enumerate().rev() {
        component.mentions.variables.iter().for_each(|&variable| holders[variable] = at);
    }
    for (variable, holder) in holders.into_iter().enumerate() {
        components.get_mut(holder).map(|component| unrolling.attach(variable, component)).transpose()?;
    }
    let unused =
        unrolling.events.iter().filter(|event| !event.is_used && event.kind != EventKind::Proposition);
    if let Some(span) = unused.map(|event| event.span).min() {
        unrolling.reader.warn(Code::DroppedData, span, "events that no automaton has are dropped");
    }

    let mut document =
        Document::of_plain(Vec::new(), Some(root.attribute("Name").unwrap_or(stem).to_owned()));
    for Component { located, mut extension, mentions } in components {
        extension.variables =
            mentions.variables.iter().map(|&number| unrolling.variables[number].clone()).collect();
        document.automata.push((located, extension));
    }
    let sites = unrolling.declarations.iter().map(|pending| unrolling.reader.place(pending.element.span));
    document.variables = unrolling.variables.iter().cloned().zip(sites).collect();
    Ok(document)
}

impl<'e> Unrolling<'_, '_, 'e> {
    /// Declares all that a module holds. The outer module has no bindings, so its parameters keep their defaults.
    fn module(
        &mut self,
        module: &'e Element,
        prefix: String,
        mut bindings: Option<Bindings<'e>>,
        modules: &mut Modules<'e>,
    ) -> Read<()> {
        let scope = ModuleScope { instance: self.instances.len(), locals: Vec::new() };
        self.instances.push(Instance { prefix, ..Instance::default() });
        let [constants, events, components] =
            sort(self.reader, module, ["ConstantAliasList", "EventDeclList", "ComponentList"])?;
        for constant in items(self.reader, &constants, "ConstantAlias")? {
            self.declare_constant(constant, &scope, bindings.as_mut())?;
        }
        for event in items(self.reader, &events, "EventDecl")? {
            self.declare_event(event, &scope, bindings.as_mut())?;
        }
        let unused = bindings.iter().flat_map(|bindings| &bindings.unused);
        if let Some((name, binding)) = unused.min_by_key(|(_, binding)| binding.span) {
            let message = format!("the module has no parameter {}", shown(name));
            return Err(self.reader.error(Code::InvalidInstance, binding.span, message));
        }
        components.iter().try_for_each(|list| self.component_list(list, &scope, modules))
    }

    /// The name of a constant or an event, and the expression that the instance binds it to, with its scope.
    fn parameter(
        &self,
        declaration: &'e Element,
        identifiers: &[&'e Element],
        bindings: Option<&mut Bindings<'e>>,
    ) -> Read<(&'e str, Option<(&'e Element, ModuleScope<'e>)>)> {
        let name = required(self.reader, identifiers.first().unwrap_or(&declaration), "Name")?;
        let (Some(bindings), Some(kind @ ("REQUIRED_PARAMETER" | "OPTIONAL_PARAMETER"))) =
            (bindings, declaration.attribute("Scope").map(str::trim))
        else {
            return Ok((name, None));
        };
        match bindings.unused.remove(name) {
            Some(binding) => {
                Ok((name, Some((exactly::<1>(self.reader, binding)?[0], bindings.scope.clone()))))
            }
            None if kind == "OPTIONAL_PARAMETER" => Ok((name, None)),
            None => {
                let message = format!("this instance gives no value to the parameter {}", shown(name));
                Err(self.reader.error(Code::InvalidInstance, bindings.instance.span, message))
            }
        }
    }

    fn declare_constant(
        &mut self,
        element: &'e Element,
        scope: &ModuleScope<'e>,
        bindings: Option<&mut Bindings<'e>>,
    ) -> Read<()> {
        self.reader.admit_attributes(element.keys(), &["Name", "Scope"], element.span)?;
        let [identifiers, expressions] =
            sort(self.reader, element, ["SimpleIdentifier", "ConstantAliasExpression"])?;
        let (name, bound) = self.parameter(element, &identifiers, bindings)?;
        let value = match (bound, &expressions[..]) {
            (Some((expression, outer)), _) => self.known(expression, &outer)?,
            (None, [holder]) => match self.surroundings.constant(name, self.reader.place(element.span)) {
                Ok(None) => self.known(exactly::<1>(self.reader, holder)?[0], scope)?,
                Ok(Some(Replacement::Integer(number))) => ModuleValue::Number(Term::Constant(number.into())),
                Ok(Some(Replacement::Range(low, high))) => {
                    ModuleValue::Set(ValueSet::Range(low.into(), high.into()))
                }
                Err(why) => return Err(self.reader.error(Code::InvalidExpression, element.span, why)),
            },
            _ => return Err(self.reader.malformed(element.span, "a constant needs exactly one value")),
        };
        match &value {
            _ if scope.instance > 0 => {}
            &ModuleValue::Number(Term::Constant(number)) => {
                self.surroundings.define(name, ModuleConstant::Integer(number))
            }
            &ModuleValue::Symbol(Term::Constant(symbol)) => {
                self.surroundings.define(name, ModuleConstant::Symbol(symbol))
            }
            ModuleValue::Set(set) => self.surroundings.define(name, ModuleConstant::Set(set.clone())),
            _ => {}
        }
        match self.instances[scope.instance].constants.insert(name, value) {
            Some(_) => Err(self
                .reader
                .malformed(element.span, format!("the constant {} is declared twice", shown(name)))),
            None => Ok(()),
        }
    }

    fn declare_event(
        &mut self,
        element: &'e Element,
        scope: &ModuleScope<'e>,
        bindings: Option<&mut Bindings<'e>>,
    ) -> Read<()> {
        self.reader.admit_attributes(
            element.keys(),
            &["Name", "Kind", "Observable", "Scope"],
            element.span,
        )?;
        let [identifiers, ranges] = sort(self.reader, element, ["SimpleIdentifier", "RangeList"])?;
        let (name, bound) = self.parameter(element, &identifiers, bindings)?;
        let observable = flag(self.reader, element, "Observable", true)?;
        let kind = match required(self.reader, element, "Kind")? {
            "PROPOSITION" => EventKind::Proposition,
            kind @ ("CONTROLLABLE" | "UNCONTROLLABLE") => {
                EventKind::Event { observable, controllable: kind == "CONTROLLABLE" }
            }
            other => {
                return Err(self
                    .reader
                    .malformed(element.span, format!("{} is no kind of event", shown(other))));
            }
        };
        let events = match bound {
            // The events outside say whether they are observable, whatever the parameter says.
            Some((identifier, outer)) => self.events_named(identifier, &outer)?,
            None => {
                let ranges = ranges.into_iter().flat_map(contents).map(|range| self.set(range, scope));
                let ranges: Vec<ValueSet> = ranges.collect::<Read<_>>()?;
                if ranges.len() > limits::NESTING {
                    let message = format!("this array is past the limit of {} indices", limits::NESTING);
                    return Err(self.reader.error(Code::LimitExceeded, element.span, message));
                }
                let whole = format!("{}{name}", self.instances[scope.instance].prefix);
                let count = ranges.iter().fold(1u64, |count, range| count.saturating_mul(range.len().max(1)));
                self.spend(count - 1, 4 + ranges.len() as u64 + whole.len() as u64 / 32, element.span)?;
                self.array(&whole, &mut Vec::new(), &ranges, kind, element)?
            }
        };
        match self.instances[scope.instance].events.insert(name, events) {
            Some(_) => Err(self
                .reader
                .malformed(element.span, format!("the event {} is declared twice", shown(name)))),
            None => Ok(()),
        }
    }

    /// Declares the events whose first indices are `indices`, and whose others run through `ranges`.
    fn array(
        &mut self,
        base: &str,
        indices: &mut Vec<String>,
        ranges: &[ValueSet],
        kind: EventKind,
        element: &Element,
    ) -> Read<Events> {
        let Some((range, rest)) = ranges.split_first() else {
            let name =
                if indices.is_empty() { base.to_owned() } else { format!("{base}[{}]", indices.join(",")) };
            // Automata move together by the names of events, so two declarations must never give one name.
            if !self.event_names.insert(name.clone()) {
                return Err(self
                    .reader
                    .malformed(element.span, format!("the event {} is declared twice", shown(&name))));
            }
            self.spend(1, name.len() as u64 / 64, element.span)?;
            self.events.push(Declared { name, kind, span: element.span, is_used: false });
            return Ok(Events::One(self.events.len() - 1));
        };
        let mut entries = Vec::new();
        for position in 0..range.len() {
            indices.push(range.name(position).into_owned());
            entries.push(self.array(base, indices, rest, kind, element)?);
            indices.pop();
        }
        Ok(Events::Array(range.clone(), entries.into()))
    }

    fn component_list(
        &mut self,
        list: &'e Element,
        scope: &ModuleScope<'e>,
        modules: &mut Modules<'e>,
    ) -> Read<()> {
        if modules.depth > limits::NESTING {
            let message = format!("loops and instances nest deeper than the limit of {}", limits::NESTING);
            return Err(self.reader.error(Code::LimitExceeded, list.span, message));
        }
        modules.depth += 1;
        for element in list.children.iter().filter(|child| !is_hollow(child)) {
            match &*element.name {
                "SimpleComponent" if self.components.len() == limits::PARTS => {
                    let message =
                        format!("this module is past the limit of {} automata", thousands(limits::PARTS));
                    return Err(self.reader.error(Code::LimitExceeded, element.span, message));
                }
                "SimpleComponent" => {
                    let name = self.declared_name(element, scope)?;
                    self.components.push(Pending { name, element, scope: scope.clone() });
                }
                "VariableComponent" => self.declare_variable(element, scope)?,
                "ForeachComponent" => {
                    self.turns(element, scope, |this, body, scope| {
                        this.component_list(body, scope, modules)
                    })?;
                }
                "Instance" => self.instance(element, scope, modules)?,
                _ => return refuse(self.reader, element),
            }
        }
        modules.depth -= 1;
        Ok(())
    }

    fn instance(
        &mut self,
        instance: &'e Element,
        scope: &ModuleScope<'e>,
        modules: &mut Modules<'e>,
    ) -> Read<()> {
        let name = required(self.reader, instance, "ModuleName")?;
        let Some(module) = modules.by_name.get(name) else { return refuse(self.reader, instance) };
        if modules.open.contains(&name) {
            let message = format!("the module {} has an instance of itself", shown(name));
            return Err(self.reader.error(Code::CyclicDefinition, instance.span, message));
        }
        self.spend(1, 16 + module.size(), instance.span)?;
        let mut unused = HashMap::new();
        for binding in contents(instance).into_iter().filter(|child| !IDENTIFIERS.contains(&&*child.name)) {
            if binding.name != "ParameterBinding" {
                return refuse(self.reader, binding);
            }
            let parameter = required(self.reader, binding, "Name")?;
            if unused.insert(parameter, binding).is_some() {
                let message = format!("the parameter {} is bound twice", shown(parameter));
                return Err(self.reader.error(Code::InvalidInstance, binding.span, message));
            }
        }
        let prefix = self.declared_name(instance, scope)? + ".";
        modules.open.push(name);
        self.module(module, prefix, Some(Bindings { instance, unused, scope: scope.clone() }), modules)?;
        modules.open.pop();
        Ok(())
    }

    /// Plants, specifications and supervisors run together. A property is a claim about their behaviour, and as a
    /// part it would remove the very runs that break the claim.
    fn without_properties(&mut self) -> Vec<Pending<'e>> {
        let kind = |component: &Pending<'e>| component.element.attribute("Kind").map(str::trim);
        let has_system = self.components.iter().any(|component| kind(component) != Some("PROPERTY"));
        let mut parts = Vec::new();
        for component in &self.components {
            let span = component.element.span;
            match kind(component) {
                None | Some("PLANT" | "SPEC" | "SUPERVISOR") => {}
                Some("PROPERTY") if has_system => {
                    let name = shown(&component.name);
                    let message = format!(
                        "the property {name} is dropped: it is a claim about the system, not a part of it"
                    );
                    self.reader.warn(Code::DroppedData, span, &message);
                    continue;
                }
                Some("PROPERTY") => {
                    let message = "the module has only properties, so they are read as plants";
                    self.reader.warn(Code::AssumedValue, span, message);
                }
                Some(other) => {
                    let message =
                        format!("{} is no kind of component, so it is read as `PLANT`", shown(other));
                    self.reader.warn(Code::AssumedValue, span, &message);
                }
            }
            parts.push(component.clone());
        }
        parts
    }
}
