//! Finds the words that an automaton's text uses for states, before that text is unrolled.
//!
//! Most names say by their place whether they are states. Where any value may stand, a word that is no value is a
//! state if the automaton has one of that name, and a slip otherwise. Each automaton is read at most once, and only then.

use std::collections::{HashMap, HashSet};

use crate::semantic::program::Program;
use crate::semantic::symbols::ModelId;
use crate::syntax::{Expression, Form, Keyword, body, each_statement};

#[derive(Default)]
pub(super) struct StateWords(HashMap<ModelId, WrittenStates>);

#[derive(Default)]
struct WrittenStates {
    /// Without their indices.
    words: HashSet<String>,
    /// Whether it may have others, which a set or a loop names.
    has_others: bool,
}

impl StateWords {
    /// Whether the text of `automaton` has `word` as a state.
    pub(super) fn has(&mut self, program: &Program, automaton: ModelId, word: &str) -> bool {
        let is_built_with_it = program.model(automaton).network.parts[0].find_state(word).is_some();
        is_built_with_it || self.of(program, automaton).words.contains(word)
    }

    /// False only if no instance of `automaton` can have `word` as a state.
    pub(super) fn may_have(&mut self, program: &Program, automaton: ModelId, word: &str) -> bool {
        self.has(program, automaton, word) || self.of(program, automaton).has_others
    }

    fn of(&mut self, program: &Program, automaton: ModelId) -> &WrittenStates {
        self.0.entry(automaton).or_insert_with(|| {
            let (model, mut found) = (program.model(automaton), WrittenStates::default());
            let source = program.source(model.site.file);
            let Some(Form::Model(syntax)) =
                model.definition.statement.map(|at| &source.tree.statements[at].form)
            else {
                return found;
            };
            let mut locals: Vec<_> = syntax.parameters.iter().map(|parameter| parameter.name).collect();
            let mut states: Vec<&Expression> = Vec::new();
            each_statement(body(&syntax.block), &mut |statement| match &statement.form {
                Form::Transition(transition) => {
                    states.extend(transition.sources.iter().chain(&transition.targets))
                }
                Form::List(list) if matches!(list.keyword, Keyword::States | Keyword::Initial) => {
                    states.extend(&list.items)
                }
                Form::For(repeated) => {
                    locals.extend(repeated.loops.binders.iter().flat_map(|binder| &binder.names))
                }
                _ => {}
            });
            for state in states {
                match state.as_indexed() {
                    Some((name, _)) => _ = found.words.insert(name.text(&source.text).into_owned()),
                    None => found.has_others = true,
                }
            }
            for local in locals {
                found.has_others |= found.words.contains(&*local.text(&source.text));
            }
            found
        })
    }
}
