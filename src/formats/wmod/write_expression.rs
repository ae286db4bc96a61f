//! Writes conditions and terms as the expressions of a module.

use std::collections::HashMap;

use super::conventions::fits;
use super::identifiers::Identifier;
use crate::automaton::{ValueKind, ValueSet};
use crate::budget::limits;
use crate::formats::extended::{Extended, comparison_sign, membership, operation_sign};
use crate::formats::xml::escape;
use crate::network::{Arithmetic, Comparison, Condition, Lookup, Term};

/// The elements round an expression in a module, which count towards the depth that desc reads back.
const ENCLOSING: usize = 10;

const TOO_WIDE: &str = "a value may not fit in Supremica's 32 bits";
const NO_XOR: &str = "Supremica has no `xor` for numbers that may be negative";

/// An expression as XML, or why Supremica has no way to say it.
type Wrote = Result<Xml, String>;

#[derive(Clone)]
pub(super) struct Xml {
    pub text: String,
    depth: usize,
    /// An interval that holds its value.
    bounds: (i64, i64),
}

fn node(name: &str, attribute: &str, children: &[Xml], bounds: Option<(i64, i64)>) -> Wrote {
    let depth = 1 + children.iter().map(|child| child.depth).max().unwrap_or(0);
    let inside: String = children.iter().map(|child| &*child.text).collect();
    if depth + ENCLOSING > limits::NESTING || inside.len() > limits::FILE_BYTES / 16 {
        return Err("an expression is too large for a module".into());
    }
    let bounds = bounds.filter(|&bounds| fits(bounds)).ok_or(TOO_WIDE)?;
    let text = match children {
        [] => format!("<{name} {attribute}/>"),
        _ => format!("<{name} {attribute}>{inside}</{name}>"),
    };
    Ok(Xml { text, depth, bounds })
}

fn number(value: i64) -> Wrote {
    node("IntConstant", &format!("Value=\"{value}\""), &[], Some((value, value)))
}

fn identifier(name: &Identifier, bounds: (i64, i64)) -> Wrote {
    let depth = if name.indices.is_empty() { 1 } else { 2 };
    fits(bounds).then(|| Xml { text: name.element(), depth, bounds }).ok_or_else(|| TOO_WIDE.into())
}

/// An operator whose result is a truth value, or no value at all.
fn binary(left: Xml, operator: &str, right: Xml) -> Wrote {
    node("BinaryExpression", &format!("Operator=\"{}\"", escape(operator)), &[left, right], Some((0, 1)))
}

/// The operation as it stands, so a division must have no negative operand.
fn plain(left: Xml, operation: Arithmetic, right: Xml) -> Wrote {
    let bounds = operation.bounds(left.bounds, right.bounds);
    match (operation, operation_sign(operation)) {
        (Arithmetic::Minimum | Arithmetic::Maximum, name) => {
            node("FunctionCallExpression", &format!("FunctionName=\"\\{name}\""), &[left, right], bounds)
        }
        (_, sign) => node("BinaryExpression", &format!("Operator=\"{sign}\""), &[left, right], bounds),
    }
}

fn negative(operand: Xml) -> Wrote {
    plain(number(0)?, Arithmetic::Subtract, operand)
}

/// desc's division rounds down and Supremica's towards zero, so both operands are first made non-negative.
fn arithmetic(left: Xml, operation: Arithmetic, right: Xml) -> Wrote {
    let is_natural = left.bounds.0 >= 0 && right.bounds.0 >= 0;
    if operation == Arithmetic::Xor {
        return if is_natural { exclusive_or(&left, &right) } else { Err(NO_XOR.into()) };
    }
    if !operation.divides() || is_natural {
        return plain(left, operation, right);
    }
    let divisor = right.bounds.0;
    if divisor != right.bounds.1 || divisor == 0 {
        return Err("Supremica rounds otherwise where a variable divides and a side may be negative".into());
    }
    if divisor < 0 {
        let result = arithmetic(negative(left)?, operation, number(-divisor)?)?;
        return if operation == Arithmetic::Divide { Ok(result) } else { negative(result) };
    }
    let turns = -left.bounds.0.min(0).div_euclid(divisor);
    if turns == 0 {
        return plain(left, operation, right);
    }
    let result = plain(plain(left, Arithmetic::Add, number(turns * divisor)?)?, operation, right)?;
    if operation == Arithmetic::Divide {
        plain(result, Arithmetic::Subtract, number(turns)?)
    } else {
        Ok(result)
    }
}

