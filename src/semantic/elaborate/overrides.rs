//! The statements with which a check or a system changes the secret and the intruder's view.

use std::collections::HashMap;

use super::elaborator::Elaborator;
use super::subject::Subject;
use crate::automaton::{Alphabet, EventId};
use crate::diagnostic::{Code, Diagnostic, Location, Span};
use crate::network::{Condition, SecretValue};
use crate::opacity::SecretKind;
use crate::semantic::model::{Model, Placed};
use crate::semantic::symbols::{ModelId, Role};
use crate::syntax::{Expression, Form, Keyword, Shape, Statement, show};

/// What one block says. A list is `None` if the block has no such statement, not even an empty one.
#[derive(Default)]
pub(in crate::semantic) struct Overrides {
    pub observable: Option<Vec<EventId>>,
    pub unobservable: Vec<EventId>,
    looks: Vec<(EventId, String)>,
    pub secret: Option<SecretList>,
    pub nonsecret: Option<SecretList>,
}

/// The items of the `secret` or the `nonsecret` lists. The notion says which of the three kinds they are.
pub(in crate::semantic) struct SecretList {
    /// The first statement.
    pub(super) site: Location,
    pub states: Vec<Placed>,
    pub(super) pairs: Vec<((Condition, Condition), Location)>,
    pub(super) models: Vec<(ModelId, Span)>,
    /// If the statement is `secret value of`, that value. The one item of `states` is then its condition.
    pub value: Option<SecretValue>,
}

impl SecretList {
    fn new(site: Location) -> SecretList {
        SecretList { site, states: Vec::new(), pairs: Vec::new(), models: Vec::new(), value: None }
    }
}

impl Overrides {
    /// The lists of events apply first, and the `observe` statements after them.
    pub(in crate::semantic) fn change_view(&self, alphabet: &mut Alphabet) {
        self.observable.iter().for_each(|events| alphabet.observe_only(events));
        self.unobservable.iter().for_each(|&event| alphabet.set_observable(event, false));
        self.looks.iter().for_each(|(event, look)| alphabet.set_look(*event, Some(look)));
    }
}

/// The look that one block gives each event, and where.
#[derive(Default)]
pub(super) struct Looks(HashMap<EventId, (String, Span)>);

impl Looks {
    /// Notes that the text at `span` shows `event`, which is called `name`, as `look`. It is false, and an error,
    /// if the event already has another.
    pub(super) fn add(
        &mut self,
        elaborator: &mut Elaborator,
        event: EventId,
        name: &str,
        look: &str,
        span: Span,
    ) -> bool {
        let (first, first_span) = self.0.entry(event).or_insert_with(|| (look.to_owned(), span));
        if first != look {
            let message =
                format!("`{}` is shown both as `{}` and as `{}`", show(name), show(first), show(look));
            elaborator.conflict(
                Code::ObservabilityConflict,
                message,
                [*first_span, span].map(|span| elaborator.site(span)),
            );
        }
        first == look
    }
}

impl<'a> Elaborator<'a> {
    /// Evaluates the text of a flag, which is the file at hand, as overrides of `model`. The model comes back with
    /// the shared variables that they mention.
    pub(in crate::semantic) fn flag(&mut self, model: Model) -> (Model, Overrides) {
        let statements = &self.frame.source.tree.statements;
        self.about(Subject::new(model), |this| this.overrides(statements, SecretKind::States))
    }

