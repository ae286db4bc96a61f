//! Turns a `check` statement into a query.

use std::collections::HashMap;

use super::elaborator::Elaborator;
use super::overrides::{Overrides, SecretList};
use super::subject::Subject;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Location, Span};
use crate::network::{Condition, Network, Owner};
use crate::opacity::{Argument, Notion, NotionEntry, SecretKind};
use crate::opacity::{Query, SecretConditions};
use crate::semantic::check::{Check, secret_fault};
use crate::semantic::lints::idle_secret_warning;
use crate::semantic::notion::{known_notions, literal_argument, unknown_notion};
use crate::semantic::symbols::{ModelId, Role};
use crate::syntax::{self, Expression, Form, body, notion_meant_by, show};

impl<'a> Elaborator<'a> {
    /// `owner` is the model in which the check stands.
    pub(super) fn check(
        &mut self,
        check: &'a syntax::CheckStatement,
        span: Span,
        owner: Option<ModelId>,
    ) -> Option<Check> {
        let (notion, statements) = (self.notion(check), body(&check.block));
        let id = self.checked_model(check, owner)?;
        self.spend_on_copy(id, check.header)?;
        let kind = NotionEntry::find(&self.text(check.notion)).map(|entry| entry.secret);
        let (model, resolved) = self.about(Subject::new(self.model(id).working_copy()), |this| {
            // Of a notion that is misspelt, nothing says what kind of secret it takes.
            let kind = kind.or_else(|| this.gap())?;
            let overrides = this.overrides(statements, kind);
            overrides.change_view(&mut this.subject_mut().model.network.alphabet);
            let has_own_secret = overrides.secret.is_some();
            Some((has_own_secret, this.secrets(check, id, notion?, overrides)?))
        });
        let (notion, (has_own_secret, (secrets, specs))) = (notion?, resolved?);
        self.require_parts(&model.network, &model.name, check.header)?;
        if let Some(error) = secret_fault(&model, notion, self.site(check.header)) {
            return self.fail_with(error.code, check.header, |_, _| error);
        }
        if let Some(site) = model
            .nonsecret_site
            .filter(|_| notion.entry().ignores_nonsecret && notion.entry().secret == SecretKind::States)
        {
            self.warn_of_nonsecret(notion, site, check.header, span);
        }
        Some(Check {
            model: id,
            label: check.label.map(|label| self.text(label).into_owned()),
            loop_values: self.loop_values(),
            bindings: self.loop_variables().collect(),
            site: self.site(check.header),
            statement: Some(span),
            bound: check.arguments.first().map(Expression::span),
            query: Query { network: model.network, notion, secrets },
            secrets: model.secrets,
            has_own_secret,
            specs,
            is_vacuity_known: false,
        })
    }

    fn notion(&mut self, check: &'a syntax::CheckStatement) -> Option<Notion> {
        let name = self.text(check.notion);
        let Some(entry) = NotionEntry::find(&name) else {
            return self.refuse_notion(
                check,
                check.notion.span,
                unknown_notion(&name),
                Some(known_notions()),
            );
        };
        let arguments: Vec<Argument> =
            check.arguments.iter().map(|argument| self.argument(argument)).collect::<Option<_>>()?;
        entry.build(&arguments).map_or_else(
            |error| {
                let wrong = check.arguments.get(error.position.unwrap_or(entry.parameters.len()));
                self.refuse_notion(
                    check,
                    wrong.map_or(check.notion.span, Expression::span),
                    error.message,
                    None,
                )
            },
            Some,
        )
    }

