//! The constants, symbols, variables and named expressions of a file and its imports.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::setting::Setting;
use super::symbols::{ModelId, Role, SymbolId};
use crate::automaton::{ValueKind, ValueSet, tuple_name};
use crate::diagnostic::{Location, thousands};
use crate::network::Variable;
use crate::syntax::spell;

/// A value that is known when the file is read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ConstantValue {
    Integer(i64),
    /// By the index of its [`SymbolId`].
    Symbol(i64),
    Truth(bool),
    Set(ValueSet),
    /// Two or more single values.
    Tuple(Arc<[ConstantValue]>),
    /// A set of one or more tuples, which are alike in their lengths and types.
    Tuples(Arc<[ConstantValue]>),
    /// One or more entries of one type.
    Table(Arc<[ConstantValue]>),
}

impl ConstantValue {
    /// The single value of this kind that a network holds as `number`.
    pub(crate) fn single(kind: ValueKind, number: i64) -> ConstantValue {
        match kind {
            ValueKind::Number => ConstantValue::Integer(number),
            ValueKind::Symbol => ConstantValue::Symbol(number),
            ValueKind::Truth => ConstantValue::Truth(number == 1),
        }
    }

    pub(super) fn member(set: &ValueSet, position: u64) -> ConstantValue {
        ConstantValue::single(set.kind(), set.get(position))
    }

    /// The kind of a single value, and the number by which a network holds it.
    pub(super) fn as_single(&self) -> Option<(ValueKind, i64)> {
        match *self {
            ConstantValue::Integer(number) => Some((ValueKind::Number, number)),
            ConstantValue::Symbol(symbol) => Some((ValueKind::Symbol, symbol)),
            ConstantValue::Truth(holds) => Some((ValueKind::Truth, holds.into())),
            ConstantValue::Set(_)
            | ConstantValue::Tuple(_)
            | ConstantValue::Tuples(_)
            | ConstantValue::Table(_) => None,
        }
    }

    pub(super) fn number(&self) -> Option<i64> {
        self.as_single().map(|single| single.1)
    }

    pub(super) fn is_in(&self, set: &ValueSet) -> bool {
        self.as_single().is_some_and(|(kind, number)| kind == set.kind() && set.contains(number))
    }

    pub(crate) fn is_set(&self) -> bool {
        matches!(self, ConstantValue::Set(_) | ConstantValue::Tuples(_))
    }

    /// How many values it stands for as an index or an argument.
    pub(crate) fn count(&self) -> u64 {
        match self {
            ConstantValue::Set(set) => set.len(),
            ConstantValue::Tuples(tuples) => tuples.len() as u64,
            _ => 1,
        }
    }

    /// One of the values that it stands for as an index or an argument.
    pub(super) fn nth(&self, position: u64) -> ConstantValue {
        match self {
            ConstantValue::Set(set) => ConstantValue::member(set, position),
            ConstantValue::Tuples(tuples) => tuples[position as usize].clone(),
            _ => self.clone(),
        }
    }

    /// The items of a tuple, or else the value alone.
    pub(super) fn items(&self) -> &[ConstantValue] {
        if let ConstantValue::Tuple(items) = self { items } else { std::slice::from_ref(self) }
    }

    /// Its type, as in "a number".
    pub(super) fn description(&self) -> &'static str {
        match self {
            ConstantValue::Integer(_) => kind_description(ValueKind::Number),
            ConstantValue::Symbol(_) => kind_description(ValueKind::Symbol),
            ConstantValue::Truth(_) => kind_description(ValueKind::Truth),
            ConstantValue::Set(_) => "a set",
            ConstantValue::Tuple(_) => "a tuple",
            ConstantValue::Tuples(_) => "a set of tuples",
            ConstantValue::Table(_) => "a table",
        }
    }

    /// Whether the two can be members of one set, or entries of one table. The rows of a table may differ in length.
    pub(super) fn is_like(&self, other: &ConstantValue) -> bool {
        match (self, other) {
            (ConstantValue::Tuple(items), ConstantValue::Tuple(others)) => {
                items.len() == others.len() && items.iter().zip(others.iter()).all(|(a, b)| a.is_like(b))
            }
            (ConstantValue::Table(entries), ConstantValue::Table(others)) => entries[0].is_like(&others[0]),
            _ => self.description() == other.description(),
        }
    }
}

pub(super) fn kind_description(kind: ValueKind) -> &'static str {
    match kind {
        ValueKind::Number => "a number",
        ValueKind::Symbol => "a symbol",
        ValueKind::Truth => "a truth value",
    }
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub name: String,
    pub site: Location,
    /// The number of its statement in its file.
    pub(super) statement: usize,
    /// What `--set` puts in place of its definition.
    pub(super) setting: Option<Setting>,
    /// `None` until it is evaluated, and if it has an error.
    pub value: Option<ConstantValue>,
}

#[derive(Debug)]
pub(crate) struct Symbol {
    pub name: Arc<str>,
    /// Where it is first declared.
    pub site: Location,
    /// The set in braces that first declares it, if one does.
    pub(super) braces: Option<Location>,
}

/// What a `let` defines.
#[derive(Debug)]
pub(crate) struct NamedExpression {
    pub name: String,
    pub site: Location,
    /// The model in whose block it stands, unless it is at the top level.
    pub owner: Option<ModelId>,
    pub parameters: usize,
    /// Whether it is defined by itself, so that it cannot be evaluated.
    pub(super) is_cyclic: bool,
}

