//! Collects the states and the transitions of one automaton, with their guards and their places.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use smallvec::SmallVec;

use super::assignments::WrittenClause;
use super::elaborator::{Elaborator, STEPS_TO_MAKE};
use super::lookup::undeclared;
use super::names::{IndexedName, VaryingName};
use crate::automaton::{EventId, StateId};
use crate::budget::limits;
use crate::diagnostic::{Code, Span, thousands};
use crate::formats::{Located, Recorder};
use crate::network::{Clause, Condition, Effects, Junction, Owner};
use crate::semantic::model::Increment;
use crate::semantic::symbols::Role;
use crate::syntax::{self, Expression, Form, Shape, Statement};

pub(super) struct GrowingAutomaton {
    pub recorder: Recorder,
    /// Whether it says `initial *`.
    pub starts_anywhere: bool,
    /// The roles of the names of its states and of its events.
    state_role: Role,
    event_role: Role,
    /// The first is that of all transitions with no guard and no assignment.
    clauses: Vec<Clause>,
    clause_sites: Vec<Span>,
    pub assignment_sites: HashMap<usize, Vec<Span>>,
    pub increments: Vec<Increment>,
    /// The clause of each transition so far, up to the last that has one of its own.
    clause_numbers: Vec<u32>,
    /// The statements that may well write a transition again: those with a guard, an index or a loop variable.
    computed: HashSet<Span>,
}

impl GrowingAutomaton {
    pub(super) fn new(recorder: Recorder, state_role: Role, event_role: Role) -> GrowingAutomaton {
        let (clauses, clause_sites) = (vec![Clause::PLAIN], vec![Span::default()]);
        GrowingAutomaton {
            recorder,
            starts_anywhere: false,
            state_role,
            event_role,
            clauses,
            clause_sites,
            assignment_sites: HashMap::new(),
            increments: Vec::new(),
            clause_numbers: Vec::new(),
            computed: HashSet::new(),
        }
    }

