//! The statements with which a check or a system changes the secret and the intruder's view.

use std::collections::HashMap;

use super::elaborator::Elaborator;
use super::subject::Subject;
use crate::automaton::{Alphabet, EventId};
use crate::diagnostic::{Code, Location, Span};
use crate::network::Condition;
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
        let wanted = |form: &Form| {
            matches!(form, Form::Observe(_)) || matches!(form, Form::List(list) if list.keyword.is_override())
        };
        let (mut overrides, mut seen_at, mut looks) =
            (Overrides::default(), HashMap::new(), Looks::default());
        self.unroll(statements, wanted, &mut |this, statement| match &statement.form {
            Form::List(list) if list.keyword.lists_events() => {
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
            Form::List(list) => {
                let secrets = if list.keyword == Keyword::Secret {
                    &mut overrides.secret
                } else {
                    &mut overrides.nonsecret
                };
                let site = this.site(statement.span);
                let secrets = secrets.get_or_insert_with(|| SecretList {
                    site,
                    states: Vec::new(),
                    pairs: Vec::new(),
                    models: Vec::new(),
                });
                list.items.iter().for_each(|item| this.add_secret(item, kind, secrets));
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
            None | Some(Shape::Indexed(..) | Shape::Set(_)) => self.own_states(item),
            Some(Shape::Member(part, state)) => self.states_of_parts(part, state),
            _ => self
                .condition(item)
                .filter(|condition| condition.as_constant() != Some(false))
                .map(|condition| vec![condition]),
        };
        let site = self.site(item.span());
        list.extend(conditions.into_iter().flatten().map(|condition| (condition, site)));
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
        let (from, to) = (self.condition(first), self.condition(second));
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
        overrides
            .secret
            .into_iter()
            .for_each(|secret| self.subject_mut().model.replace_secret(secret.states));
        overrides
            .nonsecret
            .into_iter()
            .for_each(|covers| self.replace_nonsecret(&covers.states, covers.site));
    }

    pub(super) fn replace_nonsecret(&mut self, covers: &[Placed], site: Location) {
        for (state, sites) in self.subject_mut().model.replace_nonsecret(covers, site) {
            let name = show(&self.subject().model.network.parts[0].state_name(state)).into_owned();
            self.conflict(Code::SecrecyConflict, format!("`{name}` is both secret and non-secret"), sites);
        }
    }
}
