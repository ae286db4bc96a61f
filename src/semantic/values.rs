//! The constants, symbols and variables of a file and its imports.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::setting::Setting;
use super::symbols::{ModelId, Role, SymbolId};
use crate::automaton::ValueSet;
use crate::diagnostic::{Location, thousands};
use crate::network::Variable;
use crate::syntax::spell;

/// A value that is known when the file is read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Integer(i64),
    /// By the index of its [`SymbolId`].
    Symbol(i64),
    Set(ValueSet),
}

impl Value {
    pub(super) fn member(set: &ValueSet, position: u64) -> Value {
        if set.holds_symbols() { Value::Symbol(set.get(position)) } else { Value::Integer(set.get(position)) }
    }

    /// The integer, or the number of the symbol.
    pub(super) fn number(&self) -> Option<i64> {
        match self {
            Value::Integer(number) | Value::Symbol(number) => Some(*number),
            Value::Set(_) => None,
        }
    }

    pub(super) fn is_in(&self, set: &ValueSet) -> bool {
        matches!(self, Value::Symbol(_)) == set.holds_symbols()
            && self.number().is_some_and(|number| set.contains(number))
    }

    /// How many values it stands for as an index or an argument.
    pub(super) fn count(&self) -> u64 {
        if let Value::Set(set) = self { set.len() } else { 1 }
    }

    /// One of the values that it stands for as an index or an argument.
    pub(super) fn nth(&self, position: u64) -> Value {
        if let Value::Set(set) = self { Value::member(set, position) } else { self.clone() }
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
    pub value: Option<Value>,
}

#[derive(Debug)]
pub(crate) struct Symbol {
    pub name: Arc<str>,
    /// Where it is first declared.
    pub site: Location,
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
    /// Whether an error may have kept some members from being declared.
    pub(super) is_broken: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Values {
    pub constants: Vec<Constant>,
    pub symbols: Vec<Symbol>,
    symbol_ids: HashMap<Arc<str>, SymbolId>,
    pub variables: Vec<VariableFamily>,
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
            self.symbols.push(Symbol { name, site });
            id
        })
    }

    pub(super) fn symbol_set(&self, symbols: impl IntoIterator<Item = i64>) -> ValueSet {
        ValueSet::symbols(symbols, |symbol| Arc::clone(&self.symbols[symbol as usize].name))
    }

    /// Where the constant, symbol or variable that has this role is declared.
    pub(crate) fn site(&self, role: Role) -> Option<Location> {
        match role {
            Role::Constant(id) => Some(self.constants[id.index()].site),
            Role::Symbol(id) => Some(self.symbols[id.index()].site),
            Role::Variable(id) => Some(self.variables[id.index()].site),
            _ => None,
        }
    }

    /// An integer or a symbol as a name, or as an index in one.
    pub(crate) fn name(&self, value: &Value) -> Cow<'_, str> {
        match value {
            Value::Integer(number) => Cow::Owned(number.to_string()),
            Value::Symbol(symbol) => Cow::Borrowed(&self.symbols[*symbol as usize].name),
            Value::Set(set) => Cow::Owned(set_text(set)),
        }
    }

    /// A value as it is written.
    pub(crate) fn text(&self, value: &Value) -> String {
        match value {
            Value::Symbol(_) => spell(&self.name(value)).into_owned(),
            _ => self.name(value).into_owned(),
        }
    }
}

/// A set as it is written. A long one is cut short.
pub(crate) fn set_text(set: &ValueSet) -> String {
    const MOST: u64 = 12;
    if let ValueSet::Range(low, high) = set {
        return format!("{low}..{high}");
    }
    let written = |position| {
        if set.holds_symbols() { spell(&set.name(position)).into_owned() } else { set.name(position).into() }
    };
    let mut members: Vec<String> = (0..set.len().min(MOST)).map(written).collect();
    members.extend((set.len() > MOST).then(|| format!("and {} more", thousands(set.len() - MOST))));
    format!("{{{}}}", members.join(", "))
}
