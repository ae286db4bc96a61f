//! Evaluates the expressions of a module. What is known is folded away, and the rest becomes terms and conditions.

use super::conventions::fits;
use super::elements::{IDENTIFIERS, contents, exactly, items, refuse, required, sort};
use super::unrolling::{ModuleScope, ModuleValue, Pending, Unrolling};
use crate::automaton::{ValueSet, normalize};
use crate::diagnostic::{Code, Span};
use crate::formats::reading::{Read, shown};
use crate::formats::xml::Element;
use crate::network::{Arithmetic, Comparison, Condition, Junction, Term};

/// The operation that an operator such as `+` stands for.
pub(super) fn operation(operator: &str) -> Option<Arithmetic> {
    Some(match operator {
        "+" => Arithmetic::Add,
        "-" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        "/" => Arithmetic::Divide,
        "%" => Arithmetic::Remainder,
        _ => return None,
    })
}

fn comparison(operator: &str) -> Option<Comparison> {
    Some(match operator {
        "==" => Comparison::Equal,
        "!=" => Comparison::Unequal,
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        _ => return None,
    })
}

fn applied(left: Term, operation: Arithmetic, right: Term) -> Term {
    match (left, right) {
        (Term::Constant(left), Term::Constant(right)) if let Some(known) = operation.apply(left, right) => {
            Term::Constant(known)
        }
        (left, right) => left.chained(operation, right),
    }
}

fn negative(term: Term) -> Term {
    applied(Term::Constant(0), Arithmetic::Subtract, term)
}

/// The quotient or the remainder of the absolute values, with the sign that Java gives it.
fn divided_towards_zero(left: Term, operation: Arithmetic, right: Term) -> Term {
    let is_negative = |term: &Term| Condition::comparing(term.clone(), Comparison::Less, Term::Constant(0));
    let turns_sign = match operation {
        Arithmetic::Divide => {
            let [left, right] = [&left, &right].map(|side| Term::indicating(is_negative(side)));
            Condition::comparing(left, Comparison::Unequal, right)
        }
        _ => is_negative(&left),
    };
    let amount = Term::Absolute(Box::new(left)).chained(operation, Term::Absolute(Box::new(right)));
    Term::Conditional(vec![(turns_sign, negative(amount.clone()))], Box::new(amount))
}

/// How often it reads a variable, which is a measure of its size.
fn size(term: &Term) -> u64 {
    let mut count = 1;
    term.visit(&mut |_| count += 1);
    count
}

impl<'e> Unrolling<'_, '_, 'e> {
    fn mismatch<T>(&self, span: Span, wanted: &str) -> Read<T> {
        Err(self.reader.error(Code::InvalidExpression, span, format!("{wanted} is needed here")))
    }

    /// The name that an identifier spells. Its indices are evaluated, and written as in `e[1,2]`.
    pub(super) fn spelt(&mut self, identifier: &'e Element, scope: &ModuleScope<'e>) -> Read<String> {
        match &*identifier.name {
            "SimpleIdentifier" => {
                required(self.reader, identifier, "Name").map(|name| normalize(name).into())
            }
            "IndexedIdentifier" => {
                let (name, mut indices) = (normalize(required(self.reader, identifier, "Name")?), Vec::new());
                for index in contents(identifier) {
                    indices.push(match self.known(index, scope)? {
                        ModuleValue::Number(Term::Constant(number)) => number.to_string(),
                        ModuleValue::Symbol(Term::Constant(symbol)) => self.symbol_names[&symbol].clone(),
                        _ => return self.mismatch(index.span, "a number or a symbol"),
                    });
                }
                let name =
                    if indices.is_empty() { name.into() } else { format!("{name}[{}]", indices.join(",")) };
                self.spend(1, name.len() as u64 / 64, identifier.span).map(|()| name)
            }
            "QualifiedIdentifier" => {
                let [owner, member] = exactly(self.reader, identifier)?;
                Ok(format!("{}.{}", self.spelt(owner, scope)?, self.spelt(member, scope)?))
            }
            _ => self.mismatch(identifier.span, "a name"),
        }
    }

