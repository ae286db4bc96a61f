//! Lets a transition read the state and the variables of another part.
//!
//! Two parts may read each other, so neither can wait until the other is built. Only the `var` statements of the other
//! are unrolled, which depend on nothing but constants. Its states are read by their names, and looked for later.

use std::sync::Arc;

use super::elaborator::Elaborator;
use super::lookup::undeclared;
use super::subject::{ReadPart, StateRead, Subject};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Span, suggest};
use crate::network::{AbsentPart, Condition, Effects, Owner, Variable};
use crate::semantic::model::{Model, lacking_part};
use crate::semantic::program::DeclaredVariables;
use crate::semantic::symbols::ModelId;
use crate::semantic::values::ConstantValue;
use crate::syntax::{self, Expression, Form, Name, body, show, spell};

impl ReadPart {
    /// The automaton whose transitions are unrolled, as they read it.
    pub(super) fn itself(model: &Model) -> ReadPart {
        ReadPart {
            absent: AbsentPart::new(&model.name, 0),
            model: model.origin,
            arguments: model.arguments.clone(),
            variables: Arc::default(),
            state_sites: Vec::new(),
        }
    }

    fn key(&self) -> (ModelId, Vec<i64>) {
        (self.model, self.arguments.iter().filter_map(|argument| argument.1.number()).collect())
    }
}

impl<'a> Elaborator<'a> {
    /// The numbers by which the transitions of the subject know the parts that are named at `span`.
    pub(super) fn read_parts(
        &mut self,
        name: Name,
        arguments: &'a [Expression],
        span: Span,
    ) -> Option<Vec<usize>> {
        let id = self.frame.source.symbols.model(name).or_else(|| self.no_such_automaton(name))?;
        self.require_arguments(id, arguments.len(), span)?;
        let combinations = self.combinations(arguments, limits::PARTS as u64, "parts", span)?;
        combinations.iter().map(|values| self.read_part(id, values, arguments, span)).collect()
    }

    fn no_such_automaton<T>(&mut self, name: Name) -> Option<T> {
        let (text, scope) = (self.text(name), &self.frame.source.scope);
        if self.subject().excuses(&text) {
            return self.gap();
        }
        self.fail_with(Code::UnknownModel, name.span, |_, site| {
            let mut names: Vec<&String> = scope.keys().collect();
            names.sort_unstable();
            if scope.contains_key(&*text) {
                let message =
                    format!("`{}` is a system, and only an automaton can stand before a dot", spell(&text));
                return Diagnostic::new(Code::UnknownModel, site, message);
            }
            Diagnostic::new(Code::UnknownModel, site, format!("there is no automaton `{}`", spell(&text)))
                .help("define it in this file, or import the file that does")
                .suggest(suggest(&text, names).map(|name| spell(name)))
        })
    }

    fn read_part(
        &mut self,
        id: ModelId,
        values: &[ConstantValue],
        arguments: &[Expression],
        span: Span,
    ) -> Option<usize> {
        let name = self.instance_name(&self.model(id).name, values);
        if let Some(&Some(number)) = self.subject().parts.get(&name) {
            return Some(number);
        }
        let (arguments, variables) = if self.model(id).is_built {
            (Vec::new(), Arc::new(own_variables(self.model(id))))
        } else {
            self.with_arguments(id, values, arguments, span, |this, syntax| {
                Some((this.frame.locals.clone(), this.declared_variables(id, &name, syntax)))
            })?
        };
        self.spend(variables.len() as u64 / 4, span)?;
        let subject = self.subject_mut();
        let absent = AbsentPart::new(&name, subject.read_parts.len());
        subject.parts.insert(name, Some(absent.number));
        subject.read_parts.push(ReadPart {
            absent,
            model: id,
            arguments,
            variables,
            state_sites: Vec::new(),
        });
        Some(subject.read_parts.len() - 1)
    }

