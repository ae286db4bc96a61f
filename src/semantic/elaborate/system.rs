//! Composes a system from its parts.

use std::collections::HashMap;

use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::subject::Subject;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Location, thousands};
use crate::network::Network;
use crate::opacity::SecretKind;
use crate::semantic::model::{Model, Operand};
use crate::semantic::symbols::ModelId;
use crate::syntax::{self, body, show};

impl<'a> Elaborator<'a> {
    /// Builds the model `id` from this text, with the parameters of the frame. A part that cannot be made leaves
    /// it unbuilt.
    pub(super) fn system(&mut self, id: ModelId, syntax: &'a syntax::ModelStatement) -> Option<()> {
        let (mut operands, mut is_whole) = (Vec::new(), true);
        for part in syntax.parts.iter().flatten() {
            let found = self.instances(part);
            is_whole &= found.is_some();
            operands.extend(found.into_iter().flatten().map(|model| Operand { model, span: part.span() }));
            self.admit_parts(id, operands.len())?;
        }
        if !is_whole {
            return None;
        }
        if operands.is_empty() {
            let message =
                format!("`{}` has no parts, since their sets are empty", show(&self.model(id).name));
            return self.fail(Code::InvalidInstance, syntax.name.span, message);
        }
        self.compose(id, operands)?;

        let (changed, ()) = self.about(Subject::new(self.model(id).working_copy()), |this| {
            let overrides = this.overrides(body(&syntax.block), SecretKind::States);
            overrides.change_view(&mut this.subject_mut().model.network.alphabet);
            this.override_states(overrides);
        });
        let model = &mut self.models[id.index()];
        (model.network, model.secrets) = (changed.network, changed.secrets);
        (model.nonsecret_site, model.value_of_part) = (changed.nonsecret_site, changed.value_of_part);
        Some(())
    }

    fn admit_parts(&mut self, id: ModelId, count: usize) -> Option<()> {
        if count <= limits::PARTS {
            return Some(());
        }
        let message = format!("this system is past the limit of {} automata", thousands(limits::PARTS));
        self.fail(Code::LimitExceeded, self.model(id).site.span, message)
    }

    /// Makes the model `id` the parallel composition of `operands`.
    pub(in crate::semantic) fn compose(&mut self, id: ModelId, operands: Vec<Operand>) -> Option<()> {
        self.admit_parts(id, operands.iter().map(|operand| self.model(operand.model).leaves.len()).sum())?;
        operands.iter().try_for_each(|operand| self.spend_on_copy(operand.model, operand.span))?;
        let parts: Vec<&Model> = operands.iter().map(|operand| self.model(operand.model)).collect();
        let networks: Vec<&Network> = parts.iter().map(|part| &part.network).collect();
        let (network, embeddings) = Network::of_system(&self.model(id).name, &networks);
        let secrets = parts.iter().zip(&embeddings).flat_map(|(part, into)| {
            part.secrets.iter().map(|(condition, site)| (condition.embedded(into), *site))
        });
        let value_of_part = parts.iter().find_map(|part| match part.network.secret_value {
            Some(_) => part.secrets.first().map(|secret| secret.1),
            None => part.value_of_part,
        });
        let mut system = Model {
            increments: parts.iter().flat_map(|part| part.increments.iter().cloned()).collect(),
            secrets: secrets.collect(),
            leaves: parts.iter().flat_map(|part| part.leaves.iter().copied()).collect(),
            nonsecret_site: parts.iter().find_map(|part| part.nonsecret_site),
            is_built: true,
            is_broken: parts.iter().any(|part| part.is_broken),
            network,
            ..self.model(id).working_copy()
        };
        if value_of_part.is_some() {
            system.replace_secret(Vec::new());
            system.value_of_part = value_of_part;
        }
        self.doubt_increments(&operands);
        (0..operands.len()).for_each(|at| self.require_same_looks(&system.network, &operands, at));
        let definition = std::mem::take(&mut self.models[id.index()].definition);
        self.models[id.index()] = Model { definition, operands, ..system };
        Some(())
    }

    /// Warns where two operands change one variable with `+=` or `-=` on an event that they share.
    fn doubt_increments(&mut self, operands: &[Operand]) {
        let (mut firsts, mut meetings) = (HashMap::new(), Vec::<(_, Location, _)>::new());
        for (at, operand) in operands.iter().enumerate() {
            for increment in &self.model(operand.model).increments {
                let (first, site) =
                    *firsts.entry((&increment.event, &increment.variable)).or_insert((at, increment.site));
                meetings.extend((first != at).then(|| (increment.clone(), site, operand.span)));
            }
        }
        for (increment, first, operand) in meetings {
            let (earlier, later) = (first.min(increment.site), first.max(increment.site));
            let site = [later, earlier]
                .into_iter()
                .find(|site| site.file == self.home)
                .unwrap_or(self.site(operand));
            self.report_at(Code::MeetingIncrements, site, |_, site| {
                let (variable, event) = (show(&increment.variable.1), show(&increment.event));
                let message = format!(
                    "two parts change `{variable}` with `+=` or `-=` on `{event}`, and that does not add up"
                );
                let warning = Diagnostic::new(Code::MeetingIncrements, site, message).help(
                    "both read the old value, and the step needs them to agree; let one part add the `sum`",
                );
                let other = if site == later { earlier } else { later };
                if other == site { warning } else { warning.related(other, "the other is here") }
            });
        }
    }

    /// Counts a copy of a model's network. Outside of loops and templates the text itself bounds the copies.
    pub(super) fn spend_on_copy(&mut self, id: ModelId, span: crate::diagnostic::Span) -> Option<()> {
        let Model { network, secrets, increments, .. } = self.model(id);
        let size = network.parts.len() as u64 * 4 * STEPS_TO_MAKE
            + (network.alphabet.len() + network.variables.len() + secrets.len() + increments.len()) as u64;
        let states: usize = network.parts.iter().map(|part| part.state_count() / 32).sum();
        self.spend(if self.frame.locals.is_empty() { 0 } else { size + states as u64 }, span)
    }

    /// Operand number `at` must show each event as the first operand that has the event does.
    fn require_same_looks(&mut self, system: &Network, operands: &[Operand], at: usize) {
        let own = &self.model(operands[at].model).network.alphabet;
        let in_system = |name| system.alphabet.find(name).and_then(|event| system.alphabet.look(event));
        let Some(event) = own.events().find(|&event| own.look(event) != in_system(own.name(event))) else {
            return;
        };
        self.report(Code::ObservabilityConflict, operands[at].span, |this, site| {
            let part = this.model(operands[at].model);
            let name = part.network.alphabet.name(event);
            let has_it = |operand: &&Operand| this.model(operand.model).network.alphabet.find(name).is_some();
            let first = operands.iter().find(has_it).unwrap_or(&operands[0]);
            let looks = [
                part.network.alphabet.look(event),
                system.alphabet.find(name).and_then(|event| system.alphabet.look(event)),
            ];
            let [here, there] = looks.map(|look| match look {
                None => "unobservable".to_owned(),
                Some(_) if looks.contains(&None) => "observable".to_owned(),
                Some(look) => format!("shown as `{}`", show(look)),
            });
            let (name, this_part, other) =
                (show(name), show(&part.name), show(&this.model(first.model).name));
            Diagnostic::new(
                Code::ObservabilityConflict,
                site,
                format!("`{name}` is {here} in `{this_part}`, but {there} in `{other}`"),
            )
            .related(this.site(first.span), format!("`{name}` is {there} in this part"))
        });
    }
}
