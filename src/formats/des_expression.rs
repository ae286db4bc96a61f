//! Prints the conditions, terms, clauses and variables of a network in the language.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::des::free_name;
use super::extended::{Extended, comparison_sign, operation_sign};
use crate::automaton::{StateId, Transition, ValueKind, ValueSet};
use crate::network::{
    Arithmetic, Array, Assignment, Clause, Comparison, Condition, Lookup, NewValues, Owner, Piece, Target,
    Term,
};
use crate::syntax::{quote, spell};

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Conditional,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// A text, in parentheses if it binds less tightly than is `needed`.
fn within((text, binding): (String, Binding), needed: Binding) -> String {
    if binding < needed { format!("({text})") } else { text }
}

/// A symbol or a variable as an expression. Digits would be a number, and a few words would end the expression.
pub(super) fn value_name(name: &str) -> String {
    let is_misread =
        name.bytes().all(|byte| byte.is_ascii_digit()) || ["do", "for", "if", "in", "when"].contains(&name);
    if is_misread { quote(name) } else { spell(name).into_owned() }
}

/// A variable as an expression: `coin[1]` needs no quotes.
fn variable_name(name: &str) -> String {
    let is_number = |index: &str| index.parse::<i32>().is_ok_and(|number| number.to_string() == index);
    match name.strip_suffix(']').and_then(|name| name.split_once('[')) {
        Some((family, indices)) if indices.split(',').all(is_number) => {
            format!("{}[{}]", value_name(family), indices.replace(',', ", "))
        }
        _ => value_name(name),
    }
}

/// The name of a variable without its indices.
pub(super) fn family(name: &str) -> &str {
    name.split_once('[').filter(|_| name.ends_with(']')).map_or(name, |split| split.0)
}

/// The least integer has no literal, since its digits alone do not fit.
fn number(value: i64) -> String {
    if value == i64::MIN { format!("({} - 1)", value + 1) } else { value.to_string() }
}

pub(super) struct ExpressionPrinter<'m> {
    model: &'m Extended<'m>,
    /// The part in whose text the expressions stand. All others are named before a dot.
    pub home: Option<usize>,
    /// How to write the name of a part.
    part_name: fn(&str) -> String,
    /// The name of each variable, with its indices and with no quotes.
    names: Vec<String>,
    symbols: BTreeMap<i64, String>,
    /// Each table of constants, with the name that it gets.
    tables: Vec<(Arc<Array<Term>>, String)>,
    /// All the words that stand for values.
    taken: HashSet<String>,
    /// Whether it has written `bool`, `true` or `false`.
    has_truth_words: Cell<bool>,
}

