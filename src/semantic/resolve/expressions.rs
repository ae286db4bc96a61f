//! Resolves the names in expressions. Where a truth value is needed a name is a state, and elsewhere a value.

use super::resolver::Resolver;
use crate::diagnostic::{Code, either, suggest};
use crate::semantic::symbols::{Function, ModelId, Role};
use crate::syntax::{Expression, Loops, Name, Precedence, Shape, spell};

/// Whether a condition can name states. Those of `when` and `if` cannot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum States {
    Named,
    Absent,
}

impl Resolver<'_> {
    /// The name of a state, an event or a look, with its indices.
    #[inline]
    pub(super) fn reference(&mut self, expression: &Expression, role: Role) {
        match expression.as_indexed() {
            Some((name, [])) => self.enter(name, self.local(name).unwrap_or(role)),
            Some((name, indices)) => {
                self.enter(name, role);
                self.values(indices);
            }
            None if let Some(Shape::Set(members)) = expression.shape() => {
                self.within_listed_set(expression.span(), |this| this.values(members))
            }
            // The elaborator reports it.
            None => {}
        }
    }

    /// The name of a model, with its arguments.
    pub(super) fn instance(&mut self, expression: &Expression) -> Option<ModelId> {
        let (name, arguments) = expression.as_instance()?;
        self.values(arguments);
        self.model_name(name)
    }

    pub(super) fn condition(&mut self, expression: &Expression, states: States) {
        match expression.shape() {
            None | Some(Shape::Indexed(..)) if states == States::Named => {
                self.reference(expression, Role::State(self.automaton()))
            }
            Some(Shape::Member(part, state)) if states == States::Named => {
                let automaton = self.part(part);
                self.reference(state, Role::State(automaton));
            }
            Some(Shape::Not(inner) | Shape::Group(inner)) => self.condition(inner, states),
            Some(Shape::Tuple(items)) => items.iter().for_each(|inner| self.condition(inner, states)),
            Some(Shape::Chain(first, rest))
                if matches!(rest[0].0.precedence(), Precedence::Or | Precedence::And) =>
            {
                self.condition(first, states);
                rest.iter().for_each(|(_, operand)| self.condition(operand, states));
            }
            // A guard that names a state gets a better error from the elaborator than that the name is unknown.
            None if !self.is_value(expression) => {}
            _ => self.value(expression, states),
        }
    }

    fn is_value(&self, expression: &Expression) -> bool {
        expression.name().is_some_and(|name| self.is_defined_value(name) || self.is_variable(name))
    }

    fn is_variable(&self, name: Name) -> bool {
        let (text, program) = (name.text(self.text), &self.declarations.program);
        self.variable_of(self.automaton(), &text).is_some()
            || program.source(self.scope).values.contains_key(&*text)
    }

    /// Values that are known when the file is read.
    pub(super) fn values(&mut self, expressions: &[Expression]) {
        expressions.iter().for_each(|expression| self.value(expression, States::Absent));
    }

    /// `states` is for the conditions that `count` may hold.
    pub(super) fn value(&mut self, expression: &Expression, states: States) {
        let Some(shape) = expression.shape() else {
            return expression.name().into_iter().for_each(|name| self.value_name(name));
        };
        match shape {
            Shape::Indexed(name, indices) => {
                self.value_name(*name);
                self.values(indices);
            }
            Shape::Call(name, arguments) => {
                self.function(*name, Some(arguments.len()));
                arguments.iter().for_each(|argument| self.value(argument, states));
            }
            Shape::Aggregate(name, body, loops) => {
                let is_sum = self.function(*name, None) == Some(Function::Sum);
                self.within_loops(loops, states, |this| {
                    if is_sum { this.value(body, states) } else { this.condition(body, states) }
                });
            }
            Shape::Member(part, variable) => {
                let automaton = self.part(part);
                if let Some((name, indices)) = variable.as_indexed() {
                    let found = self.variable_of(automaton, &name.text(self.text));
                    self.enter(name, found.map_or(Role::Unknown, Role::Variable));
                    self.values(indices);
                }
            }
            Shape::Set(members) => self.values(members),
            Shape::Group(inner) | Shape::Negative(inner) => self.value(inner, states),
            Shape::Chain(first, rest)
                if !matches!(rest[0].0.precedence(), Precedence::Or | Precedence::And) =>
            {
                self.value(first, states);
                rest.iter().for_each(|(_, operand)| self.value(operand, states));
            }
            Shape::Chain(..) | Shape::Not(_) | Shape::Tuple(..) => self.condition(expression, states),
            Shape::Table(_) => self.unsupported(expression.span()),
            Shape::Conditional(cases, otherwise) => {
                for (test, value) in cases {
                    self.condition(test, states);
                    self.value(value, states);
                }
                self.value(otherwise, states);
            }
            Shape::Everything => {}
        }
    }

    /// The set of a constant, a variable, a parameter or a loop. There, new words in braces declare symbols.
    pub(super) fn declaring_value(&mut self, expression: &Expression) {
        let Some(Shape::Set(members)) = expression.ungrouped().shape() else {
            return self.value(expression, States::Absent);
        };
        for member in members {
            match member
                .name()
                .filter(|&name| name.digits(self.text).is_none() && !self.is_defined_value(name))
            {
                Some(name) => {
                    let role = self.declare_symbol(&name.text(self.text), name.span);
                    self.enter(name, role);
                }
                None => self.value(member, States::Absent),
            }
        }
    }

    /// Runs `inside` with `binders` in reach. Each set can use the binders before it.
    pub(super) fn within_binders<'t>(
        &mut self,
        binders: impl Iterator<Item = (&'t [Name], &'t Expression)>,
        inside: impl FnOnce(&mut Self),
    ) {
        let outer = self.locals.len();
        for (names, set) in binders {
            self.declaring_value(set);
            if names.len() > 1 {
                self.unsupported(names[1].span);
            }
            for &name in names {
                self.bind_local(name, outer);
                let symbols = &mut self.declarations.program.source_mut(self.declarations.file).symbols;
                symbols.sets.insert(name.span.start, set.span());
            }
        }
        inside(self);
        self.locals.truncate(outer);
    }

    pub(super) fn within_loops(&mut self, loops: &Loops, states: States, inside: impl FnOnce(&mut Self)) {
        self.within_binders(loops.binders.iter().map(|binder| (&binder.names[..], &binder.set)), |this| {
            loops.filter.iter().for_each(|filter| this.condition(filter, states));
            inside(this);
        });
    }

    /// What stands before a dot. It gives the automaton that defines the name after the dot.
    fn part(&mut self, part: &Expression) -> Option<ModelId> {
        let (name, arguments) = part.as_instance()?;
        self.values(arguments);
        self.part_name(name).map(|leaf| leaf.defined)
    }

    /// `arity` is the number of arguments, or `None` for a loop.
    fn function(&mut self, name: Name, arity: Option<usize>) -> Option<Function> {
        let text = name.text(self.text);
        let found = Function::ALL.into_iter().find(|function| function.name() == text);
        let error = match found {
            Some(function) if function.arity() == arity => {
                self.enter(name, Role::Function(function));
                return found;
            }
            Some(function) => self.error(
                Code::InvalidExpression,
                name.span,
                format!("`{text}` is written `{}`", function.usage().0),
            ),
            None if self.declarations.program.source(self.scope).scope.contains_key(&*text) => {
                let message =
                    format!("`{}` is a model, and a condition or a value is needed here", spell(&text));
                let error = self.error(Code::InvalidExpression, name.span, message);
                error.help("name a state or a variable of it after a dot")
            }
            None if text == "range" => self
                .error(Code::UnknownName, name.span, "there is no function `range`")
                .help("a range is written `0..2`, and holds both its ends"),
            None => {
                let names = Function::ALL.map(Function::name);
                self.error(Code::UnknownName, name.span, format!("there is no function `{}`", spell(&text)))
                    .help(format!("write {}", either(&names.map(|name| format!("`{name}`")))))
                    .suggest(suggest(&text, names))
            }
        };
        self.report(error);
        found
    }
}
