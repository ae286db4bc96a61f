//! Evaluates sets, tuples and tables, and the entries of a table.

use std::collections::HashSet;
use std::sync::Arc;

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::evaluated::Evaluated;
use crate::automaton::{ValueKind, ValueSet};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Span, count, thousands};
use crate::network::{Array, Example, Lookup, Term};
use crate::semantic::values::ConstantValue;
use crate::syntax::{Expression, Name};

impl<'a> Elaborator<'a> {
    /// `{a, b}`. A member that is a set adds all of its own.
    pub(super) fn listed_set(&mut self, written: &'a [Expression]) -> Option<ConstantValue> {
        let mut members: Vec<ConstantValue> = Vec::new();
        for member in written {
            let (value, span) = (self.known(member)?, member.span());
            if value.count() > limits::EXPANDED_NAMES {
                let message = format!(
                    "a set in braces is past the limit of {} members",
                    thousands(limits::EXPANDED_NAMES)
                );
                return self.fail(Code::LimitExceeded, span, message);
            }
            if let ConstantValue::Table(_) = value {
                return self.mismatch(span, "a table", "a member of a set");
            }
            self.spend(value.count() * STEPS_TO_MAKE, span)?;
            let first_new = members.len();
            members.extend((0..value.count()).map(|position| value.nth(position)));
            if let Some(new) = members.get(first_new).filter(|new| !new.is_like(&members[0])) {
                return self.unlike(span, "members of a set", [&members[0], new]);
            }
        }
        Some(match members.first().map(ConstantValue::as_single) {
            None => ConstantValue::Set(ValueSet::integers([])),
            Some(Some((kind, _))) => {
                ConstantValue::Set(self.values.set_of(kind, members.iter().filter_map(ConstantValue::number)))
            }
            Some(None) => {
                let mut seen = HashSet::new();
                members.retain(|tuple| {
                    seen.insert(tuple.items().iter().map(ConstantValue::number).collect::<Vec<_>>())
                });
                ConstantValue::Tuples(members.into())
            }
        })
    }

    fn unlike<T>(&mut self, span: Span, what: &str, [first, other]: [&ConstantValue; 2]) -> Option<T> {
        let [first, other] = [first, other].map(|value| self.values.text(value));
        self.fail(
            Code::InvalidExpression,
            span,
            format!("the {what} have one type, and {other} is not like {first}"),
        )
    }