    /// Adds the states that `expression` stands for to `found`. It declares them, unless there is a `states` list.
    #[inline]
    pub(super) fn states<'a>(
        &mut self,
        elaborator: &mut Elaborator<'a>,
        expression: &'a Expression,
        found: &mut SmallVec<[StateId; 4]>,
    ) {
        elaborator.require_state_list(expression);
        let is_listed = elaborator.subject().model.has_state_list;
        for name in elaborator.names(expression, self.state_role).iter().flatten() {
            let builder = &self.recorder.builder;
            found.extend(match is_listed {
                false => Some(self.recorder.state(name, expression.span())),
                true => builder.find_state(name).or_else(|| {
                    elaborator.missing_among(Code::UndeclaredState, expression, name, 0, |_, site, owner| {
                        undeclared(Code::UndeclaredState, site, name, owner, builder.state_names())
                    })
                }),
            });
        }
    }

    #[inline]
    pub(super) fn events<'a>(
        &self,
        elaborator: &mut Elaborator<'a>,
        expression: &'a Expression,
        found: &mut SmallVec<[EventId; 4]>,
    ) {
        for name in elaborator.names(expression, self.event_role).iter().flatten() {
            found.extend(self.event(elaborator, expression, name));
        }
    }

    /// The event called `name`, for which `expression` stands.
    #[inline]
    fn event(&self, elaborator: &mut Elaborator, expression: &Expression, name: &str) -> Option<EventId> {
        let alphabet = self.recorder.builder.alphabet();
        alphabet.find(name).or_else(|| {
            elaborator.missing_among(Code::UndeclaredEvent, expression, name, 0, |_, site, owner| {
                undeclared(Code::UndeclaredEvent, site, name, owner, alphabet.names())
            })
        })
    }

    /// The events that the indices of `name` can pick, each with the condition under which they do.
    fn picked_events(
        &self,
        elaborator: &mut Elaborator,
        name: &VaryingName,
        span: Span,
    ) -> Option<Vec<(EventId, Condition)>> {
        let alphabet = self.recorder.builder.alphabet();
        let keyed = elaborator.keyed(name, alphabet.events().map(|event| (alphabet.name(event), event)));
        elaborator.spend(alphabet.len() as u64 + STEPS_TO_MAKE * keyed.len() as u64, span)?;
        if keyed.is_empty() {
            let is_excused = elaborator.subject().excuses(&name.base);
            return if is_excused {
                elaborator.gap()
            } else {
                elaborator.no_such_indices(Code::UndeclaredEvent, "event", span)
            };
        }
        let keys = elaborator.picked_keys(name, &keyed);
        keys.iter()
            .map(|key| Some((keyed[key], elaborator.has_key(&name.indices, key.iter().copied(), span)?)))
            .collect()
    }

    pub(super) fn add<'a>(
        &mut self,
        elaborator: &mut Elaborator<'a>,
        transition: &'a syntax::TransitionStatement,
        span: Span,
    ) -> Option<()> {
        let written = transition.effect.as_ref().and_then(|effect| elaborator.clause(effect));
        // A guard that is known to be false is an `if`, and its indices need not exist.
        if written.as_ref().is_some_and(|written| written.clause.guard == Condition::FALSE) {
            return Some(());
        }
        let (mut sources, mut events, mut targets) = Default::default();
        let mut picked = Vec::new();
        transition.sources.iter().for_each(|source| self.states(elaborator, source, &mut sources));
        for event in &transition.events {
            if !matches!(event.shape(), Some(Shape::Indexed(..))) {
                self.events(elaborator, event, &mut events);
                continue;
            }
            for name in elaborator.indexed_names(event, true).into_iter().flatten() {
                match name {
                    IndexedName::Known(name) => events.extend(self.event(elaborator, event, &name)),
                    IndexedName::Varying(name) => picked
                        .extend(self.picked_events(elaborator, &name, event.span()).into_iter().flatten()),
                }
            }
        }
        transition.targets.iter().for_each(|target| self.states(elaborator, target, &mut targets));
        let count = sources.len().saturating_mul(events.len() + picked.len()).saturating_mul(targets.len());
        elaborator.admit_transitions(count, span)?;

        let has_indices =
            || transition.sides().iter().any(|side| side.iter().any(|name| name.name().is_none()));
        if transition.effect.is_some()
            || elaborator.frame.locals.len() > elaborator.frame.parameters
            || has_indices()
        {
            self.computed.insert(span);
        }
        let WrittenClause { clause, sites, increments } = written.unwrap_or(WrittenClause {
            clause: Clause::PLAIN,
            sites: Vec::new(),
            increments: Vec::new(),
        });
        self.note_increments(elaborator, &increments, events.iter().chain(picked.iter().map(|pick| &pick.0)));
        // An edge has one event, so each event that an index can pick gets a clause of its own.
        for (event, is_picked) in picked {
            let mut size = 0;
            clause.each_piece(&mut |_| size += STEPS_TO_MAKE);
            elaborator.spend(size, span)?;
            let own =
                Clause::new(Junction::all([clause.guard.clone(), is_picked]), clause.assignments.clone());
            self.record([&sources, &targets], &[event], own, sites.clone(), span);
        }
        self.record([&sources, &targets], &events, clause, sites, span);
        Some(())
    }

    /// Adds a transition for each source, event and target of the statement at `span`. All have this clause, whose
    /// assignments are written at `sites`.
    #[inline]
    fn record(
        &mut self,
        [sources, targets]: [&[StateId]; 2],
        events: &[EventId],
        clause: Clause,
        sites: Vec<Span>,
        span: Span,
    ) {
        let count = sources.len() * events.len() * targets.len();
        if count > 0 && clause != Clause::PLAIN {
            self.clause_numbers.resize(self.recorder.builder.transitions().len(), 0);
            self.clause_numbers.extend(std::iter::repeat_n(self.clauses.len() as u32, count));
            self.assignment_sites.extend((!sites.is_empty()).then_some((self.clauses.len(), sites)));
            self.clauses.push(clause);
            self.clause_sites.push(span);
        }
        for &source in sources {
            for &event in events {
                targets.iter().for_each(|&target| self.recorder.transition((source, event, target), span));
            }
        }
    }

    /// Remembers each `+=` and `-=` on a shared variable, since another part may have one on the same event.
    fn note_increments<'e>(
        &mut self,
        elaborator: &mut Elaborator,
        increments: &[(usize, Span)],
        events: impl Iterator<Item = &'e EventId> + Clone,
    ) {
        for &(variable, span) in increments {
            let variable = &elaborator.subject().model.network.variables[variable];
            let before = self.increments.len();
            for &event in events.clone().filter(|_| matches!(variable.owner, Owner::Shared(_))) {
                self.increments.push(Increment {
                    event: self.recorder.builder.alphabet().name(event).into(),
                    variable: (variable.owner, Arc::clone(&variable.name)),
                    site: elaborator.site(span),
                });
            }
            elaborator.unrolled.steps += STEPS_TO_MAKE * (self.increments.len() - before) as u64;
        }
    }

    /// The automaton; and if it has any clauses, its effects on this many variables with the statement of each.
    pub(super) fn finish(mut self, variables: usize) -> (Located, Option<Effects>, Vec<Span>) {
        let has_clauses = self.clauses.len() > 1;
        let written = if has_clauses { self.recorder.builder.transitions().to_vec() } else { Vec::new() };
        let plain_sites = has_clauses.then(|| self.recorder.transition_sites().to_vec());
        let mut located = self.recorder.finish();
        let repeats = std::mem::take(&mut located.repeats).into_iter().filter(|&(span, transition)| {
            !self.computed.contains(&span)
                && located.transition(transition).is_some_and(|first| !self.computed.contains(&first))
        });
        located.repeats = repeats.collect();
        let Some(plain_sites) = plain_sites else { return (located, None, Vec::new()) };

        // Each plain statement gets a clause of its own too, so that a run can say which statement it took.
        self.clause_numbers.resize(written.len(), 0);
        for (number, site) in
            self.clause_numbers.iter_mut().zip(plain_sites).filter(|(number, _)| **number == 0)
        {
            if self.clause_sites.last() != Some(&site) || self.clauses.last() != Some(&Clause::PLAIN) {
                self.clauses.push(Clause::PLAIN);
                self.clause_sites.push(site);
            }
            *number = self.clauses.len() as u32 - 1;
        }
        let effects = Effects::new(
            &located.automaton.graph,
            variables,
            self.clauses,
            written.into_iter().zip(self.clause_numbers),
        );
        (located, Some(effects), self.clause_sites)
    }
}

