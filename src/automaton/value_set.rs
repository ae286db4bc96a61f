//! A finite set of integers, of symbols or of truth values: what a variable, a loop or a parameter ranges over.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

/// The members are in a fixed order, and each is known by its position. A symbol is an integer with a name,
/// and a truth value is 0 or 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ValueSet {
    /// The integers from the first to the second, both included. It is empty if the second is smaller.
    Range(i64, i64),
    Listed(Arc<ListedValues>),
}

#[derive(Debug, PartialEq)]
pub(crate) struct ListedValues {
    /// In the order in which they were given.
    values: Vec<i64>,
    /// The positions, in the order of their values.
    sorted: Vec<usize>,
    kind: ValueKind,
    /// One for each value, if the values are symbols.
    names: Vec<Arc<str>>,
}

/// The types of single values, which do not mix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueKind {
    Number,
    Symbol,
    Truth,
}

impl ValueSet {
    pub(crate) fn integers(values: impl IntoIterator<Item = i64>) -> ValueSet {
        ValueSet::listed(values, ValueKind::Number, |_| None)
    }

    /// The same set of integers as a range, if it has no gap. They must be in ascending order.
    pub(crate) fn compact(values: Vec<i64>) -> ValueSet {
        match values[..] {
            [low, .., high] if high.abs_diff(low) + 1 == values.len() as u64 => ValueSet::Range(low, high),
            _ => ValueSet::integers(values),
        }
    }

    pub(crate) fn truths(values: impl IntoIterator<Item = bool>) -> ValueSet {
        ValueSet::listed(values.into_iter().map(i64::from), ValueKind::Truth, |_| None)
    }

    /// The set of those of `values` that are members, in their order.
    pub(crate) fn subset(&self, values: impl IntoIterator<Item = i64>) -> ValueSet {
        let name = |value| Some(self.name(self.position(value).filter(|_| self.holds_symbols())?).into());
        ValueSet::listed(values.into_iter().filter(|&value| self.contains(value)), self.kind(), name)
    }

    pub(crate) fn symbols(values: impl IntoIterator<Item = i64>, name: impl Fn(i64) -> Arc<str>) -> ValueSet {
        ValueSet::listed(values, ValueKind::Symbol, |value| Some(name(value)))
    }

    /// The members that `other` has too.
    pub(crate) fn intersection(&self, other: &ValueSet) -> ValueSet {
        match (self, other) {
            (ValueSet::Range(low, high), ValueSet::Range(least, most)) => {
                ValueSet::Range(*low.max(least), *high.min(most))
            }
            (ValueSet::Range(..), listed) => self.subset(listed.members()),
            (listed, _) => self.subset(listed.members().filter(|&value| other.contains(value))),
        }
    }

    fn listed(
        values: impl IntoIterator<Item = i64>,
        kind: ValueKind,
        name: impl Fn(i64) -> Option<Arc<str>>,
    ) -> ValueSet {
        let mut seen = HashSet::new();
        let values: Vec<i64> = values.into_iter().filter(|&value| seen.insert(value)).collect();
        let mut sorted: Vec<usize> = (0..values.len()).collect();
        sorted.sort_unstable_by_key(|&position| values[position]);
        let names = values.iter().map_while(|&value| name(value)).collect();
        ValueSet::Listed(Arc::new(ListedValues { values, sorted, kind, names }))
    }

    /// The number of members. The range of all 64-bit integers is counted one short.
    pub(crate) fn len(&self) -> u64 {
        match self {
            ValueSet::Range(low, high) if low > high => 0,
            ValueSet::Range(low, high) => high.abs_diff(*low).saturating_add(1),
            ValueSet::Listed(listed) => listed.values.len() as u64,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(crate) fn holds_symbols(&self) -> bool {
        self.kind() == ValueKind::Symbol
    }

    pub(crate) fn kind(&self) -> ValueKind {
        if let ValueSet::Listed(listed) = self { listed.kind } else { ValueKind::Number }
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = i64> + '_ {
        (0..self.len()).map(|position| self.get(position))
    }

    /// The member at `position`, which must be less than the number of members.
    #[inline]
    pub(crate) fn get(&self, position: u64) -> i64 {
        match self {
            ValueSet::Range(low, _) => low.wrapping_add_unsigned(position),
            ValueSet::Listed(listed) => listed.values[position as usize],
        }
    }

    #[inline]
    pub(crate) fn position(&self, value: i64) -> Option<u64> {
        match self {
            ValueSet::Range(low, high) => (*low..=*high).contains(&value).then(|| value.abs_diff(*low)),
            ValueSet::Listed(listed) => {
                let found = listed.sorted.binary_search_by_key(&value, |&position| listed.values[position]);
                found.ok().map(|at| listed.sorted[at] as u64)
            }
        }
    }

    pub(crate) fn contains(&self, value: i64) -> bool {
        self.position(value).is_some()
    }

    /// The least and the greatest member, of a set that is not empty.
    pub(crate) fn bounds(&self) -> (i64, i64) {
        match self {
            ValueSet::Range(low, high) => (*low, *high),
            ValueSet::Listed(listed) => {
                let value =
                    |position: Option<&usize>| position.map_or(0, |&position| listed.values[position]);
                (value(listed.sorted.first()), value(listed.sorted.last()))
            }
        }
    }

    /// How many members lie between `low` and `high`, both included.
    pub(crate) fn count_within(&self, low: i64, high: i64) -> u64 {
        match self {
            ValueSet::Range(least, most) => ValueSet::Range(low.max(*least), high.min(*most)).len(),
            ValueSet::Listed(listed) => listed.within(low, high).len() as u64,
        }
    }

    /// The least and the greatest member between `low` and `high`, of which there must be one.
    pub(crate) fn bounds_within(&self, low: i64, high: i64) -> (i64, i64) {
        match self {
            ValueSet::Range(least, most) => (low.max(*least), high.min(*most)),
            ValueSet::Listed(listed) => {
                let positions = listed.within(low, high);
                (listed.values[positions[0]], listed.values[positions[positions.len() - 1]])
            }
        }
    }

    /// The member at `position` as it is printed: a symbol's name, `true` or `false`, or an integer's digits.
    pub(crate) fn name(&self, position: u64) -> Cow<'_, str> {
        match self {
            ValueSet::Listed(listed) if self.holds_symbols() => {
                Cow::Borrowed(&listed.names[position as usize])
            }
            _ if self.kind() == ValueKind::Truth => {
                Cow::Borrowed(if self.get(position) == 1 { "true" } else { "false" })
            }
            _ => Cow::Owned(self.get(position).to_string()),
        }
    }
}

impl ListedValues {
    /// The positions of the values between `low` and `high`, in the order of the values.
    fn within(&self, low: i64, high: i64) -> &[usize] {
        let rest = &self.sorted[self.sorted.partition_point(|&position| self.values[position] < low)..];
        &rest[..rest.partition_point(|&position| self.values[position] <= high)]
    }
}
