//! Writes conditions and terms as the expressions of a module.

use std::collections::HashMap;

use super::conventions::fits;
use super::identifiers::Identifier;
use crate::automaton::ValueSet;
use crate::budget::limits;
use crate::formats::extended::{Extended, comparison_sign, membership, operation_sign};
use crate::formats::xml::escape;
use crate::network::{Arithmetic, Condition, Term};

/// The elements round an expression in a module, which count towards the depth that desc reads back.
const ENCLOSING: usize = 10;

const TOO_WIDE: &str = "a value may not fit in Supremica's 32 bits";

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
    let shape = Term::Chain(Box::new(Term::Variable(0)), vec![(operation, Term::Variable(1))]);
    let bounds = shape.bounds(&|side| [left.bounds, right.bounds][side]);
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
    if !matches!(operation, Arithmetic::Divide | Arithmetic::Remainder) {
        return plain(left, operation, right);
    }
    let divisor = right.bounds.0;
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
    /// By the name of the symbol.
    pub symbols: HashMap<String, Identifier>,
}

impl Expressions<'_> {
    pub(super) fn range(&self, values: &ValueSet) -> Result<String, String> {
        if !values.holds_symbols() {
            return Ok(binary(number(values.bounds().0)?, "..", number(values.bounds().1)?)?.text);
        }
        let members = (0..values.len())
            .map(|position| Ok(identifier(&self.symbols[&*values.name(position)], (0, 0))?.text));
        Ok(format!("<EnumSetExpression>{}</EnumSetExpression>", members.collect::<Result<String, String>>()?))
    }

    pub(super) fn assignment(&self, variable: usize, value: &Term) -> Wrote {
        let target = Term::Variable(variable);
        binary(self.term(&target)?, "=", self.beside(value, &target)?)
    }

    /// A condition that names no state.
    pub(super) fn condition(&self, condition: &Condition) -> Wrote {
        let joined = |inner: &[Condition], operator| {
            let operands = inner.iter().map(|inner| self.condition(inner)).collect::<Result<_, _>>()?;
            balanced(operands, &|left, right| binary(left, operator, right))
        };
        match condition {
            _ if let Some(holds) = condition.as_constant() => number(holds.into()),
            Condition::Compare(comparison, terms) => {
                let [left, right] = &**terms;
                binary(self.beside(left, right)?, comparison_sign(*comparison), self.beside(right, left)?)
            }
            Condition::Member(term, values) => self.condition(&membership(term, values)),
            Condition::Not(inner) => {
                node("UnaryExpression", "Operator=\"!\"", &[self.condition(inner)?], Some((0, 1)))
            }
            Condition::All(inner) => joined(inner, "&"),
            Condition::Any(inner) => joined(inner, "|"),
            Condition::In(..) | Condition::At(..) => {
                Err("an expression of a module cannot name a state".into())
            }
        }
    }

    /// A term that is compared with `other`, or assigned to it. That tells a symbol from a number.
    fn beside(&self, term: &Term, other: &Term) -> Wrote {
        self.model
            .symbol(term, other)
            .map_or_else(|| self.term(term), |name| identifier(&self.symbols[&*name], (0, 0)))
    }

    fn term(&self, term: &Term) -> Wrote {
        match term {
            Term::Constant(value) => number(*value),
            Term::Variable(variable) => {
                identifier(&self.names[*variable], self.model.network.variables[*variable].values.bounds())
            }
            Term::Absolute(inner) => {
                let inner = self.term(inner)?;
                plain(inner.clone(), Arithmetic::Maximum, negative(inner)?)
            }
            Term::Indicator(condition) => self.condition(condition),
            Term::Chain(first, rest) => {
                let sum = |summands| balanced(summands, &|left, right| plain(left, Arithmetic::Add, right));
                let mut summands = vec![self.term(first)?];
                for (operation, operand) in rest {
                    match operation {
                        Arithmetic::Add => summands.push(self.term(operand)?),
                        _ => summands = vec![arithmetic(sum(summands)?, *operation, self.term(operand)?)?],
                    }
                }
                sum(summands)
            }
        }
    }
}