impl Elaborator<'_> {
    /// Counts the transitions that are written out before any is built, so that a few long lists are refused at
    /// once. Those of loops and templates are counted as they are unrolled.
    pub(super) fn admit_written_transitions(&mut self, statements: &[Statement]) {
        let automata = statements
            .iter()
            .filter(|statement| matches!(&statement.form, Form::Model(model) if model.parameters.is_empty()));
        for statement in automata.filter_map(Statement::block).flat_map(|block| &block.statements) {
            if let Form::Transition(transition) = &statement.form {
                let count =
                    transition.sides().iter().fold(1usize, |count, side| count.saturating_mul(side.len()));
                self.admit_transitions(count, statement.span);
            }
        }
        self.tally.transitions = 0;
    }

    #[inline]
    fn admit_transitions(&mut self, count: usize, span: Span) -> Option<()> {
        self.tally.transitions = self.tally.transitions.saturating_add(count);
        let (what, limit) = if self.tally.is_past_limit {
            return self.gap();
        } else if count > limits::STATEMENT_TRANSITIONS {
            (
                format!("this statement stands for {} transitions,", thousands(count)),
                limits::STATEMENT_TRANSITIONS,
            )
        } else if self.tally.transitions > limits::FILE_TRANSITIONS {
            ("with this statement the file's transitions are".into(), limits::FILE_TRANSITIONS)
        } else {
            self.unrolled.steps += if self.frame.locals.is_empty() { 0 } else { count as u64 };
            return Some(());
        };
        self.pass_limit(span, format!("{what} past the limit of {}", thousands(limit)))
    }
}
