//! Reads variables, with their first values and markings.

use super::elements::{exactly, only, sort};
use super::unrolling::{Mentions, ModuleScope, Pending, Unrolling};
use crate::automaton::{StateId, ValueSet};
use crate::budget::limits;
use crate::diagnostic::{Code, thousands};
use crate::formats::reading::{Read, Reader, shown};
use crate::formats::xml::Element;
use crate::network::{Comparison, Condition, Junction, Owner, Term, Valuation, Variable};

/// The ranges, the initial predicates and the markings among the children of a variable.
pub(super) fn sections<'e>(reader: &Reader, variable: &'e Element) -> Read<[Vec<&'e Element>; 3]> {
    let wanted =
        ["VariableRange", "VariableInitial", "VariableMarking", "SimpleIdentifier", "IndexedIdentifier"];
    sort(reader, variable, wanted).map(|[ranges, initial, markings, _, _]| [ranges, initial, markings])
}

/// The value of the one variable that a predicate reads.
struct OneValue(i64);

impl Valuation for OneValue {
    fn state(&self, _: usize) -> StateId {
        unreachable!("the predicate of a variable names no states")
    }

    fn value(&self, _: usize) -> i64 {
        self.0
    }
}

/// An interval outside of which a predicate on one variable is false, and whether it is true in all of it.
/// This spares trying each value of a wide range for a predicate such as `x == 0`.
fn interval(predicate: &Condition) -> (i64, i64, bool) {
    let (least, most) = (i64::MIN, i64::MAX);
    match predicate {
        Condition::Compare(comparison, terms) if let [Term::Variable(_), Term::Constant(value)] = **terms => {
            match comparison {
                Comparison::Equal => (value, value, true),
                Comparison::AtLeast => (value, most, true),
                Comparison::Greater => (value + 1, most, true),
                Comparison::AtMost => (least, value, true),
                Comparison::Less => (least, value - 1, true),
                Comparison::Unequal => (least, most, false),
            }
        }
        Condition::All(inner) => inner
            .iter()
            .map(interval)
            .fold((least, most, true), |all, next| (all.0.max(next.0), all.1.min(next.1), all.2 && next.2)),
        Condition::Any(inner) => inner
            .iter()
            .map(interval)
            .fold((most, least, false), |any, next| (any.0.min(next.0), any.1.max(next.1), false)),
        _ => (least, most, false),
    }
}

impl<'e> Unrolling<'_, '_, 'e> {
    pub(super) fn declare_variable(&mut self, element: &'e Element, scope: &ModuleScope<'e>) -> Read<()> {
        let (name, [ranges, ..]) = (self.declared_name(element, scope)?, sections(self.reader, element)?);
        let [range] = exactly(self.reader, only(self.reader, element, &ranges, "VariableRange")?)?;
        let values = self.set(range, scope)?;
        if values.is_empty() {
            return Err(self.reader.error(
                Code::InvalidVariable,
                range.span,
                "the range of this variable is empty",
            ));
        }
        if values.len() > limits::VARIABLE_VALUES {
            let limit = thousands(limits::VARIABLE_VALUES);
            let message = format!("the range of a variable is past the limit of {limit} values");
            return Err(self.reader.error(Code::LimitExceeded, range.span, message));
        }
        if self.variable_numbers.insert(name.clone(), self.variables.len()).is_some() {
            let message = format!("there are two variables called {}", shown(&name));
            return Err(self.reader.error(Code::DuplicateName, element.span, message));
        }
        let owner = Owner::Shared(self.reader.file.0);
        self.variables.push(Variable { name: name.as_str().into(), owner, initial: values.clone(), values });
        self.declarations.push(Pending { name, element, scope: scope.clone() });
        Ok(())
    }

    /// A predicate of the variable with this number, which may read no other.
    pub(super) fn predicate(
        &mut self,
        variable: usize,
        element: &'e Element,
        scope: &ModuleScope<'e>,
    ) -> Read<Condition> {
        let outer = std::mem::take(&mut self.mentions);
        let tried = self.defined_condition(element, scope);
        let read: Mentions = std::mem::replace(&mut self.mentions, outer);
        if !read.parts.is_empty() || read.variables.iter().any(|&other| other != variable) {
            return Err(self
                .reader
                .unsupported(element.span, "a variable's predicate that reads another variable or a state"));
        }
        tried
    }

    /// A condition that is false where it would divide by zero.
    pub(super) fn defined_condition(
        &mut self,
        element: &'e Element,
        scope: &ModuleScope<'e>,
    ) -> Read<Condition> {
        self.condition(element, scope).map(|condition| Junction::all([condition.defined(), condition]))
    }

    /// Narrows the first values of a variable to those that meet its initial predicate.
    pub(super) fn initialise(&mut self, variable: usize) -> Read<()> {
        let Pending { name, element, scope } = &self.declarations[variable];
        let (element, scope) = (*element, scope.clone());
        if self.symbols.contains_key(name) {
            let message = format!("{} is both a variable and a member of an enumeration", shown(name));
            return Err(self.reader.error(Code::DuplicateName, element.span, message));
        }
        let [_, initial, _] = sections(self.reader, element)?;
        let [written] = exactly(self.reader, only(self.reader, element, &initial, "VariableInitial")?)?;
        let predicate = self.predicate(variable, written, &scope)?;
        let (tried, is_exact) = match (&self.variables[variable].values, interval(&predicate)) {
            (&ValueSet::Range(low, high), (least, most, is_exact)) => {
                (ValueSet::Range(low.max(least), high.min(most)), is_exact)
            }
            (listed, _) => (listed.clone(), false),
        };
        let first = if is_exact {
            tried
        } else {
            self.spend(tried.len(), 1 + written.size() / 16, written.span)?;
            let members = (0..tried.len()).map(|position| tried.get(position));
            let meeting = members.filter(|&value| predicate.holds(&OneValue(value)));
            match tried.holds_symbols() {
                true => ValueSet::symbols(meeting, |symbol| self.symbol_names[&symbol].as_str().into()),
                false => ValueSet::integers(meeting),
            }
        };
        if first.is_empty() {
            let message = "no value in the variable's range meets this initial predicate";
            return Err(self.reader.error(Code::InvalidVariable, written.span, message));
        }
        self.variables[variable].initial = first;
        Ok(())
    }
}
