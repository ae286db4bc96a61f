//! Says what a name means where a truth value is needed: a `bool` variable, a named expression, a truth value that is
//! known, or else a state.

use super::elaborator::Elaborator;
use super::subject::NoState;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::network::Condition;
use crate::semantic::symbols::{Role, TruthWord};
use crate::semantic::values::ConstantValue;
use crate::syntax::{Expression, Name, Shape, show};

impl<'a> Elaborator<'a> {
    /// The conditions that `name`, `name[i]` or `Part.name` stands for. A set as an index or an argument gives one for
    /// each of its members.
    pub(super) fn named_truths(&mut self, expression: &'a Expression) -> Option<Vec<Condition>> {
        let Some(Shape::Member(parts, member)) = expression.shape() else {
            return self.truths_of(None, expression);
        };
        let mut all = Vec::new();
        for part in self.parts(parts, expression.span())? {
            all.extend(self.truths_of(Some(part), member)?);
        }
        Some(all)
    }

    /// `part` is the one that is named before a dot, if any is.
    fn truths_of(&mut self, part: Option<usize>, expression: &'a Expression) -> Option<Vec<Condition>> {
        let Some((name, indices)) = expression.as_indexed() else { return self.states(part, expression) };
        let (role, span) = (self.role(name), expression.span());
        let condition = match role {
            Role::Variable(family) if self.values.variables[family.index()].has_truths => {
                let mut conditions = Vec::new();
                for (element, evaluated) in self.variables(family, part, expression)? {
                    element
                        .iter()
                        .for_each(|name| self.refuse_as_state(part, name, "a `bool` variable", span));
                    conditions.push(self.as_condition(evaluated, span)?);
                }
                return Some(conditions);
            }
            Role::Variable(family) if !self.is_state(part, name, indices) => {
                let (_, evaluated) =
                    self.variables(family, part, expression)?.pop().or_else(|| self.no_element(span))?;
                self.as_condition(evaluated, span)?
            }
            Role::Let(id) if indices.is_empty() => self.let_as_condition(id, part, &[], span)?,
            Role::Let(id) => {
                let table = self.expand_let(id, part, &[], name.span, Self::evaluate)?;
                let entry = self.entry(table, name, indices)?;
                self.as_condition(entry, span)?
            }
            Role::Truth(word @ (TruthWord::True | TruthWord::False)) => {
                Condition::constant(word == TruthWord::True)
            }
            Role::Constant(_) | Role::Local(_) if part.is_none() && self.is_no_state(role, indices) => {
                if indices.is_empty() && matches!(role, Role::Constant(_)) && self.may_vary() {
                    self.refuse_as_state(None, &self.text(name), "a constant", span);
                }
                self.truth_of_value(expression)?
            }
            Role::Constant(_) if !self.is_state(part, name, indices) => self.truth_of_value(expression)?,
            Role::Unknown
                if self.frame.source.symbols.at(name.span.start).is_some_and(|it| it.name == name) =>
            {
                return self.gap();
            }
            Role::Variable(_) | Role::Constant(_) => {
                if self.frame.file == self.home {
                    let role = self.state_role(part.or(self.frame.viewpoint).unwrap_or(0));
                    self.corrected_roles.insert(name.span, role);
                }
                return self.states(part, expression);
            }
            _ => return self.states(part, expression),
        };
        Some(vec![condition])
    }

    fn no_element<T>(&mut self, span: Span) -> Option<T> {
        self.mismatch(span, "an empty list of variables", "a truth value")
    }

    /// Whether a constant or a parameter that has this role and these indices is read as a value, whatever states there are.
    fn is_no_state(&self, role: Role, indices: &[Expression]) -> bool {
        let value = match role {
            Role::Constant(id) => self.values.constants[id.index()].value.as_ref(),
            Role::Local(declared) => {
                self.frame.locals.iter().rfind(|local| local.0.span.start == declared).map(|local| &local.1)
            }
            _ => None,
        };
        match value {
            Some(ConstantValue::Table(_)) => !indices.is_empty(),
            Some(ConstantValue::Truth(_)) => indices.is_empty(),
            Some(_) => !self.may_vary(),
            // It is an argument that depends on the state, or has an error.
            None => true,
        }
    }

    /// Whether the finished automaton has a state, or a family of states, with the name of some other value. In a
    /// transition that other value is always meant.
    fn is_state(&self, part: Option<usize>, name: Name, indices: &[Expression]) -> bool {
        let Some(subject) =
            self.frame.subject.as_ref().filter(|subject| self.may_vary() && subject.has_states)
        else {
            return false;
        };
        let Some(automaton) = part.or(self.own_part()).map(|part| &subject.model.network.parts[part]) else {
            return false;
        };
        let text = self.text(name);
        let is_member = |state: &str| state.strip_prefix(&*text).is_some_and(|rest| rest.starts_with('['));
        match indices {
            [] => automaton.find_state(&text).is_some(),
            _ => automaton.listed_names().is_some_and(|names| names.iter().any(is_member)),
        }
    }

    /// Reports that `name`, which is read at `span` as `what`, is also a state of `part`, or with none of the automaton
    /// that reads it. In a transition, that shows only once the automaton has its states.
    pub(super) fn refuse_as_state(
        &mut self,
        part: Option<usize>,
        name: &str,
        what: &'static str,
        span: Span,
    ) {
        let Some(part) =
            part.or(self.own_part()).filter(|_| self.frame.subject.is_some() && !self.tally.is_muted)
        else {
            return;
        };
        let read = NoState { name: name.to_owned(), what, site: self.site_at_home(span) };
        if self.subject().has_states {
            self.require_no_state(part, &read);
        } else if part == 0 {
            self.subject_mut().no_states.push(read);
        }
    }

    pub(super) fn require_no_state(&mut self, part: usize, NoState { name, what, site }: &NoState) {
        if self.subject().model.network.parts[part].find_state(name).is_some() {
            self.report_at(Code::DuplicateName, *site, |this, site| {
                let automaton = show(&this.subject().model.network.parts[part].name);
                let message = format!(
                    "`{}` is both {what} and a state of `{automaton}`, so this could mean either",
                    show(name)
                );
                let help = match *what {
                    "a symbol" => format!(
                        "for the state, write its automaton before it, as in `{automaton}.{}`",
                        show(name)
                    ),
                    _ => "rename one of them".to_owned(),
                };
                Diagnostic::new(Code::DuplicateName, site, message).help(help)
            });
        }
    }

    /// Refuses a name that is both a symbol and a state, where either could stand.
    pub(super) fn refuse_ambiguous(&mut self, whole: &Expression) {
        if let Some(name) =
            whole.ungrouped().name().filter(|&name| matches!(self.role(name), Role::Symbol(_)))
        {
            self.refuse_as_state(None, &self.text(name), "a symbol", name.span);
        }
    }
}
