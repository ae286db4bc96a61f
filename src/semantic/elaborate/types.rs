//! Asks for values of one type, and reports those of another.

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::evaluated::Evaluated;
use crate::automaton::{ValueKind, ValueSet};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Span};
use crate::network::{Cases, Term};
use crate::semantic::symbols::Role;
use crate::semantic::values::{ConstantValue, kind_description};
use crate::syntax::Expression;

impl<'a> Elaborator<'a> {
    /// Runs `work` where no variable and no state may be read.
    pub(super) fn knowing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame.must_be_known, true);
        let result = work(self);
        self.frame.must_be_known = outer;
        result
    }

    /// Whether the expression at hand may read variables and states.
    pub(super) fn may_vary(&self) -> bool {
        !self.frame.must_be_known && self.frame.subject.is_some()
    }

    /// A value that must be known when the file is read.
    pub(super) fn known(&mut self, expression: &'a Expression) -> Option<ConstantValue> {
        match self.knowing(|this| this.evaluate(expression))? {
            Evaluated::Known(value) => Some(value),
            Evaluated::Varying { .. } => self.not_known(expression.span()),
        }
    }

    pub(super) fn not_known<T>(&mut self, span: Span) -> Option<T> {
        self.fail_with(Code::InvalidExpression, span, |this, site| {
            let message = format!(
                "`{}` changes as the model runs, and this must be known when the file is read",
                this.written(span)
            );
            Diagnostic::new(Code::InvalidExpression, site, message).help(
                "sets, constants, `if`, instances and the indices of states cannot depend on a variable; \
                 loop over its values with `for`, and compare in a `when`",
            )
        })
    }

    pub(super) fn set(&mut self, expression: &'a Expression) -> Option<ValueSet> {
        match self.known(expression)? {
            ConstantValue::Set(set) => Some(set),
            other => {
                self.mismatch(expression.span(), other.description(), "a set such as `0..3` or `{a, b}`")
            }
        }
    }

    /// A set whose members may be tuples.
    pub(super) fn any_set(&mut self, expression: &'a Expression) -> Option<ConstantValue> {
        match self.known(expression)? {
            set if set.is_set() => Some(set),
            other => {
                self.mismatch(expression.span(), other.description(), "a set such as `0..3` or `{a, b}`")
            }
        }
    }

    pub(super) fn known_integer(&mut self, expression: &'a Expression) -> Option<i64> {
        match self.known(expression)? {
            ConstantValue::Integer(number) => Some(number),
            other => self.mismatch(expression.span(), other.description(), "a number"),
        }
    }

    /// One value, with its type.
    pub(super) fn scalar(&mut self, expression: &'a Expression) -> Option<(Term, ValueKind)> {
        let evaluated = self.evaluate(expression)?;
        self.as_scalar(evaluated, expression.span())
    }

    pub(super) fn as_scalar(&mut self, evaluated: Evaluated, span: Span) -> Option<(Term, ValueKind)> {
        match evaluated {
            Evaluated::Varying { term, kind } => Some((term, kind)),
            Evaluated::Known(value) => match value.as_single() {
                Some((kind, number)) => Some((self.constant_term(kind, number), kind)),
                None => self.mismatch(span, value.description(), "one value"),
            },
        }
    }

    pub(super) fn constant_term(&self, kind: ValueKind, number: i64) -> Term {
        match kind {
            ValueKind::Symbol => Term::Symbol(number, self.values.symbols[number as usize].name.clone()),
            ValueKind::Number | ValueKind::Truth => Term::Constant(number),
        }
    }

    /// One value of this type.
    pub(super) fn typed(&mut self, expression: &'a Expression, kind: ValueKind) -> Option<Term> {
        let evaluated = self.evaluate(expression)?;
        self.as_typed(evaluated, expression, kind)
    }

    /// What `expression` gave, as one value of this type. A symbol's name is a state where a truth value is needed.
    pub(super) fn as_typed(
        &mut self,
        evaluated: Evaluated,
        expression: &'a Expression,
        kind: ValueKind,
    ) -> Option<Term> {
        match evaluated {
            Evaluated::Known(ConstantValue::Symbol(_))
                if kind == ValueKind::Truth && self.may_vary() && expression.ungrouped().name().is_some() =>
            {
                self.condition(expression).map(Term::indicating)
            }
            _ if evaluated.kind().is_some_and(|found| found != kind) => {
                self.wrong_kind(expression.span(), &evaluated, kind)
            }
            _ => self.as_scalar(evaluated, expression.span()).map(|scalar| scalar.0),
        }
    }

    pub(super) fn number(&mut self, expression: &'a Expression) -> Option<Term> {
        self.typed(expression, ValueKind::Number)
    }

    /// Reports that the text at `span` gave `found`, where a value of the type `needed` should be.
    pub(super) fn wrong_kind<T>(&mut self, span: Span, found: &Evaluated, needed: ValueKind) -> Option<T> {
        let help = match (found.kind(), needed) {
            (Some(ValueKind::Symbol), ValueKind::Truth) | (Some(ValueKind::Truth), ValueKind::Symbol)
                if self.blame_truth_symbols(span) =>
            {
                return self.gap();
            }
            (Some(ValueKind::Truth), ValueKind::Symbol) if found.description() == "a state" => Some(
                "only the braces of a `const`, a `var`, a parameter or a loop declare symbols".to_owned(),
            ),
            (Some(ValueKind::Truth), ValueKind::Number) => Some(format!(
                "truth values are no numbers; write `({} ? 1 : 0)`, or declare the variable as `bool`",
                self.written(span)
            )),
            (Some(ValueKind::Number), ValueKind::Truth) => Some(match found {
                Evaluated::Known(ConstantValue::Integer(0)) => "write `false`".to_owned(),
                Evaluated::Known(ConstantValue::Integer(1)) => "write `true`".to_owned(),
                _ => format!("compare it with a value, as in `{} == 1`", self.written(span)),
            }),
            (Some(ValueKind::Symbol), ValueKind::Truth) => Some("compare it with `==`".to_owned()),
            _ => None,
        };
        self.mismatch_with(span, found.description(), kind_description(needed), help)
    }

    /// Whether a set in braces has declared `true` or `false` as a symbol, which is why the text at `span` fails. If so,
    /// the error stands at those braces, once for all that they break.
    pub(super) fn blame_truth_symbols(&mut self, span: Span) -> bool {
        let braces =
            ["true", "false"].into_iter().find_map(|word| match self.frame.source.values.get(word) {
                Some(Role::Symbol(id)) => self.values.symbols[id.index()].braces,
                _ => None,
            });
        let Some(braces) = braces else { return false };
        let use_site = self.site(span);
        self.report_at(
            Code::InvalidExpression,
            if braces.file == self.home { braces } else { use_site },
            |this, site| {
                let written = &this.sources[braces.file.0 as usize].text[braces.span.range()];
                let written = written.split_whitespace().collect::<Vec<_>>().join(" ");
                let message = format!(
                    "`{written}` declares symbols, so `true` and `false` are no truth values in this file"
                );
                let error = Diagnostic::new(Code::InvalidExpression, site, message).help("write `bool`");
                if site != braces {
                    return error.related(braces, "the braces are here");
                }
                let error = error.related(use_site, "here, a truth value meets a symbol");
                let is_both = matches!(&*written.replace(' ', ""), "{true,false}" | "{false,true}");
                if is_both { error.fix(Fix::Rewrite(Edit::new(braces.span, "bool"))) } else { error }
            },
        );
        true
    }

    pub(super) fn mismatch<T>(&mut self, span: Span, found: &str, needed: &str) -> Option<T> {
        let help = match found {
            "a condition" => Some("a guard follows the target, as in `p -a-> q when x < 2`"),
            "a table" if needed.starts_with("a set") => {
                Some("a set is written in braces, and a range as `0..3`")
            }
            _ => None,
        };
        self.mismatch_with(span, found, needed, help.map(str::to_owned))
    }

    fn mismatch_with<T>(&mut self, span: Span, found: &str, needed: &str, help: Option<String>) -> Option<T> {
        self.fail_with(Code::InvalidExpression, span, |this, site| {
            let message = format!("`{}` is {found}, and {needed} is needed here", this.written(span));
            Diagnostic { help, ..Diagnostic::new(Code::InvalidExpression, site, message) }
        })
    }

    /// A finished term, once it is shown that no values of the variables make it overflow.
    pub(super) fn bounded(&mut self, term: Term, span: Span) -> Option<Term> {
        self.spend(STEPS_TO_MAKE, span)?;
        let variables =
            self.frame.subject.as_ref().map_or(&[][..], |subject| &subject.model.network.variables);
        if term.bounds(&|variable| variables[variable].values.bounds()).is_some() {
            return Some(term);
        }
        self.fail(
            Code::InvalidExpression,
            span,
            format!("`{}` may not fit in a 64-bit integer", self.written(span)),
        )
    }

    /// Puts a question about all states of the subject, and counts the work on it.
    pub(super) fn in_all_states<T>(&mut self, question: impl FnOnce(&mut Cases) -> T) -> T {
        let subject = self.subject();
        let state_count = |part| subject.state_count(part);
        let mut cases = Cases::new(&subject.model.network.variables, &state_count);
        let answer = question(&mut cases);
        self.unrolled.steps += cases.work / 4;
        answer
    }
}
