//! Unrolls a whole file: its constants, its shared variables, its models and its checks.

use super::elaborator::Elaborator;
use crate::automaton::ValueSet;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::semantic::check::Check;
use crate::semantic::resolve::Plan;
use crate::semantic::setting::Setting;
use crate::semantic::symbols::{ConstantId, Role, TruthWord};
use crate::semantic::values::ConstantValue;
use crate::syntax::{Form, body, spell};

impl Elaborator<'_> {
    /// Builds the models of the file, and gives its checks in source order.
    pub(in crate::semantic) fn file(&mut self, plan: &Plan) -> Vec<Check> {
        let source = self.frame.source;
        self.admit_written_transitions(&source.tree.statements);
        for &id in &plan.constants {
            self.values.constants[id.index()].value = self.constant(id);
        }
        self.unroll(
            &source.tree.statements,
            |form| matches!(form, Form::Variable(_)),
            &mut |this, statement| {
                if let Form::Variable(variable) = &statement.form {
                    this.declare_variables(variable);
                }
            },
        );
        let is_broken = self.tally.gaps > 0;
        self.values
            .variables
            .iter_mut()
            .filter(|family| family.site.file == self.home)
            .for_each(|family| family.is_broken = is_broken);

        let plain = plan.models.iter().filter(|&&id| !self.model(id).is_template());
        let plain: Vec<_> = plain.filter_map(|&id| Some((id, self.syntax_of(id)?))).collect();
        plain.iter().for_each(|&(id, syntax)| self.build(id, syntax));

        let mut checks = Vec::new();
        let blocks = plain.iter().map(|&(id, syntax)| (Some(id), body(&syntax.block)));
        for (owner, statements) in blocks.chain([(None, &source.tree.statements[..])]) {
            self.unroll(statements, |form| matches!(form, Form::Check(_)), &mut |this, statement| {
                if let Form::Check(check) = &statement.form {
                    checks.extend(this.check(check, statement.span, owner));
                }
            });
        }
        checks.sort_by_key(|check| check.site);
        self.look_for_read_states();

        // An imported template is checked by the instances that the importing file makes.
        for &template in &source.templates {
            if self.home == FileId::ROOT
                && self.model(template).definition.instances.is_empty()
                && !self.tally.is_past_limit
            {
                self.try_out(template);
            }
        }
        self.require_cause_of_gaps();
        checks
    }

    /// A gap drops a transition, a secret or a check, so it must never go unreported, even if desc is at fault.
    pub(in crate::semantic) fn require_cause_of_gaps(&mut self) {
        if self.tally.gaps > 0 && !self.diagnostics.has_errors() {
            let message =
                "a part of this could not be unrolled, and desc cannot say why; this is a fault in desc";
            self.diagnostics.push(Diagnostic::new(
                Code::InvalidExpression,
                self.home.at(Span::default()),
                message,
            ));
        }
    }

    fn constant(&mut self, id: ConstantId) -> Option<ConstantValue> {
        let (constant, source) = (&self.values.constants[id.index()], self.frame.source);
        let symbol = |name: &String| match source.values.get(name) {
            Some(Role::Symbol(symbol)) => Ok(symbol.index() as i64),
            _ => Err(format!("--set: `{}` is no symbol that a set of the file declares", spell(name))),
        };
        let value = match (&constant.setting, &source.tree.statements[constant.statement].form) {
            (None, Form::Constant(written)) => return self.known(&written.value),
            (None, _) => return self.gap(),
            (Some(Setting::Integer(number)), _) => Ok(ConstantValue::Integer(*number)),
            (Some(Setting::Range(low, high)), _) => Ok(ConstantValue::Set(ValueSet::Range(*low, *high))),
            (Some(Setting::Integers(numbers)), _) => {
                Ok(ConstantValue::Set(ValueSet::integers(numbers.iter().copied())))
            }
            (Some(Setting::Symbol(name)), _) => match (symbol(name), TruthWord::named(name)) {
                (Err(_), Some(word @ (TruthWord::True | TruthWord::False))) => {
                    Ok(ConstantValue::Truth(word == TruthWord::True))
                }
                (symbol, _) => symbol.map(ConstantValue::Symbol),
            },
            (Some(Setting::Symbols(names)), _) => names
                .iter()
                .map(symbol)
                .collect::<Result<Vec<_>, _>>()
                .map(|symbols| ConstantValue::Set(self.values.symbol_set(symbols))),
        };
        let span = constant.site.span;
        value.map_or_else(|message| self.fail(Code::UnknownName, span, message), Some)
    }
}
