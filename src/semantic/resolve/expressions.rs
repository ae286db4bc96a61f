//! Resolves the names in expressions. Where a truth value is needed, a name that stands for none is a state.

use super::resolver::{Need, Resolver};
use crate::diagnostic::{Code, Span, count, either, suggest};
use crate::semantic::symbols::{Function, ModelId, Role, TruthWord};
use crate::syntax::{Expression, Loops, Name, Operator, Precedence, Shape, spell};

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

    pub(super) fn condition(&mut self, expression: &Expression) {
        self.expression(expression, Need::Truth);
    }

    pub(super) fn value(&mut self, expression: &Expression) {
        self.expression(expression, Need::Value);
    }

    pub(super) fn values(&mut self, expressions: &[Expression]) {
        expressions.iter().for_each(|expression| self.value(expression));
    }

    pub(super) fn expression(&mut self, expression: &Expression, need: Need) {
        let Some(shape) = expression.shape() else {
            return expression.name().into_iter().for_each(|name| self.name_in_expression(name, need, false));
        };
        match shape {
            Shape::Indexed(name, indices) => {
                self.name_in_expression(*name, need, true);
                self.values(indices);
            }
            Shape::Call(name, arguments) => {
                let need = if self.named_expression(*name, arguments.len()) {
                    Need::Either
                } else {
                    self.function(*name, Some(arguments.len()));
                    Need::Value
                };
                arguments.iter().for_each(|argument| self.expression(argument, need));
            }
            Shape::Aggregate(name, body, loops) => {
                let is_sum = self.function(*name, None) == Some(Function::Sum);
                self.within_loops(loops, |this| {
                    this.expression(body, if is_sum { Need::Value } else { Need::Truth })
                });
            }
            Shape::Member(part, member) => {
                let automaton = self.part(part);
                if let Some((name, indices)) = member.as_indexed() {
                    self.member_name(name, automaton, need, !indices.is_empty());
                    self.values(indices);
                }
            }
            Shape::Set(members) | Shape::Table(members) => self.values(members),
            // The pairs of an `initial_final` check stand where a truth value is needed.
            Shape::Tuple(items) => items.iter().for_each(|item| self.expression(item, need)),
            Shape::Group(inner) => self.expression(inner, need),
            Shape::Not(inner) => self.condition(inner),
            Shape::Negative(inner) => self.value(inner),
            Shape::Conditional(cases, otherwise) => {
                for (test, result) in cases {
                    self.condition(test);
                    self.expression(result, need);
                }
                self.expression(otherwise, need);
            }
            Shape::Chain(first, rest) => {
                let need = match rest[0].0 {
                    Operator::Equal | Operator::Unequal => Need::Either,
                    operator if matches!(operator.precedence(), Precedence::Or | Precedence::And) => {
                        Need::Truth
                    }
                    _ => Need::Value,
                };
                self.expression(first, need);
                rest.iter().for_each(|(_, operand)| self.expression(operand, need));
            }
            Shape::Everything => {}
        }
    }

    /// The set of a constant, a variable, a parameter or a loop. There, new words in braces declare symbols.
    pub(super) fn declaring_value(&mut self, expression: &Expression) {
        let set = expression.ungrouped();
        match set.shape() {
            Some(Shape::Set(members)) => {
                members.iter().for_each(|member| self.declaring_member(member, set.span()))
            }
            Some(Shape::Conditional(cases, otherwise)) => {
                for (test, result) in cases {
                    self.condition(test);
                    self.declaring_value(result);
                }
                self.declaring_value(otherwise);
            }
            _ => self.value(expression),
        }
    }

    /// In a tuple, `true` and `false` are no new words.
    fn declaring_member(&mut self, member: &Expression, braces: Span) {
        let (items, is_tuple) = match member.shape() {
            Some(Shape::Tuple(items)) => (&items[..], true),
            _ => (std::slice::from_ref(member), false),
        };
        for item in items {
            let is_new = |&name: &Name| {
                let is_truth = is_tuple && TruthWord::named(&name.text(self.text)).is_some();
                name.digits(self.text).is_none() && !self.is_defined_value(name) && !is_truth
            };
            match item.name().filter(is_new) {
                Some(name) => {
                    let role = self.declare_symbol(&name.text(self.text), name.span, Some(braces));
                    self.enter(name, role);
                }
                None => self.value(item),
            }
        }
    }

    /// Enters a name that has this many arguments, and tells whether it is a `let`.
    fn named_expression(&mut self, name: Name, arguments: usize) -> bool {
        let text = name.text(self.text);
        match self.declared_value(&text) {
            Some(role @ Role::Let(id)) => {
                let named = &self.declarations.program.values.lets[id.index()];
                let is_function = Function::ALL.iter().any(|function| function.name() == text);
                if named.parameters == 0 && is_function {
                    return false;
                }
                if named.parameters != arguments {
                    let message = format!(
                        "`{}` takes {}, and has {arguments} here",
                        spell(&text),
                        count(named.parameters, "argument")
                    );
                    let error = self.error(Code::InvalidExpression, name.span, message);
                    self.report(error.related(named.site, "it is defined here"));
                }
                self.enter(name, role);
                true
            }
            // A statement with an error may have been meant to define it.
            Some(Role::Unknown) => true,
            _ => {
                self.declarations.excused.contains(&*text) && Function::ALL.iter().all(|it| it.name() != text)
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
            for &name in names {
                self.bind_local(name, outer);
                let symbols = &mut self.declarations.program.source_mut(self.declarations.file).symbols;
                symbols.sets.insert(name.span.start, set.span());
            }
        }
        inside(self);
        self.locals.truncate(outer);
    }

    pub(super) fn within_loops(&mut self, loops: &Loops, inside: impl FnOnce(&mut Self)) {
        self.within_binders(loops.binders.iter().map(|binder| (&binder.names[..], &binder.set)), |this| {
            loops.filter.iter().for_each(|filter| this.condition(filter));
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
            None if self
                .declared_value(&text)
                .is_some_and(|role| !matches!(role, Role::Symbol(_) | Role::Let(_))) =>
            {
                self.error(Code::UnknownName, name.span, format!("`{}` is no function", spell(&text)))
                    .help(format!("an index stands in square brackets, as in `{}[i]`", spell(&text)))
            }
            None => {
                let names = Function::ALL.map(Function::name);
                self.error(Code::UnknownName, name.span, format!("there is no function `{}`", spell(&text)))
                    .help(format!("write {}", either(&names.map(|name| format!("`{name}`")))))
                    .suggest(suggest(&text, names.into_iter().map(String::from).chain(self.let_names())))
            }
        };
        self.report(error);
        found
    }
}