/// What the `var` statements of one name declare.
#[derive(Debug)]
pub(crate) struct VariableFamily {
    pub name: String,
    /// Where it is first declared.
    pub site: Location,
    /// The automaton that declares it, unless it is shared.
    pub owner: Option<ModelId>,
    /// The shared variables, by their names with indices. An automaton's own are in the network of each instance.
    pub members: HashMap<Arc<str>, Variable>,
    /// Whether any of them holds truth values.
    pub has_truths: bool,
    /// Whether an error may have kept some members from being declared.
    pub(super) is_broken: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Values {
    pub constants: Vec<Constant>,
    pub symbols: Vec<Symbol>,
    symbol_ids: HashMap<Arc<str>, SymbolId>,
    pub variables: Vec<VariableFamily>,
    pub lets: Vec<NamedExpression>,
    /// Symbols that name a state, an event or a look, since a loop variable or a parameter stood for them there.
    pub symbols_as_names: HashSet<(SymbolId, Role)>,
    /// The roles in which a loop variable or a parameter that is a number has stood as a name.
    pub numbers_as_names: HashSet<Role>,
}

impl Values {
    /// The symbol of this name, which is declared at `site` if it is new.
    pub(super) fn symbol(&mut self, name: &str, site: Location) -> SymbolId {
        self.symbol_ids.get(name).copied().unwrap_or_else(|| {
            let (id, name) = (SymbolId::new(self.symbols.len()), Arc::<str>::from(name));
            self.symbol_ids.insert(Arc::clone(&name), id);
            self.symbols.push(Symbol { name, site, braces: None });
            id
        })
    }

    pub(super) fn find_symbol(&self, name: &str) -> Option<SymbolId> {
        self.symbol_ids.get(name).copied()
    }

    /// The set of these single values, which are all of this kind.
    pub(super) fn set_of(&self, kind: ValueKind, numbers: impl IntoIterator<Item = i64>) -> ValueSet {
        match kind {
            ValueKind::Number => ValueSet::integers(numbers),
            ValueKind::Symbol => self.symbol_set(numbers),
            ValueKind::Truth => ValueSet::truths(numbers.into_iter().map(|number| number == 1)),
        }
    }

    pub(super) fn symbol_set(&self, symbols: impl IntoIterator<Item = i64>) -> ValueSet {
        ValueSet::symbols(symbols, |symbol| Arc::clone(&self.symbols[symbol as usize].name))
    }

    /// Where the constant, symbol, variable or `let` that has this role is declared.
    pub(crate) fn site(&self, role: Role) -> Option<Location> {
        match role {
            Role::Constant(id) => Some(self.constants[id.index()].site),
            Role::Symbol(id) => Some(self.symbols[id.index()].site),
            Role::Variable(id) => Some(self.variables[id.index()].site),
            Role::Let(id) => Some(self.lets[id.index()].site),
            _ => None,
        }
    }

    /// A value as a name, or as an index in one.
    pub(crate) fn name(&self, value: &ConstantValue) -> Cow<'_, str> {
        match value {
            ConstantValue::Integer(number) => Cow::Owned(number.to_string()),
            ConstantValue::Symbol(symbol) => Cow::Borrowed(&self.symbols[*symbol as usize].name),
            ConstantValue::Truth(holds) => Cow::Owned(holds.to_string()),
            ConstantValue::Tuple(items) => {
                Cow::Owned(tuple_name('(', items.iter().map(|item| self.name(item)), ')'))
            }
            ConstantValue::Set(_) | ConstantValue::Tuples(_) | ConstantValue::Table(_) => {
                Cow::Owned(self.text(value))
            }
        }
    }

    /// A value as it is written. A long one is cut short.
    pub(crate) fn text(&self, value: &ConstantValue) -> String {
        self.text_within(value, MOST_SHOWN)
    }

    /// It shows `most` members or entries, and fewer of each within those.
    fn text_within(&self, value: &ConstantValue, most: u64) -> String {
        let each = |values: &[ConstantValue], most: u64| {
            listed(values.len() as u64, most, |at| self.text_within(&values[at as usize], most / 3))
        };
        match value {
            ConstantValue::Symbol(_) => spell(&self.name(value)).into_owned(),
            ConstantValue::Integer(_) | ConstantValue::Truth(_) => self.name(value).into_owned(),
            ConstantValue::Set(set) => set_text(set),
            ConstantValue::Tuple(items) => format!("({})", each(items, MOST_SHOWN)),
            ConstantValue::Tuples(tuples) => format!("{{{}}}", each(tuples, most)),
            ConstantValue::Table(entries) => format!("[{}]", each(entries, most)),
        }
    }
}

/// The members or entries that a text shows.
const MOST_SHOWN: u64 = 12;

/// The first `most` of `count` things with commas between them, and how many more there are.
fn listed(count: u64, most: u64, text: impl Fn(u64) -> String) -> String {
    let mut texts: Vec<String> = (0..count.min(most)).map(text).collect();
    texts.extend((count > most).then(|| format!("and {} more", thousands(count - most))));
    texts.join(", ")
}

/// A set as it is written. A long one is cut short.
pub(crate) fn set_text(set: &ValueSet) -> String {
    if let ValueSet::Range(low, high) = set {
        return format!("{low}..{high}");
    }
    if set.kind() == ValueKind::Truth && set.len() == 2 {
        return "bool".into();
    }
    let written = |position| {
        if set.holds_symbols() { spell(&set.name(position)).into_owned() } else { set.name(position).into() }
    };
    format!("{{{}}}", listed(set.len(), MOST_SHOWN, written))
}