    /// The variables of the automaton `id`, or of its instance for the parameters of the frame. That is called `name`.
    fn declared_variables(
        &mut self,
        id: ModelId,
        name: &str,
        syntax: &'a syntax::ModelStatement,
    ) -> Arc<DeclaredVariables> {
        let key = (id, self.frame.locals.iter().filter_map(|local| local.1.number()).collect());
        if let Some(known) = self.unrolled.variables_of.get(&key) {
            return Arc::clone(known);
        }
        let origin = self.model(id);
        let blank = Model {
            arguments: self.frame.locals.clone(),
            ..Model::declared(id, name, origin.site, origin.span, false)
        };
        let (declared, ()) = self.about(Subject::new(blank), |this| {
            this.unroll(
                body(&syntax.block),
                |form| matches!(form, Form::Variable(_)),
                &mut |this, statement| {
                    if let Form::Variable(variable) = &statement.form {
                        this.declare_variables(variable);
                    }
                },
            );
        });
        let variables = Arc::new(own_variables(&declared));
        self.unrolled.variables_of.insert(key, Arc::clone(&variables));
        variables
    }

    /// That the part with this number is in the state that is called `name` at `span`.
    pub(super) fn read_state(&mut self, part: usize, name: &str, span: Span) -> Condition {
        if self.tally.is_muted {
            return Condition::TRUE;
        }
        let site = self.site_at_home(span);
        let read = &mut self.subject_mut().read_parts[part];
        let condition = read.absent.is_in(name);
        read.state_sites.resize(read.absent.states.len(), site);
        condition
    }

    /// Takes the variables of other parts out of `variables`, and tells `effects` what they read of each part.
    pub(super) fn with_reads(
        &mut self,
        effects: Option<Effects>,
        variables: &mut Vec<Variable>,
    ) -> Option<Effects> {
        let mut parts = std::mem::take(&mut self.subject_mut().read_parts);
        self.subject_mut().parts.clear();
        for (number, variable) in std::mem::take(variables).into_iter().enumerate() {
            match variable.owner {
                Owner::Part(part) if part > 0 => parts[part].absent.variables.push((number, variable)),
                _ => variables.push(variable),
            }
        }
        for part in &parts {
            let states = part.absent.states.iter().zip(&part.state_sites);
            let reads =
                states.map(|(state, &site)| StateRead { part: part.key(), state: state.clone(), site });
            self.state_reads.extend(reads);
        }
        Some(effects?.reading_parts(parts.into_iter().map(|part| part.absent).collect()))
    }

    /// Reports each state that a transition reads and its automaton lacks. Those of parts that are not built yet wait.
    pub(in crate::semantic) fn look_for_read_states(&mut self) {
        for read in std::mem::take(&mut self.state_reads) {
            let id = if read.part.1.is_empty() {
                Some(&read.part.0)
            } else {
                self.unrolled.instances.get(&read.part)
            };
            let Some(model) = id.map(|&id| self.model(id)).filter(|model| model.is_built) else {
                self.state_reads.push(read);
                continue;
            };
            let (automaton, is_broken) = (model.network.parts[0].clone(), model.is_broken);
            if automaton.find_state(&read.state).is_none() && !is_broken {
                let subject = Subject::new(model.working_copy());
                self.about(subject, |this| {
                    this.report_at(Code::UndeclaredState, read.site, |this, site| {
                        let states = automaton.listed_names().cloned().unwrap_or_default();
                        let mut error =
                            undeclared(Code::UndeclaredState, site, &read.state, &automaton.name, &states);
                        if error.help.is_none() {
                            error = error.suggest(this.truth_meant_by(&read.state));
                        }
                        // A name that is computed cannot be mended by writing another in its place.
                        if this.sources[site.file.0 as usize].text[site.span.range()] != *show(&read.state) {
                            error.fixes.clear();
                        }
                        error
                    });
                });
            }
        }
    }

    /// Refuses the check at `span` if `network`, which is that of the model called `name`, lacks a part that it reads.
    pub(super) fn require_parts(
        &mut self,
        network: &crate::network::Network,
        name: &str,
        span: Span,
    ) -> Option<()> {
        let Some(message) = lacking_part(network, name) else { return Some(()) };
        self.look_for_read_states();
        let has_once =
            |absent: &AbsentPart| network.parts.iter().filter(|part| part.name == absent.name).count() == 1;
        if self.diagnostics.has_errors() && network.absent_parts().all(|(_, absent)| has_once(absent)) {
            return self.gap();
        }
        self.fail_with(Code::UnknownModel, span, |_, site| {
            Diagnostic::new(Code::UnknownModel, site, message)
                .help("check a system that has each part that is read, once")
        })
    }
}

fn own_variables(model: &Model) -> DeclaredVariables {
    let own = model.network.variables.iter().filter(|variable| variable.owner == Owner::Part(0));
    own.map(|variable| (Arc::clone(&variable.name), variable.clone())).collect()
}
