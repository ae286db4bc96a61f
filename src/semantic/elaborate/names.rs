//! Works out the names that `e[i, S]`, `{S}`, and a loop variable on its own, stand for.

use std::borrow::Cow;
use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::evaluated::Evaluated;
use crate::automaton::{ValueKind, tuple_name};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Span, thousands};
use crate::network::Term;
use crate::semantic::symbols::{Role, SymbolId};
use crate::semantic::values::ConstantValue;
use crate::syntax::{Expression, Shape};

pub(super) type NameList<'a> = SmallVec<[Cow<'a, str>; 1]>;

/// The name of a variable or an event, whose indices may read variables.
pub(super) enum IndexedName<'a> {
    Known(Cow<'a, str>),
    Varying(VaryingName),
}

pub(super) struct VaryingName {
    /// What stands before the indices.
    pub base: String,
    pub indices: Vec<(Term, ValueKind)>,
}

impl<'a> Elaborator<'a> {
    /// The names that `expression` stands for, where it has this role. A set as an index gives one for each of
    /// its members.
    #[inline]
    pub(super) fn names(&mut self, expression: &'a Expression, role: Role) -> Option<NameList<'a>> {
        match expression {
            Expression::Name(name) if self.frame.locals.is_empty() && self.frame.varying.is_empty() => {
                Some(smallvec![self.text(*name)])
            }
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
            let known = |name| if let IndexedName::Known(name) = name { Some(name) } else { None };
            return self
                .knowing(|this| this.indexed_names(expression, true))?
                .into_iter()
                .map(known)
                .collect();
        }
        self.unrolled.steps += 1;
        let Role::Local(declared) = self.role(name) else { return Some(smallvec![self.text(name)]) };
        match self.local_or_argument(declared, span)? {
            Evaluated::Known(value) if value.is_set() || matches!(value, ConstantValue::Table(_)) => {
                self.mismatch(span, value.description(), "one value")
            }
            Evaluated::Known(value) => Some(smallvec![self.value_as_name(&value, role)]),
            Evaluated::Varying { .. } => self.not_known(span),
        }
    }

    /// The names that `name` or `name[i, j]` stands for. There is one for each member of a set among the indices, if it
    /// `takes_sets`. A tuple stands for an index for each of its items.
    pub(super) fn indexed_names(
        &mut self,
        expression: &'a Expression,
        takes_sets: bool,
    ) -> Option<SmallVec<[IndexedName<'a>; 1]>> {
        let ((name, indices), span) = (expression.as_indexed()?, expression.span());
        let base = self.text(name);
        if indices.is_empty() {
            return Some(smallvec![IndexedName::Known(base)]);
        }
        // An index that varies is a zero among the known ones, until each combination has been made.
        let (mut known, mut varying) = (SmallVec::new(), SmallVec::<[_; 1]>::new());
        for (at, index) in indices.iter().enumerate() {
            known.push(match self.evaluate(index)? {
                Evaluated::Known(value)
                    if matches!(value, ConstantValue::Table(_)) || (value.is_set() && !takes_sets) =>
                {
                    return self.mismatch(index.span(), value.description(), "one value");
                }
                Evaluated::Known(value) => value,
                Evaluated::Varying { term, kind } => {
                    varying.push((at, self.bounded(term, index.span())?, kind));
                    ConstantValue::Integer(0)
                }
            });
        }
        let combinations = self.combinations_of(known, limits::EXPANDED_NAMES, "names", span)?;
        self.spend(combinations.len() as u64 * (STEPS_TO_MAKE + base.len() as u64 / 8), span)?;
        let one = |values: &SmallVec<[ConstantValue; 2]>| {
            if varying.is_empty() {
                return Some(IndexedName::Known(
                    self.with_indices(&base, values.iter().flat_map(ConstantValue::items)).into(),
                ));
            }
            let mut indices = Vec::new();
            for (at, value) in values.iter().enumerate() {
                if let Some((_, term, kind)) = varying.iter().find(|index| index.0 == at) {
                    self.spend_on_term(term, span)?;
                    indices.push((term.clone(), *kind));
                } else {
                    let items = value.items().iter().filter_map(ConstantValue::as_single);
                    indices.extend(items.map(|(kind, number)| (self.constant_term(kind, number), kind)));
                }
            }
            Some(IndexedName::Varying(VaryingName { base: base.to_string(), indices }))
        };
        combinations.iter().map(one).collect()
    }

    /// As in `e[1,2]`.
    fn with_indices<'v>(&self, base: &str, indices: impl Iterator<Item = &'v ConstantValue>) -> String {
        [base, &tuple_name('[', indices.map(|value| self.values.name(value)), ']')].concat()
    }

