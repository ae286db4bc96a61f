//! Unrolls the body of an automaton. The order of statements does not matter, so it goes over them once for each
//! kind: the declarations, the initial states, the transitions, and the conditions on the finished automaton.

use smallvec::SmallVec;

use super::elaborator::Elaborator;
use super::overrides::Looks;
use super::subject::{OwnText, ReadPart, Subject};
use super::transitions::GrowingAutomaton;
use crate::automaton::StateId;
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::Recorder;
use crate::network::{Condition, Network};
use crate::opacity::SecretKind;
use crate::semantic::model::Model;
use crate::semantic::symbols::{ModelId, Role};
use crate::syntax::{
    self, Expression, Form, Keyword, List, Shape, Statement, body, each_statement, keyword_meant_by, show,
};

impl<'a> Elaborator<'a> {
    /// Builds the model `id` from this text, with the parameters of the frame.
    pub(super) fn automaton(&mut self, id: ModelId, syntax: &'a syntax::ModelStatement) {
        let (statements, before) = (body(&syntax.block), self.tally.errors + self.tally.gaps);
        let (own_text, has_syntax_errors, may_have_initial) = self.survey(statements);
        let mut subject = Subject::new(self.model(id).working_copy());
        (subject.has_states, subject.own_text) = (false, Some(own_text));
        subject.read_parts.push(ReadPart::itself(&subject.model));
        subject.parts.insert(subject.model.name.clone(), Some(0));

        let origin = Some(subject.model.origin);
        let mut growing = GrowingAutomaton::new(
            Recorder::new(&subject.model.name, syntax.name.span),
            Role::State(origin),
            Role::Event(origin),
        );
        let (mut model, ()) = self.about(subject, |this| {
            this.declarations(statements, &mut growing);
            if !this.initial_states(statements, &mut growing) && !may_have_initial {
                this.report(Code::NoInitialState, syntax.name.span, |this, site| {
                    let message = format!("`{}` has no initial state", show(&this.subject().model.name));
                    Diagnostic::new(Code::NoInitialState, site, message).help("name one, as in `initial q0`")
                });
            }
            this.transitions(statements, growing);
            this.state_conditions(statements);
            for statement in statements {
                if let Form::Let(named) = &statement.form {
                    this.refuse_ambiguous(&named.body);
                }
            }
        });
        store_sets(&mut model);
        model.is_built = true;
        model.is_broken = has_syntax_errors || self.tally.errors + self.tally.gaps > before;
        model.definition = std::mem::take(&mut self.models[id.index()].definition);
        self.models[id.index()] = model;
    }

    /// What the statements with syntax errors excuse, whether there are any, and whether one may be `initial`.
    fn survey(&self, statements: &[Statement]) -> (OwnText, bool, bool) {
        let (mut own, mut has_errors, mut may_have_initial) = (OwnText::default(), false, false);
        each_statement(statements, &mut |statement| {
            if let Form::Broken(broken) = &statement.form {
                let meant = broken.names.first().and_then(|&name| keyword_meant_by(&self.text(name)));
                has_errors = true;
                may_have_initial |= broken.keyword.or(meant) == Some(Keyword::Initial);
                own.is_incomplete |= broken.has_block && broken.keyword != Some(Keyword::Check);
                own.excused.extend(broken.names.iter().map(|&name| self.text(name).into_owned()));
            }
        });
        let may_have_initial = may_have_initial || own.is_incomplete;
        (own, has_errors, may_have_initial)
    }

    /// The events with their looks, the `states` lists, and the variables.
    fn declarations(&mut self, statements: &'a [Statement], growing: &mut GrowingAutomaton) {
        let wanted = |form: &Form| match form {
            Form::List(list) => {
                matches!(list.keyword, Keyword::Observable | Keyword::Unobservable | Keyword::States)
            }
            form => matches!(form, Form::Observe(_) | Form::Variable(_)),
        };
        let (gaps, recorder, mut looks) = (self.tally.gaps, &mut growing.recorder, Looks::default());
        self.unroll(statements, wanted, &mut |this, statement| match &statement.form {
            Form::List(List { keyword: Keyword::States, items }) => {
                this.subject_mut().model.has_state_list = true;
                for item in items {
                    this.names(item, this.state_role(0))
                        .iter()
                        .flatten()
                        .for_each(|name| _ = recorder.state(name, item.span()));
                }
            }
            Form::List(list) => {
                list.items.iter().for_each(|item| {
                    _ = this.declare_events(item, list.keyword == Keyword::Observable, recorder)
                });
            }
            Form::Observe(observe) => {
                let look = this.one_name(&observe.look, Role::Look(Some(this.subject().model.origin)));
                for item in &observe.events {
                    for event in this.declare_events(item, true, recorder) {
                        let name = recorder.builder.alphabet().name(event);
                        if let Some(look) =
                            look.as_ref().filter(|look| looks.add(this, event, name, look, item.span()))
                        {
                            recorder.builder.observe(event, look);
                        }
                    }
                }
            }
            Form::Variable(variable) => _ = this.declare_variables(variable),
            _ => {}
        });
        if self.tally.gaps > gaps {
            self.subject_mut().own_text.iter_mut().for_each(|own| own.is_incomplete = true);
        }
    }

