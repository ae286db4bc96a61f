//! The states of a product, each packed into a few words.

use std::borrow::Cow;
use std::sync::Arc;

use super::ids::StateId;
use super::names::Names;
use super::value_set::ValueSet;

#[derive(Debug, PartialEq)]
pub(super) enum StateNames {
    Listed(Names),
    /// The states of a product, named on demand.
    Composed(Tuples),
}

impl StateNames {
    pub(super) fn get(&self, state: StateId) -> Cow<'_, str> {
        match self {
            StateNames::Listed(names) => Cow::Borrowed(names.get(state.0)),
            StateNames::Composed(tuples) => Cow::Owned(tuples.name(state)),
        }
    }
}

/// Where one part's state, or the position of one variable's value, sits in a packed tuple. No field crosses a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    pub(crate) fn get(self, tuple: &[u64]) -> StateId {
        StateId((tuple[self.word] >> self.shift & self.mask) as u32)
    }

    #[inline]
    pub(crate) fn set(self, tuple: &mut [u64], state: StateId) {
        let word = &mut tuple[self.word];
        *word = *word & !(self.mask << self.shift) | u64::from(state.0) << self.shift;
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Tuples {
    parts: Vec<Arc<StateNames>>,
    /// Each with the name under which a state shows it.
    variables: Vec<(String, ValueSet)>,
    /// Those of the parts, then those of the variables.
    pub fields: Vec<Field>,
    /// Words in one tuple.
    pub width: usize,
    words: Vec<u64>,
}

impl Tuples {
    /// Each part comes as the names of its states, and their number.
    pub(super) fn new(
        parts: impl Iterator<Item = (Arc<StateNames>, usize)>,
        variables: Vec<(String, ValueSet)>,
    ) -> Tuples {
        let (mut word, mut shift) = (0, 0);
        let mut fields = Vec::new();
        let (parts, sizes): (Vec<_>, Vec<_>) = parts.map(|(names, count)| (names, count as u64)).unzip();
        for size in sizes.into_iter().chain(variables.iter().map(|(_, values)| values.len())) {
            let bits = size.max(2).next_power_of_two().ilog2();
            if shift + bits > 64 {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { word, shift, mask: (1 << bits) - 1 });
            shift += bits;
        }
        Tuples { parts, variables, fields, width: word + 1, words: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    #[inline]
    pub(crate) fn get(&self, state: StateId) -> &[u64] {
        &self.words[state.index() * self.width..][..self.width]
    }

    pub(crate) fn push(&mut self, tuple: &[u64]) {
        self.words.extend_from_slice(tuple);
    }

    #[inline]
    pub(crate) fn component(&self, state: StateId, part: usize) -> StateId {
        self.fields[part].get(self.get(state))
    }

    #[inline]
    pub(crate) fn value(&self, state: StateId, variable: usize) -> i64 {
        self.variables[variable].1.get(self.component(state, self.parts.len() + variable).0.into())
    }

    /// As in `(hall,open,battery=2)`.
    pub(crate) fn name(&self, state: StateId) -> String {
        let names = self.parts.iter().enumerate().map(|(at, part)| part.get(self.component(state, at)));
        let values = (self.parts.len()..).zip(&self.variables).map(|(at, (name, values))| {
            format!("{name}={}", values.name(self.component(state, at).0.into())).into()
        });
        tuple_name('(', names.chain(values), ')')
    }
}

/// Names joined by commas between brackets. A name that holds a comma or a quote is quoted, so that
/// different lists never share a name.
pub(crate) fn tuple_name<S: AsRef<str>>(
    open: char,
    names: impl IntoIterator<Item = S>,
    close: char,
) -> String {
    let mut text = String::from(open);
    for (at, name) in names.into_iter().enumerate() {
        let name = name.as_ref();
        if at > 0 {
            text.push(',');
        }
        if name.is_empty() || name.contains([',', '"']) {
            text += &serde_json::Value::from(name).to_string();
        } else {
            text += name;
        }
    }
    text.push(close);
    text
}