    pub(super) fn tuple(&mut self, items: &'a [Expression]) -> Option<ConstantValue> {
        let item = |item: &'a Expression| match self.known(item)? {
            value if value.as_single().is_some() => Some(value),
            other => self.mismatch(item.span(), other.description(), "one value"),
        };
        items.iter().map(item).collect::<Option<_>>().map(ConstantValue::Tuple)
    }

    /// `[3, 0, 2]`.
    pub(super) fn table(&mut self, written: &'a [Expression]) -> Option<ConstantValue> {
        let mut entries: Vec<ConstantValue> = Vec::new();
        for entry in written {
            let value = self.known(entry)?;
            if let Some(first) = entries.first().filter(|first| !first.is_like(&value)) {
                return self.unlike(entry.span(), "entries of a table", [first, &value]);
            }
            if dimensions(&value) >= limits::NESTING {
                let message = format!("tables nest deeper than the limit of {}", limits::NESTING);
                return self.fail(Code::LimitExceeded, entry.span(), message);
            }
            self.spend(STEPS_TO_MAKE, entry.span())?;
            entries.push(value);
        }
        Some(ConstantValue::Table(entries.into()))
    }

    /// The entry that `indices` pick of `whole`, for which `name` stands.
    pub(super) fn entry(
        &mut self,
        whole: Evaluated,
        name: Name,
        indices: &'a [Expression],
    ) -> Option<Evaluated> {
        let span = name.span.to(indices.last()?.span());
        let span = Span {
            end: span.end
                + self.frame.source.text[span.end as usize..].find(']').map_or(0, |at| at as u32 + 1),
            ..span
        };
        let Evaluated::Known(table @ ConstantValue::Table(_)) = whole else {
            return self.takes_no_indices(name, span);
        };
        let terms: Vec<Term> = indices.iter().map(|index| self.number(index)).collect::<Option<_>>()?;
        let is_known = terms.iter().all(|term| term.as_constant().is_some());
        if terms.len() > dimensions(&table) || (!is_known && terms.len() < dimensions(&table)) {
            let needed = if dimensions(&table) == 1 {
                "1 index".into()
            } else {
                format!("{} indices", dimensions(&table))
            };
            return self.fail(
                Code::InvalidExpression,
                span,
                format!("the table `{}` takes {needed}", self.written(name.span)),
            );
        }
        // All rows that the indices so far can pick. A known index must have an entry in one of them.
        let mut rows = vec![&table];
        for (term, index) in terms.iter().zip(indices) {
            let all = rows.iter().map(|row| entries_of(row));
            let longest = all.clone().map(<[ConstantValue]>::len).max().unwrap_or(0);
            rows = match term.as_constant() {
                Some(at) => all.filter_map(|entries| entries.get(usize::try_from(at).ok()?)).collect(),
                None => all.flatten().collect(),
            };
            self.spend(rows.len() as u64 / 16, span)?;
            if rows.is_empty() {
                return self.fail_with(Code::InvalidExpression, index.span(), |this, site| {
                    let message = format!(
                        "`{}` has no entry {}",
                        this.written(name.span),
                        term.as_constant().unwrap_or(0)
                    );
                    Diagnostic::new(Code::InvalidExpression, site, message)
                        .help(format!("it has {} there, counted from 0", count(longest, "value")))
                });
            }
        }
        if is_known {
            return Some(Evaluated::Known(rows[0].clone()));
        }
        let Some((kind, _)) = rows[0].as_single() else { return self.not_known(span) };
        let indices = terms.into_iter().map(|term| self.bounded(term, span)).collect::<Option<_>>()?;
        let array = self.array_of(&table, name)?;
        let term = Term::Lookup(Box::new(self.lookup(indices, array)));
        Some(Evaluated::Varying { term, kind })
    }

    /// The lookup of `indices` in `array`, which knows whether they always have an item.
    pub(super) fn lookup<T>(&mut self, indices: Vec<Term>, array: Arc<Array<T>>) -> Lookup<T> {
        let mut lookup = Lookup { indices, array, may_miss: true };
        self.unrolled.steps += STEPS_TO_MAKE + lookup.array.items().len() as u64 / 4;
        let misses = lookup.defined().negated();
        lookup.may_miss = self.in_all_states(|cases| cases.example(&misses)) != Example::Impossible;
        lookup
    }

    /// A table whose entries are single values, as a network holds it. All uses of one table share that.
    fn array_of(&mut self, table: &ConstantValue, name: Name) -> Option<Arc<Array<Term>>> {
        let address = entries_of(table).as_ptr().addr();
        if let Some((_, array)) = self.arrays.get(&address) {
            return Some(Arc::clone(array));
        }
        let mut level = vec![(Vec::new(), table)];
        for _ in 0..dimensions(table) {
            let size = level
                .iter()
                .map(|(key, row)| (1 + key.len() as u64) * entries_of(row).len() as u64)
                .sum::<u64>();
            self.spend(size.saturating_mul(STEPS_TO_MAKE), name.span)?;
            let below = level.iter().flat_map(|(key, row)| {
                (0..).zip(entries_of(row)).map(move |(at, entry)| ([&key[..], &[at]].concat(), entry))
            });
            level = below.collect();
        }
        let entry = |(key, entry): (Vec<i64>, &ConstantValue)| {
            entry.as_single().map(|(kind, number)| (key.into(), self.constant_term(kind, number)))
        };
        let entries = level.into_iter().filter_map(entry).collect();
        let array =
            Arc::new(Array::new(&self.text(name), vec![ValueKind::Number; dimensions(table)], entries));
        self.arrays.insert(address, (table.clone(), Arc::clone(&array)));
        Some(array)
    }
}

/// The entries of a table. Any other value has none.
pub(super) fn entries_of(value: &ConstantValue) -> &[ConstantValue] {
    if let ConstantValue::Table(entries) = value { entries } else { &[] }
}

/// How many indices lead to an entry that is no table.
pub(super) fn dimensions(value: &ConstantValue) -> usize {
    std::iter::successors(entries_of(value).first(), |row| entries_of(row).first()).count()
}