    fn declare_events(
        &mut self,
        item: &'a Expression,
        observable: bool,
        recorder: &mut Recorder,
    ) -> SmallVec<[crate::EventId; 4]> {
        let names = self.names(item, Role::Event(Some(self.subject().model.origin))).unwrap_or_default();
        let declare = |name: &std::borrow::Cow<str>| {
            let conflict = |first| {
                let message = format!("`{}` is both observable and unobservable", show(name));
                self.conflict(
                    Code::ObservabilityConflict,
                    message,
                    [first, item.span()].map(|span| self.site(span)),
                );
            };
            recorder.event(name, observable, item.span()).map_err(conflict).ok()
        };
        names.iter().filter_map(declare).collect()
    }

    /// Tells whether any initial state is named, rightly or not.
    fn initial_states(&mut self, statements: &'a [Statement], growing: &mut GrowingAutomaton) -> bool {
        let (gaps, mut initial) = (self.tally.gaps, SmallVec::new());
        self.unroll(statements, |form| is_list(form, Keyword::Initial), &mut |this, statement| {
            for item in items(statement) {
                match item.shape() {
                    Some(Shape::Everything) => growing.starts_anywhere = true,
                    _ => growing.states(this, item, &mut initial),
                }
            }
        });
        initial.iter().for_each(|&state| growing.recorder.builder.initial(state));
        growing.starts_anywhere || !initial.is_empty() || self.tally.gaps > gaps
    }

    /// Adds the transitions, and makes the finished automaton the subject's only part.
    fn transitions(&mut self, statements: &'a [Statement], mut growing: GrowingAutomaton) {
        let wanted =
            |form: &Form| matches!(form, Form::Transition(_)) || is_list(form, Keyword::Uncontrollable);
        let (gaps, mut uncontrollable) = (self.tally.gaps, SmallVec::new());
        self.unroll(statements, wanted, &mut |this, statement| match &statement.form {
            Form::Transition(transition) => _ = growing.add(this, transition, statement.span),
            _ => items(statement).iter().for_each(|item| growing.events(this, item, &mut uncontrollable)),
        });
        let (count, builder) = (growing.recorder.state_count(), &mut growing.recorder.builder);
        uncontrollable.into_iter().for_each(|event| builder.set_controllable(event, false));
        StateId::all(count).filter(|_| growing.starts_anywhere).for_each(|state| builder.initial(state));
        if growing.starts_anywhere && count == 0 && self.tally.gaps == gaps {
            self.fail::<()>(
                Code::NoInitialState,
                self.subject().model.site.span,
                "`initial *` names no state, since the automaton has none",
            );
        }

        let model = &mut self.subject_mut().model;
        model.assignment_sites = std::mem::take(&mut growing.assignment_sites);
        model.increments = std::mem::take(&mut growing.increments);
        let mut variables = std::mem::take(&mut model.network.variables);
        let (located, effects, clause_sites) = growing.finish(variables.len());
        let effects = self.with_reads(effects, &mut variables);

        let subject = self.subject_mut();
        subject.model.network =
            Network { effects: vec![effects], variables, ..Network::of_automaton(located.automaton.clone()) };
        subject.model.network.connect();
        (subject.model.located, subject.model.clause_sites, subject.has_states) =
            (Some(located), clause_sites, true);
        subject.number_variables();
        std::mem::take(&mut subject.no_states).iter().for_each(|read| self.require_no_state(0, read));
    }

    /// `secret`, `nonsecret` and `marked`.
    fn state_conditions(&mut self, statements: &'a [Statement]) {
        let mut marked = Vec::new();
        self.unroll(statements, |form| is_list(form, Keyword::Marked), &mut |this, statement| {
            items(statement).iter().for_each(|item| this.add_conditions(item, &mut marked));
        });
        let model = &mut self.subject_mut().model;
        model.network.marked = model.any_of(&marked);
        model.replace_secret(Vec::new());
        let secrets = self.secrets_among(statements, SecretKind::States);
        self.override_states(secrets);
    }
}

fn is_list(form: &Form, keyword: Keyword) -> bool {
    matches!(form, Form::List(list) if list.keyword == keyword)
}

fn items(statement: &Statement) -> &[Expression] {
    if let Form::List(list) = &statement.form { &list.items } else { &[] }
}

/// Tells the automaton itself which of its states are secret, non-secret and marked whatever its variables hold.
/// The editor and the writers of files read that.
fn store_sets(model: &mut Model) {
    let Network { parts, secret, nonsecret, marked, secret_value, .. } = &mut model.network;
    let sure = |condition: &Condition| match condition {
        Condition::In(_, states) => Some(states.clone()),
        Condition::Any(inner) if let Some(Condition::In(_, states)) = inner.first() => Some(states.clone()),
        _ => None,
    };
    let automaton = &mut parts[0];
    let sure_of_secret = |condition: &Condition| sure(condition).filter(|_| secret_value.is_none());
    automaton.secret = sure_of_secret(secret).unwrap_or_else(|| automaton.secret.clone());
    automaton.marked = sure(marked).unwrap_or_else(|| automaton.marked.clone());
    let public = automaton.secret.complement(automaton.state_count());
    automaton.nonsecret =
        sure_of_secret(nonsecret).map_or(public.clone(), |listed| listed.intersection(&public));
    model.located.iter_mut().for_each(|located| located.automaton = automaton.clone());
}