    /// Reports the notion of a check, and offers the one that was likely meant, with its arguments.
    fn refuse_notion(
        &mut self,
        check: &syntax::CheckStatement,
        span: Span,
        message: String,
        help: Option<String>,
    ) -> Option<Notion> {
        let (text, mut whole) = (&self.frame.source.text, check.notion.span);
        if let Some(end) = check.arguments.last().map(|last| last.span().end) {
            whole.end = text[end as usize..].find(')').map_or(end, |after| end + after as u32 + 1);
        }
        let written = &text[whole.range()];
        let meant = notion_meant_by(written).filter(|meant| meant != written);
        self.fail_with(Code::InvalidNotion, span, |_, site| {
            let error = Diagnostic { help, ..Diagnostic::new(Code::InvalidNotion, site, message) };
            match meant {
                Some(meant) => {
                    error.help(format!("did you mean `{meant}`?")).fix(Fix::Rewrite(Edit::new(whole, meant)))
                }
                None => error,
            }
        })
    }

    /// A literal may be larger than any constant.
    fn argument(&mut self, argument: &'a Expression) -> Option<Argument> {
        let literal = argument.name().filter(|&name| self.role(name) == Role::Number);
        literal
            .and_then(|name| literal_argument(&self.text(name)))
            .or_else(|| Some(Argument::Number(self.known_integer(argument)?.into())))
    }

    fn checked_model(
        &mut self,
        check: &'a syntax::CheckStatement,
        owner: Option<ModelId>,
    ) -> Option<ModelId> {
        let Some(expression) = &check.model else {
            let Some(owner) = owner else {
                return self.fail(
                    Code::UnknownModel,
                    check.header,
                    "a check at the top level needs `of MODEL`",
                );
            };
            return Some(owner).filter(|&owner| self.model(owner).is_built).or_else(|| self.gap());
        };
        self.require_scalars(expression.as_instance()?.1)?;
        let named = self.instances(expression)?.pop()?;
        let Some(owner) = owner.filter(|&owner| self.model(owner).name != self.model(named).name) else {
            return Some(named);
        };
        self.fail_with(Code::MisplacedStatement, expression.span(), |this, site| {
            Diagnostic::new(
                Code::MisplacedStatement,
                site,
                format!("a check inside `{}` is about that model", show(&this.model(owner).name)),
            )
            .help("move the check to the top level, or drop `of`")
        })
    }

    /// Applies the block's secrets to the subject, a copy of the model `id`, and gives them with the specifications that they name.
    fn secrets(
        &mut self,
        check: &syntax::CheckStatement,
        id: ModelId,
        notion: Notion,
        overrides: Overrides,
    ) -> Option<(SecretConditions, Vec<ModelId>)> {
        if overrides.secret.as_ref().is_some_and(|secret| secret.value.is_some()) {
            self.override_states(overrides);
            return Some((SecretConditions::States, Vec::new()));
        }
        let example = match notion.entry().secret {
            SecretKind::States => {
                self.override_states(overrides);
                return Some((SecretConditions::States, Vec::new()));
            }
            SecretKind::None
                if overrides.secret.is_none() && self.subject().model.network.secret_value.is_some() =>
            {
                return Some((SecretConditions::States, Vec::new()));
            }
            SecretKind::None => {
                if let Some(list) = overrides.secret.or(overrides.nonsecret) {
                    let own_count = self.model(id).network.variables.len();
                    let added = &self.subject().model.network.variables[own_count..];
                    let message = idle_secret_warning(notion, "this", added);
                    self.report(Code::IgnoredNonsecret, list.site.span, |_, site| {
                        Diagnostic::new(Code::IgnoredNonsecret, site, message)
                    });
                }
                self.subject_mut().model.replace_secret(Vec::new());
                return Some((SecretConditions::States, Vec::new()));
            }
            SecretKind::Pairs if let Some(secret) = overrides.secret => {
                self.subject_mut().model.forget_secret_value();
                return Some((self.pairs(secret, overrides.nonsecret), Vec::new()));
            }
            SecretKind::Strings if let Some(secret) = overrides.secret => {
                self.subject_mut().model.forget_secret_value();
                return Some(self.strings(secret, overrides.nonsecret));
            }
            SecretKind::Pairs => "(start, end)",
            SecretKind::Strings => "Spec",
        };
        if body(&check.block).iter().any(|statement| matches!(statement.form, Form::Broken(_))) {
            return self.gap();
        }
        self.fail(
            Code::InvalidSecret,
            check.header,
            format!("`{notion}` needs its secret, as in `{{ secret {example} }}`"),
        )
    }

