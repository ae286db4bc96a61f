//! The things among which an index picks: the entries of a table, or the elements of an indexed variable.

use std::sync::Arc;

use crate::automaton::ValueKind;

/// Items, each under its *key*: one value for each index. Keys may be missing anywhere.
#[derive(Debug, PartialEq)]
pub(crate) struct Array<T> {
    /// What the model calls it.
    pub name: Arc<str>,
    pub index_kinds: Vec<ValueKind>,
    /// In ascending order, with no repeats.
    keys: Arc<[Box<[i64]>]>,
    items: Vec<T>,
}

impl<T> Array<T> {
    /// The keys must be distinct, and have a value of each of the `index_kinds`.
    pub(crate) fn new(
        name: &str,
        index_kinds: Vec<ValueKind>,
        mut entries: Vec<(Box<[i64]>, T)>,
    ) -> Array<T> {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        let (keys, items): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        Array { name: name.into(), index_kinds, keys: keys.into(), items }
    }

    pub(crate) fn keys(&self) -> &[Box<[i64]>] {
        &self.keys
    }

    /// In the order of their keys.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&[i64], &T)> {
        self.keys.iter().map(|key| &**key).zip(&self.items)
    }

    /// The place of `key` among the keys.
    #[inline]
    pub(crate) fn position(&self, key: &[i64]) -> Option<usize> {
        self.keys.binary_search_by(|other| (**other).cmp(key)).ok()
    }

    pub(crate) fn map<U>(&self, change: impl FnMut(&T) -> U) -> Array<U> {
        Array {
            name: Arc::clone(&self.name),
            index_kinds: self.index_kinds.clone(),
            keys: Arc::clone(&self.keys),
            items: self.items.iter().map(change).collect(),
        }
    }
}