    /// The name that an element declares: an attribute, or an identifier within it.
    pub(super) fn declared_name(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<String> {
        let own = match element.children.iter().find(|child| IDENTIFIERS.contains(&&*child.name)) {
            Some(identifier) => self.spelt(identifier, scope)?,
            None => normalize(required(self.reader, element, "Name")?).into(),
        };
        let name = format!("{}{own}", self.instances[scope.instance].prefix);
        self.spend(1, name.len() as u64 / 64, element.span).map(|()| name)
    }

    /// A value that depends on no variable. A truth value comes as a number.
    pub(super) fn known(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<ModuleValue> {
        let value = match self.value(element, scope)? {
            ModuleValue::Truth(condition) => ModuleValue::Number(Term::indicating(condition)),
            value => value,
        };
        match value {
            ModuleValue::Number(Term::Constant(_))
            | ModuleValue::Symbol(Term::Constant(_))
            | ModuleValue::Set(_) => Ok(value),
            _ => Err(self
                .reader
                .unsupported(element.span, "an index, a range or a constant that reads a variable")),
        }
    }

    pub(super) fn set(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<ValueSet> {
        match self.known(element, scope)? {
            ModuleValue::Set(set) => Ok(set),
            _ => self.mismatch(element.span, "a range or an enumeration"),
        }
    }

    fn as_number(&self, value: ModuleValue, span: Span) -> Read<Term> {
        match value {
            ModuleValue::Number(term) => Ok(term),
            ModuleValue::Truth(condition) => Ok(Term::indicating(condition)),
            _ => self.mismatch(span, "a number"),
        }
    }

    /// A symbol if `is_symbol`, and a number otherwise.
    pub(super) fn typed(
        &mut self,
        element: &'e Element,
        is_symbol: bool,
        scope: &ModuleScope<'e>,
    ) -> Read<Term> {
        match (self.value(element, scope)?, is_symbol) {
            (ModuleValue::Symbol(term), true) => Ok(term),
            (_, true) => self.mismatch(element.span, "a member of an enumeration"),
            (value, false) => self.as_number(value, element.span),
        }
    }

    pub(super) fn condition(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<Condition> {
        match self.value(element, scope)? {
            ModuleValue::Truth(condition) => Ok(condition),
            ModuleValue::Number(Term::Constant(number @ (0 | 1))) => Ok(Condition::constant(number == 1)),
            ModuleValue::Number(term)
                if self.bounds(&term).is_some_and(|(low, high)| low >= 0 && high <= 1) =>
            {
                Ok(Condition::Compare(Comparison::Equal, Box::new([term, Term::Constant(1)])))
            }
            _ => self.mismatch(element.span, "a condition, or a number that is 0 or 1,"),
        }
    }

    fn bounds(&self, term: &Term) -> Option<(i64, i64)> {
        term.bounds(&|own| self.values_of(own).bounds())
    }

    pub(super) fn value(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<ModuleValue> {
        match &*element.name {
            "IntConstant" => {
                let digits = required(self.reader, element, "Value")?;
                let wrong = |_| {
                    self.reader.malformed(element.span, format!("{} is no 32-bit integer", shown(digits)))
                };
                Ok(ModuleValue::Number(Term::Constant(digits.trim().parse::<i32>().map_err(wrong)?.into())))
            }
            name if IDENTIFIERS.contains(&name) => self.named(element, scope),
            "EnumSetExpression" => self.enumeration(element),
            "UnaryExpression" => {
                let [operand] = exactly(self.reader, element)?;
                match required(self.reader, element, "Operator")? {
                    "!" => Ok(ModuleValue::Truth(self.condition(operand, scope)?.negated())),
                    "-" => {
                        let term = self.typed(operand, false, scope)?;
                        self.arithmetic(Term::Constant(0), Arithmetic::Subtract, term, element.span)
                            .map(ModuleValue::Number)
                    }
                    "'" => self.primed_value(operand, scope),
                    other => {
                        Err(self.reader.unsupported(element.span, format!("the operator {}", shown(other))))
                    }
                }
            }
            "BinaryExpression" => self.binary(element, scope),
            "FunctionCallExpression" => self.call(element, scope),
            _ => refuse(self.reader, element),
        }
    }

    /// The number, in the automaton at hand, of the variable that `element` names.
    pub(super) fn variable(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<usize> {
        match self.value(element, scope)? {
            ModuleValue::Number(Term::Variable(variable)) | ModuleValue::Symbol(Term::Variable(variable)) => {
                Ok(variable)
            }
            _ => Err(self.reader.error(
                Code::InvalidExpression,
                element.span,
                "only a variable can be assigned",
            )),
        }
    }

    /// The set of a variable, by its number in the automaton at hand.
    pub(super) fn values_of(&self, own: usize) -> &ValueSet {
        &self.variables[self.mentions.variables[own]].values
    }

    fn primed_value(&mut self, operand: &'e Element, scope: &ModuleScope<'e>) -> Read<ModuleValue> {
        let variable = self.variable(operand, scope)?;
        match self.primed.get(&variable).cloned() {
            Some(term) if self.values_of(variable).holds_symbols() => Ok(ModuleValue::Symbol(term)),
            Some(term) => Ok(ModuleValue::Number(term)),
            None => Err(self.reader.unsupported(operand.span, "a primed variable outside of a guard")),
        }
    }

    /// The automaton that `element` names, if that is all that it can stand for.
    fn automaton(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<Option<Pending<'e>>> {
        if !IDENTIFIERS.contains(&&*element.name) {
            return Ok(None);
        }
        let name = self.spelt(element, scope)?;
        let whole = format!("{}{name}", self.instances[scope.instance].prefix);
        let is_value = self.bound_value(element, &name, scope).is_some()
            || self.variable_numbers.contains_key(&whole)
            || self.symbols.contains_key(&name);
        Ok(if is_value {
            None
        } else {
            self.components.iter().find(|component| component.name == whole).cloned()
        })
    }

    /// `Gate == ajar`, where one side is an automaton. The other names a state of it.
    fn state_test(&mut self, sides: [&'e Element; 2], scope: &ModuleScope<'e>) -> Read<Option<Condition>> {
        let (automaton, state) = match self.automaton(sides[0], scope)? {
            Some(automaton) => (automaton, sides[1]),
            None if let Some(automaton) = self.automaton(sides[1], scope)? => (automaton, sides[0]),
            None => return Ok(None),
        };
        let written = self.spelt(state, scope)?;
        let name = match self.bound_value(state, &written, scope) {
            Some(ModuleValue::Symbol(Term::Constant(symbol))) => self.symbol_names[symbol].clone(),
            _ => written,
        };
        let [graphs, ..] =
            sort(self.reader, automaton.element, ["Graph", "SimpleIdentifier", "IndexedIdentifier"])?;
        for graph in graphs {
            let [_, lists, _] = sort(self.reader, graph, ["LabelBlock", "NodeList", "EdgeList"])?;
            let nodes = items(self.reader, &lists, "SimpleNode")?;
            self.spend(1, nodes.len() as u64 / 16, state.span)?;
            if nodes.iter().filter_map(|node| node.attribute("Name")).any(|node| normalize(node) == name) {
                return Ok(Some(self.mentions.state(&automaton.name, &name)));
            }
        }
        let message = format!("{} is not a state of {}", shown(&name), shown(&automaton.name));
        Err(self.reader.error(Code::UndeclaredState, state.span, message))
    }

    /// The value of the loop variable or the constant that `identifier` names. It spells `name`.
    fn bound_value<'s>(
        &'s self,
        identifier: &Element,
        name: &str,
        scope: &'s ModuleScope<'e>,
    ) -> Option<&'s ModuleValue> {
        let local = scope.locals.iter().rfind(|local| normalize(local.0) == name).map(|local| &local.1);
        let constants = &self.instances[scope.instance].constants;
        local.or_else(|| {
            constants.get(identifier.attribute("Name").filter(|_| identifier.children.is_empty())?)
        })
    }

    fn named(&mut self, identifier: &'e Element, scope: &ModuleScope<'e>) -> Read<ModuleValue> {
        let (name, instance) = (self.spelt(identifier, scope)?, &self.instances[scope.instance]);
        if let Some(value) = self.bound_value(identifier, &name, scope) {
            return Ok(value.clone());
        }
        let whole = format!("{}{name}", instance.prefix);
        if let Some(&variable) = self.variable_numbers.get(&whole) {
            let term = Term::Variable(self.mentions.number(variable));
            let is_symbol = self.variables[variable].values.holds_symbols();
            return Ok(if is_symbol { ModuleValue::Symbol(term) } else { ModuleValue::Number(term) });
        }
        match self.symbols.get(&name) {
            Some(&symbol) => Ok(ModuleValue::Symbol(Term::Constant(symbol))),
            None if self.components.iter().any(|component| component.name == whole) => {
                let message =
                    format!("the automaton {} can only be compared with one of its states", shown(&name));
                Err(self.reader.error(Code::InvalidExpression, identifier.span, message))
            }
            None => {
                let message =
                    format!("{} is no constant, variable or member of an enumeration", shown(&name));
                Err(self.reader.error(Code::UnknownName, identifier.span, message))
            }
        }
    }

    /// The members of an enumeration are known in all modules from here on.
    fn enumeration(&mut self, element: &'e Element) -> Read<ModuleValue> {
        let mut members = Vec::new();
        for member in contents(element) {
            if member.name != "SimpleIdentifier" {
                return self.mismatch(member.span, "a name");
            }
            let name = normalize(required(self.reader, member, "Name")?);
            let symbol = self.surroundings.symbol(&name, self.reader.place(member.span));
            self.symbols.insert(name.to_string(), symbol);
            self.symbol_names.insert(symbol, name.into());
            members.push(symbol);
        }
        Ok(ModuleValue::Set(ValueSet::symbols(members, |symbol| self.symbol_names[&symbol].as_str().into())))
    }

    fn binary(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<ModuleValue> {
        let operator = required(self.reader, element, "Operator")?;
        let [left, right] = exactly(self.reader, element)?;
        if let Some(operation) = operation(operator) {
            let (left, right) = (self.typed(left, false, scope)?, self.typed(right, false, scope)?);
            return self.arithmetic(left, operation, right, element.span).map(ModuleValue::Number);
        }
        if matches!(operator, "==" | "!=")
            && let Some(is_there) = self.state_test([left, right], scope)?
        {
            return Ok(ModuleValue::Truth(if operator == "==" { is_there } else { is_there.negated() }));
        }
        if let Some(comparison) = comparison(operator) {
            let (first, is_symbol) = match self.value(left, scope)? {
                ModuleValue::Symbol(term) if matches!(operator, "==" | "!=") => (term, true),
                value => (self.as_number(value, left.span)?, false),
            };
            let second = self.typed(right, is_symbol, scope)?;
            let [first, second] = [first, second].map(|term| self.with_name(term, is_symbol));
            return Ok(ModuleValue::Truth(Condition::comparing(first, comparison, second)));
        }
        match operator {
            "&" | "|" => self.junction(operator == "|", [left, right], scope).map(ModuleValue::Truth),
            ".." => match (self.known(left, scope)?, self.known(right, scope)?) {
                (ModuleValue::Number(Term::Constant(low)), ModuleValue::Number(Term::Constant(high))) => {
                    Ok(ModuleValue::Set(ValueSet::Range(low, high)))
                }
                _ => self.mismatch(element.span, "a number at each end"),
            },
            _ => Err(self.reader.unsupported(element.span, format!("the operator {} here", shown(operator)))),
        }
    }

    /// The right side is not evaluated if the left one settles the result, as in `i > 0 & x[i - 1] == 0`.
    fn junction(&mut self, is_or: bool, sides: [&'e Element; 2], scope: &ModuleScope<'e>) -> Read<Condition> {
        let mut junction = Junction::new(is_or);
        for side in sides {
            if !junction.is_settled() {
                junction.add(self.condition(side, scope)?);
            }
        }
        Ok(junction.finish())
    }

    /// A symbol gets its name, since no variable that can hold it need stand beside it.
    fn with_name(&self, term: Term, is_symbol: bool) -> Term {
        match term {
            Term::Constant(symbol) if is_symbol => {
                Term::Symbol(symbol, self.symbol_names[&symbol].as_str().into())
            }
            term => term,
        }
    }

    /// `\ite(CONDITION, A, B)`. Only the chosen side is evaluated.
    fn if_then_else(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<ModuleValue> {
        let [test, then, otherwise] = exactly(self.reader, element)?;
        let test = self.condition(test, scope)?;
        if let Some(holds) = test.as_constant() {
            return self.value(if holds { then } else { otherwise }, scope);
        }
        let (first, is_symbol) = match self.value(then, scope)? {
            ModuleValue::Symbol(term) => (term, true),
            value => (self.as_number(value, then.span)?, false),
        };
        let results = [first, self.typed(otherwise, is_symbol, scope)?];
        let [first, second] = results.map(|term| self.with_name(term, is_symbol));
        let term = Term::Conditional(vec![(test, first)], Box::new(second));
        Ok(if is_symbol { ModuleValue::Symbol(term) } else { ModuleValue::Number(term) })
    }

    fn call(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<ModuleValue> {
        let operation = match required(self.reader, element, "FunctionName")? {
            "\\ite" => return self.if_then_else(element, scope),
            "\\min" => Arithmetic::Minimum,
            "\\max" => Arithmetic::Maximum,
            other => {
                return Err(self.reader.unsupported(element.span, format!("the function {}", shown(other))));
            }
        };
        let mut result = None;
        for argument in contents(element) {
            let next = self.typed(argument, false, scope)?;
            result = Some(match result {
                Some(result) => applied(result, operation, next),
                None => next,
            });
        }
        result
            .map_or_else(|| self.mismatch(element.span, "an argument"), |term| Ok(ModuleValue::Number(term)))
    }

    /// Supremica computes as Java does: in 32 bits, and with a division that rounds towards zero.
    pub(super) fn arithmetic(
        &mut self,
        left: Term,
        operation: Arithmetic,
        right: Term,
        span: Span,
    ) -> Read<Term> {
        let result = match (operation, right) {
            (Arithmetic::Divide | Arithmetic::Remainder, Term::Constant(0)) => {
                return Err(self.reader.error(Code::InvalidExpression, span, "this divides by zero"));
            }
            (Arithmetic::Divide | Arithmetic::Remainder, Term::Constant(divisor)) => {
                let divided = |term| applied(term, operation, Term::Constant(divisor.abs()));
                let result = if self.bounds(&left).is_some_and(|(low, _)| low >= 0) {
                    divided(left)
                } else {
                    // A term is its positive part less its negative part. One of the two is zero, and rounding
                    // the other down rounds the whole towards zero.
                    self.spend(4, size(&left), span)?;
                    let part = |term| divided(applied(term, Arithmetic::Maximum, Term::Constant(0)));
                    applied(part(left.clone()), Arithmetic::Subtract, part(negative(left)))
                };
                if divisor < 0 && operation == Arithmetic::Divide { negative(result) } else { result }
            }
            (Arithmetic::Divide | Arithmetic::Remainder, right)
                if [&left, &right].iter().any(|side| self.bounds(side).is_none_or(|(low, _)| low < 0)) =>
            {
                self.spend(4, size(&left) + size(&right), span)?;
                divided_towards_zero(left, operation, right)
            }
            (_, right) => applied(left, operation, right),
        };
        match self.bounds(&result).is_some_and(fits) {
            true => Ok(result),
            false => Err(self.reader.unsupported(span, "arithmetic that may overflow Supremica's 32 bits")),
        }
    }

    /// Calls `turn` with the list that a loop repeats, in the scope of each turn. A loop has a range, and may have a guard.
    pub(super) fn turns(
        &mut self,
        foreach: &'e Element,
        scope: &ModuleScope<'e>,
        mut turn: impl FnMut(&mut Self, &'e Element, &ModuleScope<'e>) -> Read<()>,
    ) -> Read<()> {
        let name = required(self.reader, foreach, "Name")?;
        let (bodies, head): (Vec<_>, Vec<_>) =
            contents(foreach).into_iter().partition(|child| child.name.ends_with("List"));
        let (range, guard) = match head[..] {
            [range] => (range, None),
            [range, guard] => (range, Some(guard)),
            _ => {
                return Err(self
                    .reader
                    .malformed(foreach.span, "a loop needs a range, and at most one guard"));
            }
        };
        let set = self.set(range, scope)?;
        self.spend(set.len(), foreach.size() + scope.locals.len() as u64, foreach.span)?;
        for position in 0..set.len() {
            let mut scope = scope.clone();
            scope.locals.push((name, ModuleValue::member(&set, position)));
            if let Some(guard) = guard {
                match self.condition(guard, &scope)?.as_constant() {
                    Some(true) => {}
                    Some(false) => continue,
                    None => {
                        return Err(self
                            .reader
                            .unsupported(guard.span, "a loop whose guard reads a variable"));
                    }
                }
            }
            bodies.iter().try_for_each(|body| turn(self, body, &scope))?;
        }
        Ok(())
    }
}