    fn warn_of_nonsecret(&mut self, notion: Notion, listed: Location, header: Span, statement: Span) {
        let is_own = listed.file == self.frame.file && statement.meets(listed.span);
        self.report(Code::IgnoredNonsecret, if is_own { listed.span } else { header }, |_, site| {
            let warning = Diagnostic::new(
                Code::IgnoredNonsecret,
                site,
                format!("`nonsecret` has no effect on `{}`", notion.name()),
            );
            if is_own { warning } else { warning.related(listed, "the non-secret states are listed here") }
        });
    }

    fn pairs(&mut self, secret: SecretList, nonsecret: Option<SecretList>) -> SecretConditions {
        let is_system = self.subject().model.network.is_system;
        let states =
            |pair: &(Condition, Condition)| pair.0.as_state().zip(pair.1.as_state()).filter(|_| !is_system);
        let sites: HashMap<_, _> =
            secret.pairs.iter().filter_map(|(pair, site)| Some((states(pair)?, *site))).collect();
        for (pair, site) in nonsecret.iter().flat_map(|list| &list.pairs) {
            if let Some(&other) = states(pair).and_then(|states| sites.get(&states)) {
                let message = format!("`{}` is both secret and non-secret", self.written(site.span));
                self.conflict(Code::SecrecyConflict, message, [other, *site]);
            }
        }
        self.subject_mut().model.secrets =
            secret.pairs.iter().map(|(pair, site)| (pair.1.clone(), *site)).collect();
        let bare = |list: SecretList| list.pairs.into_iter().map(|pair| pair.0).collect();
        SecretConditions::Pairs { secret: bare(secret), nonsecret: nonsecret.map(bare) }
    }

    fn strings(
        &mut self,
        secret: SecretList,
        nonsecret: Option<SecretList>,
    ) -> (SecretConditions, Vec<ModelId>) {
        self.subject_mut().model.secrets =
            secret.models.iter().map(|&(_, span)| (Condition::TRUE, self.site(span))).collect();
        let mut specs = Vec::new();
        let mut networks = |list: SecretList| {
            specs.extend(list.models.iter().map(|spec| spec.0));
            list.models.into_iter().map(|(id, span)| self.specification(id, span)).collect()
        };
        (SecretConditions::Strings { secret: networks(secret), nonsecret: nonsecret.map(networks) }, specs)
    }

    /// The network of a model that runs beside the subject, and must not change what the subject does.
    fn specification(&mut self, id: ModelId, span: Span) -> Network {
        let (spec, model) = (self.model(id), &self.subject().model);
        let network = spec.network.clone();
        let (spec_name, model_name) = (show(&spec.name).into_owned(), show(&model.name).into_owned());
        let lacking = network
            .alphabet
            .names()
            .iter()
            .find(|event| model.network.alphabet.find(event).is_none() && !model.is_broken);
        if let Some(event) = lacking {
            self.fail::<()>(
                Code::UndeclaredEvent,
                span,
                format!("`{spec_name}` has the event `{}`, which `{model_name}` lacks", show(event)),
            );
        }
        let assigned = network.effects.iter().flatten().flat_map(|effects| {
            effects
                .clauses()
                .iter()
                .flat_map(|clause| &clause.assignments)
                .flat_map(|assignment| assignment.target.variables())
                .map(|own| &network.variables[effects.variables[*own]])
        });
        if let Some(variable) =
            assigned.into_iter().find(|variable| matches!(variable.owner, Owner::Shared(_)))
        {
            let message = format!(
                "`{spec_name}` assigns the shared variable `{}`, but the models of a `language` check may assign only their own",
                show(&variable.name)
            );
            self.fail::<()>(Code::InvalidSecret, span, message);
        }
        if network.is_open() && !self.subject().model.network.is_open() {
            let both = self.subject().model.network.specification(&network).into_owned();
            self.require_parts(&both, &self.subject().model.name.clone(), span);
        }
        network
    }
}
