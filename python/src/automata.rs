//! Automata for Python: the product of a model, and the results of transformations.

use desc::transform::{self, Options};
use desc::{Automaton, Budget, ModelCheck, ModelError, Secrecy, StateId};
use serde_json::{Value, json};

use crate::values::json_state;

/// The K of the result or `None` for infinity, `allow_neutral`, and `keep_event_count`.
pub type Settings = (Option<u64>, bool, bool);

/// An automaton with its states and events by number. `state` gives what stands for each state.
pub fn exported(automaton: &Automaton, state: impl Fn(StateId) -> Value) -> Value {
    let having = |test: &dyn Fn(StateId) -> bool| -> Vec<usize> {
        automaton.states().filter(|&state| test(state)).map(StateId::index).collect()
    };
    let event =
        |event| (automaton.event_name(event), automaton.look(event), automaton.is_controllable(event));
    let transitions =
        automaton.transitions().map(|(from, event, to)| [from.index(), event.index(), to.index()]);
    json!({
        "name": automaton.name(),
        "states": automaton.states().map(state).collect::<Vec<_>>(),
        "events": automaton.events().map(event).collect::<Vec<_>>(),
        "transitions": transitions.collect::<Vec<_>>(),
        "initial": automaton.initial_states().iter().map(|state| state.index()).collect::<Vec<_>>(),
        "marked": having(&|state| automaton.is_marked(state)),
        "secret": having(&|state| automaton.secrecy(state) == Secrecy::Secret),
        "nonsecret": having(&|state| automaton.secrecy(state) == Secrecy::NonSecret),
    })
}

pub fn by_name(automaton: &Automaton) -> Value {
    exported(automaton, |state| automaton.state_name(state).into())
}

/// The product, with the value of each component for each state.
pub fn flattened(check: &ModelCheck, budget: &Budget) -> Result<String, ModelError> {
    let problem = check.problem(budget)?;
    Ok(exported(problem.automaton(), |state| json_state(check, &check.values(problem.automaton(), state)))
        .to_string())
}

/// The result, and the notion to ask of it.
pub fn transformed(
    check: &ModelCheck,
    name: &str,
    settings: Settings,
    budget: &Budget,
) -> Result<(String, String), ModelError> {
    let (problem, (k, allow_neutral, keep_event_count)) = (check.problem(budget)?, settings);
    let options = Options::default().allow_neutral(allow_neutral).keep_event_count(keep_event_count);
    let posed =
        |result: desc::Problem| (by_name(result.automaton()).to_string(), result.notion().to_string());
    let view = |result: Automaton| (by_name(&result).to_string(), problem.notion().to_string());
    let result = match name {
        "to_cso" => transform::to_cso(&problem, options).map(posed),
        "to_k_step" => transform::to_k_step(&problem, k, options).map(posed),
        "binary_events" => transform::binary_events(&problem).map(posed),
        "determinize" => transform::determinize(&problem).map(posed),
        "trim" => transform::trim(&problem).map(posed),
        "project" => transform::project(problem.automaton()).map(view),
        "observer" => transform::observer(problem.automaton()).map(view),
        "two_way_observer" => transform::two_way_observer(problem.automaton()).map(view),
        _ => return Err(ModelError::Refused(format!("there is no transformation `{name}`"))),
    };
    result.map_err(|error| ModelError::Refused(format!("cannot apply `{name}`: {error}")))
}
