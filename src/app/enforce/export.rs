//! A supervisor or an editor as a file.

use super::attempt::Enforcer;
use super::outcome::EnforceOutcome;
use super::picture::{editor_picture, supervisor_picture};
use super::read_back::TextError;
use super::supervised_text::Supervised;
use crate::automaton::{Alphabet, Automaton, AutomatonBuilder, StateId};
use crate::budget::{Meter, Stop};
use crate::formats::{Format, Written};
use crate::semantic::{Check, Program};

/// Why a file is not written.
pub(crate) enum ExportError {
    /// The budget ran out while its text was being verified.
    Stopped(Stop),
    Refused(String),
}

impl From<TextError> for ExportError {
    fn from(error: TextError) -> ExportError {
        match error {
            TextError::Stopped(stop) => ExportError::Stopped(stop),
            TextError::Unwritable(_) => ExportError::Refused(error.to_string()),
        }
    }
}

/// The file, or `None` if the attempt found nothing to write. `is_as_written` says that no flag changed the check.
pub(crate) fn export(
    program: &Program,
    check: &Check,
    outcome: &EnforceOutcome,
    format: Format,
    is_as_written: bool,
    meter: &Meter,
) -> Result<Option<Written>, ExportError> {
    let Some(enforcer) = outcome.attempt.enforcer() else { return Ok(None) };
    let mut automaton = match enforcer {
        Enforcer::Editor(editor) => editor_picture(editor),
        Enforcer::Supervisor(supervisor) if format.is_picture() => supervisor_picture(supervisor),
        Enforcer::Supervisor(supervisor) if format == Format::Des => {
            let supervised = Supervised::new(program, check, outcome, supervisor);
            return Ok(Some(Written { text: supervised.file(is_as_written, meter)?, losses: Vec::new() }));
        }
        Enforcer::Supervisor(supervisor) if matches!(format, Format::Fsm | Format::Veip) => {
            with_every_event_used(supervisor.automaton())
        }
        Enforcer::Supervisor(supervisor) if format == Format::Gen => {
            with_hidden_events(supervisor.automaton(), &check.query.network.alphabet)
        }
        Enforcer::Supervisor(supervisor) => supervisor.automaton().clone(),
    };
    // A writer would rename the events to their looks, but a supervisor acts on the events of the real plant.
    let loses_mask = automaton.alphabet.has_mask() && !format.holds_masks();
    if loses_mask {
        for event in automaton.alphabet.clone().observable_events() {
            let name = automaton.event_name(event).to_owned();
            automaton.alphabet.set_look(event, Some(&name));
        }
    }
    let mut written = format.write(&automaton).map_err(|error| ExportError::Refused(error.to_string()))?;
    written.losses.extend(loses_mask.then(|| {
        format!(
            "the {} format holds no observation mask, so the supervisor has the real events and no looks",
            format.name()
        )
    }));
    Ok(Some(written))
}

/// A `.fsm` file has only the events of its transitions. One that is always disabled would be lost, and would then
/// be free in a composition. So it gets a loop in a state that nothing leads to.
fn with_every_event_used(supervisor: &Automaton) -> Automaton {
    let mut builder = copy_of(supervisor);
    for event in supervisor.unused_events() {
        let unreachable = builder.state("unreachable");
        builder.transition(unreachable, event, unreachable);
    }
    builder.build()
}

/// libFAUDES wants a supervisor to have the alphabet of its plant. So each unobservable event of the plant gets a loop
/// in every state, which never disables it.
fn with_hidden_events(supervisor: &Automaton, plant: &Alphabet) -> Automaton {
    let mut builder = copy_of(supervisor);
    for hidden in plant.events().filter(|&event| !plant.is_observable(event)) {
        let event = builder.event(plant.name(hidden), false);
        builder.set_controllable(event, plant.is_controllable(hidden));
        supervisor.states().for_each(|state| builder.transition(state, event, state));
    }
    builder.build()
}

/// A builder that has all of `supervisor`, with the same numbers for its states and events.
fn copy_of(supervisor: &Automaton) -> AutomatonBuilder {
    let mut builder = AutomatonBuilder::new(supervisor.name());
    for state in supervisor.states() {
        builder.state(&supervisor.state_name(state));
        builder.mark(state);
    }
    builder.initial(StateId(0));
    for event in supervisor.events() {
        builder.event(supervisor.event_name(event), true);
        builder.observe(event, supervisor.look(event).expect("a supervisor has only observable events"));
        builder.set_controllable(event, supervisor.is_controllable(event));
    }
    supervisor.transitions().for_each(|(source, event, target)| builder.transition(source, event, target));
    builder
}