    /// Evaluates the overrides among `statements`, of the subject.
    pub(super) fn overrides(&mut self, statements: &'a [Statement], kind: SecretKind) -> Overrides {
        let wanted = |form: &Form| match form {
            Form::List(list) => list.keyword.is_override() && list.keyword.lists_events(),
            form => matches!(form, Form::Observe(_)),
        };
        let mut overrides = self.secrets_among(statements, kind);
        let (mut seen_at, mut looks) = (HashMap::new(), Looks::default());
        self.unroll(statements, wanted, &mut |this, statement| match &statement.form {
            Form::List(list) => {
                let is_seen = list.keyword == Keyword::Observable;
                let events = if is_seen {
                    overrides.observable.get_or_insert_default()
                } else {
                    &mut overrides.unobservable
                };
                list.items
                    .iter()
                    .for_each(|item| events.extend(this.listed_events(item, is_seen, &mut seen_at)));
            }
            Form::Observe(observe) => {
                let Some(look) = this.one_name(&observe.look, Role::Look(Some(this.subject().model.origin)))
                else {
                    return;
                };
                for item in &observe.events {
                    for event in this.listed_events(item, true, &mut seen_at) {
                        let name = this.subject().model.network.alphabet.name(event).to_owned();
                        overrides.looks.extend(
                            looks
                                .add(this, event, &name, &look, item.span())
                                .then(|| (event, look.to_string())),
                        );
                    }
                }
            }
            _ => {}
        });
        if let Some(listed) = &overrides.observable {
            self.warn_of_narrowed_view(statements, listed, |event| seen_at.contains_key(&event));
        }
        overrides
    }

    /// Evaluates the `secret` and `nonsecret` statements among `statements`.
    pub(super) fn secrets_among(&mut self, statements: &'a [Statement], kind: SecretKind) -> Overrides {
        let wanted = |form: &Form| match form {
            Form::List(list) => matches!(list.keyword, Keyword::Secret | Keyword::Nonsecret),
            form => matches!(form, Form::SecretValue(_)),
        };
        // The first statement, and whether that is a secret value.
        let (mut overrides, mut first) = (Overrides::default(), None);
        self.unroll(statements, wanted, &mut |this, statement| {
            let (site, is_value) =
                (this.site(statement.span), matches!(statement.form, Form::SecretValue(_)));
            match first {
                Some((other, was_value)) if is_value || was_value => {
                    return this.not_the_only_secret(statement, other);
                }
                _ => _ = first.get_or_insert((site, is_value)),
            }
            match &statement.form {
                Form::SecretValue(secret) => {
                    let list = overrides.secret.insert(SecretList::new(site));
                    if let Some((value, condition)) = this.secret_value(secret) {
                        (list.value, list.states) = (Some(value), vec![(condition, site)]);
                    }
                }
                Form::List(list) => {
                    let secrets = if list.keyword == Keyword::Secret {
                        &mut overrides.secret
                    } else {
                        &mut overrides.nonsecret
                    };
                    let secrets = secrets.get_or_insert_with(|| SecretList::new(site));
                    list.items.iter().for_each(|item| this.add_secret(item, kind, secrets));
                }
                _ => {}
            }
        });
        overrides
    }

    /// Reports a statement that meets a secret value in its block. `other` is the earlier of the two.
    fn not_the_only_secret(&mut self, statement: &Statement, other: Location) {
        self.fail_with::<()>(Code::InvalidSecret, statement.span, |_, site| {
            let message =
                "`secret value of` must be the only `secret` of its block, which can have no `nonsecret`";
            let error = Diagnostic::new(Code::InvalidSecret, site, message).help(
                "list values together, as in `secret value of a, b[0..3]`; narrow the secret with `when`; \
                 or give each secret a check of its own",
            );
            if other == site { error } else { error.related(other, "the other is here") }
        });
    }

    /// The events of the subject that `item` stands for. `seen_at` has what the block has said of each so far.
    fn listed_events(
        &mut self,
        item: &'a Expression,
        is_seen: bool,
        seen_at: &mut HashMap<EventId, (bool, Span)>,
    ) -> Vec<EventId> {
        let mut events = Vec::new();
        for name in self.names(item, Role::Event(Some(self.subject().model.origin))).iter().flatten() {
            let found = self.subject().model.network.alphabet.find(name);
            let missing = || {
                self.missing(Code::UndeclaredEvent, item, name, 0, |this| {
                    Some(this.subject().model.network.alphabet.names())
                })
            };
            let Some(event) = found.or_else(missing) else { continue };
            let (was_seen, first) = *seen_at.entry(event).or_insert((is_seen, item.span()));
            if was_seen != is_seen {
                let message = format!("`{}` is both observable and unobservable", show(name));
                self.conflict(
                    Code::ObservabilityConflict,
                    message,
                    [first, item.span()].map(|span| self.site(span)),
                );
            }
            events.push(event);
        }
        events
    }