/// Supremica has no such operator, so each bit of two numbers that are not negative is added on its own, modulo 2.
fn exclusive_or(left: &Xml, right: &Xml) -> Wrote {
    let bit = |weight: i64| {
        let shifted = |side: &Xml| plain(side.clone(), Arithmetic::Divide, number(weight)?);
        let sum = plain(shifted(left)?, Arithmetic::Add, shifted(right)?)?;
        plain(plain(sum, Arithmetic::Remainder, number(2)?)?, Arithmetic::Multiply, number(weight)?)
    };
    let highest = left.bounds.1.max(right.bounds.1).max(1).ilog2();
    let bits = (0..=highest).map(|place| bit(1 << place)).collect::<Result<_, _>>()?;
    balanced(bits, &|left, right| plain(left, Arithmetic::Add, right))
}

fn if_then_else(test: Xml, then: Xml, otherwise: Xml) -> Wrote {
    let bounds = (then.bounds.0.min(otherwise.bounds.0), then.bounds.1.max(otherwise.bounds.1));
    node("FunctionCallExpression", "FunctionName=\"\\ite\"", &[test, then, otherwise], Some(bounds))
}

/// Joins one or more operands in a tree of logarithmic depth, for an operator that is associative.
fn balanced(mut operands: Vec<Xml>, join: &impl Fn(Xml, Xml) -> Wrote) -> Wrote {
    if operands.len() == 1 {
        return Ok(operands.swap_remove(0));
    }
    let right = operands.split_off(operands.len().div_ceil(2));
    join(balanced(operands, join)?, balanced(right, join)?)
}

/// Writes the expressions of one model.
pub(super) struct Expressions<'m> {
    pub model: &'m Extended<'m>,
    /// By variable.
    pub names: Vec<Identifier>,
    /// By part.
    pub parts: Vec<Identifier>,
    /// By the number of the symbol. Only those that some variable can hold are here.
    pub symbols: HashMap<i64, Identifier>,
}