impl<'m> ExpressionPrinter<'m> {
    pub(super) fn new(model: &'m Extended<'m>, part_name: fn(&str) -> String) -> ExpressionPrinter<'m> {
        let symbols = model.symbols();
        let families = model.network.variables.iter().map(|variable| family(&variable.name).to_owned());
        let mut printer = ExpressionPrinter {
            model,
            home: None,
            part_name,
            names: Vec::new(),
            taken: families.chain(symbols.values().cloned()).collect(),
            symbols,
            tables: Vec::new(),
            has_truth_words: Cell::new(false),
        };
        printer.name_variables();
        model.each_piece(|piece| {
            if let Piece::Term(Term::Lookup(lookup)) = piece
                && lookup.variables().next().is_none()
                && printer.table_name(&lookup.array).is_none()
            {
                let name = printer.new_word(&lookup.array.name);
                printer.tables.push((Arc::clone(&lookup.array), name));
            }
        });
        printer
    }

    fn is_state(&self, name: &str) -> bool {
        self.model.network.parts.iter().any(|part| part.find_state(name).is_some())
    }

    /// A word like `wanted` that stands for no value and no state so far.
    fn new_word(&mut self, wanted: &str) -> String {
        let word = free_name(wanted, |name| self.taken.contains(name) || self.is_state(name));
        self.taken.insert(word.clone());
        word
    }

    /// Variables from different files may have one name, or that of a symbol, and one file cannot say that. Nor may a
    /// truth value have the name of a state. Such a variable is renamed, with all that differ from it in their indices.
    fn name_variables(&mut self) {
        let variables = &self.model.network.variables;
        let symbols: HashSet<String> = self.symbols.values().cloned().collect();
        let mut sharers = HashMap::new();
        for variable in variables.iter().filter(|variable| matches!(variable.owner, Owner::Shared(_))) {
            sharers.entry(family(&variable.name)).or_insert(variable.owner);
        }
        let mut renamed = HashMap::new();
        for variable in variables {
            let old = family(&variable.name);
            let clashes = sharers.get(old).is_some_and(|&owner| owner != variable.owner)
                || symbols.contains(old)
                || (variable.values.kind() == ValueKind::Truth && self.is_state(&variable.name));
            if clashes {
                renamed.entry((variable.owner, old)).or_insert_with(|| self.new_word(old));
            }
        }
        for variable in variables {
            let old = family(&variable.name);
            let new = renamed.get(&(variable.owner, old)).map_or(old, String::as_str);
            self.names.push([new, &variable.name[old.len()..]].concat());
        }
    }

    /// A word for truth values that has been written although it means something else in this model.
    pub(super) fn misread_truth_word(&self) -> Option<&'static str> {
        let is_misread = |word: &&str| self.taken.contains(*word) || (*word != "bool" && self.is_state(word));
        ["bool", "true", "false"].into_iter().filter(|_| self.has_truth_words.get()).find(is_misread)
    }

    fn table_name(&self, array: &Arc<Array<Term>>) -> Option<&str> {
        self.tables
            .iter()
            .find(|table| Arc::ptr_eq(&table.0, array) || table.0 == *array)
            .map(|table| &*table.1)
    }

    /// A `const` statement for the symbols that no `var` declares, if there are any, and one for each table.
    pub(super) fn constants(&mut self) -> Vec<String> {
        let held = self.model.held_symbols();
        let others = self.symbols.iter().filter(|(symbol, _)| !held.contains_key(symbol));
        let others: Vec<String> = others.map(|(_, name)| value_name(name)).collect();
        let symbols = (!others.is_empty())
            .then(|| format!("const {} = {{{}}}", self.new_word("Symbols"), others.join(", ")));
        symbols.into_iter().chain(self.tables()).collect()
    }

    /// A `const` statement for each table.
    pub(super) fn tables(&self) -> Vec<String> {
        let statement = |(array, name): &(Arc<Array<Term>>, String)| {
            format!("const {} = {}", value_name(name), self.table(&array.entries().collect::<Vec<_>>(), 0))
        };
        self.tables.iter().map(statement).collect()
    }

    /// The entries whose first `depth` indices are the same, as a table or as the one entry.
    fn table(&self, entries: &[(&[i64], &Term)], depth: usize) -> String {
        match entries {
            [(key, entry)] if key.len() == depth => self.term(entry, self.model.kind(entry)).0,
            _ => {
                let rows =
                    entries.chunk_by(|a, b| a.0[depth] == b.0[depth]).map(|row| self.table(row, depth + 1));
                format!("[{}]", rows.collect::<Vec<_>>().join(", "))
            }
        }
    }

    pub(super) fn declarations(&self, is_wanted: impl Fn(Owner) -> bool) -> Vec<String> {
        let variables = self.model.network.variables.iter().zip(&self.names);
        let lines = variables.filter(|(variable, _)| is_wanted(variable.owner)).map(|(variable, name)| {
            let (values, initial) = (&variable.values, &variable.initial);
            let first = match initial.len() {
                1 => self.constant(initial.get(0), values.kind()),
                count if count == values.len() => "*".to_owned(),
                _ => self.set(initial, values.kind()),
            };
            format!("var {}: {} = {first}", variable_name(name), self.set(values, values.kind()))
        });
        lines.collect()
    }

    /// The transitions of a part that have a guard or an assignment, each with its `when` and `do`.
    pub(super) fn guarded(&self, part: usize) -> Vec<(Transition, String)> {
        let guarded = self.model.parts[part].guarded.iter();
        guarded.map(|(transition, clause)| (*transition, self.effect(clause))).collect()
    }

    /// What follows the target of a transition.
    pub(super) fn effect(&self, clause: &Clause) -> String {
        let mut text = String::new();
        if clause.guard != Condition::TRUE {
            text += &format!(" when {}", self.condition(&clause.guard).0);
        }
        for (at, assignment) in clause.assignments.iter().enumerate() {
            text += &format!("{} {}", if at == 0 { " do" } else { "," }, self.assignment(assignment));
        }
        text
    }

    fn assignment(&self, Assignment { target, values }: &Assignment) -> String {
        let first = target.variables()[0];
        let set = &self.model.network.variables[first].values;
        let written = match target {
            Target::Variable(variable) => self.variable(*variable),
            Target::Element(lookup) => self.element(first, lookup),
        };
        let value = match values {
            NewValues::One(term) => self.term(term, set.kind()).0,
            NewValues::Among(offered) => self.set(offered, set.kind()),
            NewValues::Any => "*".to_owned(),
        };
        format!("{written} := {value}")
    }

    /// The items of the secret value, if there is one. The last is followed by the condition.
    pub(super) fn secret_value(&self) -> Option<Vec<String>> {
        let items = self.model.network.secret_value.as_ref()?.items.iter();
        let mut items: Vec<String> = items.map(|item| self.term(&item.term, item.kind).0).collect();
        let condition = self.model.secret();
        if condition != Condition::TRUE {
            *items.last_mut()? += &format!(" when {}", self.condition(&condition).0);
        }
        Some(items)
    }

    /// A condition as the items of a list, of which any may hold. One item cannot keep another from being undefined.
    pub(super) fn items(&self, condition: &Condition) -> Vec<String> {
        match condition {
            Condition::Any(inner) if !condition.may_be_undefined() => {
                inner.iter().flat_map(|inner| self.items(inner)).collect()
            }
            Condition::In(part, states) => {
                states.iter().map(|state| self.state(*part, state, false)).collect()
            }
            _ => vec![self.condition(condition).0],
        }
    }

    fn qualified(&self, part: usize, name: &str) -> String {
        format!("{}.{name}", (self.part_name)(&self.model.network.parts[part].name))
    }

    /// Where any value may stand, a state gets its automaton before it if it could be taken for something else.
    fn state(&self, part: usize, state: StateId, may_be_value: bool) -> String {
        let name = self.model.network.parts[part].state_name(state);
        let is_misread = may_be_value && (self.taken.contains(&*name) || value_name(&name) != spell(&name));
        if self.home == Some(part) && !is_misread {
            spell(&name).into_owned()
        } else {
            self.qualified(part, &spell(&name))
        }
    }

    /// `text`, which names `variable` or its family, with the owner of that variable if it is needed.
    fn owned(&self, variable: usize, text: String) -> String {
        match self.model.network.variables[variable].owner {
            Owner::Part(part) if self.home != Some(part) => self.qualified(part, &text),
            _ => text,
        }
    }

    fn variable(&self, variable: usize) -> String {
        self.owned(variable, variable_name(&self.names[variable]))
    }

    /// The element that `lookup` picks in the family of `variable`.
    fn element<T>(&self, variable: usize, lookup: &Lookup<T>) -> String {
        self.owned(variable, self.indexed(family(&self.names[variable]), lookup))
    }

    fn indexed<T>(&self, name: &str, lookup: &Lookup<T>) -> String {
        let kinds = lookup.array.index_kinds.iter();
        let indices = lookup.indices.iter().zip(kinds).map(|(index, &kind)| self.term(index, kind).0);
        format!("{}[{}]", value_name(name), indices.collect::<Vec<_>>().join(", "))
    }

    fn constant(&self, value: i64, kind: ValueKind) -> String {
        match kind {
            ValueKind::Symbol if let Some(name) = self.symbols.get(&value) => value_name(name),
            ValueKind::Truth => {
                self.has_truth_words.set(true);
                (value == 1).to_string()
            }
            _ => number(value),
        }
    }

    fn set(&self, set: &ValueSet, kind: ValueKind) -> String {
        match (set, kind) {
            (&ValueSet::Range(low, high), ValueKind::Number) => format!("{}..{}", number(low), number(high)),
            (_, ValueKind::Truth) if set.len() == 2 => {
                self.has_truth_words.set(true);
                "bool".to_owned()
            }
            // In parentheses the words declare no symbols.
            (_, ValueKind::Truth) if set.len() == 1 => format!("{{({})}}", self.constant(set.get(0), kind)),
            _ => {
                let is_known = |value: &i64| kind != ValueKind::Symbol || self.symbols.contains_key(value);
                let members = set.members().filter(is_known).map(|value| self.constant(value, kind));
                format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn condition(&self, condition: &Condition) -> (String, Binding) {
        let joined = |inner: &[Condition], separator, binding| {
            let operands: Vec<String> =
                inner.iter().map(|inner| within(self.condition(inner), binding)).collect();
            (operands.join(separator), binding)
        };
        match condition {
            _ if let Some(holds) = condition.as_constant() => {
                (format!("1 == {}", u8::from(holds)), Binding::Comparison)
            }
            Condition::At(part, state) => (self.state(*part, *state, false), Binding::Atom),
            Condition::In(_, states) => (
                self.items(condition).join(" | "),
                if states.len() == 1 { Binding::Atom } else { Binding::Or },
            ),
            Condition::Compare(comparison, terms) => self.comparison(&terms[0], *comparison, &terms[1]),
            Condition::Member(term, values) => {
                let kind =
                    if values.kind() == ValueKind::Truth { ValueKind::Truth } else { self.model.kind(term) };
                let member = within(self.term(term, kind), Binding::Sum);
                (format!("{member} in {}", self.set(values, kind)), Binding::Comparison)
            }
            Condition::Not(inner) => {
                (format!("!{}", within(self.condition(inner), Binding::Atom)), Binding::Not)
            }
            Condition::All(inner) => joined(inner, " & ", Binding::And),
            Condition::Any(inner) => joined(inner, " | ", Binding::Or),
        }
    }

    fn comparison(&self, left: &Term, comparison: Comparison, right: &Term) -> (String, Binding) {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let kind = if [left, right].iter().any(|side| self.model.kind(side) == ValueKind::Symbol) {
            ValueKind::Symbol
        } else if is_equality && self.is_truth(left) && self.is_truth(right) {
            ValueKind::Truth
        } else {
            ValueKind::Number
        };
        if let (ValueKind::Truth, Some(value)) = (kind, right.as_constant()) {
            let text = self.term(left, kind);
            return match comparison.holds(1, value) {
                true => text,
                false => (format!("!{}", within(text, Binding::Atom)), Binding::Not),
            };
        }
        let [left, right] = [left, right].map(|side| within(self.term(side, kind), Binding::Sum));
        (format!("{left} {} {right}", comparison_sign(comparison)), Binding::Comparison)
    }

    /// Whether a term is plainly 0 or 1, and reads well as a truth value.
    fn is_truth(&self, term: &Term) -> bool {
        match term {
            Term::Constant(0 | 1) | Term::Indicator(_) => true,
            Term::Conditional(branches, otherwise) => {
                branches.iter().all(|branch| self.is_truth(&branch.1)) && self.is_truth(otherwise)
            }
            _ => self.model.kind(term) == ValueKind::Truth,
        }
    }

    /// A term where a value of this kind is needed. The network takes a truth value for 0 or 1, and the language does not.
    fn term(&self, term: &Term, kind: ValueKind) -> (String, Binding) {
        let own = self.model.kind(term);
        let text = match term {
            Term::Constant(value) | Term::Symbol(value, _) => self.constant(*value, kind),
            Term::Indicator(condition) if kind == ValueKind::Truth => match **condition {
                Condition::At(part, state) => self.state(part, state, true),
                _ => return self.condition(condition),
            },
            Term::Indicator(condition) => {
                return (
                    format!("{} ? 1 : 0", within(self.condition(condition), Binding::Or)),
                    Binding::Conditional,
                );
            }
            Term::Conditional(branches, otherwise) => {
                let branch = |(test, term): &(Condition, Term)| {
                    let test = within(self.condition(test), Binding::Or);
                    format!("{test} ? {} : ", within(self.term(term, kind), Binding::Or))
                };
                let text = branches.iter().map(branch).collect::<String>() + &self.term(otherwise, kind).0;
                return (text, Binding::Conditional);
            }
            _ if (own, kind) == (ValueKind::Truth, ValueKind::Number) => {
                return (format!("{} ? 1 : 0", self.term(term, own).0), Binding::Conditional);
            }
            _ if (own, kind) == (ValueKind::Number, ValueKind::Truth) => {
                return (format!("{} == 1", self.term(term, own).0), Binding::Comparison);
            }
            Term::Variable(variable) => self.variable(*variable),
            Term::Lookup(lookup) => match lookup.variables().next() {
                Some(variable) => self.element(variable, lookup),
                None => self.indexed(self.table_name(&lookup.array).unwrap_or(&lookup.array.name), lookup),
            },
            Term::Absolute(inner) => format!("abs({})", self.term(inner, kind).0),
            Term::Chain(first, rest) => {
                return rest.iter().fold(self.term(first, kind), |left, (operation, right)| {
                    operation_text(left, *operation, self.term(right, kind))
                });
            }
        };
        (text, Binding::Atom)
    }
}

fn operation_text(
    left: (String, Binding),
    operation: Arithmetic,
    right: (String, Binding),
) -> (String, Binding) {
    let sign = operation_sign(operation);
    let (binding, tighter) = match operation {
        Arithmetic::Minimum | Arithmetic::Maximum | Arithmetic::Xor => {
            return (format!("{sign}({}, {})", left.0, right.0), Binding::Atom);
        }
        Arithmetic::Add | Arithmetic::Subtract => (Binding::Sum, Binding::Product),
        Arithmetic::Multiply | Arithmetic::Divide | Arithmetic::Remainder => {
            (Binding::Product, Binding::Atom)
        }
    };
    (within(left, binding) + &format!(" {sign} {}", within(right, tighter)), binding)
}