    fn add_secret(&mut self, item: &'a Expression, kind: SecretKind, secrets: &mut SecretList) {
        match kind {
            SecretKind::States | SecretKind::None => self.add_conditions(item, &mut secrets.states),
            SecretKind::Pairs => {
                secrets.pairs.extend(self.pair(item).map(|pair| (pair, self.site(item.span()))))
            }
            SecretKind::Strings if item.as_instance().is_none() => {
                self.fail::<()>(
                    Code::InvalidSecret,
                    item.span(),
                    "a `language` check takes the names of models",
                );
            }
            SecretKind::Strings => {
                secrets.models.extend(self.instances(item).into_iter().flatten().map(|id| (id, item.span())))
            }
        }
    }

    /// Adds the condition that `item` stands for to `list`. A name with a set as an index adds each of its
    /// states, and a condition that is known to be false adds nothing.
    pub(super) fn add_conditions(&mut self, item: &'a Expression, list: &mut Vec<Placed>) {
        let conditions = match item.shape() {
            None | Some(Shape::Indexed(..) | Shape::Member(..) | Shape::Set(_)) => self.named_truths(item),
            _ => self.condition(item).map(|condition| vec![condition]),
        };
        let site = self.site(item.span());
        for condition in conditions.into_iter().flatten().filter(|condition| *condition != Condition::FALSE) {
            if self.require_defined(condition.defined(), &Condition::TRUE, item.span()).is_some() {
                list.push((condition, site));
            }
        }
    }

    fn pair(&mut self, item: &'a Expression) -> Option<(Condition, Condition)> {
        let items = if let Some(Shape::Tuple(items)) = item.shape() { &items[..] } else { &[] };
        let [first, second] = items else {
            return self.fail(
                Code::InvalidSecret,
                item.span(),
                "`initial_final` takes pairs, as in `(start, end)`",
            );
        };
        let (from, to) = (self.defined_condition(first), self.defined_condition(second));
        let model = &self.subject().model;
        let start = from
            .as_ref()
            .and_then(Condition::as_state)
            .filter(|_| !model.network.is_system && !model.is_broken);
        if let Some(start) = start.filter(|&start| !model.network.parts[0].is_initial(start)) {
            let name = show(&model.network.parts[0].state_name(start)).into_owned();
            return self.fail(
                Code::InvalidSecret,
                item.span(),
                format!("`{name}` is not an initial state, so no run has this pair"),
            );
        }
        from.zip(to)
    }

    /// Applies the overrides of a block whose secrets are states to the subject.
    pub(super) fn override_states(&mut self, overrides: Overrides) {
        match overrides.secret {
            Some(SecretList { value: Some(value), states, .. }) => {
                self.subject_mut().model.replace_secret_by_value(value, states)
            }
            Some(secret) => self.subject_mut().model.replace_secret(secret.states),
            None => {}
        }
        overrides
            .nonsecret
            .into_iter()
            .for_each(|covers| self.replace_nonsecret(&covers.states, covers.site));
    }

    fn replace_nonsecret(&mut self, covers: &[Placed], site: Location) {
        if self.subject().model.network.secret_value.is_some() {
            self.fail_with::<()>(Code::InvalidSecret, site.span, |this, site| {
                Diagnostic::new(
                    Code::InvalidSecret,
                    site,
                    "a secret value takes no `nonsecret`, since each other value covers it",
                )
                .help("state a `secret` here too, which replaces it")
                .related(this.subject().model.secrets[0].1, "the secret value is here")
            });
            return;
        }
        for (state, sites) in self.subject_mut().model.replace_nonsecret(covers, site) {
            let name = show(&self.subject().model.network.parts[0].state_name(state)).into_owned();
            self.conflict(Code::SecrecyConflict, format!("`{name}` is both secret and non-secret"), sites);
        }
    }
}