impl Expressions<'_> {
    pub(super) fn range(&self, values: &ValueSet) -> Result<String, String> {
        if !values.holds_symbols() {
            return Ok(binary(number(values.bounds().0)?, "..", number(values.bounds().1)?)?.text);
        }
        let members = values.members().map(|symbol| Ok(self.symbol(symbol)?.text));
        Ok(format!("<EnumSetExpression>{}</EnumSetExpression>", members.collect::<Result<String, String>>()?))
    }

    fn symbol(&self, symbol: i64) -> Wrote {
        identifier(
            self.symbols.get(&symbol).ok_or("a module has only the symbols that its variables can hold")?,
            (0, 0),
        )
    }

    fn holds_symbols(&self, term: &Term) -> bool {
        self.model.kind(term) == ValueKind::Symbol
    }

    pub(super) fn assignment(&self, variable: usize, value: &Term) -> Wrote {
        let target = Term::Variable(variable);
        binary(self.term(&target, false)?, "=", self.term(value, self.holds_symbols(&target))?)
    }

    /// The guard that lets a variable take any of `values`, which are members of its set.
    pub(super) fn choice(&self, variable: usize, values: &ValueSet) -> Wrote {
        let target = Term::Variable(variable);
        let old = self.term(&target, false)?;
        let new = node("UnaryExpression", "Operator=\"'\"", std::slice::from_ref(&old), Some(old.bounds))?;
        let compared = |sign, value| {
            binary(new.clone(), sign, self.term(&Term::Constant(value), self.holds_symbols(&target))?)
        };
        match *values {
            _ if values.is_empty() => number(0),
            ValueSet::Range(low, high) => binary(compared(">=", low)?, "&", compared("<=", high)?),
            _ => {
                let each = values.members().map(|value| compared("==", value)).collect::<Result<_, _>>()?;
                balanced(each, &|left, right| binary(left, "|", right))
            }
        }
    }

    /// One or more guards as one.
    pub(super) fn all(&self, guards: Vec<Xml>) -> Wrote {
        balanced(guards, &|left, right| binary(left, "&", right))
    }

    pub(super) fn condition(&self, condition: &Condition) -> Wrote {
        let joined = |inner: &[Condition], operator| {
            let operands = inner.iter().map(|inner| self.condition(inner)).collect::<Result<_, _>>()?;
            balanced(operands, &|left, right| binary(left, operator, right))
        };
        match condition {
            _ if let Some(holds) = condition.as_constant() => number(holds.into()),
            Condition::Compare(comparison, terms) => {
                let is_symbol = terms.iter().any(|term| self.holds_symbols(term));
                binary(
                    self.term(&terms[0], is_symbol)?,
                    comparison_sign(*comparison),
                    self.term(&terms[1], is_symbol)?,
                )
            }
            Condition::Member(term, values) if self.holds_symbols(term) => {
                self.condition(&membership(term, &ValueSet::integers(values.members())))
            }
            Condition::Member(term, values) => self.condition(&membership(term, values)),
            Condition::Not(inner) => {
                node("UnaryExpression", "Operator=\"!\"", &[self.condition(inner)?], Some((0, 1)))
            }
            Condition::All(inner) => joined(inner, "&"),
            Condition::Any(inner) => joined(inner, "|"),
            Condition::In(part, states) => self
                .condition(&Condition::Any(states.iter().map(|state| Condition::At(*part, state)).collect())),
            Condition::At(part, state) => {
                let name = self.model.network.parts[*part].state_name(*state);
                let is_free = |state: &Identifier| !self.names.contains(state) && !self.parts.contains(state);
                let state = Identifier::of(&name).filter(|state| state.indices.is_empty() && is_free(state));
                let state =
                    state.ok_or("a guard reads a state whose name a module cannot have in a guard")?;
                let sign = comparison_sign(Comparison::Equal);
                binary(identifier(&self.parts[*part], (0, 0))?, sign, identifier(&state, (0, 0))?)
            }
        }
    }

    /// The item among `entries` that `lookup` picks, by a binary search. A guard makes sure that there is one.
    fn picked(&self, lookup: &Lookup<Term>, entries: &[(&[i64], &Term)], is_symbol: bool) -> Wrote {
        if entries.len() < 2 {
            return self.term(entries.first().map_or(lookup.filler(), |entry| entry.1), is_symbol);
        }
        let (lower, upper) = entries.split_at(entries.len() / 2);
        let is_lower = match (&lookup.indices[..], upper[0].0) {
            ([index], &[first]) if !self.holds_symbols(index) => {
                Condition::comparing(index.clone(), Comparison::Less, Term::Constant(first))
            }
            _ => Condition::Any(lower.iter().map(|entry| lookup.picks(entry.0)).collect()),
        };
        let is_lower = self.condition(&self.model.folded(&is_lower))?;
        if_then_else(is_lower, self.picked(lookup, lower, is_symbol)?, self.picked(lookup, upper, is_symbol)?)
    }

    /// Its constants are symbols if `is_symbol`.
    fn term(&self, term: &Term, is_symbol: bool) -> Wrote {
        match term {
            Term::Constant(value) | Term::Symbol(value, _) if is_symbol => self.symbol(*value),
            Term::Constant(value) | Term::Symbol(value, _) => number(*value),
            Term::Variable(variable) => {
                identifier(&self.names[*variable], self.model.network.variables[*variable].values.bounds())
            }
            Term::Absolute(inner) => {
                let inner = self.term(inner, false)?;
                plain(inner.clone(), Arithmetic::Maximum, negative(inner)?)
            }
            Term::Indicator(condition) => self.condition(condition),
            Term::Conditional(branches, otherwise) => {
                branches.iter().try_rfold(self.term(otherwise, is_symbol)?, |rest, (test, term)| {
                    if_then_else(self.condition(test)?, self.term(term, is_symbol)?, rest)
                })
            }
            Term::Lookup(lookup) => {
                self.picked(lookup, &lookup.array.entries().collect::<Vec<_>>(), is_symbol)
            }
            Term::Chain(first, rest) => {
                let sum = |summands| balanced(summands, &|left, right| plain(left, Arithmetic::Add, right));
                let mut summands = vec![self.term(first, false)?];
                for (operation, operand) in rest {
                    let operand = self.term(operand, false)?;
                    match operation {
                        Arithmetic::Add => summands.push(operand),
                        _ => summands = vec![arithmetic(sum(summands)?, *operation, operand)?],
                    }
                }
                sum(summands)
            }
        }
    }
}