    /// Those of the `named` things that `name` could be for some values of its indices, each by those values.
    pub(super) fn keyed<'n, T>(
        &self,
        name: &VaryingName,
        named: impl Iterator<Item = (&'n str, T)>,
    ) -> BTreeMap<Vec<i64>, T> {
        named.filter_map(|(text, thing)| Some((self.key_in(text, name)?, thing))).collect()
    }

    /// The values that the indices of `name` must have for it to be `text`. This undoes [`Elaborator::with_indices`].
    fn key_in(&self, text: &str, name: &VaryingName) -> Option<Vec<i64>> {
        let mut rest = text.strip_prefix(&name.base)?.strip_prefix('[')?.strip_suffix(']')?;
        let mut key = Vec::new();
        for (term, kind) in &name.indices {
            let (word, length) = if rest.starts_with('"') {
                let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
                (Cow::Owned(strings.next()?.ok()?), strings.byte_offset())
            } else {
                let word = rest.split(',').next()?;
                (Cow::Borrowed(word), word.len())
            };
            rest = rest.get(length + 1..).unwrap_or_default();
            let number = match kind {
                ValueKind::Number => word.parse().ok()?,
                ValueKind::Symbol => self.values.find_symbol(&word)?.index() as i64,
                ValueKind::Truth => word.parse::<bool>().ok()?.into(),
            };
            key.push(Some(number).filter(|&number| term.as_constant().is_none_or(|known| known == number))?);
        }
        let values: Vec<ConstantValue> = name
            .indices
            .iter()
            .zip(&key)
            .map(|(index, &number)| ConstantValue::single(index.1, number))
            .collect();
        (self.with_indices(&name.base, values.iter()) == text).then_some(key)
    }

    /// The name that a value gives to a state, an event or a look. A rename must know of it.
    fn value_as_name(&mut self, value: &ConstantValue, role: Role) -> Cow<'a, str> {
        match *value {
            ConstantValue::Symbol(symbol) => {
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
        expressions.iter().try_for_each(|expression| match self.known(expression)? {
            set if set.is_set() => self.mismatch(expression.span(), set.description(), "one value"),
            _ => Some(()),
        })
    }

    /// Every way to take one value from each index or argument, the last fastest. There may be `most` of `what`.
    pub(super) fn combinations(
        &mut self,
        expressions: &'a [Expression],
        most: u64,
        what: &str,
        span: Span,
    ) -> Option<SmallVec<[SmallVec<[ConstantValue; 2]>; 1]>> {
        let known = |expression: &'a Expression| match self.known(expression)? {
            ConstantValue::Table(_) => self.mismatch(expression.span(), "a table", "a value or a set"),
            value => Some(value),
        };
        let values = expressions.iter().map(known).collect::<Option<_>>()?;
        self.combinations_of(values, most, what, span)
    }

    fn combinations_of(
        &mut self,
        values: SmallVec<[ConstantValue; 2]>,
        most: u64,
        what: &str,
        span: Span,
    ) -> Option<SmallVec<[SmallVec<[ConstantValue; 2]>; 1]>> {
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
