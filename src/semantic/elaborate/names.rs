//! Works out the names that `e[i, S]`, `{S}`, and a loop variable on its own, stand for.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use crate::automaton::tuple_name;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Span, thousands};
use crate::semantic::symbols::{Role, SymbolId};
use crate::semantic::values::Value;
use crate::syntax::{Expression, Shape};

pub(super) type NameList<'a> = SmallVec<[Cow<'a, str>; 1]>;

impl<'a> Elaborator<'a> {
    /// The names that `expression` stands for, where it has this role. A set as an index gives one for each of
    /// its members.
    #[inline]
    pub(super) fn names(&mut self, expression: &'a Expression, role: Role) -> Option<NameList<'a>> {
        match expression {
            Expression::Name(name) if self.frame.locals.is_empty() => Some(smallvec![self.text(*name)]),
            _ => self.expand(expression, role),
        }
    }

    fn expand(&mut self, expression: &'a Expression, role: Role) -> Option<NameList<'a>> {
        let span = expression.span();
        if let Some(Shape::Set(_)) = expression.shape() {
            let members =
                self.combinations(std::slice::from_ref(expression), limits::EXPANDED_NAMES, "names", span)?;
            return Some(members.iter().map(|member| self.value_as_name(&member[0], role)).collect());
        }
        let Some((name, indices)) = expression.as_indexed() else {
            return self.fail_with(Code::SyntaxError, span, |_, site| {
                Diagnostic::new(
                    Code::SyntaxError,
                    site,
                    "only a name, which may have indices, can stand here",
                )
                .help("a name with `.`, `(` or other signs in it needs double quotes")
            });
        };
        if !indices.is_empty() {
            let (base, combinations) =
                (self.text(name), self.combinations(indices, limits::EXPANDED_NAMES, "names", span)?);
            self.spend(combinations.len() as u64 * (STEPS_TO_MAKE + base.len() as u64 / 8), span)?;
            let indexed =
                |values: &[Value]| tuple_name('[', values.iter().map(|value| self.values.name(value)), ']');
            return Some(
                combinations.iter().map(|values| Cow::Owned([&*base, &indexed(values)].concat())).collect(),
            );
        }
        self.unrolled.steps += 1;
        let Role::Local(declared) = self.role(name) else { return Some(smallvec![self.text(name)]) };
        let value = self.local(declared)?;
        Some(smallvec![self.value_as_name(&value, role)])
    }

    /// The name that a value gives to a state, an event or a look. A rename must know of it.
    fn value_as_name(&mut self, value: &Value, role: Role) -> Cow<'a, str> {
        match *value {
            Value::Symbol(symbol) => {
                self.values.symbols_as_names.insert((SymbolId::new(symbol as usize), role))
            }
            _ => self.values.numbers_as_names.insert(role),
        };
        Cow::Owned(self.values.name(value).into_owned())
    }

    /// The name that `expression` stands for, where several would be an error.
    pub(super) fn one_name(&mut self, expression: &'a Expression, role: Role) -> Option<Cow<'a, str>> {
        self.require_scalars(expression.as_indexed().map_or(&[], |indexed| indexed.1))?;
        self.names(expression, role)?.pop()
    }

    /// Refuses a set among indices or arguments, even one that has one member for the constants at hand.
    pub(super) fn require_scalars(&mut self, expressions: &'a [Expression]) -> Option<()> {
        expressions.iter().try_for_each(|expression| self.knowing(|this| this.scalar(expression)).map(drop))
    }

    /// Every way to take one value from each index or argument, the last fastest. There may be `most` of `what`.
    pub(super) fn combinations(
        &mut self,
        expressions: &'a [Expression],
        most: u64,
        what: &str,
        span: Span,
    ) -> Option<SmallVec<[SmallVec<[Value; 2]>; 1]>> {
        let values: SmallVec<[Value; 2]> =
            expressions.iter().map(|expression| self.known(expression)).collect::<Option<_>>()?;
        let count = values.iter().fold(1u64, |count, value| count.saturating_mul(value.count()));
        if count > most {
            let message = format!(
                "`{}` stands for more {what} than the limit of {}",
                self.written(span),
                thousands(most)
            );
            return self.fail(Code::LimitExceeded, span, message);
        }
        self.spend(count * values.len() as u64, span)?;
        let nth = |mut number: u64| {
            let mut combination = values.clone();
            for value in combination.iter_mut().rev() {
                (*value, number) = (value.nth(number % value.count()), number / value.count());
            }
            combination
        };
        Some((0..count).map(nth).collect())
    }
}
